//! The writer's own names for locations. Any name will do, if it is new and always means the same cell.

use crate::term::equality::reads_as;
use crate::term::{Kind, Store, Term};

#[derive(Default)]
pub struct Locations {
    /// A written name or location, and the one that the rules made.
    pairs: Vec<(Term, Term)>,
    /// Those of the rules' that the work has mentioned.
    seen: Vec<Term>,
}

impl Locations {
    /// A written term in the rules' own locations.
    pub fn renamed(&self, written: &Term) -> Term {
        let meaning = |leaf: &Term| self.pairs.iter().find(|pair| pair.0 == *leaf).map(|pair| pair.1.clone());
        let renamed = |leaf: &Term| {
            let Term::Loc(letter, number) = leaf else { return meaning(leaf) };
            // Its cell goes by another name, so this one is still free.
            let name = Term::name(&format!("{letter}{number}"));
            meaning(leaf).or(meaning(&name)).or(self.pairs.iter().any(|pair| pair.1 == *leaf).then_some(name))
        };
        if self.pairs.is_empty() { written.clone() } else { replaced(written, &renamed) }
    }

    pub fn is_seen(&self, location: &Term) -> bool {
        self.seen.contains(location)
    }

    /// The new names that would give a renamed term the locations of one that the rules made.
    pub fn guess(&self, written: &[Term], made: &[Term], is_defined: &dyn Fn(&Term) -> bool) -> Vec<(Term, Term)> {
        let mut pairs: Vec<(Term, Term)> = Vec::new();
        let mut meet = |written: &Term, own: &Term| {
            let is_new = match written.kind() {
                Kind::NAME => !is_defined(written) && made.iter().flat_map(leaves).all(|leaf| leaf != *written),
                kind => kind == Kind::LOCATION && !self.is_seen(written),
            };
            let is_free = pairs.iter().all(|pair| pair.0 != *written && pair.1 != *own);
            if is_new && is_free && own.kind() == Kind::LOCATION && !self.is_seen(own) {
                pairs.push((written.clone(), own.clone()));
            }
            true
        };
        for (written, made) in written.iter().zip(made).filter(|pair| pair.0.as_store().is_none()) {
            reads_as(written, made, &mut meet);
        }
        for (written, made) in written.iter().zip(made).filter_map(|pair| pair.0.as_store().zip(pair.1.as_store())) {
            for key in written.cells().map(|cell| cell.0).filter(|key| made.get(key).is_none()) {
                made.cells().filter(|cell| written.get(&cell.0).is_none()).for_each(|cell| _ = meet(&key, &cell.0));
            }
        }
        // Two names never share a cell.
        let used: Vec<Term> = written.iter().flat_map(leaves).collect();
        let is_shared = |own: &Term| used.contains(own) && pairs.iter().all(|pair| pair.0 != *own);
        if pairs.iter().any(|pair| is_shared(&pair.1)) { Vec::new() } else { pairs }
    }

    /// Keeps a guess, and notes the locations of the terms that it was for.
    pub fn learn(&mut self, pairs: Vec<(Term, Term)>, made: &[Term]) {
        self.pairs.extend(pairs);
        for leaf in made.iter().flat_map(leaves).filter(|leaf| leaf.kind() == Kind::LOCATION) {
            self.seen.extend((!self.is_seen(&leaf)).then_some(leaf));
        }
    }
}

pub fn with_guess(written: &Term, pairs: &[(Term, Term)]) -> Term {
    replaced(written, &|leaf| pairs.iter().find(|pair| pair.0 == *leaf).map(|pair| pair.1.clone()))
}

fn leaves(term: &Term) -> Vec<Term> {
    let cells = term.as_store().into_iter().flat_map(Store::cells).flat_map(|(key, value)| [vec![key], leaves(value)]);
    let own = term.distinct_subterms().filter(|part| matches!(part.kind(), Kind::NAME | Kind::LOCATION));
    own.cloned().chain(cells.flatten()).collect()
}

fn replaced(term: &Term, other: &dyn Fn(&Term) -> Option<Term>) -> Term {
    const LARGEST: u32 = 100_000;
    match (term.as_store(), term.kind()) {
        (Some(store), _) => {
            let with = |store: Store, (key, value): (Term, &Term)| {
                store.with(&replaced(&key, other), replaced(value, other)).unwrap_or(store)
            };
            store.cells().fold(Store::default(), with).into_term()
        }
        (_, Kind::NAME | Kind::LOCATION) => other(term).unwrap_or_else(|| term.clone()),
        _ if term.size() > LARGEST => term.clone(),
        _ => term.map_args(|arg| replaced(arg, other)),
    }
}
