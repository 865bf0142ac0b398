//! Looking for a term among those that a run can reach.

use crate::engine::{Ending, Frontier, Limit, Limits, Point, Step, Stepper};
use crate::language::{Language, RuleId};
use crate::term::Term;

/// A point in a run.
#[derive(Clone)]
pub struct State {
    pub point: Point,
    /// Since the search began, the steps taken and the rules that they used.
    pub steps: u64,
    pub rules: Vec<RuleId>,
    /// That of the step that led here, where it is known.
    pub label: Term,
    pub step: Option<Step>,
}

impl State {
    pub fn new(point: Point) -> State {
        State { point, steps: 0, rules: Vec::new(), label: Term::Absent, step: None }
    }

    pub fn term(&self) -> &Term {
        self.point.term()
    }

    pub fn after(&self, language: &Language, step: &Step) -> State {
        let is_shown = |id| language.judgment(id).until.is_some() || language.judgment(id).is_relation;
        let mut rules = self.rules.clone();
        rules.extend(step.nodes().filter(|node| is_shown(node.goal.judgment)).filter_map(|node| node.rule()));
        rules.extend(step.spine(language).filter_map(|node| node.rule()));
        rules.sort_unstable();
        rules.dedup();
        State {
            point: self.point.after(step),
            steps: self.steps + 1,
            rules,
            label: step.label.clone(),
            step: Some(step.clone()),
        }
    }

    /// The steps that the rules allow, as far as they can be found.
    pub fn choices(&self, language: &Language, limits: &Limits) -> Vec<Step> {
        self.point.steps(language, limits).found
    }

    /// How the run ends, if it ends here.
    pub fn ending(&self, language: &Language, limits: &Limits) -> Option<Ending> {
        let ending = self.point.ending(language, limits)?;
        // The first answers may lead nowhere although others give a step.
        (ending.value().is_some() || self.choices(language, limits).is_empty()).then_some(ending)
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
    let mut frontier = Frontier::new(language, from.point.clone(), (0, Vec::new()));
    let (mut held, mut visited, mut has_branched, mut last, mut cut) = (0, 0, false, None, None);
    while let Some(index) = frontier.visit_next() {
        let (point, (steps, rules)) = frontier.points[index].clone();
        let state = State { point, steps, rules, label: Term::Absent, step: None };
        if held > MOST_HELD && has_branched {
            return Stop::Limit(Limit::Steps);
        } else if held > MOST_HELD {
            (frontier, held) = (Frontier::new(language, state.point, (state.steps, state.rules)), 0);
            continue;
        }
        held += u64::from(state.term().size());
        let steps = state.point.steps_by_every_rule(language, limits);
        if is_enough(&state, steps.found.is_empty() && steps.cut.is_none()) {
            return Stop::Found;
        } else if let Some(limit) = limits.watch.stopped().or((visited >= limits.steps).then_some(Limit::Steps)) {
            return Stop::Limit(limit);
        }
        (visited, cut) = (visited + 1, cut.or(steps.cut));
        if steps.found.len() > 1
            && !std::mem::replace(&mut has_branched, true)
            && first_path(language, &state, limits, is_enough)
        {
            return Stop::Found;
        }
        for next in steps.found.iter().map(|step| state.after(language, step)) {
            let index = frontier.meet(next.point, || Some((next.steps, Vec::new())));
            // Of two equally short ways to a state, the writer may mean either.
            if let Some((_, rules)) = index.map(|index| &mut frontier.points[index].1).filter(|way| way.0 == next.steps)
            {
                rules.extend(next.rules);
                rules.sort_unstable();
                rules.dedup();
            }
        }
        if steps.found.is_empty() {
            last.get_or_insert(state);
        }
    }
    cut.map_or(Stop::Exhausted(last), Stop::Limit)
}

/// The nearest wanted state, if it is only a few steps away.
pub fn nearby(language: &Language, from: &State, limits: &Limits, is_wanted: &dyn Fn(&State) -> bool) -> Option<State> {
    const LOOKAHEAD: u64 = 100;
    let mut found = None;
    reach(language, from, &Limits { steps: LOOKAHEAD, ..limits.clone() }, &mut |state, _| {
        found = is_wanted(state).then(|| state.clone());
        found.is_some()
    });
    found
}

fn first_path(
    language: &Language,
    from: &State,
    limits: &Limits,
    is_enough: &mut dyn FnMut(&State, bool) -> bool,
) -> bool {
    let limits = Limits { steps: FIRST_PATH, ..limits.clone() };
    let (mut stepper, mut state) = (Stepper::at(language, from.point.clone(), &limits), from.clone());
    while let Ok(step) = stepper.step() {
        state = state.after(language, &step);
        if is_enough(&state, false) {
            return true;
        }
    }
    is_enough(&state, true)
}
