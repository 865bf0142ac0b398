//! Output for the terminal, as rows of styled spans. The command line adds the colours.

pub mod comparison;
pub mod sheet;
pub mod trace;
pub mod tree;

use super::legend::Definition;
use super::print::{Printed, Printer};
use super::span::{Columns, Line, Measure, Phrase, Span, Style, Tint};

/// Sets off whatever is not a term, so that a trace can be read back. `--ascii` spells it `%%`.
pub const NOTE_MARK: &str = "│";

/// One row of the terminal.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub text: String,
    /// Where in the text each new look starts.
    changes: Vec<(usize, Look)>,
    pub width: usize,
}

/// What decides the colour of some text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Look {
    pub is_rule: bool,
    pub is_alias: bool,
    pub is_redex: bool,
    pub is_produced: bool,
    pub tint: Tint,
}

impl Look {
    const PLAIN: Look = Look { is_rule: false, is_alias: false, is_redex: false, is_produced: false, tint: Tint::None };

    fn of(&Span { style, is_redex, is_produced, tint, .. }: &Span) -> Look {
        Look { is_rule: matches!(style, Style::Rule(_)), is_alias: style == Style::Alias, is_redex, is_produced, tint }
    }
}

impl Row {
    pub fn prose(text: impl Into<String>) -> Row {
        let text = text.into();
        Row { width: Columns::of(&text), text, changes: Vec::new() }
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
        let starts = [(0, Look::PLAIN)].into_iter().chain(self.changes.iter().copied());
        let ends = self.changes.iter().map(|change| change.0).chain([self.text.len()]);
        starts.zip(ends).map(|((start, look), end)| (&self.text[start..end], look)).filter(|run| !run.0.is_empty())
    }

    pub fn with(mut self, span: Span) -> Row {
        self.push(&span);
        self
    }

    pub fn push(&mut self, span: &Span) {
        self.width += Columns.width(span);
        self.join(&span.text, Look::of(span));
    }

    pub fn pad_to(&mut self, column: usize) {
        const SPACES: &str = "                                                                ";
        while self.width < column {
            let count = SPACES.len().min(column - self.width);
            self.join(&SPACES[..count], Look::PLAIN);
            self.width += count;
        }
    }

    /// Fills so many columns with a character that takes one.
    fn repeat(&mut self, character: &str, columns: usize) {
        self.join(&character.repeat(columns), Look::PLAIN);
        self.width += columns;
    }

    /// Puts a line at a column, or straight after what is there if that reaches further.
    pub fn place(&mut self, column: usize, line: &Line) {
        self.text.reserve((column + line.width).saturating_sub(self.width) + line.width / 4);
        self.pad_to(column + line.indent);
        self.width += line.width - line.indent;
        let mut last = None;
        for span in &line.spans {
            let look = Look::of(span);
            if last.replace(look) != Some(look) {
                self.change_to(look);
            }
            match span.text.as_bytes() {
                // Most spans have one character, which is not worth a call to copy.
                [only @ 0..128] => self.text.push(char::from(*only)),
                _ => self.text.push_str(&span.text),
            }
        }
    }

    pub fn append(&mut self, column: usize, other: Row) {
        if !other.text.is_empty() {
            self.pad_to(column);
            self.width += other.width;
            other.runs().for_each(|(text, look)| self.join(text, look));
        }
    }

    fn join(&mut self, text: &str, look: Look) {
        self.change_to(look);
        self.text.push_str(text);
    }

    fn change_to(&mut self, look: Look) {
        if self.changes.last().map_or(Look::PLAIN, |last| last.1) != look {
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
    for (index, line) in note.lines(width.saturating_sub(text_at)).iter().enumerate() {
        let mut row = rows.pop_if(|_| is_beside && index == 0).unwrap_or_default();
        row.pad_to(column);
        row.push(&mark);
        row.place(text_at, line);
        rows.push(row);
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
