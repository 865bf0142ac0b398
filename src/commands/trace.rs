//! The small steps, each with its rule.

use std::cell::Cell;
use std::ops::RangeInclusive;

use serde_json::Value;
use serde_json::value::to_raw_value;

use super::answer::{Ended, Show};
use super::appearance::Format;
use super::blocks::{self, Turn};
use super::bounds::{Bounds, TRACE_STEPS, unstopped_beside};
use super::exercise::Blanks;
use super::message::{Failure, too_much_output};
use super::out::Out;
use super::session::Program;
use super::walk::Walk;
use super::{Request, require};
use crate::engine::{Course, Ending, Limit, Limits, Stepper};
use crate::language::{JudgmentId, Language};
use crate::render::json::{self, With};
use crate::render::text::trace::TraceWriter;
use crate::render::view::View;
use crate::render::view::exercise::Exercise;
use crate::render::view::trace::{Selection, TraceLine};
use crate::source::{Outcome, Problem};

/// The options of [`Command::Trace`](crate::Command::Trace).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Trace {
    /// Add the derivation of every step.
    pub derivations: bool,
    /// Leave out the steps of these rules.
    pub skip: Vec<String>,
    /// Leave out the steps that the rule file calls bookkeeping.
    pub brief: bool,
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
/// Of a run that is going to reach a default limit, text shows so many steps, or fewer if they have so many nodes.
const BEGINNING: (usize, usize) = (16, 600);

pub fn run<'r>(request: &'r Request, args: &'r Trace) -> Result<Show<'r>, Failure> {
    require(args.steps.as_ref().is_none_or(|steps| !steps.is_empty()), "the range of steps ends before it starts")?;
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
            let selection = &Selection { columns: exercise.is_none().then(|| out.columns()), ..selection.clone() };
            let ending = match format {
                Format::Text if exercise.is_none() => stream(out, program, selection, (&limits, &request.bounds))?,
                Format::Json => as_json(out, program, selection, &limits, fields)?,
                _ => {
                    let selection =
                        if format == Format::Html { selection.clone().for_page() } else { selection.clone() };
                    let mut walk = walk(program, &selection, &limits);
                    let (mut trace, ending) = walk.collect(usize::MAX, &mut |_, _| {});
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

/// A run that starts where its first `unseen` steps lead.
pub fn stepper<'l>(program: &'l Program, unseen: u64, limits: &Limits) -> Stepper<'l> {
    let mut before = Stepper::new(&program.language, &program.query, &Limits { steps: unseen, ..limits.clone() });
    while before.steps() < unseen && before.step().is_ok() {}
    Stepper::at(&program.language, before.point().clone(), limits)
}

fn walk<'l>(program: &'l Program, selection: &Selection, limits: &Limits) -> Walk<'l> {
    let course = Course::new(stepper(program, selection.unseen, limits)).resumes(!selection.with_derivations);
    Walk::new(program, course, selection, limits)
}

/// Shows a trace as text while it runs.
pub fn stream(
    out: &mut Out<'_>,
    program: &Program,
    selection: &Selection,
    (limits, bounds): (&Limits, &Bounds),
) -> Result<Ending, Failure> {
    let printer = out.printer(&program.language);
    let mut writer = TraceWriter::new(&printer, out.look.columns());
    let mut walk = walk(program, selection, limits);
    let (mut batch, mut nodes): (Vec<TraceLine>, usize) = (Vec::new(), 0);
    let mut may_be_cut =
        bounds.steps.is_none() && selection.range.as_ref().is_none_or(|range| *range.end() == u64::MAX);
    let (ending, steps, is_cut) = loop {
        let (line, ending) = walk.advance(&mut |_, _| {});
        nodes += line.as_ref().map_or(0, |line| line.term.size() as usize);
        batch.extend(line);
        if let Some(ending) = ending {
            break (ending, walk.course.steps(), false);
        } else if (batch.len() > BEGINNING.0 || nodes > BEGINNING.1 && batch.len() > 3)
            && std::mem::take(&mut may_be_cut)
            && let Some((limit, steps)) = walk.limit_ahead().filter(|ahead| bounds.is_default(ahead.0))
        {
            walk.look_further();
            break (Ending::Limit(limit), steps, true);
        } else if batch.len() == BATCH || nodes > 100 * BATCH && !may_be_cut {
            out.rows(&writer.lines(&std::mem::take(&mut batch)))?;
            nodes = 0;
        }
    };
    out.rows(&writer.lines(&batch))?;
    let mut verdict = walk.verdict(&ending, steps);
    if is_cut {
        verdict.sentences.insert(0, walk.outlook.sentence());
    }
    out.rows(&writer.ending(&verdict, &walk.tracer.legend.take_definitions()))?;
    if printer.has_overflowed() { Err(too_much_output()) } else { Ok(ending) }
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
            is_brief: self.brief,
            range: self.steps.clone(),
            with_derivations: self.derivations,
            unfolded: self.unfold,
            ..Selection::default()
        })
    }
}
