//! A trace in the terminal: arrows in the first column, terms after them, and notes in a column on the right.

use super::{Row, note, tree};
use crate::render::explain::Verdict;
use crate::render::legend::Definition;
use crate::render::print::Printer;
use crate::render::span::{Line, Phrase, Span, Style, widest};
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
        let longest_note = lines.iter().map(|line| widest(&note_lines(self.printer, &line.note))).max().unwrap_or(0);
        let furthest = self.width.saturating_sub(longest_note + 3).max(self.width / 2);
        let ends = terms.iter().filter_map(|term| term.last()).map(|last| self.margin + last.width + 3);
        self.notes_at =
            ends.filter(|end| *end <= furthest).fold(self.notes_at.min(furthest), usize::max).max(self.margin);
        lines.iter().zip(&terms).flat_map(|(line, term)| self.line(line, term)).collect()
    }

    pub fn ending(&self, verdict: &Verdict, definitions: &[Definition]) -> Vec<Row> {
        let mut rows = self.definitions(definitions, 0);
        rows.extend(verdict.sentences.iter().flat_map(|sentence| note(self.printer, sentence, 0, self.width)));
        rows
    }

    fn line(&self, line: &TraceLine, term: &[Line]) -> Vec<Row> {
        let mut rows: Vec<Row> = term.iter().map(|part| Row::at(self.margin, part)).collect();
        if line.number > 0 {
            let arrow = self.printer.spelt(if line.follows_gap { "→*" } else { "→" });
            rows[0] = Row::default().with(Span::new(arrow, Style::Prose));
            rows[0].place(self.margin, &term[0]);
        }
        if !line.note.0.is_empty() {
            let mut notes = note(self.printer, &line.note, self.notes_at, self.width);
            if let Some(last) = rows.last_mut().filter(|last| last.width + 2 <= self.notes_at) {
                let mut first = notes.remove(0);
                first.spans.remove(0);
                last.append(self.notes_at, first);
            }
            rows.extend(notes);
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
        rows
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

fn note_lines(printer: &Printer<'_>, note: &Phrase) -> Vec<Line> {
    printer.phrase_lines(note, usize::MAX / 4)
}
