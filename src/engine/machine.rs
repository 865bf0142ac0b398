//! The state of a run, and what happens around each goal: tail calls, limits and the watch for loops.

use std::rc::Rc;

use super::answers::Open;
use super::derivation::{Clash, Derivation};
use super::loops::Loops;
use super::recent::Recent;
use super::recording::{Notes, Recording};
use super::state::State;
use super::{Ending, Goal, Limit, Limits, Repeat};
use crate::language::{JudgmentId, Language, Origin, RuleId};
use crate::term::equality::spelt_alike;
use crate::term::symbol::Word;
use crate::term::{Store, Symbol, Term, deep};

pub struct Machine<'l> {
    pub language: &'l Language,
    pub limits: Limits,
    pub recording: Recording,
    /// The metavariables of every open goal. The current one has `base..top`; what lies above is left over.
    pub slots: Vec<Term>,
    pub base: usize,
    pub top: usize,
    /// The current rule runs as it was compiled, with every metavariable in its slot.
    pub is_plain: bool,
    pub state: State,
    pub unsolved: Unsolved,
    /// Nothing more will be solved, so an unknown counts as a variable.
    pub is_final: bool,
    /// Whether goals count towards the limit on steps. A small-step run counts its steps itself.
    pub counts_goals: bool,
    /// Why rules failed is not recorded, as the goal will be solved again if it has no answer.
    pub is_hopeful: bool,
    /// Recorded premises of the open goals.
    pub nodes: Vec<Rc<Derivation>>,
    /// One for each open goal that is being recorded.
    pub notes: Vec<Notes>,
    /// The rule and the premise that are being recorded.
    pub doing: Option<(RuleId, Option<usize>)>,
    /// The inference that last raised an error.
    pub cause: Option<Rc<Derivation>>,
    /// Goes with `Miss::Failed`, in a run that records.
    pub clash: Clash,
    /// Goes with `Miss::Undecided`.
    pub undecided: Option<RuleId>,
    /// Goes with `Miss::Halted`.
    stop: Option<Ending>,
    /// Goes with `Exit::Continue`.
    pub tail: Option<Goal>,
    /// Goes with `Exit::Descend`, if the hole has a context of its own.
    pub inner_context: Option<Term>,
    /// The goals that the searches for every answer have handed to this one.
    pub open: Open,
    /// The goals of the negated premises that are being decided.
    pub negated: Vec<(Goal, Store)>,
    pub recent: Recent,
    /// The names in a derivation that is being checked, any of which its writer may have given to a binder.
    pub written_names: Vec<Symbol>,
    pub goals: u64,
    /// What is left for the searches for every answer, whose tries outnumber the nodes of what they find.
    pub tries: u64,
    /// The count of goals at which to look at the limits again.
    next_look: u64,
    nesting: usize,
    /// Like `nesting`, but tail calls count.
    depth: u64,
    /// Above this depth no loop is looked for.
    watched_from: u64,
    loops: Loops,
    /// Terms over the size limit that may pass before the next is counted.
    uncounted: u32,
}

/// A goal whose terms are borrowed, mostly from the goal above it.
#[derive(Clone, Copy)]
pub struct Inputs<'g> {
    pub judgment: JudgmentId,
    pub subject: &'g Term,
    pub context: &'g Term,
}

pub type Tried<T = ()> = Result<T, Miss>;

/// Why something does not hold, or has no value. It and `Exit` line up with a term's fields: in a narrower type, a
/// result is copied in overlapping pieces, which stalls the processor and halves a run's speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Miss {
    Failed,
    /// It depends on an unknown that is not solved.
    Undecided,
    /// The whole run must end.
    Halted,
}

/// Why a walk through a goal's rules gave no output.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(align(8))]
pub enum Exit {
    Missed(Miss),
    /// The goal's outcome is that of `Machine::tail`.
    Continue,
    /// This resumable congruence rule applies: step its hole.
    Descend(u32),
}

pub const FAILED: Exit = Exit::Missed(Miss::Failed);

impl From<Miss> for Exit {
    #[inline]
    fn from(miss: Miss) -> Exit {
        Exit::Missed(miss)
    }
}

/// What is done where an unknown is in the way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unsolved {
    /// Inside a function, whose whole call has to wait.
    Report,
    /// Side conditions, calls and substitutions wait.
    Wait,
    /// So they do, and a pattern solves the unknown that it meets.
    Narrow,
}

#[inline(always)]
pub fn check(holds: bool) -> Tried {
    if holds { Ok(()) } else { Err(Miss::Failed) }
}

/// Goals between two looks at the limits and for a loop. A prime, so that it does not fall in step with a loop.
const TICK: u64 = 61;
/// Levels between two looks at the stack.
const LEVELS_UNCHECKED: usize = 32;
/// A run that keeps no tree looks for loops only below this depth, as they will still be there further down.
const UNWATCHED_DEPTH: u64 = 256;
/// Where the limit on steps bounds what is shown, a search may try so many times as much.
pub const TRIES_TO_A_STEP: u64 = 100;

impl<'l> Machine<'l> {
    pub fn new(language: &'l Language, limits: &Limits, recording: Recording) -> Self {
        Machine {
            language,
            limits: limits.clone(),
            recording,
            slots: Vec::new(),
            base: 0,
            top: 0,
            is_plain: false,
            state: State::default(),
            unsolved: Unsolved::Wait,
            is_final: false,
            counts_goals: true,
            is_hopeful: false,
            nodes: Vec::new(),
            notes: Vec::new(),
            doing: None,
            cause: None,
            clash: Clash::None,
            undecided: None,
            stop: None,
            tail: None,
            inner_context: None,
            open: Open::default(),
            negated: Vec::new(),
            recent: Recent::default(),
            written_names: Vec::new(),
            goals: 0,
            tries: limits.steps.saturating_mul(if recording == Recording::Tree { TRIES_TO_A_STEP } else { 1 }),
            next_look: 0,
            nesting: 0,
            depth: 0,
            watched_from: if recording == Recording::Tree { 0 } else { UNWATCHED_DEPTH },
            loops: Loops::default(),
            uncounted: 0,
        }
    }

    /// A goal's first answer.
    #[inline(always)]
    pub fn solve(&mut self, inputs: Inputs<'_>) -> Tried<Term> {
        let depth = self.depth;
        self.nesting += 1;
        let output = self.enter(inputs).or_else(|exit| self.follow_tail_calls(exit));
        self.nesting -= 1;
        self.depth = depth;
        output
    }

    #[inline(never)]
    fn follow_tail_calls(&mut self, mut exit: Exit) -> Tried<Term> {
        while let Some(goal) = self.tail.take() {
            exit = match self.enter(goal.inputs()) {
                Ok(output) => return Ok(output),
                Err(exit) => exit,
            };
        }
        match exit {
            Exit::Missed(miss) => Err(miss),
            Exit::Continue | Exit::Descend(_) => Err(Miss::Failed),
        }
    }

    /// Applies a helper function, which leaves no trace in a derivation unless it fails.
    pub fn call(&mut self, judgment: JudgmentId, subject: &Term, context: &Term) -> Tried<Term> {
        let outer = (self.recording, self.counts_goals, self.next_look, self.unsolved, self.is_plain, self.doing);
        // Its goals are not counted, so each of them looks at the limits.
        (self.counts_goals, self.next_look, self.unsolved, self.is_plain) = (false, 0, Unsolved::Report, false);
        self.recording = self.recording.min(Recording::Failures);
        let nodes = self.nodes.len();
        let output = self.solve(Inputs { judgment, subject, context });
        if let Some(failure) = self.nodes.drain(nodes..).next_back() {
            self.clash = Clash::Inside(failure);
        }
        (self.recording, self.counts_goals, self.next_look, self.unsolved, self.is_plain, self.doing) = outer;
        if self.state.has_unknowns() {
            self.take_care();
        }
        output
    }

    /// Runs part of a rule whose slots are kept elsewhere.
    pub fn with_slots<T>(&mut self, slots: &mut Vec<Term>, unsolved: Unsolved, run: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, count) = ((self.base, self.top, self.unsolved, self.is_plain, self.doing), slots.len());
        (self.base, self.top, self.unsolved, self.is_plain) = (0, count, unsolved, true);
        std::mem::swap(&mut self.slots, slots);
        let result = run(self);
        std::mem::swap(&mut self.slots, slots);
        slots.truncate(count);
        (self.base, self.top, self.unsolved, self.is_plain, self.doing) = outer;
        result
    }

    /// A goal's first answer, unless that takes more than so many goals.
    pub fn solve_within(&mut self, inputs: Inputs<'_>, most: u64) -> Option<Tried<Term>> {
        let (outer, start, end) = ((self.limits.steps, self.counts_goals), self.goals, self.goals.saturating_add(most));
        if outer.1 && end >= outer.0 {
            return Some(self.solve(inputs));
        }
        (self.limits.steps, self.counts_goals) = (end, true);
        let output = self.solve(inputs);
        (self.limits.steps, self.counts_goals) = outer;
        let is_over =
            self.goals >= end && self.stop.take_if(|stop| matches!(stop, Ending::Limit(Limit::Steps))).is_some();
        if is_over {
            (self.goals, self.tries) = (start, self.tries.saturating_sub(most));
        }
        (!is_over).then_some(output)
    }

    /// Has the next goal looked at closely, as each must be once there are unknowns.
    #[inline]
    pub fn take_care(&mut self) {
        self.next_look = 0;
    }

    #[inline(always)]
    fn enter(&mut self, inputs: Inputs<'_>) -> Result<Term, Exit> {
        self.depth += 1;
        let is_marked = self.depth >= self.watched_from && self.depth.is_power_of_two();
        if self.goals >= self.next_look || is_marked || self.nesting.is_multiple_of(LEVELS_UNCHECKED) {
            return self.enter_with_care(inputs);
        }
        self.goals += u64::from(self.counts_goals);
        // Unoptimised frames are much larger.
        if cfg!(debug_assertions) { deep(|| self.attempt(inputs)) } else { self.attempt(inputs) }
    }

    #[inline(never)]
    fn enter_with_care(&mut self, inputs: Inputs<'_>) -> Result<Term, Exit> {
        let reached = if self.counts_goals && self.goals >= self.limits.steps {
            Some(Limit::Steps)
        } else if self.nesting > self.limits.depth {
            Some(Limit::Depth)
        } else {
            self.limits.watch.stopped()
        };
        if let Some(limit) = reached {
            self.halt(Ending::Limit(limit))?;
        } else if self.counts_goals {
            self.goals += 1;
            let tick = if self.recording == Recording::Tree || self.state.has_unknowns() { 0 } else { TICK };
            self.next_look = self.limits.steps.min(self.goals + tick);
            self.limits.watch.report(self.goals);
        }
        if self.depth >= self.watched_from
            && self.loops.visit(self.language, self.depth, self.goals, inputs, &self.state.store()).is_some()
        {
            self.record_unfinished(inputs);
            self.halt(Ending::Loop(Repeat::Goal(inputs.to_goal())))?;
        }
        if !inputs.subject.has_unknowns() && !inputs.context.has_unknowns() {
            return deep(|| self.attempt(inputs));
        }
        // The tuned rules look into their inputs with no thought of unknowns.
        let [(subject, is_open), (context, has_open_context)] =
            [inputs.subject, inputs.context].map(|term| self.resolve(term));
        let inputs = Inputs { subject: &subject, context: &context, ..inputs };
        deep(|| if is_open || has_open_context { Ok(self.search(inputs)?) } else { self.attempt(inputs) })
    }

    /// A term that is shown counts spelt out. Otherwise what it shares counts once, which takes a walk now and then.
    #[cold]
    pub fn check_size(&mut self, term: &Term) -> Tried {
        if term.size() <= self.limits.size {
            return Ok(());
        } else if self.recording == Recording::Tree {
            return self.halt(Ending::Limit(Limit::Size));
        } else if let Some(fewer) = self.uncounted.checked_sub(1) {
            self.uncounted = fewer;
            return Ok(());
        }
        let count = term.distinct_subterms().take(self.limits.size as usize + 1).count() as u32;
        self.uncounted = count / 8;
        if count > self.limits.size { self.halt(Ending::Limit(Limit::Size)) } else { Ok(()) }
    }

    /// Ends the run, and gives the miss that unwinds it.
    #[cold]
    pub fn halt<T>(&mut self, ending: Ending) -> Tried<T> {
        self.stop.get_or_insert(ending);
        Err(Miss::Halted)
    }

    /// Notes the inference rule nearest to what could not be decided.
    #[cold]
    pub fn note_undecided(&mut self, rule: RuleId) {
        if self.language.rule(rule).origin == Origin::Inference {
            self.undecided.get_or_insert(rule);
        }
    }

    /// How a miss ends a run. A failure is stuck, which only its derivation can say.
    pub fn ending_of(&mut self, miss: Miss) -> Option<Ending> {
        let rule = self.undecided.take().map_or("a rule", |rule| &self.language.rule(rule).name);
        match miss {
            Miss::Failed => None,
            Miss::Undecided => Some(Ending::Limit(Limit::Undecided(Word::new(rule)))),
            Miss::Halted => self.stop.take(),
        }
    }
}

impl Inputs<'_> {
    pub fn is_spelt_like(self, other: Inputs<'_>) -> bool {
        self.judgment == other.judgment
            && spelt_alike(self.subject, other.subject)
            && spelt_alike(self.context, other.context)
    }

    pub fn sees_bound_names(self, language: &Language, store: &Store) -> bool {
        let cells = store.cells().map(|cell| cell.1).chain(store.table());
        language.sees_bound_names(self.judgment, cells.chain([self.subject, self.context]))
    }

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
