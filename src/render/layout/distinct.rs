//! A derivation with its equal subderivations merged.

use rustc_hash::FxHashMap;

use super::is_blank;
use crate::render::identity::{Identities, Identity};
use crate::render::legend::alias;
use crate::render::marks::ALIAS;
use crate::render::view::tree::{Inference, Label, Premise};
use crate::term::{Term, deep};

pub struct Part<'a> {
    pub inference: &'a Inference,
    pub premises: Vec<Above>,
    /// How many premises of other parts it is.
    pub uses: usize,
    /// Its inferences, with repeats.
    pub size: usize,
}

pub enum Above {
    Derived(usize),
    Stated(Term),
}

/// Each part comes after its premises, so the root is last.
pub fn parts<'a>(root: &'a Inference, identities: &mut Identities) -> Vec<Part<'a>> {
    let mut merger = Merger { parts: Vec::new(), identities, known: FxHashMap::default() };
    merger.part(root);
    merger.parts
}

pub fn has_blank(term: &Term) -> bool {
    term.subterms().any(|part| part.is(ALIAS) && part.args()[0].as_text().is_some_and(is_blank))
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Derived(usize),
    Stated(Identity),
}

struct Merger<'a, 'i> {
    parts: Vec<Part<'a>>,
    identities: &'i mut Identities,
    known: FxHashMap<(Identity, Label, Vec<Key>), usize>,
}

impl<'a> Merger<'a, '_> {
    fn part(&mut self, inference: &'a Inference) -> usize {
        let above = |premise: &'a Premise| match premise {
            Premise::Derived(inner) => Above::Derived(deep(|| self.part(inner))),
            Premise::Stated(term) => Above::Stated(term.clone()),
        };
        let mut premises: Vec<Above> = inference.premises.iter().map(above).collect();
        premises.extend(inference.is_cut.then(|| Above::Stated(alias("⋮"))));
        let key = |above: &Above| match above {
            Above::Derived(part) => Key::Derived(*part),
            Above::Stated(term) => Key::Stated(self.identities.of(term)),
        };
        let keys = premises.iter().map(key).collect();
        let key = (self.identities.of(&inference.conclusion), inference.label, keys);
        // Two gaps in an exercise look the same, and may have different answers.
        let is_open = || matches!(inference.label, Label::Blank(_)) || has_blank(&inference.conclusion);
        if let Some(known) = self.known.get(&key).filter(|_| !is_open()) {
            return *known;
        }
        let mut size = 1;
        for above in &premises {
            if let Above::Derived(part) = above {
                self.parts[*part].uses += 1;
                size += self.parts[*part].size;
            }
        }
        self.known.insert(key, self.parts.len());
        self.parts.push(Part { inference, premises, uses: 0, size });
        self.parts.len() - 1
    }
}
