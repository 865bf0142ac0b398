//! A view fitted to a page, as blocks that any typeset format can spell.

use super::metrics::EM;
use crate::render::layout::{Figure, Frame};
use crate::render::span::Line;

/// The page that output has to fit.
#[derive(Clone)]
pub struct Setup {
    /// In points.
    pub text_width: f64,
    pub text_height: f64,
    /// The size of the document's running text: 10, 11 or 12.
    pub font_size: u8,
    /// For a whole document rather than a fragment.
    pub paper: Option<Paper>,
    pub title: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Paper {
    A4,
    Letter,
    /// 16:9.
    Slide,
}

impl Paper {
    /// Width and height in points.
    pub fn size(self) -> (f64, f64) {
        match self {
            Paper::A4 => (597.5, 845.0),
            Paper::Letter => (614.3, 795.0),
            Paper::Slide => (455.2, 256.1),
        }
    }
}

/// LaTeX's `\normalsize`, `\small` and `\footnotesize`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Size {
    Normal,
    Small,
    Footnote,
}

/// The room on a page, in hundredths of an em of the chosen size.
#[derive(Clone, Copy)]
pub struct Room {
    pub size: Size,
    pub frame: Frame,
    /// Of a table.
    pub row_height: usize,
    /// What a block's own spacing adds to its height.
    pub block_skip: usize,
}

/// The rows of a table are further apart than lines of text, for the rule under a redex.
pub const ROW_STRETCH: f64 = 1.15;

/// Between two figures, rules or columns that stand side by side.
pub const GUTTER: usize = 2 * EM;

impl Setup {
    /// The size of type and the distance between its lines, in points.
    pub fn type_size(&self, size: Size) -> (f64, f64) {
        const SIZES: [(f64, f64); 5] = [(12.0, 14.5), (10.95, 13.6), (10.0, 12.0), (9.0, 11.0), (8.0, 9.5)];
        SIZES[usize::from(12 - self.font_size.clamp(10, 12)) + size as usize]
    }

    pub fn room(&self, size: Size) -> Room {
        let (points, leading) = self.type_size(size);
        // The fonts of the smaller sizes are drawn wider.
        let em = points + (10.0 - points).max(0.0) / 4.0;
        let length = |points: f64| (points / em * EM as f64).ceil() as usize;
        let frame = Frame {
            width: length(self.text_width * 0.99),
            height: length(self.text_height - 3.0 * leading),
            // These go with the macros that set up bussproofs and ebproof, and with the prelude for Typst.
            gap: length(10.0),
            label_gap: length(3.0),
            overhang: length(2.0),
            caption: 7 * EM / 2,
            line_height: length(leading),
            bar_height: length(4.4),
        };
        Room { size, frame, row_height: length(leading * ROW_STRETCH), block_skip: length(12.0) }
    }
}

pub struct Page {
    pub room: Room,
    pub blocks: Vec<Block>,
}

pub enum Block {
    /// A title, and perhaps the form of a judgment beside it.
    Heading(Line, Option<Line>),
    /// Side by side.
    Figures(Vec<Figure>),
    Table(Table),
}

#[derive(Clone, Default)]
pub struct Table {
    pub columns: Vec<Column>,
    /// Over a rule, on every page of the table.
    pub head: Vec<Row>,
    /// The rows of an entry, such as one step of a trace, stay together.
    pub entries: Vec<Vec<Row>>,
    pub role: Role,
    /// If there are any, the widths of its columns, which it shares with other tables.
    pub set_widths: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
pub enum Role {
    #[default]
    Plain,
    /// On slides, the entries appear one by one.
    Steps,
    /// It stays with the block before it.
    Remark,
    /// A remark whose entries each define the short name in their second column.
    Legend,
}

#[derive(Clone, Copy)]
pub struct Column {
    /// The space before it.
    pub gap: usize,
    pub is_flush_right: bool,
}

/// One line of each column.
pub type Row = Vec<Line>;

impl Column {
    pub const fn left(gap: usize) -> Column {
        Column { gap, is_flush_right: false }
    }

    pub const fn right(gap: usize) -> Column {
        Column { gap, is_flush_right: true }
    }
}

impl Table {
    pub fn new(columns: &[Column], entries: Vec<Vec<Row>>) -> Table {
        Table { columns: columns.to_vec(), entries, ..Table::default() }
    }

    /// What each column needs, at most.
    pub fn widths(&self) -> Vec<usize> {
        if !self.set_widths.is_empty() {
            return self.set_widths.clone();
        }
        let rows = || self.head.iter().chain(self.entries.iter().flatten());
        (0..self.columns.len()).map(|column| rows().map(|row| row[column].width).max().unwrap_or(0)).collect()
    }

    pub fn row_count(&self) -> usize {
        self.head.len() + self.entries.iter().map(Vec::len).sum::<usize>()
    }
}

/// Cells of several lines, side by side with their first lines level.
pub fn rows(cells: Vec<Vec<Line>>) -> Vec<Row> {
    let count = cells.iter().map(Vec::len).max().unwrap_or(0);
    let mut cells: Vec<_> = cells.into_iter().map(Vec::into_iter).collect();
    (0..count).map(|_| cells.iter_mut().map(|cell| cell.next().unwrap_or_default()).collect()).collect()
}

/// A length as a number of ems.
pub fn ems(length: usize) -> String {
    format!("{}em", length as f64 / EM as f64)
}
