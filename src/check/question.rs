//! A question with partial credit: what a whole answer has, and how much of that some work has earned.

use rustc_hash::{FxHashMap, FxHashSet};

use super::trace::slips::working_rule;
use crate::engine::{self, Ending, Limits, Query, Stepper};
use crate::language::{Language, RuleId};
use crate::render::explain::limit_message;
use crate::term::Term;

pub struct Question {
    pub query: Query,
    pub is_trace: bool,
    /// Every step or inference must name its rule.
    pub names_rules: bool,
    /// The rule and the subject of each step or inference of the rules' own answer. A goal that fails has no rule.
    needed: Vec<(Option<RuleId>, Term)>,
    /// A result with unknowns in it, which the question leaves open.
    pub general: Option<Term>,
}

impl Question {
    /// Fails, with the reason, unless the rules have a whole answer.
    pub fn new(
        language: &Language,
        query: Query,
        is_trace: bool,
        names_rules: bool,
        limits: &Limits,
    ) -> Result<Self, String> {
        let mut needed = Vec::new();
        let ending = if is_trace {
            let mut stepper = Stepper::new(language, &query, limits);
            loop {
                match stepper.step() {
                    Ok(step) => needed.push((working_rule(language, &step), step.goal.subject.clone())),
                    Err(ending) => break ending,
                }
            }
        } else {
            let run = engine::derive(language, &query, limits);
            if run.refutation.is_some() {
                return Err("this judgment does not hold".into());
            }
            let nodes = run.derivation.iter().flat_map(|root| root.nodes()).take(limits.steps as usize);
            needed.extend(nodes.map(|node| (node.rule(), node.goal.subject.clone())));
            run.ending
        };
        let general =
            ending.value().filter(|result| !is_trace && query.output.is_absent() && unknowns(result) > 0).cloned();
        match ending {
            Ending::Limit(limit) => Err(format!("the rules give no whole answer: {}", limit_message(limit, limits))),
            Ending::Loop(_) => Err("this program never ends, so it has no whole answer".into()),
            _ if needed.is_empty() => Err("this program takes no step, so there is nothing to write".into()),
            _ => Ok(Question { query, is_trace, names_rules, needed, general }),
        }
    }

    pub fn needed(&self) -> usize {
        self.needed.len()
    }

    /// The rules' own result, if a right one is only an instance of it.
    pub fn more_general(&self, result: &Term) -> Option<&Term> {
        self.general.as_ref().filter(|general| general.size() < result.size() || unknowns(general) > unknowns(result))
    }

    pub fn credit(&self) -> Credit<'_> {
        let mut rules = FxHashMap::default();
        self.needed.iter().for_each(|needed| *rules.entry(needed.0).or_default() += 1);
        Credit { question: self, rules, is_taken: vec![false; self.needed.len()], earned: 0 }
    }
}

fn unknowns(term: &Term) -> usize {
    let numbers =
        term.distinct_subterms().filter_map(|part| if let Term::Unknown(number) = part { Some(*number) } else { None });
    numbers.collect::<FxHashSet<_>>().len()
}

/// Each rule earns only as often as the answer needs it, so padding and repeats earn nothing.
pub struct Credit<'q> {
    question: &'q Question,
    rules: FxHashMap<Option<RuleId>, usize>,
    is_taken: Vec<bool>,
    earned: usize,
}

impl Credit<'_> {
    pub fn is_needed(&self, subject: &Term) -> bool {
        self.question.needed.iter().any(|needed| needed.1 == *subject)
    }

    /// For a right step or inference. One that the rules' own answer lacks counts only if it carries an earlier slip.
    pub fn earn(&mut self, rule: Option<RuleId>, subject: &Term, is_carried: bool) {
        let is_open = |index: &usize| !self.is_taken[*index] && self.question.needed[*index].1 == *subject;
        let own = (0..self.is_taken.len()).find(is_open);
        own.into_iter().for_each(|index| self.is_taken[index] = true);
        let is_due = own.is_some() || is_carried;
        if let Some(left) = self.rules.get_mut(&rule).filter(|left| is_due && **left > 0) {
            *left -= 1;
            self.earned += 1;
        }
    }

    /// Each wrong line costs one, whatever else is right. Work with no fault is whole, by whatever way it went.
    pub fn share(&self, wrong_lines: usize, has_faults: bool) -> (usize, usize) {
        let needed = self.question.needed();
        (if has_faults { self.earned.min(needed.saturating_sub(wrong_lines.max(1))) } else { needed }, needed)
    }
}
