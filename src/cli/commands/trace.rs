use std::ops::RangeInclusive;

use serde_json::Value;

use crate::cli::args::{Format, RunArgs};
use crate::cli::blocks::{self, BlockArgs, Turn};
use crate::cli::exercise::ExerciseArgs;
use crate::cli::limits::TRACE_STEPS;
use crate::cli::output::{OutputArgs, Sink, too_much_output};
use crate::cli::session::{self, Program, VIEW_FORMATS};
use crate::cli::{Failure, Finish};
use crate::engine::{Ending, Goal, Limit, Limits, Step, Stepper};
use crate::language::{JudgmentId, Language};
use crate::render::json;
use crate::render::text::trace::TraceWriter;
use crate::render::view::View;
use crate::render::view::trace::{Selection, Trace, TraceLine, Tracer};
use crate::source::{Outcome, Problem};
use crate::term::Store;

/// Show the small steps, each with its rule
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree trace --strategy name -e '(\\x. x + x) (2 * 3)'")]
pub struct Args {
    /// Add the derivation of every step
    #[arg(long, conflicts_with = "blank")]
    rules: bool,
    /// Leave out the steps of these rules
    #[arg(long, value_name = "RULE,...", value_delimiter = ',')]
    skip: Vec<String>,
    /// Show only these steps: 5..9, 5.., ..9 or 5; step 0 is the program
    #[arg(long, value_name = "RANGE", value_parser = range)]
    steps: Option<RangeInclusive<u64>>,
    /// Spell out recursive functions, closures and environments
    #[arg(long)]
    unfold: bool,
    /// Another of the language's small-step judgments
    #[arg(long, value_name = "NAME")]
    judgment: Option<String>,
    #[command(flatten)]
    block: BlockArgs,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    exercise: ExerciseArgs,
}

/// Lines are laid out this many at a time.
const BATCH: usize = 64;

pub fn run(args: &Args) -> Finish {
    let (mut sink, format) = session::sink(&args.run, &VIEW_FORMATS)?;
    let exercise = args.exercise.exercise(format, false)?;
    let judgment = |language: &Language| small_steps(language, args.judgment.as_deref());
    let endings = args.block.each(&args.run, (&mut sink, format), judgment, |Turn { program, sink, fields }| {
        let selection = args.selection(&program.language)?;
        let (limits, _watchdog) =
            args.run.limits.start(TRACE_STEPS.max(args.steps.as_ref().map_or(0, |range| *range.end()) % u64::MAX));
        let ending = match format {
            Format::Text if exercise.is_none() => stream(sink, program, &selection, &limits, &args.run.output)?,
            Format::Json => as_json(sink, program, &selection, &limits, args, fields)?,
            _ => {
                let selection = if format == Format::Html { selection.for_page() } else { selection };
                let (mut trace, ending, _) = collect(program, &selection, &limits);
                exercise.iter().for_each(|exercise| exercise.trace(&program.language, &mut trace));
                session::show(sink, &View::Trace(&program.language, trace), format, &args.run.output)?;
                ending
            }
        };
        blocks::report(program, &ending, &limits, &args.run);
        Ok(ending)
    })?;
    blocks::finish(sink, &endings)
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
pub fn collect(program: &Program, selection: &Selection, limits: &Limits) -> (Trace, Ending, u64) {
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
    (Trace { lines, definitions: walk.tracer.legend.take_definitions(), verdict }, ending, steps)
}

/// A run that starts where its first `unseen` steps lead.
pub fn stepper<'l>(program: &'l Program, unseen: u64, limits: &Limits) -> Stepper<'l> {
    let mut before =
        Stepper::new(&program.language, &program.goal, Store::default(), &Limits { steps: unseen, ..limits.clone() });
    while before.steps() < unseen && before.step().is_ok() {}
    let goal = Goal { subject: before.term().clone(), ..program.goal.clone() };
    Stepper::new(&program.language, &goal, before.store().clone(), limits)
}

/// Shows a trace as text while it runs.
pub fn stream(
    sink: &mut Sink,
    program: &Program,
    selection: &Selection,
    limits: &Limits,
    output: &OutputArgs,
) -> Result<Ending, Failure> {
    let printer = program.printer(output);
    let mut writer = TraceWriter::new(&printer, output.width());
    let mut walk = Walk::new(program, selection, limits);
    let (mut batch, mut nodes): (Vec<TraceLine>, usize) = (Vec::new(), 0);
    loop {
        let (line, next) = walk.advance();
        nodes += line.as_ref().map_or(0, |line| line.term.size() as usize);
        batch.extend(line);
        if batch.len() == BATCH || nodes > 100 * BATCH || next.is_err() {
            sink.rows(&writer.lines(&std::mem::take(&mut batch)))?;
            nodes = 0;
        }
        if let Err(ending) = next {
            let verdict = program.verdict(&mut walk.tracer.legend, &ending, Some(walk.stepper.steps()), limits);
            sink.rows(&writer.ending(&verdict, &walk.tracer.legend.take_definitions()))?;
            return if printer.has_overflowed() { Err(too_much_output()) } else { Ok(ending) };
        }
    }
}

fn as_json(
    sink: &mut Sink,
    program: &Program,
    selection: &Selection,
    limits: &Limits,
    args: &Args,
    mut fields: Value,
) -> Result<Ending, Failure> {
    let printer = program.printer(&args.run.output);
    let mut stepper = Stepper::new(&program.language, &program.goal, Store::default(), limits);
    let mut steps = String::new();
    let ending = loop {
        let step = match stepper.step() {
            Ok(step) => step,
            Err(ending) => break ending,
        };
        let rule = step.spine(&program.language).last().and_then(|node| node.rule());
        if !selection.shows(&program.language, stepper.steps(), rule) {
            continue;
        }
        let mut text = json::step(&printer, &step).to_string();
        if args.rules {
            text.replace_range(text.len() - 1.., ",\"tree\":");
            json::tree(&printer, &step, &mut text, sink.room);
            text.push('}');
        }
        if steps.len() + text.len() > sink.room / 2 || printer.has_overflowed() {
            break Ending::Limit(Limit::Output);
        }
        steps += if steps.is_empty() { "" } else { "," };
        steps += &text;
    };
    fields["start"] = printer.text(&program.goal.subject).into();
    let head = json::ended(&printer, &ending, fields).to_string();
    sink.text(&format!("{},\"steps\":[{steps}]}}\n", &head[..head.len() - 1]))?;
    Ok(ending)
}

/// A run and its lines. A line is made once the step after it is known, since it marks that step's redex.
struct Walk<'l> {
    stepper: Stepper<'l>,
    tracer: Tracer<'l>,
}

impl<'l> Walk<'l> {
    fn new(program: &'l Program, selection: &Selection, limits: &Limits) -> Self {
        let Program { language, goal, .. } = program;
        let stepper = stepper(program, selection.unseen, limits);
        let mut tracer = Tracer::new(language, goal.judgment, stepper.term(), selection);
        tracer.resume(0, stepper.term(), stepper.store(), None);
        Walk { stepper, tracer }
    }

    fn advance(&mut self) -> (Option<TraceLine>, Result<Step, Ending>) {
        let next = self.stepper.step();
        (self.tracer.line(next.as_ref().ok()), next)
    }
}

impl Args {
    fn selection(&self, language: &Language) -> Outcome<Selection> {
        let names = || language.rules.iter().map(|rule| rule.name.as_str());
        if let Some(unknown) = self.skip.iter().find(|name| names().all(|known| known != *name)) {
            let problem = Problem::new(format!("{} has no rule `{unknown}` under these options", language.about.name));
            return Err(problem.suggest(unknown, names()).hint("`steptree rules` lists the rules"));
        }
        Ok(Selection {
            skipped_rules: self.skip.clone(),
            range: self.steps.clone(),
            with_derivations: self.rules,
            unfolded: self.unfold,
            ..Selection::default()
        })
    }
}

fn range(text: &str) -> Result<RangeInclusive<u64>, String> {
    let (first, last) = text.split_once("..").or(text.split_once('-')).unwrap_or((text, text));
    let bound = |text: &str, default: u64| if text.is_empty() { Some(default) } else { text.parse().ok() };
    let range = bound(first, 0).zip(bound(last, u64::MAX)).map(|(first, last)| first..=last);
    range
        .filter(|range| !range.is_empty())
        .ok_or_else(|| "write a range as 5..9, 5.., ..9 or 5, the lower step first".into())
}
