//! Runs the examples in the README and docs/.
//!
//! In a `console` block, each line that starts with `$ ` is a command, and what follows is its output, where a line
//! that is just `...` stands for any lines. A block marked `file=NAME` or `append=NAME` is first written to that file.
#![cfg(unix)]

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

#[test]
fn examples_print_what_the_docs_show() {
    let pages = fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path()).chain(["README.md".into()]);
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let outcomes: Vec<Result<(), String>> = pages.flat_map(|page| run_page(&page)).collect();
    let faults: Vec<&str> = outcomes.iter().filter_map(|outcome| outcome.as_ref().err()).map(String::as_str).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(outcomes.len() >= 20, "only {} examples were found", outcomes.len());
}

fn run_page(page: &Path) -> Vec<Result<(), String>> {
    let scratch = tempfile::tempdir().unwrap();
    assert!(Command::new("cp").args(["-R", "samples", "rules"]).arg(scratch.path()).status().unwrap().success());
    let text = format!("\n{}", fs::read_to_string(page).unwrap());
    let mut outcomes = Vec::new();
    for block in text.split("\n```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap_or((block, ""));
        for (action, name) in info.split_whitespace().filter_map(|word| word.split_once('=')) {
            let path = scratch.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            let appends = action == "append";
            let mut file =
                fs::File::options().create(true).write(true).append(appends).truncate(!appends).open(path).unwrap();
            writeln!(file, "{}{body}", if appends { "\n" } else { "" }).unwrap();
        }
        if info.starts_with("console") {
            for example in format!("\n{body}").split("\n$ ").skip(1) {
                let (command, wanted) = example.split_once('\n').unwrap_or((example, ""));
                let got = output_of(command, scratch.path());
                let fault = || format!("{}: $ {command}\n--- shown\n{wanted}\n--- printed\n{got}", page.display());
                outcomes.push(matches(&lines(wanted), &lines(&got)).then_some(()).ok_or_else(fault));
            }
        }
    }
    outcomes
}

fn output_of(command: &str, folder: &Path) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_steptree")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {command}")]).env("PATH", path).current_dir(folder).stdin(Stdio::null());
    String::from_utf8(shell.output().unwrap().stdout).unwrap()
}

fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

fn matches(wanted: &[&str], got: &[&str]) -> bool {
    match wanted {
        [] => got.is_empty(),
        ["...", rest @ ..] => (0..=got.len()).any(|skipped| matches(rest, &got[skipped..])),
        [line, rest @ ..] => got.first() == Some(line) && matches(rest, &got[1..]),
    }
}
