//! LaTeX, Markdown and Typst. `compose` fits a view to the page as blocks, with widths from `metrics`, and a module
//! for each format spells the blocks.

mod compose;
pub mod latex;
pub mod markdown;
mod math;
pub mod metrics;
mod page;
mod pieces;
pub mod symbols;
pub mod typst;

pub use page::{Paper, Setup};
