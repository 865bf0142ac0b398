//! Choosing where to split a derivation.
//!
//! Each way of saving room has a price. From the leaves down, every part keeps the few plans that no other beats in
//! both width and price, so the inference below can ask a premise to be narrower rather than split it off.

use smallvec::SmallVec;

use super::Frame;
use super::geometry::{Extent, Premises, Size};
use super::text::{Part, Premise};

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

pub struct Planner {
    pub frame: Frame,
    pub parts: Vec<Part>,
    /// Those of each part together, the cheapest first.
    plans: Vec<Plan>,
    /// Where each part's plans start, and then where the last part's end.
    starts: Vec<usize>,
    /// The parts that have a figure of their own wherever they are used.
    is_shared: Vec<bool>,
    name_width: usize,
}

pub struct Plan {
    pub wrapping: u8,
    /// It names no subderivation, at any depth.
    is_whole: bool,
    pub slots: Slots,
    extent: Extent,
    price: usize,
}

/// One for each premise.
pub type Slots = SmallVec<[Slot; 5]>;

#[derive(Clone, Copy, PartialEq)]
pub struct Slot {
    pub how: Use,
    /// False for the first premise.
    pub starts_row: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Stated {
        wrapping: u8,
    },
    Inline {
        plan: u8,
    },
    Named,
    /// Its name stands without its conclusion.
    BareName,
}

/// One way to show a premise.
#[derive(Clone, Copy)]
struct Choice {
    how: Use,
    extent: Extent,
    price: usize,
    is_whole: bool,
    may_stack: bool,
}

/// The ways to show one premise.
type Choices = SmallVec<[Choice; PLANS_KEPT + 2]>;

/// A choice for each premise, with whether it starts a row.
type Arrangement<'c> = SmallVec<[(&'c Choice, bool); 4]>;

pub struct Survey {
    /// The parts that have a figure, in reading order.
    pub figures: Vec<usize>,
    is_inline: Vec<bool>,
}

impl Planner {
    /// The parts come after their premises.
    pub fn solved(parts: Vec<Part>, frame: Frame, name_width: usize) -> (Self, Survey) {
        let is_shared = vec![false; parts.len()];
        let mut planner = Planner { frame, parts, plans: Vec::new(), starts: vec![0], is_shared, name_width };
        if !planner.plan_one_figure() {
            planner.is_shared =
                planner.parts.iter().map(|part| part.uses > 1 && part.size >= SMALLEST_SHARED).collect();
            planner.plan_from(planner.is_shared.iter().position(|is_shared| *is_shared).unwrap_or(usize::MAX));
        }
        let survey = planner.share_repeats();
        (planner, survey)
    }

    pub fn plans(&self, part: usize) -> &[Plan] {
        &self.plans[self.starts[part]..self.starts[part + 1]]
    }

    pub fn extent(&self, premise: &Premise, how: Use) -> Extent {
        let reference = |conclusion| Extent::of_reference(&self.frame, self.name_width, conclusion);
        match (premise, how) {
            (Premise::Stated(text), Use::Stated { wrapping }) => Extent::of_text(&self.frame, text.size(wrapping)),
            (Premise::Derived(part), Use::Inline { plan }) => self.plans(*part)[usize::from(plan)].extent,
            (Premise::Derived(part), Use::Named) => reference(self.parts[*part].conclusion.size(0)),
            _ => reference(Size::default()),
        }
    }

    /// Whether the best plan is a single figure. This stops as soon as some part has to be split.
    fn plan_one_figure(&mut self) -> bool {
        let may_be_whole = (0..self.parts.len()).all(|part| {
            self.plan(part);
            self.plans(part).iter().any(|plan| plan.is_whole)
        });
        may_be_whole && self.plans(self.parts.len() - 1)[0].is_whole
    }

    /// What has a name in one place goes by it everywhere.
    fn share_repeats(&mut self) -> Survey {
        loop {
            let survey = self.survey();
            let repeated = || survey.figures.iter().copied().filter(|part| survey.is_inline[*part]);
            let Some(first) = repeated().min() else { return survey };
            repeated().for_each(|part| self.is_shared[part] = true);
            self.plan_from(first);
        }
    }

    /// Depth first, so that a figure is drawn soon after its first mention.
    fn survey(&self) -> Survey {
        let mut survey = Survey { figures: Vec::new(), is_inline: vec![false; self.parts.len()] };
        let mut is_drawn = vec![false; self.parts.len()];
        let mut pending = vec![(self.parts.len() - 1, Use::Named)];
        while let Some((part, how)) = pending.pop() {
            let plan = match how {
                Use::Inline { plan } => {
                    survey.is_inline[part] = true;
                    usize::from(plan)
                }
                _ if std::mem::replace(&mut is_drawn[part], true) => continue,
                _ => {
                    survey.figures.push(part);
                    0
                }
            };
            for (premise, slot) in self.parts[part].premises.iter().zip(&self.plans(part)[plan].slots).rev() {
                if let Premise::Derived(inner) = premise {
                    pending.push((*inner, slot.how));
                }
            }
        }
        survey
    }

    /// Plans the parts from `first` on afresh, and any earlier ones that have no plan yet.
    fn plan_from(&mut self, first: usize) {
        let first = first.min(self.starts.len() - 1);
        self.plans.truncate(self.starts[first]);
        self.starts.truncate(first + 1);
        (first..self.parts.len()).for_each(|part| self.plan(part));
    }

    fn plan(&mut self, part: usize) {
        let plans = self.plans_for(&self.parts[part]);
        self.plans.extend(plans);
        self.starts.push(self.plans.len());
    }

    fn plans_for(&self, part: &Part) -> Vec<Plan> {
        let choices: Vec<Choices> = part.premises.iter().map(|premise| self.choices(part, premise)).collect();
        let mut arrangements = self.abreast(&choices, part.width);
        let last_resort = self.stacked(&choices, 0, part.room);
        let stacked = [part.room, part.room / 2].into_iter().filter(|_| choices.len() > 1);
        for other in stacked.map(|widest| self.stacked(&choices, widest, part.room)).chain([last_resort.clone()]) {
            if !arrangements.iter().any(|known| slots(known).eq(slots(&other))) {
                arrangements.push(other);
            }
        }
        let mut plans = Vec::with_capacity(arrangements.len());
        plans.extend(arrangements.iter().flat_map(|arrangement| self.with_each_wrapping(part, arrangement)));
        plans.retain(|plan| plan.extent.width <= part.width && plan.extent.height <= self.frame.height);
        keep_unbeaten(&mut plans, |plan| (plan.price, plan.extent.width));
        if plans.is_empty() {
            plans.extend(self.with_each_wrapping(part, &last_resort).next());
        }
        plans
    }

    fn with_each_wrapping(&self, part: &Part, arrangement: &Arrangement<'_>) -> impl Iterator<Item = Plan> {
        let rows = || arrangement.chunk_by(|_, (_, starts_row)| !starts_row);
        let premises = Premises::of(&self.frame, rows().map(extents));
        let is_all_stated = arrangement.iter().all(|(choice, _)| matches!(choice.how, Use::Stated { .. }));
        let row_price = if is_all_stated { EXTRA_ROW_OF_CONDITIONS } else { EXTRA_ROW };
        let price = price(arrangement) + rows().count().saturating_sub(1) * row_price;
        let is_whole = arrangement.iter().all(|(choice, _)| choice.is_whole);
        part.conclusion.sizes().zip(0..).map(move |(size, wrapping)| Plan {
            wrapping,
            is_whole,
            slots: slots(arrangement).collect(),
            extent: premises.over(&self.frame, size, part.label_width).extent,
            price: price + wrapping_price(size),
        })
    }

    fn choices(&self, below: &Part, premise: &Premise) -> Choices {
        let choice = |how: Use, price: usize, is_whole: bool| Choice {
            how,
            extent: self.extent(premise, how),
            price,
            is_whole,
            may_stack: true,
        };
        let index = match premise {
            Premise::Derived(index) => *index,
            Premise::Stated(text) => {
                let stated = |(size, wrapping)| choice(Use::Stated { wrapping }, wrapping_price(size), true);
                return text.sizes().zip(0..).map(stated).collect();
            }
        };
        let (part, plans) = (&self.parts[index], self.plans(index));
        let split = match part.size {
            _ if self.is_shared[index] => 0,
            1 => SPLIT_OF_LEAF + plans[0].price,
            _ => SPLIT + plans[0].price,
        };
        let may_stack = part.size <= if below.premises.len() <= FEW_PREMISES { 1 } else { LARGEST_STACKED };
        let inline = |(known, plan): (&Plan, u8)| Choice {
            may_stack,
            ..choice(Use::Inline { plan }, known.price, known.is_whole)
        };
        let inline = plans.iter().zip(0..).filter(|_| !self.is_shared[index]).map(inline);
        let named = choice(Use::Named, split + wrapping_price(part.conclusion.size(0)), false);
        let taken = Extent::of_text(&self.frame, below.conclusion.size(0)).height + self.frame.bar_height;
        let mut choices = Choices::new();
        for choice in
            inline.chain([named]).filter(|choice| choice.extent.height <= self.frame.height.saturating_sub(taken))
        {
            choices.push(choice);
        }
        choices.push(choice(Use::BareName, split + BARE_NAME, false));
        choices
    }

    /// The best ways to put all premises in one row.
    fn abreast<'c>(&self, choices: &'c [Choices], most: usize) -> Vec<Arrangement<'c>> {
        let mut rows = vec![Arrangement::new()];
        // Each is a price, a width, a row so far and the choice that is added to it.
        let mut longer: Vec<(usize, usize, usize, &Choice)> = Vec::with_capacity(2 * PLANS_KEPT);
        for next in choices {
            for (index, row) in rows.iter().enumerate() {
                let (price, at) = (price(row), extents(row).map(|extent| extent.width + self.frame.gap).sum::<usize>());
                let fitting = next.iter().filter(|choice| at + choice.extent.width <= most);
                longer.extend(fitting.map(|choice| (price + choice.price, at + choice.extent.width, index, choice)));
            }
            keep_unbeaten(&mut longer, |(price, width, ..)| (*price, *width));
            let extended = |(.., index, choice): (usize, usize, usize, &'c Choice)| {
                let mut row = Arrangement::from_slice(&rows[index]);
                row.push((choice, false));
                row
            };
            rows = longer.drain(..).map(extended).collect();
        }
        rows
    }

    /// The premises in as few rows as `room` allows, of even length, each no wider than `widest` if it can be.
    fn stacked<'c>(&self, choices: &'c [Choices], widest: usize, room: usize) -> Arrangement<'c> {
        let pick = |choices: &'c Choices| {
            let stackable = choices.iter().filter(|choice| choice.may_stack);
            stackable.min_by_key(|choice| (choice.extent.width.max(widest), choice.price))
        };
        let mut picked: Arrangement<'c> = choices.iter().filter_map(pick).map(|choice| (choice, false)).collect();
        // Gives the count of rows after the first.
        let mut flow = |room: usize| {
            let (mut at, mut breaks) = (0, 0);
            for (index, (choice, starts_row)) in picked.iter_mut().enumerate() {
                *starts_row = index > 0 && at + choice.extent.width > room;
                at = if *starts_row { 0 } else { at } + choice.extent.width + self.frame.gap;
                breaks += usize::from(*starts_row);
            }
            breaks
        };
        let fewest = flow(room);
        for eighths in 4..=8 {
            if fewest == 0 || flow(room * eighths / 8) == fewest {
                break;
            }
        }
        picked
    }
}

fn slots(arrangement: &Arrangement<'_>) -> impl Iterator<Item = Slot> {
    arrangement.iter().map(|(choice, starts_row)| Slot { how: choice.how, starts_row: *starts_row })
}

fn extents(row: &[(&Choice, bool)]) -> impl Iterator<Item = Extent> {
    row.iter().map(|(choice, _)| choice.extent)
}

fn price(row: &[(&Choice, bool)]) -> usize {
    row.iter().map(|(choice, _)| choice.price).sum()
}

fn wrapping_price(text: Size) -> usize {
    text.lines.saturating_sub(1) * EXTRA_LINE
}

/// Those that no other beats in both price and width: the cheapest few, and the narrowest.
fn keep_unbeaten<T>(candidates: &mut Vec<T>, price_and_width: impl Fn(&T) -> (usize, usize)) {
    candidates.sort_by_key(&price_and_width);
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
}
