//! The flags of the commands that are about languages, and read no program.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::cli::args::{Job, LanguageArgs, RunArgs};
use crate::cli::limits::LimitArgs;
use crate::cli::output::OutputArgs;
use crate::cli::{Exit, input};
use crate::commands::test::MOST_STEPS;
use crate::options::{Property, Sheet, Test};
use crate::{Command, Input, testing};

/// Show the grammar and the rules in force under the given options
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree rules --lang lambda --strategy applicative")]
pub struct RulesArgs {
    /// Only the rules of this judgment
    #[arg(long, value_name = "NAME")]
    judgment: Option<String>,
    #[command(flatten)]
    language: LanguageArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl RulesArgs {
    pub fn job(self) -> Job {
        let RulesArgs { judgment, language, output } = self;
        let args = RunArgs { program: Default::default(), language, output, limits: LimitArgs::without_output_limit() };
        args.job(Command::Rules(Sheet { judgment }))
    }

    pub fn run(self) -> Exit {
        let Job { command, args } = self.job();
        answer(command, args.language, args.output, args.limits)
    }
}

/// List the bundled languages, with their options and file extensions
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree languages --format json")]
pub struct LanguagesArgs {
    #[command(flatten)]
    output: OutputArgs,
}

impl LanguagesArgs {
    pub fn run(self) -> Exit {
        answer(Command::Languages, LanguageArgs::default(), self.output, LimitArgs::default())
    }
}

/// Find faults in a rule file by reading it, under every combination of its options
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree lint mine.rules")]
pub struct LintArgs {
    /// A .rules file or a bundled language, as for --lang
    #[arg(value_name = "RULES", conflicts_with = "lang", required_unless_present = "lang")]
    rules: Option<String>,
    #[command(flatten)]
    language: LanguageArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl LintArgs {
    pub fn run(self) -> Exit {
        let LintArgs { rules, language, output } = self;
        answer(Command::Lint, LanguageArgs { lang: rules.or(language.lang), ..language }, output, LimitArgs::default())
    }
}

/// Find faults in a rule file with random programs; give an option a list to find a program that tells its values apart
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  steptree test mine.rules\n  steptree test --scope static,dynamic")]
pub struct TestArgs {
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
    /// Start from the program in this file, or those in this folder, and change them at random
    #[arg(long, value_name = "FILE", num_args = 1..)]
    from: Vec<PathBuf>,
    /// Only print the programs
    #[arg(long, conflicts_with_all = ["skip", "format"])]
    list: bool,
    /// Small steps for each program
    #[arg(long, value_name = "N", default_value_t = testing::DEFAULT_STEPS)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=MOST_STEPS))]
    max_steps: u64,
    #[command(flatten)]
    language: LanguageArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl TestArgs {
    pub fn run(self) -> Exit {
        let TestArgs { rules, seed, programs, skip, from, list, max_steps, language, output } = self;
        let given: Vec<&Path> = from.iter().map(PathBuf::as_path).collect();
        let files = if given.is_empty() { Vec::new() } else { super::check::files(&given, output.output.as_deref())? };
        let from = files.iter().map(|path| input::file(path).map(Input)).collect::<Result<_, _>>()?;
        let language = LanguageArgs { lang: rules.or(language.lang), ..language };
        let args = RunArgs { program: Default::default(), language, output, limits: LimitArgs::with_steps(max_steps) };
        let test = Command::Test(Test { seed, programs, skip, from, list });
        args.serve(test, &given, |request, look, sink| request.answer()?.write(look, sink))
    }
}

impl ValueEnum for Property {
    fn value_variants<'a>() -> &'a [Property] {
        Property::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(self.claim()))
    }
}

fn answer(command: Command, language: LanguageArgs, output: OutputArgs, limits: LimitArgs) -> Exit {
    let args = RunArgs { program: Default::default(), language, output, limits };
    args.serve(command, &[], |request, look, sink| request.answer()?.write(look, sink))
}
