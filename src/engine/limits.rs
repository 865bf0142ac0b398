//! The bounds on a run.

use std::cell::Cell;
use std::rc::Rc;

#[derive(Clone)]
pub struct Limits {
    /// Small steps, or rule applications in a big-step run.
    pub steps: u64,
    /// Goals or congruence rules open at once.
    pub depth: usize,
    /// Nodes in one term.
    pub size: u32,
    /// Decimal digits in one number.
    pub digits: u64,
    pub watch: Rc<Watch>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: 20_000_000, depth: 500_000, size: 2_000_000, digits: 100_000, watch: Rc::default() }
    }
}

/// The bound that a run reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Steps,
    Depth,
    Size,
    Digits,
    Time,
    Memory,
    Stack,
    Output,
    Interrupted,
    /// The rule of this name can only be checked.
    Unrunnable(crate::term::symbol::Word),
    /// The judgment of this name is taken on trust.
    Assumed(crate::term::symbol::Word),
    /// The rule of this name needs to know more of an unknown than is solved.
    Undecided(crate::term::symbol::Word),
    /// The search for a negated premise of this judgment goes round in a circle.
    Negation(crate::term::symbol::Word),
}

/// Why a [`Monitor`] ends a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It has taken too long.
    Time,
    /// It takes too much memory.
    Memory,
    /// The whole of it is known to overflow a stack that cannot grow, such as a browser's.
    Stack,
    /// Nobody is waiting for it any more.
    Interrupted,
}

/// Decides when a run has gone on for long enough, since the library has no clock. A closure from the count of
/// steps to an `Option<Stop>` is one.
pub trait Monitor {
    /// Asked every few dozen steps, with the count so far.
    fn should_stop(&self, steps: u64) -> Option<Stop>;

    /// Called before each piece of work that is due the whole of a time limit: a run, each run of a comparison, each
    /// random program of a test, and the drawing of a result.
    fn begin(&self) {}
}

impl<F: Fn(u64) -> Option<Stop>> Monitor for F {
    fn should_stop(&self, steps: u64) -> Option<Stop> {
        self(steps)
    }
}

/// A run's side of its monitor. It asks seldom, and remembers a stop.
#[derive(Default)]
pub struct Watch {
    /// Calls of `stopped` before it looks again.
    countdown: Cell<u32>,
    reached: Cell<Option<Limit>>,
    steps: Cell<u64>,
    monitor: Option<Rc<dyn Monitor>>,
}

const CALLS_UNASKED: u32 = 31;

impl Watch {
    pub fn new(monitor: Option<Rc<dyn Monitor>>) -> Watch {
        Watch { monitor, ..Watch::default() }
    }

    /// Forgets a stop, and gives the next run its full time.
    pub fn restart(&self) {
        self.monitor.iter().for_each(|monitor| monitor.begin());
        self.countdown.set(0);
        self.reached.set(None);
    }

    #[inline]
    pub fn stopped(&self) -> Option<Limit> {
        let Some(rest) = self.countdown.get().checked_sub(1) else { return self.ask() };
        self.countdown.set(rest);
        None
    }

    /// The stop that some run has met since the last restart.
    pub fn reached(&self) -> Option<Limit> {
        self.reached.get()
    }

    #[inline]
    pub(super) fn report(&self, steps: u64) {
        self.steps.set(steps);
    }

    /// Stops every run until the next restart.
    pub(super) fn halt(&self, limit: Limit) {
        self.reached.set(Some(limit));
        self.countdown.set(0);
    }

    /// Lets a short piece of work finish even after a stop, so that the last term of a stopped run is drawn like the rest.
    pub(super) fn with_grace<T>(&self, work: impl FnOnce() -> T) -> T {
        const GRACE: u32 = 1_000;
        let countdown = self.countdown.replace(GRACE);
        let result = work();
        self.countdown.set(if self.reached().is_some() { 0 } else { countdown });
        result
    }

    #[cold]
    fn ask(&self) -> Option<Limit> {
        let limit = self.reached().or_else(|| {
            Some(match self.monitor.as_ref()?.should_stop(self.steps.get())? {
                Stop::Time => Limit::Time,
                Stop::Memory => Limit::Memory,
                Stop::Stack => Limit::Stack,
                Stop::Interrupted => Limit::Interrupted,
            })
        });
        self.reached.set(limit);
        self.countdown.set(if limit.is_some() { 0 } else { CALLS_UNASKED });
        limit
    }
}
