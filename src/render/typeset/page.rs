//! A view fitted to a page, as blocks that any typeset format can spell.

use super::metrics::{EM, Stretch};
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
    /// The sizes of type that the document has at this place, the largest first, if it has been asked.
    pub measured: Vec<Type>,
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

/// A size of type. Its lengths are in points.
#[derive(Clone, Copy)]
pub struct Type {
    /// What selects it in LaTeX.
    pub command: &'static str,
    pub points: f64,
    pub em: f64,
    /// The distance between lines.
    pub leading: f64,
    pub stretch: Stretch,
}

pub const SIZE_COMMANDS: [&str; 3] = [r"\normalsize", r"\small", r"\footnotesize"];

/// The room on a page, in hundredths of an em of the chosen size.
#[derive(Clone, Copy)]
pub struct Room {
    pub size: Type,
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
    /// The sizes to choose from, the largest first. Unless measured, they are those of LaTeX's standard classes.
    fn sizes(&self) -> Vec<Type> {
        const SIZES: [(f64, f64); 5] = [(12.0, 14.5), (10.95, 13.6), (10.0, 12.0), (9.0, 11.0), (8.0, 9.5)];
        if !self.measured.is_empty() {
            return self.measured.clone();
        }
        let size = |(command, &(points, leading)): (&'static str, &(f64, f64))| {
            // The fonts of the smaller sizes are drawn wider.
            let em = points + (10.0 - points).max(0.0) / 4.0;
            Type { command, points, em, leading, stretch: Stretch::NONE }
        };
        SIZE_COMMANDS.into_iter().zip(&SIZES[usize::from(12 - self.font_size.clamp(10, 12))..]).map(size).collect()
    }

    pub fn rooms(&self) -> Vec<Room> {
        self.sizes().into_iter().map(|size| self.room(size)).collect()
    }

    fn room(&self, size: Type) -> Room {
        /// Nothing can be laid out in fewer ems, so a figure for a narrower place has to be scaled down.
        const NARROWEST: usize = 11 * EM;
        let Type { em, leading, .. } = size;
        let length = |points: f64| (points / em * EM as f64).ceil() as usize;
        let frame = Frame {
            width: length(self.text_width * 0.99).max(NARROWEST),
            height: length((self.text_height - 3.0 * leading).max(6.0 * leading)),
            // These go with the macros that set up bussproofs and ebproof, and with the prelude for Typst.
            gap: length(10.0),
            label_gap: length(3.0),
            overhang: length(2.0),
            caption: 7 * EM / 2,
            line_height: length(leading),
            bar_height: length(4.4),
            has_full_bars: false,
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

impl Page {
    pub fn points_high(&self) -> f64 {
        self.blocks.iter().map(|block| block.height(&self.room)).sum::<usize>() as f64 * self.room.size.em / EM as f64
    }

    pub fn has_figures(&self) -> bool {
        self.blocks.iter().any(|block| matches!(block, Block::Figures(_)))
    }
}

impl Block {
    pub fn height(&self, room: &Room) -> usize {
        room.block_skip
            + match self {
                Block::Heading(..) => room.frame.line_height * 3 / 2,
                Block::Figures(figures) => figures.iter().map(|figure| figure.root.height).max().unwrap_or(0),
                Block::Table(table) => table.row_count() * room.row_height,
            }
    }
}

#[derive(Clone, Default)]
pub struct Table {
    pub columns: Vec<Column>,
    /// Over a rule.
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
