//! What is shown of a run or a language, in no particular format.

pub mod comparison;
pub mod exercise;
pub mod instance;
mod notes;
pub mod outlook;
pub mod sheet;
mod shrink;
pub mod story;
pub mod summary;
pub mod trace;
pub mod tree;

use crate::language::Language;

/// Everything that a command has to show. A format is a function from this to text.
pub enum View<'l> {
    Trace(&'l Language, trace::Trace),
    Tree(&'l Language, tree::Tree),
    Comparison(Box<story::Story<'l>>),
    Sheet(&'l Language, sheet::Sheet),
}
