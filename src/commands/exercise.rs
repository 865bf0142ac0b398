//! Turning a trace or a tree into an exercise.

use super::appearance::Format;
use super::require;
use crate::render::view::exercise::{Exercise, Target};
use crate::source::{Outcome, Problem};

/// What is left blank, for a student to fill in. By default, nothing is.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Blanks {
    /// The kinds of part.
    pub blank: Vec<Blank>,
    /// Only a random share of them: above 0, and up to 1.
    pub share: Option<f64>,
    /// Picks that share.
    pub seed: Option<u64>,
}

/// A kind of part to leave blank.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Blank {
    /// Every term but the program
    Terms,
    /// A trace's last term, or the result of each judgment in a tree
    Results,
    /// The names of the rules
    Rules,
    /// Terms, results and rules
    All,
}

impl Blanks {
    /// `is_drawn` is for a tree with bars, which in text has no column to spare.
    pub(crate) fn exercise(&self, format: Format, is_drawn: bool) -> Outcome<Option<Exercise>> {
        let narrowest = match format {
            _ if self.blank.is_empty() => return Ok(None),
            Format::Text if is_drawn => 1,
            Format::Text | Format::Latex | Format::Markdown | Format::Typst | Format::Svg => 3,
            other => {
                let problem = Problem::new(format!("an exercise has no {other} format"));
                return Err(problem.hint("its formats are text, latex, markdown, typst and svg"));
            }
        };
        require(self.share.is_none_or(|share| share > 0.0 && share <= 1.0), "a share must be above 0 and up to 1")?;
        let targets = self.blank.iter().flat_map(|blank| match blank {
            Blank::Terms => &[Target::Terms][..],
            Blank::Results => &[Target::Results],
            Blank::Rules => &[Target::Rules],
            Blank::All => &[Target::Terms, Target::Results, Target::Rules],
        });
        Ok(Some(Exercise {
            targets: targets.copied().collect(),
            share: self.share.unwrap_or(1.0),
            seed: self.seed.unwrap_or(1),
            narrowest,
        }))
    }
}
