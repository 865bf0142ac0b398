//! LaTeX, Markdown, Typst and SVG, and the layout of trees. The ignored tests compile the output with the real tools.

#[path = "../common/mod.rs"]
mod common;
mod compiled;
mod layout;
mod tools;
mod web;

use common::{run, steptree};
use insta::assert_snapshot;

const DOUBLE: &str = "(λx. x + x) (2 * 3)";
const AWKWARD: &str = "--lang tests/typeset/awkward.rules";

fn fact(number: u32) -> String {
    format!("let rec fact n = if n == 0 then 1 else n * fact (n - 1) in fact {number}")
}

fn fib(number: u32) -> String {
    format!("let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2) in fib {number}")
}

/// One inference with a premise for each of the numbers from 101 up.
fn row(count: u32) -> String {
    format!("row({})", (101..=100 + count).map(|number| number.to_string()).collect::<Vec<_>>().join(", "))
}

#[test]
fn each_format_spells_a_tree_and_a_trace() {
    for format in ["latex", "markdown", "typst"] {
        let [tree, trace] =
            ["tree --step 1", "trace"].map(|command| run(&format!("{command} --format {format}"), DOUBLE));
        assert_eq!((tree.code, trace.code), (0, 0));
        let without_prelude = |text: &str| text[text.find("#[\n").unwrap_or(0)..].to_string();
        assert_snapshot!(format, format!("{}\n{}", without_prelude(&tree.out), without_prelude(&trace.out)));
    }
}

#[test]
fn a_fragment_names_just_the_packages_it_needs() {
    let needs = |flags: &str| run(flags, DOUBLE).out.lines().nth(1).unwrap().to_string();
    assert_eq!(needs("trace --format latex"), "% Needs no package");
    assert_eq!(needs("tree --package mathpartir"), r"% Needs \usepackage{mathpartir}");
    let sheet = |lang: &str| steptree(&["rules", "--format", "latex", "--lang", lang], b"").out;
    assert!(sheet("rules/examples/ccs.rules").contains(r"\usepackage{amsmath,bussproofs}"));
    assert!(sheet("rules/copl/polytypingml4.rules").contains("amssymb"));
    assert_eq!(needs("tree --package ebproof"), r"% Needs \usepackage{ebproof}");
    assert_eq!(needs("tree --beamer"), r"% Needs beamer and \usepackage{bussproofs}");
}

#[test]
fn type_shrinks_only_to_save_splits() {
    assert!(run("tree --format latex", "1 + 2").out.contains(r"\begingroup\normalsize"));
    let ran = run("tree --format latex --text-width 210pt", "1 + 2");
    assert!(!ran.out.contains(r"\normalsize") && !ran.out.contains(r"\mathcal{D}"), "{}", ran.out);
}

#[test]
fn a_narrow_trace_keeps_most_of_its_width_for_terms() {
    let svg = run("trace --format svg --semantics env --text-width 229pt --font-size 10", &fact(2)).out;
    let number = |text: &str| text.parse::<f64>().unwrap();
    let width = number(tools::attribute(&svg, "viewBox").split(' ').nth(2).unwrap());
    let notes: Vec<&str> = svg.lines().filter(|line| line.contains("small-caps")).collect();
    assert!(notes.len() > 20 && notes.iter().all(|note| number(tools::attribute(note, "x")) > 0.55 * width), "{svg}");
}

#[test]
fn a_cyrillic_name_is_about_as_wide_as_a_latin_one() {
    for format in ["typst", "markdown", "svg"] {
        let lines =
            |name: &str| run(&format!("trace --format {format}"), &DOUBLE.replace('x', name)).out.lines().count();
        assert_eq!(lines("имя"), lines("name"), "{format}");
    }
}

#[test]
fn latex_is_ascii_whatever_the_program_holds() {
    let ran = run(&format!("tree --format latex {AWKWARD}"), r#"let größe_α ~ "é漢^^41" in größe_α"#);
    assert!(ran.code == 0 && ran.out.is_ascii() && !ran.out.contains("^^"), "{}", ran.transcript());
}

#[test]
fn tex_has_every_symbol_of_the_bundled_languages() {
    let files =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/rules")).unwrap().map(|file| file.unwrap().path());
    for file in files.filter(|file| file.is_file()) {
        let sheet = steptree(&["rules", "--format", "latex", "--lang", file.to_str().unwrap()], b"").out;
        assert!(sheet.contains(r"\DisplayProof"), "{file:?}");
        assert_eq!(sheet.lines().find(|line| line.contains(r"\stCharacter{")), None, "{file:?}");
    }
}

#[test]
fn flags_that_cannot_be_met_are_refused() {
    let cases = [
        ("tree --format typst --beamer", "--beamer does not apply to the typst format"),
        ("tree --format markdown --package ebproof", "--package does not apply to the markdown format"),
        ("tree --text-width 12", "one of the units pt, mm, cm and in"),
        ("tree --text-width 1cm", "between 140pt"),
        ("tree --text-width NaNpt", "between 140pt"),
        ("tree --standalone --text-width 30cm", "larger than the page"),
        ("tree --bare --standalone", "one box"),
        ("tree --bare --format svg", "--bare does not apply to the svg format"),
        ("tree --paper letter", "--standalone"),
    ];
    for (flags, message) in cases {
        let ran = run(flags, DOUBLE);
        assert!(ran.code == 2 && ran.out.is_empty() && ran.err.contains(message), "{flags}: {}", ran.transcript());
    }
}
