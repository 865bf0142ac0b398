//! A rule sheet in the terminal.

use super::{Row, phrase, tree};
use crate::render::print::Printer;
use crate::render::span::{Phrase, Span, Style};
use crate::render::view::sheet::{GrammarRow, Sheet};

const GAP: usize = 4;

pub fn sheet(printer: &Printer<'_>, sheet: &Sheet, width: usize) -> Vec<Row> {
    let mut rows = phrase(printer, &Phrase::new(&sheet.title), 0, width);
    rows.extend(heading(printer, "Grammar", None, width));
    let margin = sheet.grammar.iter().map(|row| printer.line(&row.name).width).max().unwrap_or(0) + 3;
    rows.extend(sheet.grammar.iter().flat_map(|row| grammar_row(printer, row, margin, width)));
    for section in &sheet.sections {
        rows.extend(heading(printer, &section.title, Some(&section.form), width));
        let drawn = section.rules.iter().map(|rule| tree::drawn(printer, rule, width.saturating_sub(2)));
        rows.extend(flowed(drawn.collect(), width));
        for note in &section.notes {
            rows.push(Row::default());
            rows.extend(phrase(printer, note, 2, width));
        }
    }
    if !sheet.equations.is_empty() {
        rows.extend(heading(printer, "Functions", None, width));
        rows.extend(sheet.equations.iter().flat_map(|equation| phrase(printer, equation, 2, width)));
    }
    rows
}

fn heading(printer: &Printer<'_>, title: &str, form: Option<&crate::term::Term>, width: usize) -> Vec<Row> {
    let text = form.map_or_else(|| Phrase::new(title), |form| Phrase::new(format!("{title}: ")).term(form.clone()));
    [vec![Row::default()], phrase(printer, &text, 0, width), vec![Row::default()]].concat()
}

fn grammar_row(printer: &Printer<'_>, row: &GrammarRow, margin: usize, width: usize) -> Vec<Row> {
    let mut rows = vec![Row::at(2, &printer.line(&row.name))];
    rows[0].append(margin, Row::prose("::="));
    for (index, alternative) in row.alternatives.iter().enumerate() {
        let lines = printer.lines(alternative, width.saturating_sub(margin + 4));
        let fits = |last: &Row| lines.len() == 1 && last.width + 3 + lines[0].width <= width;
        if index > 0 {
            rows.extend(rows.last().is_some_and(|last| !fits(last)).then(Row::default));
            let last = rows.len() - 1;
            let column = (rows[last].width + 1).max(margin + 2);
            rows[last].append(column, Row::default().with(Span::new("|", Style::Prose)));
        }
        let last = rows.len() - 1;
        let column = rows[last].width + 1;
        rows[last].place(column, &lines[0]);
        rows.extend(lines[1..].iter().map(|line| Row::at(column, line)));
    }
    if let Some((last, description)) = rows.last_mut().zip(row.description.as_ref()) {
        let description = Row::prose(printer.spelt(&format!("({description})")));
        if last.width + 2 + description.width <= width {
            last.append(width.min(80).saturating_sub(description.width).max(last.width + 2), description);
        }
    }
    rows
}

/// Blocks side by side as far as they fit, with their last rows level.
fn flowed(blocks: Vec<Vec<Row>>, width: usize) -> Vec<Row> {
    let (mut rows, mut band, mut column): (Vec<Row>, Vec<Row>, usize) = (Vec::new(), Vec::new(), 2);
    for block in blocks {
        let block_width = block.iter().map(|row| row.width).max().unwrap_or(0);
        if column + block_width > width && !band.is_empty() {
            rows.extend(band.drain(..).rev());
            rows.push(Row::default());
            column = 2;
        }
        band.resize_with(band.len().max(block.len()), Row::default);
        band.iter_mut().zip(block.into_iter().rev()).for_each(|(row, part)| row.append(column, part));
        column += block_width + GAP;
    }
    rows.extend(band.into_iter().rev());
    rows
}
