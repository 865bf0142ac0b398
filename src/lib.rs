//! Shows how a program evaluates, from inference rules that are also the rules that run.
//!
//! Without its default feature `cli`, this crate uses no files, threads, clock or terminal. A [`Request`] holds a
//! [`Command`], the [`Rules`] of a language and an [`Input`]. Running it gives an [`Answer`], which renders to each
//! [`Format`] that the command has.
//!
//! ```
//! use std::rc::Rc;
//! use steptree::{Appearance, Command, Format, Input, Request, Rules, Status, Stop, options};
//!
//! const SUMS: &str = r#"
//! numbers n
//! syntax e
//!   n
//!   Add = "e1 + e2"  left 10
//! judgment eval = "e ==> n"  output n
//! tree with eval
//!
//! --- Num
//! n ==> n
//!
//! e1 ==> n1   e2 ==> n2   n = n1 + n2
//! --- Add
//! e1 + e2 ==> n
//! "#;
//!
//! let mut request = Request::new(Command::Tree(options::Tree::default()));
//! request.rules = Rules::from_files("sums.rules", [("sums.rules", SUMS)])?;
//! request.input = Input::new("example", "1 + 2");
//! request.bounds.monitor = Some(Rc::new(|steps| (steps > 5_000).then_some(Stop::Interrupted)));
//! let answer = request.run()?;
//!
//! let text = answer.render(&Appearance::new(Format::Text))?;
//! assert_eq!(text.status, Status::Success);
//! assert!(text.text.contains("1 + 2 ==> 3"));
//! assert!(answer.render(&Appearance::new(Format::Latex))?.text.contains(r"\AxiomC"));
//! # Ok::<(), steptree::Error>(())
//! ```
#![warn(missing_docs)]
#![cfg_attr(not(feature = "cli"), allow(dead_code, reason = "some parts serve only the REPL and the flags"))]

mod advice;
#[cfg(feature = "cli")]
mod assignment;
mod check;
#[cfg(feature = "cli")]
mod cli;
mod commands;
mod conventions;
mod engine;
#[cfg(fuzzing)]
pub mod fuzzing;
mod language;
mod lint;
mod load;
mod naming;
mod parse;
mod render;
mod source;
mod term;
mod testing;

#[cfg(feature = "cli")]
pub use cli::run;
pub use commands::answer::{Answer, Rendering, Status};
pub use commands::appearance::{Appearance, Format};
pub use commands::bounds::Bounds;
pub use commands::message::{Error, Location, Message, MessageKind};
pub use commands::rules::{Contents, Rules};
pub use commands::{Command, Input, Request};
pub use engine::{Monitor, Stop};

/// The options of the commands and the formats. Start from a `default()`, and set fields.
pub mod options {
    pub use crate::commands::appearance::{Package, Paper};
    pub use crate::commands::check::Check;
    pub use crate::commands::compare::Compare;
    pub use crate::commands::diagram::Diagram;
    pub use crate::commands::eval::{Eval, Via};
    pub use crate::commands::exercise::{Blank, Blanks};
    pub use crate::commands::graph::Graph;
    pub use crate::commands::sheet::Sheet;
    pub use crate::commands::test::Test;
    pub use crate::commands::trace::Trace;
    pub use crate::commands::tree::{Layout, Tree};
    pub use crate::testing::Property;
}
