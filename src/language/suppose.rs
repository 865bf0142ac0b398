//! Facts about terms that are only partly known, and whether they contradict one another.

use std::cell::Cell;
use std::cmp::Ordering;

use super::sorts::{Membership, Shape};
use super::{Judgment, Language};
use crate::term::number::{self, Numbers};
use crate::term::shape::SEQUENCE;
use crate::term::{Con, Kind, SortId, Term, deep};

/// Shared parts and recursive sorts can make the work exponential. Past this, no contradiction is found.
const MOST_STEPS: u32 = 100_000;

#[derive(Clone, Copy, PartialEq)]
pub struct Id(usize);

#[derive(Clone)]
enum Value {
    Free,
    Same(Id),
    Leaf(Term),
    Node(Con, Vec<Id>),
}

pub struct Supposed<'l> {
    language: &'l Language,
    values: Vec<Value>,
    /// `(function, arguments, result)`: equal arguments have equal results.
    functions: Vec<(Con, Vec<Id>, Id)>,
    likes: Vec<(Id, Shape)>,
    unlikes: Vec<(Id, Shape)>,
    /// `(sequence, item)`.
    items: Vec<(Id, Id)>,
    orders: Vec<([Id; 2], &'static [Ordering])>,
    subjects: Vec<(&'l Judgment, Id)>,
    has_clashed: bool,
    steps: Cell<u32>,
}

impl<'l> Supposed<'l> {
    pub fn new(language: &'l Language) -> Supposed<'l> {
        let (values, functions, likes, unlikes, items, orders, subjects, has_clashed, steps) = Default::default();
        Supposed { language, values, functions, likes, unlikes, items, orders, subjects, has_clashed, steps }
    }

    pub fn contradict(mut self) -> bool {
        while let Some((one, other)) = self.results_to_equate().filter(|_| !self.has_clashed) {
            self.equate(one, other);
        }
        let has_no_rules = |&(judgment, subject): &(&Judgment, Id)| match self.value(subject) {
            Value::Node(con, _) => judgment.trees[con.kind.index()].rules.is_empty(),
            _ => false,
        };
        let found = self.has_clashed
            || self.subjects.iter().any(has_no_rules)
            || self.unlikes.iter().any(|(id, shape)| self.must_be(*id, shape))
            || self.likes.iter().any(|(id, shape)| !self.can_be(*id, shape))
            || self.orders.iter().any(|order| !self.can_be_ordered(order));
        found && self.step()
    }

    pub fn variable(&mut self) -> Id {
        self.add(Value::Free)
    }

    pub fn leaf(&mut self, term: Term) -> Id {
        self.add(Value::Leaf(term))
    }

    pub fn node(&mut self, con: Con, args: Vec<Id>) -> Id {
        self.add(Value::Node(con, args))
    }

    pub fn function(&mut self, function: Con, args: Vec<Id>, result: Id) {
        self.functions.push((function, args, result));
    }

    pub fn like(&mut self, id: Id, shape: Shape) {
        self.likes.push((id, shape));
    }

    pub fn unlike(&mut self, id: Id, shape: Shape) {
        self.unlikes.push((id, shape));
    }

    pub fn outside(&mut self, id: Id, sort: SortId) {
        self.unlike(id, Shape::Sort(sort));
    }

    pub fn has_item(&mut self, sequence: Id, item: Id) {
        self.items.push((sequence, item));
    }

    /// The first is to the second in one of these ways.
    pub fn order(&mut self, sides: [Id; 2], ways: &'static [Ordering]) {
        self.orders.push((sides, ways));
    }

    pub fn derivable(&mut self, judgment: &'l Judgment, subject: Id) {
        if let Some(values) = judgment.until {
            self.outside(subject, values);
            judgment.errors.into_iter().for_each(|errors| self.outside(subject, errors.sort));
        }
        if judgment.errors.is_none_or(|errors| errors.stuck.is_none()) {
            self.subjects.push((judgment, subject));
        }
    }

    pub fn equate(&mut self, one: Id, other: Id) {
        let (one, other) = (self.root(one), self.root(other));
        if one == other || !self.step() {
            return;
        }
        match (self.value(one).clone(), self.value(other).clone()) {
            (Value::Free, _) if self.occurs(one, other) => self.has_clashed = true,
            (Value::Free, _) => self.values[one.0] = Value::Same(other),
            (_, Value::Free) => self.equate(other, one),
            (Value::Node(own, args), Value::Node(con, others)) if own == con && args.len() == others.len() => {
                args.into_iter().zip(others).for_each(|(one, other)| deep(|| self.equate(one, other)));
            }
            _ => self.has_clashed |= !self.is_same(one, other),
        }
    }

    fn add(&mut self, value: Value) -> Id {
        self.values.push(value);
        Id(self.values.len() - 1)
    }

    /// Whether there is time for another.
    fn step(&self) -> bool {
        self.steps.set(self.steps.get().saturating_add(1));
        self.steps.get() < MOST_STEPS
    }

    fn root(&self, mut id: Id) -> Id {
        while let Value::Same(next) = self.values[id.0] {
            id = next;
        }
        id
    }

    fn value(&self, id: Id) -> &Value {
        &self.values[self.root(id).0]
    }

    fn occurs(&self, variable: Id, within: Id) -> bool {
        match self.value(within) {
            Value::Node(_, args) => !self.step() || args.iter().any(|arg| deep(|| self.occurs(variable, *arg))),
            _ => self.root(within) == variable,
        }
    }

    fn is_same(&self, one: Id, other: Id) -> bool {
        match (self.value(one), self.value(other)) {
            _ if self.root(one) == self.root(other) => true,
            (Value::Leaf(one), Value::Leaf(other)) => one == other,
            (Value::Node(own, args), Value::Node(con, others)) => own == con && self.are_same(args, others),
            _ => false,
        }
    }

    fn are_same(&self, ids: &[Id], others: &[Id]) -> bool {
        self.step()
            && ids.len() == others.len()
            && ids.iter().zip(others).all(|(one, other)| deep(|| self.is_same(*one, *other)))
    }

    fn results_to_equate(&self) -> Option<(Id, Id)> {
        let mut pairs = self
            .functions
            .iter()
            .enumerate()
            .flat_map(|(at, one)| self.functions[..at].iter().map(move |other| (one, other)));
        let found = pairs
            .find(|(one, other)| one.0 == other.0 && self.are_same(&one.1, &other.1) && !self.is_same(one.2, other.2));
        found.map(|(one, other)| (one.2, other.2))
    }

    fn shapes_of<'s>(&'s self, id: Id, facts: &'s [(Id, Shape)]) -> impl Iterator<Item = &'s Shape> {
        facts.iter().filter(move |fact| self.root(fact.0) == self.root(id)).map(|fact| &fact.1)
    }

    fn must_be(&self, id: Id, shape: &Shape) -> bool {
        let sorts = &self.language.sorts;
        let is_implied = |own: &Shape| matches!(shape, Shape::Sort(sort) if sorts.covers(*sort, own));
        let by_value = || match (self.value(id), shape) {
            (_, Shape::Any) => true,
            (Value::Leaf(leaf), _) => sorts.has_shape(shape, leaf),
            (Value::Node(con, _), Shape::Sort(sort)) => match sorts.membership(*sort, con.kind) {
                Membership::When { shapes, .. } => shapes.iter().any(|shape| self.must_be(id, shape)),
                row => matches!(row, Membership::Always),
            },
            (Value::Node(own, args), Shape::Node(con, shapes)) => {
                own == con
                    && args.len() == shapes.len()
                    && args.iter().zip(shapes).all(|(arg, shape)| self.must_be(*arg, shape))
            }
            (Value::Node(_, args), Shape::Each { first, rest }) => {
                args.len() >= first.len()
                    && args.iter().zip(items(first, rest)).all(|(arg, shape)| self.must_be(*arg, shape))
            }
            (_, Shape::Each { first, rest }) if first.is_empty() => {
                self.shapes_of(id, &self.likes).any(|own| match (own, &**rest) {
                    (Shape::Each { first, rest }, Shape::Sort(sort)) => {
                        first.iter().chain([&**rest]).all(|item| sorts.covers(*sort, item))
                    }
                    _ => false,
                })
            }
            _ => false,
        };
        self.step() && (self.shapes_of(id, &self.likes).any(is_implied) || deep(by_value))
    }

    fn can_be(&self, id: Id, shape: &Shape) -> bool {
        let sorts = &self.language.sorts;
        let is_denied = |denied: &Shape| matches!(denied, Shape::Sort(sort) if sorts.covers(*sort, shape));
        let by_value = || match (self.value(id), shape) {
            (_, Shape::Any) => true,
            (Value::Leaf(leaf), _) => sorts.has_shape(shape, leaf),
            (Value::Node(con, _), Shape::Sort(sort)) => match sorts.membership(*sort, con.kind) {
                Membership::When { shapes, .. } => shapes.iter().any(|shape| self.can_be(id, shape)),
                row => matches!(row, Membership::Always),
            },
            (Value::Node(own, args), Shape::Node(con, shapes)) => {
                own == con
                    && args.len() == shapes.len()
                    && args.iter().zip(shapes).all(|(arg, shape)| self.can_be(*arg, shape))
            }
            (Value::Node(_, args), Shape::Each { first, rest }) => {
                args.len() >= first.len()
                    && args.iter().zip(items(first, rest)).all(|(arg, shape)| self.can_be(*arg, shape))
            }
            (Value::Node(..), _) => false,
            _ => self.shapes_of(id, &self.likes).all(|own| self.meet(own, shape, &mut Vec::new())),
        };
        let fits = |item: Id| match (self.value(id), shape) {
            (Value::Node(_, args), _) if args.is_empty() => false,
            (_, Shape::Each { first, rest }) => first.iter().chain([&**rest]).any(|shape| self.can_be(item, shape)),
            (_, Shape::Node(_, shapes)) => shapes.iter().any(|shape| self.can_be(item, shape)),
            _ => true,
        };
        let mut own_items = self.items.iter().filter(|fact| self.root(fact.0) == self.root(id));
        !self.step()
            || !self.shapes_of(id, &self.unlikes).any(is_denied)
                && deep(|| by_value() && own_items.all(|fact| fits(fact.1)))
    }

    /// Whether a term can have both shapes. The smallest such term needs no pair of sorts that is still `open`.
    fn meet(&self, one: &Shape, other: &Shape, open: &mut Vec<[SortId; 2]>) -> bool {
        let sorts = &self.language.sorts;
        let members = |sort: SortId, kind: Kind| match sorts.membership(sort, kind) {
            Membership::Never => &[][..],
            Membership::Always => &[Shape::Any],
            Membership::When { shapes, .. } => shapes,
        };
        let meet = || match (one, other) {
            (Shape::Any, _) | (_, Shape::Any) => true,
            (Shape::Exactly(term), shape) | (shape, Shape::Exactly(term)) => sorts.has_shape(shape, term),
            (Shape::Sort(one), Shape::Sort(other)) if one == other => true,
            (Shape::Sort(one), Shape::Sort(other)) if open.contains(&[*one, *other]) => false,
            (Shape::Sort(one), Shape::Sort(other)) => {
                open.push([*one, *other]);
                let mut kinds = (0..self.language.grammar.kinds() as u16).map(Kind);
                let found = kinds.any(|kind| {
                    members(*one, kind)
                        .iter()
                        .any(|one| members(*other, kind).iter().any(|other| self.meet(one, other, open)))
                });
                open.pop();
                found
            }
            (Shape::Sort(sort), node @ Shape::Node(con, _)) | (node @ Shape::Node(con, _), Shape::Sort(sort))
                if *con != SEQUENCE =>
            {
                members(*sort, con.kind).iter().any(|member| self.meet(member, node, open))
            }
            (Shape::Node(own, args), Shape::Node(con, others)) => {
                own == con
                    && args.len() == others.len()
                    && args.iter().zip(others).all(|(one, other)| self.meet(one, other, open))
            }
            (Shape::Node(_, args), Shape::Each { first, rest })
            | (Shape::Each { first, rest }, Shape::Node(_, args)) => {
                args.len() >= first.len()
                    && args.iter().zip(items(first, rest)).all(|(one, other)| self.meet(one, other, open))
            }
            (Shape::Location(one), Shape::Location(other)) => one == other,
            _ => true,
        };
        !self.step() || deep(meet)
    }

    fn can_be_ordered(&self, &(sides, ways): &([Id; 2], &[Ordering])) -> bool {
        let known = |one: Id, other: Id| match (self.value(one), self.value(other)) {
            (Value::Leaf(one), Value::Leaf(other)) if one.kind() == Kind::NUMBER && other.kind() == Kind::NUMBER => {
                number::compare(one, other)
            }
            _ => self.is_same(one, other).then_some(Ordering::Equal),
        };
        if let Some(order) = known(sides[0], sides[1]) {
            // A double that is not a number differs from itself.
            let may_be_nan = self.language.grammar.numbers == Numbers::Double
                && matches!(self.value(sides[0]), Value::Free)
                && self.can_be(sides[0], &Shape::Exactly(Term::Int(0)));
            return ways.contains(&order) || may_be_nan && ways == [Ordering::Less, Ordering::Greater];
        }
        // Each other fact about one of the sides, turned so that this side comes first.
        let turned = |(sides, ways): ([Id; 2], &[Ordering]), turn: usize| {
            let ways = ways.iter().map(|way| if turn == 1 { way.reverse() } else { *way });
            (sides[turn], sides[1 - turn], ways.collect::<Vec<_>>())
        };
        let agree =
            |(term, bound, ways): (Id, Id, Vec<Ordering>), (same, limit, others): (Id, Id, Vec<Ordering>)| match known(
                bound, limit,
            )
            .filter(|_| self.is_same(term, same))
            {
                Some(Ordering::Equal) => ways.iter().any(|way| others.contains(way)),
                Some(order) => ways.contains(&order.reverse()) || others.contains(&order),
                None => true,
            };
        let turns = [(0, 0), (0, 1), (1, 0), (1, 1)];
        self.orders
            .iter()
            .all(|other| turns.iter().all(|turn| agree(turned((sides, ways), turn.0), turned(*other, turn.1))))
    }
}

fn items<'s>(first: &'s [Shape], rest: &'s Shape) -> impl Iterator<Item = &'s Shape> {
    first.iter().chain(std::iter::repeat(rest))
}
