//! A small-step run as lines, made one at a time so that a trace can stream.

use std::ops::RangeInclusive;

use super::notes::{Detail, Notes, new_cells};
use super::shrink::Shrinker;
use super::tree::{self, Inference};
use crate::engine::{Move, Step};
use crate::language::{JudgmentId, Language, Position, RuleId};
use crate::render::explain::Verdict;
use crate::render::legend::{Definition, Legend, Naming, alias};
use crate::render::marks::INPUTS;
use crate::render::print::{labelled_arrow, own_arrow};
use crate::render::span::Phrase;
use crate::term::{Role, SortId, Store, Term};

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
    /// The step that `rule` took. It is an earlier one if bookkeeping has followed it.
    pub step: u64,
    /// More than one step leads here from the line above.
    pub follows_gap: bool,
    /// The judgment's own, or one with the step's label, in place of the plain one.
    pub arrow: Option<Term>,
    /// Shortened, with its next redex and the part just produced marked.
    pub term: Term,
    /// The rule that did the work.
    pub rule: Option<RuleId>,
    /// The rule's name, the substitution made, the rule around it and the environment in force.
    pub note: Phrase,
    /// What happened to the store, and in a comparison to an argument.
    pub asides: Vec<Phrase>,
    /// The short names that are new on this line.
    pub definitions: Vec<Definition>,
    /// How many of them, the first, it uses outside its derivation.
    pub own_definitions: usize,
    pub derivation: Option<Inference>,
}

impl Trace {
    /// What follows the last line.
    pub fn closing(&self) -> impl Iterator<Item = Phrase> {
        self.definitions.iter().map(Definition::phrase).chain(self.verdict.sentences.iter().cloned())
    }
}

impl TraceLine {
    /// With its own definitions.
    pub fn all_asides(&self) -> impl Iterator<Item = Phrase> {
        self.asides.iter().cloned().chain(self.definitions[..self.own_definitions].iter().map(Definition::phrase))
    }
}

/// Which steps to show, and how.
#[derive(Clone, Default)]
pub struct Selection {
    pub skipped_rules: Vec<String>,
    /// Bookkeeping steps are folded into the reductions around them.
    pub is_brief: bool,
    /// A note names the rule alone.
    pub is_terse: bool,
    /// The columns of a line, if the parts of a longer term may shrink to names.
    pub columns: Option<usize>,
    /// A cell that holds a function is not shown under its name.
    pub keeps_locations: bool,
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
            && rule
                .map(|rule| language.rule(rule))
                .is_none_or(|rule| !(self.skipped_rules.contains(&rule.name) || self.is_brief && rule.is_bookkeeping))
    }
}

pub struct Tracer<'l> {
    language: &'l Language,
    values: Option<SortId>,
    selection: Selection,
    pub legend: Legend<'l>,
    notes: Notes<'l>,
    shrinker: Option<Shrinker<'l>>,
    /// If lines show all the inputs, the judgment and its context.
    pub inputs: Option<(JudgmentId, Term)>,
    own_arrow: Option<Term>,
    held: Held,
    /// The steps taken so far.
    taken: u64,
    /// The number and the whole term of the last line.
    last_shown: Option<(u64, Term)>,
    unfoldings: Vec<Unfolding>,
    has_ended: bool,
}

/// A line that waits for the next reduction, since it marks where that happens.
#[derive(Default)]
struct Held {
    number: u64,
    term: Term,
    store: Store,
    /// With its number.
    made_by: Option<(u64, Move)>,
    produced: Vec<usize>,
    /// The last bookkeeping step since.
    passed: Option<Move>,
    /// The way to the part that those steps have been seen to change.
    changed: Option<Vec<usize>>,
}

/// A step that is left out has unfolded a name. The name stays for as long as what it became does.
struct Unfolding {
    path: Vec<usize>,
    folded: Term,
    unfolded: Term,
}

impl Unfolding {
    fn is_in(&self, term: &Term) -> bool {
        term.at(&self.path).is_some_and(|part| part.address() == self.unfolded.address())
    }
}

impl Held {
    fn after(number: u64, made: Move) -> Held {
        let (term, store, produced) = (made.term.clone(), made.step.stores[1].clone(), made.result.clone());
        Held { number, term, store, made_by: Some((number, made)), produced, passed: None, changed: None }
    }

    /// The way to the part that the steps up to and with the next one are in.
    fn reach_of(&self, next: &Move) -> Vec<usize> {
        common(self.changed.as_ref().unwrap_or(&next.path), &next.path)
    }
}

impl<'l> Tracer<'l> {
    pub fn new(
        language: &'l Language,
        judgment: JudgmentId,
        start: &Term,
        selection: &Selection,
        namer: impl Naming + 'l,
    ) -> Self {
        let mut legend = Legend::new(language, selection.unfolded, namer).for_judgment(judgment);
        legend.reserve_program(start);
        legend.defines_all = !selection.shows(language, 0, None);
        let detail = match selection {
            Selection { is_terse: true, .. } => Detail::Rule,
            Selection { is_brief: true, .. } => Detail::Bindings,
            _ => Detail::Context,
        };
        let values = language.judgment(judgment).until;
        // A node takes about two and a half columns.
        let long =
            selection.columns.filter(|_| !selection.unfolded).map(|columns| (columns.clamp(30, 10_000) * 2 / 5) as u32);
        Tracer {
            language,
            values,
            legend,
            selection: selection.clone(),
            notes: Notes::new(language, detail),
            shrinker: long.map(|long| Shrinker::new(language, values, long)),
            inputs: None,
            own_arrow: own_arrow(language, judgment),
            held: Held { term: start.clone(), ..Held::default() },
            taken: 0,
            last_shown: None,
            unfoldings: Vec::new(),
            has_ended: false,
        }
    }

    /// Goes to any point of the run: the term and store after so many steps, and the step that made them.
    pub fn resume(&mut self, number: u64, term: &Term, store: &Store, made_by: Option<Step>) {
        self.legend.reserve(&store.clone().into_term());
        self.notes.resume(made_by.as_ref().map_or(store, |step| &step.stores[0]));
        let made = made_by.map(|step| Move::of(self.language, &step));
        made.iter().for_each(|made| self.name_cells(made));
        let start = || Held { number, term: term.clone(), store: store.clone(), ..Held::default() };
        (self.held, self.taken, self.last_shown) =
            (made.map_or_else(start, |made| Held::after(number, made)), number, None);
    }

    /// As `advance`, for a step of the whole term.
    pub fn line(&mut self, next: Option<&Step>) -> Option<TraceLine> {
        self.advance(next.map(|step| Move::of(self.language, step)))
    }

    /// Takes the next step, or `None` at the end, and gives the line that was waiting for it, if that is shown.
    /// At the end, two lines may be waiting.
    pub fn advance(&mut self, next: Option<Move>) -> Option<TraceLine> {
        let Some(next) = next else { return self.end() };
        self.taken += 1;
        self.name_cells(&next);
        if self.selection.is_brief && next.is_bookkeeping(self.language) {
            self.note_unfolding(&next);
            if self.held.made_by.as_ref().is_some_and(|made| !made.1.is_bookkeeping(self.language)) {
                self.pass(next);
                return None;
            }
        }
        let redex = self.held.reach_of(&next);
        let held = std::mem::replace(&mut self.held, Held::after(self.taken, next));
        let line = self.shown(held, Some(&redex));
        self.unfoldings.retain(|unfolding| unfolding.is_in(&self.held.term));
        line
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// The term that bookkeeping leads to from the last reduction has a line of its own.
    fn end(&mut self) -> Option<TraceLine> {
        let mut held = std::mem::take(&mut self.held);
        let Some(made) = held.passed.take() else {
            self.has_ended = true;
            self.unfoldings.clear();
            return self.shown(held, None);
        };
        let redex = held.reach_of(&made);
        self.held = Held { produced: redex.clone(), ..Held::after(self.taken, made) };
        self.shown(held, Some(&redex))
    }

    /// Bookkeeping that clears away what is around a reduction's result belongs to that reduction's line. Any other
    /// prepares the next one.
    fn pass(&mut self, made: Move) {
        let held = &mut self.held;
        if held.passed.is_none() && made.path.len() < held.produced.len() && held.produced.starts_with(&made.path) {
            *held = Held { made_by: held.made_by.take(), ..Held::after(self.taken, made) };
        } else {
            if self.unfoldings.last().is_none_or(|last| last.path != made.path) {
                held.changed = Some(held.reach_of(&made));
            }
            held.passed = Some(made);
        }
    }

    fn note_unfolding(&mut self, made: &Move) {
        const MOST: usize = 32;
        let folded = made.redex(self.language);
        // A trace is read back, which takes the name's entry; a comparison is not.
        let may_stay = self.unfoldings.len() < MOST && (self.selection.is_terse || self.legend.needs_entry(folded));
        if let Some(unfolded) =
            made.term.at(&made.result).filter(|part| part.address().is_some() && self.is_value(part))
            && may_stay
            && self.legend.folds(folded)
        {
            self.unfoldings.push(Unfolding {
                path: made.result.clone(),
                folded: folded.clone(),
                unfolded: unfolded.clone(),
            });
        }
    }

    /// A function that is put into a cell keeps its name.
    fn name_cells(&mut self, made: &Move) {
        let redex = &*made.inference;
        for (name, cell) in new_cells(self.language, redex) {
            let binds = |held: &Term| held.con().is_some_and(|con| con.roles.contains(&Role::Binder));
            let is_function = redex.stores[1].get(&cell).is_some_and(|held| binds(held) && self.is_value(held));
            if let Some(name) = name.as_name().filter(|_| is_function && !self.selection.keeps_locations) {
                self.legend.name_cell(&cell, name);
            }
        }
    }

    /// What has happened to the store. `follows_a_line` says that the reader has seen where a new function comes from.
    fn changes(&mut self, made: &Move, store: &Store, follows_a_line: bool) -> Vec<Phrase> {
        const LARGEST: u32 = 12;
        let may_shrink = self.shrinker.is_some();
        self.notes.of_store(store, |key, value| {
            let shown = self.legend.shorten(value);
            if !may_shrink || shown.size() <= LARGEST {
                shown
            } else if follows_a_line && self.legend.names_cell(key) && made.step.stores[0].get(key).is_none() {
                shown.map_args(|part| if part.size() > LARGEST / 2 { alias("…") } else { part.clone() })
            } else {
                self.legend.part(&shown, |_| shown.clone())
            }
        })
    }

    fn with_inputs(&self, subject: Term, store: &Store) -> Term {
        let Some((judgment, context)) = &self.inputs else { return subject };
        let instance = self.language.judgment(*judgment).instance(|position| match position {
            Position::Subject => subject.clone(),
            Position::Context => context.clone(),
            Position::StoreIn => store.clone().into_term(),
            _ => Term::Absent,
        });
        Term::of(INPUTS, [instance])
    }

    fn is_value(&self, term: &Term) -> bool {
        self.values.is_some_and(|values| self.language.sorts.contains(values, term))
    }

    /// `redex` is `None` for the last line, which is shown whichever rule made it.
    fn shown(&mut self, held: Held, redex: Option<&[usize]>) -> Option<TraceLine> {
        let Held { number, mut term, store, made_by, produced, .. } = held;
        let (step, made) = made_by.unzip();
        let rule = made.as_ref().and_then(Move::rule);
        if !self.selection.shows(self.language, number, rule.filter(|_| redex.is_some())) {
            return None;
        }
        let rule = rule.filter(|rule| !(self.selection.is_brief && self.language.rule(*rule).is_bookkeeping));
        for unfolding in &self.unfoldings {
            if self.last_shown.is_some() && unfolding.is_in(&term) {
                term = term.replace_at(&unfolding.path, |_| unfolding.folded.clone());
            }
        }
        // The program stands as it was written, so that a trace can be read back.
        let is_program = number == 0 && self.selection.unseen == 0;
        let mut shown = if is_program { term.clone() } else { self.legend.shorten(&term) };
        let is_result = redex.is_none() && self.is_value(&term);
        if let Some(shrinker) = self.shrinker.as_mut().filter(|_| !is_result) {
            shown = shrinker.shrink(&mut self.legend, &term, &shown, redex.unwrap_or_default());
        }
        for (path, is_redex) in [(made.as_ref().map(|_| &produced[..]), false), (redex, true)] {
            if let Some(path) = path {
                shown = Legend::mark(shown, path, is_redex);
            }
        }
        let shown = self.with_inputs(shown, &store);
        let last = self.last_shown.replace((number, term));
        let is_unseen = |made: &Move| {
            let is_other = |last: &(u64, Term)| last.1.at(&made.path) != Some(made.redex(self.language));
            self.selection.is_brief && last.as_ref().is_some_and(|last| Some(last.0 + 1) < step && is_other(last))
        };
        let is_unseen = made.as_ref().is_some_and(is_unseen);
        let note = made
            .as_ref()
            .filter(|_| rule.is_some())
            .map(|made| self.notes.of_step(&mut self.legend, made, is_unseen))
            .unwrap_or_default();
        let follows_gap = last.as_ref().map_or(step, |last| Some(last.0 + 1)).is_some_and(|first| first < number);
        let arrow = made.as_ref().and_then(|made| {
            let label = if follows_gap { Term::Absent } else { self.legend.shorten(&made.step.label) };
            labelled_arrow(self.language, made.step.goal.judgment, &label).or_else(|| self.own_arrow.clone())
        });
        let changed = made.as_ref().filter(|_| self.inputs.is_none());
        let asides = changed.map(|made| self.changes(made, &store, last.is_some())).unwrap_or_default();
        let mut definitions = self.legend.take_definitions();
        let own_definitions = definitions.len();
        let recorded = made.filter(|made| self.selection.admits_derivation(&made.step));
        let derivation = recorded.map(|made| tree::inference(self.language, &mut self.legend, &made.step, None));
        definitions.extend(self.legend.take_definitions());
        Some(TraceLine {
            number,
            step: step.unwrap_or(number),
            follows_gap,
            arrow,
            term: shown,
            rule,
            note,
            asides,
            definitions,
            own_definitions,
            derivation,
        })
    }
}

/// The way to the smallest part that holds what both paths lead to.
fn common(left: &[usize], right: &[usize]) -> Vec<usize> {
    left.iter().zip(right).take_while(|pair| pair.0 == pair.1).map(|pair| *pair.0).collect()
}
