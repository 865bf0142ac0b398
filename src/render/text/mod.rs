//! Output for the terminal, as rows of styled spans. The command line adds the colours.

pub mod comparison;
pub mod sheet;
pub mod trace;
pub mod tree;

use ecow::EcoString;
use smallvec::SmallVec;

use super::legend::Definition;
use super::print::{Printed, Printer};
use super::span::{Columns, Line, Measure, Phrase, Span, Style, Tint};

/// Sets off whatever is not a term, so that a trace can be read back. `--ascii` spells it `%%`.
pub const NOTE_MARK: &str = "│";

/// One row of the terminal. Only rule names and short names keep their style; the text between them is joined.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub spans: Vec<Span>,
    pub width: usize,
}

impl Row {
    pub fn prose(text: impl Into<EcoString>) -> Row {
        Row::default().with(Span::prose(text))
    }

    pub fn plain(rows: &[Row]) -> String {
        let mut text = String::with_capacity(rows.iter().map(|row| row.width + 8).sum());
        for row in rows {
            row.spans.iter().for_each(|span| text.push_str(&span.text));
            text.push('\n');
        }
        text
    }

    pub fn with(mut self, span: Span) -> Row {
        self.push(span);
        self
    }

    pub fn push(&mut self, span: Span) {
        self.width += Columns.width(&span);
        self.join(&span, &span.text);
    }

    pub fn pad_to(&mut self, column: usize) {
        const SPACES: &str = "                                                                ";
        while self.width < column {
            let count = SPACES.len().min(column - self.width);
            self.join(&Span::SPACE, &SPACES[..count]);
            self.width += count;
        }
    }

    /// Fills so many columns with a character that takes one.
    fn repeat(&mut self, character: &str, columns: usize) {
        if columns > 0 {
            self.join(&Span::SPACE, &character.repeat(columns));
            self.width += columns;
        }
    }

    /// Puts a line at a column, or straight after what is there if that reaches further.
    pub fn place(&mut self, column: usize, line: &Line) {
        self.pad_to(column + line.indent);
        self.width += line.width - line.indent;
        let mut text = SmallVec::<[u8; 256]>::new();
        for run in line.spans.chunk_by(|a, b| !is_apart(a) && !is_apart(b) && looks(a) == looks(b)) {
            text.clear();
            run.iter().for_each(|span| span.text.bytes().for_each(|byte| text.push(byte)));
            self.join(&run[0], str::from_utf8(&text).unwrap_or_default());
        }
    }

    pub fn append(&mut self, column: usize, other: Row) {
        if !other.spans.is_empty() {
            self.place(column, &Line { indent: 0, spans: other.spans, width: other.width });
        }
    }

    /// Adds text that looks like the span.
    fn join(&mut self, like: &Span, text: &str) {
        match self.spans.last_mut() {
            _ if is_apart(like) => self.spans.push(like.clone()),
            Some(last) if last.style == Style::Prose && looks(last) == looks(like) => last.text.push_str(text),
            _ => self.spans.push(Span { text: text.into(), style: Style::Prose, ..*like }),
        }
    }

    pub fn at(column: usize, line: &Line) -> Row {
        let mut row = Row::default();
        row.place(column, line);
        row
    }
}

fn is_apart(span: &Span) -> bool {
    matches!(span.style, Style::Rule(_) | Style::Alias)
}

fn looks(span: &Span) -> (bool, bool, Tint) {
    (span.is_redex, span.is_produced, span.tint)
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
        row.push(mark.clone());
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
