mod report;
mod runs;

use std::rc::Rc;

use clap::ValueEnum;

use crate::cli::args::{Choice, Format, LanguageArgs, RunArgs, combinations};
use crate::cli::limits::LimitArgs;
use crate::cli::output::OutputArgs;
use crate::cli::session::{self, VIEW_FORMATS};
use crate::cli::{Exit, Finish, input};
use crate::engine::Limits;
use crate::language::Language;
use crate::load;
use crate::source::{Outcome, Problem, Source};
use crate::testing::{self, Plan, Property};
use report::Out;

/// Find faults in a rule file with random programs; give an option a list to find a program that tells its values apart
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  steptree test mine.rules\n  steptree test --scope static,dynamic")]
pub struct Args {
    /// A .rules file or a bundled language, as for --lang
    #[arg(value_name = "RULES", conflicts_with = "lang")]
    rules: Option<String>,
    /// The same seed gives the same programs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many programs to try [default: 1000, or 5000 to tell settings apart]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    programs: Option<u32>,
    /// Properties that the language is not meant to have
    #[arg(long, value_name = "PROPERTY,...", value_delimiter = ',')]
    skip: Vec<Property>,
    /// Only print the programs
    #[arg(long, conflicts_with_all = ["skip", "format"])]
    list: bool,
    /// Small steps for each program
    #[arg(long, value_name = "N", default_value_t = testing::DEFAULT_STEPS)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=100_000))]
    max_steps: u64,
    #[command(flatten)]
    language: LanguageArgs,
    #[command(flatten)]
    output: OutputArgs,
}

const MOST_RUNS: usize = 24;

pub fn run(args: &Args) -> Finish {
    let language = LanguageArgs { lang: args.rules.clone().or(args.language.lang.clone()), ..args.language.clone() };
    let (choices, rule_file) = (language.choices()?, input::rule_file(language.lang.as_deref(), None)?);
    let has_list = choices.iter().any(|choice| choice.1.len() > 1);
    let run =
        RunArgs { program: Default::default(), language, output: args.output.clone(), limits: LimitArgs::default() };
    let (mut sink, format) = session::sink(&run, if has_list { &VIEW_FORMATS } else { &[Format::Json] })?;
    let (watched, watchdog) = run.limits.start(args.max_steps);
    let limits = Limits { watch: watched.watch, ..testing::limits(args.max_steps) };
    let programs = args.programs.map_or(if has_list { 5000 } else { 1000 }, |count| count as usize);
    let plan = Plan { seed: args.seed, programs, limits, on_program: &|| watchdog.restart() };
    let mut out = Out { sink: &mut sink, format, args: &args.output, plan: &plan, rule_file: &rule_file };
    let exit = if args.list {
        out.list(&load::language(&rule_file, &input::Disk, &run.language.settings()?)?)?
    } else if has_list {
        out.difference(&each_combination(&rule_file, &choices)?)?
    } else {
        let properties = Property::value_variants().iter().filter(|property| !args.skip.contains(property));
        out.faults(&each_semantics(&rule_file, &run.language.settings()?)?, &properties.copied().collect::<Vec<_>>())?
    };
    sink.finish(exit, exit == Exit::NoResult)
}

fn each_combination(rule_file: &Rc<Source>, choices: &[Choice]) -> Outcome<Vec<Language>> {
    let runs = choices.iter().try_fold(1usize, |runs, choice| runs.checked_mul(choice.1.len()));
    if runs.is_none_or(|runs| runs > MOST_RUNS) {
        return Err(Problem::new(format!("a comparison has at most {MOST_RUNS} runs")).hint("give fewer values"));
    }
    combinations(choices).iter().map(|settings| load::language(rule_file, &input::Disk, settings)).collect()
}

/// The language as chosen, and unless its semantics was chosen too, under each other one that it does not refuse.
fn each_semantics(rule_file: &Rc<Source>, settings: &[(String, String)]) -> Outcome<Vec<Language>> {
    let chosen = load::language(rule_file, &input::Disk, settings)?;
    let option = chosen.option("semantics").filter(|option| settings.iter().all(|set| set.0 != option.name)).cloned();
    let mut languages = vec![chosen];
    for (name, value) in option.iter().flat_map(|option| option.values[1..].iter().map(|value| (&option.name, value))) {
        match load::language(rule_file, &input::Disk, &[settings, &[(name.clone(), value.clone())]].concat()) {
            Err(refusal) if refusal.places.is_empty() => {}
            loaded => languages.push(loaded?),
        }
    }
    Ok(languages)
}
