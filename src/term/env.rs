//! Environments: chains of bindings that share their tails.
//!
//! A recursive binding holds `ITSELF` where its own environment belongs, and a lookup fills that in. So no
//! reference cycle is ever built.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::hash::hash;
use super::shape::{BINDING, EMPTY, IN_KNOT, ITSELF, KNOT};
use super::{Con, Kind, Term};

pub const EMPTY_ENV: Term = Term::Atom(EMPTY);

/// One link of a chain.
pub struct Binding<'a> {
    /// The environment whose newest binding this is.
    pub env: &'a Term,
    pub name: &'a Term,
    stored: &'a Term,
    knot: Option<&'a Term>,
}

impl<'a> Binding<'a> {
    /// The shortest environment in which it has its value.
    pub fn group(&self) -> &'a Term {
        self.knot.unwrap_or(self.env)
    }

    #[inline]
    pub fn value(&self) -> Term {
        match self.knot {
            Some(knot) => self.stored.map_args(|arg| if arg.is(ITSELF) { knot } else { arg }.clone()),
            None => self.stored.clone(),
        }
    }

    /// The value with `ITSELF` left in it, which is finite to print.
    pub fn stored(&self) -> &'a Term {
        self.stored
    }

    #[inline(always)]
    pub fn is_for(&self, key: &Term) -> bool {
        match (self.name, key) {
            (Term::Name(name, _), Term::Name(key, _)) => name == key,
            _ => self.name == key,
        }
    }

    pub fn is_recursive(&self) -> bool {
        self.knot.is_some()
    }

    pub fn parent(&self) -> &Term {
        &self.env.args()[0]
    }
}

#[inline]
pub fn is_binding(con: Con) -> bool {
    con.kind == Kind::ENVIRONMENT
}

/// Newest first, shadowed ones included.
#[inline]
pub fn bindings(mut env: &Term) -> impl Iterator<Item = Binding<'_>> {
    let mut knot = None;
    std::iter::from_fn(move || {
        let Term::Node(node) = env else { return None };
        let [rest, name, stored] = &node.args[..] else { return None };
        if node.con == KNOT {
            knot = Some(env);
        } else if node.con == BINDING {
            knot = None;
        } else if node.con != IN_KNOT {
            return None;
        }
        Some(Binding { env: std::mem::replace(&mut env, rest), name, stored, knot })
    })
}

/// The keys that a walk along a chain has passed.
#[derive(Default)]
pub struct Keys<'a>(FxHashMap<u32, SmallVec<[&'a Term; 1]>>);

impl<'a> Keys<'a> {
    /// Whether the key is new.
    pub fn insert(&mut self, key: &'a Term) -> bool {
        let alike = self.0.entry(hash(key)).or_default();
        let is_new = !alike.contains(&key);
        alike.extend(is_new.then_some(key));
        is_new
    }
}

/// Oldest first, without the shadowed ones.
pub fn visible(env: &Term) -> Vec<Binding<'_>> {
    let mut seen = Keys::default();
    let mut found: Vec<Binding<'_>> = bindings(env).filter(|binding| seen.insert(binding.name)).collect();
    found.reverse();
    found
}

#[inline(always)]
pub fn find<'a>(env: &'a Term, key: &Term) -> Option<Binding<'a>> {
    bindings(env).find(|binding| binding.is_for(key))
}

#[inline]
pub fn extend(env: Term, name: Term, value: Term) -> Term {
    Term::node(BINDING, [env, name, value].into())
}

/// Adds bindings whose values may hold `ITSELF` as a direct argument.
pub fn extend_recursively(env: Term, group: Vec<(Term, Term)>) -> Term {
    let count = group.len();
    group.into_iter().enumerate().fold(env, |env, (index, (name, value))| {
        Term::node(if index + 1 == count { KNOT } else { IN_KNOT }, [env, name, value].into())
    })
}
