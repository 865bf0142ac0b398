//! Labelled transitions.

mod common;

use common::{Ran, Rules, run};

fn ccs(command: &str, text: &str) -> Ran {
    run(&format!("{command} --lang examples/ccs"), text)
}

fn labels(process: &str) -> Vec<String> {
    let graph = ccs("graph --format json", process).json();
    graph["edges"].as_array().unwrap().iter().map(|edge| edge["label"].as_str().unwrap().into()).collect()
}

#[test]
fn edges_have_labels() {
    assert_eq!(labels("a.0 | 'a.0"), ["a", "'a", "τ", "'a", "a"]);
    assert_eq!(labels(r"(b.0 + a.c.0 | 'a.0) \ {a, b}"), ["τ", "c"]);
    assert_eq!(labels("rec X. coin.(tea.X + coffee.X)"), ["coin", "tea", "coffee"]);
    assert_eq!(labels("rec X. X"), [""; 0]);
    assert!(ccs("graph --format dot", "a.0").out.contains(r#"n0 -> n1 [label=" a ""#));
    let expected = "\
0  a.0 + 'b.0
   --a-->  1  │ Act, in Sum-L
   --'b--> 1  │ Act, in Sum-R
1  0
   │ no transition

2 terms, 2 steps, 1 end
[exit 0]";
    assert_eq!(ccs("graph", "a.0 + 'b.0").transcript(), expected);
}

#[test]
fn a_process_with_no_transition_has_ended() {
    assert_eq!(ccs("eval", r"(a.0 | 'b.0) \ {a, b}").transcript(), "(a.0 | 'b.0) \\ {a, b}\n[exit 0]");
    assert_eq!(ccs("eval --all", "a.X + b.c.Y").out, "X\nY\n");
    assert_eq!(common::steptree(&["lint", "examples/ccs"], b"").code, 0);
}

#[test]
fn a_typed_transition_is_confirmed() {
    assert_eq!(ccs("tree", "a.0 | 'a.0 --τ--> 0 | 0").code, 0);
    assert_eq!(ccs("tree", "a.0 | 'a.0 --τ--> 0 | 'a.0").code, 1);
    let outline = ccs("tree --layout outline", r"(a.0 | 'a.0) \ {a}").out;
    assert!(outline.starts_with(r"- (a.0 | 'a.0) \ {a} --τ--> (0 | 0) \ {a}"), "{outline}");
    assert_eq!(ccs("check", &outline).code, 0);
    assert_eq!(ccs("check", &outline.replacen("--τ-->", "--b-->", 1)).code, 1);
}

#[test]
fn written_labels_are_verified() {
    let message = |trace: &str| ccs("check --format json", trace).json()["message"].as_str().unwrap().to_string();
    for arrow in ["--'b-->", "-'b->", "—'b→", "--a-->", "->"] {
        let said = message(&format!("a.c.0 + 'b.c.0\n{arrow} c.0\n--c--> 0"));
        assert_eq!(said, "2 steps; ends with no transition left", "{arrow}");
    }
    assert_eq!(message("a.b.0\n--a--> b.0"), "1 step; could go on");
    assert_eq!(
        message("a.0 + b.0\n--c--> 0"),
        "the term is right, but no step to it has this label; the label is: a or b"
    );
    assert_eq!(message("a.0\n--___--> 0"), "this blank is unanswered");
    assert!(message("a.0 + b.0\n--a--> 0  │ Sum-R").starts_with("the term is right, but this is not by Sum-R"));
    assert!(message("a.0\n--a--> 0\n--a--> 0").ends_with("has no transition"));
}

/// The label comes last, has spaces in it, and goes with values and a store.
const OUTPUTS: &str = r#"
numbers n
names x
stores σ
syntax l
  Out = "out n"
syntax c
  Done = "done"
  Print = "print n; c"  right 10
subset v of c = done
judgment step = "⟨c, σ⟩ ⟶ ⟨c', σ'⟩ doing l"  output c', σ', l  until v
trace with step

--- Print
⟨print n; c, σ⟩ ⟶ ⟨c, σ⟩ doing out n
"#;

#[test]
fn a_label_is_any_second_output() {
    let rules = Rules::new(OUTPUTS);
    let trace = rules.run("trace --format json", "print 1; print 2; done").json();
    assert_eq!(trace["steps"][1]["label"], "out 2");
    assert_eq!(trace["result"], "done");
    assert!(rules.run("tree --step 1", "print 1; done").out.contains("⟨done, ∅⟩ doing out 1"));
    assert_eq!(rules.run("check", "print 1; done\n--out 1--> done").code, 0);
    assert_eq!(rules.run("check", "print 1; done\n--out 2--> done").code, 1);
}

#[test]
fn a_label_stands_over_its_arrow_when_typeset() {
    assert!(ccs("tree --format latex", "a.0").out.contains(r"\xrightarrow{"));
    let sheet = common::steptree(&["rules", "--lang", "examples/ccs", "--format", "markdown"], b"").out;
    assert!(sheet.contains(r"\xrightarrow{\alpha}"), "{sheet}");
}

#[test]
fn a_trace_has_labels_on_its_arrows_and_is_read_back() {
    let trace = ccs("trace", "coin.'tea.0").out;
    let expected = "          coin.'tea.0
--coin--> 'tea.0        │ Act
--'tea--> 0             │ Act
";
    assert!(trace.starts_with(expected), "{trace}");
    assert_eq!(ccs("check", &trace).code, 0);
    assert_eq!(ccs("check", &trace.replace("-coin-", "-tea-")).code, 1);
    assert!(ccs("trace --format latex", "a.0").out.contains(r"\xrightarrow{\stVariable{a}}"));
    assert!(ccs("trace --format html", "a.0").out.contains("--&gt;"));
}

#[test]
fn a_trace_has_its_judgments_own_arrow() {
    let imperative = |command: &str, text: &str| run(&format!("{command} --lang examples/while"), text);
    let program = "⟨x := 1; skip; y := x, []⟩";
    let trace = imperative("trace --skip [skip_sos]", program).out;
    assert!(trace.contains("\n⇒  ⟨skip") && trace.contains("\n⇒* [x ↦ 1, y ↦ 1]"), "{trace}");
    assert_eq!(imperative("check", &trace).code, 0);
    assert!(imperative("trace --format latex", program).out.contains(r"\Rightarrow"));
}
