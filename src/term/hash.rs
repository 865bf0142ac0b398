//! A hash on which equal terms agree. Each node works out its own once.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::collection::Collection;
use super::{Blob, Kind, Role, Store, Term, deep, env};

/// `named` tells free names apart. `blind` does not, and so serves under a binder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Hashes {
    named: u32,
    blind: u32,
}

#[inline]
pub fn hash(term: &Term) -> u32 {
    hashes(term).named
}

/// Of its first cells only, as a store does not keep its hash.
pub fn of_store(store: &Store) -> u32 {
    const MOST_CELLS: usize = 256;
    if store.is_empty() {
        return 0;
    }
    store.cells().take(MOST_CELLS).fold(store.len() as u32, |sum, (key, value)| mix(mix(sum, hash(&key)), hash(value)))
}

#[inline]
pub fn mix(so_far: u32, next: u32) -> u32 {
    spread(u64::from(so_far) << 32 | u64::from(next))
}

#[inline]
fn spread(bits: u64) -> u32 {
    let product = u128::from(bits ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    ((product >> 64) as u64 ^ product as u64) as u32
}

#[inline]
fn hashes(term: &Term) -> Hashes {
    let kind = u32::from(term.kind().0);
    let leaf = match term {
        Term::Node(node) => {
            if node.hashes.get() == Hashes::default() {
                let is_shallow = (2..=64).contains(&node.size);
                node.hashes.set(if is_shallow { of_node(term) } else { deep(|| of_node(term)) });
            }
            return node.hashes.get();
        }
        Term::Name(name, _) => return Hashes { named: mix(kind, name.spelling()), blind: kind },
        Term::Atom(_) | Term::Absent => return Hashes { named: kind, blind: kind },
        Term::Int(small) => spread((*small as f64).to_bits()),
        Term::Float(double) if double.is_nan() => 0,
        // Adding zero makes the two zeros one.
        Term::Float(double) => spread((double + 0.0).to_bits()),
        Term::Loc(_, number) | Term::Unknown(number) => *number,
        Term::Blob(blob) => match &**blob {
            Blob::Big(big) => spread(FxBuildHasher.hash_one(big)),
            Blob::Ratio(ratio) => spread(FxBuildHasher.hash_one((ratio.numer(), ratio.denom()))),
            Blob::Text(text) => spread(FxBuildHasher.hash_one(text)),
            Blob::Store(store) => deep(|| of_store(store)),
            Blob::Meta(_) => 0,
        },
    };
    Hashes { named: mix(kind, leaf), blind: mix(kind, leaf) }
}

fn of_node(term: &Term) -> Hashes {
    let kind = u32::from(term.kind().0);
    if term.kind() == Kind::ENVIRONMENT {
        return Hashes { named: of_environment(term), blind: kind };
    }
    if term.con().is_some_and(|con| matches!(con.collection, Some(Collection::Multiset | Collection::Set))) {
        let add = |sum: Hashes, own: Hashes| Hashes {
            named: sum.named.wrapping_add(own.named),
            blind: sum.blind.wrapping_add(own.blind),
        };
        return term.args()[0].args().iter().map(hashes).fold(Hashes { named: kind, blind: kind }, add);
    }
    let add = |sum: Hashes, (index, arg): (usize, &Term)| {
        let Hashes { named, blind } = hashes(arg);
        let is_free =
            term.con().is_some_and(|con| matches!(con.role(index), Role::Operand { binders: 0 } | Role::Inert));
        Hashes { named: mix(sum.named, if is_free { named } else { blind }), blind: mix(sum.blind, blind) }
    };
    term.args().iter().enumerate().fold(Hashes { named: kind, blind: kind }, add)
}

/// A sum over the entries, so that their order does not count. A value's own environment is left out, as it may be this one.
fn of_environment(whole: &Term) -> u32 {
    let entry = |binding: &env::Binding<'_>| {
        let value = hashes(binding.stored());
        mix(hash(binding.name), if binding.stored().args().is_empty() { value.named } else { value.blind })
    };
    let Some(newest) = env::bindings(whole).next() else { return 0 };
    let shadowed = env::find(newest.parent(), newest.name).map_or(0, |binding| entry(&binding));
    hash(newest.parent()).wrapping_sub(shadowed).wrapping_add(entry(&newest))
}

/// From hashes to places in a list that its owner keeps.
#[derive(Default)]
pub struct Index(FxHashMap<u32, SmallVec<[u32; 2]>>);

impl Index {
    pub fn alike(&self, hash: u32) -> impl Iterator<Item = usize> + '_ {
        self.0.get(&hash).into_iter().flatten().map(|place| *place as usize)
    }

    pub fn add(&mut self, hash: u32, place: usize) {
        self.0.entry(hash).or_default().push(place as u32);
    }
}
