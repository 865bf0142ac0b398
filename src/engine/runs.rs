//! Running a goal from start to end: for a result, for the one that someone says it has, or for all of them.

use std::rc::Rc;

use super::answers::{Breadth, Search};
use super::machine::{Machine, Miss, Tried, check};
use super::recording::Recording;
use super::renaming::Renaming;
use super::state::State;
use super::supply::Supply;
use super::unknowns::{Numbering, Resolver};
use super::{Derivation, Ending, Goal, Limit, Limits};
use crate::language::{JudgmentId, Language, Position};
use crate::term::hash::{Index, hash};
use crate::term::{Store, Term};

/// A goal with the store that it starts in, and what it is said to give.
#[derive(Clone)]
pub struct Query {
    pub goal: Goal,
    pub store: Store,
    /// `Absent` stands for whatever is to be found.
    pub output: Term,
    pub leaves: Option<Store>,
}

/// A finished run.
pub struct Run {
    pub ending: Ending,
    /// Small steps, or rule applications in a big-step run.
    pub steps: u64,
    /// Whole or partial, if one was asked for.
    pub derivation: Option<Rc<Derivation>>,
    pub store: Store,
    /// Set if the goal has results, but not the one that the query says.
    pub refutation: Option<Refutation>,
}

pub struct Refutation {
    /// The first few, each with its store.
    pub results: Vec<(Term, Store)>,
    pub has_more: bool,
    /// The judgments that would let it hold, if they were relations.
    pub if_relations: Box<[JudgmentId]>,
}

/// How the runs of a goal can end.
#[derive(Default)]
pub struct Results {
    /// Distinct.
    pub values: Vec<Term>,
    /// The errors, stuck terms and loops, each with the term that a path of small steps ends at.
    pub others: Vec<(Option<Term>, Ending)>,
    /// What may have kept some out.
    pub cut: Option<Limit>,
    pub refutation: Option<Refutation>,
    /// The judgments that would give another result, if they were relations.
    pub if_relations: Box<[JudgmentId]>,
    index: Index,
}

impl From<&Goal> for Query {
    fn from(goal: &Goal) -> Query {
        Query { goal: goal.clone(), store: Store::default(), output: Term::Absent, leaves: None }
    }
}

impl From<&Query> for Query {
    fn from(query: &Query) -> Query {
        query.clone()
    }
}

impl Query {
    /// How a program starts, with its table if it has one.
    pub fn start(language: &Language, judgment: JudgmentId, program: &Term, limits: &Limits) -> Query {
        let (goal, table) = Goal::with_table(language, judgment, program, limits);
        Query { store: Store::default().under(table.as_ref()), ..Query::from(&goal) }
    }

    /// What an instance of a judgment asks. Environments that it leaves out are empty.
    pub fn of_instance(language: &Language, id: JudgmentId, instance: &Term) -> Query {
        let part = |position: Position| language.judgment(id).part(instance, position);
        let mut goal = Goal::bare(language, id, part(Position::Subject));
        goal.context = Some(part(Position::Context)).filter(|written| !written.is_absent()).unwrap_or(goal.context);
        let (store, leaves) =
            (part(Position::StoreIn).as_store().cloned(), part(Position::StoreOut).as_store().cloned());
        Query { goal, store: store.unwrap_or_default(), output: part(Position::Output), leaves }
    }

    /// Whether it says anything of the result.
    pub fn makes_a_claim(&self) -> bool {
        let is_given = |part: &Term| !part.is_absent() && !part.is(crate::term::shape::SEQUENCE);
        self.leaves.is_some() || self.output.subterms().any(is_given)
    }
}

impl Results {
    fn has(&self, value: &Term) -> bool {
        self.index.alike(hash(value)).any(|known| self.values[known] == *value)
    }

    pub(super) fn add(&mut self, at: Option<Term>, ending: Ending) {
        match ending {
            Ending::Value(value) if self.has(&value) => {}
            Ending::Value(value) => {
                self.index.add(hash(&value), self.values.len());
                self.values.push(value);
            }
            Ending::Limit(limit) => self.cut = Some(limit),
            ending => self.others.push((at, ending)),
        }
    }
}

const RESULTS_OF_A_REFUTATION: usize = 5;

impl<'l> Machine<'l> {
    pub fn starting(language: &'l Language, limits: &Limits, recording: Recording, query: &Query) -> Self {
        let (mut machine, Query { goal, store, .. }) = (Machine::new(language, limits, recording), query);
        machine.state = State::new(store.clone(), Supply::around(language, [&goal.subject, &goal.context], store));
        machine
    }

    /// Shows each answer to `accept`, until that holds. The one that it holds of is recorded.
    pub fn any_answer(
        &mut self,
        goal: &Goal,
        breadth: Breadth<'_>,
        accept: &mut dyn FnMut(&mut Self, &Term) -> Tried,
    ) -> Tried<Term> {
        if !breadth.covers(self.language, goal.judgment) {
            let output = self.solve(goal.inputs())?;
            return accept(self, &output).map(|()| output);
        }
        let (mut search, goals) = (Search::new(self, goal.inputs(), breadth), self.goals);
        let is_finished = goal.is_finished(self.language);
        loop {
            let found = check(!is_finished).and_then(|()| search.next(self));
            let (output, used) = found.inspect_err(|miss| search.record_failure(self, *miss))?;
            if self.language.judgment(goal.judgment).errors.is_some() {
                self.cause = self.cause_of(&used.answer);
            }
            match accept(self, &output) {
                Ok(()) => {
                    self.goals = goals + 1;
                    return self.record(&used).map(|()| output);
                }
                Err(miss) => search.absorb(self, miss)?,
            }
        }
    }

    /// `None` if the goal failed with no record of why.
    pub fn run(mut self, query: &Query) -> Option<Run> {
        let (id, mut refuted, mut ending) = (query.goal.judgment, Vec::new(), None);
        let mut renaming = Renaming::default();
        let outcome = self.any_answer(&query.goal, Breadth::Steps, &mut |machine, output| {
            let before = machine.state.clone();
            match machine.bears_out(query, output) {
                Err(Miss::Failed) => machine.state = before,
                other => return other.map(|found| renaming = found),
            }
            match machine.stop_waiting().map(|()| machine.ending(id, output))? {
                Ending::Value(value) => refuted.push((value, machine.state.store())),
                other => drop(ending.get_or_insert(other)),
            }
            Err(Miss::Failed)
        });
        let mut derivation = self.nodes.pop();
        if self.state.has_unknowns() {
            if let (Ok(_), Some(root)) = (&outcome, &derivation) {
                self.fill_unsolved(query, |_| {
                    let mut terms = Vec::new();
                    root.map_terms(&mut |term| {
                        terms.push(term.clone());
                        term.clone()
                    });
                    terms
                });
            }
            let mut numbering = Numbering::from(0);
            let mut resolver = Resolver::new(&self.state, |unknown| numbering.rename(unknown));
            derivation = derivation.map(|root| Rc::new(root.map_terms(&mut |term| resolver.term(term))));
        }
        if !renaming.is_empty() {
            derivation = derivation.map(|root| Rc::new(root.map_terms(&mut |term| renaming.term(term))));
        }
        let mut refutation = None;
        let ending = match outcome.map_err(|miss| self.ending_of(miss)) {
            Ok(output) if renaming.is_empty() => self.ending(id, &output),
            Ok(output) => self.ending(id, &renaming.term(&self.state.resolved(&output))),
            Err(Some(ending)) => ending,
            Err(None) if !refuted.is_empty() => {
                let has_more = refuted.len() > RESULTS_OF_A_REFUTATION || ending.is_some();
                refuted.truncate(RESULTS_OF_A_REFUTATION);
                let if_relations = self.if_relations(query, &|_| true);
                Ending::Value(
                    refutation.insert(Refutation { results: refuted, has_more, if_relations }).results[0].0.clone(),
                )
            }
            Err(None) => ending.or_else(|| derivation.clone().map(Ending::Stuck))?,
        };
        let ending = self.with_advice(ending, query);
        let derivation = derivation.filter(|_| self.recording == Recording::Tree);
        Some(Run { ending, steps: self.goals, derivation, store: self.state.store(), refutation })
    }

    /// Whether an output is what the query says, perhaps with other fresh names. The store then has those.
    fn bears_out(&mut self, query: &Query, output: &Term) -> Tried<Renaming> {
        let before = self.state.clone();
        match self.is_as_written(query, output) {
            Err(Miss::Failed) if !before.supply().is_untouched() => self.state = before,
            other => return other.map(|()| Renaming::default()),
        }
        let (output, store) = (self.state.resolved(output), self.state.store());
        let renaming = Renaming::between(self.language, query, &output, &store);
        check(!renaming.is_empty() && output.size() <= self.limits.size)?;
        self.state.set_store(renaming.store(&store));
        self.is_as_written(query, &renaming.term(&output)).map(|()| renaming)
    }

    /// As it is, or as it is shown.
    fn is_as_written(&mut self, query: &Query, output: &Term) -> Tried {
        if query.makes_a_claim() {
            let written = self.with_gaps_open(&query.output);
            match self.unify(&written, output) {
                Err(Miss::Failed) => {
                    let shown = self.ending(query.goal.judgment, output).value().cloned().ok_or(Miss::Failed)?;
                    check(!shown.has_unknowns()).and_then(|()| self.unify(&written, &shown))?;
                }
                other => other?,
            }
            if let Some(store) = &query.leaves {
                let open = |open: Store, (key, value)| open.with(&key, self.with_gaps_open(value)).unwrap_or(open);
                let store = store.cells().fold(Store::default(), open);
                self.unify(&store.into_term(), &self.state.store().into_term())?;
            }
        }
        self.fill_unsolved(query, |machine| {
            let awaited = machine.state.waiting().iter().flat_map(|waiting| &waiting.slots);
            [output].into_iter().chain(awaited).cloned().collect()
        });
        self.stop_waiting()
    }

    fn with_gaps_open(&mut self, written: &Term) -> Term {
        if written.is_absent() { self.fresh_unknown() } else { written.map_args(|arg| self.with_gaps_open(arg)) }
    }

    /// `None` as for `run`.
    pub fn results(mut self, query: &Query) -> Option<Results> {
        let mut results = Results::default();
        let outcome = self.any_answer(&query.goal, Breadth::Steps, &mut |machine, output| {
            let renaming = machine.bears_out(query, output)?;
            let output =
                if renaming.is_empty() { output.clone() } else { renaming.term(&machine.state.resolved(output)) };
            results.add(None, machine.ending(query.goal.judgment, &output));
            // With no outputs, there is no other result.
            check(machine.language.judgment(query.goal.judgment).is_predicate())
        });
        match outcome.err().and_then(|miss| self.ending_of(miss)) {
            Some(ending) => results.add(None, ending),
            None if results.values.is_empty() && results.others.is_empty() && results.cut.is_none() => return None,
            None => {}
        }
        if results.cut.is_none() && !query.makes_a_claim() {
            results.if_relations = self.if_relations(query, &|value| !results.has(value));
        }
        Some(results)
    }

    /// Notes on a stuck ending if only first answers are to blame.
    pub fn with_advice(&self, ending: Ending, query: &Query) -> Ending {
        let advised = |node: Rc<Derivation>| {
            let mut node = Rc::unwrap_or_clone(node);
            node.if_relations = self.if_relations(query, &|_| true);
            Rc::new(node)
        };
        match ending {
            Ending::Stuck(root) => Ending::Stuck(advised(root)),
            Ending::Error(Some(cause))
                if !cause.attempts.is_empty() && self.language.judgment(query.goal.judgment).until.is_none() =>
            {
                Ending::Error(Some(advised(cause)))
            }
            other => other,
        }
    }

    /// A few judgments under whose every answer the query has a wanted result, if a short search finds any.
    fn if_relations(&self, query: &Query, is_wanted: &dyn Fn(&Term) -> bool) -> Box<[JudgmentId]> {
        const MOST_TRIES: u64 = 300_000;
        let (language, id) = (self.language, query.goal.judgment);
        let limits = Limits {
            steps: self.goals.saturating_mul(50).saturating_add(10_000).min(MOST_TRIES),
            ..self.limits.clone()
        };
        let holds = |relations: &[JudgmentId]| {
            let mut machine = Machine::starting(language, &limits, Recording::Nothing, query);
            let mut accept = |machine: &mut Machine<'_>, output: &Term| {
                machine.bears_out(query, output)?;
                check(machine.ending(id, output).value().is_some_and(is_wanted))
            };
            machine.any_answer(&query.goal, Breadth::Also(relations), &mut accept).is_ok()
        };
        let mut needed: Vec<JudgmentId> =
            language.judgment_ids().filter(|id| !language.judgment(*id).is_relation).collect();
        if needed.is_empty() || !holds(&needed) {
            return Box::default();
        }
        for candidate in needed.clone() {
            let others: Vec<JudgmentId> = needed.iter().copied().filter(|id| *id != candidate).collect();
            if holds(&others) {
                needed = others;
            }
        }
        needed.into()
    }
}
