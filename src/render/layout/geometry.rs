//! Where the parts of one inference go.

use super::plan::Choice;
use super::{Frame, MOST_ABREAST};
use crate::render::span::{Line, widest};

/// The box around a derivation, and where in it the conclusion starts and ends.
#[derive(Clone, Copy)]
pub struct Extent {
    pub width: usize,
    pub height: usize,
    pub from: usize,
    pub to: usize,
}

pub struct Placed {
    pub extent: Extent,
    /// Of each premise.
    pub starts: Vec<Vec<usize>>,
    pub bar: (usize, usize),
}

/// As in bussproofs: the bar spans the premises' conclusions, and the conclusion is centred under them.
pub fn place(frame: &Frame, rows: &[Vec<Choice>], conclusion: &[Line], label_width: usize) -> Placed {
    let text = Extent::of_text(frame, conclusion);
    let is_block = rows.len() > 1 || rows.iter().any(|row| row.len() > MOST_ABREAST);
    let margins = if is_block { 2 * frame.overhang } else { 0 };
    let above = margins + rows.iter().map(|row| row_width(frame, row)).max().unwrap_or(0);
    let (from, to) = match rows {
        [row] if !is_block && !row.is_empty() => {
            let last = row[row.len() - 1].extent;
            (row[0].extent.from, above - last.width + last.to)
        }
        _ => (0, above),
    };
    let excess = text.width.saturating_sub(to - from);
    let shift = (excess / 2).saturating_sub(from);
    let start = from + shift - excess / 2;
    let end = start + text.width.max(to - from);
    let starts = |row: &Vec<Choice>| {
        let first = shift + (above - row_width(frame, row)) / 2;
        row.iter()
            .scan(first, |at, choice| Some(std::mem::replace(at, *at + choice.extent.width + frame.gap)))
            .collect()
    };
    let row_height = |row: &Vec<Choice>| row.iter().map(|choice| choice.extent.height).max().unwrap_or(0);
    let text_at = start + (end - start - text.width) / 2;
    let extent = Extent {
        width: (shift + above).max(end + label_width),
        height: text.height + frame.bar_height * rows.len().max(1) + rows.iter().map(row_height).sum::<usize>(),
        from: text_at,
        to: text_at + text.width,
    };
    Placed { extent, starts: rows.iter().map(starts).collect(), bar: (start, end) }
}

pub fn row_width(frame: &Frame, row: &[Choice]) -> usize {
    row.iter().map(|choice| choice.extent.width + frame.gap).sum::<usize>().saturating_sub(frame.gap)
}

impl Extent {
    pub fn of_text(frame: &Frame, lines: &[Line]) -> Extent {
        let width = widest(lines) + 2 * frame.overhang;
        Extent { width, height: lines.len() * frame.line_height, from: 0, to: width }
    }

    /// A name over a conclusion, which may be left out.
    pub fn of_reference(frame: &Frame, name_width: usize, lines: &[Line]) -> Extent {
        let (text, name_width) = (Extent::of_text(frame, lines), name_width + 2 * frame.overhang);
        let (width, height) = (text.width.max(name_width), text.height + frame.line_height.max(frame.bar_height));
        if lines.is_empty() {
            return Extent { width, height, from: 0, to: width };
        }
        let from = (width - text.width) / 2;
        Extent { width, height: height + frame.bar_height, from, to: from + text.width }
    }
}
