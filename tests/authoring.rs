//! `steptree test` and the example languages.

mod common;

use common::{Ran, run, steptree, steptree_in};
use serde_json::Value;

/// Tests a copy of the bundled files in which one has a bug, and gives the counterexample to the property.
fn planted(file: &str, (right, wrong): (&str, &str), language: &str, property: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(steptree_in(folder.path(), &["export", "--all", "copy"], b"").code, 0);
    let path = folder.path().join("copy").join(file);
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.contains(right), "{file} no longer has `{right}`");
    std::fs::write(&path, text.replacen(right, wrong, 1)).unwrap();
    let all = ["printing", "determinism", "styles", "semantics", "progress", "preservation"];
    let others: Vec<&str> = all.into_iter().filter(|other| *other != property).collect();
    let args = ["test", &format!("copy/{language}.rules"), "--format", "json", "--skip", &others.join(",")];
    let ran = steptree_in(folder.path(), &args, b"");
    assert_eq!(ran.code, 1, "{}", ran.transcript());
    let found = &ran.json()["properties"][0];
    assert_eq!(found["name"], property);
    found["counterexample"]["program"].as_str().unwrap().into()
}

#[track_caller]
fn assert_small(program: &str, needs: &str) {
    assert!(program.contains(needs) && program.chars().count() <= 40, "{program}");
}

#[test]
fn swapped_operands_in_big_steps_are_found() {
    let bug = ("e2 ⇓ n2   n = n1 - n2", "e2 ⇓ n2   n = n2 - n1");
    let program = planted("shared/numbers.rules", bug, "fun", "styles");
    assert!(["0 - 1", "1 - 0"].contains(&&*program), "{program}");
}

#[test]
fn a_closure_that_drops_its_environment_is_found() {
    let bug = ("ρ ⊢ λx. e ⟶ ⟨λx. e, ρ⟩", "ρ ⊢ λx. e ⟶ ⟨λx. e, ∅⟩");
    assert_small(&planted("shared/functions.rules", bug, "fun", "semantics"), "λ");
}

#[test]
fn an_unsound_typing_rule_is_found() {
    let bug = ("e1 : T1 → T2   e2 : T1", "e1 : T1 → T2   e2 : T3");
    assert_small(&planted("shared/types.rules", bug, "fun", "progress"), "λ");
}

#[test]
fn a_typing_rule_that_steps_do_not_preserve_is_found() {
    let bug = ("t2 : T   t3 : T", "t2 : T   t3 : T3");
    assert_small(&planted("examples/arith.rules", bug, "examples/arith", "preservation"), "if false");
}

#[test]
fn overlapping_small_steps_are_found() {
    let bug = ("pred (succ nv) ⟶ nv", "pred (succ t) ⟶ t");
    assert_small(&planted("examples/arith.rules", bug, "examples/arith", "determinism"), "pred (succ");
}

#[test]
fn a_notation_that_does_not_parse_back_is_found() {
    let bug = ("  Mul = ", "  Monus = \"a1 - a2\"  left 60\n  Mul = ");
    assert_small(&planted("examples/imp.rules", bug, "examples/imp", "printing"), " - ");
}

fn test(flags: &str) -> Ran {
    steptree(&["test"].into_iter().chain(flags.split(' ')).collect::<Vec<_>>(), b"")
}

#[test]
fn most_programs_are_closed_and_do_some_work() {
    let report = test("fun --programs 150 --semantics subst --format json").json();
    assert!(report["closed"].as_u64() > Some(135) && report["working"].as_u64() > Some(100), "{report}");
}

#[test]
fn a_seed_decides_the_programs() {
    let list = |seed: u8| test(&format!("--list --programs 30 --seed {seed}")).out;
    assert_eq!(list(1).lines().count(), 30);
    assert_eq!(list(1), list(1));
    assert_ne!(list(1), list(2));
}

#[test]
fn rules_that_never_fired_are_listed() {
    let unfired =
        |count: u16| test(&format!("examples/arith --programs {count} -f json")).json()["never_fired"].clone();
    assert!(unfired(1).as_array().unwrap().len() > 5);
    assert_eq!(unfired(400), Value::Array(Vec::new()));
}

#[test]
fn a_list_of_values_gives_a_program_that_tells_them_apart() {
    for (option, values) in [("--scope", ["static", "dynamic"]), ("--strategy", ["value", "name"])] {
        let found = test(&format!("{option} {} --format json", values.join(","))).json();
        let program = found["program"].as_str().unwrap();
        let runs = values.map(|value| run(&format!("eval --format json {option} {value}"), program).json());
        assert!(
            runs[0]["result"] != runs[1]["result"] && runs.iter().all(|run| run["outcome"] != "stuck"),
            "{program}"
        );
        assert!(program.chars().count() <= 45, "{program}");
    }
}

#[test]
fn settings_that_nothing_tells_apart_give_no_result() {
    let ran = test("--strategy value,value --programs 20");
    assert!(ran.code == 3 && ran.err.contains("none of 20 programs"), "{}", ran.transcript());
}

#[test]
fn a_language_with_no_programs_is_refused() {
    let ran = test("examples/peano");
    assert!(ran.code == 2 && ran.err.contains("no judgment that runs a program"), "{}", ran.transcript());
}

#[test]
fn the_examples_pass_their_own_tests() {
    for name in ["arith", "imp", "cek", "krivine"] {
        let ran = test(&format!("examples/{name} --programs 150"));
        assert_eq!(ran.code, 0, "{}", ran.transcript());
    }
}

#[test]
fn the_examples_give_the_textbook_results() {
    let factorial = "x := 5; y := 1; while not x = 0 do (y := y * x; x := x - 1)";
    for (flags, program, result) in [
        ("arith", "if iszero (pred (succ 0)) then succ (succ 0) else 0", "succ (succ 0)"),
        ("arith --via small", "pred (pred (succ 0))", "0"),
        ("arith --judgment type", "iszero (succ 0)", "Bool"),
        ("imp", factorial, "{x ↦ 0, y ↦ 120}"),
        ("imp --via small", factorial, "{x ↦ 0, y ↦ 120}"),
        ("cek", r"(\x. (\f. (\x. f 0) 2) (\y. x + 10)) 1", "11"),
        ("krivine", r"(\x. \y. x) (\z. z) ((\x. x x) (\x. x x))", "λz. z"),
        ("peano", "S(S(Z)) times S(S(Z)) is ?", "S(S(S(S(Z))))"),
    ] {
        let ran = run(&format!("eval --lang examples/{flags}"), program);
        assert_eq!((ran.out.trim(), ran.code), (result, 0), "{flags}: {}", ran.err);
    }
}

#[test]
fn the_examples_reject_what_they_should() {
    for (command, program, code) in [
        ("type --lang examples/arith", "if true then 0 else false", 1),
        ("trace --lang examples/arith", "succ true", 1),
        ("tree --lang examples/imp", "x := y", 1),
        ("trace --lang examples/imp", "while true do skip", 3),
        ("trace --lang examples/cek", r"(\x. 0) ((\x. x x) (\x. x x))", 3),
        ("tree --lang examples/peano", "S(Z) plus Z is Z", 1),
        ("tree --lang examples/peano", "S(Z) is less than S(Z)", 1),
        ("tree --lang examples/peano", "S(Z) is less than S(S(Z))", 0),
    ] {
        let ran = run(command, program);
        assert_eq!(ran.code, code, "{command} {program}: {}", ran.transcript());
    }
}

#[test]
fn a_machine_traces_its_states() {
    let trace = run("trace --lang examples/krivine --format json", r"(\x. x) (\y. y)").json();
    assert_eq!(trace["start"], "⟨(λx. x) (λy. y), ∅, nil⟩");
    let states: Vec<&str> =
        trace["steps"].as_array().unwrap().iter().map(|step| step["term"].as_str().unwrap()).collect();
    assert_eq!(states, ["⟨λx. x, ∅, [λy. y, ∅] · nil⟩", "⟨x, {x ↦ [λy. y, ∅]}, nil⟩", "⟨λy. y, ∅, nil⟩"]);
}
