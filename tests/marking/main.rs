//! Answers as people write them, and assignments.

mod assignments;
#[path = "../common/mod.rs"]
mod common;

#[test]
fn each_answer_gets_its_verdict() {
    let mut wrong = Vec::new();
    for case in include_str!("answers.txt").split("\n=== ").skip(1) {
        let (head, work) = case.split_once('\n').unwrap();
        let [wanted, flags, title] = head.split('|').map(str::trim).collect::<Vec<_>>()[..] else { panic!("{head}") };
        let report = common::run(&format!("check --format json {flags}"), work).json();
        let line = report["line"].as_u64().map(|line| format!(" {line}")).unwrap_or_default();
        if format!("{}{line}", report["status"].as_str().unwrap()) != wanted {
            wrong.push(format!("{title}: {report}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
