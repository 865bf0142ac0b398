//! What was last made of a node, so that the parts which a run leaves alone are worked on once.

use std::ops::RangeInclusive;
use std::rc::Rc;

use crate::term::{Node, Term};

const SLOTS: usize = 1024;
/// A smaller term is as quick to work on again, and a larger one would keep too much alive.
const SIZES: RangeInclusive<u32> = 3..=100;

/// A cache by address, which forgets freely. It holds each node, so that its address stays its own.
#[derive(Default)]
pub struct Recall(Vec<Option<(Term, Term)>>);

impl Recall {
    pub fn takes(term: &Term) -> bool {
        slot(term).is_some()
    }

    pub fn get(&self, term: &Term) -> Option<&Term> {
        let (known, made) = self.0.get(slot(term)?)?.as_ref()?;
        (known.address() == term.address()).then_some(made)
    }

    pub fn insert(&mut self, term: &Term, made: &Term) {
        if let Some(slot) = slot(term) {
            self.0.resize(SLOTS, None);
            self.0[slot] = Some((term.clone(), made.clone()));
        }
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

/// A node that nothing else holds will not come again.
fn slot(term: &Term) -> Option<usize> {
    let Term::Node(node) = term else { return None };
    let is_worth_it = SIZES.contains(&term.size()) && Rc::strong_count(node) > 1;
    is_worth_it.then(|| Rc::as_ptr(node) as usize / size_of::<Node>() % SLOTS)
}
