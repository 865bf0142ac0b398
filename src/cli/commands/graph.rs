use crate::cli::args::{Format, RunArgs};
use crate::cli::output::{complain, too_much_output};
use crate::cli::session::{self, Program};
use crate::cli::{Exit, Finish};
use crate::engine::graph::{Cut, explore};
use crate::render::graph::{self, Picture};
use crate::render::legend::Legend;
use crate::source::Problem;

/// Show every reduction path, as text, DOT or JSON
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree graph --lang lambda --strategy full -e '(\\a. a) ((\\b. b) (\\c. c))'")]
pub struct Args {
    /// The most terms in the graph; 0 lifts the limit [default: 100]
    #[arg(long, value_name = "N")]
    max_nodes: Option<usize>,
    /// Spell out recursive functions, closures, environments and stores
    #[arg(long)]
    unfold: bool,
    /// Another of the language's small-step judgments
    #[arg(long, value_name = "NAME")]
    judgment: Option<String>,
    #[command(flatten)]
    run: RunArgs,
}

const NODES: usize = 100;
const STEPS: u64 = 100_000;
/// The columns of a term in a DOT node.
const NODE_WIDTH: usize = 44;

pub fn run(args: &Args) -> Finish {
    let output = &args.run.output;
    let (mut sink, format) = session::sink(&args.run, &[Format::Dot, Format::Json])?;
    let program = Program::read(&args.run, |language| super::trace::small_steps(language, args.judgment.as_deref()))?;
    let (limits, watchdog) = args.run.limits.start(STEPS);
    let most_nodes = args.max_nodes.map_or(NODES, |most| if most == 0 { usize::MAX } else { most });
    let found = explore(&program.language, &program.goal, &limits, most_nodes);
    watchdog.restart();
    // Each node of a term takes a character at least, so this is known before any printing.
    if found.nodes.iter().map(|node| node.term.size() as usize).sum::<usize>() > sink.room {
        return Err(too_much_output());
    }
    let printer = program.printer(output);
    let picture =
        || Picture::new(&found, &mut Legend::new(&program.language, args.unfold).for_judgment(program.goal.judgment));
    match format {
        Format::Json => sink.json(&graph::json(&printer, &found))?,
        Format::Dot => {
            sink.text(&graph::dot(&printer, &picture(), output.width.map_or(NODE_WIDTH, |width| width as usize)))?
        }
        _ => sink.rows(&graph::text(&printer, &picture(), output.width()))?,
    }
    if printer.has_overflowed() {
        return Err(too_much_output());
    }
    let Some(message) = graph::cut_message(&found, &limits) else {
        return sink.finish(found.best_ending().map_or(Exit::NoResult, Exit::of), false);
    };
    complain("stopped", &Problem::new(message));
    // The first part of an endless graph is what --max-nodes asks for, so it may replace a file.
    let was_asked_for = args.max_nodes.is_some() && matches!(found.cut, Some(Cut::Nodes));
    sink.finish(Exit::NoResult, !was_asked_for)
}
