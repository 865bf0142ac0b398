//! Substitution and maps in the forms that a file declares.

use super::Mode;
use super::mixfix::{Parsed, Parser};
use crate::language::grammar::{ANY, Item, LOOSEST, TIGHTEST};
use crate::language::mappings::Mapping;
use crate::term::shape::MAPS;
use crate::term::symbol::Word;
use crate::term::{SortId, Term};

impl Parser<'_> {
    /// A form such as `e[v/x]`, whose target has been read.
    pub fn update_after(&mut self, target: &Term, at: usize) -> Parsed {
        let mut forms = self.reader.notation.mappings.updates().filter(|form| form.starts_with_target());
        forms.find_map(|form| {
            (self.touches_next(at - 1) || matches!(form.before[1], Item::Space { .. })).then_some(())?;
            let (entries, _, end) = self.mapping(form, &form.before[1..], ANY, at)?;
            Some((self.updated_as(form, target, entries)?, end))
        })
    }

    /// A form such as `[x ↦ v]e`.
    pub fn update_before(&mut self, sort: SortId, at: usize) -> Parsed {
        let reader = self.reader;
        let forms = reader.notation.mappings.updates().filter(|_| reader.mode != Mode::Program);
        forms.filter(|form| !form.starts_with_target()).find_map(|form| {
            let (entries, target, end) = self.mapping(form, &form.before, sort, at)?;
            Some((self.updated_as(form, &target, entries)?, end))
        })
    }

    /// The entries of a map that is written out.
    pub fn declared_map(&mut self, at: usize) -> Option<(Vec<Term>, usize)> {
        let mappings = &self.reader.notation.mappings;
        let literal = mappings.literal.as_ref().and_then(|form| self.mapping(form, &form.before, ANY, at));
        literal
            .map(|(entries, _, end)| (entries, end))
            .or_else(|| Some((Vec::new(), self.around_entries(mappings.empty.as_ref()?, ANY, &mut Term::Absent, at)?)))
    }

    /// Outside rules, a language that has all the signs of a form keeps them for its own terms.
    fn updated_as(&self, form: &Mapping, target: &Term, entries: Vec<Term>) -> Option<Term> {
        let is_own =
            |word: Word| self.reader.notation.all().any(|known| known.tokens().iter().any(|own| own.1 == word));
        let yields = self.reader.mode != Mode::Rule && !target.is_map() && form.words().all(is_own);
        if yields || entries.is_empty() { None } else { self.updated(target, entries) }
    }

    /// The entries, the target if it is among the items, and the end.
    fn mapping(
        &mut self,
        form: &Mapping,
        before: &[Item],
        sort: SortId,
        at: usize,
    ) -> Option<(Vec<Term>, Term, usize)> {
        let ([inside, close], mut target) = (form.signs()?, Term::Absent);
        let start = self.around_entries(before, sort, &mut target, at)?;
        let entry = |parser: &mut Self, at: usize| match form.is_value_first {
            true => parser.value_and_key(inside, close, at),
            false => parser.key_and_value(inside, at),
        };
        let (entries, end) = self.list(start, close.text(), entry)?;
        let end = self.around_entries(&form.after, sort, &mut target, end - 1)?;
        Some((entries, target, end))
    }

    fn around_entries(&mut self, items: &[Item], sort: SortId, target: &mut Term, mut at: usize) -> Option<usize> {
        for item in items {
            match item {
                Item::Token { word, .. } => at = self.symbol(word.text(), at)?,
                Item::Field(_) => (*target, at) = self.term(sort, TIGHTEST, at)?,
                _ => {}
            }
        }
        Some(at)
    }

    fn key_and_value(&mut self, sign: Word, at: usize) -> Parsed {
        let key = |parser: &mut Self| parser.term(ANY, LOOSEST, at);
        let is_one_token = !self.is_end(at) && self.word_at(at + 1) == Some(sign);
        let (key, end) = if is_one_token { self.stopping_at(at + 1, key) } else { key(self) }?;
        let start = self.word(sign, end)?;
        let (value, end) = self.entry_value(start)?;
        Some((Term::of(MAPS, [key, value]), end))
    }

    /// The sign may be an operator too, so the value ends at the one that only a key follows.
    fn value_and_key(&mut self, sign: Word, close: Word, at: usize) -> Parsed {
        let mut depth = 0;
        let split = (at..self.tokens.len().saturating_sub(2)).map_while(|split| {
            depth += self.word_at(split).map_or(0, |word| nesting(word.text()));
            (depth >= 0).then_some((split, depth))
        });
        let ends_entry = |at: usize| self.word_at(at) == Some(close) || self.symbol(",", at).is_some();
        let is_split = |&(at, depth): &(usize, i32)| depth == 0 && self.word_at(at) == Some(sign) && ends_entry(at + 2);
        let (split, _) = { split }.find(is_split)?;
        let ends_there = |parsed: &(Term, usize)| parsed.1 == split;
        let value = self.operand(at).filter(ends_there);
        let (value, _) = value.or_else(|| self.stopping_at(split, |parser| parser.operand(at)).filter(ends_there))?;
        let (key, end) = self.term(ANY, LOOSEST, split + 1)?;
        Some((Term::of(MAPS, [key, value]), end))
    }
}

pub fn nesting(word: &str) -> i32 {
    match word {
        "(" | "[" | "{" | "<|" | "⟦" => 1,
        ")" | "]" | "}" | "|>" | "⟧" => -1,
        _ => 0,
    }
}
