//! The bounds on a run.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering};

#[derive(Clone, Debug)]
pub struct Limits {
    /// Small steps, or rule applications in a big-step run.
    pub steps: u64,
    /// Goals or congruence rules open at once.
    pub depth: usize,
    /// Nodes in one term.
    pub size: u32,
    /// Decimal digits in one number.
    pub digits: u64,
    pub watch: Arc<Watch>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: 20_000_000, depth: 500_000, size: 2_000_000, digits: 100_000, watch: Arc::default() }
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
    Output,
    Interrupted,
    /// The rule of this name needs to know more of an unknown than is solved.
    Undecided(crate::term::symbol::Word),
}

/// How another thread follows a run and stops it. The engine reads no clock of its own.
#[derive(Debug, Default)]
pub struct Watch {
    signal: AtomicU8,
    steps: AtomicU64,
}

const SIGNALS: [Limit; 3] = [Limit::Time, Limit::Memory, Limit::Interrupted];

impl Watch {
    /// Stops the run for time, memory or an interrupt.
    pub fn stop(&self, why: Limit) {
        let signal = SIGNALS.iter().position(|known| *known == why).map_or(0, |index| index as u8 + 1);
        self.signal.store(signal, Ordering::Relaxed);
    }

    pub fn clear(&self) {
        self.signal.store(0, Ordering::Relaxed);
    }

    #[inline]
    pub fn stopped(&self) -> Option<Limit> {
        SIGNALS.get(usize::from(self.signal.load(Ordering::Relaxed)).checked_sub(1)?).copied()
    }

    pub fn steps(&self) -> u64 {
        self.steps.load(Ordering::Relaxed)
    }

    #[inline]
    pub(super) fn report(&self, steps: u64) {
        self.steps.store(steps, Ordering::Relaxed);
    }
}
