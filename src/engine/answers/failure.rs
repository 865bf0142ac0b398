//! Goals that are left with no answer: the conventions that give them one, and the account of why they have none.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::exchange::{Answer, Proof};
use super::{Inference, Search};
use crate::engine::derivation::{Clash, Derivation};
use crate::engine::machine::{Machine, Miss};
use crate::engine::recording::Recording;
use crate::engine::state::State;
use crate::term::{Term, deep};

#[derive(Default)]
pub struct Failures<'l> {
    /// For each rule, a few of the tries that got furthest.
    tries: Vec<(Inference<'l>, Clash)>,
    /// The error that a premise would have stepped.
    pub blocked_by: Option<Term>,
    /// From the search for a first answer, with the state that its unknowns are in.
    pub derived: Option<(Rc<Derivation>, State)>,
}

const TRIES_OF_A_RULE: usize = 3;

impl<'l> Failures<'l> {
    pub fn note(&mut self, inference: Inference<'l>, clash: Clash) {
        let progress = |inference: &Inference<'_>| (inference.partial.place.premise(), inference.premises.len());
        let is_own = |other: &Inference<'_>| other.partial.place.rule == inference.partial.place.rule;
        self.tries.retain(|other| !is_own(&other.0) || progress(&other.0) >= progress(&inference));
        let own: Vec<_> = self.tries.iter().filter(|other| is_own(&other.0)).map(|other| progress(&other.0)).collect();
        if own.len() < TRIES_OF_A_RULE && own.iter().all(|other| *other == progress(&inference)) {
            self.tries.push((inference, clash));
        }
    }
}

/// By table, the table and the waiter of each of its premises.
type Needs = FxHashMap<usize, Vec<(usize, usize)>>;

impl<'l> Search<'l, '_> {
    /// Once nothing else is left to do, gives an innermost goal with no answer the error that its judgment has for that.
    pub(super) fn apply_a_convention(&mut self, machine: &mut Machine<'l>) -> bool {
        let language = machine.language;
        let convention = |index: usize| {
            let table = self.tables.get(index).filter(|table| table.answers.is_empty())?;
            let is_finished = index > 0 || self.untried.is_none_or(<[_]>::is_empty);
            let is_own = index == 0 || self.breadth.covers(language, table.question.goal.judgment);
            let errors = language.judgment(table.question.goal.judgment).errors.filter(|_| is_finished && is_own)?;
            let blocked = table.failures.blocked_by.clone().map(|error| (errors.propagate, error));
            blocked.or_else(|| errors.stuck.zip(language.plain_member(errors.sort))).map(|by| (index, by))
        };
        if (0..self.tables.len()).all(|index| convention(index).is_none()) {
            return false;
        }
        let needs = self.needs();
        let Some((index, (rule, error))) = innermost_first(&needs).into_iter().find_map(convention) else {
            return false;
        };
        let (question, failures) = (Rc::clone(&self.tables[index].question), &self.tables[index].failures);
        let is_stuck = failures.blocked_by.is_none();
        // What the premises did to the store before a big step got stuck stays done.
        let keeps_effects = is_stuck && language.judgment(question.goal.judgment).until.is_none();
        let furthest = failures
            .tries
            .iter()
            .map(|tried| &tried.0)
            .max_by_key(|tried| tried.premises.len())
            .filter(|_| keeps_effects);
        let after = furthest.map_or(&question.state, |tried| &tried.partial.state).clone();
        machine.state = question.state.clone();
        machine.state.set_store(after.store());
        machine.state.set_supply(after.supply());
        let own: Vec<Term> = question.unknowns().map(Term::Unknown).collect();
        let mut node = match is_stuck {
            true => self.failure(machine, index, &own, &needs, &mut FxHashSet::default()),
            false => Derivation::open(question.goal.clone(), after.store()),
        };
        (node.by, node.stores[1]) = (Some((rule, error.clone())), after.store());
        let node = Some(Rc::new(node));
        let proof = Proof::Derived { cause: node.clone().filter(|_| is_stuck), node };
        self.add(language, index, Answer::new(&question, error, machine.state.clone(), 1, proof));
        true
    }

    /// Adds the goal to what the run records, with its reasons if it has failed.
    pub fn record_failure(&self, machine: &mut Machine<'l>, miss: Miss) {
        machine.state = self.start.clone();
        let root = &self.tables[0].question;
        let node = match miss {
            _ if machine.recording == Recording::Nothing => return,
            Miss::Failed => self.failure(machine, 0, &self.asked, &self.needs(), &mut FxHashSet::default()),
            _ => {
                let known = root.unknowns().zip(self.asked.iter().cloned());
                machine.translated(&Derivation::open(root.goal.clone(), root.state.store()), &root.state, known, &[])
            }
        };
        machine.nodes.push(Rc::new(node));
    }

    fn needs(&self) -> Needs {
        let mut needs = Needs::default();
        for (table, waiters) in self.tables.iter().map(|table| &table.waiters).enumerate() {
            for (index, waiter) in waiters.iter().enumerate() {
                needs.entry(waiter.inference.table).or_default().push((table, index));
            }
        }
        needs
    }

    /// The failed goal, over the premises of the rule that got furthest. `around` are the goals that it is inside.
    fn failure(
        &self,
        machine: &mut Machine<'l>,
        index: usize,
        asked: &[Term],
        needs: &Needs,
        around: &mut FxHashSet<usize>,
    ) -> Derivation {
        let table = &self.tables[index];
        let known = || table.question.unknowns().zip(asked.iter().cloned());
        if let Some((node, state)) = &table.failures.derived {
            return machine.translated(node, state, known(), &[]);
        }
        around.insert(index);
        let unanswered = needs.get(&index).into_iter().flatten().filter(|need| self.tables[need.0].answers.is_empty());
        let waiting = unanswered.map(|&(inner, waiter)| (&self.tables[inner].waiters[waiter], inner));
        let waiting = waiting.map(|(waiter, inner)| (&waiter.inference, Clash::None, Some((inner, &waiter.asked))));
        let mut tries: Vec<_> =
            table.failures.tries.iter().map(|(tried, clash)| (tried, clash.clone(), None)).chain(waiting).collect();
        tries.iter_mut().for_each(|tried| tried.2 = tried.2.filter(|inner| !around.contains(&inner.0)));
        tries.sort_by_key(|tried| tried.0.partial.place.rule);
        let furthest = tries.iter().rev().max_by_key(|tried| (tried.0.premises.len(), tried.2.is_some()));
        let open = Derivation::open(table.question.goal.clone(), table.question.state.store());
        let Some(&(inference, _, inner)) = furthest else {
            return machine.translated(&open, &table.question.state, known(), &[]);
        };
        let is_shown = machine.recording == Recording::Tree && inference.size <= machine.limits.steps;
        let mut inner_asked = inner.map(|inner| inner.1.clone()).unwrap_or_default();
        let mut node = open.clone();
        node.attempts.extend(
            tries
                .iter()
                .filter(|tried| std::ptr::eq(tried.0, inference))
                .map(|tried| tried.0.partial.attempt(tried.1.clone())),
        );
        let premises = if is_shown { &inference.premises[..] } else { &[] };
        let mut node = machine.translated_with(&node, &inference.partial.state, known(), premises, &mut inner_asked);
        for (other, clash, _) in tries.iter().filter(|tried| !std::ptr::eq(tried.0, inference)).take(MOST_ATTEMPTS) {
            let mut holder = open.clone();
            holder.attempts.push(other.partial.attempt(clash.clone()));
            node.attempts.append(&mut machine.translated(&holder, &other.partial.state, known(), &[]).attempts);
        }
        node.attempts.sort_by_key(|attempt| attempt.rule);
        let inner = inner.map(|inner| deep(|| self.failure(machine, inner.0, &inner_asked, needs, around)));
        node.premises.extend(inner.map(Rc::new));
        node
    }
}

const MOST_ATTEMPTS: usize = 50;

/// The tables that the first one needs, each after those that it needs.
fn innermost_first(needs: &Needs) -> Vec<usize> {
    let (mut order, mut seen, mut path) = (Vec::new(), FxHashSet::from_iter([0]), vec![(0, 0)]);
    while let Some((table, next)) = path.pop() {
        match needs.get(&table).and_then(|needs| needs.get(next)) {
            Some(&(inner, _)) => {
                path.extend([(table, next + 1)].into_iter().chain(seen.insert(inner).then_some((inner, 0))))
            }
            None => order.push(table),
        }
    }
    order
}
