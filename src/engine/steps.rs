//! Runs by small steps: one at a time with their derivations, or to the end as fast as the rules allow.

use std::rc::Rc;

use super::loops::Loops;
use super::machine::{Exit, Inputs, Machine, Miss};
use super::points::{Point, Steps};
use super::recording::Recording;
use super::state::State;
use super::{Derivation, Ending, Goal, Limit, Limits, Query, Repeat, Run, derivation};
use crate::language::code::{Action, Resume, RuleTree};
use crate::language::{Language, RuleId};
use crate::term::shape::PLUG;
use crate::term::{Kind, Store, Term};

/// One small step, as its derivation from the root.
pub type Step = Rc<Derivation>;

/// A run that can be taken a step at a time, and copied to come back to.
#[derive(Clone)]
pub struct Stepper<'l> {
    pub(super) language: &'l Language,
    pub(super) limits: Limits,
    pub(super) point: Point,
    steps: u64,
    loops: Loops,
    first_seen: Option<u64>,
    cause: Option<Rc<Derivation>>,
}

impl<'l> Stepper<'l> {
    pub fn new(language: &'l Language, query: impl Into<Query>, limits: &Limits) -> Self {
        let Query { goal, store, .. } = query.into();
        Stepper::at(language, Point::new(language, goal, store), limits)
    }

    pub fn at(language: &'l Language, point: Point, limits: &Limits) -> Self {
        let mut loops = Loops::at_once();
        loops.visit(language, 0, 0, point.goal.inputs(), &point.store);
        Stepper { language, limits: limits.clone(), point, steps: 0, loops, first_seen: None, cause: None }
    }

    pub fn point(&self) -> &Point {
        &self.point
    }

    pub fn term(&self) -> &Term {
        self.point.term()
    }

    pub fn store(&self) -> &Store {
        &self.point.store
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Takes the judgment's first step, or says why the run has ended.
    pub fn step(&mut self) -> Result<Step, Ending> {
        let catches_stuck = self.catches_stuck();
        match self.attempt(!catches_stuck) {
            Err(Ending::Stuck(_)) if !catches_stuck => self.attempt(false),
            outcome => outcome,
        }
    }

    /// Where being stuck is an error, a step that succeeds may have to say why a part of it did not.
    fn catches_stuck(&self) -> bool {
        self.language.judgments.iter().filter_map(|known| known.errors).any(|errors| errors.stuck.is_some())
    }

    /// Takes the step of the part at `path`, under so many congruence rules, unless it may not be the whole term's.
    pub(super) fn step_inside(&mut self, path: &[usize], goal: &Goal, depth: usize) -> Option<Step> {
        (self.first_seen.is_none() && self.steps < self.limits.steps).then_some(())?;
        let mut machine = self.point.machine(self.language, &self.limits, Recording::Tree);
        machine.limits.depth = self.limits.depth.checked_sub(depth)?;
        (machine.cause, machine.is_hopeful) = (self.cause.clone(), !self.catches_stuck());
        let next = machine.solve(goal.inputs()).ok().filter(|_| !machine.state.has_unknowns())?;
        let step = machine.nodes.pop().map(|node| machine.finished_step(node))?;
        let mut point = self.point.after(&step);
        point.goal.subject =
            Some(self.term().replace_at(path, |_| next)).filter(|all| all.size() <= self.limits.size)?;
        self.cause = machine.cause;
        self.go_to(point);
        Some(step)
    }

    fn attempt(&mut self, is_hopeful: bool) -> Result<Step, Ending> {
        if let Some(first_seen) = self.first_seen {
            return Err(Ending::Loop(Repeat::Term { first_seen }));
        }
        let (mut machine, goal) = (self.point.machine(self.language, &self.limits, Recording::Tree), &self.point.goal);
        (machine.cause, machine.is_hopeful) = (self.cause.clone(), is_hopeful);
        if goal.is_finished(self.language) {
            return Err(machine.ending(goal.judgment, &goal.subject));
        }
        let solved = machine.solve(goal.inputs()).and_then(|_| machine.stop_waiting());
        let node = machine.nodes.pop().map(|node| machine.finished_step(node));
        let step = match (solved.map_err(|miss| machine.ending_of(miss)), node) {
            (Err(Some(ending)), _) => return Err(ending),
            (Err(None), _) if self.language.judgment(goal.judgment).has_no_values() => {
                return Err(machine.ending(goal.judgment, &goal.subject));
            }
            (Err(None), Some(failure)) => return Err(machine.stuck_at(&self.point.goal, &self.point.store, failure)),
            (Ok(()), Some(step)) if self.steps < self.limits.steps => step,
            _ => return Err(Ending::Limit(Limit::Steps)),
        };
        self.cause = machine.cause;
        self.take(&step);
        Ok(step)
    }

    /// Every step that the rules allow from here.
    pub fn choices(&self) -> Steps {
        self.point.steps(self.language, &self.limits)
    }

    /// Takes one of the `choices`.
    pub fn take(&mut self, step: &Step) {
        self.go_to(self.point.after(step));
    }

    fn go_to(&mut self, point: Point) {
        self.point = point;
        self.steps += 1;
        self.limits.watch.report(self.steps);
        self.first_seen =
            self.loops.visit(self.language, self.steps, self.steps, self.point.goal.inputs(), &self.point.store);
    }
}

/// Runs to the end without derivations.
pub fn run(language: &Language, query: &Query, limits: &Limits) -> Run {
    let start = Point::new(language, query.goal.clone(), query.store.clone());
    let refocused = language.refocused.as_deref().filter(|_| language.small == Some(query.goal.judgment));
    let machine = start.machine(refocused.unwrap_or(language), limits, Recording::least(language, query.goal.judgment));
    let mut runner = Runner {
        written: language,
        machine,
        focus: query.goal.clone(),
        frames: Vec::new(),
        steps: 0,
        mark: None,
        loops: Loops::default(),
    };
    let judgment = language.judgment(query.goal.judgment);
    let is_plain = judgment.label.is_none() && !judgment.has_no_values();
    let (ending, steps, store) = match is_plain.then(|| runner.finish()).flatten() {
        // A trace sees a short loop sooner, and the two should count the same steps.
        Some(Ending::Loop(Repeat::Term { .. })) if runner.steps <= 4 * Loops::EXACT => {
            step_by_step(language, start, limits)
        }
        Some(Ending::Loop(Repeat::Declared(_))) if refocused.is_some() => step_by_step(language, start, limits),
        Some(ending) => (ending, runner.steps, runner.machine.state.store()),
        None => step_by_step(language, start, limits),
    };
    Run { ending, steps, derivation: None, store, refutation: None }
}

fn step_by_step(language: &Language, start: Point, limits: &Limits) -> (Ending, u64, Store) {
    let mut stepper = Stepper::at(language, start, limits);
    loop {
        if let Err(ending) = stepper.step() {
            return (ending, stepper.steps, stepper.point.store);
        }
    }
}

impl Machine<'_> {
    fn stuck_at(&self, goal: &Goal, store: &Store, failure: Rc<Derivation>) -> Ending {
        let query = Query { store: store.clone(), ..goal.into() };
        self.with_advice(Ending::Stuck(self.at_innermost_place(&query, failure)), &query)
    }

    /// Rules in a context are stuck at the innermost place that holds no value, which becomes a failed premise.
    fn at_innermost_place(&self, query: &Query, failure: Rc<Derivation>) -> Rc<Derivation> {
        let (language, goal) = (self.language, &query.goal);
        let written = language.rules.iter().filter(|rule| rule.judgment == goal.judgment).flat_map(|rule| &rule.code);
        let mut contexts =
            written.filter(|code| code.subject.is(PLUG)).filter_map(|code| code.subject.args()[0].as_meta());
        let Some(context) = contexts.next() else { return failure };
        let mut innermost = &goal.subject;
        language.frames.find_place(&language.sorts, (context.sort, &goal.subject), |focus, _| {
            let is_inside = focus.size() < innermost.size() && !self.is_value(language.judgment(goal.judgment), focus);
            innermost = if is_inside { focus } else { innermost };
            None::<()>
        });
        let inner = Query { goal: Goal { subject: innermost.clone(), ..goal.clone() }, ..query.clone() };
        let mut machine = Machine::starting(language, &self.limits, Recording::Failures, &inner);
        let found = machine.solve(inner.goal.inputs()).err().and(machine.nodes.pop());
        let mut node =
            found.map_or_else(|| Derivation::open(inner.goal.clone(), query.store.clone()), Rc::unwrap_or_clone);
        // A rule that lifts another judgment is also tried on the values inside.
        node.premises.retain(|premise| premise.goal.subject == *innermost);
        if innermost.size() == goal.subject.size() {
            return Rc::new(node);
        }
        let mut root = Derivation::open(goal.clone(), query.store.clone());
        root.premises.push(Rc::new(node));
        Rc::new(root)
    }
}

/// Keeps the congruence rules around the last redex as a stack, and looks for the next redex from there.
struct Runner<'l> {
    /// The machine may run its refocused form.
    written: &'l Language,
    machine: Machine<'l>,
    focus: Goal,
    frames: Vec<Frame>,
    steps: u64,
    mark: Option<Mark>,
    loops: Loops,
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

/// The focus at the last of the marks in `loops`. Only where it comes back is the whole term worth building.
struct Mark {
    depth: usize,
    focus: Term,
}

impl<'l> Runner<'l> {
    /// `None` if a step makes an unknown, which this run cannot carry.
    #[inline(never)]
    fn finish(&mut self) -> Option<Ending> {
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
                if subject.size() > self.machine.limits.size
                    && let Err(miss) = self.machine.check_size(subject)
                {
                    return self.machine.ending_of(miss);
                } else if !self.ascend() {
                    return Some(self.machine.ending(id, &self.focus.subject));
                }
            } else if let Some(ending) = self.move_on(&judgment.trees[kind]) {
                return Some(*ending).filter(|_| !self.machine.state.has_unknowns());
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
            let context = machine.own_context(context, inputs).unwrap_or_default();
            return self.descend(premise.owners[0].0, context);
        }
        let before = machine.state.clone();
        let next = match machine.recording {
            Recording::Nothing => machine.attempt_from::<false>(tree, (first, is_certain), inputs, true),
            _ => machine.attempt_from::<true>(tree, (0, false), inputs, true),
        };
        match next {
            Ok(next) => self.advance(next),
            Err(Exit::Descend(rule)) => {
                let context = machine.inner_context.take();
                self.descend(RuleId(rule as usize), context)
            }
            Err(exit) => {
                self.step_from_root(exit, before).map_or_else(|ending| Some(ending.into()), |next| self.advance(next))
            }
        }
    }

    #[inline(always)]
    fn advance(&mut self, next: Term) -> Option<Box<Ending>> {
        let limits = &self.machine.limits;
        let is_over = self.steps >= limits.steps || self.machine.state.has_unknowns();
        if let Some(limit) = if is_over { Some(Limit::Steps) } else { limits.watch.stopped() } {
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
        let is_like_mark = self.mark.as_ref().is_some_and(|mark| {
            mark.depth == depth
                && self.loops.same(&mark.focus, &self.focus.subject, steps)
                && self.loops.afford(depth as u64 * 4 + 1, steps)
        });
        if !is_like_mark && !steps.is_power_of_two() {
            return None;
        }
        let (whole, context) =
            (whole(&self.frames, &self.focus.subject), self.frames.iter().find_map(|frame| frame.context.as_ref()));
        let inputs =
            Inputs { judgment: self.focus.judgment, subject: &whole, context: context.unwrap_or(&self.focus.context) };
        if let Some(first_seen) = self.loops.visit(self.written, steps, steps, inputs, &self.machine.state.store()) {
            return Some(Ending::Loop(Repeat::Term { first_seen }));
        } else if !steps.is_power_of_two() {
            return None;
        }
        self.mark = Some(Mark { depth, focus: self.focus.subject.clone() });
        self.machine.check_size(&whole).err().and_then(|miss| self.machine.ending_of(miss))
    }

    /// The focus has no step, but a rule further out may have one; if not, this finds out why.
    #[cold]
    fn step_from_root(&mut self, exit: Exit, state: State) -> Result<Term, Ending> {
        if let Some(ending) =
            (exit == Exit::Missed(Miss::Halted)).then(|| self.machine.ending_of(Miss::Halted)).flatten()
        {
            return Err(ending);
        }
        while self.ascend() {}
        let (machine, store) = (&mut self.machine, state.store());
        let recording = std::mem::replace(&mut machine.recording, Recording::Failures);
        let own = std::mem::replace(&mut machine.language, self.written);
        (machine.state, machine.undecided) = (state, None);
        let next = machine.solve(self.focus.inputs());
        machine.recording = recording;
        let failure = std::mem::take(&mut machine.nodes).pop();
        let next = next.map_err(|miss| {
            let stuck = |machine: &Machine<'_>| failure.map(|failure| machine.stuck_at(&self.focus, &store, failure));
            machine.ending_of(miss).or_else(|| stuck(machine)).unwrap_or(Ending::Limit(Limit::Interrupted))
        });
        machine.language = own;
        if next.is_err() {
            // The last rule to fail has not been undone.
            machine.state.set_store(store);
        }
        next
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
