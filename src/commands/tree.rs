//! A derivation: of a big step, a typing, or one small step.

use std::cell::Cell;
use std::rc::Rc;

use serde_json::json;

use super::answer::{Ended, Show, Status};
use super::appearance::Format;
use super::blocks::{self, Turn};
use super::bounds::{Bounds, TREE_NODES, unstopped};
use super::exercise::Blanks;
use super::message::{Failure, too_much_output};
use super::session::Program;
use super::{Request, require};
use crate::conventions::TYPING;
use crate::engine::{self, Derivation, Ending, Limit, Limits, Stepper};
use crate::language::Language;
use crate::render::explain::{Verdict, counted};
use crate::render::json::{self, With};
use crate::render::text;
use crate::render::view::exercise::Exercise;
use crate::render::view::tree::inference;
use crate::render::view::{self, View};
use crate::source::{Outcome, Problem};

/// The options of [`Command::Tree`](crate::Command::Tree).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Tree {
    /// The derivation of this small step instead, counted from 1.
    pub step: Option<u64>,
    /// Another of the language's judgments.
    pub judgment: Option<String>,
    /// The input is no program but a derivation, as an outline or in braces, which is checked and then drawn.
    pub is_written: bool,
    /// Where premises stand.
    pub layout: Layout,
    /// Show only this many levels.
    pub depth: Option<u32>,
    /// Use no short names.
    pub unfold: bool,
    /// Of an Elsa file, only this `eval` block.
    pub block: Option<String>,
    /// Make it an exercise.
    pub blanks: Blanks,
}

/// Where the premises of a derivation stand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Layout {
    /// Premises over a bar
    #[default]
    Tree,
    /// Premises indented under their conclusion
    Outline,
    /// `JUDGMENT by Rule { PREMISE; PREMISE }`, with no short names
    Braces,
}

/// The levels shown of a derivation that a limit cut short.
const DEPTH_AT_LIMIT: usize = 6;

impl Tree {
    /// The typing derivation, as `steptree type` shows it.
    pub fn typing() -> Tree {
        Tree { judgment: Some(TYPING.into()), ..Tree::default() }
    }

    pub(super) fn exercise(&self, format: Format) -> Outcome<Option<Exercise>> {
        if self.layout != Layout::Tree && format != Format::Text {
            let name = if self.layout == Layout::Braces { "braces" } else { "outline" };
            return Err(Problem::new(format!("--layout {name} is for text")).hint("leave out --layout, or --format"));
        }
        self.blanks.exercise(format, self.layout == Layout::Tree)
    }
}

struct Derived {
    root: Option<Rc<Derivation>>,
    ending: Ending,
    /// It goes on to say how the run ended.
    has_verdict: bool,
    limits: Limits,
}

pub fn run<'r>(request: &'r Request, args: &'r Tree) -> Result<Show<'r>, Failure> {
    require(args.step != Some(0) && args.depth != Some(0), "steps and levels are counted from 1")?;
    if args.is_written {
        require(
            args.step.is_none() && args.block.is_none(),
            "a written derivation has no steps or blocks to choose from",
        )?;
        return written(request, args);
    }
    let judgment = |language: &Language| match (args.step, &args.judgment) {
        (Some(_), name) => super::trace::small_steps(language, name.as_deref()),
        (None, Some(name)) => language.judgment_named(name),
        (None, None) => language.big_steps(),
    };
    let show = blocks::each(
        request,
        args.block.as_deref(),
        judgment,
        |program| derive(program, args.step, &request.bounds),
        |turn, derived| show(turn, derived, args, &request.bounds),
    )?;
    Ok(Box::new(move |out| Ok(Ended::of(&show(out)?))))
}

fn written<'r>(request: &'r Request, args: &'r Tree) -> Result<Show<'r>, Failure> {
    let (source, limits) = (Rc::clone(&request.input.0), request.bounds.start(TREE_NODES));
    let language = request.rules.language(&source.name)?;
    let root = super::check::derivation(request, &language)?;
    let ending = root.output().cloned().map_or_else(|| Ending::Stuck(Rc::clone(&root)), Ending::Value);
    let program = Program { language, source, term: root.goal.subject.clone(), query: (&root.goal).into() };
    let derived = Derived { root: Some(root), ending, has_verdict: false, limits };
    Ok(Box::new(move |out| {
        show(Turn { program: &program, out, fields: json!({}) }, &derived, args, &request.bounds)?;
        Status::Success.finish(false)
    }))
}

fn derive(program: &Program, step: Option<u64>, bounds: &Bounds) -> Result<Derived, Failure> {
    if step.is_some() {
        program.confirm_steps(bounds)?;
    }
    let limits = bounds.start(TREE_NODES.max(step.unwrap_or(0)));
    let (root, ending) = if program.takes_steps() && (step.unwrap_or(1) > 1 || !program.query.makes_a_claim()) {
        small_step(program, step.unwrap_or(1), &limits)?
    } else {
        let run = engine::derive(&program.language, &program.query, &limits);
        program.confirm(run.refutation.as_ref())?;
        (run.derivation, run.ending)
    };
    Ok(Derived { root, has_verdict: !(program.takes_steps() && ending.value().is_some()), ending, limits })
}

fn show(
    Turn { program, out, fields }: Turn<'_, '_>,
    Derived { root, ending, has_verdict, limits }: &Derived,
    shape: &Tree,
    bounds: &Bounds,
) -> Result<Ending, Failure> {
    limits.watch.restart();
    let printer = out.printer(&program.language);
    if out.look.format == Format::Json {
        let (head, room) = (json::ended(&printer, ending, fields), Cell::new(out.room));
        if printer.has_overflowed() {
            return Err(too_much_output());
        }
        out.json(&With(head, "tree", root.as_ref().map(|root| json::tree(&printer, root, &room))))?;
    } else {
        let extent = Extent { depth: shape.depth, unfold: shape.unfold || shape.layout == Layout::Braces };
        let mut tree = view(program, root.as_deref(), has_verdict.then_some(ending), &extent, (limits, bounds))?;
        if shape.layout == Layout::Tree {
            tree.root.iter_mut().for_each(|root| root.state_assumptions(&program.language));
        }
        if let Some(exercise) = shape.exercise(out.look.format)? {
            exercise.tree(&program.language, &mut tree, shape.layout == Layout::Tree);
        }
        match shape.layout {
            Layout::Outline => out.rows(&text::tree::outline(&printer, &tree, out.look.columns()))?,
            Layout::Braces => out.rows(&text::tree::braces(&printer, &tree, out.look.columns()))?,
            Layout::Tree => out.view(&View::Tree(&program.language, tree))?,
        }
    }
    if *has_verdict {
        program.report(ending, limits, out, out.is_in_view());
    }
    Ok(ending.clone())
}

/// How much of a derivation is shown.
#[derive(Default)]
pub struct Extent {
    pub depth: Option<u32>,
    pub unfold: bool,
}

/// Without an ending, the tree has no verdict.
pub fn view(
    program: &Program,
    root: Option<&Derivation>,
    ending: Option<&Ending>,
    shape: &Extent,
    (limits, bounds): (&Limits, &Bounds),
) -> Result<view::tree::Tree, Failure> {
    let is_cut_short = matches!(ending, Some(Ending::Limit(_)));
    let depth = shape.depth.map(|depth| depth as usize).or(is_cut_short.then_some(DEPTH_AT_LIMIT));
    // Each node of a term takes a character at least, so this is known before any work is done.
    if root.is_some_and(|root| root.size_to(depth.unwrap_or(usize::MAX)) > bounds.output_bytes(true) as u64) {
        return Err(too_much_output());
    }
    let mut legend = program.legend(shape.unfold, limits);
    let root = root.map(|root| inference(&program.language, &mut legend, root, depth));
    if !is_cut_short {
        unstopped(limits)?;
    }
    let verdict = match ending {
        // The root's conclusion already shows a result.
        Some(ending @ Ending::Value(_)) => Verdict { sentences: program.remarks(ending, limits), ..Verdict::default() },
        Some(ending) => program.verdict(&mut legend, ending, None, limits),
        None => Verdict::default(),
    };
    Ok(view::tree::Tree { root, definitions: legend.take_definitions(), verdict, is_unfolded: shape.unfold })
}

/// The derivation of one small step, with the term that it gives as the result.
fn small_step(program: &Program, wanted: u64, limits: &Limits) -> Result<(Option<Rc<Derivation>>, Ending), Failure> {
    let mut stepper = Stepper::new(&program.language, &program.query, limits);
    loop {
        match stepper.step() {
            Ok(step) if stepper.steps() == wanted => return Ok((Some(step), Ending::Value(stepper.term().clone()))),
            Ok(_) => {}
            Err(Ending::Stuck(failure)) if stepper.steps() + 1 == wanted => {
                return Ok((Some(Rc::clone(&failure)), Ending::Stuck(failure)));
            }
            Err(Ending::Limit(limit)) if limit != Limit::Interrupted => return Ok((None, Ending::Limit(limit))),
            Err(_) => {
                let problem = Problem::new(format!(
                    "there is no step {wanted}: the run ends after {}",
                    counted(stepper.steps(), "step")
                ));
                return Err(problem.hint("`steptree trace` shows the steps").into());
            }
        }
    }
}
