//! The command line: the only layer that touches files, the terminal and the exit code.

mod args;
mod colour;
mod commands;
mod destination;
mod exercise;
mod help;
mod input;
mod limits;
mod notes;
mod output;
mod typeset;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::commands::answer::Status;
use crate::commands::message::{Error, Failure};
use commands::{languages, programs};

/// Shows how a program evaluates: traces, derivation trees and comparisons, from inference rules that run.
#[derive(Parser)]
#[command(name = "steptree", version, after_help = "Example:\n  steptree trace -e '(\\x. x + x) (2 * 3)'")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Trace(programs::TraceArgs),
    Tree(programs::TreeArgs),
    /// Show the typing derivation
    #[command(after_help = "Example:\n  steptree type -e '\\f. \\x. f (x + 1)'")]
    Type(programs::TypeArgs),
    Eval(programs::EvalArgs),
    Compare(programs::CompareArgs),
    Rules(languages::RulesArgs),
    Languages(languages::LanguagesArgs),
    Diagram(programs::DiagramArgs),
    Graph(programs::GraphArgs),
    Notes(notes::Args),
    Check(commands::check::Args),
    Assign(commands::assign::Args),
    Repl(commands::repl::Args),
    Lint(languages::LintArgs),
    Test(languages::TestArgs),
    Export(commands::export::Args),
    Completions(commands::manual::CompletionsArgs),
    /// Print the manual page
    #[command(after_help = "Example:\n  steptree man > steptree.1")]
    Man,
}

/// Runs the command line, whose first item is the program's own name, and returns the exit code.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    colour::choose(&arguments);
    let status = match Cli::try_parse_from(&arguments) {
        Ok(cli) => dispatch(cli.command).unwrap_or_else(report),
        Err(error) => {
            let help = (!error.use_stderr()).then(|| help::command().try_get_matches_from(arguments).err()).flatten();
            match colour::print_usage(help.as_ref().filter(|help| !help.use_stderr()).unwrap_or(&error)) {
                _ if error.use_stderr() => Status::BadInput,
                Ok(()) => Status::Success,
                Err(error) => report(output::write_failure(error)),
            }
        }
    };
    ExitCode::from(status as u8)
}

fn dispatch(command: Command) -> Exit {
    match command {
        Command::Trace(args) => args.job().run(),
        Command::Tree(args) => args.job().run(),
        Command::Type(args) => args.job().run(),
        Command::Eval(args) => args.run(),
        Command::Compare(args) => args.job().run(),
        Command::Rules(args) => args.run(),
        Command::Languages(args) => args.run(),
        Command::Diagram(args) => args.job().run(),
        Command::Graph(args) => args.job().run(),
        Command::Notes(args) => notes::run(&args),
        Command::Check(args) => commands::check::run(&args),
        Command::Assign(args) => commands::assign::run(&args),
        Command::Repl(args) => commands::repl::run(&args),
        Command::Lint(args) => args.run(),
        Command::Test(args) => args.run(),
        Command::Export(args) => commands::export::run(&args),
        Command::Completions(args) => commands::manual::completions(&args),
        Command::Man => commands::manual::page(),
    }
}

type Exit = Result<Status, Failure>;

/// Says why a command failed. A closed pipe ends it quietly.
fn report(failure: Failure) -> Status {
    if matches!(failure, Failure::ClosedPipe) {
        return Status::Success;
    }
    let Error { status, message } = failure.into();
    output::complain(&message);
    status
}
