//! Written derivations: the braces layout, rules that are only checked, and `tree --from`.

mod common;

use common::{Ran, Rules, run};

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

const DOUBLING: &str = "\
- {x = 1} x := x + 1; x := x * 2 {x = 4}   │ Consequence
  - x = 1 ⇒ (x + 1) * 2 = 4
  - {(x + 1) * 2 = 4} x := x + 1; x := x * 2 {x = 4}   │ Seq
    - {(x + 1) * 2 = 4} x := x + 1 {x * 2 = 4}   │ Assign
    - {x * 2 = 4} x := x * 2 {x = 4}   │ Assign
  - x = 4 ⇒ x = 4
";

fn hoare(command: &str, text: &str) -> Ran {
    let (command, flags) = command.split_once(' ').unwrap_or((command, ""));
    run(&format!("{command} --lang examples/hoare {flags}"), text)
}

fn verdict(ran: &Ran) -> String {
    let report = ran.json();
    format!("{} {}", report["line"], report["message"].as_str().unwrap())
}

#[test]
fn a_hoare_proof_rests_on_its_implications() {
    let report = hoare("check --format json", DOUBLING).json();
    assert_eq!(report["valid"], true);
    assert_eq!(report["assumed"], serde_json::json!(["x = 1 ⇒ (x + 1) * 2 = 4", "x = 4 ⇒ x = 4"]));
    assert!(hoare("check", DOUBLING).out.starts_with("assumed at line 2: x = 1 ⇒ (x + 1) * 2 = 4\n"));
    for (from, to, expected) in [
        ("- {x * 2 = 4} x := x * 2", "- {x * 3 = 4} x := x * 3", "3 this does not follow from the premise on line 5"),
        (
            "  - x = 1 ⇒ (x + 1) * 2 = 4\n",
            "",
            "1 this does not follow from the premise on line 2; Consequence needs the form: x = 1 ⇒ P'",
        ),
        ("x = 4 ⇒ x = 4", "x = 4 ⇒ true", "1 this does not follow from the premise on line 6"),
        ("│ Seq", "│ If", "3 the inference is right, but it is not by If"),
        ("{x * 2 = 4}   │", "___   │", "4 this blank is unanswered"),
    ] {
        let said = verdict(&hoare("check --format json", &DOUBLING.replace(from, to)));
        assert!(said.starts_with(expected), "{said}");
    }
    let said = verdict(&hoare("check --format json", "- {x = 1} x := 2 {x = 1}"));
    assert!(said.ends_with("Assign needs 2 = 1 in place of x = 1"), "{said}");
    assert_eq!(hoare("check", "- {true} skip {false}  │ assumed").code, 1);
}

#[test]
fn a_search_that_meets_a_rule_for_checking_gives_neither_yes_nor_no() {
    assert_eq!(hoare("eval", "{2 = 1} x := 2 {x = 1}").transcript(), "yes\n[exit 0]");
    for goal in ["{x = 1} x := 2 {x = 1}", "{true} skip; skip {true}", "true ⇒ true"] {
        let ran = hoare("eval", goal);
        assert_eq!((ran.code, &*ran.out), (3, ""), "{goal}");
        assert!(ran.err.contains("write a derivation"), "{}", ran.err);
    }
}

const DEDUCTION: &str = r#"
names x, y
names p
syntax t
  x
  Succ = "s(t)"
syntax A, B
  Pred = "p(t)"
  And = "A ∧ B"  left 40
  All = "∀x. A"  binds x in A
  Some = "∃x. A"  binds x in A
relation proves = "B ⊢ A"  checked
relation all = "B ⊢ every A1, ..., An"  checked
relation left = "left A is B"  output B  checked
tree with proves

--- Ax
A ⊢ A

B ⊢ A1 ∧ A2
--- AndE
B ⊢ A1

B ⊢ ∀x. A
--- AllE
B ⊢ A[x ↦ t]

B ⊢ A[x ↦ y]   y ∉ fv(B)   y ∉ fv(∀x. A)
--- AllI
B ⊢ ∀x. A

B ⊢ A[x ↦ t]
--- SomeI
B ⊢ ∃x. A

B ⊢ A1 ∧ B1 ... B ⊢ An ∧ Bn
--- Each
B ⊢ every A1, ..., An

--- Left
left A is A ∧ B
"#;

#[test]
fn metavariables_come_from_written_premises_outputs_and_substitutions() {
    let rules = Rules::new(DEDUCTION);
    for (lines, code) in [
        (&["∀x. p(x) ⊢ ∃y. p(y)", "∀x. p(x) ⊢ p(s(z))", "∀x. p(x) ⊢ ∀x. p(x)"][..], 0),
        (&["∀x. p(x) ∧ q(x) ⊢ p(a) ∧ q(b)", "∀x. p(x) ∧ q(x) ⊢ ∀x. p(x) ∧ q(x)"], 1),
        (&["∀x. ∃y. p(x) ⊢ ∃z. p(y)", "∀x. ∃y. p(x) ⊢ ∀x. ∃y. p(x)"], 0),
        (&["∀x. ∃y. p(x) ⊢ ∃y. p(y)", "∀x. ∃y. p(x) ⊢ ∀x. ∃y. p(x)"], 1),
        (&["p(a) ⊢ ∀x. p(a)", "p(a) ⊢ p(a)"], 0),
        (&["p(a) ⊢ ∀x. p(x)", "p(a) ⊢ p(a)"], 1),
        (&["p(a) ∧ q(a) ⊢ p(a)", "p(a) ∧ q(a) ⊢ p(a) ∧ q(a)"], 0),
        (&["p(a) ∧ q(a) ⊢ q(a)", "p(a) ∧ q(a) ⊢ p(a) ∧ q(a)"], 1),
        (&["p(a) ∧ q(a) ⊢ every p(a)", "p(a) ∧ q(a) ⊢ p(a) ∧ q(a)"], 0),
        (&["p(a) ∧ q(a) ⊢ every p(a), p(a)", "p(a) ∧ q(a) ⊢ p(a) ∧ q(a)"], 1),
        (&["left p(a) is p(a) ∧ q(b)"], 0),
        (&["left p(a) is q(b) ∧ p(a)"], 1),
    ] {
        let outline: String =
            lines.iter().enumerate().map(|(depth, line)| format!("{}- {line}\n", "  ".repeat(depth))).collect();
        let ran = rules.run("check", &outline);
        assert_eq!(ran.code, code, "{outline}{}", ran.transcript());
    }
}

#[test]
fn a_judgment_must_opt_in_to_rules_that_cannot_run() {
    let ran = Rules::new(&DEDUCTION.replacen("  checked", "", 1)).about("rules");
    assert_eq!(ran.code, 2);
    assert!(
        ran.err.contains("`A2` is used before anything binds it") && ran.err.contains("add `checked`"),
        "{}",
        ran.err
    );
    let named = Rules::new("syntax e\n  A = \"a\"\n  checked = \"c\"\n  assumed = \"d\"\n").about("rules");
    assert!(named.out.contains("a | c | d"), "{}", named.transcript());
}

#[test]
fn a_written_derivation_is_drawn_once_it_is_right() {
    let latex = hoare("tree --format latex --width 200 --from", DOUBLING).out;
    assert!(latex.contains(r"\TrinaryInfC") && !latex.contains("assumed"), "{latex}");
    let braces = hoare("tree --layout braces --from", DOUBLING).out;
    assert!(braces.contains("x = 4 ⇒ x = 4 by assumed {}"), "{braces}");
    assert_eq!(hoare("tree --from", &braces).out, hoare("tree --from", DOUBLING).out);
    let wrong = hoare("tree --from", &DOUBLING.replace("x * 2 = 4", "x = 2"));
    assert_eq!((wrong.code, &*wrong.out), (1, ""));
    assert_eq!(hoare("tree --from", "{true} skip {true}").code, 2);
}

#[test]
fn a_derivation_that_is_read_back_is_drawn_as_it_was_derived() {
    for (flags, program) in [
        ("--semantics env", "let rec f n = if n == 0 then 1 else f (n - 1) in f 1"),
        ("", "let r = ref 1 in r := !r + 1"),
        ("--judgment type", r"\f. \x. f x"),
        ("--step 1", "1 + 2 * 3"),
        ("--depth 2", "1 + 2 * 3"),
    ] {
        let outline = run(&format!("tree --layout outline {flags}"), program).out;
        let semantics = if flags.contains("env") { flags } else { "" };
        assert_eq!(run(&format!("tree {semantics} --from"), &outline).out, run(&format!("tree {flags}"), program).out);
    }
}

#[test]
fn a_judgment_with_no_outputs_answers_in_words() {
    let rules = Rules::new(
        "syntax n\n  Z = \"z\"\n  S = \"s n\" right 90\nrelation even = \"n even\"\ntree with even\n\n\
         --- Z\nz even\n\nn even\n--- SS\ns s n even\n",
    );
    for flags in ["eval", "eval --all"] {
        assert_eq!(rules.run(flags, "s s z").transcript(), "yes\n[exit 0]");
        let ran = rules.run(flags, "s s s z even");
        assert_eq!((ran.code, &*ran.out), (1, "no\n"));
        assert!(ran.err.contains("there is no derivation of s s s z even, which fails at s z even: "), "{}", ran.err);
    }
}

#[test]
fn eval_uses_small_steps_if_there_are_no_others() {
    let rules = Rules::new(
        "numbers n\nsyntax e\n  n\n  Next = \"next e\" right 90\njudgment step = \"e --> e'\" output e' until n\n\
         trace with step\n\nn' = n + 1\n--- Next\nnext n --> n'\n\ne --> e'\n--- In\nnext e --> next e'\n",
    );
    assert_eq!(rules.eval("", "next next 1"), "3");
}

#[test]
fn tests_grow_from_the_users_programs() {
    // No random program hits on the number, and the sample alone does not step under `open`.
    let rules = Rules::new(
        "numbers n\nsyntax e\n  n\n  Open = \"open e\" right 90\n  Keep = \"keep e\" right 90\n\
         judgment step = \"e --> e'\" output e' until n\ntrace with step\n\n\
         --- Open\nopen 4711 --> 0\n\n--- Twice\nkeep open 4711 --> 0\n\ne --> e'\n--- In\nkeep e --> e'\n",
    );
    let unfired = |ran: Ran| ran.json()["never_fired"].to_string();
    assert_eq!(unfired(rules.about("test --format json --programs 200")), r#"["Open","Twice","In"]"#);
    let args = ["test", "--format", "json", "--programs", "200", "--lang", "own.rules", "--from", "-"];
    assert_eq!(unfired(rules.run_with(&args, "open 4711")), "[]");
    assert_eq!(rules.run_with(&args, "open").code, 2);
}
