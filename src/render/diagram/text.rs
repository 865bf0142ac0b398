//! A diagram in the terminal, drawn with box characters.

use std::collections::BTreeMap;

use super::scene::{Metrics, Placed, scene};
use super::wiring::Arrow;
use super::{Diagram, Item, Kind};
use crate::render::print::Printer;
use crate::render::span::Span;
use crate::render::text::{Row, phrase};

pub fn text(diagram: &Diagram, printer: &Printer<'_>, width: usize) -> Vec<Row> {
    let metrics =
        Metrics { width, title: 1, line: 1, above: 0, below: 1, padding: 2, gap: 1, lane: 2, margin: 2, grain: 1 };
    // Every pointer is also written as a name, so a diagram with no room for them can do without.
    let whole = Some(scene(diagram, printer, &metrics, true)).filter(|whole| whole.width <= width);
    let placed = whole.unwrap_or_else(|| scene(diagram, printer, &metrics, false));
    let mut canvas = Canvas { rows: vec![BTreeMap::new(); placed.height], ascii: printer.ascii };
    diagram.items.iter().zip(&placed.boxes).for_each(|(item, placed)| canvas.item(item, placed, &metrics));
    placed.arrows.iter().for_each(|arrow| canvas.arrow(arrow));
    let mut rows = canvas.finish();
    rows.extend((!rows.is_empty()).then(Row::default));
    rows.extend(diagram.caption.iter().flat_map(|sentence| phrase(printer, sentence, 0, width)));
    rows
}

const UP: usize = 1;
const DOWN: usize = 2;
const LEFT: usize = 4;
const RIGHT: usize = 8;

struct Canvas {
    /// What starts at each column of each row.
    rows: Vec<BTreeMap<usize, Mark>>,
    ascii: bool,
}

#[derive(Clone)]
enum Mark {
    Text(Row),
    /// The sides of the character that a line touches.
    Wire(usize),
    /// Where an arrow points.
    Head(usize),
}

impl Canvas {
    fn item(&mut self, item: &Item, placed: &Placed, metrics: &Metrics) {
        let glyphs = match item.kind {
            _ if item.entries.is_empty() => "(  )  ",
            _ if self.ascii && item.is_current => "#=####",
            _ if self.ascii => "+-|+++",
            _ if item.is_current => "╔═║╗╚╝",
            Kind::Closure => "╭─│╮╰╯",
            Kind::Frame | Kind::Cell => "┌─│┐└┘",
        };
        let glyphs: Vec<String> = glyphs.chars().map(String::from).collect();
        let [top_left, level, upright, top_right, bottom_left, bottom_right] = &glyphs[..] else { return };
        let mut title = Row::prose(top_left);
        title.place(metrics.padding, &placed.title);
        let rest = level.repeat(placed.width - title.width - 2);
        self.put(placed.x, placed.y, title.with(Span::prose(format!(" {rest}{top_right}"))));
        for (y, line) in placed.lines(metrics) {
            let mut row = Row::prose(upright);
            row.place(metrics.padding, line);
            row.append(placed.width - 1, Row::prose(upright));
            self.put(placed.x, y, row);
        }
        if !item.entries.is_empty() {
            let border = format!("{bottom_left}{}{bottom_right}", level.repeat(placed.width - 2));
            self.put(placed.x, placed.bottom() - 1, Row::prose(border));
        }
    }

    fn put(&mut self, x: usize, y: usize, text: Row) {
        self.rows[y].insert(x, Mark::Text(text));
    }

    fn arrow(&mut self, arrow: &Arrow) {
        let mut heading = UP;
        for piece in arrow.points.windows(2) {
            let (mut at, end) = (piece[0], piece[1]);
            while at != end {
                let (next, ahead, behind) = match at {
                    (x, y) if x < end.0 => ((x + 1, y), RIGHT, LEFT),
                    (x, y) if x > end.0 => ((x - 1, y), LEFT, RIGHT),
                    (x, y) if y < end.1 => ((x, y + 1), DOWN, UP),
                    (x, y) => ((x, y - 1), UP, DOWN),
                };
                self.wire(at, ahead);
                self.wire(next, behind);
                (at, heading) = (next, ahead);
            }
        }
        if let Some(&(x, y)) = arrow.points.last() {
            self.rows[y].insert(x, Mark::Head(heading));
        }
    }

    fn wire(&mut self, (x, y): (usize, usize), side: usize) {
        if let Mark::Wire(sides) = self.rows[y].entry(x).or_insert(Mark::Wire(0)) {
            *sides |= side;
        }
    }

    fn finish(self) -> Vec<Row> {
        // By the bits of the sides.
        let (wires, heads) = if self.ascii {
            (" |||-+++-+++-++|", " ^  <   >")
        } else {
            (" │││─┘┐┤─└┌├─┴┬┼", " ▲  ◀   ▶")
        };
        let glyph = |glyphs: &str, sides: usize| Row::prose(glyphs.chars().nth(sides).unwrap_or(' '));
        let row = |marks: BTreeMap<usize, Mark>| {
            let mut row = Row::default();
            for (x, mark) in marks {
                match mark {
                    Mark::Text(text) => row.append(x, text),
                    Mark::Wire(sides) => row.append(x, glyph(wires, sides)),
                    Mark::Head(side) => row.append(x, glyph(heads, side)),
                }
            }
            row
        };
        self.rows.into_iter().map(row).collect()
    }
}
