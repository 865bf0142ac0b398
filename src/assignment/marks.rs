//! One student's file, cut into answers and marked.

use std::cell::OnceCell;
use std::rc::Rc;

use super::{Assignment, Kind, Question, Task};
use crate::check::{self, Fault, Marking, Report, Rivals, Slip};
use crate::commands::answer::Status;
use crate::commands::appearance::Appearance;
use crate::commands::bounds::Bounds;
use crate::commands::check::{CLAIM_STEPS, rivals, status};
use crate::engine::Limits;
use crate::source::{Outcome, Place, Problem, Source};

pub struct Marks {
    pub file: String,
    /// By question.
    pub answers: Vec<Answer>,
}

pub struct Answer {
    pub score: f64,
    pub report: Report,
}

impl Answer {
    pub fn status(&self) -> &'static str {
        status(&self.report).0
    }

    /// It could not be read or decided.
    pub fn needs_review(&self) -> bool {
        matches!(status(&self.report).1, Status::BadInput | Status::NoResult)
    }
}

impl Marks {
    pub fn score(&self) -> f64 {
        rounded(self.answers.iter().map(|answer| answer.score).sum())
    }
}

pub fn rounded(score: f64) -> f64 {
    (score * 100.0).round() / 100.0
}

/// An answer may have so many bytes, and so many more for each step or inference that it needs.
const LONGEST: (usize, usize) = (50_000, 5_000);

pub struct Marker<'a> {
    assignment: &'a Assignment,
    bounds: &'a Bounds,
    ascii: bool,
    /// By question, loaded after the first wrong step.
    rivals: Vec<OnceCell<Rivals>>,
}

impl<'a> Marker<'a> {
    pub fn new(assignment: &'a Assignment, bounds: &'a Bounds, ascii: bool) -> Self {
        Marker { assignment, bounds, ascii, rivals: assignment.questions.iter().map(|_| OnceCell::new()).collect() }
    }

    pub fn mark(&self, file: String, source: Outcome<Rc<Source>>) -> Marks {
        let questions = &self.assignment.questions;
        let texts: Vec<Result<Place, Fault>> = match source {
            Ok(source) => sections(questions, &source),
            Err(problem) => questions.iter().map(|_| Err(problem.clone().into())).collect(),
        };
        let answer = |(index, text): (usize, Result<Place, Fault>)| {
            let report = text.map_or_else(Report::of, |text| self.answer(index, &text));
            let (right, needed) = report.share.unwrap_or((0, 1));
            let points = questions[index].points;
            let share = rounded(points * right as f64 / needed as f64);
            // Rounding never makes faulty work whole.
            Answer { score: if right == needed { points } else { share.min(rounded(points - 0.01)).max(0.0) }, report }
        };
        Marks { file, answers: texts.into_iter().enumerate().map(answer).collect() }
    }

    /// A notation may print what cannot be read back, and then a right answer would lose marks.
    pub(super) fn fault_of_solution(&self, index: usize) -> Option<Fault> {
        let question = Some(&self.assignment.questions[index]).filter(|question| question.kind != Kind::Elsa)?;
        let solution = question.solution(self.bounds, &Appearance::default()).ok()?;
        let faults = self.answer(index, &Source::new("solution", &solution).whole()).faults;
        faults.into_iter().find(|fault| fault.slip != Slip::Limit)
    }

    fn answer(&self, index: usize, text: &Place) -> Report {
        let Question { language, rules, task, .. } = &self.assignment.questions[index];
        let needed = match task {
            Task::Rules(question) => question.needed(),
            Task::Elsa(template) => 20 * template.needed(),
        };
        if text.range.len() > LONGEST.0 + LONGEST.1 * needed {
            let problem =
                text.trim().problem("this could not be checked: it is far longer than any answer to the question");
            return Report::of(Fault { slip: Slip::Limit, problem, expected: None });
        }
        let limits =
            self.bounds.start(if matches!(task, Task::Elsa(_)) { Limits::default().steps } else { CLAIM_STEPS });
        let rivals = || Rc::clone(self.rivals[index].get_or_init(|| rivals(rules, "", language)));
        let marking = Marking { ascii: self.ascii, rivals: &rivals, ..Marking::new(language, &limits) };
        match task {
            Task::Elsa(template) => template.mark(&marking, text, true),
            Task::Rules(question) => {
                let judgment = Some(question.query.goal.judgment);
                check::work(&Marking { question: Some(question), judgment, ..marking }, text)
            }
        }
    }
}

/// The text under each question's heading, up to the next heading of its kind.
fn sections(questions: &[Question], source: &Rc<Source>) -> Vec<Result<Place, Fault>> {
    let whole = source.whole();
    let question = |line: &str| {
        let title = line.trim_start().strip_prefix('#')?.trim_start_matches('#').trim().to_lowercase();
        let is_it = |question: &&Question| {
            let rest = title.strip_prefix(&question.name.to_lowercase()).map(str::trim_start);
            rest.is_some_and(|rest| rest.is_empty() || rest == ":" || rest.starts_with('(') && rest.ends_with(')'))
        };
        questions
            .iter()
            .enumerate()
            .filter(|pair| is_it(&pair.1))
            .max_by_key(|pair| pair.1.name.len())
            .map(|pair| pair.0)
    };
    let lines = source.text.split_inclusive('\n').map(|line| (question(line), whole.of(line)));
    let headings: Vec<(Option<usize>, Place)> =
        lines.filter(|line| line.0.is_some() || line.1.text().starts_with("## ")).collect();
    let section = |index: usize| {
        let mut own = (0..headings.len()).filter(|at| headings[*at].0 == Some(index));
        let name = &questions[index].name;
        match (own.next(), own.next()) {
            (Some(at), None) => {
                let end = headings.get(at + 1).map_or(source.text.len(), |next| next.1.range.start);
                Ok(source.place(headings[at].1.range.end..end))
            }
            (Some(_), Some(second)) => {
                let problem =
                    headings[second].1.trim().problem(format!("this is a second answer to {name}")).hint("keep one");
                Err(Fault { slip: Slip::Duplicate, problem, expected: None })
            }
            (None, _) if questions.len() == 1 => Ok(source.whole()),
            (None, _) => Err(missing(name, &headings, &whole)),
        }
    };
    (0..questions.len()).map(section).collect()
}

/// Work under a heading that names no question, or under none, may be the answer, so someone has to look.
fn missing(name: &str, headings: &[(Option<usize>, Place)], whole: &Place) -> Fault {
    let message = format!("there is no line `## {name}`");
    let stray = headings.iter().find(|heading| heading.0.is_none()).map(|heading| heading.1.trim());
    match stray.or((headings.is_empty() && !whole.text().trim().is_empty()).then(|| whole.trim())) {
        Some(place) => place.problem(message).hint("each answer follows `##` and its question's name").into(),
        None => Fault { slip: Slip::Unanswered, problem: Problem::new(message), expected: None },
    }
}
