//! Where the parts of one inference go.

use super::{Frame, MOST_ABREAST};
use crate::render::span::{Line, widest};

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub width: usize,
    pub lines: usize,
}

/// The box around a derivation, and where in it the conclusion starts and ends.
#[derive(Clone, Copy)]
pub struct Extent {
    pub width: usize,
    pub height: usize,
    pub from: usize,
    pub to: usize,
}

/// The rows of premises over a bar, as one box. The bar has to reach from `from` to `to`.
#[derive(Clone, Copy)]
pub struct Premises(Extent);

pub struct Placed {
    pub extent: Extent,
    pub bar: (usize, usize),
    /// Where the box of premises starts, and its width.
    premises: (usize, usize),
}

impl Premises {
    pub fn of<Row: Iterator<Item = Extent>>(frame: &Frame, rows: impl Iterator<Item = Row>) -> Premises {
        let (mut width, mut height, mut count, mut longest, mut ends) = (0, 0, 0, 0, None);
        for row in rows {
            let (mut at, mut tallest) = (0, 0);
            for (index, premise) in row.enumerate() {
                ends = Some((ends.map_or(premise.from, |(from, _)| from), at + premise.to));
                at += premise.width + frame.gap;
                (tallest, longest) = (tallest.max(premise.height), longest.max(index + 1));
            }
            (width, height, count) = (width.max(at.saturating_sub(frame.gap)), height + tallest, count + 1);
        }
        let is_block = count > 1 || longest > MOST_ABREAST;
        let width = width + if is_block || frame.has_full_bars { 2 * frame.overhang } else { 0 };
        let (from, to) = ends.filter(|_| !is_block && !frame.has_full_bars).unwrap_or((0, width));
        Premises(Extent { width, height: height + frame.bar_height * count.max(1), from, to })
    }

    /// As in bussproofs: the bar spans the premises' conclusions, and the conclusion is centred under them.
    pub fn over(&self, frame: &Frame, conclusion: Size, label_width: usize) -> Placed {
        let (text, Extent { width, height, from, to }) = (Extent::of_text(frame, conclusion), self.0);
        let excess = text.width.saturating_sub(to - from);
        let shift = (excess / 2).saturating_sub(from);
        let start = from + shift - excess / 2;
        let end = start + text.width.max(to - from);
        let text_at = start + (end - start - text.width) / 2;
        let extent = Extent {
            width: (shift + width).max(end + label_width),
            height: text.height + height,
            from: text_at,
            to: text_at + text.width,
        };
        Placed { extent, bar: (start, end), premises: (shift, width) }
    }
}

impl Placed {
    /// Where a row of premises starts.
    pub fn row_start(&self, row_width: usize) -> usize {
        self.premises.0 + (self.premises.1 - row_width) / 2
    }
}

pub fn row_width(frame: &Frame, row: impl Iterator<Item = Extent>) -> usize {
    row.map(|premise| premise.width + frame.gap).sum::<usize>().saturating_sub(frame.gap)
}

impl Size {
    pub fn of(lines: &[Line]) -> Size {
        Size { width: widest(lines), lines: lines.len() }
    }
}

impl Extent {
    pub fn of_text(frame: &Frame, text: Size) -> Extent {
        let width = text.width + 2 * frame.overhang;
        Extent { width, height: text.lines * frame.line_height, from: 0, to: width }
    }

    /// A name over a conclusion, which may have no lines.
    pub fn of_reference(frame: &Frame, name_width: usize, conclusion: Size) -> Extent {
        let (text, name_width) = (Extent::of_text(frame, conclusion), name_width + 2 * frame.overhang);
        let (width, height) = (text.width.max(name_width), text.height + frame.line_height.max(frame.bar_height));
        if conclusion.lines == 0 {
            return Extent { width, height, from: 0, to: width };
        }
        let from = (width - text.width) / 2;
        Extent { width, height: height + frame.bar_height, from, to: from + text.width }
    }
}
