//! Goals and answers as a table keeps them. Each numbers its unknowns for itself, so that it can serve every rule that
//! asks the same thing.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::engine::Goal;
use crate::engine::derivation::Derivation;
use crate::engine::machine::{Machine, Tried};
use crate::engine::state::State;
use crate::engine::unknowns::{Numbering, Resolver};
use crate::engine::waiting::Waiting;
use crate::language::{Language, RuleId};
use crate::term::equality::spelt_alike;
use crate::term::hash::{hash, mix, of_store};
use crate::term::{Store, Term, deep};

/// A goal, and the state that its rules start in.
pub struct Question {
    pub goal: Goal,
    pub state: State,
    unknowns: u32,
}

pub struct Answer {
    pub question: Rc<Question>,
    /// The nodes of its derivation.
    pub size: u64,
    pub output: Term,
    store: Store,
    open: Option<Box<OpenParts>>,
    /// As its rule left it. The proof's unknowns are this state's.
    state: State,
    proof: Proof,
    derivation: OnceCell<Rc<Derivation>>,
}

/// What an answer with unknowns has besides its output.
struct OpenParts {
    /// What the question's unknowns have become.
    instance: Vec<Term>,
    waiting: Vec<Waiting>,
    /// For each of the answer's unknowns, its number in the proof.
    in_proof: Vec<u32>,
}

pub enum Proof {
    Inferred {
        rule: RuleId,
        split: u32,
        output: Term,
        slots: Vec<Term>,
        premises: Premises,
    },
    /// By the search for first answers, with as much as that recorded.
    Derived {
        node: Option<Rc<Derivation>>,
        cause: Option<Rc<Derivation>>,
    },
}

pub type Premises = SmallVec<[Use; 1]>;

/// An answer, and the terms that its unknowns are for whoever has taken it.
#[derive(Clone)]
pub struct Use {
    pub answer: Rc<Answer>,
    unknowns: Box<[Term]>,
}

impl Question {
    /// Also gives the asker's terms for the question's unknowns.
    pub fn new(goal: Goal, state: &State) -> (Question, Box<[Term]>) {
        if !state.has_unknowns() {
            return (Question { goal, state: state.clone(), unknowns: 0 }, Box::default());
        }
        let mut numbering = Numbering::from(state.constants());
        let mut resolver = Resolver::new(state, |unknown| numbering.rename(unknown));
        let (goal, store) = (goal.map_terms(&mut |term| resolver.term(term)), resolver.store(&state.store()));
        let unknowns = numbering.met.len() as u32;
        let state = State::new(store, state.supply()).with_unknowns(state.constants(), unknowns);
        (Question { goal, state, unknowns }, numbering.met.into_iter().map(Term::Unknown).collect())
    }

    pub fn hash(&self) -> u32 {
        self.goal.hash(&self.state.store())
    }

    pub fn is_like(&self, other: &Question) -> bool {
        self.goal.inputs().is_spelt_like(other.goal.inputs())
            && self.state.store().is_spelt_like(&other.state.store())
            && self.state.supply() == other.state.supply()
    }

    /// Its unknowns, as its own rules know them.
    pub fn unknowns(&self) -> impl Iterator<Item = u32> + use<> {
        self.state.constants()..self.state.constants() + self.unknowns
    }
}

impl Answer {
    pub fn new(question: &Rc<Question>, mut output: Term, state: State, size: u64, proof: Proof) -> Answer {
        let (mut store, mut open) = (state.store(), None);
        if state.has_unknowns() {
            let mut numbering = Numbering::from(state.constants());
            let mut resolver = Resolver::new(&state, |unknown| numbering.rename(unknown));
            let instance = question.unknowns().map(|unknown| resolver.term(&Term::Unknown(unknown))).collect();
            (output, store) = (resolver.term(&output), resolver.store(&store));
            let waiting =
                state.waiting().iter().map(|waiting| waiting.map_terms(&mut |term| resolver.term(term))).collect();
            open = Some(Box::new(OpenParts { instance, waiting, in_proof: numbering.met }));
        }
        Answer { question: Rc::clone(question), size, output, store, open, state, proof, derivation: OnceCell::new() }
    }

    pub fn hash(&self) -> u32 {
        self.instance().iter().fold(mix(hash(&self.output), of_store(&self.store)), |sum, term| mix(sum, hash(term)))
    }

    /// Whether it says the same, however it was derived.
    pub fn is_like(&self, other: &Answer) -> bool {
        let waits_alike = |(own, other): (&Waiting, &Waiting)| {
            own.claim == other.claim && own.goal == other.goal && own.slots == other.slots
        };
        spelt_alike(&self.output, &other.output)
            && self.store.is_spelt_like(&other.store)
            && self.instance() == other.instance()
            && self.waiting().len() == other.waiting().len()
            && self.waiting().iter().zip(other.waiting()).all(waits_alike)
    }

    fn instance(&self) -> &[Term] {
        self.open.as_ref().map_or(&[], |open| &open.instance)
    }

    fn waiting(&self) -> &[Waiting] {
        self.open.as_ref().map_or(&[], |open| &open.waiting)
    }

    fn inference(&self) -> Option<(RuleId, u32, &[Use])> {
        match &self.proof {
            Proof::Inferred { rule, split, premises, .. } => Some((*rule, *split, premises)),
            Proof::Derived { .. } => None,
        }
    }

    /// Of a small step: the steps among its premises.
    pub fn inner_steps<'a>(&'a self, language: &'a Language) -> impl Iterator<Item = &'a Answer> {
        let premises = self.inference().into_iter().flat_map(|inference| inference.2).map(|used| &*used.answer);
        premises.filter(|premise| language.judgment(premise.question.goal.judgment).until.is_some())
    }

    /// Of a small step: its rule, and those of the steps inside it.
    pub fn stepping_rules(&self, language: &Language) -> Vec<RuleId> {
        let (mut pending, mut rules) = (vec![self], Vec::new());
        while let Some(answer) = pending.pop() {
            rules.extend(answer.inference().map(|inference| inference.0));
            pending.extend(answer.inner_steps(language));
        }
        rules
    }

    /// The rules of its derivation, each once.
    pub fn rules(&self) -> Vec<RuleId> {
        let (mut pending, mut seen, mut rules) = (vec![self], FxHashSet::default(), Vec::new());
        while let Some((rule, _, premises)) = std::iter::from_fn(|| pending.pop()).find_map(Answer::inference) {
            rules.extend((!rules.contains(&rule)).then_some(rule));
            pending
                .extend(premises.iter().filter(|used| seen.insert(Rc::as_ptr(&used.answer))).map(|used| &*used.answer));
        }
        rules
    }

    /// The order in which trying the rules one by one would find two answers.
    pub fn in_rule_order(&self, other: &Answer) -> Ordering {
        let Some((own, other)) = self.inference().zip(other.inference()).filter(|_| !std::ptr::eq(self, other)) else {
            return Ordering::Equal;
        };
        (own.0, own.1).cmp(&(other.0, other.1)).then_with(|| {
            let mut premises =
                own.2.iter().zip(other.2).map(|(own, other)| deep(|| own.answer.in_rule_order(&other.answer)));
            premises.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        })
    }
}

impl Drop for Answer {
    fn drop(&mut self) {
        if let (Proof::Inferred { premises, .. }, 65..) = (&mut self.proof, self.size) {
            deep(|| premises.clear());
        }
    }
}

impl Machine<'_> {
    /// Brings the state up to date with an answer, and gives its output. `asked` are the question's unknowns here.
    pub fn take_answer(&mut self, answer: &Rc<Answer>, asked: &[Term]) -> Tried<(Term, Use)> {
        self.state.set_supply(answer.state.supply());
        let Some(open) = &answer.open else {
            self.state.set_store(answer.store.clone());
            return Ok((answer.output.clone(), Use { answer: Rc::clone(answer), unknowns: Box::default() }));
        };
        let unknowns: Box<[Term]> = open.in_proof.iter().map(|_| self.fresh_unknown()).collect();
        let constants = answer.state.constants();
        let unsolved = State::default().with_unknowns(constants, 0);
        let mut resolver = Resolver::new(&unsolved, |unknown| unknowns[(unknown - constants) as usize].clone());
        self.state.set_store(resolver.store(&answer.store));
        for waiting in &open.waiting {
            self.state.waiting_mut().push(Rc::new(waiting.map_terms(&mut |term| resolver.term(term))));
        }
        let (output, instance) =
            (resolver.term(&answer.output), Term::sequence(open.instance.iter().map(|term| resolver.term(term))));
        self.unify(&Term::sequence(asked.iter().cloned()), &instance)?;
        Ok((output, Use { answer: Rc::clone(answer), unknowns }))
    }

    /// An answer's derivation, over this state's unknowns.
    pub fn derivation(&mut self, used: &Use) -> Rc<Derivation> {
        let answer = &*used.answer;
        if let Some(known) = answer.derivation.get() {
            return Rc::clone(known);
        }
        let mut node = Derivation::open(answer.question.goal.clone(), answer.question.state.store());
        let in_proof = answer.open.iter().flat_map(|open| open.in_proof.iter().copied());
        let known = in_proof.zip(used.unknowns.iter().cloned());
        let node = match &answer.proof {
            Proof::Derived { node: Some(node), .. } if answer.open.is_none() => return Rc::clone(node),
            Proof::Derived { node: derived, .. } => {
                self.translated(derived.as_deref().unwrap_or(&node), &answer.state, known, &[])
            }
            Proof::Inferred { rule, output, slots, premises, .. } => {
                (node.by, node.bindings, node.stores[1]) =
                    (Some((*rule, output.clone())), slots.clone(), answer.state.store());
                self.translated(&node, &answer.state, known, premises)
            }
        };
        let node = Rc::new(node);
        if answer.open.is_none() { Rc::clone(answer.derivation.get_or_init(|| node)) } else { node }
    }

    /// A node with more premises, moved from another state to this one. `known` are the unknowns that they share.
    pub fn translated(
        &mut self,
        node: &Derivation,
        from: &State,
        known: impl Iterator<Item = (u32, Term)>,
        premises: &[Use],
    ) -> Derivation {
        self.translated_with(node, from, known, premises, &mut [])
    }

    /// Also moves `others`.
    pub fn translated_with(
        &mut self,
        node: &Derivation,
        from: &State,
        known: impl Iterator<Item = (u32, Term)>,
        premises: &[Use],
        others: &mut [Term],
    ) -> Derivation {
        let mut known: FxHashMap<u32, Term> = known.collect();
        let mut resolver =
            Resolver::new(from, |unknown| known.entry(unknown).or_insert_with(|| self.fresh_unknown()).clone());
        let mut node = if from.has_unknowns() { node.map_terms(&mut |term| resolver.term(term)) } else { node.clone() };
        let moved = |used: &Use| Use {
            answer: Rc::clone(&used.answer),
            unknowns: used.unknowns.iter().map(|term| resolver.term(term)).collect(),
        };
        let premises: Vec<Use> = premises.iter().map(moved).collect();
        others.iter_mut().for_each(|term| *term = resolver.term(term));
        deep(|| node.premises.extend(premises.iter().map(|used| self.derivation(used))));
        node
    }

    /// The inference that raised the error which is an answer's output, unless an earlier step did.
    pub fn cause_of(&mut self, mut answer: &Answer) -> Option<Rc<Derivation>> {
        loop {
            let (rule, output, slots, premises) = match &answer.proof {
                Proof::Derived { cause, .. } => return cause.clone(),
                Proof::Inferred { rule, output, slots, premises, .. } => (*rule, output, slots, premises),
            };
            let judgment = self.language.judgment(answer.question.goal.judgment);
            let passed_on = |used: &&Use| judgment.until.is_some() || self.is_error(judgment, &used.answer.output);
            match premises.last().filter(passed_on) {
                Some(used) => answer = &used.answer,
                None if !self.is_error(judgment, output)
                    || judgment.errors.is_some_and(|errors| errors.propagate == rule) =>
                {
                    return None;
                }
                None => {
                    let mut node = Derivation::open(answer.question.goal.clone(), answer.state.store());
                    (node.by, node.bindings) = (Some((rule, output.clone())), slots.clone());
                    return Some(Rc::new(self.translated(&node, &answer.state, [].into_iter(), &[])));
                }
            }
        }
    }
}
