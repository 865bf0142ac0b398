//! A small-step run and its lines.

use super::session::Program;
use crate::engine::{self, Course, Ending, Limit, Limits, Move, Query};
use crate::render::explain::{Verdict, counted};
use crate::render::view::outlook::Outlook;
use crate::render::view::trace::{Selection, Trace, TraceLine, Tracer};

pub struct Walk<'l> {
    program: &'l Program,
    limits: Limits,
    is_brief: bool,
    unseen: u64,
    pub course: Course<'l>,
    pub tracer: Tracer<'l>,
    pub outlook: Outlook,
    /// The steps that are not bookkeeping.
    pub reductions: u64,
    /// Known, while lines are still to come.
    ending: Option<Ending>,
}

/// Sees each step, with its number.
pub type Observer<'a> = &'a mut dyn FnMut(u64, &Move);

impl<'l> Walk<'l> {
    pub fn new(program: &'l Program, course: Course<'l>, selection: &Selection, limits: &Limits) -> Self {
        let mut tracer = program.tracer(&course.term(), selection, limits);
        tracer.resume(0, &course.term(), course.store(), None);
        let (limits, is_brief, unseen) = (limits.clone(), selection.is_brief, selection.unseen);
        Walk {
            program,
            limits,
            is_brief,
            unseen,
            course,
            tracer,
            outlook: Outlook::default(),
            reductions: 0,
            ending: None,
        }
    }

    /// Takes a step. A line is made once the step after it is known, and the last comes with the ending.
    pub fn advance(&mut self, observe: Observer<'_>) -> (Option<TraceLine>, Option<Ending>) {
        match self.step() {
            Ok(made) => {
                observe(self.course.steps(), &made);
                (self.tracer.advance(Some(made)), None)
            }
            Err(ending) => {
                self.ending = Some(ending);
                (self.tracer.advance(None), self.ending.take_if(|_| self.tracer.has_ended()))
            }
        }
    }

    /// The trace, and how it ended. A run that has made `enough` lines and is going to reach a limit makes no more.
    pub fn collect(&mut self, enough: usize, observe: Observer<'_>) -> (Trace, Ending) {
        /// Lines that are all held at once may have this many nodes together.
        const MOST_NODES: u64 = 1_000_000;
        let (mut lines, mut nodes) = (Vec::new(), 0);
        let ending = loop {
            let (line, ending) = self.advance(observe);
            let has_enough = line.is_some() && lines.len() + 1 == enough;
            nodes += line.as_ref().map_or(0, |line| u64::from(line.term.size()));
            lines.extend(line);
            match ending {
                Some(ending) => break ending,
                None if nodes > MOST_NODES && self.limits.steps < u64::MAX => break Ending::Limit(Limit::Output),
                None if has_enough && self.limits.steps < u64::MAX && self.limit_ahead().is_some() => {
                    break self.finish(observe);
                }
                None => {}
            }
        };
        let verdict = self.verdict(&ending, self.course.steps());
        (Trace { lines, definitions: self.tracer.legend.take_definitions(), verdict }, ending)
    }

    /// The limit that the run is going to reach, and after how many steps. Finding that out takes no derivations,
    /// and so a small part of a trace's time.
    pub fn limit_ahead(&self) -> Option<(Limit, u64)> {
        let Program { language, query, .. } = self.program;
        let limits = Limits { steps: self.limits.steps.saturating_add(self.unseen), ..self.limits.clone() };
        let run = engine::evaluate(language, Query { store: query.store.clone(), ..(&query.goal).into() }, &limits);
        if let Ending::Limit(limit) = run.ending { Some((limit, run.steps.saturating_sub(self.unseen))) } else { None }
    }

    /// Takes further steps for the outlook's sake, for as long as that is cheap.
    pub fn look_further(&mut self) {
        const MOST_INFERENCES: usize = 30_000;
        let mut inferences = 0;
        while inferences < MOST_INFERENCES
            && let Ok(made) = self.step()
        {
            inferences += made.path.len();
        }
    }

    pub fn verdict(&mut self, ending: &Ending, steps: u64) -> Verdict {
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

    /// Runs to the end without making lines.
    fn finish(&mut self, observe: Observer<'_>) -> Ending {
        loop {
            match self.step() {
                Ok(made) => observe(self.course.steps(), &made),
                Err(ending) => return ending,
            }
        }
    }

    fn step(&mut self) -> Result<Move, Ending> {
        let made = self.ending.take().map_or_else(|| self.course.step(), Err)?;
        self.outlook.add(&self.program.language, &made);
        self.reductions += u64::from(!made.is_bookkeeping(&self.program.language));
        Ok(made)
    }
}
