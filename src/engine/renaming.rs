//! A goal that someone types may give the fresh names and locations of its result other names than the run does.

use super::runs::Query;
use super::supply::Supply;
use crate::language::Language;
use crate::term::equality::reads_as;
use crate::term::{Store, Term, deep};

/// Pairs of what the run made and what was written for it.
#[derive(Default)]
pub struct Renaming(Vec<(Term, Term)>);

impl Renaming {
    /// The one that the written result suggests. It is one to one, and touches nothing that the goal started with.
    pub fn between(language: &Language, query: &Query, output: &Term, store: &Store) -> Renaming {
        let start = Supply::around(language, [&query.goal.subject, &query.goal.context], &query.store);
        let is_new = |term: &Term| start.offers(term) && (term.as_name().is_none() || language.spelt_names.is_some());
        let mut pairs: Vec<(Term, Term)> = Vec::new();
        let mut note = |written: &Term, made: &Term| {
            let is_alike = match (written, made) {
                (Term::Loc(own, _), Term::Loc(other, _)) => own == other,
                _ => written.kind() == made.kind(),
            };
            if is_alike
                && is_new(written)
                && is_new(made)
                && pairs.iter().all(|pair| pair.0 != *made && pair.1 != *written)
            {
                pairs.push((made.clone(), written.clone()));
            }
            true
        };
        reads_as(&query.output, output, &mut note);
        for (written, made) in query.leaves.iter().flat_map(Store::cells).zip(store.cells()) {
            reads_as(
                &Term::sequence([written.0, written.1.clone()]),
                &Term::sequence([made.0, made.1.clone()]),
                &mut note,
            );
        }
        // What had a written name until now takes one that has been given up.
        let displaced: Vec<Term> =
            pairs.iter().map(|pair| pair.1.clone()).filter(|new| pairs.iter().all(|pair| pair.0 != *new)).collect();
        let end_of = |mut term: Term| {
            while let Some(pair) = pairs.iter().find(|pair| pair.1 == term) {
                term = pair.0.clone();
            }
            term
        };
        let closing: Vec<(Term, Term)> = displaced.into_iter().map(|name| (name.clone(), end_of(name))).collect();
        Renaming([pairs, closing].concat())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn term(&self, term: &Term) -> Term {
        match (term, term.as_store()) {
            (_, Some(store)) => deep(|| self.store(store)).into_term(),
            (Term::Name(..) | Term::Loc(..), _) => {
                self.0.iter().find(|pair| pair.0 == *term).map_or(term, |pair| &pair.1).clone()
            }
            _ => term.map_args(|arg| self.term(arg)),
        }
    }

    pub fn store(&self, store: &Store) -> Store {
        store
            .cells()
            .fold(Store::default(), |new, (key, value)| new.with(&self.term(&key), self.term(value)).unwrap_or(new))
    }
}
