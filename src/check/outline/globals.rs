//! A derivation need not show a store that holds only top-level definitions. Its lookups are judged against the
//! definitions that the rules' own derivation has at the same place.

use super::nodes::Node;
use crate::engine::Derivation;
use crate::term::{Store, Term};

/// Fills in `Node::definitions`. Where the two derivations part, all of the program's definitions are in force.
pub fn supply(nodes: &mut [Node], root: &Derivation) {
    let stores = root.nodes().flat_map(|made| &made.stores);
    let all = stores.max_by_key(|store| store.len()).map(definitions).unwrap_or_default();
    if all.is_empty() {
        return;
    }
    let mut pending = vec![(0, Some(root), Vec::new())];
    while let Some((index, made, mut carried)) = pending.pop() {
        let is_same = |made: &&Derivation| {
            nodes[index].claim.as_ref().map_or(true, |claim| claim.goal.subject == made.goal.subject)
        };
        let made = made.filter(is_same);
        let own = made.map_or_else(|| all.clone(), |made| definitions(&made.stores[0]));
        nodes[index].definitions = (!carried.is_empty()).then(|| with(&own, &carried)).into_iter().collect();
        nodes[index].definitions.insert(0, own);
        let made = made.map_or(&[][..], |made| &made.premises);
        for (position, &premise) in nodes[index].premises.iter().enumerate() {
            pending.push((premise, made.get(position).map(AsRef::as_ref), carried.clone()));
            if let (Some([made, next]), Ok(claim)) = (made.get(position..position + 2), &nodes[premise].claim)
                && made.output() != Some(&claim.output)
            {
                let defined = next.stores[0].changes_since(&made.stores[1]).into_iter();
                let slipped = defined.filter(|cell| made.output() == Some(&cell.1));
                carried.extend(slipped.map(|cell| (cell.0, claim.output.clone())));
            }
        }
    }
}

/// Lets every inference read the program's table.
pub fn supply_table(nodes: &mut [Node], table: &Term) {
    for node in nodes {
        node.definitions.resize(node.definitions.len().max(1), Store::default());
        let written = node.claim.iter_mut().flat_map(|claim| claim.stores.iter_mut().flatten());
        written.chain(&mut node.definitions).for_each(|store| *store = store.clone().under(Some(table)));
    }
}

/// The cells under names.
fn definitions(store: &Store) -> Store {
    if store.cells().all(|cell| cell.0.as_name().is_some()) {
        return store.clone();
    }
    let named = store.cells().filter(|cell| cell.0.as_name().is_some());
    with(&Store::default(), &named.map(|(name, value)| (name, value.clone())).collect::<Vec<_>>())
}

fn with(store: &Store, cells: &[(Term, Term)]) -> Store {
    cells.iter().fold(store.clone(), |store, (name, value)| store.with(name, value.clone()).unwrap_or(store))
}
