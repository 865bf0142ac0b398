//! What a trace says beside a term: the rule, the environment in force, and what happened to the store.

use super::instance::Bindings;
use crate::engine::{Derivation, Move};
use crate::language::grammar::{Purpose, SortForm};
use crate::language::{Language, Position, RuleId};
use crate::render::legend::{Legend, alias};
use crate::render::marks::{ALIAS, PRODUCED};
use crate::render::span::Phrase;
use crate::term::shape::{CALL, MAPS, UPDATE};
use crate::term::{Kind, Store, Term, env};

/// How much a note says.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Rule,
    /// Also the substitution, and the environment in force.
    Bindings,
    /// Also the rule around it.
    Context,
}

/// Remembers what the reader has been told, so as to tell only what is new.
pub struct Notes<'l> {
    language: &'l Language,
    detail: Detail,
    environment: Term,
    store: Store,
}

impl<'l> Notes<'l> {
    pub fn new(language: &'l Language, detail: Detail) -> Self {
        Notes { language, detail, environment: Term::Absent, store: Store::default() }
    }

    pub fn resume(&mut self, store: &Store) {
        (self.environment, self.store) = (Term::Absent, store.clone());
    }

    /// `is_unseen` says that steps which are left out have made the redex.
    pub fn of_step(&mut self, legend: &mut Legend<'_>, made: &Move, is_unseen: bool) -> Phrase {
        const LARGEST_REDEX: u32 = 5;
        let node = &*made.inference;
        let Some(rule) = node.rule() else { return Phrase::default() };
        let mut note = Phrase::default().rule(rule);
        let substitution = (self.detail >= Detail::Bindings).then(|| self.substitution(legend, node, rule)).flatten();
        let redex = made.redex(self.language);
        let tells_redex = is_unseen && substitution.is_none() && redex.size() <= LARGEST_REDEX;
        if let Some(substitution) = substitution {
            note = note.words(" ").term(substitution);
        }
        if let (Some(outer), Detail::Context) = (made.outer, self.detail) {
            note = note.words(", in ").rule(outer);
        }
        if self.detail >= Detail::Bindings && self.is_news(&node.goal.context, rule) {
            self.environment = node.goal.context.clone();
            note = note.words(", under ").term(legend.shorten(&node.goal.context));
        }
        if tells_redex { note.words(": ").term(legend.shorten(redex)) } else { note }
    }

    /// Whether the rule uses the environment in force, and it is not the one that was last named.
    fn is_news(&self, context: &Term, rule: RuleId) -> bool {
        let is_other = context.address().is_some_and(|own| Some(own) != self.environment.address());
        let rule = self.language.rule(rule);
        if context.kind() != Kind::ENVIRONMENT || !is_other || rule.conclusion.is_absent() {
            return false;
        }
        let written = self.language.judgment(rule.judgment).part(&rule.conclusion, Position::Context);
        rule.terms().flat_map(Term::subterms).filter(|part| **part == written).count() > 1
    }

    /// The `[x ↦ 6]` of a rule whose output is a substitution, if it is short enough for a note.
    fn substitution(&self, legend: &mut Legend<'_>, node: &Derivation, rule: RuleId) -> Option<Term> {
        const LARGEST: u32 = 10;
        let (language, rule) = (self.language, self.language.rule(rule));
        let output = Some(&rule.conclusion).filter(|conclusion| !conclusion.is_absent())?;
        let output = language.judgment(rule.judgment).part(output, Position::Output);
        let target = output.args().first().filter(|_| output.is(UPDATE))?.as_meta()?;
        (language.grammar.form(language.grammar.base(target.sort)) == SortForm::Syntax).then_some(())?;
        let bindings = Bindings::all(rule, &node.bindings);
        output.args()[1..].iter().flat_map(Term::subterms).all(|part| !part.is(CALL)).then_some(())?;
        let filled = bindings.fill(&output);
        let entry = |entry: &Term| {
            let ([key, value], true) = (entry.args(), entry.is(MAPS)) else { return None };
            let value = legend.shorten(value);
            // `[f ↦ f]` would say nothing of a function that is folded under its own name.
            let is_own_name = value.is(ALIAS) && value.args()[0] == *key;
            (!is_own_name)
                .then(|| Term::of(MAPS, [key.clone(), if value.size() > LARGEST { alias("…") } else { value }]))
        };
        let entries: Vec<Term> = filled.args()[1..].iter().filter_map(entry).collect();
        let says_something = entries.iter().any(|entry| entry.args()[1] != alias("…"));
        says_something.then(|| Term::of(UPDATE, [Term::Absent].into_iter().chain(entries)))
    }

    /// Each cell that has changed since the last line. One that only holds the rules' own marker, as it does while it
    /// is being computed, has nothing to show yet.
    pub fn of_store(&mut self, store: &Store, mut shown: impl FnMut(&Term, &Term) -> Term) -> Vec<Phrase> {
        let earlier = std::mem::replace(&mut self.store, store.clone());
        let (notation, grammar) = (&self.language.notation, &self.language.grammar);
        let is_marker = |value: &Term| {
            matches!(value, Term::Atom(con)
                if notation.of_constructor(grammar, *con).is_some_and(|known| known.purpose == Purpose::Hidden))
        };
        let change = |(key, value): (Term, Term)| {
            let verb = if earlier.get(&key).is_some() { "set " } else { "new " };
            let value = shown(&key, &value);
            Phrase::new(verb).term(Term::of(PRODUCED, [Term::of(MAPS, [key, value])]))
        };
        store.changes_since(&earlier).into_iter().filter(|cell| !is_marker(&cell.1)).map(change).collect()
    }
}

/// The names that a step replaces by new cells, with those cells.
pub fn new_cells(language: &Language, redex: &Derivation) -> Vec<(Term, Term)> {
    let [before, after] = &redex.stores;
    let Some(rule) = redex.rule().filter(|_| after.len() > before.len()).map(|rule| language.rule(rule)) else {
        return Vec::new();
    };
    let (bindings, mut pairs) = (Bindings::all(rule, &redex.bindings), Vec::new());
    let is_substitution = |part: &&Term| {
        let target = part.args().first().filter(|_| part.is(UPDATE)).and_then(Term::as_meta);
        target.is_some_and(|target| language.grammar.form(language.grammar.base(target.sort)) == SortForm::Syntax)
    };
    for substitution in rule.conclusion.subterms().filter(is_substitution) {
        for entry in &bindings.fill(substitution).args()[1..] {
            match entry.args() {
                [name, value] if entry.is(MAPS) => pairs.push((name.clone(), value.clone())),
                _ => pairs.extend(env::bindings(entry).map(|binding| (binding.name.clone(), binding.value()))),
            }
        }
    }
    pairs.retain(|(_, cell)| cell.kind() == Kind::LOCATION && before.get(cell).is_none());
    pairs
}
