use serde_json::Value;

use crate::common::{Ran, steptree_in};

struct Class(tempfile::TempDir);

impl Class {
    fn new(assignment: &str) -> Class {
        let class = Class(tempfile::tempdir().unwrap());
        class.write("a.toml", assignment);
        class
    }

    fn question(answer: &str, program: &str, more: &str) -> Class {
        Class::new(&format!(
            "[[question]]\nname = 'q'\nanswer = '{answer}'\npoints = 60\nprogram = '''{program}'''\n{more}"
        ))
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    fn run(&self, flags: &str, input: &str) -> Ran {
        steptree_in(self.0.path(), &flags.split(' ').collect::<Vec<_>>(), input.as_bytes())
    }

    fn marks(&self, work: &str) -> Value {
        self.run("check --assignment a.toml --format json -", work).json()
    }

    #[track_caller]
    fn assert_scores(&self, cases: &[(&str, u64)]) {
        for (work, score) in cases {
            let marks = self.marks(work);
            assert_eq!(marks["score"], *score, "{work}\n{marks}");
        }
    }
}

const BOOLEANS: &str = "let yes = \\a b -> a\neval one :\n  yes p q\n  =b> p\neval two :\n  yes b a\n  =b> b\n";

#[test]
fn the_solution_earns_everything_and_the_sheet_nothing() {
    for (answer, program, more) in [
        ("trace", "let rec f n = if n == 0 then 1 else f (n - 1) in f 1", "rules = true"),
        ("trace", "let r = ref 1 in r := 2; !r / 0", "text = 'The answer is 3, or is it?'"),
        ("trace", r"(\x. x + x) (1 + true)", "strategy = 'need'"),
        ("trace", "let sq x = x * x;; sq 2 = 4", "lang = 'ml'"),
        ("tree", "let x = 1 in x + 1", "semantics = 'env'\nrules = true"),
        ("tree", "1 + true", ""),
        ("tree", "S(Z) plus Z is S(Z)", "lang = 'copl/nat'"),
        ("tree", "|- 1 + 2 evalto ?", "lang = 'copl/evalrefml3'"),
        ("tree", "type t = {mutable a : int};; {a = 1}", "lang = 'ml'"),
        ("type", r"\f. f 1", ""),
        ("type", "let id x = x in id 1", "lang = 'ml'"),
        ("elsa", BOOLEANS, ""),
    ] {
        let class = Class::question(answer, program, more);
        let (sheet, solution) = (class.run("assign a.toml", ""), class.run("assign a.toml --solution", ""));
        assert_eq!((sheet.code, solution.code), (0, 0), "{program}: {}{}", sheet.err, solution.err);
        class.assert_scores(&[(&sheet.out, 0), (&solution.out, 60), ("", 0)]);
    }
}

#[test]
fn a_trace_earns_the_steps_that_it_needs() {
    Class::question("trace", "1 + 2 + 3 + 4 + 5", "").assert_scores(&[
        ("1 + 2 + 3 + 4 + 5 = 3 + 3 + 4 + 5 = 6 + 4 + 5 = 10 + 5 = 15", 60),
        ("1 + 2 + 3 + 4 + 5 -> 3 + 3 + 4 + 5 -> 6 + 4 + 5", 30),
        ("1 + 2 + 3 + 4 + 5 -> 4 + 3 + 4 + 5 -> 7 + 4 + 5 -> 11 + 5 -> 16", 45),
        ("1 + 2 + 3 + 4 + 5 -> 4 + 3 + 4 + 5 -> 7 + 4 + 5 -> 12 + 5 -> 17", 30),
        ("1 + 2 + 3 + 4 + 5 -> 6 + 4 + 5 -> 10 + 5 -> 15", 30),
        ("1 + 2 + 3 + 4 + 5\n-> ___\n-> 6 + 4 + 5\n-> 10 + 5\n-> 15", 45),
        ("1 + 2 + 3 + 4 + 5\n-> 3 + 3 + 4 + 5\n-> 6 + 4 + 5\n-> 10 + 5\n-> 15\nThe answer is 16.", 45),
        // An easier program, a repeated step, and the result alone.
        ("1 + 2 + 3 + 4 + 5 -> 0 + 0 + 0 + 0 -> 0 + 0 + 0 -> 0 + 0 -> 0", 0),
        ("1 + 2 + 3 + 4 + 5 -> 3 + 3 + 4 + 5 -> 1 + 2 + 3 + 4 + 5 -> 3 + 3 + 4 + 5", 15),
        ("1 + 2 + 3 + 4 + 5 ->* 15 ->* 15 ->* 15", 0),
        ("-> 3 + 3 + 4 + 5\n-> 6 + 4 + 5\n-> 10 + 5\n-> 15", 0),
    ]);
    Class::question("trace", "1 + 2 + 3", "rules = true").assert_scores(&[
        ("1 + 2 + 3\n-> 3 + 3 | Op-L\n-> 6 | Add", 30),
        ("1 + 2 + 3\n-> 3 + 3 | Add, in Op-L\n-> 6 | Add", 60),
    ]);
}

#[test]
fn a_derivation_earns_the_inferences_that_it_needs() {
    Class::question("tree", "1 + 2", "").assert_scores(&[
        ("1 ⇓ 1  2 ⇓ 2\n------------\n1 + 2 ⇓ 3", 60),
        ("- 1 + 2 ⇓ 4\n  - 1 ⇓ 1\n  - 2 ⇓ 2", 40),
        ("- 1 + 2 ⇓ 3", 0),
        ("- 1 + 2 ⇓ 3\n  │ ⋮ (premises not shown)", 0),
        ("- 1 + 2 ⇓ 3\n  - 7 ⇓ 7\n  - 7 ⇓ 7", 0),
        ("- 1 + 2 ⇓ 3\n  - 1 ⇓ 1\n  - 1 ⇓ 1", 20),
        ("- 1 + 2 ⟶ 3", 0),
    ]);
    Class::question("tree", "1 + true", "").assert_scores(&[("- 1 + true ⇓ ?", 20)]);
}

#[test]
fn an_elsa_block_must_be_the_one_that_was_set() {
    let one = "eval one :\n  yes p q\n  =d> (\\a b -> a) p q\n  =b> (\\b -> p) q\n  =b> p\n";
    let yes = "let yes = \\a b -> a\n";
    let class = Class::question("elsa", BOOLEANS, "");
    class.assert_scores(&[
        (&format!("{yes}{one}"), 30),
        (&format!("{yes}eval one :\n  yes p q\n  =~> p"), 0),
        (&format!("{yes}conf one :\n  yes p q"), 0),
        (&format!("{yes}let p = yes\n{one}"), 0),
        ("let yes = \\a -> \\b -> b\neval one :\n  yes p q\n  =d> (\\a b -> b) p q", 0),
    ]);
    class.write("template.lc", BOOLEANS);
    assert_eq!(class.run("check --program template.lc -", yes).code, 1);
}

#[test]
fn a_class_becomes_a_spreadsheet_whatever_it_hands_in() {
    let question = |name: &str| format!("[[question]]\nname = '{name}'\nanswer = 'trace'\nprogram = '1 + 2'\n");
    let class = Class::new(&(question("one") + &question("two")));
    class.write("in/-a,b.txt", "## one\n1 + 2 -> 3\n## Two (1 point)\n1 + 2 -> 3");
    class.write("in/huge.txt", &format!("## one\n1 + 2 {}\n## two\n1 + 2 -> 3", "-> 3 ".repeat(100_000)));
    class.write("in/loop.txt", "## one\n1 + 2 -> (\\x. x x x) (\\x. x x x) ->* 3\n## too\n1 + 2 -> 3");
    class.write("in/twice.txt", "## one\n1 + 2 -> 3\n## one\n1 + 2 -> 4");
    let ran = steptree_in(
        &class.0.path().join("in"),
        &["check", "--assignment", "../a.toml", "-f", "csv", "--", "-a,b.txt", "huge.txt", "loop.txt", "twice.txt"],
        b"",
    );
    let starts = [
        "file,one,two,score,out_of,review,feedback",
        "\"'-a,b.txt\",1,1,2,2,,",
        "huge.txt,0,1,1,2,one,",
        "loop.txt,0,0,0,2,two,",
        "twice.txt,0,0,0,2,,",
    ];
    assert!(
        ran.out.lines().count() == 5 && ran.out.lines().zip(starts).all(|(row, start)| row.starts_with(start)),
        "{}",
        ran.out
    );
    assert_eq!(class.run("check --assignment a.toml in -f gradescope", "").code, 2);
    let results = class.run("check --assignment a.toml in/huge.txt -f gradescope", "").json();
    assert_eq!((&results["score"], &results["tests"][1]["status"]), (&1.into(), &"passed".into()));
}

#[test]
fn a_faulty_assignment_gets_its_line_and_cause() {
    for (program, more, line, words) in [
        ("1 + 2", "point = 3", 6, "did you mean `points`"),
        ("1 + 2", "rules = 'yes'", 6, "true or false"),
        ("1 + 2", "strategy = 'lazy'", 6, "lazy"),
        ("1 + 2", "lang = 'cobol'", 6, "cobol"),
        ("1 + 2", "file = 'x.fun'", 6, "not both"),
        ("1 + 2", "text = \"\\x\"", 6, "not TOML"),
        ("1 + ", "", 5, "expected"),
        ("1", "", 5, "takes no step"),
        (r"(\x. x x) (\x. x x)", "", 5, "never ends"),
    ] {
        let ran = Class::question("trace", program, more).run("assign a.toml", "");
        assert!(
            ran.code == 2 && ran.err.contains(&format!("a.toml:{line}:")) && ran.err.contains(words),
            "{}",
            ran.err
        );
    }
}

#[test]
fn a_typing_must_be_the_most_general() {
    Class::question("type", r"\x. x", "").assert_scores(&[
        ("- |- \\x. x : b -> b\n  - x : b |- x : b", 60),
        ("- |- \\x. x : Int -> Int\n  - x : Int |- x : Int", 30),
        ("- |- \\x. x : (a -> b) -> a -> b\n  - x : a -> b |- x : a -> b", 30),
    ]);
}

#[test]
fn text_that_hides_the_program_is_left_for_review() {
    let class = Class::question("trace", "1 + 2", "");
    for work in ["We use -> for a step.\n1 + 2 -> 3", "| term | rule |\n|------|------|\n| 1 + 2 | |\n| 3 | Add |"] {
        assert_eq!(class.marks(work)["questions"][0]["status"], "unreadable", "{work}");
    }
}

#[test]
fn elsa_work_may_have_a_name_and_fences() {
    let class = Class::question("elsa", "eval one :\n  (\\a b -> a) p q\n  =b> p\n", "");
    class.assert_scores(&[("Name: A\n```\neval one :\n (\\a b -> a) p q\n =b> (\\b -> p) q\n =b> p\n```\n", 60)]);
    let sheet = class.run("assign a.toml", "").out;
    assert_eq!(class.marks(&sheet)["questions"][0]["status"], "unanswered");
}
