//! Output for the terminal, as rows of styled spans. The command line adds the colours.

pub mod comparison;
pub mod sheet;
pub mod trace;
pub mod tree;

use ecow::EcoString;

use super::legend::Definition;
use super::print::{Printed, Printer};
use super::span::{Columns, Line, Measure, Phrase, Span, Style};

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

    pub fn with(mut self, span: Span) -> Row {
        self.push(span);
        self
    }

    pub fn push(&mut self, span: Span) {
        self.width += Columns.width(&span);
        self.join(&span);
    }

    pub fn pad_to(&mut self, column: usize) {
        self.repeat(" ", column.saturating_sub(self.width));
    }

    /// Fills so many columns with a character that takes one.
    fn repeat(&mut self, character: &str, columns: usize) {
        if columns > 0 {
            self.join(&Span::prose(character.repeat(columns)));
            self.width += columns;
        }
    }

    /// Puts a line at a column, or straight after what is there if that reaches further.
    pub fn place(&mut self, column: usize, line: &Line) {
        self.pad_to(column + line.indent);
        self.width += line.width - line.indent;
        line.spans.iter().for_each(|span| self.join(span));
    }

    pub fn append(&mut self, column: usize, other: Row) {
        if !other.spans.is_empty() {
            self.place(column, &Line { indent: 0, spans: other.spans, width: other.width });
        }
    }

    fn join(&mut self, span: &Span) {
        let looks = |span: &Span| (span.is_redex, span.is_produced, span.tint);
        match (span.style, self.spans.last_mut()) {
            (Style::Rule(_) | Style::Alias, _) => self.spans.push(span.clone()),
            (_, Some(last)) if last.style == Style::Prose && looks(last) == looks(span) => {
                last.text.push_str(&span.text)
            }
            _ => self.spans.push(Span { style: Style::Prose, ..span.clone() }),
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
