//! Elsa's homework files: marking their steps with the judgments of `rules/lambda/elsa.rules`, and running their blocks.

mod file;
mod solution;
mod template;

use std::rc::Rc;

use super::script::{is_blank, words};
use super::search::{State, Stop, reach};
use super::trace::slips::{CAPTURE, with_capture};
use super::{Fault, Marking, Report, Slip};
use crate::engine::{self, Ending, Goal, Limit, Limits, Point};
use crate::language::{Language, Position, pack};
use crate::parse;
use crate::render::explain::counted;
use crate::render::print::Printer;
use crate::source::{Outcome, Place, Problem, Source, clipped, spelling};
use crate::term::env::{self, EMPTY_ENV};
use crate::term::subst::{free_names, is_free, substitute};
use crate::term::{Store, Symbol, Term};
pub use file::is_elsa;
use file::{Block, END, FORMS, File, KINDS, Kind, Step};
pub use template::Template;

/// The bundled rules that mark a file, and the language that runs one.
pub const RULES: &str = "lambda/elsa";
pub const LANGUAGE: &str = "lambda";

/// Marks every block, each as far as its first wrong step. The language is that of `RULES`.
pub fn mark(marking: &Marking<'_>, text: &Place) -> Report {
    with_marker(marking, text, |marker, file| {
        let mut report = Report { summary: counted(file.blocks.len() as u64, "block"), ..Report::default() };
        for block in &file.blocks {
            let fault = marker.block(block, block.must_finish).err();
            report.blocks.push((block.name.text().into(), fault.is_none()));
            report.faults.extend(fault);
        }
        Ok(report)
    })
}

/// Has `mark` mark a file whose definitions and names are in order.
fn with_marker(
    marking: &Marking<'_>,
    text: &Place,
    mark: impl FnOnce(&Marker<'_>, &File) -> Result<Report, Fault>,
) -> Report {
    let marked = || {
        let file = file::read(text)?;
        let duplicate = |problem| Fault { slip: Slip::Duplicate, problem, expected: None };
        let faults: Vec<Fault> = file.duplicates().into_iter().map(duplicate).collect();
        if faults.is_empty() {
            mark(&Marker::new(marking, &file)?, &file)
        } else {
            Ok(Report { faults, ..Report::default() })
        }
    };
    marked().unwrap_or_else(Report::of)
}

/// An `eval` block as a program.
pub struct Runnable {
    pub name: String,
    /// Its first term, after the definitions that it needs.
    pub source: Rc<Source>,
    /// The same after all of them, which is what a result is recognised from.
    pub with_all: Rc<Source>,
}

pub fn runnables(language: &Language, source: &Rc<Source>) -> Outcome<Vec<Runnable>> {
    let file = file::read(&source.whole())?;
    file.duplicates().into_iter().next().map_or(Ok(()), Err)?;
    let definition = |known: &file::Definition| Ok((name(&known.name), read(language, &known.term)?));
    let definitions: Vec<(Symbol, Term)> = file.definitions.iter().map(definition).collect::<Outcome<_>>()?;
    let printer = Printer::plain(language);
    let runnable = |block: &Block| {
        let first = read(language, &block.first)?;
        let mut needed: Vec<&(Symbol, Term)> = Vec::new();
        for definition in definitions.iter().rev() {
            let is_used = needed.iter().map(|later| &later.1).chain([&first]).any(|term| is_free(definition.0, term));
            needed.extend(is_used.then_some(definition));
        }
        let program = |definitions: &mut dyn Iterator<Item = &(Symbol, Term)>| {
            let lines = definitions.map(|(name, term)| format!("let {} = {} in\n", name.text(), printer.text(term)));
            Source::new(
                format!("{} ({})", source.name, block.name.text()),
                &(lines.collect::<String>() + &printer.text(&first)),
            )
        };
        Ok(Runnable {
            name: block.name.text().into(),
            source: program(&mut needed.into_iter().rev()),
            with_all: program(&mut definitions.iter()),
        })
    };
    file.blocks.iter().filter(|block| block.must_finish).map(runnable).collect()
}

/// The text of each definition, from its `let`.
pub fn definitions(source: &Rc<Source>) -> Outcome<Vec<String>> {
    let text = |known: &file::Definition| format!("let {} = {}", known.name.text(), known.term.text());
    Ok(file::read(&source.whole())?.definitions.iter().map(text).collect())
}

fn read(language: &Language, place: &Place) -> Outcome<Term> {
    parse::program(language, language.small_steps()?, place)
}

fn name(place: &Place) -> Symbol {
    Symbol::new(&spelling::normalised(place.text()))
}

struct Marker<'a> {
    marking: &'a Marking<'a>,
    /// Each with those before it unfolded.
    definitions: Vec<(Symbol, Term)>,
    environment: Term,
}

/// The rule applications that a hint, or a first try, may take.
const BRIEF: u64 = 100_000;

impl<'a> Marker<'a> {
    fn new(marking: &'a Marking<'a>, file: &File) -> Result<Self, Fault> {
        let mut marker = Marker { marking, definitions: Vec::new(), environment: EMPTY_ENV };
        for definition in &file.definitions {
            let term = substitute(&marker.term(&definition.term)?, &marker.definitions);
            if term.size() > marking.limits.size {
                return Err(Fault::limit(&definition.name, Limit::Size, marking.limits));
            }
            if let Some(free) = free_names(&term).first() {
                let place =
                    free.pos().offset().map_or(definition.name.clone(), |at| definition.term.source.word_at(at));
                let fault = Slip::Wrong.at(&place, format!("`{}` is not defined here", marking.show(free)));
                return Err(fault.hint("a definition can use only the ones above it, and not itself"));
            }
            let name = name(&definition.name);
            marker.environment = env::extend(marker.environment, Term::name(name.text()), term.clone());
            marker.definitions.push((name, term));
        }
        Ok(marker)
    }

    fn term(&self, place: &Place) -> Result<Term, Fault> {
        let term = read(self.marking.language, place)?;
        let blank = words(place.text()).find(|word| is_blank(word) && is_free(Symbol::new(word), &term));
        blank.map_or(Ok(term), |blank| Err(Fault::unanswered(&place.of(blank))))
    }

    fn block(&self, block: &Block, must_finish: bool) -> Result<(), Fault> {
        let within = |fault: Fault| {
            let message = format!("in {}, {}", block.name.text(), fault.problem.message);
            Fault { problem: Problem { message, ..fault.problem }, ..fault }
        };
        let mut last = (self.term(&block.first).map_err(within)?, &block.first);
        for step in &block.steps {
            let term = self.term(&step.term).map_err(within)?;
            self.step(&last.0, step, &term).map_err(within)?;
            last = (term, &step.term);
        }
        if (must_finish || self.marking.requires_value) && !self.decide(&END, &[&last.0], last.1)? {
            let fault = Slip::Unfinished.at(last.1, "the last term can be reduced further");
            let hint = "an `eval` block ends in normal form; a `conf` block may stop anywhere";
            return Err(within(self.with_next(fault, &substitute(&last.0, &self.definitions)).hint(hint)));
        }
        Ok(())
    }

    fn step(&self, before: &Term, step: &Step, after: &Term) -> Result<(), Fault> {
        let arrow = step.arrow;
        let (from, to) = if arrow.is_backward { (after, before) } else { (before, after) };
        let to_form = arrow.kind.to_form.filter(|_| arrow.demands.is_some());
        let kind = Kind { judgment: to_form.unwrap_or(arrow.kind.judgment), ..*arrow.kind };
        if !self.decide(&kind, &[from, to], &step.place)? {
            return Err(self.wrong_step(from, step, to));
        }
        match arrow.demands {
            Some(form) if !self.decide(form, &[after], &step.place)? => {
                Err(Slip::Unfinished
                    .at(&step.place, format!("the step is right, but this term is not in {}", form.claim)))
            }
            _ => Ok(()),
        }
    }

    fn decide(&self, kind: &Kind, terms: &[&Term], place: &Place) -> Result<bool, Fault> {
        let limits = self.marking.limits;
        let ending = self.run(kind.judgment, terms, limits.steps)?;
        // A standard reduction can run on for ever in a part that another order would throw away.
        if let ("*", [from, to], Ending::Loop(_) | Ending::Limit(_)) = (kind.letters, terms, &ending) {
            let to = substitute(to, &self.definitions);
            if self.decide(&FORMS[0], &[&to], place)? {
                return self.verdict(&ending, place);
            }
            let from = self.state(&substitute(from, &self.definitions))?;
            return match reach(self.marking.language, &from, limits, &mut |state, _| *state.term() == to) {
                Stop::Limit(limit) => Err(Fault::limit(place, limit, limits)),
                stop => Ok(matches!(stop, Stop::Found)),
            };
        }
        self.verdict(&ending, place)
    }

    fn verdict(&self, ending: &Ending, place: &Place) -> Result<bool, Fault> {
        match ending {
            Ending::Limit(limit) => Err(Fault::limit(place, *limit, self.marking.limits)),
            ending => Ok(ending.value().is_some()),
        }
    }

    fn run(&self, judgment: &str, terms: &[&Term], steps: u64) -> Outcome<Ending> {
        let language = self.marking.language;
        let judgment = language.judgment_named(judgment)?;
        let others: Vec<Term> = terms[1..].iter().copied().cloned().collect();
        let uses_definitions = language.sorts_at(judgment, Position::Context).len() > others.len();
        let context = pack(uses_definitions.then(|| self.environment.clone()).into_iter().chain(others).collect());
        let goal = Goal { judgment, subject: terms[0].clone(), context };
        Ok(engine::evaluate(language, &goal, &Limits { steps, ..self.marking.limits.clone() }).ending)
    }

    fn wrong_step(&self, from: &Term, step: &Step, to: &Term) -> Fault {
        let (kind, language) = (step.arrow.kind, self.marking.language);
        let result = |judgment: &str, terms: &[&Term]| self.run(judgment, terms, BRIEF).ok()?.value().cloned();
        let choices = self.state(from).ok().map(|state| state.choices(language, self.marking.limits));
        let captures = choices.iter().flatten().any(|step| with_capture(language, step).as_ref() == Some(to));
        let is_single = matches!(kind.letters, "b" | "n" | "p");
        let other = KINDS.iter().take(5).find(|other| result(other.judgment, &[from, to]).is_some());
        // The step that Elsa refuses is right up to bound names.
        let unfolded = |term: &Term| substitute(term, &self.definitions);
        let is_renamed = match kind.letters {
            "b" => choices.iter().flatten().any(|step| step.output() == Some(to)),
            "d" => unfolded(from) == unfolded(to),
            _ => kind.to_form.is_some_and(|loose| result(loose, &[from, to]).is_some()),
        };
        if is_renamed {
            let fault = Slip::RuleName
                .at(&step.place, format!("this is {} only after a renaming of bound variables", kind.claim));
            return fault.hint("rename them in a step of its own, with =a>");
        }
        let direction = if step.arrow.is_backward { ", read backwards," } else { "" };
        let is_not = format!("this{direction} is not {}", kind.claim);
        let mut fault = match other {
            None if captures && is_single => Slip::Capture.at(&step.place, CAPTURE).hint("rename it with =a> first"),
            None => Slip::Wrong.at(&step.place, is_not),
            Some(other) => {
                let slip = match other.letters {
                    "*" if is_single => Slip::SeveralSteps,
                    "b" if is_single => Slip::OtherStrategy,
                    _ => Slip::RuleName,
                };
                let arrow = if step.arrow.is_backward {
                    format!("<{}=", other.letters)
                } else {
                    format!("={}>", other.letters)
                };
                slip.at(&step.place, is_not).hint(format!("it is {}, which is written {arrow}", other.claim))
            }
        };
        let hints = std::mem::take(&mut fault.problem.notes);
        let right = match kind.letters {
            "n" => result("normal-order", &[from]).map(|term| ("normal order gives", term)),
            "p" => result("applicative-order", &[from]).map(|term| ("applicative order gives", term)),
            "~" | "*" | "n*" | "p*" => {
                result("eval", &[&substitute(from, &self.definitions)]).map(|term| ("the normal form is", term))
            }
            _ => None,
        };
        fault = match right {
            Some((what, term)) => fault.expecting(what, self.marking.show(&term)),
            None if kind.letters == "b" => self.with_next(fault, from),
            None if kind.letters == "~"
                && matches!(self.run(kind.judgment, &[from, to], BRIEF), Ok(Ending::Loop(_))) =>
            {
                fault.hint("the term has no normal form: its reduction loops")
            }
            None => fault,
        };
        fault.problem.notes.extend(hints);
        fault
    }

    fn with_next(&self, mut fault: Fault, from: &Term) -> Fault {
        let choices = self.state(from).ok().map(|state| state.choices(self.marking.language, self.marking.limits));
        let Some(next) = choices.as_ref().and_then(|choices| choices.first()?.output()) else {
            let term = clipped(&self.marking.show(from), 60);
            fault.problem =
                fault.problem.note(format!("`{term}` has no redex; a defined name is unfolded with =d> first"));
            return fault;
        };
        fault.expecting("the leftmost β-step gives", self.marking.show(next))
    }

    fn state(&self, term: &Term) -> Outcome<State> {
        let language = self.marking.language;
        let goal = Goal::start(language, language.small_steps()?, term, self.marking.limits);
        Ok(State::new(Point::new(language, goal, Store::default())))
    }
}
