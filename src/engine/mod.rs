//! Running rules. The engine returns data and never prints.

mod claims;
mod derivation;
mod evaluate;
pub mod graph;
mod limits;
mod loops;
mod machine;
mod matching;
mod recent;
mod recording;
mod results;
mod search;
mod splits;
mod state;
mod steps;

use std::rc::Rc;

pub use claims::{Answer, Claim, Refusal, infer, rederive};
pub use derivation::{Attempt, Derivation};
pub use limits::{Limit, Limits, Monitor, Stop, Watch};
use machine::Machine;
use recording::Recording;
pub use results::{Namer, remarks};
pub use steps::{Step, Stepper, successors};

use crate::language::grammar::SortForm;
use crate::language::{JudgmentId, Language, Position, pack};
use crate::term::env::EMPTY_ENV;
use crate::term::{Store, Term};

/// The inputs of a judgment, without the store.
#[derive(Clone, Debug)]
pub struct Goal {
    pub judgment: JudgmentId,
    pub subject: Term,
    /// The other inputs, packed.
    pub context: Term,
}

/// Why a run ended.
#[derive(Clone)]
pub enum Ending {
    /// The result, in the language's notation for results.
    Value(Term),
    /// With the inference that raised it, where one is known.
    Error(Option<Rc<Derivation>>),
    /// With the goals that failed, from the root down.
    Stuck(Rc<Derivation>),
    Loop(Repeat),
    Limit(Limit),
}

/// How a loop showed itself.
#[derive(Clone)]
pub enum Repeat {
    /// The term is the one after this many steps.
    Term { first_seen: u64 },
    /// A goal needs itself as a premise.
    Goal(Goal),
    /// A premise marked `else loop` failed.
    Declared(Attempt),
}

impl Ending {
    /// Its name in JSON.
    pub fn outcome(&self) -> &'static str {
        match self {
            Ending::Value(_) => "value",
            Ending::Error(_) => "error",
            Ending::Stuck(_) => "stuck",
            Ending::Loop(_) => "loop",
            Ending::Limit(_) => "limit",
        }
    }

    pub fn value(&self) -> Option<&Term> {
        if let Ending::Value(value) = self { Some(value) } else { None }
    }
}

/// A finished run.
pub struct Run {
    pub ending: Ending,
    /// Small steps, or rule applications in a big-step run.
    pub steps: u64,
    /// Whole or partial, if one was asked for.
    pub derivation: Option<Rc<Derivation>>,
    pub store: Store,
}

impl Goal {
    /// How a program starts in a judgment: through its `start` equation, with empty environments. If the equation
    /// reaches a limit, the watch stops with that limit.
    pub fn start(language: &Language, judgment: JudgmentId, program: &Term, limits: &Limits) -> Goal {
        let started = language.judgment(judgment).start.and_then(|start| {
            let mut machine = Machine::new(language, limits, Recording::Nothing);
            let started = machine.call(start, program, &Term::Absent);
            if let Some(Ending::Limit(limit)) = machine.stop {
                limits.watch.halt(limit);
            }
            started
        });
        Goal::bare(language, judgment, started.unwrap_or_else(|| program.clone()))
    }

    /// A subject as it stands, with empty environments.
    pub fn bare(language: &Language, judgment: JudgmentId, subject: Term) -> Goal {
        let empty = |sort| if language.grammar.form(sort) == SortForm::Environments { EMPTY_ENV } else { Term::Absent };
        let context = pack(language.sorts_at(judgment, Position::Context).into_iter().map(empty).collect());
        Goal { judgment, subject, context }
    }
}

/// Derives a goal and keeps the derivation, partial if it fails.
pub fn derive(language: &Language, goal: &Goal, limits: &Limits) -> Run {
    Machine::new(language, limits, Recording::Tree).run(goal)
}

/// Computes a goal's result alone, by small steps if its judgment has them.
pub fn evaluate(language: &Language, goal: &Goal, limits: &Limits) -> Run {
    if language.judgment(goal.judgment).until.is_some() {
        return steps::run(language, goal, limits);
    }
    let run = Machine::new(language, limits, Recording::least(language, goal.judgment)).try_run(goal);
    // Noting why each rule failed is slow, so only a run that has failed is made again with that.
    run.unwrap_or_else(|| Machine::new(language, limits, Recording::Failures).run(goal))
}
