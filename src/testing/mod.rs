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
mod trial;
mod variant;

pub use checks::{Fault, Property, Report, Style, check};
pub use difference::{Contrast, find_difference};
pub use forms::Forms;
pub use generator::Generator;
pub use soundness::typing;
pub use variant::NODES_TO_A_STEP;

use std::rc::Rc;

use crate::engine::Limits;
use crate::language::Language;
use crate::source::{Outcome, Source};
use crate::term::Term;
use variant::Variant;

/// How much to try.
pub struct Plan<'a> {
    pub seed: u64,
    pub programs: usize,
    /// The user's programs, to start from.
    pub own: &'a [Term],
    /// Their watch restarts before each program, so that a limit on time applies to one at a time.
    pub limits: Limits,
}

/// The programs that a plan tries.
pub fn programs<'a>(language: &'a Language, plan: &'a Plan<'_>) -> Outcome<impl Iterator<Item = Term> + 'a> {
    let generator = Generator::new(language, Variant::new(language, &plan.limits)?.judgment, plan.seed);
    Ok(generator.following(plan).take(plan.programs).inspect(|_| plan.limits.watch.restart()))
}

/// A program of the user's, for the judgment that is tested.
pub fn read(language: &Language, source: &Rc<Source>) -> Outcome<Term> {
    let limits = Limits::default();
    crate::parse::program(language, Variant::new(language, &limits)?.judgment, &source.whole())
}

pub const DEFAULT_STEPS: u64 = 200;

/// Random programs often run away, and are not worth following far.
pub fn limits(steps: u64) -> Limits {
    Limits { steps, depth: 1_000, size: 2_000, digits: 100, ..Limits::default() }
}

/// `None` if the language lacks these options or refuses them, which is the only kind of problem with no place.
#[cfg(test)]
pub fn bundled_unless_refused(name: &str, settings: &crate::load::Settings) -> Option<Language> {
    match crate::load::language(&crate::load::bundled_source(name).unwrap(), &crate::load::OnlyBundled, settings) {
        Err(problem) if !problem.places.is_empty() => panic!("{name} with {settings:?}: {problem}"),
        loaded => loaded.ok(),
    }
}
