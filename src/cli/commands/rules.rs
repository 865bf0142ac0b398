use crate::cli::args::{Format, LanguageArgs};
use crate::cli::output::{OutputArgs, Sink};
use crate::cli::session::{self, VIEW_FORMATS};
use crate::cli::{Exit, Finish};
use crate::render::json;
use crate::render::print::Printer;
use crate::render::span::Columns;
use crate::render::view::{View, sheet};

/// Show the grammar and the rules in force under the given options
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree rules --lang lambda --strategy applicative")]
pub struct Args {
    /// Only the rules of this judgment
    #[arg(long, value_name = "NAME")]
    judgment: Option<String>,
    #[command(flatten)]
    language: LanguageArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &Args) -> Finish {
    let format = args.output.format(&VIEW_FORMATS)?;
    let language = session::language(&args.language, None, &args.language.settings()?)?;
    let sheet =
        sheet::sheet(&language, args.judgment.as_deref().map(|name| language.judgment_named(name)).transpose()?);
    let mut sink = Sink::new(&args.output, usize::MAX);
    match format {
        Format::Json => sink.json(&json::sheet(&Printer::new(&language, &Columns, args.output.ascii), &sheet))?,
        _ => session::show(&mut sink, &View::Sheet(&language, sheet), format, &args.output)?,
    }
    sink.finish(Exit::Success, false)
}
