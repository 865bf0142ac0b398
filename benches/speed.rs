//! Whole-process times, and their ratios within one run: `cargo bench`.
//!
//! The comparison with hand-written Prolog needs `swipl`, and is left out without it. The one with an earlier release
//! needs the path of its binary in `BASELINE`.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

const ROUNDS: usize = 5;

/// Makes a program that does about so much work.
type Workload = fn(usize) -> String;

fn main() {
    println!("{:<44} {:>9} {:>9} {:>7}", "Against benches/rules.pl", "steptree", "Prolog", "faster");
    for (work, flags, mode, size) in [
        ("small steps, 20 choose 10", "--via small", "small", 10),
        ("big steps with environments, 22 choose 11", "--semantics env", "big", 11),
        ("start-up, 2 choose 1", "--via small", "small", 1),
    ] {
        let ours = Job::steptree(&format!("eval {flags}"), binomial(size));
        let theirs = Job::new("swipl", &format!("-O benches/rules.pl {mode} {size}"), String::new());
        match race(&ours, &theirs) {
            Some([ours, theirs]) => {
                assert_eq!(ours.output, theirs.output, "the two disagree");
                row(work, &ours, &theirs);
            }
            None => println!("{work:<44} swipl is not installed"),
        }
    }
    println!("\n{:<44} {:>9} {:>9} {:>7}", "Ten times the work", "once", "ten times", "slower");
    let scaled: [(&str, &str, Workload, usize); 9] = [
        ("tail loop, a million small steps", "eval --via small", countdown, 200_000),
        ("normal order, 10,000 Church negations", "eval --lang lambda --via small", parity, 10_000),
        ("recursion 20,000 deep", "eval", triangle, 20_000),
        ("reading and adding 20,000 terms", "eval", sum, 20_000),
        ("trace of 10,000 steps", "trace", countdown, 2_000),
        ("trace by need of 1,000 calls", "trace --strategy need", countdown, 1_000),
        ("dynamic scope, 20,000 calls", "eval --scope dynamic", countdown, 20_000),
        ("tree of 4,500 nodes", "tree --semantics env", countdown, 500),
        ("the same tree in LaTeX", "tree --semantics env --format latex", countdown, 500),
    ];
    for (work, flags, program, size) in scaled {
        if let Some([once, more]) =
            race(&Job::steptree(flags, program(size)), &Job::steptree(flags, program(size * 10)))
        {
            row(work, &once, &more);
        }
    }
    std::env::var("BASELINE").iter().for_each(|baseline| against(baseline));
}

fn against(baseline: &str) {
    println!("\n{:<44} {:>9} {:>9} {:>7}", "Against BASELINE", "this", "that", "faster");
    let programs: [(&str, Workload, [usize; 2]); 3] = [
        ("tail loop", countdown, [20_000, 5_000]),
        ("recursion", triangle, [300, 3_000]),
        ("binomial", binomial, [7, 7]),
    ];
    for (command, size) in [("trace", 0), ("tree", 1), ("tree --format latex", 1)] {
        for semantics in ["subst", "env"] {
            for (name, program, sizes) in programs {
                let ours = Job::steptree(&format!("{command} --semantics {semantics}"), program(sizes[size]));
                let theirs = Job { program: baseline.into(), args: ours.args.clone(), input: ours.input.clone() };
                let [ours, theirs] = race(&ours, &theirs).expect("BASELINE is not a program");
                row(&format!("{command}, {semantics}, {name}"), &ours, &theirs);
            }
        }
    }
}

/// `2k` choose `k` by Pascal's rule.
fn binomial(k: usize) -> String {
    let choose = r"fix (\c. \n. \k. if k == 0 then 1 else if k == n then 1 else c (n - 1) (k - 1) + c (n - 1) k)";
    format!("{choose} {} {k}", 2 * k)
}

fn countdown(from: usize) -> String {
    format!("let rec down n = if n == 0 then 0 else down (n - 1) in down {from}")
}

fn triangle(side: usize) -> String {
    format!("let rec dots n = if n == 0 then 0 else n + dots (n - 1) in dots {side}")
}

fn sum(terms: usize) -> String {
    vec!["1"; terms].join(" + ")
}

/// Negates `true` so many times, a power of ten.
fn parity(times: usize) -> String {
    let numeral = |count: usize| format!(r"(\f x. {}x{})", "f (".repeat(count), ")".repeat(count));
    format!(r"{} {} (\b t f. b f t) (\t f. t)", numeral(times.ilog10() as usize), numeral(10))
}

struct Job {
    program: String,
    args: Vec<String>,
    input: String,
}

struct Timing {
    seconds: f64,
    output: Vec<u8>,
}

impl Job {
    fn new(program: &str, args: &str, input: String) -> Job {
        Job { program: program.into(), args: args.split(' ').map(String::from).collect(), input }
    }

    fn steptree(flags: &str, input: String) -> Job {
        Job::new(env!("CARGO_BIN_EXE_steptree"), &format!("{flags} --max-steps 0 -"), input)
    }

    /// `None` if the program is not installed.
    fn time(&self) -> Option<Timing> {
        let start = Instant::now();
        let mut child =
            Command::new(&self.program).args(&self.args).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().ok()?;
        child.stdin.take()?.write_all(self.input.as_bytes()).ok()?;
        let ended = child.wait_with_output().ok()?;
        assert!(ended.status.success(), "{} {:?} failed", self.program, self.args);
        Some(Timing { seconds: start.elapsed().as_secs_f64(), output: ended.stdout })
    }
}

/// The median time of each, taking turns so that both meet the same load.
fn race(first: &Job, second: &Job) -> Option<[Timing; 2]> {
    let rounds: Vec<(Timing, Timing)> = (0..ROUNDS).map(|_| first.time().zip(second.time())).collect::<Option<_>>()?;
    let (firsts, seconds): (Vec<Timing>, Vec<Timing>) = rounds.into_iter().unzip();
    Some([firsts, seconds].map(|mut timings| {
        timings.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        timings.swap_remove(ROUNDS / 2)
    }))
}

fn row(work: &str, first: &Timing, second: &Timing) {
    println!("{work:<44} {:>7.3} s {:>7.3} s {:>6.1}×", first.seconds, second.seconds, second.seconds / first.seconds);
}
