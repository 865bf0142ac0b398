//! Comparisons and traces say what a class needs, and what they say is so.

mod common;

use common::{Ran, Rules, run};
use serde_json::{Value, json};

const DOUBLE: &str = r"(\x. x + x) (2 * 3)";
const FACT: &str = "let rec fact n = if n == 0 then 1 else n * fact (n - 1) in fact 3";
const FROM: &str = "let rec from n = n :: from (n + 1) in from 1";
const Y: &str = r"(\f. (\x. f (x x)) (\x. f (x x))) (\r. \n. if n == 0 then 1 else n * r (n - 1)) 2";
const ALL: &str = "compare --strategy value,name,need";

fn work(ran: &Ran) -> Value {
    let parts = ran.json()["work"].as_array().unwrap().clone();
    parts.iter().map(|part| (part["source"].as_str().unwrap().to_string(), part["counts"].clone())).collect()
}

fn of_each_run(ran: &Ran, field: &str) -> Value {
    ran.json()["runs"].as_array().unwrap().iter().map(|run| run[field].clone()).collect()
}

/// With single spaces.
fn says(ran: &Ran, text: &str) -> bool {
    ran.out.lines().any(|line| Vec::from_iter(line.split_whitespace()).join(" ").contains(text))
}

fn assert_says(ran: &Ran, texts: &[&str]) {
    texts.iter().for_each(|text| assert!(says(ran, text), "no `{text}` in\n{}", ran.transcript()));
}

#[test]
fn work_is_counted_by_the_part_of_the_program_that_it_comes_from() {
    for (program, expected) in [
        (DOUBLE, json!({"2 * 3": [1, 2, 1]})),
        (r"(\x. \y. y * y * y) (4 + 5) (1 + 1)", json!({"4 + 5": [1, 0, 0], "1 + 1": [1, 3, 1]})),
        // Both sums start at the same place, and the outer one is built again after the inner one's step.
        (r"(\x. x * x) (1 + 2 + 3)", json!({"1 + 2 + 3": [1, 2, 1], "1 + 2": [1, 2, 1]})),
        // The same text elsewhere is another part.
        (r"(\x. x + x + 2 * 3) (2 * 3)", json!({"2 * 3": [1, 2, 1]})),
        ("fst (1 + 1, 2 + 2)", json!({"2 + 2": [1, 0, 0]})),
        (FACT, json!({"n - 1": [3, 9, 3]})),
        ("1 + 2 * 3", json!({})),
    ] {
        for semantics in ["subst", "env"] {
            let ran = run(&format!("{ALL} --semantics {semantics} --format json"), program);
            assert_eq!(work(&ran), expected, "{program} with {semantics}");
        }
    }
    let open = run(
        "compare --lang lambda --strategy normal,applicative --format json",
        r"let i = \x. x in (\f. f (f y)) (i i)",
    );
    assert_eq!(work(&open), json!({"i i": [2, 1]}));
}

#[test]
fn work_is_found_inside_the_states_of_a_machine() {
    let rules = "option again = no | yes\nnumbers n\nsyntax e\n  n\n  Add = \"e1 + e2\"  left 60\n  Twice = \"twice e\"\n\
        syntax S\n  State = \"<e, n>\"\n  Done = \"done n\"\nsubset F of S = Done\n\
        judgment step = \"S --> S'\"  output S'  until F\ntrace with step\nstart step with e as <e, 0>\n\n\
        n2 = n + n1\n--- Add\n<e + n1, n> --> <e, n2>\n\nn2 = n + n1\n--- Stop\n<n1, n> --> done n2\n\n\
        when again = no\n  --- Skip\n  <twice e, n> --> <0, n>\n\nwhen again = yes\n  --- Enter\n  <twice e, n> --> <e, n>\n";
    assert_eq!(
        work(&Rules::new(rules).run("compare --set again=no,yes --format json", "twice 1 + 2")),
        json!({"1 + 2": [0, 1]})
    );
}

#[test]
fn work_is_found_inside_evaluation_contexts() {
    let rules = "option strategy = value | name\nnames x\nnumbers n\nsyntax e\n  x\n  n\n  Add = \"e1 + e2\"  left 60\n  \
        Let = \"let x = e1 in e2\"  binds x in e2\nsubset v of e = n\n\
        when strategy = value\n  context E of e = [] | E + e | v + E | let x = E in e\n  subset a of e = n\n\
        when strategy = name\n  context E of e = [] | E + e | v + E\n  subset a of e = e\n\
        judgment step = \"e --> e'\"  output e'  until v\ntrace with step\n\n\
        n = n1 + n2\n--- Add\nE[n1 + n2] --> E[n]\n\n--- Let\nE[let x = a in e] --> E[e[x |-> a]]\n";
    let program = "0 + (let y = 1 + 2 + 3 in y + y)";
    assert_eq!(
        work(&Rules::new(rules).run("compare --format json", program)),
        json!({"1 + 2 + 3": [1, 2], "1 + 2": [1, 2]})
    );
    assert_says(&Rules::new(rules).run("compare", program), &["copies (1 + 2 + 3)ᵃ", "0 + ((3 + 3)ᵃ + (1 + 2 + 3)ᵃ)"]);
}

#[test]
fn copies_are_labelled_alike_and_a_dropped_argument_is_said_to_be() {
    let program = r"(\x. \y. y * y) (4 + 5) (1 + 1)";
    let texts = [
        "(4 + 5)ᵃ (1 + 1)ᵇ",
        "(1 + 1)ᵇ * (1 + 1)ᵇ",
        "copies (1 + 1)ᵇ",
        "drops (4 + 5)ᵃ",
        "leaves unevaluated (4 + 5)ᵃ",
    ];
    assert_says(&run(ALL, program), &texts);
    assert_says(&run(ALL, program), &["evaluates (4 + 5)ᵃ once never never", "evaluates (1 + 1)ᵇ once twice once"]);
    assert!(run("compare --ascii", program).out.is_ascii());
    assert!(run("compare --format html", program).out.contains("<del>(4 + 5)ᵃ</del>"));
    assert!(run("compare --format latex", program).out.contains("{}^{b}"));
    assert!(!says(&run(ALL, FACT), "drops"), "a branch that is not taken is no argument");
}

#[test]
fn scopes_are_told_apart_by_what_a_variable_stands_for() {
    let ran = run("compare --scope static,dynamic", r"let a = 1 in let f = \x. x + a in let a = 2 in f 0");
    assert_says(&ran, &["finds a, in x + a, to be 1 2"]);
}

#[test]
fn bookkeeping_is_folded_away_and_not_counted() {
    let ran = run(&format!("{ALL} --format json"), DOUBLE);
    assert_eq!([of_each_run(&ran, "reductions"), of_each_run(&ran, "steps")], [json!([3, 4, 3]), json!([3, 4, 6])]);
    assert_eq!(of_each_run(&run("compare --semantics subst,env --format json", FACT), "reductions"), json!([19, 19]));
    assert!(!says(&run(ALL, DOUBLE), "Update") && says(&run(&format!("{ALL} --all-steps"), DOUBLE), "│ Update"));
    assert_says(&run("trace --brief", FACT), &["→* 3 * fact 2 │ Sub", "value 6 after 23 steps: 19 reductions"]);
    assert_says(&run("trace --brief --strategy need", DOUBLE), &["→* 6 + θ₁ │ Mul: 2 * 3"]);
    let ends_in_bookkeeping = run("trace --brief --semantics env", "let a = 1 in a");
    assert_says(&ends_in_bookkeeping, &["→ ⟨a, ρ₁⟩ │ Let"]);
    assert!(ends_in_bookkeeping.out.contains("\n→* 1\n"), "{}", ends_in_bookkeeping.out);
}

#[test]
fn a_rule_file_says_what_is_bookkeeping() {
    let ran = Rules::new("use fun\n\nbookkeeping Add\nrename Add as Plus\n").run("compare --format json", DOUBLE);
    assert_eq!(of_each_run(&ran, "reductions"), json!([2, 3]));
    let misspelt = Rules::new("use fun\n\nbookkeeping Ad\n").run("trace", "1");
    assert!(misspelt.code == 2 && misspelt.err.contains("`Add`"), "{}", misspelt.err);
}

#[test]
fn shared_lines_are_printed_once_and_columns_only_where_terms_fit() {
    let program = format!("let k = 1 in {DOUBLE}");
    let ran = run("compare", &program);
    assert_eq!(ran.out.matches("│ Let").count(), 1, "{}", ran.out);
    assert!(says(&ran, "strategy = value strategy = name"));
    assert!(!says(&run("compare --width 40", &program), "strategy = value strategy = name"));
    assert_says(
        &run("compare --lang lambda --strategy normal,name,value", r"(\x. y) ((\z. z) y)"),
        &["strategy = normal, name"],
    );
    let long = run(ALL, FACT);
    assert!(long.out.lines().count() < 130 && says(&long, "the runs meet again"), "{}", long.out);
    assert_eq!(long.out.matches("3 times   9 times   3 times").count(), 2, "the summary stands at both ends");
}

#[test]
fn notes_keep_to_one_column_and_no_operand_stands_alone() {
    for command in ["trace", "trace --strategy need", "trace --semantics env", "trace --strategy name --unfold", ALL] {
        for width in [60, 80, 120] {
            let out = run(&format!("{command} --width {width}"), FACT).out;
            let mut columns: Vec<usize> = out.lines().filter_map(|line| line.chars().position(|c| c == '│')).collect();
            columns.retain(|column| *column > 0);
            assert!(columns.iter().all(|column| *column == columns[0]), "{out}");
            let is_operand = |line: &&str| line.trim_start_matches(['→', '*', ' ']).parse::<u32>().is_ok();
            assert_eq!(out.lines().find(is_operand), None, "{out}");
        }
    }
}

#[test]
fn an_operand_that_extends_to_the_right_is_bracketed() {
    for program in ["2 * (if true then 3 else 4)", "1 :: (let x = 2 in [x])", "(); if true then 1 else 2"] {
        assert_eq!(run("trace --format json", program).json()["start"], program);
    }
}

#[test]
fn by_need_a_function_keeps_its_name_and_each_change_is_told_once() {
    let ran = run("trace --strategy need", FACT);
    assert_says(&ran, &["→ fact 3", "where fact = θ₁", "new θ₃ ↦ θ₂ - 1", "set θ₃ ↦ 2"]);
    assert!(!says(&ran, "store") && !says(&ran, "busy"), "{}", ran.out);
    assert_says(&run("trace --lang lambda --strategy need", r"(\f. f) (\x. x) f"), &["→ f' f"]);
    assert_eq!(run("trace --semantics env", "let a = 1 in a + a + a").out.matches("under").count(), 1);
}

#[test]
fn what_is_shortened_or_left_out_can_still_be_checked() {
    let sum = "let rec sum l = if null l then 0 else head l + sum (tail l) in sum [1 + 1, 2, 3, 4, 5, 6, 7, 8]";
    assert_says(&run("trace --strategy name", Y), &["where M₁ = λr. λn. if", "2 * M₂ M₂ (2 - 1)"]);
    assert!(!says(&run("trace --strategy name --unfold", Y), "M₁"));
    for (options, program) in [
        ("--strategy name", Y),
        ("--strategy need", Y),
        ("--strategy value", FACT),
        ("--strategy need", sum),
        ("--strategy need --semantics env", FACT),
    ] {
        for flags in ["", "--brief", "--steps 6..", "--brief --ascii --steps 4..20"] {
            let trace = run(&format!("trace {options} {flags}"), program).out;
            let checked = run(&format!("check {options}"), &trace);
            assert_eq!(checked.code, 0, "{trace}{}", checked.transcript());
        }
    }
    let part = run("trace --steps 1..", DOUBLE).out;
    assert_eq!(run("check", &part.replace("6 + 6", "6 + 7")).code, 1);
    assert_eq!(run("check --require-value", &part).code, 2);
}

#[test]
fn a_part_that_can_be_read_in_two_ways_is_not_called_wrong() {
    let part = run("trace --lang ml --steps 3..", "type t = {mutable a : int};; let r = ref {a = 1} in (!r).a").out;
    let checked = run("check --lang ml", &part);
    assert_eq!(checked.code, 2);
    assert_says(&checked, &["`{a = μ₁}` is how two different terms are shown"]);
}

#[test]
fn fields_are_evaluated_to_a_bound() {
    let map = r"let rec map f l = if null l then [] else f (head l) :: map f (tail l) in map (\x. x + 1) [1, 2]";
    for options in ["name --semantics subst", "need --semantics subst", "name --semantics env", "need --semantics env"]
    {
        for via in ["big", "small"] {
            let eval = |deep: &str, program| run(&format!("eval --strategy {options} --via {via} {deep}"), program);
            assert_eq!(eval("--deep", map).out, "[2, 3]\n");
            assert_eq!(eval("--deep", r"(1 + 1, \x. 1 + 1)").out, "(2, λx. 1 + 1)\n");
            let cut = eval("--deep=6", FROM);
            assert!(cut.out == "1 :: 2 :: 3 :: ...\n" && cut.err.contains("--deep=N"), "{}", cut.transcript());
            assert_eq!([eval("--deep", "(1, 1 / 0)").code, eval("--deep", "(1, 1 + true)").code], [1, 1]);
            assert_eq!(eval("--deep=0 --max-steps 500", "let rec ones = 1 :: ones in ones").code, 3);
        }
    }
    let pair = run(&format!("{ALL} --deep --format json"), r"(\x. (x, x)) (2 * 3)");
    assert_eq!(of_each_run(&pair, "result"), json!(["(6, 6)", "(6, 6)", "(6, 6)"]));
    assert_eq!(work(&pair), json!({"2 * 3": [1, 2, 1]}));
}

#[test]
fn a_strict_let_shows_a_repeated_effect_and_leaves_an_extension_its_own() {
    let ran = run(&format!("{ALL} --format json"), r"let! r = ref 0 in (\x. x + x) (r := !r + 1; !r)");
    assert_eq!(of_each_run(&ran, "result"), json!(["2", "3", "2"]));
    let own = "use fun\n\nsyntax e\n  StrictLet = \"let! x = e1 in e2\"\n\ne1 ==> v\n--- E-Strict-Let\nlet! x = e1 in e2 ==> v\n";
    assert_eq!(Rules::new(own).run("eval", "let! x = 1 in 2").out, "1\n");
    assert_eq!(Rules::new("use fun, shared/strict-let\n").run("eval", "let! x = 1 in 2").out, "2\n");
}

#[test]
fn the_outlook_is_of_a_run_as_it_stands_at_the_end() {
    let sum = "let rec f n = if n == 0 then 0 else 1 + f (n - 1) in";
    let shrinking = run("compare --strategy value,need", &format!("{sum} f 170"));
    assert_says(&shrinking, &["later by Add: up to step 1000, the term has at most 374"]);
    let second_loop = run("compare --strategy value,need", &format!("{sum} let rec g n = g (n + 1) in g (f 120)"));
    assert_says(&second_loop, &["later by Beta and Add: up to step 1000, the term has at most"]);
}

#[test]
fn a_run_that_will_reach_a_default_limit_shows_its_beginning() {
    for (program, outlook) in [
        (Y, "the term keeps growing"),
        (Y, "by Beta: up to step"),
        ("while true do ref 0", "up to step 1000, the store keeps"),
        ("let rec up n = up (n + 1) in up 0", "the term has at most 20 nodes"),
    ] {
        let ran = run("trace", program);
        assert!(ran.code == 3 && ran.out.lines().count() < 40, "{}", ran.out);
        assert_says(&ran, &[outlook, "after 1000 steps", "--max-steps"]);
    }
    let arrows = |flags, program| run(flags, program).out.matches('→').count();
    assert_eq!(arrows("trace --max-steps 100", "let rec up n = up (n + 1) in up 0"), 100);
    assert_eq!(arrows("trace", &FACT.replace("fact 3", "fact 10")), 65);
    let stream = run("compare", &FROM.replace("in from 1", "in head (from 1)"));
    assert!(stream.out.lines().count() < 50, "{}", stream.out);
    assert_says(&stream, &["the term keeps growing", "result none yet 1"]);
}

#[test]
fn a_language_without_strategies_has_nothing_to_compare_by_default() {
    let ran = run("compare --lang examples/imp", "skip");
    assert!(ran.code == 2 && ran.err.contains("nothing to compare: imp has no strategies"), "{}", ran.err);
}
