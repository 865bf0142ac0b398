//! The commands as help describes them: each with only the formats that it has, and the flags of those.

use clap::builder::PossibleValuesParser;
use clap::{Arg, CommandFactory};

use super::Cli;
use super::typeset::HEADING;
use crate::options::{Check, Diagram, Eval, Graph, Trace};
use crate::{Command, Format, Request};

/// It is not the one that parses, since a command's own refusal of a flag says more than clap's.
pub fn command() -> clap::Command {
    Cli::command().mut_subcommands(|command| {
        let Some(formats) = formats(command.get_name()) else { return command };
        command.mut_args(|arg: Arg| match (arg.get_id().as_str(), arg.get_help_heading()) {
            ("format", _) => {
                let names = formats.iter().filter_map(clap::ValueEnum::to_possible_value);
                arg.value_parser(PossibleValuesParser::new(names))
            }
            (_, Some(HEADING)) => arg.hide(!formats.contains(&Format::Latex)),
            _ => arg,
        })
    })
}

fn formats(name: &str) -> Option<Vec<Format>> {
    let of = |command: Command| Request::new(command).formats().to_vec();
    Some(match name {
        "trace" | "tree" | "type" | "compare" | "rules" | "test" => of(Command::Trace(Trace::default())),
        "diagram" => of(Command::Diagram(Diagram::default())),
        "graph" => of(Command::Graph(Graph::default())),
        "eval" | "lint" | "languages" => of(Command::Eval(Eval::default())),
        "check" => [of(Command::Check(Check::default())), vec![Format::Csv, Format::Gradescope]].concat(),
        "repl" => vec![Format::Text],
        _ => return None,
    })
}
