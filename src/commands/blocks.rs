//! Running an input that may hold several programs, as an Elsa file does in its `eval` blocks.

use std::path::Path;
use std::rc::Rc;

use serde_json::{Value, json};

use super::Request;
use super::appearance::Format;
use super::bounds::Bounds;
use super::message::Failure;
use super::out::Out;
use super::rules::Rules;
use super::session::Program;
use crate::check::elsa::{self, Runnable};
use crate::engine::Ending;
use crate::language::{JudgmentId, Language};
use crate::load::{self, bundled};
use crate::parse;
use crate::render::span::Phrase;
use crate::render::text;
use crate::source::{Outcome, Problem, Source, listed};

/// One of an input's programs, and where it is shown.
pub struct Turn<'a, 'o> {
    pub program: &'a Program,
    pub out: &'a mut Out<'o>,
    /// What tells it from the others in JSON.
    pub fields: Value,
}

/// Shows the programs, and says how each ended.
type ShowEach<'r> = Box<dyn Fn(&mut Out<'_>) -> Result<Vec<Ending>, Failure> + 'r>;

/// Runs and shows each program, or the chosen block. Several are run in turn as they are shown, each under its name.
pub fn each<'r, R: 'r>(
    request: &'r Request,
    block: Option<&str>,
    judgment: impl Fn(&Language) -> Outcome<JudgmentId>,
    run: impl Fn(&Program) -> Result<R, Failure> + 'r,
    show: impl Fn(Turn<'_, '_>, &R) -> Result<Ending, Failure> + 'r,
) -> Result<ShowEach<'r>, Failure> {
    let Request { rules, bounds, input: super::Input(source), .. } = request;
    let settings = rules.settings()?;
    let (rule_file, is_elsa) = rule_file(request)?;
    let language = rules.load(&rule_file, &settings)?;
    let judgment = judgment(&language)?;
    let blocks = chosen(&language, source, is_elsa, block)?;
    if blocks.len() <= 1 {
        let (program, fields) = match blocks.first() {
            Some(block) => (block.program(language, judgment, bounds)?, block.fields()),
            None => (Program::parse(language, judgment, Rc::clone(source), bounds)?, json!({})),
        };
        let ran = run(&program)?;
        return Ok(Box::new(move |out| {
            if !is_elsa {
                program.warn(out);
            }
            Ok(vec![show(Turn { program: &program, out, fields: fields.clone() }, &ran)?])
        }));
    }
    Ok(Box::new(move |out| {
        if !matches!(out.look.format, Format::Text | Format::Json) {
            return Err(several(source, &blocks).into());
        }
        let mut endings = Vec::new();
        for block in &blocks {
            let program = block.program(Rc::clone(&language), judgment, bounds)?;
            if out.look.format == Format::Text {
                out.text(if endings.is_empty() { "" } else { "\n" })?;
                let heading = Phrase::new(format!("eval {}", block.name));
                out.rows(&text::note(&out.printer(&language), &heading, 0, out.look.columns()))?;
            }
            endings.push(show(Turn { program: &program, out, fields: block.fields() }, &run(&program)?)?);
        }
        Ok(endings)
    }))
}

/// That of the request's input, and whether the input is an Elsa file.
pub fn rule_file(Request { rules, input: super::Input(source), .. }: &Request) -> Outcome<(Rc<Source>, bool)> {
    let own = rules.file_for(&source.name)?;
    let is_elsa = is_elsa(source, rules, &own, false);
    Ok((if is_elsa && rules.root.is_none() { load::bundled_source(elsa::LANGUAGE)? } else { own }, is_elsa))
}

/// For a command that shows one program: the input itself, or the chosen block of an Elsa file.
pub fn single(
    request: &Request,
    block: Option<&str>,
    language: Rc<Language>,
    judgment: JudgmentId,
) -> Result<Program, Failure> {
    let source = &request.input.0;
    let is_elsa = language.about.name == elsa::LANGUAGE && elsa::is_elsa(source, false);
    match &chosen(&language, source, is_elsa, block)?[..] {
        [] => Program::parse(language, judgment, Rc::clone(source), &request.bounds),
        [block] => block.program(language, judgment, &request.bounds),
        blocks => Err(several(source, blocks).into()),
    }
}

/// None, if the input is a program itself.
fn chosen(language: &Language, source: &Rc<Source>, is_elsa: bool, name: Option<&str>) -> Outcome<Vec<Runnable>> {
    let mut blocks = if is_elsa { elsa::runnables(language, source)? } else { Vec::new() };
    if blocks.is_empty() && (is_elsa || name.is_some()) {
        return Err(Problem::new(format!("{} has no `eval` block to run", source.name)));
    }
    let Some(name) = name else { return Ok(blocks) };
    let hint = format!("its blocks are {}", names(&blocks));
    blocks.retain(|block| block.name == name);
    if blocks.is_empty() {
        Err(Problem::new(format!("{} has no `eval` block `{name}`", source.name)).hint(hint))
    } else {
        Ok(blocks)
    }
}

/// An Elsa file is known by its content, where the language is lambda or nothing has chosen one.
pub fn is_elsa(source: &Rc<Source>, rules: &Rules, rule_file: &Source, may_lack_blocks: bool) -> bool {
    let is_named = |name: &str| Path::new(&rule_file.name).file_stem().is_some_and(|stem| stem == name);
    let is_lambda = is_named(elsa::LANGUAGE);
    (is_lambda || rules.root.is_none() && is_named(bundled::DEFAULT))
        && elsa::is_elsa(source, may_lack_blocks && is_lambda)
}

impl Runnable {
    fn program(&self, language: Rc<Language>, judgment: JudgmentId, bounds: &Bounds) -> Result<Program, Failure> {
        let mut program = Program::parse(language, judgment, Rc::clone(&self.source), bounds)?;
        program.term = parse::program(&program.language, judgment, &self.with_all.whole())?;
        Ok(program)
    }

    fn fields(&self) -> Value {
        json!({"block": self.name})
    }
}

fn names(blocks: &[Runnable]) -> String {
    listed(&blocks.iter().map(|block| &block.name).collect::<Vec<_>>(), "and")
}

fn several(source: &Source, blocks: &[Runnable]) -> Problem {
    Problem::new(format!("{} has several programs, and this output holds one", source.name))
        .hint(format!("choose with --block; they are {}", names(blocks)))
}
