//! Fitting a derivation to a page by naming subderivations. Every format uses this, each with its own measure.

pub mod abbreviate;
pub mod columns;
mod distinct;
mod geometry;
mod plan;
mod text;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::distinct::Distinct;
use self::geometry::{Extent, Premises, row_width};
use self::plan::{Planner, Slot, Use};
use self::text::Premise;
use super::print::Printer;
use super::reserved::numbered;
use super::span::{Formula, Line, Measure, Phrase, Span, Style};
use super::view::tree::{Inference, Label};
use crate::term::deep;

/// More premises than this are set as one block, since bussproofs has no command for them.
pub const MOST_ABREAST: usize = 5;

/// Of a named figure.
const LETTER: &str = "D";

/// Lengths in the units of the printer's measure.
#[derive(Clone, Copy)]
pub struct Frame {
    pub width: usize,
    pub height: usize,
    /// Between two premises.
    pub gap: usize,
    /// Between a bar and its label.
    pub label_gap: usize,
    /// How far a bar reaches past the text at either end.
    pub overhang: usize,
    /// Kept free beside a named figure, for its name.
    pub caption: usize,
    pub line_height: usize,
    pub bar_height: usize,
    /// A bar spans the whole of its premises, as in a fraction, and not just their conclusions.
    pub has_full_bars: bool,
}

impl Frame {
    /// A grid of characters that scrolls.
    pub const fn columns(width: usize) -> Frame {
        Frame {
            width,
            height: usize::MAX,
            gap: 3,
            label_gap: 1,
            overhang: 0,
            caption: 0,
            line_height: 1,
            bar_height: 1,
            has_full_bars: false,
        }
    }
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
    pub lines: Rc<[Line]>,
    pub width: usize,
    pub height: usize,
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
    pub label: Rc<Line>,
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

/// In reading order: each is mentioned before it is drawn, and equal subderivations are drawn once.
pub type Figures<'a> = Box<dyn Iterator<Item = Figure> + 'a>;

pub fn figures(printer: &Printer<'_>, root: &Inference, frame: &Frame) -> Vec<Figure> {
    drawn(printer, &Distinct::of(root), frame).collect()
}

/// Each figure is made when it is asked for. None takes a name that is among the terms.
fn drawn<'a>(printer: &'a Printer<'a>, distinct: &Distinct, frame: &Frame) -> Figures<'a> {
    let taken = distinct.terms.reserved(LETTER).numbers_after(LETTER);
    let free = (1..).filter(|number| !taken.contains(number));
    let last = free.clone().nth(distinct.parts.len() - 1).unwrap_or_default();
    let name_width = printer.measure.width(&name(printer, last));
    let (planner, survey) = Planner::solved(text::parts(printer, distinct, frame), *frame, name_width);
    let numbers = survey.figures.iter().copied().zip([0].into_iter().chain(free).enumerate()).collect();
    let drawing = Drawing { printer, planner, numbers };
    Box::new(survey.figures.into_iter().map(move |part| Figure {
        name: Some(drawing.numbers[&part].1).filter(|number| *number > 0).map(|number| name(printer, number)),
        root: drawing.inference(part, 0),
    }))
}

pub fn label(printer: &Printer<'_>, label: Label) -> Span {
    match label {
        Label::Rule(rule) => printer.rule_name(rule),
        Label::Failed => Span::prose("?"),
        Label::Blank(rule) => {
            // As wide as the answer, so that an exercise is laid out like its solution.
            let width = |span: Span| printer.measure.width(&span);
            Span::prose("_".repeat((width(printer.rule_name(rule)) / width(Span::prose("_")).max(1)).max(2)))
        }
    }
}

/// Whether this text is a gap for a student to fill in.
pub fn is_blank(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte == b'_')
}

/// Each sentence starts a line.
pub fn paragraphs(printer: &Printer<'_>, sentences: &[Phrase], width: usize) -> Vec<Line> {
    within(
        sentences.iter().flat_map(|sentence| printer.phrase_lines(sentence, width)).collect(),
        printer.measure,
        width,
    )
}

/// Cuts the lines that are still too wide, which hold one long number, name or string.
pub fn within(lines: Vec<Line>, measure: &dyn Measure, width: usize) -> Vec<Line> {
    if lines.iter().all(|line| line.width <= width) {
        return lines;
    }
    let mut fitted = Vec::with_capacity(lines.len());
    for line in lines {
        if line.width <= width {
            fitted.push(line);
            continue;
        }
        let indent = line.indent.min(width / 4);
        let empty = Line { indent, spans: Vec::new(), width: indent };
        let mut current = empty.clone();
        for span in line.spans.iter().flat_map(|span| pieces(span, measure, width - indent)) {
            let added = measure.width(&span);
            if current.width + added > width && !current.spans.is_empty() {
                fitted.push(std::mem::replace(&mut current, empty.clone()));
            }
            current.width += added;
            current.spans.push(span);
        }
        fitted.push(current);
    }
    fitted
}

fn pieces(span: &Span, measure: &dyn Measure, width: usize) -> Vec<Span> {
    if span.formula.is_some() || measure.width(span) <= width {
        return vec![span.clone()];
    }
    let piece = |text: String| Span { text: text.into(), ..*span };
    let (mut pieces, mut text, mut used) = (Vec::new(), String::new(), 0);
    for character in span.text.chars() {
        let added = measure.width(&piece(character.into()));
        if used + added > width && !text.is_empty() {
            pieces.push(piece(std::mem::take(&mut text)));
            used = 0;
        }
        text.push(character);
        used += added;
    }
    pieces.push(piece(text));
    pieces
}

fn name(printer: &Printer<'_>, number: usize) -> Span {
    Span { formula: Some(Formula::Derivation(number as u32)), ..printer.span(&numbered(LETTER, number), Style::Alias) }
}

/// Turns the chosen plans into nodes.
struct Drawing<'a> {
    printer: &'a Printer<'a>,
    planner: Planner,
    /// For each part that has a figure, its place among the figures and the number in its name.
    numbers: FxHashMap<usize, (usize, usize)>,
}

impl Drawing<'_> {
    fn inference(&self, part: usize, plan: u8) -> Node {
        let (planner, frame) = (&self.planner, &self.planner.frame);
        let (part, plan) = (&planner.parts[part], &planner.plans(part)[usize::from(plan)]);
        let premises: Vec<(&Premise, &Slot)> = part.premises.iter().zip(&plan.slots).collect();
        let rows = || premises.chunk_by(|_, (_, next)| !next.starts_row);
        let extent = |(premise, slot): &(&Premise, &Slot)| planner.extent(premise, slot.how);
        let above = Premises::of(frame, rows().map(|row| row.iter().map(extent)));
        let placed = above.over(frame, part.conclusion.size(plan.wrapping), part.label_width);
        let row = |row: &[(&Premise, &Slot)]| {
            let mut at = placed.row_start(row_width(frame, row.iter().map(extent)));
            let next = |(premise, slot): &(&Premise, &Slot)| {
                let node = self.premise(premise, slot.how);
                let next = at + node.width + frame.gap;
                (std::mem::replace(&mut at, next), node)
            };
            row.iter().map(next).collect()
        };
        let mut drawn = Vec::with_capacity(rows().count());
        deep(|| drawn.extend(rows().map(row)));
        let bar = Bar { label: part.label.clone(), rows: drawn, start: placed.bar.0, end: placed.bar.1 };
        self.node(Content::Inference(Box::new(bar)), part.conclusion.lines(self.printer, plan.wrapping), placed.extent)
    }

    fn premise(&self, premise: &Premise, how: Use) -> Node {
        let extent = self.planner.extent(premise, how);
        match (premise, how) {
            (Premise::Derived(part), Use::Inline { plan }) => self.inference(*part, plan),
            (Premise::Derived(part), _) => {
                let conclusion = &self.planner.parts[*part].conclusion;
                let lines = if how == Use::Named { conclusion.lines(self.printer, 0) } else { Rc::default() };
                let (figure, number) = self.numbers[part];
                self.node(Content::Reference { name: name(self.printer, number), figure }, lines, extent)
            }
            (Premise::Stated(text), _) => {
                let wrapping = if let Use::Stated { wrapping } = how { wrapping } else { 0 };
                self.node(Content::Stated, text.lines(self.printer, wrapping), extent)
            }
        }
    }

    fn node(&self, content: Content, lines: Rc<[Line]>, extent: Extent) -> Node {
        let text_at = extent.from + self.planner.frame.overhang;
        Node { content, lines, width: extent.width, height: extent.height, text_at }
    }
}
