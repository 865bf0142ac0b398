//! Warnings and advice, and the notations that students type.

mod common;

use common::{Rules, run, steptree};

#[test]
fn a_misread_program_gets_a_warning_and_its_result() {
    for (lang, program, result, words) in [
        ("fun", "head [4; 5]", "5", "separate a list's items with `,`"),
        ("lambda", r"(\ab. b) p", "b", "write `λa b.`"),
        ("lambda", r"\f. \x. fx", "λf. λx. fx", "write `f x`"),
        ("minijs", "function f() { return 1; 2 } f()", "2", "does not leave the function"),
        ("fbae", "bind g = lambda k in k * 2 in bind k = 3 in g k-1", "5", "write `(k-1)`"),
        ("minijs", "var n = 3; --n", "3", "two minus signs"),
        ("lambda --set names=letters", r"(\K x. Kx) a b", "Kx", "write `K x`"),
        ("ml", "List.length [1, 2]", "1", "separate a list's items with `;`"),
    ] {
        let ran = run(&format!("eval --lang {lang}"), program);
        assert_eq!((ran.code, ran.out.trim()), (0, result));
        assert!(
            ran.err.starts_with("warning: ") && ran.err.contains("<stdin>:1:") && ran.err.contains(words),
            "{}",
            ran.err
        );
    }
}

#[test]
fn the_samples_get_no_warning() {
    for folder in ["fun", "lambda", "nano", "flang", "funclang", "fbae", "minijs", "ml"] {
        for sample in std::fs::read_dir(format!("samples/{folder}")).unwrap() {
            let ran = steptree(&["eval", "--max-steps", "500", sample.unwrap().path().to_str().unwrap()], b"");
            assert!(!ran.err.contains("warning"), "{}", ran.err);
        }
    }
}

#[test]
fn a_refusal_says_what_to_write() {
    for (lang, program, words) in [
        ("fun", "let go n = go n in go 1", "write `let rec go`"),
        ("fun", "let l = [1] in l = []", "write `null l`"),
        ("fun", "9 mod 4", "written `%`"),
        ("fun", r"(\f. f) snd", "keywords, not values"),
        ("fun", "let x = 1", "needs `in`"),
        ("fun", "1 + [2, (3]", "<stdin>:1:9"),
        ("minijs", "total = 1; total", "var total = mutable 1;"),
        ("nano", "1 :: []", "one colon"),
        ("nano", "true", "`True`"),
        ("flang", "{f 1}", "{call f 1}"),
        ("funclang", "(let (x 1) x)", "brackets of its own"),
        ("fbae", "if 1 then 2 else 3", "if=numeric"),
        ("ml", "2.5", "no floats"),
        ("ml", "'c'", "no characters"),
        ("ml", "[|1|]", "no arrays"),
        ("ml", "Array.make 1 0", "no arrays"),
        ("ml", "String.length", "no modules"),
        ("ml", "object end", "no objects"),
        ("ml", "let f ~x = x", "no labelled"),
    ] {
        let ran = run(&format!("eval --lang {lang}"), program);
        assert!(ran.code != 0 && ran.err.contains(words), "{program}: {}", ran.err);
    }
}

#[test]
fn another_language_is_offered_only_if_the_program_runs_there() {
    assert!(run("eval", "match 1 with n -> n").err.contains("try --lang ml"));
    assert!(!run("eval", "1 then 2").err.contains("--lang"));
    assert!(!run("eval", "match y with n -> n").err.contains("--lang"));
}

/// Those files are read only when needed, so a fault in one would otherwise be silent.
#[test]
fn the_bundled_advice_is_well_formed() {
    for lang in ["fun", "lambda", "nano", "flang", "funclang", "fbae", "minijs", "ml"] {
        let own = steptree(&["export", &format!("advice/{lang}")], b"").out;
        let options = "option names = words | letters\noption if = boolean";
        let loaded = Rules::new(&format!("use {lang}\n{options}\n{own}")).about("rules");
        assert_eq!(loaded.code, 0, "{lang}: {}", loaded.err);
    }
}

#[test]
fn a_faulty_declaration_is_refused_at_its_place() {
    for (declaration, words) in [
        ("warn \"e1 + e2\"", "expected `spaced`, `in`, `where` or `says`"),
        ("advise on Ad says \"no\"", "there is no rule `Ad`"),
        ("warn \"x\" where y ∈ bound says \"no\"", "expected a set of names"),
    ] {
        let refused = Rules::new(&format!("use fun\n{declaration}\n")).run("eval", "1");
        assert!(
            refused.code == 2 && refused.err.contains(words) && refused.err.contains("own.rules:2:"),
            "{}",
            refused.err
        );
    }
}

#[test]
fn a_definition_ends_with_its_line_unless_the_next_is_indented() {
    let program = "K = \\x y.\n  x\nI = (\\x.\nx)\nK I a b";
    assert_eq!(run("eval --lang lambda", program).out, "b\n");
}

#[test]
fn a_file_that_extends_a_language_keeps_the_new_words_for_itself() {
    let own = "use lambda\noption eta = on\nsyntax e\n  n\nsubset v = n\n\n--- Num\nn ⇓ n\n";
    assert!(Rules::new(own).eval("", r"(\x. x) 2").starts_with("2"));
    assert_eq!(Rules::new("use fbae\ndefine app(n) = n\n").eval("", "1"), "1");
}

#[test]
fn advice_keeps_quiet_about_another_fault() {
    for (lang, program) in [
        ("fun", "let x = 5 in let x = x + z in x"),
        ("minijs", "var x = y; x"),
        ("minijs", "var x = 1; var y = x + true; y"),
        ("ml", "[1, true; 2, false]"),
    ] {
        let ran = run(&format!("eval --lang {lang}"), program);
        assert!(!ran.err.contains("hint"), "{program}: {}", ran.err);
    }
}
