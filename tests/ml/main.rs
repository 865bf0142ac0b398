//! `ml` beside the real OCaml.

#[path = "../common/mod.rs"]
mod common;
mod random;

use std::io::Write;
use std::process::{Command, Stdio};

use common::{run, steptree};

fn exercises() -> Vec<&'static str> {
    include_str!("exercises.ml").split("\n\n").collect()
}

/// The type and the value that the toplevel prints last. A weak variable is written as any other.
fn by_ocaml(program: &str) -> (String, String) {
    let mut ocaml = Command::new("ocaml");
    let mut ocaml = ocaml.args(["-noprompt", "-w", "-a"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    writeln!(ocaml.stdin.take().unwrap(), "Format.set_margin 100000;;\n{program};;").unwrap();
    let said = String::from_utf8(ocaml.wait_with_output().unwrap().stdout).unwrap();
    let last = said.trim().lines().last().and_then(|line| line.strip_prefix("- : ")?.split_once(" = "));
    let (of_type, value) = last.unwrap_or_else(|| panic!("OCaml refuses {program}: {said}"));
    let letters = (1..).zip('a'..='i');
    (
        letters
            .fold(of_type.into(), |text: String, (n, letter)| text.replace(&format!("_weak{n}"), &letter.to_string())),
        value.into(),
    )
}

fn by_steptree(flags: &str, program: &str) -> String {
    let ran = run(&format!("eval --lang ml --max-seconds 0 {flags}"), program);
    format!("{}{}", ran.out.trim_end(), ran.err)
}

fn agrees_with_ocaml(program: &str, styles: &[&str]) {
    let (of_type, value) = by_ocaml(program);
    assert_eq!(by_steptree("--judgment type", program), of_type, "{program}");
    for style in styles {
        assert_eq!(by_steptree(style, program), value, "{style}: {program}");
    }
}

#[test]
#[ignore = "needs ocaml"]
fn exercises_have_ocamls_values_and_types() {
    assert!(exercises().len() >= 50);
    exercises().into_iter().for_each(|program| agrees_with_ocaml(program, &["--via small", "--semantics env"]));
}

#[test]
#[ignore = "needs ocaml"]
fn random_programs_have_ocamls_values_and_types() {
    const STYLES: [&str; 4] = [
        "--via big",
        "--via small --semantics env",
        "--strategy name --deep=0",
        "--strategy need --via small --deep=0",
    ];
    let count = std::env::var("PROPTEST_CASES").ok().and_then(|count| count.parse().ok()).unwrap_or(60);
    (0..count).for_each(|seed| agrees_with_ocaml(&random::program(seed), &[STYLES[seed as usize % STYLES.len()]]));
}

/// Typing takes these annotations on trust.
#[test]
fn the_prelude_has_the_types_that_it_states() {
    let prelude = steptree(&["export", "ml/prelude"], b"").out;
    let written = prelude.split('`').filter(|quoted| quoted.starts_with("(fun"));
    let written: Vec<&str> = written.collect();
    assert!(written.len() > 40);
    for function in written {
        let stated = function.rsplit_once(" : ").unwrap().1.strip_suffix(')').unwrap();
        assert_eq!(by_steptree("--judgment type", function), stated, "{function}");
    }
}

#[test]
fn what_a_program_prints_comes_before_its_result() {
    assert_eq!(by_steptree("", r#"print_endline "a"; print_int (-12); 1"#), "a\n-12\n1");
    let failed = run("eval --lang ml --format json", r#"print_string "so far"; List.hd []"#).json();
    assert_eq!((&failed["output"], &failed["outcome"]), (&"so far".into(), &"error".into()));
}

#[test]
fn a_call_and_a_match_are_one_step_each() {
    let program = "let rec last d l = match l with [] -> d | h :: t -> last h t in last 0 [1]";
    let trace = run("trace --lang ml --format json", program).json();
    let rules: Vec<&str> =
        trace["steps"].as_array().unwrap().iter().map(|step| step["rule"].as_str().unwrap()).collect();
    assert_eq!(rules, ["Define-Rec", "Call", "Match", "Call", "Match"]);
}

#[test]
fn its_own_work_is_marked_right() {
    let program = "let rec sum = function [] -> 0 | h :: t -> h + sum t in let id x = x in id (sum [1; 2])";
    for (command, flags) in
        [("trace", ""), ("trace", "--semantics env"), ("trace", "--strategy need"), ("type --layout outline", "")]
    {
        let work = run(&format!("{command} {flags} --lang ml"), program).out;
        let marked = run(&format!("check {flags} --lang ml"), &work);
        assert_eq!(marked.code, 0, "{work}{}", marked.transcript());
    }
}

#[test]
fn patterns_with_other_constructors_are_other_patterns() {
    let mark = |pattern: &str| {
        run("check --lang ml", &format!("(fun x -> function A y -> x) 1\n-> function {pattern} -> 1")).code
    };
    assert_eq!([mark("A z"), mark("B y")], [0, 1]);
}

#[test]
fn a_lazy_list_is_made_only_as_far_as_a_pattern_looks() {
    let compared = steptree(&["compare", "--strategy", "name,need", "samples/ml/stream.ml"], b"").out;
    assert!(compared.lines().any(|line| line.split_whitespace().eq(["result", "3", "3"])), "{compared}");
    let by_need = run("compare --lang ml --strategy value,need", "let f (a, _) = a in f (List.hd [1], 2 * 3)").out;
    assert!(by_need.lines().any(|line| line.starts_with("evaluates (2 * 3)") && line.ends_with("never")), "{by_need}");
    assert!(!by_need.contains("evaluates (List.hd"), "{by_need}");
}

#[test]
fn work_that_rests_on_declarations_needs_its_program() {
    let folder = tempfile::tempdir().unwrap();
    let check = |flags: &[&str], work: &str| {
        let args = [&["check", "--lang", "ml", "--max-seconds", "0", "-"], flags].concat();
        common::steptree_in(folder.path(), &args, work.as_bytes())
    };
    for program in ["type t = {mutable a : int};; let r = {a = 1} in r.a <- 2; r.a", "type t = B | A;; B < A"] {
        std::fs::write(folder.path().join("set.ml"), program).unwrap();
        for command in ["tree", "tree --layout outline --depth 1", "trace", "trace --brief"] {
            let work = run(&format!("{command} --lang ml"), program).out;
            let alone = check(&[], &work);
            assert!(alone.code == 2 && alone.out.contains("with --program"), "{work}{}", alone.transcript());
            let set = check(&["--program", "set.ml"], &work);
            assert_eq!(set.code, 0, "{work}{}", set.transcript());
        }
    }
    for wrong in ["1 < 2\n-> false", "{a = 1 + 1}\n-> {a = 3}", "type t = B | A;; B < A\n-> false", "- 1 < 2 --> false"]
    {
        assert_eq!(check(&[], wrong).code, 1, "{wrong}");
    }
}
