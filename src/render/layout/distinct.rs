//! A derivation with its equal terms and subderivations merged.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::is_blank;
use crate::render::identity::{Identities, Identity};
use crate::render::legend::alias;
use crate::render::marks::ALIAS;
use crate::render::view::tree::{Inference, Label, Premise};
use crate::term::{Term, deep};

pub struct Distinct {
    pub terms: Identities,
    /// Each comes after its premises, so the root is last.
    pub parts: Vec<Part>,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Part {
    pub conclusion: Identity,
    pub label: Label,
    pub premises: SmallVec<[Above; 3]>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Above {
    Derived(u32),
    Stated(Identity),
}

impl Distinct {
    pub fn of(root: &Inference) -> Distinct {
        let (mut terms, mut merger) = (Identities::default(), Merger::default());
        merger.inference(&mut terms, root);
        Distinct { terms, parts: merger.parts() }
    }

    pub fn conclusions(&self) -> impl Iterator<Item = &Term> {
        self.parts.iter().map(|part| self.terms.term(part.conclusion))
    }
}

impl Part {
    pub fn derived(&self) -> impl Iterator<Item = usize> {
        self.premises
            .iter()
            .filter_map(|above| if let Above::Derived(part) = above { Some(*part as usize) } else { None })
    }
}

pub fn has_blank(term: &Term) -> bool {
    match term.args() {
        [] => false,
        [label, ..] if term.is(ALIAS) => label.as_text().is_some_and(is_blank),
        args => deep(|| args.iter().any(has_blank)),
    }
}

/// The second half of a key keeps apart the parts that may not be merged.
#[derive(Default)]
pub struct Merger(IndexSet<(Part, usize), FxBuildHasher>);

impl Merger {
    pub fn add(&mut self, terms: &Identities, part: Part) -> u32 {
        // Two gaps in an exercise look the same, and may have different answers.
        let is_open =
            matches!(part.label, Label::Blank(_)) || terms.may_have_blanks && has_blank(terms.term(part.conclusion));
        let distinction = if is_open { self.0.len() + 1 } else { 0 };
        self.0.insert_full((part, distinction)).0 as u32
    }

    pub fn parts(self) -> Vec<Part> {
        self.0.into_iter().map(|key| key.0).collect()
    }

    fn inference(&mut self, terms: &mut Identities, inference: &Inference) -> u32 {
        let conclusion = terms.of(&inference.conclusion);
        let above = |premise: &Premise| match premise {
            Premise::Derived(inner) => Above::Derived(deep(|| self.inference(terms, inner))),
            Premise::Stated(term) => Above::Stated(terms.of(term)),
        };
        let mut premises: SmallVec<_> = inference.premises.iter().map(above).collect();
        premises.extend(inference.is_cut.then(|| Above::Stated(terms.of(&alias("⋮")))));
        self.add(terms, Part { conclusion, label: inference.label, premises })
    }
}
