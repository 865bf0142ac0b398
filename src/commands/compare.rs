//! Runs side by side.

use std::rc::Rc;

use super::answer::{Show, Status};
use super::appearance::Format;
use super::bounds::{TRACE_STEPS, lifted};
use super::message::Failure;
use super::out::Out;
use super::rules::{Choice, Rules, combinations};
use super::session::Program;
use super::trace::stepper;
use super::walk::Walk;
use super::{Request, blocks};
use crate::conventions::{STRATEGY, USUAL_STRATEGIES};
use crate::engine::origins::{Parts, Tally};
use crate::engine::{Course, Ending, Limits};
use crate::language::{About, Language, LanguageOption};
use crate::render::explain::counted;
use crate::render::json;
use crate::render::span::Phrase;
use crate::render::view::View;
use crate::render::view::comparison::{Column, Comparison};
use crate::render::view::trace::Selection;
use crate::source::{Outcome, Problem, Source};

/// The options of [`Command::Compare`](crate::Command::Compare).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Compare {
    /// Use no short names.
    pub unfold: bool,
    /// Also show the steps that the rule file calls bookkeeping.
    pub all_steps: bool,
    /// Also evaluate the fields of a lazy result: at most so many, or with 0 all.
    pub deep: Option<u64>,
    /// Of an Elsa file, this `eval` block.
    pub block: Option<String>,
}

pub fn run<'r>(request: &'r Request, args: &'r Compare) -> Result<Show<'r>, Failure> {
    let rules = &request.rules;
    let (rule_file, _) = blocks::rule_file(request)?;
    let explained = |problem: Problem| no_strategies(rules, &rule_file).unwrap_or(problem);
    let choices = with_a_list(rules.choices()).map_err(explained)?;
    let settings = combinations(&choices)?;
    let load = |settings: &Vec<_>| rules.load(&rule_file, settings).map_err(explained);
    let languages: Vec<_> = settings.iter().map(load).collect::<Outcome<_>>()?;
    let parse = |language: Rc<Language>| {
        let judgment = language.small_steps()?;
        let program = blocks::single(request, args.block.as_deref(), language, judgment)?;
        program.confirm_steps(&request.bounds).map(|()| program)
    };
    let programs: Vec<Program> = languages.into_iter().map(parse).collect::<Result<_, _>>()?;
    Ok(Box::new(move |out| {
        programs.iter().take(1).for_each(|program| program.warn(out));
        let limits = request.bounds.start(TRACE_STEPS);
        let mut runs = Runs { deep: args.deep.map(|most| lifted(Some(most), 0, u64::MAX)), ..Runs::default() };
        for (program, mut options) in programs.iter().zip(settings.clone()) {
            options.retain(|option| choices.iter().any(|choice| choice.0 == option.0 && choice.1.len() > 1));
            runs.add(program, options, &args.selection(out), &limits);
            limits.watch.restart();
        }
        if out.look.format == Format::Json {
            out.json(&json::comparison(&runs.finish(), out.look.ascii))?;
        } else {
            out.view(&View::Comparison(runs.finish().for_reading()))?;
        }
        Status::Success.finish(false)
    }))
}

impl Compare {
    pub(crate) fn selection(&self, out: &Out<'_>) -> Selection {
        let plain = Selection { unfolded: self.unfold, is_terse: true, ..Selection::default() };
        let to_read = Selection { is_brief: !self.all_steps, columns: Some(out.columns()), ..plain.clone() };
        match out.look.format {
            // The first difference is one between whole terms, step for step.
            Format::Json => Selection { keeps_locations: true, ..plain },
            Format::Html => to_read.for_page(),
            _ => to_read,
        }
    }
}

/// The runs of one program.
#[derive(Default)]
pub struct Runs<'l> {
    pub columns: Vec<Column<'l>>,
    parts: Parts,
    deep: Option<u64>,
}

impl<'l> Runs<'l> {
    pub fn add(
        &mut self,
        program: &'l Program,
        options: Vec<(String, String)>,
        selection: &Selection,
        limits: &Limits,
    ) {
        let (language, judgment) = (&*program.language, program.query.goal.judgment);
        let number = |term: &_| self.parts.number(language, judgment, self.columns.len(), term);
        let course = Course::new(stepper(program, selection.unseen, limits)).with_origins(number).deep(self.deep);
        let (mut walk, mut tally, mut rules) =
            (Walk::new(program, course, selection, limits), Tally::default(), Vec::new());
        // Only the beginning of a run that does not end is read, but JSON compares all of it.
        let enough = if selection.columns.is_some() { 100 } else { usize::MAX };
        let (trace, ending) = walk.collect(enough, &mut |number, made| {
            tally.add(language, number, made);
            rules.extend(made.rule());
        });
        tally.end(language, &ending);
        let goes_on = matches!(ending, Ending::Limit(_)) || walk.course.is_cut();
        let outlook = goes_on.then(|| match ending {
            Ending::Limit(_) => walk.outlook.sentence(),
            _ => Phrase::new(format!(
                "and so on, for {}; --deep=N evaluates more",
                counted(self.deep.unwrap_or(0), "field")
            )),
        });
        let column = Column::new(language, options, (trace, ending), walk.course.steps(), rules);
        self.columns.push(Column {
            reductions: walk.reductions,
            is_brief: selection.is_brief,
            tally,
            outlook,
            ..column
        });
    }

    pub fn finish(self) -> Comparison<'l> {
        Comparison::new(self.columns, self.parts.into_list())
    }
}

/// Why the usual comparison cannot be made, if the language lacks its option.
fn no_strategies(rules: &Rules, rule_file: &Rc<Source>) -> Option<Problem> {
    let About { name, options, .. } = rules.about(rule_file).ok()?;
    (!rules.has_list() && options.iter().all(|option| option.name != STRATEGY)).then_some(())?;
    let list = |option: &LanguageOption| {
        format!("give some option a list, as in --set {}={}", option.name, option.values.join(","))
    };
    let hint = options.first().map_or("`trace` shows its one run".into(), list);
    Some(Problem::new(format!("there is nothing to compare: {name} has no strategies")).hint(hint))
}

fn with_a_list(mut choices: Vec<Choice>) -> Outcome<Vec<Choice>> {
    if choices.iter().all(|choice| choice.1.len() == 1) {
        if choices.iter().any(|choice| choice.0 == STRATEGY) {
            return Err(Problem::new("there is nothing to compare")
                .hint("give some option a list, as in --strategy value,name"));
        }
        choices.push((STRATEGY.into(), USUAL_STRATEGIES.iter().map(|(name, _)| name.to_string()).collect()));
    }
    Ok(choices)
}
