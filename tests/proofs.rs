//! Written derivations: the braces layout, rules that are only checked, and `tree --from`.

mod common;

use common::{Rules, run};

const LOOPS: &str = r#"
numbers n
comments "//", "(*" to "*)"
syntax e
  n
  Seq = "e1; e2"  right 10
  Loop = "count by e1 {e2}"
judgment eval = "{e} gives n"  output n
tree with eval

--- Num
{n} gives n

{e1} gives n1   {e2} gives n2
--- Seq
{e1; e2} gives n2

{e2} gives n
--- Loop
{count by e1 {e2}} gives n
"#;

#[test]
fn braces_have_a_line_for_each_inference_and_no_short_names() {
    let ran = run("tree --layout braces --semantics env --width 40", r"(\x. x) 2");
    let expected = "\
∅ ⊢ (λx. x) 2 ⇓ 2 by E-App {
  ∅ ⊢ λx. x ⇓ ⟨λx. x, ∅⟩ by E-Lam {};
  ∅ ⊢ 2 ⇓ 2 by E-Num {};
  {x ↦ 2} ⊢ x ⇓ 2 by E-Var {}
}
";
    assert_eq!(ran.out, expected);
    assert_eq!(run("tree --layout braces --format latex", "1").code, 2);
}

#[test]
fn judgments_in_braces_may_have_the_same_punctuation() {
    let rules = Rules::new(LOOPS);
    let printed = rules.run("tree --layout braces", "1; count by 2 {3; 4}").out;
    for text in [printed.clone(), printed.replace('\n', " "), printed.replace(' ', "\n"), printed.replace("{}", "{ }")]
    {
        assert_eq!(rules.run("check", &text).out, "<stdin>: correct: 6 inferences; the result is 4\n", "{text}");
    }
    let commented = "// by Num {\n{1; 2} gives 2 by Seq{(* } *){1} gives 1 by Num{};{2} gives 2 by Num{};}; // done";
    assert_eq!(rules.run("check", commented).code, 0);
}

#[test]
fn slips_in_braces_are_placed() {
    let fault = |text: &str| {
        let report = run("check --format json", text).json();
        format!("{} {}", report["line"], report["message"].as_str().unwrap())
    };
    let sum = |premises: &str| format!("1 + 2 ⇓ 3 by E-Add {{\n{premises}");
    for (premises, expected) in [
        ("1 ⇓ 1 by E-Num {};\n2 ⇓ 2 by E-Nun {} }", "3 the inference is right, but it is not by E-Nun"),
        ("1 ⇓ 1 by E-Num {} }", "1 premise 2 is missing"),
        ("1 ⇓ 1 by E-Num {}\n2 ⇓ 2 by E-Num {} }", "3 expected `;` or `}` after a premise"),
        ("1 ⇓ 1 by E-Num {};\n2 ⇓ 2 }", "3 this judgment names no rule"),
        ("1 ⇓ 1 by E-Num {}; 2 ⇓ 2 by E-Num {}", "1 the `{` of this inference is not closed"),
        ("} }", "2 this `}` closes no inference"),
        ("}\n1 ⇓ 1 by E-Num {}", "3 a derivation has one conclusion"),
        ("1 ⇓ 1 by ___ {}; 2 ⇓ 2 by E-Num {} }", "2 this blank is unanswered"),
    ] {
        assert!(fault(&sum(premises)).starts_with(expected), "{}", fault(&sum(premises)));
    }
}
