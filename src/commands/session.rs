//! What the commands that run a program share: reading it, and saying how it ended.

use std::rc::Rc;

use super::bounds::{Bounds, TRACE_STEPS, unstopped};
use super::goal;
use super::message::{Failure, MessageKind};
use super::out::Out;
use crate::engine::{self, Ending, Goal, Limits, Namer, Run};
use crate::language::{JudgmentId, Language};
use crate::load::{self, bundled};
use crate::parse;
use crate::render::explain::{self, Verdict};
use crate::render::legend::Legend;
use crate::render::print::Printer;
use crate::render::view::trace::{Selection, Tracer};
use crate::source::{Problem, Source, clipped, listed};
use crate::term::Term;

/// A program that has been read in its language.
pub struct Program {
    pub language: Rc<Language>,
    pub source: Rc<Source>,
    pub term: Term,
    pub goal: Goal,
    /// Of a goal that the user typed; `Absent` where it is to be found.
    written_output: Term,
}

impl Program {
    pub fn parse(
        language: Rc<Language>,
        judgment: JudgmentId,
        source: Rc<Source>,
        bounds: &Bounds,
    ) -> Result<Program, Failure> {
        let program =
            (!goal::is_needed(&language, judgment)).then(|| parse::program(&language, judgment, &source.whole()));
        let (term, goal, written_output) = match program {
            Some(Ok(term)) => (term.clone(), start(&language, judgment, &term, bounds)?, Term::Absent),
            failed => {
                let takes_steps = |id: JudgmentId| language.judgment(id).until.is_some();
                match (goal::read(&language, judgment, &source), failed) {
                    (Ok((goal, output)), None) => (goal.subject.clone(), goal, output),
                    (Ok((goal, output)), _) if !takes_steps(goal.judgment) && !takes_steps(judgment) => {
                        (goal.subject.clone(), goal, output)
                    }
                    (_, Some(Err(problem))) => return Err(with_other_notation(problem, &language, &source).into()),
                    (read, _) => {
                        return Err(read.err().unwrap_or_else(|| Problem::new("this is not a program")).into());
                    }
                }
            }
        };
        Ok(Program { language, source, term, goal, written_output })
    }

    /// Fails if the user typed a goal with an output, and the rules give another.
    pub fn confirm(&self, run: &Run) -> Result<(), Failure> {
        let outputs = || run.derivation.iter().filter_map(|root| root.output()).chain(run.ending.value());
        match run.ending.value() {
            Some(value) if !outputs().any(|output| goal::confirms(output, &self.written_output)) => {
                let message =
                    format!("this does not hold: the rules give {}", Printer::plain(&self.language).text(value));
                let problem = self.source.whole().trim().problem(message);
                Err(Failure::Refuted(problem.hint("write `?` for the output to see its derivation")))
            }
            _ => Ok(()),
        }
    }

    pub fn legend(&self, unfolded: bool, limits: &Limits) -> Legend<'_> {
        Legend::new(&self.language, unfolded, Namer::new(&self.language, limits)).for_judgment(self.goal.judgment)
    }

    pub fn tracer(&self, start: &Term, selection: &Selection, limits: &Limits) -> Tracer<'_> {
        Tracer::new(&self.language, self.goal.judgment, start, selection, Namer::new(&self.language, limits))
    }

    /// How the run ended, and what the language has to say about its result.
    pub fn verdict(&self, legend: &mut Legend<'_>, ending: &Ending, steps: Option<u64>, limits: &Limits) -> Verdict {
        let mut verdict = explain::verdict(&self.language, legend, ending, steps, limits);
        verdict.sentences.extend(self.remarks(ending, limits));
        verdict
    }

    pub fn remarks(&self, ending: &Ending, limits: &Limits) -> Vec<crate::render::span::Phrase> {
        let remarks =
            ending.value().map(|value| engine::remarks(&self.language, &self.term, value, limits)).unwrap_or_default();
        remarks.iter().filter_map(|remark| explain::remark(&self.language, remark)).collect()
    }

    /// Says why there is no result, and where in the program, unless `is_shown` and there is no place.
    pub fn report(&self, ending: &Ending, limits: &Limits, out: &mut Out<'_>, is_shown: bool) {
        let kind = match ending {
            Ending::Value(_) => return,
            Ending::Error(_) | Ending::Stuck(_) => MessageKind::Error,
            Ending::Loop(_) => MessageKind::Loop,
            Ending::Limit(_) => MessageKind::Stopped,
        };
        let mut legend = self.legend(false, limits);
        let verdict = explain::verdict(&self.language, &mut legend, ending, None, limits);
        let printer = out.printer(&self.language);
        let sentences: Vec<String> =
            verdict.account.iter().map(|sentence| clipped(&printer.phrase_text(sentence), 400)).collect();
        let mut problem = Problem::new(match sentences.split_first() {
            _ if is_shown && matches!(ending, Ending::Error(_)) => "raised here".into(),
            Some((first, reasons)) if is_shown || reasons.is_empty() => first.clone(),
            Some((first, reasons)) => format!("{first}: {}", reasons.join("; ")),
            None => kind.to_string(),
        });
        match verdict.pos.offset() {
            Some(offset) => problem = problem.at(self.source.word_at(offset), ""),
            None if is_shown => return,
            None => {}
        }
        for definition in legend.take_definitions().iter().take(if is_shown { 0 } else { 5 }) {
            problem = problem.note(format!("where {}", clipped(&printer.text(&definition.equation()), 200)));
        }
        out.say(kind, &problem);
    }
}

fn start(language: &Language, judgment: JudgmentId, term: &Term, bounds: &Bounds) -> Result<Goal, Failure> {
    let limits = bounds.start(TRACE_STEPS);
    let goal = Goal::start(language, judgment, term, &limits);
    unstopped(&limits).map(|()| goal)
}

/// Adds a hint if another bundled language can read the program.
fn with_other_notation(problem: Problem, own: &Language, source: &Rc<Source>) -> Problem {
    const LARGEST_TRIED: usize = 50_000;
    let reads = |name: &&str| {
        let language = bundled::find(name).and_then(|file| load::language(&file, &load::OnlyBundled, &[]).ok());
        language.is_some_and(|language| {
            language.big.or(language.small).is_some_and(|id| parse::program(&language, id, &source.whole()).is_ok())
        })
    };
    if source.text.len() > LARGEST_TRIED || problem.places.is_empty() {
        return problem;
    }
    match bundled::languages().filter(|name| *name != own.about.name).filter(reads).collect::<Vec<_>>()[..] {
        [] => problem,
        ref others => problem.hint(format!(
            "this was read as {}, but it parses as {}: try --lang {}",
            own.about.name,
            listed(others, "and"),
            others[0]
        )),
    }
}
