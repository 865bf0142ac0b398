//! The table that a language's rules are `given` is part of the program, and work does not show it. Without the program, a
//! fault at a rule that reads the table may be none.

use super::search::State;
use super::{Fault, Marking};
use crate::engine::{self, Claim, Derivation, Ending, Limits, Query, Stepper};
use crate::language::{JudgmentId, Language, Rule};
use crate::term::Term;
use crate::term::shape::CALL;

impl Marking<'_> {
    /// Whether the steps from these states, or the first alone, could be others under the program's table.
    pub(super) fn steps_need_table(&self, states: &[State], is_one: bool) -> bool {
        // A first line that declares nothing is also what a trace prints for one that does.
        let has_table = |state: &State| state.point.store.table().is_some_and(|table| !table.args().is_empty());
        let needs_it = |state: &State| {
            let limits = Limits { steps: if is_one { 1 } else { self.limits.steps }, ..self.limits.clone() };
            let mut stepper = Stepper::at(self.language, state.point.clone(), &limits);
            for _ in 0..limits.steps {
                match stepper.step() {
                    Ok(step) if !step.nodes().any(|node| may_read(self.language, node)) => {}
                    Ok(_) => return true,
                    Err(Ending::Stuck(failure)) => return failure.nodes().any(|node| may_read(self.language, node)),
                    Err(_) => return false,
                }
            }
            false
        };
        self.lacks_table() && !states.iter().any(has_table) && states.iter().any(needs_it)
    }

    /// The same for one inference, or with `is_whole` for those above it too.
    pub(super) fn claim_needs_table(&self, claim: &Claim, is_whole: bool) -> bool {
        const MOST_NODES: u64 = 10_000;
        let (language, store) = (self.language, claim.stores.clone().unwrap_or_default()[0].clone());
        let any_rule = || may_read(language, &Derivation::open(claim.goal.clone(), store.clone()));
        if !self.lacks_table() || !is_whole && !any_rule() {
            return false;
        }
        let (query, limits) = (
            Query { store: store.clone(), ..Query::from(&claim.goal) },
            Limits { steps: MOST_NODES, ..self.limits.clone() },
        );
        engine::derive(language, &query, &limits).derivation.map_or_else(any_rule, |root| {
            root.nodes().take(if is_whole { MOST_NODES as usize } else { 1 }).any(|node| may_read(language, node))
        })
    }

    fn lacks_table(&self) -> bool {
        self.language.given.is_some() && self.program.is_none() && self.question.is_none()
    }

    /// What to report in place of a fault that the table may undo.
    pub(super) fn needs_program(&self, fault: Fault) -> Fault {
        let table = self.language.given.as_ref().map_or("", |given| &given.metavariable);
        let message = format!("this cannot be checked without the program, as the rules read its `{table}`");
        fault.in_doubt(
            message,
            "if the program declares nothing",
            "give the program to `steptree check` with --program",
        )
    }
}

/// Whether the node's rule reads the table, or one that is tried before it does. A goal that fails has tried all.
fn may_read(language: &Language, node: &Derivation) -> bool {
    let judgment = language.judgment(node.goal.judgment);
    let rules = &judgment.trees[node.goal.subject.kind().index()].rules;
    let own = rules.iter().rposition(|rule| Some(rule.0) == node.rule()).filter(|_| !judgment.is_relation);
    rules[..own.map_or(rules.len(), |own| own + 1)].iter().any(|rule| reads(language, language.rule(rule.0)))
}

/// By itself or through functions and negations, which have no nodes of their own.
fn reads(language: &Language, rule: &Rule) -> bool {
    let Some(given) = &language.given else { return false };
    let function = |call: &Term| {
        let name = call.args().first().filter(|_| call.is(CALL))?.as_text()?;
        language.judgments.iter().position(|known| known.con.is_none() && known.name == name).map(JudgmentId)
    };
    // Each term says whether the judgments in it have nodes.
    let premises = rule.premises.iter().map(|premise| (&premise.term, premise.is_judgment()));
    let (mut pending, mut asked): (Vec<_>, _) = (premises.chain([(&rule.conclusion, true)]).collect(), Vec::new());
    while let Some((term, has_nodes)) = pending.pop() {
        for part in term.subterms() {
            if part.as_meta().is_some_and(|meta| meta.name == given.metavariable) {
                return true;
            }
            let inner = function(part).or_else(|| if has_nodes { None } else { language.judgment_of(part) });
            if let Some(inner) = inner.filter(|inner| !asked.contains(inner)) {
                asked.push(inner);
                let rules = language.rules.iter().filter(|rule| rule.judgment == inner);
                pending.extend(rules.flat_map(Rule::terms).map(|term| (term, false)));
            }
        }
    }
    false
}
