//! Stores: persistent maps from locations and global names, so that a derivation can keep every version.

use rpds::RedBlackTreeMap;

use super::{Blob, Pos, Symbol, Term};

#[derive(Clone, Debug, Default)]
pub struct Store(RedBlackTreeMap<Key, Term>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Name(Symbol),
    Loc(char, u32),
}

impl Key {
    fn of(term: &Term) -> Option<Key> {
        match term {
            Term::Name(name, _) => Some(Key::Name(*name)),
            Term::Loc(letter, number) => Some(Key::Loc(*letter, *number)),
            _ => None,
        }
    }

    fn term(self) -> Term {
        match self {
            Key::Name(name) => Term::Name(name, Pos::NONE),
            Key::Loc(letter, number) => Term::Loc(letter, number),
        }
    }
}

impl Store {
    pub fn get(&self, key: &Term) -> Option<&Term> {
        self.0.get(&Key::of(key)?)
    }

    /// `None` if the key is neither a name nor a location.
    pub fn with(&self, key: &Term, value: Term) -> Option<Store> {
        Some(Store(self.0.insert(Key::of(key)?, value)))
    }

    pub fn len(&self) -> usize {
        self.0.size()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn cells(&self) -> impl Iterator<Item = (Term, &Term)> {
        self.0.iter().map(|(key, value)| (key.term(), value))
    }

    /// The highest number in use among locations with this letter, or 0.
    pub fn last_location(&self, letter: char) -> u32 {
        match self.0.range(Key::Loc(letter, 0)..=Key::Loc(letter, u32::MAX)).next_back() {
            Some((Key::Loc(_, number), _)) => *number,
            _ => 0,
        }
    }

    pub fn is_same_version(&self, other: &Store) -> bool {
        self.0.ptr_eq(&other.0)
    }

    /// The cells that are new or different since `earlier`.
    pub fn changes_since(&self, earlier: &Store) -> Vec<(Term, Term)> {
        if self.is_same_version(earlier) {
            return Vec::new();
        }
        let changed = self.cells().filter(|(key, value)| earlier.get(key) != Some(*value));
        changed.map(|(key, value)| (key, value.clone())).collect()
    }

    pub fn into_term(self) -> Term {
        Term::blob(Blob::Store(self))
    }
}
