//! The commands of a session that run a program.

use std::rc::Rc;

use super::Session;
use super::definitions::{self, Definitions, PROBE};
use crate::cli::args::LanguageArgs;
use crate::commands::bounds::{TRACE_STEPS, TREE_NODES};
use crate::commands::message::{Failure, too_much_output};
use crate::commands::out::Out;
use crate::commands::rules::{MOST_RUNS, combinations};
use crate::commands::session::Program;
use crate::commands::{compare, trace, tree};
use crate::conventions::{STRATEGY, USUAL_STRATEGIES};
use crate::engine::{self, Derivation, Ending, Limits, Stepper};
use crate::language::{JudgmentId, Language};
use crate::load::Settings;
use crate::render::explain;
use crate::render::print::Printer;
use crate::render::span::Columns;
use crate::render::text;
use crate::render::view::View;
use crate::render::view::trace::Selection;
use crate::source::{Outcome, Problem, Source};
use crate::term::Term;
use crate::term::subst::free_names;

/// The bound on the steps of all the definitions together.
const DEFINITION_STEPS: u64 = 1_000_000;

impl Session<'_> {
    pub(super) fn trace(&self, text: &str) -> Result<(), Failure> {
        if self.language.small.is_none() {
            return self.tree(text, None);
        }
        let limits = self.start(TRACE_STEPS);
        let (program, unseen) = self.for_small_steps(text, &self.settings()?, &limits)?;
        let selection = |out: &Out<'_>| Selection { unseen, columns: Some(out.columns()), ..Selection::default() };
        let bounds = self.args.limits.bounds();
        self.show(|out| trace::stream(out, &program, &selection(out), (&limits, &bounds))).map(drop)
    }

    pub(super) fn eval(&self, text: &str) -> Result<(), Failure> {
        let limits = self.start(Limits::default().steps);
        let program = self.program(&self.definitions.before(text), &self.settings()?, quickest)?;
        let engine::Run { ending, refutation, .. } = engine::evaluate(&program.language, &program.query, &limits);
        program.confirm(refutation.as_ref())?;
        let Some(value) = ending.value() else { return Err(self.why(&program, &ending, &limits).into()) };
        self.show(|out| {
            let printer = out.printer(&program.language);
            let result = printer.text(value);
            if printer.has_overflowed() {
                return Err(too_much_output());
            }
            out.text(&format!("{result}\n"))?;
            let remarks = program.remarks(&ending, &limits);
            remarks.iter().try_for_each(|remark| out.rows(&text::note(&printer, remark, 0, out.look.columns())))
        })
    }

    pub(super) fn tree(&self, text: &str, judgment: Option<&str>) -> Result<(), Failure> {
        let limits = self.start(TREE_NODES);
        let judgment =
            |language: &Language| judgment.map_or_else(|| language.big_steps(), |name| language.judgment_named(name));
        let (definitions, settings) = (self.needed_by(text), self.settings()?);
        // The entry's own derivation lies where that of the probe does, along the last premises.
        let last_premises =
            |root: Option<Rc<Derivation>>| std::iter::successors(root, |node| node.premises.last().cloned());
        let probe = self.program(&definitions.before(PROBE), &settings, judgment)?;
        let mut path = last_premises(engine::derive(&probe.language, &probe.query, &limits).derivation);
        let depth = path.position(|node| node.goal.subject == Term::name(PROBE)).unwrap_or(0);
        let program = self.program(&definitions.before(text), &settings, judgment)?;
        let run = engine::derive(&program.language, &program.query, &limits);
        program.confirm(run.refutation.as_ref())?;
        let root = last_premises(run.derivation).take(depth + 1).last();
        let view = tree::view(
            &program,
            root.as_deref(),
            Some(&run.ending),
            &tree::Extent::default(),
            (&limits, &self.args.limits.bounds()),
        )?;
        self.show(|out| out.view(&View::Tree(&program.language, view)))
    }

    pub(super) fn compare(&mut self, mut rest: &str) -> Result<(), Failure> {
        let mut lists = Vec::new();
        while let Some(list) = rest
            .split_whitespace()
            .next()
            .filter(|word| word.split_once('=').is_some_and(|(name, _)| self.language.option(name).is_some()))
        {
            lists.push(list.to_string());
            rest = rest.trim_start()[list.len()..].trim_start();
        }
        lists.extend(
            lists.is_empty().then(|| format!("{STRATEGY}={}", USUAL_STRATEGIES.map(|(name, _)| name).join(","))),
        );
        let text = self.program_text(rest)?;
        let own = self.settings()?.into_iter().map(|(name, value)| format!("{name}={value}"));
        let choices = LanguageArgs { set: own.chain(lists).collect(), ..LanguageArgs::default() }.rules()?.choices();
        if !(2..=MOST_RUNS).contains(&choices.iter().fold(1, |runs: usize, choice| runs.saturating_mul(choice.1.len())))
        {
            return Err(Problem::new(format!("a comparison has from 2 to {MOST_RUNS} runs"))
                .hint("give a list, as in strategy=value,name")
                .into());
        }
        let (settings, limits) = (combinations(&choices)?, self.start(TRACE_STEPS));
        let programs: Vec<_> =
            settings.iter().map(|settings| self.for_small_steps(&text, settings, &limits)).collect::<Result<_, _>>()?;
        self.show(|out| {
            let mut runs = compare::Runs::default();
            for ((program, unseen), mut options) in programs.iter().zip(settings) {
                options.retain(|option| choices.iter().any(|choice| choice.0 == option.0 && choice.1.len() > 1));
                limits.watch.restart();
                let selection = Selection { unseen: *unseen, ..compare::Compare::default().selection(out) };
                runs.add(program, options, &selection, &limits);
            }
            out.view(&View::Comparison(runs.finish().for_reading()))
        })
    }

    /// Fails if the definitions do not run to their end.
    pub(super) fn try_out(&self, definitions: &Definitions) -> Result<(), Failure> {
        if self.language.small.is_none() {
            return Ok(());
        }
        let limits = self.start(TRACE_STEPS);
        match self.steps_of(definitions, &self.settings()?, &limits) {
            Err(Failure::Input(problem)) => Err(problem.hint("this definition is not kept").into()),
            tried => tried.map(drop),
        }
    }

    /// The whole program, and how many of its steps belong to the definitions.
    pub(super) fn for_small_steps(
        &self,
        text: &str,
        settings: &Settings,
        limits: &Limits,
    ) -> Result<(Program, u64), Failure> {
        let definitions = self.needed_by(text);
        let unseen = if definitions.is_empty() { 0 } else { self.steps_of(&definitions, settings, limits)? };
        Ok((self.program(&definitions.before(text), settings, Language::small_steps)?, unseen))
    }

    /// The limits of one run, which Ctrl-C can stop.
    pub(super) fn start(&self, default_steps: u64) -> Limits {
        self.args.limits.bounds().start(default_steps)
    }

    pub(super) fn settings(&self) -> Outcome<Vec<(String, String)>> {
        self.choice.rules()?.settings()
    }

    fn steps_of(&self, definitions: &Definitions, settings: &Settings, limits: &Limits) -> Result<u64, Failure> {
        let (program, probe) =
            (self.program(&definitions.before(PROBE), settings, Language::small_steps)?, Term::name(PROBE));
        let limits = Limits { steps: limits.steps.max(DEFINITION_STEPS), ..limits.clone() };
        let mut stepper = Stepper::new(&program.language, &program.query, &limits);
        loop {
            let steps = stepper.steps();
            match stepper.step() {
                Ok(step) if step.spine(&program.language).all(|node| node.goal.subject != probe) => {}
                Err(Ending::Stuck(failure)) if failure.culprit(&program.language).goal.subject != probe => {
                    return Err(self.why(&program, &Ending::Stuck(failure), &limits).into());
                }
                Ok(_) | Err(Ending::Value(_) | Ending::Stuck(_)) => return Ok(steps),
                Err(ending) => return Err(self.why(&program, &ending, &limits).into()),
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
    ) -> Result<Program, Failure> {
        let rules = self.choice.rules()?;
        let language = rules.load(&rules.file_for("")?, settings)?;
        let judgment = judgment(&language)?;
        let (takes_steps, bounds) = (language.judgment(judgment).until.is_some(), self.args.limits.bounds());
        let program = Program::parse(language, judgment, Source::new("<input>", text), &bounds)?;
        if takes_steps { program.confirm_steps(&bounds).map(|()| program) } else { Ok(program) }
    }

    fn why(&self, program: &Program, ending: &Ending, limits: &Limits) -> Problem {
        let verdict = explain::verdict(&program.language, &mut program.legend(false, limits), ending, None, limits);
        let is_error = matches!(ending, Ending::Error(_)) && !verdict.account.is_empty();
        let printer = Printer::new(&program.language, &Columns, self.args.output.ascii);
        let sentences = if is_error { verdict.account } else { verdict.sentences };
        Problem::new(sentences.iter().map(|sentence| printer.phrase_text(sentence)).collect::<Vec<_>>().join(": "))
    }
}

fn quickest(language: &Language) -> Outcome<JudgmentId> {
    language.big.map_or_else(|| language.small_steps(), Ok)
}
