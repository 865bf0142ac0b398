//! The slow side of the search: keeping derivations and failures, and the conventions that apply when no rule does.

use std::rc::Rc;

use super::derivation::{Attempt, Clash, Derivation};
use super::first::{Activation, Walked};
use super::machine::{FAILED, Inputs, Machine, Miss};
use super::state::State;
use super::{Ending, Repeat};
use crate::language::code::Branch;
use crate::language::{JudgmentId, Language, RuleId};
use crate::term::{Store, Term};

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

/// What is known so far of an open goal.
pub struct Notes {
    store: Store,
    first_node: usize,
    /// The premises of the rule that got furthest, and how many of those that it is written with held.
    held: usize,
    furthest: Vec<Rc<Derivation>>,
    attempts: Vec<Attempt>,
    /// The latest premise at which a rule failed, and what had been unified by then.
    solution: Option<(Option<usize>, State)>,
}

impl Machine<'_> {
    #[inline(never)]
    pub fn open_notes(&mut self) {
        let (store, first_node) = (self.state.store(), self.nodes.len());
        self.notes.push(Notes {
            store,
            first_node,
            held: 0,
            furthest: Vec::new(),
            attempts: Vec::new(),
            solution: None,
        });
    }

    #[inline(never)]
    pub fn note_raised(&mut self, rule: RuleId, output: &Term, activation: &Activation<'_>) {
        if self.is_error(activation.judgment, output) {
            self.cause = Some(Rc::new(self.node(activation.inputs, Some((rule, output.clone())), self.state.store())));
        }
    }

    /// Applies the conventions to a goal that has failed, and records the outcome. `start` is the state in which it
    /// began, if its tree `keeps_start`.
    #[inline(never)]
    pub fn settle(&mut self, mut output: Walked, activation: &mut Activation<'_>, start: Option<State>) -> Walked {
        let (mut was_stuck, mut was_blocked) = (matches!(output, Err(FAILED)), false);
        if let Some(errors) = activation.judgment.errors.filter(|_| was_stuck) {
            if let Some(error) = activation.blocked_by.take() {
                (output, activation.by, was_stuck, was_blocked) = (Ok(*error), errors.propagate, false, true);
            } else if let Some((rule, error)) = errors.stuck.zip(self.language.plain_member(errors.sort)) {
                (output, activation.by) = (Ok(error), rule);
            }
            // The last rule to fail has not been undone, and a small step happens whole or not at all.
            if let Some(start) = start.filter(|_| was_blocked || output.is_ok() && activation.judgment.until.is_some())
            {
                self.state = start;
            }
        }
        let Some(notes) = self.notes.pop_if(|_| self.recording != Recording::Nothing) else { return output };
        let Notes { store, first_node, furthest, attempts, solution, .. } = notes;
        let mut premises = self.nodes.split_off(first_node);
        premises.retain(|_| !was_blocked);
        self.clash = Clash::None;
        if !was_stuck && self.recording != Recording::Tree {
            return output;
        }
        if let Some((_, state)) = solution.filter(|_| was_stuck) {
            self.state = state;
        }
        let mut node = self.node(activation.inputs, output.clone().ok().map(|output| (activation.by, output)), store);
        (node.premises, node.attempts) = if was_stuck { (furthest, attempts) } else { (premises, Vec::new()) };
        let node = Rc::new(node);
        if was_stuck && node.by.is_some() {
            self.cause = Some(Rc::clone(&node));
        }
        if node.by.is_none() || self.recording == Recording::Tree {
            self.nodes.push(node);
        }
        output
    }

    /// Notes why a branch's action did not hold. A failure that shows a loop ends the run.
    #[inline(never)]
    pub fn missed(&mut self, miss: Miss, branch: &Branch, inputs: Inputs<'_>) -> Miss {
        let clash = std::mem::take(&mut self.clash);
        if miss == Miss::Undecided {
            self.note_undecided(branch.owners[0].0);
        }
        if miss != Miss::Failed || self.is_hopeful && !branch.means_loop {
            return miss;
        }
        let attempt = |&(rule, premise): &(RuleId, Option<usize>)| {
            let bindings = if premise.is_some() { self.bindings(rule, inputs) } else { Vec::new() };
            Attempt { rule, premise, bindings: bindings.into(), clash: clash.clone() }
        };
        let attempts: Vec<Attempt> = branch.owners.iter().map(attempt).collect();
        if let Some(attempt) = attempts.iter().find(|attempt| branch.means_loop && attempt.means_loop(self.language)) {
            return self.halt::<()>(Ending::Loop(Repeat::Declared(attempt.clone()))).err().unwrap_or(miss);
        }
        let Some(notes) = self.notes.last_mut().filter(|_| self.recording != Recording::Nothing) else { return miss };
        let premise = branch.owners[0].1;
        if self.state.has_unknowns() && notes.solution.as_ref().is_none_or(|earlier| earlier.0 < premise) {
            notes.solution = Some((premise, self.state.clone()));
        }
        let reached = &self.nodes[notes.first_node..];
        let progress = (attempts[0].judgments_held(self.language), reached.len());
        if progress > (notes.held, notes.furthest.len()) {
            (notes.held, notes.furthest) = (progress.0, reached.to_vec());
        }
        notes.attempts.extend(attempts);
        miss
    }

    /// Adds the goal at which a run ends to the tree.
    pub fn record_unfinished(&mut self, inputs: Inputs<'_>) {
        if self.recording == Recording::Tree {
            self.nodes.push(Rc::new(Derivation::open(inputs.to_goal(), self.state.store())));
        }
    }

    fn node(&self, inputs: Inputs<'_>, by: Option<(RuleId, Term)>, store: Store) -> Derivation {
        let mut node = Derivation::open(inputs.to_goal(), store);
        node.bindings = by.as_ref().map(|by| self.bindings(by.0, inputs)).unwrap_or_default();
        (node.by, node.stores[1]) = (by, self.state.store());
        node
    }

    /// The values of a rule's metavariables, by slot.
    fn bindings(&self, rule: RuleId, inputs: Inputs<'_>) -> Vec<Term> {
        let used = self.language.rule(rule).code.first().map_or(0, |code| code.slots);
        let mut bindings = self.slots[self.base..self.base + used].to_vec();
        self.fill_in_paths(rule, inputs, &mut bindings);
        bindings
    }

    /// Gives the slots that a tuned rule never fills their values.
    pub fn fill_in_paths(&self, rule: RuleId, inputs: Inputs<'_>, slots: &mut [Term]) {
        let tree = &self.language.judgment(inputs.judgment).trees[inputs.subject.kind().index()];
        for (slot, path) in tree.paths.iter().find(|known| known.0 == rule).into_iter().flat_map(|known| &known.1) {
            slots[usize::from(slot.0)] = self.fetch(path, inputs).clone();
        }
    }
}
