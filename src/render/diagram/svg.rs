//! A diagram as SVG, in a fixed-width font and with no style sheet, so that it looks the same wherever it is put.

use super::scene::{Metrics, Placed, caption_lines, scene};
use super::wiring::Arrow;
use super::{Diagram, Item, Kind};
use crate::render::markup::escaped;
use crate::render::print::Printer;
use crate::render::span::{Columns, Line, Measure, Span, Style, widest};

/// The width of a character. Lengths are in pixels, and fixed-width fonts are 0.6 of their size wide.
const COLUMN: usize = 9;
const FONT_SIZE: usize = 15;
const BORDER: usize = 6;
const HEAD: usize = 9;
const INK: &str = "#1C2128";

struct Pixels;

impl Measure for Pixels {
    fn width(&self, span: &Span) -> usize {
        Columns.width(span) * COLUMN
    }

    fn indent(&self) -> usize {
        Columns.indent() * COLUMN
    }
}

/// `columns` is how many characters wide it may be.
pub fn svg(diagram: &Diagram, printer: &Printer<'_>, columns: usize) -> String {
    let printer = &Printer::new(printer.language, &Pixels, printer.ascii);
    let width = columns * COLUMN;
    let metrics = Metrics {
        width,
        title: 24,
        line: 22,
        above: 4,
        below: 5,
        padding: 13,
        gap: 22,
        lane: 12,
        margin: 26,
        grain: 0,
    };
    let placed = scene(diagram, printer, &metrics, true);
    let mut body: String = diagram.items.iter().zip(&placed.boxes).map(|pair| item(pair.0, pair.1, &metrics)).collect();
    body.extend(placed.arrows.iter().map(arrow));

    let room = placed.width.max(width * 3 / 4) - 2 * metrics.padding;
    let caption = caption_lines(&diagram.caption, printer, room);
    let top = placed.height + if placed.boxes.is_empty() { 0 } else { metrics.gap };
    let (caption_width, caption_height) =
        (widest(&caption) + 2 * metrics.padding, caption.len() * metrics.line + 2 * metrics.above);
    body += &format!(
        "<rect y=\"{top}\" width=\"{caption_width}\" height=\"{caption_height}\" rx=\"4\" fill=\"#F0F2F5\"/>\n"
    );
    for (index, line) in caption.iter().enumerate() {
        body += &text(metrics.padding, top + metrics.above + index * metrics.line + metrics.line / 2, line);
    }

    let (width, height) = (placed.width.max(caption_width) + 2 * BORDER, top + caption_height + 2 * BORDER);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"-{BORDER} -{BORDER} {width} {height}\" \
         font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" font-size=\"{FONT_SIZE}\" fill=\"{INK}\">\n\
         <title>Environment and closure diagram</title>\n{body}</svg>\n"
    )
}

fn item(item: &Item, placed: &Placed, metrics: &Metrics) -> String {
    let (Placed { x, y, width, height, .. }, colours) = (placed, item.kind.colours());
    let (radius, thickness) =
        (if item.kind == Kind::Closure { 10 } else { 2 }, if item.is_current { 4.0 } else { 1.5 });
    let outline = format!("x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"{radius}\"");
    let mut out = format!("<g class=\"box\">\n<rect {outline} fill=\"#{}\"/>\n", colours.title);
    if !item.entries.is_empty() {
        let (top, side, bottom) = (y + metrics.title, height - metrics.title - radius, width - 2 * radius);
        out += &format!(
            "<path d=\"M{x} {top}v{side}q0 {radius} {radius} {radius}h{bottom}q{radius} 0 {radius} -{radius}v-{side}z\" fill=\"#FFF\"/>\n"
        );
    }
    out += &format!("<rect {outline} fill=\"none\" stroke=\"#{}\" stroke-width=\"{thickness}\"/>\n", colours.line);
    out += &text(x + metrics.padding, placed.title_level(metrics), &placed.title);
    out.extend(placed.lines(metrics).map(|(level, line)| text(x + metrics.padding, level, line)));
    out + "</g>\n"
}

/// `level` is the height of the line's middle. `textLength` holds each run to its room under any font.
fn text(x: usize, level: usize, line: &Line) -> String {
    let (mut content, mut x) = (String::new(), x + line.indent);
    for run in line.spans.chunk_by(|left, right| look(left) == look(right)) {
        let text: String = run.iter().map(|span| escaped(&span.text)).collect();
        let length: usize = run.iter().map(|span| Pixels.width(span)).sum();
        content += &format!("<tspan x=\"{x}\" textLength=\"{length}\"{}>{text}</tspan>", look(&run[0]));
        x += length;
    }
    format!("<text y=\"{}\" xml:space=\"preserve\">{content}</text>\n", level + FONT_SIZE / 3)
}

fn look(span: &Span) -> String {
    let style = match span.style {
        Style::Keyword => " font-weight=\"bold\"",
        Style::Alias => " fill=\"#6F31B0\"",
        _ => "",
    };
    format!("{style}{}", if span.is_redex { " text-decoration=\"underline\"" } else { "" })
}

fn arrow(arrow: &Arrow) -> String {
    let ([start, ..], [.., last, tip]) = (&arrow.points[..], &arrow.points[..]) else { return String::new() };
    let mut path = format!("M{} {}", start.0, start.1);
    let radius = arrow.corner_radius(7);
    for corner in arrow.points.windows(3) {
        let (before, after) = (toward(corner[1], corner[0], radius), toward(corner[1], corner[2], radius));
        path += &format!("L{} {}Q{} {} {} {}", before.0, before.1, corner[1].0, corner[1].1, after.0, after.1);
    }
    let (colour, neck) = (arrow.kind.colours().line, toward(*tip, *last, HEAD));
    let (across, down) = if neck.0 == tip.0 { (4, 0) } else { (0, 4) };
    let head =
        format!("M{} {}L{} {}L{} {}z", tip.0, tip.1, neck.0 - across, neck.1 - down, neck.0 + across, neck.1 + down);
    let dot = if arrow.is_parent_link {
        String::new()
    } else {
        format!("<circle cx=\"{}\" cy=\"{}\" r=\"3\"/>", start.0, start.1)
    };
    format!(
        "<g class=\"arrow\" fill=\"#{colour}\"><path d=\"{path}L{} {}\" fill=\"none\" stroke=\"#{colour}\" stroke-width=\"1.5\"/>\
         <path d=\"{head}\"/>{dot}</g>\n",
        neck.0, neck.1
    )
}

/// The point so far along a level or upright piece.
fn toward(from: (usize, usize), to: (usize, usize), length: usize) -> (usize, usize) {
    let along = |from: usize, to: usize| to.clamp(from.saturating_sub(length), from + length);
    (along(from.0, to.0), along(from.1, to.1))
}
