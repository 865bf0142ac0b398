//! The question sheet and its solution. As text, both are files that `check --assignment` marks.

use super::{Assignment, Kind, Question, Task};
use crate::check::Marking;
use crate::commands::appearance::{Appearance, Format};
use crate::commands::bounds::Bounds;
use crate::commands::message::Failure;
use crate::commands::out::Out;
use crate::conventions::{SCOPE, SEMANTICS, STRATEGY};
use crate::engine::{Derivation, Limits};
use crate::options::{Layout, Trace, Tree};
use crate::render::explain::Verdict;
use crate::render::span::Phrase;
use crate::render::typeset::latex;
use crate::render::view::{self, View};
use crate::source::{Problem, listed, printable};
use crate::{Command, Input, Request};

pub fn write(assignment: &Assignment, is_solved: bool, bounds: &Bounds, out: &mut Out<'_>) -> Result<(), Failure> {
    let look = out.look;
    if ![Format::Text, Format::Latex, Format::Markdown, Format::Typst].contains(&look.format) || look.beamer {
        let format = if look.beamer { "beamer".into() } else { look.format.to_string() };
        let problem = Problem::new(format!("a sheet has no {format} format"));
        return Err(problem.hint("its formats are text, latex, markdown and typst").into());
    }
    look.check()?;
    let title = look.title.as_ref().or(assignment.title.as_ref());
    let title = title.map(|title| printable(title) + if is_solved { ": solution" } else { "" });
    if look.format != Format::Text {
        return out.text(&typeset(assignment, title, is_solved, bounds, look)?);
    }
    let mut parts: Vec<String> = title.map(|title| format!("# {title}\n")).into_iter().collect();
    for question in &assignment.questions {
        let mark = if question.kind == Kind::Elsa { "--" } else { "%%" };
        let prompt = question.prompt().iter().map(|line| format!("{mark} > {line}\n")).collect::<String>();
        let source = question.source.text.trim();
        let work = match question.kind {
            Kind::Elsa => question.elsa(is_solved, bounds)?.trim_end().to_string() + "\n",
            _ if is_solved => question.solution(bounds, look)?,
            Kind::Trace => format!("{source}\n"),
            _ => source.lines().map(|line| format!("%% >   {line}\n")).collect(),
        };
        parts.push(format!("## {}\n{prompt}{work}", question.name));
    }
    out.text(&parts.join("\n"))
}

/// Each part is a fragment for the page of the whole.
fn typeset(
    assignment: &Assignment,
    title: Option<String>,
    is_solved: bool,
    bounds: &Bounds,
    look: &Appearance,
) -> Result<String, Failure> {
    let setup = look.setup()?;
    let (text_width, text_height) = (Some(setup.text_width), Some(setup.text_height));
    let fragment = Appearance { standalone: false, title: None, text_width, text_height, ..look.clone() };
    let words = |question: &Question, look: &Appearance, title: Option<String>, sentences: Vec<Phrase>| {
        let verdict = Verdict { sentences, ..Verdict::default() };
        let tree = view::tree::Tree { root: None, definitions: Vec::new(), verdict, is_unfolded: true };
        Appearance { title, ..look.clone() }
            .document(&View::Tree(&question.language, tree))
            .map(|document| document.source)
    };
    let opening = if look.format == Format::Latex { &fragment } else { look };
    let mut parts = vec![words(&assignment.questions[0], opening, title, Vec::new())?];
    for (question, number) in assignment.questions.iter().zip(1..) {
        let mut sentences: Vec<Phrase> = question.prompt().into_iter().map(Phrase::new).collect();
        match &question.task {
            Task::Elsa(_) => sentences.extend(question.elsa(is_solved, bounds)?.lines().map(Phrase::new)),
            Task::Rules(_) if is_solved => {}
            Task::Rules(task) if task.is_trace => {
                sentences.push(Phrase::default().term(task.query.goal.subject.clone()))
            }
            Task::Rules(task) => {
                let (query, unknown) = (&task.query, view::tree::unknown_output());
                let output = if query.output.is_absent() { &unknown } else { &query.output };
                let goal = Derivation::open(query.goal.clone(), query.store.clone());
                let has_store = view::tree::shows_store(&question.language, &goal, !query.store.is_empty());
                sentences.push(Phrase::default().term(goal.conclusion(&question.language, has_store, output)));
            }
        }
        parts.push(words(question, &fragment, Some(format!("{number}. {}", question.name)), sentences)?);
        if is_solved && question.kind != Kind::Elsa {
            parts.push(question.solution(bounds, &fragment)?);
        }
    }
    let body = parts.join("\n");
    Ok(if look.format == Format::Latex { latex::of_fragments(&body, &setup, look.latex_package()) } else { body })
}

impl Question {
    fn prompt(&self) -> Vec<String> {
        let what = match self.kind {
            Kind::Trace => "Write every step, to the end",
            Kind::Tree => "Write the derivation",
            Kind::Type if matches!(&self.task, Task::Rules(task) if task.general.is_some()) => {
                "Derive the most general type"
            }
            Kind::Type => "Write the typing derivation",
            Kind::Elsa => "Complete each block",
        };
        let is_shown = |name: &str| {
            self.kind != Kind::Elsa && (self.kind != Kind::Type || ![STRATEGY, SEMANTICS, SCOPE].contains(&name))
        };
        let chosen =
            self.rules.choices().into_iter().map(|choice| choice.0).chain([STRATEGY.into()]).collect::<Vec<_>>();
        let options =
            self.language.about.options.iter().filter(|option| chosen.contains(&option.name) && is_shown(&option.name));
        let options: Vec<String> = options.map(|option| format!("{} = {}", option.name, option.chosen)).collect();
        let options = if options.is_empty() { String::new() } else { format!(", with {}", listed(&options, "and")) };
        let names_rules = matches!(&self.task, Task::Rules(task) if task.names_rules);
        let points = format!("{} point{}", self.points, if self.points == 1.0 { "" } else { "s" });
        let own = self.text.iter().flat_map(|text| text.trim().lines()).map(printable);
        own.chain([format!("{what}{options}.{} ({points})", if names_rules { " Name each rule." } else { "" })])
            .collect()
    }

    pub(super) fn solution(&self, bounds: &Bounds, look: &Appearance) -> Result<String, Failure> {
        let layout = if look.format == Format::Text { Layout::Outline } else { Layout::Tree };
        let command = match self.kind {
            Kind::Trace => Command::Trace(Trace::default()),
            Kind::Type => Command::Tree(Tree { layout, ..Tree::typing() }),
            _ => Command::Tree(Tree { layout, ..Tree::default() }),
        };
        let request =
            Request { command, rules: self.rules.clone(), input: Input(self.source.clone()), bounds: bounds.clone() };
        request.answer()?.text(look)
    }

    fn elsa(&self, is_solved: bool, bounds: &Bounds) -> Result<String, Failure> {
        let (Task::Elsa(template), limits) = (&self.task, bounds.start(Limits::default().steps)) else {
            return Ok(String::new());
        };
        let marking = Marking::new(&self.language, &limits);
        let unsolved = || {
            let problem = Problem::new(format!("no solution of {} was found", self.name));
            problem.hint("a definition that is left blank is not filled in; print the sheet without --solution")
        };
        Ok(if is_solved { template.solution(&marking).ok_or_else(unsolved)? } else { template.sheet(&marking) })
    }
}
