//! Marking traces, outlines and Elsa files, and the exercises that they answer.

mod common;

use common::{run, steptree, steptree_in};

const DOUBLE: &str = "(\\x. x + x) (2 * 3)";
const FACT: &str = "let rec fact n = if n == 0 then 1 else n * fact (n - 1) in fact 2";

/// Each fault as `line kind`.
fn faults(flags: &str, work: &str) -> String {
    let ran = run(&format!("check --format json {flags}"), work);
    let report = ran.json();
    let fault = |fault: &serde_json::Value| format!("{} {}", fault["line"], fault["kind"].as_str().unwrap());
    let faults: Vec<String> = report["faults"].as_array().unwrap().iter().map(fault).collect();
    assert_eq!((report["valid"] == true, ran.code == 0), (faults.is_empty(), faults.is_empty()), "{work}");
    faults.join(", ")
}

#[test]
fn kinds_of_slip_in_traces() {
    for (flags, steps, wanted) in [
        ("", "--> (λy. y + y) 6 -- Mul\n→ 6\n  + 6  [Beta]\n⟶ 12 │ add", ""),
        ("", "== 6 + 6\n==> 6 + 6\n→* 12 %% the end", ""),
        ("", "-> 6 + 6", "2 several-steps"),
        ("", "-> 2 * 3 + 2 * 3", "2 other-strategy"),
        ("", "->* 6 + 2 * 3", "2 other-strategy"),
        ("--strategy name", "-> 2 * 3 + 2 * 3\n-> 2 * 3 + 6", "3 out-of-order"),
        ("", "-> (\\x. x + x) 6 │ Add", "2 rule-name"),
        ("", "-> (\\x. x + x) 6 │ Mul, in App-L", "2 rule-name"),
        ("", "-> (\\x. x + x) 6 │ Times", "2 rule-name"),
        ("", "-> (\\x. x + x) 6 │ Mul, in App-R: six, in all", ""),
        ("", "-> (\\x. x + x) 6 │ Mul, in App-L: six", "2 rule-name"),
        ("", "-> (\\x. x + x) 6 │ Add: six", "2 rule-name"),
        ("", "-> (\\x. x + x) 6 │ note: six", ""),
        ("", "->* 12\n-> 12", "3 no-step"),
        ("", "->* 13\n-> )", "2 wrong"),
        ("", "->* 6 + 6\n-> )", "3 unreadable"),
        ("", "  --> 13", "2 wrong"),
        ("", "-> ___\n->\n-> 11", "2 unanswered, 3 unanswered, 4 wrong"),
        ("", "->* 6 + 6", ""),
        ("--require-value", "->* 6 + 6", "2 unfinished"),
        ("--program samples/classroom/square.fun", "->* 12", "1 other-program"),
    ] {
        assert_eq!(faults(flags, &format!("{DOUBLE}\n{steps}\n")), wanted, "{steps}");
    }
    assert_eq!(faults("--lang lambda", "(\\a. \\b. a) b\n-> \\b. b"), "2 capture");
    assert_eq!(faults("--lang lambda --strategy full", "(\\a. c) ((\\b. b) d)\n-> (\\a. c) d\n-> c"), "");
    assert_eq!(faults("--lang funclang", "(list (+ 1 2) \"a │ b\")\n==> (3 \"a │ b\")"), "");
    assert_eq!(faults("--lang funclang", "(list (+ 1 2) 4)\n==> (3 5)"), "2 wrong");
}

#[test]
fn traces_with_gaps_derivations_and_short_names_read_back() {
    let counter = "let r = ref 0 in (while !r < 3 do r := !r + 1); !r";
    for (flags, program) in [
        ("--rules", FACT),
        ("--skip Beta,Fix --ascii --width 30", FACT),
        ("--unfold", FACT),
        ("--skip Deref,Assign,Add,Less,Seq,If-True", counter),
    ] {
        let trace = run(&format!("trace {flags}"), program);
        assert_eq!(
            (trace.code, faults("--require-value", &trace.out)),
            (0, String::new()),
            "{}{}",
            trace.out,
            trace.err
        );
    }
    let trace = run("trace", FACT).out;
    assert_ne!(faults("", &trace.replace("fix (λfact. λn. if n == 0 then 1", "fix (λfact. λn. if n == 0 then 7")), "");
}

#[test]
fn outlines_blame_only_the_wrong_inference() {
    let outline = run("tree --layout outline", DOUBLE).out;
    let line_of = |text: &str| outline.lines().position(|line| line.contains(text)).unwrap() + 1;
    for (old, new, kind) in [
        ("2 * 3 ⇓ 6", "2 * 3 ⇓ 7", "wrong"),
        ("- 2 * 3 ⇓ 6", "- 2 * 4 ⇓ 6", "premise"),
        ("- 3 ⇓ 3", "- 4 ⇓ 3", "wrong"),
        ("- 3 ⇓ 3", "- 3 ⇓ __", "unanswered"),
        ("- 3 ⇓ 3", "- 3 ⇓ ?", "unanswered"),
        ("E-Mul", "E-Add", "rule-name"),
    ] {
        assert_eq!(faults("", &outline.replace(old, new)), format!("{} {kind}", line_of(old)), "{new}");
    }
    assert_eq!(faults("", "- 1 + 2 ==> 3\n    - 1 ==> 1"), "1 premise");
    assert_eq!(faults("", "- 1 + 2 ==> 9\n    - 1 ==> 1\n    - 2 ==> 5"), "1 wrong, 3 wrong");
    assert_eq!(faults("", "- {} |- \\x. x : α -> β\n  - {x |-> α} |- x : α"), "1 wrong");
    let long = format!("100000{}", " - 1000".repeat(12));
    for (shape, options, program) in [
        ("--depth 2", "", FACT),
        ("--unfold", "--semantics env", FACT),
        ("--step 3", "", FACT),
        ("--width 30", "", &long),
    ] {
        assert_eq!(
            faults(options, &run(&format!("tree --layout outline {shape} {options}"), program).out),
            "",
            "{shape}"
        );
    }
}

#[test]
fn a_derivation_may_leave_out_the_store_of_definitions() {
    let outline = "\
- value (define k (+ 1 2)) (define f (lambda (n) k)) (f 0) = 3
  - value (+ 1 2) = 3
    - value 1 = 1
    - value 2 = 2
  - value (define f (lambda (n) k)) (f 0) = 3
    - value (lambda (n) k) = (lambda (n) k)
    - value (f 0) = 3
      - value f = (lambda (n) k)
      - value 0 = 0
      - value k = 3
";
    for (old, new, wanted) in [
        ("", "", ""),
        ("value k = 3", "value k = 4", "10 wrong"),
        ("value f = (lambda (n) k)", "value f = (lambda (n) n)", "8 wrong"),
        ("= 3", "= 4", "2 wrong"),
        ("    - value (lambda (n) k) = (lambda (n) k)\n", "", "5 premise"),
        ("(f 0) = 3", "(f 0) = ___", "1 unanswered, 5 unanswered, 7 unanswered"),
    ] {
        assert_eq!(faults("--lang funclang", &outline.replace(old, new)), wanted, "{new}");
    }
    let cut = "- value (define k 3) (define j k) j = 3\n  - value 3 = 3\n  - value (define j k) j = 3\n    │ ⋮ (premises not shown)";
    assert_eq!(faults("--lang funclang", cut), "");
    let early = "- value (define j k) (define k 3) j = 3\n  - value k = 3\n  - value (define k 3) j = 3\n    - value 3 = 3\n    - value j = 3";
    assert!(faults("--lang funclang", early).contains("2 wrong"));
}

#[test]
fn steps_of_elsa_files() {
    let definitions = "let id = \\x -> x\nlet spin = (\\s -> s s) (\\s -> s s)\n";
    for (block, wanted) in [
        ("conf a : \\y -> y =a> \\x -> x =d> id", ""),
        ("conf a : id =a> \\y -> y", "3 rule-name"),
        ("conf a : id q =b> q", "3 several-steps"),
        ("conf a : (\\x -> r) ((\\y -> y) q) =b> (\\x -> r) q <p= (\\x -> r) ((\\y -> y) q) =n> r", ""),
        ("conf a : (\\x -> r) ((\\y -> y) q) =p> r", "3 other-strategy"),
        ("conf a : (\\x y -> x) y =b> \\y -> y", "3 capture"),
        ("conf a : \\x -> f x =e> f <e= \\z -> f z", ""),
        ("conf a : \\x -> x x =e> x", "3 wrong"),
        ("conf a : (\\x -> (\\z -> q) r) spin =*> (\\z -> q) r =n*:s> q <*= id q", ""),
        ("conf a : (\\x -> q) spin =p*> q", "3 rule-name"),
        ("conf a : spin =~> q", "3 wrong"),
        ("conf a : id (id q) =~> id q", "3 rule-name"),
        ("conf a : \\y -> id y =a:w> \\y -> id y", ""),
        ("conf a : \\y -> id y =a:h> \\y -> id y", "3 unfinished"),
        ("conf a : q spin =d:h> q spin", ""),
        ("conf a : q spin =d:w> q spin", "3 unfinished"),
        ("eval a : id q\nconf b : id q", "3 unfinished"),
        ("eval a : q\nconf a : q", "4 duplicate"),
        ("let id = \\y -> y\neval a : q", "3 duplicate"),
        ("let self = \\y -> self\neval a : q", "3 wrong"),
        ("eval a : q =z> q", "3 unreadable"),
    ] {
        assert_eq!(faults("", &format!("{definitions}{block}")), wanted, "{block}");
    }
}

#[test]
fn elsa_blocks_run_as_programs() {
    let eval = |flags: &[&str]| steptree(&[&["eval", "samples/classroom/pairs.lc"], flags].concat(), b"");
    assert_eq!(eval(&[]).out, "│ eval take_left\ntea\n\n│ eval swapped\nmilk\n");
    assert_eq!(eval(&["--block", "swapped", "--format", "json"]).json()["result"], "milk");
    assert_eq!(eval(&["--block", "absent"]).code, 2);
}

#[test]
fn a_folder_is_marked_to_its_end() {
    let folder = tempfile::tempdir().unwrap();
    let utf_16: Vec<u8> = "\u{feff}7 − 2\r\n→ 5\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files: [(&str, &[u8]); 4] = [
        ("a.txt", b"let rec f n = f (n + 1) in f 0\n->* 1"),
        ("b.pdf", b"%PDF\x00\x01\xff"),
        ("c.txt", &utf_16),
        ("d.lc", b"eval a : q =b> r"),
    ];
    files.iter().for_each(|(name, content)| std::fs::write(folder.path().join(name), content).unwrap());
    let ran = steptree_in(folder.path(), &["check", ".", "missing", "--max-steps", "200", "--format", "json"], b"");
    let statuses: Vec<_> = ran.json().as_array().unwrap().iter().map(|file| file["status"].clone()).collect();
    assert_eq!(statuses, ["limit", "unreadable", "correct", "wrong", "unreadable"]);
}

#[test]
fn an_exercise_has_the_layout_of_its_solution() {
    for flags in ["tree", "tree --semantics env --width 200"] {
        let (solution, exercise) =
            (run(flags, DOUBLE).out, run(&format!("{flags} --blank all --share 0.5"), DOUBLE).out);
        assert_eq!(solution.chars().count(), exercise.chars().count(), "{exercise}");
        assert!(exercise.contains('_') && solution.chars().zip(exercise.chars()).all(|(a, b)| a == b || b == '_'));
    }
}

#[test]
fn blanks_are_seeded_and_reported() {
    let exercise = |seed: u32| run(&format!("trace --blank terms --share 25% --seed {seed}"), FACT).out;
    assert_eq!(exercise(1), exercise(1));
    assert_ne!(exercise(1), exercise(2));
    let steps = run("trace --format json", FACT).json()["steps"].as_array().unwrap().len();
    assert_eq!(faults("", &exercise(1)).matches("unanswered").count(), steps.div_ceil(4));
    for flags in [
        "trace --blank all",
        "trace --blank rules --ascii",
        "tree --layout outline --blank results,rules --share 0.5",
        "type --layout outline --blank all",
    ] {
        let found = faults("", &run(flags, FACT).out);
        assert!(found.split(", ").all(|fault| fault.ends_with("unanswered")), "{flags}: {found}");
    }
    for flags in [
        "trace --blank terms",
        "tree --blank all",
        "trace --blank all --format latex",
        "tree --blank all --format latex",
    ] {
        let shown = run(flags, "(\\x. x + x) (111 * 7)").out;
        assert!(shown.contains("111") && !shown.contains("777") && !shown.contains("1554"), "{flags}: {shown}");
    }
}

#[test]
fn a_written_context_holds_types() {
    for work in ["- {a ↦ int list} ⊢ a : int list", "- {a ↦ int * int} ⊢ a : int * int", "- {y ↦ α} ⊢ y : α"]
    {
        assert_eq!(common::run("check --lang ml", work).code, 0, "{work}");
    }
    assert_eq!(common::run("check --lang ml", "- {a ↦ int} ⊢ a : bool").code, 1);
    let declared = common::run("type --lang ml --layout outline", "exception E;; fun x -> raise E");
    assert_eq!(common::run("check --lang ml", &declared.out).code, 0);
}

#[test]
fn a_fault_in_the_program_is_at_no_line_of_the_work() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("set.fun"), "(1 + 2) *").unwrap();
    let ran = common::steptree_in(folder.path(), &["check", "--program", "set.fun", "-f", "json", "-"], b"1 + 2 -> 3");
    assert!(ran.code == 2 && ran.err.contains("set.fun:1:"), "{}", ran.transcript());
    assert!(ran.json()["line"].is_null() && ran.json()["status"] == "unreadable");
}
