//! The flags that commands share, and the request that they make.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::Args;

use super::Exit;
use super::input::{self, Disk};
use super::limits::LimitArgs;
use super::output::{OutputArgs, Sink};
use crate::commands::answer::Finish;
use crate::conventions::{SCOPE, SEMANTICS, STRATEGY};
use crate::source::{Outcome, Problem};
use crate::{Appearance, Command, Input, Request, Rules};

/// A program, its language, and how to run and show it.
#[derive(Args, Clone)]
pub struct RunArgs {
    #[command(flatten)]
    pub program: ProgramArgs,
    #[command(flatten)]
    pub language: LanguageArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args, Clone, Default)]
pub struct ProgramArgs {
    /// The program's file, or - for standard input
    pub file: Option<PathBuf>,
    /// The program itself
    #[arg(short, long, value_name = "TEXT", conflicts_with = "file", allow_hyphen_values = true)]
    pub expression: Option<String>,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Language")]
pub struct LanguageArgs {
    /// A bundled language or a .rules file [default: by the file's extension, else fun]
    #[arg(short, long, value_name = "NAME|FILE")]
    pub lang: Option<String>,
    /// Choose one of the language's options
    #[arg(long, value_name = "OPTION=VALUE")]
    pub set: Vec<String>,
    /// Short for --set strategy=...: value (cbv), name (cbn), need, or another of the language's
    #[arg(long)]
    pub strategy: Option<String>,
    /// subst (substitution) or env (environments and closures)
    #[arg(long)]
    pub semantics: Option<String>,
    /// static or dynamic, which implies --semantics env
    #[arg(long)]
    pub scope: Option<String>,
}

/// A command with its flags, for the command line or for notes to run.
pub struct Job {
    pub command: Command,
    pub args: RunArgs,
}

impl Job {
    pub fn run(self) -> Exit {
        self.args.run(self.command)
    }
}

impl RunArgs {
    pub fn job(self, command: Command) -> Job {
        Job { command, args: self }
    }

    /// Runs a command on the program.
    pub fn run(&self, command: Command) -> Exit {
        self.serve(command, &[], |request, look, sink| {
            request.input = Input(input::program(&self.program)?);
            request.answer()?.write(look, sink)
        })
    }

    /// Has `answer` write to the output, once the flags are known to make sense.
    pub fn serve(
        &self,
        command: Command,
        other_inputs: &[&Path],
        answer: impl FnOnce(&mut Request, &Appearance, &mut Sink) -> Finish,
    ) -> Exit {
        let look = self.output.appearance()?;
        let mut request =
            Request { rules: self.language.rules()?, bounds: self.limits.bounds(), ..Request::new(command) };
        request.admits(&look)?;
        let inputs = self.program.file.as_deref().into_iter().chain(self.language.lang.as_deref().map(Path::new));
        let mut sink = Sink::open(&self.output, inputs.chain(other_inputs.iter().copied()))?;
        let ended = answer(&mut request, &look, &mut sink)?;
        // This ends the watchdog, as waiting to write a file is not part of a run.
        drop(request);
        sink.finish(ended.written)?;
        Ok(ended.status)
    }
}

impl LanguageArgs {
    /// Reads the rule file, if one is named.
    pub fn rules(&self) -> Outcome<Rules> {
        let mut given: Vec<(&str, &str)> = Vec::new();
        for setting in &self.set {
            let wrong = || Problem::new(format!("`--set {setting}` has no value")).hint("write --set OPTION=VALUE");
            given.push(setting.split_once('=').ok_or_else(wrong)?);
        }
        let shorthands = [(STRATEGY, &self.strategy), (SEMANTICS, &self.semantics), (SCOPE, &self.scope)];
        given.extend(shorthands.iter().filter_map(|(name, values)| Some((*name, values.as_deref()?))));
        let root = self.lang.as_deref().map(|lang| input::rule_file(lang, Path::new("")));
        let rules = Rules::new(root.transpose()?, Rc::new(Disk));
        Ok(given.into_iter().fold(rules, |rules, (name, values)| rules.set(name, values)))
    }
}
