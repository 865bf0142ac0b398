//! The limits that a request asks for.

use std::rc::Rc;

use super::message::Failure;
use crate::engine::{Ending, Limit, Limits, Monitor, Watch};
use crate::render::explain::limit_message;

/// The default bounds on steps where every one is shown.
pub const TRACE_STEPS: u64 = 1_000;
pub const TREE_NODES: u64 = 10_000;

/// When a run gives up. `None` is the command's default, and 0 lifts a limit.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Bounds {
    /// Small steps, or rule applications in a big-step run. 0 also lifts the default limit on output.
    pub steps: Option<u64>,
    /// Levels of recursion.
    pub depth: Option<usize>,
    /// Nodes in one term.
    pub size: Option<u32>,
    /// Digits in one number.
    pub digits: Option<u64>,
    /// Output, in MiB.
    pub output: Option<u64>,
    /// Stops a run for time or memory. Without one, a rule file whose own equations never end can run for ever.
    pub monitor: Option<Rc<dyn Monitor>>,
}

impl Bounds {
    /// The limits of a run that starts now.
    pub(crate) fn start(&self, default_steps: u64) -> Limits {
        let defaults = Limits::default();
        let watch = Rc::new(Watch::new(self.monitor.clone()));
        watch.restart();
        Limits {
            steps: lifted(self.steps, default_steps, u64::MAX),
            depth: lifted(self.depth, defaults.depth, usize::MAX),
            size: lifted(self.size, defaults.size, u32::MAX),
            digits: lifted(self.digits, defaults.digits, u64::MAX),
            watch,
        }
    }

    pub(crate) fn output_bytes(&self, is_text: bool) -> usize {
        let mebibytes = self.unless_unbounded(self.output, if is_text { 2 } else { 64 });
        usize::try_from(mebibytes.saturating_mul(1 << 20)).unwrap_or(usize::MAX)
    }

    /// Whether a run reaches this limit only because nobody has set one.
    pub(crate) fn is_default(&self, limit: Limit) -> bool {
        match limit {
            Limit::Steps => self.steps.is_none(),
            Limit::Depth => self.depth.is_none(),
            Limit::Size => self.size.is_none(),
            Limit::Digits => self.digits.is_none(),
            _ => false,
        }
    }

    /// A limit whose default goes when that on steps is lifted.
    pub(crate) fn unless_unbounded(&self, given: Option<u64>, default: u64) -> u64 {
        lifted(given, if self.steps == Some(0) { u64::MAX } else { default }, u64::MAX)
    }
}

pub fn lifted<T: Default + PartialEq>(given: Option<T>, default: T, none: T) -> T {
    given.map_or(default, |given| if given == T::default() { none } else { given })
}

/// Fails if work that has no ending to say so, such as naming terms, was stopped.
pub fn unstopped(limits: &Limits) -> Result<(), Failure> {
    limits.watch.reached().map_or(Ok(()), |limit| Err(Failure::Limit(limit_message(limit, limits))))
}

/// The same, unless the run's own ending says that a limit was reached.
pub fn unstopped_beside(ending: &Ending, limits: &Limits) -> Result<(), Failure> {
    if matches!(ending, Ending::Limit(_)) { Ok(()) } else { unstopped(limits) }
}
