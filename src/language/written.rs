//! Looking through the forms that only a rule's terms have.

use crate::term::Term;
use crate::term::shape::{ELLIPSIS, READINGS, UPDATE};

/// The ways to read a text, which are usually one.
pub fn readings(term: &Term) -> &[Term] {
    if term.is(READINGS) { &term.args()[1..] } else { std::slice::from_ref(term) }
}

/// What `target[...][...]` starts from.
pub fn target(mut term: &Term) -> &Term {
    while term.is(UPDATE) {
        term = &term.args()[0];
    }
    term
}

/// The `en` of `e1 ... en`, or a single item itself.
pub fn last_item(item: &Term) -> &Term {
    if item.is(ELLIPSIS) { &item.args()[1] } else { item }
}
