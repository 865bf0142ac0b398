//! Output compiled by pdflatex, lualatex, Typst and MathJax.

use std::path::Path;

use crate::common::{run, steptree};
use crate::tools::{assert_clean_log, attribute, latex, mathjax, output_of, typst};
use crate::{AWKWARD, DOUBLE, fact, fib, row};

const SPECIAL: &str = r#"^^41_%&#$~\\{}<|>--[*]@/="#;

fn awkward_program() -> String {
    format!(r#"let my_größe' ~ "{SPECIAL}" ^^ "é αβ ά 漢" in row(my_größe', 7 $# 8)"#)
}

/// Flags, a program, and something that the output must show.
fn cases() -> Vec<(String, String, &'static str)> {
    let sum = vec!["1"; 70].join(" + ");
    let cases = [
        ("tree --semantics env".into(), fact(5), "120"),
        ("tree".into(), fib(5), "fib"),
        ("tree --strategy need".into(), fact(2), "fact"),
        ("tree".into(), "2 + (if 7 then 1 else 0)".into(), "stuck"),
        ("tree --depth 2".into(), fact(3), "6"),
        ("tree".into(), sum.clone(), "70"),
        ("tree".into(), format!("1{} + 234567", "0".repeat(200)), "234567"),
        ("type".into(), fact(3), "Int"),
        ("trace --semantics env".into(), fact(3), "value"),
        ("tree --blank all".into(), DOUBLE.into(), "3"),
        ("trace --rules".into(), DOUBLE.into(), "12"),
        ("trace".into(), sum, "70"),
        ("compare --strategy value,name,need".into(), fact(2), "reductions"),
        (format!("tree {AWKWARD}"), row(7), "107"),
        (format!("tree {AWKWARD}"), row(60), "160"),
        (format!("tree {AWKWARD}"), awkward_program(), "41"),
    ];
    cases.into()
}

/// The output for each case and for two rule sheets, with what it must show.
fn outputs(flags: &str) -> Vec<(String, &'static str)> {
    let sheet = |language: &str| {
        let args: Vec<&str> = ["rules"].into_iter().chain(language.split(' ')).chain(flags.split(' ')).collect();
        (steptree(&args, b"").out, "=")
    };
    let runs =
        cases().into_iter().map(|(command, program, shows)| (run(&format!("{command} {flags}"), &program).out, shows));
    runs.chain(["--semantics env", AWKWARD].map(sheet)).collect()
}

/// All cases as fragments of one document, each followed by a mark that tells where it ends.
fn assert_fragments_compile(engine: &str, preamble: &str, flags: &str, mark: &str) {
    let outputs = outputs(flags);
    let body: String = outputs.iter().map(|(fragment, _)| format!("{fragment}\n{mark}\n")).collect();
    let text = latex(engine, &format!("{preamble}\n\\begin{{document}}\n{body}\\end{{document}}\n")).text();
    assert_each_shows(&text, &outputs);
}

fn assert_each_shows(text: &str, outputs: &[(String, &str)]) {
    assert_eq!(text.matches("THEEND").count(), outputs.len());
    for (part, (source, shows)) in text.split("THEEND").zip(outputs) {
        assert!(part.contains(shows), "no {shows} in {part}, from {source}");
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn fragments_fit_a_plain_article() {
    let preamble = r"\documentclass{article}\usepackage{amsmath,amssymb,longtable,bussproofs}";
    assert_fragments_compile("pdflatex", preamble, "--format latex", "THEEND");
}

#[test]
#[ignore = "needs pdflatex"]
fn fragments_fit_other_pages_and_type_sizes() {
    for (width, height, size) in [(240, 300, 10), (410, 500, 11), (470, 620, 12)] {
        let preamble = format!(
            r"\documentclass[{size}pt]{{article}}\usepackage[textwidth={width}pt,textheight={height}pt]{{geometry}}
              \usepackage{{amsmath,amssymb,longtable,bussproofs}}"
        );
        let flags = format!("--text-width {width}pt --text-height {height}pt --font-size {size}");
        assert_fragments_compile("pdflatex", &preamble, &flags, "THEEND");
    }
}

#[test]
#[ignore = "needs lualatex"]
fn lualatex_compiles_it_too() {
    let preamble = r"\documentclass{article}\usepackage{amsmath,amssymb,longtable,bussproofs}";
    assert_fragments_compile("lualatex", preamble, "--format latex", "THEEND");
}

#[test]
#[ignore = "needs pdflatex"]
fn ebproof_stands_in_for_bussproofs() {
    let preamble = r"\documentclass{article}\usepackage{amsmath,amssymb,longtable,ebproof}";
    assert_fragments_compile("pdflatex", preamble, "--package ebproof", "THEEND");
}

#[test]
#[ignore = "needs pdflatex"]
fn every_frame_fits_a_slide() {
    // A handout has each frame once, with everything on it.
    let preamble = r"\documentclass[handout]{beamer}\usepackage{amsmath,amssymb,bussproofs}";
    assert_fragments_compile("pdflatex", preamble, "--beamer --title Steps", r"\frame{THEEND}");
}

#[test]
#[ignore = "needs pdflatex"]
fn slides_only_ever_add_ink() {
    let cases =
        [("trace", DOUBLE, 4), ("tree --semantics env", "let x = 1 in x", 4), ("tree --package ebproof", "1 + 2", 4)];
    for (command, program, count) in cases {
        let slides = latex("pdflatex", &run(&format!("{command} --beamer --standalone"), program).out).pictures();
        assert_eq!(slides.len(), count, "{command}");
        for pair in slides.windows(2) {
            assert_ne!(pair[0], pair[1], "{command}: a slide adds nothing");
            assert!(pair[0].iter().zip(&pair[1]).all(|(before, after)| after <= before), "{command}: something moved");
        }
    }
}

#[test]
#[ignore = "needs pdflatex and lualatex"]
fn program_text_stays_text() {
    let source = run(&format!("tree --standalone --paper letter {AWKWARD}"), &awkward_program()).out;
    for engine in ["pdflatex", "lualatex"] {
        let text = latex(engine, &source).text();
        assert!(text.contains(SPECIAL) && text.contains("αβ") && text.contains("U+6F22"), "{engine}: {text}");
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn a_document_can_redefine_a_macro() {
    let source = run("tree --standalone", "if true then 1 else 2").out;
    let restyled = source.replacen(r"\providecommand", r"\newcommand{\stKeyword}[1]{\text{K#1K}}\providecommand", 1);
    assert!(latex("pdflatex", &restyled).text().contains("KifKKtrueKKthenK1"));
}

#[test]
#[ignore = "needs pdflatex and make"]
fn the_sample_lecture_builds() {
    let folder = tempfile::TempDir::new().unwrap();
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("samples/lecture")).unwrap() {
        let path = entry.unwrap().path();
        if path.is_file() {
            std::fs::copy(&path, folder.path().join(path.file_name().unwrap())).unwrap();
        }
    }
    output_of(folder.path(), "make", &[concat!("STEPTREE=", env!("CARGO_BIN_EXE_steptree"))]);
    for name in ["handout", "slides"] {
        assert_clean_log(&folder.path().join(format!("build/{name}.log")));
        let text = output_of(folder.path(), "pdftotext", &[&format!("build/{name}.pdf"), "-"]);
        assert!(text.contains("value 12 after 3 steps"), "{text}");
    }
}

#[test]
#[ignore = "needs typst from PyPI"]
fn typst_keeps_within_the_text_width() {
    let outputs = outputs("--format typst");
    let body: String = outputs.iter().map(|(fragment, _)| format!("{fragment}\nTHEEND\n\n")).collect();
    let pdf = typst(&format!("#set page(width: 445pt, height: 650pt, margin: 50pt)\n{body}"));
    assert_each_shows(&pdf.text(), &outputs);
    assert!(pdf.text().contains(SPECIAL));
    assert_eq!(pdf.pages.iter().flatten().find(|word| word.left < 49.0 || word.right > 396.0), None);
    let whole = typst(&run("tree --format typst --standalone --semantics env", &fact(5)).out);
    assert!(whole.text().contains("120") && whole.pages.len() <= 2);
}

#[test]
#[ignore = "needs mathjax-full 3 from npm"]
fn mathjax_renders_the_markdown() {
    /// In MathJax's fonts.
    const POINTS_PER_EX: f64 = 4.42;
    let outputs = outputs("--format markdown --text-width 440pt");
    let body: String = outputs.iter().map(|(fragment, _)| format!("{fragment}\n$$\n\\text{{THEEND}}\n$$\n")).collect();
    let mut text = String::new();
    for svg in mathjax(&body) {
        let width = attribute(&svg, "width").trim_end_matches("ex").parse::<f64>().unwrap() * POINTS_PER_EX;
        assert!(width <= 440.0 && !svg.contains("merror"), "{width}pt wide after {text}");
        let code = |rest: &str| char::from_u32(u32::from_str_radix(rest.split('"').next()?, 16).ok()?);
        let glyphs = svg.split("<path data-c=\"").skip(1).filter_map(code);
        text.extend(unicode_normalization::UnicodeNormalization::nfkc(glyphs));
    }
    assert_each_shows(&text, &outputs);
    assert!(text.contains(SPECIAL), "{text}");
}
