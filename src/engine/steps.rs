//! Runs by small steps: one at a time with their derivations, or to the end as fast as the rules allow.

use std::rc::Rc;

use super::loops::{Fuel, History};
use super::machine::{Machine, Next};
use super::recording::Recording;
use super::state::State;
use super::{Derivation, Ending, Goal, Limit, Limits, Repeat, Run, derivation};
use crate::language::code::{Action, Resume, RuleTree};
use crate::language::{JudgmentId, Language, RuleId};
use crate::term::{Kind, Store, Term};

/// One small step, as its derivation from the root.
pub type Step = Rc<Derivation>;

/// A run that can be taken a step at a time, and copied to come back to.
#[derive(Clone)]
pub struct Stepper<'l> {
    language: &'l Language,
    limits: Limits,
    goal: Goal,
    store: Store,
    steps: u64,
    history: History,
    first_seen: Option<u64>,
    cause: Option<Rc<Derivation>>,
}

impl<'l> Stepper<'l> {
    pub fn new(language: &'l Language, goal: &Goal, store: Store, limits: &Limits) -> Self {
        let mut history = History::default();
        history.visit(0, &goal.subject, &store);
        Stepper {
            language,
            limits: limits.clone(),
            goal: goal.clone(),
            store,
            steps: 0,
            history,
            first_seen: None,
            cause: None,
        }
    }

    pub fn term(&self) -> &Term {
        &self.goal.subject
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Takes the step of the first rule that applies, or says why the run has ended.
    pub fn step(&mut self) -> Result<Step, Ending> {
        if let Some(first_seen) = self.first_seen {
            return Err(Ending::Loop(Repeat::Term { first_seen }));
        }
        let mut machine = stepping_machine(self.language, &self.limits, Recording::Tree, self.store.clone());
        machine.cause = self.cause.clone();
        if machine.is_finished(self.goal.judgment, &self.goal.subject) {
            return Err(machine.ending(self.goal.judgment, self.goal.subject.clone()));
        }
        machine.solve(self.goal.inputs());
        let step = match (machine.stop.take(), machine.nodes.pop()) {
            (Some(ending), _) => return Err(ending),
            (None, Some(failure)) if failure.by.is_none() => return Err(Ending::Stuck(failure)),
            (None, Some(step)) if self.steps < self.limits.steps => step,
            _ => return Err(Ending::Limit(Limit::Steps)),
        };
        self.cause = machine.cause;
        self.take(&step);
        Ok(step)
    }

    /// Every step that the rules allow from here.
    pub fn choices(&self) -> Result<Vec<Step>, Ending> {
        successors(self.language, &self.goal, &self.store, &self.limits)
    }

    /// Takes one of the `choices`.
    pub fn take(&mut self, step: &Step) {
        self.goal.subject = step.output().cloned().unwrap_or_default();
        self.store = step.stores[1].clone();
        self.steps += 1;
        self.limits.watch.report(self.steps);
        self.first_seen = self.history.visit(self.steps, &self.goal.subject, &self.store);
    }
}

/// Every step that the rules allow, in their order; none for a finished or stuck term. An error is a limit or a loop.
pub fn successors(language: &Language, goal: &Goal, store: &Store, limits: &Limits) -> Result<Vec<Step>, Ending> {
    let mut steps: Vec<Step> = Vec::new();
    loop {
        let mut machine = stepping_machine(language, limits, Recording::Tree, store.clone());
        machine.skip = steps.len();
        let found = !machine.is_finished(goal.judgment, &goal.subject) && machine.solve(goal.inputs()).is_some();
        match (machine.stop.take(), machine.nodes.pop()) {
            (Some(ending), _) => return Err(ending),
            (None, Some(step)) if found => steps.push(step),
            _ => return Ok(steps),
        }
    }
}

/// Runs to the end without derivations.
pub fn run(language: &Language, goal: &Goal, limits: &Limits) -> Run {
    let machine = stepping_machine(language, limits, Recording::least(language, goal.judgment), Store::default());
    let mut runner =
        Runner { machine, focus: goal.clone(), frames: Vec::new(), steps: 0, mark: None, fuel: Fuel::new() };
    let ending = runner.finish();
    if matches!(ending, Ending::Loop(Repeat::Term { .. })) && runner.steps <= 4 * History::EXACT {
        // A trace sees a short loop sooner, and the two should count the same steps.
        let mut stepper = Stepper::new(language, goal, Store::default(), limits);
        if let Some(ending) = std::iter::repeat_with(|| stepper.step()).find_map(Result::err) {
            return Run { ending, steps: stepper.steps, derivation: None, store: stepper.store };
        }
    }
    Run { ending, steps: runner.steps, derivation: None, store: runner.machine.state.store() }
}

fn stepping_machine<'l>(language: &'l Language, limits: &Limits, recording: Recording, store: Store) -> Machine<'l> {
    let mut machine = Machine::new(language, limits, recording);
    (machine.counts_goals, machine.state) = (false, State::with_store(store));
    machine
}

impl Machine<'_> {
    #[inline]
    fn is_finished(&self, id: JudgmentId, term: &Term) -> bool {
        let judgment = self.language.judgment(id);
        judgment.until.is_some_and(|values| self.language.sorts.contains(values, term)) || self.is_error(judgment, term)
    }
}

/// Keeps the congruence rules around the last redex as a stack, and looks for the next redex from there.
struct Runner<'l> {
    machine: Machine<'l>,
    focus: Goal,
    frames: Vec<Frame>,
    steps: u64,
    mark: Option<Mark>,
    fuel: Fuel,
}

struct Frame {
    /// The subject of a congruence rule; what its hole holds is out of date.
    parent: Term,
    /// The parent's, if the hole has another.
    context: Option<Term>,
    field: usize,
    item: Option<usize>,
    resume: Resume,
}

/// An earlier state to compare with.
struct Mark {
    step: u64,
    depth: usize,
    focus: Term,
    whole: Term,
    store: Store,
}

impl<'l> Runner<'l> {
    #[inline(never)]
    fn finish(&mut self) -> Ending {
        let id = self.focus.judgment;
        let (language, judgment) = (self.machine.language, self.machine.language.judgment(id));
        let is_finished = |term: &Term| judgment.until.is_some_and(|values| language.sorts.contains(values, term));
        let may_be_finished = |kind: usize| {
            judgment
                .until
                .into_iter()
                .chain(judgment.errors.map(|errors| errors.sort))
                .any(|sort| language.sorts.verdict(sort, Kind(kind as u16)) != Some(false))
        };
        let may_be_finished: Vec<bool> = (0..judgment.trees.len()).map(may_be_finished).collect();
        loop {
            let (subject, kind) = (&self.focus.subject, self.focus.subject.kind().index());
            if may_be_finished[kind] && (is_finished(subject) || self.machine.is_error(judgment, subject)) {
                if subject.size() > self.machine.limits.size {
                    return Ending::Limit(Limit::Size);
                } else if !self.ascend() {
                    return self.machine.ending(id, self.focus.subject.clone());
                }
            } else if let Some(ending) = self.move_on(&judgment.trees[kind]) {
                return *ending;
            }
        }
    }

    /// Goes into a hole of the focus, or takes a step at it.
    #[inline(always)]
    fn move_on(&mut self, tree: &'l RuleTree) -> Option<Box<Ending>> {
        let (machine, inputs) = (&mut self.machine, self.focus.inputs());
        let (first, is_certain) = tree.first_candidate(inputs.subject);
        if let Some(premise) = is_certain.then(|| tree.branches[first].descent()).flatten()
            && let Action::Derive { context, .. } = &premise.action
            && inputs.part(context).is_some()
        {
            let context = machine.inner_context(context, inputs).flatten();
            return self.descend(premise.owners[0].0, context);
        }
        let before = machine.state.clone();
        let next = match machine.recording {
            Recording::Nothing => machine.attempt_from::<false>(tree, (first, is_certain), inputs, true),
            _ => machine.attempt_from::<true>(tree, (0, false), inputs, true),
        };
        if let Some(next) = next {
            return self.advance(next);
        }
        match std::mem::take(&mut machine.next) {
            Next::Descend(rule, context) => self.descend(rule, context),
            Next::Nothing | Next::Continue(_) => {
                self.step_from_root(before).map_or_else(|ending| Some(ending.into()), |next| self.advance(next))
            }
        }
    }

    #[inline(always)]
    fn advance(&mut self, next: Term) -> Option<Box<Ending>> {
        let limits = &self.machine.limits;
        if let Some(limit) = if self.steps >= limits.steps { Some(Limit::Steps) } else { limits.watch.stopped() } {
            return Some(Ending::Limit(limit).into());
        }
        self.steps += 1;
        limits.watch.report(self.steps);
        self.focus.subject = next;
        if self.frames.last().is_some_and(|frame| frame.resume == Resume::UntilReplaced) {
            self.ascend();
        }
        let size = self.focus.subject.size();
        let is_like_mark =
            self.mark.as_ref().is_some_and(|mark| mark.depth == self.frames.len() && mark.focus.size() == size);
        if is_like_mark || self.steps.is_power_of_two() { self.look_back().map(Box::new) } else { None }
    }

    #[inline(never)]
    fn look_back(&mut self) -> Option<Ending> {
        let (steps, depth) = (self.steps, self.frames.len());
        if let Some(mark) = &self.mark
            && mark.depth == depth
            && self.fuel.same(&mark.focus, &self.focus.subject, steps)
            && self.fuel.same_store(&mark.store, &self.machine.state.store(), steps)
            && self.fuel.afford(depth as u64 * 4, steps)
            && self.fuel.same(&mark.whole, &whole(&self.frames, &self.focus.subject), steps)
        {
            return Some(Ending::Loop(Repeat::Term { first_seen: mark.step }));
        }
        if steps.is_power_of_two() {
            let (focus, store) = (self.focus.subject.clone(), self.machine.state.store());
            let whole = whole(&self.frames, &focus);
            if whole.size() > self.machine.limits.size {
                return Some(Ending::Limit(Limit::Size));
            }
            self.mark = Some(Mark { step: steps, depth, focus, whole, store });
        }
        None
    }

    /// The focus has no step, but a rule further out may have one; if not, this finds out why.
    #[cold]
    fn step_from_root(&mut self, state: State) -> Result<Term, Ending> {
        if let Some(ending) = self.machine.stop.take() {
            return Err(ending);
        }
        while self.ascend() {}
        let recording = std::mem::replace(&mut self.machine.recording, Recording::Failures);
        self.machine.state = state;
        let next = self.machine.solve(self.focus.inputs());
        self.machine.recording = recording;
        let failure = std::mem::take(&mut self.machine.nodes).pop().map(Ending::Stuck);
        next.ok_or_else(|| self.machine.stop.take().or(failure).unwrap_or(Ending::Limit(Limit::Interrupted)))
    }

    #[inline(always)]
    fn descend(&mut self, rule: RuleId, context: Option<Term>) -> Option<Box<Ending>> {
        if self.frames.len() >= self.machine.limits.depth {
            return Some(Ending::Limit(Limit::Depth).into());
        }
        let rule = self.machine.language.rule(rule);
        let hole = rule.hole.as_ref()?;
        // The rule's slots still hold the lengths that it matched.
        let (field, item) = derivation::path(hole, &self.machine.slots);
        let mut parent = std::mem::take(&mut self.focus.subject);
        self.focus.subject = match item {
            None => parent.take_arg(field),
            Some(item) => parent.args()[field].args()[item].clone(),
        };
        let context = context.map(|context| std::mem::replace(&mut self.focus.context, context));
        self.frames.push(Frame { parent, context, field, item, resume: rule.resume });
        None
    }

    /// Puts the focus back into its parent. False at the root.
    #[inline(always)]
    fn ascend(&mut self) -> bool {
        let Some(Frame { mut parent, context, field, item, .. }) = self.frames.pop() else { return false };
        plug(&mut parent, field, item, std::mem::take(&mut self.focus.subject));
        self.focus.subject = parent;
        if let Some(context) = context {
            self.focus.context = context;
        }
        true
    }
}

#[inline]
fn plug(parent: &mut Term, field: usize, item: Option<usize>, mut filling: Term) {
    if let Some(item) = item {
        let mut sequence = parent.take_arg(field);
        sequence.set_arg(item, filling);
        filling = sequence;
    }
    parent.set_arg(field, filling);
}

fn whole(frames: &[Frame], focus: &Term) -> Term {
    frames.iter().rev().fold(focus.clone(), |filling, frame| {
        let mut parent = frame.parent.clone();
        plug(&mut parent, frame.field, frame.item, filling);
        parent
    })
}
