//! Which terms belong to which sort: the test behind a metavariable such as `v`.

use super::grammar::Grammar;
use crate::term::shape::{ELLIPSIS, SEQUENCE};
use crate::term::symbol::Namespace;
use crate::term::{Con, Kind, Pos, SortId, Symbol, Term, deep};

/// The cache in a node has room for this many subsets.
pub const MOST_SUBSETS: usize = 32;

pub struct SortTests {
    /// By sort, then by kind.
    pub tables: Vec<Vec<Membership>>,
    /// The same in one flat table, with `None` where the kind alone does not decide.
    verdicts: Vec<Option<bool>>,
    kinds: usize,
}

#[derive(Clone, Debug)]
pub enum Membership {
    Never,
    Always,
    /// A member if it has one of these shapes. The answer is kept in the node under `bit`.
    When {
        shapes: Vec<Shape>,
        bit: u32,
    },
}

/// A pattern that binds nothing.
#[derive(Clone, Debug)]
pub enum Shape {
    Any,
    Sort(SortId),
    Exactly(Term),
    Location(char),
    Name(Namespace),
    Node(Con, Vec<Shape>),
    /// A sequence: its first items, then any number of `rest`.
    Each {
        first: Vec<Shape>,
        rest: Box<Shape>,
    },
}

impl Shape {
    /// Tests each item of a sequence, or else the shape itself.
    pub fn all_items(&self, test: impl Fn(&Shape) -> bool) -> bool {
        match self {
            Shape::Each { first, rest } => first.iter().chain([&**rest]).all(test),
            _ => test(self),
        }
    }
}

impl SortTests {
    #[inline]
    pub fn membership(&self, sort: SortId, kind: Kind) -> &Membership {
        &self.tables[usize::from(sort.0)][kind.index()]
    }

    pub fn new(tables: Vec<Vec<Membership>>) -> SortTests {
        let verdict = |row: &Membership| match row {
            Membership::When { .. } => None,
            _ => Some(matches!(row, Membership::Always)),
        };
        SortTests { verdicts: tables.iter().flatten().map(verdict).collect(), kinds: tables[0].len(), tables }
    }

    #[inline(always)]
    pub fn contains(&self, sort: SortId, term: &Term) -> bool {
        match self.verdict(sort, term.kind()) {
            Some(verdict) => verdict,
            None => self.has_one_shape(sort, term),
        }
    }

    /// Whether the terms of a kind are members, if the kind alone decides.
    #[inline(always)]
    pub fn verdict(&self, sort: SortId, kind: Kind) -> Option<bool> {
        self.verdicts[usize::from(sort.0) * self.kinds + kind.index()]
    }

    #[inline(never)]
    fn has_one_shape(&self, sort: SortId, term: &Term) -> bool {
        let Membership::When { shapes, bit } = self.membership(sort, term.kind()) else { return false };
        let test = || shapes.iter().any(|shape| self.has_shape(shape, term));
        let Term::Node(node) = term else { return test() };
        let (tested, member) = (1 << (2 * bit), 2 << (2 * bit));
        if node.membership.get() & tested == 0 {
            let is_member = if term.size() > 64 { deep(test) } else { test() };
            let answer = if is_member { tested | member } else { tested };
            node.membership.set(node.membership.get() | answer);
        }
        node.membership.get() & member != 0
    }

    pub fn has_shape(&self, shape: &Shape, term: &Term) -> bool {
        let all = |shapes: &[Shape]| shapes.iter().zip(term.args()).all(|(shape, arg)| self.has_shape(shape, arg));
        match shape {
            Shape::Any => true,
            Shape::Sort(sort) => self.contains(*sort, term),
            Shape::Exactly(constant) => constant == term,
            Shape::Location(letter) => matches!(term, Term::Loc(other, _) if other == letter),
            Shape::Name(namespace) => term.as_name().is_some_and(|name| namespace.holds(name)),
            Shape::Node(con, args) => term.is(*con) && term.args().len() == args.len() && all(args),
            Shape::Each { first, rest } => {
                let others = term.args().get(first.len()..);
                all(first) && others.is_some_and(|others| others.iter().all(|item| self.has_shape(rest, item)))
            }
        }
    }

    /// Whether everything of this shape is in `sort`, as far as the declarations show.
    pub fn covers(&self, sort: SortId, shape: &Shape) -> bool {
        self.covers_assuming(sort, shape, &mut Vec::new())
    }

    fn covers_assuming(&self, sort: SortId, shape: &Shape, assumed: &mut Vec<(SortId, SortId)>) -> bool {
        let kind = match shape {
            Shape::Any | Shape::Each { .. } => return false,
            Shape::Exactly(constant) => return self.contains(sort, constant),
            Shape::Location(letter) => return self.contains(sort, &Term::Loc(*letter, 1)),
            Shape::Name(namespace) => {
                return self.contains(sort, &Term::Name(Symbol::new("x").within(*namespace), Pos::NONE));
            }
            Shape::Sort(inner) if *inner == sort || assumed.contains(&(sort, *inner)) => return true,
            Shape::Sort(inner) => {
                assumed.push((sort, *inner));
                let rows = self.tables[usize::from(inner.0)].iter().zip(&self.tables[usize::from(sort.0)]);
                let covered = rows.into_iter().all(|row| match row {
                    (Membership::Never, _) | (_, Membership::Always) => true,
                    (Membership::Always, _) => false,
                    (Membership::When { shapes, .. }, _) => {
                        shapes.iter().all(|shape| self.covers_assuming(sort, shape, assumed))
                    }
                });
                assumed.pop();
                return covered;
            }
            Shape::Node(con, _) => con.kind,
        };
        match self.membership(sort, kind) {
            Membership::Never => false,
            Membership::Always => true,
            Membership::When { shapes, .. } => shapes.iter().any(|wider| self.subsumes(wider, shape, assumed)),
        }
    }

    fn subsumes(&self, wider: &Shape, shape: &Shape, assumed: &mut Vec<(SortId, SortId)>) -> bool {
        match (wider, shape) {
            (Shape::Any, _) => true,
            (Shape::Exactly(wide), Shape::Exactly(narrow)) => wide == narrow,
            (Shape::Sort(sort), _) => self.covers_assuming(*sort, shape, assumed),
            (Shape::Node(a, wide), Shape::Node(b, narrow)) if a == b && wide.len() == narrow.len() => {
                wide.iter().zip(narrow).all(|(wide, narrow)| self.subsumes(wide, narrow, assumed))
            }
            (Shape::Each { first, rest: wide }, Shape::Each { first: items, rest }) if first.is_empty() => {
                items.iter().chain([&**rest]).all(|narrow| self.subsumes(wide, narrow, assumed))
            }
            _ => false,
        }
    }
}

/// What a pattern asks of a term that is known to be of the sort `within`.
pub fn shape(grammar: &Grammar, pattern: &Term, within: Option<SortId>) -> Shape {
    if let Some(meta) = pattern.as_meta() {
        let is_certain = within.is_some_and(|within| grammar.includes(meta.sort, within));
        return if is_certain { Shape::Any } else { Shape::Sort(meta.sort) };
    }
    let args = pattern.args();
    if pattern.is(SEQUENCE) {
        let items = |items: &[Term]| items.iter().map(|item| shape(grammar, item, within)).collect();
        let Some(at) = args.iter().position(|item| item.is(ELLIPSIS)) else {
            return Shape::Node(SEQUENCE, items(args));
        };
        let rest = if at + 1 == args.len() { shape(grammar, &args[at].args()[1], within) } else { Shape::Any };
        return if at == 0 && matches!(rest, Shape::Any) {
            rest
        } else {
            Shape::Each { first: items(&args[..at]), rest: rest.into() }
        };
    }
    match pattern.con().and_then(|con| grammar.constructor(con)) {
        Some(known) => {
            let fields = args.iter().zip(&known.fields);
            Shape::Node(known.con, fields.map(|(arg, field)| shape(grammar, arg, Some(field.sort))).collect())
        }
        None => Shape::Exactly(pattern.clone()),
    }
}
