//! Fitting a derivation to a width by naming subderivations. Every format uses this, each with its own measure.

use super::print::Printer;
use super::span::{Line, Span, Style, widest};
use super::view::tree::{Inference, Label, Premise};
use crate::source::spelling::subscript;
use crate::term::{Term, deep};

/// Lengths in the units of the printer's measure.
pub struct Frame {
    pub width: usize,
    /// Between two premises.
    pub gap: usize,
    /// Between a bar and its label.
    pub label_gap: usize,
}

/// A whole derivation, or a named part of one.
pub struct Figure {
    /// `None` for the main one, which comes first.
    pub name: Option<Span>,
    pub root: Node,
}

/// Something over a bar, or a figure's root, with its geometry counted from its own left edge.
pub struct Node {
    pub content: Content,
    /// The conclusion, or all that there is of a node without a bar.
    pub lines: Vec<Line>,
    pub width: usize,
    /// Where `lines` start.
    pub text_at: usize,
}

pub enum Content {
    /// A side condition, or the mark of premises that were cut.
    Stated,
    /// A named subderivation, whose name stands over `lines`. With no room for its conclusion, `lines` is empty.
    Reference {
        name: Span,
        figure: usize,
    },
    Inference(Box<Bar>),
}

pub struct Bar {
    pub label: Span,
    /// Each premise with where it starts. There is one row unless the premises do not fit beside each other.
    pub rows: Vec<Vec<(usize, Node)>>,
    pub start: usize,
    pub end: usize,
}

impl Drop for Bar {
    fn drop(&mut self) {
        deep(|| self.rows.clear());
    }
}

/// The figures in reading order: each is mentioned before it is drawn.
pub fn figures(printer: &Printer<'_>, root: &Inference, frame: &Frame) -> Vec<Figure> {
    let mut layout = Layout { printer, frame, parts: Vec::new() };
    let mut figures = vec![Figure { name: None, root: layout.inference(root) }];
    let mut pending: Vec<usize> = vec![0];
    // Names are given depth first, so that a part is drawn soon after its mention.
    let mut order = Vec::new();
    while let Some(index) = pending.pop() {
        order.push(index);
        let mut found = Vec::new();
        references(&mut figures[index].root, &mut |_, figure| found.push(*figure));
        let first = figures.len();
        figures
            .extend(found.iter().filter_map(|part| layout.parts[*part].take()).map(|root| Figure { name: None, root }));
        let mut next = first;
        references(&mut figures[index].root, &mut |_, figure| (*figure, next) = (next, next + 1));
        pending.extend((first..figures.len()).rev());
    }
    let mut rank = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, index)| rank[*index] = position);
    for (index, figure) in figures.iter_mut().enumerate() {
        figure.name = (index > 0).then(|| name(printer, rank[index]));
        references(&mut figure.root, &mut |label, figure| {
            (*label, *figure) = (name(printer, rank[*figure]), rank[*figure])
        });
    }
    let mut ranked: Vec<(usize, Figure)> = rank.into_iter().zip(figures).collect();
    ranked.sort_by_key(|pair| pair.0);
    ranked.into_iter().map(|pair| pair.1).collect()
}

pub fn label(printer: &Printer<'_>, label: Label) -> Span {
    match label {
        Label::Rule(rule) => printer.rule_name(rule),
        Label::Failed => Span::prose("?"),
        Label::Blank => Span::prose("_____"),
    }
}

fn name(printer: &Printer<'_>, number: usize) -> Span {
    Span::new(printer.spelt(&format!("D{}", subscript(&number.to_string()))), Style::Alias)
}

fn references(node: &mut Node, visit: &mut impl FnMut(&mut Span, &mut usize)) {
    match &mut node.content {
        Content::Stated => {}
        Content::Reference { name, figure } => visit(name, figure),
        Content::Inference(bar) => {
            deep(|| bar.rows.iter_mut().flatten().for_each(|(_, premise)| references(premise, visit)))
        }
    }
}

struct Layout<'a> {
    printer: &'a Printer<'a>,
    frame: &'a Frame,
    /// The subderivations that have been taken out.
    parts: Vec<Option<Node>>,
}

impl Layout<'_> {
    fn inference(&mut self, inference: &Inference) -> Node {
        let label = label(self.printer, inference.label);
        let label_width = self.frame.label_gap + self.printer.measure.width(&label);
        let room = self.frame.width.saturating_sub(label_width).max(self.frame.width / 3);
        let lines = self.printer.lines(&inference.conclusion, room);
        let mut premises: Vec<Node> = inference
            .premises
            .iter()
            .map(|premise| match premise {
                Premise::Derived(inner) => deep(|| self.inference(inner)),
                Premise::Stated(term) => self.stated(term, room),
            })
            .collect();
        if inference.is_cut {
            premises.push(self.stated(&super::legend::alias("⋮"), room));
        }
        let is_too_wide = |layout: &Self, premises: &[Node]| {
            layout.place(&[premises], widest(&lines), label_width).width > layout.frame.width
        };
        // Name the premises that gain most by it, until the rest fit.
        while is_too_wide(self, &premises) {
            let gain = |node: &Node| if node.has_inferences_above() { node.width - widest(&node.lines) } else { 0 };
            let Some(best) = premises.iter_mut().filter(|node| gain(node) > 0).max_by_key(|node| gain(node)) else {
                break;
            };
            self.take_out(best);
        }
        // Then leave out the conclusions of the widest, as long as that can make one row of them.
        let name_width = self.name_width();
        let least =
            |node: &Node| if matches!(node.content, Content::Stated) { node.width } else { node.width.min(name_width) };
        let can_be_one_row =
            premises.iter().map(|node| least(node) + self.frame.gap).sum::<usize>() <= room + self.frame.gap;
        let must_shrink = |node: &Node| !matches!(node.content, Content::Stated) && node.width > room;
        while can_be_one_row && is_too_wide(self, &premises) || premises.iter().any(must_shrink) {
            let Some(best) = premises.iter_mut().filter(|node| least(node) < node.width).max_by_key(|node| node.width)
            else {
                break;
            };
            self.take_out(best);
            (best.lines, best.width, best.text_at) = (Vec::new(), name_width, 0);
        }
        let rows = if is_too_wide(self, &premises) { self.rows(premises, room) } else { vec![premises] };
        let placed = self.place(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>(), widest(&lines), label_width);
        let rows =
            rows.into_iter().zip(placed.starts).map(|(row, starts)| starts.into_iter().zip(row).collect()).collect();
        let bar = Bar { label, rows, start: placed.bar.0, end: placed.bar.1 };
        Node { content: Content::Inference(Box::new(bar)), lines, width: placed.width, text_at: placed.text_at }
    }

    fn stated(&self, term: &Term, room: usize) -> Node {
        let lines = self.printer.lines(term, room);
        Node { content: Content::Stated, width: widest(&lines), lines, text_at: 0 }
    }

    /// Room for any name that a figure is likely to get.
    fn name_width(&self) -> usize {
        self.printer.measure.width(&name(self.printer, 888))
    }

    /// Moves a subderivation to a figure of its own, and leaves its name over its conclusion.
    fn take_out(&mut self, node: &mut Node) {
        if matches!(node.content, Content::Inference(_)) {
            let (lines, text_width) = (node.lines.clone(), widest(&node.lines));
            let width = text_width.max(self.name_width());
            let content = Content::Reference { name: name(self.printer, 0), figure: self.parts.len() };
            self.parts
                .push(Some(std::mem::replace(node, Node { content, lines, width, text_at: (width - text_width) / 2 })));
        }
    }

    fn rows(&self, premises: Vec<Node>, room: usize) -> Vec<Vec<Node>> {
        let (mut rows, mut used): (Vec<Vec<Node>>, usize) = (Vec::new(), 0);
        for premise in premises {
            used += self.frame.gap + premise.width;
            match rows.last_mut() {
                Some(row) if used <= room => row.push(premise),
                _ => {
                    used = premise.width;
                    rows.push(vec![premise]);
                }
            }
        }
        rows
    }

    /// As in bussproofs: the bar spans the premises' conclusions, and the conclusion is centred under them.
    fn place(&self, rows: &[&[Node]], text_width: usize, label_width: usize) -> Placed {
        let row_width = |row: &[Node]| {
            (row.iter().map(|node| node.width + self.frame.gap).sum::<usize>()).saturating_sub(self.frame.gap)
        };
        let above = rows.iter().map(|row| row_width(row)).max().unwrap_or(0);
        let (from, to) = match rows {
            [[first, .., last]] => (first.text_at, above - last.width + last.text_end()),
            [[only]] => (only.text_at, only.text_end()),
            _ => (0, above),
        };
        let overhang = text_width.saturating_sub(to - from);
        let shift = (overhang / 2).saturating_sub(from);
        let start = from + shift - overhang / 2;
        let end = start + text_width.max(to - from);
        let starts = |row: &&[Node]| {
            let first = shift + (above - row_width(row)) / 2;
            row.iter().scan(first, |at, node| Some(std::mem::replace(at, *at + node.width + self.frame.gap))).collect()
        };
        Placed {
            starts: rows.iter().map(starts).collect(),
            bar: (start, end),
            text_at: start + (end - start - text_width) / 2,
            width: (shift + above).max(end + label_width),
        }
    }
}

struct Placed {
    starts: Vec<Vec<usize>>,
    bar: (usize, usize),
    text_at: usize,
    width: usize,
}

impl Node {
    fn text_end(&self) -> usize {
        if self.lines.is_empty() { self.width } else { self.text_at + widest(&self.lines) }
    }

    fn has_inferences_above(&self) -> bool {
        let is_derived = |(_, node): &(usize, Node)| !matches!(node.content, Content::Stated);
        matches!(&self.content, Content::Inference(bar) if bar.rows.iter().flatten().any(is_derived))
    }
}
