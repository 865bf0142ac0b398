//! What each command does. Nothing here touches a file, a thread, the clock or a terminal.
//!
//! Each command's `run` does the work that no format affects, and returns a closure that shows it.

pub mod answer;
pub mod appearance;
mod blocks;
pub mod bounds;
pub mod check;
pub mod compare;
pub mod diagram;
mod elsewhere;
pub mod eval;
pub mod exercise;
mod goal;
pub mod graph;
mod languages;
mod lint;
pub mod message;
pub mod out;
pub mod rules;
pub mod session;
pub mod sheet;
pub mod test;
pub mod trace;
pub mod tree;
mod walk;

use std::rc::Rc;

use crate::source::{Outcome, Problem, Source, listed};
use crate::term::symbol::Interned;
use answer::{Answer, Show};
use appearance::{Appearance, Format};
use bounds::Bounds;
use message::{Error, Failure};
use rules::Rules;

/// A command, and what it is about.
#[derive(Clone)]
#[non_exhaustive]
pub struct Request {
    /// What to do.
    pub command: Command,
    /// The language and its options.
    pub rules: Rules,
    /// The program, or the work to check. A command about the rules alone does not read it.
    pub input: Input,
    /// When to give up.
    pub bounds: Bounds,
}

/// The commands of the command line, with the same meanings.
#[derive(Clone)]
#[non_exhaustive]
pub enum Command {
    /// The small steps.
    Trace(trace::Trace),
    /// A derivation.
    Tree(tree::Tree),
    /// The result alone.
    Eval(eval::Eval),
    /// Runs side by side, one for each combination of the values that [`Rules::set`] lists.
    Compare(compare::Compare),
    /// The environments and closures.
    Diagram(diagram::Diagram),
    /// Every reduction path.
    Graph(graph::Graph),
    /// Whether a hand-written trace, derivation or Elsa file is right.
    Check(check::Check),
    /// The grammar and the rules in force.
    Rules(sheet::Sheet),
    /// The faults in the rules that reading finds.
    Lint,
    /// The faults in the rules that random programs find.
    Test(test::Test),
    /// The bundled languages.
    Languages,
}

/// A text, with the name that messages call it by.
#[derive(Clone)]
pub struct Input(pub(crate) Rc<Source>);

impl Input {
    /// The name's extension picks the language, unless the request's [`Rules`] do.
    pub fn new(name: &str, text: &str) -> Input {
        Input(Source::new(name, text))
    }
}

/// The formats of traces, trees, comparisons and rule sheets.
const VIEW_FORMATS: [Format; 7] =
    [Format::Text, Format::Json, Format::Latex, Format::Markdown, Format::Typst, Format::Html, Format::Svg];

impl Request {
    /// With the default rules and bounds, and an empty input.
    pub fn new(command: Command) -> Request {
        Request { command, rules: Rules::default(), input: Input::new("<input>", ""), bounds: Bounds::default() }
    }

    /// Loads the language, reads the input and runs it. A program that goes wrong or reaches a limit has an answer too.
    pub fn run(&self) -> Result<Answer<'_>, Error> {
        Ok(self.answer()?)
    }

    pub(crate) fn answer(&self) -> Result<Answer<'_>, Failure> {
        let mut interned = Interned::default();
        let show = interned.during(|| self.dispatch())?;
        Ok(Answer { request: self, show, interned })
    }

    fn dispatch(&self) -> Result<Show<'_>, Failure> {
        match &self.command {
            Command::Trace(args) => trace::run(self, args),
            Command::Tree(args) => tree::run(self, args),
            Command::Eval(args) => eval::run(self, args),
            Command::Compare(args) => compare::run(self, args),
            Command::Diagram(args) => diagram::run(self, args),
            Command::Graph(args) => graph::run(self, args),
            Command::Check(args) => check::run(self, args),
            Command::Rules(args) => sheet::run(self, args),
            Command::Lint => lint::run(self),
            Command::Test(args) => test::run(self, args),
            Command::Languages => languages::run(),
        }
    }

    /// The formats that its answer renders to.
    pub fn formats(&self) -> &'static [Format] {
        match self.command {
            Command::Trace(_) | Command::Tree(_) | Command::Compare(_) | Command::Rules(_) => &VIEW_FORMATS,
            Command::Test(_) if self.rules.has_list() => &VIEW_FORMATS,
            Command::Diagram(_) => &[Format::Text, Format::Svg, Format::Latex, Format::Dot],
            Command::Graph(_) => &[Format::Text, Format::Svg, Format::Dot, Format::Json],
            Command::Eval(_) | Command::Check(_) | Command::Lint | Command::Test(_) | Command::Languages => {
                &[Format::Text, Format::Json]
            }
        }
    }

    /// Refuses an appearance that the answer cannot have. That is known before the run.
    pub(crate) fn admits(&self, look: &Appearance) -> Outcome<()> {
        if !self.formats().contains(&look.format) {
            let known: Vec<String> = self.formats().iter().map(Format::to_string).collect();
            return Err(Problem::new(format!("this command has no {} format", look.format))
                .hint(format!("this command's formats are {}", listed(&known, "and"))));
        }
        look.check()?;
        match &self.command {
            Command::Trace(args) => args.exercise(look.format).map(drop),
            Command::Tree(args) => args.exercise(look.format).map(drop),
            Command::Diagram(_) | Command::Graph(_) => diagram::admits(look),
            _ => Ok(()),
        }
    }
}

/// Refuses an option's value, in the library, that the command line's flag would not have let through.
fn require(holds: bool, rule: &str) -> Outcome<()> {
    if holds { Ok(()) } else { Err(Problem::new(rule)) }
}
