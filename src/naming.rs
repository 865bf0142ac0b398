//! Joins legends to the engine, so that neither knows the other.

use crate::engine::Namer;
use crate::render::legend::Naming;
use crate::term::Term;

impl Naming for Namer<'_> {
    fn folded(&mut self, term: &Term) -> Option<&'static str> {
        Namer::folded(self, term)
    }

    fn labelled(&mut self, term: &Term) -> Option<&'static str> {
        Namer::labelled(self, term)
    }
}
