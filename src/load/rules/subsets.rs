//! Reading a subset's alternatives, between which stands a `|` that the language may also have as a token.

use super::{Module, mentions_dropped};
use crate::language::grammar::SortForm;
use crate::load::{contexts, readings, sorts};
use crate::source::{Outcome, Place};
use crate::term::shape::{CALL, OPERATION, PLUG, UPDATE};
use crate::term::{SortId, Term};

impl Module<'_> {
    pub(super) fn subset(&mut self, name: &Place, alternatives: &Place) -> Outcome<()> {
        let sort = sorts::named(self.grammar, name)?;
        let SortForm::Subset(parent) = self.grammar.form(sort) else { return Ok(()) };
        let texts = alternatives.text().split(" | ").flat_map(|part| part.split("\n"));
        let texts = texts.map(|text| text.trim().trim_start_matches("| ").trim_end_matches(" |"));
        let mut pieces = texts.filter(|text| !text.is_empty()).map(|text| alternatives.of(text));
        let mut read: Vec<(Place, Term)> = Vec::new();
        while let Some(mut place) = pieces.next() {
            let term = loop {
                match self.alternative(parent, &place) {
                    // It stops short, as `(v1` does in `(v1 | v2)`, so the bar was its own.
                    Err(problem) if problem.places.iter().any(|(at, _)| at.range.start == place.range.end) => {
                        place.range.end = pieces.next().ok_or(problem)?.range.end;
                    }
                    outcome => break outcome?,
                }
            };
            if self.grammar.sort(sort).is_context {
                contexts::check_frame(self.grammar, &term, &place)?;
            }
            read.push((place, term));
        }
        read.windows(2).rev().try_for_each(|pair| self.check_bar(sort, &pair[0], &pair[1]))?;
        let members = read.iter().flat_map(|(_, term)| self.grammar.family_members(term));
        let terms = members.filter(|term| term.is(OPERATION) || !mentions_dropped(self.grammar, term));
        match self.parts.subsets.iter_mut().find(|subset| subset.0 == sort) {
            Some(subset) => subset.1.extend(terms),
            None => self.parts.subsets.push((sort, terms.collect())),
        }
        Ok(())
    }

    fn alternative(&self, parent: SortId, place: &Place) -> Outcome<Term> {
        let grammar = self.grammar;
        if let Some(excluded) =
            place.text().strip_prefix("not ").and_then(|name| grammar.constructor_named(name.trim()))
        {
            return Ok(Term::of(
                OPERATION,
                [Term::text("≠"), grammar.metavariable(parent), grammar.instance(excluded)],
            ));
        }
        let term = match grammar.constructor_named(place.text()) {
            Some(known) => grammar.instance(known),
            None => readings::in_field(grammar, &self.reader.term(grammar.base(parent), place)?, parent),
        };
        if term.subterms().any(|part| part.is(CALL) || part.is(UPDATE) || part.is(PLUG)) {
            return Err(place.problem("a subset's alternatives are patterns, with no calls or substitution"));
        }
        Ok(term)
    }

    /// Refuses neighbours such as `v1 | v2`, which read as one term and of which one would add nothing.
    fn check_bar(&self, subset: SortId, left: &(Place, Term), right: &(Place, Term)) -> Outcome<()> {
        let base = self.grammar.base(subset);
        let sorts = [left, right].map(|side| side.1.as_meta().map(|meta| meta.sort));
        let is_idle = [subset, base].iter().any(|sort| sorts.contains(&Some(*sort)))
            || sorts[0].is_some() && sorts[0] == sorts[1];
        let both = left.0.source.place(left.0.range.start..right.0.range.end);
        if !is_idle || both.text().contains('\n') || self.reader.term(base, &both).is_err() {
            return Ok(());
        }
        let problem = both.problem("this `|` separates two alternatives, and one of them adds nothing");
        Err(problem.hint(match &self.reader.notation().brackets {
            Some((open, close)) => format!("for the language's own `|`, write `{open}{}{close}`", both.text()),
            None => "for the language's own `|`, write its constructor by name, as in `Con(v1, v2)`".into(),
        }))
    }
}
