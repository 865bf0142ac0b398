//! `steptree notes`: the figures of the programs that stand in a document.

mod fences;
mod figure;
mod folder;
mod latex;
mod markup;

use std::path::{Path, PathBuf};

use super::{Exit, typeset};
use crate::source::Problem;

/// Make the figures of the programs in a LaTeX, Markdown or Typst document
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  steptree notes lecture.tex\n  steptree notes in.md -o out.md --figures svg")]
pub struct Args {
    /// The main file of the document: .tex, .md or .typ
    file: PathBuf,
    /// Write the document with its figures to this file [default: standard output]
    #[arg(short, long, value_name = "FILE", help_heading = "Markdown and Typst")]
    output: Option<PathBuf>,
    /// What the figures are made of [default: math]
    #[arg(long, value_enum, value_name = "FORMAT", help_heading = "Markdown and Typst")]
    figures: Option<markup::Figures>,
    /// The width to fit, where a block gives none
    #[arg(long, value_name = "LENGTH", value_parser = typeset::length, help_heading = "Markdown and Typst")]
    text_width: Option<f64>,
    /// The program that measures the document [default: that of a `% !TEX program` line, else the first that can]
    #[arg(long, value_enum, help_heading = "LaTeX")]
    engine: Option<latex::Engine>,
    /// Time for that program; 0 lifts the limit [default: 120]
    #[arg(long, value_name = "N", help_heading = "LaTeX")]
    max_seconds: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Latex,
    Markdown,
    Typst,
}

impl Kind {
    fn of(path: &Path) -> Option<Kind> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "tex" | "ltx" | "latex" => Some(Kind::Latex),
            "md" | "markdown" | "mdown" | "mkd" | "qmd" | "rmd" => Some(Kind::Markdown),
            "typ" => Some(Kind::Typst),
            _ => None,
        }
    }
}

pub fn run(args: &Args) -> Exit {
    let Some(kind) = Kind::of(&args.file) else {
        let problem = Problem::new(format!("cannot tell what kind of document {} is", args.file.display()));
        return Err(problem.hint("its name must end in .tex, .md or .typ").into());
    };
    let flags = [
        ("--output", args.output.is_some(), false),
        ("--figures", args.figures.is_some(), false),
        ("--text-width", args.text_width.is_some(), false),
        ("--engine", args.engine.is_some(), true),
        ("--max-seconds", args.max_seconds.is_some(), true),
    ];
    match flags.into_iter().find(|(_, is_given, is_for_latex)| *is_given && *is_for_latex != (kind == Kind::Latex)) {
        Some((flag, _, true)) => {
            Err(Problem::new(format!("{flag} is for LaTeX documents")).hint("leave it out").into())
        }
        Some((flag, ..)) => Err(Problem::new(format!("{flag} is for Markdown and Typst"))
            .hint(format!("leave it out: a LaTeX document stays as it is, and its figures go in {}/", folder::NAME))
            .into()),
        None if kind == Kind::Latex => latex::run(args),
        None => markup::run(args, kind),
    }
}

/// The folder of a file, to which other paths can be joined.
fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}
