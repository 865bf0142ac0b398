//! A comparison in the terminal: the runs in columns if they fit and else one after another, and their summary.

use super::trace::{TraceWriter, arrow, margin};
use super::{NOTE_MARK, Row, note, phrase};
use crate::render::layout::columns::{self, Cells, Lane, Spacing};
use crate::render::print::Printer;
use crate::render::span::{Columns, Phrase, Style, widest};
use crate::render::view::story::{Passage, Story};
use crate::render::view::summary::Summary;

const GAP: usize = 3;
/// After more rows of steps than this, the start has left the screen, and the summary stands at both ends.
const SCREENFUL: usize = 40;

pub fn comparison(story: &Story<'_>, width: usize, ascii: bool) -> Vec<Row> {
    let printers: Vec<Printer<'_>> =
        story.apart.iter().map(|run| Printer::new(run.language, &Columns, ascii)).collect();
    let runs: Vec<_> = story.apart.iter().zip(&printers).collect();
    let before_rule = Row::prose(Printer::new(story.shared.language, &Columns, ascii).spelt(NOTE_MARK)).width + 2;
    let arrow = runs.iter().map(|(run, printer)| margin(printer, &run.trace.lines)).max().unwrap_or(0);
    let spacing = Spacing { arrow, before_rule, between_runs: 2, asides_span: true };
    let mut blocks = match columns::lanes(&runs, spacing, width) {
        Some(lanes) => {
            let whole = |passage| in_turn(&[passage], width, ascii);
            let columns = vec![abreast(&runs, &lanes, spacing, width)];
            [whole(&story.shared), columns, story.reunited.iter().flat_map(whole).collect()].concat()
        }
        None => in_turn(&Vec::from_iter(story.passages()), width, ascii),
    };
    let summary = summary(&story.summary, width, ascii);
    if blocks.iter().map(Vec::len).sum::<usize>() > SCREENFUL {
        blocks.splice(..0, summary.clone());
    }
    blocks.extend(summary);
    blocks.retain(|block| !block.is_empty());
    blocks.join(&Row::default())
}

/// Each at full width, with the notes of all in one column.
fn in_turn(passages: &[&Passage<'_>], width: usize, ascii: bool) -> Vec<Vec<Row>> {
    let printers: Vec<Printer<'_>> = passages.iter().map(|run| Printer::new(run.language, &Columns, ascii)).collect();
    let mut writers: Vec<TraceWriter<'_>> = printers.iter().map(|printer| TraceWriter::new(printer, width)).collect();
    let prepared: Vec<_> =
        writers.iter_mut().zip(passages).map(|(writer, run)| writer.prepare(&run.trace.lines)).collect();
    let notes_at = writers.first().map_or(0, |first| first.best_column(&Vec::from_iter(prepared.iter().flatten())));
    let mut blocks = Vec::new();
    for (((passage, printer), writer), lines) in passages.iter().zip(&printers).zip(&mut writers).zip(&prepared) {
        let ending = writer.ending(&passage.trace.verdict, &passage.trace.definitions);
        blocks.push([title(printer, passage, width), writer.write(lines, notes_at), ending].concat());
    }
    blocks
}

fn abreast(runs: &[(&Passage<'_>, &Printer<'_>)], lanes: &[Lane], spacing: Spacing, width: usize) -> Vec<Row> {
    let needed = lanes.iter().map(|lane| spacing.arrow + lane.whole + spacing.between_runs).sum::<usize>();
    let gap = spacing.between_runs + ((width + spacing.between_runs - needed) / runs.len()).min(GAP);
    let mut rows = Vec::new();
    let mut across = |cell: &dyn Fn(&Passage<'_>, &Printer<'_>, Lane) -> Vec<Row>| {
        let (top, mut column) = (rows.len(), 0);
        for ((passage, printer), lane) in runs.iter().zip(lanes) {
            put(&mut rows, top, column, cell(passage, printer, *lane));
            column += spacing.arrow + lane.whole + gap;
        }
    };
    across(&|passage, printer, lane| title(printer, passage, spacing.arrow + lane.whole));
    for index in 0..runs.iter().map(|run| run.0.trace.lines.len().max(1)).max().unwrap_or(0) {
        across(&|passage, printer, lane| {
            let mut rows = Vec::new();
            if let Some(line) = passage.trace.lines.get(index) {
                let mut row = arrow(printer, line);
                row.place(spacing.arrow, &printer.line(&line.term));
                let rule = note(printer, &lane.note(line), 0, usize::MAX).into_iter().filter(|_| line.rule.is_some());
                rule.for_each(|rule| row.append(spacing.arrow + lane.terms + 1, rule));
                rows.push(row);
                rows.extend(
                    line.all_asides()
                        .flat_map(|aside| phrase(printer, &aside, spacing.arrow, spacing.arrow + lane.asides)),
                );
            }
            let closing = passage.trace.closing().filter(|_| index + 1 == passage.trace.lines.len().max(1));
            rows.extend(closing.flat_map(|sentence| note(printer, &sentence, 0, spacing.arrow + lane.whole)));
            rows
        });
    }
    rows
}

fn title(printer: &Printer<'_>, passage: &Passage<'_>, width: usize) -> Vec<Row> {
    if passage.title.is_empty() {
        return Vec::new();
    }
    let mut rows = phrase(printer, &Phrase::new(&passage.title), 0, width);
    rows.push(underline(printer, rows.iter().map(|row| row.width).max().unwrap_or(0)));
    rows
}

fn summary(summary: &Summary<'_>, width: usize, ascii: bool) -> Vec<Vec<Row>> {
    let printer = Printer::new(summary.languages[0], &Columns, ascii);
    let table = |grid: columns::Grid| {
        let all = || grid.heading.iter().chain(&grid.facts);
        let count = all().map(Vec::len).max().unwrap_or(0);
        let widths: Vec<usize> =
            (0..count).map(|at| all().map(|cells| widest(&cells[at])).max().unwrap_or(0)).collect();
        let row = |cells: &Cells| {
            let (mut rows, mut column) = (Vec::new(), 0);
            for (cell, width) in cells.iter().zip(&widths) {
                put(&mut rows, 0, column, cell.iter().map(|line| Row::at(0, line)).collect());
                column += width + GAP;
            }
            rows
        };
        let bar = underline(&printer, widths.iter().sum::<usize>() + GAP * count.saturating_sub(1));
        grid.heading.iter().flat_map(row).chain([bar]).chain(grid.facts.iter().flat_map(row)).collect()
    };
    columns::grids(summary, &Columns, ascii, GAP, width).into_iter().map(table).collect()
}

fn underline(printer: &Printer<'_>, width: usize) -> Row {
    Row::default().with(printer.span(&"─".repeat(width), Style::Prose))
}

/// Adds a cell at a column of the rows from `top` on.
fn put(rows: &mut Vec<Row>, top: usize, column: usize, cell: Vec<Row>) {
    rows.resize_with(rows.len().max(top + cell.len()), Row::default);
    rows[top..].iter_mut().zip(cell).for_each(|(row, part)| row.append(column, part));
}
