//! The result alone.

mod all;

use super::Request;
use super::answer::{Ended, Show, Written};
use super::appearance::Format;
use super::blocks::{self, Turn};
use super::message::{Failure, too_much_output};
use super::session::Program;
use crate::engine::{self, Ending, Limits, Run};
use crate::language::Language;
use crate::render::{json, text};

/// The options of [`Command::Eval`](crate::Command::Eval).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Eval {
    /// The rules that compute it. By default, those for big steps if the language has them.
    pub via: Option<Via>,
    /// Every distinct result, and with small steps the ends of all paths.
    pub all: bool,
    /// Another of the language's judgments, instead.
    pub judgment: Option<String>,
    /// Of an Elsa file, only this `eval` block.
    pub block: Option<String>,
}

/// Big steps or small ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Via {
    Big,
    Small,
}

pub fn run<'r>(request: &'r Request, args: &'r Eval) -> Result<Show<'r>, Failure> {
    let judgment = |language: &Language| match (&args.judgment, args.via) {
        (Some(name), _) => language.judgment_named(name),
        (None, Some(Via::Small)) => language.small_steps(),
        (None, Some(Via::Big)) => language.big_steps(),
        (None, None) => language.big.or(language.small).map_or_else(|| language.big_steps(), Ok),
    };
    if args.all {
        return all::run(request, args.block.as_deref(), judgment);
    }
    let evaluate = |program: &Program| {
        let limits = request.bounds.start(Limits::default().steps);
        let run = engine::evaluate(&program.language, &program.query, &limits);
        program.confirm(run.refutation.as_ref())?;
        Ok((run, limits))
    };
    let show = blocks::each(request, args.block.as_deref(), judgment, evaluate, show)?;
    Ok(Box::new(move |out| {
        let endings = show(out)?;
        let ended = Ended::of(&endings);
        let is_empty = out.look.format == Format::Text && endings.iter().all(|ending| ending.value().is_none());
        Ok(if is_empty { Ended { written: Written::Nothing, ..ended } } else { ended })
    }))
}

fn show(Turn { program, out, mut fields }: Turn<'_, '_>, (run, limits): &(Run, Limits)) -> Result<Ending, Failure> {
    limits.watch.restart();
    let (printer, format) = (out.printer(&program.language), out.look.format);
    fields["steps"] = run.steps.into();
    let result = match format {
        Format::Json => Some(json::ended(&printer, &run.ending, fields).to_string()),
        _ => program.answer(&printer, &run.ending),
    };
    if printer.has_overflowed() {
        return Err(too_much_output());
    }
    result.iter().try_for_each(|result| out.text(&format!("{result}\n")))?;
    if format == Format::Text {
        for remark in program.remarks(&run.ending, limits) {
            out.rows(&text::note(&printer, &remark, 0, out.look.columns()))?;
        }
    }
    program.report(&run.ending, limits, out, false);
    Ok(run.ending.clone())
}
