//! How a run goes on beyond the steps that are shown.

use crate::engine::Move;
use crate::language::{Language, RuleId};
use crate::render::span::Phrase;

/// A run in stretches, each twice as long as the one before.
#[derive(Default)]
pub struct Outlook {
    stretches: Vec<Stretch>,
    steps: u64,
}

#[derive(Default)]
struct Stretch {
    /// The most nodes in a term, and the most cells in the store.
    nodes: u64,
    cells: u64,
    rules: Vec<RuleId>,
}

impl Outlook {
    pub fn add(&mut self, language: &Language, made: &Move) {
        self.steps += 1;
        self.stretches.extend(self.steps.is_power_of_two().then(Stretch::default));
        let Some(stretch) = self.stretches.last_mut() else { return };
        stretch.nodes = stretch.nodes.max(made.term.size().into());
        stretch.cells = stretch.cells.max(made.step.stores[1].len() as u64);
        let is_new = |rule: &RuleId| !language.rule(*rule).is_bookkeeping && !stretch.rules.contains(rule);
        let rule = made.rule().filter(is_new);
        stretch.rules.extend(rule);
    }

    /// Such as "and so on, by Beta: the term keeps growing, to 900 nodes by step 50".
    pub fn sentence(&self) -> Phrase {
        const MOST_RULES: usize = 5;
        /// Before this, a term that grows may only be starting its first round.
        const FEWEST_STEPS: u64 = 32;
        let mut sentence = Phrase::new("and so on");
        let [.., first, second, third] = &self.stretches[..] else { return sentence };
        let rules: Vec<RuleId> = second
            .rules
            .iter()
            .chain(third.rules.iter().filter(|rule| !second.rules.contains(rule)))
            .copied()
            .collect();
        if (1..=MOST_RULES).contains(&rules.len()) {
            let names = rules.into_iter().map(|rule| Phrase::default().rule(rule)).collect();
            sentence = sentence.words(", by ").then(Phrase::list(names, "and"));
        }
        // The last stretch may have only just begun, so it need not show more than the one before.
        let grows = |size: fn(&Stretch) -> u64| {
            self.steps >= FEWEST_STEPS && size(second) > size(first) * 5 / 4 && size(third) >= size(second)
        };
        let steps = self.steps;
        let nodes = self.stretches.iter().map(|stretch| stretch.nodes).max().unwrap_or(0);
        sentence.words(if grows(|stretch| stretch.nodes) {
            format!(": the term keeps growing, to {nodes} nodes by step {steps}")
        } else if grows(|stretch| stretch.cells) {
            format!(": the store keeps growing, to {} cells by step {steps}", third.cells)
        } else {
            format!(": up to step {steps}, the term has at most {nodes} nodes")
        })
    }
}
