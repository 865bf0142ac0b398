//! A language's own symbols and letters are not taken for built-in ones.

mod common;

use common::{Ran, Rules};

const LANGUAGE: &str = r#"names l, m
numbers n
environments Γ
syntax T
  l
  n
  Int = "int"
  Tau = "τ"
  Go = "go T"  right 90
  Product = "T1 × T2"  left 40
  Or = "T1 | T2"  left 30
  Record = "{l1 : T1, ..., ln : Tn}"
  Call = "m(T1, ..., Tn)"
judgment eval = "[Γ ⊢] T ⇓ T'"  output T'
tree with eval
"#;

fn eval(rules: &str, program: &str) -> Ran {
    Rules::new(&format!("{LANGUAGE}\n{rules}\n")).run("eval", program)
}

#[track_caller]
fn gives(rules: &str, program: &str, result: &str) {
    assert_eq!(eval(rules, program).transcript(), format!("{result}\n[exit 0]"), "{rules}");
}

#[track_caller]
fn refuses(rules: &str, parts: &[&str]) {
    let ran = eval(rules, "int");
    let is_whole = parts.iter().chain(&["--> own.rules:", "\nhint: "]).all(|part| ran.err.contains(part));
    assert!(ran.code == 2 && is_whole, "{}", ran.transcript());
}

#[test]
fn the_sorts_tell_a_product_from_multiplication() {
    gives("n = n1 × n2\n--- A\nn1 × n2 ⇓ n", "2 × 3", "6");
    gives("T = n1 × n2\n--- A\ngo T ⇓ n1", "go (2 × 3)", "2");
    gives("define f(0) = 1\ndefine f(n) = n × f(n - 1)\n\n--- A\ngo n ⇓ f(n)", "go 3", "6");
    let flip = "define f(int) = τ\ndefine f(T1 × T2) = f(T2) × f(T1)\ndefine f(l) = l\n\n--- A\nT ⇓ f(T)";
    gives(flip, "int × a", "a × τ");
}

#[test]
fn the_sorts_tell_a_record_from_the_empty_map() {
    gives("Γ = {}\n--- A\nΓ ⊢ go T ⇓ T", "go a", "a");
    gives("T = {}\n--- A\ngo T ⇓ int", "go {}", "int");
    gives("define f({}) = 1\ndefine f(T) = 2\n\n--- A\ngo T ⇓ f(T)", "go {}", "1");
    gives("Γ' = Γ[l ↦ {}]\n--- A\nΓ ⊢ go l ⇓ Γ'(l)", "go a", "{}");
}

#[test]
fn a_real_ambiguity_is_refused_and_its_hints_work() {
    let rules = |body: &str| format!("define f(T) = T\ndefine g(T) = {body}\n\n--- A\ngo T ⇓ g(T)");
    refuses(&rules("f(T) × f(T)"), &["allow arithmetic and Product", "`n = f(T) × f(T)`", "`Product(T1, T2)`"]);
    gives(&rules("n  where n = f(T) × f(T)"), "go 3", "9");
    gives(&rules("Product(f(T), f(T))"), "go 3", "3 × 3");
    refuses("define f(T) = {}\n\nf(T) = f(T)\n--- A\nT ⇓ T", &["allow a map and Record", "`Γ = {}`", "`T = {}`"]);
}

#[test]
fn a_subset_can_have_the_languages_own_bar() {
    gives("subset v of T = int | (v1 | v2) | {} | v1 × v2\n\n--- A\nv ⇓ v", "int | {} × int", "int | {} × int");
    refuses("subset v of T = int | v1 | v2", &["separates two alternatives", "`(v1 | v2)`"]);
}

#[test]
fn a_judgment_with_a_store_can_hold_the_languages_own_bar() {
    let rules = "stores σ\nsyntax p\n  Nil = \"0\"\n  Par = \"p1 | p2\"  left 30\n\
        judgment eval = \"p [| σ] ⇓ p' [| σ']\"  output p', σ'\ntree with eval\n\n\
        --- A\np1 | p2 | σ ⇓ p2 | p1 | σ\n";
    assert_eq!(Rules::new(rules).run("eval", "0 | 0 | 0").out, "0 | (0 | 0)\n");
}

#[test]
fn a_greek_token_in_ascii_is_not_a_name() {
    let rules = Rules::new(&format!("{LANGUAGE}\n--- A\nT ⇓ T\n"));
    assert_eq!(rules.run("eval --ascii", "tau × τ").out, "tau * $tau\n");
    assert_eq!(rules.run("eval", "tau * $tau").out, "tau × τ\n");
}

#[test]
fn an_index_leaves_a_metavariable_of_its_letter_alone() {
    gives("--- A\nm(T1, ..., Tm) ⇓ m", "f(a, b)", "f");
    gives("--- A\nm(T1, ..., Tm) ⇓ m(T1, ..., Tm) × m", "f(a, b)", "f(a, b) × f");
    gives("--- A\n{l1 : T1, ..., lm : Tm} × m ⇓ m", "{a : int} × f", "f");
    gives("--- A\nm(T1, ..., Tn) ⇓ n", "f(a, b)", "2");
}

#[test]
fn an_index_that_is_also_a_number_must_equal_it() {
    for rule in ["n × m(T1, ..., Tn)", "m(T1, ..., Tn) × n"] {
        let program = |count: &str| rule.replace("m(T1, ..., Tn)", "f(a, b)").replace('n', count);
        gives(&format!("--- A\n{rule} ⇓ n"), &program("2"), "2");
        assert_eq!(eval(&format!("--- A\n{rule} ⇓ n"), &program("3")).code, 1);
    }
}

#[test]
fn a_syntax_error_never_expects_nothing() {
    let juxtaposed = "syntax T\n  App = \"T1 T2\"  left 95\n\n";
    refuses(&format!("{juxtaposed}--- A\nT ⇓ Or(T)"), &["wrong number of arguments", "`Or(T1, T2)`"]);
    let ends = ["Go(T, (T))", "Γ(Or(T))", "T[l ↦ Or(T)]", "go (", "T T {", "(T T", "T T ..."];
    for end in ends {
        for rule in [format!("--- A\nT ⇓ {end}"), format!("n = {end}\n--- A\nT ⇓ T"), format!("{end}\n--- A\nT ⇓ T")]
        {
            let ran = eval(&format!("{juxtaposed}{rule}"), "int");
            assert!(ran.code == 2 && !ran.err.contains("expected ,"), "{}", ran.transcript());
        }
    }
}
