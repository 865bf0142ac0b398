//! SVG that needs no style sheet and no font file. It has its own background, so it reads on any page.

mod text;

use self::text::Canvas;
use super::compose;
use super::latex::proofs::alone;
use super::metrics::{EM, Fonts, Metrics, Stretch};
use super::page::{Block, GUTTER, Role, Room, Row, Setup, Table};
use crate::render::layout::{Content, Figure, Frame, Node, within};
use crate::render::markup::escaped;
use crate::render::span::{Line, Measure, Span};
use crate::render::view::View;

const METRICS: Metrics = Metrics { fonts: Fonts::Desktop, stretch: Stretch::NONE };
const MARGIN: usize = 2 * EM / 3;
const INK: &str = "#1C2128";

pub fn document(view: &View<'_>, setup: &Setup) -> String {
    let room = setup.rooms()[0];
    let frame = Frame { width: room.frame.width - 2 * MARGIN, gap: 3 * EM / 2, ..room.frame };
    let page = compose::page(view, &[Room { frame, ..room }], Fonts::Desktop, None);
    let title = setup.title.iter().map(|title| Block::Heading(line(Span::prose(title)), None));
    let blocks: Vec<Block> = title.chain(page.blocks).collect();
    let width = blocks.iter().map(|block| width(block, &frame)).max().unwrap_or(0).min(frame.width);
    let mut drawing = Drawing { canvas: Canvas::default(), room: page.room, width, top: 0 };
    for (index, block) in blocks.iter().enumerate() {
        drawing.top += match block {
            _ if index == 0 => 0,
            Block::Table(Table { role: Role::Remark | Role::Legend, .. }) => room.block_skip / 2,
            Block::Heading(..) => room.block_skip * 3 / 2,
            _ => room.block_skip,
        };
        drawing.block(block);
    }
    let name = setup.title.as_deref().unwrap_or(match view {
        View::Trace(..) => "Trace",
        View::Tree(..) => "Derivation",
        View::Comparison(_) => "Comparison of runs",
        View::Sheet(..) => "Grammar and rules",
    });
    let (width, height) = (width + 2 * MARGIN, drawing.top + 2 * MARGIN);
    let points = |length: usize| length as f64 * room.size.points / EM as f64;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.1}pt\" height=\"{:.1}pt\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"{}\" font-size=\"{EM}\" direction=\"ltr\" text-rendering=\"geometricPrecision\">\n\
         <title>{}</title>\n<rect width=\"{width}\" height=\"{height}\" rx=\"30\" fill=\"#FFFFFF\"/>\n\
         <g transform=\"translate({MARGIN} {MARGIN})\" fill=\"{INK}\">\n{}</g>\n</svg>\n",
        points(width),
        points(height),
        text::SERIF,
        escaped(name),
        drawing.canvas.0,
    )
}

fn line(span: Span) -> Line {
    Line { indent: 0, width: METRICS.width(&span), spans: vec![span] }
}

/// A bold letter is wider.
fn bold(width: usize) -> usize {
    width * text::BOLD / 100
}

fn width(block: &Block, frame: &Frame) -> usize {
    match block {
        Block::Heading(title, form) => bold(title.width) + form.as_ref().map_or(0, |form| GUTTER + form.width),
        Block::Figures(figures) => {
            figures.iter().map(|figure| figure_width(figure, frame) + GUTTER).sum::<usize>().saturating_sub(GUTTER)
        }
        Block::Table(table) => {
            table.widths().iter().zip(&table.columns).map(|(width, column)| width + column.gap).sum()
        }
    }
}

fn figure_width(figure: &Figure, frame: &Frame) -> usize {
    figure.root.width + figure.name.as_ref().map_or(0, |_| frame.caption)
}

struct Drawing {
    canvas: Canvas,
    room: Room,
    width: usize,
    /// Of the next block.
    top: usize,
}

impl Drawing {
    fn block(&mut self, block: &Block) {
        let frame = self.room.frame;
        let mut left = self.width.saturating_sub(width(block, &frame)) / 2;
        match block {
            Block::Heading(title, form) => {
                const PADDING: usize = EM / 4;
                let words = title.text().split_inclusive(' ').map(Span::prose).collect();
                for title in within(vec![Line { spans: words, ..*title }], &METRICS, self.width * 100 / text::BOLD + 1)
                {
                    self.top += self.room.row_height;
                    self.canvas.heading(self.baseline(self.top), &title.text());
                }
                if let Some(form) = form {
                    self.top += if width(block, &frame) > self.width { self.room.row_height + PADDING } else { 0 };
                    let left = self.width.saturating_sub(form.width + PADDING);
                    self.canvas.line(left, self.baseline(self.top), form);
                    let height = self.room.row_height + PADDING / 2;
                    self.canvas.0 += &format!(
                        "<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{height}\" fill=\"none\" stroke=\"{INK}\" stroke-width=\"4\"/>\n",
                        left as isize - PADDING as isize,
                        self.top - self.room.row_height,
                        form.width + 2 * PADDING,
                    );
                }
            }
            Block::Figures(figures) => {
                self.top += figures.iter().map(|figure| figure.root.height).max().unwrap_or(0);
                for figure in figures {
                    let root = left + figure_width(figure, &frame) - figure.root.width;
                    if let Some(name) = &figure.name {
                        let equals = Span::new("=", crate::render::span::Style::Symbol);
                        let name = Line { spans: vec![name.clone(), Span::SPACE, equals], ..Line::default() };
                        self.canvas.line(left, self.top - figure.root.height / 2 + EM / 4, &name);
                    }
                    self.node(&figure.root, root, self.top);
                    left = root + figure.root.width + GUTTER;
                }
            }
            Block::Table(table) => {
                let widths = table.widths();
                table.head.iter().for_each(|row| self.row(table, &widths, left, row));
                if !table.head.is_empty() {
                    self.canvas.rule(left, left + width(block, &frame), self.top + EM / 10);
                    self.top += EM / 5;
                }
                table.entries.iter().flatten().for_each(|row| self.row(table, &widths, left, row));
            }
        }
    }

    /// Of a line that ends at this height.
    fn baseline(&self, bottom: usize) -> usize {
        bottom - self.room.frame.line_height * 3 / 10
    }

    fn row(&mut self, table: &Table, widths: &[usize], mut left: usize, row: &Row) {
        self.top += self.room.row_height;
        for ((cell, column), width) in row.iter().zip(&table.columns).zip(widths) {
            let unused = if column.is_flush_right { width.saturating_sub(cell.width) } else { 0 };
            self.canvas.line(left + column.gap + unused, self.baseline(self.top), cell);
            left += column.gap + width;
        }
    }

    fn node(&mut self, node: &Node, left: usize, bottom: usize) {
        let frame = self.room.frame;
        let text_top = bottom - node.lines.len() * frame.line_height;
        match &node.content {
            Content::Stated => {}
            Content::Reference { name, .. } => {
                let at = left + node.width.saturating_sub(METRICS.width(name)) / 2;
                self.canvas.line(at, self.baseline(text_top), &alone(name));
            }
            Content::Inference(bar) => {
                let mut row_bottom = bottom - node.height;
                for row in &bar.rows {
                    row_bottom += row.iter().map(|(_, premise)| premise.height).max().unwrap_or(0);
                    row.iter().for_each(|(at, premise)| self.node(premise, left + at, row_bottom));
                    row_bottom += frame.bar_height;
                }
                let level = text_top - frame.bar_height / 2;
                self.canvas.rule(left + bar.start, left + bar.end, level);
                self.canvas.line(left + bar.end + frame.label_gap, level + EM / 4, &bar.label);
            }
        }
        for (index, line) in node.lines.iter().enumerate() {
            self.canvas.line(left + node.text_at, self.baseline(text_top + (index + 1) * frame.line_height), line);
        }
    }
}
