//! What is shown of a run or a language, in no particular format.

pub mod comparison;
pub mod exercise;
pub mod instance;
pub mod sheet;
pub mod trace;
pub mod tree;

use crate::language::Language;

/// Everything that a command has to show. A format is a function from this to text.
pub enum View<'l> {
    Trace(&'l Language, trace::Trace),
    Tree(&'l Language, tree::Tree),
    Comparison(comparison::Comparison<'l>),
    Sheet(&'l Language, sheet::Sheet),
}
