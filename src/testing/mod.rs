//! Testing a language's rules on random programs.

mod agreement;
mod checks;
mod difference;
mod forms;
mod generator;
#[cfg(test)]
mod properties;
mod shrink;
mod soundness;
mod variant;

pub use checks::{Fault, Property, Report, Style, check};
pub use difference::{Contrast, find_difference};
pub use forms::Forms;
pub use generator::Generator;
pub use soundness::typing;
pub use variant::NODES_TO_A_STEP;

use crate::engine::Limits;

/// How much to try.
pub struct Plan<'a> {
    pub seed: u64,
    pub programs: usize,
    pub limits: Limits,
    /// Called before each program, so that a limit on time applies to one at a time.
    pub on_program: &'a dyn Fn(),
}

pub const DEFAULT_STEPS: u64 = 200;

/// Random programs often run away, and are not worth following far.
pub fn limits(steps: u64) -> Limits {
    Limits { steps, depth: 1_000, size: 2_000, digits: 100, ..Limits::default() }
}
