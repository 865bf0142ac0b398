//! What the Graphviz outputs share.

use super::span::Line;

/// One font for every label, so that the indentation of terms holds.
pub const FONT: &str = "fontname=\"DejaVu Sans Mono,Menlo,Consolas,monospace\"";

/// Text for a quoted label. Graphviz reads entities such as `&lt;` even there.
pub fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

pub fn indented(line: &Line) -> String {
    " ".repeat(line.indent) + &line.text()
}

/// Lines for a quoted label, set flush left.
pub fn flush_left(lines: &[Line]) -> String {
    lines.iter().map(|line| escaped(&indented(line)) + "\\l").collect()
}
