//! Output compiled by pdflatex, lualatex and Typst.

use crate::common::{Rules, run, steptree};
use crate::tools::{latex, typst};
use crate::{AWKWARD, DOUBLE, fact, fib, row};

pub const SPECIAL: &str = r#"^^41_%&#$~\\{}<|>--[*]@/="#;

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
pub fn outputs(flags: &str) -> Vec<(String, &'static str)> {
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

pub fn assert_each_shows(text: &str, outputs: &[(String, &str)]) {
    assert_eq!(text.matches("THEEND").count(), outputs.len());
    for (part, (source, shows)) in text.split("THEEND").zip(outputs) {
        assert!(part.contains(shows), "no {shows} in {part}, from {source}");
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn fragments_fit_a_plain_article() {
    let preamble = r"\documentclass{article}\usepackage{amssymb,bussproofs}";
    assert_fragments_compile("pdflatex", preamble, "--format latex", "THEEND");
}

#[test]
#[ignore = "needs pdflatex"]
fn fragments_fit_other_pages_and_type_sizes() {
    for (width, height, size) in [(240, 300, 10), (410, 500, 11), (470, 620, 12)] {
        let preamble = format!(
            r"\documentclass[{size}pt]{{article}}\usepackage[textwidth={width}pt,textheight={height}pt]{{geometry}}
              \usepackage{{amssymb,bussproofs}}"
        );
        let flags = format!("--text-width {width}pt --text-height {height}pt --font-size {size}");
        assert_fragments_compile("pdflatex", &preamble, &flags, "THEEND");
    }
}

#[test]
#[ignore = "needs lualatex"]
fn lualatex_compiles_it_too() {
    let preamble = r"\documentclass{article}\usepackage{amssymb,bussproofs}";
    assert_fragments_compile("lualatex", preamble, "--format latex", "THEEND");
}

#[test]
#[ignore = "needs pdflatex"]
fn ebproof_stands_in_for_bussproofs() {
    let preamble = r"\documentclass{article}\usepackage{amssymb,ebproof}";
    assert_fragments_compile("pdflatex", preamble, "--package ebproof", "THEEND");
}

#[test]
#[ignore = "needs pdflatex"]
fn mathpartir_stands_in_for_bussproofs() {
    let preamble = r"\documentclass{article}\usepackage{amssymb,mathpartir}";
    assert_fragments_compile("pdflatex", preamble, "--package mathpartir", "THEEND");
}

#[test]
#[ignore = "needs pdflatex"]
fn fragments_fit_columns_and_lists() {
    let preamble = r"\documentclass[twocolumn]{article}\usepackage{amssymb,bussproofs}";
    assert_fragments_compile("pdflatex", preamble, "--text-width 229pt", "THEEND");
    let items: String = outputs("--text-width 200pt").iter().map(|(fragment, _)| format!("\\item{fragment}")).collect();
    let pdf = latex(
        "pdflatex",
        &format!(
            r"\documentclass{{article}}\usepackage[textwidth=460pt]{{geometry}}\usepackage{{multicol,amssymb,bussproofs}}
              \renewcommand\labelitemi{{$\bullet$}}\begin{{document}}\begin{{multicols}}{{2}}\begin{{itemize}}{items}\end{{itemize}}\end{{multicols}}\end{{document}}"
        ),
    );
    assert_eq!(pdf.text().matches('•').count(), outputs("--format latex").len());
}

#[test]
#[ignore = "needs pdflatex"]
fn a_bare_fragment_goes_in_any_box() {
    for package in ["bussproofs", "ebproof", "mathpartir"] {
        let folder = tempfile::TempDir::new().unwrap();
        let mut body = String::new();
        for (index, command) in ["tree", "tree --semantics env", "trace", "compare"].into_iter().enumerate() {
            let fragment = run(&format!("{command} --bare --text-width 330pt --package {package}"), DOUBLE).out;
            std::fs::write(folder.path().join(format!("f{index}.tex")), fragment).unwrap();
            body +=
                &r"\noindent\resizebox{5cm}{!}{@}\par\noindent\fbox{@}\[@\]\begin{figure}[p]@\end{figure}\clearpage"
                    .replace('@', &format!(r"\input{{f{index}}}"));
        }
        let preamble = format!(r"\documentclass{{article}}\usepackage{{graphicx,{package}}}");
        std::fs::write(folder.path().join("main.tex"), format!(r"{preamble}\begin{{document}}{body}\end{{document}}"))
            .unwrap();
        assert!(crate::tools::compiled("pdflatex", folder).text().matches("12").count() >= 16, "{package}");
    }
}

#[test]
#[ignore = "needs pdflatex, with Spanish and French"]
fn babel_leaves_programs_alone() {
    const STRING: &str = r#""a:`b'!5%<<c>>;1.5?""#;
    let fragment = run("trace --lang funclang --format latex", &format!("(list (+ 1.5 2) {STRING})")).out;
    let widths = ["english", "spanish", "french"].map(|language| {
        let pdf = latex(
            "pdflatex",
            &format!(
                r"\documentclass{{article}}\usepackage[T1]{{fontenc}}\usepackage{{lmodern}}\usepackage[{language}]{{babel}}
                  \begin{{document}}{fragment}\end{{document}}"
            ),
        );
        assert!(pdf.text().starts_with(&format!("(list(+1.52){STRING})")), "{language}: {}", pdf.text());
        let string = pdf.pages[0].iter().find(|word| word.text.contains("a:")).unwrap();
        (string.right - string.left).round()
    });
    assert_eq!(widths, [widths[0]; 3], "a language has put spaces in the string");
}

#[test]
#[ignore = "needs pdflatex"]
fn every_frame_fits_a_slide() {
    // A handout has each frame once, with everything on it.
    let preamble = r"\documentclass[handout]{beamer}\usepackage{amssymb,bussproofs}";
    assert_fragments_compile("pdflatex", preamble, "--beamer --title Steps", r"\frame{THEEND}");
}

#[test]
#[ignore = "needs pdflatex"]
fn slides_only_ever_add_ink() {
    let cases = [
        ("trace", DOUBLE, 4),
        ("tree --semantics env", "let x = 1 in x", 4),
        ("tree --package ebproof", "1 + 2", 4),
        ("tree --package mathpartir", "1 + 2", 4),
    ];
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
#[ignore = "needs typst from PyPI"]
fn typst_keeps_the_order_and_the_letters_of_a_program() {
    let rules = Rules::new(&include_str!("awkward.rules").replace("Num_1", "Num-β"));
    let fragments = [run("tree --format typst", "let שם = 5 in שם - 2"), rules.run("tree --format typst", "7")];
    let pdf = typst(&format!("#set text(lang: \"he\")\n{}{}", fragments[0].out, fragments[1].out));
    let minus = pdf.pages[0].iter().filter(|word| word.text.contains('−')).max_by_key(|word| word.top as u32).unwrap();
    let mut line: Vec<_> = pdf.pages[0].iter().filter(|word| (word.bottom - minus.bottom).abs() < 4.0).collect();
    line.sort_by_key(|word| word.left as u32);
    let seen: String =
        line.iter().flat_map(|word| word.text.chars()).filter(|letter| !('א'..='ת').contains(letter)).collect();
    assert_eq!(seen, "let=5in−2⇓3");
    assert!(pdf.text().contains("-β"), "{}", pdf.text());
}
