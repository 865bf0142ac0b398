//! Terms: one tree type for programs, values, judgments and the patterns of rules.

pub mod collection;
pub mod env;
pub mod equality;
pub mod hash;
pub mod number;
pub mod shape;
pub mod store;
pub mod subst;
pub mod symbol;

use std::cell::Cell;
use std::rc::Rc;

use num_bigint::BigInt;
use num_rational::BigRational;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

pub use shape::{Con, Kind, Role};
pub use store::Store;
pub use symbol::Symbol;

/// In a node's summary, beside the bits of its free names: it holds an unknown, or a name that is not plain.
const HAS_UNKNOWN: u64 = 1 << 63;
const HAS_NAMESPACE: u64 = 1 << 62;
const FLAGS: u64 = HAS_UNKNOWN | HAS_NAMESPACE;

/// A walk through a larger term remembers where it has been, as sharing can make it exponential.
const LARGE: u32 = 1024;

/// A term. `==` is the [`equality`] of terms.
#[derive(Debug, Default)]
pub enum Term {
    /// An omitted position, such as the store of a judgment that does not mention it.
    #[default]
    Absent,
    Int(i64),
    Float(f64),
    Name(Symbol, Pos),
    /// A store address: the letter of its sort, and its number from 1.
    Loc(char, u32),
    /// A unification variable.
    Unknown(u32),
    Atom(Con),
    Node(Rc<Node>),
    Blob(Rc<Blob>),
}

/// The leaves that do not fit in a word.
#[derive(Debug)]
pub enum Blob {
    Big(BigInt),
    Ratio(BigRational),
    Text(String),
    Store(Store),
    Meta(Metavariable),
}

/// An occurrence of a metavariable in a rule, such as `e1'`.
#[derive(Clone, Debug)]
pub struct Metavariable {
    /// The whole spelling, which identifies it within its rule.
    pub name: String,
    /// The declared name that it starts with.
    pub base: String,
    pub sort: SortId,
    /// The letter that makes it stand for a sequence: the `n` of `en`. See `language::indices`.
    pub index: Option<char>,
    pub pos: Pos,
}

/// A sort's place in its grammar's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SortId(pub u16);

/// Where a term starts in its source text, if it came from one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pos(u32);

impl Pos {
    pub const NONE: Pos = Pos(0);

    pub fn at(offset: usize) -> Pos {
        Pos(u32::try_from(offset + 1).unwrap_or(0))
    }

    pub fn offset(self) -> Option<usize> {
        (self.0 as usize).checked_sub(1)
    }
}

pub type Args = SmallVec<[Term; 3]>;

#[derive(Debug)]
pub struct Node {
    pub con: Con,
    pub args: Args,
    pub pos: Pos,
    /// The count of nodes when sharing is spelt out. An environment counts as one.
    size: u32,
    /// The bits (`Symbol::bit`) of the free names, and the `FLAGS`.
    free: u64,
    hashes: Cell<hash::Hashes>,
    /// For each subset sort, a bit for "tested" and a bit for "is a member".
    pub membership: Cell<u64>,
}

impl Node {
    #[inline(always)]
    fn new(con: Con, args: Args, pos: Pos) -> Rc<Node> {
        let (size, free) = summary(con, &args);
        Rc::new(Node { con, args, pos, size, free, hashes: Cell::default(), membership: Cell::new(0) })
    }
}

impl Term {
    #[inline]
    pub fn node(con: Con, args: Args) -> Term {
        Term::node_at(con, args, Pos::NONE)
    }

    #[inline]
    pub fn node_at(con: Con, args: Args, pos: Pos) -> Term {
        if args.is_empty() {
            return Term::Atom(con);
        }
        Term::Node(Node::new(con, args, pos))
    }

    pub fn of(con: Con, args: impl IntoIterator<Item = Term>) -> Term {
        Term::node(con, args.into_iter().collect())
    }

    pub fn sequence(items: impl IntoIterator<Item = Term>) -> Term {
        Term::of(shape::SEQUENCE, items)
    }

    pub fn name(text: &str) -> Term {
        Term::Name(Symbol::new(text), Pos::NONE)
    }

    pub fn text(text: impl Into<String>) -> Term {
        Term::blob(Blob::Text(text.into()))
    }

    pub fn blob(blob: Blob) -> Term {
        Term::Blob(Rc::new(blob))
    }

    #[inline]
    pub fn con(&self) -> Option<Con> {
        match self {
            Term::Node(node) => Some(node.con),
            Term::Atom(con) => Some(*con),
            _ => None,
        }
    }

    #[inline]
    pub fn is(&self, con: Con) -> bool {
        self.con() == Some(con)
    }

    #[inline]
    pub fn args(&self) -> &[Term] {
        match self {
            Term::Node(node) => &node.args,
            _ => &[],
        }
    }

    /// What rules and sorts are indexed by.
    #[inline(always)]
    pub fn kind(&self) -> Kind {
        // Two predictable branches cost less than a jump table.
        if let Term::Node(node) = self {
            node.con.kind
        } else if let Term::Int(_) = self {
            Kind::NUMBER
        } else if let Term::Name(..) = self {
            Kind::NAME
        } else {
            self.kind_in_general()
        }
    }

    #[inline(never)]
    fn kind_in_general(&self) -> Kind {
        match self {
            Term::Node(node) => node.con.kind,
            Term::Atom(con) => con.kind,
            Term::Int(_) | Term::Float(_) => Kind::NUMBER,
            Term::Name(..) => Kind::NAME,
            Term::Loc(..) => Kind::LOCATION,
            Term::Unknown(_) => Kind::UNKNOWN,
            Term::Absent => Kind::OTHER,
            Term::Blob(blob) => match **blob {
                Blob::Big(_) | Blob::Ratio(_) => Kind::NUMBER,
                Blob::Text(_) => Kind::TEXT,
                Blob::Store(_) => Kind::STORE,
                Blob::Meta(_) => Kind::OTHER,
            },
        }
    }

    #[inline(never)]
    fn clone_in_general(&self) -> Term {
        match self {
            Term::Absent => Term::Absent,
            Term::Int(small) => Term::Int(*small),
            Term::Float(double) => Term::Float(*double),
            Term::Name(name, pos) => Term::Name(*name, *pos),
            Term::Loc(letter, number) => Term::Loc(*letter, *number),
            Term::Unknown(number) => Term::Unknown(*number),
            Term::Atom(con) => Term::Atom(*con),
            Term::Node(node) => Term::Node(Rc::clone(node)),
            Term::Blob(blob) => Term::Blob(Rc::clone(blob)),
        }
    }

    #[inline]
    pub fn size(&self) -> u32 {
        match self {
            Term::Node(node) => node.size,
            _ => 1,
        }
    }

    #[inline]
    pub fn free_bits(&self) -> u64 {
        self.bits() & !FLAGS
    }

    /// Solved or not, and environments included.
    #[inline]
    pub fn has_unknowns(&self) -> bool {
        matches!(self, Term::Unknown(_)) || matches!(self, Term::Node(node) if node.free & HAS_UNKNOWN != 0)
    }

    #[inline]
    fn bits(&self) -> u64 {
        if let Term::Node(node) = self {
            node.free
        } else if let Term::Name(name, _) = self {
            name.bit() | if name.is_plain() { 0 } else { HAS_NAMESPACE }
        } else if let Term::Unknown(_) = self {
            HAS_UNKNOWN
        } else {
            0
        }
    }

    pub fn pos(&self) -> Pos {
        match self {
            Term::Node(node) => node.pos,
            Term::Name(_, pos) => *pos,
            _ => self.as_meta().map_or(Pos::NONE, |meta| meta.pos),
        }
    }

    pub fn is_map(&self) -> bool {
        matches!(self.kind(), Kind::ENVIRONMENT | Kind::STORE)
    }

    /// Whether its own constructor binds names.
    pub fn binds(&self) -> bool {
        self.con().is_some_and(|con| con.roles.contains(&Role::Binder))
    }

    pub fn is_absent(&self) -> bool {
        matches!(self, Term::Absent)
    }

    pub fn as_name(&self) -> Option<Symbol> {
        if let Term::Name(name, _) = self { Some(*name) } else { None }
    }

    pub fn as_blob(&self) -> Option<&Blob> {
        if let Term::Blob(blob) = self { Some(blob) } else { None }
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Blob::Text(text) = self.as_blob()? { Some(text) } else { None }
    }

    pub fn as_meta(&self) -> Option<&Metavariable> {
        if let Blob::Meta(meta) = self.as_blob()? { Some(meta) } else { None }
    }

    pub fn as_store(&self) -> Option<&Store> {
        if let Blob::Store(store) = self.as_blob()? { Some(store) } else { None }
    }

    /// The identity of a shared node, for tables that hold the term alive.
    pub fn address(&self) -> Option<usize> {
        match self {
            Term::Node(node) => Some(Rc::as_ptr(node) as usize),
            Term::Blob(blob) => Some(Rc::as_ptr(blob) as usize),
            _ => None,
        }
    }

    /// The same constructor and position over new arguments.
    pub fn map_args(&self, mut change: impl FnMut(&Term) -> Term) -> Term {
        match self {
            Term::Node(node) => deep(|| Term::node_at(node.con, node.args.iter().map(&mut change).collect(), node.pos)),
            leaf => leaf.clone(),
        }
    }

    /// Exchanges one argument, in place when nothing else holds the node.
    #[inline]
    pub fn set_arg(&mut self, index: usize, arg: Term) {
        let Term::Node(shared) = self else { return };
        if let Some(node) = Rc::get_mut(shared) {
            node.args[index] = arg;
            (node.size, node.free) = summary(node.con, &node.args);
            node.membership.set(0);
            node.hashes.take();
        } else {
            // Collecting costs more than the copies do.
            let mut args = match &shared.args[..] {
                [a, b] => Args::from_buf_and_len([a.clone(), b.clone(), Term::Absent], 2),
                [a, b, c] => Args::from_buf([a.clone(), b.clone(), c.clone()]),
                all => all.iter().cloned().collect(),
            };
            args[index] = arg;
            *self = Term::node_at(shared.con, args, shared.pos);
        }
    }

    /// One argument, moved out when nothing else holds the node. Only `set_arg` makes the term whole again.
    #[inline]
    pub fn take_arg(&mut self, index: usize) -> Term {
        let Term::Node(shared) = self else { return Term::Absent };
        match Rc::get_mut(shared) {
            Some(node) => std::mem::take(&mut node.args[index]),
            None => shared.args[index].clone(),
        }
    }

    pub fn at(&self, path: &[usize]) -> Option<&Term> {
        path.iter().try_fold(self, |term, &index| term.args().get(index))
    }

    /// The term with the subterm at `path` exchanged. A path that leads nowhere changes nothing.
    pub fn replace_at(&self, path: &[usize], change: impl FnOnce(&Term) -> Term) -> Term {
        let Some((&index, rest)) = path.split_first() else { return change(self) };
        let mut whole = self.clone();
        if let Some(arg) = self.args().get(index) {
            whole.set_arg(index, deep(|| arg.replace_at(rest, change)));
        }
        whole
    }

    /// Every subterm, parents first and left to right.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.args().iter().rev());
            Some(term)
        })
    }

    /// Like `subterms`, but a shared node comes once.
    pub fn distinct_subterms(&self) -> impl Iterator<Item = &Term> {
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            let is_new = |arg: &&Term| match arg {
                Term::Node(node) => Rc::strong_count(node) == 1 || seen.insert(Rc::as_ptr(node)),
                _ => true,
            };
            pending.extend(term.args().iter().rev().filter(is_new));
            Some(term)
        })
    }
}

#[inline(always)]
fn summary(con: Con, args: &[Term]) -> (u32, u64) {
    let (mut size, mut free) = (1u32, 0);
    for arg in args {
        size = size.saturating_add(arg.size());
        free |= arg.bits();
    }
    if con.plain {
        (size, free)
    } else if env::is_binding(con) {
        (1, free & HAS_UNKNOWN)
    } else {
        (size, subst::free_bits_under_binders(con, args) | free & FLAGS)
    }
}

impl Clone for Term {
    #[inline(always)]
    fn clone(&self) -> Term {
        if let Term::Node(node) = self {
            return Term::Node(Rc::clone(node));
        }
        match *self {
            Term::Int(small) => Term::Int(small),
            Term::Name(name, pos) => Term::Name(name, pos),
            _ => self.clone_in_general(),
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        equality::equal(self, other)
    }
}

impl Drop for Node {
    #[inline]
    fn drop(&mut self) {
        // A small node can only be deep through an environment, whose bindings come here too.
        if self.size > 64 || self.size == 1 {
            deep(|| self.args.clear());
        }
    }
}

/// Runs one level of a recursion, continuing the stack on the heap when it runs low.
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, level)
}
