//! Placing a diagram under any measure. Frames make a tree on the left, closures and cells a column on the right, and
//! no two boxes of a side share a height. So arrows, which run in the gutter between the sides, cross no box.

use super::wiring::{self, Arrow};
use super::{Diagram, Item, Kind};
use crate::render::layout::within;
use crate::render::print::Printer;
use crate::render::span::{Line, widest};

/// Lengths in the units of the printer's measure.
pub struct Metrics {
    /// What the diagram should fit in.
    pub width: usize,
    /// The heights of a box's title, of a line of text, and of the room above and below its lines.
    pub title: usize,
    pub line: usize,
    pub above: usize,
    pub below: usize,
    /// Between a box's side and its text.
    pub padding: usize,
    /// Between two boxes of a side.
    pub gap: usize,
    /// Between two arrows, and between the outermost and the boxes.
    pub lane: usize,
    pub margin: usize,
    /// How thick a line is, where that takes room: 1 in a grid of characters.
    pub grain: usize,
}

pub struct Scene {
    /// One for each item.
    pub boxes: Vec<Placed>,
    pub arrows: Vec<Arrow>,
    pub width: usize,
    pub height: usize,
}

pub struct Placed {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
    pub title: Line,
    /// The lines of each entry.
    pub entries: Vec<Vec<Line>>,
}

/// Without `with_pointers`, the only arrows are those to parents.
pub fn scene(diagram: &Diagram, printer: &Printer<'_>, metrics: &Metrics, with_pointers: bool) -> Scene {
    // The gutter depends on the heights, and those on the room that the gutter leaves.
    let (scene, gutter) = attempt(diagram, printer, metrics, with_pointers, 2 * metrics.margin);
    if scene.width <= metrics.width {
        scene
    } else {
        attempt(diagram, printer, metrics, with_pointers, gutter + metrics.lane).0
    }
}

fn attempt(
    diagram: &Diagram,
    printer: &Printer<'_>,
    metrics: &Metrics,
    with_pointers: bool,
    gutter: usize,
) -> (Scene, usize) {
    let items = &diagram.items[..];
    let frames = frames_in_order(items, metrics);
    let has_right_side = frames.len() < items.len();
    let left_room = if has_right_side { metrics.width * 2 / 5 } else { metrics.width.saturating_sub(gutter) * 4 / 5 };
    let mut boxes: Vec<Placed> = items.iter().map(|item| Placed::new(item, printer, metrics, left_room)).collect();
    frames.iter().for_each(|(frame, x)| boxes[*frame].x = *x);
    let left_width = frames.iter().map(|(frame, _)| boxes[*frame].right()).max().unwrap_or(0);
    let right_room = metrics.width.saturating_sub(left_width + gutter).max(metrics.width / 3);
    let others = || (0..items.len()).filter(|index| items[*index].kind != Kind::Frame);
    others().for_each(|index| boxes[index] = Placed::new(&items[index], printer, metrics, right_room));

    let mut stacker = Stacker::new(items, metrics, &mut boxes);
    frames.iter().for_each(|(frame, _)| stacker.frame(*frame));
    others().for_each(|index| stacker.beside(index, 0));

    let nets = if with_pointers { wiring::nets(items, &boxes, metrics) } else { Vec::new() };
    let lanes = nets.iter().filter_map(|net| net.lane).max();
    let gutter = 2 * metrics.margin + lanes.unwrap_or(0) * metrics.lane + metrics.grain;
    let right_at = if frames.is_empty() && nets.is_empty() { 0 } else { left_width + gutter };
    others().for_each(|index| boxes[index].x = right_at);
    let arrows = wiring::arrows(items, &boxes, metrics, &nets, left_width + metrics.margin);
    let ends = arrows.iter().flat_map(|arrow| &arrow.points).map(|point| point.0 + metrics.grain);
    let width = boxes.iter().map(Placed::right).chain(ends).max().unwrap_or(0);
    let height = boxes.iter().map(Placed::bottom).max().unwrap_or(0);
    (Scene { boxes, arrows, width, height }, gutter)
}

/// Each frame with its left edge, parents first. An only child stands straight under its parent.
fn frames_in_order(items: &[Item], metrics: &Metrics) -> Vec<(usize, usize)> {
    let (mut children, mut pending) = (vec![Vec::new(); items.len()], Vec::new());
    for (index, item) in items.iter().enumerate().rev().filter(|(_, item)| item.kind == Kind::Frame) {
        match item.links.first() {
            Some(parent) => children[*parent].push(index),
            None => pending.push((index, 0)),
        }
    }
    // The store's names have no tree under them, and are used from the start.
    pending.sort_by_key(|root| children[root.0].is_empty());
    let mut order = Vec::new();
    while let Some((frame, x)) = pending.pop() {
        order.push((frame, x));
        let indent = if children[frame].len() > 1 { metrics.padding + metrics.margin } else { 0 };
        pending.extend(children[frame].iter().map(|child| (*child, x + indent)));
    }
    order
}

impl Placed {
    fn new(item: &Item, printer: &Printer<'_>, metrics: &Metrics, room: usize) -> Placed {
        let title = printer.phrase_lines(&item.title, usize::MAX / 4).swap_remove(0);
        let room = room.saturating_sub(2 * metrics.padding).max(4 * printer.measure.indent());
        let entries: Vec<Vec<Line>> =
            item.entries.iter().map(|entry| within(printer.lines(&entry.term, room), printer.measure, room)).collect();
        let body = match entries.iter().map(Vec::len).sum::<usize>() {
            0 => 0,
            count => metrics.above + count * metrics.line + metrics.below,
        };
        let width = entries.iter().map(|lines| widest(lines)).fold(title.width, usize::max) + 2 * metrics.padding;
        Placed { x: 0, y: 0, width, height: metrics.title + body, title, entries }
    }

    pub fn right(&self) -> usize {
        self.x + self.width
    }

    pub fn bottom(&self) -> usize {
        self.y + self.height
    }

    /// The height of the middle of the title.
    pub fn title_level(&self, metrics: &Metrics) -> usize {
        self.y + metrics.title / 2
    }

    /// The height of the middle of a line, counted through all the entries.
    pub fn line_level(&self, metrics: &Metrics, line: usize) -> usize {
        self.y + metrics.title + metrics.above + line * metrics.line + metrics.line / 2
    }

    /// Each line with the height of its middle.
    pub fn lines<'a>(&'a self, metrics: &'a Metrics) -> impl Iterator<Item = (usize, &'a Line)> {
        self.entries.iter().flatten().enumerate().map(|(index, line)| (self.line_level(metrics, index), line))
    }
}

/// Gives boxes their heights, each closure or cell level with the first binding that points at it.
struct Stacker<'a> {
    items: &'a [Item],
    metrics: &'a Metrics,
    boxes: &'a mut [Placed],
    is_placed: Vec<bool>,
    /// Some pointer ends at it.
    is_target: Vec<bool>,
    /// Of the left and the right side: the next free height, and where arrows meet its boxes, with their targets.
    free: [usize; 2],
    ports: [Vec<(usize, Vec<usize>)>; 2],
}

impl<'a> Stacker<'a> {
    fn new(items: &'a [Item], metrics: &'a Metrics, boxes: &'a mut [Placed]) -> Self {
        let mut is_target = vec![false; items.len()];
        let exits = items.iter().zip(&*boxes).flat_map(|(item, placed)| wiring::exits(item, placed, metrics));
        exits.flat_map(|exit| exit.1).for_each(|target| is_target[*target] = true);
        let is_placed = vec![false; items.len()];
        Stacker { items, metrics, boxes, is_placed, is_target, free: [0, 0], ports: Default::default() }
    }

    fn frame(&mut self, frame: usize) {
        let (items, metrics) = (self.items, self.metrics);
        // It moves down to where there is room beside it.
        let exits = wiring::exits(&items[frame], &self.boxes[frame], metrics);
        let first =
            exits.iter().find_map(|(level, targets)| Some((*level, *targets.iter().find(|at| self.waits(**at))?)));
        let lowest = first.map_or(0, |(level, target)| (self.free[1] + self.entrance(target)).saturating_sub(level));
        self.place(frame, lowest);
        for (level, targets) in wiring::exits(&items[frame], &self.boxes[frame], metrics) {
            targets.iter().for_each(|target| self.beside(*target, level));
        }
        // A closure that nothing points at stands by its environment.
        for index in (0..items.len()).filter(|index| items[*index].links.contains(&frame)) {
            if !self.is_target[index] {
                self.beside(index, self.boxes[frame].line_level(metrics, 0));
            }
        }
    }

    /// Places a closure or a cell with its entrance at `level` or under it, and then those that it leads to.
    fn beside(&mut self, index: usize, level: usize) {
        let mut pending = vec![index];
        while let Some(index) = pending.pop() {
            if self.waits(index) {
                self.place(index, level.saturating_sub(self.entrance(index)));
                pending.extend(self.items[index].targets().rev());
            }
        }
    }

    fn waits(&self, index: usize) -> bool {
        self.items[index].kind != Kind::Frame && !self.is_placed[index]
    }

    fn entrance(&self, index: usize) -> usize {
        wiring::entrance(&self.items[index], &self.boxes[index], self.metrics, 0) - self.boxes[index].y
    }

    /// Puts a box at `y` or under it, where none of its arrows would run into another's from the other side.
    fn place(&mut self, index: usize, y: usize) {
        let side = usize::from(self.items[index].kind != Kind::Frame);
        let apart = self.metrics.lane * 3 / 4;
        let clash = |own: &(usize, Vec<usize>), other: &(usize, Vec<usize>)| {
            own.0.abs_diff(other.0) < apart
                && !(own.0 == other.0 && own.1.iter().any(|target| other.1.contains(target)))
        };
        self.boxes[index].y = y.max(self.free[side]);
        while self.ports_of(index).iter().any(|own| self.ports[1 - side].iter().any(|other| clash(own, other))) {
            self.boxes[index].y += apart;
        }
        let ports = self.ports_of(index);
        self.ports[side].extend(ports);
        (self.free[side], self.is_placed[index]) = (self.boxes[index].bottom() + self.metrics.gap, true);
    }

    fn ports_of(&self, index: usize) -> Vec<(usize, Vec<usize>)> {
        let (item, placed) = (&self.items[index], &self.boxes[index]);
        let exits =
            wiring::exits(item, placed, self.metrics).into_iter().map(|(level, targets)| (level, targets.to_vec()));
        let is_reached_from_above = self.ports.iter().flatten().any(|port| port.1.contains(&index));
        let sources = [is_reached_from_above.then_some(0), self.is_target[index].then_some(usize::MAX)];
        let entrances = sources.into_iter().flatten().map(|from| wiring::entrance(item, placed, self.metrics, from));
        exits.chain(entrances.map(|level| (level, vec![index]))).collect()
    }
}
