//! A diagram as SVG.

use super::scene::{Metrics, Placed, scene};
use super::wiring::Arrow;
use super::{Diagram, Item, Kind};
use crate::render::pixels::{COLUMN, Drawing, LINE, PADDING, Pixels, text};
use crate::render::print::Printer;

const HEAD: usize = 9;

/// `columns` is how many characters wide it may be.
pub fn svg(diagram: &Diagram, printer: &Printer<'_>, columns: usize) -> String {
    let printer = &Printer::new(printer.language, &Pixels, printer.ascii);
    let width = columns * COLUMN;
    let metrics = Metrics {
        width,
        title: 24,
        line: LINE,
        above: 4,
        below: 5,
        padding: PADDING,
        gap: 22,
        lane: 12,
        margin: 26,
        grain: 0,
    };
    let placed = scene(diagram, printer, &metrics, true);
    let mut body: String = diagram.items.iter().zip(&placed.boxes).map(|pair| item(pair.0, pair.1, &metrics)).collect();
    body.extend(placed.arrows.iter().map(arrow));
    let drawing =
        Drawing { title: "Environment and closure diagram", body, width: placed.width, height: placed.height };
    drawing.with_caption(printer, &diagram.caption, width * 3 / 4)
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
