//! Runs in the columns of a table, and a second table that sums them up.

use super::{Composer, Setter, indented};
use crate::engine::Ending;
use crate::language::{Language, RuleId};
use crate::render::legend::Definition;
use crate::render::span::{Formula, Line, Phrase, Span, Style, widest};
use crate::render::typeset::metrics::EM;
use crate::render::typeset::page::{Column, GUTTER, Role, Row, Table, rows};
use crate::render::view::comparison::{self as view, Comparison};

/// Below this width the runs are shown in several groups.
const NARROWEST: usize = 13 * EM;
const PARTING: &str = "▷";

/// A run and the setter of its language.
type Run<'a> = (&'a view::Column<'a>, Setter<'a>);

impl<'a> Composer<'a> {
    pub(super) fn comparison(&mut self, comparison: &'a Comparison<'a>) {
        let runs: Vec<Run<'a>> = comparison.runs.iter().map(|run| (run, self.setter(run.language))).collect();
        let longest = comparison.runs.iter().map(|run| run.trace.lines.len()).max().unwrap_or(0);
        let margin = self.step_number(longest, true).width;
        let most = (self.width.saturating_sub(margin) / (NARROWEST + GUTTER)).max(1);
        let abreast = runs.len().div_ceil(runs.len().div_ceil(most).max(1)).max(1);
        for group in runs.chunks(abreast) {
            self.breaks += longest;
            self.steps(group, margin, comparison.first_difference);
            let parting = |step| Phrase::new(format!("{PARTING} the runs part at step {step}"));
            self.sentences(&group[0].1, &Vec::from_iter(comparison.first_difference.map(parting)));
            self.summary(group, comparison);
        }
        self.legends(&runs);
    }

    /// One for each run, unless they are all the same.
    fn legends(&mut self, runs: &[Run<'_>]) {
        let spelt = |(run, setter): &Run<'_>| -> Vec<String> {
            definitions(run).iter().map(|known| setter.0.text(&known.equation())).collect()
        };
        match runs {
            [first, others @ ..] if others.iter().all(|other| spelt(other) == spelt(first)) => {
                self.legend(&first.1, "where", &definitions(first.0))
            }
            _ => {
                for (run, setter) in runs {
                    self.legend(setter, &format!("with {}:", run.title()), &definitions(run));
                }
            }
        }
    }

    fn steps(&mut self, runs: &[Run<'_>], margin: usize, first_difference: Option<u64>) {
        let width = self.cell_width(runs, margin);
        let longest = runs.iter().map(|(run, _)| run.trace.lines.len()).max().unwrap_or(0);
        let entry = |index: usize| {
            let number = (index < longest).then(|| self.step_number(index, first_difference == Some(index as u64)));
            across(number, runs, |run| self.cell(run, index, width))
        };
        let entries: Vec<Vec<Row>> = (0..=longest).map(entry).collect();
        self.breaks += entries.iter().map(|rows| rows.len().saturating_sub(1)).sum::<usize>();
        self.table(Table { role: Role::Steps, ..titled(Column::right(0), runs, width, entries) });
    }

    /// A run's term and rule, or after its last step its verdict.
    fn cell(&self, (run, setter): &Run<'_>, index: usize, width: usize) -> Vec<Line> {
        let Some(line) = run.trace.lines.get(index) else {
            let sentences = run.trace.verdict.sentences.iter().filter(|_| index == run.trace.lines.len());
            return sentences.flat_map(|sentence| setter.phrase(sentence, width)).collect();
        };
        let mut lines = setter.term(&line.term, width);
        if let Some(label) =
            line.rule.and_then(|rule| setter.0.phrase_lines(&Phrase::new("by ").rule(rule), self.width).pop())
        {
            let space = self.line(Span { formula: Some(Formula::latex(r"\quad")), ..Span::new(" ", Style::Space) });
            match lines.last_mut().filter(|last| last.width + space.width + label.width <= width) {
                Some(last) => {
                    last.width += space.width + label.width;
                    last.spans.extend(space.spans.into_iter().chain(label.spans));
                }
                None => lines.extend(indented(vec![label], EM)),
            }
        }
        let changes = line.store.iter().take(2).map(|change| setter.phrase(change, width.saturating_sub(EM)));
        lines.extend(changes.flat_map(|change| indented(change, EM)));
        lines
    }

    fn summary(&mut self, runs: &[Run<'_>], comparison: &'a Comparison<'a>) {
        let mut rules = comparison.rules();
        rules.retain(|(language, rule)| runs.iter().any(|(run, _)| run.count_of(&language.rule(*rule).name) > 0));
        let [result, steps] = ["result", "steps"].map(|word| self.line(Span::prose(word)));
        // A rule that each strategy typesets in its own way, as βᵥ and β, goes by its plain name.
        let name = |(language, id): &(&'a Language, RuleId)| {
            let (rule, name) = (language.rule(*id), self.setter(language).0.rule_name(*id));
            let mut used = runs.iter().flat_map(|(run, _)| run.counts.iter().map(|count| run.language.rule(count.0)));
            let varies = used.any(|other| other.name == rule.name && other.latex != rule.latex);
            self.line(if varies { Span { formula: None, ..name } } else { name })
        };
        let names: Vec<Line> = rules.iter().map(name).collect();
        let width = self.cell_width(runs, widest(&names).max(result.width));
        let count = |count: u64| vec![self.line(Span::new(count.to_string(), Style::Number))];
        let mut entries = vec![
            across(Some(result), runs, |(run, setter)| match &run.ending {
                Ending::Value(value) if value.size() < 200 => setter.term(value, width),
                ending => vec![self.line(Span::prose(ending.outcome()))],
            }),
            across(Some(steps), runs, |(run, _)| count(run.steps)),
        ];
        for ((language, rule), name) in rules.iter().zip(names) {
            entries.push(across(Some(name), runs, |(run, _)| count(run.count_of(&language.rule(*rule).name))));
        }
        self.table(titled(Column::left(0), runs, width, entries));
    }

    fn cell_width(&self, runs: &[Run<'_>], margin: usize) -> usize {
        (self.width.saturating_sub(margin) / runs.len()).saturating_sub(GUTTER)
    }

    fn step_number(&self, number: usize, is_parting: bool) -> Line {
        let mark = [Span::new(PARTING, Style::Symbol), Span::new(" ", Style::Space)].into_iter().filter(|_| is_parting);
        let spans: Vec<Span> = mark.chain([Span::new(number.to_string(), Style::Number)]).collect();
        Line { indent: 0, width: spans.iter().map(|span| self.line(span.clone()).width).sum(), spans }
    }
}

fn definitions<'a>(run: &'a view::Column<'_>) -> Vec<&'a Definition> {
    run.trace.lines.iter().flat_map(|line| &line.definitions).chain(&run.trace.definitions).collect()
}

fn titled(first: Column, runs: &[Run<'_>], width: usize, entries: Vec<Vec<Row>>) -> Table {
    let columns: Vec<Column> = [first].into_iter().chain(runs.iter().map(|_| Column::left(GUTTER))).collect();
    let head = across(None, runs, |(run, setter)| setter.phrase(&Phrase::new(run.title()), width));
    Table { head, ..Table::new(&columns, entries) }
}

fn across(first: Option<Line>, runs: &[Run<'_>], cell: impl Fn(&Run<'_>) -> Vec<Line>) -> Vec<Row> {
    rows([Vec::from_iter(first)].into_iter().chain(runs.iter().map(cell)).collect())
}
