//! A program that says more than its term: the inputs of a judgment, or a table before a goal.

use super::{Mode, Reader, template};
use crate::language::Language;
use crate::language::grammar::JUDGMENTS;
use crate::language::sides::Sides;
use crate::source::{Outcome, Place};
use crate::term::{Pos, Term};

impl Reader<'_> {
    /// Reads `⟨S, s⟩` as an instance of its judgment with no outputs.
    pub fn inputs(&self, Sides { production, inputs, .. }: &Sides<'_>, place: &Place) -> Outcome<Term> {
        let mut parser = self.parser(place)?;
        let parsed = parser.tight_or_loose(JUDGMENTS, |parser| {
            let mut fields = vec![Term::Absent; production.fields.len()];
            let end = parser.items(production, inputs, &mut fields, 0)?;
            Some((template::build(&production.builds, production, &fields, Pos::NONE)?, end))
        });
        parser.finish(parsed).map(|term| self.grammar.with_namespaces(&term, JUDGMENTS))
    }

    /// The table that a text starts with, and the rest of the text.
    pub fn table(&self, language: &Language, place: &Place) -> Option<(Term, Place)> {
        let given = language.given.as_ref().filter(|_| self.mode != Mode::Rule)?;
        let production = self.notation.of_constructor(self.grammar, given.program)?;
        let (mut parser, mut fields) = (self.parser(place).ok()?, vec![Term::Absent; 2]);
        let end = parser.items(production, production.items.split_last()?.1, &mut fields, 0)?;
        let rest = place.source.place(parser.tokens[end].range.start..place.range.end);
        Some((self.grammar.with_namespaces(&fields[0], production.fields[0].sort), rest))
    }
}
