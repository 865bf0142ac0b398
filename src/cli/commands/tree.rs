use std::rc::Rc;

use clap::ValueEnum;

use crate::cli::args::{Format, RunArgs};
use crate::cli::blocks::{self, BlockArgs, Turn};
use crate::cli::exercise::ExerciseArgs;
use crate::cli::limits::{LimitArgs, TREE_NODES};
use crate::cli::output::too_much_output;
use crate::cli::session::{self, Program, VIEW_FORMATS};
use crate::cli::{Failure, Finish};
use crate::engine::{self, Derivation, Ending, Limit, Limits, Stepper};
use crate::language::Language;
use crate::render::explain::{Verdict, counted};
use crate::render::legend::Legend;
use crate::render::view::View;
use crate::render::view::exercise::Exercise;
use crate::render::view::tree::{Tree, inference};
use crate::render::{json, text};
use crate::source::Problem;
use crate::term::Store;

/// Show the big-step derivation
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree tree --semantics env -e 'let x = 2 in x + 1'")]
pub struct Args {
    /// Show the derivation of this small step instead, counted from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    step: Option<u64>,
    /// Another of the language's judgments
    #[arg(long, value_name = "NAME")]
    judgment: Option<String>,
    #[command(flatten)]
    shape: TypeArgs,
}

#[derive(clap::Args)]
pub struct TypeArgs {
    #[arg(long, value_enum, default_value_t)]
    layout: Layout,
    /// Show only this many levels
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    depth: Option<u32>,
    /// Spell out recursive functions, closures, environments and stores
    #[arg(long)]
    unfold: bool,
    #[command(flatten)]
    block: BlockArgs,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    exercise: ExerciseArgs,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Layout {
    /// Premises over a bar
    #[default]
    Tree,
    /// Premises indented under their conclusion
    Outline,
}

/// The levels shown of a derivation that a limit cut short.
const DEPTH_AT_LIMIT: usize = 6;

pub fn run_type(shape: TypeArgs) -> Finish {
    run(&Args { step: None, judgment: Some("type".into()), shape })
}

pub fn run(Args { step, judgment, shape }: &Args) -> Finish {
    let args = &shape.run;
    let (mut sink, format) = session::sink(args, &VIEW_FORMATS)?;
    if shape.layout == Layout::Outline && format != Format::Text {
        return Err(Problem::new("--layout outline is for text").hint("leave out --layout, or --format").into());
    }
    let exercise = shape.exercise.exercise(format, shape.layout == Layout::Tree)?;
    let judgment = |language: &Language| match (step, judgment) {
        (Some(_), name) => super::trace::small_steps(language, name.as_deref()),
        (None, Some(name)) => language.judgment_named(name),
        (None, None) => language.big_steps(),
    };
    let endings = shape
        .block
        .each(args, (&mut sink, format), judgment, |turn| show(turn, format, *step, shape, exercise.as_ref()))?;
    blocks::finish(sink, &endings)
}

fn show(
    Turn { program, sink, fields }: Turn<'_>,
    format: Format,
    step: Option<u64>,
    shape: &TypeArgs,
    exercise: Option<&Exercise>,
) -> Result<Ending, Failure> {
    let args = &shape.run;
    let step = step.or(program.language.judgment(program.goal.judgment).until.map(|_| 1));
    let (limits, watchdog) = args.limits.start(TREE_NODES.max(step.unwrap_or(0)));
    let (root, ending) = match step {
        Some(step) => small_step(program, step, &limits)?,
        None => {
            let run = engine::derive(&program.language, &program.goal, &limits);
            program.confirm(&run)?;
            (run.derivation, run.ending)
        }
    };
    watchdog.restart();
    let printer = program.printer(&args.output);
    if format == Format::Json {
        let head = json::ended(&printer, &ending, fields).to_string();
        let mut text = format!("{},\"tree\":", &head[..head.len() - 1]);
        match &root {
            Some(root) => json::tree(&printer, root, &mut text, sink.room),
            None => text.push_str("null"),
        }
        if printer.has_overflowed() {
            return Err(too_much_output());
        }
        sink.text(&(text + "}\n"))?;
    } else {
        let is_step_shown = step.is_some() && ending.value().is_some();
        let extent = Extent { depth: shape.depth, unfold: shape.unfold };
        let mut tree =
            view(program, root.as_deref(), (!is_step_shown).then_some(&ending), &extent, (&limits, &args.limits))?;
        exercise.iter().for_each(|exercise| exercise.tree(&program.language, &mut tree, shape.layout == Layout::Tree));
        match shape.layout {
            Layout::Outline => sink.rows(&text::tree::outline(&printer, &tree, args.output.width()))?,
            Layout::Tree => session::show(sink, &View::Tree(&program.language, tree), format, &args.output)?,
        }
    }
    blocks::report(program, &ending, &limits, args);
    Ok(ending)
}

/// How much of a derivation is shown.
#[derive(Default)]
pub struct Extent {
    pub depth: Option<u32>,
    pub unfold: bool,
}

/// Without an ending, the tree has no verdict.
pub fn view(
    program: &Program,
    root: Option<&Derivation>,
    ending: Option<&Ending>,
    shape: &Extent,
    (limits, bounds): (&Limits, &LimitArgs),
) -> Result<Tree, Failure> {
    let is_cut_short = matches!(ending, Some(Ending::Limit(_)));
    let depth = shape.depth.map(|depth| depth as usize).or(is_cut_short.then_some(DEPTH_AT_LIMIT));
    // Each node of a term takes a character at least, so this is known before any work is done.
    if root.is_some_and(|root| root.size_to(depth.unwrap_or(usize::MAX)) > bounds.output_bytes(true) as u64) {
        return Err(too_much_output());
    }
    let mut legend = Legend::new(&program.language, shape.unfold).for_judgment(program.goal.judgment);
    let root = root.map(|root| inference(&program.language, &mut legend, root, depth));
    let verdict = match ending {
        // The root's conclusion already shows a result.
        Some(ending @ Ending::Value(_)) => Verdict { sentences: program.remarks(ending, limits), ..Verdict::default() },
        Some(ending) => program.verdict(&mut legend, ending, None, limits),
        None => Verdict::default(),
    };
    Ok(Tree { root, definitions: legend.take_definitions(), verdict, is_unfolded: shape.unfold })
}

/// The derivation of one small step, with the term that it gives as the result.
fn small_step(program: &Program, wanted: u64, limits: &Limits) -> Result<(Option<Rc<Derivation>>, Ending), Failure> {
    let mut stepper = Stepper::new(&program.language, &program.goal, Store::default(), limits);
    loop {
        match stepper.step() {
            Ok(step) if stepper.steps() == wanted => return Ok((Some(step), Ending::Value(stepper.term().clone()))),
            Ok(_) => {}
            Err(Ending::Stuck(failure)) if stepper.steps() + 1 == wanted => {
                return Ok((Some(Rc::clone(&failure)), Ending::Stuck(failure)));
            }
            Err(Ending::Limit(limit)) if limit != Limit::Interrupted => return Ok((None, Ending::Limit(limit))),
            Err(_) => {
                let problem = Problem::new(format!(
                    "there is no step {wanted}: the run ends after {}",
                    counted(stepper.steps(), "step")
                ));
                return Err(problem.hint("`steptree trace` shows the steps").into());
            }
        }
    }
}
