//! Sets and sequences, as the sides of a side condition.

use super::lexer::TokenKind;
use super::mixfix::{Parsed, Parser, longer};
use crate::language::grammar::ANY;
use crate::term::shape::{ELLIPSIS, ROW, SEQUENCE, SET, SETS};
use crate::term::{Term, deep};

/// Each level's operators, loosest first, and each operator's spellings, the printed one first.
const OPERATORS: [&[&[&str]]; 2] = [&[&["∪", "union"], &["∖", "\\"]], &[&["∩", "inter"]]];

impl Parser<'_> {
    /// An operand, or several with commas or ellipses between them. Where it `is_set`, `{}` is no map or record.
    pub fn side(&mut self, at: usize, is_set: bool) -> Parsed {
        let set = if is_set { self.set(at) } else { None };
        let single = longer(set, self.operand(at));
        let (first, end) = single.clone()?;
        longer(single, self.several(first, end))
    }

    fn several(&mut self, first: Term, mut at: usize) -> Parsed {
        let (mut items, mut has_commas) = (vec![first], false);
        while !matches!(self.tokens[at].kind, TokenKind::End) && self.symbol(")", at).is_none() {
            let after_comma = self.symbol(",", at);
            let after_dots = self.dots(after_comma.unwrap_or(at));
            let start = after_dots.map(|next| self.symbol(",", next).unwrap_or(next)).or(after_comma)?;
            let (item, end) = self.operand(start)?;
            let item = if after_dots.is_some() { Term::of(ELLIPSIS, [items.pop()?, item]) } else { item };
            items.push(item);
            (at, has_commas) = (end, has_commas || after_comma.is_some());
        }
        let is_several = items.len() > 1 || items[0].is(ELLIPSIS);
        is_several.then(|| (Term::of(if has_commas { SEQUENCE } else { ROW }, items), at))
    }

    /// Something with braces or a set's operator.
    pub fn set(&mut self, at: usize) -> Parsed {
        self.sets(0, at).filter(|(term, _)| term.is(SET) || term.is(SETS))
    }

    fn sets(&mut self, level: usize, at: usize) -> Parsed {
        let Some(operators) = OPERATORS.get(level) else { return self.one_set(at) };
        let (mut left, mut end) = self.sets(level + 1, at)?;
        let operator_at = |parser: &Self, at: usize| {
            let text = parser.word_at(at)?.text();
            operators.iter().find(|spellings| spellings.contains(&text)).map(|spellings| spellings[0])
        };
        let mut chain = None;
        while let Some(operator) = operator_at(self, end) {
            let after_dots = self.dots(end + 1).filter(|next| operator_at(self, *next) == Some(operator));
            let Some((right, next)) = self.sets(level + 1, after_dots.unwrap_or(end) + 1) else { break };
            let mut parts =
                if chain == Some(operator) { left.args().to_vec() } else { vec![Term::text(operator), left] };
            let right = if after_dots.is_some() { Term::of(ELLIPSIS, [parts.pop()?, right]) } else { right };
            parts.push(right);
            (left, end, chain) = (Term::node_at(SETS, parts.into(), self.pos(at)), next, Some(operator));
        }
        Some((left, end))
    }

    fn one_set(&mut self, at: usize) -> Parsed {
        let (items, end) = match self.word_at(at).map(|word| word.text()) {
            Some("{}") => (Vec::new(), at + 1),
            Some("{") => self.quietly(|parser| deep(|| parser.list(at + 1, "}", Self::operand)))?,
            Some("(") => {
                let (inner, end) = deep(|| self.sets(0, at + 1))?;
                return Some((inner, self.symbol(")", end)?));
            }
            _ => return self.placeholder(ANY, at),
        };
        Some((Term::node_at(SET, items.into(), self.pos(at)), end))
    }

    /// Braces are more often the language's own, whose faults are the ones to report.
    fn quietly<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let before = (self.furthest, self.expected.clone());
        let parsed = read(self);
        if parsed.is_none() {
            (self.furthest, self.expected) = before;
        }
        parsed
    }
}
