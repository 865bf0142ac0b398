//! Shows how a program evaluates, from inference rules that are also the rules that run.
//!
//! The product is the command line, and so [`run`] is the whole public interface.

mod check;
mod cli;
mod engine;
#[cfg(fuzzing)]
pub mod fuzzing;
mod language;
mod lint;
mod load;
mod parse;
mod render;
mod source;
mod term;
mod testing;

pub use cli::run;
