//! The flags that turn a trace or a tree into an exercise.

use clap::{Args, ValueEnum};

use super::args::Format;
use crate::render::view::exercise::{Exercise, Target};
use crate::source::{Outcome, Problem};

#[derive(Args, Clone)]
#[command(next_help_heading = "Exercises")]
pub struct ExerciseArgs {
    /// Leave these blank, for a student to fill in
    #[arg(long, value_enum, value_name = "WHAT,...", value_delimiter = ',')]
    blank: Vec<Blank>,
    /// Blank only a random share of them, such as 0.4 or 40%
    #[arg(long, value_parser = share, requires = "blank")]
    share: Option<f64>,
    /// Picks that share; the same seed gives the same exercise [default: 1]
    #[arg(long, value_name = "N", requires = "share")]
    seed: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Blank {
    /// Every term but the program
    Terms,
    /// A trace's last term, or the result of each judgment in a tree
    Results,
    /// The names of the rules
    Rules,
    /// Terms, results and rules
    All,
}

impl ExerciseArgs {
    /// `is_drawn` is for a tree with bars, which in text has no column to spare.
    pub fn exercise(&self, format: Format, is_drawn: bool) -> Outcome<Option<Exercise>> {
        let narrowest = match format {
            _ if self.blank.is_empty() => return Ok(None),
            Format::Text if is_drawn => 1,
            Format::Text | Format::Latex | Format::Markdown | Format::Typst => 3,
            other => {
                let problem = Problem::new(format!("an exercise has no {} format", other.name()));
                return Err(problem.hint("its formats are text, latex, markdown and typst"));
            }
        };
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

fn share(text: &str) -> Result<f64, String> {
    let share = match text.strip_suffix('%') {
        Some(percent) => percent.parse().map(|percent: f64| percent / 100.0),
        None => text.parse(),
    };
    share
        .ok()
        .filter(|share| *share > 0.0 && *share <= 1.0)
        .ok_or_else(|| "write a share above 0 and up to 1, as 0.4 or 40%".into())
}
