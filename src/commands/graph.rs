//! Every reduction path.

use super::answer::{Show, Status};
use super::appearance::Format;
use super::bounds::{lifted, unstopped};
use super::message::{Failure, MessageKind, too_much_output};
use super::{Request, blocks};
use crate::engine::graph::{Cut, explore};
use crate::render::graph::{self, Picture};
use crate::source::Problem;

/// The options of [`Command::Graph`](crate::Command::Graph).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Graph {
    /// The most terms in the graph: 100 by default, and 0 lifts the limit.
    pub max_nodes: Option<usize>,
    /// Use no short names.
    pub unfold: bool,
    /// Another of the language's small-step judgments.
    pub judgment: Option<String>,
    /// Of an Elsa file, this `eval` block.
    pub block: Option<String>,
}

const NODES: usize = 100;
const STEPS: u64 = 100_000;
/// The columns of a term in a box.
const NODE_WIDTH: usize = 44;

pub fn run<'r>(request: &'r Request, args: &'r Graph) -> Result<Show<'r>, Failure> {
    let (rule_file, is_elsa) = blocks::rule_file(request)?;
    let language = request.rules.load(&rule_file, &request.rules.settings()?)?;
    let judgment = super::trace::small_steps(&language, args.judgment.as_deref())?;
    let program = blocks::single(request, args.block.as_deref(), language, judgment)?;
    program.confirm_steps(&request.bounds)?;
    let limits = request.bounds.start(STEPS);
    let found = explore(&program.language, &program.query, &limits, lifted(args.max_nodes, NODES, usize::MAX));
    Ok(Box::new(move |out| {
        if !is_elsa {
            program.warn(out);
        }
        limits.watch.restart();
        // Each node of a term takes a character at least, so this is known before any printing.
        if found.nodes.iter().map(|node| node.term.size() as usize).sum::<usize>() > out.room {
            return Err(too_much_output());
        }
        let printer = out.printer(&program.language);
        let picture = || Picture::new(&found, &mut program.legend(args.unfold, &limits));
        let columns = out.look.width.unwrap_or(NODE_WIDTH);
        let cut = graph::cut_message(&found, &limits);
        let too_large = || {
            let advice = "the graph is too large for SVG; --max-nodes N shows a part, and DOT has no such limit";
            Failure::Limit(cut.iter().map(|cut| format!("{cut}\n")).collect::<String>() + advice)
        };
        match out.look.format {
            Format::Svg => out.text(&graph::svg(&printer, &picture(), columns).ok_or_else(too_large)?)?,
            Format::Json => out.json(&graph::json(&printer, &found))?,
            Format::Dot => out.text(&graph::dot(&printer, &picture(), columns))?,
            _ => out.rows(&graph::text(&printer, &picture(), out.look.columns()))?,
        }
        if printer.has_overflowed() {
            return Err(too_much_output());
        }
        unstopped(&limits)?;
        let Some(message) = cut else {
            return found.best_ending().map_or(Status::NoResult, Status::of).finish(false);
        };
        out.say(MessageKind::Stopped, &Problem::new(message));
        // The first part of an endless graph is what --max-nodes asks for, so it may replace a file.
        let was_asked_for = args.max_nodes.is_some() && matches!(found.cut, Some(Cut::Nodes));
        Status::NoResult.finish(!was_asked_for)
    }))
}
