//! Running rules. The engine returns data and never prints.

mod answers;
mod around;
mod claims;
mod collections;
mod conditions;
mod course;
mod derivation;
mod evaluate;
mod fields;
mod first;
pub mod graph;
mod limits;
mod loops;
mod machine;
mod matching;
mod negation;
pub mod origins;
mod points;
#[cfg(test)]
mod properties;
mod recent;
mod recording;
mod renaming;
mod results;
#[cfg(test)]
mod resumption;
mod runs;
mod schemes;
mod sets;
mod state;
mod steps;
mod supply;
mod unknowns;
mod unsolved;
mod waiting;

use std::rc::Rc;

pub use claims::{Answer, Claim, Inferred, Refusal, infer, rederive, why_not};
pub use course::{Course, Move};
pub use derivation::{Attempt, Clash, Derivation};
pub use fields::evaluate_deeply;
pub use limits::{Limit, Limits, Monitor, Stop, Watch};
use machine::Machine;
pub use points::{Frontier, Point};
use recording::Recording;
pub use results::{Namer, remarks};
pub use runs::{Query, Refutation, Results, Run};
pub use steps::{Step, Stepper};

use crate::language::{JudgmentId, Language, Position, pack};
use crate::term::hash::{hash, mix, of_store};
use crate::term::{Store, Term};

/// The inputs of a judgment, without the store.
#[derive(Clone, Debug, PartialEq)]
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
    /// Some path of small steps comes back to a term.
    Somewhere,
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

impl Limit {
    /// The others bound one term or one path, and leave the rest of a search free to go on.
    fn ends_all_paths(self) -> bool {
        !matches!(self, Limit::Depth | Limit::Size | Limit::Digits | Limit::Undecided(_) | Limit::Negation(_))
            && !self.needs_writing()
    }

    /// Only a written derivation can get past it.
    pub fn needs_writing(self) -> bool {
        matches!(self, Limit::Unrunnable(_) | Limit::Assumed(_))
    }
}

impl Goal {
    /// How a program starts in a judgment: through its `start` equation, with empty environments. If the equation
    /// reaches a limit, the watch stops with that limit.
    pub fn start(language: &Language, judgment: JudgmentId, program: &Term, limits: &Limits) -> Goal {
        Goal::with_table(language, judgment, program, limits).0
    }

    /// The table is the program's own, or one that `start` has made.
    fn with_table(language: &Language, judgment: JudgmentId, program: &Term, limits: &Limits) -> (Goal, Option<Term>) {
        let table = language.split_program(program).map(|parts| parts.0);
        let runs_main = |_: &_| language.main_sort(judgment) != language.program_sort(judgment);
        let program = language.split_program(program).filter(runs_main).map_or(program, |parts| parts.1);
        let started = language.judgment(judgment).start.and_then(|start| {
            let mut machine = Machine::new(language, limits, Recording::Nothing);
            let started = machine.call(start, program, &Term::Absent);
            if let Some(Ending::Limit(limit)) = started.as_ref().err().and_then(|miss| machine.ending_of(*miss)) {
                limits.watch.halt(limit);
            }
            started.ok()
        });
        let (table, subject) = match started.as_ref().and_then(|started| language.split_program(started)) {
            Some((made, subject)) => (Some(made), subject),
            None => (table, started.as_ref().unwrap_or(program)),
        };
        (Goal::bare(language, judgment, subject.clone()), table.cloned())
    }

    /// A subject as it stands, with empty environments.
    pub fn bare(language: &Language, judgment: JudgmentId, subject: Term) -> Goal {
        let empty = |sort| language.grammar.empty(sort).unwrap_or_default();
        let context = pack(language.sorts_at(judgment, Position::Context).into_iter().map(empty).collect());
        Goal { judgment, subject, context }
    }

    fn map_terms(&self, change: &mut dyn FnMut(&Term) -> Term) -> Goal {
        Goal { judgment: self.judgment, subject: change(&self.subject), context: change(&self.context) }
    }

    fn hash(&self, store: &Store) -> u32 {
        mix(mix(self.judgment.0 as u32, hash(&self.subject)), mix(hash(&self.context), of_store(store)))
    }
}

/// Derives a goal and keeps the derivation, partial if it fails.
pub fn derive(language: &Language, query: impl Into<Query>, limits: &Limits) -> Run {
    recorded_run(language, &query.into(), limits, Recording::Tree)
}

/// Computes a goal's result alone: by small steps if its judgment has them, unless the query is about one of those.
pub fn evaluate(language: &Language, query: impl Into<Query>, limits: &Limits) -> Run {
    let query = query.into();
    if language.judgment(query.goal.judgment).until.is_some() && !query.makes_a_claim() {
        return steps::run(language, &query, limits);
    }
    let run = Machine::starting(language, limits, Recording::least(language, query.goal.judgment), &query).run(&query);
    let has_reasons = |run: &Run| !matches!(run.ending, Ending::Limit(Limit::Undecided(_)));
    // Noting why each rule failed is slow, so only a run that has failed is made again with that.
    run.filter(has_reasons).unwrap_or_else(|| recorded_run(language, &query, limits, Recording::Failures))
}

/// Every result of a goal, or the ends of all its paths of small steps.
pub fn results(language: &Language, query: &Query, limits: &Limits) -> Results {
    if language.judgment(query.goal.judgment).until.is_some() && !query.makes_a_claim() {
        return points::ends(language, query, limits);
    }
    let results =
        Machine::starting(language, limits, Recording::least(language, query.goal.judgment), query).results(query);
    results.unwrap_or_else(|| {
        let (mut results, run) = (Results::default(), recorded_run(language, query, limits, Recording::Failures));
        match run.refutation {
            None => results.add(None, run.ending),
            refutation => results.refutation = refutation,
        }
        results
    })
}

fn recorded_run(language: &Language, query: &Query, limits: &Limits, recording: Recording) -> Run {
    let ending = Ending::Limit(Limit::Interrupted);
    let unfinished = Run { ending, steps: 0, derivation: None, store: query.store.clone(), refutation: None };
    Machine::starting(language, limits, recording, query).run(query).unwrap_or(unfinished)
}
