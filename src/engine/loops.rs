//! Noticing that a run has been here before, at a constant cost a step (Brent's method: compare with one earlier
//! state, and move that mark on at each power of two).

use super::Goal;
use super::machine::Inputs;
use crate::language::Language;
use crate::term::equality::equal_within;
use crate::term::hash::hash;
use crate::term::{Store, Term};

/// Marks along a line of goals: the steps of a run, or a goal's ancestors.
#[derive(Clone, Default)]
pub struct Loops {
    /// Each with its place on the line, and its subject's hash if it is among the first `exact`.
    marks: Vec<(u64, u32, Goal, Store)>,
    /// Up to this place every goal is a mark, so that a short loop is caught at once.
    exact: u64,
    /// Comparisons draw on a budget that grows with the run, so that near misses cannot slow it down by much.
    spent: u64,
}

impl Loops {
    pub const EXACT: u64 = 1000;

    /// For a run whose every step is shown.
    pub fn at_once() -> Loops {
        Loops { exact: Loops::EXACT, ..Loops::default() }
    }

    /// The place where the goal was seen before. The line may have been cut back since the last visit, but each power
    /// of two on it must be visited. `work` is the count of steps so far.
    pub fn visit(
        &mut self,
        language: &Language,
        place: u64,
        work: u64,
        goal: Inputs<'_>,
        store: &Store,
    ) -> Option<u64> {
        while self.marks.pop_if(|mark| mark.0 >= place).is_some() {}
        let mut marks = std::mem::take(&mut self.marks);
        let compared = if place <= self.exact { &marks[..] } else { &marks[marks.len().saturating_sub(1)..] };
        let own = if place <= self.exact { hash(goal.subject) } else { 0 };
        let seen = compared.iter().find(|(_, other, earlier, earlier_store)| {
            (*other == own || place > self.exact)
                && earlier.judgment == goal.judgment
                && earlier_store.len() == store.len()
                && self.same(&earlier.subject, goal.subject, work)
                && self.same(&earlier.context, goal.context, work)
                && (store.is_empty() || self.same(&earlier_store.clone().into_term(), &store.clone().into_term(), work))
                && (earlier.inputs().is_spelt_like(goal) && earlier_store.is_spelt_like(store)
                    || !goal.sees_bound_names(language, store))
        });
        let seen = seen.map(|mark| mark.0);
        if self.exact > 0 && place > self.exact && place.is_power_of_two() {
            marks.clear();
        }
        if place <= self.exact || place.is_power_of_two() {
            marks.push((place, own, goal.to_goal(), store.clone()));
        }
        self.marks = marks;
        seen
    }

    /// Whether two terms are equal, as far as the budget can tell.
    pub fn same(&mut self, left: &Term, right: &Term, work: u64) -> bool {
        if left.size() != right.size() || left.kind() != right.kind() {
            return false;
        }
        let budget = self.left(work);
        let mut fuel = budget;
        let same = equal_within(left, right, &mut fuel, None);
        self.spent += budget - fuel;
        same
    }

    /// Pays for work, if the budget allows it.
    pub fn afford(&mut self, cost: u64, work: u64) -> bool {
        let affordable = cost <= self.left(work);
        self.spent += if affordable { cost } else { 0 };
        affordable
    }

    fn left(&self, work: u64) -> u64 {
        (1_000_000 + 2 * work).saturating_sub(self.spent)
    }
}
