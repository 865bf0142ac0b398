//! A small-step run and its lines.

use super::bounds::Bounds;
use super::session::Program;
use crate::engine::{self, Course, Ending, Limit, Limits, Move};
use crate::render::explain::{Verdict, counted};
use crate::render::view::outlook::Outlook;
use crate::render::view::trace::{Selection, Trace, TraceLine, Tracer};

pub struct Walk<'l> {
    program: &'l Program,
    limits: Limits,
    is_brief: bool,
    pub course: Course<'l>,
    pub tracer: Tracer<'l>,
    pub outlook: Outlook,
    /// The steps that are not bookkeeping.
    pub reductions: u64,
}

/// Sees each step, with its number.
pub type Observer<'a> = &'a mut dyn FnMut(u64, &Move);

impl<'l> Walk<'l> {
    pub fn new(program: &'l Program, course: Course<'l>, selection: &Selection, limits: &Limits) -> Self {
        let mut tracer = program.tracer(&course.term(), selection, limits);
        tracer.resume(0, &course.term(), course.store(), None);
        let (limits, is_brief) = (limits.clone(), selection.is_brief);
        Walk { program, limits, is_brief, course, tracer, outlook: Outlook::default(), reductions: 0 }
    }

    /// Takes a step. A line is made once the step after it is known, and the last comes with the ending.
    pub fn advance(&mut self, observe: Observer<'_>) -> (Option<TraceLine>, Option<Ending>) {
        match self.step() {
            Ok(made) => {
                observe(self.course.steps(), &made);
                (self.tracer.advance(Some(made)), None)
            }
            Err(ending) => (self.tracer.advance(None), Some(ending)),
        }
    }

    /// The whole trace, and how it ended.
    pub fn collect(&mut self, observe: Observer<'_>) -> (Trace, Ending) {
        /// Lines that are all held at once may have this many nodes together.
        const MOST_NODES: u64 = 1_000_000;
        let (mut lines, mut nodes) = (Vec::new(), 0);
        let ending = loop {
            let (line, ending) = self.advance(observe);
            nodes += line.as_ref().map_or(0, |line| u64::from(line.term.size()));
            lines.extend(line);
            match ending {
                Some(ending) => break ending,
                None if nodes > MOST_NODES && self.limits.steps < u64::MAX => break Ending::Limit(Limit::Output),
                None => {}
            }
        };
        let verdict = self.verdict(&ending);
        (Trace { lines, definitions: self.tracer.legend.take_definitions(), verdict }, ending)
    }

    /// Runs to the end without making lines.
    pub fn finish(&mut self) -> Ending {
        loop {
            if let Err(ending) = self.step() {
                return ending;
            }
        }
    }

    /// Looks ahead without derivations, which takes a small part of a trace's time.
    pub fn will_reach_default_limit(&self, unseen: u64, bounds: &Bounds) -> bool {
        let limits = Limits { steps: self.limits.steps.saturating_add(unseen), ..self.limits.clone() };
        let query = (&self.program.query.goal).into();
        let query = engine::Query { store: self.program.query.store.clone(), ..query };
        match engine::evaluate(&self.program.language, query, &limits).ending {
            Ending::Limit(Limit::Steps) => true,
            Ending::Limit(Limit::Size) => bounds.size.is_none(),
            Ending::Limit(Limit::Digits) => bounds.digits.is_none(),
            Ending::Limit(Limit::Depth) => bounds.depth.is_none(),
            _ => false,
        }
    }

    pub fn verdict(&mut self, ending: &Ending) -> Verdict {
        let steps = self.course.steps();
        let mut verdict = self.program.verdict(&mut self.tracer.legend, ending, Some(steps), &self.limits);
        if let Some(first) = verdict.sentences.first_mut()
            && self.is_brief
            && ending.value().is_some()
            && self.reductions < steps
        {
            *first =
                std::mem::take(first).words(format!(": {} and bookkeeping", counted(self.reductions, "reduction")));
        }
        verdict
    }

    fn step(&mut self) -> Result<Move, Ending> {
        let made = self.course.step()?;
        self.outlook.add(&self.program.language, &made);
        self.reductions += u64::from(!made.is_bookkeeping(&self.program.language));
        Ok(made)
    }
}
