//! The slow side of the search: keeping derivations and failures, and the conventions that apply when no rule does.

use std::rc::Rc;

use super::derivation::{Attempt, Derivation};
use super::machine::{Inputs, Machine};
use super::search::Activation;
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
    /// The steps that were still to be turned down when it was opened.
    skip: usize,
    /// The premises of the rule that got furthest.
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
            skip: self.skip,
            furthest: Vec::new(),
            attempts: Vec::new(),
            solution: None,
        });
    }

    /// Whether a conclusion stands: one can be turned down, to find the other steps or to match a claim.
    #[inline(never)]
    pub fn admit(&mut self, branch: &Branch, output: &Term, activation: &Activation<'_>) -> bool {
        let rule = branch.owners[0].0;
        if self.recording == Recording::Tree {
            if activation.judgment.until.is_some() && self.skip > 0 && !self.steps_by_premise(rule) {
                self.skip -= 1;
                return false;
            } else if !self.accepts(rule, output, self.nodes.len()) {
                return false;
            }
        }
        if branch.raises && self.is_error(activation.judgment, output) {
            self.cause = Some(Rc::new(self.node(activation.inputs, Some((rule, output.clone())), self.state.store())));
        }
        true
    }

    fn steps_by_premise(&self, rule: RuleId) -> bool {
        let language = self.language;
        let mut judgments =
            language.rule(rule).premises.iter().filter_map(|premise| language.judgment_of(&premise.term));
        judgments.any(|id| language.judgment(id).until.is_some())
    }

    /// Applies the conventions to a goal that has failed, and records the outcome.
    #[inline(never)]
    pub fn settle(
        &mut self,
        mut output: Option<Term>,
        has_failed: bool,
        activation: &mut Activation<'_>,
    ) -> Option<Term> {
        let mut was_stuck = has_failed;
        if let Some(errors) = activation.judgment.errors.filter(|_| has_failed && self.stop.is_none()) {
            let has_convention = activation.blocked_by.is_some() || errors.stuck.is_some();
            match (has_convention && self.admit_convention(activation), activation.blocked_by.take(), errors.stuck) {
                (true, Some(error), _) => {
                    (output, activation.by, was_stuck) = (Some(*error), errors.propagate, false);
                }
                (true, None, Some(rule)) => (output, activation.by) = (self.language.plain_member(errors.sort), rule),
                _ => {}
            }
        }
        if self.recording == Recording::Nothing {
            return output;
        }
        let Notes { store, first_node, furthest, attempts, solution, .. } = self.notes.pop()?;
        let premises = self.nodes.split_off(first_node);
        if !was_stuck && self.recording != Recording::Tree {
            return output;
        }
        if let Some((_, state)) = solution.filter(|_| was_stuck) {
            self.state = state;
        }
        let mut node = self.node(activation.inputs, output.clone().map(|output| (activation.by, output)), store);
        node.premises = if was_stuck && self.stop.is_none() { furthest } else { premises };
        node.attempts = if was_stuck { attempts } else { Vec::new() };
        let node = Rc::new(node);
        if was_stuck && node.by.is_some() {
            self.cause = Some(Rc::clone(&node));
        }
        if node.by.is_none() || self.recording == Recording::Tree {
            self.nodes.push(node);
        }
        output
    }

    /// A convention does not apply where a rule's step was only turned down, and its own step can be turned down too.
    fn admit_convention(&mut self, activation: &Activation<'_>) -> bool {
        if self.recording != Recording::Tree || activation.judgment.until.is_none() {
            return true;
        } else if self.notes.last().is_some_and(|notes| notes.skip > self.skip) {
            return false;
        }
        let is_wanted = self.skip == 0;
        self.skip = self.skip.saturating_sub(1);
        is_wanted
    }

    #[inline(never)]
    pub fn note_failure(&mut self, branch: &Branch, inputs: Inputs<'_>) {
        let (got, wanted) = std::mem::take(&mut self.clash);
        let attempt = |&(rule, premise): &(RuleId, Option<usize>)| {
            let bindings = if premise.is_some() { self.bindings(rule, inputs) } else { Vec::new() };
            Attempt { rule, premise, bindings: bindings.into(), got: got.clone(), wanted: wanted.clone() }
        };
        let attempts: Vec<Attempt> = branch.owners.iter().map(attempt).collect();
        if let Some(attempt) = attempts.iter().find(|attempt| branch.means_loop && self.means_loop(attempt)) {
            self.halt::<()>(Ending::Loop(Repeat::Declared(attempt.clone())));
        }
        let Some(notes) = self.notes.last_mut().filter(|_| self.recording != Recording::Nothing) else { return };
        let premise = branch.owners[0].1;
        if self.state.has_unknowns() && notes.solution.as_ref().is_none_or(|earlier| earlier.0 < premise) {
            notes.solution = Some((premise, self.state.clone()));
        }
        notes.attempts.extend(attempts);
        if self.nodes.len() - notes.first_node > notes.furthest.len() {
            notes.furthest = self.nodes[notes.first_node..].to_vec();
        }
    }

    fn means_loop(&self, attempt: &Attempt) -> bool {
        attempt.premise.is_some_and(|premise| self.language.rule(attempt.rule).premises[premise].means_loop)
    }

    /// Adds the goal at which a run ends to the tree.
    pub fn record_unfinished(&mut self, inputs: Inputs<'_>) {
        if self.recording == Recording::Tree {
            self.nodes.push(Rc::new(self.node(inputs, None, self.state.store())));
        }
    }

    fn node(&self, inputs: Inputs<'_>, by: Option<(RuleId, Term)>, store: Store) -> Derivation {
        let bindings = by.as_ref().map(|by| self.bindings(by.0, inputs)).unwrap_or_default();
        let stores = [store, self.state.store()];
        Derivation { goal: inputs.to_goal(), by, stores, premises: Vec::new(), bindings, attempts: Vec::new() }
    }

    /// The values of a rule's metavariables, by slot.
    fn bindings(&self, rule: RuleId, inputs: Inputs<'_>) -> Vec<Term> {
        let tree = &self.language.judgment(inputs.judgment).trees[inputs.subject.kind().index()];
        let Some((_, paths)) = tree.paths.iter().find(|known| known.0 == rule) else { return Vec::new() };
        let used = self.language.rule(rule).code.first().map_or(0, |code| code.slots);
        let mut bindings = self.slots[self.base..self.base + used].to_vec();
        for (slot, path) in paths {
            bindings[usize::from(slot.0)] = self.fetch(path, inputs).clone();
        }
        bindings
    }
}
