//! The result alone.

mod all;

use super::answer::{Ended, Show, Written};
use super::appearance::Format;
use super::blocks::{self, Turn};
use super::bounds::lifted;
use super::message::{Failure, MessageKind, too_much_output};
use super::session::Program;
use super::{Request, require};
use crate::engine::{self, Ending, Limits, Run};
use crate::language::Language;
use crate::render::explain::counted;
use crate::render::{json, text};
use crate::source::{Problem, printable};
use crate::term::Term;

/// The options of [`Command::Eval`](crate::Command::Eval).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Eval {
    /// The rules that compute it. By default, those for big steps if the language has them.
    pub via: Option<Via>,
    /// Every distinct result, and with small steps the ends of all paths.
    pub all: bool,
    /// Also evaluate the fields of a lazy result: at most so many, or with 0 all.
    pub deep: Option<u64>,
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
    require(!args.all || args.deep.is_none(), "the fields of every result cannot be evaluated at once")?;
    if args.all {
        return all::run(request, args.block.as_deref(), judgment);
    }
    let evaluate = |program: &Program| {
        let limits = request.bounds.start(Limits::default().steps);
        let Program { language, query, .. } = program;
        let (run, is_cut) = match args.deep.filter(|_| !query.makes_a_claim()) {
            Some(most) => engine::evaluate_deeply(language, query, &limits, lifted(Some(most), 0, u64::MAX)),
            None => (engine::evaluate(language, query, &limits), false),
        };
        program.confirm(run.refutation.as_ref())?;
        Ok(Evaluated { run, limits, cut_after: args.deep.filter(|_| is_cut) })
    };
    let show = blocks::each(request, args.block.as_deref(), judgment, evaluate, show)?;
    Ok(Box::new(move |out| {
        let endings = show(out)?;
        let ended = Ended::of(&endings);
        let is_empty = out.look.format == Format::Text && endings.iter().all(|ending| ending.value().is_none());
        Ok(if is_empty { Ended { written: Written::Nothing, ..ended } } else { ended })
    }))
}

struct Evaluated {
    run: Run,
    limits: Limits,
    /// The fields that were evaluated, if there were more.
    cut_after: Option<u64>,
}

fn show(Turn { program, out, mut fields }: Turn<'_, '_>, evaluated: &Evaluated) -> Result<Ending, Failure> {
    let Evaluated { run, limits, cut_after } = evaluated;
    limits.watch.restart();
    let (printer, format) = (out.printer(&program.language), out.look.format);
    fields["steps"] = run.steps.into();
    if cut_after.is_some() {
        fields["complete"] = false.into();
    }
    let key = program.language.display.output.as_ref();
    let printed = key.map(|key| run.store.get(key).and_then(Term::as_text).unwrap_or_default());
    match printed {
        Some(printed) if format == Format::Json => fields["output"] = printed.into(),
        _ => printed.iter().flat_map(|text| text.lines()).try_for_each(|line| out.text(&(printable(line) + "\n")))?,
    }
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
    if let Some(most) = cut_after {
        let said = format!("`...` stands for what is left after {}", counted(*most, "field"));
        out.say(MessageKind::Note, &Problem::new(said).hint("--deep=N evaluates N of them, and --deep=0 all"));
    }
    program.report(&run.ending, limits, out, false);
    Ok(run.ending.clone())
}
