//! The flags of the typeset formats.

use super::args::Format;
use super::output::OutputArgs;
use crate::render::view::View;
use crate::source::{Outcome, Problem};

#[derive(clap::Args, Clone, Default)]
pub struct TypesetArgs {
    /// A whole document, not a fragment
    #[arg(long)]
    pub standalone: bool,
}

impl TypesetArgs {
    /// The format that these flags imply, where nothing else names one.
    pub fn implied_format(&self) -> Option<Format> {
        self.standalone.then_some(Format::Latex)
    }
}

/// A view as LaTeX, Markdown or Typst.
pub fn document(_: &View<'_>, _: Format, _: &OutputArgs) -> Outcome<String> {
    Err(Problem::new("this format is not built yet"))
}
