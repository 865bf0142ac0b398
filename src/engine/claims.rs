//! Checking one inference on its own: its premises are taken on trust, not derived.

use std::rc::Rc;

use super::answers::Breadth;
use super::answers::rules::{Partial, Pause, Setting, rules_for};
use super::derivation::{Attempt, Clash};
use super::machine::{Machine, Miss, Tried, Unsolved, check};
use super::recording::Recording;
use super::state::State;
use super::supply::Supply;
use super::unknowns::{Numbering, Resolver};
use super::{Derivation, Ending, Goal, Limit, Limits, Query};
use crate::language::code::Written;
use crate::language::{Language, Position, RuleId};
use crate::term::symbol::Word;
use crate::term::{Pos, Store, Term, collection, subst};

/// A judgment that someone says holds. Its unknowns are constants, which nothing may solve.
#[derive(Clone)]
pub struct Claim {
    pub goal: Goal,
    pub output: Term,
    /// Before and after, where the claim shows them.
    pub stores: Option<[Store; 2]>,
}

/// How a premise is answered.
#[derive(Clone)]
pub enum Answer {
    /// From a claim about that very goal.
    Claimed(Claim),
    /// With a claim's outputs, whatever its inputs are.
    OutputOf(Claim),
    /// By running the rules.
    Derived,
}

pub struct Inferred {
    pub rule: RuleId,
    /// The names and locations that it takes to be fresh.
    pub fresh: Vec<Term>,
    /// The values of its metavariables, by slot.
    pub bindings: Vec<Term>,
}

impl From<RuleId> for Inferred {
    fn from(rule: RuleId) -> Inferred {
        Inferred { rule, fresh: Vec::new(), bindings: Vec::new() }
    }
}

/// Why no rule gives a conclusion from its premises, going by the rules that got furthest.
#[derive(Default)]
pub struct Refusal {
    /// A rule takes exactly these premises, but concludes this output and store.
    pub concludes: Option<(RuleId, Term, Store)>,
    /// A rule needs only this many of the premises.
    pub needs_fewer: Option<(RuleId, usize)>,
    /// A rule needs this goal, in this store, as the premise at this index, which is missing or different.
    pub needs_premise: Option<(usize, Goal, Store)>,
    /// A rule reads the premise at this index, which is missing or of another form.
    pub needs_form: Option<(usize, Attempt)>,
    /// The failed goal, with where each rule stopped, or the limit that ended the search.
    pub ending: Option<Ending>,
}

/// The rule, among those allowed, that derives the conclusion from exactly these premises.
pub fn infer(
    language: &Language,
    conclusion: &Claim,
    premises: &[Answer],
    allowed: Option<&[RuleId]>,
    limits: &Limits,
) -> Result<Inferred, Box<Refusal>> {
    let attempt = |defers_calls| infer_once(language, conclusion, premises, allowed, limits, defers_calls);
    // A function solves an unknown by its first equation that fits, and the writer may have gone by a later one.
    let has_unknowns = language.grammar.sorts.iter().any(|sort| sort.has_unknowns);
    attempt(false).or_else(|refusal| has_unknowns.then(|| attempt(true).ok()).flatten().ok_or(refusal))
}

fn infer_once(
    language: &Language,
    conclusion: &Claim,
    premises: &[Answer],
    allowed: Option<&[RuleId]>,
    limits: &Limits,
    defers_calls: bool,
) -> Result<Inferred, Box<Refusal>> {
    let claims: Vec<&Claim> = premises.iter().filter_map(Answer::claim).chain([conclusion]).collect();
    let mut machine = machine_for(language, limits, Recording::Failures, conclusion, &claims);
    machine.written_names = declared_in(premises);
    let (start, fresh) = (machine.state.clone(), candidates(language, conclusion, &claims));
    let setting = Setting { inputs: conclusion.goal.inputs(), unsolved: Unsolved::Narrow, fresh: &fresh, defers_calls };
    let (refusal, attempts, furthest, blocked_by) = Default::default();
    let mut judge = Judge {
        machine,
        conclusion,
        premises,
        allowed,
        setting,
        refusal,
        attempts,
        furthest,
        blocked_by,
        goes_on: false,
    };
    let rules = rules_for(language, setting.inputs);
    let found = rules.iter().find_map(|rule| judge.follow(*rule, start.clone()));
    found.or_else(|| judge.by_convention(start)).ok_or_else(|| judge.refusal(rules))
}

/// Where these rules stop on a goal, unless one of them derives it.
pub fn why_not(
    language: &Language,
    goal: &Goal,
    store: &Store,
    rules: &[RuleId],
    limits: &Limits,
) -> Option<Rc<Derivation>> {
    let query = Query { store: store.clone(), ..goal.into() };
    let mut machine = Machine::starting(language, limits, Recording::Failures, &query);
    let own = rules_for(language, goal.inputs()).iter().filter(|rule| rules.contains(&rule.0));
    let setting = Setting { inputs: goal.inputs(), unsolved: Unsolved::Narrow, fresh: &[], defers_calls: false };
    let mut pending: Vec<_> = own.flat_map(|rule| machine.begin(*rule, machine.state.clone(), setting)).collect();
    let mut failure = Derivation::open(goal.clone(), store.clone());
    while let Some((partial, pause)) = pending.pop() {
        match pause {
            Pause::Fails(clash) => {
                failure.attempts.push(partial.attempt(clash).map_terms(&mut |term| partial.state.resolved(term)))
            }
            Pause::Needs(goal) => {
                machine.state = partial.state.clone();
                let answers = machine.some_answers(&goal).ok()?;
                failure.attempts.extend(answers.is_empty().then(|| partial.attempt(Clash::None)));
                for (output, state) in answers {
                    pending.extend(machine.resume(Partial { state, ..partial.clone() }, output, setting));
                }
            }
            _ => return None,
        }
    }
    (!failure.attempts.is_empty()).then(|| Rc::new(failure))
}

/// What the rules give for a claim's goal, and whether that is what it claims. The error is `None` if they give nothing.
pub fn rederive(language: &Language, claim: &Claim, limits: &Limits) -> Result<(Term, bool), Option<Ending>> {
    let (mut machine, mut first) = (machine_for(language, limits, Recording::Nothing, claim, &[claim]), None);
    let outcome = machine.any_answer(&claim.goal, Breadth::Steps, &mut |machine, output| {
        first.get_or_insert_with(|| machine.state.resolved(output));
        // A claim with a `?` asks only whether there is a result.
        if claim.output.is_absent() && claim.stores.is_none() {
            machine.stop_waiting()
        } else {
            machine.confirm(claim, output)
        }
    });
    match outcome.map_err(|miss| machine.ending_of(miss)) {
        Ok(output) => Ok((machine.state.resolved(&output), true)),
        Err(Some(ending)) => Err(Some(ending)),
        Err(None) => first.map(|output| (output, false)).ok_or(None),
    }
}

impl Answer {
    fn claim(&self) -> Option<&Claim> {
        if let Answer::Claimed(claim) | Answer::OutputOf(claim) = self { Some(claim) } else { None }
    }
}

impl Claim {
    fn terms(&self) -> impl Iterator<Item = Term> + '_ {
        let cells = self.stores.iter().flatten().flat_map(Store::cells).flat_map(|(key, value)| [key, value.clone()]);
        [&self.goal.subject, &self.goal.context, &self.output].into_iter().cloned().chain(cells)
    }
}

fn machine_for<'l>(
    language: &'l Language,
    limits: &Limits,
    recording: Recording,
    own: &Claim,
    all: &[&Claim],
) -> Machine<'l> {
    let store = own.stores.as_ref().map(|stores| stores[0].clone()).unwrap_or_default();
    let supply = Supply::around(language, [&own.goal.subject, &own.goal.context], &store);
    let constants = all.iter().flat_map(|claim| claim.terms()).map(|term| super::unknowns::count_in(&term)).max();
    let mut machine = Machine::new(language, limits, recording);
    machine.state = State::new(store, supply).with_unknowns(constants.unwrap_or(0), 0);
    machine
}

/// The latest names that the premises' collections declare.
fn declared_in(premises: &[Answer]) -> Vec<crate::term::Symbol> {
    const LATEST: usize = 8;
    let contexts = premises.iter().filter_map(Answer::claim).map(|claim| &claim.goal.context);
    let entries = contexts.flat_map(|context| context.args().iter().chain([context])).filter_map(collection::entries);
    entries
        .flat_map(|entries| entries.iter().rev().take(LATEST))
        .filter_map(|entry| collection::key(entry).as_name())
        .collect()
}

/// What the writer may have meant as fresh. With a store, the next location is the only one.
fn candidates(language: &Language, conclusion: &Claim, claims: &[&Claim]) -> Vec<Term> {
    let has_store = language.judgment(conclusion.goal.judgment).has_position(Position::StoreIn);
    let has_locations = language.grammar.has_locations() && !has_store;
    let mut found: Vec<Term> = Vec::new();
    for term in
        claims.iter().filter(|_| has_locations || language.spelt_names.is_some()).flat_map(|claim| claim.terms())
    {
        for part in term.distinct_subterms() {
            let may_be_fresh = matches!(part, Term::Name(..)) || has_locations && matches!(part, Term::Loc(..));
            found.extend((may_be_fresh && !found.contains(part)).then(|| part.clone()));
        }
    }
    found
}

/// What `result` has where `target` has the name. If there is no such place, any term will do, so it is a new name.
fn replacement(target: &Term, name: &Term, result: &Term) -> Option<Term> {
    let (name, both) = (name.as_name()?, Term::sequence([target.clone(), result.clone()]));
    let new = subst::variant_of(name, |new| both.distinct_subterms().any(|part| part.as_name() == Some(new)));
    let marked = subst::substitute(target, &[(name, Term::Name(new, Pos::NONE))]);
    let places = std::iter::successors(Some((&marked, result)), |(marked, result)| {
        marked.args().iter().zip(result.args()).find(|pair| subst::is_free(new, pair.0))
    });
    let found = places.last().filter(|place| place.0.as_name() == Some(new));
    Some(found.map_or(Term::Name(new, Pos::NONE), |place| place.1.clone()))
}

struct Judge<'a, 'l> {
    machine: Machine<'l>,
    conclusion: &'a Claim,
    premises: &'a [Answer],
    allowed: Option<&'a [RuleId]>,
    setting: Setting<'a>,
    refusal: Refusal,
    attempts: Vec<Attempt>,
    /// The most premises that a rule took before it failed, and its state.
    furthest: Option<(usize, State)>,
    blocked_by: Option<Term>,
    /// Some rule, allowed or not, concludes or asks for a further premise.
    goes_on: bool,
}

impl<'l> Judge<'_, 'l> {
    fn is_allowed(&self, rule: RuleId) -> bool {
        self.allowed.is_none_or(|allowed| allowed.contains(&rule))
    }

    fn follow(&mut self, rule: (RuleId, usize), start: State) -> Option<Inferred> {
        let errors = self.machine.language.judgment(self.conclusion.goal.judgment).errors;
        let mut pending: Vec<_> =
            self.machine.begin(rule, start, self.setting).into_iter().rev().map(|paused| (paused, 0)).collect();
        while let Some(((partial, pause), used)) = pending.pop() {
            self.machine.state = partial.state.clone();
            let inferred = match pause {
                Pause::Concludes(output) => self.concluded(rule.0, &output, used).map(|rule| {
                    let bindings = self.shown(|show| partial.slots.iter().map(show).collect());
                    Inferred { rule, fresh: partial.fresh().cloned().collect(), bindings }
                }),
                Pause::Propagates(error) => {
                    errors.and_then(|errors| self.concluded(errors.propagate, &error, used)).map(Inferred::from)
                }
                Pause::Reads(written, given) => {
                    if let Some(term) = self.written(written, &given, &partial, used) {
                        let paused = self.machine.resume(partial, term, self.setting);
                        pending.extend(paused.into_iter().rev().map(|paused| (paused, used)));
                    }
                    None
                }
                Pause::Needs(goal) => {
                    for (output, state) in self.answers(rule.0, goal, used).into_iter().rev() {
                        let paused = self.machine.resume(Partial { state, ..partial.clone() }, output, self.setting);
                        pending.extend(paused.into_iter().rev().map(|paused| (paused, used + 1)));
                    }
                    None
                }
                Pause::Missed(miss) => self.missed(miss),
                Pause::Blocked(error) => self.blocked_by.replace(error).and(None),
                Pause::Fails(Clash::Got(got)) if self.machine.language.judgment_of(&got).is_some() => {
                    self.misread(&partial, used)
                }
                Pause::Fails(clash) => self.failed(&partial, clash, used),
            };
            if inferred.is_some() {
                return inferred;
            }
        }
        None
    }

    /// What a rule that can only be checked takes from the derivation. `used` premises have been dealt with.
    fn written(&mut self, written: Written, given: &Term, partial: &Partial<'l>, used: usize) -> Option<Term> {
        let (language, rule) = (self.machine.language, partial.place.rule);
        match (written, self.premises.get(used).map(Answer::claim)) {
            (Written::Output, _) => Some(self.conclusion.output.clone()),
            (Written::Replacement, _) => {
                let [target, key, result] = given.args() else { return None };
                let entry = self.machine.lookup(result, key).ok().flatten();
                entry.or_else(|| replacement(target, key, result))
            }
            (Written::Premise, Some(Some(Claim { goal, .. }))) => {
                Some(Derivation::open(goal.clone(), Store::default()).conclusion(language, false, &Term::Absent))
            }
            (Written::Premise, Some(None)) if self.is_allowed(rule) => {
                self.refusal.ending = Some(Ending::Limit(Limit::Unrunnable(Word::new(&language.rule(rule).name))));
                None
            }
            (Written::Premise, _) => self.misread(partial, used),
        }
    }

    /// Such rules may have any conclusion, so one that nobody named counts only once it has taken a premise.
    fn misread<T>(&mut self, partial: &Partial<'l>, index: usize) -> Option<T> {
        let counts = self.is_allowed(partial.place.rule) && (index > 0 || self.allowed.is_some());
        if counts && self.refusal.needs_form.as_ref().is_none_or(|earlier| earlier.0 < index) {
            self.refusal.needs_form = Some((index, self.shown(|show| partial.attempt(Clash::None).map_terms(show))));
        }
        None
    }

    fn missed<T>(&mut self, miss: Miss) -> Option<T> {
        self.refusal.ending = self.machine.ending_of(miss).or(self.refusal.ending.take());
        None
    }

    fn failed<T>(&mut self, partial: &Partial<'l>, clash: Clash, used: usize) -> Option<T> {
        if self.furthest.as_ref().is_none_or(|furthest| furthest.0 < used) {
            self.furthest = Some((used, partial.state.clone()));
        }
        if self.is_allowed(partial.place.rule) {
            let attempt = self.shown(|show| partial.attempt(clash).map_terms(show));
            self.attempts.push(attempt);
        }
        None
    }

    /// The outputs that the premise at an index gives for a goal, each with the state that it leaves.
    fn answers(&mut self, rule: RuleId, goal: Goal, index: usize) -> Vec<(Term, State)> {
        let machine = &mut self.machine;
        let before = machine.state.clone();
        let trusted = match self.premises.get(index) {
            Some(Answer::Derived) => {
                return machine.some_answers(&goal).map_or_else(|miss| self.missed(miss), Some).unwrap_or_default();
            }
            Some(Answer::OutputOf(claim)) => Some(claim),
            Some(Answer::Claimed(claim)) => Some(claim).filter(|claim| machine.is_about(claim, &goal).is_ok()),
            None => None,
        };
        if let Some(claim) = trusted {
            claim.stores.iter().for_each(|[_, after]| machine.state.set_store(after.clone()));
            claim.terms().for_each(|term| machine.state.supply_mut().avoid(machine.language, &term));
            return vec![(claim.output.clone(), machine.state.clone())];
        }
        machine.state = before;
        self.goes_on |= index == self.premises.len();
        if self.is_allowed(rule) && self.refusal.needs_premise.as_ref().is_none_or(|earlier| earlier.0 < index) {
            self.refusal.needs_premise =
                Some((index, self.shown(|show| goal.map_terms(show)), self.machine.state.store()));
        }
        Vec::new()
    }

    /// The rule, if it has concluded what was claimed from all the premises.
    fn concluded(&mut self, rule: RuleId, output: &Term, used: usize) -> Option<RuleId> {
        self.goes_on = true;
        let concluded = (rule, self.shown(|show| show(output)), self.machine.state.store());
        if !self.is_allowed(rule) {
            return None;
        } else if used < self.premises.len() {
            self.refusal.needs_fewer.get_or_insert((rule, used));
            return None;
        }
        match self.machine.confirm(self.conclusion, output) {
            Ok(()) => return Some(rule),
            Err(Miss::Failed) => drop(self.refusal.concludes.get_or_insert(concluded)),
            Err(miss) => return self.missed(miss),
        }
        None
    }

    /// The conventions on errors apply where no rule does.
    fn by_convention(&mut self, start: State) -> Option<Inferred> {
        let language = self.machine.language;
        let errors = language.judgment(self.conclusion.goal.judgment).errors.filter(|_| !self.goes_on)?;
        let start_store = start.store();
        let (used, after) = self.furthest.clone().filter(|_| self.blocked_by.is_none()).unwrap_or((0, start.clone()));
        let state = if language.judgment(self.conclusion.goal.judgment).until.is_some() { start } else { after };
        let blocked = self.blocked_by.clone().map(|error| (errors.propagate, error));
        let (rule, error) = blocked.or_else(|| errors.stuck.zip(language.plain_member(errors.sort)))?;
        // The written premises lead nowhere, but a relation may have others that do.
        let query = Query { store: start_store, ..(&self.conclusion.goal).into() };
        let has_relations = language.judgments.iter().any(|judgment| judgment.is_relation);
        if has_relations && Some(rule) == errors.stuck {
            super::results(language, &query, &self.machine.limits).values.is_empty().then_some(())?;
        }
        self.machine.state = state;
        self.concluded(rule, &error, used).map(Inferred::from)
    }

    fn refusal(self, tried: &[(RuleId, usize)]) -> Box<Refusal> {
        let mut failure = Derivation::open(self.conclusion.goal.clone(), Store::default());
        let untried = self.allowed.into_iter().flatten().filter(|rule| tried.iter().all(|other| other.0 != **rule));
        let untried = untried.map(|&rule| Attempt { rule, premise: None, bindings: Rc::default(), clash: Clash::None });
        failure.attempts = self.attempts.into_iter().chain(untried).collect();
        Box::new(Refusal { ending: self.refusal.ending.or(Some(Ending::Stuck(Rc::new(failure)))), ..self.refusal })
    }

    /// Gives `make` the way from a term of the current state to one for a message.
    fn shown<T>(&self, make: impl FnOnce(&mut dyn FnMut(&Term) -> Term) -> T) -> T {
        let mut numbering = Numbering::from(self.machine.state.constants());
        let mut resolver = Resolver::new(&self.machine.state, |unknown| numbering.rename(unknown));
        make(&mut |term| resolver.term(term))
    }
}

impl Machine<'_> {
    /// A goal's outputs, each with the state that it leaves. A goal with very many has reached a limit.
    fn some_answers(&mut self, goal: &Goal) -> Tried<Vec<(Term, State)>> {
        const MOST: usize = 10_000;
        let (recording, mut answers) = (std::mem::replace(&mut self.recording, Recording::Nothing), Vec::new());
        let outcome = self.any_answer(goal, Breadth::Steps, &mut |machine, output| {
            answers.push((output.clone(), machine.state.clone()));
            if answers.len() > MOST { machine.halt(Ending::Limit(Limit::Steps)) } else { Err(Miss::Failed) }
        });
        self.recording = recording;
        outcome.err().filter(|miss| *miss != Miss::Failed).map_or(Ok(answers), Err)
    }

    fn is_about(&mut self, claim: &Claim, goal: &Goal) -> Tried {
        check(claim.goal.judgment == goal.judgment)?;
        self.unify(&claim.goal.subject, &goal.subject)?;
        self.unify(&claim.goal.context, &goal.context)?;
        self.has_store(claim, 0)
    }

    fn confirm(&mut self, claim: &Claim, output: &Term) -> Tried {
        self.unify(&claim.output, output)?;
        self.has_store(claim, 1)?;
        self.stop_waiting()
    }

    fn has_store(&mut self, claim: &Claim, side: usize) -> Tried {
        let Some(stores) = &claim.stores else { return Ok(()) };
        self.unify(&stores[side].clone().into_term(), &self.state.store().into_term())
    }
}
