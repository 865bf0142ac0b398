//! A trace in the terminal: arrows in the first column, terms after them, and notes in a column on the right.

use super::{Row, add_note, note, tree};
use crate::render::explain::Verdict;
use crate::render::legend::Definition;
use crate::render::print::{Printed, Printer};
use crate::render::span::{Span, Style};
use crate::render::view::trace::TraceLine;

/// The least room that notes are left, where the width allows.
const NARROWEST_NOTES: usize = 16;

/// Lays out a trace in batches, so that it can stream and still line its notes up.
pub struct TraceWriter<'a> {
    printer: &'a Printer<'a>,
    width: usize,
    /// Where terms start; it only moves right.
    margin: usize,
    /// Where notes start; it only moves right.
    notes_at: usize,
}

/// A line that is ready to be written once its notes have a column.
pub struct Prepared<'t> {
    line: &'t TraceLine,
    margin: usize,
    term: Vec<Row>,
    /// The first names the rule, if a step made the line.
    notes: Vec<Printed>,
    definitions: Vec<Printed>,
}

impl<'a> TraceWriter<'a> {
    pub fn new(printer: &'a Printer<'a>, width: usize) -> Self {
        TraceWriter { printer, width, margin: margin(printer, &[]), notes_at: 0 }
    }

    pub fn lines(&mut self, lines: &[TraceLine]) -> Vec<Row> {
        let prepared = self.prepare(lines);
        self.notes_at = self.best_column(&Vec::from_iter(&prepared));
        self.write(&prepared, self.notes_at)
    }

    pub fn ending(&self, verdict: &Verdict, definitions: &[Definition]) -> Vec<Row> {
        let sentences = definitions.iter().map(Definition::phrase).chain(verdict.sentences.iter().cloned());
        sentences.flat_map(|sentence| note(self.printer, &sentence, 0, self.width)).collect()
    }

    pub fn prepare<'t>(&mut self, lines: &'t [TraceLine]) -> Vec<Prepared<'t>> {
        self.margin = self.margin.max(margin(self.printer, lines).min(self.width / 2));
        let prepared = |line: &'t TraceLine| {
            let rule = (!line.note.0.is_empty()).then(|| self.printer.printed_phrase(&line.note));
            let notes = rule.into_iter().chain(line.asides.iter().map(|aside| self.printer.printed_phrase(aside)));
            let definitions = line.definitions.iter().map(|known| self.printer.printed_phrase(&known.phrase()));
            let (mut term, room) = (Vec::new(), self.width.saturating_sub(self.margin));
            self.printer.with_printed(&line.term, |printed| printed.break_into(room, &mut term));
            Prepared { line, margin: self.margin, term, notes: notes.collect(), definitions: definitions.collect() }
        };
        lines.iter().map(prepared).collect()
    }

    /// The column for notes that takes the fewest rows: further right, more of them stand beside their terms, but
    /// more of them break.
    pub fn best_column(&self, lines: &[&Prepared<'_>]) -> usize {
        let lines = || lines.iter();
        let end = |line: &Prepared<'_>| line.margin + line.term.last().map_or(0, |last| last.width);
        let rows = |column: &usize| -> usize {
            let room = self.room(*column);
            // A broken note is harder to read than one on a row of its own, and does not fill its rows.
            let broken = |note: &Printed| if note.width <= room { 0 } else { (4 * note.width).div_ceil(room) - 2 };
            let cost = |line: &&Prepared<'_>| {
                let moved = line.definitions.iter().filter(|known| known.width > room).count();
                let overlap = if line.notes.is_empty() { 1 } else { 2 };
                overlap * usize::from(end(line) + 2 > *column) + line.notes.iter().map(broken).sum::<usize>() + moved
            };
            lines().map(cost).sum()
        };
        let furthest = self.width.saturating_sub(NARROWEST_NOTES).max(self.width / 2);
        let nearest = self.notes_at.max(self.margin);
        let mut columns: Vec<usize> =
            lines().map(|line| end(line) + 3).filter(|end| (nearest..=furthest).contains(end)).collect();
        // Notes stand clear of the terms, even where none can stand beside one.
        let clear = (self.width / 3).max(nearest);
        columns.push(if self.notes_at > 0 { nearest } else { clear });
        columns
            .retain(|column| *column >= clear || lines().all(|line| line.notes.is_empty() || end(line) + 2 <= *column));
        columns.sort_unstable();
        columns.dedup();
        columns.into_iter().min_by_key(rows).unwrap_or(clear)
    }

    /// A definition that is too wide for the column of notes comes after the lines.
    pub fn write(&self, lines: &[Prepared<'_>], notes_at: usize) -> Vec<Row> {
        let (mut rows, mut foot) = (Vec::with_capacity(2 * lines.len()), Vec::new());
        for Prepared { line, term, notes, definitions, .. } in lines {
            for (index, part) in term.iter().enumerate() {
                let mut row = Row::with_room(self.width);
                if index == 0 {
                    add_arrow(self.printer, line, &mut row);
                }
                row.append(self.margin, part);
                rows.push(row);
            }
            for (index, note) in notes.iter().enumerate() {
                let is_rule = index == 0 && !line.note.0.is_empty();
                let is_beside = is_rule && rows.last().is_some_and(|last| last.width + 2 <= notes_at);
                add_note(self.printer, note, notes_at, self.width, &mut rows, is_beside);
            }
            for known in definitions {
                let (column, rows) =
                    if known.width <= self.room(notes_at) { (notes_at, &mut rows) } else { (0, &mut foot) };
                add_note(self.printer, known, column, self.width, rows, false);
            }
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
        rows.append(&mut foot);
        rows
    }

    /// For a note whose mark is in this column.
    fn room(&self, column: usize) -> usize {
        self.width.saturating_sub(column + if self.printer.ascii { 3 } else { 2 }).max(1)
    }
}

/// The columns that are left for these lines' arrows.
pub fn margin(printer: &Printer<'_>, lines: &[TraceLine]) -> usize {
    let own = lines.iter().filter(|line| line.arrow.is_some()).map(|line| arrow(printer, line).width);
    own.fold(if printer.ascii { 4 } else { 3 }, usize::max)
}

/// The start of a line's first row.
pub fn arrow(printer: &Printer<'_>, line: &TraceLine) -> Row {
    let mut row = Row::default();
    add_arrow(printer, line, &mut row);
    row
}

fn add_arrow(printer: &Printer<'_>, line: &TraceLine, row: &mut Row) {
    match &line.arrow {
        Some(own) => {
            row.place(0, &printer.arrow(own, line.follows_gap));
            row.push(&Span::SPACE);
        }
        None if line.number == 0 => {}
        None => row.push(&printer.span(if line.follows_gap { "→*" } else { "→" }, Style::Prose)),
    }
}
