use crate::cli::args::Format;
use crate::cli::output::{OutputArgs, Sink};
use crate::cli::{Exit, Finish};
use crate::language::About;
use crate::load::{self, OnlyBundled, bundled};
use crate::render::json;
use crate::render::text::Row;
use crate::source::Outcome;

/// List the bundled languages, with their options and file extensions
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree languages --format json")]
pub struct Args {
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &Args) -> Finish {
    let format = args.output.format(&[Format::Json])?;
    let about = |name: &str| load::about(&load::bundled_source(name)?, &OnlyBundled);
    let languages: Vec<About> = bundled::languages().map(about).collect::<Outcome<_>>()?;
    let mut sink = Sink::new(&args.output, usize::MAX);
    match format {
        Format::Json => sink.json(&languages.iter().map(json::about).collect())?,
        _ => {
            let examples: Vec<&str> = bundled::names().filter(|name| name.starts_with("examples/")).collect();
            let more = About { name: "Examples".into(), summary: examples.join(", "), ..About::default() };
            sink.rows(
                &languages
                    .iter()
                    .chain([&more])
                    .flat_map(|about| entry(about, args.output.width()))
                    .collect::<Vec<_>>(),
            )?;
        }
    }
    sink.finish(Exit::Success, false)
}

fn entry(about: &About, width: usize) -> Vec<Row> {
    let extensions: String = about.extensions.iter().map(|extension| format!(" .{extension}")).collect();
    let mut rows =
        vec![Row::prose(format!("{}{}{extensions}", about.name, if extensions.is_empty() { "" } else { " " }))];
    let options = about.options.iter().map(|option| format!("{} = {}", option.name, option.values.join(" | ")));
    for text in [about.summary.clone()].into_iter().chain(options) {
        let mut line = String::from(" ");
        for word in text.split(' ') {
            if line.chars().count() + 1 + word.chars().count() > width {
                rows.push(Row::prose(std::mem::replace(&mut line, "   ".into())));
            }
            line = format!("{line} {word}");
        }
        rows.push(Row::prose(line));
    }
    rows
}
