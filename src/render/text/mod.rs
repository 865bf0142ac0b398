//! Output for the terminal, as rows of styled spans. The command line adds the colours.

pub mod comparison;
pub mod sheet;
pub mod trace;
pub mod tree;

use std::borrow::Borrow;

use super::legend::Definition;
use super::print::{Printed, Printer};
use super::span::{Columns, Line, Measure, Phrase, Span, Style, Tint};
use super::wrap::Page;

/// Sets off whatever is not a term, so that a trace can be read back. `--ascii` spells it `%%`.
pub const NOTE_MARK: &str = "│";

/// One row of the terminal.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub text: String,
    /// Where in the text each new look starts.
    changes: Vec<(usize, Look)>,
    /// The `key` of the last.
    look: u32,
    pub width: usize,
}

/// What decides the colour of some text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Look {
    pub is_rule: bool,
    pub is_alias: bool,
    pub is_redex: bool,
    pub is_produced: bool,
    pub tint: Tint,
}

impl Look {
    fn of(&Span { style, is_redex, is_produced, tint, .. }: &Span) -> Look {
        Look { is_rule: matches!(style, Style::Rule(_)), is_alias: style == Style::Alias, is_redex, is_produced, tint }
    }

    /// Each span's look is compared with the last, which is quickest in one number. A plain one has 0.
    #[inline]
    fn key(self) -> u32 {
        let tint = match self.tint {
            Tint::None => 0,
            Tint::Dropped => 1,
            Tint::Label(label) => 2 + u32::from(label),
        };
        [self.is_rule, self.is_alias, self.is_redex, self.is_produced]
            .into_iter()
            .fold(tint, |all, flag| all << 1 | u32::from(flag))
    }
}

impl Page for Vec<Row> {
    fn start(&mut self, indent: usize, width: usize) {
        let mut row = Row::with_room(width);
        row.pad_to(indent);
        self.push(row);
    }

    #[inline]
    fn add(&mut self, span: &Span, width: usize) {
        if let Some(row) = self.last_mut() {
            row.width += width;
            row.add(span);
        }
    }
}

impl Row {
    pub fn prose(text: impl Into<String>) -> Row {
        let text = text.into();
        Row { width: Columns::of(&text), text, ..Row::default() }
    }

    /// Empty, and likely to hold so many columns without growing.
    fn with_room(columns: usize) -> Row {
        const MOST: usize = 200;
        Row {
            text: String::with_capacity(columns.min(MOST) * 3 / 2),
            changes: Vec::with_capacity(12),
            ..Row::default()
        }
    }

    pub fn at(column: usize, line: &Line) -> Row {
        let mut row = Row::default();
        row.place(column, line);
        row
    }

    pub fn plain(rows: &[Row]) -> String {
        let mut text = String::with_capacity(rows.iter().map(|row| row.text.len() + 1).sum());
        rows.iter().for_each(|row| text.extend([&row.text, "\n"]));
        text
    }

    /// The text in stretches of one look.
    pub fn runs(&self) -> impl Iterator<Item = (&str, Look)> {
        let starts = [(0, Look::default())].into_iter().chain(self.changes.iter().copied());
        let ends = self.changes.iter().map(|change| change.0).chain([self.text.len()]);
        starts.zip(ends).map(|((start, look), end)| (&self.text[start..end], look)).filter(|run| !run.0.is_empty())
    }

    pub fn with(mut self, span: Span) -> Row {
        self.push(&span);
        self
    }

    pub fn push(&mut self, span: &Span) {
        self.width += Columns.width(span);
        self.add(span);
    }

    pub fn pad_to(&mut self, column: usize) {
        const SPACES: &str = "                                                                ";
        while self.width < column {
            let count = SPACES.len().min(column - self.width);
            self.join(&SPACES[..count], Look::default());
            self.width += count;
        }
    }

    /// Fills so many columns with a character that takes one.
    fn repeat(&mut self, character: &str, columns: usize) {
        self.join(&character.repeat(columns), Look::default());
        self.width += columns;
    }

    /// Puts a line at a column, or straight after what is there if that reaches further.
    pub fn place(&mut self, column: usize, line: &Line) {
        self.text.reserve((column + line.width).saturating_sub(self.width) + line.width / 4);
        self.pad_to(column + line.indent);
        self.width += line.width - line.indent;
        line.spans.iter().for_each(|span| self.add(span));
    }

    pub fn append(&mut self, column: usize, other: impl Borrow<Row>) {
        let other = other.borrow();
        if !other.text.is_empty() {
            self.text.reserve(column.saturating_sub(self.width) + other.text.len());
            self.pad_to(column);
            self.width += other.width;
            self.change_to(Look::default());
            self.changes.extend(other.changes.iter().map(|(start, look)| (self.text.len() + start, *look)));
            self.text.push_str(&other.text);
            self.look = other.look;
        }
    }

    #[inline]
    fn add(&mut self, span: &Span) {
        self.change_to(Look::of(span));
        match span.text.as_bytes() {
            // Most spans have one character, which is not worth a call to copy.
            [only @ 0..128] => self.text.push(char::from(*only)),
            _ => self.text.push_str(&span.text),
        }
    }

    fn join(&mut self, text: &str, look: Look) {
        self.change_to(look);
        self.text.push_str(text);
    }

    #[inline]
    fn change_to(&mut self, look: Look) {
        if std::mem::replace(&mut self.look, look.key()) != look.key() {
            self.changes.push((self.text.len(), look));
        }
    }
}

pub fn phrase(printer: &Printer<'_>, phrase: &Phrase, column: usize, width: usize) -> Vec<Row> {
    printer.phrase_lines(phrase, width.saturating_sub(column)).iter().map(|line| Row::at(column, line)).collect()
}

/// A phrase with the note mark at `column` of each of its rows.
pub fn note(printer: &Printer<'_>, phrase: &Phrase, column: usize, width: usize) -> Vec<Row> {
    let mut rows = Vec::new();
    add_note(printer, &printer.printed_phrase(phrase), column, width, &mut rows, false);
    rows
}

/// With `is_beside`, the note starts on the last of the rows.
fn add_note(printer: &Printer<'_>, note: &Printed, column: usize, width: usize, rows: &mut Vec<Row>, is_beside: bool) {
    let mark = printer.span(NOTE_MARK, Style::Prose);
    let text_at = column + Columns.width(&mark) + 1;
    note.break_into(width.saturating_sub(text_at), &mut Noted { rows, mark, column, text_at, is_beside });
}

/// Rows that each have a note's mark before their text.
struct Noted<'a> {
    rows: &'a mut Vec<Row>,
    mark: Span,
    column: usize,
    text_at: usize,
    is_beside: bool,
}

impl Page for Noted<'_> {
    fn start(&mut self, indent: usize, width: usize) {
        let is_beside = std::mem::take(&mut self.is_beside);
        let mut row = self.rows.pop_if(|_| is_beside).unwrap_or_else(|| Row::with_room(self.text_at + width));
        row.pad_to(self.column);
        row.push(&self.mark);
        row.pad_to(self.text_at + indent);
        self.rows.push(row);
    }

    fn add(&mut self, span: &Span, width: usize) {
        self.rows.add(span, width);
    }
}

/// `where` and an equation for each short name.
pub fn legend(printer: &Printer<'_>, definitions: &[Definition], width: usize) -> Vec<Row> {
    let mut rows = Vec::new();
    if !definitions.is_empty() {
        rows.push(Row::prose("where"));
    }
    for definition in definitions {
        rows.extend(printer.lines(&definition.equation(), width.saturating_sub(2)).iter().map(|line| Row::at(2, line)));
    }
    rows
}
