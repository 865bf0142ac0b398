//! Files going in and out: encodings, look-alike characters, edited rules, and output that must not be damaged.

mod common;

use std::fs;

use common::{run, steptree, steptree_in};

/// The text as editors save it and as slides paste it.
fn forms(clean: &str) -> Vec<(String, Vec<u8>)> {
    let utf16 = |text: &str, to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect();
    let marked = format!("\u{feff}{clean}");
    let mut forms: Vec<(String, Vec<u8>)> = vec![
        ("UTF-8 with a mark".into(), marked.clone().into_bytes()),
        ("UTF-16LE".into(), utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE".into(), utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE with no mark".into(), utf16(clean, u16::to_le_bytes)),
        ("Windows-1252".into(), clean.chars().map(|character| u8::try_from(character).unwrap()).collect()),
    ];
    #[rustfmt::skip]
    let changes = [
        ("\n", "\r\n"), ("\n", "\r"), (" ", "\u{a0}"), (" ", "\u{200b} "), (" - ", " − "), (" - ", " – "), ("*", "×"),
        (" -> ", " → "), ("<=", "≤"), ("'", "’"), ("'", "′"), ("\\", "λ"), ("\\", "𝜆"), ("1 ", "1\u{2009}"),
    ];
    forms.extend(changes.map(|(old, new)| (format!("{old:?} as {new:?}"), clean.replace(old, new).into_bytes())));
    forms
}

#[test]
fn a_program_means_the_same_in_every_form() {
    let clean = "-- déjà vu\nlet größe' = \\n -> n * 3 - 1 in\n\tif 1 <= 2 then größe' 4 else 0\n";
    for (form, bytes) in forms(clean) {
        assert_eq!(steptree(&["eval", "-"], &bytes).transcript(), "11\n[exit 0]", "{form}");
    }
    assert_eq!(run("eval", "let x₁ = 1 in let caf\u{e9} = 2 in x₁ + cafe\u{301}").out, "3\n");
}

#[test]
fn a_rule_file_means_the_same_in_every_form() {
    let clean = "# règles\nnumbers n\nsyntax e\n  n\n  Mix = \"e1 * e2\"  left 10\njudgment eval = \"e ==> n\"  output n\n\
        tree with eval\n\n--- Num\nn ==> n\n\ne1 ==> n1   e2 ==> n'   n1 <= n'   n = n1 * n' - 1\n--- Mix\ne1 * e2 ==> n\n";
    let folder = tempfile::tempdir().unwrap();
    let curly = clean.replace(" \"", " “").replace("\" ", "” ").into_bytes();
    for (form, bytes) in forms(clean).into_iter().chain([("curly quotes".into(), curly)]) {
        fs::write(folder.path().join("mix.rules"), bytes).unwrap();
        let ran = steptree_in(folder.path(), &["eval", "--lang", "mix.rules", "-e", "2 * 3"], b"");
        assert_eq!(ran.transcript(), "5\n[exit 0]", "{form}");
    }
}

#[test]
fn a_trace_to_check_means_the_same_in_every_form() {
    let clean = "(\\n' -> n' - 1) (2 * 3)\n-> (\\m. m - 1) 6\n-> 6 - 1\n-> 4\n";
    for (form, bytes) in forms(clean) {
        assert_eq!(steptree(&["check", "--format", "json", "-"], &bytes).json()["line"], 4, "{form}");
    }
}

#[test]
fn a_stray_byte_leaves_the_rest_of_a_file_utf8() {
    assert_eq!(steptree(&["eval", "-"], b"(\xce\xbbx. x) 1 -- caf\xe9\n").transcript(), "1\n[exit 0]");
    let string = |bytes: &[u8]| steptree(&["eval", "--lang", "funclang", "-"], bytes).out;
    assert_eq!(string(b"\"\xce\xbb caf\xe9\""), "\"λ café\"\n");
    assert_eq!(string(b"\"d\xe9j\xe0 gro\xdf\x92\""), "\"déjà groß’\"\n", "one chance pair does not make UTF-8");
}

#[test]
fn text_in_a_string_is_left_alone() {
    assert_eq!(run("eval --lang funclang", "(car (list “a − b × c’ λ”))").out, "\"a − b × c’ λ\"\n");
}

#[test]
fn an_unclear_character_is_named_and_never_sent_raw() {
    assert!(run("eval", "3 — 1").err.contains("em dash"));
    for (flags, program) in
        [("eval", "1 + \x1b[2J"), ("eval", "1 + -- \x1b[2J\n"), ("trace --lang funclang", "\"\x1b[2J\"")]
    {
        let ran = run(flags, program);
        assert!(ran.code == 2 && !ran.transcript().contains('\x1b'), "{:?}", ran.transcript());
    }
}

#[test]
fn editing_a_copied_rule_changes_trace_tree_and_sheet() {
    let folder = tempfile::tempdir().unwrap();
    let inside = |args: &[&str]| steptree_in(folder.path(), args, b"");
    assert_eq!(inside(&["export", "--all", "copy"]).code, 0);
    let numbers = folder.path().join("copy/shared/numbers.rules");
    fs::write(&numbers, fs::read_to_string(&numbers).unwrap().replace("n = n1 + n2", "n = n1 + n2 + 100")).unwrap();
    assert!(inside(&["trace", "--lang", "copy/fun.rules", "-e", "1 + 2"]).out.contains("value 103"));
    assert!(inside(&["tree", "--lang", "copy/fun.rules", "-e", "1 + 2"]).out.contains("1 + 2 ⇓ 103"));
    assert!(inside(&["rules", "--lang", "copy/fun.rules"]).out.contains("n₁ + n₂ + 100"));
    assert_eq!(inside(&["export", "--all", "copy"]).code, 2, "an export must not replace the edits");
}

#[test]
fn a_failed_run_leaves_the_output_file_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.json");
    let trace = |program: &str| steptree_in(folder.path(), &["trace", "-o", "out.json", "-e", program], b"").code;
    assert_eq!(trace("1 + 2"), 0);
    let good = fs::read_to_string(&path).unwrap();
    assert!(good.starts_with("{\"outcome\":\"value\""), "the extension picks the format: {good}");
    for (program, code) in [("1 +", 2), ("let rec up n = up (n + 1) in up 0", 3)] {
        assert_eq!(trace(program), code);
        assert_eq!(fs::read_to_string(&path).unwrap(), good);
    }
    assert_eq!(steptree_in(folder.path(), &["eval", "out.json", "-o", "out.json"], b"").code, 2);
    assert_eq!(fs::read_to_string(&path).unwrap(), good);
}

#[test]
fn the_samples_do_what_their_comments_suggest() {
    let samples = ["samples/fun", "samples/lambda"].into_iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let mut tried = 0;
    for path in samples.map(|entry| entry.unwrap().path()) {
        let text = fs::read_to_string(&path).unwrap();
        let suggestion = text.lines().find_map(|line| line.strip_prefix("-- Try: ")).unwrap();
        for command in suggestion.split(", then ") {
            let args: Vec<&str> = command.split(' ').skip(1).chain([path.to_str().unwrap()]).collect();
            let wanted = i32::from(path.ends_with("stuck.fun"));
            assert_eq!(steptree(&args, b"").code, wanted, "{args:?}");
            tried += 1;
        }
    }
    assert!(tried >= 12);
}
