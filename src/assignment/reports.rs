//! Marks for people, for spreadsheets and for Gradescope.

use serde_json::{Value, json};

use super::Assignment;
use super::marks::{Answer, Marks, rounded};
use crate::commands::check::{details, fault_as_json, message};
use crate::source::{clipped, printable};

/// An answer with its first fault, or with what it achieves.
fn verdict(answer: &Answer) -> String {
    let Some(first) = answer.report.faults.first() else { return format!("correct: {}", answer.report.summary) };
    let line = first.line().map(|line| format!(" at line {line}")).unwrap_or_default();
    let more = answer.report.faults.len() - 1;
    let more = if more > 0 { format!(" (and {more} more)") } else { String::new() };
    format!("{}{line}: {}{more}", answer.status(), printable(&clipped(&first.problem.message, 200)))
}

/// Every fault, a line each.
fn feedback(answer: &Answer) -> Vec<String> {
    let line = |fault: &crate::check::Fault| {
        let line = fault.line().map(|line| format!("line {line}: ")).unwrap_or_default();
        line + &printable(&clipped(&message(fault), 400))
    };
    answer.report.faults.iter().take(50).map(line).collect()
}

pub fn text(assignment: &Assignment, marks: &Marks, with_details: bool) -> String {
    let mut text = format!("{}: {} of {}\n", printable(&marks.file), marks.score(), rounded(assignment.points()));
    for (question, answer) in assignment.questions.iter().zip(&marks.answers) {
        text += &format!("  {}: {} of {}, {}\n", question.name, answer.score, question.points, verdict(answer));
        let details = if with_details { details(&answer.report) } else { String::new() };
        text.extend(details.lines().map(|line| format!("    {line}\n")));
    }
    text
}

/// Whole scores have no `.0`.
fn number(score: f64) -> Value {
    if score.fract() == 0.0 { json!(score as u64) } else { json!(score) }
}

pub fn json(assignment: &Assignment, marks: &Marks) -> Value {
    let question = |(question, answer): (&super::Question, &Answer)| {
        let first = answer.report.faults.first();
        json!({
            "name": question.name,
            "status": answer.status(),
            "score": number(answer.score),
            "out_of": number(question.points),
            "line": first.and_then(|fault| fault.line()),
            "message": first.map_or_else(|| answer.report.summary.clone(), message),
            "faults": answer.report.faults.iter().map(fault_as_json).collect::<Vec<_>>(),
        })
    };
    let questions: Vec<Value> = assignment.questions.iter().zip(&marks.answers).map(question).collect();
    json!({"file": marks.file, "score": number(marks.score()), "out_of": number(rounded(assignment.points())), "questions": questions})
}

/// The `results.json` of an autograder.
pub fn gradescope(assignment: &Assignment, marks: &Marks) -> Value {
    let test = |(question, answer): (&super::Question, &Answer)| {
        let is_right = answer.report.faults.is_empty();
        json!({
            "name": question.name,
            "score": number(answer.score),
            "max_score": number(question.points),
            "status": if is_right { "passed" } else { "failed" },
            "output": if is_right { verdict(answer) } else { details(&answer.report) },
            "output_format": "text",
        })
    };
    json!({"score": number(marks.score()), "tests": assignment.questions.iter().zip(&marks.answers).map(test).collect::<Vec<_>>()})
}

pub fn csv_heading(assignment: &Assignment) -> String {
    let names = assignment.questions.iter().map(|question| cell(&question.name));
    row(["file".into()].into_iter().chain(names).chain(["score", "out_of", "review", "feedback"].map(String::from)))
}

/// `review` names the answers that could not be read or decided.
pub fn csv_row(assignment: &Assignment, marks: &Marks) -> String {
    let answers = || assignment.questions.iter().zip(&marks.answers);
    let unsure = answers().filter(|pair| pair.1.needs_review()).map(|pair| pair.0.name.as_str());
    let faults = answers()
        .flat_map(|(question, answer)| feedback(answer).into_iter().map(|line| format!("{}, {line}", question.name)));
    let scores = marks.answers.iter().map(|answer| answer.score).chain([marks.score(), rounded(assignment.points())]);
    let notes = [unsure.collect::<Vec<_>>().join("; "), clipped(&faults.collect::<Vec<_>>().join(" | "), 10_000)];
    row([cell(&marks.file)]
        .into_iter()
        .chain(scores.map(|score| score.to_string()))
        .chain(notes.iter().map(|note| cell(note))))
}

fn row(cells: impl Iterator<Item = String>) -> String {
    cells.collect::<Vec<_>>().join(",") + "\n"
}

/// Text that a spreadsheet will not take for a formula.
fn cell(text: &str) -> String {
    let text = printable(text);
    let text = if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text };
    if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
