use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde_json::{Value, json};

use crate::check::{self, Fault, Marking, Report, Slip, elsa};
use crate::cli::args::{Format, RunArgs};
use crate::cli::input::{self, Disk};
use crate::cli::{Exit, Finish, blocks, session};
use crate::engine::Limits;
use crate::language::Language;
use crate::load;
use crate::source::{Outcome, Problem, Source, clipped, printable, spelling};

/// Check hand-written traces, derivations in outline form, and Elsa files
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  steptree check --strategy name --require-value answers/",
    mut_arg("file", |file| file.index(1).help("A file or a folder of them, or - for standard input")),
    mut_arg("expression", |text| text.help("The work itself"))
)]
pub struct Args {
    #[command(flatten)]
    run: RunArgs,
    /// More files or folders; each file then gets one line
    #[arg(index = 2, value_name = "MORE", help_heading = None::<&str>)]
    more: Vec<PathBuf>,
    /// Fail work that stops before it reaches a value
    #[arg(long, help_heading = "Marking")]
    require_value: bool,
    /// Fail work that is about another program than the one in this file
    #[arg(long, value_name = "FILE", help_heading = "Marking")]
    program: Option<PathBuf>,
    /// Show every fault in full, also among many files
    #[arg(long, help_heading = "Marking")]
    details: bool,
    /// Another of the language's small-step judgments, for traces
    #[arg(long, value_name = "NAME", help_heading = "Marking")]
    judgment: Option<String>,
}

/// The default bound on the steps behind one arrow of a trace.
const CLAIM_STEPS: u64 = 100_000;

pub fn run(args: &Args) -> Finish {
    let (mut sink, format) = session::sink(&args.run, &[Format::Json])?;
    let given: Vec<&PathBuf> = args.run.program.file.iter().chain(&args.more).collect();
    let is_batch = given.len() > 1 || given.iter().any(|path| path.is_dir());
    let program = args.program.as_deref().map(input::file).transpose()?;
    if !is_batch {
        if given.is_empty() && args.run.program.expression.is_none() && io::stdin().is_terminal() {
            return Err(Problem::new("there is nothing to check")
                .hint("give files, a folder, or `-` for standard input")
                .into());
        }
        let source = input::program(&args.run.program)?;
        let report = args.mark(&source, args.run.program.file.as_deref(), program.as_ref())?;
        match format {
            Format::Json => sink.json(&as_json(&source.name, &report))?,
            _ => sink.text(&args.spelt(&(details(&report) + &summary(&source.name, &report, false))))?,
        }
        return sink.finish(exit(&report), false);
    }
    let (mut objects, mut exits) = (Vec::new(), Vec::new());
    for path in args.files(&given)? {
        let report = match input::file(&path) {
            Ok(source) => args.mark(&source, Some(&path), program.as_ref())?,
            Err(problem) => Report::of(problem.into()),
        };
        let name = path.display().to_string();
        match format {
            Format::Json => objects.push(as_json(&name, &report)),
            _ if args.details => sink.text(&args.spelt(&(details(&report) + &summary(&name, &report, false))))?,
            _ => sink.text(&args.spelt(&summary(&name, &report, true)))?,
        }
        exits.push(exit(&report));
    }
    match format {
        Format::Json => sink.json(&Value::Array(objects))?,
        _ => sink.text(&format!(
            "{} of {} correct\n",
            exits.iter().filter(|exit| **exit == Exit::Success).count(),
            exits.len()
        ))?,
    }
    sink.finish(exits.into_iter().max().unwrap_or(Exit::Success), false)
}

impl Args {
    /// An error here is the caller's, such as a faulty rule file, and not the work's.
    fn mark(&self, source: &Rc<Source>, path: Option<&Path>, program: Option<&Rc<Source>>) -> Outcome<Report> {
        let lang = self.run.language.lang.as_deref();
        let has_own_extension = path.and_then(Path::extension).is_some_and(|extension| extension != "txt");
        let rule_file = input::rule_file(lang, if has_own_extension { path } else { self.program.as_deref() })?;
        let is_elsa = blocks::is_elsa(source, &self.run.language, &rule_file, true);
        let settings = self.run.language.settings()?;
        let language = if is_elsa {
            load::language(&load::bundled_source(elsa::RULES)?, &Disk, &[])?
        } else {
            load::language(&rule_file, &Disk, &settings)?
        };
        let rivals = || -> Vec<(String, Language)> {
            let others = language
                .option("strategy")
                .into_iter()
                .flat_map(|option| option.values.iter().filter(|value| **value != option.chosen));
            let rival = |value: &String| {
                let settings = [settings.clone(), vec![("strategy".into(), value.clone())]].concat();
                Some((value.clone(), load::language(&rule_file, &Disk, &settings).ok()?))
            };
            others.filter_map(rival).collect()
        };
        let judgment =
            self.judgment.as_deref().filter(|_| !is_elsa).map(|name| super::trace::small_steps(&language, Some(name)));
        let (limits, _watchdog) = self.run.limits.start(if is_elsa { Limits::default().steps } else { CLAIM_STEPS });
        let marking = Marking {
            language: &language,
            judgment: judgment.transpose()?,
            rivals: &rivals,
            program,
            requires_value: self.require_value,
            ascii: self.run.output.ascii,
            limits: &limits,
        };
        Ok(if is_elsa { elsa::mark(&marking, source) } else { check::work(&marking, source) })
    }

    /// A folder stands for the files in and under it, but for hidden ones.
    fn files(&self, given: &[&PathBuf]) -> Outcome<Vec<PathBuf>> {
        let output = self.run.output.output.as_ref().and_then(|output| output.canonicalize().ok());
        let is_output = |path: &Path| output.is_some() && path.canonicalize().ok() == output;
        if let Some(path) = given.iter().find(|path| is_output(path)) {
            return Err(Problem::new(format!("{} is an input of this run", path.display()))
                .hint("choose another file for --output"));
        }
        let (mut files, mut pending): (_, Vec<PathBuf>) = (Vec::new(), given.iter().rev().map(PathBuf::from).collect());
        while let Some(path) = pending.pop() {
            let Ok(entries) = path.read_dir() else {
                files.push(path);
                continue;
            };
            let visible = entries.flatten().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
            let is_work = |path: &PathBuf| path.is_file() && !is_output(path) || path.is_dir() && !path.is_symlink();
            let mut inside: Vec<PathBuf> = visible.map(|entry| entry.path()).filter(is_work).collect();
            inside.sort();
            pending.extend(inside.into_iter().rev());
        }
        if files.is_empty() {
            return Err(Problem::new(format!("there are no files in {}", given[0].display())));
        }
        Ok(files)
    }

    fn spelt(&self, text: &str) -> String {
        if self.run.output.ascii {
            text.replace('β', &spelling::ascii("β")).replace('η', &spelling::ascii("η"))
        } else {
            text.into()
        }
    }
}

/// A fault in the work counts for more than a part that could not be checked.
fn status(report: &Report) -> (&'static str, Exit) {
    let has = |slip: Slip| report.faults.iter().any(|fault| fault.slip == slip);
    match () {
        () if report.faults.is_empty() => ("correct", Exit::Success),
        () if report.faults.iter().all(|fault| fault.slip == Slip::Unanswered) => ("unanswered", Exit::WentWrong),
        () if has(Slip::Unreadable) => ("unreadable", Exit::BadInput),
        () if report.faults.iter().all(|fault| fault.slip == Slip::Limit) => ("limit", Exit::NoResult),
        () => ("wrong", Exit::WentWrong),
    }
}

fn exit(report: &Report) -> Exit {
    status(report).1
}

fn summary(name: &str, report: &Report, with_message: bool) -> String {
    let (name, word) = (printable(name), status(report).0);
    let Some(first) = report.faults.first() else { return format!("{name}: {word}: {}\n", report.summary) };
    let line = first.line().map(|line| format!(" at line {line}")).unwrap_or_default();
    let more = if report.faults.len() > 1 { format!(" (and {} more)", report.faults.len() - 1) } else { String::new() };
    let message =
        if with_message { format!(": {}", printable(&clipped(&first.problem.message, 200))) } else { String::new() };
    format!("{name}: {word}{line}{message}{more}\n")
}

fn details(report: &Report) -> String {
    const MOST_SHOWN: usize = 50;
    report.faults.iter().take(MOST_SHOWN).map(|fault| format!("error: {}\n", fault.problem)).collect()
}

fn as_json(name: &str, report: &Report) -> Value {
    let message =
        |fault: &Fault| [std::slice::from_ref(&fault.problem.message), &fault.problem.notes].concat().join("; ");
    let fault = |fault: &Fault| json!({"line": fault.line(), "kind": fault.slip.name(), "message": message(fault), "expected": fault.expected});
    let first = report.faults.first();
    let mut object = json!({
        "file": name,
        "valid": first.is_none(),
        "line": first.and_then(Fault::line),
        "message": first.map_or_else(|| report.summary.clone(), message),
        "status": status(report).0,
        "reaches_value": report.reaches_value,
        "faults": report.faults.iter().map(fault).collect::<Vec<_>>(),
    });
    if !report.blocks.is_empty() {
        object["blocks"] = report.blocks.iter().map(|(name, valid)| json!({"name": name, "valid": valid})).collect();
    }
    object
}
