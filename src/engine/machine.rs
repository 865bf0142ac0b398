//! The state of a search, and what happens around each goal: tail calls, limits and the watch for loops.

use std::rc::Rc;

use super::claims::Given;
use super::derivation::Derivation;
use super::loops::Ancestors;
use super::recent::Recent;
use super::recording::{Notes, Recording};
use super::state::State;
use super::{Ending, Goal, Limit, Limits, Repeat};
use crate::language::{JudgmentId, Language, RuleId};
use crate::term::{Term, deep};

pub struct Machine<'l> {
    pub language: &'l Language,
    pub limits: Limits,
    pub recording: Recording,
    /// The metavariables of every open goal. The current one has `base..top`; what lies above is left over.
    pub slots: Vec<Term>,
    pub base: usize,
    pub top: usize,
    pub state: State,
    /// Whether goals count towards the limit on steps. A small-step run counts its steps itself.
    pub counts_goals: bool,
    /// Recorded premises of the open goals.
    pub nodes: Vec<Rc<Derivation>>,
    /// One for each open goal that is being recorded.
    pub notes: Vec<Notes>,
    /// The inference that last raised an error.
    pub cause: Option<Rc<Derivation>>,
    /// Set when the whole run must end.
    pub stop: Option<Ending>,
    /// Small steps still to be turned down, which makes the search find the other ones.
    pub skip: usize,
    /// What the last failed action got and wanted.
    pub clash: (Option<Term>, Option<Term>),
    /// Set while one inference is checked against claims.
    pub given: Option<Box<Given>>,
    pub recent: Recent,
    pub goals: u64,
    /// The count of goals at which to look at the limits again.
    next_look: u64,
    /// Where a walk that has not ended in an output goes on.
    pub next: Next,
    nesting: usize,
    /// Like `nesting`, but tail calls count.
    depth: u64,
    /// Above this depth no loop is looked for.
    watched_from: u64,
    ancestors: Ancestors,
}

/// A goal whose terms are borrowed, mostly from the goal above it.
#[derive(Clone, Copy)]
pub struct Inputs<'g> {
    pub judgment: JudgmentId,
    pub subject: &'g Term,
    pub context: &'g Term,
}

/// What a walk through a goal's rules leaves to its caller.
#[derive(Default)]
pub enum Next {
    #[default]
    Nothing,
    /// The goal's outcome is that of this one.
    Continue(Goal),
    /// A resumable congruence rule applies: step its hole, in a new context if one is given.
    Descend(RuleId, Option<Term>),
}

/// Goals between two looks at the limits and for a loop. A prime, so that it does not fall in step with a loop.
const TICK: u64 = 61;
/// Levels between two looks at the stack. Unoptimised frames are much larger.
const LEVELS_UNCHECKED: usize = if cfg!(debug_assertions) { 1 } else { 32 };
/// A run that keeps no tree looks for loops only below this depth, as they will still be there further down.
const UNWATCHED_DEPTH: u64 = 256;

impl<'l> Machine<'l> {
    pub fn new(language: &'l Language, limits: &Limits, recording: Recording) -> Self {
        Machine {
            language,
            limits: limits.clone(),
            recording,
            slots: Vec::new(),
            base: 0,
            top: 0,
            state: State::default(),
            counts_goals: true,
            nodes: Vec::new(),
            notes: Vec::new(),
            cause: None,
            stop: None,
            skip: 0,
            clash: (None, None),
            given: None,
            recent: Recent::default(),
            goals: 0,
            next_look: 0,
            next: Next::Nothing,
            nesting: 0,
            depth: 0,
            watched_from: if recording == Recording::Tree { 0 } else { UNWATCHED_DEPTH },
            ancestors: Ancestors::new(),
        }
    }

    /// A goal's output. After `None`, `stop` tells a failure from the end of the run.
    #[inline(always)]
    pub fn solve(&mut self, inputs: Inputs<'_>) -> Option<Term> {
        let depth = self.depth;
        self.nesting += 1;
        let mut output = self.enter(inputs);
        if output.is_none() {
            output = self.follow_tail_calls();
        }
        self.nesting -= 1;
        self.depth = depth;
        output
    }

    #[inline(never)]
    fn follow_tail_calls(&mut self) -> Option<Term> {
        while let Next::Continue(goal) = std::mem::take(&mut self.next) {
            if let Some(output) = self.enter(goal.inputs()) {
                return Some(output);
            }
        }
        None
    }

    /// Applies a helper function, which leaves no trace in a derivation.
    pub fn call(&mut self, judgment: JudgmentId, subject: &Term, context: &Term) -> Option<Term> {
        let recording = std::mem::replace(&mut self.recording, Recording::Nothing);
        let counts_goals = std::mem::replace(&mut self.counts_goals, false);
        // Its goals are not counted, so each of them looks at the limits.
        let next_look = std::mem::take(&mut self.next_look);
        let output = self.solve(Inputs { judgment, subject, context });
        (self.recording, self.counts_goals, self.next_look) = (recording, counts_goals, next_look);
        output
    }

    #[inline(always)]
    fn enter(&mut self, inputs: Inputs<'_>) -> Option<Term> {
        self.depth += 1;
        let is_marked = self.depth >= self.watched_from && self.depth.is_power_of_two();
        if self.goals >= self.next_look || is_marked || self.nesting.is_multiple_of(LEVELS_UNCHECKED) {
            return self.enter_with_care(inputs);
        }
        self.goals += u64::from(self.counts_goals);
        self.attempt(inputs, false)
    }

    #[inline(never)]
    fn enter_with_care(&mut self, inputs: Inputs<'_>) -> Option<Term> {
        if self.recording == Recording::Tree && self.given.is_some() && self.nesting > 1 {
            return self.assume(inputs.to_goal());
        }
        let reached = if self.counts_goals && self.goals >= self.limits.steps {
            Some(Limit::Steps)
        } else if self.nesting > self.limits.depth {
            Some(Limit::Depth)
        } else {
            self.limits.watch.stopped()
        };
        if let Some(limit) = reached {
            return self.halt(Ending::Limit(limit));
        } else if self.counts_goals {
            self.goals += 1;
            let tick = if self.recording == Recording::Tree { 0 } else { TICK };
            self.next_look = self.limits.steps.min(self.goals + tick);
            self.limits.watch.report(self.goals);
        }
        if self.depth >= self.watched_from && self.ancestors.repeats(self.depth, inputs, &self.state, self.goals) {
            self.record_unfinished(inputs);
            return self.halt(Ending::Loop(Repeat::Goal(inputs.to_goal())));
        }
        deep(|| self.attempt(inputs, false))
    }

    /// Ends the run, and gives the failure that unwinds it.
    #[cold]
    pub fn halt<T>(&mut self, ending: Ending) -> Option<T> {
        self.stop.get_or_insert(ending);
        None
    }
}

impl Inputs<'_> {
    pub fn to_goal(self) -> Goal {
        Goal { judgment: self.judgment, subject: self.subject.clone(), context: self.context.clone() }
    }
}

impl Goal {
    #[inline]
    pub(super) fn inputs(&self) -> Inputs<'_> {
        Inputs { judgment: self.judgment, subject: &self.subject, context: &self.context }
    }
}
