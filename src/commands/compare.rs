//! Runs side by side.

use super::answer::{Show, Status};
use super::appearance::Format;
use super::bounds::TRACE_STEPS;
use super::message::Failure;
use super::rules::{Choice, combinations};
use super::session::Program;
use super::{Request, blocks};
use crate::conventions::{STRATEGY, USUAL_STRATEGIES};
use crate::engine::Limits;
use crate::language::{Language, RuleId};
use crate::render::json;
use crate::render::view::View;
use crate::render::view::comparison::{Column, Comparison};
use crate::render::view::trace::Selection;
use crate::source::{Outcome, Problem};

/// The options of [`Command::Compare`](crate::Command::Compare).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Compare {
    /// Use no short names.
    pub unfold: bool,
    /// Of an Elsa file, this `eval` block.
    pub block: Option<String>,
}

pub fn run<'r>(request: &'r Request, args: &'r Compare) -> Result<Show<'r>, Failure> {
    let rules = &request.rules;
    let choices = with_a_list(rules.choices())?;
    let settings = combinations(&choices)?;
    let rule_file = rules.file_for(&request.input.0.name)?;
    let languages: Vec<_> = settings.iter().map(|settings| rules.load(&rule_file, settings)).collect::<Outcome<_>>()?;
    let parse = |language: Language| {
        let judgment = language.small_steps()?;
        let program = blocks::single(request, args.block.as_deref(), language, judgment)?;
        program.confirm_steps(&request.bounds).map(|()| program)
    };
    let programs: Vec<Program> = languages.into_iter().map(parse).collect::<Result<_, _>>()?;
    Ok(Box::new(move |out| {
        let limits = request.bounds.start(TRACE_STEPS);
        let selection = Selection { unfolded: args.unfold, ..Selection::default() };
        let selection = if out.look.format == Format::Html { selection.for_page() } else { selection };
        let runs = programs.iter().zip(settings.clone()).map(|(program, mut options)| {
            options.retain(|option| choices.iter().any(|choice| choice.0 == option.0 && choice.1.len() > 1));
            let column = column(program, options, &selection, &limits);
            limits.watch.restart();
            column
        });
        let mut comparison = Comparison::new(runs.collect());
        if out.look.format == Format::Json {
            out.json(&json::comparison(&comparison, out.look.ascii))?;
        } else {
            comparison.trim_endless_runs();
            out.view(&View::Comparison(comparison))?;
        }
        Status::Success.finish(false)
    }))
}

/// One run of a comparison.
pub fn column<'l>(
    program: &'l Program,
    options: Vec<(String, String)>,
    selection: &Selection,
    limits: &Limits,
) -> Column<'l> {
    let (trace, ending, steps) = super::trace::collect(program, selection, limits);
    let mut counts: Vec<(RuleId, u64)> = Vec::new();
    for rule in trace.lines.iter().filter_map(|line| line.rule) {
        match counts.iter_mut().find(|count| count.0 == rule) {
            Some(count) => count.1 += 1,
            None => counts.push((rule, 1)),
        }
    }
    Column { language: &program.language, options, trace, ending, steps, counts }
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
