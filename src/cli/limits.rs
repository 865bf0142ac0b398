//! The flags that bound a run, and the thread that watches its time and memory.

use std::cell::OnceCell;
use std::io::{self, IsTerminal, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use clap::Args;

use crate::commands::bounds::lifted;
use crate::commands::message::Failure;
use crate::engine::{Limit, Limits};
use crate::render::explain::limit_message;
use crate::{Bounds, Monitor, Stop};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Limits (0 lifts one)")]
pub struct LimitArgs {
    /// Small steps, or rule applications in a big-step run; 0 also lifts the limits on time and output
    /// [default: 1000 in a trace, 10000 in a tree or a diagram, 100000 in a graph or a check, 20000000 for eval]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Levels of recursion [default: 500000]
    #[arg(long, value_name = "N")]
    max_depth: Option<usize>,
    /// Nodes in one term [default: 2000000]
    #[arg(long, value_name = "N")]
    max_size: Option<u32>,
    /// Digits in one number [default: 100000]
    #[arg(long, value_name = "N")]
    max_digits: Option<u64>,
    /// Time for one run [default: 8]
    #[arg(long, value_name = "N")]
    max_seconds: Option<u64>,
    /// Memory, in MiB [default: 900]
    #[arg(long, value_name = "N")]
    max_memory: Option<u64>,
    /// Output, in MiB [default: 2 for text, 64 for other formats]
    #[arg(long, value_name = "N")]
    max_output: Option<u64>,
}

impl LimitArgs {
    pub fn with_steps(steps: u64) -> LimitArgs {
        LimitArgs { max_steps: Some(steps), ..LimitArgs::default() }
    }

    /// For output that no run makes, and so cannot be endless.
    pub fn without_output_limit() -> LimitArgs {
        LimitArgs { max_output: Some(0), ..LimitArgs::default() }
    }

    /// A thread enforces the limits on time and memory, from the first run until the last copy of these is dropped.
    pub fn bounds(&self) -> Bounds {
        let LimitArgs {
            max_steps: steps,
            max_depth: depth,
            max_size: size,
            max_digits: digits,
            max_output: output,
            ..
        } = *self;
        let bounds = Bounds { steps, depth, size, digits, output, monitor: None };
        let seconds = bounds.unless_unbounded(self.max_seconds, 8);
        let watchdog = Watchdog { seconds, mebibytes: lifted(self.max_memory, 900, u64::MAX), shared: OnceCell::new() };
        Bounds { monitor: Some(Rc::new(watchdog)), ..bounds }
    }
}

/// Set by Ctrl-C in a session, until the next line is read.
pub static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn interruption() -> Option<Stop> {
    INTERRUPTED.load(Relaxed).then_some(Stop::Interrupted)
}

/// Set while output waits for its reader, such as a pager. That time is not the run's.
pub static WRITING: AtomicBool = AtomicBool::new(false);
static SHOWS_PROGRESS: AtomicBool = AtomicBool::new(false);

const TICKS_A_SECOND: u64 = 20;
/// Printing cannot be stopped part-way, so the process ends if it goes on this long after a limit.
const GRACE_TICKS: u64 = 3 * TICKS_A_SECOND;

struct Watchdog {
    seconds: u64,
    mebibytes: u64,
    /// Set once the thread has started.
    shared: OnceCell<Arc<Shared>>,
}

#[derive(Default)]
struct Shared {
    ticks: AtomicU64,
    steps: AtomicU64,
    is_too_large: AtomicBool,
    is_over: AtomicBool,
}

impl Monitor for Watchdog {
    fn should_stop(&self, steps: u64) -> Option<Stop> {
        let shared = self.shared.get()?;
        shared.steps.store(steps, Relaxed);
        let is_late = shared.ticks.load(Relaxed) / TICKS_A_SECOND >= self.seconds;
        interruption().or(shared.is_too_large.load(Relaxed).then_some(Stop::Memory)).or(is_late.then_some(Stop::Time))
    }

    fn begin(&self) {
        let shared = self.shared.get_or_init(|| {
            let (shared, seconds, mebibytes) = (Arc::<Shared>::default(), self.seconds, self.mebibytes);
            let own = Arc::clone(&shared);
            // Without the thread, the other limits still hold.
            thread::Builder::new().stack_size(128 << 10).spawn(move || own.guard(seconds, mebibytes)).ok();
            shared
        });
        shared.ticks.store(0, Relaxed);
        shared.is_too_large.store(false, Relaxed);
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.shared.get().inspect(|shared| shared.is_over.store(true, Relaxed));
        clear_progress();
    }
}

impl Shared {
    fn guard(&self, seconds: u64, mebibytes: u64) {
        let mut overdue = 0;
        loop {
            thread::sleep(Duration::from_millis(1000 / TICKS_A_SECOND));
            if self.is_over.load(Relaxed) {
                return;
            } else if WRITING.load(Relaxed) {
                continue;
            }
            let ticks = self.ticks.fetch_add(1, Relaxed) + 1;
            let memory = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64 >> 20);
            let reached = [(Limit::Memory, memory > mebibytes), (Limit::Time, ticks / TICKS_A_SECOND >= seconds)];
            let Some((limit, _)) = reached.into_iter().find(|pair| pair.1) else {
                overdue = 0;
                self.show_progress(ticks);
                continue;
            };
            self.is_too_large.fetch_or(limit == Limit::Memory, Relaxed);
            overdue += 1;
            if overdue > GRACE_TICKS || memory > mebibytes.saturating_add(mebibytes / 10) {
                std::process::exit(super::report(Failure::Limit(limit_message(limit, &Limits::default()))) as i32);
            }
        }
    }

    fn show_progress(&self, ticks: u64) {
        if ticks >= TICKS_A_SECOND && ticks.is_multiple_of(5) && io::stderr().is_terminal() {
            SHOWS_PROGRESS.store(true, Relaxed);
            write!(
                io::stderr(),
                "\r{:40}\r",
                format!("{} steps, {} s", self.steps.load(Relaxed), ticks / TICKS_A_SECOND)
            )
            .ok();
        }
    }
}

/// Wipes the progress line, before anything else is written.
pub fn clear_progress() {
    if SHOWS_PROGRESS.swap(false, Relaxed) {
        write!(io::stderr(), "\r{:40}\r", "").ok();
    }
}
