//! The command line: the only layer that touches files, the terminal and the exit code.

mod args;
mod blocks;
mod commands;
mod exercise;
mod goal;
mod input;
mod limits;
mod output;
mod session;
mod typeset;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::engine::Ending;
use crate::source::Problem;

/// Shows how a program evaluates: traces, derivation trees and comparisons, from inference rules that run.
#[derive(Parser)]
#[command(name = "steptree", version, after_help = "Example:\n  steptree trace -e '(\\x. x + x) (2 * 3)'")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Trace(commands::trace::Args),
    Tree(commands::tree::Args),
    /// Show the typing derivation
    #[command(after_help = "Example:\n  steptree type -e '\\f. \\x. f (x + 1)'")]
    Type(commands::tree::TypeArgs),
    Eval(commands::eval::Args),
    Compare(commands::compare::Args),
    Rules(commands::rules::Args),
    Languages(commands::languages::Args),
    Diagram(commands::diagram::Args),
    Graph(commands::graph::Args),
    Check(commands::check::Args),
    Repl(commands::repl::Args),
    Lint(commands::lint::Args),
    Test(commands::test::Args),
    Export(commands::export::Args),
    Completions(commands::manual::CompletionsArgs),
    /// Print the manual page
    #[command(after_help = "Example:\n  steptree man > steptree.1")]
    Man,
}

/// Runs the command line, whose first item is the program's own name, and returns the exit code.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let outcome = match Cli::try_parse_from(arguments) {
        Ok(cli) => dispatch(cli.command),
        Err(error) => {
            error.print().ok();
            Ok(if error.use_stderr() { Exit::BadInput } else { Exit::Success })
        }
    };
    ExitCode::from(outcome.unwrap_or_else(Failure::report) as u8)
}

fn dispatch(command: Command) -> Finish {
    match command {
        Command::Trace(args) => commands::trace::run(&args),
        Command::Tree(args) => commands::tree::run(&args),
        Command::Type(args) => commands::tree::run_type(args),
        Command::Eval(args) => commands::eval::run(&args),
        Command::Compare(args) => commands::compare::run(&args),
        Command::Rules(args) => commands::rules::run(&args),
        Command::Languages(args) => commands::languages::run(&args),
        Command::Diagram(args) => commands::diagram::run(&args),
        Command::Graph(args) => commands::graph::run(&args),
        Command::Check(args) => commands::check::run(&args),
        Command::Repl(args) => commands::repl::run(&args),
        Command::Lint(args) => commands::lint::run(&args),
        Command::Test(args) => commands::test::run(&args),
        Command::Export(args) => commands::export::run(&args),
        Command::Completions(args) => commands::manual::completions(&args),
        Command::Man => commands::manual::page(),
    }
}

type Finish = Result<Exit, Failure>;

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Success = 0,
    WentWrong = 1,
    BadInput = 2,
    NoResult = 3,
}

impl Exit {
    fn of(ending: &Ending) -> Exit {
        match ending {
            Ending::Value(_) => Exit::Success,
            Ending::Error(_) | Ending::Stuck(_) => Exit::WentWrong,
            Ending::Loop(_) | Ending::Limit(_) => Exit::NoResult,
        }
    }
}

/// Why a command stopped before it had said everything.
enum Failure {
    Input(Problem),
    /// A limit that was reached outside the engine, with its message.
    Limit(String),
    /// The goal that the user typed does not hold.
    Refuted(Problem),
    ClosedPipe,
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Failure {
        Failure::Input(problem)
    }
}

impl Failure {
    fn report(self) -> Exit {
        match self {
            Failure::Input(problem) => {
                output::complain("error", &problem);
                Exit::BadInput
            }
            Failure::Limit(message) => {
                output::complain("stopped", &Problem::new(message));
                Exit::NoResult
            }
            Failure::Refuted(problem) => {
                output::complain("error", &problem);
                Exit::WentWrong
            }
            Failure::ClosedPipe => Exit::Success,
        }
    }
}
