//! Assignments: one file of questions, the sheet and the solution that it gives, and each student's marks.

mod file;
pub mod marks;
pub mod reports;
pub mod sheet;

use std::rc::Rc;

use crate::check::elsa::{self, Template};
use crate::check::{Marking, question};
use crate::commands::bounds::{Bounds, TRACE_STEPS, TREE_NODES};
use crate::commands::message::Failure;
use crate::commands::rules::Rules;
use crate::commands::session::Program;
use crate::conventions::TYPING;
use crate::engine::Limits;
use crate::language::Language;
use crate::load;
use crate::source::{Outcome, Place, Problem, Source};

/// Supplies what an assignment file names.
pub trait Folder {
    fn file(&self, name: &str) -> Outcome<Rc<Source>>;

    /// `None` leaves the language to the program's extension.
    fn rules(&self, lang: Option<&str>) -> Outcome<Rules>;
}

pub struct Assignment {
    pub title: Option<String>,
    pub questions: Vec<Question>,
}

pub struct Question {
    pub name: String,
    pub points: f64,
    kind: Kind,
    /// The lecturer's own words.
    text: Option<String>,
    rules: Rules,
    language: Rc<Language>,
    source: Rc<Source>,
    task: Task,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Trace,
    Tree,
    Type,
    Elsa,
}

enum Task {
    Rules(Box<question::Question>),
    Elsa(Template),
}

impl Assignment {
    /// Every question is tried here, so that a faulty one is found before any student's work is.
    pub fn read(source: &Rc<Source>, folder: &dyn Folder, bounds: &Bounds) -> Outcome<Assignment> {
        let (title, entries) = file::read(source)?;
        let places: Vec<Place> = entries.iter().map(|entry| entry.program.place.clone()).collect();
        let question = |entry: file::Entry| {
            let place = entry.place.clone();
            Question::new(entry, folder, bounds).map_err(|problem| within(problem, &place))
        };
        let assignment = Assignment { title, questions: entries.into_iter().map(question).collect::<Outcome<_>>()? };
        let marker = marks::Marker::new(&assignment, bounds, false);
        if let Some((place, fault)) =
            places.iter().enumerate().find_map(|(index, place)| Some((place, marker.fault_of_solution(index)?)))
        {
            let problem = place.problem("answers to this cannot be marked: steptree does not accept its own");
            return Err(problem.note(format!("it says: {}", fault.problem.message)).hint("set another program"));
        }
        Ok(assignment)
    }

    pub fn points(&self) -> f64 {
        self.questions.iter().map(|question| question.points).sum()
    }
}

/// Gives a problem a place in the assignment file, first, unless it has one.
fn within(mut problem: Problem, place: &Place) -> Problem {
    if problem.places.iter().all(|own| !Rc::ptr_eq(&own.0.source, &place.source)) {
        problem.places.insert(0, (place.clone(), String::new()));
    }
    problem
}

impl Question {
    fn new(entry: file::Entry, folder: &dyn Folder, bounds: &Bounds) -> Outcome<Question> {
        let file::Entry { name, points, kind, text, names_rules, lang, settings, program, is_file, .. } = entry;
        let at_program = |problem: Problem| within(problem, &program.place);
        let source = match is_file {
            true => folder.file(&program.text).map_err(at_program)?,
            false => Source::new(format!("the program of {name}"), &program.text),
        };
        let mut rules = folder
            .rules(lang.as_ref().map(|lang| lang.text.as_str()))
            .map_err(|problem| within(problem, &lang.as_ref().unwrap_or(&program).place))?;
        rules.root =
            Some(if kind == Kind::Elsa { load::bundled_source(elsa::RULES)? } else { rules.file_for(&source.name)? });
        let settings = if kind == Kind::Elsa { &[][..] } else { &settings };
        let without = |left_out: Option<&String>| {
            let kept = settings.iter().filter(|setting| Some(&setting.0) != left_out);
            kept.fold(rules.clone(), |rules, (option, value)| rules.set(option, &value.text))
        };
        let blame = |problem: Problem| {
            let is_cause = |(option, _): &&(String, file::Text)| {
                without(Some(option)).language("").err().is_none_or(|other| other.message != problem.message)
            };
            match settings.iter().find(is_cause).map(|setting| &setting.1).or(lang.as_ref()) {
                Some(blamed) => within(problem, &blamed.place),
                None => problem,
            }
        };
        let rules = without(None);
        let language = rules.language("").map_err(blame)?;
        let task = Task::new(kind, names_rules, &language, &source, bounds).map_err(at_program)?;
        Ok(Question { name, points, kind, text, rules, language, source, task })
    }
}

impl Task {
    fn new(
        kind: Kind,
        names_rules: bool,
        language: &Rc<Language>,
        source: &Rc<Source>,
        bounds: &Bounds,
    ) -> Outcome<Task> {
        let judgment = match kind {
            Kind::Trace => language.small_steps()?,
            Kind::Tree => language.big_steps()?,
            Kind::Type => language.judgment_named(TYPING)?,
            Kind::Elsa => {
                let template =
                    Template::new(&Marking::new(language, &bounds.start(Limits::default().steps)), &source.whole())?;
                let none =
                    || Problem::new("this Elsa file leaves nothing to do").hint("leave some steps out of a block");
                return if template.needed() == 0 { Err(none()) } else { Ok(Task::Elsa(template)) };
            }
        };
        let program =
            Program::parse(Rc::clone(language), judgment, Rc::clone(source), bounds).map_err(
                |failure| match failure {
                    Failure::Input(problem) | Failure::Refuted(problem) => problem,
                    other => Problem::new(crate::Error::from(other).message.summary),
                },
            )?;
        if kind == Kind::Trace && !program.takes_steps() {
            return Err(Problem::new("this is a judgment that takes no steps").hint("ask for `answer = \"tree\"`"));
        }
        let limits = bounds.start(if kind == Kind::Trace { TRACE_STEPS } else { TREE_NODES });
        let question = question::Question::new(language, program.query, kind == Kind::Trace, names_rules, &limits);
        Ok(Task::Rules(Box::new(question.map_err(Problem::new)?)))
    }
}
