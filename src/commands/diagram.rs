//! The environments and closures at one moment of a run.

use super::Request;
use super::answer::{Ended, Show, Status};
use super::appearance::{Appearance, Format};
use super::bounds::{TREE_NODES, unstopped_beside};
use super::message::{Failure, MessageKind, too_much_output};
use super::out::Out;
use super::session::Program;
use crate::conventions::{ENVIRONMENTS, SEMANTICS};
use crate::engine::{self, Derivation, Ending, Limits, Query, Stepper};
use crate::language::grammar::SortForm;
use crate::language::{Language, Position};
use crate::render::diagram::{self, Diagram as Picture, Moment, Sketch};
use crate::render::explain::counted;
use crate::render::legend::Legend;
use crate::render::marks::unmarked;
use crate::render::print::Printer;
use crate::render::span::Phrase;
use crate::render::typeset::Setup;
use crate::render::view::trace::Selection;
use crate::source::{Outcome, Problem};
use crate::term::{Kind, Term};

/// The options of [`Command::Diagram`](crate::Command::Diagram).
#[derive(Clone)]
#[non_exhaustive]
pub struct Diagram {
    /// Draw the state after this many small steps, and not the end.
    pub step: Option<u64>,
    /// Leave out what the program can no longer reach.
    pub live: bool,
    /// The most boxes in the diagram: 100 by default, and 0 lifts the limit.
    pub max_boxes: usize,
    /// Another of the language's judgments.
    pub judgment: Option<String>,
}

impl Default for Diagram {
    fn default() -> Diagram {
        Diagram { step: None, live: false, max_boxes: 100, judgment: None }
    }
}

/// The columns of a box in DOT.
const BOX_WIDTH: usize = 40;

pub fn run<'r>(request: &'r Request, args: &'r Diagram) -> Result<Show<'r>, Failure> {
    let program = args.program(request)?;
    let limits = request.bounds.start(TREE_NODES.max(args.step.unwrap_or(0)));
    let (picture, stop) = if program.takes_steps() {
        program.confirm_steps(&request.bounds)?;
        args.stepped(&program, &limits)?
    } else {
        args.derived(&program, &limits)?
    };
    if let Stop::Ended(ending) = &stop {
        unstopped_beside(ending, &limits)?;
    }
    if !picture.has_bindings() && !has_environments(&program) {
        return Err(without_environments(&program.language).into());
    }
    if args.is_too_many(picture.items.len()) && !matches!(stop, Stop::Full) {
        return Err(Failure::Limit(args.too_many()));
    }
    Ok(Box::new(move |out| {
        program.warn(out);
        limits.watch.restart();
        let (printer, look) = (out.printer(&program.language), out.look);
        match look.format {
            Format::Svg => out.text(&diagram::svg(&picture, &printer, look.columns()))?,
            Format::Dot => out.text(&diagram::dot(&picture, &printer, look.width.unwrap_or(BOX_WIDTH)))?,
            Format::Latex => as_tikz(out, &picture, &printer, &look.setup()?)?,
            _ => out.rows(&diagram::text(&picture, &printer, look.columns()))?,
        }
        match &stop {
            _ if printer.has_overflowed() => Err(too_much_output()),
            Stop::AtStep => Status::Success.finish(false),
            Stop::Ended(ending) => {
                program.report(ending, &limits, out, out.is_in_view());
                Ok(Ended::of(std::slice::from_ref(ending)))
            }
            Stop::Full => {
                out.say(MessageKind::Stopped, &Problem::new(args.too_many()));
                Status::NoResult.finish(true)
            }
        }
    }))
}

/// Unlike a typeset one, the SVG of a diagram or a graph is measured in characters.
pub(super) fn admits(look: &Appearance) -> Outcome<()> {
    let is_sized = look.text_width.is_some() || look.text_height.is_some() || look.font_size.is_some();
    let is_met = look.format != Format::Svg || !is_sized && look.title.is_none();
    super::require(
        is_met,
        "this picture in SVG takes --width, and no --text-width, --text-height, --font-size or --title",
    )
}

fn as_tikz(out: &mut Out<'_>, picture: &Picture, printer: &Printer<'_>, setup: &Setup) -> Result<(), Failure> {
    /// TeX has no longer length, in points.
    const TALLEST: f64 = 16_000.0;
    const ADVICE: &str = "--live or --step N makes it smaller";
    let tikz = diagram::tikz(picture, printer, setup);
    if tikz.height > TALLEST {
        return Err(Failure::Limit(format!("the diagram is too tall for TeX; {ADVICE}, and SVG has no such limit")));
    } else if setup.paper.is_none() && tikz.height > setup.text_height {
        let message =
            format!("the diagram is {:.0}pt tall, and a page has room for {:.0}pt", tikz.height, setup.text_height);
        out.say(MessageKind::Note, &Problem::new(message).hint(ADVICE));
    }
    out.typeset(&tikz.source, &tikz.needs)
}

/// Why a diagram shows the moment that it does.
enum Stop {
    AtStep,
    Ended(Ending),
    /// The next step would make too many boxes.
    Full,
}

impl Diagram {
    /// The program, with environments if its language has that choice and the user has not made it.
    fn program(&self, Request { rules, input, bounds, .. }: &Request) -> Result<Program, Failure> {
        let (rule_file, mut settings) = (rules.file_for(&input.0.name)?, rules.settings()?);
        let load = |settings: &[(String, String)]| rules.load(&rule_file, settings);
        let mut language = load(&settings)?;
        let can_choose =
            language.option(SEMANTICS).is_some_and(|option| option.values.iter().any(|value| value == ENVIRONMENTS));
        if can_choose && settings.iter().all(|setting| setting.0 != SEMANTICS) {
            settings.push((SEMANTICS.into(), ENVIRONMENTS.into()));
            language = load(&settings)?;
        }
        let judgment = match &self.judgment {
            Some(name) => language.judgment_named(name)?,
            None => language.small.map_or_else(|| language.big_steps(), Ok)?,
        };
        Program::parse(language, judgment, input.0.clone(), bounds)
    }

    fn stepped(&self, program: &Program, limits: &Limits) -> Result<(Picture, Stop), Failure> {
        let Program { language, query, .. } = program;
        let mut stepper = Stepper::new(language, query, limits);
        let mut tracer = program.tracer(&query.goal.subject, &Selection::default(), limits);
        let mut sketch = Sketch::new(language);
        loop {
            let (whole, store, number) = (stepper.term().clone(), stepper.store().clone(), stepper.steps());
            let next = stepper.step();
            let Some(line) = tracer.line(next.as_ref().ok()) else { continue };
            sketch.add(line.definitions);
            sketch.visit(&mut tracer.legend, &whole);
            let is_full = !self.live && self.is_too_many(sketch.size() + store.len() + 2);
            let (stop, environment, caption) = match next {
                Ok(step) if self.step == Some(number) || is_full => {
                    let caption = Phrase::new(format!("after {}: ", counted(number, "step"))).term(line.term.clone());
                    let stop = if self.step == Some(number) { Stop::AtStep } else { Stop::Full };
                    (stop, step.spine(language).last().and_then(environment_of), vec![caption])
                }
                Ok(_) => continue,
                Err(ending) => {
                    if let Some(wanted) =
                        self.step.filter(|wanted| *wanted > number && !matches!(ending, Ending::Limit(_)))
                    {
                        let message =
                            format!("there is no step {wanted}: the run ends after {}", counted(number, "step"));
                        return Err(Problem::new(message).hint("leave out --step to draw the end").into());
                    }
                    let caption =
                        ending_caption(program, &mut tracer.legend, &line.term, &ending, Some(number), limits);
                    let environment = where_it_failed(&program.language, &ending);
                    (Stop::Ended(ending), environment, caption)
                }
            };
            let moment = Moment { term: line.term, environment, store, caption };
            return Ok((sketch.finish(&mut tracer.legend, moment, self.live), stop));
        }
    }

    fn derived(&self, program: &Program, limits: &Limits) -> Result<(Picture, Stop), Failure> {
        let Program { language, query, .. } = program;
        if self.step.is_some() {
            let message = format!("`{}` takes no small steps", language.judgment(query.goal.judgment).name);
            return Err(Problem::new(message).hint("leave out --step to draw the end").into());
        }
        let run = engine::derive(language, query, limits);
        program.confirm(run.refutation.as_ref())?;
        let (mut legend, mut sketch) = (program.legend(false, limits), Sketch::new(language));
        let nodes = || run.derivation.iter().flat_map(|root| root.nodes());
        for term in nodes().flat_map(|node| [&node.goal.context, &node.goal.subject]) {
            sketch.visit(&mut legend, term);
        }
        // A closure that is never bound shows only as a result.
        nodes().filter_map(Derivation::output).for_each(|output| drop(legend.shorten(output)));
        let term = nodes().next().and_then(Derivation::output).map(|output| legend.shorten(output)).unwrap_or_default();
        let caption = ending_caption(program, &mut legend, &term, &run.ending, None, limits);
        let moment =
            Moment { term, environment: where_it_failed(&program.language, &run.ending), store: run.store, caption };
        Ok((sketch.finish(&mut legend, moment, self.live), Stop::Ended(run.ending)))
    }

    fn is_too_many(&self, boxes: usize) -> bool {
        self.max_boxes > 0 && boxes > self.max_boxes
    }

    fn too_many(&self) -> String {
        let instead =
            if self.live { "--step N draws an earlier state" } else { "--live draws only what is still in use" };
        format!("the limit of {} boxes was reached; --max-boxes N raises it, 0 lifts it, and {instead}", self.max_boxes)
    }
}

/// The verdict, with a result that is in the picture under its name there.
fn ending_caption(
    program: &Program,
    legend: &mut Legend<'_>,
    term: &Term,
    ending: &Ending,
    steps: Option<u64>,
    limits: &Limits,
) -> Vec<Phrase> {
    if ending.value().is_some_and(|value| value.kind() == Kind::STORE) {
        return vec![Phrase::new(
            steps.map_or("at the end".into(), |steps| format!("after {}", counted(steps, "step"))),
        )];
    }
    let term = unmarked(term);
    let is_drawn = ending.value().is_some_and(|value| Sketch::stands_for(&term, value));
    let drawn = is_drawn.then_some(Ending::Value(term));
    program.verdict(legend, drawn.as_ref().unwrap_or(ending), steps, limits).sentences
}

fn where_it_failed(language: &Language, ending: &Ending) -> Option<Term> {
    match ending {
        Ending::Stuck(root) => environment_of(root.culprit(language)),
        Ending::Error(cause) => environment_of(cause.as_ref()?),
        _ => None,
    }
}

fn environment_of(node: &Derivation) -> Option<Term> {
    let context = &node.goal.context;
    [context].into_iter().chain(context.args()).find(|part| part.kind() == Kind::ENVIRONMENT).cloned()
}

fn has_environments(Program { language, query: Query { goal, .. }, .. }: &Program) -> bool {
    let sorts = language.sorts_at(goal.judgment, Position::Context);
    sorts.into_iter().any(|sort| language.grammar.form(sort) == SortForm::Environments)
        || goal.subject.subterms().any(|part| part.kind() == Kind::ENVIRONMENT)
}

fn without_environments(language: &Language) -> Problem {
    Problem::new(format!(
        "there is nothing to draw: {} runs without environments under these options",
        language.about.name
    ))
    .hint("`steptree languages` lists the options, such as --semantics env and --strategy value")
}
