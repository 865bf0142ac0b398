//! How a run goes on beyond the steps that are shown.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::engine::Move;
use crate::language::{Language, RuleId};
use crate::render::span::Phrase;

/// Before this, a run may only be starting its first round.
const FEWEST_STEPS: u64 = 32;

#[derive(Default)]
pub struct Outlook {
    steps: u64,
    rules: IndexMap<RuleId, Habit, FxBuildHasher>,
    /// In the term, and in the store.
    nodes: Record,
    cells: Record,
}

/// Something that a run does again and again.
#[derive(Default)]
struct Habit {
    last_step: Option<u64>,
    longest_pause: u64,
}

#[derive(Default)]
struct Record {
    most: u64,
    broken: Habit,
}

impl Habit {
    fn note(&mut self, step: u64) {
        let pause = self.last_step.replace(step).map_or(0, |last| step - last);
        self.longest_pause = self.longest_pause.max(pause);
    }

    /// Whether it is not overdue. A round may take twice as long as any before it.
    fn lasts(&self, step: u64) -> bool {
        self.last_step.is_some_and(|last| step - last <= 2 * self.longest_pause)
    }
}

impl Record {
    fn note(&mut self, step: u64, size: u64) {
        if size > self.most {
            self.most = size;
            self.broken.note(step);
        }
    }

    fn keeps_growing(&self, step: u64) -> bool {
        step >= FEWEST_STEPS && self.broken.lasts(step) && self.broken.last_step > Some(step / 2)
    }
}

impl Outlook {
    pub fn add(&mut self, language: &Language, made: &Move) {
        self.steps += 1;
        self.nodes.note(self.steps, made.term.size().into());
        self.cells.note(self.steps, made.step.stores[1].len() as u64);
        if let Some(rule) = made.rule().filter(|rule| !language.rule(*rule).is_bookkeeping) {
            self.rules.entry(rule).or_default().note(self.steps);
        }
    }

    /// Such as "and so on, by Beta: up to step 50, the term keeps growing, to 900 nodes".
    pub fn sentence(&self) -> Phrase {
        const MOST_RULES: usize = 5;
        let Outlook { steps, nodes, cells, .. } = self;
        let mut sentence = Phrase::new("and so on");
        if *steps < 4 {
            return sentence;
        }
        let rules = self.rules.iter().filter(|rule| rule.1.lasts(*steps));
        let names: Vec<Phrase> = rules.map(|rule| Phrase::default().rule(*rule.0)).collect();
        if (1..=MOST_RULES).contains(&names.len()) {
            let is_over = |habit: &Habit| !habit.lasts(*steps) && habit.last_step > Some(FEWEST_STEPS);
            let by = if self.rules.values().any(is_over) { ", later by " } else { ", by " };
            sentence = sentence.words(by).then(Phrase::list(names, "and"));
        }
        sentence.words(format!(": up to step {steps}, ")).words(if nodes.keeps_growing(*steps) {
            format!("the term keeps growing, to {} nodes", nodes.most)
        } else if cells.keeps_growing(*steps) {
            format!("the store keeps growing, to {} cells", cells.most)
        } else {
            format!("the term has at most {} nodes", nodes.most)
        })
    }
}
