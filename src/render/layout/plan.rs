//! Choosing where to split a derivation.
//!
//! Each way of saving room has a price. From the leaves down, every part keeps the few plans that no other beats in
//! both width and price, so the inference below can ask a premise to be narrower rather than split it off.

use super::distinct::{Above, Part};
use super::geometry::{Extent, place, row_width};
use super::{Frame, label, within};
use crate::render::print::Printer;
use crate::render::span::{Line, Span, widest};
use crate::term::Term;

const SPLIT: usize = 10;
/// A figure of one inference is not worth a reader's detour.
const SPLIT_OF_LEAF: usize = 17;
/// A name that stands without its conclusion.
const BARE_NAME: usize = 4;
const EXTRA_LINE: usize = 5;
const EXTRA_ROW_OF_CONDITIONS: usize = 3;
const EXTRA_ROW: usize = 12;

const PLANS_KEPT: usize = 7;
/// In a tree that has to be split, a repeated subderivation of this size is always named.
const SMALLEST_SHARED: usize = 4;
/// Rows of larger subderivations would be hard to tell apart. Of a few premises, only axioms are put in rows.
const LARGEST_STACKED: usize = 3;
const FEW_PREMISES: usize = 3;

pub struct Planner<'a> {
    frame: &'a Frame,
    parts: Vec<Part<'a>>,
    pub texts: Vec<Text>,
    /// For each part, the cheapest first.
    pub plans: Vec<Vec<Plan>>,
    /// The parts that have a figure of their own wherever they are used.
    is_shared: Vec<bool>,
    name_width: usize,
}

/// The ways to break a term into lines, the widest first.
type Wrappings = Vec<Vec<Line>>;

pub struct Text {
    pub label: Span,
    /// With the gap before it.
    pub label_width: usize,
    pub conclusion: Wrappings,
    /// For each premise; a derived one has none.
    pub stated: Vec<Wrappings>,
}

pub struct Plan {
    pub wrapping: usize,
    pub rows: Vec<Vec<Choice>>,
    extent: Extent,
    price: usize,
}

/// One way to show a premise.
#[derive(Clone, Copy)]
pub struct Choice {
    pub how: Use,
    pub extent: Extent,
    price: usize,
}

#[derive(Clone, Copy)]
pub enum Use {
    Stated { index: usize, wrapping: usize },
    Inline { part: usize, plan: usize },
    Named { part: usize, wrapping: Option<usize> },
}

pub struct Survey {
    /// The parts that have a figure, in reading order.
    pub figures: Vec<usize>,
    is_inline: Vec<bool>,
}

impl<'a> Planner<'a> {
    pub fn solved(printer: &Printer<'_>, parts: Vec<Part<'a>>, frame: &'a Frame, name_width: usize) -> Self {
        let is_shared = vec![false; parts.len()];
        let mut planner = Planner { frame, parts, texts: Vec::new(), plans: Vec::new(), is_shared, name_width };
        planner.texts = (0..planner.parts.len()).map(|part| planner.text(printer, part)).collect();
        planner.plan_all();
        if planner.survey().figures.len() > 1 {
            planner.is_shared =
                planner.parts.iter().map(|part| part.uses > 1 && part.size >= SMALLEST_SHARED).collect();
            planner.plan_all();
            planner.share_repeats();
        }
        planner
    }

    /// What has a name in one place goes by it everywhere.
    fn share_repeats(&mut self) {
        loop {
            let survey = self.survey();
            let repeated: Vec<usize> = survey.figures.into_iter().filter(|part| survey.is_inline[*part]).collect();
            if repeated.is_empty() {
                return;
            }
            repeated.into_iter().for_each(|part| self.is_shared[part] = true);
            self.plan_all();
        }
    }

    /// Depth first, so that a figure is drawn soon after its first mention.
    pub fn survey(&self) -> Survey {
        let mut survey = Survey { figures: Vec::new(), is_inline: vec![false; self.parts.len()] };
        let mut is_drawn = vec![false; self.parts.len()];
        let mut pending = vec![Use::Named { part: self.parts.len() - 1, wrapping: None }];
        while let Some(next) = pending.pop() {
            let (part, plan) = match next {
                Use::Inline { part, plan } => {
                    survey.is_inline[part] = true;
                    (part, plan)
                }
                Use::Named { part, .. } if !std::mem::replace(&mut is_drawn[part], true) => {
                    survey.figures.push(part);
                    (part, 0)
                }
                _ => continue,
            };
            pending.extend(self.plans[part][plan].rows.iter().flatten().rev().map(|choice| choice.how));
        }
        survey
    }

    fn width_for(&self, part: usize) -> usize {
        self.frame.width.saturating_sub(if part + 1 == self.parts.len() { 0 } else { self.frame.caption })
    }

    /// What is left for a bar beside its label.
    fn room(&self, part: usize, label_width: usize) -> usize {
        self.width_for(part).saturating_sub(label_width).max(self.frame.width / 3)
    }

    fn text(&self, printer: &Printer<'_>, part: usize) -> Text {
        let inference = self.parts[part].inference;
        let label = label(printer, inference.label);
        let label_width = self.frame.label_gap + printer.measure.width(&label);
        let room = self.room(part, label_width).saturating_sub(2 * self.frame.overhang);
        let wrappings = |term: &Term| {
            let first = within(printer.lines(term, room), printer.measure, room);
            let (width, most_lines) = (widest(&first), first.len().max(2));
            let narrower = [width * 7 / 8, width * 5 / 8].into_iter().filter(|_| width * 2 > room && first.len() <= 3);
            let narrower: Wrappings =
                narrower.map(|width| printer.lines(term, width)).filter(|lines| lines.len() <= most_lines).collect();
            [first].into_iter().chain(narrower).collect()
        };
        let stated = |above: &Above| if let Above::Stated(term) = above { wrappings(term) } else { Vec::new() };
        let stated = self.parts[part].premises.iter().map(stated).collect();
        Text { label, label_width, conclusion: wrappings(&inference.conclusion), stated }
    }

    fn plan_all(&mut self) {
        self.plans.clear();
        for part in 0..self.parts.len() {
            self.plans.push(self.plans_for(part));
        }
    }

    fn plans_for(&self, part: usize) -> Vec<Plan> {
        let (frame, text, width) = (self.frame, &self.texts[part], self.width_for(part));
        let choices: Vec<Vec<Choice>> = (0..text.stated.len()).map(|index| self.choices(part, index)).collect();
        let plan = |rows: Vec<Vec<Choice>>, wrapping: usize| {
            let lines = &text.conclusion[wrapping];
            let is_all_stated = rows.iter().flatten().all(|choice| matches!(choice.how, Use::Stated { .. }));
            let row_price = if is_all_stated { EXTRA_ROW_OF_CONDITIONS } else { EXTRA_ROW };
            let premises: usize = rows.iter().flatten().map(|choice| choice.price).sum();
            let price = premises + rows.len().saturating_sub(1) * row_price + wrapping_price(lines);
            Plan { wrapping, extent: place(frame, &rows, lines, text.label_width).extent, price, rows }
        };
        let room = self.room(part, text.label_width).saturating_sub(2 * frame.overhang);
        let mut arrangements: Vec<_> = self.abreast(&choices, width).into_iter().map(|row| vec![row]).collect();
        if choices.len() > 1 {
            arrangements.extend([room, room / 2].map(|widest| self.stacked(&choices, widest, room)));
        }
        let last_resort = self.stacked(&choices, 0, room);
        let plans = arrangements
            .iter()
            .chain([&last_resort])
            .flat_map(|rows| (0..text.conclusion.len()).map(|wrapping| plan(rows.clone(), wrapping)));
        let fitting = plans.filter(|plan| plan.extent.width <= width && plan.extent.height <= frame.height);
        let best = unbeaten(fitting.collect(), |plan| (plan.price, plan.extent.width));
        if best.is_empty() { vec![plan(last_resort, 0)] } else { best }
    }

    fn choices(&self, below: usize, index: usize) -> Vec<Choice> {
        let (frame, text) = (self.frame, &self.texts[below]);
        let Above::Derived(part) = self.parts[below].premises[index] else {
            let stated = |(wrapping, lines): (usize, &Vec<Line>)| Choice {
                how: Use::Stated { index, wrapping },
                extent: Extent::of_text(frame, lines),
                price: wrapping_price(lines),
            };
            return text.stated[index].iter().enumerate().map(stated).collect();
        };
        let split = match self.parts[part].size {
            _ if self.is_shared[part] => 0,
            1 => SPLIT_OF_LEAF + self.plans[part][0].price,
            _ => SPLIT + self.plans[part][0].price,
        };
        let named = |wrapping: Option<usize>| {
            let lines = wrapping.map_or(&[][..], |wrapping| &self.texts[part].conclusion[wrapping]);
            let price = split + if lines.is_empty() { BARE_NAME } else { wrapping_price(lines) };
            Choice {
                how: Use::Named { part, wrapping },
                extent: Extent::of_reference(frame, self.name_width, lines),
                price,
            }
        };
        let headroom =
            frame.height.saturating_sub(Extent::of_text(frame, &text.conclusion[0]).height + frame.bar_height);
        let inline = self.plans[part]
            .iter()
            .enumerate()
            .filter(|_| !self.is_shared[part])
            .map(|(plan, known)| Choice { how: Use::Inline { part, plan }, extent: known.extent, price: known.price });
        let fitting = inline.chain([named(Some(0))]).filter(|choice| choice.extent.height <= headroom);
        fitting.chain([named(None)]).collect()
    }

    /// The best ways to put all premises in one row.
    fn abreast(&self, choices: &[Vec<Choice>], width: usize) -> Vec<Vec<Choice>> {
        choices.iter().fold(vec![Vec::new()], |rows, next| {
            let longer = rows.iter().flat_map(|row| next.iter().map(|choice| [&row[..], &[*choice]].concat()));
            let fitting = longer.filter(|row| row_width(self.frame, row) <= width).collect();
            unbeaten(fitting, |row| (row.iter().map(|choice| choice.price).sum(), row_width(self.frame, row)))
        })
    }

    /// The premises in as few rows as `room` allows, of even length, each no wider than `widest` if it can be.
    fn stacked(&self, choices: &[Vec<Choice>], widest: usize, room: usize) -> Vec<Vec<Choice>> {
        let largest = if choices.len() <= FEW_PREMISES { 1 } else { LARGEST_STACKED };
        let may_stack = |choice: &&Choice| match choice.how {
            Use::Inline { part, .. } => self.parts[part].size <= largest,
            _ => true,
        };
        let pick = |choices: &Vec<Choice>| {
            choices
                .iter()
                .filter(may_stack)
                .min_by_key(|choice| (choice.extent.width.max(widest), choice.price))
                .copied()
        };
        let picked: Vec<Choice> = choices.iter().filter_map(pick).collect();
        let flowed = |room: usize| {
            let mut rows: Vec<Vec<Choice>> = Vec::new();
            for choice in &picked {
                match rows.last_mut() {
                    Some(row) if row_width(self.frame, row) + self.frame.gap + choice.extent.width <= room => {
                        row.push(*choice);
                    }
                    _ => rows.push(vec![*choice]),
                }
            }
            rows
        };
        let fewest = flowed(room);
        let narrower = (4..8).filter(|_| fewest.len() > 1).map(|eighths| flowed(room * eighths / 8));
        narrower.into_iter().find(|rows| rows.len() == fewest.len()).unwrap_or(fewest.clone())
    }
}

fn wrapping_price(lines: &[Line]) -> usize {
    lines.len().saturating_sub(1) * EXTRA_LINE
}

/// Those that no other beats in both price and width: the cheapest few, and the narrowest.
fn unbeaten<T>(mut candidates: Vec<T>, price_and_width: impl Fn(&T) -> (usize, usize)) -> Vec<T> {
    candidates.sort_by_cached_key(&price_and_width);
    let mut narrowest = usize::MAX;
    candidates.retain(|candidate| {
        let width = price_and_width(candidate).1;
        let is_narrower = width < narrowest;
        narrowest = narrowest.min(width);
        is_narrower
    });
    if candidates.len() > PLANS_KEPT {
        candidates.drain(PLANS_KEPT - 1..candidates.len() - 1);
    }
    candidates
}
