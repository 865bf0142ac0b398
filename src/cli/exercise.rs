//! The flags that turn a trace or a tree into an exercise.

use clap::Args;

use crate::options::{Blank, Blanks};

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

impl ExerciseArgs {
    pub fn blanks(self) -> Blanks {
        Blanks { blank: self.blank, share: self.share, seed: self.seed }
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
