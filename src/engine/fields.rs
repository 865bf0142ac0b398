//! Evaluating the fields that a lazy result has left unevaluated.

use super::answers::Breadth;
use super::machine::Machine;
use super::recording::Recording;
use super::{Course, Ending, Goal, Limit, Limits, Query, Run};
use crate::language::{JudgmentId, Language, Position};
use crate::term::{Kind, Role, SortId, Term};

/// Stands for what lies beyond the bound.
const REST: &str = "...";

/// A walk through a result, depth first and from the left, that stops at each unevaluated field.
pub struct Fields<'l> {
    language: &'l Language,
    expressions: SortId,
    values: Vec<SortId>,
    /// The values around the present field, each with the index that leads to it.
    open: Vec<(Term, usize)>,
    /// How many more may be passed, evaluated already or not, so that every strategy gets equally far.
    left: u64,
    pub is_cut: bool,
}

pub enum Next {
    Field(Term),
    Whole(Term),
}

impl<'l> Fields<'l> {
    pub fn new(language: &'l Language, judgment: JudgmentId, most: u64) -> Self {
        let expressions = language.grammar.base(language.sorts_at(judgment, Position::Subject)[0]);
        let until = language.judgment(judgment).until;
        let values = until.map_or_else(|| language.sorts_at(judgment, Position::Output), |values| vec![values]);
        Fields { language, expressions, values, open: Vec::new(), left: most, is_cut: false }
    }

    pub fn is_value(&self, term: &Term) -> bool {
        self.values.iter().any(|sort| self.language.sorts.contains(*sort, term))
    }

    /// Goes on from the value of the present field, or at first from the result.
    pub fn after(&mut self, mut term: Term) -> Next {
        let mut from = 0;
        loop {
            let Some(index) = (from..term.args().len()).find(|index| is_field(&term, *index)) else {
                let Some((mut parent, index)) = self.open.pop() else { return Next::Whole(term) };
                parent.set_arg(index, term);
                let is_all_cut = self.is_cut && parent.args().iter().all(|field| *field == Term::name(REST));
                (term, from) = if is_all_cut { (Term::name(REST), 0) } else { (parent, index + 1) };
                continue;
            };
            let field = term.args()[index].clone();
            self.open.push((std::mem::replace(&mut term, field), index));
            from = 0;
            if self.language.sorts.contains(self.expressions, &term) {
                let is_in_bounds = self.left > 0;
                self.left = self.left.saturating_sub(1);
                match (self.is_value(&term), is_in_bounds) {
                    (true, _) => {}
                    (false, true) => return Next::Field(term),
                    (false, false) => (term, self.is_cut) = (Term::name(REST), true),
                }
            }
        }
    }

    pub fn path(&self) -> impl Iterator<Item = usize> {
        self.open.iter().map(|open| open.1)
    }

    /// The result, with this for the present field.
    pub fn around(&self, field: Term) -> Term {
        self.open.iter().rev().fold(field, |field, (parent, index)| parent.replace_at(&[*index], |_| field))
    }
}

/// A function's body is none, nor is the inside of a closure.
fn is_field(value: &Term, index: usize) -> bool {
    value.kind() != Kind::ENVIRONMENT && value.con().is_some_and(|con| con.role(index) == Role::Operand { binders: 0 })
}

/// Computes a result and up to `most` of its fields, and says whether any were left.
pub fn evaluate_deeply(language: &Language, query: &Query, limits: &Limits, most: u64) -> (Run, bool) {
    let id = query.goal.judgment;
    let run = |ending, steps, store| Run { ending, steps, derivation: None, store, refutation: None };
    if language.judgment(id).until.is_some() {
        let mut course = Course::new(super::Stepper::new(language, query, limits)).deep(Some(most));
        loop {
            if let Err(ending) = course.step() {
                return (run(ending, course.steps(), course.store().clone()), course.is_cut());
            }
        }
    }
    let attempt = |recording: Recording| {
        let mut machine = Machine::starting(language, limits, recording, query);
        let (mut fields, mut goal) = (Fields::new(language, id, most), query.goal.clone());
        let ending = loop {
            let output = match machine.any_answer(&goal, Breadth::Steps, &mut |machine, _| machine.stop_waiting()) {
                Ok(output) => machine.state.resolved(&output),
                Err(miss) => break machine.ending_of(miss).or_else(|| machine.nodes.pop().map(Ending::Stuck))?,
            };
            if machine.is_error(language.judgment(id), &output) {
                break machine.ending(id, &output);
            } else if output.size() > limits.size {
                break Ending::Limit(Limit::Size);
            }
            match fields.after(output) {
                Next::Field(subject) => goal = Goal { subject, ..goal },
                Next::Whole(whole) => break machine.ending(id, &whole),
            }
        };
        Some((run(ending, machine.goals, machine.state.store()), fields.is_cut))
    };
    // As in `evaluate`, only a run that has failed is made again to note why.
    let found = attempt(Recording::least(language, id)).or_else(|| attempt(Recording::Failures));
    found.unwrap_or_else(|| (run(Ending::Limit(Limit::Interrupted), 0, query.store.clone()), false))
}
