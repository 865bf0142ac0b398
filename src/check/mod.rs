//! Marking what someone wrote by hand, with the rules that would have produced it. Nothing here prints.

mod arrows;
pub mod elsa;
mod locations;
mod names;
mod outline;
#[cfg(test)]
mod properties;
pub mod question;
mod script;
mod search;
mod spellings;
mod table;
mod trace;

use std::rc::Rc;

use crate::engine::{Derivation, Limit, Limits, Namer, Query};
use crate::language::grammar::SortForm;
use crate::language::{JudgmentId, Language, RuleId};
use crate::parse::{self, Mode, Reader};
use crate::render::explain::{self, limit_message};
use crate::render::legend::Legend;
use crate::render::print::Printer;
use crate::render::span::Columns;
use crate::source::{Place, Problem, Source, clipped, spelling};
use crate::term::subst::free_names;
use crate::term::{Kind, Store, Term};
use question::Question;
use script::Script;

/// The same language under its other strategies, each with its name.
pub type Rivals = Rc<[(String, Rc<Language>)]>;

/// What work is marked against.
pub struct Marking<'a> {
    pub language: &'a Language,
    /// The judgment that the work must be about. Without one, a trace is by the language's own small steps.
    pub judgment: Option<JudgmentId>,
    /// Asked for only after a wrong step.
    pub rivals: &'a dyn Fn() -> Rivals,
    /// The program that the work must be about.
    pub program: Option<&'a Rc<Source>>,
    /// With one, the work is followed past its faults and gets a share of the marks.
    pub question: Option<&'a Question>,
    pub requires_value: bool,
    pub ascii: bool,
    pub limits: &'a Limits,
}

impl<'a> Marking<'a> {
    /// Against the rules alone.
    pub fn new(language: &'a Language, limits: &'a Limits) -> Self {
        let (judgment, program, question) = (None, None, None);
        Marking {
            language,
            judgment,
            rivals: &Rc::default,
            program,
            question,
            requires_value: false,
            ascii: false,
            limits,
        }
    }
}

/// Marks a trace or a derivation, whichever the text is.
pub fn work(marking: &Marking<'_>, text: &Place) -> Report {
    let script = Script::new(marking.language, text);
    let is_derivation = outline::is_derivation(&script);
    let marked = match marking.question {
        Some(_) if script.is_empty() => Err(Slip::Unanswered.at(&text.trim(), "there is no answer")),
        Some(question) if question.is_trace && is_derivation => {
            Err(match outline::mark(&Marking::new(marking.language, marking.limits), &script) {
                Err(fault) if fault.slip == Slip::Unreadable => {
                    script.start().problem("this is not a trace").hint(trace::LAYOUT).into()
                }
                _ => Slip::OtherProgram.at(&script.start(), "this is a derivation, and the question asks for a trace"),
            })
        }
        Some(question) if !question.is_trace && !is_derivation => Err(outline::absent(marking, &script)),
        _ if is_derivation => outline::mark(marking, &script),
        _ => trace::mark(marking, &script),
    };
    marked.unwrap_or_else(Report::of)
}

/// Marks work that must be a derivation.
pub fn derivation(marking: &Marking<'_>, source: &Rc<Source>) -> Report {
    let script = Script::new(marking.language, &source.whole());
    if !outline::is_derivation(&script) {
        return Report::of(script.start().problem("this is not a derivation").hint(outline::LAYOUTS).into());
    }
    outline::mark(marking, &script).unwrap_or_else(Report::of)
}

#[derive(Default)]
pub struct Report {
    /// In the order of their lines.
    pub faults: Vec<Fault>,
    /// What there is to say of work without faults.
    pub summary: String,
    /// Known once the work has been followed to its end.
    pub reaches_value: Option<bool>,
    /// Of an Elsa file, each block's name and whether it is right.
    pub blocks: Vec<(String, bool)>,
    /// The premises that were taken on trust, each with its line.
    pub assumed: Vec<(usize, String)>,
    /// What was written, if that is a derivation with no fault.
    pub derivation: Option<Rc<Derivation>>,
    /// Of a question, how many of the steps, inferences or blocks are right, and how many are needed.
    pub share: Option<(usize, usize)>,
}

impl Report {
    pub fn of(fault: Fault) -> Report {
        Report { faults: vec![fault], ..Report::default() }
    }
}

#[derive(Clone)]
pub struct Fault {
    pub slip: Slip,
    pub problem: Problem,
    /// What would have been right.
    pub expected: Option<String>,
}

/// The kinds of fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slip {
    Wrong,
    SeveralSteps,
    NoStep,
    OtherStrategy,
    OutOfOrder,
    Capture,
    RuleName,
    Premise,
    OtherProgram,
    Unanswered,
    Unfinished,
    Duplicate,
    Unreadable,
    Limit,
}

impl Slip {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Slip::Wrong => "wrong",
            Slip::SeveralSteps => "several-steps",
            Slip::NoStep => "no-step",
            Slip::OtherStrategy => "other-strategy",
            Slip::OutOfOrder => "out-of-order",
            Slip::Capture => "capture",
            Slip::RuleName => "rule-name",
            Slip::Premise => "premise",
            Slip::OtherProgram => "other-program",
            Slip::Unanswered => "unanswered",
            Slip::Unfinished => "unfinished",
            Slip::Duplicate => "duplicate",
            Slip::Unreadable => "unreadable",
            Slip::Limit => "limit",
        }
    }

    fn at(self, place: &Place, message: impl Into<String>) -> Fault {
        Fault { slip: self, problem: place.problem(message), expected: None }
    }
}

impl Fault {
    /// For one that holds only under some `condition`, which the work does not settle.
    fn in_doubt(self, message: String, condition: &str, hint: &str) -> Fault {
        let mut problem = self.problem;
        let said = std::mem::replace(&mut problem.message, message);
        problem.notes.insert(0, format!("{condition}, {said}"));
        Fault { slip: Slip::Unreadable, problem: problem.hint(hint), expected: None }
    }

    pub fn line(&self) -> Option<usize> {
        self.problem.places.first().map(|(place, _)| place.line())
    }

    fn unanswered(place: &Place) -> Fault {
        Slip::Unanswered.at(place, "this blank is unanswered")
    }

    fn limit(place: &Place, limit: Limit, limits: &Limits) -> Fault {
        Slip::Limit.at(place, format!("this could not be checked: {}", limit_message(limit, limits)))
    }

    fn expecting(self, what: &str, expected: String) -> Fault {
        Fault { problem: self.problem.note(format!("{what}: {expected}")), expected: Some(expected), ..self }
    }

    fn hint(self, hint: impl Into<String>) -> Fault {
        Fault { problem: self.problem.hint(hint), ..self }
    }
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Fault {
        Fault { slip: Slip::Unreadable, problem, expected: None }
    }
}

impl Marking<'_> {
    /// How the program that was set starts. It may be a term, or the inputs of the judgment.
    fn set_query(&self, judgment: JudgmentId) -> Option<Result<Query, Problem>> {
        if let Some(question) = self.question {
            return Some(Ok(question.query.clone()));
        }
        let (language, place) = (self.language, self.program?.whole());
        let program = parse::program(language, judgment, &place);
        let as_inputs = || {
            let reader = Reader::of(language, Mode::Judgment);
            let (table, rest) = reader.table(language, &place).unzip();
            let inputs = reader.inputs(&language.sides(judgment)?, rest.as_ref().unwrap_or(&place)).ok()?;
            let query = Query::of_instance(language, judgment, &inputs);
            Some(Query { store: query.store.under(table.as_ref()), ..query })
        };
        let query = program.map(|program| Query::start(language, judgment, &program, self.limits));
        Some(query.or_else(|problem| as_inputs().ok_or(problem)))
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(self.language, &Columns, self.ascii)
    }

    /// Numbered short names would clash with the writer's own, so maps are spelt out.
    fn legend(&self, term: &Term) -> Legend<'_> {
        let grammar = &self.language.grammar;
        let is_map = |term: &Term| term.as_store().is_some() || term.kind() == Kind::ENVIRONMENT;
        let has_environments = grammar.sorts.iter().any(|sort| sort.form == SortForm::Environments);
        let has_stores = || term.args().iter().chain([term]).any(is_map);
        let is_unfolded = has_stores() || has_environments && term.subterms().take(100_000).any(is_map);
        Legend::new(self.language, is_unfolded, Namer::new(self.language, self.limits))
    }

    /// A term for a message.
    fn show(&self, term: &Term) -> String {
        const LONGEST: usize = 1000;
        clipped(&self.printer().text(&self.legend(term).shorten(term)), LONGEST)
    }

    /// Why a goal has failed. `is_named` says that only the rules which the writer named have been tried.
    fn reasons(&self, failure: &Derivation, is_named: bool) -> Vec<String> {
        let mut legend = self.legend(&Store::default().into_term());
        let reasons = explain::reasons(self.language, &mut legend, failure, is_named);
        reasons.iter().map(|reason| clipped(&self.printer().phrase_text(reason), 400)).collect()
    }

    /// The fault of a sentence after the work that gives another result. What is no finished term is only prose.
    fn other_result(
        &self,
        script: &Script<'_>,
        end: usize,
        result: &Term,
        read: &dyn Fn(&Place) -> Option<Term>,
        names: &names::Names<'_>,
    ) -> Option<Fault> {
        let is_other = |stated: &Term| free_names(stated).is_empty() && !names.matches(&names.located(stated), result);
        let is_printed =
            |stated: &Place| spelling::ascii(stated.text()) == spelling::ascii(&self.printer().text(result));
        let mut stated = script.stated_results(end).into_iter().filter(|stated| !is_printed(stated));
        let place = stated.find(|stated| read(stated).is_some_and(|stated| is_other(&stated)))?;
        let fault = Slip::Wrong.at(&script.original(&place), "this is not the result that the work reaches");
        Some(fault.expecting("that is", self.show(result)))
    }

    fn rule_name(&self, rule: RuleId) -> String {
        self.printer().rule_name(rule).text.into()
    }
}

/// The rules with a name, in any case and spelling.
pub fn rules_named(language: &Language, name: &str) -> Vec<RuleId> {
    language.rule_ids().filter(|id| language.rule(*id).is_called(name)).collect()
}
