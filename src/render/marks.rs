//! Constructors that are put into a term only to show it.

use crate::term::shape::built_in;
use crate::term::{Con, Term};

built_in! {
    /// `[label]`: a short name that stands for something in a legend.
    ALIAS = OTHER, true;
    /// `[term]`: highlighted as the next redex.
    REDEX = OTHER, true;
    /// `[term]`: highlighted as just produced.
    PRODUCED = OTHER, true;
    /// `[condition]`: drawn beside the bar, if there is room.
    BESIDE = OTHER, true;
    /// `[term, label]`: a copy of a part of the program that a comparison follows.
    LABELLED = OTHER, true;
    /// `[term, label]`: one that is thrown away.
    DROPPED = OTHER, true;
    /// `[instance]`: the inputs of a judgment, as in `⟨S, s⟩`.
    INPUTS = OTHER, true;
    /// `[token, latex]`: a judgment's own arrow. `[shaft, label, head]`: one with a label, as in `--a-->`.
    ARROW = OTHER, true;
    /// `[entry...]`: a map written out.
    ENTRIES = OTHER, true;
}

/// Without the highlights around it.
pub fn bare(mut term: &Term) -> &Term {
    while term.is(REDEX) || term.is(PRODUCED) {
        term = &term.args()[0];
    }
    term
}

/// Without any highlights. They can break up sugar, which would make equal terms print differently.
pub fn unmarked(term: &Term) -> Term {
    bare(term).map_args(unmarked)
}
