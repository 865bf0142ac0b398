//! Fitting a derivation to a page by naming subderivations. Every format uses this, each with its own measure.

pub mod abbreviate;
mod distinct;
mod geometry;
mod plan;

use rustc_hash::FxHashMap;

use self::geometry::{Extent, place};
use self::plan::{Planner, Use};
use super::identity::Identities;
use super::legend::Definition;
use super::print::Printer;
use super::reserved::numbered;
use super::span::{Formula, Line, Measure, Span, Style};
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
    pub lines: Vec<Line>,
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

/// The figures in reading order: each is mentioned before it is drawn, and equal subderivations are drawn once.
pub fn figures(printer: &Printer<'_>, root: &Inference, frame: &Frame) -> Vec<Figure> {
    figures_beside(printer, root, &[], frame)
}

/// No figure takes a name that the derivation or its legend uses.
fn figures_beside(printer: &Printer<'_>, root: &Inference, legend: &[Definition], frame: &Frame) -> Vec<Figure> {
    let mut identities = Identities::default();
    let parts = distinct::parts(root, &mut identities);
    for term in legend.iter().flat_map(|definition| [&definition.alias, &definition.meaning]) {
        identities.of(term);
    }
    let reserved = identities.reserved(LETTER);
    drop(identities);
    let free = (1..).filter(|number| !reserved.contains(&numbered(LETTER, *number)));
    let last = free.clone().nth(parts.len() - 1).unwrap_or_default();
    let planner = Planner::solved(printer, parts, frame, printer.measure.width(&name(printer, last)));
    let order = planner.survey().figures;
    let numbers = order.iter().copied().zip([0].into_iter().chain(free).enumerate()).collect();
    let drawing = Drawing { printer, frame, planner: &planner, numbers };
    let figure = |part: &usize| Figure {
        name: Some(drawing.numbers[part].1).filter(|number| *number > 0).map(|number| name(printer, number)),
        root: drawing.inference(*part, 0),
    };
    order.iter().map(figure).collect()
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

/// Cuts the lines that are still too wide, which hold one long number, name or string.
pub fn within(lines: Vec<Line>, measure: &dyn Measure, width: usize) -> Vec<Line> {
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
    frame: &'a Frame,
    planner: &'a Planner<'a>,
    /// For each part that has a figure, its place among the figures and the number in its name.
    numbers: FxHashMap<usize, (usize, usize)>,
}

impl Drawing<'_> {
    fn inference(&self, part: usize, plan: usize) -> Node {
        let (text, plan) = (&self.planner.texts[part], &self.planner.plans[part][plan]);
        let lines = &text.conclusion[plan.wrapping];
        let placed = place(self.frame, &plan.rows, lines, text.label_width);
        let row = |(row, starts): (&Vec<plan::Choice>, Vec<usize>)| {
            starts.into_iter().zip(row.iter().map(|choice| self.premise(part, choice.how, choice.extent))).collect()
        };
        let rows = deep(|| plan.rows.iter().zip(placed.starts).map(row).collect());
        let bar = Bar { label: text.label.clone(), rows, start: placed.bar.0, end: placed.bar.1 };
        self.node(Content::Inference(Box::new(bar)), lines.clone(), placed.extent)
    }

    fn premise(&self, below: usize, how: Use, extent: Extent) -> Node {
        let texts = &self.planner.texts;
        match how {
            Use::Inline { part, plan } => self.inference(part, plan),
            Use::Stated { index, wrapping } => {
                self.node(Content::Stated, texts[below].stated[index][wrapping].clone(), extent)
            }
            Use::Named { part, wrapping } => {
                let lines = wrapping.map(|wrapping| texts[part].conclusion[wrapping].clone()).unwrap_or_default();
                let (figure, number) = self.numbers[&part];
                self.node(Content::Reference { name: name(self.printer, number), figure }, lines, extent)
            }
        }
    }

    fn node(&self, content: Content, lines: Vec<Line>, extent: Extent) -> Node {
        Node { content, lines, width: extent.width, height: extent.height, text_at: extent.from + self.frame.overhang }
    }
}
