//! The constructors that no production declares: a collection, and the hole of a context.

use super::Builder;
use crate::language::grammar::{Constructor, Fixity, LOOSEST, Purpose, Template};
use crate::load::collections::CollectionText;
use crate::load::contexts::HOLES;
use crate::load::declaration::Attribute;
use crate::load::sorts;
use crate::source::{Outcome, Place};
use crate::term::shape::SEQUENCE;
use crate::term::{Con, Kind, SortId};

impl Builder<'_> {
    /// Returns the sort of its entries.
    pub(super) fn collection(&mut self, sort: SortId, name: &Place, text: &CollectionText) -> Outcome<SortId> {
        let entries = self.grammar.sort(sort).collection.map_or(sort, |own| own.entries);
        if self.grammar.constructors.iter().any(|known| known.sort == sort) {
            return Ok(entries);
        }
        let shape = text.shape(entries)?;
        let con =
            Con::of_collection(Kind(self.grammar.kinds() as u16), &format!("entries of {}", name.text()), text.kind);
        let (fields, place) = (shape.fields.clone(), name.clone());
        self.grammar.constructors.push(Constructor { con, sort, fields, members: Vec::new(), dropped: false, place });
        if let Some(empty) = &text.empty {
            // It may also stand before the entries, as in `∅, x:T`.
            for (sort, purpose) in [(sort, Purpose::PrintedSugar), (entries, Purpose::Sugar)] {
                let shape = self.shape(empty, &[], sort)?;
                if !shape.fields.is_empty() {
                    return Err(empty
                        .problem("an empty collection has no fields")
                        .hint("a keyword goes in backquotes"));
                }
                let builds = Template::Build(con, vec![Template::Build(SEQUENCE, Vec::new())]);
                self.add(sort, shape, builds, purpose, &[], empty)?;
            }
        }
        let (builds, loose) =
            (Template::Build(con, vec![Template::Field(0)]), Attribute::Fixity(Fixity::Neither(LOOSEST)));
        self.add(sort, shape, builds, Purpose::Notation, &[loose], name)?;
        Ok(entries)
    }

    /// Declares the hole that is among a context's alternatives, unless its sort has one.
    pub(super) fn hole(&mut self, name: &Place, alternatives: &Place) -> Outcome<()> {
        let context = sorts::named(self.grammar, name)?;
        let texts = alternatives.text().split(['|', '\n']).map(str::trim);
        let spelling = texts.into_iter().find(|text| HOLES.contains(text) && self.grammar.sort(context).is_context);
        let Some(spelling) = spelling.map(|text| alternatives.of(text)) else { return Ok(()) };
        let sort = self.grammar.base(context);
        let is_own = |hole: &Con| self.grammar.constructor(*hole).is_some_and(|known| known.sort == sort);
        if self.grammar.holes.iter().any(is_own) {
            return Ok(());
        }
        let shape = self.shape(&spelling, &[], sort)?;
        let con = Con::new(Kind(self.grammar.kinds() as u16), "the hole", Vec::new(), false);
        let (fields, members, place) = (Vec::new(), Vec::new(), spelling.clone());
        self.grammar.constructors.push(Constructor { con, sort, fields, members, dropped: false, place });
        self.grammar.holes.push(con);
        self.add(sort, shape, Template::Build(con, Vec::new()), Purpose::Notation, &[], &spelling)
    }
}
