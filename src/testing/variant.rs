//! A language under one choice of options, ready to run programs and note which rules they use.

use std::cell::Cell;

use super::forms::Forms;
use crate::engine::{self, Derivation, Ending, Limits, Point, Query, Run, Step, Stepper};
use crate::language::{JudgmentId, Language};
use crate::parse::{Mode, Reader};
use crate::render::explain;
use crate::render::legend::Legend;
use crate::render::print::Printer;
use crate::source::{Outcome, Problem, Source, clipped};
use crate::term::{SortId, Term};

pub struct Variant<'l> {
    pub language: &'l Language,
    pub forms: Forms<'l>,
    /// The judgment that gives a program its result: small steps, if there are any.
    pub judgment: JudgmentId,
    pub limits: Limits,
    /// By rule.
    pub fired: Vec<Cell<bool>>,
    reader: Reader<'l>,
}

/// A whole run by small steps.
pub struct Walk {
    pub start: Point,
    pub steps: Vec<Step>,
    pub ending: Ending,
}

impl Walk {
    /// The start, and where each step leads.
    pub fn points(&self) -> impl Iterator<Item = Point> {
        [self.start.clone()].into_iter().chain(self.steps.iter().map(|step| self.start.after(step)))
    }
}

/// A derivation has more nodes than the same run has small steps.
pub const NODES_TO_A_STEP: u64 = 5;

impl<'l> Variant<'l> {
    pub fn new(language: &'l Language, limits: &Limits) -> Outcome<Self> {
        let mut judgments = language.small.into_iter().chain(language.big).chain(super::soundness::typing(language));
        let Some(judgment) = judgments.find(|id| language.takes_a_program(*id)) else {
            let problem = Problem::new(format!("{} has no judgment that runs a program", language.about.name));
            return Err(problem.hint("name one whose only input is a term, with `trace with NAME` or `tree with NAME`"));
        };
        Ok(Variant {
            language,
            forms: Forms::new(language, language.program_sort(judgment)),
            judgment,
            limits: limits.clone(),
            fired: vec![Cell::new(false); language.rules.len()],
            reader: Reader::of(language, Mode::Program),
        })
    }

    /// Another variant's program, unless it uses something that this one lacks.
    pub fn adopt(&self, from: &Variant<'_>, program: &Term) -> Option<Term> {
        if std::ptr::eq(self.language, from.language) {
            return Some(program.clone());
        }
        self.read(self.forms.root, &from.text(program)).ok()
    }

    pub fn read(&self, sort: SortId, text: &str) -> Outcome<Term> {
        self.reader.term(sort, &Source::new("<printed>", text).whole())
    }

    pub fn text(&self, term: &Term) -> String {
        Printer::plain(self.language).text(term)
    }

    pub fn runs(&self, judgment: JudgmentId, program: &Term) -> bool {
        self.language.takes_a_program(judgment)
            && self.language.sorts.contains(self.language.program_sort(judgment), program)
    }

    pub fn evaluate(&self, program: &Term) -> Run {
        let steps = if self.language.small == Some(self.judgment) { 1 } else { NODES_TO_A_STEP };
        engine::evaluate(
            self.language,
            Query::start(self.language, self.judgment, program, &self.limits),
            &self.times(steps),
        )
    }

    pub fn derive(&self, judgment: JudgmentId, program: &Term) -> Run {
        self.derive_goal(Query::start(self.language, judgment, program, &self.limits))
    }

    pub fn derive_goal(&self, goal: impl Into<Query>) -> Run {
        let run = engine::derive(self.language, goal, &self.times(NODES_TO_A_STEP));
        run.derivation.iter().for_each(|derivation| self.note(derivation));
        run
    }

    /// Every result, unless a limit cuts the search.
    pub fn results(&self, judgment: JudgmentId, program: &Term) -> Option<Vec<Term>> {
        let goal = Query::start(self.language, judgment, program, &self.limits);
        let results = engine::results(self.language, &goal, &self.times(NODES_TO_A_STEP));
        results.cut.is_none().then_some(results.values)
    }

    pub fn has_relations(&self) -> bool {
        self.language.judgments.iter().any(|judgment| judgment.is_relation)
    }

    pub fn walk(&self, program: &Term) -> Walk {
        let goal = Query::start(self.language, self.judgment, program, &self.limits);
        let mut stepper = Stepper::new(self.language, &goal, &self.limits);
        let (start, mut steps) = (stepper.point().clone(), Vec::new());
        loop {
            match stepper.step() {
                Ok(step) => {
                    self.note(&step);
                    steps.push(step);
                }
                Err(ending) => return Walk { start, steps, ending },
            }
        }
    }

    /// The name of the rule that did a step's work.
    pub fn rule_of(&self, step: &Derivation) -> &'l str {
        let rule = step.spine(self.language).last().and_then(Derivation::rule);
        rule.map_or("", |rule| &self.language.rule(rule).name)
    }

    /// The result, or why there is none.
    pub fn describe(&self, ending: &Ending) -> String {
        let sentences = ending.value().map(|value| vec![self.text(value)]).unwrap_or_else(|| {
            let mut legend = Legend::new(self.language, true, engine::Namer::new(self.language, &self.limits));
            let verdict = explain::verdict(self.language, &mut legend, ending, None, &self.limits);
            verdict.sentences.iter().map(|sentence| Printer::plain(self.language).phrase_text(sentence)).collect()
        });
        clipped(&sentences.join("; "), 300)
    }

    fn times(&self, factor: u64) -> Limits {
        Limits { steps: self.limits.steps.saturating_mul(factor), ..self.limits.clone() }
    }

    pub fn note(&self, derivation: &Derivation) {
        derivation.nodes().filter_map(Derivation::rule).for_each(|rule| self.fired[rule.0].set(true));
    }
}

/// Some languages turn being stuck into an error, whose cause then has the rules that were tried.
pub fn is_stuck(ending: &Ending) -> bool {
    match ending {
        Ending::Error(Some(cause)) => !cause.attempts.is_empty(),
        ending => matches!(ending, Ending::Stuck(_)),
    }
}
