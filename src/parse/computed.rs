//! What a rule computes in the middle of a term: arithmetic, and functions that have a notation.

use super::Mode;
use super::mixfix::{Parsed, Parser, longer};
use crate::language::code::ARITHMETIC;
use crate::language::grammar::{ANY, Field, Item, LOOSEST, Level, Production, SortForm};
use crate::term::shape::OPERATION;
use crate::term::symbol::Word;

impl Parser<'_> {
    /// The language's own symbols come first: only if they leave text over may a field be calculated.
    pub fn plain_or_computed(&mut self, read: impl Fn(&mut Self) -> Parsed) -> Parsed {
        let plain = read(self);
        if self.reader.mode != Mode::Rule || plain.as_ref().is_some_and(|plain| self.is_end(plain.1)) {
            return plain;
        }
        (self.is_computing, self.is_loose) = (true, false);
        self.memo.clear();
        longer(plain, read(self))
    }

    pub fn field(&mut self, production: &Production, field: &Field, level: Level, at: usize) -> Parsed {
        let own = self.term(field.sort, level, at);
        if !self.is_computing {
            return own;
        }
        let grammar = self.reader.grammar;
        let is_operator = |word: &Word| ARITHMETIC.iter().any(|known| known.0 == word.text());
        let stands_free =
            level <= LOOSEST && !production.is_injection() && !field.followers.iter().flatten().any(is_operator);
        let is_numbers = |sort| grammar.form(sort) == SortForm::Numbers;
        let number =
            match grammar.sort_ids().any(|sort| is_numbers(sort) && grammar.includes(grammar.base(field.sort), sort)) {
                true if stands_free => self.arithmetic(0, at, 0),
                true => self.factor(at, 0),
                false => None,
            };
        let call = if stands_free && production.sort != ANY { self.infix_call(at) } else { None };
        let bracketed = self.symbol("(", at).and_then(|start| {
            let (inner, end) = longer(self.term(field.sort, LOOSEST, start), self.infix_call(start))?;
            Some((inner, self.symbol(")", end)?))
        });
        [number.filter(|parsed| parsed.0.is(OPERATION)), call, bracketed].into_iter().fold(own, longer)
    }

    /// A function whose notation starts with a token, as `𝒜⟦a⟧s` does.
    pub fn prefix_call(&mut self, at: usize) -> Parsed {
        let word = self.word_at(at)?;
        self.call(at, |first| matches!(first, Item::Token { word: own, .. } if *own == word))
    }

    /// One whose notation starts with an operand, as `S ⊔ T` does.
    pub fn infix_call(&mut self, at: usize) -> Parsed {
        self.call(at, |first| !matches!(first, Item::Token { .. }))
    }

    fn call(&mut self, at: usize, may_start: impl Fn(&Item) -> bool) -> Parsed {
        let reader = self.reader;
        let forms =
            reader.notation.of_sort(ANY).iter().filter(|known| reader.mode == Mode::Rule && may_start(&known.items[0]));
        forms.fold(None, |best, form| longer(best, self.production(form, None, at, at)))
    }
}
