//! A trace in the terminal: arrows in the first column, terms after them, and notes in a column on the right.

use super::{Row, add_note, note, tree};
use crate::render::explain::Verdict;
use crate::render::legend::Definition;
use crate::render::print::{Printed, Printer};
use crate::render::span::{Line, Phrase, Style};
use crate::render::view::trace::TraceLine;

/// Lays out a trace in batches, so that it can stream and still line its notes up.
pub struct TraceWriter<'a> {
    printer: &'a Printer<'a>,
    width: usize,
    /// Where terms start.
    margin: usize,
    /// Where notes start; it only moves right.
    notes_at: usize,
}

impl<'a> TraceWriter<'a> {
    pub fn new(printer: &'a Printer<'a>, width: usize) -> Self {
        TraceWriter { printer, width, margin: if printer.ascii { 4 } else { 3 }, notes_at: 0 }
    }

    pub fn lines(&mut self, lines: &[TraceLine]) -> Vec<Row> {
        let room = self.width.saturating_sub(self.margin);
        let terms: Vec<Vec<Line>> = lines.iter().map(|line| self.printer.lines(&line.term, room)).collect();
        let notes: Vec<Printed> = lines.iter().map(|line| self.printer.printed_phrase(&line.note)).collect();
        let longest_note = notes.iter().map(|note| note.width).max().unwrap_or(0);
        let furthest = self.width.saturating_sub(longest_note + 3).max(self.width / 2);
        let ends = terms.iter().filter_map(|term| term.last()).map(|last| self.margin + last.width + 3);
        self.notes_at =
            ends.filter(|end| *end <= furthest).fold(self.notes_at.min(furthest), usize::max).max(self.margin);
        let mut rows = Vec::new();
        for ((line, term), note) in lines.iter().zip(&terms).zip(&notes) {
            self.line(line, term, note, &mut rows);
        }
        rows
    }

    pub fn ending(&self, verdict: &Verdict, definitions: &[Definition]) -> Vec<Row> {
        let mut rows = self.definitions(definitions, 0);
        rows.extend(verdict.sentences.iter().flat_map(|sentence| note(self.printer, sentence, 0, self.width)));
        rows
    }

    fn line(&self, line: &TraceLine, term: &[Line], note: &Printed, rows: &mut Vec<Row>) {
        for (index, part) in term.iter().enumerate() {
            let mut row = Row::default();
            if index == 0 && line.number > 0 {
                row.push(self.printer.span(if line.follows_gap { "→*" } else { "→" }, Style::Prose));
            }
            row.place(self.margin, part);
            rows.push(row);
        }
        if !line.note.0.is_empty() {
            let is_beside = rows.last().is_some_and(|last| last.width + 2 <= self.notes_at);
            add_note(self.printer, note, self.notes_at, self.width, rows, is_beside);
        }
        rows.extend(line.store.iter().flat_map(|change| self.aside(change)));
        rows.extend(self.definitions(&line.definitions, self.notes_at));
        if let Some(derivation) = &line.derivation {
            let mark = self.printer.spelt(super::NOTE_MARK);
            let drawn = tree::drawn(self.printer, derivation, self.width.saturating_sub(self.margin + 3));
            for drawn in [Row::default()].into_iter().chain(drawn).chain([Row::default()]) {
                let mut row = Row::default();
                row.append(self.margin, Row::prose(mark.clone()));
                row.append(self.margin + 3, drawn);
                rows.push(row);
            }
        }
    }

    fn definitions(&self, definitions: &[Definition], column: usize) -> Vec<Row> {
        let phrase = |definition: &Definition| Phrase::new("where ").term(definition.equation());
        let rows =
            |phrase: Phrase| if column == 0 { note(self.printer, &phrase, 0, self.width) } else { self.aside(&phrase) };
        definitions.iter().map(phrase).flat_map(rows).collect()
    }

    /// In the column of notes if it fits on one row there, and else under the term.
    fn aside(&self, phrase: &Phrase) -> Vec<Row> {
        let rows = note(self.printer, phrase, self.notes_at, self.width);
        if rows.len() == 1 { rows } else { note(self.printer, phrase, self.margin, self.width) }
    }
}
