//! Looking for a term among those that a run can reach.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::engine::{Derivation, Ending, Goal, Limit, Limits, Step, Stepper, successors};
use crate::language::{Language, RuleId};
use crate::term::alpha::fingerprint;
use crate::term::{Store, Term};

/// A point in a run.
#[derive(Clone)]
pub struct State {
    pub goal: Goal,
    pub store: Store,
    /// Since the search began, the steps taken and the rules that they used.
    pub steps: u64,
    pub rules: Vec<RuleId>,
}

impl State {
    pub fn new(goal: Goal, store: Store) -> State {
        State { goal, store, steps: 0, rules: Vec::new() }
    }

    pub fn term(&self) -> &Term {
        &self.goal.subject
    }

    pub fn after(&self, language: &Language, step: &Step) -> State {
        let mut rules = self.rules.clone();
        rules.extend(step.spine(language).filter_map(Derivation::rule));
        rules.sort_unstable();
        rules.dedup();
        let goal = Goal { subject: step.output().cloned().unwrap_or_default(), ..self.goal.clone() };
        State { goal, store: step.stores[1].clone(), steps: self.steps + 1, rules }
    }

    /// The steps that the rules allow. A run that loops inside one step has none.
    pub fn choices(&self, language: &Language, limits: &Limits) -> Result<Vec<Step>, Limit> {
        match successors(language, &self.goal, &self.store, limits) {
            Err(Ending::Limit(limit)) => Err(limit),
            steps => Ok(steps.unwrap_or_default()),
        }
    }

    /// How the run ends, if it ends here.
    pub fn ending(&self, language: &Language, limits: &Limits) -> Option<Ending> {
        Stepper::new(language, &self.goal, self.store.clone(), limits).step().err()
    }
}

/// Why a search stopped.
pub enum Stop {
    Found,
    /// Every reachable state was seen; this is the first with no step, unless every path loops.
    Exhausted(Option<State>),
    Limit(Limit),
}

/// States that are remembered may have this many nodes together.
const MOST_HELD: u64 = 1_000_000;
/// Where the rules allow several steps, their first choice is followed this far before the others are tried.
const FIRST_PATH: u64 = 1_000;

/// Shows each reachable state to `is_enough`, nearest first, until it says yes. Its second argument tells a last state.
pub fn reach(
    language: &Language,
    from: &State,
    limits: &Limits,
    is_enough: &mut dyn FnMut(&State, bool) -> bool,
) -> Stop {
    let mut pending = VecDeque::from([State::new(from.goal.clone(), from.store.clone())]);
    let mut seen: FxHashMap<u64, Vec<(Term, Term)>> = FxHashMap::default();
    let (mut held, mut visited, mut has_branched, mut last) = (0, 0, false, None);
    while let Some(state) = pending.pop_front() {
        if held > MOST_HELD && has_branched {
            return Stop::Limit(Limit::Steps);
        } else if held > MOST_HELD {
            seen.clear();
            held = 0;
        }
        let key = (state.term().clone(), state.store.clone().into_term());
        let alike = seen.entry(fingerprint(state.term())).or_default();
        // Only the latest few are compared, so that terms which differ just in their names or stores stay cheap.
        if alike.iter().rev().take(32).any(|known| *known == key) {
            continue;
        }
        alike.push(key);
        held += u64::from(state.term().size());
        let choices = state.choices(language, limits);
        if is_enough(&state, choices.as_ref().is_ok_and(Vec::is_empty)) {
            return Stop::Found;
        }
        let choices = match choices {
            Ok(_) if visited >= limits.steps => return Stop::Limit(Limit::Steps),
            Ok(choices) => choices,
            Err(limit) => return Stop::Limit(limit),
        };
        visited += 1;
        if choices.len() > 1
            && !std::mem::replace(&mut has_branched, true)
            && first_path(language, &state, limits, is_enough)
        {
            return Stop::Found;
        }
        pending.extend(choices.iter().map(|step| state.after(language, step)));
        if choices.is_empty() {
            last.get_or_insert(state);
        }
    }
    Stop::Exhausted(last)
}

fn first_path(
    language: &Language,
    from: &State,
    limits: &Limits,
    is_enough: &mut dyn FnMut(&State, bool) -> bool,
) -> bool {
    let limits = Limits { steps: FIRST_PATH, ..limits.clone() };
    let (mut stepper, mut state) = (Stepper::new(language, &from.goal, from.store.clone(), &limits), from.clone());
    while let Ok(step) = stepper.step() {
        state = state.after(language, &step);
        if is_enough(&state, false) {
            return true;
        }
    }
    is_enough(&state, true)
}
