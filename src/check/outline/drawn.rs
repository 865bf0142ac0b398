//! Written work that has no fault, as a derivation that can be drawn.

use std::rc::Rc;

use super::nodes::Node;
use crate::engine::{Derivation, Inferred};

/// `inferred` is by node. One without a rule is a goal that fails.
pub fn derivation(nodes: &[Node], inferred: Vec<Option<Inferred>>) -> Option<Rc<Derivation>> {
    let mut made: Vec<Option<Rc<Derivation>>> = vec![None; nodes.len()];
    for (index, (node, inferred)) in nodes.iter().zip(inferred).enumerate().rev() {
        let claim = node.claim.as_ref().ok()?;
        let mut own = Derivation::open(claim.goal.clone(), Default::default());
        (own.stores, own.is_abridged) = (claim.stores.clone().unwrap_or_default(), node.is_cut);
        own.premises = node.premises.iter().filter_map(|premise| made[*premise].take()).collect();
        if let Some(Inferred { rule, bindings, .. }) = inferred {
            (own.by, own.bindings) = (Some((rule, claim.output.clone())), bindings);
        }
        made[index] = Some(Rc::new(own));
    }
    made.into_iter().next().flatten()
}
