//! The one search behind every command: try a goal's rules in order, and take the first whose premises hold.

use std::rc::Rc;

use super::claims::Given;
use super::derivation::{Attempt, Derivation};
use super::loops::Ancestors;
use super::state::State;
use super::{Ending, Goal, Limit, Limits, Repeat};
use crate::language::code::{Action, Branch, Expr, Resume, Slot};
use crate::language::{Judgment, JudgmentId, Language, RuleId};
use crate::term::{Store, Term, deep};

/// How much of the search is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Recording {
    Nothing,
    /// Only the goals that failed, and why.
    Failures,
    Tree,
}

impl Recording {
    /// Where being stuck is an error that can be caught, the reason has to be noted as it happens.
    pub fn least(language: &Language, judgment: JudgmentId) -> Recording {
        let catches_stuck = language.judgment(judgment).errors.is_some_and(|errors| errors.stuck.is_some());
        if catches_stuck { Recording::Failures } else { Recording::Nothing }
    }
}

pub struct Machine<'l> {
    pub language: &'l Language,
    pub limits: Limits,
    pub recording: Recording,
    /// The metavariables of every open goal; the current one's start at `base`.
    pub slots: Vec<Term>,
    pub base: usize,
    pub state: State,
    /// Goals that count towards the limit on steps. A small-step run counts its steps itself.
    pub goals: u64,
    pub counts_goals: bool,
    /// Recorded premises of the open goals.
    pub nodes: Vec<Rc<Derivation>>,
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
    nesting: usize,
    /// Like `nesting`, but tail calls count.
    depth: u64,
    ancestors: Ancestors,
}

/// How a walk through a goal's rules ended.
pub enum Flow {
    Done(Term, RuleId),
    Failed,
    /// The goal's outcome is that of this one.
    Continue(Goal),
    /// A resumable congruence rule applies: step the hole at this field and item, in this context.
    Descend {
        rule: RuleId,
        field: usize,
        item: Option<usize>,
        context: Term,
    },
}

/// One goal being tried.
struct Activation<'a> {
    goal: &'a Goal,
    judgment: &'a Judgment,
    may_descend: bool,
    /// An error sits in the hole of a congruence rule.
    blocked_by: Option<Term>,
    notes: Option<Box<Notes>>,
}

struct Notes {
    store: Store,
    first_node: usize,
    /// The premises of the rule that got furthest.
    furthest: Vec<Rc<Derivation>>,
    attempts: Vec<Attempt>,
}

/// The outcome of one action.
enum Acted {
    Held,
    Failed,
    Raised(Term),
}

/// Below this depth a run that keeps no tree does not look for loops, as they will still be there further down.
const UNWATCHED_DEPTH: u64 = 256;

impl<'l> Machine<'l> {
    pub fn new(language: &'l Language, limits: &Limits, recording: Recording) -> Self {
        Machine {
            language,
            limits: limits.clone(),
            recording,
            slots: Vec::new(),
            base: 0,
            state: State::default(),
            goals: 0,
            counts_goals: true,
            nodes: Vec::new(),
            cause: None,
            stop: None,
            skip: 0,
            clash: (None, None),
            given: None,
            nesting: 0,
            depth: 0,
            ancestors: Ancestors::new(),
        }
    }

    /// A goal's output. After `None`, `stop` tells a failure from the end of the run.
    pub fn solve(&mut self, mut goal: Goal) -> Option<Term> {
        if self.recording == Recording::Tree && self.given.is_some() && self.nesting > 0 {
            return self.assume(goal);
        }
        let depth = self.depth;
        self.nesting += 1;
        let output = loop {
            if !self.may_enter(&goal) {
                break None;
            }
            // Checking the stack at every level would cost more than the margin that `deep` leaves.
            let flow =
                if self.nesting % 16 == 0 { deep(|| self.attempt(&goal, false)) } else { self.attempt(&goal, false) };
            match flow {
                Flow::Done(output, _) => break Some(output),
                Flow::Continue(next) => goal = next,
                Flow::Failed | Flow::Descend { .. } => break None,
            }
        };
        self.nesting -= 1;
        self.depth = depth;
        output
    }

    /// Applies a helper function, which leaves no trace in a derivation.
    pub fn call(&mut self, judgment: JudgmentId, subject: Term, context: Term) -> Option<Term> {
        let recording = std::mem::replace(&mut self.recording, Recording::Nothing);
        let counts_goals = std::mem::replace(&mut self.counts_goals, false);
        let output = deep(|| self.solve(Goal { judgment, subject, context }));
        (self.recording, self.counts_goals) = (recording, counts_goals);
        output
    }

    #[inline]
    fn may_enter(&mut self, goal: &Goal) -> bool {
        self.depth += 1;
        self.goals += u64::from(self.counts_goals);
        if self.goals % 1024 == 0 && self.counts_goals {
            self.limits.watch.report(self.goals);
        }
        let reached = if self.goals > self.limits.steps {
            self.goals -= 1;
            Some(Limit::Steps)
        } else if self.nesting > self.limits.depth {
            Some(Limit::Depth)
        } else if goal.subject.size() > self.limits.size {
            Some(Limit::Size)
        } else {
            self.limits.watch.stopped()
        };
        if let Some(limit) = reached {
            self.halt(Ending::Limit(limit));
            return false;
        }
        if self.depth >= UNWATCHED_DEPTH || self.recording == Recording::Tree {
            return self.is_new(goal);
        }
        true
    }

    #[inline(never)]
    fn is_new(&mut self, goal: &Goal) -> bool {
        if !self.ancestors.repeats(self.depth, goal, &self.state, self.goals) {
            return true;
        }
        if self.recording == Recording::Tree {
            let node = self.node(goal, None, self.state.store());
            self.nodes.push(Rc::new(node));
        }
        self.halt(Ending::Loop(Repeat::Goal(goal.clone())));
        false
    }

    #[cold]
    pub fn halt(&mut self, ending: Ending) {
        self.stop.get_or_insert(ending);
    }

    /// Tries the goal's rules, and then the conventions on errors.
    #[inline]
    pub fn attempt(&mut self, goal: &Goal, may_descend: bool) -> Flow {
        let judgment = self.language.judgment(goal.judgment);
        let tree = &judgment.trees[goal.subject.kind().index()];
        let outer = std::mem::replace(&mut self.base, self.slots.len());
        self.slots.resize_with(self.base + tree.slots, Term::default);
        let notes = (self.recording != Recording::Nothing).then(|| self.notes());
        let mut activation = Activation { goal, judgment, may_descend, blocked_by: None, notes };
        let mut flow = self.walk(&tree.branches, &mut activation);
        if activation.notes.is_some() || matches!(flow, Flow::Failed) {
            flow = self.settle(flow, activation);
        }
        self.slots.truncate(self.base);
        self.base = outer;
        flow
    }

    fn walk(&mut self, mut branches: &'l [Branch], activation: &mut Activation<'_>) -> Flow {
        while let [branch, later @ ..] = branches {
            let choice = (!later.is_empty()).then(|| (self.state.clone(), self.nodes.len()));
            let acted = match &branch.action {
                Action::Enter { subject, context } => {
                    let goal = activation.goal;
                    if self.matches(subject, &goal.subject) && self.matches(context, &goal.context) {
                        Acted::Held
                    } else {
                        Acted::Failed
                    }
                }
                Action::Conclude { output, rule } => match self.conclude(output, *rule, activation) {
                    Some(output) => return Flow::Done(output, *rule),
                    None => Acted::Failed,
                },
                Action::Derive { judgment, subject, context, result } => match self
                    .premise(*judgment, subject, context, activation)
                {
                    None => Acted::Failed,
                    Some(goal) if branch.tail_call && self.recording != Recording::Tree => return Flow::Continue(goal),
                    Some(goal) => match self.descent(branch, activation) {
                        Some((rule, field, item)) => return Flow::Descend { rule, field, item, context: goal.context },
                        None => self.derive(goal, *result, activation),
                    },
                },
                other => self.act(other, activation),
            };
            match acted {
                Acted::Held if branch.exclusive => {
                    branches = &branch.next;
                    continue;
                }
                Acted::Held => match self.walk(&branch.next, activation) {
                    Flow::Failed => {}
                    flow => return flow,
                },
                Acted::Raised(error) => return self.handle(error, branch, activation),
                Acted::Failed if activation.notes.is_some() || branch.means_loop => {
                    self.note_failure(branch, activation)
                }
                Acted::Failed => {}
            }
            match choice {
                Some((state, nodes)) if self.stop.is_none() => {
                    self.state = state;
                    self.nodes.truncate(nodes);
                }
                _ => break,
            }
            branches = later;
        }
        Flow::Failed
    }

    /// The actions that do not end a walk.
    fn act(&mut self, action: &'l Action, activation: &mut Activation<'_>) -> Acted {
        let held = match action {
            Action::Expect { result, pattern, .. } => self.expect(*result, pattern),
            Action::Bind(pattern, value) => self.evaluate(value).is_some_and(|value| self.matches(pattern, &value)),
            Action::Test(condition) => self.holds(condition) == Some(true),
            Action::Unify(left, right) => self.unify(left, right),
            Action::ReadStore(slot) => {
                self.set(*slot, self.state.store().into_term());
                true
            }
            Action::WriteStore(store) => {
                let store = self.evaluate(store).and_then(|store| store.as_store().cloned());
                store.map(|store| self.state.set_store(store)).is_some()
            }
            Action::Derive { judgment, subject, context, result } => {
                let goal = self.premise(*judgment, subject, context, activation);
                return goal.map_or(Acted::Failed, |goal| self.derive(goal, *result, activation));
            }
            Action::ForEach(repetition, actions) => {
                let mut last = Acted::Held;
                let held = self.repeat(repetition, self.length(repetition), |machine, _| {
                    actions.iter().all(|action| {
                        last = machine.act(action, activation);
                        matches!(last, Acted::Held)
                    })
                });
                return if held || matches!(last, Acted::Raised(_)) { last } else { Acted::Failed };
            }
            Action::Enter { .. } | Action::Conclude { .. } => false,
        };
        if held { Acted::Held } else { Acted::Failed }
    }

    /// A premise's goal, unless it asks for a step of something that has finished.
    #[inline]
    fn premise(
        &mut self,
        id: JudgmentId,
        subject: &Expr,
        context: &Expr,
        activation: &mut Activation<'_>,
    ) -> Option<Goal> {
        let (subject, judgment) = (self.evaluate(subject)?, self.language.judgment(id));
        if let Some(values) = judgment.until {
            if self.language.sorts.contains(values, &subject) {
                return None;
            } else if self.is_error(judgment, &subject) {
                activation.blocked_by = Some(subject);
                return None;
            }
        }
        Some(Goal { judgment: id, subject, context: self.evaluate(context)? })
    }

    #[inline]
    fn descent(&self, branch: &Branch, activation: &Activation<'_>) -> Option<(RuleId, usize, Option<usize>)> {
        let id = activation.may_descend.then(|| branch.owners[0].0)?;
        let rule = Some(self.language.rule(id)).filter(|rule| rule.resume != Resume::Never)?;
        let (field, item) = super::derivation::path(rule.hole.as_ref()?, &self.slots[self.base..]);
        Some((id, field, item))
    }

    #[inline]
    fn derive(&mut self, goal: Goal, result: Slot, activation: &Activation<'_>) -> Acted {
        let Some(output) = self.solve(goal) else { return Acted::Failed };
        let raised = activation.judgment.until.is_none() && self.is_error(activation.judgment, &output);
        let acted = if raised { Acted::Raised(output.clone()) } else { Acted::Held };
        self.set(result, output);
        acted
    }

    #[inline]
    fn conclude(&mut self, output: &Expr, rule: RuleId, activation: &Activation<'_>) -> Option<Term> {
        if self.skip > 0 && activation.judgment.until.is_some() && !self.steps_by_premise(rule) {
            self.skip -= 1;
            return None;
        }
        let output = self.evaluate(output)?;
        if output.size() > self.limits.size {
            self.halt(Ending::Limit(Limit::Size));
            return None;
        }
        if self.recording == Recording::Tree && !self.accepts(rule, &output, self.nodes.len()) {
            return None;
        }
        if self.is_error(activation.judgment, &output) {
            self.note_cause(activation.goal, rule, &output);
        }
        Some(output)
    }

    fn steps_by_premise(&self, rule: RuleId) -> bool {
        let language = self.language;
        let mut judgments =
            language.rule(rule).premises.iter().filter_map(|premise| language.judgment_of(&premise.term));
        judgments.any(|id| language.judgment(id).until.is_some())
    }

    #[inline]
    pub fn is_error(&self, judgment: &Judgment, term: &Term) -> bool {
        judgment.errors.is_some_and(|errors| self.language.sorts.contains(errors.sort, term))
    }

    /// A premise gave an error: a rule that expects one takes it, or else it is the conclusion's.
    #[cold]
    fn handle(&mut self, error: Term, branch: &'l Branch, activation: &mut Activation<'_>) -> Flow {
        let is_handler = |next: &&Branch| matches!(next.action, Action::Expect { handles_error: true, .. });
        for handler in branch.next.iter().filter(is_handler) {
            if let Acted::Held = self.act(&handler.action, activation) {
                return self.walk(&handler.next, activation);
            }
        }
        activation.judgment.errors.map_or(Flow::Failed, |errors| Flow::Done(error, errors.propagate))
    }

    /// Applies the conventions to a goal that failed, and records the outcome.
    #[inline(never)]
    fn settle(&mut self, mut flow: Flow, activation: Activation<'_>) -> Flow {
        let Activation { goal, judgment, blocked_by, notes, .. } = activation;
        let mut was_stuck = matches!(flow, Flow::Failed);
        if let (true, None, Some(errors)) = (was_stuck, &self.stop, judgment.errors) {
            if let Some(error) = blocked_by.filter(|_| self.may_propagate()) {
                (flow, was_stuck) = (Flow::Done(error, errors.propagate), false);
            } else if let Some((rule, error)) = errors.stuck.zip(self.language.plain_member(errors.sort)) {
                flow = Flow::Done(error, rule);
            }
        }
        let Some(notes) = notes else { return flow };
        let Notes { store, first_node, furthest, attempts } = *notes;
        let premises = self.nodes.split_off(first_node);
        if !was_stuck && self.recording != Recording::Tree {
            return flow;
        }
        let by = if let Flow::Done(output, rule) = &flow { Some((*rule, output.clone())) } else { None };
        let mut node = self.node(goal, by, store);
        node.premises = if was_stuck && self.stop.is_none() { furthest } else { premises };
        node.attempts = if was_stuck { attempts } else { Vec::new() };
        let node = Rc::new(node);
        if was_stuck && node.by.is_some() {
            self.cause = Some(Rc::clone(&node));
        }
        if node.by.is_none() || self.recording == Recording::Tree {
            self.nodes.push(node);
        }
        flow
    }

    /// Passing an error outward is a step like any other, and can be turned down like one.
    fn may_propagate(&mut self) -> bool {
        let may = self.skip == 0;
        self.skip = self.skip.saturating_sub(1);
        may
    }

    #[inline(never)]
    fn notes(&self) -> Box<Notes> {
        Box::new(Notes {
            store: self.state.store(),
            first_node: self.nodes.len(),
            furthest: Vec::new(),
            attempts: Vec::new(),
        })
    }

    #[inline(never)]
    fn note_failure(&mut self, branch: &Branch, activation: &mut Activation<'_>) {
        let bindings: Rc<[Term]> = self.slots[self.base..].into();
        let (got, wanted) = std::mem::take(&mut self.clash);
        let attempt = |&(rule, premise): &(RuleId, Option<usize>)| Attempt {
            rule,
            premise,
            bindings: Rc::clone(&bindings),
            got: got.clone(),
            wanted: wanted.clone(),
        };
        if branch.means_loop {
            self.halt(Ending::Loop(Repeat::Declared(attempt(&branch.owners[0]))));
        }
        let Some(notes) = &mut activation.notes else { return };
        notes.attempts.extend(branch.owners.iter().map(attempt));
        if self.nodes.len() - notes.first_node > notes.furthest.len() {
            notes.furthest = self.nodes[notes.first_node..].to_vec();
        }
    }

    /// An error that a rule has only passed on keeps its cause.
    #[cold]
    fn note_cause(&mut self, goal: &Goal, rule: RuleId, error: &Term) {
        let passes_on =
            self.language.rule(rule).says.is_none() && self.slots[self.base..].iter().any(|slot| slot == error);
        if !passes_on {
            self.cause = Some(Rc::new(self.node(goal, Some((rule, error.clone())), self.state.store())));
        }
    }

    fn node(&self, goal: &Goal, by: Option<(RuleId, Term)>, store: Store) -> Derivation {
        let bindings = self.slots[self.base..].to_vec();
        Derivation {
            goal: goal.clone(),
            by,
            stores: [store, self.state.store()],
            premises: Vec::new(),
            bindings,
            attempts: Vec::new(),
        }
    }
}
