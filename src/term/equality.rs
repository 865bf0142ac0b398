//! The one equality of terms: up to bound names, with environments and stores compared as maps.
//!
//! Unification, and reading what someone wrote, are the same walk with a say in the places where two terms differ.

use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::collection::{self, Collection};
use super::shape::IN_KNOT;
use super::subst::bound_in;
use super::{Blob, Kind, LARGE, Node, Role, Store, Symbol, Term, deep, env, number};

/// The names that the two sides bind around a place, outermost first.
pub type Binders = [(Symbol, Symbol)];

/// What to make of a place where two terms differ.
pub enum Gap {
    Equal,
    Unequal,
    /// These two stand for them.
    Instead(Term, Term),
}

pub type Gaps<'a> = &'a mut dyn FnMut(&Term, &Term, &Binders) -> Gap;

#[inline]
pub fn equal(left: &Term, right: &Term) -> bool {
    match (left, right) {
        (Term::Int(a), Term::Int(b)) => a == b,
        (Term::Atom(a), Term::Atom(b)) => a == b,
        _ => equal_within(left, right, &mut { u64::MAX }, None),
    }
}

/// Spends one unit of fuel for each pair of nodes, and says no when it runs out.
pub fn equal_within(left: &Term, right: &Term, fuel: &mut u64, gaps: Option<Gaps<'_>>) -> bool {
    Comparison::new(fuel, gaps).terms(left, right)
}

/// Equal, and with the same bound names. Rules can see those, so only then can one term stand in for the other.
pub fn spelt_alike(left: &Term, right: &Term) -> bool {
    Comparison { binders_count: true, ..Comparison::new(&mut { u64::MAX }, None) }.terms(left, right)
}

/// Where the two differ, `stands_for` may still accept the written part, unless either is a bound name.
pub fn reads_as(written: &Term, made: &Term, stands_for: &mut dyn FnMut(&Term, &Term) -> bool) -> bool {
    let mut gaps = |written: &Term, made: &Term, binders: &Binders| {
        let is_bound = binders.iter().any(|pair| Some(pair.0) == written.as_name() || Some(pair.1) == made.as_name());
        Gap::of(!is_bound && stands_for(written, made))
    };
    equal_within(written, made, &mut { u64::MAX }, Some(&mut gaps))
}

/// Whether both sides bind the same names.
pub fn bind_alike(binders: &Binders) -> bool {
    binders.iter().all(|pair| pair.0 == pair.1)
}

impl PartialEq for Store {
    fn eq(&self, other: &Store) -> bool {
        self.len() == other.len() && (self.is_empty() || self.clone().into_term() == other.clone().into_term())
    }
}

impl Store {
    pub fn is_spelt_like(&self, other: &Store) -> bool {
        self.len() == other.len()
            && (self.is_empty() || spelt_alike(&self.clone().into_term(), &other.clone().into_term()))
    }
}

impl Gap {
    pub fn of(is_equal: bool) -> Gap {
        if is_equal { Gap::Equal } else { Gap::Unequal }
    }
}

struct Comparison<'f, 'g> {
    bound: Vec<(Symbol, Symbol)>,
    /// A number for the present contents of `bound`, and the last that was given out.
    scope: u32,
    scopes: u32,
    /// The names here are being bound, so their spellings do not count.
    is_in_binder: bool,
    binders_count: bool,
    fuel: &'f mut u64,
    gaps: Option<Gaps<'g>>,
    /// Pairs that count as equal, since a difference inside them ends the whole comparison. This ends the walk through
    /// a recursive environment, and keeps shared terms cheap. They are held so that their addresses stay theirs.
    met: FxHashMap<([Option<usize>; 2], u32), [Term; 2]>,
}

impl<'f, 'g> Comparison<'f, 'g> {
    fn new(fuel: &'f mut u64, gaps: Option<Gaps<'g>>) -> Self {
        let (bound, met) = Default::default();
        Comparison { bound, scope: 0, scopes: 0, is_in_binder: false, binders_count: false, fuel, gaps, met }
    }

    fn terms(&mut self, left: &Term, right: &Term) -> bool {
        let is_same_leaf = match (left, right) {
            (Term::Name(..), Term::Name(..)) if self.is_in_binder => true,
            (Term::Name(a, _), Term::Name(b, _)) => {
                match self.bound.iter().rfind(|pair| pair.0 == *a || pair.1 == *b) {
                    Some(pair) => return *pair == (*a, *b),
                    None => a == b,
                }
            }
            (Term::Node(a), Term::Node(b)) if Rc::ptr_eq(a, b) && (a.free == 0 || bind_alike(&self.bound)) => true,
            (Term::Node(a), Term::Node(b)) if a.con.kind == Kind::ENVIRONMENT && b.con.kind == Kind::ENVIRONMENT => {
                return self.has_met(left, right, 0) || deep(|| self.environments(left, right));
            }
            (Term::Node(a), Term::Node(b)) if a.con == b.con && a.args.len() == b.args.len() => {
                return (a.size == b.size || self.gaps.is_some())
                    && self.spend()
                    && (a.size > LARGE && self.has_met(left, right, self.scope) || deep(|| self.arguments(a, b)));
            }
            (Term::Atom(a), Term::Atom(b)) => a == b,
            (Term::Loc(a, m), Term::Loc(b, n)) => (a, m) == (b, n),
            (Term::Unknown(a), Term::Unknown(b)) => a == b && bind_alike(&self.bound),
            (Term::Absent, Term::Absent) => true,
            (Term::Float(a), Term::Float(b)) => a == b || (a.is_nan() && b.is_nan()),
            _ => match (left.as_blob(), right.as_blob()) {
                (Some(Blob::Text(a)), Some(Blob::Text(b))) => a == b,
                (Some(Blob::Meta(a)), Some(Blob::Meta(b))) => a.name == b.name,
                (Some(Blob::Store(a)), Some(Blob::Store(b))) => {
                    return a.is_same_version(b)
                        || a.len() == b.len()
                            && a.cells()
                                .zip(b.cells())
                                .all(|(a, b)| self.spend() && a.0 == b.0 && deep(|| self.apart(a.1, b.1)));
                }
                _ => number::compare(left, right) == Some(Ordering::Equal),
            },
        };
        is_same_leaf
            || match self.gaps.as_mut().map_or(Gap::Unequal, |gaps| gaps(left, right, &self.bound)) {
                Gap::Equal => true,
                Gap::Unequal => false,
                Gap::Instead(left, right) => self.terms(&left, &right),
            }
    }

    fn spend(&mut self) -> bool {
        *self.fuel = self.fuel.saturating_sub(1);
        *self.fuel > 0
    }

    fn has_met(&mut self, left: &Term, right: &Term, scope: u32) -> bool {
        self.met.insert(([left.address(), right.address()], scope), [left.clone(), right.clone()]).is_some()
    }

    /// Most pairs were built in the same order, and differ in their newest binding or share the rest.
    fn environments(&mut self, left: &Term, right: &Term) -> bool {
        let (mut lefts, mut rights, mut seen) = (env::bindings(left), env::bindings(right), env::Keys::default());
        loop {
            match (lefts.next(), rights.next()) {
                (None, None) => return true,
                (Some(a), Some(b)) if a.env.address() == b.env.address() && !a.env.is(IN_KNOT) => return true,
                (Some(a), Some(b)) if a.name == b.name => {
                    if !self.spend() || seen.insert(a.name) && !self.apart(&a.value(), &b.value()) {
                        return false;
                    }
                }
                _ => return self.entries(left, right),
            }
        }
    }

    fn entries(&mut self, left: &Term, right: &Term) -> bool {
        let (lefts, rights) = (env::visible(left), env::visible(right));
        *self.fuel = self.fuel.saturating_sub((env::bindings(left).count() + env::bindings(right).count()) as u64);
        lefts.len() == rights.len()
            && lefts.iter().rev().all(|binding| {
                let other = rights.iter().find(|other| other.name == binding.name);
                self.spend() && other.is_some_and(|other| self.apart(&binding.value(), &other.value()))
            })
    }

    /// Entries that are plainly equal are paired first, and the others in their order.
    fn in_any_order(&mut self, left: &[Term], right: &[Term]) -> bool {
        let (gaps, met) = (self.gaps.take(), std::mem::take(&mut self.met));
        let aligned = collection::aligned(left, right, |left, right| {
            self.met.clear();
            self.terms(left, right)
        });
        (self.gaps, self.met) = (gaps, met);
        left.len() == right.len() && left.iter().zip(aligned).all(|(left, right)| self.terms(left, right))
    }

    fn arguments(&mut self, left: &Node, right: &Node) -> bool {
        if matches!(left.con.collection, Some(Collection::Multiset | Collection::Set)) {
            return self.in_any_order(left.args[0].args(), right.args[0].args());
        }
        left.args.iter().zip(&right.args).enumerate().all(|(index, (a, b))| match left.con.role(index) {
            _ if self.is_in_binder && left.con.closed => {
                self.is_in_binder = false;
                let equal = self.apart(a, b);
                self.is_in_binder = true;
                equal
            }
            _ if self.is_in_binder || self.binders_count => self.terms(a, b),
            Role::Operand { binders: 0 } => self.terms(a, b),
            Role::Operand { binders } => {
                let (outer, scope) = (self.bound.len(), self.enter_scope());
                let names = bound_in(left.con, &left.args, binders);
                self.bound.extend(names.into_iter().zip(bound_in(right.con, &right.args, binders)));
                let equal = self.terms(a, b);
                self.bound.truncate(outer);
                self.scope = scope;
                equal
            }
            Role::Binder => {
                let scope = self.enter_scope();
                self.is_in_binder = true;
                let equal = self.terms(a, b);
                (self.is_in_binder, self.scope) = (false, scope);
                equal
            }
            Role::Inert => self.apart(a, b),
        })
    }

    /// Returns the scope to go back to.
    fn enter_scope(&mut self) -> u32 {
        self.scopes = self.scopes.wrapping_add(1);
        std::mem::replace(&mut self.scope, self.scopes)
    }

    /// Compares terms that the enclosing binders do not reach.
    fn apart(&mut self, left: &Term, right: &Term) -> bool {
        let (bound, scope) = (std::mem::take(&mut self.bound), std::mem::take(&mut self.scope));
        let equal = self.terms(left, right);
        (self.bound, self.scope) = (bound, scope);
        equal
    }
}
