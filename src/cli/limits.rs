//! The flags that bound a run, and the thread that watches its time and memory.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use clap::Args;

use crate::engine::{Limit, Limits, Watch};
use crate::render::explain::limit_message;

/// The default bounds on steps where every one is shown.
pub const TRACE_STEPS: u64 = 1_000;
pub const TREE_NODES: u64 = 10_000;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Limits (0 lifts one)")]
pub struct LimitArgs {
    /// Small steps, or rule applications in a big-step run; 0 also lifts the limits on time and output
    /// [default: 1000 in a trace, 10000 in a tree, 20000000 for eval]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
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
    /// The limits of a run, with a thread that enforces those on time and memory while the `Watchdog` lives.
    pub fn start(&self, default_steps: u64) -> (Limits, Watchdog) {
        let defaults = Limits::default();
        let limits = Limits {
            steps: lifted(self.max_steps, default_steps, u64::MAX),
            depth: lifted(self.max_depth, defaults.depth, usize::MAX),
            size: lifted(self.max_size, defaults.size, u32::MAX),
            digits: lifted(self.max_digits, defaults.digits, u64::MAX),
            watch: defaults.watch,
        };
        let seconds = self.unless_unbounded(self.max_seconds, 8);
        let watchdog = Watchdog::start(Arc::clone(&limits.watch), seconds, lifted(self.max_memory, 900, u64::MAX));
        (limits, watchdog)
    }

    pub fn output_bytes(&self, is_text: bool) -> usize {
        let mebibytes = self.unless_unbounded(self.max_output, if is_text { 2 } else { 64 });
        usize::try_from(mebibytes.saturating_mul(1 << 20)).unwrap_or(usize::MAX)
    }

    fn unless_unbounded(&self, given: Option<u64>, default: u64) -> u64 {
        lifted(given, if self.max_steps == Some(0) { u64::MAX } else { default }, u64::MAX)
    }
}

fn lifted<T: Default + PartialEq>(given: Option<T>, default: T, none: T) -> T {
    given.map_or(default, |given| if given == T::default() { none } else { given })
}

/// Set while output waits for its reader, such as a pager. That time is not the run's.
pub static WRITING: AtomicBool = AtomicBool::new(false);
static SHOWS_PROGRESS: AtomicBool = AtomicBool::new(false);

const TICKS_A_SECOND: u64 = 20;
/// Printing cannot be stopped part-way, so the process ends if it goes on this long after a limit.
const GRACE_TICKS: u64 = 3 * TICKS_A_SECOND;

pub struct Watchdog {
    shared: Arc<Shared>,
}

struct Shared {
    watch: Arc<Watch>,
    ticks: AtomicU64,
    is_over: AtomicBool,
}

impl Watchdog {
    fn start(watch: Arc<Watch>, seconds: u64, mebibytes: u64) -> Watchdog {
        let shared = Arc::new(Shared { watch, ticks: AtomicU64::new(0), is_over: AtomicBool::new(false) });
        let own = Arc::clone(&shared);
        // Without the thread, the other limits still hold.
        thread::Builder::new().stack_size(128 << 10).spawn(move || own.guard(seconds, mebibytes)).ok();
        Watchdog { shared }
    }

    /// Gives the next run its full time.
    pub fn restart(&self) {
        self.shared.ticks.store(0, Relaxed);
        self.shared.watch.clear();
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.shared.is_over.store(true, Relaxed);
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
            self.watch.stop(limit);
            overdue += 1;
            if overdue > GRACE_TICKS || memory > mebibytes.saturating_add(mebibytes / 10) {
                super::output::complain(
                    "stopped",
                    &crate::source::Problem::new(limit_message(limit, &Limits::default())),
                );
                std::process::exit(super::Exit::NoResult as i32);
            }
        }
    }

    fn show_progress(&self, ticks: u64) {
        if ticks >= TICKS_A_SECOND && ticks.is_multiple_of(5) && io::stderr().is_terminal() {
            SHOWS_PROGRESS.store(true, Relaxed);
            write!(io::stderr(), "\r{:40}\r", format!("{} steps, {} s", self.watch.steps(), ticks / TICKS_A_SECOND))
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
