//! Derivations, whole or partial, and the record of why a rule did not apply.

use std::rc::Rc;

use smallvec::SmallVec;

use super::Goal;
use super::supply::Supply;
use crate::language::code::Hole;
use crate::language::grammar::SortForm;
use crate::language::{JudgmentId, Language, Position, RuleId};
use crate::term::shape::PLUG;
use crate::term::{Store, Term, deep};

#[derive(Clone)]
pub struct Derivation {
    pub goal: Goal,
    /// The rule and its output. `None` where no rule derives the goal.
    pub by: Option<(RuleId, Term)>,
    /// Of a labelled step that a run has taken. Its output is then the next term alone.
    pub label: Term,
    /// Before and after.
    pub stores: [Store; 2],
    /// Of a failed goal, those of the rule that got furthest; the last may have failed too.
    pub premises: Vec<Rc<Derivation>>,
    /// Its writer has left its premises out.
    pub is_abridged: bool,
    /// The values of the rule's metavariables, by slot.
    pub bindings: Vec<Term>,
    /// Where each rule stopped, if none applied.
    pub attempts: Vec<Attempt>,
    /// Of a run that has failed: the judgments that would let it succeed, if they were relations.
    pub if_relations: Box<[JudgmentId]>,
    /// Of a small step: what the run has used up by its end.
    pub(super) supply: Supply,
}

#[derive(Clone)]
pub struct Attempt {
    pub rule: RuleId,
    /// `None` if the conclusion did not match, and one past the last if its output has no value.
    pub premise: Option<usize>,
    pub bindings: Rc<[Term]>,
    pub clash: Clash,
}

/// What more is known of why a premise failed.
#[derive(Clone, Default)]
pub enum Clash {
    #[default]
    None,
    /// Its pattern did not accept this.
    Got(Term),
    /// What it got does not unify with what it wanted.
    Unequal([Term; 2]),
    /// A map has no entry for this key.
    Missing(Term),
    /// This call of a function has no value.
    Inside(Rc<Derivation>),
    /// It solved an unknown, and then this, which had been waiting for that, failed.
    Earlier(Rc<Derivation>),
}

impl Attempt {
    pub(super) fn means_loop(&self, language: &Language) -> bool {
        language.rule(self.rule).premise(self.premise).is_some_and(|premise| premise.means_loop)
    }

    /// How many premises that are judgments held, the one whose output it then refused included.
    pub(super) fn judgments_held(&self, language: &Language) -> usize {
        let reached = self.premise.unwrap_or(0) + usize::from(self.has_refused_an_output());
        language.rule(self.rule).premises.iter().take(reached).filter(|premise| premise.is_judgment()).count()
    }

    pub fn has_refused_an_output(&self) -> bool {
        matches!(self.clash, Clash::Got(_) | Clash::Unequal(_) | Clash::Earlier(_))
    }

    pub(super) fn map_terms(&self, change: &mut dyn FnMut(&Term) -> Term) -> Attempt {
        let clash = match &self.clash {
            Clash::None => Clash::None,
            Clash::Got(term) => Clash::Got(change(term)),
            Clash::Unequal([got, wanted]) => Clash::Unequal([change(got), change(wanted)]),
            Clash::Missing(key) => Clash::Missing(change(key)),
            Clash::Inside(node) => Clash::Inside(Rc::new(node.map_terms(change))),
            Clash::Earlier(node) => Clash::Earlier(Rc::new(node.map_terms(change))),
        };
        Attempt { clash, bindings: self.bindings.iter().map(change).collect(), ..*self }
    }
}

impl Derivation {
    /// A goal that nothing has derived.
    pub fn open(goal: Goal, store: Store) -> Derivation {
        let (by, label, premises, is_abridged, bindings, attempts, if_relations, supply) = Default::default();
        Derivation {
            goal,
            by,
            label,
            stores: [store.clone(), store],
            premises,
            is_abridged,
            bindings,
            attempts,
            if_relations,
            supply,
        }
    }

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
            Position::Output if let Some(next) = self.output().filter(|_| !self.label.is_absent()) => {
                let mut both = [self.label.clone(), next.clone()];
                both.rotate_left(language.judgment(self.goal.judgment).label.unwrap_or(0));
                Term::sequence(both)
            }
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

    /// The innermost of the goals that failed. A step that only asks a question, such as `C <: D`, is itself stuck.
    pub fn culprit(&self, language: &Language) -> &Derivation {
        let is_question = |id| {
            let subject = language.sorts_at(id, Position::Subject);
            language.judgment(id).is_predicate()
                || subject.iter().all(|sort| language.grammar.form(*sort) == SortForm::Names)
        };
        let failed = std::iter::successors(Some(self), |node| {
            let is_step = language.judgment(node.goal.judgment).until.is_some();
            node.premises
                .last()
                .map(Rc::as_ref)
                .filter(|last| last.by.is_none() && !(is_step && is_question(last.goal.judgment)))
        });
        failed.last().unwrap_or(self)
    }

    /// Of a small step: the nodes from the root down to the rule that did the work.
    pub fn spine<'a>(&'a self, language: &'a Language) -> impl Iterator<Item = &'a Derivation> {
        let steps = |node: &&Derivation| language.judgment(node.goal.judgment).until.is_some();
        // Where labelled steps meet, the rule that joins them does the work.
        let joins = move |node: &Derivation| {
            language.judgment(node.goal.judgment).label.is_some()
                && node.premises.iter().map(Rc::as_ref).filter(steps).count() > 1
        };
        // Its premises are those of a rule that failed.
        let is_stuck = |node: &Derivation| {
            language
                .judgment(node.goal.judgment)
                .errors
                .and_then(|errors| errors.stuck)
                .is_some_and(|rule| node.rule() == Some(rule))
        };
        std::iter::successors(Some(self), move |node| {
            let last = node.premises.last().map(Rc::as_ref).filter(|_| !is_stuck(node))?;
            (steps(&last) && !joins(node) || node.passes_on(language, last)).then_some(last)
        })
    }

    /// Of a small step: the way from the subject to the redex.
    pub fn redex_path(&self, language: &Language) -> Vec<usize> {
        self.path_in(language, Position::Subject)
    }

    /// Of a small step: the way to what is new in its output. That is where the redex was, unless its context has gone.
    pub fn result_path(&self, language: &Language) -> Vec<usize> {
        self.path_in(language, Position::Output)
    }

    pub fn redex<'a>(&'a self, language: &'a Language) -> &'a Term {
        let last = self.spine(language).last().unwrap_or(self);
        let inside = last.way_to_hole(language, Position::Subject).and_then(|way| last.goal.subject.at(&way));
        inside.unwrap_or(&last.goal.subject)
    }

    fn path_in(&self, language: &Language, side: Position) -> Vec<usize> {
        let hole = |node: &Derivation| match &language.rule(node.rule()?).hole {
            Some(hole) => {
                let (field, item) = path(hole, &node.bindings);
                Some(SmallVec::<[usize; 2]>::from_iter([field].into_iter().chain(item)))
            }
            None => node.way_to_hole(language, side).map(SmallVec::from_vec),
        };
        self.spine(language).map_while(hole).flatten().collect()
    }

    /// Where a side of the conclusion is written with `E[e]`: the way to that `e`.
    fn way_to_hole(&self, language: &Language, side: Position) -> Option<Vec<usize>> {
        let rule = language.rule(self.rule().filter(|_| !language.grammar.holes.is_empty())?);
        let (written, mut way) = (language.judgment(rule.judgment).part(&rule.conclusion, side), Vec::new());
        let mut part = &written;
        while !part.is(PLUG) {
            let index = part.args().iter().position(|arg| arg.subterms().any(|inner| inner.is(PLUG)))?;
            part =
                part.con().filter(|con| con.is_declared() && con.collection.is_none()).map(|_| &part.args()[index])?;
            way.push(index);
        }
        let context = self.bindings.get(usize::from(rule.slot_of(&part.args()[0].as_meta()?.name)?.0))?;
        way.extend(language.grammar.way_to_hole(context)?);
        Some(way)
    }

    /// Whether a premise takes the term in this step's hole to the one that replaces it.
    fn passes_on(&self, language: &Language, premise: &Derivation) -> bool {
        let inside = |side, whole: Option<&Term>| whole?.at(&self.way_to_hole(language, side)?).cloned();
        inside(Position::Subject, Some(&self.goal.subject)).is_some_and(|redex| redex == premise.goal.subject)
            && inside(Position::Output, self.output()).is_some_and(|new| Some(&new) == premise.output())
    }

    /// The same derivation with every term changed.
    pub fn map_terms(&self, change: &mut dyn FnMut(&Term) -> Term) -> Derivation {
        let by = self.by.as_ref().map(|(rule, output)| (*rule, change(output)));
        let goal = self.goal.map_terms(change);
        let premises = deep(|| self.premises.iter().map(|premise| Rc::new(premise.map_terms(change))).collect());
        let mut store = |store: &Store| change(&store.clone().into_term()).as_store().unwrap_or(store).clone();
        let stores = self.stores.each_ref().map(|own| if own.is_empty() { own.clone() } else { store(own) });
        Derivation {
            goal,
            by,
            label: change(&self.label),
            stores,
            premises,
            is_abridged: self.is_abridged,
            bindings: self.bindings.iter().map(&mut *change).collect(),
            attempts: deep(|| self.attempts.iter().map(|attempt| attempt.map_terms(change)).collect()),
            if_relations: self.if_relations.clone(),
            supply: self.supply.clone(),
        }
    }
}

impl Drop for Derivation {
    fn drop(&mut self) {
        deep(|| (self.premises.clear(), self.attempts.clear()));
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
