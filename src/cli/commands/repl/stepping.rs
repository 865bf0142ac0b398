//! Going through a run by hand, forward and back.

use std::rc::Rc;

use super::terminal::Input;
use super::{Next, Session, complain};
use crate::check::rules_named;
use crate::cli::limits::interruption;
use crate::cli::report;
use crate::commands::bounds::{Bounds, TRACE_STEPS};
use crate::commands::message::Failure;
use crate::commands::out::Out;
use crate::commands::session::Program;
use crate::commands::{trace, tree};
use crate::engine::{Ending, Limit, Limits, Step, Stepper};
use crate::render::explain::counted;
use crate::render::span::Phrase;
use crate::render::text;
use crate::render::text::trace::TraceWriter;
use crate::render::view::View;
use crate::render::view::trace::{Selection, Tracer};

const HELP: &str = "\
Enter, next [N]   take a step, or N
back [N]          go back a step, or N
why               show the derivation of the last step
until RULE        run to the next use of a rule
1, 2, ...         take that step, where several are listed
run               run to the end
quit              stop stepping
A first letter is enough.
";

impl Session<'_> {
    pub(super) fn step(&mut self, text: &str) -> Result<Next, Failure> {
        let (program, unseen) = self.for_small_steps(text, &self.settings()?, &self.start(TRACE_STEPS))?;
        // Time spent at the prompt is not the run's, so here only the count of steps and Ctrl-C bound a command.
        let bounds = Bounds { monitor: Some(Rc::new(|_| interruption())), ..self.args.limits.bounds() };
        let limits = bounds.start(TRACE_STEPS);
        let stepper = trace::stepper(&program, unseen, &Limits { steps: u64::MAX, ..limits.clone() });
        let tracer = program.tracer(stepper.term(), &Selection { unseen, ..Selection::default() }, &limits);
        let mut walk = Walk { program: &program, limits, path: vec![(stepper, None)], tracer, has_ended: false };
        walk.show(self, 0)?;
        while !walk.has_ended {
            let line = match self.terminal.line(&format!("step {}> ", walk.path.len() - 1)) {
                Input::Line(line) => line,
                Input::Cancelled => return Ok(Next::Continue),
                Input::End if self.terminal.is_interactive() => return Ok(Next::Continue),
                Input::End => return Ok(Next::Quit),
            };
            walk.limits.watch.restart();
            match walk.obey(self, &line) {
                Ok(Next::Quit) => return Ok(Next::Continue),
                Ok(Next::Continue) => {}
                Err(Failure::ClosedPipe) => return Ok(Next::Quit),
                Err(failure) => drop(report(failure)),
            }
        }
        Ok(Next::Continue)
    }
}

struct Walk<'l> {
    program: &'l Program,
    limits: Limits,
    /// Each point so far, with the step that led to it.
    path: Vec<(Stepper<'l>, Option<Step>)>,
    tracer: Tracer<'l>,
    has_ended: bool,
}

impl<'l> Walk<'l> {
    fn obey(&mut self, session: &Session<'_>, line: &str) -> Result<Next, Failure> {
        let mut words = line.trim().trim_start_matches(':').split_whitespace();
        let (word, argument) = (words.next().unwrap_or("next"), words.next());
        let is = |command: &str| command.starts_with(word);
        let from = self.path.len();
        match (argument.map_or(Ok(1), str::parse::<usize>), word.parse::<usize>()) {
            (_, Ok(number)) => match self.here().choices().found.get(number.wrapping_sub(1)) {
                Some(step) => {
                    let mut stepper = self.here().clone();
                    stepper.take(step);
                    self.path.push((stepper, Some(step.clone())));
                    self.show(session, from)?;
                }
                None => complain(&format!("there is no choice {number} here"), "to take several steps, write `next N`"),
            },
            (Ok(count), _) if is("next") || is("step") => self.forward(session, |taken, _| taken >= count)?,
            (Ok(_), _) if is("back") && from == 1 => session.say("this is the first term")?,
            (Ok(count), _) if is("back") => {
                self.path.truncate(from.saturating_sub(count).max(1));
                self.show(session, self.path.len() - 1)?;
            }
            _ if is("run") || is("continue") => self.forward(session, |_, _| false)?,
            _ if is("until") => {
                let (language, name) = (&self.program.language, argument.unwrap_or_default());
                let rules = rules_named(language, name);
                if rules.is_empty() {
                    complain(
                        &format!("there is no rule `{name}`"),
                        "write `until RULE`, with a name that a trace shows",
                    );
                } else {
                    self.forward(session, |_, step| {
                        step.nodes().any(|node| node.rule().is_some_and(|rule| rules.contains(&rule)))
                    })?;
                }
            }
            _ if is("why") || is("derivation") || is("tree") => self.derivation(session)?,
            _ if is("help") || word == "?" => session.write(HELP)?,
            _ if is("quit") || word == "exit" => return Ok(Next::Quit),
            _ => complain(
                &format!("`{}` is not a stepping command", line.trim()),
                "`help` lists them, and `quit` stops stepping",
            ),
        }
        Ok(Next::Continue)
    }

    fn here(&self) -> &Stepper<'l> {
        &self.path[self.path.len() - 1].0
    }

    /// Steps until `is_enough` holds of the count and the last step, or the run ends.
    fn forward(&mut self, session: &Session<'_>, is_enough: impl Fn(usize, &Step) -> bool) -> Result<(), Failure> {
        let from = self.path.len();
        let mut stepper = self.here().clone();
        while let Ok(step) = stepper.step() {
            self.path.push((stepper.clone(), Some(step.clone())));
            let taken = self.path.len() - from;
            if is_enough(taken, &step) {
                break;
            } else if taken as u64 >= self.limits.steps {
                self.show(session, from)?;
                return session.say(&format!("paused after {}", counted(self.limits.steps, "step")));
            }
        }
        self.show(session, from)
    }

    /// Shows the points from this one on, and then how the run ends or what there is to choose from.
    fn show(&mut self, session: &Session<'_>, from: usize) -> Result<(), Failure> {
        session.show(|out| self.draw(out, from))
    }

    fn draw(&mut self, out: &mut Out<'_>, from: usize) -> Result<(), Failure> {
        let (printer, width) = (out.printer(&self.program.language), out.look.columns());
        let (next, last) = (self.here().clone().step(), self.path.len() - 1);
        // After Ctrl-C there may be any number of lines, and nobody is waiting for them.
        let from = if matches!(next, Err(Ending::Limit(Limit::Interrupted))) { last } else { from };
        let mut lines = Vec::new();
        for (number, (stepper, made_by)) in self.path.iter().enumerate().skip(from) {
            self.tracer.resume(number as u64, stepper.term(), stepper.store(), made_by.clone());
            lines.extend(
                self.tracer.line(self.path.get(number + 1).map_or(next.as_ref().ok(), |later| later.1.as_ref())),
            );
        }
        let mut writer = TraceWriter::new(&printer, width);
        let mut rows = writer.lines(&lines);
        if let Err(ending) = &next {
            self.has_ended = !matches!(ending, Ending::Limit(_));
            let verdict = self.program.verdict(&mut self.tracer.legend, ending, Some(last as u64), &self.limits);
            rows.extend(writer.ending(&verdict, &self.tracer.legend.take_definitions()));
        }
        let choices = Some(self.here().choices().found).filter(|choices| choices.len() > 1).unwrap_or_default();
        for (index, step) in choices.iter().enumerate() {
            let Some(rule) = step.spine(printer.language).last().and_then(|node| node.rule()) else {
                continue;
            };
            let choice = Phrase::new(format!("{}: ", index + 1))
                .rule(rule)
                .words(" at ")
                .term(self.tracer.legend.shorten(step.redex(printer.language)));
            rows.extend(text::note(&printer, &choice, 0, width));
        }
        out.rows(&rows)
    }

    fn derivation(&self, session: &Session<'_>) -> Result<(), Failure> {
        let Some(step) = &self.path[self.path.len() - 1].1 else { return session.say("no step has been taken yet") };
        let bounds = session.args.limits.bounds();
        let view = tree::view(self.program, Some(step), None, &tree::Extent::default(), (&self.limits, &bounds))?;
        session.show(|out| out.view(&View::Tree(&self.program.language, view)))
    }
}
