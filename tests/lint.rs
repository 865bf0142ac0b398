//! Each fault that `steptree lint` knows, planted in a small language.

mod common;

use std::path::Path;

use common::{Ran, steptree, steptree_in};

const SOUND: &str = r#"numbers n

syntax e
  n
  Add = "e1 + e2"  left 60

subset v of e = n

judgment step = "e --> e'"  output e'  until v
trace with step

e1 --> e1'
-------------------- Add-L
e1 + e2 --> e1' + e2

e2 --> e2'
------------------ Add-R
v + e2 --> v + e2'

n = n1 + n2
------------- Add
n1 + n2 --> n
"#;

fn lint(text: &str, command: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("mine.rules"), text).unwrap();
    std::fs::write(folder.path().join("other.rules"), "use mine\n").unwrap();
    steptree_in(folder.path(), &command.split(' ').chain(["--lang", "mine.rules"]).collect::<Vec<_>>(), b"1")
}

fn with(more: &str) -> String {
    format!("{SOUND}\n{more}\n")
}

fn changed(right: &str, wrong: &str) -> String {
    assert!(SOUND.contains(right));
    SOUND.replacen(right, wrong, 1)
}

/// Each file has one fault, with a place, the given cause, and a hint.
fn transcripts(code: i32, cases: &[(String, &str)]) -> String {
    let transcript = |(text, cause): &(String, &str)| {
        let ran = lint(text, "lint");
        let is_whole = [*cause, "--> mine.rules:", "\nhint: ", ": 1 fault"].iter().all(|part| ran.out.contains(part));
        assert!(ran.code == code && is_whole, "wanted `{cause}` in:\n{}", ran.transcript());
        let loaded = lint(text, "trace -");
        assert_eq!(loaded.code == 2 && loaded.err.contains(cause), code == 2, "{}", loaded.transcript());
        ran.out
    };
    cases.iter().map(transcript).collect::<Vec<_>>().join("\n")
}

#[test]
fn errors_are_reported_by_lint_and_at_load_time() {
    transcripts(
        2,
        &[
            (with("syntax t\n  e\n\nsyntax e\n  t"), "consumes nothing"),
            (with("syntax e\n  Same = \"e\""), "consumes nothing"),
            (with("syntax e\n  Wrap = \"t\"\nsyntax t\n  Back = \"e\""), "consumes nothing"),
            (changed("n1 + n2 --> n", "n1 + n2 => n"), "the judgments are written"),
            (changed("  left 60", ""), "`(a + b) + c` or `a + (b + c)`"),
            (changed("Add-R", "Add-L"), "the rule Add-L is defined twice"),
            (with("syntax e\n  Add = \"e1 & e2\"  left 60"), "`Add` is defined twice"),
            (changed("n = n1 + n2", "n = n1 + n3"), "`n3` is used before anything binds it"),
            (changed("e1' + e2", "ee1' + e2"), "ee1'"),
            (changed("with step", "with stpe"), "did you mean `step`?"),
            (with("names x\n\n--- Put\ne1 + e2 --> e1[`x` |-> e2]"), "declares no binder"),
            (with("use other"), "in a cycle"),
        ],
    );
}

#[test]
fn warnings_have_a_place_a_cause_and_a_hint() {
    let big = "judgment eval = \"e ==> v\"  output v";
    let sum = "n = n1 + n2\n---";
    let shown = transcripts(
        1,
        &[
            (with("syntax e\n  Neg = \"neg e\"  left 90"), "no rule of `step` handles Neg"),
            (with(&format!("{big}\n\n--- Any\nv ==> v\n\n--- Zero\n0 ==> 1")), "Any always applies first"),
            (
                with(&format!("{big}\n\n{sum} Sum\nn1 + n2 ==> n\n\n{sum} Again\nn1 + n2 ==> n")),
                "Sum always applies first",
            ),
            (with("--- Value\nn --> n + 0"), "always a value"),
            (with("v --> e\n--- Inside\nv + e2 --> e + e2"), "a value takes no step"),
            (with(&format!("{big}\n\ne1 ==> v\n--- Jump\ne1 + e2 --> v")), "no rule of `eval` concludes"),
            (with("subset w of e =\n\n--- Empty\nw + e --> e"), "nothing is a `w`"),
            (with("n1 < n1\n--- Less\nn1 + e --> e"), "compares something with itself"),
            (with("e1 + e2 --> e\n--- Round\ne1 + e2 --> e"), "a premise of Round is its own conclusion"),
            (changed("e1' + e2", "e1 + e2"), "finds `e1'` and never uses it"),
            (changed("n2 --> n\n", "n2 --> n1\n"), "finds `n` and never uses it"),
            (with("syntax e\n  Plus = \"e1 + e2\"  left 60\n\nsubset v = Plus"), "Plus is written exactly as Add is"),
            (changed("trace with step", ""), "nothing says which judgment runs"),
        ],
    );
    insta::assert_snapshot!(shown);
}

#[test]
fn a_fault_under_one_option_is_found_and_says_which() {
    let text = with("option mode = plain | odd\n\nwhen mode = odd\n  syntax e\n    Neg = \"neg e\"  left 90");
    let ran = lint(&text, "lint");
    assert!(ran.code == 1 && ran.out.contains("note: only when mode = odd"), "{}", ran.transcript());
    assert_eq!(lint(&text, "lint --set mode=plain").code, 0);
    assert_eq!(lint(&text, "lint --set mode=other").code, 2);
    let finding = &lint(&text, "lint --format json").json()["findings"][0];
    assert_eq!((&finding["severity"], &finding["places"][0]["line"]), (&"warning".into(), &28.into()));
}

#[test]
fn a_rule_that_only_some_options_need_is_no_fault() {
    let text =
        with("option mode = plain | odd\nsubset w of e =\n\nwhen mode = odd\n  subset w = 0\n\n--- Skip\nw + e --> e");
    assert_eq!(lint(&text, "lint").out, "mine.rules: no faults under 2 combinations of options\n");
}

#[test]
fn a_small_step_that_graph_takes_is_not_dead() {
    let text = with("--- Left\nn1 + n2 --> n1\n\n--- Right\nn1 + n2 --> n2");
    assert_eq!(lint(&text, "lint").out, "mine.rules: no faults\n");
    let graph = lint(&text, "graph -e 1+2");
    assert!(graph.out.contains("Right"), "{}", graph.transcript());
}

#[test]
fn a_relation_may_overlap_and_build_on_its_own_answers() {
    let relation = "relation near = \"e ~> e'\"  output e'\n\n--- Same\ne ~> e\n\n--- Part\ne1 + e2 ~> e1";
    let text = with(&format!("{relation}\n\ne1 ~> e2   e2 ~> e3\n--- Chain\ne1 ~> e3"));
    assert_eq!(lint(&text, "lint").out, "mine.rules: no faults\n");
    transcripts(1, &[(with(&format!("{relation}\n\ne1 ~> e2\n--- Idle\ne1 ~> e2")), "derives nothing new")]);
}

#[test]
fn a_rule_may_ask_that_a_term_is_outside_an_empty_subset() {
    assert_eq!(lint(&with("subset w of e =\n\ne1 != w\n--- Skip\ne1 + e2 --> e2"), "lint").code, 0);
}

#[test]
fn a_circular_context_is_found_under_any_option() {
    let ran = lint(&with("option mode = fine | broken\n\nwhen mode = broken\n  context E of e = [] | E"), "lint");
    assert_ne!(ran.code, 0);
    assert!(ran.transcript().contains("the context `E` is among its own alternatives"), "{}", ran.transcript());
}

#[test]
fn a_forgotten_binds_is_found() {
    let syntax =
        "names x, y\n\nsyntax e\n  x\n  Both = \"both x y e\"  binds x in e\n\n--- Put\nboth x y e --> e[y |-> 0]";
    transcripts(1, &[(with(syntax), "substitutes for `y` in `e`, where Both does not bind it")]);
}

#[test]
fn every_bundled_language_is_clean() {
    let rules = Path::new(env!("CARGO_MANIFEST_DIR")).join("rules");
    let files = [rules.clone(), rules.join("examples")].into_iter().flat_map(|folder| folder.read_dir().unwrap());
    let files: Vec<_> = files.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect();
    assert!(files.len() > 10);
    for file in files {
        let ran = steptree(&["lint", file.to_str().unwrap()], b"");
        assert_eq!(ran.code, 0, "{}", ran.transcript());
    }
}
