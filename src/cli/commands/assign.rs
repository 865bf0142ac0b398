//! The flags of `assign`, and the files that an assignment names.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::assignment::marks::Marker;
use crate::assignment::{Assignment, Folder, reports, sheet};
use crate::cli::args::RunArgs;
use crate::cli::limits::LimitArgs;
use crate::cli::output::{OutputArgs, Sink};
use crate::cli::{Exit, input};
use crate::commands::answer::{Status, Written};
use crate::commands::out::Out;
use crate::source::{Outcome, Problem, Source};
use crate::{Bounds, Format, Rules};

/// Print an assignment's question sheet, or its solution
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree assign homework.toml --solution --standalone -o solution.tex")]
pub struct Args {
    /// The assignment, in TOML
    file: PathBuf,
    /// Answer each question
    #[arg(long)]
    solution: bool,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: &Args) -> Exit {
    let (look, bounds) = (args.output.appearance()?, args.limits.bounds());
    let mut sink = Sink::open(&args.output, [args.file.as_path()].into_iter())?;
    let assignment = read(&args.file, &bounds)?;
    sheet::write(&assignment, args.solution, &bounds, &mut Out::new(&mut sink, &look, &bounds))?;
    drop(bounds);
    sink.finish(Written::Whole)?;
    Ok(Status::Success)
}

/// `check --assignment`, for the files given or else for the one input.
pub fn mark(file: &Path, run: &RunArgs, given: &[&Path], with_details: bool) -> Exit {
    let is_csv = run.output.format.is_none() && run.output.extension().as_deref() == Some("csv");
    let output = OutputArgs { format: is_csv.then_some(Format::Csv).or(run.output.format), ..run.output.clone() };
    let (look, bounds) = (output.appearance()?, run.limits.bounds());
    if ![Format::Text, Format::Json, Format::Csv, Format::Gradescope].contains(&look.format) {
        let problem = Problem::new(format!("marks have no {} format", look.format));
        return Err(problem.hint("their formats are text, json, csv and gradescope").into());
    }
    look.check()?;
    let mut sink = Sink::open(&output, given.iter().copied().chain([file]))?;
    let assignment = read(file, &bounds)?;
    let is_batch = given.len() > 1 || given.iter().any(|path| path.is_dir());
    let mut files = if is_batch { super::check::files(given, output.output.as_deref())? } else { Vec::new() };
    files.retain(|path| !crate::cli::destination::is_same_file(path, file));
    if look.format == Format::Gradescope && is_batch && files.len() != 1 {
        let problem =
            Problem::new(format!("Gradescope's results are one student's, and there are {} files", files.len()));
        return Err(problem.hint("name the file with the answers").into());
    }
    // A student's file that cannot be read is a result. A name that is mistyped here is not.
    let single = (!is_batch && given.first().is_none_or(|path| !path.is_file()))
        .then(|| input::program(&run.program))
        .transpose()?;
    files.extend(given.iter().filter(|_| !is_batch && single.is_none()).map(PathBuf::from));
    let work = files.iter().map(|path| (path.display().to_string(), input::file(path)));
    let work = work.chain(single.map(|source| (source.name.clone(), Ok(source))));

    let unbounded = Bounds { output: bounds.output.or(Some(0)), ..bounds.clone() };
    let (marker, mut out) = (Marker::new(&assignment, &bounds, look.ascii), Out::new(&mut sink, &look, &unbounded));
    let (mut objects, mut scores, mut status) = (Vec::new(), Vec::new(), Status::Success);
    if look.format == Format::Csv {
        out.text(&reports::csv_heading(&assignment))?;
    }
    for (name, source) in work {
        let marks = marker.mark(name, source);
        match look.format {
            Format::Json => objects.push(reports::json(&assignment, &marks)),
            Format::Gradescope => out.json(&reports::gradescope(&assignment, &marks))?,
            Format::Csv => out.text(&reports::csv_row(&assignment, &marks))?,
            _ => out.text(&reports::text(&assignment, &marks, with_details || !is_batch))?,
        }
        status = marks
            .answers
            .iter()
            .map(|answer| crate::commands::check::status(&answer.report).1)
            .fold(status, Status::max);
        scores.push(marks.score());
    }
    match look.format {
        Format::Json if is_batch => out.json(&objects)?,
        Format::Json => out.json(&objects[0])?,
        Format::Text if is_batch => {
            let mean = scores.iter().sum::<f64>() / scores.len().max(1) as f64;
            out.text(&format!("{} marked; the mean is {mean:.1} of {}\n", scores.len(), assignment.points()))?;
        }
        _ => {}
    }
    drop((marker, unbounded));
    drop(bounds);
    sink.finish(Written::Whole)?;
    Ok(status)
}

fn read(path: &Path, bounds: &Bounds) -> Outcome<Assignment> {
    Assignment::read(&input::file(path)?, &Beside(path.parent().unwrap_or(Path::new(""))), bounds)
}

/// An assignment names files from its own folder.
struct Beside<'a>(&'a Path);

impl Folder for Beside<'_> {
    fn file(&self, name: &str) -> Outcome<Rc<Source>> {
        input::file(&self.0.join(name))
    }

    fn rules(&self, lang: Option<&str>) -> Outcome<Rules> {
        let root = |lang: &str| input::rule_file(lang, self.0);
        Ok(Rules::new(lang.map(root).transpose()?, Rc::new(input::Disk)))
    }
}
