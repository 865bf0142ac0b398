//! Lists, multisets and sets: a constructor around one sequence of entries.

use super::{Con, Kind, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Collection {
    List,
    Multiset,
    Set,
}

/// `None` unless the term is a collection.
pub fn entries(term: &Term) -> Option<&[Term]> {
    term.con()?.collection.and(term.args().first()).map(Term::args)
}

/// A collection of these entries, among which a collection of the same sort stands for its own.
pub fn of(con: Con, parts: impl IntoIterator<Item = Term>) -> Term {
    let mut all: Vec<Term> = Vec::new();
    for part in parts {
        for entry in entries(&part).filter(|_| part.is(con)).unwrap_or(std::slice::from_ref(&part)) {
            if con.collection != Some(Collection::Set) || !all.contains(entry) {
                all.push(entry.clone());
            }
        }
    }
    Term::of(con, [Term::sequence(all)])
}

/// The same term, with any collections among its entries spelt out if it is one.
pub fn flattened(term: Term) -> Term {
    term.con().zip(entries(&term)).map(|(con, entries)| of(con, entries.iter().cloned())).unwrap_or(term)
}

/// What an entry is about: the `x` of `x:T`, or else all of it.
pub fn key(entry: &Term) -> &Term {
    entry.args().first().filter(|first| matches!(first.kind(), Kind::NAME | Kind::LOCATION)).unwrap_or(entry)
}

/// The last field of the latest entry for the key.
pub fn look_up<'t>(entries: &'t [Term], wanted: &Term) -> Option<&'t Term> {
    entries.iter().rfind(|entry| entry.args().len() > 1 && key(entry) == wanted)?.args().last()
}

/// The right entries, each in the place of an equal left one where there is one.
pub(super) fn aligned<'t>(
    left: &[Term],
    right: &'t [Term],
    mut is_equal: impl FnMut(&Term, &Term) -> bool,
) -> Vec<&'t Term> {
    let mut rest: Vec<&Term> = right.iter().collect();
    let mut take = |entry: &Term| rest.iter().position(|other| is_equal(entry, other)).map(|at| rest.remove(at));
    let found: Vec<Option<&Term>> = left.iter().map(&mut take).collect();
    let mut rest = rest.into_iter();
    found.into_iter().filter_map(|own| own.or_else(|| rest.next())).collect()
}
