//! A comparison on a page: the runs in the columns of a table if they fit and else one after another, and their summary.

use super::trace::SHORT_ARROW;
use super::{Composer, Setter};
use crate::render::layout::columns::{self, Lane, Spacing};
use crate::render::span::{Line, Phrase};
use crate::render::typeset::metrics::EM;
use crate::render::typeset::page::{Column, GUTTER, Role, Row, Table, rows};
use crate::render::view::story::{Passage, Story};
use crate::render::view::summary::Summary;

/// A run's arrow, term and rule.
type Cells = [Vec<Line>; 3];

/// Tighter than in a trace, so that three short runs fit on a slide.
const AFTER_ARROW: usize = EM / 3;
const BEFORE_RULE: usize = 2 * EM / 3;
const BETWEEN_RUNS: usize = 5 * EM / 4;
/// With more lines than this the steps may take pages, and the summary comes before them.
const MOST_LINES_BEFORE_SUMMARY: usize = 16;

impl<'a> Composer<'a> {
    pub(super) fn comparison(&mut self, story: &'a Story<'a>) {
        let setters: Vec<Setter<'_>> = story.apart.iter().map(|run| self.setter(run.language)).collect();
        let runs: Vec<_> = story.apart.iter().zip(setters.iter().map(|setter| &setter.0)).collect();
        let lines = setters.iter().zip(&story.apart);
        let lines = lines.flat_map(|(setter, run)| run.trace.lines.iter().map(move |line| (setter, line)));
        let arrow = self.arrow_width(SHORT_ARROW, &Vec::from_iter(lines)) + AFTER_ARROW;
        let spacing = Spacing { arrow, before_rule: BEFORE_RULE, between_runs: BETWEEN_RUNS, asides_span: false };
        let lanes = columns::lanes(&runs, spacing, self.width);
        let lengths = story.apart.iter().map(|run| run.trace.lines.len());
        let apart: usize = if lanes.is_some() { lengths.max().unwrap_or(0) } else { lengths.sum() };
        let length =
            story.shared.trace.lines.len() + apart + story.reunited.as_ref().map_or(0, |end| end.trace.lines.len());
        self.breaks += length;
        if length > MOST_LINES_BEFORE_SUMMARY {
            self.summary(&story.summary);
        }
        if let Some(lanes) = lanes {
            self.in_turn([&story.shared]);
            self.abreast(&story.apart, &setters, &lanes);
            self.in_turn(&story.reunited);
        } else {
            self.in_turn(story.passages());
        }
        if length <= MOST_LINES_BEFORE_SUMMARY {
            self.summary(&story.summary);
        }
    }

    fn in_turn(&mut self, passages: impl IntoIterator<Item = &'a Passage<'a>>) {
        self.traces(&Vec::from_iter(passages.into_iter().map(|run| (run.language, &run.trace, run.title.as_str()))));
    }

    /// Each run has a column of arrows, one of terms and one of rules.
    fn abreast(&mut self, runs: &[Passage<'_>], setters: &[Setter<'_>], lanes: &[Lane]) {
        let across = |cells: &dyn Fn(&Passage<'_>, &Setter<'_>, &Lane) -> Cells| -> Vec<Row> {
            let each = runs.iter().zip(setters).zip(lanes);
            rows(each.flat_map(|((run, setter), lane)| cells(run, setter, lane)).collect())
        };
        let head =
            across(&|run, setter, lane| [Vec::new(), setter.phrase(&Phrase::new(&run.title), lane.asides), Vec::new()]);
        let entry = |index: usize| {
            across(&|run, setter, lane| {
                let line = run.trace.lines.get(index);
                let closing = run.trace.closing().filter(|_| index + 1 == run.trace.lines.len().max(1));
                let under = line.into_iter().flat_map(|line| line.all_asides()).chain(closing);
                let term = line.into_iter().flat_map(|line| setter.term(&line.term, lane.asides));
                [
                    line.and_then(|line| self.arrow(SHORT_ARROW, setter, line)).into_iter().collect(),
                    term.chain(under.flat_map(|aside| setter.phrase(&aside, lane.asides))).collect(),
                    line.map(|line| setter.phrase(&lane.note(line), self.width)).unwrap_or_default(),
                ]
            })
        };
        let entries = (0..runs.iter().map(|run| run.trace.lines.len().max(1)).max().unwrap_or(0)).map(entry).collect();
        let gaps = (0..runs.len()).flat_map(|run| [if run == 0 { 0 } else { BETWEEN_RUNS }, AFTER_ARROW, BEFORE_RULE]);
        let columns: Vec<Column> = gaps.map(Column::left).collect();
        self.table(Table { role: Role::Steps, head, ..Table::new(&columns, entries) });
    }

    fn summary(&mut self, summary: &Summary<'_>) {
        for grid in columns::grids(summary, self.metrics, false, GUTTER, self.width) {
            let count = grid.facts.first().map_or(0, Vec::len);
            let columns: Vec<Column> = (0..count).map(|at| Column::left(if at == 0 { 0 } else { GUTTER })).collect();
            let head = grid.heading.into_iter().flat_map(rows).collect();
            self.table(Table { head, ..Table::new(&columns, grid.facts.into_iter().map(rows).collect()) });
        }
    }
}
