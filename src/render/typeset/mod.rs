//! LaTeX, Markdown, Typst and SVG. `compose` fits a view to the page as blocks, with widths from `metrics`, and a
//! module for each format spells the blocks.

mod compose;
mod desktop;
pub mod latex;
pub mod markdown;
mod math;
pub mod metrics;
mod page;
mod pieces;
#[cfg(feature = "cli")]
pub mod probes;
pub mod svg;
pub mod symbols;
pub mod typst;

pub use page::{Paper, Setup, Type};
