//! What each part of a derivation says, printed once and broken in a few ways.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::distinct::{Above, Distinct};
use super::geometry::Size;
use super::{Frame, label, within};
use crate::render::marks::BESIDE;
use crate::render::print::{Printed, Printer};
use crate::render::span::{Line, Phrase, Span, Style};
use crate::term::Term;

/// An inference of a `Distinct`.
pub struct Part {
    pub label: Rc<Line>,
    /// With the gap before it.
    pub label_width: usize,
    /// The most that it may take, and what that leaves for the text beside its label.
    pub width: usize,
    pub room: usize,
    pub conclusion: Text,
    pub premises: Box<[Premise]>,
    /// How many premises of other parts it is.
    pub uses: usize,
    /// Its inferences, with repeats.
    pub size: usize,
}

pub enum Premise {
    Derived(usize),
    Stated(Box<Text>),
}

pub struct Text {
    term: Term,
    /// The first wrapping. The others are seldom chosen, so only their sizes are kept.
    widest: Rc<[Line]>,
    /// The ways to break the term into lines, the widest first, each with the room that it was given.
    wrappings: SmallVec<[(usize, Size); 1]>,
}

/// In the same order.
pub fn parts(printer: &Printer<'_>, distinct: &Distinct, frame: &Frame) -> Vec<Part> {
    let mut parts: Vec<Part> = Vec::with_capacity(distinct.parts.len());
    let mut labels = FxHashMap::default();
    for (index, part) in distinct.parts.iter().enumerate() {
        let label = labels.entry(part.label).or_insert_with(|| {
            let label = label(printer, part.label);
            Rc::new(Line { indent: 0, width: printer.measure.width(&label), spans: vec![label] })
        });
        let term_beside = |above: &Above| match above {
            Above::Stated(term) => Some(distinct.terms.term(*term)).filter(|term| term.is(BESIDE)),
            Above::Derived(_) => None,
        };
        let longer = with_conditions(printer, label, part.premises.iter().filter_map(term_beside))
            .filter(|longer| longer.width < frame.width / 2);
        let above = part.premises.iter().filter(|above| longer.is_none() || term_beside(above).is_none());
        let label_width = frame.label_gap + longer.as_ref().unwrap_or(label).width;
        let width = frame.width.saturating_sub(if index + 1 == distinct.parts.len() { 0 } else { frame.caption });
        let room = width.saturating_sub(label_width).max(frame.width / 3).saturating_sub(2 * frame.overhang);
        let text = |term| Text::new(printer, distinct.terms.term(term), room);
        let premise = |above: &Above| match *above {
            Above::Derived(part) => Premise::Derived(part as usize),
            Above::Stated(term) => Premise::Stated(Box::new(text(term))),
        };
        part.derived().for_each(|premise| parts[premise].uses += 1);
        parts.push(Part {
            premises: above.map(premise).collect(),
            label: longer.map_or_else(|| Rc::clone(label), Rc::new),
            label_width,
            width,
            room,
            conclusion: text(part.conclusion),
            uses: 0,
            size: 1 + part.derived().map(|premise| parts[premise].size).sum::<usize>(),
        });
    }
    parts
}

/// `Name if A and B`, if there are conditions.
fn with_conditions<'t>(printer: &Printer<'_>, name: &Line, conditions: impl Iterator<Item = &'t Term>) -> Option<Line> {
    let conditions: Vec<Phrase> = conditions.map(|condition| Phrase::default().term(condition.clone())).collect();
    (!conditions.is_empty()).then_some(())?;
    let said = printer.printed_phrase(&Phrase::new("if ").then(Phrase::list(conditions, "and"))).line();
    let gap = Span::new(" ", Style::Space);
    let width = name.width + printer.measure.width(&gap) + said.width;
    Some(Line { indent: 0, spans: [&name.spans[..], &[gap], &said.spans].concat(), width })
}

impl Text {
    fn new(printer: &Printer<'_>, term: &Term, room: usize) -> Text {
        printer.with_printed(term, |printed| Text::of_printed(printer, term, printed, room))
    }

    fn of_printed(printer: &Printer<'_>, term: &Term, printed: &Printed, room: usize) -> Text {
        let widest = within(printed.lines(room), printer.measure, room);
        let first = Size::of(&widest);
        let narrower = [first.width * 7 / 8, first.width * 5 / 8]
            .into_iter()
            .filter(|_| first.width * 2 > room && first.lines <= 3)
            .map(|room| (room, Size::of(&printed.lines(room))))
            .filter(|(_, size)| size.lines <= first.lines.max(2));
        Text {
            term: term.clone(),
            wrappings: [(room, first)].into_iter().chain(narrower).collect(),
            widest: widest.into(),
        }
    }

    pub fn sizes(&self) -> impl Iterator<Item = Size> {
        self.wrappings.iter().map(|wrapping| wrapping.1)
    }

    pub fn size(&self, wrapping: u8) -> Size {
        self.wrappings[usize::from(wrapping)].1
    }

    pub fn lines(&self, printer: &Printer<'_>, wrapping: u8) -> Rc<[Line]> {
        match wrapping {
            0 => Rc::clone(&self.widest),
            _ => printer.lines(&self.term, self.wrappings[usize::from(wrapping)].0).into(),
        }
    }
}
