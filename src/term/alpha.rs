//! Equality up to bound names.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashSet, FxHasher};

use super::subst::bound_in;
use super::{Blob, Kind, Node, Role, Symbol, Term, deep, number};

#[inline]
pub fn equivalent(left: &Term, right: &Term) -> bool {
    match (left, right) {
        (Term::Int(a), Term::Int(b)) => a == b,
        (Term::Atom(a), Term::Atom(b)) => a == b,
        _ => equivalent_within(left, right, &mut { u64::MAX }),
    }
}

/// Spends one unit of fuel for each pair of nodes, and says no when it runs out.
pub fn equivalent_within(left: &Term, right: &Term, fuel: &mut u64) -> bool {
    Comparison { bound: Vec::new(), fuel, equal_envs: FxHashSet::default() }.terms(left, right)
}

/// A hash on which equivalent terms agree. It ignores names and the insides of environments.
pub fn fingerprint(term: &Term) -> u64 {
    let mut hasher = FxHasher::default();
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        term.kind().hash(&mut hasher);
        match term {
            Term::Int(small) => small.hash(&mut hasher),
            Term::Loc(_, number) => number.hash(&mut hasher),
            _ if term.kind() == Kind::ENVIRONMENT => {}
            _ => pending.extend(term.args()),
        }
    }
    hasher.finish()
}

struct Comparison<'a> {
    bound: Vec<(Symbol, Symbol)>,
    fuel: &'a mut u64,
    /// Environments share so much that comparing them as trees is exponential.
    equal_envs: FxHashSet<(usize, usize)>,
}

impl Comparison<'_> {
    fn terms(&mut self, left: &Term, right: &Term) -> bool {
        match (left, right) {
            (Term::Name(a, _), Term::Name(b, _)) => {
                self.bound.iter().rfind(|pair| pair.0 == *a || pair.1 == *b).map_or(a == b, |pair| *pair == (*a, *b))
            }
            (Term::Node(a), Term::Node(b)) => {
                if Rc::ptr_eq(a, b) && (a.free == 0 || self.bound.iter().all(|pair| pair.0 == pair.1)) {
                    return true;
                }
                if a.con != b.con || a.size != b.size || a.args.len() != b.args.len() || *self.fuel == 0 {
                    return false;
                }
                *self.fuel -= 1;
                deep(|| if a.con.kind == Kind::ENVIRONMENT { self.environments(a, b) } else { self.arguments(a, b) })
            }
            (Term::Atom(a), Term::Atom(b)) => a == b,
            (Term::Loc(a, m), Term::Loc(b, n)) => (a, m) == (b, n),
            (Term::Unknown(a), Term::Unknown(b)) => a == b,
            (Term::Absent, Term::Absent) => true,
            (Term::Float(a), Term::Float(b)) => a == b || (a.is_nan() && b.is_nan()),
            _ => match (left.as_blob(), right.as_blob()) {
                (Some(Blob::Text(a)), Some(Blob::Text(b))) => a == b,
                (Some(Blob::Meta(a)), Some(Blob::Meta(b))) => a.name == b.name,
                (Some(Blob::Store(a)), Some(Blob::Store(b))) => {
                    a.is_same_version(b)
                        || a.len() == b.len()
                            && a.cells().zip(b.cells()).all(|(a, b)| self.spend() && a.0 == b.0 && self.apart(a.1, b.1))
                }
                _ => number::compare(left, right) == Some(Ordering::Equal),
            },
        }
    }

    fn spend(&mut self) -> bool {
        *self.fuel = self.fuel.saturating_sub(1);
        *self.fuel > 0
    }

    fn environments(&mut self, left: &Rc<Node>, right: &Rc<Node>) -> bool {
        let pair = (Rc::as_ptr(left) as usize, Rc::as_ptr(right) as usize);
        // The newest binding is the likeliest to differ.
        let equal =
            self.equal_envs.contains(&pair) || left.args.iter().zip(&right.args).rev().all(|(a, b)| self.apart(a, b));
        if equal {
            self.equal_envs.insert(pair);
        }
        equal
    }

    fn arguments(&mut self, left: &Node, right: &Node) -> bool {
        left.args.iter().zip(&right.args).enumerate().all(|(index, (a, b))| match left.con.role(index) {
            Role::Operand { binders: 0 } => self.terms(a, b),
            Role::Operand { binders } => {
                let outer = self.bound.len();
                let names = bound_in(left.con, &left.args, binders);
                self.bound.extend(names.into_iter().zip(bound_in(right.con, &right.args, binders)));
                let equal = self.terms(a, b);
                self.bound.truncate(outer);
                equal
            }
            Role::Binder => same_but_for_names(a, b),
            Role::Inert => self.apart(a, b),
        })
    }

    /// Compares terms that the enclosing binders do not reach.
    fn apart(&mut self, left: &Term, right: &Term) -> bool {
        let bound = std::mem::take(&mut self.bound);
        let equal = self.terms(left, right);
        self.bound = bound;
        equal
    }
}

fn same_but_for_names(left: &Term, right: &Term) -> bool {
    match (left, right) {
        (Term::Name(..), Term::Name(..)) => true,
        (Term::Node(a), Term::Node(b)) => {
            a.con == b.con
                && a.args.len() == b.args.len()
                && deep(|| a.args.iter().zip(&b.args).all(|(a, b)| same_but_for_names(a, b)))
        }
        _ => left == right,
    }
}
