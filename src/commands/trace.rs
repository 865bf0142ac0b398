//! The small steps, each with its rule.

use std::cell::Cell;
use std::ops::RangeInclusive;

use serde_json::Value;
use serde_json::value::to_raw_value;

use super::answer::{Ended, Show};
use super::appearance::Format;
use super::blocks::{self, Turn};
use super::bounds::{TRACE_STEPS, unstopped_beside};
use super::exercise::Blanks;
use super::message::{Failure, too_much_output};
use super::out::Out;
use super::session::Program;
use super::{Request, require};
use crate::engine::{Ending, Limit, Limits, Step, Stepper};
use crate::language::{JudgmentId, Language};
use crate::render::json::{self, With};
use crate::render::text::trace::TraceWriter;
use crate::render::view::exercise::Exercise;
use crate::render::view::trace::{Selection, TraceLine, Tracer};
use crate::render::view::{self, View};
use crate::source::{Outcome, Problem};

/// The options of [`Command::Trace`](crate::Command::Trace).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Trace {
    /// Add the derivation of every step.
    pub derivations: bool,
    /// Leave out the steps of these rules.
    pub skip: Vec<String>,
    /// Show only these steps. Step 0 is the program.
    pub steps: Option<RangeInclusive<u64>>,
    /// Use no short names.
    pub unfold: bool,
    /// Another of the language's small-step judgments.
    pub judgment: Option<String>,
    /// Of an Elsa file, only this `eval` block.
    pub block: Option<String>,
    /// Make it an exercise.
    pub blanks: Blanks,
}

/// Lines are laid out this many at a time.
const BATCH: usize = 64;

pub fn run<'r>(request: &'r Request, args: &'r Trace) -> Result<Show<'r>, Failure> {
    let judgment = |language: &Language| small_steps(language, args.judgment.as_deref());
    let select = |program: &Program| {
        program.confirm_steps(&request.bounds)?;
        Ok(args.selection(&program.language)?)
    };
    let show =
        blocks::each(request, args.block.as_deref(), judgment, select, |Turn { program, out, fields }, selection| {
            let format = out.look.format;
            let exercise = args.exercise(format)?;
            let limits =
                request.bounds.start(TRACE_STEPS.max(args.steps.as_ref().map_or(0, |range| *range.end()) % u64::MAX));
            let ending = match format {
                Format::Text if exercise.is_none() => stream(out, program, selection, &limits)?,
                Format::Json => as_json(out, program, selection, &limits, fields)?,
                _ => {
                    let selection =
                        if format == Format::Html { selection.clone().for_page() } else { selection.clone() };
                    let (mut trace, ending, _) = collect(program, &selection, &limits);
                    exercise.iter().for_each(|exercise| exercise.trace(&program.language, &mut trace));
                    out.view(&View::Trace(&program.language, trace))?;
                    ending
                }
            };
            unstopped_beside(&ending, &limits)?;
            program.report(&ending, &limits, out, out.is_in_view());
            Ok(ending)
        })?;
    Ok(Box::new(move |out| Ok(Ended::of(&show(out)?))))
}

/// The named judgment, which must take small steps, or the language's own.
pub fn small_steps(language: &Language, name: Option<&str>) -> Outcome<JudgmentId> {
    match name.map(|name| language.judgment_named(name)).transpose()? {
        None => language.small_steps(),
        Some(id) if language.judgment(id).until.is_some() => Ok(id),
        Some(id) => Err(Problem::new(format!("`{}` is not a small-step judgment", language.judgment(id).name))
            .hint("`steptree tree` shows it")),
    }
}

/// A whole trace, how it ended, and its count of steps.
pub fn collect(program: &Program, selection: &Selection, limits: &Limits) -> (view::trace::Trace, Ending, u64) {
    /// Lines that are all held at once may have this many nodes together.
    const MOST_NODES: u64 = 1_000_000;
    let mut walk = Walk::new(program, selection, limits);
    let (mut lines, mut nodes) = (Vec::new(), 0);
    let ending = loop {
        let (line, next) = walk.advance();
        nodes += line.as_ref().map_or(0, |line| u64::from(line.term.size()));
        lines.extend(line);
        match next {
            Err(ending) => break ending,
            Ok(_) if nodes > MOST_NODES && limits.steps < u64::MAX => break Ending::Limit(Limit::Output),
            Ok(_) => {}
        }
    };
    let steps = walk.stepper.steps();
    let verdict = program.verdict(&mut walk.tracer.legend, &ending, Some(steps), limits);
    (view::trace::Trace { lines, definitions: walk.tracer.legend.take_definitions(), verdict }, ending, steps)
}

/// A run that starts where its first `unseen` steps lead.
pub fn stepper<'l>(program: &'l Program, unseen: u64, limits: &Limits) -> Stepper<'l> {
    let mut before = Stepper::new(&program.language, &program.query, &Limits { steps: unseen, ..limits.clone() });
    while before.steps() < unseen && before.step().is_ok() {}
    Stepper::at(&program.language, before.point().clone(), limits)
}

/// Shows a trace as text while it runs.
pub fn stream(out: &mut Out<'_>, program: &Program, selection: &Selection, limits: &Limits) -> Result<Ending, Failure> {
    let printer = out.printer(&program.language);
    let mut writer = TraceWriter::new(&printer, out.look.columns());
    let mut walk = Walk::new(program, selection, limits);
    let (mut batch, mut nodes): (Vec<TraceLine>, usize) = (Vec::new(), 0);
    loop {
        let (line, next) = walk.advance();
        nodes += line.as_ref().map_or(0, |line| line.term.size() as usize);
        batch.extend(line);
        if batch.len() == BATCH || nodes > 100 * BATCH || next.is_err() {
            out.rows(&writer.lines(&std::mem::take(&mut batch)))?;
            nodes = 0;
        }
        if let Err(ending) = next {
            let verdict = program.verdict(&mut walk.tracer.legend, &ending, Some(walk.stepper.steps()), limits);
            out.rows(&writer.ending(&verdict, &walk.tracer.legend.take_definitions()))?;
            return if printer.has_overflowed() { Err(too_much_output()) } else { Ok(ending) };
        }
    }
}

fn as_json(
    out: &mut Out<'_>,
    program: &Program,
    selection: &Selection,
    limits: &Limits,
    mut fields: Value,
) -> Result<Ending, Failure> {
    let printer = out.printer(&program.language);
    let mut stepper = Stepper::new(&program.language, &program.query, limits);
    let (mut steps, mut room) = (Vec::new(), out.room / 2);
    let ending = loop {
        let step = match stepper.step() {
            Ok(step) => step,
            Err(ending) => break ending,
        };
        let rule = step.spine(&program.language).last().and_then(|node| node.rule());
        if !selection.shows(&program.language, stepper.steps(), rule) {
            continue;
        }
        // Each step is held as its text, which is much smaller than its derivation.
        let (object, room_for_tree) = (json::step(&printer, &step), Cell::new(room));
        let text = if selection.with_derivations {
            to_raw_value(&With(object, "tree", json::tree(&printer, &step, &room_for_tree)))
        } else {
            to_raw_value(&object)
        };
        let Some(text) = text.ok().filter(|text| text.get().len() <= room && !printer.has_overflowed()) else {
            break Ending::Limit(Limit::Output);
        };
        room = room.saturating_sub(text.get().len() + usize::from(!steps.is_empty()));
        steps.push(text);
    };
    fields["start"] = printer.text(&program.query.goal.subject).into();
    out.json(&With(json::ended(&printer, &ending, fields), "steps", steps))?;
    Ok(ending)
}

/// A run and its lines. A line is made once the step after it is known, since it marks that step's redex.
struct Walk<'l> {
    stepper: Stepper<'l>,
    tracer: Tracer<'l>,
}

impl<'l> Walk<'l> {
    fn new(program: &'l Program, selection: &Selection, limits: &Limits) -> Self {
        let stepper = stepper(program, selection.unseen, limits);
        let mut tracer = program.tracer(stepper.term(), selection, limits);
        tracer.resume(0, stepper.term(), stepper.store(), None);
        Walk { stepper, tracer }
    }

    fn advance(&mut self) -> (Option<TraceLine>, Result<Step, Ending>) {
        let next = self.stepper.step();
        (self.tracer.line(next.as_ref().ok()), next)
    }
}

impl Trace {
    pub(super) fn exercise(&self, format: Format) -> Outcome<Option<Exercise>> {
        require(!self.derivations || self.blanks.blank.is_empty(), "the derivations would give an exercise away")?;
        self.blanks.exercise(format, false)
    }

    fn selection(&self, language: &Language) -> Outcome<Selection> {
        let names = || language.rules.iter().map(|rule| rule.name.as_str());
        if let Some(unknown) = self.skip.iter().find(|name| names().all(|known| known != *name)) {
            let problem = Problem::new(format!("{} has no rule `{unknown}` under these options", language.about.name));
            return Err(problem.suggest(unknown, names()).hint("`steptree rules` lists the rules"));
        }
        Ok(Selection {
            skipped_rules: self.skip.clone(),
            range: self.steps.clone(),
            with_derivations: self.derivations,
            unfolded: self.unfold,
            ..Selection::default()
        })
    }
}
