//! Noticing that a run has been here before, at a constant cost a step (Brent's method: compare with one earlier
//! state, and move that mark on at each power of two).

use super::Goal;
use super::machine::Inputs;
use super::state::State;
use crate::term::alpha::equivalent_within;
use crate::term::{Store, Term};

/// Comparisons draw on a budget that grows with the run, so that near misses cannot slow it down by much.
pub struct Fuel {
    spent: u64,
}

impl Fuel {
    pub fn new() -> Fuel {
        Fuel { spent: 0 }
    }

    pub fn same(&mut self, left: &Term, right: &Term, steps: u64) -> bool {
        if left.size() != right.size() || left.kind() != right.kind() {
            return false;
        }
        let budget = self.left(steps);
        let mut fuel = budget;
        let same = equivalent_within(left, right, &mut fuel);
        self.spent += budget - fuel;
        same
    }

    pub fn same_store(&mut self, left: &Store, right: &Store, steps: u64) -> bool {
        left.len() == right.len()
            && (left.is_empty() || self.same(&left.clone().into_term(), &right.clone().into_term(), steps))
    }

    /// Pays for work, if the budget allows it.
    pub fn afford(&mut self, cost: u64, steps: u64) -> bool {
        let affordable = cost <= self.left(steps);
        self.spent += if affordable { cost } else { 0 };
        affordable
    }

    fn left(&self, steps: u64) -> u64 {
        (1_000_000 + 2 * steps).saturating_sub(self.spent)
    }
}

/// The goal at each power-of-two depth above the current one.
pub struct Ancestors {
    marks: Vec<Option<(Goal, Store)>>,
    fuel: Fuel,
}

impl Ancestors {
    pub fn new() -> Ancestors {
        Ancestors { marks: Vec::new(), fuel: Fuel::new() }
    }

    /// Whether the goal, at a depth from 1, is one of its own marked ancestors.
    pub fn repeats(&mut self, depth: u64, goal: Inputs<'_>, state: &State, steps: u64) -> bool {
        let level = depth.ilog2() as usize;
        let is_mark = depth.is_power_of_two();
        let earlier = level.checked_sub(usize::from(is_mark)).and_then(|level| self.marks.get(level)?.as_ref());
        let repeats = earlier.is_some_and(|(earlier, store)| {
            earlier.judgment == goal.judgment
                && self.fuel.same(&earlier.subject, goal.subject, steps)
                && self.fuel.same(&earlier.context, goal.context, steps)
                && self.fuel.same_store(store, &state.store(), steps)
        });
        if is_mark {
            self.marks.resize(level + 1, None);
            self.marks[level] = Some((goal.to_goal(), state.store()));
        }
        repeats
    }
}

/// The whole terms that a trace has shown: all of the first, so that a short loop is caught at once, and then marks.
#[derive(Clone, Default)]
pub struct History {
    seen: Vec<(u64, Term, Store)>,
    spent: u64,
}

impl History {
    pub const EXACT: u64 = 1000;

    /// Notes the term after `step` steps, and returns the step after which it was first seen.
    pub fn visit(&mut self, step: u64, term: &Term, store: &Store) -> Option<u64> {
        let mut fuel = Fuel { spent: self.spent };
        let earlier =
            self.seen.iter().find(|seen| fuel.same(&seen.1, term, step) && fuel.same_store(&seen.2, store, step));
        let first_seen = earlier.map(|seen| seen.0);
        self.spent = fuel.spent;
        if step > Self::EXACT && step.is_power_of_two() {
            self.seen.clear();
        }
        if step <= Self::EXACT || self.seen.is_empty() {
            self.seen.push((step, term.clone(), store.clone()));
        }
        first_seen
    }
}
