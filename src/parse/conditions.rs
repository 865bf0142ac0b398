//! Premises: judgments, side conditions, and the arithmetic in them.

use super::Mode;
use super::lexer::TokenKind;
use super::mappings::nesting;
use super::mixfix::{Parsed, Parser, longer};
use crate::language::code::{ARITHMETIC, Relation};
use crate::language::grammar::{ANY, JUDGMENTS, LOOSEST, SortForm, TIGHTEST, TOP};
use crate::source::spelling;
use crate::term::shape::{CALL, ELLIPSIS, FRESH, NOT, OPERATION, ROW, SEQUENCE};
use crate::term::{Kind, Term, deep};

impl Parser<'_> {
    pub fn premise(&mut self) -> Parsed {
        let (first, end) = self.formula(0)?;
        let Some(start) = self.dots(end) else { return self.conditions_in_a_row(&first).or(Some((first, end))) };
        let (last, end) = self.formula(start)?;
        Some((Term::of(ELLIPSIS, [first, last]), end))
    }

    /// Where the language has an `=` of its own, `x1 = f(y1) ... xn = f(yn)` has first been read as one condition.
    fn conditions_in_a_row(&mut self, whole: &Term) -> Parsed {
        let is_alike = |part: &Term| part.is(OPERATION) && part.args()[0] == whole.args()[0];
        whole.args().get(2).filter(|right| whole.is(OPERATION) && right.is(ROW))?;
        (1..self.tokens.len()).find_map(|dots| {
            let start = self.dots(dots)?;
            let first = self.stopping_at(dots, |parser| parser.formula(0)).filter(|first| first.1 == dots)?.0;
            let (last, end) = self.formula(start).filter(|last| self.is_end(last.1))?;
            (is_alike(&first) && is_alike(&last)).then(|| (Term::of(ELLIPSIS, [first, last]), end))
        })
    }

    fn formula(&mut self, at: usize) -> Parsed {
        let judgment = self.term(JUDGMENTS, TOP, at);
        if judgment.as_ref().is_some_and(|parsed| self.ends_premise(parsed.1)) {
            return judgment;
        }
        if let (TokenKind::Leaf(leaf), false) = (&self.tokens[at].kind, self.is_end(at))
            && let Some(end) = self.symbol("fresh", at + 1)
        {
            return Some((Term::of(FRESH, [leaf.clone()]), end));
        }
        let call = self.placeholder(ANY, at).filter(|(term, end)| term.is(CALL) && self.ends_premise(*end));
        let condition = call.or_else(|| self.relation(at));
        let condition = longer(condition, self.infix_call(at).filter(|call| self.ends_premise(call.1)));
        if condition.as_ref().is_some_and(|parsed| self.ends_premise(parsed.1)) {
            return condition;
        }
        self.negation(at).or(condition).or(judgment)
    }

    /// `not PREMISE` or `¬(PREMISE)`, where that is not a premise about the language's own `not`.
    fn negation(&mut self, at: usize) -> Parsed {
        let word = self.word_at(at).map(|word| word.text()).filter(|word| matches!(*word, "not" | "¬"))?;
        // One is enough, and a row of them would be read many times.
        if self.tokens[..at]
            .iter()
            .rev()
            .take(2)
            .any(|token| matches!(token.kind, TokenKind::Word(own) if own.text() == word))
        {
            return None;
        }
        let last = (at..self.tokens.len())
            .find(|&end| self.is_end(end) || self.symbol(word, end + 1).and(self.dots(end)).is_some())?
            - 1;
        let bracketed = self.symbol("(", at + 1).zip(self.symbol(")", last)).and_then(|(start, end)| {
            let (premise, _) =
                self.stopping_at(last, |parser| parser.formula(start)).filter(|inner| inner.1 == last)?;
            Some((premise, end))
        });
        let (premise, end) = bracketed.or_else(|| self.formula(at + 1))?;
        Some((Term::node_at(NOT, [Term::text(word), premise].into_iter().collect(), self.pos(at)), end))
    }

    /// Whether a premise may end here.
    fn ends_premise(&self, at: usize) -> bool {
        matches!(self.tokens[at].kind, TokenKind::End) || self.dots(at).is_some()
    }

    /// `left = right` and its kin, split at the first relation outside brackets that leaves nothing over.
    fn relation(&mut self, at: usize) -> Parsed {
        let (mut depth, mut best) = (0, None);
        for split in at..self.tokens.len() {
            let Some(word) = self.word_at(split).map(|word| word.text()) else { continue };
            depth += nesting(word);
            if depth < 0 {
                break;
            }
            let is_spelt =
                |known: &&str| depth == 0 && (word == *known || !known.is_ascii() && word == spelling::ascii(known));
            let Some(relation) = Relation::SPELLINGS.iter().map(|pair| pair.0).find(is_spelt) else { continue };
            let is_about_sets = matches!(relation, "⊆" | "⊈");
            let left = self.stopping_at(split, |parser| parser.side(at, is_about_sets));
            let Some((left, _)) = left.filter(|left| left.1 == split) else { continue };
            let own = left.as_meta().map(|meta| meta.sort);
            let grammar = self.reader.grammar;
            let store =
                own.filter(|sort| grammar.form(*sort) == SortForm::Stores || grammar.sort(*sort).collection.is_some());
            let store = store.and_then(|sort| self.term(sort, LOOSEST, split + 1));
            let right = self.side(split + 1, is_about_sets || matches!(relation, "∈" | "∉"));
            let Some((right, end)) = longer(store, right) else { break };
            best = longer(best, Some((self.operation(relation, left, right, at), end)));
            if self.ends_premise(end) || self.symbol(")", end).is_some() {
                break;
            }
        }
        best
    }

    /// Arithmetic, a set or a term of the language.
    pub fn operand(&mut self, at: usize) -> Parsed {
        let key = (ANY, TIGHTEST, at);
        if let Some(known) = self.memo.get(&key) {
            return known.clone();
        }
        let term = longer(self.term(ANY, LOOSEST, at), self.infix_call(at));
        let arithmetic = if self.reader.mode == Mode::Rule { self.arithmetic(0, at, 0) } else { None };
        let is_calculation = |parsed: &(Term, usize)| parsed.0.is(OPERATION) || term.is_none();
        let parsed = self.either(arithmetic.filter(is_calculation), term, at);
        let set = if self.reader.mode == Mode::Rule { self.set(at) } else { None };
        let parsed = self.either(parsed, set, at);
        self.memo.insert(key, parsed.clone());
        parsed
    }

    pub fn arithmetic(&mut self, level: u16, at: usize, nesting: usize) -> Parsed {
        let (mut left, mut end) = deep(|| self.factor(at, nesting))?;
        while let Some(&(text, _, own)) =
            ARITHMETIC.iter().find(|(text, _, own)| *own >= level && self.symbol(text, end).is_some())
        {
            if let Some(start) = self.dots(end + 1).and_then(|next| self.symbol(text, next)) {
                // `n0 + n1 + ... + nk` repeats the operation that has just been read.
                let (last, next) = self.arithmetic(own + 1, start, nesting)?;
                left.args().first().filter(|operator| left.is(OPERATION) && operator.as_text() == Some(text))?;
                (left, end) = (left.replace_at(&[2], |first| Term::of(ELLIPSIS, [first.clone(), last])), next);
                continue;
            }
            let (right, next) = self.arithmetic(own + 1, end + 1, nesting)?;
            (left, end) = (self.operation(text, left, right, at), next);
        }
        Some((left, end))
    }

    pub fn factor(&mut self, at: usize, nesting: usize) -> Parsed {
        const MOST_BRACKETS: usize = 8;
        if let Some(start) = self.symbol("(", at).filter(|_| nesting < MOST_BRACKETS) {
            let closed = |parser: &Self, (term, end): (Term, usize)| Some((term, parser.symbol(")", end)?));
            let sum = self.arithmetic(0, start, nesting + 1).and_then(|parsed| closed(self, parsed));
            // Only a whole side can be a comparison, which also keeps nested brackets from being read many times.
            let follows_equals = at > 0 && nesting == 0 && self.symbol("=", at - 1).is_some();
            if sum.is_some() || !follows_equals {
                return sum;
            }
            // `(S, l = v)` is a collection.
            let comparison = self.relation(start).filter(|parsed| !parsed.0.args()[1].is(SEQUENCE))?;
            return closed(self, comparison);
        }
        let grammar = self.reader.grammar;
        match &self.tokens[at].kind {
            TokenKind::Leaf(leaf) if leaf.kind() == Kind::NUMBER => Some((leaf.clone(), at + 1)),
            TokenKind::Leaf(leaf)
                if leaf.as_meta().is_some_and(|meta| grammar.form(meta.sort) == SortForm::Numbers) =>
            {
                Some((leaf.clone(), at + 1))
            }
            _ => self.placeholder(ANY, at).filter(|(term, _)| term.as_meta().is_none()),
        }
    }

    fn operation(&self, operator: &str, left: Term, right: Term, at: usize) -> Term {
        Term::node_at(OPERATION, [Term::text(operator), left, right].into(), self.pos(at))
    }
}
