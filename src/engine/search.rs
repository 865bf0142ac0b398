//! The one search behind every command: try a goal's rules in order, and take the first whose premises hold.

use super::Goal;
use super::machine::{Inputs, Machine, Next};
use super::recording::Recording;
use crate::language::code::{Action, Branch, Expr, RuleTree, Shortcut, Slot};
use crate::language::{Judgment, JudgmentId, RuleId};
use crate::term::Term;

/// One goal being tried.
pub struct Activation<'g> {
    pub inputs: Inputs<'g>,
    pub judgment: &'g Judgment,
    may_descend: bool,
    /// The rule that gave the output.
    pub by: RuleId,
    /// The error in the hole of a congruence rule.
    pub blocked_by: Option<Box<Term>>,
    /// The walk has failed only so far as to hand over to `Machine::next`.
    is_handed_over: bool,
}

/// The outcome of a branch's own action.
enum Taken {
    Held,
    /// So has the check that follows it.
    Expected,
    Failed,
    /// The walk is over, with this output.
    Ended(Option<Term>),
}

/// The outcome of an action that cannot end a walk.
enum Acted {
    Held,
    Failed,
    /// A premise gave the error that is in this slot.
    Raised(Slot),
}

impl<'l> Machine<'l> {
    /// Tries the goal's rules, and then the conventions on errors. After `None`, see `next`.
    #[inline(always)]
    pub fn attempt(&mut self, inputs: Inputs<'_>, may_descend: bool) -> Option<Term> {
        let judgment = self.language.judgment(inputs.judgment);
        let tree = &judgment.trees[inputs.subject.kind().index()];
        if self.recording == Recording::Nothing {
            self.attempt_from::<false>(tree, tree.first_candidate(inputs.subject), inputs, may_descend)
        } else {
            self.attempt_from::<true>(tree, (0, false), inputs, may_descend)
        }
    }

    /// Starts at a branch, and past its checks if it is certain. `RECORDED` gives the run that records nothing a
    /// copy of the search without the tests for that.
    #[inline(never)]
    pub fn attempt_from<const RECORDED: bool>(
        &mut self,
        tree: &'l RuleTree,
        (first, is_certain): (usize, bool),
        inputs: Inputs<'_>,
        may_descend: bool,
    ) -> Option<Term> {
        let outer = std::mem::replace(&mut self.base, self.top);
        self.top += tree.slots;
        if self.top > self.slots.len() {
            self.grow_slots();
        }
        if RECORDED {
            self.open_notes();
        }
        let judgment = self.language.judgment(inputs.judgment);
        let mut activation =
            Activation { inputs, judgment, may_descend, by: RuleId(0), blocked_by: None, is_handed_over: false };
        let branches = match &tree.branches[first..] {
            [branch, ..] if is_certain && branch.exclusive && matches!(branch.action, Action::Check { .. }) => {
                &branch.next
            }
            branches => branches,
        };
        let mut output = self.walk::<RECORDED>(branches, &mut activation);
        let has_failed = output.is_none() && !activation.is_handed_over;
        if RECORDED || has_failed {
            output = self.settle(output, has_failed, &mut activation);
        }
        self.top = std::mem::replace(&mut self.base, outer);
        output
    }

    #[cold]
    fn grow_slots(&mut self) {
        self.slots.resize_with(self.top + 16, Term::default);
    }

    #[inline(always)]
    fn walk<'g, const RECORDED: bool>(
        &mut self,
        mut branches: &'l [Branch],
        activation: &mut Activation<'g>,
    ) -> Option<Term>
    where
        'l: 'g,
    {
        while let [branch, later @ ..] = branches {
            if let (Some(shortcut), false) = (&branch.shortcut, RECORDED) {
                match self.shortcut(shortcut, activation.inputs) {
                    None if self.stop.is_none() => branches = later,
                    output => return output,
                }
                continue;
            } else if !branch.exclusive {
                match self.choose::<RECORDED>(branch, activation) {
                    None if !activation.is_handed_over && self.stop.is_none() => branches = later,
                    output => return output,
                }
                continue;
            }
            branches = match self.take::<RECORDED>(branch, activation) {
                Taken::Held => &branch.next,
                Taken::Expected => &branch.next[0].next,
                Taken::Failed if self.stop.is_none() => later,
                Taken::Failed => return None,
                Taken::Ended(output) => return output,
            };
        }
        None
    }

    /// Follows a branch to its end, and undoes its effects if it fails.
    #[inline(never)]
    fn choose<'g, const RECORDED: bool>(&mut self, branch: &'l Branch, activation: &mut Activation<'g>) -> Option<Term>
    where
        'l: 'g,
    {
        if branch.splits {
            return self.choose_split::<RECORDED>(branch, activation);
        }
        let (state, nodes) = (self.state.clone(), self.nodes.len());
        let output = match self.take::<RECORDED>(branch, activation) {
            Taken::Held | Taken::Expected => self.walk::<RECORDED>(&branch.next, activation),
            Taken::Failed => None,
            Taken::Ended(output) => output,
        };
        if output.is_none() && !activation.is_handed_over && self.stop.is_none() {
            self.state = state;
            self.nodes.truncate(nodes);
        }
        output
    }

    /// Like `choose`, for each way in which the branch's pattern matches.
    #[inline(never)]
    fn choose_split<'g, const RECORDED: bool>(
        &mut self,
        branch: &'l Branch,
        activation: &mut Activation<'g>,
    ) -> Option<Term>
    where
        'l: 'g,
    {
        let (state, nodes, inputs) = (self.state.clone(), self.nodes.len(), activation.inputs);
        let (mut output, mut has_matched) = (None, false);
        self.any_split(&branch.action, inputs, &mut |machine| {
            (output, has_matched) = (machine.walk::<RECORDED>(&branch.next, activation), true);
            let is_over = output.is_some() || activation.is_handed_over || machine.stop.is_some();
            if !is_over {
                machine.state = state.clone();
                machine.nodes.truncate(nodes);
            }
            is_over
        });
        if !has_matched && (RECORDED || branch.means_loop) {
            self.note_failure(branch, inputs);
        }
        output
    }

    /// Runs a branch's own action.
    #[inline(always)]
    fn take<'g, const RECORDED: bool>(&mut self, branch: &'l Branch, activation: &mut Activation<'g>) -> Taken
    where
        'l: 'g,
    {
        let inputs = activation.inputs;
        let keeps_tree = RECORDED && self.recording == Recording::Tree;
        let acted = match &branch.action {
            Action::Check { checks, result, .. } => Acted::of(self.passes(checks, *result, inputs)),
            Action::Conclude { output, rule } => match self.evaluate(output, inputs) {
                Some(output) if !keeps_tree && !branch.raises || self.admit(branch, &output, activation) => {
                    activation.by = *rule;
                    return Taken::Ended(Some(output));
                }
                _ => Acted::Failed,
            },
            Action::Derive { judgment, subject, context, .. } if branch.tail_call && !keeps_tree => {
                match self.evaluate_both([subject, context], inputs) {
                    Some([subject, context]) => {
                        return activation
                            .hand_over(&mut self.next, Next::Continue(Goal { judgment: *judgment, subject, context }));
                    }
                    None => Acted::Failed,
                }
            }
            Action::Derive { subject, context, .. } if branch.descends && activation.may_descend => {
                match self
                    .can_step(activation.judgment, subject, activation)
                    .then(|| self.inner_context(context, inputs))
                {
                    Some(Some(context)) => {
                        return activation.hand_over(&mut self.next, Next::Descend(branch.owners[0].0, context));
                    }
                    _ => Acted::Failed,
                }
            }
            Action::Derive { judgment, subject, context, result } => {
                match self.premise::<RECORDED>(*judgment, [subject, context], activation) {
                    Some(output) if branch.expects.is_some_and(|sort| self.language.sorts.contains(sort, &output)) => {
                        self.set(*result, output);
                        return Taken::Expected;
                    }
                    output => self.receive(output, *result, activation),
                }
            }
            Action::Bind(pattern, value) => Acted::of(self.bind(pattern, value, inputs)),
            other => self.act(other, activation),
        };
        match acted {
            Acted::Held => Taken::Held,
            Acted::Raised(error) => Taken::Ended(self.handle(error, branch, activation)),
            Acted::Failed => {
                if RECORDED || branch.means_loop {
                    self.note_failure(branch, inputs);
                }
                Taken::Failed
            }
        }
    }

    /// The context of a congruence rule's premise: `Some(None)` if it is the conclusion's.
    #[inline(always)]
    pub fn inner_context(&mut self, context: &Expr, inputs: Inputs<'_>) -> Option<Option<Term>> {
        let is_same = inputs.context.is_absent()
            || inputs.part(context).is_some_and(|context| std::ptr::eq(context, inputs.context));
        if is_same { Some(None) } else { self.evaluate(context, inputs).map(Some) }
    }

    /// The rarer actions, and any inside an ellipsis.
    #[inline(never)]
    fn act<'g>(&mut self, action: &'l Action, activation: &mut Activation<'g>) -> Acted
    where
        'l: 'g,
    {
        let inputs = activation.inputs;
        Acted::of(match action {
            Action::Enter { subject, context } => {
                self.matches(subject, inputs.subject, inputs) && self.matches(context, inputs.context, inputs)
            }
            Action::Check { checks, result, .. } => self.passes(checks, *result, inputs),
            Action::Expect { result, pattern, .. } => self.expect(*result, pattern, inputs),
            Action::Bind(pattern, value) => self.bind(pattern, value, inputs),
            Action::Test(condition) => self.holds(condition, inputs) == Some(true),
            Action::Unify(left, right) => self.unify(left, right, inputs),
            Action::ReadStore(slot) => {
                self.set(*slot, self.state.store().into_term());
                true
            }
            Action::WriteStore(store) => {
                let store = self.evaluate(store, inputs).and_then(|store| store.as_store().cloned());
                store.map(|store| self.state.set_store(store)).is_some()
            }
            Action::Derive { judgment, subject, context, result } => {
                let output = self.premise::<true>(*judgment, [subject, context], activation);
                return self.receive(output, *result, activation);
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
            Action::Conclude { .. } => false,
        })
    }

    #[inline(always)]
    fn premise<'g, const RECORDED: bool>(
        &mut self,
        judgment: JudgmentId,
        [subject, context]: [&'g Expr; 2],
        activation: &mut Activation<'g>,
    ) -> Option<Term> {
        let (inputs, premise) = (activation.inputs, self.language.judgment(judgment));
        if premise.until.is_some() && !self.can_step(premise, subject, activation) {
            return None;
        }
        let (Some(subject), Some(context)) = (inputs.part(subject), inputs.part(context)) else {
            return self.solve_computed(judgment, [subject, context], inputs);
        };
        let inputs = Inputs { judgment, subject, context };
        if let (Some(shortcut), false) = (&premise.trees[subject.kind().index()].shortcut, RECORDED)
            && self.goals < self.limits.steps
            && let Some(output) = self.shortcut(shortcut, inputs)
        {
            self.goals += u64::from(self.counts_goals);
            return Some(output);
        }
        self.solve(inputs)
    }

    #[inline(always)]
    fn receive(&mut self, output: Option<Term>, result: Slot, activation: &Activation<'_>) -> Acted {
        let Some(output) = output else { return Acted::Failed };
        let raised = self.is_error(activation.judgment, &output) && activation.judgment.until.is_none();
        self.set(result, output);
        if raised { Acted::Raised(result) } else { Acted::Held }
    }

    #[inline(always)]
    fn shortcut(&mut self, Shortcut { output, sort }: &Shortcut, inputs: Inputs<'_>) -> Option<Term> {
        let output = self.evaluate(output, inputs)?;
        match sort {
            Some(sort) if !self.language.sorts.contains(*sort, &output) => None,
            _ => Some(output),
        }
    }

    #[inline(never)]
    fn solve_computed(
        &mut self,
        judgment: JudgmentId,
        [subject, context]: [&Expr; 2],
        inputs: Inputs<'_>,
    ) -> Option<Term> {
        let (subject, context) = (self.evaluate(subject, inputs)?, self.evaluate(context, inputs)?);
        self.solve(Inputs { judgment, subject: &subject, context: &context })
    }

    /// Values and errors take no step.
    #[inline(always)]
    fn can_step<'g>(&mut self, judgment: &Judgment, subject: &'g Expr, activation: &mut Activation<'g>) -> bool {
        let computed;
        let term = match self.peek(subject, activation.inputs) {
            Some(term) => term,
            None => {
                computed = self.evaluate(subject, activation.inputs).unwrap_or_default();
                &computed
            }
        };
        if judgment.until.is_some_and(|values| self.language.sorts.contains(values, term)) {
            return false;
        }
        let is_error = self.is_error(judgment, term);
        if is_error {
            activation.blocked_by = Some(Box::new(term.clone()));
        }
        !is_error
    }

    #[inline(always)]
    pub fn is_error(&self, judgment: &Judgment, term: &Term) -> bool {
        judgment.errors.as_ref().is_some_and(|errors| self.language.sorts.contains(errors.sort, term))
    }

    /// A premise gave an error: a rule that expects one takes it, or else it is the conclusion's.
    #[cold]
    fn handle<'g>(&mut self, error: Slot, branch: &'l Branch, activation: &mut Activation<'g>) -> Option<Term>
    where
        'l: 'g,
    {
        let error = self.get(error).clone();
        for handler in branch.next.iter().filter(|next| next.action.handles_error()) {
            if let Acted::Held = self.act(&handler.action, activation) {
                let is_recorded = self.recording != Recording::Nothing;
                return if is_recorded {
                    self.walk::<true>(&handler.next, activation)
                } else {
                    self.walk::<false>(&handler.next, activation)
                };
            }
        }
        activation.by = activation.judgment.errors?.propagate;
        Some(error)
    }
}

impl Acted {
    #[inline]
    fn of(held: bool) -> Acted {
        if held { Acted::Held } else { Acted::Failed }
    }
}

impl Activation<'_> {
    #[inline]
    fn hand_over(&mut self, place: &mut Next, next: Next) -> Taken {
        (*place, self.is_handed_over) = (next, true);
        Taken::Ended(None)
    }
}
