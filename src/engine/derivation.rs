//! Derivations, whole or partial, and the record of why a rule did not apply.

use std::rc::Rc;

use super::Goal;
use crate::language::code::Hole;
use crate::language::{Language, Position, RuleId};
use crate::term::{Store, Term, deep};

#[derive(Clone)]
pub struct Derivation {
    pub goal: Goal,
    /// The rule and its output. `None` where no rule derives the goal.
    pub by: Option<(RuleId, Term)>,
    /// Before and after.
    pub stores: [Store; 2],
    /// Of a failed goal, those of the rule that got furthest; the last may have failed too.
    pub premises: Vec<Rc<Derivation>>,
    /// The values of the rule's metavariables, by slot.
    pub bindings: Vec<Term>,
    /// Where each rule stopped, if none applied.
    pub attempts: Vec<Attempt>,
}

#[derive(Clone)]
pub struct Attempt {
    pub rule: RuleId,
    /// `None` if the conclusion did not match.
    pub premise: Option<usize>,
    pub bindings: Rc<[Term]>,
    /// The output that the premise did not accept.
    pub got: Option<Term>,
    /// What that failed to unify with.
    pub wanted: Option<Term>,
}

impl Derivation {
    pub fn rule(&self) -> Option<RuleId> {
        self.by.as_ref().map(|by| by.0)
    }

    pub fn output(&self) -> Option<&Term> {
        self.by.as_ref().map(|by| &by.1)
    }

    /// The conclusion as a term. `unknown` stands for the outputs of a failed goal.
    pub fn conclusion(&self, language: &Language, with_store: bool, unknown: &Term) -> Term {
        let store = |index: usize| if with_store { self.stores[index].clone().into_term() } else { Term::Absent };
        language.judgment(self.goal.judgment).instance(|position| match position {
            Position::Subject => self.goal.subject.clone(),
            Position::Context => self.goal.context.clone(),
            Position::Output => self.output().unwrap_or(unknown).clone(),
            Position::StoreIn => store(0),
            Position::StoreOut if self.by.is_none() && with_store => unknown.clone(),
            Position::StoreOut => store(1),
        })
    }

    /// Every node, conclusions first and left to right.
    pub fn nodes(&self) -> impl Iterator<Item = &Derivation> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.premises.iter().rev().map(Rc::as_ref));
            Some(node)
        })
    }

    /// The nodes in the subjects and outputs of so many levels.
    pub fn size_to(&self, depth: usize) -> u64 {
        let own = u64::from(self.goal.subject.size()) + self.output().map_or(0, |output| output.size().into());
        let premises = self.premises.iter().filter(|_| depth > 1);
        own + deep(|| premises.map(|premise| premise.size_to(depth - 1)).sum::<u64>())
    }

    pub fn uses_store(&self) -> bool {
        self.nodes().any(|node| !node.stores[1].is_empty())
    }

    /// The innermost of the goals that failed.
    pub fn culprit(&self) -> &Derivation {
        let failed = std::iter::successors(Some(self), |node| {
            node.premises.last().map(Rc::as_ref).filter(|last| last.by.is_none())
        });
        failed.last().unwrap_or(self)
    }

    /// Of a small step: the nodes from the root down to the rule that did the work.
    pub fn spine<'a>(&'a self, language: &'a Language) -> impl Iterator<Item = &'a Derivation> {
        let steps = |node: &&Derivation| language.judgment(node.goal.judgment).until.is_some();
        std::iter::successors(Some(self), move |node| node.premises.last().map(Rc::as_ref).filter(steps))
    }

    /// Of a small step: the way from the subject to the redex, which is also the way to what replaces it.
    pub fn redex_path(&self, language: &Language) -> Vec<usize> {
        let hole = |node: &Derivation| Some(path(language.rule(node.rule()?).hole.as_ref()?, &node.bindings));
        self.spine(language).map_while(hole).flat_map(|(field, item)| [field].into_iter().chain(item)).collect()
    }

    /// The same derivation with every term changed.
    pub fn map_terms(&self, change: &mut impl FnMut(&Term) -> Term) -> Derivation {
        let by = self.by.as_ref().map(|(rule, output)| (*rule, change(output)));
        let goal = Goal {
            judgment: self.goal.judgment,
            subject: change(&self.goal.subject),
            context: change(&self.goal.context),
        };
        let premises = deep(|| self.premises.iter().map(|premise| Rc::new(premise.map_terms(change))).collect());
        let bindings = self.bindings.iter().map(&mut *change).collect();
        let attempt = |attempt: &Attempt| Attempt {
            got: attempt.got.as_ref().map(&mut *change),
            wanted: attempt.wanted.as_ref().map(&mut *change),
            bindings: attempt.bindings.iter().map(&mut *change).collect(),
            ..*attempt
        };
        Derivation {
            goal,
            by,
            stores: self.stores.clone(),
            premises,
            bindings,
            attempts: self.attempts.iter().map(attempt).collect(),
        }
    }
}

impl Drop for Derivation {
    fn drop(&mut self) {
        deep(|| self.premises.clear());
    }
}

/// A hole's field, and its item if the field is a sequence.
#[inline]
pub(super) fn path(hole: &Hole, slots: &[Term]) -> (usize, Option<usize>) {
    let length = |slot: &crate::language::code::Slot| {
        if let Term::Int(length) = slots[usize::from(slot.0)] { length as usize } else { 0 }
    };
    (hole.field, hole.item.as_ref().map(|(fixed, lengths)| fixed + lengths.iter().map(length).sum::<usize>()))
}
