use std::path::{Path, PathBuf};

use crate::cli::Exit;
use crate::cli::colour::When;
use crate::cli::input::reason;
use crate::cli::output::Sink;
use crate::commands::answer::Status;
use crate::commands::out::Output;
use crate::load::{self, bundled};
use crate::source::{Outcome, Problem};

/// Write out a bundled rule file, as a starting point for your own
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  steptree export fun > mine.rules\n  steptree export --all my-rules")]
pub struct Args {
    /// A language, or a part such as shared/functions
    #[arg(required_unless_present = "all")]
    name: Option<String>,
    /// Write every bundled file into a folder instead, without replacing any
    #[arg(long, value_name = "FOLDER", conflicts_with = "name")]
    all: Option<PathBuf>,
}

pub fn run(args: &Args) -> Exit {
    if let Some(folder) = &args.all {
        write_all(folder)?;
    }
    if let Some(name) = &args.name {
        Sink::stdout(When::Never).text(&load::bundled_source(name)?.text)?;
    }
    Ok(Status::Success)
}

fn write_all(folder: &Path) -> Outcome<()> {
    let path = |name: &str| folder.join(format!("{name}.rules"));
    if let Some(taken) = bundled::names().map(path).find(|path| path.exists()) {
        return Err(Problem::new(format!("{} already exists", taken.display())).hint("choose a new folder"));
    }
    for name in bundled::names() {
        let path = path(name);
        let written = path
            .parent()
            .map_or(Ok(()), std::fs::create_dir_all)
            .and_then(|()| std::fs::write(&path, bundled::text(name).unwrap_or_default()));
        written.map_err(|error| Problem::new(format!("cannot write {}: {}", path.display(), reason(&error))))?;
    }
    Ok(())
}
