//! Why no rule derives a goal.

use super::Explainer;
use crate::engine::{Attempt, Derivation};
use crate::language::grammar::SortForm;
use crate::language::sorts::Membership;
use crate::language::sorts::shape;
use crate::language::{Position, RuleId};
use crate::render::legend::alias;
use crate::render::span::Phrase;
use crate::render::view::instance::{Bindings, message};
use crate::term::shape::{ELLIPSIS, SEQUENCE};
use crate::term::{Kind, SortId, Term};

impl Explainer<'_, '_> {
    /// Why no rule applies, going by the rules that got furthest.
    pub(super) fn reasons(&mut self, node: &Derivation) -> Vec<Phrase> {
        let language = self.language;
        let does_work = |attempt: &&Attempt| language.rule(attempt.rule).hole.is_none();
        let progress = |attempt: &Attempt| attempt.premise.map_or(0, |premise| premise + 1);
        let furthest = node.attempts.iter().filter(does_work).map(progress).max();
        let attempts: Vec<&Attempt> =
            node.attempts.iter().filter(does_work).filter(|attempt| Some(progress(attempt)) == furthest).collect();
        let congruences = node.attempts.iter().filter(|attempt| !does_work(attempt));
        if let Some(declared) = attempts.iter().copied().chain(congruences).find_map(|attempt| self.declared(attempt)) {
            return vec![declared];
        }
        if node.goal.subject.kind() == Kind::NAME {
            return vec![Phrase::default().term(node.goal.subject.clone()).words(" is not bound")];
        }
        let mut clashes: Vec<(Term, Vec<RuleId>, Vec<Term>)> = Vec::new();
        let mut sentences = Vec::new();
        for attempt in attempts {
            match self.clash(node, attempt) {
                Some((got, wanted)) => {
                    let index = clashes.iter().position(|clash| clash.0 == got).unwrap_or(clashes.len());
                    clashes.extend((index == clashes.len()).then(|| (got, Vec::new(), Vec::new())));
                    clashes[index].1.push(attempt.rule);
                    clashes[index].2.push(wanted);
                }
                None => sentences.extend(self.unmet(node, attempt)),
            }
        }
        for (got, mut rules, wanted) in clashes {
            rules.dedup();
            // A rule that only raises an error is not what the program was after.
            let works = |rule: &RuleId| language.rule(*rule).says.is_none();
            if rules.iter().any(works) {
                rules.retain(works);
            }
            let verb = if rules.len() == 1 { " needs " } else { " need " };
            let names = Phrase::list(rules.into_iter().map(|rule| Phrase::default().rule(rule)).collect(), "and");
            sentences
                .push(names.words(verb).then(self.described(node, &wanted)).words(", but got ").term(self.brief(&got)));
        }
        if sentences.is_empty() {
            sentences.push(self.underivable(node));
        }
        sentences
    }

    /// Names the whole goal where more than its subject chooses the rule.
    fn underivable(&mut self, node: &Derivation) -> Phrase {
        let is_term = |sort: &SortId| self.language.grammar.form(*sort) != SortForm::Environments;
        if self.language.sorts_at(node.goal.judgment, Position::Context).iter().any(is_term) {
            let goal = node.conclusion(self.language, false, &alias("?"));
            Phrase::new("no rule derives ").term(self.brief(&goal))
        } else if node.by.is_some() {
            Phrase::new("no rule applies to ").term(self.brief(&node.goal.subject))
        } else {
            Phrase::new("no rule applies to it")
        }
    }

    /// The premise's own `else` message.
    pub(super) fn declared(&mut self, attempt: &Attempt) -> Option<Phrase> {
        let (rule, premise) = (self.language.rule(attempt.rule), attempt.premise?);
        let bindings = Bindings::before(self.language, rule, premise, &attempt.bindings);
        Some(message(rule.premises[premise].otherwise.as_ref()?, &bindings, &mut |term| self.brief(term)))
    }

    /// The part that did not match a pattern, and that part of the pattern.
    fn clash(&self, node: &Derivation, attempt: &Attempt) -> Option<(Term, Term)> {
        let (language, rule) = (self.language, self.language.rule(attempt.rule));
        let Some(index) = attempt.premise else {
            let mut subjects = rule.code.iter().map(|code| &code.subject);
            return self
                .mismatch(subjects.find(|subject| subject.con() == node.goal.subject.con())?, &node.goal.subject);
        };
        let premise = &rule.premises[index].term;
        let premise = if premise.is(ELLIPSIS) { &premise.args()[1] } else { premise };
        let wanted = language.judgment(language.judgment_of(premise)?).part(premise, Position::Output);
        let is_single = wanted.as_meta().is_some_and(|meta| meta.index.is_none());
        let wanted =
            if is_single { Bindings::before(language, rule, index, &attempt.bindings).fill(&wanted) } else { wanted };
        let got = attempt.got.as_ref().filter(|_| attempt.wanted.is_none())?;
        Some(self.mismatch(&wanted, got).unwrap_or((got.clone(), wanted)))
    }

    fn mismatch(&self, pattern: &Term, term: &Term) -> Option<(Term, Term)> {
        let whole = || Some((term.clone(), pattern.clone()));
        match (pattern.as_meta(), pattern.args()) {
            (Some(meta), _) => whole().filter(|_| !self.language.sorts.contains(meta.sort, term)),
            (_, items) if pattern.is(SEQUENCE) && items.iter().any(|item| item.is(ELLIPSIS)) => {
                let repeated = &items.iter().find(|item| item.is(ELLIPSIS))?.args()[1];
                term.args().iter().find_map(|item| self.mismatch(repeated, item))
            }
            (_, args) if pattern.con() != term.con() || args.len() != term.args().len() => whole(),
            (_, []) => whole().filter(|_| pattern != term),
            (_, args) => args.iter().zip(term.args()).find_map(|(pattern, arg)| self.mismatch(pattern, arg)),
        }
    }

    /// A side condition that is false, or two types that differ.
    fn unmet(&mut self, node: &Derivation, attempt: &Attempt) -> Option<Phrase> {
        let (rule, index) = (self.language.rule(attempt.rule), attempt.premise?);
        let needs = Phrase::default().rule(attempt.rule).words(" needs ");
        let Some((got, wanted)) = attempt.got.as_ref().zip(attempt.wanted.as_ref()) else {
            let bindings = Bindings::before(self.language, rule, index, &attempt.bindings);
            return Some(needs.term(self.brief(&bindings.fill(&rule.premises[index].term))));
        };
        let mut sentence = needs.term(self.brief(wanted));
        if let Some(premise) = node.premises.last().filter(|_| rule.premises[index].is_judgment()) {
            sentence = sentence.words(" for ").term(self.brief(&premise.goal.subject));
        }
        let contains = |outer: &Term, inner: &Term| {
            matches!(inner, Term::Unknown(_)) && outer.size() < 1000 && outer.subterms().any(|part| part == inner)
        };
        let why = if contains(got, wanted) || contains(wanted, got) { ", and nothing can contain itself" } else { "" };
        Some(sentence.words(", but got ").term(self.brief(got)).words(why))
    }

    /// The description of the narrowest sort that holds all the patterns, or else the patterns.
    fn described(&self, node: &Derivation, patterns: &[Term]) -> Phrase {
        let (language, grammar) = (self.language, &self.language.grammar);
        let too_wide: Vec<SortId> = [Position::Subject, Position::Output]
            .iter()
            .flat_map(|at| language.sorts_at(node.goal.judgment, *at))
            .chain(language.judgment(node.goal.judgment).until)
            .collect();
        let breadth = |sort: &SortId| {
            language.sorts.tables[usize::from(sort.0)].iter().filter(|row| !matches!(row, Membership::Never)).count()
        };
        let describe = |pattern: &Term| {
            let holds = |sort: &SortId| language.sorts.covers(*sort, &shape(grammar, pattern, None));
            let is_described =
                |sort: &SortId| grammar.sort(*sort).description.is_some() || grammar.form(*sort) == SortForm::Numbers;
            let is_narrow = |sort: &SortId| {
                !too_wide.iter().any(|wide| language.sorts.covers(*sort, &crate::language::sorts::Shape::Sort(*wide)))
            };
            let narrowest = grammar.sort_ids().filter(is_described).filter(is_narrow).filter(holds).min_by_key(breadth);
            pattern
                .as_meta()
                .map(|meta| meta.sort)
                .or(narrowest)
                .map(|sort| grammar.describe(sort))
                .ok_or(pattern.clone())
        };
        let mut descriptions: Vec<Result<String, Term>> = Vec::new();
        for description in patterns.iter().map(describe) {
            descriptions.extend((!descriptions.contains(&description)).then_some(description));
        }
        let phrase = |description: Result<String, Term>| {
            description.map_or_else(|pattern| Phrase::default().term(pattern), Phrase::new)
        };
        Phrase::list(descriptions.into_iter().map(phrase).collect(), "or")
    }
}
