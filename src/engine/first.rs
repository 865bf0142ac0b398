//! The tuned search for a goal's first answer: try its rules in order, and take the first whose premises hold.

use super::Goal;
use super::derivation::Clash;
use super::machine::{Exit, FAILED, Inputs, Machine, Miss, Tried, check};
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
}

pub type Walked = Result<Term, Exit>;

/// The outcome of a branch's own action.
enum Taken {
    Held,
    /// So has the check that follows it.
    Expected,
    Failed,
    /// The walk is over.
    Ended(Walked),
}

/// The slot of an error that a premise gave, if one did.
type Acted = Tried<Option<Slot>>;

impl<'l> Machine<'l> {
    /// Tries the goal's rules, and then the conventions on errors.
    #[inline(always)]
    pub fn attempt(&mut self, inputs: Inputs<'_>) -> Walked {
        let judgment = self.language.judgment(inputs.judgment);
        let tree = &judgment.trees[inputs.subject.kind().index()];
        if self.recording == Recording::Nothing {
            self.attempt_from::<false>(tree, tree.first_candidate(inputs.subject), inputs, false)
        } else {
            self.attempt_from::<true>(tree, (0, false), inputs, false)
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
    ) -> Walked {
        if tree.is_searched {
            return Ok(self.search(inputs)?);
        }
        let outer = std::mem::replace(&mut self.base, self.top);
        self.top += tree.slots;
        if self.top > self.slots.len() {
            self.grow_slots();
        }
        if RECORDED {
            self.open_notes();
        }
        let judgment = self.language.judgment(inputs.judgment);
        let mut activation = Activation { inputs, judgment, may_descend, by: RuleId(0), blocked_by: None };
        let branches = match &tree.branches[first..] {
            [branch, ..] if is_certain && branch.exclusive && matches!(branch.action, Action::Check { .. }) => {
                &branch.next
            }
            branches => branches,
        };
        let start = tree.keeps_start.then(|| self.state.clone());
        let mut output = self.walk::<RECORDED>(branches, &mut activation);
        if RECORDED || matches!(output, Err(FAILED)) {
            output = self.settle(output, &mut activation, start);
        }
        self.top = std::mem::replace(&mut self.base, outer);
        output
    }

    #[cold]
    fn grow_slots(&mut self) {
        self.slots.resize_with(self.top + 16, Term::default);
    }

    #[inline(always)]
    fn walk<'g, const RECORDED: bool>(&mut self, mut branches: &'l [Branch], activation: &mut Activation<'g>) -> Walked
    where
        'l: 'g,
    {
        while let [branch, later @ ..] = branches {
            if let (Some(shortcut), false) = (&branch.shortcut, RECORDED) {
                match self.shortcut(shortcut, activation.inputs) {
                    Err(Miss::Failed) => branches = later,
                    output => return Ok(output?),
                }
                continue;
            } else if !branch.exclusive {
                match self.choose::<RECORDED>(branch, activation) {
                    Err(FAILED) => branches = later,
                    output => return output,
                }
                continue;
            }
            branches = match self.take::<RECORDED>(branch, activation) {
                Taken::Held => &branch.next,
                Taken::Expected => &branch.next[0].next,
                Taken::Failed => later,
                Taken::Ended(output) => return output,
            };
        }
        Err(FAILED)
    }

    /// Follows a branch to its end, and undoes its effects if it fails.
    #[inline(never)]
    fn choose<'g, const RECORDED: bool>(&mut self, branch: &'l Branch, activation: &mut Activation<'g>) -> Walked
    where
        'l: 'g,
    {
        if branch.splits {
            return self.choose_split::<RECORDED>(branch, activation);
        }
        let (state, nodes) = (self.state.clone(), self.nodes.len());
        let output = match self.take::<RECORDED>(branch, activation) {
            Taken::Held | Taken::Expected => self.walk::<RECORDED>(&branch.next, activation),
            Taken::Failed => Err(FAILED),
            Taken::Ended(output) => output,
        };
        if matches!(output, Err(FAILED)) {
            self.state = state;
            self.nodes.truncate(nodes);
        }
        output
    }

    /// Like `choose`, for each way in which the branch's pattern matches.
    #[inline(never)]
    fn choose_split<'g, const RECORDED: bool>(&mut self, branch: &'l Branch, activation: &mut Activation<'g>) -> Walked
    where
        'l: 'g,
    {
        let (state, nodes, inputs) = (self.state.clone(), self.nodes.len(), activation.inputs);
        let mut output = None;
        (self.doing, self.clash) = (Some(branch.owners[0]), Clash::None);
        let matched = self.match_action(&branch.action, inputs, &mut |machine| {
            let is_over = !matches!(output.insert(machine.walk::<RECORDED>(&branch.next, activation)), Err(FAILED));
            if !is_over {
                machine.state = state.clone();
                machine.nodes.truncate(nodes);
            }
            check(is_over)
        });
        match (matched, output) {
            (Ok(()) | Err(Miss::Failed), Some(output)) => output,
            (matched, _) => Err(self.missed(matched.err().unwrap_or(Miss::Failed), branch, inputs).into()),
        }
    }

    /// Runs a branch's own action.
    #[inline(always)]
    fn take<'g, const RECORDED: bool>(&mut self, branch: &'l Branch, activation: &mut Activation<'g>) -> Taken
    where
        'l: 'g,
    {
        let inputs = activation.inputs;
        if RECORDED {
            (self.doing, self.clash) = (Some(branch.owners[0]), Clash::None);
        }
        let acted: Acted = match &branch.action {
            Action::Check { checks, result, .. } => self.passes(checks, *result, inputs).map(|()| None),
            Action::Conclude { output, rule } => match self.evaluate(output, inputs) {
                Ok(output) => {
                    if branch.raises {
                        self.note_raised(*rule, &output, activation);
                    }
                    activation.by = *rule;
                    return Taken::Ended(Ok(output));
                }
                Err(miss) => Err(miss),
            },
            Action::Derive { judgment, subject, context, .. }
                if branch.tail_call && !(RECORDED && self.recording == Recording::Tree) =>
            {
                match self.evaluate_both([subject, context], inputs) {
                    Ok([subject, context]) => {
                        self.tail = Some(Goal { judgment: *judgment, subject, context });
                        return Taken::Ended(Err(Exit::Continue));
                    }
                    Err(miss) => Err(miss),
                }
            }
            Action::Derive { subject, context, .. } if branch.descends && activation.may_descend => {
                match self
                    .can_step(activation.judgment, subject, activation)
                    .and_then(|()| self.own_context(context, inputs))
                {
                    Ok(context) => {
                        self.inner_context = context;
                        return Taken::Ended(Err(Exit::Descend(branch.owners[0].0.0 as u32)));
                    }
                    Err(miss) => Err(miss),
                }
            }
            Action::Derive { judgment, subject, context, result } => {
                match self.premise::<RECORDED>(*judgment, [subject, context], activation) {
                    Ok(output) if branch.expects.is_some_and(|sort| self.language.sorts.contains(sort, &output)) => {
                        self.set(*result, output);
                        return Taken::Expected;
                    }
                    output => self.receive(output, *result, activation),
                }
            }
            Action::Bind(pattern, value) => self.bind(pattern, value, inputs).map(|()| None),
            other => self.act(other, activation),
        };
        match acted {
            Ok(None) => Taken::Held,
            Ok(Some(error)) => Taken::Ended(self.handle(error, branch, activation)),
            Err(Miss::Failed) if !RECORDED && !branch.means_loop => Taken::Failed,
            Err(miss) => match self.missed(miss, branch, inputs) {
                Miss::Failed => Taken::Failed,
                miss => Taken::Ended(Err(miss.into())),
            },
        }
    }

    /// The context of a congruence rule's premise, unless it is the conclusion's.
    #[inline(always)]
    pub fn own_context(&mut self, context: &Expr, inputs: Inputs<'_>) -> Tried<Option<Term>> {
        let is_same = inputs.context.is_absent()
            || inputs.part(context).is_some_and(|context| std::ptr::eq(context, inputs.context));
        if is_same { Ok(None) } else { self.evaluate(context, inputs).map(Some) }
    }

    /// The rarer actions, and any inside an ellipsis.
    #[inline(never)]
    fn act<'g>(&mut self, action: &'l Action, activation: &mut Activation<'g>) -> Acted
    where
        'l: 'g,
    {
        match action {
            Action::Derive { judgment, subject, context, result } => {
                let output = self.premise::<true>(*judgment, [subject, context], activation);
                self.receive(output, *result, activation)
            }
            Action::ForEach(repetition, actions) => {
                let mut raised = None;
                let held = self.repeat(repetition, self.length(repetition)?, |machine, _| {
                    actions.iter().try_for_each(|action| {
                        raised = machine.act(action, activation)?;
                        check(raised.is_none())
                    })
                });
                if raised.is_some() { Ok(raised) } else { held.map(|()| None) }
            }
            _ => self.side_condition(action, activation.inputs).map(|()| None),
        }
    }

    #[inline(always)]
    fn premise<'g, const RECORDED: bool>(
        &mut self,
        judgment: JudgmentId,
        [subject, context]: [&'g Expr; 2],
        activation: &mut Activation<'g>,
    ) -> Tried<Term> {
        let (inputs, premise) = (activation.inputs, self.language.judgment(judgment));
        if premise.until.is_some() {
            self.can_step(premise, subject, activation)?;
        }
        let (Some(subject), Some(context)) = (inputs.part(subject), inputs.part(context)) else {
            return self.solve_computed(judgment, [subject, context], inputs);
        };
        let inputs = Inputs { judgment, subject, context };
        if let (Some(shortcut), false) = (&premise.trees[subject.kind().index()].shortcut, RECORDED)
            && self.goals < self.limits.steps
            && let Ok(output) = self.shortcut(shortcut, inputs)
        {
            self.goals += u64::from(self.counts_goals);
            return Ok(output);
        }
        self.solve(inputs)
    }

    #[inline(always)]
    fn receive(&mut self, output: Tried<Term>, result: Slot, activation: &Activation<'_>) -> Acted {
        let output = output?;
        let raised = self.is_error(activation.judgment, &output) && activation.judgment.until.is_none();
        self.set(result, output);
        Ok(raised.then_some(result))
    }

    #[inline(always)]
    fn shortcut(&mut self, Shortcut { output, sort }: &Shortcut, inputs: Inputs<'_>) -> Tried<Term> {
        let output = self.evaluate(output, inputs)?;
        match sort {
            Some(sort) => self.member(*sort, &output).map(|()| output),
            None => Ok(output),
        }
    }

    #[inline(never)]
    fn solve_computed(
        &mut self,
        judgment: JudgmentId,
        [subject, context]: [&Expr; 2],
        inputs: Inputs<'_>,
    ) -> Tried<Term> {
        let (subject, context) = (self.evaluate(subject, inputs)?, self.evaluate(context, inputs)?);
        self.solve(Inputs { judgment, subject: &subject, context: &context })
    }

    /// Values and errors take no step.
    #[inline(always)]
    fn can_step<'g>(&mut self, judgment: &Judgment, subject: &'g Expr, activation: &mut Activation<'g>) -> Tried {
        let computed;
        let term = match self.peek(subject, activation.inputs) {
            Some(term) => term,
            None => {
                computed = self.evaluate(subject, activation.inputs)?;
                &computed
            }
        };
        check(!self.is_value(judgment, term))?;
        let is_error = self.is_error(judgment, term);
        if is_error {
            activation.blocked_by = Some(Box::new(term.clone()));
        }
        check(!is_error)
    }

    #[inline(always)]
    pub fn is_value(&self, judgment: &Judgment, term: &Term) -> bool {
        judgment.until.is_some_and(|values| self.language.sorts.contains(values, term))
    }

    #[inline(always)]
    pub fn is_error(&self, judgment: &Judgment, term: &Term) -> bool {
        judgment.errors.as_ref().is_some_and(|errors| self.language.sorts.contains(errors.sort, term))
    }

    /// A premise gave an error: a rule that expects one takes it, or else it is the conclusion's.
    #[cold]
    fn handle<'g>(&mut self, error: Slot, branch: &'l Branch, activation: &mut Activation<'g>) -> Walked
    where
        'l: 'g,
    {
        let error = self.get(error).clone();
        for handler in branch.next.iter().filter(|next| next.action.handles_error()) {
            match self.side_condition(&handler.action, activation.inputs) {
                Ok(()) if self.recording == Recording::Nothing => return self.walk::<false>(&handler.next, activation),
                Ok(()) => return self.walk::<true>(&handler.next, activation),
                Err(Miss::Failed) => {}
                Err(miss) => return Err(miss.into()),
            }
        }
        activation.by = activation.judgment.errors.ok_or(FAILED)?.propagate;
        Ok(error)
    }
}
