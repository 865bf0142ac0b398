//! Marking hand-written traces, derivations in outline form, and Elsa files.

use std::path::Path;
use std::rc::Rc;

use serde_json::{Value, json};

use super::answer::{Finish, Show, Status};
use super::appearance::Format;
use super::message::{Failure, MessageKind};
use super::out::Out;
use super::rules::Rules;
use super::{Input, Request, blocks};
use crate::check::{self, Fault, Marking, Report, Rivals, Slip, elsa};
use crate::conventions::STRATEGY;
use crate::engine::{Derivation, Limits};
use crate::language::Language;
use crate::load;
use crate::source::{Outcome, Problem, Source, clipped, printable, spelling};
use crate::term::symbol::Interned;

/// The options of [`Command::Check`](crate::Command::Check).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Check {
    /// Fail work that stops before it reaches a value.
    pub require_value: bool,
    /// Fail work that is about another program than this.
    pub program: Option<Input>,
    /// The judgment that the work must be about.
    pub judgment: Option<String>,
}

/// The derivation that a request's input writes out, unless it has a fault.
pub(super) fn derivation(request: &Request, language: &Language) -> Result<Rc<Derivation>, Failure> {
    let (limits, source) = (request.bounds.start(CLAIM_STEPS), &request.input.0);
    let report = check::derivation(&Marking::new(language, &limits), source);
    let Some(Fault { problem, .. }) = report.faults.first() else {
        return report.derivation.ok_or_else(|| source.whole().problem("this is not a derivation").into());
    };
    let mut problem = problem.clone();
    if report.faults.len() > 1 {
        problem = problem.hint(format!("`steptree check` shows all {} faults", report.faults.len()));
    }
    Err(match exit(&report) {
        Status::BadInput => Failure::Input(problem),
        Status::NoResult => Failure::Limit(problem.to_string()),
        _ => Failure::Refuted(problem),
    })
}

/// The default bound on the steps behind one arrow of a trace.
pub const CLAIM_STEPS: u64 = 100_000;

pub fn run<'r>(request: &'r Request, args: &'r Check) -> Result<Show<'r>, Failure> {
    let source = &request.input.0;
    Ok(Box::new(move |out| {
        let mut report = args.mark(request, source, out.look.ascii)?;
        args.take_fault_of_program(&mut report).iter().for_each(|problem| out.say(MessageKind::Error, problem));
        match out.look.format {
            Format::Json => out.json(&as_json(&source.name, &report))?,
            _ => write(out, &(details(&report) + &summary(&source.name, &report, false)))?,
        }
        exit(&report).finish(false)
    }))
}

impl Check {
    /// A fault in the program is at no line of the work.
    fn take_fault_of_program(&self, report: &mut Report) -> Option<Problem> {
        let (Input(program), fault) = self.program.as_ref().zip(report.faults.first_mut())?;
        fault.problem.places.first().filter(|(place, _)| Rc::ptr_eq(&place.source, program))?;
        let general = Problem::new(format!("the program that was set cannot be read: {}", fault.problem.message));
        Some(std::mem::replace(&mut fault.problem, general))
    }

    /// Marks many pieces of work in place of the request's input, each under its name, and counts the correct ones.
    pub(crate) fn batch(
        &self,
        request: &Request,
        work: impl Iterator<Item = (String, Outcome<Rc<Source>>)>,
        with_details: bool,
        out: &mut Out<'_>,
    ) -> Finish {
        let (mut objects, mut exits) = (Vec::new(), Vec::new());
        for (name, source) in work {
            let mut report = match source {
                Ok(source) => Interned::default().during(|| self.mark(request, &source, out.look.ascii))?,
                Err(problem) => Report::of(problem.into()),
            };
            if let Some(problem) = self.take_fault_of_program(&mut report).filter(|_| exits.is_empty()) {
                out.say(MessageKind::Error, &problem);
            }
            match out.look.format {
                Format::Json => objects.push(as_json(&name, &report)),
                _ if with_details => write(out, &(details(&report) + &summary(&name, &report, false)))?,
                _ => write(out, &summary(&name, &report, true))?,
            }
            exits.push(exit(&report));
        }
        let correct = exits.iter().filter(|exit| **exit == Status::Success).count();
        match out.look.format {
            Format::Json => out.json(&objects)?,
            _ => out.text(&format!("{correct} of {} correct\n", exits.len()))?,
        }
        exits.into_iter().max().unwrap_or(Status::Success).finish(false)
    }

    /// An error here is the caller's, such as a faulty rule file, and not the work's.
    fn mark(&self, Request { rules, bounds, .. }: &Request, source: &Rc<Source>, ascii: bool) -> Outcome<Report> {
        let program = self.program.as_ref().map(|program| &program.0);
        let has_own_extension = Path::new(&source.name).extension().is_some_and(|extension| extension != "txt");
        let name = &program.filter(|_| !has_own_extension).unwrap_or(source).name;
        let rule_file = rules.file_for(name)?;
        let template = program.filter(|program| elsa::is_elsa(program, false));
        let is_elsa = template.is_some() || blocks::is_elsa(source, rules, &rule_file, true);
        let settings = rules.settings()?;
        let language = if is_elsa {
            rules.load(&load::bundled_source(elsa::RULES)?, &[])?
        } else {
            rules.load(&rule_file, &settings)?
        };
        let rivals = || rivals(rules, name, &language);
        let judgment = self.judgment.as_deref().filter(|_| !is_elsa).map(|name| language.judgment_named(name));
        let limits = bounds.start(if is_elsa { Limits::default().steps } else { CLAIM_STEPS });
        let marking = Marking {
            language: &language,
            judgment: judgment.transpose()?,
            rivals: &rivals,
            program,
            question: None,
            requires_value: self.require_value,
            ascii,
            limits: &limits,
        };
        Ok(match (template, program) {
            (Some(template), _) => {
                elsa::Template::new(&marking, &template.whole())?.mark(&marking, &source.whole(), false)
            }
            (None, Some(_)) if is_elsa => {
                let problem =
                    source.whole().trim().problem("this is an Elsa file, and the program that was set is not");
                Report::of(Fault { slip: Slip::OtherProgram, problem, expected: None })
            }
            _ if is_elsa => elsa::mark(&marking, &source.whole()),
            _ => check::work(&marking, &source.whole()),
        })
    }
}

/// The language of an input under its other strategies, each with its name.
pub fn rivals(rules: &Rules, input: &str, language: &Language) -> Rivals {
    let option = language.option(STRATEGY).into_iter();
    let others = option.flat_map(|option| option.values.iter().filter(|value| **value != option.chosen));
    others.filter_map(|value| Some((value.clone(), rules.clone().set(STRATEGY, value).language(input).ok()?))).collect()
}

fn write(out: &mut Out<'_>, text: &str) -> Result<(), Failure> {
    if out.look.ascii {
        out.text(&text.replace('β', &spelling::ascii("β")).replace('η', &spelling::ascii("η")))
    } else {
        out.text(text)
    }
}

/// A fault in the work counts for more than a part that could not be checked.
pub fn status(report: &Report) -> (&'static str, Status) {
    let has = |slip: Slip| report.faults.iter().any(|fault| fault.slip == slip);
    match () {
        () if report.faults.is_empty() => ("correct", Status::Success),
        () if report.faults.iter().all(|fault| fault.slip == Slip::Unanswered) => ("unanswered", Status::WentWrong),
        () if has(Slip::Unreadable) => ("unreadable", Status::BadInput),
        () if report.faults.iter().all(|fault| fault.slip == Slip::Limit) => ("limit", Status::NoResult),
        () => ("wrong", Status::WentWrong),
    }
}

fn exit(report: &Report) -> Status {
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

pub fn details(report: &Report) -> String {
    const MOST_SHOWN: usize = 50;
    let faults = report.faults.iter().take(MOST_SHOWN).map(|fault| format!("error: {}\n", fault.problem));
    let assumed = report.assumed.iter().map(|(line, premise)| format!("assumed at line {line}: {premise}\n"));
    faults.chain(assumed).collect()
}

/// A fault on one line, without its place.
pub fn message(fault: &Fault) -> String {
    [std::slice::from_ref(&fault.problem.message), &fault.problem.notes].concat().join("; ")
}

pub fn fault_as_json(fault: &Fault) -> Value {
    json!({"line": fault.line(), "kind": fault.slip.name(), "message": message(fault), "expected": fault.expected})
}

fn as_json(name: &str, report: &Report) -> Value {
    let first = report.faults.first();
    let mut object = json!({
        "file": name,
        "valid": first.is_none(),
        "line": first.and_then(Fault::line),
        "message": first.map_or_else(|| report.summary.clone(), message),
        "status": status(report).0,
        "reaches_value": report.reaches_value,
        "assumed": report.assumed.iter().map(|assumed| &assumed.1).collect::<Vec<_>>(),
        "faults": report.faults.iter().map(fault_as_json).collect::<Vec<_>>(),
    });
    if !report.blocks.is_empty() {
        object["blocks"] = report.blocks.iter().map(|(name, valid)| json!({"name": name, "valid": valid})).collect();
    }
    object
}
