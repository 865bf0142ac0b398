use crate::cli::args::{Choice, Format, RunArgs, combinations};
use crate::cli::blocks::BlockArgs;
use crate::cli::limits::TRACE_STEPS;
use crate::cli::session::{self, Program, VIEW_FORMATS};
use crate::cli::{Exit, Finish, input};
use crate::engine::Limits;
use crate::language::{Language, RuleId};
use crate::load;
use crate::render::json;
use crate::render::view::View;
use crate::render::view::comparison::{Column, Comparison};
use crate::render::view::trace::Selection;
use crate::source::{Outcome, Problem};

/// Show runs side by side; any option takes a list, and with none it is --strategy value,name
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree compare --strategy value,name,need -e '(\\x. x + x) (2 * 3)'")]
pub struct Args {
    /// Spell out recursive functions, closures and environments
    #[arg(long)]
    unfold: bool,
    #[command(flatten)]
    block: BlockArgs,
    #[command(flatten)]
    run: RunArgs,
}

const MOST_RUNS: usize = 24;

pub fn run(Args { unfold, block, run: args }: &Args) -> Finish {
    let (mut sink, format) = session::sink(args, &VIEW_FORMATS)?;
    let choices = with_a_list(args.language.choices()?)?;
    let rule_file = input::rule_file(args.language.lang.as_deref(), args.program.file.as_deref())?;
    let settings = combinations(&choices);
    let languages = settings.iter().map(|settings| load::language(&rule_file, &input::Disk, settings));
    let languages: Vec<_> = languages.collect::<Outcome<_>>()?;
    let source = input::program(&args.program)?;
    let parse = |language: Language| {
        let judgment = language.small_steps()?;
        block.single(language, judgment, source.clone())
    };
    let programs: Vec<Program> = languages.into_iter().map(parse).collect::<Outcome<_>>()?;
    let (limits, watchdog) = args.limits.start(TRACE_STEPS);
    let selection = Selection { unfolded: *unfold, ..Selection::default() };
    let selection = if format == Format::Html { selection.for_page() } else { selection };
    let runs = programs.iter().zip(settings).map(|(program, mut options)| {
        options.retain(|option| choices.iter().any(|choice| choice.0 == option.0 && choice.1.len() > 1));
        let column = column(program, options, &selection, &limits);
        watchdog.restart();
        column
    });
    let mut comparison = Comparison::new(runs.collect());
    if format == Format::Json {
        sink.json(&json::comparison(&comparison, args.output.ascii))?;
    } else {
        comparison.trim_endless_runs();
        session::show(&mut sink, &View::Comparison(comparison), format, &args.output)?;
    }
    sink.finish(Exit::Success, false)
}

/// One run of a comparison.
pub fn column<'l>(
    program: &'l Program,
    options: Vec<(String, String)>,
    selection: &Selection,
    limits: &Limits,
) -> Column<'l> {
    let (trace, ending, steps) = super::trace::collect(program, selection, limits);
    let mut counts: Vec<(RuleId, u64)> = Vec::new();
    for rule in trace.lines.iter().filter_map(|line| line.rule) {
        match counts.iter_mut().find(|count| count.0 == rule) {
            Some(count) => count.1 += 1,
            None => counts.push((rule, 1)),
        }
    }
    Column { language: &program.language, options, trace, ending, steps, counts }
}

fn with_a_list(mut choices: Vec<Choice>) -> Outcome<Vec<Choice>> {
    if choices.iter().all(|choice| choice.1.len() == 1) {
        if choices.iter().any(|choice| choice.0 == "strategy") {
            return Err(Problem::new("there is nothing to compare")
                .hint("give some option a list, as in --strategy value,name"));
        }
        choices.push(("strategy".into(), vec!["value".into(), "name".into()]));
    }
    if choices
        .iter()
        .try_fold(1usize, |runs, choice| runs.checked_mul(choice.1.len()))
        .is_none_or(|runs| runs > MOST_RUNS)
    {
        return Err(Problem::new(format!("a comparison has at most {MOST_RUNS} runs")).hint("give fewer values"));
    }
    Ok(choices)
}
