//! What a file can do to the rules of the files that it uses: drop, amend, split, rename and classify them.

use super::Module;
use crate::language::grammar::Grammar;
use crate::language::{Origin, Position, Rule};
use crate::load::declaration::RuleName;
use crate::load::scope::metavariables;
use crate::load::{judgments, outline, sorts};
use crate::source::{Outcome, Place, Problem};
use crate::term::{Con, Metavariable, Term};

impl Module<'_> {
    pub(super) fn drop(&mut self, name: &Place) -> Outcome<()> {
        self.parts.rules.retain(|rule| !is_named(rule, name));
        self.check_known(name)
    }

    /// Adds premises to an earlier rule, each as soon as the rule has bound what it mentions.
    pub(super) fn amend(&mut self, name: &Place, premises: &Place) -> Outcome<()> {
        let Some(index) = self.parts.rules.iter().position(|rule| is_named(rule, name)) else {
            return self.check_known(name);
        };
        for added in self.premises(&outline::premises(premises)?, &self.parts.rules[index])?.into_iter().rev() {
            let rule = &self.parts.rules[index];
            let judgment = &self.parts.judgments[rule.judgment.0];
            let inputs = Term::sequence(Position::INPUTS.map(|position| judgment.part(&rule.conclusion, position)));
            let bound_after = |meta: &&Metavariable| {
                binding_stage([&inputs].into_iter().chain(rule.premises.iter().map(|premise| &premise.term)), meta)
            };
            let at = metavariables(&added.term).iter().filter_map(bound_after).max().unwrap_or(0);
            self.parts.rules[index].premises.insert(at, added);
        }
        Ok(())
    }

    /// Replaces a rule that mentions a family by one rule for each member.
    pub(super) fn split(&mut self, name: &Place, names: &[Place]) -> Outcome<()> {
        let Some(index) = self.parts.rules.iter().position(|rule| is_named(rule, name)) else {
            return self.check_known(name);
        };
        let whole = self.parts.rules.remove(index);
        let members = self.grammar.family_members(&whole.written());
        if members.len() != names.len() {
            let problem =
                name.problem(format!("the count of rules that {} stands for is {}", name.text(), members.len()));
            return Err(problem.hint("give one name for each member of its family, in order"));
        }
        for (offset, (terms, name)) in members.iter().zip(names).enumerate() {
            self.check_free(name)?;
            let mut rule = judgments::rule(name, whole.judgment, Term::Absent);
            (rule.premises, rule.says, rule.place) = (whole.premises.clone(), whole.says.clone(), whole.place.clone());
            rule.is_bookkeeping = whole.is_bookkeeping;
            set_terms(&mut rule, terms);
            self.parts.rules.insert(index + offset, rule);
        }
        Ok(())
    }

    pub(super) fn rename(&mut self, old: &Place, new: &RuleName) -> Outcome<()> {
        if sorts::find(self.grammar, old).is_some() {
            self.parts.display.metavariables.push((old.text().into(), new.name.text().into()));
            return Ok(());
        }
        if !self.parts.rules.iter().any(|rule| rule.name == old.text()) {
            return self.check_known(old);
        }
        if old.text() != new.name.text() {
            self.check_free(&new.name)?;
        }
        for rule in self.parts.rules.iter_mut().filter(|rule| rule.name == old.text()) {
            rule.name = new.name.text().into();
            rule.latex = new.latex.as_ref().map(|latex| latex.text().into());
            rule.says = new.says.as_ref().map(|says| says.text().into()).or(rule.says.take());
        }
        Ok(())
    }

    pub(super) fn call_bookkeeping(&mut self, name: &Place) -> Outcome<()> {
        let is_it = |rule: &&mut Rule| {
            matches!(rule.origin, Origin::Inference | Origin::Convention) && rule.name == name.text()
        };
        self.parts.rules.iter_mut().filter(is_it).for_each(|rule| rule.is_bookkeeping = true);
        self.check_known(name)
    }

    fn check_free(&self, name: &Place) -> Outcome<()> {
        let Some(other) = self.parts.rules.iter().find(|rule| is_named(rule, name)) else { return Ok(()) };
        let problem = Problem::new(format!("two rules would be called {}", other.name)).at(name.clone(), "this one");
        Err(problem.at(other.place.clone(), "and this one").hint("rename or drop the other one first"))
    }

    fn check_known(&self, name: &Place) -> Outcome<()> {
        let known = &self.modules.known_names;
        if known.iter().any(|known| known == name.text()) {
            return Ok(());
        }
        let problem = name.problem(format!("no rule or constructor `{}` is declared", name.text()));
        Err(problem.suggest(name.text(), known.iter().map(String::as_str)))
    }
}

/// A rule for a family that has one member is shown with that member.
pub fn name_sole_members(grammar: &Grammar, rules: &mut [Rule]) {
    let is_live = |member: &&Con| grammar.constructor(**member).is_some_and(|known| !known.dropped);
    if !grammar.constructors.iter().any(|known| known.members.iter().filter(is_live).count() == 1) {
        return;
    }
    for rule in rules {
        if let [terms] = &grammar.family_members(&rule.written())[..] {
            set_terms(rule, terms);
        }
    }
}

/// `terms` holds the conclusion, then the premises.
pub fn set_terms(rule: &mut Rule, terms: &Term) {
    rule.conclusion = terms.args()[0].clone();
    rule.premises.iter_mut().zip(&terms.args()[1..]).for_each(|(premise, term)| premise.term = term.clone());
}

/// The first of a rule's parts by which a metavariable can have a value: one that has it, or else its sequence.
pub(super) fn binding_stage<'t>(
    mut stages: impl Iterator<Item = &'t Term> + Clone,
    meta: &Metavariable,
) -> Option<usize> {
    let named = stages.clone().position(|stage| metavariables(stage).iter().any(|other| other.name == meta.name));
    named.or_else(|| stages.position(|stage| metavariables(stage).iter().any(|other| meta.is_item_of(other))))
}

fn is_named(rule: &Rule, name: &Place) -> bool {
    rule.origin == Origin::Inference && rule.name == name.text()
}
