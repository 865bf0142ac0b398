use clap::ValueEnum;
use serde_json::json;

use crate::cli::args::{Format, RunArgs};
use crate::cli::output::too_much_output;
use crate::cli::session::{self, Program};
use crate::cli::{Exit, Finish};
use crate::engine::{self, Limits};
use crate::render::{json, text};

/// Show the result alone
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  steptree eval --via small -e 'let rec f n = if n < 2 then 1 else n * f (n - 1) in f 20'"
)]
pub struct Args {
    /// The rules that compute it [default: big, if the language has them]
    #[arg(long, value_enum)]
    via: Option<Via>,
    /// Another of the language's judgments
    #[arg(long, value_name = "NAME", conflicts_with = "via")]
    judgment: Option<String>,
    #[command(flatten)]
    run: RunArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Via {
    Big,
    Small,
}

pub fn run(args: &Args) -> Finish {
    let (mut sink, format) = session::sink(&args.run, &[Format::Json])?;
    let program = Program::read(&args.run, |language| match (&args.judgment, args.via) {
        (Some(name), _) => language.judgment_named(name),
        (None, Some(Via::Small)) => language.small_steps(),
        (None, Some(Via::Big)) => language.big_steps(),
        (None, None) => language.big.or(language.small).map_or_else(|| language.big_steps(), Ok),
    })?;
    let (limits, _watchdog) = args.run.limits.start(Limits::default().steps);
    let run = engine::evaluate(&program.language, &program.goal, &limits);
    program.confirm(&run)?;
    let printer = program.printer(&args.run.output);
    let result = match format {
        Format::Json => Some(json::ended(&printer, &run.ending, json!({"steps": run.steps})).to_string()),
        _ => run.ending.value().map(|value| printer.text(value)),
    };
    if printer.has_overflowed() {
        return Err(too_much_output());
    }
    result.iter().try_for_each(|result| sink.text(&format!("{result}\n")))?;
    if format == Format::Text {
        for remark in program.remarks(&run.ending, &limits) {
            sink.rows(&text::note(&printer, &remark, 0, args.run.output.width()))?;
        }
    }
    program.report(&run.ending, &limits, &args.run.output, false);
    if result.is_none() {
        Ok(Exit::of(&run.ending))
    } else {
        sink.finish(Exit::of(&run.ending), matches!(run.ending, engine::Ending::Limit(_)))
    }
}
