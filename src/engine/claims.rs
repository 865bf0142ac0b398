//! Checking one inference on its own: its premises are taken on trust, not derived.

use std::rc::Rc;

use super::recording::Recording;
use super::search::Machine;
use super::state::State;
use super::{Derivation, Goal, Limits};
use crate::language::{Language, RuleId};
use crate::term::{Store, Term};

/// A judgment that someone says holds.
#[derive(Clone)]
pub struct Claim {
    pub goal: Goal,
    pub output: Term,
    /// Before and after, where the claim shows them.
    pub stores: Option<[Store; 2]>,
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
    /// The failed goal, with where each rule stopped.
    pub failure: Option<Rc<Derivation>>,
}

/// The rule, with the given name if there is one, that derives the conclusion from exactly these premises.
pub fn infer(
    language: &Language,
    conclusion: &Claim,
    premises: &[Claim],
    rule_name: Option<&str>,
    limits: &Limits,
) -> Result<RuleId, Box<Refusal>> {
    let mut machine = Machine::new(language, limits, Recording::Tree);
    machine.state = State::with_store(conclusion.stores.as_ref().map(|stores| stores[0].clone()).unwrap_or_default());
    machine.given = Some(Box::new(Given {
        conclusion: conclusion.clone(),
        premises: premises.to_vec(),
        rule_name: rule_name.map(String::from),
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
    let refusal = machine.given.map(|given| given.refusal).unwrap_or_default();
    Err(Box::new(Refusal { failure: node.filter(|node| node.by.is_none()), ..refusal }))
}

pub struct Given {
    conclusion: Claim,
    premises: Vec<Claim>,
    rule_name: Option<String>,
    refusal: Refusal,
}

impl Machine<'_> {
    /// Answers a premise from the next claim.
    #[cold]
    pub fn assume(&mut self, goal: Goal) -> Option<Term> {
        let (index, store) = (self.nodes.len(), self.state.store());
        let claim = self.given.as_ref()?.premises.get(index).cloned().filter(|claim| {
            claim.goal.judgment == goal.judgment
                && self.agree(&goal.subject, &claim.goal.subject)
                && self.agree(&goal.context, &claim.goal.context)
                && claim.stores.as_ref().is_none_or(|stores| same_store(&stores[0], &store))
        });
        let Some(Claim { output, stores, .. }) = claim else {
            let needed = &mut self.given.as_mut()?.refusal.needs_premise;
            if needed.as_ref().is_none_or(|earlier| earlier.0 < index) {
                *needed = Some((index, goal, store));
            }
            return None;
        };
        if let Some([_, after]) = stores {
            self.state.set_store(after);
        }
        // No rule is known for a premise that is taken on trust; any stands in.
        let by = Some((RuleId(0), output.clone()));
        let stores = [store, self.state.store()];
        self.nodes.push(Rc::new(Derivation {
            goal,
            by,
            stores,
            premises: Vec::new(),
            bindings: Vec::new(),
            attempts: Vec::new(),
        }));
        Some(output)
    }

    /// Whether a rule that has used so many premises has concluded what was claimed.
    #[cold]
    pub fn accepts(&mut self, rule: RuleId, output: &Term, used: usize) -> bool {
        let Some(mut given) = self.given.take() else { return true };
        let store = self.state.store();
        let is_named = given.rule_name.as_ref().is_none_or(|name| *name == self.language.rule(rule).name);
        let agrees = self.agree(output, &given.conclusion.output)
            && given.conclusion.stores.as_ref().is_none_or(|stores| same_store(&stores[1], &store));
        let uses_all = used == given.premises.len();
        if is_named && !uses_all {
            given.refusal.needs_fewer.get_or_insert((rule, used));
        } else if is_named && !agrees {
            given.refusal.concludes.get_or_insert((rule, output.clone(), store));
        }
        self.given = Some(given);
        is_named && uses_all && agrees
    }

    /// Equal, once the rule's own unknowns are solved. A claim must hold no `Term::Unknown`: give its α as a constant.
    fn agree(&mut self, made: &Term, claimed: &Term) -> bool {
        made == claimed || self.state.has_unknowns() && self.state.unify(made, claimed, &mut { self.limits.size })
    }
}

fn same_store(left: &Store, right: &Store) -> bool {
    left.clone().into_term() == right.clone().into_term()
}
