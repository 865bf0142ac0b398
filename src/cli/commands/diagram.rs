use crate::cli::args::{Format, RunArgs};
use crate::cli::limits::TREE_NODES;
use crate::cli::output::{complain, too_much_output};
use crate::cli::session::{self, Program};
use crate::cli::{Exit, Failure, Finish, input};
use crate::engine::{self, Derivation, Ending, Limits, Stepper};
use crate::language::grammar::SortForm;
use crate::language::{Language, Position};
use crate::render::diagram::{self, Diagram, Moment, Sketch};
use crate::render::explain::counted;
use crate::render::legend::Legend;
use crate::render::print::Printer;
use crate::render::span::Phrase;
use crate::render::typeset::Setup;
use crate::render::view::comparison::unmarked;
use crate::render::view::trace::{Selection, Tracer};
use crate::source::{Outcome, Problem};
use crate::term::{Kind, Store, Term};

/// Show the environment and closure diagram, as text, SVG, TikZ (--format latex) or DOT
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree diagram -e 'let add = \\a. \\b. a + b in add 3 2'")]
pub struct Args {
    /// Draw the state after this many steps of `trace --semantics env` [default: the end]
    #[arg(long, value_name = "N")]
    step: Option<u64>,
    /// Leave out what the program can no longer reach
    #[arg(long)]
    live: bool,
    /// The most boxes in the diagram; 0 lifts the limit
    #[arg(long, value_name = "N", default_value_t = 100)]
    max_boxes: usize,
    /// Another of the language's judgments
    #[arg(long, value_name = "NAME")]
    judgment: Option<String>,
    #[command(flatten)]
    run: RunArgs,
}

/// The columns of a picture, and of a box in DOT.
const PICTURE_WIDTH: usize = 80;
const BOX_WIDTH: usize = 40;

pub fn run(args: &Args) -> Finish {
    let output = &args.run.output;
    let (mut sink, format) = session::sink(&args.run, &[Format::Svg, Format::Latex, Format::Dot])?;
    let program = args.program()?;
    let (limits, watchdog) = args.run.limits.start(TREE_NODES.max(args.step.unwrap_or(0)));
    let takes_steps = program.language.judgment(program.goal.judgment).until.is_some();
    let (picture, stop) = if takes_steps { args.stepped(&program, &limits)? } else { args.derived(&program, &limits)? };
    watchdog.restart();
    if !picture.has_bindings() && !has_environments(&program) {
        return Err(without_environments(&program.language).into());
    }
    if args.is_too_many(picture.items.len()) && !matches!(stop, Stop::Full) {
        return Err(Failure::Limit(args.too_many()));
    }
    let printer = program.printer(output);
    let width = |default: usize| output.width.map_or(default, |width| width as usize);
    match format {
        Format::Svg => sink.text(&diagram::svg(&picture, &printer, width(PICTURE_WIDTH)))?,
        Format::Dot => sink.text(&diagram::dot(&picture, &printer, width(BOX_WIDTH)))?,
        Format::Latex => sink.text(&as_tikz(&picture, &printer, &output.typeset.setup(format)?)?)?,
        _ => sink.rows(&diagram::text(&picture, &printer, output.width()))?,
    }
    match stop {
        _ if printer.has_overflowed() => Err(too_much_output()),
        Stop::AtStep => sink.finish(Exit::Success, false),
        Stop::Ended(ending) => program.finish(sink, &ending, &limits, &args.run),
        Stop::Full => {
            complain("stopped", &Problem::new(args.too_many()));
            sink.finish(Exit::NoResult, true)
        }
    }
}

fn as_tikz(picture: &Diagram, printer: &Printer<'_>, setup: &Setup) -> Result<String, Failure> {
    /// TeX has no longer length, in points.
    const TALLEST: f64 = 16_000.0;
    const ADVICE: &str = "--live or --step N makes it smaller";
    let tikz = diagram::tikz(picture, printer, setup);
    if tikz.height > TALLEST {
        return Err(Failure::Limit(format!("the diagram is too tall for TeX; {ADVICE}, and SVG has no such limit")));
    } else if setup.paper.is_none() && tikz.height > setup.text_height {
        let message =
            format!("the diagram is {:.0}pt tall, and a page has room for {:.0}pt", tikz.height, setup.text_height);
        complain("note", &Problem::new(message).hint(ADVICE));
    }
    Ok(tikz.source)
}

/// Why a diagram shows the moment that it does.
enum Stop {
    AtStep,
    Ended(Ending),
    /// The next step would make too many boxes.
    Full,
}

impl Args {
    /// The program, with environments if its language has that choice and the user has not made it.
    fn program(&self) -> Outcome<Program> {
        let (args, mut settings) = (&self.run, self.run.language.settings()?);
        let load =
            |settings: &[(String, String)]| session::language(&args.language, args.program.file.as_deref(), settings);
        let mut language = load(&settings)?;
        let can_choose =
            language.option("semantics").is_some_and(|option| option.values.iter().any(|value| value == "env"));
        if can_choose && settings.iter().all(|setting| setting.0 != "semantics") {
            settings.push(("semantics".into(), "env".into()));
            language = load(&settings)?;
        }
        let judgment = match &self.judgment {
            Some(name) => language.judgment_named(name)?,
            None => language.small.map_or_else(|| language.big_steps(), Ok)?,
        };
        Program::parse(language, judgment, input::program(&args.program)?)
    }

    fn stepped(&self, program: &Program, limits: &Limits) -> Result<(Diagram, Stop), Failure> {
        let Program { language, goal, .. } = program;
        let mut stepper = Stepper::new(language, goal, Store::default(), limits);
        let mut tracer = Tracer::new(language, goal.judgment, &goal.subject, &Selection::default());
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
                    let environment = where_it_failed(&ending);
                    (Stop::Ended(ending), environment, caption)
                }
            };
            let moment = Moment { term: line.term, environment, store, caption };
            return Ok((sketch.finish(&mut tracer.legend, moment, self.live), stop));
        }
    }

    fn derived(&self, program: &Program, limits: &Limits) -> Result<(Diagram, Stop), Failure> {
        let Program { language, goal, .. } = program;
        if self.step.is_some() {
            let message = format!("`{}` takes no small steps", language.judgment(goal.judgment).name);
            return Err(Problem::new(message).hint("leave out --step to draw the end").into());
        }
        let run = engine::derive(language, goal, limits);
        let (mut legend, mut sketch) =
            (Legend::new(language, false).for_judgment(goal.judgment), Sketch::new(language));
        let nodes = || run.derivation.iter().flat_map(|root| root.nodes());
        for term in nodes().flat_map(|node| [&node.goal.context, &node.goal.subject]) {
            sketch.visit(&mut legend, term);
        }
        // A closure that is never bound shows only as a result.
        nodes().filter_map(Derivation::output).for_each(|output| drop(legend.shorten(output)));
        let term = nodes().next().and_then(Derivation::output).map(|output| legend.shorten(output)).unwrap_or_default();
        let caption = ending_caption(program, &mut legend, &term, &run.ending, None, limits);
        let moment = Moment { term, environment: where_it_failed(&run.ending), store: run.store, caption };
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

fn where_it_failed(ending: &Ending) -> Option<Term> {
    match ending {
        Ending::Stuck(root) => environment_of(root.culprit()),
        Ending::Error(cause) => environment_of(cause.as_ref()?),
        _ => None,
    }
}

fn environment_of(node: &Derivation) -> Option<Term> {
    let context = &node.goal.context;
    [context].into_iter().chain(context.args()).find(|part| part.kind() == Kind::ENVIRONMENT).cloned()
}

fn has_environments(Program { language, goal, .. }: &Program) -> bool {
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
