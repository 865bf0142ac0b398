//! Numbers for terms, so that those that are spelt the same can be found in a table.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::reserved::Reserved;
use crate::term::{Blob, Symbol, Term, deep, number};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identity(u32);

#[derive(Default)]
pub struct Identities {
    by_content: FxHashMap<(Head, SmallVec<[Identity; 4]>), Identity>,
    /// Each term is held, so that its address is not used again.
    by_address: FxHashMap<usize, (Term, Identity)>,
}

/// A term without its parts.
#[derive(PartialEq, Eq, Hash)]
enum Head {
    Absent,
    Constructor(&'static str),
    Name(Symbol),
    Integer(i64),
    Numeral(Box<str>),
    Text(Box<str>),
    Metavariable(Box<str>),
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
        if let Some((_, known)) = term.address().and_then(|address| self.by_address.get(&address)) {
            return *known;
        }
        let parts = match (term.as_store(), term.args()) {
            (Some(store), _) => {
                deep(|| store.cells().flat_map(|(key, value)| [self.of(&key), self.of(value)]).collect())
            }
            (None, []) => SmallVec::new(),
            (None, args) => deep(|| args.iter().map(|arg| self.of(arg)).collect()),
        };
        let next = Identity(self.by_content.len() as u32);
        let identity = *self.by_content.entry((Head::of(term), parts)).or_insert(next);
        if let Some(address) = term.address() {
            self.by_address.insert(address, (term.clone(), identity));
        }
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

impl Head {
    fn of(term: &Term) -> Head {
        match (term, term.as_blob()) {
            (Term::Node(node), _) => Head::Constructor(node.con.name),
            (Term::Atom(con), _) => Head::Constructor(con.name),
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
