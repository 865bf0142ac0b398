//! A goal that the user types in a judgment's own notation, with `?` for an output that is to be found.
//! It may also stop after the inputs, and start with the table that the rules read.

use std::rc::Rc;

use crate::engine::Query;
use crate::language::grammar::JUDGMENTS;
use crate::language::{JudgmentId, Language, Position};
use crate::parse::{Mode, Reader};
use crate::source::{Outcome, Problem, Source};
use crate::term::Term;

pub fn read(language: &Language, default: JudgmentId, source: &Rc<Source>) -> Outcome<Query> {
    let mut reader = Reader::of(language, Mode::Judgment);
    reader.aliases.extend(["?", "_"].map(|gap| (gap.into(), Term::Absent)));
    let whole = source.whole();
    let (table, place) = reader.table(language, &whole).map_or((None, whole), |(table, rest)| (Some(table), rest));
    let instance = reader.term(JUDGMENTS, &place).or_else(|as_goal| {
        match language.sides(default).map(|sides| reader.inputs(&sides, &place)) {
            Some(Ok(inputs)) if language.grammar.way_to_hole(&inputs).is_none() => Ok(inputs),
            Some(Err(as_inputs)) if is_attempted(&as_inputs, &as_goal) => Err(as_inputs),
            _ => Err(as_goal),
        }
    });
    let instance = instance.map_err(|problem| {
        problem.hint("write a whole judgment, with `?` for what is to be found; `steptree rules` shows the judgments")
    })?;
    let id = language.judgment_of(&instance).unwrap_or(default);
    let query = Query::of_instance(language, id, &instance);
    let has_inputs = !language.sorts_at(id, Position::Context).is_empty();
    let inputs = [&query.goal.subject].into_iter().chain(has_inputs.then_some(&query.goal.context));
    let inputs = inputs.chain(query.store.cells().map(|cell| cell.1)).cloned();
    if Term::sequence(inputs).subterms().any(Term::is_absent) {
        let problem = Problem::new("`?` stands for an input here, and the rules can only find outputs");
        return Err(problem
            .at(source.whole().trim(), "")
            .hint("give every input; the judgment's `output` says which are not"));
    }
    Ok(Query { store: query.store.under(table.as_ref()), ..query })
}

/// Whether a text that is neither a goal nor a program was meant as a goal: it was read further as one.
pub fn is_attempted(as_goal: &Problem, as_program: &Problem) -> bool {
    let place = |problem: &Problem| problem.places.first().map(|(place, _)| place.range.clone());
    place(as_goal).zip(place(as_program)).is_some_and(|(goal, program)| goal.end > program.end)
}
