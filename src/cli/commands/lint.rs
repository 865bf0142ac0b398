use std::rc::Rc;

use serde_json::{Value, json};

use crate::cli::args::{Format, LanguageArgs, RunArgs};
use crate::cli::output::OutputArgs;
use crate::cli::{Exit, Finish, input, session};
use crate::lint::{self, Finding, Report, Severity};
use crate::render::explain::counted;
use crate::source::{Source, printable, spelling};

/// Find faults in a rule file by reading it, under every combination of its options
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree lint mine.rules")]
pub struct Args {
    /// A .rules file or a bundled language, as for --lang
    #[arg(value_name = "RULES", conflicts_with = "lang", required_unless_present = "lang")]
    rules: Option<String>,
    #[command(flatten)]
    language: LanguageArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &Args) -> Finish {
    let language = LanguageArgs { lang: args.rules.clone().or(args.language.lang.clone()), ..args.language.clone() };
    let (choices, root) = (language.choices()?, input::rule_file(language.lang.as_deref(), None)?);
    let run =
        RunArgs { program: Default::default(), language, output: args.output.clone(), limits: Default::default() };
    let (mut sink, format) = session::sink(&run, &[Format::Json])?;
    let report = lint::lint(&root, &input::Disk, &choices)?;
    if format == Format::Json {
        sink.json(&json!({"findings": report.findings.iter().map(as_json).collect::<Vec<_>>()}))?;
    } else {
        let text = as_text(&root, &report);
        sink.text(&if args.output.ascii {
            text.lines().map(|line| spelling::ascii(line) + "\n").collect()
        } else {
            text
        })?;
    }
    let exit = match report.findings.first().map(|finding| finding.severity) {
        None => Exit::Success,
        Some(Severity::Warning) => Exit::WentWrong,
        Some(Severity::Error) => Exit::BadInput,
    };
    sink.finish(exit, false)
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
