//! Whether rules can tell apart terms that differ only in bound names, as those for dynamic scope can.

use rustc_hash::FxHashSet;

use super::grammar::SortForm;
use super::written::last_item;
use super::{JudgmentId, Language, Origin, Rule};
use crate::term::shape::{FRESH, MAPS, OPERATION, SEQUENCE, UPDATE};
use crate::term::{Kind, Role, Term};

impl Language {
    /// Errs towards yes. A rule counts only if a run that starts with these terms can come to have its constructor.
    pub fn sees_bound_names<'t>(&self, id: JudgmentId, start: impl IntoIterator<Item = &'t Term>) -> bool {
        let mut kinds: FxHashSet<Kind> = start.into_iter().flat_map(Term::distinct_subterms).map(Term::kind).collect();
        let mut asked = vec![id];
        let mut idle: Vec<&Rule> = self.rules.iter().filter(|rule| rule.origin != Origin::Display).collect();
        let is_number =
            |part: &Term| part.as_meta().is_some_and(|meta| self.grammar.form(meta.sort) == SortForm::Numbers);
        loop {
            let may_have = |subject: &Term| match subject.con() {
                Some(con) => !con.is_declared() || kinds.contains(&con.kind),
                None => !is_number(subject) || kinds.contains(&Kind::NUMBER),
            };
            let may_apply =
                |rule: &&Rule| asked.contains(&rule.judgment) && rule.code.iter().any(|code| may_have(&code.subject));
            let Some(rule) = idle.iter().position(may_apply).map(|place| idle.swap_remove(place)) else { return false };
            if self.lets_a_binder_escape(rule) {
                return true;
            }
            for part in rule.terms().flat_map(Term::subterms) {
                kinds.insert(if is_number(part) { Kind::NUMBER } else { part.kind() });
                asked.extend(self.asked_by(part).filter(|inner| !asked.contains(inner)));
            }
        }
    }

    /// The judgment that a part of a rule derives, or the function that it calls.
    pub fn asked_by(&self, term: &Term) -> Option<JudgmentId> {
        let name = term.args().first().filter(|_| term.is(crate::term::shape::CALL)).and_then(Term::as_text);
        let is_called = |id: &usize| self.judgments[*id].con.is_none() && Some(&*self.judgments[*id].name) == name;
        (0..self.judgments.len()).find(is_called).map(JudgmentId).or_else(|| term.con().and(self.judgment_of(term)))
    }

    fn lets_a_binder_escape(&self, rule: &Rule) -> bool {
        let all = || rule.terms().flat_map(Term::subterms);
        let is_made_here = |name: &&Term| all().any(|part| part.is(FRESH) && part.args()[0] == **name);
        let names = all().flat_map(binders).filter(|name| !is_made_here(name));
        names.into_iter().any(|name| name.as_name().is_some() || rule.terms().any(|term| self.escapes(name, term)))
    }

    /// Whether the name stands anywhere but under its binder, as what is substituted for, or before `∉`.
    fn escapes(&self, name: &Term, term: &Term) -> bool {
        let anywhere = |parts: &[Term]| parts.iter().any(|part| self.escapes(name, part));
        match term.args() {
            [] => term == name,
            _ if binders(term).any(|own| own == name) => false,
            [operator, left, right] if term.is(OPERATION) && operator.as_text() == Some("∉") && left == name => {
                self.escapes(name, right)
            }
            [target, entries @ ..] if term.is(UPDATE) && !self.may_be_a_map(target) => {
                let escapes = |entry: &Term| anywhere(&entry.args()[usize::from(entry.is(MAPS))..]);
                self.escapes(name, target) || entries.iter().map(last_item).any(escapes)
            }
            parts => anywhere(parts),
        }
    }

    fn may_be_a_map(&self, target: &Term) -> bool {
        match (target.as_meta(), target.con()) {
            (Some(meta), _) => self.grammar.form(meta.sort).is_map(),
            (_, Some(con)) if con == UPDATE => self.may_be_a_map(&target.args()[0]),
            (_, con) => con.is_none_or(|con| !con.is_declared() && con != SEQUENCE),
        }
    }
}

/// The metavariables and names in the binder fields of a pattern.
fn binders(term: &Term) -> impl Iterator<Item = &Term> {
    let is_binder = |index: usize| term.con().is_some_and(|con| con.role(index) == Role::Binder);
    let fields = term.args().iter().enumerate().filter(move |field| is_binder(field.0));
    fields.flat_map(|field| field.1.subterms()).filter(|part| part.as_meta().is_some() || part.as_name().is_some())
}
