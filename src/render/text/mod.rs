//! Output for the terminal, as rows of styled spans. The command line adds the colours.

pub mod comparison;
pub mod sheet;
pub mod trace;
pub mod tree;

use unicode_width::UnicodeWidthStr;

use super::legend::Definition;
use super::print::Printer;
use super::span::{Line, Phrase, Span, Style};

/// Sets off whatever is not a term, so that a trace can be read back. `--ascii` spells it `%%`.
pub const NOTE_MARK: &str = "│";

/// One row of the terminal.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub spans: Vec<Span>,
    pub width: usize,
}

impl Row {
    pub fn prose(text: impl Into<String>) -> Row {
        Row::default().with(Span::prose(text))
    }

    pub fn with(mut self, span: Span) -> Row {
        self.push(span);
        self
    }

    pub fn push(&mut self, span: Span) {
        self.width += span.text.width();
        self.spans.push(span);
    }

    pub fn pad_to(&mut self, column: usize) {
        if column > self.width {
            self.push(Span::new(" ".repeat(column - self.width), Style::Space));
        }
    }

    /// Puts a line at a column, or straight after what is there if that reaches further.
    pub fn place(&mut self, column: usize, line: &Line) {
        self.pad_to(column + line.indent);
        line.spans.iter().for_each(|span| self.push(span.clone()));
    }

    pub fn append(&mut self, column: usize, other: Row) {
        if !other.spans.is_empty() {
            self.pad_to(column);
            other.spans.into_iter().for_each(|span| self.push(span));
        }
    }

    pub fn at(column: usize, line: &Line) -> Row {
        let mut row = Row::default();
        row.place(column, line);
        row
    }
}

pub fn phrase(printer: &Printer<'_>, phrase: &Phrase, column: usize, width: usize) -> Vec<Row> {
    printer.phrase_lines(phrase, width.saturating_sub(column)).iter().map(|line| Row::at(column, line)).collect()
}

/// A phrase with the note mark at `column` of each of its rows.
pub fn note(printer: &Printer<'_>, phrase: &Phrase, column: usize, width: usize) -> Vec<Row> {
    let mark = printer.spelt(NOTE_MARK);
    let text_at = column + mark.width() + 1;
    let row = |line: &Line| {
        let mut row = Row::default();
        row.pad_to(column);
        row.push(Span::prose(mark.clone()));
        row.place(text_at, line);
        row
    };
    printer.phrase_lines(phrase, width.saturating_sub(text_at)).iter().map(row).collect()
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
