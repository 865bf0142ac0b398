//! A reduction graph as SVG. Boxes and labels bring their own light ground, so it reads on light and dark pages alike.

use indexmap::IndexMap;

use super::layers::{Layout, Link, Route, Size, Slot, layout};
use super::{Picture, mark, summary};
use crate::engine::Ending;
use crate::engine::graph::Status;
use crate::render::layout::within;
use crate::render::legend::Definition;
use crate::render::pixels::{COLUMN, Drawing, LINE, PADDING, Pixels, text};
use crate::render::print::Printer;
use crate::render::span::{Line, Phrase, widest};

const GAP: Size = Size { width: 18, height: 24 };
/// Above and below a box's text, and beside a label's.
const MARGIN: usize = 4;
const HEAD: usize = 9;
/// How far a step to the same term reaches out of its box.
const LOOP: usize = 26;
const STROKE: &str = "#7A8594";

/// `columns` is the most in a box. `None` if the graph is too large to draw.
pub fn svg(printer: &Printer<'_>, picture: &Picture<'_>, columns: usize) -> Option<String> {
    let printer = &Printer::new(printer.language, &Pixels, printer.ascii);
    let (mut boxes, mut links, mut labels) = (Vec::new(), Vec::new(), Vec::new());
    for source in 0..picture.graph.nodes.len() {
        let mut own = Item { lines: lines(printer, picture, source, columns * COLUMN), loops: Vec::new() };
        for (target, label) in steps(printer, picture, source) {
            if target == source {
                own.loops.push(label);
            } else {
                links.push(Link { source, target, label: Size { width: label.width + 2 * MARGIN, height: LINE } });
                labels.push(label);
            }
        }
        boxes.push(own);
    }
    let placed = layout(&boxes.iter().map(Item::room).collect::<Vec<_>>(), &links, GAP)?;
    let mut body = arrows(&placed, &boxes);
    for (route, line) in placed.routes.iter().zip(&labels) {
        let slot = &placed.slots[route.slots[1]];
        body += &label(slot.centre - slot.size.width / 2, placed.bands[slot.layer].0, line);
    }
    for ((item, slot), node) in boxes.iter().zip(&placed.slots).zip(&picture.graph.nodes) {
        body += &item.drawn(slot.centre, placed.bands[slot.layer].0, &node.status);
    }
    let is_cut = picture.graph.nodes.iter().any(|node| matches!(node.status, Status::Open));
    let sentences = [summary(printer, picture.graph)].into_iter();
    let sentences = sentences.chain(is_cut.then(|| "a dashed term is not followed to the end".into())).map(Phrase::new);
    let caption: Vec<Phrase> = picture.definitions.iter().map(Definition::phrase).chain(sentences).collect();
    let (width, height) = (placed.width, placed.bands.last().map_or(0, |band| band.1));
    Some(Drawing { title: "Reduction graph", body, width, height }.with_caption(printer, &caption, 60 * COLUMN))
}

fn lines(printer: &Printer<'_>, picture: &Picture<'_>, index: usize, width: usize) -> Vec<Line> {
    let node = &picture.graph.nodes[index];
    let ending = mark(printer, picture.graph, node).filter(|_| node.ending().is_some() && !node.is_normal_form());
    let mut lines = printer.lines(&picture.marked(index), width);
    let ending = ending.filter(|word| !matches!(&lines[..], [only] if only.text() == *word));
    let notes = picture.store(index).into_iter().chain(ending.map(Phrase::new));
    lines.extend(notes.flat_map(|note| printer.phrase_lines(&note, width)));
    within(lines, &Pixels, width)
}

/// The targets of a node's steps, each with a label. Steps that would look the same are one arrow, with their count.
fn steps(printer: &Printer<'_>, picture: &Picture<'_>, source: usize) -> Vec<(usize, Line)> {
    let mut alike: IndexMap<(usize, String), (Phrase, usize)> = IndexMap::new();
    for edge in &picture.graph.nodes[source].edges {
        let says = if edge.label.is_absent() { super::rule(edge) } else { Phrase::default().term(edge.label.clone()) };
        alike.entry((edge.target, printer.phrase_text(&says))).or_insert((says, 0)).1 += 1;
    }
    let counted = |says: Phrase, count: usize| if count > 1 { says.words(format!(" ({count} ways)")) } else { says };
    let line = |says: Phrase| printer.printed_phrase(&says).line();
    alike.into_iter().map(|((target, _), (says, count))| (target, line(counted(says, count)))).collect()
}

/// One term's box.
struct Item {
    lines: Vec<Line>,
    /// The labels of its steps to itself.
    loops: Vec<Line>,
}

impl Item {
    fn size(&self) -> Size {
        Size { width: widest(&self.lines) + 2 * PADDING, height: self.lines.len() * LINE + 2 * MARGIN }
    }

    /// With its loop, and as much on the other side to keep the box in the middle.
    fn room(&self) -> Size {
        let beside = if self.loops.is_empty() { 0 } else { LOOP + widest(&self.loops) + 2 * MARGIN };
        Size { width: self.size().width + 2 * beside, height: self.size().height.max(self.loops.len() * LINE + MARGIN) }
    }

    fn drawn(&self, centre: usize, y: usize, status: &Status) -> String {
        let Size { width, height } = self.size();
        let (x, look) = (centre - width / 2, look(status));
        let mut out = format!(
            "<g class=\"box\">\n<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"7\" {look}/>\n"
        );
        out.extend(
            self.lines.iter().zip(0..).map(|(line, row)| text(x + PADDING, y + MARGIN + row * LINE + LINE / 2, line)),
        );
        if !self.loops.is_empty() {
            let (right, from, to) = (x + width, y + 6, y + LINE);
            let (neck, far) = (right + HEAD, right + LOOP + MARGIN);
            let head = format!("M{right} {to}L{neck} {}L{neck} {}z", to - 4, to + 4);
            out += &arrow(&format!("M{right} {from}C{far} {from} {far} {to} {neck} {to}"), &head);
            out.extend(
                self.loops.iter().zip(0..).map(|(line, row)| label(right + LOOP, y + MARGIN + row * LINE, line)),
            );
        }
        out + "</g>\n"
    }
}

fn look(status: &Status) -> &'static str {
    match status {
        Status::Explored => r##"fill="#FFF" stroke="#5B84B8" stroke-width="1.5""##,
        Status::Open => r##"fill="#FFF" stroke="#5B84B8" stroke-width="2" stroke-dasharray="6 4""##,
        Status::Ended(Ending::Value(_)) => r##"fill="#DAF1DF" stroke="#47975C" stroke-width="3.5""##,
        Status::Ended(_) => r##"fill="#FBE0DD" stroke="#C4554D" stroke-width="1.5""##,
    }
}

fn label(x: usize, y: usize, line: &Line) -> String {
    let width = line.width + 2 * MARGIN;
    format!("<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{LINE}\" rx=\"4\" fill=\"#F0F2F5\"/>\n")
        + &text(x + MARGIN, y + LINE / 2, line)
}

/// Upright through each layer, and curved between two.
fn arrows(placed: &Layout, boxes: &[Item]) -> String {
    let ports = ports(placed, boxes);
    let drawn = |(Route { slots, leads_up }, [start, end]): (&Route, [usize; 2])| {
        let (upper, inner, lower) = (slots[0], &slots[1..slots.len() - 1], slots[slots.len() - 1]);
        let band = |slot: usize| placed.bands[placed.slots[slot].layer];
        let (first, last) = (band(upper).0 + boxes[upper].size().height, band(lower).0);
        let [from, to] = if *leads_up { [first + HEAD, last] } else { [first, last - HEAD] };
        let (mut x, mut y) = (start, band(upper).1.max(from));
        let mut path = format!("M{x} {from}L{x} {y}");
        for (next, (top, bottom)) in
            inner.iter().map(|slot| (placed.slots[*slot].centre, band(*slot))).chain([(end, (to, to))])
        {
            let middle = y.midpoint(top);
            path += &format!("C{x} {middle} {next} {middle} {next} {top}L{next} {bottom}");
            (x, y) = (next, bottom);
        }
        let (x, tip, neck) = if *leads_up { (start, first, from) } else { (end, last, to) };
        arrow(&path, &format!("M{x} {tip}L{} {neck}L{} {neck}z", x.saturating_sub(4), x + 4))
    };
    placed.routes.iter().zip(ports).map(drawn).collect()
}

/// Where each route meets its upper and its lower box: as near to straight as the box and the other routes allow.
fn ports(placed: &Layout, boxes: &[Item]) -> Vec<[usize; 2]> {
    const APART: usize = 22;
    let mut sides = vec![[Vec::new(), Vec::new()]; boxes.len()];
    for (index, Route { slots, .. }) in placed.routes.iter().enumerate() {
        for (side, [own, next]) in
            [[slots[0], slots[1]], [slots[slots.len() - 1], slots[slots.len() - 2]]].into_iter().enumerate()
        {
            sides[own][side].push((placed.slots[next].centre, index));
        }
    }
    let mut ports = vec![[0; 2]; placed.routes.len()];
    for ((sides, item), Slot { centre, .. }) in sides.iter_mut().zip(boxes).zip(&placed.slots) {
        let width = item.size().width;
        for (side, routes) in sides.iter_mut().enumerate() {
            routes.sort_unstable();
            let apart = APART.min(width / (routes.len() + 1));
            let (mut last, right) = (centre - width / 2, centre + width.div_ceil(2));
            for (&(wanted, route), later) in routes.iter().zip((1..=routes.len()).rev()) {
                last = wanted.max(last + apart).min(right - later * apart);
                ports[route][side] = last;
            }
        }
    }
    ports
}

fn arrow(shaft: &str, head: &str) -> String {
    format!(
        "<g class=\"arrow\"><path d=\"{shaft}\" fill=\"none\" stroke=\"{STROKE}\" stroke-width=\"1.5\"/>\
         <path d=\"{head}\" fill=\"{STROKE}\"/></g>\n"
    )
}
