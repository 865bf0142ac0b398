//! What each command prints. Beside each snapshot stands an assertion that a bulk update cannot change.

mod common;

use common::{run, steptree};
use insta::assert_snapshot;

const DOUBLE: &str = r"(\x. x + x) (2 * 3)";
const FACT: &str = "let rec fact n = if n == 0 then 1 else n * fact (n - 1) in fact 2";
const CELLS: &str = "let a = ref 1 in let b = ref 2 in a := !b; !a";

fn shows(name: &str, flags: &str, program: &str, code: i32, text: &str) {
    let ran = run(flags, program);
    assert_eq!(ran.code, code, "{}", ran.transcript());
    assert!(ran.transcript().contains(text), "no `{text}` in\n{}", ran.transcript());
    assert_snapshot!(name, ran.transcript());
}

#[test]
fn traces() {
    shows("trace", "trace", DOUBLE, 0, "value 12 after 3 steps");
    shows("trace_ascii", "trace --ascii", DOUBLE, 0, "->  6 + 6");
    shows("trace_folds_recursion", "trace", FACT, 0, "where fact = fix");
    shows("trace_unfolded_range", "trace --unfold --steps 1..2", FACT, 0, "fix (λfact.");
    shows("trace_skips_rules", "trace --skip Fix,Equal,Sub", FACT, 0, "→*");
    shows("trace_with_environments", "trace --semantics env", "let a = 1 in (\\x. x + a) 2", 0, "ρ₂ = ρ₁[x ↦ 2]");
    shows("trace_by_need", "trace --strategy need", DOUBLE, 0, "set θ₁ ↦ 6");
    shows("trace_with_store", "trace", CELLS, 0, "set ℓ₁ ↦ 2");
    shows("trace_of_a_caught_error", "trace", "try 1 + 2 * (3 / 0) catch 42", 0, "Propagate");
    shows("trace_with_derivations", "trace --rules", DOUBLE, 0, "─ App-R");
    shows("trace_wraps", "trace --width 40 --steps ..3", FACT, 0, "\n     if n == 0");
    shows("trace_of_definitions", "trace --lang lambda", r"let i = \x. x; one = \f x. f x in i one", 0, "this is one");
}

#[test]
fn colour_marks_the_redex_and_what_was_produced() {
    let out = run("trace --color always", DOUBLE).out;
    assert!(out.contains("\x1b[4m(2 * 3)\x1b[0m"), "{out:?}");
    assert!(out.contains("\x1b[1m\x1b[32m12\x1b[0m"), "{out:?}");
    assert!(!run("trace", DOUBLE).out.contains('\x1b'));
}

#[test]
fn trees() {
    shows("tree", "tree", DOUBLE, 0, "(λx. x + x) (2 * 3) ⇓ 12");
    shows("tree_of_a_step", "tree --step 1", DOUBLE, 0, "2 * 3 ⟶ 6");
    shows("tree_is_split", "tree --semantics env", FACT, 0, "D₁");
    shows("tree_outline", "tree --layout outline", DOUBLE, 0, "\n  - 2 * 3 ⇓ 6");
    shows("tree_cut", "tree --depth 2", DOUBLE, 0, "⋮");
    shows("tree_with_store", "tree", "!(ref 5)", 0, "σ₁ = {ℓ₁ ↦ 5}");
    shows("tree_with_wide_characters", "tree", "let 変数 = 1 in 変数 + 2", 0, "変数");
    shows("type", "type", r"\f. f 1", 0, "(Int → α) → α");
    shows("typed_goal", "tree", "1 + 2 ==> ?", 0, "1 + 2 ⇓ 3");
}

#[test]
fn comparisons() {
    shows("compare", "compare --strategy value,name,need", DOUBLE, 0, "once    twice   once");
    shows("compare_with_a_loop", "compare", r"(\x. 7) ((\w. w w) (\z. z z))", 0, "loop");
    shows("compare_with_an_endless_run", "compare", r"let rec up n = up (n + 1) in (\x. 7) (up 0)", 0, "--max-steps");
    shows(
        "compare_scopes",
        "compare --scope static,dynamic",
        "let a = 1 in let f = \\x. a in let a = 2 in f 0",
        0,
        "dynamic",
    );
}

#[test]
fn json() {
    shows("json_eval", "eval --format json", DOUBLE, 0, r#""result":"12""#);
    shows("json_trace", "trace --format json", DOUBLE, 0, r#""rules":["App-R","Mul"]"#);
    shows("json_tree", "tree --format json", "1 + true", 1, r#""rule":null"#);
    shows("json_compare", "compare --format json", DOUBLE, 0, r#""first_difference":1"#);
}

#[test]
fn runs_that_go_wrong() {
    shows("stuck_trace", "trace", "1 + (2 + true)", 1, "Add needs a number, but got true");
    shows("stuck_tree", "tree", "2 + (if 7 then 1 else 0)", 1, "E-If-True and E-If-False need a boolean, but got 7");
    shows("unbound_name", "eval --semantics env", "let x = 1 in\nx + y", 1, ":2:5");
    shows("not_a_function", "eval", "3 4", 1, "a function");
    shows("division_by_zero", "eval", "1 + 6 / (2 - 2)", 1, "division by zero");
    shows("type_clash", "type", "if true then 1 else false", 1, "needs Int for false, but got Bool");
    shows("occurs_check", "eval --judgment type", r"\x. x x", 1, "contain itself");
    shows("loop_trace", "trace", r"(\a. a a) (\b. b b)", 3, "loop after 1 step");
    shows("loop_tree", "tree", r"(\a. a a) (\b. b b)", 3, "needs its own result");
    shows("loop_by_need", "eval --strategy need", "let rec x = x + 1 in x", 3, "compute itself");
    shows("step_limit", "trace --max-steps 2", FACT, 3, "--max-steps");
    shows("false_goal", "tree", "1 + 2 ==> 4", 1, "the rules give 3");
}

#[test]
fn input_that_cannot_be_used() {
    shows("syntax_error", "eval", "let x = 1 in\nx + + 2", 2, "<stdin>:2:5");
    shows("unclosed_bracket", "eval", "(1 + 2", 2, "`)`");
    shows("unknown_value", "eval --strategy lazy", "1", 2, "value, name, need");
    shows("unknown_option", "eval --set stratgy=name", "1", 2, "strategy");
    shows("list_outside_compare", "trace --strategy value,name", "1", 2, "steptree compare");
    shows("options_that_clash", "eval --scope dynamic --semantics subst", "1", 2, "--semantics env");
    shows("unknown_rule", "trace --skip Bta", "1", 2, "did you mean `Beta`");
    shows("no_such_step", "tree --step 9", DOUBLE, 2, "ends after 3 steps");
    shows("no_such_format", "eval --format svg", "1", 2, "text and json");
    let unknown = run("eval --lang lamda", "1");
    assert!(unknown.code == 2 && unknown.err.contains("did you mean `lambda`"), "{}", unknown.err);
}

#[test]
fn rule_sheet_and_languages() {
    let sheet = steptree(&["rules", "--lang", "lambda", "--strategy", "applicative", "--judgment", "step"], b"");
    assert!(sheet.out.contains("(λx. v₁) v₂ ⟶ v₁[x ↦ v₂]"), "{}", sheet.out);
    assert_snapshot!("rules", sheet.transcript());
    let languages = steptree(&["languages"], b"");
    assert!(languages.out.starts_with("fun  .fun"), "{}", languages.out);
    assert_snapshot!("languages", languages.transcript());
}

#[test]
fn text_stays_inside_the_width() {
    for width in [30, 47, 80] {
        for command in ["trace", "trace --rules", "tree", "compare"] {
            for semantics in ["subst", "env"] {
                let out = run(&format!("{command} --semantics {semantics} --width {width}"), FACT).out;
                let widest = out.lines().map(|line| line.chars().count()).max().unwrap();
                assert!(widest <= width, "{command} {semantics} at {width}:\n{out}");
            }
        }
    }
}

#[test]
fn every_command_has_an_example_a_completion_and_a_manual_section() {
    let help = steptree(&["--help"], b"").out;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> =
        listed.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.len() > 10, "{help}");
    let (manual, completions) = (steptree(&["man"], b"").out, steptree(&["completions", "bash"], b"").out);
    for command in commands.into_iter().filter(|command| *command != "help") {
        assert!(steptree(&[command, "--help"], b"").out.contains(&format!("  steptree {command}")), "{command}");
        assert!(manual.contains(&format!("STEPTREE {}", command.to_uppercase())), "{command}");
        assert!(completions.contains(command), "{command}");
    }
}

#[test]
fn help_lists_only_what_a_command_has() {
    let help = |command: &str| steptree(&[command, "--help"], b"").out.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(help("eval").contains("[possible values: text, json]") && !help("eval").contains("--beamer"));
    assert!(help("graph").contains("[possible values: text, svg, dot, json]"));
    assert!(help("tree").contains("--beamer") && !help("tree").contains("gradescope"));
}
