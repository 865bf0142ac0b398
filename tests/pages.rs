//! Web pages. The ignored tests open them in headless Chromium, where pages/probe.js acts as the reader.

mod common;

use std::fs;
use std::process::Command;

use common::run;
use serde_json::{Value, json};

const FACT: &str = "let rec fact n = if n < 1 then 1 else n * fact (n - 1) in fact 2";
const TWICE: &str = r"(\x. x + x) (2 * 3)";
const MARKUP: &str = r#""</pre></script><img src=x onerror='document.title=1'> &lt; <!--""#;

fn page(flags: &str, program: &str) -> String {
    let flags = format!("{flags} --format html");
    let ran = if program.is_empty() {
        common::steptree(&flags.split(' ').collect::<Vec<_>>(), b"")
    } else {
        run(&flags, program)
    };
    assert!(ran.out.starts_with("<!DOCTYPE html>"), "{flags}: {}", ran.transcript());
    ran.out
}

#[test]
fn every_link_leads_to_one_place_on_the_page() {
    let mut pages = vec![
        page("trace --semantics env", FACT),
        page("trace --skip Mul,Sub --steps 2..12", FACT),
        page("trace", "try 1 + 1 / 0 catch true + 1"),
        page("tree --semantics env --strategy need", FACT),
        page("type", FACT),
        page("compare --semantics subst,env --strategy value,need", FACT),
    ];
    let languages = ["fun", "lambda", "nano", "flang", "funclang", "fbae", "minijs"];
    pages.extend(languages.map(|language| page(&format!("rules --lang {language}"), "")));
    for page in pages {
        let values = |attribute| page.split(attribute).skip(1).map(|rest: &str| rest.split('"').next().unwrap());
        let ids: Vec<&str> = values(" id=\"").collect();
        assert!(values(" href=\"").count() > 5);
        for link in values(" href=\"") {
            assert_eq!(ids.iter().filter(|id| link.strip_prefix('#') == Some(id)).count(), 1, "{link}");
        }
        assert!(["src=", "url(", "@import", "://"].iter().all(|outside| !page.contains(outside)));
    }
}

#[test]
#[ignore = "needs Chromium"]
fn keys_step_through_a_trace() {
    let script = "read .current .cell mark; press ArrowRight; press ArrowRight; read .current .cell > pre; read nav output; \
                  press h; count .step; press ArrowLeft; count .step; press End; press ArrowRight; read .current .verdict; \
                  press Home; count .verdict; click [data-do=forward]; read nav output";
    let expected =
        json!([["(2 * 3)"], ["6 + 6"], ["step 2 of 3"], 3, 2, ["value 12 after 3 steps"], 0, ["step 1 of 3"]]);
    assert_eq!(browse(&page("trace", TWICE), script), expected);
}

#[test]
#[ignore = "needs Chromium"]
fn any_step_of_a_comparison_opens_its_derivation() {
    let script = "count .panel; press ArrowRight; read .current .cell > pre; press d; read .panel .rule; press d; count .panel; \
                  click #step-4 .derive; read .panel h3; read .panel pre; read nav output";
    let expected = json!([
        0,
        ["(λx. x + x) 6", "(2 * 3)ᵃ + (2 * 3)ᵃ"],
        ["App-R", "Mul", "Beta"],
        0,
        ["strategy = name"],
        ["6 + 6 ⟶ 12", "12 = 6 + 6"],
        ["step 4 of 4"]
    ]);
    assert_eq!(browse(&page("compare", TWICE), script), expected);
}

#[test]
#[ignore = "needs Chromium"]
fn subtrees_fold_with_the_parts_that_they_name() {
    let count = "count .derivation [data-depth]; count .derivation figure";
    let script = format!(
        "{count}; click .fold; {count}; click .fold; {count}; press Home; press ArrowRight; {count}; press ArrowLeft; {count}; press End; {count}"
    );
    let answers = browse(&page("tree --semantics env", FACT), &script);
    let counts: Vec<u64> = answers.as_array().unwrap().iter().map(|count| count.as_u64().unwrap()).collect();
    let [whole, folded, unfolded, one_level, root, all] = counts.chunks(2).collect::<Vec<_>>()[..] else {
        panic!("{answers}")
    };
    assert!(whole[0] > 40 && whole[1] > 2, "{answers}");
    assert_eq!([folded, root, unfolded, all], [&[1, 1], &[1, 1], whole, whole]);
    assert!((3..=4).contains(&one_level[0]), "{answers}");
}

#[test]
#[ignore = "needs Chromium"]
fn pointing_at_a_name_explains_it() {
    let script = "count #pop-up; point #step-2 .cell .alias; read #pop-up pre; point #step-4 .rule; read #pop-up pre; \
                  press Escape; count #pop-up";
    let expected = json!([0, ["ρ₂ = ρ₁[y ↦ 2]", "ρ₁ = {x ↦ 1}"], ["ρ ⊢ x ⟶ e", "ρ(x) = e"], 0]);
    assert_eq!(browse(&page("trace --semantics env", "let x = 1 in let y = 2 in x + y"), script), expected);
}

#[test]
#[ignore = "needs Chromium"]
fn program_text_stays_text() {
    for (command, selector) in [("trace", "#step-0 pre"), ("compare", ".summary td"), ("tree", ".derivation pre")] {
        let answers =
            browse(&page(&format!("{command} --lang funclang"), MARKUP), &format!("count img; read {selector}"));
        let words = |text: &str| text.split_whitespace().collect::<String>();
        assert!(answers[0] == 0 && words(answers[1][0].as_str().unwrap()).contains(&words(MARKUP)), "{answers}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn nothing_overlaps_or_needs_scrolling() {
    let deep = format!("{}true", "not (".repeat(300)) + &")".repeat(300);
    for page in
        [page("tree --semantics env", &FACT.replace("fact 2", "fact 5")), page("rules", ""), page("tree", &deep)]
    {
        let answers =
            browse(&page, "scrolling html, section, .derivation figure; extents .canvas :is(pre, .bar > span, .part)");
        let texts: Vec<[f64; 4]> = answers[1].as_array().unwrap().iter().map(sides).collect();
        assert!(answers[0] == 0 && texts.len() > 100, "{} scroll, {} texts", answers[0], texts.len());
        for (index, a) in texts.iter().enumerate() {
            // The boxes of neighbouring lines touch, as their letters do not.
            let overlaps =
                |b: &&[f64; 4]| a[0].max(b[0]) + 1.0 < a[2].min(b[2]) && a[1].max(b[1]) + 6.0 < a[3].min(b[3]);
            assert_eq!(texts[..index].iter().find(overlaps), None, "{a:?}");
        }
    }
}

#[test]
#[ignore = "needs Chromium"]
fn text_has_contrast_in_light_and_dark() {
    let script = "ground body; ground .current; ground .current mark; colour .cell; colour .notes; colour .rule; colour .alias; colour ins";
    let page = page("trace --semantics env", FACT);
    for (scheme, is_dark) in [(0, true), (1, false)] {
        let answers = browse_with(&page, script, &[&format!("--blink-settings=preferredColorScheme={scheme}")]);
        let levels: Vec<f64> =
            answers.as_array().unwrap().iter().map(|colour| luminance(colour.as_str().unwrap())).collect();
        assert_eq!(levels[0] < 0.1, is_dark);
        for (ground, ink) in levels[..3].iter().flat_map(|ground| levels[3..].iter().map(move |ink| (*ground, *ink))) {
            assert!((ground.max(ink) + 0.05) / (ground.min(ink) + 0.05) >= 4.5, "{answers}");
        }
    }
}

#[test]
#[ignore = "needs Chromium"]
fn an_svg_diagram_holds_its_text() {
    let svg = run("diagram --format svg --lang funclang", &format!("(let ((s {MARKUP})) (lambda (x) (list s x)))")).out;
    let page = format!("<!DOCTYPE html><meta charset=\"utf-8\"><body>{svg}</body>");
    let answers = browse(&page, "boxes .box > rect:first-child; boxes .box text; read .box text; count img");
    let [boxes, texts] = [0, 1].map(|at| answers[at].as_array().unwrap().iter().map(sides).collect::<Vec<_>>());
    assert!(boxes.len() == 3 && answers[3] == 0 && answers[2].to_string().contains("</pre>"), "{answers}");
    for text in texts {
        assert!(boxes.iter().any(|b| b[0] < text[0] && b[1] < text[1] && text[2] < b[2] && text[3] < b[3]), "{text:?}");
    }
}

fn browse(page: &str, script: &str) -> Value {
    browse_with(page, script, &[])
}

/// The answers to the probe's commands, which `script` separates with semicolons.
fn browse_with(page: &str, script: &str, flags: &[&str]) -> Value {
    const QUIET: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                         --disable-component-update --disable-sync --window-size=1280,900 --dump-dom";
    let folder = tempfile::tempdir().unwrap();
    let (file, commands) = (folder.path().join("page.html"), json!(script.split("; ").collect::<Vec<_>>()));
    let probe = include_str!("pages/probe.js");
    let added = format!(
        "<script id=\"script\" type=\"application/json\">{commands}</script><script type=\"module\">{probe}</script></body>"
    );
    fs::write(&file, page.replace("</body>", &added)).unwrap();
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    let output = Command::new("chromium")
        .args(QUIET.split(' ').chain(flags.iter().copied()).chain(is_root.then_some("--no-sandbox")))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(format!("file://{}", file.display()))
        .output()
        .expect("chromium is installed");
    let dom = String::from_utf8_lossy(&output.stdout);
    let (_, rest) = dom.split_once("data-answers=\"").unwrap_or_else(|| panic!("the probe failed on: {script}"));
    let bytes: Vec<u8> = rest.split('"').next().unwrap().split(' ').map(|byte| byte.parse().unwrap()).collect();
    serde_json::from_slice(&bytes).unwrap()
}

fn sides(rectangle: &Value) -> [f64; 4] {
    ["left", "top", "right", "bottom"].map(|side| rectangle[side].as_f64().unwrap())
}

/// Of `rgb(r, g, b)`, as the accessibility guidelines define it.
fn luminance(colour: &str) -> f64 {
    let channels = colour.split(['(', ',', ')']).filter_map(|part| part.trim().parse::<f64>().ok());
    let linear = |value: f64| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
    channels.zip([0.2126, 0.7152, 0.0722]).map(|(channel, weight)| linear(channel / 255.0) * weight).sum()
}

#[test]
fn a_page_is_fitted_to_the_width_that_is_asked_for() {
    let widest = |flags: &str| {
        let page = page(&format!("tree {flags}"), FACT);
        let widths = page.split("class=\"canvas\" style=\"--w:").skip(1).map(|rest| rest.split(';').next().unwrap());
        widths.map(|width| width.parse::<usize>().unwrap()).max().unwrap()
    };
    assert!(widest("--width 50") <= 50 && widest("") > 80);
}
