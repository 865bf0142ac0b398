//! A rule sheet says where the order of a judgment's rules matters.

mod common;

use common::{Ran, Rules, steptree};

const NOTE: &str = "If more than one rule applies, a run takes the first: ";

const LANGUAGE: &str = r#"names x
numbers n
environments ρ
syntax e
  n
  x
  True = "true"
  False = "false"
  Go = "go e"  right 90
  Add = "e1 + e2"  left 60
  List = "[e1, ..., en]"
subset v of e = n | true | false | [v1, ..., vn]
syntax τ with unknowns
  Int = "int"
  Bool = "bool"
judgment eval = "[ρ ⊢] e ⇓ e'"  output e'
judgment step = "e ⟶ e'"  output e'  until v
judgment type = "e : τ"  output τ
relation may = "e ~> e'"  output e'

--- Value
true ⟶ true

--- May
e ~> e

--- Any
e : τ
"#;

/// Each rule is `premises / conclusion`. They are called A, B, and so on.
fn sheet(rules: &[&str], format: &str) -> Ran {
    let rule = |(name, text): (char, &&str)| format!("\n{}\n", text.replace(" / ", &format!("\n--- {name}\n")));
    let rules: String = ('A'..).zip(rules).map(rule).collect();
    let ran = Rules::new(&format!("{LANGUAGE}{rules}")).about(&format!("rules --format {format}"));
    assert_eq!(ran.code, 0, "{rules}{}", ran.transcript());
    ran
}

fn order(rules: &[&str]) -> String {
    let sheet = sheet(rules, "json").json();
    let notes = sheet["judgments"].as_array().unwrap().iter().flat_map(|known| known["notes"].as_array().unwrap());
    notes.filter_map(|note| note.as_str().unwrap().strip_prefix(NOTE)).collect()
}

#[test]
fn rules_that_overlap_are_named() {
    for rules in [
        [" / go e ⇓ 1", " / go e ⇓ 2"],
        [" / 0 + e ⇓ e", " / e + 0 ⇓ e"],
        [" / go v ⇓ 1", " / go [e] ⇓ 2"],
        [" / e + e ⇓ 1", " / 1 + n ⇓ 2"],
        ["n ≥ 0 / go n ⇓ 1", "n ≤ 0 / go n ⇓ 2"],
        ["n > 0 / go n ⇓ 1", "n < 5 / go n ⇓ 2"],
        ["n > 0 / go n ⇓ 1", "n > 5 / go n ⇓ 2"],
        ["n ≠ 0 / go n ⇓ 1", "n ≠ 1 / go n ⇓ 2"],
        ["e1 ⇓ true / e1 + e2 ⇓ 1", "e2 ⇓ false / e1 + e2 ⇓ 2"],
        ["ρ ⊢ e ⇓ true / ρ ⊢ go e ⇓ 1", "∅ ⊢ e ⇓ false / ρ ⊢ go e ⇓ 2"],
        ["e ~> true / go e ⇓ 1", "e ~> false / go e ⇓ 2"],
        ["e : int / go e ⇓ 1", "e : bool / go e ⇓ 2"],
        ["e ≠ e1 + e1 / go e ⇓ 1", " / go (e1 + e2) ⇓ 2"],
        ["e1 ⟶ e / e1 + e2 ⟶ e + e2", "e2 ⟶ e / e1 + e2 ⟶ e1 + e"],
        [" / [e1, ..., en] ⇓ 1", " / [] ⇓ 2"],
    ] {
        assert_eq!(order(&rules), "A before B.", "{rules:?}");
    }
    assert_eq!(
        order(&[" / go 1 ⇓ 1", " / go 2 ⇓ 2", " / go e ⇓ 3", " / e ⇓ 4"]),
        "A and B before C and D; C before D."
    );
}

#[test]
fn rules_that_exclude_one_another_need_no_note() {
    for rules in [
        [" / go true ⇓ 1", " / go false ⇓ 2"],
        [" / go v ⇓ 1", " / go [x] ⇓ 2"],
        [" / go n ⇓ 1", " / go x ⇓ 2"],
        [" / e + e ⇓ 1", " / 1 + 2 ⇓ 2"],
        [" / e + e ⇓ 1", " / e + go e ⇓ 2"],
        [" / go 0 ⇓ 1", "n > 0 / go n ⇓ 2"],
        ["n1 < n2 / n1 + n2 ⇓ 1", "n2 ≤ n1 / n1 + n2 ⇓ 2"],
        ["n < 0 / go n ⇓ 1", "n > 5 / go n ⇓ 2"],
        ["e1 ≠ e2 / e1 + e2 ⇓ 1", " / e + e ⇓ 2"],
        ["e ≠ e1 + e2 / go e ⇓ 1", " / go (e1 + 1) ⇓ 2"],
        ["e ⇓ true / go e ⇓ 1", "e ⇓ false / go e ⇓ 2"],
        ["e ⇓ n   n = 0 / go e ⇓ 1", "e ⇓ n1   n1 ≠ 0 / go e ⇓ 2"],
        ["ρ(x) = v / ρ ⊢ x ⇓ v", "x ∉ dom(ρ) / ρ ⊢ x ⇓ 0"],
        ["e1 ⟶ e / e1 + e2 ⟶ e + e2", "e2 ⟶ e / v + e2 ⟶ v + e"],
        ["e ⟶ e' / go [v1, ..., vk, e, e1, ..., em] ⟶ e'", " / go [v1, ..., vn] ⟶ n"],
        [" / go e ~> 1", " / go e ~> 2"],
    ] {
        assert_eq!(order(&rules), "", "{rules:?}");
    }
    assert!(!steptree(&["rules", "--lang", "examples/imp"], b"").out.contains(NOTE));
}

#[test]
fn every_format_has_the_note() {
    for format in ["text", "json", "latex", "markdown", "typst", "html"] {
        assert!(sheet(&[" / go e ⇓ 1", " / go e ⇓ 2"], format).out.contains("before"), "{format}");
        assert!(!sheet(&[" / go 1 ⇓ 1", " / go 2 ⇓ 2"], format).out.contains("applies"), "{format}");
    }
}
