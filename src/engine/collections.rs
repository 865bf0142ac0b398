//! Matching lists, multisets and sets in every way that they can be taken apart, and keeping binders apart from them.

use super::machine::{Inputs, Machine, Miss, Tried, check};
use super::matching::Rest;
use crate::language::code::{Entries, Part, Pattern};
use crate::term::collection::{self, Collection};
use crate::term::subst::{bound_in, is_free, variant_of, with_binder_renamed};
use crate::term::{Con, Symbol, Term, deep};

impl<'l> Machine<'l> {
    pub fn split_entries(&mut self, pattern: &Entries, term: &Term, inputs: Inputs<'_>, rest: Rest<'_, 'l>) -> Tried {
        let term = self.known_head(term)?;
        let entries = collection::entries(&term).filter(|_| term.is(pattern.con)).ok_or(Miss::Failed)?;
        self.share_out(pattern.con, &pattern.parts, entries, inputs, rest)
    }

    /// Gives the first part its entries in each way that it can have them, and the later parts the others.
    fn share_out(&mut self, con: Con, parts: &[Part], all: &[Term], inputs: Inputs<'_>, rest: Rest<'_, 'l>) -> Tried {
        let [first, later @ ..] = parts else { return check(all.is_empty()).and_then(|()| rest(self)) };
        let singles = later.iter().filter(|part| matches!(part, Part::One(_))).count();
        let (pattern, most) = match first {
            Part::One(pattern) => (pattern, 1),
            Part::Several(pattern) => (pattern, all.len().checked_sub(singles).ok_or(Miss::Failed)?),
        };
        let fewest = if matches!(first, Part::One(_)) || singles == later.len() { most } else { 0 };
        let before = self.state.clone();
        for count in (fewest..=most).rev().filter(|count| *count <= all.len()) {
            let mut chosen: Vec<usize> = (0..count).collect();
            loop {
                self.look_at_the_clock()?;
                let mut taken = chosen.iter().map(|at| all[*at].clone());
                let own = match first {
                    Part::One(_) => taken.next().unwrap_or_default(),
                    Part::Several(_) => Term::of(con, [Term::sequence(taken)]),
                };
                let matched = self.split(pattern, &own, inputs, &mut |machine| {
                    let others = (0..all.len()).filter(|at| chosen.binary_search(at).is_err());
                    let others: Vec<Term> = others.map(|at| all[at].clone()).collect();
                    deep(|| machine.share_out(con, later, &others, inputs, rest))
                });
                if matched != Err(Miss::Failed) {
                    return matched;
                }
                self.state = before.clone();
                if con.collection == Some(Collection::List) || !next_choice(&mut chosen, all.len()) {
                    break;
                }
            }
        }
        Err(Miss::Failed)
    }

    /// Matches a term whose binders are first renamed apart from the goal's other inputs. Someone who has written a
    /// derivation may have chosen any name that captures nothing.
    pub fn split_apart(&mut self, pattern: &Pattern, term: &Term, inputs: Inputs<'_>, rest: Rest<'_, 'l>) -> Tried {
        let Some(con) = term.con() else { return self.split(pattern, term, inputs, rest) };
        let context = self.state.resolved(inputs.context);
        let occurs = |name: Symbol, term: &Term| term.distinct_subterms().any(|part| part.as_name() == Some(name));
        let (binders, mut apart) = (bound_in(con, term.args(), u32::MAX), term.clone());
        for name in binders.iter().filter(|name| occurs(**name, &context)) {
            let fresh = variant_of(*name, |other| occurs(other, &context) || occurs(other, &apart));
            apart = with_binder_renamed(&apart, *name, fresh);
        }
        let mut ways = vec![apart.clone()];
        for name in bound_in(con, apart.args(), u32::MAX).into_iter().filter(|_| !self.written_names.is_empty()) {
            let is_free_to_use = |other: &Symbol, way: &Term| {
                !is_free(*other, &context)
                    && !is_free(*other, way)
                    && !bound_in(con, way.args(), u32::MAX).contains(other)
            };
            let names = || self.written_names.iter().map(|other| other.within(name.namespace()));
            let others = ways.iter().take(MOST_WAYS).flat_map(|way| {
                names().filter(|other| is_free_to_use(other, way)).map(|other| with_binder_renamed(way, name, other))
            });
            ways.extend(others.collect::<Vec<_>>());
        }
        let mut outcomes = ways.iter().map(|way| self.split(pattern, way, inputs, rest));
        outcomes.find(|outcome| *outcome != Err(Miss::Failed)).unwrap_or(Err(Miss::Failed))
    }
}

/// Choices of names for several binders multiply.
const MOST_WAYS: usize = 100;

/// Moves on to the next choice of so many places below `length`, unless this is the last.
fn next_choice(chosen: &mut [usize], length: usize) -> bool {
    let count = chosen.len();
    let Some(at) = (0..count).rfind(|at| chosen[*at] + count - at < length) else { return false };
    let start = chosen[at] + 1;
    chosen[at..].iter_mut().zip(start..).for_each(|(place, next)| *place = next);
    true
}
