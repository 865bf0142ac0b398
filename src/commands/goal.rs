//! A goal that the user types in a judgment's own notation, with `?` for an output that is to be found.

use std::rc::Rc;

use crate::engine::Goal;
use crate::language::grammar::{JUDGMENTS, SortForm};
use crate::language::{JudgmentId, Language, Position};
use crate::parse::{Mode, Reader};
use crate::source::{Outcome, Problem, Source};
use crate::term::Term;
use crate::term::shape::SEQUENCE;

/// Whether a program alone leaves some of the judgment's inputs open.
pub fn is_needed(language: &Language, judgment: JudgmentId) -> bool {
    let is_environment = |sort| language.grammar.form(sort) == SortForm::Environments;
    !language.sorts_at(judgment, Position::Context).into_iter().all(is_environment)
}

/// The goal, and the output that was written for it, with `Absent` for each `?`.
pub fn read(language: &Language, default: JudgmentId, source: &Rc<Source>) -> Outcome<(Goal, Term)> {
    let stands_alone = |at: usize| !source.text[..at].ends_with(char::is_alphanumeric);
    let text = source.text.char_indices().map(|(at, c)| if c == '?' && stands_alone(at) { '_' } else { c }).collect();
    let mut reader = Reader::of(language, Mode::Judgment);
    reader.aliases.insert("_".into(), Term::Absent);
    let instance = reader.term(JUDGMENTS, &Rc::new(Source { name: source.name.clone(), text }).whole()).map_err(
        |mut problem| {
            problem.places.iter_mut().for_each(|(place, _)| place.source = Rc::clone(source));
            problem
                .hint("write a whole judgment, with `?` for what is to be found; `steptree rules` shows the judgments")
        },
    )?;
    let id = language.judgment_of(&instance).unwrap_or(default);
    let part = |position: Position| language.judgment(id).part(&instance, position);
    let start = Goal::bare(language, id, part(Position::Subject));
    let context = if part(Position::Context).is_absent() && !is_needed(language, id) {
        start.context
    } else {
        part(Position::Context)
    };
    let has_inputs = !language.sorts_at(id, Position::Context).is_empty();
    let inputs = [part(Position::Subject)].into_iter().chain(has_inputs.then(|| context.clone()));
    if Term::sequence(inputs).subterms().any(Term::is_absent) {
        let problem = Problem::new("`?` stands for an input here, and the rules can only find outputs");
        return Err(problem
            .at(source.whole().trim(), "")
            .hint("give every input; the judgment's `output` says which are not"));
    }
    if part(Position::StoreIn).as_store().is_some_and(|store| !store.is_empty()) {
        return Err(source
            .whole()
            .trim()
            .problem("a run starts with an empty store")
            .hint("leave the store out, or write ∅"));
    }
    Ok((Goal { judgment: id, subject: part(Position::Subject), context }, part(Position::Output)))
}

/// Whether an output is what was written, where anything is right for a `?`.
pub fn confirms(output: &Term, written: &Term) -> bool {
    let has_gaps = || written.is(SEQUENCE) || written.subterms().any(Term::is_absent);
    written.is_absent()
        || output == written
        || has_gaps()
            && output.con() == written.con()
            && output.args().len() == written.args().len()
            && crate::term::deep(|| {
                output.args().iter().zip(written.args()).all(|(output, written)| confirms(output, written))
            })
}
