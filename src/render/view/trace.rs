//! A small-step run as lines, made one at a time so that a trace can stream.

use std::ops::RangeInclusive;

use super::instance::Bindings;
use super::tree::{self, Inference};
use crate::engine::{Derivation, Step};
use crate::language::grammar::SortForm;
use crate::language::{JudgmentId, Language, Position, RuleId};
use crate::render::explain::Verdict;
use crate::render::legend::{Definition, Legend, Naming, alias};
use crate::render::marks::{ALIAS, ENTRIES, PRODUCED};
use crate::render::span::Phrase;
use crate::term::shape::{MAPS, UPDATE};
use crate::term::{Kind, Store, Term};

pub struct Trace {
    pub lines: Vec<TraceLine>,
    /// Those that only the verdict needs.
    pub definitions: Vec<Definition>,
    pub verdict: Verdict,
}

#[derive(Clone)]
pub struct TraceLine {
    /// The steps taken to reach it; 0 is the program.
    pub number: u64,
    /// More than one step leads here from the line above.
    pub follows_gap: bool,
    /// Shortened, with its next redex and the part just produced marked.
    pub term: Term,
    /// The rule that did the work.
    pub rule: Option<RuleId>,
    /// The rule's name, the substitution made, the rule around it and the environment in force.
    pub note: Phrase,
    /// What happened to the store.
    pub store: Vec<Phrase>,
    /// The short names that are new on this line.
    pub definitions: Vec<Definition>,
    pub derivation: Option<Inference>,
}

/// Which steps to show, and how.
#[derive(Clone, Default)]
pub struct Selection {
    pub skipped_rules: Vec<String>,
    pub range: Option<RangeInclusive<u64>>,
    pub with_derivations: bool,
    /// The nodes that derivations may still take together; a step that would pass it has none.
    pub derivation_room: Option<u64>,
    pub unfolded: bool,
    /// Steps taken before the trace begins, such as those of the REPL's definitions.
    pub unseen: u64,
}

impl Selection {
    /// A page can open any step's derivation, but each repeats the term at every level, so they are bounded.
    pub fn for_page(self) -> Selection {
        Selection { with_derivations: true, derivation_room: Some(300_000), ..self }
    }

    fn admits_derivation(&mut self, step: &Step) -> bool {
        let Some(room) = &mut self.derivation_room else { return self.with_derivations };
        room.checked_sub(step.size_to(usize::MAX)).map(|rest| *room = rest).is_some()
    }

    pub fn shows(&self, language: &Language, number: u64, rule: Option<RuleId>) -> bool {
        self.range.as_ref().is_none_or(|range| range.contains(&number))
            && rule.is_none_or(|rule| !self.skipped_rules.contains(&language.rule(rule).name))
    }
}

pub struct Tracer<'l> {
    language: &'l Language,
    selection: Selection,
    pub legend: Legend<'l>,
    /// The current term, and the step that made it.
    term: Term,
    made_by: Option<Step>,
    number: u64,
    last_shown: Option<u64>,
    shown_store: Store,
}

/// A larger store shows only its changes.
const LARGEST_STORE_SHOWN: usize = 8;

impl<'l> Tracer<'l> {
    pub fn new(
        language: &'l Language,
        judgment: JudgmentId,
        start: &Term,
        selection: &Selection,
        namer: impl Naming + 'l,
    ) -> Self {
        let mut legend = Legend::new(language, selection.unfolded, namer).for_judgment(judgment);
        legend.reserve(start);
        Tracer {
            language,
            legend,
            selection: selection.clone(),
            term: start.clone(),
            made_by: None,
            number: 0,
            last_shown: None,
            shown_store: Store::default(),
        }
    }

    /// Goes to any point of the run: the term and store after so many steps, and the step that made them.
    pub fn resume(&mut self, number: u64, term: &Term, store: &Store, made_by: Option<Step>) {
        self.legend.reserve(&store.clone().into_term());
        self.shown_store = made_by.as_ref().map_or(store, |step| &step.stores[0]).clone();
        (self.number, self.term, self.made_by, self.last_shown) = (number, term.clone(), made_by, None);
    }

    /// The line of the current term, if it is shown, given the step that follows it or `None` at the end.
    pub fn line(&mut self, next: Option<&Step>) -> Option<TraceLine> {
        let made_by = std::mem::replace(&mut self.made_by, next.cloned());
        let term = std::mem::replace(&mut self.term, next.and_then(|step| step.output()).cloned().unwrap_or_default());
        let number = self.number;
        self.number += 1;
        let spine: Vec<&Derivation> = made_by.iter().flat_map(|step| step.spine(self.language)).collect();
        let rule = spine.last().and_then(|node| node.rule());
        // The last term is shown whichever rule made it.
        if !self.selection.shows(self.language, number, rule.filter(|_| next.is_some())) {
            return None;
        }
        // The program stands as it was written, so that a trace can be read back.
        let mut shown = if number == 0 && self.selection.unseen == 0 { term } else { self.legend.shorten(&term) };
        for (step, is_redex) in [(made_by.as_ref(), false), (next, true)] {
            if let Some(step) = step {
                shown = Legend::mark(
                    &shown,
                    &if is_redex { step.redex_path(self.language) } else { step.result_path(self.language) },
                    is_redex,
                );
            }
        }
        let note = self.note(&spine);
        let store = made_by.as_ref().map(|step| self.store(&step.stores[1])).unwrap_or_default();
        let recorded = made_by.as_ref().filter(|step| self.selection.admits_derivation(step));
        let derivation = recorded.map(|step| tree::inference(self.language, &mut self.legend, step, None));
        let follows_gap = self.last_shown.replace(number).is_some_and(|last| last + 1 < number);
        Some(TraceLine {
            number,
            follows_gap,
            term: shown,
            rule,
            note,
            store,
            definitions: self.legend.take_definitions(),
            derivation,
        })
    }

    fn note(&mut self, spine: &[&Derivation]) -> Phrase {
        let Some((node, rule)) = spine.last().and_then(|node| Some((node, node.rule()?))) else {
            return Phrase::default();
        };
        let mut note = Phrase::default().rule(rule);
        if let Some(substitution) = self.substitution(node, rule) {
            note = note.words(" ").term(substitution);
        }
        if let Some(outer) = spine.iter().rev().nth(1).and_then(|outer| outer.rule()) {
            note = note.words(", in ").rule(outer);
        }
        if node.goal.context.kind() == Kind::ENVIRONMENT {
            note = note.words(", under ").term(self.legend.shorten(&node.goal.context));
        }
        note
    }

    /// The `[x ↦ 6]` of a rule whose output is a substitution, if it is short enough for a note.
    fn substitution(&mut self, node: &Derivation, rule: RuleId) -> Option<Term> {
        const LARGEST: u32 = 16;
        let (language, rule) = (self.language, self.language.rule(rule));
        let output = Some(&rule.conclusion).filter(|conclusion| !conclusion.is_absent())?;
        let output = language.judgment(rule.judgment).part(output, Position::Output);
        let target = output.args().first().filter(|_| output.is(UPDATE))?.as_meta()?;
        (language.grammar.form(language.grammar.base(target.sort)) == SortForm::Syntax).then_some(())?;
        let bindings = Bindings::all(rule, &node.bindings);
        let filled = bindings.fill(&output);
        let entry = |entry: &Term| {
            let ([key, value], true) = (entry.args(), entry.is(MAPS)) else { return None };
            let value = self.legend.shorten(value);
            // `[f ↦ f]` would say nothing of a function that is folded under its own name.
            let is_own_name = value.is(ALIAS) && value.args()[0] == *key;
            (!is_own_name)
                .then(|| Term::of(MAPS, [key.clone(), if value.size() > LARGEST { alias("…") } else { value }]))
        };
        let entries: Vec<Term> = filled.args()[1..].iter().filter_map(entry).collect();
        let says_something = entries.iter().any(|entry| entry.args()[1] != alias("…"));
        says_something.then(|| Term::of(UPDATE, [Term::Absent].into_iter().chain(entries)))
    }

    fn store(&mut self, store: &Store) -> Vec<Phrase> {
        let earlier = std::mem::replace(&mut self.shown_store, store.clone());
        let changes = store.changes_since(&earlier);
        let mut cell = |key: Term, value: &Term| Term::of(MAPS, [key, self.legend.shorten(value)]);
        let mut phrases = Vec::new();
        for (key, value) in &changes {
            let verb = if earlier.get(key).is_some() { "set " } else { "new " };
            phrases.push(Phrase::new(verb).term(Term::of(PRODUCED, [cell(key.clone(), value)])));
        }
        if !changes.is_empty() && store.len() > changes.len() && store.len() <= LARGEST_STORE_SHOWN {
            let marked = |(key, value): (Term, &Term)| {
                let is_changed = changes.iter().any(|change| change.0 == key);
                let entry =
                    Term::of(MAPS, [key, if value.size() > 12 { alias("…") } else { self.legend.shorten(value) }]);
                if is_changed { Term::of(PRODUCED, [entry]) } else { entry }
            };
            phrases.push(Phrase::new("store ").term(Term::of(ENTRIES, store.cells().map(marked))));
        }
        phrases
    }
}
