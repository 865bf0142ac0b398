//! The points of a small-step run, every step from one, and the search through them.

use std::rc::Rc;

use super::answers::{Answer, Breadth, Search, Solved};
use super::machine::{Machine, Miss, TRIES_TO_A_STEP, Tried};
use super::recording::Recording;
use super::runs::{Query, Results};
use super::state::State;
use super::supply::Supply;
use super::unknowns::Resolver;
use super::{Derivation, Ending, Goal, Limit, Limits, Repeat, Step, Stepper};
use crate::language::Language;
use crate::term::hash::Index;
use crate::term::{Store, Term};

#[derive(Clone)]
pub struct Point {
    pub goal: Goal,
    pub store: Store,
    supply: Supply,
}

/// The steps from a point, in the order of the rules.
pub struct Steps {
    pub found: Vec<Step>,
    /// What may have kept some out.
    pub cut: Option<Limit>,
}

/// What the search for one step may try, unless the limit on steps is higher still.
const TRIES_OF_A_STEP: std::ops::RangeInclusive<u64> = 20_000..=1_000_000;

/// A term may have endless steps, and each is kept. So many are looked for, or more under a high limit.
const STEPS_OF_A_TERM: u64 = 1_000;

impl Point {
    /// Where a run starts.
    pub fn new(language: &Language, goal: Goal, store: Store) -> Point {
        let supply = Supply::around(language, [&goal.subject, &goal.context], &store);
        Point { supply, goal, store }
    }

    pub fn term(&self) -> &Term {
        &self.goal.subject
    }

    pub fn after(&self, step: &Derivation) -> Point {
        let goal = Goal { subject: step.output().cloned().unwrap_or_default(), ..self.goal.clone() };
        Point { goal, store: step.stores[1].clone(), supply: step.supply.clone() }
    }

    /// Every step that the rules allow; none for a finished or stuck term.
    pub fn steps(&self, language: &Language, limits: &Limits) -> Steps {
        self.steps_within(language, limits, Breadth::Steps)
    }

    /// The same, with a step again for each further rule of a relation that can have a part in it.
    pub fn steps_by_every_rule(&self, language: &Language, limits: &Limits) -> Steps {
        self.steps_within(language, limits, Breadth::Rules)
    }

    fn steps_within(&self, language: &Language, limits: &Limits, breadth: Breadth<'_>) -> Steps {
        let mut found: Vec<(Rc<Answer>, Step)> = Vec::new();
        let cut = self.machine(language, limits, Recording::Tree).each_step(
            self,
            breadth,
            &mut Solved::default(),
            |machine, _, used| {
                let step = machine.derivation(used);
                found.push((Rc::clone(&used.answer), machine.finished_step(step)));
            },
        );
        if cut.is_none() {
            found.sort_by(|left, right| left.0.in_rule_order(&right.0));
        }
        Steps { found: found.into_iter().map(|found| found.1).collect(), cut }
    }

    /// How a run ends at a point that has no step.
    pub fn ending(&self, language: &Language, limits: &Limits) -> Option<Ending> {
        Stepper::at(language, self.clone(), limits).step().err()
    }

    pub(super) fn machine<'l>(&self, language: &'l Language, limits: &Limits, recording: Recording) -> Machine<'l> {
        let mut machine = Machine::new(language, limits, recording);
        (machine.counts_goals, machine.state) = (false, self.state());
        machine.tries = limits
            .steps
            .saturating_mul(TRIES_TO_A_STEP)
            .clamp(*TRIES_OF_A_STEP.start(), limits.steps.max(*TRIES_OF_A_STEP.end()));
        machine
    }

    fn state(&self) -> State {
        State::new(self.store.clone(), self.supply.clone()).with_unknowns(0, self.supply.unknowns())
    }
}

impl Goal {
    /// Whether it asks for a step of a value or an error.
    pub(super) fn is_finished(&self, language: &Language) -> bool {
        let judgment = language.judgment(self.judgment);
        let is_in = |sort| language.sorts.contains(sort, &self.subject);
        judgment.until.is_some_and(|values| is_in(values) || judgment.errors.is_some_and(|errors| is_in(errors.sort)))
    }
}

impl Machine<'_> {
    /// The derivation of a step that has just been made, as a run keeps it.
    pub fn finished_step(&self, step: Rc<Derivation>) -> Step {
        let mut resolver = Resolver::new(&self.state, Term::Unknown);
        let mut step =
            if self.state.has_unknowns() { Rc::new(step.map_terms(&mut |term| resolver.term(term))) } else { step };
        let judgment = self.language.judgment(step.goal.judgment);
        if let Some((rule, output)) = judgment.label.and_then(|_| step.by.clone()) {
            let (own, (next, label)) = (Rc::make_mut(&mut step), judgment.next_and_label(output));
            (own.by, own.label) = (Some((rule, next)), label);
        }
        let supply = self.state.supply_for_next_step();
        if !supply.is_untouched() {
            Rc::make_mut(&mut step).supply = supply;
        }
        step
    }

    /// Shows each step to `visit` in the state that it leaves, and returns the limit that may have kept some out.
    fn each_step(
        &mut self,
        from: &Point,
        breadth: Breadth<'_>,
        solved: &mut Solved,
        mut visit: impl FnMut(&mut Self, Term, &super::answers::Use),
    ) -> Option<Limit> {
        if from.goal.is_finished(self.language) {
            return None;
        }
        let mut search = Search::new(self, from.goal.inputs(), breadth).knowing(solved);
        let mut room = (self.limits.steps / 20).max(STEPS_OF_A_TERM);
        let mut next = || -> Tried {
            let (output, used) = search.next(self)?;
            room = room.checked_sub(1).map_or_else(|| self.halt(Ending::Limit(Limit::Steps)), Ok)?;
            match self.stop_waiting() {
                Ok(()) => visit(self, output, &used),
                Err(miss) => search.absorb(self, miss)?,
            }
            Ok(())
        };
        let miss = std::iter::repeat_with(&mut next).find_map(Result::err).unwrap_or(Miss::Failed);
        if miss == Miss::Failed {
            let finished = search.finished();
            solved.add(finished);
        }
        if let Some(Ending::Limit(limit)) = self.ending_of(miss) { Some(limit) } else { None }
    }
}

/// The distinct points that a search has met, to be visited nearest first.
pub struct Frontier<'l, T> {
    pub points: Vec<(Point, T)>,
    index: Index,
    visited: usize,
    language: &'l Language,
}

impl<'l, T> Frontier<'l, T> {
    pub fn new(language: &'l Language, start: Point, note: T) -> Self {
        let mut frontier = Frontier { points: Vec::new(), index: Index::default(), visited: 0, language };
        frontier.meet(start, || Some(note));
        frontier
    }

    /// The point's index. A new one is kept only if `note` has something for it.
    pub fn meet(&mut self, point: Point, note: impl FnOnce() -> Option<T>) -> Option<usize> {
        let hash = point.goal.hash(&point.store);
        let (goal, store) = (point.goal.inputs(), &point.store);
        let is_it = |known: &usize| {
            let known = &self.points[*known].0;
            // Where the rules can see bound names, a point with others is another point.
            known.goal.inputs().is_spelt_like(goal) && known.store.is_spelt_like(store)
                || known.goal == point.goal && known.store == *store && !goal.sees_bound_names(self.language, store)
        };
        let known = self.index.alike(hash).find(is_it);
        known.or_else(|| {
            self.points.push((point, note()?));
            self.index.add(hash, self.points.len() - 1);
            Some(self.points.len() - 1)
        })
    }

    pub fn visit_next(&mut self) -> Option<usize> {
        self.visited += 1;
        (self.visited <= self.points.len()).then_some(self.visited - 1)
    }
}

/// The ends of all the paths of small steps.
pub fn ends(language: &Language, query: &Query, limits: &Limits) -> Results {
    let start = Point::new(language, query.goal.clone(), query.store.clone());
    let mut machine = start.machine(language, limits, Recording::Nothing);
    let (mut frontier, mut results, mut steps) = (Frontier::new(language, start, None), Results::default(), 0);
    let (mut solved, tries) = (Solved::default(), machine.tries);
    let (mut targets, mut starts) = (Vec::new(), vec![0]);
    let has_errors = language.judgment(query.goal.judgment).errors.is_some();
    while let Some(index) = frontier.visit_next() {
        let ((point, cause), before) = (frontier.points[index].clone(), steps);
        (machine.state, machine.tries) = (point.state(), tries);
        let cut = machine.each_step(&point, Breadth::Steps, &mut solved, |machine, output, used| {
            let mut resolver = Resolver::new(&machine.state, Term::Unknown);
            let (next, _) = language.judgment(point.goal.judgment).next_and_label(output);
            let (subject, mut store) = (resolver.term(&next), machine.state.store());
            if machine.state.has_unknowns() {
                store = resolver.store(&store);
            }
            steps += 1;
            let target = frontier.meet(
                Point {
                    goal: Goal { subject, ..point.goal.clone() },
                    store,
                    supply: machine.state.supply_for_next_step(),
                },
                || Some(has_errors.then(|| machine.cause_of(&used.answer)).flatten().or(cause.clone())),
            );
            targets.extend(target.map(|target| target as u32));
        });
        limits.watch.report(steps);
        starts.push(targets.len());
        results.cut = cut.or(limits.watch.stopped()).or((steps > limits.steps).then_some(Limit::Steps)).or(results.cut);
        if results.cut.is_some_and(Limit::ends_all_paths) {
            break;
        } else if let Some(ending) =
            (steps == before && cut.is_none()).then(|| point.ending(language, limits)).flatten()
        {
            let ending = if let Ending::Error(None) = ending { Ending::Error(cause) } else { ending };
            results.add(Some(point.goal.subject), ending);
        }
    }
    let next = |index: usize| starts.get(index..index + 2).map_or(&[][..], |range| &targets[range[0]..range[1]]);
    for index in returns(frontier.points.len(), |index, nth| next(index).get(nth).map(|target| *target as usize)) {
        results.add(Some(frontier.points[index].0.term().clone()), Ending::Loop(Repeat::Somewhere));
    }
    results
}

/// The places that some path from the first comes back to, at least one on each cycle. `next` gives a place's nth target.
pub fn returns(count: usize, next: impl Fn(usize, usize) -> Option<usize>) -> Vec<usize> {
    let (mut is_open, mut is_seen, mut found, mut path) =
        (vec![false; count], vec![false; count], Vec::new(), vec![(0, 0)]);
    while let Some((place, nth)) = path.pop() {
        let target = next(place, nth);
        (is_open[place], is_seen[place]) = (target.is_some(), true);
        let Some(target) = target else { continue };
        path.push((place, nth + 1));
        found.extend(is_open[target].then_some(target));
        path.extend((!is_seen[target]).then_some((target, 0)));
    }
    found.sort_unstable();
    found.dedup();
    found
}
