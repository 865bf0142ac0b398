//! Why no rule derives a goal.

use super::Explainer;
use crate::engine::{Attempt, Clash, Derivation};
use crate::language::grammar::SortForm;
use crate::language::indices::Quantifier;
use crate::language::sorts::{Membership, shape};
use crate::language::{JudgmentId, Position, Rule, RuleId};
use crate::render::legend::alias;
use crate::render::span::Phrase;
use crate::render::view::instance::{Bindings, message};
use crate::term::shape::{CALL, ELLIPSIS, LOOKUP, OPERATION, SEQUENCE, UPDATE};
use crate::term::subst::is_free;
use crate::term::{SortId, Term, env};

/// What is known of a failed goal besides its own record.
#[derive(Clone, Copy, Default)]
pub struct Around<'a> {
    /// The goal of the whole run.
    pub root: Option<&'a Derivation>,
    /// Only the rules that someone named have been tried.
    pub is_named: bool,
}

impl Explainer<'_, '_> {
    /// Why no rule applies, going by the rules that got furthest.
    pub(super) fn reasons(&mut self, node: &Derivation, around: Around<'_>) -> Vec<Phrase> {
        let language = self.language;
        let does_work = |attempt: &&Attempt| around.is_named || language.rule(attempt.rule).hole.is_none();
        let attempts = furthest(node.attempts.iter().filter(does_work));
        let congruences = node.attempts.iter().filter(|attempt| !does_work(attempt));
        let mut declaring = attempts
            .iter()
            .copied()
            .chain(congruences)
            .filter(|attempt| !finds_an_entry(language.rule(attempt.rule), attempt, around));
        if let Some(declared) = declaring.find_map(|attempt| self.declared(attempt)) {
            return vec![declared];
        } else if is_unbound(node, &attempts, around) {
            return vec![Phrase::default().term(node.goal.subject.clone()).words(" is not bound")];
        }
        let mut clashes: Vec<(Term, Vec<RuleId>, Vec<Term>)> = Vec::new();
        let mut sentences = Vec::new();
        for attempt in attempts {
            if let Some(sentence) = self.missing_item(attempt) {
                sentences.push(sentence);
                continue;
            }
            match self.clash(node, attempt) {
                Some((got, wanted)) => {
                    let index = clashes.iter().position(|clash| clash.0 == got).unwrap_or(clashes.len());
                    clashes.extend((index == clashes.len()).then(|| (got, Vec::new(), Vec::new())));
                    clashes[index].1.push(attempt.rule);
                    clashes[index].2.push(wanted);
                }
                None if attempt.premise.is_some() => sentences.extend(self.unmet(node, attempt)),
                None if around.is_named => sentences.push(self.misfit(attempt.rule)),
                None => {}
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
            sentences.push(
                names.words(verb).then(self.described(node, &wanted, &got)).words(", but got ").term(self.brief(&got)),
            );
        }
        if sentences.is_empty() {
            sentences.push(self.underivable(node));
        }
        sentences
    }

    fn misfit(&self, id: RuleId) -> Phrase {
        let (rule, name) = (self.language.rule(id), Phrase::default().rule(id));
        if rule.conclusion.is_absent() {
            return name.words(" is for an error that no other rule deals with");
        }
        name.words(" concludes ").term(rule.conclusion.clone()).words(", which is of another form")
    }

    /// Names the whole goal where more than its subject chooses the rule.
    fn underivable(&mut self, node: &Derivation) -> Phrase {
        let is_predicate = self.language.judgment(node.goal.judgment).is_predicate();
        if is_predicate || !self.language.takes_a_program(node.goal.judgment) {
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
        Some(message(rule.premises.get(premise)?.otherwise.as_ref()?, &bindings, &mut |term| self.brief(term)))
    }

    /// The part that did not match a pattern, and that part of the pattern.
    fn clash(&self, node: &Derivation, attempt: &Attempt) -> Option<(Term, Term)> {
        let (language, rule) = (self.language, self.language.rule(attempt.rule));
        let Some(index) = attempt.premise else {
            // Entries have no fixed places to compare.
            if rule.conclusion.subterms().any(|part| language.grammar.collection_of(part).is_some()) {
                return None;
            }
            let mut subjects = rule.code.iter().map(|code| code.redex());
            return self
                .mismatch(subjects.find(|subject| subject.con() == node.goal.subject.con())?, &node.goal.subject);
        };
        let premise = &rule.premises.get(index)?.term;
        let premise = match Quantifier::of(premise).map(|quantifier| quantifier.premises) {
            Some([only]) => only,
            _ if premise.is(ELLIPSIS) => &premise.args()[1],
            _ => premise,
        };
        let wanted = language.judgment(language.judgment_of(premise)?).part(premise, Position::Output);
        let is_single =
            wanted.subterms().all(|part| !part.is(ELLIPSIS) && part.as_meta().is_none_or(|meta| meta.index.is_none()));
        let wanted =
            if is_single { Bindings::before(language, rule, index, &attempt.bindings).fill(&wanted) } else { wanted };
        let Clash::Got(got) = &attempt.clash else { return None };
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

    /// The premise that failed, and what is known of why.
    fn unmet(&mut self, node: &Derivation, attempt: &Attempt) -> Vec<Phrase> {
        let rule = self.language.rule(attempt.rule);
        let needs = Phrase::default().rule(attempt.rule).words(" needs ");
        match (&attempt.clash, rule.premise(attempt.premise)) {
            (Clash::None | Clash::Got(_) | Clash::Unequal(_), Some(premise))
                if let Some(each) = Quantifier::of(&premise.term) =>
            {
                vec![needs.then(self.unmet_item(attempt, &premise.term, &each))]
            }
            (Clash::Unequal([got, wanted]), Some(premise)) if premise.is_judgment() => {
                let mut sentence = needs.term(self.brief(wanted));
                if let Some(premise) = node.premises.last() {
                    sentence = sentence.words(" for ").term(self.brief(&premise.goal.subject));
                }
                vec![sentence.words(", but got ").term(self.brief(got)).words(why_not_equal(got, wanted))]
            }
            (Clash::Unequal([got, wanted]), None) if self.language.judgment(rule.judgment).is_checked => {
                vec![needs.term(self.brief(wanted)).words(" in place of ").term(self.brief(got))]
            }
            (Clash::Earlier(earlier), _) => {
                earlier.attempts.iter().flat_map(|attempt| self.unmet(earlier, attempt)).collect()
            }
            (Clash::Inside(call), _) => vec![needs.then(self.needed(attempt)), self.no_value(call)],
            _ => vec![needs.then(self.needed(attempt))],
        }
    }

    /// A premise or an output with the values that it was tried with, and what its computed side came to.
    fn needed(&mut self, attempt: &Attempt) -> Phrase {
        let (language, rule) = (self.language, self.language.rule(attempt.rule));
        let bindings = Bindings::before(language, rule, attempt.premise.unwrap_or(0), &attempt.bindings);
        let written = rule.premise(attempt.premise).map(|premise| premise.term.clone()).unwrap_or_else(|| {
            let (judgment, conclusion) = (language.judgment(rule.judgment), &rule.conclusion);
            let outputs = [Position::Output, Position::StoreOut].map(|position| judgment.part(conclusion, position));
            let mut outputs =
                outputs.into_iter().chain(conclusion.at(&[2]).filter(|_| judgment.con.is_none()).cloned());
            outputs.find(|output| output.subterms().any(is_computed)).unwrap_or(conclusion.clone())
        });
        let start = Phrase::new(if rule.premise(attempt.premise).is_some() { "" } else { "a value for " });
        let phrase = start.term(self.brief(&bindings.fill(&written)));
        let sides = written.args().get(1..).filter(|_| written.is(OPERATION)).unwrap_or_default();
        let computed = sides.iter().position(is_computed);
        match (&attempt.clash, computed) {
            (Clash::Missing(key), _) => phrase.words(", but there is no entry for ").term(self.brief(key)),
            (Clash::Got(value), Some(side)) => self.comes_to(phrase, &bindings.fill(&sides[side]), value),
            (Clash::Unequal(values), Some(side)) => self.comes_to(phrase, &bindings.fill(&sides[side]), &values[side]),
            (Clash::Unequal([left, right]), None) => phrase.words(why_not_equal(left, right)),
            _ => phrase,
        }
    }

    fn comes_to(&mut self, phrase: Phrase, computed: &Term, value: &Term) -> Phrase {
        phrase.words(", but ").term(self.brief(computed)).words(" is ").term(self.brief(value))
    }

    /// Why a call has no value, going by the innermost call that has none.
    fn no_value(&mut self, mut call: &Derivation) -> Phrase {
        let language = self.language;
        let tried = loop {
            match furthest(call.attempts.iter()).first() {
                Some(Attempt { clash: Clash::Inside(inner), .. }) => call = inner,
                tried => break tried.copied().filter(|attempt| attempt.premise.is_some()),
            }
        };
        let (function, context) = (call.goal.judgment, &call.goal.context);
        let equation = language.rules.iter().find(|rule| rule.judgment == function);
        let others = match equation.map_or(1, |rule| rule.call().args().len() - 1) {
            0 | 1 => &[],
            2 => std::slice::from_ref(context),
            _ => context.args(),
        };
        let first = [Term::text(&language.judgment(function).name), call.goal.subject.clone()];
        let call = self.brief(&Term::of(CALL, first.into_iter().chain(others.iter().cloned())));
        let Some(attempt) = tried else { return Phrase::new("no equation fits ").term(call) };
        self.declared(attempt).unwrap_or_else(|| {
            let equation = Phrase::new("for ")
                .term(call)
                .words(", the equation ")
                .term(language.rule(attempt.rule).conclusion.clone());
            equation.words(" needs ").then(self.needed(attempt))
        })
    }

    /// The description of the narrowest sort that holds all the patterns, or else the patterns.
    fn described(&self, node: &Derivation, patterns: &[Term], got: &Term) -> Phrase {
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
                .filter(|sort| !language.sorts.contains(*sort, got))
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

/// The attempts that got through the most premises.
fn furthest<'a>(attempts: impl Iterator<Item = &'a Attempt> + Clone) -> Vec<&'a Attempt> {
    let most = attempts.clone().map(|attempt| attempt.premise).max();
    attempts.filter(|attempt| Some(attempt.premise) == most).collect()
}

/// A lookup's message is for a key with no entry. It may also be for an entry of the wrong sort, unless other rules,
/// which have not been tried, take those.
fn finds_an_entry(rule: &Rule, attempt: &Attempt, around: Around<'_>) -> bool {
    let is_lookup =
        rule.premise(attempt.premise).is_some_and(|premise| premise.term.args().iter().any(|side| side.is(LOOKUP)));
    is_lookup
        && (matches!(attempt.clash, Clash::Unequal(_)) || around.is_named && matches!(attempt.clash, Clash::Got(_)))
}

/// The subject is a name that the rules looked up in vain, or that they have nothing for and the program leaves free.
fn is_unbound(node: &Derivation, attempts: &[&Attempt], around: Around<'_>) -> bool {
    let (subject, context) = (&node.goal.subject, &node.goal.context);
    let Some(name) = subject.as_name() else { return false };
    let is_missing = |attempt: &&Attempt| matches!(&attempt.clash, Clash::Missing(key) if key == subject);
    let maps = if context.is(SEQUENCE) { context.args() } else { std::slice::from_ref(context) };
    let has_entry = maps.iter().any(|map| env::find(map, subject).is_some()) || node.stores[0].get(subject).is_some();
    let is_left_free = !around.is_named && around.root.is_none_or(|root| is_free(name, &root.goal.subject));
    !has_entry
        && (attempts.iter().any(is_missing) || is_left_free && attempts.iter().all(|attempt| attempt.premise.is_none()))
}

fn is_computed(term: &Term) -> bool {
    [CALL, LOOKUP, OPERATION, UPDATE].into_iter().any(|con| term.is(con))
}

fn why_not_equal(left: &Term, right: &Term) -> &'static str {
    let contains = |outer: &Term, inner: &Term| {
        matches!(inner, Term::Unknown(_)) && outer.size() < 1000 && outer.subterms().any(|part| part == inner)
    };
    if contains(left, right) || contains(right, left) { ", and nothing can contain itself" } else { "" }
}

/// For a run that has failed only because these judgments kept a first answer.
pub fn first_answers(language: &crate::language::Language, judgments: &[JudgmentId]) -> Option<String> {
    keep_first_answers(language, judgments).map(|advice| format!("this fails only because {advice}"))
}

pub fn keep_first_answers(language: &crate::language::Language, judgments: &[JudgmentId]) -> Option<String> {
    let names: Vec<String> = judgments.iter().map(|id| format!("`{}`", language.judgment(*id).name)).collect();
    let (who, keeps, it) =
        if names.len() == 1 { ("the judgment", "keeps", "it") } else { ("the judgments", "keep", "them") };
    (!names.is_empty()).then(|| {
        let names = crate::source::listed(&names, "and");
        format!("{who} {names} {keeps} the first answer of each goal; declare {it} with `relation` to try them all")
    })
}
