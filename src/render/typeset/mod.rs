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

/// A view in one of these formats.
pub struct Document {
    pub source: String,
    pub needs: Vec<latex::packages::Need>,
    /// Its height in points, if it cannot break and is taller than its room.
    pub excess_height: Option<f64>,
}

impl Document {
    pub fn of(source: String) -> Document {
        Document { source, needs: Vec::new(), excess_height: None }
    }
}
