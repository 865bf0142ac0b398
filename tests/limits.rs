//! Endless and deep programs: each ends with a message that names its limit, and none overflows the stack.

mod common;

use common::{Rules, run};

const STYLES: [&str; 4] = ["--via big", "--via small", "--via big --semantics env", "--via small --semantics env"];

#[test]
fn each_limit_names_its_flag() {
    for (flags, program, flag) in [
        ("--max-steps 500", "let rec up n = up (n + 1) in up 0", "--max-steps"),
        ("--max-depth 500", "let rec up n = 1 + up (n + 1) in up 0", "--max-depth"),
        ("--max-size 5000", "let rec grow p = grow (p, p) in grow 0", "--max-size"),
        ("--max-digits 500", "let rec big n = big (n * n) in big 2", "--max-digits"),
        (
            "--max-steps 0 --max-depth 0 --max-memory 0 --max-seconds 1",
            "let rec up n = up (n + 1) in up 0",
            "--max-seconds",
        ),
        ("--max-steps 0 --max-depth 0 --max-memory 100", "let rec up n = 1 + up (n + 1) in up 0", "--max-memory"),
    ] {
        for style in &STYLES[..if flag == "--max-seconds" { 2 } else { 4 }] {
            let ran = run(&format!("eval {style} {flags}"), program);
            assert!(ran.code == 3 && ran.err.contains(flag), "{style} {flags}: {}", ran.transcript());
        }
    }
}

#[test]
fn a_tree_of_90_000_nodes_fits_in_about_250_mib() {
    for flags in ["", "--format latex", "--semantics env", "--semantics env --format latex"] {
        // Each call is nine nodes. The limit leaves a twentieth for differences between machines.
        let ran = run(
            &format!("tree --max-steps 0 --max-seconds 0 --max-memory 262 {flags}"),
            "let rec down n = if n == 0 then 0 else down (n - 1) in down 10000",
        );
        assert!(ran.code == 0 && ran.out.matches("E-App").count() > 10_000, "{flags}: {}", ran.err);
    }
}

#[test]
fn a_growing_trace_does_not_flood_the_terminal() {
    let ran = run(
        "trace --max-steps 1000 --max-output 1 --max-seconds 0",
        &format!("let rec up n = {}up (n + 1) in up 0", "123456789012345678 + ".repeat(3)),
    );
    assert!(ran.code == 3 && ran.err.contains("--max-output") && ran.out.len() <= 1 << 20, "{}", ran.err);
}

#[test]
fn deep_programs_run_in_every_style() {
    let nested_ifs = (0..60).fold("true".to_string(), |inner, _| format!("if ({inner}) then false else true"));
    for (program, result) in [
        ("let rec sum n = if n == 0 then 0 else n + sum (n - 1) in sum 20000".to_string(), "200010000"),
        (vec!["1"; 20_000].join(" + "), "20000"),
        (format!("{}1{}", "(".repeat(1000), ")".repeat(1000)), "1"),
        (nested_ifs, "true"),
    ] {
        for style in STYLES {
            assert_eq!(
                run(&format!("eval {style} --max-seconds 0"), &program).transcript(),
                format!("{result}\n[exit 0]")
            );
        }
    }
}

#[test]
fn a_call_may_have_very_many_operands() {
    for style in STYLES {
        let ran =
            run(&format!("eval --lang funclang {style} --max-seconds 0"), &format!("(+ {})", "1 ".repeat(20_000)));
        assert_eq!(ran.transcript(), "20000\n[exit 0]");
    }
}

#[test]
fn a_deep_result_is_compared_printed_and_dropped() {
    let ran = run("eval --max-seconds 0", "let rec nest n = if n == 0 then 0 else (nest (n - 1), 1) in nest 30000");
    assert_eq!(ran.out, format!("{}0{}\n", "(".repeat(30_000), ", 1)".repeat(30_000)));
}

#[test]
fn text_past_a_fixed_limit_is_refused() {
    let ran = run("eval", &"(".repeat(200_000));
    assert!(ran.code == 2 && ran.err.contains("nested more than") && ran.err.len() < 1000, "{}", ran.err);
    let ran = run("eval", &" ".repeat(5 << 20));
    assert!(ran.code == 2 && ran.err.contains("larger than 4 MiB"), "{}", ran.err);
}

#[test]
fn a_rule_file_that_never_ends_hits_a_limit() {
    let rules = "numbers n\nsyntax e\n  n\njudgment eval = \"e ==> n\"  output n\ntree with eval\n\
        define up(n) = up(n + 1)\n\nn' = up(n)\n--- Up\nn ==> n'\n";
    let ran = Rules::new(rules).run("eval --max-depth 5000", "1");
    assert!(ran.code == 3 && ran.err.contains("--max-depth"), "{}", ran.transcript());
}

#[test]
fn a_limit_in_showing_the_result_does_not_make_a_trace_wrong() {
    let rules = common::Rules::new("use fun\ndefine sq(n) = sq(n * n + 2)\nresult e as sq(1)\n");
    let marked = rules.run("check --require-value --format json", "1 + 2\n--> 3\n");
    assert_eq!((marked.code, &marked.json()["status"]), (3, &"limit".into()));
    let loose = rules.run("check --format json", "1 + 2\n--> 3\n").json();
    assert!(loose["valid"] == true && loose["reaches_value"].is_null(), "{loose}");
}

#[test]
fn a_run_that_reaches_a_limit_is_no_case_of_a_property() {
    let rules = common::Rules::new("use fun\ndefine sq(n) = sq(n * n + 2)\nstart step with e as sq(1)\n");
    let report = rules.about("test --programs 20 --semantics subst --format json").json();
    let cases = |name: &str| {
        report["properties"].as_array().unwrap().iter().find(|own| own["name"] == name).unwrap()["cases"].clone()
    };
    assert_eq!([cases("determinism"), cases("styles"), cases("printing")], [0, 0, 20]);
}
