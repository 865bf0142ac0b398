//! Numbers for terms, so that those that are spelt the same can be found in a table.

use std::rc::Rc;

use ecow::EcoString;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::layout::is_blank;
use super::reserved::Reserved;
use crate::term::shape::Shape;
use crate::term::{Blob, Con, Kind, Symbol, Term, deep, number};

/// Counted from 0; the parts of a term come before it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identity(u32);

pub type Parts = SmallVec<[Identity; 4]>;

#[derive(Default)]
pub struct Identities {
    /// With the first term that was seen of each.
    by_content: IndexMap<(Head, Parts), Term, FxBuildHasher>,
    /// For nodes that are shared. Each is held, so that its address is not used again.
    by_address: FxHashMap<usize, (Term, Identity)>,
    /// Some term has a text that looks like a gap in an exercise.
    pub may_have_blanks: bool,
}

/// A term without its parts.
#[derive(PartialEq, Eq, Hash)]
enum Head {
    Absent,
    Constructor(*const Shape),
    Name(Symbol),
    Integer(i64),
    Numeral(EcoString),
    Text(EcoString),
    Metavariable(EcoString),
    Location(char, u32),
    Unknown(u32),
    Store,
}

impl Identities {
    pub fn of(&mut self, term: &Term) -> Identity {
        /// The table of addresses only saves time, and a long trace must not fill the memory with it.
        const MOST_HELD: usize = 20_000;
        if self.by_address.len() > MOST_HELD.max(4 * self.by_content.len()) {
            self.by_address.clear();
        }
        let address = term.address().filter(|_| is_worth_holding(term));
        if let Some((_, known)) = address.and_then(|address| self.by_address.get(&address)) {
            return *known;
        }
        let parts = match (term.as_store(), term.args()) {
            (Some(store), _) => {
                deep(|| store.cells().flat_map(|(key, value)| [self.of(&key), self.of(value)]).collect())
            }
            (None, []) => Parts::new(),
            (None, args) => deep(|| args.iter().map(|arg| self.of(arg)).collect()),
        };
        self.may_have_blanks |= term.as_text().is_some_and(is_blank);
        let identity = self.intern(Head::of(term), parts, || term.clone());
        if let Some(address) = address {
            self.by_address.insert(address, (term.clone(), identity));
        }
        identity
    }

    pub fn term(&self, identity: Identity) -> &Term {
        &self.by_content[identity.index()]
    }

    /// Those of the term's arguments.
    pub fn args(&self, identity: Identity) -> &[Identity] {
        match self.by_content.get_index(identity.index()) {
            Some(((Head::Constructor(_), parts), _)) => parts,
            _ => &[],
        }
    }

    /// The same constructor over other arguments.
    pub fn with_args(&mut self, identity: Identity, args: Parts) -> Identity {
        let Some(con) = self.term(identity).con().filter(|_| *self.args(identity) != *args) else { return identity };
        let terms = args.iter().map(|arg| self.term(*arg).clone()).collect();
        self.intern(Head::constructor(con), args, || Term::node(con, terms))
    }

    fn intern(&mut self, head: Head, parts: Parts, term: impl FnOnce() -> Term) -> Identity {
        let entry = self.by_content.entry((head, parts));
        let identity = Identity(entry.index() as u32);
        entry.or_insert_with(term);
        identity
    }

    /// The names in the terms so far, and those of their short names that start with `letter`.
    pub fn reserved(&self, letter: &str) -> Reserved {
        let mut reserved = Reserved::default();
        for (head, _) in self.by_content.keys() {
            match head {
                Head::Name(name) => reserved.add_name(*name),
                Head::Text(label) if label.starts_with(letter) => reserved.add(label),
                _ => {}
            }
        }
        reserved
    }
}

/// A node that nothing else holds is met only through its parent, and a small one is as quick to read again.
fn is_worth_holding(term: &Term) -> bool {
    match term {
        Term::Node(node) => Rc::strong_count(node) > 1 && (term.size() > 4 || term.kind() == Kind::ENVIRONMENT),
        _ => term.as_text().is_none_or(|text| text.len() > 16),
    }
}

impl Identity {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Head {
    fn constructor(con: Con) -> Head {
        Head::Constructor(&*con)
    }

    fn of(term: &Term) -> Head {
        match (term, term.as_blob()) {
            (Term::Node(node), _) => Head::constructor(node.con),
            (Term::Atom(con), _) => Head::constructor(*con),
            (Term::Name(name, _), _) => Head::Name(*name),
            (Term::Int(small), _) => Head::Integer(*small),
            (Term::Loc(letter, number), _) => Head::Location(*letter, *number),
            (Term::Unknown(number), _) => Head::Unknown(*number),
            (_, Some(Blob::Text(text))) => Head::Text(text.as_str().into()),
            (_, Some(Blob::Meta(meta))) => Head::Metavariable(meta.name.as_str().into()),
            (_, Some(Blob::Store(_))) => Head::Store,
            _ => match number::spell(term) {
                Some(numeral) => numeral.parse().map_or_else(|_| Head::Numeral(numeral.into()), Head::Integer),
                None => Head::Absent,
            },
        }
    }
}
