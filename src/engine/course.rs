//! A small-step run as it is shown: each step with its place in the whole term, on into the fields of a lazy result.

use super::around::Around;
use super::fields::{Fields, Next};
use super::recording::Recording;
use super::{Ending, Limit, Limits, Repeat, Step, Stepper, origins};
use crate::language::{Language, RuleId};
use crate::term::{Store, Term};

/// A step, which may be that of a field.
#[derive(Clone)]
pub struct Move {
    /// Its derivation, which may start below the root if the course `resumes`.
    pub step: Step,
    /// The whole term after it.
    pub term: Term,
    /// The way from the whole term to the redex.
    pub path: Vec<usize>,
    /// The way to what is new in the term after it. That is the same, unless a context has gone.
    pub result: Vec<usize>,
    /// The inference that did the work.
    pub inference: Step,
    /// The rule of the inference around that one.
    pub outer: Option<RuleId>,
}

impl Move {
    pub fn of<'s>(language: &Language, step: &'s Step) -> Move {
        let path = step.redex_path(language);
        let result = if language.grammar.holes.is_empty() { path.clone() } else { step.result_path(language) };
        let inward = |(node, _): (&'s Step, _), _| (node.premises.last().unwrap_or(node), node.rule());
        let (inference, outer) = step.spine(language).skip(1).fold((step, None), inward);
        let term = step.output().cloned().unwrap_or_default();
        Move { step: step.clone(), term, path, result, inference: inference.clone(), outer }
    }

    pub fn rule(&self) -> Option<RuleId> {
        self.inference.rule()
    }

    pub fn redex<'a>(&'a self, language: &'a Language) -> &'a Term {
        self.inference.redex(language)
    }

    pub fn is_bookkeeping(&self, language: &Language) -> bool {
        self.rule().is_some_and(|rule| language.rule(rule).is_bookkeeping)
    }
}

pub struct Course<'l> {
    /// Of the program, and then of each field.
    stepper: Stepper<'l>,
    limits: Limits,
    /// The steps of those before it.
    earlier: u64,
    fields: Option<Fields<'l>>,
    keeps_origins: bool,
    around: Option<Around>,
}

impl<'l> Course<'l> {
    pub fn new(stepper: Stepper<'l>) -> Self {
        Course { limits: stepper.limits.clone(), stepper, earlier: 0, fields: None, keeps_origins: false, around: None }
    }

    /// Spares itself the congruence rules in each derivation. It is not for a course with fields or origins.
    pub fn resumes(self, resumes: bool) -> Self {
        Course { around: resumes.then(Around::default), ..self }
    }

    /// Goes on into so many fields of the result.
    pub fn deep(self, most: Option<u64>) -> Self {
        let judgment = self.stepper.point.goal.judgment;
        Course { fields: most.map(|most| Fields::new(self.stepper.language, judgment, most)), ..self }
    }

    /// Has the subject numbered, and keeps those numbers on nodes while steps are taken inside them.
    pub fn with_origins(mut self, number: impl FnOnce(&Term) -> Term) -> Self {
        self.stepper.point.goal.subject = number(self.stepper.term());
        Course { keeps_origins: true, ..self }
    }

    pub fn term(&self) -> Term {
        let term = self.stepper.term();
        self.fields.as_ref().map_or_else(|| term.clone(), |fields| fields.around(term.clone()))
    }

    pub fn store(&self) -> &Store {
        self.stepper.store()
    }

    pub fn steps(&self) -> u64 {
        self.earlier + self.stepper.steps()
    }

    /// Whether fields were left unevaluated.
    pub fn is_cut(&self) -> bool {
        self.fields.as_ref().is_some_and(|fields| fields.is_cut)
    }

    /// The next step, or why the run has ended.
    pub fn step(&mut self) -> Result<Move, Ending> {
        let language = self.stepper.language;
        if let Some(made) = self.around.as_mut().and_then(|around| around.step(&mut self.stepper)) {
            return Ok(made);
        }
        self.enter_field()?;
        let step = self.stepper.step().map_err(|ending| match ending {
            Ending::Loop(Repeat::Term { first_seen }) => {
                Ending::Loop(Repeat::Term { first_seen: self.earlier + first_seen })
            }
            other => other,
        })?;
        self.around.iter_mut().for_each(|around| around.restart(language, &step));
        if self.keeps_origins {
            self.stepper.point.goal.subject = origins::carried(language, &step);
        }
        let mut made = Move { term: self.term(), ..Move::of(language, &step) };
        if let Some(fields) = &self.fields {
            made.path.splice(..0, fields.path());
            made.result.splice(..0, fields.path());
        }
        Ok(made)
    }

    fn enter_field(&mut self) -> Result<(), Ending> {
        let (language, steps) = (self.stepper.language, self.steps());
        let Some(fields) = self.fields.as_mut().filter(|fields| fields.is_value(self.stepper.term())) else {
            return Ok(());
        };
        let mut point = self.stepper.point.clone();
        match fields.after(std::mem::take(&mut point.goal.subject)) {
            Next::Whole(whole) if whole.size() > self.limits.size => Err(Ending::Limit(Limit::Size)),
            Next::Whole(whole) => {
                Err(point.machine(language, &self.limits, Recording::Nothing).ending(point.goal.judgment, &whole))
            }
            Next::Field(field) => {
                point.goal.subject = field;
                let limits = Limits { steps: self.limits.steps - steps, ..self.limits.clone() };
                (self.stepper, self.earlier) = (Stepper::at(language, point, &limits), steps);
                Ok(())
            }
        }
    }
}
