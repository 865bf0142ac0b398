//! What the commands that run a program share: reading it, and saying how it ended.

use std::rc::Rc;

use super::bounds::{Bounds, TRACE_STEPS, unstopped};
use super::message::{Failure, MessageKind};
use super::out::Out;
use super::{elsewhere, goal};
use crate::engine::{self, Ending, Goal, Limits, Namer, Query, Refutation};
use crate::language::{JudgmentId, Language};
use crate::render::explain::{self, Verdict};
use crate::render::legend::Legend;
use crate::render::print::Printer;
use crate::render::view::trace::{Selection, Tracer};
use crate::source::{Problem, Source, clipped, listed};
use crate::term::{Store, Term};
use crate::{advice, parse};

/// A program that has been read in its language.
pub struct Program {
    pub language: Rc<Language>,
    pub source: Rc<Source>,
    pub term: Term,
    pub query: Query,
}

impl Program {
    pub fn parse(
        language: Rc<Language>,
        judgment: JudgmentId,
        source: Rc<Source>,
        bounds: &Bounds,
    ) -> Result<Program, Failure> {
        let program = language.takes_a_program(judgment).then(|| parse::program(&language, judgment, &source.whole()));
        let (term, query) = match program {
            Some(Ok(term)) => (term.clone(), start(&language, judgment, &term, bounds)?),
            failed => match (goal::read(&language, judgment, &source), failed) {
                (Ok(query), _) => (query.goal.subject.clone(), query),
                (Err(own), Some(Err(problem))) if !goal::is_attempted(&own, &problem) => {
                    return Err(with_advice(problem, &language, judgment, &source, bounds).into());
                }
                (Err(problem), _) => return Err(problem.into()),
            },
        };
        Ok(Program { language, source, term, query })
    }

    /// Says where the program may not mean what its writer thinks.
    pub fn warn(&self, out: &mut Out<'_>) {
        for warning in advice::warnings(&self.language, self.query.goal.judgment, &self.source) {
            out.say(MessageKind::Warning, &warning);
        }
    }

    /// What the language advises about a run that has gone wrong.
    pub fn advice(&self, ending: &Ending) -> Vec<String> {
        let failed = match ending {
            Ending::Error(Some(cause)) => cause,
            Ending::Stuck(root) => root.culprit(&self.language),
            _ => return Vec::new(),
        };
        advice::on_failure(&self.language, self.query.goal.judgment, &self.source, failed)
    }

    pub fn takes_steps(&self) -> bool {
        self.language.judgment(self.query.goal.judgment).until.is_some()
    }

    /// What a run has found, as a line of text. A judgment with no outputs answers in words.
    pub fn answer(&self, printer: &Printer<'_>, ending: &Ending) -> Option<String> {
        match (self.language.judgment(self.query.goal.judgment).is_predicate(), ending) {
            (true, Ending::Value(_)) => Some("yes".into()),
            (true, Ending::Stuck(_)) => Some("no".into()),
            _ => ending.value().map(|value| printer.text(value)),
        }
    }

    /// For a command that follows small steps: fails unless they start here, with any step that the user has typed.
    pub fn confirm_steps(&self, bounds: &Bounds) -> Result<(), Failure> {
        if !self.takes_steps() {
            let name = &self.language.judgment(self.query.goal.judgment).name;
            let problem = self.source.whole().trim().problem(format!("`{name}` is not a small-step judgment"));
            return Err(problem.hint("`steptree tree` shows it").into());
        } else if !self.query.makes_a_claim() {
            return Ok(());
        }
        let limits = bounds.start(Limits::default().steps);
        let run = engine::evaluate(&self.language, &self.query, &limits);
        match run.ending {
            Ending::Limit(limit) => Err(Failure::Limit(explain::limit_message(limit, &limits))),
            _ => self.confirm(run.refutation.as_ref()),
        }
    }

    /// Fails if the user typed a goal with an output, and the rules give only others.
    pub fn confirm(&self, refutation: Option<&Refutation>) -> Result<(), Failure> {
        let Some(Refutation { results, has_more, if_relations }) = refutation else { return Ok(()) };
        let printer = Printer::plain(&self.language);
        let text = |(value, store): &(Term, Store)| match self.query.leaves {
            Some(_) if value.as_store().is_none() => {
                format!("{} with {}", printer.text(value), printer.text(&store.clone().into_term()))
            }
            _ => printer.text(value),
        };
        let given: Vec<String> =
            results.iter().map(|result| clipped(&text(result), 200)).chain(has_more.then(|| "others".into())).collect();
        let problem =
            self.source.whole().trim().problem(format!("this does not hold: the rules give {}", listed(&given, "and")));
        let advice = explain::first_answers(&self.language, if_relations);
        Err(Failure::Refuted(problem.hint(advice.unwrap_or("write `?` for the output to see its derivation".into()))))
    }

    pub fn legend(&self, unfolded: bool, limits: &Limits) -> Legend<'_> {
        Legend::new(&self.language, unfolded, Namer::new(&self.language, limits)).for_judgment(self.query.goal.judgment)
    }

    pub fn tracer(&self, start: &Term, selection: &Selection, limits: &Limits) -> Tracer<'_> {
        let (language, Query { goal, store, .. }) = (&*self.language, &self.query);
        let mut tracer = Tracer::new(language, goal.judgment, start, selection, Namer::new(language, limits));
        // The term alone would not say where the run starts.
        let is_given = !store.is_empty() || goal.context != Goal::bare(language, goal.judgment, start.clone()).context;
        if is_given && language.sides(goal.judgment).is_some() {
            tracer.inputs = Some((goal.judgment, goal.context.clone()));
        }
        tracer
    }

    /// How the run ended, and what the language has to say about its result.
    pub fn verdict(&self, legend: &mut Legend<'_>, ending: &Ending, steps: Option<u64>, limits: &Limits) -> Verdict {
        let mut verdict = explain::verdict(&self.language, legend, ending, steps, limits);
        if let (Some(end), Some(steps)) = (ending.value(), steps)
            && self.language.judgment(self.query.goal.judgment).has_no_values()
        {
            let is_labelled = self.language.judgment(self.query.goal.judgment).label.is_some();
            let state = if is_labelled { "has no transition" } else { "is normal" };
            let after = format!(" {state}, after {}", explain::counted(steps, "step"));
            verdict.sentences = vec![crate::render::span::Phrase::default().term(legend.shorten(end)).words(after)];
        }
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
        let hints = self.advice(ending);
        match verdict.pos.offset() {
            Some(offset) => problem = problem.at(self.source.word_at(offset), ""),
            None if is_shown && hints.is_empty() => return,
            None => {}
        }
        for definition in legend.take_definitions().iter().take(if is_shown { 0 } else { 5 }) {
            problem = problem.note(format!("where {}", clipped(&printer.text(&definition.equation()), 200)));
        }
        out.say(kind, &hints.into_iter().fold(problem, Problem::hint));
    }
}

/// A syntax error with the language's advice, and with another language if the program is one of its.
pub fn with_advice(
    problem: Problem,
    language: &Language,
    judgment: JudgmentId,
    source: &Rc<Source>,
    bounds: &Bounds,
) -> Problem {
    elsewhere::suggest(advice::on_syntax(language, judgment, source, problem), language, source, bounds)
}

fn start(language: &Language, judgment: JudgmentId, term: &Term, bounds: &Bounds) -> Result<Query, Failure> {
    let limits = bounds.start(TRACE_STEPS);
    let query = Query::start(language, judgment, term, &limits);
    unstopped(&limits).map(|()| query)
}
