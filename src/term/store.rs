//! Stores: persistent maps from locations and global names, so that a derivation can keep every version.

use std::collections::BTreeSet;
use std::rc::Rc;

use rpds::{List, RedBlackTreeMap};

use super::{Blob, Pos, Symbol, Term, deep};

#[derive(Clone, Debug, Default)]
pub struct Store(Option<Rc<Version>>);

#[derive(Debug)]
struct Version {
    cells: RedBlackTreeMap<Key, Term>,
    /// The keys of the latest writes, newest first, which share their tail with the versions before them.
    writes: List<Key>,
    /// What the program gives every rule to read. It goes wherever the store does, but is none of its cells.
    table: Option<Term>,
}

impl Drop for Version {
    fn drop(&mut self) {
        // A cell may hold an earlier store, which no node's size tells of.
        deep(|| drop(std::mem::take(&mut self.cells)));
    }
}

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
        self.0.as_ref()?.cells.get(&Key::of(key)?)
    }

    /// `None` if the key is neither a name nor a location.
    pub fn with(&self, key: &Term, value: Term) -> Option<Store> {
        let key = Key::of(key)?;
        let (cells, writes) = match self.0.as_deref() {
            // Older writes are forgotten once reading them would cost as much as comparing every cell.
            Some(old) if old.writes.len() > 2 * old.cells.size() => (old.cells.insert(key, value), List::new()),
            Some(old) => (old.cells.insert(key, value), old.writes.clone()),
            None => (RedBlackTreeMap::new().insert(key, value), List::new()),
        };
        Some(Store(Some(Rc::new(Version { cells, writes: writes.push_front(key), table: self.table().cloned() }))))
    }

    pub fn table(&self) -> Option<&Term> {
        self.0.as_ref()?.table.as_ref()
    }

    /// With this table, unless it has one.
    pub fn under(self, table: Option<&Term>) -> Store {
        if table.is_none() || self.table().is_some() {
            return self;
        }
        let cells = self.0.map(|version| version.cells.clone()).unwrap_or_default();
        Store(Some(Rc::new(Version { cells, writes: List::new(), table: table.cloned() })))
    }

    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |version| version.cells.size())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn cells(&self) -> impl Iterator<Item = (Term, &Term)> {
        self.0.iter().flat_map(|version| &version.cells).map(|(key, value)| (key.term(), value))
    }

    /// The identity of this version, for tables that hold the store alive.
    pub fn address(&self) -> Option<usize> {
        self.0.as_ref().map(|version| Rc::as_ptr(version) as usize)
    }

    pub fn is_same_version(&self, other: &Store) -> bool {
        self.address() == other.address()
    }

    /// The cells that are new or different since `earlier`. If this store came from it, only the writes are read.
    pub fn changes_since(&self, earlier: &Store) -> Vec<(Term, Term)> {
        let changed = |(key, value): (Term, &Term)| (earlier.get(&key) != Some(value)).then(|| (key, value.clone()));
        match self.written_since(earlier) {
            Some(keys) => keys.into_iter().filter_map(|key| changed((key.term(), self.get(&key.term())?))).collect(),
            None => self.cells().filter_map(changed).collect(),
        }
    }

    /// In order. `None` unless the writes that this store remembers lead back to `earlier`.
    fn written_since(&self, earlier: &Store) -> Option<BTreeSet<Key>> {
        let (own, earlier) = (&self.0.as_ref()?.writes, &earlier.0.as_ref()?.writes);
        let mut writes = own.iter();
        let keys = writes.by_ref().take(own.len().checked_sub(earlier.len())?).copied().collect();
        std::ptr::eq(writes.next()?, earlier.first()?).then_some(keys)
    }

    pub fn into_term(self) -> Term {
        Term::blob(Blob::Store(self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::hash::hash;

    #[test]
    fn the_changes_between_any_two_versions_are_the_cells_that_differ() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut versions = vec![Store::default()];
        for _ in 0..200 {
            let parent = &versions[versions.len().saturating_sub(rng.usize(1..=3))];
            versions.push(parent.with(&Term::Loc('ℓ', rng.u32(1..9)), Term::Int(rng.i64(0..3))).unwrap());
        }
        for (later, earlier) in versions.iter().flat_map(|later| versions.iter().map(move |earlier| (later, earlier))) {
            let differing = later.cells().filter(|(key, value)| earlier.get(key) != Some(*value));
            let expected: Vec<_> = differing.map(|(key, value)| (key, value.clone())).collect();
            assert_eq!(later.changes_since(earlier), expected);
        }
    }

    #[test]
    fn stores_inside_stores_are_hashed_compared_and_dropped_at_any_depth() {
        let save = |store: Store, _| store.with(&Term::Loc('ℓ', 1), store.clone().into_term()).unwrap();
        let [left, right] = [(); 2].map(|()| (0..100_000).fold(Store::default(), save).into_term());
        assert!(hash(&left) == hash(&right) && left == right);
    }

    #[test]
    fn writing_one_cell_again_and_again_takes_no_more_room() {
        let write = |store: Store, value| store.with(&Term::Loc('ℓ', 1), Term::Int(value)).unwrap();
        assert!((0..1000).fold(Store::default(), write).0.unwrap().writes.len() <= 3);
    }
}
