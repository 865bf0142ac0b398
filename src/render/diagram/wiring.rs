//! The arrows of a placed diagram. Pointers that end at one place share a lane of the gutter.

use std::collections::BTreeMap;

use super::scene::{Metrics, Placed};
use super::{Item, Kind};

/// A path of level and upright pieces, with its head at the last point.
pub struct Arrow {
    pub points: Vec<(usize, usize)>,
    /// The kind of the box that it points at.
    pub kind: Kind,
    pub is_parent_link: bool,
}

/// The pointers into one box at one height.
pub struct Net {
    target: usize,
    level: usize,
    /// Each box that one leaves, and the height where it does.
    sources: Vec<(usize, usize)>,
    /// Counted from the left. A straight arrow needs none.
    pub lane: Option<usize>,
}

/// The heights where pointers leave a box, each with their targets.
pub fn exits<'a>(item: &'a Item, placed: &Placed, metrics: &Metrics) -> Vec<(usize, &'a [usize])> {
    let mut exits = Vec::new();
    if item.kind != Kind::Frame {
        exits.push((placed.title_level(metrics), &item.links[..]));
    }
    let mut line = 0;
    for (entry, lines) in item.entries.iter().zip(&placed.entries) {
        exits.push((placed.line_level(metrics, line), &entry.targets[..]));
        line += lines.len();
    }
    exits.retain(|exit| !exit.1.is_empty());
    exits
}

/// The height where a pointer from the height `from` enters a box. A frame is entered at its nearer corner, which keeps
/// the pointer clear of those that leave its bindings.
pub fn entrance(item: &Item, placed: &Placed, metrics: &Metrics, from: usize) -> usize {
    match item.kind {
        Kind::Closure => placed.line_level(metrics, 0),
        Kind::Frame if from > placed.title_level(metrics) && !item.entries.is_empty() => {
            placed.bottom() - metrics.below
        }
        Kind::Frame | Kind::Cell => placed.title_level(metrics),
    }
}

pub fn nets(items: &[Item], boxes: &[Placed], metrics: &Metrics) -> Vec<Net> {
    let mut sources: BTreeMap<(usize, usize), Vec<(usize, usize)>> = BTreeMap::new();
    for (source, (item, placed)) in items.iter().zip(boxes).enumerate() {
        for (from, targets) in exits(item, placed, metrics) {
            for &target in targets {
                let level = entrance(&items[target], &boxes[target], metrics, from);
                sources.entry((target, level)).or_default().push((source, from));
            }
        }
    }
    let mut nets: Vec<Net> =
        sources.into_iter().map(|((target, level), sources)| Net { target, level, sources, lane: None }).collect();
    // Short nets take the inner lanes, so that nested ones do not cross.
    nets.sort_by_key(|net| net.extent().1 - net.extent().0);
    let mut lanes: Vec<Vec<(usize, usize)>> = Vec::new();
    for net in nets.iter_mut().filter(|net| net.extent().0 < net.extent().1) {
        let (top, bottom) = net.extent();
        let is_clear = |used: &(usize, usize)| used.1 + metrics.lane <= top || bottom + metrics.lane <= used.0;
        let lane = lanes.iter().position(|lane| lane.iter().all(is_clear)).unwrap_or(lanes.len());
        lanes.resize_with(lanes.len().max(lane + 1), Vec::new);
        lanes[lane].push((top, bottom));
        net.lane = Some(lane);
    }
    nets
}

/// `first_lane` is where the gutter's first lane runs.
pub fn arrows(items: &[Item], boxes: &[Placed], metrics: &Metrics, nets: &[Net], first_lane: usize) -> Vec<Arrow> {
    let mut arrows = Vec::new();
    for (item, child) in items.iter().zip(boxes).filter(|pair| pair.0.kind == Kind::Frame) {
        let Some(parent) = item.links.first().map(|parent| &boxes[*parent]) else { continue };
        let (trunk, level) = (parent.x + metrics.padding, child.title_level(metrics) + metrics.grain);
        let mut points = if child.x == parent.x {
            vec![(trunk, child.y - metrics.grain)]
        } else {
            vec![(child.x - metrics.grain, level), (trunk, level)]
        };
        points.push((trunk, parent.bottom()));
        arrows.push(Arrow { points, kind: Kind::Frame, is_parent_link: true });
    }
    let edge = |index: usize| {
        if items[index].kind == Kind::Frame { boxes[index].right() } else { boxes[index].x - metrics.grain }
    };
    for net in nets {
        for &(source, from) in &net.sources {
            let lane = net.lane.filter(|_| from != net.level).map(|lane| first_lane + lane * metrics.lane);
            let mut points = vec![(edge(source), from)];
            points.extend(lane.iter().flat_map(|x| [(*x, from), (*x, net.level)]));
            points.push((edge(net.target), net.level));
            arrows.push(Arrow { points, kind: items[net.target].kind, is_parent_link: false });
        }
    }
    arrows
}

impl Arrow {
    /// As large as its shortest piece allows. Round corners tell arrows that join from arrows that cross.
    pub fn corner_radius(&self, most: usize) -> usize {
        let length = |piece: &[(usize, usize)]| piece[0].0.abs_diff(piece[1].0) + piece[0].1.abs_diff(piece[1].1);
        self.points.windows(2).map(|piece| length(piece) / 2).fold(most, usize::min)
    }
}

impl Net {
    fn extent(&self) -> (usize, usize) {
        self.sources
            .iter()
            .fold((self.level, self.level), |(top, bottom), source| (top.min(source.1), bottom.max(source.1)))
    }
}
