//! The congruence rules around the last redex of a shown run. Where they are sure to apply again, the next step is
//! derived from inside them, as a run without derivations does.

use super::derivation::path;
use super::{Goal, Move, Step, Stepper};
use crate::language::code::Resume;
use crate::language::{Language, RuleId};
use crate::term::Term;

#[derive(Default)]
pub struct Around {
    frames: Vec<Frame>,
    /// From the whole term to the hole of the last frame.
    path: Vec<usize>,
}

struct Frame {
    rule: RuleId,
    /// The length of the path to its subject.
    start: usize,
    /// Of its premise.
    context: Term,
}

impl Around {
    /// The next step, with a derivation that starts inside the frames. `None` leaves it to be derived from the root.
    pub fn step(&mut self, stepper: &mut Stepper<'_>) -> Option<Move> {
        let (language, judgment) = (stepper.language, stepper.point.goal.judgment);
        let goal = loop {
            let (context, subject) = (self.frames.last()?.context.clone(), stepper.term().at(&self.path)?.clone());
            let goal = Goal { judgment, subject, context };
            if !goal.is_finished(language) {
                break goal;
            }
            self.leave();
        };
        let step = stepper.step_inside(&self.path, &goal, self.frames.len())?;
        let mut made = Move { term: stepper.term().clone(), ..Move::of(language, &step) };
        made.outer = made.outer.or(self.frames.last().map(|frame| frame.rule));
        for own in [&mut made.path, &mut made.result] {
            *own = [&self.path[..], own].concat();
        }
        self.enter(language, &step);
        Some(made)
    }

    /// After a step from the root.
    pub fn restart(&mut self, language: &Language, step: &Step) {
        self.frames.clear();
        self.path.clear();
        self.enter(language, step);
    }

    fn enter(&mut self, language: &Language, step: &Step) {
        for (node, premise) in step.spine(language).zip(step.spine(language).skip(1)) {
            let Goal { judgment, subject, .. } = &node.goal;
            let is_first = !language.judgment(*judgment).trees[subject.kind().index()].is_searched;
            let keeps_its_places = subject.con().is_some_and(|con| con.collection.is_none());
            let resumes = |rule: &RuleId| is_first && keeps_its_places && language.rule(*rule).resume != Resume::Never;
            let Some(rule) = node.rule().filter(resumes) else { break };
            let Some((field, item)) = language.rule(rule).hole.as_ref().map(|hole| path(hole, &node.bindings)) else {
                break;
            };
            self.frames.push(Frame { rule, start: self.path.len(), context: premise.goal.context.clone() });
            self.path.extend([field].into_iter().chain(item));
        }
        if self.frames.last().is_some_and(|frame| language.rule(frame.rule).resume == Resume::UntilReplaced) {
            self.leave();
        }
    }

    fn leave(&mut self) {
        self.frames.pop().into_iter().for_each(|frame| self.path.truncate(frame.start));
    }
}
