//! Checking one inference on its own: its premises are taken on trust, not derived.

use std::rc::Rc;

use super::machine::Machine;
use super::recording::Recording;
use super::state::State;
use super::{Derivation, Ending, Goal, Limits};
use crate::language::{Language, Position, RuleId};
use crate::term::written::reads_as;
use crate::term::{Store, Term};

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

/// Why no rule gives a conclusion from its premises, going by the rules that got furthest.
#[derive(Default)]
pub struct Refusal {
    /// A rule takes exactly these premises, but concludes this output and store.
    pub concludes: Option<(RuleId, Term, Store)>,
    /// A rule needs only this many of the premises.
    pub needs_fewer: Option<(RuleId, usize)>,
    /// A rule needs this goal, in this store, as the premise at this index, which is missing or different.
    pub needs_premise: Option<(usize, Goal, Store)>,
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
) -> Result<RuleId, Box<Refusal>> {
    let claims = premises.iter().filter_map(|answer| match answer {
        Answer::Claimed(claim) | Answer::OutputOf(claim) => Some(claim),
        Answer::Derived => None,
    });
    let mut machine = Machine::new(language, limits, Recording::Tree);
    machine.state = starting_state(language, conclusion, claims);
    machine.given = Some(Box::new(Given {
        conclusion: conclusion.clone(),
        premises: premises.to_vec(),
        allowed: allowed.map(Vec::from),
        refusal: Refusal::default(),
    }));
    machine.solve(conclusion.goal.inputs());
    let node = machine.nodes.pop();
    // The conventions on errors conclude without a rule's code, so their inferences are checked here.
    if let Some((node, (rule, output))) = node.as_ref().and_then(|node| Some((node, node.by.as_ref()?)))
        && machine.accepts(*rule, output, node.premises.len())
    {
        return Ok(*rule);
    }
    let failure = node.filter(|node| node.by.is_none());
    let failure = failure.map(|node| Ending::Stuck(Rc::new(node.map_terms(&mut |term| machine.solved(term)))));
    let refusal = machine.given.map(|given| given.refusal).unwrap_or_default();
    Err(Box::new(Refusal { ending: machine.stop.or(failure), ..refusal }))
}

/// What the rules give for a claim's goal, and whether that is what it claims. The error is `None` if they give nothing.
pub fn rederive(language: &Language, claim: &Claim, limits: &Limits) -> Result<(Term, bool), Option<Ending>> {
    let mut machine = Machine::new(language, limits, Recording::Nothing);
    machine.state = starting_state(language, claim, [].into_iter());
    let output = machine.solve(claim.goal.inputs()).ok_or_else(|| machine.stop.take())?;
    Ok((machine.solved(&output), machine.bears_out(claim, &output)))
}

pub struct Given {
    conclusion: Claim,
    premises: Vec<Answer>,
    allowed: Option<Vec<RuleId>>,
    refusal: Refusal,
}

/// A claim's unknowns are solved from the start, each as a location with this letter.
const CONSTANT: char = '?';

fn starting_state<'a>(language: &Language, conclusion: &'a Claim, others: impl Iterator<Item = &'a Claim>) -> State {
    let mut state = State::with_store(conclusion.stores.as_ref().map(|stores| stores[0].clone()).unwrap_or_default());
    let outputs = language.sorts_at(conclusion.goal.judgment, Position::Output);
    if !outputs.iter().any(|sort| language.grammar.sort(*sort).has_unknowns) {
        return state;
    }
    let terms = others.chain([conclusion]).flat_map(|claim| [&claim.goal.subject, &claim.goal.context, &claim.output]);
    let number = |term: &Term| if let Term::Unknown(number) = term { Some(number + 1) } else { None };
    for number in 0..terms.flat_map(Term::subterms).filter_map(number).max().unwrap_or(0) {
        let unknown = state.fresh_unknown();
        state.unify(&unknown, &Term::Loc(CONSTANT, number), &mut { u32::MAX });
    }
    state
}

impl Machine<'_> {
    /// Answers a premise from the next claim.
    #[cold]
    pub fn assume(&mut self, goal: Goal) -> Option<Term> {
        let (index, store) = (self.nodes.len(), self.state.store());
        let output = match self.given.as_ref()?.premises.get(index).cloned() {
            Some(Answer::Derived) => self.call(goal.judgment, &goal.subject, &goal.context)?,
            Some(Answer::OutputOf(claim)) => self.trust(claim),
            Some(Answer::Claimed(claim)) if self.is_about(&claim, &goal) => self.trust(claim),
            _ => {
                let goal = Goal { subject: self.solved(&goal.subject), context: self.solved(&goal.context), ..goal };
                let needed = &mut self.given.as_mut()?.refusal.needs_premise;
                if needed.as_ref().is_none_or(|earlier| earlier.0 < index) {
                    *needed = Some((index, goal, store));
                }
                return None;
            }
        };
        // No rule is known for a premise that is taken on trust; any stands in.
        let by = Some((RuleId(0), output.clone()));
        let stores = [store, self.state.store()];
        let (premises, bindings, attempts) = Default::default();
        self.nodes.push(Rc::new(Derivation { goal, by, stores, premises, bindings, attempts }));
        Some(output)
    }

    /// Whether a rule that has used so many premises has concluded what was claimed.
    #[cold]
    pub fn accepts(&mut self, rule: RuleId, output: &Term, used: usize) -> bool {
        let Some(mut given) = self.given.take() else { return true };
        let concluded = (rule, self.solved(output), self.state.store());
        let is_allowed = given.allowed.as_ref().is_none_or(|allowed| allowed.contains(&rule));
        let agrees = self.bears_out(&given.conclusion, output);
        let uses_all = used == given.premises.len();
        if is_allowed && !uses_all {
            given.refusal.needs_fewer.get_or_insert((rule, used));
        } else if is_allowed && !agrees {
            given.refusal.concludes.get_or_insert(concluded);
        }
        self.given = Some(given);
        is_allowed && uses_all && agrees
    }

    fn trust(&mut self, claim: Claim) -> Term {
        if let Some([_, after]) = claim.stores {
            self.state.set_store(after);
        }
        claim.output
    }

    fn is_about(&mut self, claim: &Claim, goal: &Goal) -> bool {
        claim.goal.judgment == goal.judgment
            && self.agree(&claim.goal.subject, &goal.subject)
            && self.agree(&claim.goal.context, &goal.context)
            && self.has_store(claim, 0)
    }

    fn bears_out(&mut self, claim: &Claim, output: &Term) -> bool {
        self.agree(&claim.output, output) && self.has_store(claim, 1)
    }

    fn has_store(&mut self, claim: &Claim, side: usize) -> bool {
        let store = self.state.store().into_term();
        claim.stores.as_ref().is_none_or(|stores| self.agree(&stores[side].clone().into_term(), &store))
    }

    /// Equal, once the rule's own unknowns are solved.
    fn agree(&mut self, claimed: &Term, made: &Term) -> bool {
        let (state, fuel) = (&mut self.state, self.limits.size);
        claimed == made
            || reads_as(claimed, made, &mut |claimed, made| {
                state.has_unknowns() && state.unify(made, claimed, &mut { fuel })
            })
    }

    fn solved(&self, term: &Term) -> Term {
        match self.state.head(term) {
            term if !self.state.has_unknowns() => term,
            Term::Loc(CONSTANT, number) => Term::Unknown(number),
            term => term.map_args(|arg| self.solved(arg)),
        }
    }
}
