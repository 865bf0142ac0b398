//! What a rule file can say about notation and reuse, and the messages for saying it wrongly.

mod common;

use common::{Rules, steptree};

#[test]
fn a_form_that_ends_in_another_sort_keeps_its_brackets() {
    let rules = r#"use shared/numbers
syntax arm
  Arm = "x => e"  binds x in e
syntax e
  Match = "case e of arm1 | ... | armn"  at least 1
"#;
    for program in
        ["(case 1 of a => 2 + 1) * 3", "case 1 of a => (case 2 of b => 3) | c => 4", "3 * (case 1 of a => 2)"]
    {
        assert_eq!(Rules::new(rules).run("trace --format json", program).json()["start"], program);
    }
}

#[test]
fn an_amended_rule_needs_its_new_premise() {
    let rules = "use shared/numbers\namend E-Mul with n1 < n2 else \"{n1} is too large\"\n";
    assert_eq!(Rules::new(rules).run("eval --format json", "2 * 3").json()["result"], "6");
    assert!(Rules::new(rules).run("eval --format json", "3 * 2").err.contains("3 is too large"));
}

#[test]
fn faults_are_reported_where_they_are() {
    let faults = [
        ("syntax e\n  Record = \"{l1 = e1, ..., ln = en}\"", "no sort `l` is declared"),
        ("syntax e\n  Row = \"[e1, .., en]\"", "the notation has no `...`"),
        ("e1 ==> n1  e2 ==> n2\n--- Both\ne1 + e2 ==> n1", "three spaces"),
        ("--- Pick\nei + e2 ==> 0", "write the sequence as `e1 ... en`"),
        ("syntax t\n  Wrap = \"e\"\n\nsyntax e\n  Unwrap = \"t\"", "consumes nothing"),
        ("e1 => n1\n--- Left\ne1 + e2 ==> n1", "the judgments are written"),
        ("rename Add as Sub", "two rules would be called Sub"),
        ("split Op-L into One, Two", "the count of rules that Op-L stands for is 5"),
        ("amend Ad with n1 < n2", "no rule or constructor `Ad`"),
        ("stuck evil by Wrong", "no judgment `evil`"),
    ];
    for (text, message) in faults {
        let ran = Rules::new(&format!("use shared/numbers\n\n{text}\n")).run("eval --format json", "1");
        assert!(ran.code == 2 && ran.err.contains(message), "{text}: {}", ran.err);
    }
}

#[test]
fn a_prefix_form_as_an_argument_is_told_to_take_brackets() {
    let said = steptree(&["eval", "-e", "fst snd (1, (2, 3))"], b"").err;
    assert!(said.contains("`(snd ...)`"), "{said}");
}
