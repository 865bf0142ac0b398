//! A program that `steptree test` has found, as a comparison.

use std::rc::Rc;

use crate::commands::bounds::Bounds;
use crate::commands::compare;
use crate::commands::message::Failure;
use crate::commands::session::Program;
use crate::engine::{self, Derivation, Limits};
use crate::language::Language;
use crate::render::view::comparison::{Column, Comparison};
use crate::render::view::trace::{Selection, Trace};
use crate::source::Source;
use crate::testing::{NODES_TO_A_STEP, Style};

type Settings = Vec<(String, String)>;

/// Each with the settings that tell it from the others.
pub struct Runs(Vec<(Program, Settings)>);

impl Runs {
    pub fn of(
        bounds: &Bounds,
        languages: &[Rc<Language>],
        runs: &[(usize, Style)],
        text: &str,
    ) -> Result<Runs, Failure> {
        let settings = |&(index, style): &(usize, Style)| -> Settings {
            let options =
                languages[index].about.options.iter().map(|option| (option.name.clone(), option.chosen.clone()));
            let steps = if style == Style::Small { "small" } else { "big" };
            [("steps".into(), steps.into())].into_iter().chain(options).collect()
        };
        let all: Vec<Settings> = runs.iter().map(settings).collect();
        let parse = |(run, settings): (&(usize, Style), &Settings)| {
            let language = Rc::clone(&languages[run.0]);
            let small = language.small.filter(|_| run.1 == Style::Small);
            let judgment = small.map_or_else(|| language.big_steps(), Ok)?;
            let own = settings.iter().filter(|setting| all.iter().any(|other| !other.contains(setting)));
            Ok((Program::parse(language, judgment, Source::new("<found>", text), bounds)?, own.cloned().collect()))
        };
        runs.iter().zip(&all).map(parse).collect::<Result<_, _>>().map(Runs)
    }

    pub fn comparison(&self, selection: &Selection, limits: &Limits) -> Comparison<'_> {
        let mut runs = compare::Runs::default();
        for (program, options) in &self.0 {
            if program.takes_steps() {
                runs.add(program, options.clone(), selection, limits);
            } else {
                runs.columns.push(in_one_step(program, options.clone(), limits));
            }
        }
        let mut comparison = runs.finish();
        comparison.first_difference.take_if(|_| !self.0.iter().all(|run| run.0.takes_steps()));
        comparison
    }
}

/// A big-step run: the program, its verdict, and the rules of its derivation.
fn in_one_step<'l>(program: &'l Program, options: Settings, limits: &Limits) -> Column<'l> {
    let (language, goal) = (&program.language, &program.query.goal);
    let limits = Limits { steps: limits.steps * NODES_TO_A_STEP, ..limits.clone() };
    let run = engine::derive(language, goal, &limits);
    let rules = run.derivation.iter().flat_map(|root| root.nodes()).filter_map(Derivation::rule);
    let mut tracer = program.tracer(&goal.subject, &Selection::default(), &limits);
    let lines = tracer.line(None).into_iter().collect();
    let verdict = program.verdict(&mut tracer.legend, &run.ending, None, &limits);
    let trace = Trace { lines, definitions: tracer.legend.take_definitions(), verdict };
    Column { takes_steps: false, ..Column::new(language, options, (trace, run.ending.clone()), run.steps, rules) }
}
