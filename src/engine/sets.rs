//! Sets. A set's value is the sequence of its items, in the order in which they were first met.

use super::Ending;
use super::machine::{Inputs, Machine, Miss, Tried};
use crate::language::code::{Expr, Primitive, Relation};
use crate::term::collection::{self, key};
use crate::term::shape::{EMPTY, SEQUENCE};
use crate::term::{Store, Term};

impl Machine<'_> {
    /// The items of whatever stands where a set or a sequence is wanted.
    pub fn items(&mut self, collection: &Term) -> Tried<Vec<Term>> {
        let collection = self.known_head(collection)?;
        if collection.is(SEQUENCE) {
            return Ok(collection.args().to_vec());
        } else if let Some(entries) = collection::entries(&collection) {
            // The latest comes first, and where names are distinct it hides any other for its name.
            let hides = self.language.grammar.collection_of(&collection).is_some_and(|own| own.is_distinct);
            let is_hidden = |at: usize| entries[at + 1..].iter().any(|later| key(later) == key(&entries[at]));
            return Ok((0..entries.len())
                .rev()
                .filter(|at| !hides || !is_hidden(*at))
                .map(|at| entries[at].clone())
                .collect());
        }
        // Where nothing says otherwise, `∅` is read as a map.
        let is_empty = collection.is(EMPTY) || collection.as_store().is_some_and(Store::is_empty);
        if is_empty { Ok(Vec::new()) } else { Err(Miss::Failed) }
    }

    /// The union, intersection or difference of a sequence of sets, from left to right.
    pub fn combine(&mut self, operation: Primitive, sets: &[Term]) -> Tried<Term> {
        let starts = if operation == Primitive::Union { sets.len() } else { 1 };
        let (starts, others) = sets.split_at_checked(starts).ok_or(Miss::Failed)?;
        let others: Vec<Vec<Term>> = others.iter().map(|set| self.items(set)).collect::<Tried<_>>()?;
        let mut kept = Vec::new();
        for set in starts {
            'items: for item in self.items(set)? {
                self.look_at_the_clock()?;
                for other in &others {
                    if self.is_among(&item, other)? != (operation == Primitive::Intersection) {
                        continue 'items;
                    }
                }
                if !self.is_among(&item, &kept)? {
                    kept.push(item);
                }
            }
        }
        Ok(Term::sequence(kept))
    }

    pub fn compare_sets(&mut self, relation: Relation, written: [&Expr; 2], inputs: Inputs<'_>) -> Tried<bool> {
        let sides = self.evaluate_both(written, inputs)?;
        let (left, right) = (self.items(&sides[0])?, self.items(&sides[1])?);
        let both_ways = matches!(relation, Relation::SameItems | Relation::OtherItems);
        let holds = self.with_variables_of(&written, |machine| -> Tried<bool> {
            Ok(machine.are_among(&left, &right)? && (!both_ways || machine.are_among(&right, &left)?))
        })?;
        Ok(holds == matches!(relation, Relation::Subset | Relation::SameItems))
    }

    fn are_among(&mut self, items: &[Term], others: &[Term]) -> Tried<bool> {
        let mut verdict = Ok(true);
        for item in items {
            self.look_at_the_clock()?;
            match self.is_among(item, others) {
                Ok(true) => {}
                Err(Miss::Undecided) => verdict = Err(Miss::Undecided),
                decided => return decided,
            }
        }
        verdict
    }

    pub fn is_among(&mut self, item: &Term, items: &[Term]) -> Tried<bool> {
        let mut verdict = Ok(false);
        for other in items {
            match self.equal(item, other) {
                Ok(false) => {}
                Err(Miss::Undecided) => verdict = Err(Miss::Undecided),
                decided => return decided,
            }
        }
        verdict
    }

    /// For work with no goals in it to look at the limits.
    pub fn look_at_the_clock(&mut self) -> Tried {
        self.limits.watch.stopped().map_or(Ok(()), |limit| self.halt(Ending::Limit(limit)))
    }
}
