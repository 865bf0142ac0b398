//! Every result.

use serde_json::json;

use crate::commands::Request;
use crate::commands::answer::{Ended, Show};
use crate::commands::appearance::Format;
use crate::commands::blocks::{self, Turn};
use crate::commands::message::{Failure, MessageKind, too_much_output};
use crate::commands::session::Program;
use crate::engine::{self, Ending, Limits, Repeat, Results};
use crate::language::{JudgmentId, Language};
use crate::render::explain::{self, keep_first_answers};
use crate::source::{Outcome, Problem};

pub fn run<'r>(
    request: &'r Request,
    block: Option<&str>,
    judgment: impl Fn(&Language) -> Outcome<JudgmentId>,
) -> Result<Show<'r>, Failure> {
    let search = |program: &Program| {
        let limits = request.bounds.start(STEPS);
        let results = engine::results(&program.language, &program.query, &limits);
        program.confirm(results.refutation.as_ref())?;
        Ok((results, limits))
    };
    let show = blocks::each(request, block, judgment, search, show)?;
    Ok(Box::new(move |out| Ok(Ended::of(&show(out)?))))
}

/// Lower than for one result, as every state that is met is kept.
const STEPS: u64 = 1_000_000;

fn show(
    Turn { program, out, mut fields }: Turn<'_, '_>,
    (results, limits): &(Results, Limits),
) -> Result<Ending, Failure> {
    limits.watch.restart();
    let (printer, Results { values, others, cut, .. }) = (out.printer(&program.language), results);
    let first = values.first().cloned().map(Ending::Value).or_else(|| others.first().map(|other| other.1.clone()));
    let ending = cut.map(Ending::Limit).or(first).unwrap_or(Ending::Loop(Repeat::Somewhere));
    let said = |ending: &Ending| {
        let verdict = explain::verdict(&program.language, &mut program.legend(true, limits), ending, None, limits);
        verdict.account.first().map(|sentence| printer.phrase_text(sentence)).unwrap_or_default()
    };
    // A goal with no derivation at all has no end to list.
    let listed = others.iter().filter(|(at, ending)| at.is_some() || matches!(ending, Ending::Error(_)));
    let wrong_ends = listed.map(|(at, ending)| match (at, ending) {
        (Some(at), Ending::Stuck(_) | Ending::Loop(_) | Ending::Error(None)) => (ending.outcome(), printer.text(at)),
        _ => (ending.outcome(), said(ending)),
    });
    let mut wrong_ends: Vec<(&str, String)> = wrong_ends.collect();
    // Paths that end at one term may differ in their stores.
    wrong_ends.sort();
    wrong_ends.dedup();
    if out.look.format == Format::Json {
        // Each node of a term takes a character at least, so this is known before any printing.
        if values.iter().map(|value| value.size() as usize).sum::<usize>() > out.room {
            return Err(too_much_output());
        }
        fields["outcome"] = ending.outcome().into();
        fields["results"] = values.iter().map(|value| printer.text(value)).collect();
        fields["complete"] = cut.is_none().into();
        fields["other_ends"] = wrong_ends.iter().map(|end| json!({"outcome": end.0, "text": end.1})).collect();
        out.json(&fields)?;
    } else if program.language.judgment(program.query.goal.judgment).is_predicate() {
        program.answer(&printer, &ending).iter().try_for_each(|answer| out.text(&format!("{answer}\n")))?;
    } else {
        values.iter().try_for_each(|value| out.text(&(printer.text(value) + "\n")))?;
        wrong_ends.iter().try_for_each(|(outcome, term)| out.text(&format!("{outcome}: {term}\n")))?;
    }
    if printer.has_overflowed() {
        return Err(too_much_output());
    } else if let Some(advice) = keep_first_answers(&program.language, &results.if_relations) {
        out.say(MessageKind::Note, &Problem::new(format!("the rules derive other results too, but {advice}")));
    }
    program.report(&ending, limits, out, false);
    Ok(ending)
}
