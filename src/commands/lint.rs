//! The faults in a rule file that reading finds.

use std::rc::Rc;

use serde_json::{Value, json};

use super::Request;
use super::answer::{Show, Status};
use super::appearance::Format;
use super::message::Failure;
use crate::lint::{self, Finding, Report, Severity};
use crate::render::explain::counted;
use crate::source::{Source, printable, spelling};

pub fn run<'r>(Request { rules, input, .. }: &Request) -> Result<Show<'r>, Failure> {
    let root = rules.file_for(&input.0.name)?;
    let report = lint::lint(&root, &*rules.library, &rules.choices())?;
    let status = match report.findings.first().map(|finding| finding.severity) {
        None => Status::Success,
        Some(Severity::Warning) => Status::WentWrong,
        Some(Severity::Error) => Status::BadInput,
    };
    Ok(Box::new(move |out| {
        if out.look.format == Format::Json {
            out.json(&json!({"findings": report.findings.iter().map(as_json).collect::<Vec<_>>()}))?;
        } else {
            let text = as_text(&root, &report);
            out.text(&if out.look.ascii {
                text.lines().map(|line| spelling::ascii(line) + "\n").collect()
            } else {
                text
            })?;
        }
        status.finish(false)
    }))
}

fn as_text(root: &Rc<Source>, report: &Report) -> String {
    let findings = report.findings.iter().map(|finding| format!("{}: {}\n\n", word(finding.severity), finding.problem));
    let count =
        if report.findings.is_empty() { "no faults".into() } else { counted(report.findings.len() as u64, "fault") };
    let under = (report.combinations > 1).then(|| format!(" under {} combinations of options", report.combinations));
    format!("{}{}: {count}{}\n", findings.collect::<String>(), printable(&root.name), under.unwrap_or_default())
}

fn as_json(Finding { severity, problem }: &Finding) -> Value {
    let places = problem
        .places
        .iter()
        .map(|(place, label)| json!({"file": place.source.name, "line": place.line(), "label": label}));
    json!({"severity": word(*severity), "message": problem.message, "places": places.collect::<Vec<_>>(), "notes": problem.notes})
}

fn word(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}
