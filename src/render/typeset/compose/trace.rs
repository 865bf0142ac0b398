//! A trace as a table of arrows, terms and notes.

use super::{Composer, Setter, gaps, indented};
use crate::language::Language;
use crate::render::layout;
use crate::render::legend::Definition;
use crate::render::span::{Formula, Line, Measure, Phrase, Span, Style, widest};
use crate::render::typeset::metrics::EM;
use crate::render::typeset::page::{Block, Column, GUTTER, Role, Row, Table, rows};
use crate::render::view::trace::{Trace, TraceLine};

/// An arrow, and the LaTeX of the one for several steps.
pub const SHORT_ARROW: [&str; 2] = ["→", r"\rightarrow^{*}"];
const LONG_ARROW: [&str; 2] = ["⟶", r"\longrightarrow^{*}"];

/// How terms and notes share the width. Asides of one kind all stand among the notes, or all under their terms.
#[derive(Clone, Copy)]
struct Division {
    terms: usize,
    /// With none, the rules stand under the terms too.
    notes: usize,
    has_asides: bool,
    has_definitions: bool,
}

impl<'a> Composer<'a> {
    pub(super) fn trace(&mut self, language: &'a Language, trace: &Trace) {
        self.traces(&[(language, trace, "")]);
    }

    /// One after another, each under its title, in the same columns.
    pub(super) fn traces(&mut self, traces: &[(&'a Language, &Trace, &str)]) {
        let setters: Vec<Setter<'_>> = traces.iter().map(|trace| self.setter(trace.0)).collect();
        let lines =
            setters.iter().zip(traces).flat_map(|(setter, trace)| trace.1.lines.iter().map(move |line| (setter, line)));
        let lines = Vec::from_iter(lines);
        let shared = self.width.saturating_sub(self.arrow_width(self.trace_arrow(), &lines) + gaps(&self.columns()));
        let (division, first) = (self.division(&lines, shared), self.blocks.len());
        for (setter, (_, trace, title)) in setters.iter().zip(traces) {
            self.titled(setter, trace, title, division);
        }
        let mut tables: Vec<&mut Table> = self.blocks[first..]
            .iter_mut()
            .filter_map(|block| if let Block::Table(table) = block { Some(table) } else { None })
            .filter(|table| traces.len() > 1 && matches!(table.role, Role::Steps))
            .collect();
        let wider =
            |most: Vec<usize>, own: Vec<usize>| most.into_iter().zip(own).map(|(most, own)| most.max(own)).collect();
        let widths = tables.iter().map(|table| table.widths()).reduce(wider).unwrap_or_default();
        tables.iter_mut().for_each(|table| table.set_widths = widths.clone());
    }

    fn trace_arrow(&self) -> [&'static str; 2] {
        if self.is_narrow() { SHORT_ARROW } else { LONG_ARROW }
    }

    fn columns(&self) -> [Column; 3] {
        [Column::left(0), Column::left(EM / 2), Column::left(if self.is_narrow() { EM } else { GUTTER })]
    }

    fn titled(&mut self, setter: &Setter<'_>, trace: &Trace, title: &str, division: Division) {
        let title = (!title.is_empty()).then(|| setter.phrase(&Phrase::new(title), division.terms));
        let head = title.map(|title| rows(vec![Vec::new(), title, Vec::new()])).unwrap_or_default();
        // A run with no line of its own has its verdict under its title.
        let mut entries = Vec::from_iter((trace.lines.is_empty() && !head.is_empty()).then(Vec::new));
        for line in &trace.lines {
            let entry = self.step(setter, line, division);
            self.breaks += entry.len().saturating_sub(1 + line.asides.len() + line.definitions.len());
            entries.push(entry);
            if let Some(derivation) = &line.derivation {
                self.table(Table { role: Role::Steps, ..Table::new(&self.columns(), std::mem::take(&mut entries)) });
                let figures = layout::figures(&setter.0, derivation, &self.room.frame);
                figures.iter().for_each(|figure| self.count_breaks(figure));
                self.figures(figures);
            }
        }
        self.table(Table { role: Role::Steps, head, ..Table::new(&self.columns(), entries) });
        self.sentences(setter, &trace.verdict.sentences);
        self.legend(setter, "where", &trace.definitions.iter().collect::<Vec<_>>());
    }

    /// The division of the width that gives the fewest rows, judged by a sample of the steps.
    fn division(&self, lines: &[(&Setter<'_>, &TraceLine)], shared: usize) -> Division {
        const SAMPLE: usize = 24;
        let longest = |notes: &dyn Fn(&TraceLine) -> Vec<Phrase>| {
            let widths = |(setter, line): &(&Setter<'_>, &TraceLine)| {
                notes(line).iter().map(|note| setter.0.printed_phrase(note).width).max()
            };
            lines.iter().filter_map(widths).max().unwrap_or(0)
        };
        let whole = longest(&|line| vec![line.note.clone()]);
        // The notes may take more only of what the terms leave.
        let is_spare = || lines.iter().all(|(setter, line)| setter.0.line(&line.term).width + whole <= shared);
        let most = if whole <= shared / 2 && is_spare() { whole } else { 0 }.max(shared * 2 / 5);
        let rules = lines.iter().map(|(setter, line)| widest(&setter.phrase(&line.note, most))).max().unwrap_or(0);
        let spans = lines.iter().flat_map(|(setter, line)| setter.0.printed_phrase(&line.note).line().spans);
        let names = spans.filter(|span| matches!(span.style, Style::Rule(_))).map(|span| self.metrics.width(&span));
        // A name is never cut, and has room for an indent and a comma.
        let least = names.max().map_or(0, |longest| longest + 3 * EM / 2).min(whole);
        let asides = longest(&|line| line.asides.clone());
        let definitions = longest(&|line| line.definitions.iter().map(Definition::phrase).collect());
        let division = |notes: usize| Division {
            terms: shared - notes,
            notes,
            has_asides: asides <= notes,
            has_definitions: definitions.max(asides) <= notes,
        };
        let row_count = |division: &Division| -> usize {
            let sample = lines.iter().step_by(lines.len() / SAMPLE + 1);
            sample.map(|(setter, line)| self.step(setter, line, *division).len()).sum()
        };
        let wider = [definitions.max(asides), asides].into_iter().filter(|width| (rules..most).contains(width));
        let narrowest = (9 * EM).min(shared / 4);
        let narrower = [shared / 3, shared / 4].into_iter().filter(|width| (narrowest..rules).contains(width));
        let beside = wider.chain([rules.max(least)]).chain(narrower).filter(|width| (least..=most).contains(width));
        beside.map(division).min_by_key(row_count).unwrap_or(division(0))
    }

    fn step(&self, setter: &Setter<'_>, line: &TraceLine, division: Division) -> Vec<Row> {
        let arrow = self.arrow(self.trace_arrow(), setter, line);
        let mut term = setter.term(&line.term, division.terms);
        let mut notes = Vec::new();
        let rule = (!line.note.0.is_empty()).then(|| (line.note.clone(), division.notes > 0));
        let asides = line.asides.iter().map(|aside| (aside.clone(), division.has_asides));
        let definitions = line.definitions.iter().map(|known| (known.phrase(), division.has_definitions));
        for (aside, is_note) in rule.into_iter().chain(asides).chain(definitions) {
            if is_note {
                notes.extend(setter.phrase(&aside, division.notes));
            } else {
                term.extend(indented(setter.phrase(&aside, division.terms.saturating_sub(2 * EM)), 2 * EM));
            }
        }
        rows(vec![arrow.into_iter().collect(), term, notes])
    }

    pub(super) fn arrow(&self, plain: [&str; 2], setter: &Setter<'_>, line: &TraceLine) -> Option<Line> {
        let own = line.arrow.as_ref().map(|own| setter.0.arrow(own, line.follows_gap));
        own.or_else(|| (line.number > 0).then(|| self.plain_arrow(plain, line.follows_gap)))
    }

    pub(super) fn arrow_width(&self, plain: [&str; 2], lines: &[(&Setter<'_>, &TraceLine)]) -> usize {
        let arrows = lines.iter().filter_map(|(setter, line)| self.arrow(plain, setter, line));
        arrows.fold(self.plain_arrow(plain, true).width, |most, arrow| most.max(arrow.width))
    }

    fn plain_arrow(&self, [arrow, starred]: [&str; 2], is_several_steps: bool) -> Line {
        let text = if is_several_steps { format!("{arrow}*") } else { arrow.into() };
        self.line(Span { formula: is_several_steps.then(|| Formula::latex(starred)), ..Span::new(text, Style::Symbol) })
    }
}
