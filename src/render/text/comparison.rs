//! Runs in columns, and a table that sums them up.

use super::{Row, legend, note, phrase};
use crate::engine::Ending;
use crate::render::print::Printer;
use crate::render::span::{Columns, Phrase, Span, Style};
use crate::render::view::comparison::{Column, Comparison};

const GUTTER: usize = 3;
/// Below this width the runs are shown in several groups.
const NARROWEST: usize = 22;
/// In a wide terminal, rule names stay near their terms.
const FURTHEST_LABEL: usize = 44;

pub fn comparison(comparison: &Comparison<'_>, width: usize, ascii: bool) -> Vec<Row> {
    let longest = comparison.runs.iter().map(|run| run.steps).max().unwrap_or(0);
    let margin = longest.to_string().len() + 2;
    let abreast = ((width.saturating_sub(margin) + GUTTER) / (NARROWEST + GUTTER)).max(1);
    let abreast = comparison.runs.len().div_ceil(comparison.runs.len().div_ceil(abreast).max(1)).max(1);
    let mut rows = Vec::new();
    for runs in comparison.runs.chunks(abreast) {
        let printers = runs.iter().map(|run| Printer::new(run.language, &Columns, ascii)).collect();
        let table = Table { runs, printers, width };
        rows.extend((!rows.is_empty()).then(Row::default));
        rows.extend(table.steps(margin, comparison.first_difference));
        rows.push(Row::default());
        rows.extend(table.summary(comparison));
    }
    rows
}

struct Table<'a> {
    runs: &'a [Column<'a>],
    printers: Vec<Printer<'a>>,
    width: usize,
}

impl Table<'_> {
    fn steps(&self, margin: usize, first_difference: Option<u64>) -> Vec<Row> {
        let mut rows = self.heading(margin);
        let name_width = |printer: &Printer<'_>, run: &Column<'_>| {
            run.counts.iter().map(|count| Row::default().with(printer.rule_name(count.0)).width).max().unwrap_or(0)
        };
        let longest_name =
            self.printers.iter().zip(self.runs).map(|(printer, run)| name_width(printer, run)).max().unwrap_or(0);
        for index in 0..=self.runs.iter().map(|run| run.trace.lines.len()).max().unwrap_or(0) {
            if first_difference == Some(index as u64) {
                let (rule, text) = (self.printers[0].spelt("─"), " the runs part here ");
                let rest = self.width.saturating_sub(margin + text.len() + 2).min(58);
                let mut row = Row::default();
                row.append(
                    margin,
                    Row::default().with(Span::new(rule.repeat(2) + text + &rule.repeat(rest), Style::Alias)),
                );
                rows.push(row);
            }
            let has_term = self.runs.iter().any(|run| index < run.trace.lines.len());
            let number = if has_term { format!("{index:>0$}", margin - 2) } else { String::new() };
            rows.extend(self.across(Row::prose(number), margin, |printer, run, width| {
                step(printer, run, index, width, width.saturating_sub(longest_name + 3).min(FURTHEST_LABEL))
            }));
        }
        rows
    }

    fn summary(&self, comparison: &Comparison<'_>) -> Vec<Row> {
        let rules = comparison.rules();
        let names: Vec<Span> = rules
            .iter()
            .map(|(language, rule)| Printer::new(language, &Columns, self.printers[0].ascii).rule_name(*rule))
            .collect();
        let margin =
            names.iter().map(|name| Row::default().with(name.clone()).width).fold("result".len(), usize::max) + 2;
        let mut rows = self.heading(margin);
        rows.extend(self.across(Row::prose("result"), margin, |printer, run, width| match &run.ending {
            Ending::Value(value) if value.size() < 200 => {
                phrase(printer, &Phrase::default().term(value.clone()), 0, width)
            }
            ending => vec![Row::prose(ending.outcome())],
        }));
        rows.extend(self.across(Row::prose("steps"), margin, |_, run, _| vec![Row::prose(run.steps.to_string())]));
        for ((language, rule), name) in rules.iter().zip(names) {
            let count = |_: &Printer<'_>, run: &Column<'_>, _| {
                vec![Row::prose(run.count_of(&language.rule(*rule).name).to_string())]
            };
            rows.extend(self.across(Row::default().with(name), margin, count));
        }
        for (printer, run) in self.printers.iter().zip(self.runs) {
            let lines = run.trace.lines.iter().flat_map(|line| &line.definitions);
            let definitions: Vec<_> = lines.chain(&run.trace.definitions).cloned().collect();
            let mut legend = legend(printer, &definitions, self.width);
            if let Some(heading) = legend.first_mut() {
                *heading = Row::prose(format!("With {}:", run.title()));
                rows.push(Row::default());
            }
            rows.extend(legend);
        }
        rows
    }

    fn heading(&self, margin: usize) -> Vec<Row> {
        self.across(Row::default(), margin, |printer, run, width| {
            let mut rows = phrase(printer, &Phrase::new(run.title()), 0, width);
            rows.push(Row::prose(printer.spelt(&"─".repeat(rows.iter().map(|row| row.width).max().unwrap_or(0)))));
            rows
        })
    }

    /// One row of the table, which may take several of the terminal.
    fn across(
        &self,
        first: Row,
        margin: usize,
        cell: impl Fn(&Printer<'_>, &Column<'_>, usize) -> Vec<Row>,
    ) -> Vec<Row> {
        let pitch = (self.width.saturating_sub(margin) + GUTTER) / self.runs.len();
        let mut rows = vec![first];
        for (index, (printer, run)) in self.printers.iter().zip(self.runs).enumerate() {
            for (level, part) in cell(printer, run, pitch.saturating_sub(GUTTER)).into_iter().enumerate() {
                rows.resize_with(rows.len().max(level + 1), Row::default);
                rows[level].append(margin + index * pitch, part);
            }
        }
        rows
    }
}

/// A run's cell for one step: its term and rule, or after its last step its verdict.
fn step(printer: &Printer<'_>, run: &Column<'_>, index: usize, width: usize, labels_at: usize) -> Vec<Row> {
    let Some(line) = run.trace.lines.get(index) else {
        let sentences = run.trace.verdict.sentences.iter().filter(|_| index == run.trace.lines.len());
        return sentences.flat_map(|sentence| note(printer, sentence, 0, width)).collect();
    };
    let mut rows: Vec<Row> = printer.lines(&line.term, width).iter().map(|part| Row::at(0, part)).collect();
    if let Some(rule) = line.rule {
        let label = Row::prose(printer.spelt(super::NOTE_MARK) + " ").with(printer.rule_name(rule));
        rows.extend(rows.last().is_some_and(|last| last.width + 2 + label.width > width).then(Row::default));
        if let Some(last) = rows.last_mut() {
            last.append(labels_at.min(width.saturating_sub(label.width)).max(last.width + 2), label);
        }
    }
    rows.extend(line.store.iter().take(2).flat_map(|change| note(printer, change, 2, width)));
    rows
}
