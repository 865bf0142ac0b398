//! The widths of a comparison's columns, under any measure.

use std::ops::Range;

use crate::render::print::Printer;
use crate::render::span::{Line, Measure, Phrase, Span};
use crate::render::view::story::Passage;
use crate::render::view::summary::{Fact, Summary};
use crate::render::view::trace::TraceLine;

/// What a format puts around a run's terms and rule names.
#[derive(Clone, Copy)]
pub struct Spacing {
    pub arrow: usize,
    pub before_rule: usize,
    pub between_runs: usize,
    /// What stands under a term may reach under its rule too.
    pub asides_span: bool,
}

/// The widths of a run that stands beside others, without its arrows.
#[derive(Clone, Copy)]
pub struct Lane {
    pub terms: usize,
    /// Of the title, and what stands under a term.
    pub asides: usize,
    pub whole: usize,
    /// There is room for no more of a note than its rule.
    is_tight: bool,
}

impl Lane {
    pub fn note(&self, line: &TraceLine) -> Phrase {
        note(line, self.is_tight)
    }
}

fn note(line: &TraceLine, is_tight: bool) -> Phrase {
    Phrase(line.note.0.iter().take(if is_tight { 1 } else { usize::MAX }).cloned().collect())
}

/// `None` unless every term fits on a line beside its rule, so that the runs are better shown one after another.
pub fn lanes(runs: &[(&Passage<'_>, &Printer<'_>)], spacing: Spacing, width: usize) -> Option<Vec<Lane>> {
    [false, true].into_iter().find_map(|is_tight| fitted(runs, spacing, width, is_tight))
}

fn fitted(runs: &[(&Passage<'_>, &Printer<'_>)], spacing: Spacing, width: usize, is_tight: bool) -> Option<Vec<Lane>> {
    let mut room = width.checked_sub(runs.len() * spacing.arrow + runs.len().checked_sub(1)? * spacing.between_runs)?;
    let (mut lanes, mut wanted) = (Vec::new(), Vec::new());
    for (passage, printer) in runs {
        let (lines, letter) = (&passage.trace.lines, letter(printer.measure));
        let length = |phrase: &Phrase| printer.printed_phrase(phrase).width;
        let terms = lines.iter().map(|line| printer.with_printed(&line.term, |printed| printed.width));
        let terms = terms
            .map(|width| Some(width).filter(|width| *width <= room))
            .try_fold(0, |most, own| Some(own?.max(most)))?;
        let rules = spacing.before_rule + lines.iter().map(|line| length(&note(line, is_tight))).max().unwrap_or(0);
        let aside = lines.iter().flat_map(|line| line.all_asides()).map(|aside| length(&aside)).max().unwrap_or(0);
        let verdict = passage.trace.closing().map(|sentence| length(&sentence) + 2 * letter).max().unwrap_or(0);
        // An aside may take two lines, and a sentence any number.
        let least = [
            length(&Phrase::new(&passage.title)).saturating_sub(if spacing.asides_span { spacing.arrow } else { 0 }),
            aside.min((aside * 2 / 3).max(20 * letter)),
            verdict.min(24 * letter),
        ];
        let beside = if spacing.asides_span { 0 } else { rules };
        let asides = least.into_iter().fold(terms + rules - beside, usize::max);
        room = room.checked_sub(asides + beside)?;
        lanes.push(Lane { terms, asides, whole: asides + beside, is_tight });
        wanted.push(aside.max(verdict).saturating_sub(asides));
    }
    for (lane, more) in lanes.iter_mut().zip(shares(&wanted, room)) {
        (lane.asides, lane.whole) = (lane.asides + more, lane.whole + more);
    }
    Some(lanes)
}

/// A row of cells, each of any number of lines.
pub type Cells = Vec<Vec<Line>>;

/// The summary for some of the runs.
pub struct Grid {
    pub heading: Vec<Cells>,
    pub facts: Vec<Cells>,
}

/// One grid, or several if the runs are too many for the width. `gap` is between its columns.
pub fn grids(summary: &Summary<'_>, measure: &dyn Measure, ascii: bool, gap: usize, width: usize) -> Vec<Grid> {
    let printers: Vec<Printer<'_>> = summary.languages.iter().map(|own| Printer::new(own, measure, ascii)).collect();
    let facts = || summary.heading.iter().chain(&summary.facts);
    let head = |fact: &Fact<'_>| Printer::new(fact.language, measure, ascii).printed_phrase(&fact.head);
    let cell = |fact: &Fact<'_>, run: usize| printers[run].printed_phrase(&fact.cells[run]);
    let heads = facts().map(|fact| head(fact).width).max().unwrap_or(0);
    let natural: Vec<usize> =
        (0..printers.len()).map(|run| facts().map(|fact| cell(fact, run).width).max().unwrap_or(0)).collect();
    let fit = |abreast: &usize| {
        let cells = |runs: &[usize]| runs.iter().map(|own| gap + (*own).min(18 * letter(measure))).sum::<usize>();
        natural.chunks(*abreast).all(|runs| heads.min(width / 3) + cells(runs) <= width)
    };
    let abreast = (1..=natural.len()).map(|grids| natural.len().div_ceil(grids)).find(fit).unwrap_or(1);
    let grid = |runs: Range<usize>| {
        let wanted: Vec<usize> = [heads].into_iter().chain(natural[runs.clone()].iter().copied()).collect();
        let widths = shares(&wanted, width.saturating_sub(runs.len() * gap));
        let row = |fact: &Fact<'_>| -> Cells {
            let printed = [head(fact)].into_iter().chain(runs.clone().map(|run| cell(fact, run)));
            printed.zip(&widths).map(|(cell, width)| super::within(cell.lines(*width), measure, *width)).collect()
        };
        Grid { heading: summary.heading.iter().map(row).collect(), facts: summary.facts.iter().map(row).collect() }
    };
    (0..printers.len()).step_by(abreast).map(|first| grid(first..printers.len().min(first + abreast))).collect()
}

/// Each gets what it wants, or an equal share of what the more modest have left.
fn shares(wanted: &[usize], mut room: usize) -> Vec<usize> {
    let (mut order, mut shares): (Vec<usize>, _) = ((0..wanted.len()).collect(), vec![0; wanted.len()]);
    order.sort_by_key(|index| wanted[*index]);
    for (served, index) in order.into_iter().enumerate() {
        shares[index] = wanted[index].min(room / (wanted.len() - served));
        room -= shares[index];
    }
    shares
}

fn letter(measure: &dyn Measure) -> usize {
    measure.width(&Span::prose("e"))
}
