//! Running an input that may hold several programs, as an Elsa file does in its `eval` blocks.

use std::path::Path;
use std::rc::Rc;

use clap::Args;
use serde_json::{Value, json};

use super::args::{Format, LanguageArgs, RunArgs};
use super::input::{self, Disk};
use super::output::Sink;
use super::session::Program;
use super::{Exit, Failure, Finish};
use crate::check::elsa::{self, Runnable};
use crate::engine::{Ending, Limits};
use crate::language::{JudgmentId, Language};
use crate::load::{self, bundled};
use crate::parse;
use crate::render::span::Phrase;
use crate::render::text;
use crate::source::{Outcome, Problem, Source, listed};

#[derive(Args, Clone, Default)]
pub struct BlockArgs {
    /// Of an Elsa file, run only this `eval` block
    #[arg(long, value_name = "NAME")]
    block: Option<String>,
}

/// One of an input's programs, and where it is shown.
pub struct Turn<'a> {
    pub program: &'a Program,
    pub sink: &'a mut Sink,
    /// What tells it from the others in JSON.
    pub fields: Value,
}

impl BlockArgs {
    /// Shows each program in turn, under its name if there are several, and returns how each ended.
    pub fn each(
        &self,
        args: &RunArgs,
        (sink, format): (&mut Sink, Format),
        judgment: impl Fn(&Language) -> Outcome<JudgmentId>,
        mut show: impl FnMut(Turn<'_>) -> Result<Ending, Failure>,
    ) -> Result<Vec<Ending>, Failure> {
        let settings = args.language.settings()?;
        let rule_file = input::rule_file(args.language.lang.as_deref(), args.program.file.as_deref())?;
        let source = input::program(&args.program)?;
        let is_elsa = is_elsa(&source, &args.language, &rule_file, false);
        let rule_file =
            if is_elsa && args.language.lang.is_none() { load::bundled_source(elsa::LANGUAGE)? } else { rule_file };
        let mut language = load::language(&rule_file, &Disk, &settings)?;
        let judgment = judgment(&language)?;
        if !is_elsa && self.block.is_none() {
            return Ok(vec![show(Turn {
                program: &Program::parse(language, judgment, source)?,
                sink,
                fields: json!({}),
            })?]);
        }
        let blocks = self.chosen(&source, if is_elsa { elsa::runnables(&language, &source)? } else { Vec::new() })?;
        if blocks.len() > 1 && !matches!(format, Format::Text | Format::Json) {
            return Err(several(&source, &blocks).into());
        }
        let mut endings = Vec::new();
        for block in &blocks {
            let program = block.program(language, judgment)?;
            if blocks.len() > 1 && format == Format::Text {
                sink.text(if endings.is_empty() { "" } else { "\n" })?;
                let heading = Phrase::new(format!("eval {}", block.name));
                sink.rows(&text::note(&program.printer(&args.output), &heading, 0, args.output.width()))?;
            }
            endings.push(show(Turn { program: &program, sink, fields: json!({"block": block.name}) })?);
            language = program.language;
        }
        Ok(endings)
    }

    /// For a command that shows one program: the input itself, or the chosen block of an Elsa file.
    pub fn single(&self, language: Language, judgment: JudgmentId, source: Rc<Source>) -> Outcome<Program> {
        let is_elsa = language.about.name == elsa::LANGUAGE && elsa::is_elsa(&source, false);
        if !is_elsa && self.block.is_none() {
            return Program::parse(language, judgment, source);
        }
        match &self.chosen(&source, if is_elsa { elsa::runnables(&language, &source)? } else { Vec::new() })?[..] {
            [block] => block.program(language, judgment),
            blocks => Err(several(&source, blocks)),
        }
    }

    fn chosen(&self, source: &Source, mut blocks: Vec<Runnable>) -> Outcome<Vec<Runnable>> {
        if blocks.is_empty() {
            return Err(Problem::new(format!("{} has no `eval` block to run", source.name)));
        }
        let Some(name) = &self.block else { return Ok(blocks) };
        let hint = format!("its blocks are {}", names(&blocks));
        blocks.retain(|block| block.name == *name);
        if blocks.is_empty() {
            Err(Problem::new(format!("{} has no `eval` block `{name}`", source.name)).hint(hint))
        } else {
            Ok(blocks)
        }
    }
}

/// An Elsa file is known by its content, where the language is lambda or nothing has chosen one.
pub fn is_elsa(source: &Rc<Source>, args: &LanguageArgs, rule_file: &Source, may_lack_blocks: bool) -> bool {
    let is_named = |name: &str| Path::new(&rule_file.name).file_stem().is_some_and(|stem| stem == name);
    let is_lambda = is_named(elsa::LANGUAGE);
    (is_lambda || args.lang.is_none() && is_named(bundled::DEFAULT))
        && elsa::is_elsa(source, may_lack_blocks && is_lambda)
}

impl Runnable {
    fn program(&self, language: Language, judgment: JudgmentId) -> Outcome<Program> {
        let mut program = Program::parse(language, judgment, Rc::clone(&self.source))?;
        program.term = parse::program(&program.language, judgment, &self.with_all.whole())?;
        Ok(program)
    }
}

fn names(blocks: &[Runnable]) -> String {
    listed(&blocks.iter().map(|block| &block.name).collect::<Vec<_>>(), "and")
}

fn several(source: &Source, blocks: &[Runnable]) -> Problem {
    Problem::new(format!("{} has several programs, and this output holds one", source.name))
        .hint(format!("choose with --block; they are {}", names(blocks)))
}

/// Says why a run that has been shown has no result.
pub fn report(program: &Program, ending: &Ending, limits: &Limits, args: &RunArgs) {
    let is_shown = args.output.output.is_none() && args.output.format(&[]).is_ok();
    program.report(ending, limits, &args.output, is_shown);
}

/// Ends a command with the worst of its endings.
pub fn finish(sink: Sink, endings: &[Ending]) -> Finish {
    let exit = endings.iter().map(Exit::of).max().unwrap_or(Exit::Success);
    sink.finish(exit, endings.iter().any(|ending| matches!(ending, Ending::Limit(_))))
}
