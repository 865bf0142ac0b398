//! Finding a pattern in a program's text, which may have syntax errors. A pattern's tokens need not be the language's.

use std::cell::RefCell;
use std::ops::Range;

use super::mixfix::{Expected, Parser};
use super::{Reader, lexer};
use crate::language::grammar::{Field, Item, LOOSEST, TOP};
use crate::source::{Place, spelling};
use crate::term::{SortId, Term};

pub struct Pattern {
    pub items: Vec<Item>,
    pub fields: Vec<Field>,
}

pub struct Found {
    pub place: Place,
    /// Where the token after it starts.
    pub next: usize,
    fields: Vec<FoundField>,
}

/// Of a repeated field, all the items.
pub struct FoundField {
    name: String,
    pub term: Term,
    pub range: Range<usize>,
}

pub struct Search<'a> {
    parser: RefCell<Parser<'a>>,
    sort: SortId,
}

impl Pattern {
    /// A quick test on a text in its plain spelling.
    pub fn may_be_in(&self, text: &str) -> bool {
        let has = |word: &str| text.contains(word) || text.contains(&spelling::ascii(word));
        self.items.iter().all(|item| !matches!(item, Item::Token { word, .. } if !has(word.text())))
    }
}

impl Found {
    pub fn field(&self, name: &str) -> Option<&FoundField> {
        self.fields.iter().find(|field| field.name == name)
    }
}

impl<'a> Search<'a> {
    pub fn new(reader: &'a Reader<'a>, place: &'a Place, sort: SortId) -> Search<'a> {
        Search { parser: RefCell::new(Parser::new(reader, place, lexer::all_tokens(reader, place))), sort }
    }

    /// The whole program, in which sugar that leaves no trace, and a literal, have a node that says where they are.
    pub fn program(&self) -> Option<Term> {
        let (parser, parsed) = self.parse();
        parsed.filter(|parsed| parser.is_end(parsed.1)).map(|parsed| parsed.0)
    }

    /// Whether the text stops being a program at this offset, and this token would have let it go on.
    pub fn is_missing(&self, token: &str, offset: usize) -> bool {
        let (parser, _) = self.parse();
        let is_it = |expected: &Expected| matches!(expected, Expected::Word(word) if word.text() == spelling::normalised(token));
        parser.tokens[parser.furthest].range.start == offset && parser.expected.iter().any(is_it)
    }

    fn parse(&self) -> (Parser<'a>, Option<(Term, usize)>) {
        let shared = self.parser.borrow();
        let mut parser = Parser::new(shared.reader, shared.place, shared.tokens.clone());
        parser.marks_places = true;
        let parsed = parser.term(self.sort, TOP, 0);
        (parser, parsed)
    }

    pub fn first(&self, pattern: &Pattern, is_spaced: bool, is_wanted: impl Fn(&Found) -> bool) -> Option<Found> {
        let at = |start: usize| {
            let parser = &mut *self.parser.borrow_mut();
            let mut matcher = Matcher { parser, pattern, is_spaced, start, fields: Vec::new() };
            let end = matcher.items(&pattern.items, start, true).filter(|end| *end > start)?;
            let (fields, tokens) = (matcher.fields, &parser.tokens);
            let place = parser.place.source.place(tokens[start].range.start..tokens[end - 1].range.end);
            Some(Found { place, next: tokens[end].range.start, fields })
        };
        let count = self.parser.borrow().tokens.len() - 1;
        (0..count).filter_map(at).find(is_wanted)
    }
}

struct Matcher<'m, 'a> {
    parser: &'m mut Parser<'a>,
    pattern: &'m Pattern,
    is_spaced: bool,
    start: usize,
    fields: Vec<FoundField>,
}

impl Matcher<'_, '_> {
    fn items(&mut self, items: &[Item], mut at: usize, mut after_space: bool) -> Option<usize> {
        for item in items {
            let is_apart = |matcher: &Self| !matcher.parser.touches_next(at - 1);
            match item {
                Item::Space { .. } | Item::Optional(_) => {}
                _ if self.is_spaced && at > self.start && is_apart(self) != after_space => return None,
                Item::Token { word, .. } => at = self.token(word.text(), at)?,
                Item::Field(index) => at = self.field(&self.pattern.fields[*index], at)?,
                Item::Repeat { element, separator, .. } => {
                    at = self.items(element, at, after_space)?;
                    let one_more = [&separator[..], element].concat();
                    while let Some(end) = self.items(&one_more, at, false) {
                        at = end;
                    }
                }
            }
            after_space = matches!(item, Item::Space { .. });
        }
        Some(at)
    }

    /// The language may read it as several tokens.
    fn token(&self, mut wanted: &str, mut at: usize) -> Option<usize> {
        loop {
            let text = &self.parser.place.source.text[self.parser.tokens[at].range.clone()];
            let rest = if text.is_ascii() {
                wanted.strip_prefix(text)
            } else {
                wanted.strip_prefix(&spelling::normalised(text))
            };
            wanted = rest.filter(|_| !self.parser.is_end(at))?;
            if wanted.is_empty() {
                return Some(at + 1);
            }
            at = self.parser.touches_next(at).then_some(at + 1)?;
        }
    }

    fn field(&mut self, field: &Field, at: usize) -> Option<usize> {
        let before_operator = self.parser.reader.notation.following_level(field).map(|level| level + 1);
        let (term, end) = self.parser.term(field.sort, field.level.or(before_operator).unwrap_or(LOOSEST), at)?;
        let last = self.parser.tokens[..end].get(at..)?.last()?;
        let range = self.parser.tokens[at].range.start..last.range.end;
        match self.fields.iter_mut().find(|known| known.name == field.name) {
            Some(earlier) => {
                earlier.term = Term::sequence([std::mem::take(&mut earlier.term), term]);
                earlier.range.end = range.end;
            }
            None => self.fields.push(FoundField { name: field.name.clone(), term, range }),
        }
        Some(end)
    }
}
