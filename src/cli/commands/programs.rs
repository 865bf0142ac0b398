//! The flags of the commands that run a program.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::Command;
use crate::cli::Exit;
use crate::cli::args::{Job, RunArgs};
use crate::cli::exercise::ExerciseArgs;
use crate::options::{Compare, Diagram, Eval, Graph, Layout, Trace, Tree, Via};

/// Show the small steps, each with its rule
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree trace --strategy name -e '(\\x. x + x) (2 * 3)'")]
pub struct TraceArgs {
    /// Add the derivation of every step
    #[arg(long, conflicts_with = "blank")]
    rules: bool,
    /// Leave out the steps of these rules
    #[arg(long, value_name = "RULE,...", value_delimiter = ',')]
    skip: Vec<String>,
    /// Leave out the steps that the rule file calls bookkeeping
    #[arg(long)]
    brief: bool,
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

impl TraceArgs {
    pub fn job(self) -> Job {
        let TraceArgs { rules, skip, brief, steps, unfold, judgment, block: BlockArgs { block }, run, exercise } = self;
        run.job(Command::Trace(Trace {
            derivations: rules,
            skip,
            brief,
            steps,
            unfold,
            judgment,
            block,
            blanks: exercise.blanks(),
        }))
    }
}

/// Show the big-step derivation
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree tree --semantics env -e 'let x = 2 in x + 1'")]
pub struct TreeArgs {
    /// Show the derivation of this small step instead, counted from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    step: Option<u64>,
    /// Another of the language's judgments
    #[arg(long, value_name = "NAME")]
    judgment: Option<String>,
    /// Check the derivation that this file writes out, as an outline or in braces, and draw that
    #[arg(long, value_name = "FILE", conflicts_with_all = ["file", "expression", "step", "judgment", "block"])]
    from: Option<PathBuf>,
    #[command(flatten)]
    shape: TypeArgs,
}

impl TreeArgs {
    pub fn job(mut self) -> Job {
        let is_written = self.from.is_some();
        self.shape.run.program.file = self.from.or(self.shape.run.program.file);
        self.shape.show(Tree { step: self.step, judgment: self.judgment, is_written, ..Tree::default() })
    }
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

impl TypeArgs {
    pub fn job(self) -> Job {
        self.show(Tree::typing())
    }

    fn show(self, tree: Tree) -> Job {
        let TypeArgs { layout, depth, unfold, block: BlockArgs { block }, run, exercise } = self;
        run.job(Command::Tree(Tree { layout, depth, unfold, block, blanks: exercise.blanks(), ..tree }))
    }
}

/// Show the result alone
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  steptree eval --via small -e 'let rec f n = if n < 2 then 1 else n * f (n - 1) in f 20'"
)]
pub struct EvalArgs {
    /// The rules that compute it [default: big, if the language has them]
    #[arg(long, value_enum)]
    via: Option<Via>,
    /// Every distinct result, one a line; with small steps, the ends of all paths
    #[arg(long)]
    all: bool,
    /// Also evaluate the fields of a lazy result, at most N of them; 0 lifts the limit [default N: 200]
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "200", conflicts_with = "all")]
    deep: Option<u64>,
    /// Another of the language's judgments
    #[arg(long, value_name = "NAME", conflicts_with = "via")]
    judgment: Option<String>,
    #[command(flatten)]
    block: BlockArgs,
    #[command(flatten)]
    run: RunArgs,
}

impl EvalArgs {
    pub fn run(self) -> Exit {
        let EvalArgs { via, all, deep, judgment, block: BlockArgs { block }, run } = self;
        run.run(Command::Eval(Eval { via, all, deep, judgment, block }))
    }
}

/// Show runs side by side; any option takes a list, and with none it is --strategy value,name
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree compare --strategy value,name,need -e '(\\x. x + x) (2 * 3)'")]
pub struct CompareArgs {
    /// Also show the steps that the rule file calls bookkeeping
    #[arg(long)]
    all_steps: bool,
    /// Also evaluate the fields of a lazy result, at most N of them; 0 lifts the limit [default N: 20]
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "20")]
    deep: Option<u64>,
    /// Spell out recursive functions, closures and environments
    #[arg(long)]
    unfold: bool,
    #[command(flatten)]
    block: BlockArgs,
    #[command(flatten)]
    run: RunArgs,
}

impl CompareArgs {
    pub fn job(self) -> Job {
        let CompareArgs { all_steps, deep, unfold, block: BlockArgs { block }, run } = self;
        run.job(Command::Compare(Compare { unfold, all_steps, deep, block }))
    }
}

/// Show the environment and closure diagram, as text, SVG, TikZ (--format latex) or DOT
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree diagram -e 'let add = \\a. \\b. a + b in add 3 2'")]
pub struct DiagramArgs {
    /// Draw the state after this many steps of `trace --semantics env` [default: the end]
    #[arg(long, value_name = "N")]
    step: Option<u64>,
    /// Leave out what the program can no longer reach
    #[arg(long)]
    live: bool,
    /// The most boxes in the diagram; 0 lifts the limit
    #[arg(long, value_name = "N", default_value_t = Diagram::default().max_boxes)]
    max_boxes: usize,
    /// Another of the language's judgments
    #[arg(long, value_name = "NAME")]
    judgment: Option<String>,
    #[command(flatten)]
    run: RunArgs,
}

impl DiagramArgs {
    pub fn job(self) -> Job {
        let DiagramArgs { step, live, max_boxes, judgment, run } = self;
        run.job(Command::Diagram(Diagram { step, live, max_boxes, judgment }))
    }
}

/// Show every reduction path, as text, SVG, DOT or JSON
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree graph --lang lambda --strategy full -e '(\\a. a) ((\\b. b) (\\c. c))'")]
pub struct GraphArgs {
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
    block: BlockArgs,
    #[command(flatten)]
    run: RunArgs,
}

impl GraphArgs {
    pub fn job(self) -> Job {
        let GraphArgs { max_nodes, unfold, judgment, block: BlockArgs { block }, run } = self;
        run.job(Command::Graph(Graph { max_nodes, unfold, judgment, block }))
    }
}

#[derive(clap::Args)]
struct BlockArgs {
    /// Of an Elsa file, run only this `eval` block
    #[arg(long, value_name = "NAME")]
    block: Option<String>,
}

fn range(text: &str) -> Result<RangeInclusive<u64>, String> {
    let (first, last) = text.split_once("..").or(text.split_once('-')).unwrap_or((text, text));
    let bound = |text: &str, default: u64| if text.is_empty() { Some(default) } else { text.parse().ok() };
    let range = bound(first, 0).zip(bound(last, u64::MAX)).map(|(first, last)| first..=last);
    range
        .filter(|range| !range.is_empty())
        .ok_or_else(|| "write a range as 5..9, 5.., ..9 or 5, the lower step first".into())
}
