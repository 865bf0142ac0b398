//! The commands of a session that run a program.

use std::rc::Rc;
use std::sync::Arc;

use super::Session;
use super::definitions::{self, Definitions, PROBE};
use crate::cli::Failure;
use crate::cli::args::{Format, LanguageArgs, combinations};
use crate::cli::commands::{compare, trace, tree};
use crate::cli::limits::{TRACE_STEPS, TREE_NODES, Watchdog};
use crate::cli::output::too_much_output;
use crate::cli::session::{self, Program};
use crate::engine::{self, Derivation, Ending, Limit, Limits, Stepper};
use crate::language::{JudgmentId, Language};
use crate::load::Settings;
use crate::render::explain;
use crate::render::legend::Legend;
use crate::render::text;
use crate::render::view::View;
use crate::render::view::comparison::Comparison;
use crate::render::view::trace::Selection;
use crate::source::{Outcome, Problem, Source};
use crate::term::subst::free_names;
use crate::term::{Store, Term};

/// The bound on the steps of all the definitions together.
const DEFINITION_STEPS: u64 = 1_000_000;

impl Session<'_> {
    pub(super) fn trace(&self, text: &str) -> Result<(), Failure> {
        if self.language.small.is_none() {
            return self.tree(text, None);
        }
        let (limits, _watchdog) = self.start(TRACE_STEPS);
        let (program, unseen) = self.for_small_steps(text, &self.choice.settings()?, &limits)?;
        let selection = Selection { unseen, ..Selection::default() };
        trace::stream(&mut self.sink(), &program, &selection, &limits, &self.args.output).map(drop)
    }

    pub(super) fn eval(&self, text: &str) -> Result<(), Failure> {
        let (limits, _watchdog) = self.start(Limits::default().steps);
        let program = self.program(&self.definitions.before(text), &self.choice.settings()?, quickest)?;
        let (ending, output) = (engine::evaluate(&program.language, &program.goal, &limits).ending, &self.args.output);
        let printer = program.printer(output);
        let Some(value) = ending.value() else { return Err(self.why(&program, &ending, &limits).into()) };
        let result = printer.text(value);
        if printer.has_overflowed() {
            return Err(too_much_output());
        }
        self.write(&format!("{result}\n"))?;
        program
            .remarks(&ending, &limits)
            .iter()
            .try_for_each(|remark| self.sink().rows(&text::note(&printer, remark, 0, output.width())))
    }

    pub(super) fn tree(&self, text: &str, judgment: Option<&str>) -> Result<(), Failure> {
        let (limits, _watchdog) = self.start(TREE_NODES);
        let judgment =
            |language: &Language| judgment.map_or_else(|| language.big_steps(), |name| language.judgment_named(name));
        let (definitions, settings) = (self.needed_by(text), self.choice.settings()?);
        // The entry's own derivation lies where that of the probe does, along the last premises.
        let last_premises =
            |root: Option<Rc<Derivation>>| std::iter::successors(root, |node| node.premises.last().cloned());
        let probe = self.program(&definitions.before(PROBE), &settings, judgment)?;
        let mut path = last_premises(engine::derive(&probe.language, &probe.goal, &limits).derivation);
        let depth = path.position(|node| node.goal.subject == Term::name(PROBE)).unwrap_or(0);
        let program = self.program(&definitions.before(text), &settings, judgment)?;
        let run = engine::derive(&program.language, &program.goal, &limits);
        let root = last_premises(run.derivation).take(depth + 1).last();
        let view = tree::view(
            &program,
            root.as_deref(),
            Some(&run.ending),
            &tree::Extent::default(),
            (&limits, &self.args.limits),
        )?;
        session::show(&mut self.sink(), &View::Tree(&program.language, view), Format::Text, &self.args.output)
    }

    pub(super) fn compare(&mut self, mut rest: &str) -> Result<(), Failure> {
        const MOST_RUNS: usize = 24;
        let mut lists = Vec::new();
        while let Some(list) = rest
            .split_whitespace()
            .next()
            .filter(|word| word.split_once('=').is_some_and(|(name, _)| self.language.option(name).is_some()))
        {
            lists.push(list.to_string());
            rest = rest.trim_start()[list.len()..].trim_start();
        }
        lists.extend(lists.is_empty().then(|| "strategy=value,name".into()));
        let text = self.program_text(rest)?;
        let own = self.choice.settings()?.into_iter().map(|(name, value)| format!("{name}={value}"));
        let choices = LanguageArgs { set: own.chain(lists).collect(), ..LanguageArgs::default() }.choices()?;
        if !(2..=MOST_RUNS).contains(&choices.iter().fold(1, |runs: usize, choice| runs.saturating_mul(choice.1.len())))
        {
            return Err(Problem::new(format!("a comparison has from 2 to {MOST_RUNS} runs"))
                .hint("give a list, as in strategy=value,name")
                .into());
        }
        let (settings, (limits, watchdog)) = (combinations(&choices), self.start(TRACE_STEPS));
        let programs: Vec<_> =
            settings.iter().map(|settings| self.for_small_steps(&text, settings, &limits)).collect::<Outcome<_>>()?;
        let runs = programs.iter().zip(settings).map(|((program, unseen), mut options)| {
            options.retain(|option| choices.iter().any(|choice| choice.0 == option.0 && choice.1.len() > 1));
            if limits.watch.stopped() != Some(Limit::Interrupted) {
                watchdog.restart();
            }
            compare::column(program, options, &Selection { unseen: *unseen, ..Selection::default() }, &limits)
        });
        let mut comparison = Comparison::new(runs.collect());
        comparison.trim_endless_runs();
        session::show(&mut self.sink(), &View::Comparison(comparison), Format::Text, &self.args.output)
    }

    /// Fails if the definitions do not run to their end.
    pub(super) fn try_out(&self, definitions: &Definitions) -> Outcome<()> {
        if self.language.small.is_none() {
            return Ok(());
        }
        let (limits, _watchdog) = self.start(TRACE_STEPS);
        self.steps_of(definitions, &self.choice.settings()?, &limits)
            .map(drop)
            .map_err(|problem| problem.hint("this definition is not kept"))
    }

    /// The whole program, and how many of its steps belong to the definitions.
    pub(super) fn for_small_steps(&self, text: &str, settings: &Settings, limits: &Limits) -> Outcome<(Program, u64)> {
        let definitions = self.needed_by(text);
        let unseen = if definitions.is_empty() { 0 } else { self.steps_of(&definitions, settings, limits)? };
        Ok((self.program(&definitions.before(text), settings, Language::small_steps)?, unseen))
    }

    /// The limits of one run, which Ctrl-C can stop.
    pub(super) fn start(&self, default_steps: u64) -> (Limits, Watchdog) {
        let (limits, watchdog) = self.args.limits.start(default_steps);
        self.terminal.interrupts(Arc::clone(&limits.watch));
        (limits, watchdog)
    }

    fn steps_of(&self, definitions: &Definitions, settings: &Settings, limits: &Limits) -> Outcome<u64> {
        let (program, probe) =
            (self.program(&definitions.before(PROBE), settings, Language::small_steps)?, Term::name(PROBE));
        let limits = Limits { steps: limits.steps.max(DEFINITION_STEPS), ..limits.clone() };
        let mut stepper = Stepper::new(&program.language, &program.goal, Store::default(), &limits);
        loop {
            let steps = stepper.steps();
            match stepper.step() {
                Ok(step) if step.spine(&program.language).all(|node| node.goal.subject != probe) => {}
                Err(Ending::Stuck(failure)) if failure.culprit().goal.subject != probe => {
                    return Err(self.why(&program, &Ending::Stuck(failure), &limits));
                }
                Ok(_) | Err(Ending::Value(_) | Ending::Stuck(_)) => return Ok(steps),
                Err(ending) => return Err(self.why(&program, &ending, &limits)),
            }
        }
    }

    /// A closed program needs none.
    fn needed_by(&self, text: &str) -> Definitions {
        let is_closed =
            definitions::read(&self.language, &Source::new("", text)).is_ok_and(|term| free_names(&term).is_empty());
        if is_closed { Definitions::default() } else { self.definitions.clone() }
    }

    /// The rules are loaded for each run, so that changes to a rule file count at once.
    fn program(
        &self,
        text: &str,
        settings: &Settings,
        judgment: impl Fn(&Language) -> Outcome<JudgmentId>,
    ) -> Outcome<Program> {
        let language = session::language(&self.choice, None, settings)?;
        let judgment = judgment(&language)?;
        Program::parse(language, judgment, Source::new("<input>", text))
    }

    fn why(&self, program: &Program, ending: &Ending, limits: &Limits) -> Problem {
        let verdict =
            explain::verdict(&program.language, &mut Legend::new(&program.language, false), ending, None, limits);
        let sentences: Vec<String> =
            verdict.sentences.iter().map(|sentence| program.printer(&self.args.output).phrase_text(sentence)).collect();
        Problem::new(sentences.join(": ").trim_start_matches("error: "))
    }
}

fn quickest(language: &Language) -> Outcome<JudgmentId> {
    language.big.map_or_else(|| language.small_steps(), Ok)
}
