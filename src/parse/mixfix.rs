//! A precedence-climbing parser over declared productions. It tries every production that can start at a token and
//! keeps the longest reading; remembering each result keeps that linear.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::errors::BRACKETS;
use super::lexer::{Token, TokenKind};
use super::{DEEPEST, Mode, Reader, template};
use crate::language::grammar::{ANY, Item, JUDGMENTS, LOOSEST, Level, Production, SortForm, TIGHTEST, TOP, fields_in};
use crate::source::Place;
use crate::term::number::{self, Arithmetic, Numbers};
use crate::term::shape::{CALL, ELLIPSIS, LOOKUP, SEQUENCE};
use crate::term::symbol::Word;
use crate::term::{Kind, Pos, SortId, Symbol, Term, collection, deep};

/// In a notation, what ends the field before it with its line.
pub const END_OF_LINE: &str = "↵";

/// A term and the index of the token after it.
pub type Parsed = Option<(Term, usize)>;

pub struct Parser<'a> {
    pub reader: &'a Reader<'a>,
    pub place: &'a Place,
    pub tokens: Vec<Token>,
    pub memo: FxHashMap<(SortId, Level, usize), Parsed>,
    /// The furthest token at which something was missing, and what.
    pub furthest: usize,
    pub expected: Vec<Expected>,
    depth: usize,
    pub too_deep_at: Option<usize>,
    pub too_ambiguous_at: Option<usize>,
    /// It skips what is sure to fail, and so cannot say what was expected.
    pub is_quick: bool,
    /// A judgment's field may hold the operator that also follows it.
    pub is_loose: bool,
    /// A field may be arithmetic.
    pub is_computing: bool,
    /// A form that builds no node of its own gets one, for its position.
    pub marks_places: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Expected {
    Word(Word),
    Sort(SortId),
    Phrase(&'static str),
}

impl<'a> Parser<'a> {
    pub fn new(reader: &'a Reader<'a>, place: &'a Place, tokens: Vec<Token>) -> Self {
        Parser {
            reader,
            place,
            tokens,
            memo: FxHashMap::with_capacity_and_hasher(28, Default::default()),
            furthest: 0,
            expected: Vec::new(),
            depth: 0,
            too_deep_at: None,
            too_ambiguous_at: None,
            is_quick: false,
            is_loose: false,
            is_computing: false,
            marks_places: false,
        }
    }

    pub fn term(&mut self, sort: SortId, level: Level, at: usize) -> Parsed {
        if !self.starting(at).admits(sort) {
            return None;
        }
        let sort = self.reader.grammar.base(sort);
        if let Some(known) = self.memo.get(&(sort, level, at)).cloned() {
            // The first time may have been for an optional operand, which leaves no expectation.
            if known.is_none() && self.expected.is_empty() {
                self.expect(Expected::Sort(sort), at);
            }
            return known;
        }
        if self.depth > DEEPEST || self.too_deep_at.is_some() {
            self.too_deep_at.get_or_insert(at);
            return None;
        }
        let already_expected = if self.furthest == at { self.expected.len() } else { 0 };
        let parsed = match self.reader.grammar.form(sort) {
            SortForm::Syntax | SortForm::Judgments | SortForm::Any => {
                // Entered first as a failure, so that a cycle through other sorts ends.
                self.memo.insert((sort, level, at), None);
                self.depth += 1;
                let parsed = deep(|| if sort == ANY { self.any(at) } else { self.operators(sort, level, at) });
                self.depth -= 1;
                self.memo.insert((sort, level, at), parsed.clone());
                parsed
            }
            _ => self.leaf(sort, at).or_else(|| self.placeholder(sort, at)).map(|leaf| self.updates(leaf)),
        };
        if self.furthest == at {
            self.expected.truncate(already_expected);
        }
        if parsed.is_none() {
            self.expect(Expected::Sort(sort), at);
        }
        parsed
    }

    fn any(&mut self, at: usize) -> Parsed {
        let reader = self.reader;
        let is_alone = self.is_quick && self.placeholder(ANY, at).is_some_and(|own| self.is_longest(&own, at));
        // Every sort reads a call or a lookup alike, and no later reading takes a metavariable's place.
        let is_final = |term: &Term| term.is(CALL) || term.is(LOOKUP) || term.as_meta().is_some();
        let (mut best, starting) = (None, self.starting(at));
        for &sort in reader.sorts.iter().filter(|sort| starting.admits(**sort)) {
            let is_collection = reader.grammar.sort(sort).collection.is_some();
            // A collection's separator would be taken for that of the arguments, so here it needs brackets.
            let parsed = self.term(sort, if is_collection { TIGHTEST } else { TOP }, at);
            best = if is_collection { longer(best, parsed) } else { self.either(best, parsed, at) };
            if is_alone && best.as_ref().is_some_and(|best| is_final(&best.0)) {
                break;
            }
        }
        best
    }

    fn operators(&mut self, sort: SortId, level: Level, at: usize) -> Parsed {
        let reader = self.reader;
        let allowed = || {
            let productions = reader.notation.of_sort(sort).iter();
            productions.filter(|known| known.fixity.level() >= level.min(TIGHTEST) && reader.reads(sort, known.purpose))
        };
        let placeholder = self.placeholder(sort, at);
        if placeholder.as_ref().is_some_and(|own| self.is_longest(own, at)) {
            return placeholder;
        }
        let mut best = longer(placeholder, self.bracketed(sort, at));
        if sort != JUDGMENTS {
            best = longer(best, self.update_before(sort, at));
        }
        let (mut left_level, first, starting) = (TIGHTEST, self.word_at(at), self.starting(at));
        for production in allowed().filter(|production| !production.is_infix()) {
            let may_start = match production.items[0] {
                Item::Token { word, .. } => first.is_some() && self.after(word, at).is_some(),
                Item::Field(index) => starting.admits(production.fields[index].sort),
                _ => true,
            };
            if !may_start {
                continue;
            }
            let parsed = self.production(production, None, at, at);
            if is_longer(&parsed, &best) {
                (best, left_level) = (parsed, production.fixity.level());
            }
        }
        let (target, bracket) = best?;
        let mut left = self.updates((target.clone(), bracket));
        if left.1 > bracket && reader.mode == Mode::Rule {
            // The language may have brackets after a term too, as in `e1[e2]`.
            for production in allowed().filter(|production| production.is_infix()) {
                if matches!(production.operator(), Some(Item::Token { word, .. }) if word.text() == "[") {
                    let own = self.production(production, Some(&target), at, bracket).filter(|own| own.1 == left.1);
                    left = self.either(Some(left), own, at)?;
                }
            }
        }
        loop {
            let (word, mut best, mut best_level) = (self.word_at(left.1), None, TIGHTEST);
            let is_operator = word.is_some() && reader.notation.operator_level(sort, word).is_some();
            let already_expected = if self.furthest == left.1 { self.expected.len() } else { 0 };
            for production in allowed().filter(|production| production.is_infix()) {
                let can_start = match production.operator() {
                    Some(Item::Token { word: operator, .. }) => word == Some(*operator),
                    Some(Item::Field(next)) => {
                        !is_operator && self.starting(left.1).admits(production.fields[*next].sort)
                    }
                    _ => !is_operator,
                };
                if can_start && left_level >= reader.notation.operand_level(production, &production.fields[0]) {
                    let parsed = self.production(production, Some(&left.0), at, left.1);
                    if is_longer(&parsed, &best) {
                        (best, best_level) = (parsed, production.fixity.level());
                    }
                }
            }
            if self.furthest == left.1 {
                // Another operand or operator could always follow; saying so helps nobody.
                self.expected.truncate(already_expected);
            }
            match best {
                Some(longest) if longest.1 > left.1 => (left, left_level) = (longest, best_level),
                _ => return Some(left),
            }
        }
    }

    fn bracketed(&mut self, sort: SortId, at: usize) -> Parsed {
        let (_, close) = self.reader.brackets.filter(|(open, _)| self.word_at(at) == Some(*open))?;
        let (inner, end) = self.term(sort, LOOSEST, at + 1)?;
        Some((inner, self.word(close, end)?))
    }

    pub fn production(&mut self, production: &Production, left: Option<&Term>, start: usize, at: usize) -> Parsed {
        let mut fields: SmallVec<[Term; 6]> = SmallVec::new();
        production.fields.iter().for_each(|_| fields.push(Term::Absent));
        if let Some(left) = left {
            fields[0] = left.clone();
        }
        let end = self.items(production, &production.items[usize::from(left.is_some())..], &mut fields, at)?;
        let term = template::build(&production.builds, production, &fields, self.pos(start))?;
        let term = match collection::entries(&term) {
            Some([only])
                if only.as_meta().is_some_and(|meta| self.reader.grammar.base(meta.sort) == production.sort) =>
            {
                only.clone()
            }
            _ => collection::flattened(term),
        };
        let is_admitted =
            production.restriction.is_none_or(|only| self.reader.mode != Mode::Rule && only.admits(&term));
        if self.marks_places && is_admitted && term.pos() != self.pos(start) {
            return Some((Term::node_at(SEQUENCE, [term].into_iter().collect(), self.pos(start)), end));
        }
        is_admitted.then_some((term, end))
    }

    pub fn items(
        &mut self,
        production: &Production,
        items: &[Item],
        fields: &mut [Term],
        mut at: usize,
    ) -> Option<usize> {
        for (position, item) in items.iter().enumerate() {
            match item {
                Item::Space { .. } => {}
                Item::Token { text, .. } if text == END_OF_LINE => {}
                Item::Token { word, .. } => at = self.word(*word, at)?,
                Item::Field(index) if matches!(&items[position + 1..], [Item::Space { .. }, Item::Token { text, .. }, ..] if text == END_OF_LINE) =>
                {
                    let (sort, end) = (production.fields[*index].sort, self.next_line(at)?);
                    (fields[*index], at) = self
                        .stopping_at(end, |parser| parser.term(sort, LOOSEST, at))
                        .filter(|parsed| parsed.1 == end)?;
                }
                Item::Field(index) if self.is_loose && production.sort == JUDGMENTS => {
                    return self.loose_field(production, *index, &items[position + 1..], fields, at);
                }
                Item::Field(index) => {
                    let field = &production.fields[*index];
                    let level = self.reader.notation.operand_level(production, field);
                    (fields[*index], at) = self.field(production, field, level, at)?;
                }
                Item::Optional(items) => match self.items(production, items, fields, at) {
                    Some(end) => at = end,
                    None => fields_in(items)
                        .into_iter()
                        .for_each(|index| fields[index] = self.left_out(production.fields[index].sort, at)),
                },
                Item::Repeat { element, separator, at_least } => {
                    at = self.repeat(production, [element, separator], *at_least, fields, at)?;
                }
            }
        }
        Some(at)
    }

    /// The first token after this one that starts a line, outside brackets, and is indented no more than this one's line.
    fn next_line(&self, at: usize) -> Option<usize> {
        let text = &self.place.source.text;
        let before = |token: usize| text[..self.tokens[token].range.start].rsplit('\n').next().unwrap_or_default();
        let first = before(at.checked_sub(1)?);
        let (margin, mut depth) = (first.len() - first.trim_start().len(), 0);
        (at + 1..self.tokens.len() - 1).find(|&token| {
            let last = self.word_at(token - 1).map(Word::text).unwrap_or_default();
            depth += BRACKETS.iter().map(|pair| i32::from(pair.0 == last) - i32::from(pair.1 == last)).sum::<i32>();
            let gap = &text[self.tokens[token - 1].range.end..self.tokens[token].range.start];
            depth == 0 && gap.contains('\n') && before(token).len() <= margin
        })
    }

    /// Outside a rule, a collection that is left out is empty. After a `?`, it too is to be found.
    fn left_out(&self, sort: SortId, at: usize) -> Term {
        let grammar = self.reader.grammar;
        let is_open = |token: &Token| matches!(token.kind, TokenKind::Alias(Term::Absent));
        let is_empty = self.reader.mode != Mode::Rule
            && grammar.sort(sort).collection.is_some()
            && !self.tokens[..at].iter().any(is_open);
        is_empty.then(|| grammar.empty(sort)).flatten().unwrap_or_default()
    }

    fn repeat(
        &mut self,
        production: &Production,
        [element, separator]: [&[Item]; 2],
        at_least: usize,
        fields: &mut [Term],
        mut at: usize,
    ) -> Option<usize> {
        let indices = fields_in(element);
        let mut columns: Vec<Vec<Term>> = vec![Vec::new(); indices.len()];
        let (mut count, mut has_ellipsis) = (0, false);
        loop {
            let mut next = if count == 0 { Some(at) } else { self.items(production, separator, fields, at) };
            let after_dots = next.and_then(|next| self.dots(next)).filter(|_| count > 0);
            if let Some(after_dots) = after_dots {
                next = self.items(production, separator, fields, after_dots);
            }
            // Among the arguments of `f x y`, the `-` of `-1` is the operator.
            let is_argument = production.is_infix() && separator.iter().all(|item| matches!(item, Item::Space { .. }));
            let notation = self.reader.notation;
            let is_operator =
                |word: Word| is_argument && notation.operator_level(production.sort, Some(word)).is_some();
            let next = next.filter(|next| !self.word_at(*next).is_some_and(is_operator));
            let Some(end) = next.and_then(|next| self.items(production, element, fields, next)) else { break };
            for (column, &index) in columns.iter_mut().zip(&indices) {
                let item = std::mem::take(&mut fields[index]);
                let item = if after_dots.is_some() { Term::of(ELLIPSIS, [column.pop()?, item]) } else { item };
                column.push(item);
            }
            (at, count, has_ellipsis) = (end, count + 1, has_ellipsis || after_dots.is_some());
        }
        for (column, index) in columns.into_iter().zip(indices) {
            fields[index] = Term::sequence(column);
        }
        (count >= at_least || has_ellipsis).then_some(at)
    }

    fn leaf(&mut self, sort: SortId, at: usize) -> Parsed {
        let grammar = self.reader.grammar;
        let form = grammar.form(sort);
        let fits = |leaf: &Term| match form {
            SortForm::Names => leaf.as_name().is_some_and(|name| grammar.is_spelt_as(sort, name.text())),
            SortForm::Numbers => leaf.kind() == Kind::NUMBER,
            SortForm::Strings => leaf.kind() == Kind::TEXT,
            SortForm::Locations(letter) => matches!(leaf, Term::Loc(other, _) if *other == letter),
            _ => false,
        };
        match (&self.tokens[at].kind, form) {
            (TokenKind::Leaf(leaf), _) if fits(leaf) => Some((leaf.clone(), at + 1)),
            (TokenKind::Word(word), SortForm::Names) if self.reader.mode != Mode::Rule => {
                let is_unreserved = self.reader.grammar.lexis.unreserved.iter().any(|known| known == word.text());
                (is_unreserved && grammar.is_spelt_as(sort, word.text()))
                    .then(|| (Term::Name(Symbol::new(word.text()), self.pos(at)), at + 1))
            }
            (TokenKind::Word(_), SortForm::Environments | SortForm::Stores) => {
                longer(self.map(form, at), self.update_before(sort, at))
            }
            (TokenKind::Word(word), SortForm::Numbers) if *word == self.reader.minus && self.touches_next(at) => {
                let numbers = self.reader.grammar.numbers;
                let TokenKind::Leaf(magnitude) = &self.tokens[at + 1].kind else { return None };
                let negative = number::calculate(Arithmetic::Minus, &Term::Int(0), magnitude, numbers);
                Some((negative.filter(|_| numbers != Numbers::Natural)?, at + 2))
            }
            _ => None,
        }
    }

    pub fn dots(&self, at: usize) -> Option<usize> {
        self.symbol("...", at).filter(|_| self.reader.mode == Mode::Rule)
    }

    /// The index after a token with this text, without noting it as expected.
    pub fn symbol(&self, text: &str, at: usize) -> Option<usize> {
        self.word_at(at).filter(|word| word.text() == text).map(|_| at + 1)
    }

    pub fn word(&mut self, word: Word, at: usize) -> Option<usize> {
        let end = self.after(word, at);
        if end.is_none() {
            self.expect(Expected::Word(word), at);
        }
        end
    }

    fn after(&self, word: Word, at: usize) -> Option<usize> {
        match self.word_at(at)? {
            found if found == word => Some(at + 1),
            _ if self.reader.splits_braces && word.text() == "{}" => self.symbol("}", self.symbol("{", at)?),
            _ => None,
        }
    }

    pub fn word_at(&self, at: usize) -> Option<Word> {
        if let TokenKind::Word(word) = self.tokens[at].kind { Some(word) } else { None }
    }

    pub fn is_end(&self, at: usize) -> bool {
        at + 1 == self.tokens.len()
    }

    pub fn touches_next(&self, at: usize) -> bool {
        self.tokens.get(at + 1).is_some_and(|next| next.range.start == self.tokens[at].range.end)
    }

    pub fn pos(&self, at: usize) -> Pos {
        Pos::at(self.tokens[at].range.start)
    }

    pub fn expect(&mut self, expected: Expected, at: usize) {
        if self.is_quick {
            return;
        }
        if at > self.furthest {
            self.furthest = at;
            self.expected.clear();
        }
        if at == self.furthest && !self.expected.contains(&expected) {
            self.expected.push(expected);
        }
    }

    /// Runs `read` as if the token at `at` were not an operator of the language.
    pub fn stopping_at(&mut self, at: usize, read: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        let (kind, memo) =
            (std::mem::replace(&mut self.tokens[at].kind, TokenKind::End), std::mem::take(&mut self.memo));
        let parsed = read(self);
        (self.tokens[at].kind, self.memo) = (kind, memo);
        parsed
    }
}

fn is_longer(parsed: &Parsed, best: &Parsed) -> bool {
    parsed.as_ref().map(|parsed| parsed.1) > best.as_ref().map(|best| best.1)
}

/// The longer reading, or the first of two that are equally long.
pub fn longer(best: Parsed, parsed: Parsed) -> Parsed {
    if is_longer(&parsed, &best) { parsed } else { best }
}
