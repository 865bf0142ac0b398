//! A trace as a table of arrows, terms and notes.

use super::{Composer, Setter, gaps, indented};
use crate::language::Language;
use crate::render::layout;
use crate::render::span::{Formula, Line, Phrase, Span, Style, widest};
use crate::render::typeset::metrics::EM;
use crate::render::typeset::page::{Column, GUTTER, Role, Row, Table, rows};
use crate::render::view::trace::{Trace, TraceLine};

const COLUMNS: [Column; 3] = [Column::left(0), Column::left(EM / 2), Column::left(GUTTER)];

impl<'a> Composer<'a> {
    pub(super) fn trace(&mut self, language: &'a Language, trace: &Trace, title: &str) {
        let setter = self.setter(language);
        let arrow_width = self.arrow(true).width;
        let shared = self.width.saturating_sub(arrow_width + gaps(&COLUMNS));
        let notes = self.note_width(&setter, &trace.lines, shared);
        let title = (!title.is_empty()).then(|| setter.phrase(&Phrase::new(title), shared - notes));
        let head = title.map(|title| rows(vec![Vec::new(), title, Vec::new()])).unwrap_or_default();
        // A run with no line of its own has its verdict under its title.
        let mut entries = Vec::from_iter((trace.lines.is_empty() && !head.is_empty()).then(Vec::new));
        for line in &trace.lines {
            let entry = self.step(&setter, line, shared - notes, notes);
            self.breaks += entry.len().saturating_sub(1 + line.asides.len() + line.definitions.len());
            entries.push(entry);
            if let Some(derivation) = &line.derivation {
                self.table(Table { role: Role::Steps, ..Table::new(&COLUMNS, std::mem::take(&mut entries)) });
                let figures = layout::figures(&setter.0, derivation, &self.room.frame);
                figures.iter().for_each(|figure| self.count_breaks(figure));
                self.figures(figures);
            }
        }
        self.table(Table { role: Role::Steps, head, ..Table::new(&COLUMNS, entries) });
        self.sentences(&setter, &trace.verdict.sentences);
        self.legend(&setter, "where", &trace.definitions.iter().collect::<Vec<_>>());
    }

    /// The share of the width that gives the fewest rows, judged by a sample of the steps.
    fn note_width(&self, setter: &Setter<'_>, lines: &[TraceLine], shared: usize) -> usize {
        const SAMPLE: usize = 24;
        let natural = |line: &TraceLine| widest(&setter.phrase(&line.note, shared / 2));
        let longest = lines.iter().map(natural).max().unwrap_or(0);
        let row_count = |notes: &usize| -> usize {
            let sample = lines.iter().step_by(lines.len() / SAMPLE + 1);
            sample.map(|line| self.step(setter, line, shared - notes, *notes).len()).sum()
        };
        let narrower =
            [shared * 2 / 5, shared / 3, shared / 4].into_iter().filter(|width| (9 * EM..longest).contains(width));
        [longest].into_iter().chain(narrower).min_by_key(row_count).unwrap_or(longest)
    }

    fn step(&self, setter: &Setter<'_>, line: &TraceLine, term_width: usize, note_width: usize) -> Vec<Row> {
        let arrow = (line.number > 0).then(|| self.arrow(line.follows_gap));
        let mut term = setter.term(&line.term, term_width);
        let mut notes = if line.note.0.is_empty() { Vec::new() } else { setter.phrase(&line.note, note_width) };
        for aside in line.all_asides() {
            match setter.phrase(&aside, note_width) {
                beside if beside.len() == 1 => notes.extend(beside),
                _ => term.extend(indented(setter.phrase(&aside, term_width.saturating_sub(2 * EM)), 2 * EM)),
            }
        }
        rows(vec![arrow.into_iter().collect(), term, notes])
    }

    pub(super) fn arrow(&self, is_several_steps: bool) -> Line {
        let formula = is_several_steps.then(|| Formula::latex(r"\longrightarrow^{*}"));
        self.line(Span { formula, ..Span::new(if is_several_steps { "⟶*" } else { "⟶" }, Style::Symbol) })
    }
}
