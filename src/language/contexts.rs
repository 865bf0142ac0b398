//! Evaluation contexts: the places that one can have its hole in, and filling that hole.

use super::grammar::Grammar;
use super::sorts::{Shape, SortTests};
use crate::term::shape::SEQUENCE;
use crate::term::{Con, SortId, Term};

/// One alternative of a context, or the part of it that has the hole.
pub enum Frame {
    Hole(Con),
    Context(SortId),
    Field { con: Con, others: Vec<(usize, Shape)>, field: usize, inner: Box<Frame> },
    Item { before: Shape, after: Shape, inner: Box<Frame> },
}

/// By sort. Only those of contexts have any.
pub struct Frames(pub Vec<Vec<Frame>>);

impl Frames {
    /// Visits each place for the hole, outermost first and then in the order of the alternatives, with the term that is
    /// there and a trail. Most places are passed over, and a trail is much cheaper than the context that it stands for.
    pub fn find_place<'t, T>(
        &self,
        sorts: &SortTests,
        (sort, whole): (SortId, &'t Term),
        mut visit: impl FnMut(&'t Term, &Term) -> Option<T>,
    ) -> Option<T> {
        let start = Frame::Context(sort);
        let mut pending = vec![(&start, whole, Term::Absent)];
        while let Some((frame, term, trail)) = pending.pop() {
            let down = |index: usize| Term::sequence([trail.clone(), term.clone(), Term::Int(index as i64)]);
            match frame {
                Frame::Hole(hole) => {
                    if let Some(found) = visit(term, &Term::sequence([trail, Term::Atom(*hole)])) {
                        return Some(found);
                    }
                }
                Frame::Context(sort) => {
                    let fits = |frame: &&Frame| !matches!(frame, Frame::Field { con, .. } if !term.is(*con));
                    let frames = self.0[usize::from(sort.0)].iter().rev().filter(fits);
                    pending.extend(frames.map(|frame| (frame, term, trail.clone())));
                }
                Frame::Field { con, others, field, inner } => {
                    if term.is(*con) && others.iter().all(|(at, shape)| sorts.has_shape(shape, &term.args()[*at])) {
                        pending.push((inner, &term.args()[*field], down(*field)));
                    }
                }
                Frame::Item { before, after, inner } => {
                    let fits = |shape: &Shape, items: &[Term]| {
                        matches!(shape, Shape::Any) || sorts.has_shape(shape, &Term::sequence(items.iter().cloned()))
                    };
                    let items = if term.is(SEQUENCE) { term.args() } else { &[] };
                    let places = (0..items.len())
                        .rev()
                        .filter(|at| fits(before, &items[..*at]) && fits(after, &items[at + 1..]));
                    pending.extend(places.map(|at| (&**inner, &items[at], down(at))));
                }
            }
        }
        None
    }
}

/// The context at the end of a trail that `find_place` has made.
pub fn context_of(trail: &Term) -> Term {
    let [way, hole] = trail.args() else { return Term::Absent };
    let steps = std::iter::successors(Some(way), |way| way.args().first()).map(Term::args);
    steps.fold(hole.clone(), |inside, step| match step {
        [_, parent, Term::Int(index)] => parent.replace_at(&[*index as usize], |_| inside),
        _ => inside,
    })
}

impl Grammar {
    pub fn is_hole(&self, term: &Term) -> bool {
        matches!(term, Term::Atom(con) if self.holes.contains(con))
    }

    /// The way to a context's own hole. Those of the contexts that it holds in fields of such a sort are theirs.
    pub fn way_to_hole(&self, context: &Term) -> Option<Vec<usize>> {
        let (mut way, mut pending) = (Vec::new(), vec![(context, 0, None)]);
        while let Some((term, depth, index)) = pending.pop() {
            way.truncate(depth);
            way.extend(index);
            if self.is_hole(term) {
                return Some(way);
            }
            let fields = term.con().and_then(|con| self.constructor(con)).map(|known| &known.fields);
            let is_own =
                |at: &usize| fields.map_or(term.is(SEQUENCE), |fields| !self.sort(fields[*at].sort).is_context);
            pending
                .extend((0..term.args().len()).rev().filter(is_own).map(|at| (&term.args()[at], way.len(), Some(at))));
        }
        None
    }

    /// A context with a term in its hole. Its binders capture, as is usual.
    pub fn plug(&self, context: &Term, filling: Term) -> Option<Term> {
        Some(context.replace_at(&self.way_to_hole(context)?, |_| filling))
    }
}
