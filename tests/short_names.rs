//! Short names never clash with a program's own, and a map shows each key once.

mod common;

use common::run;

fn shown(flags: &str, program: &str) -> String {
    let ran = run(flags, program);
    assert_eq!(ran.code, 0, "{}", ran.transcript());
    ran.out
}

fn assert_checks(flags: &str, work: &str) {
    let checked = run(&format!("check {flags}"), work);
    assert_eq!(checked.code, 0, "{work}\n{}", checked.transcript());
}

#[test]
fn closures_and_environments_skip_the_names_of_the_program() {
    for (flags, name, expected) in
        [("", "c₁", "c₂ = "), ("--ascii", "c1", "c2 = "), ("", "ρ₁", "ρ₂ = "), ("--ascii", "rho1", "rho2 = ")]
    {
        for command in ["trace", "tree --layout outline"] {
            let work =
                shown(&format!("{command} --semantics env {flags}"), &format!(r"let {name} = 5 in (\x. x) {name}"));
            assert!(work.contains(&format!("where {expected}")), "{work}");
            assert!(!work.contains(&format!("where {name} = ")), "{work}");
            assert_checks("--semantics env", &work);
        }
    }
}

#[test]
fn stores_and_typing_environments_skip_them() {
    let stores = shown("tree --layout outline", "let σ₁ = ref 1 in !σ₁");
    assert!(stores.contains("where σ₂ = ") && !stores.contains("where σ₁ = "), "{stores}");
    let types = shown("type --layout outline --ascii", r"\Gamma1. Gamma1 + 1");
    assert!(types.contains("where Gamma2 = ") && !types.contains("where Gamma1 = "), "{types}");
}

#[test]
fn the_reason_for_a_failure_skips_them() {
    let ran = run("eval --semantics env", r"let c₁ = 5 in c₁ + (\x. x)");
    assert!(ran.err.contains("where c₂ = ") && !ran.err.contains("where c₁ = "), "{}", ran.err);
}

#[test]
fn a_second_folded_function_skips_a_primed_name_of_the_program() {
    let program = "let f' = 1 in (let rec f n = n in f f') + (let rec f n = n + 1 in f 2)";
    let trace = shown("trace", program);
    assert!(trace.contains("f'' 2") && !trace.contains(" f' 2"), "{trace}");
    assert_checks("", &trace);
}

#[test]
fn figures_and_long_terms_skip_them() {
    let program = "let rec fact D₁ = if D₁ == 0 then 1 else (let M₁ = D₁ - 1 in D₁ * fact M₁) in fact 2";
    let tree = shown("tree --semantics env --width 60", program);
    let has_line = |start: &str| tree.lines().any(|line| line.trim_start().starts_with(start));
    assert!(has_line("D₂:") && !has_line("D₁:"), "{tree}");
    assert!(has_line("M₂ = ") && !has_line("M₁ = "), "{tree}");
}

#[test]
fn unknowns_skip_them() {
    for unfold in ["", "--unfold"] {
        let tree = shown(&format!("type {unfold}"), r"\α. \y. α");
        assert!(tree.contains("λy. α : β → γ → β") && tree.contains("{α ↦ β}"), "{tree}");
    }
    assert!(shown("type --ascii", r"\alpha. alpha").contains("alpha : beta -> beta"));
}

#[test]
fn a_map_shows_each_key_once() {
    let program = r"(\x. \x. \y. x) 3 1";
    for command in ["trace", "trace --unfold", "tree", "tree --layout outline", "diagram"] {
        for flags in ["", "--scope dynamic"] {
            let work = shown(&format!("{command} --semantics env {flags}"), program);
            assert!(!work.contains("x ↦ 3, x ↦ 1"), "{work}");
        }
    }
    let goal = shown("tree --semantics env", "{x ↦ 3, x ↦ 1} ⊢ x ⇓ ?");
    assert!(goal.contains("ρ₁ = {x ↦ 1}"), "{goal}");
}
