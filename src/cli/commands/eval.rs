use clap::ValueEnum;

use crate::cli::args::{Format, RunArgs};
use crate::cli::blocks::{self, BlockArgs, Turn};
use crate::cli::output::too_much_output;
use crate::cli::session;
use crate::cli::{Exit, Failure, Finish};
use crate::engine::{self, Ending, Limits};
use crate::language::Language;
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
    block: BlockArgs,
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
    let judgment = |language: &Language| match (&args.judgment, args.via) {
        (Some(name), _) => language.judgment_named(name),
        (None, Some(Via::Small)) => language.small_steps(),
        (None, Some(Via::Big)) => language.big_steps(),
        (None, None) => language.big.or(language.small).map_or_else(|| language.big_steps(), Ok),
    };
    let endings = args.block.each(&args.run, (&mut sink, format), judgment, |turn| show(turn, format, &args.run))?;
    if format == Format::Text && endings.iter().all(|ending| ending.value().is_none()) {
        // With nothing to write, an earlier output file stays.
        return Ok(endings.iter().map(Exit::of).max().unwrap_or(Exit::Success));
    }
    blocks::finish(sink, &endings)
}

fn show(Turn { program, sink, mut fields }: Turn<'_>, format: Format, args: &RunArgs) -> Result<Ending, Failure> {
    let (limits, _watchdog) = args.limits.start(Limits::default().steps);
    let run = engine::evaluate(&program.language, &program.goal, &limits);
    program.confirm(&run)?;
    let printer = program.printer(&args.output);
    fields["steps"] = run.steps.into();
    let result = match format {
        Format::Json => Some(json::ended(&printer, &run.ending, fields).to_string()),
        _ => run.ending.value().map(|value| printer.text(value)),
    };
    if printer.has_overflowed() {
        return Err(too_much_output());
    }
    result.iter().try_for_each(|result| sink.text(&format!("{result}\n")))?;
    if format == Format::Text {
        for remark in program.remarks(&run.ending, &limits) {
            sink.rows(&text::note(&printer, &remark, 0, args.output.width()))?;
        }
    }
    program.report(&run.ending, &limits, &args.output, false);
    Ok(run.ending)
}
