//! The flags of `check`, and the files that they name.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use crate::cli::args::RunArgs;
use crate::cli::{Exit, destination, input};
use crate::commands::out::Out;
use crate::options::Check;
use crate::source::{Outcome, Problem};
use crate::{Command, Input};

/// Check hand-written traces, derivations and Elsa files, or mark an assignment
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  steptree check --strategy name --require-value answers/",
    mut_arg("file", |file| file.index(1).help("A file or a folder of them, or - for standard input")),
    mut_arg("expression", |text| text.help("The work itself"))
)]
pub struct Args {
    #[command(flatten)]
    run: RunArgs,
    /// More files or folders; each file then gets one line
    #[arg(index = 2, value_name = "MORE", help_heading = None::<&str>)]
    more: Vec<PathBuf>,
    /// Give marks for the questions in this TOML file
    #[arg(long, value_name = "FILE", help_heading = "Marking")]
    #[arg(conflicts_with_all = ["require_value", "program", "judgment", "lang", "set", "strategy", "semantics", "scope"])]
    assignment: Option<PathBuf>,
    /// Fail work that stops before it reaches a value
    #[arg(long, help_heading = "Marking")]
    require_value: bool,
    /// Fail work that is about another program than the one in this file
    #[arg(long, value_name = "FILE", help_heading = "Marking")]
    program: Option<PathBuf>,
    /// Show every fault in full, also among many files
    #[arg(long, help_heading = "Marking")]
    details: bool,
    /// Fail a derivation of any other judgment, and read a trace by this one
    #[arg(long, value_name = "NAME", help_heading = "Marking")]
    judgment: Option<String>,
}

pub fn run(args: &Args) -> Exit {
    let given: Vec<&Path> = args.run.program.file.iter().chain(&args.more).map(PathBuf::as_path).collect();
    if let Some(assignment) = &args.assignment {
        return super::assign::mark(assignment, &args.run, &given, args.details);
    }
    let is_batch = given.len() > 1 || given.iter().any(|path| path.is_dir());
    let program = args.program.as_deref().map(input::file).transpose()?.map(Input);
    let check = Check { require_value: args.require_value, program, judgment: args.judgment.clone() };
    let inputs: Vec<&Path> = given.iter().copied().chain(args.program.as_deref()).collect();
    args.run.serve(Command::Check(check.clone()), &inputs, |request, look, sink| {
        if is_batch {
            let files = files(&given, args.run.output.output.as_deref())?;
            let work = files.iter().map(|path| (path.display().to_string(), input::file(path)));
            return check.batch(request, work, args.details, &mut Out::new(sink, look, &request.bounds));
        } else if given.is_empty() && args.run.program.expression.is_none() && io::stdin().is_terminal() {
            return Err(Problem::new("there is nothing to check")
                .hint("give files, a folder, or `-` for standard input")
                .into());
        }
        request.input = Input(input::program(&args.run.program)?);
        request.answer()?.write(look, sink)
    })
}

/// A folder stands for the files in and under it, but for hidden ones and an earlier report that is to be replaced.
pub fn files(given: &[&Path], output: Option<&Path>) -> Outcome<Vec<PathBuf>> {
    // A report in text cannot be told from someone's work.
    let report = output.filter(|output| output.extension().is_some_and(|own| own == "csv" || own == "json"));
    let is_output = |path: &Path| report.is_some_and(|report| destination::is_same_file(path, report));
    let (mut files, mut pending): (_, Vec<PathBuf>) = (Vec::new(), given.iter().rev().map(PathBuf::from).collect());
    while let Some(path) = pending.pop() {
        let Ok(entries) = path.read_dir() else {
            files.push(path);
            continue;
        };
        let visible = entries.flatten().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
        let is_work = |path: &PathBuf| path.is_file() && !is_output(path) || path.is_dir() && !path.is_symlink();
        let mut inside: Vec<PathBuf> = visible.map(|entry| entry.path()).filter(is_work).collect();
        inside.sort();
        pending.extend(inside.into_iter().rev());
    }
    if files.is_empty() {
        return Err(Problem::new(format!("there are no files in {}", given[0].display())));
    }
    files.iter().try_for_each(|file| destination::keep_apart(file))?;
    Ok(files)
}
