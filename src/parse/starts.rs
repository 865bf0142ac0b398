//! What a quick parser need not try. Any term may be a function's argument, so each sort is tried there, but few can
//! start with a given token, and most arguments are a metavariable or a call that nothing can continue.

use std::rc::Rc;

use super::Reader;
use super::lexer::TokenKind;
use super::mixfix::{END_OF_LINE, Parser};
use crate::language::grammar::{ANY, Item, JUDGMENTS, SortForm};
use crate::term::shape::PLUG;
use crate::term::symbol::Word;
use crate::term::{SortId, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Start {
    Word(Word),
    /// A metavariable or a quotation.
    Member(SortId),
    End,
}

/// A flag for each sort, unless any may start.
#[derive(Clone)]
pub struct Starting(Option<Rc<[bool]>>);

impl Starting {
    pub fn admits(&self, sort: SortId) -> bool {
        self.0.as_ref().is_none_or(|flags| flags[usize::from(sort.0)])
    }
}

impl Parser<'_> {
    /// The sorts whose terms may start here. Only a quick parser rules any out.
    pub fn starting(&self, at: usize) -> Starting {
        let start = match &self.tokens[at].kind {
            _ if !self.is_quick || self.is_computing => return Starting(None),
            TokenKind::Word(word) => Start::Word(*word),
            TokenKind::Quotation(own, _) => Start::Member(*own),
            TokenKind::End => Start::End,
            // A lookup may be of any sort, as a call may.
            TokenKind::Leaf(leaf) => match leaf.as_meta() {
                Some(meta) if !self.touches_next(at) || self.symbol("(", at + 1).is_none() => Start::Member(meta.sort),
                _ => return Starting(None),
            },
            TokenKind::Alias(_) | TokenKind::Function(_) => return Starting(None),
        };
        self.reader.starts.borrow_mut().entry(start).or_insert_with(|| self.reader.sorts_starting(start)).clone()
    }

    /// Whether no reading in any sort is longer than this placeholder. Only a quick parser can tell.
    pub fn is_longest(&self, (placeholder, end): &(Term, usize), at: usize) -> bool {
        let reader = self.reader;
        let is_idle = |word: &Word| !reader.first_words.get_or_init(|| reader.find_first_words()).contains(word);
        self.is_quick
            && !self.is_computing
            && !placeholder.is(PLUG)
            && self.word_at(at).as_ref().is_none_or(is_idle)
            && match &self.tokens[*end].kind {
                TokenKind::Word(word) => is_idle(word) && !reader.starts_a_call(*word),
                other => matches!(other, TokenKind::End),
            }
    }
}

impl Reader<'_> {
    /// It errs towards yes.
    fn sorts_starting(&self, start: Start) -> Starting {
        let grammar = self.grammar;
        if matches!(start, Start::Word(word) if self.starts_any_sort(word)) {
            return Starting(None);
        }
        let is_built_in = |sort: SortId| match start {
            _ if sort == ANY => true,
            Start::Word(word) => {
                grammar.form(sort).is_map() || grammar.form(sort) == SortForm::Numbers && word == self.minus
            }
            Start::Member(own) => {
                grammar.includes(sort, own)
                    || grammar.sort(grammar.base(own)).collection.is_some_and(|own| own.entries == sort)
            }
            Start::End => false,
        };
        let mut flags: Vec<bool> = grammar.sort_ids().map(is_built_in).collect();
        // `(outer, inner)`: an `outer` can start with an `inner`.
        let mut leads = Vec::new();
        for production in self.notation.all().filter(|production| !production.is_infix()) {
            match production.items[0] {
                Item::Token { word, .. } if start != Start::Word(word) => {}
                Item::Field(first) => leads.push((production.sort, grammar.base(production.fields[first].sort))),
                _ => flags[usize::from(production.sort.0)] = true,
            }
        }
        let has = |flags: &[bool], sort: SortId| flags[usize::from(sort.0)];
        while let Some((outer, _)) = leads.iter().find(|(outer, inner)| has(&flags, *inner) && !has(&flags, *outer)) {
            flags[usize::from(outer.0)] = true;
        }
        Starting(Some(grammar.sort_ids().map(|sort| has(&flags, grammar.base(sort))).collect()))
    }

    /// A bracket, the start of a function's notation or of a substitution, or half of `{}`.
    fn starts_any_sort(&self, word: Word) -> bool {
        self.brackets.is_some_and(|(open, _)| open == word)
            || self.starts_a_call(word)
            || self.notation.mappings.updates().any(|form| starts_with(&form.before, word))
            || self.splits_braces && word.text() == "{"
    }

    fn starts_a_call(&self, word: Word) -> bool {
        self.notation.of_sort(ANY).iter().any(|known| starts_with(&known.items, word))
    }

    /// Those that can be the first that a form of terms takes, whether or not an operand comes before them.
    fn find_first_words(&self) -> Vec<Word> {
        let mappings = &self.notation.mappings;
        let mut words = ["[", "-", "{", "{}", "{^}", "..."].map(Word::new).to_vec();
        words.extend(self.brackets.map(|(open, _)| open));
        words.extend(mappings.updates().flat_map(|form| form.words()).chain(mappings.words_of_maps()));
        for production in self.notation.all().filter(|known| known.sort != ANY && known.sort != JUDGMENTS) {
            match production.items.iter().find(|item| !matches!(item, Item::Field(_) | Item::Space { .. })) {
                Some(Item::Token { text, word }) if text != END_OF_LINE => words.push(*word),
                _ => words.extend(production.tokens().iter().map(|token| token.1)),
            }
        }
        words
    }
}

fn starts_with(items: &[Item], word: Word) -> bool {
    matches!(items.first(), Some(Item::Token { word: own, .. }) if *own == word)
}

#[cfg(test)]
mod tests {
    use crate::load::{self, OnlyBundled, bundled};
    use crate::parse::{Mode, Reader};

    /// Each premise is read in the outermost file's notation, which need not be its own, so some of them fail.
    #[test]
    fn a_quick_parser_reads_what_a_thorough_one_does() {
        let examples = bundled::names().filter(|name| name.starts_with("examples/") || name.starts_with("copl/"));
        for name in bundled::languages().chain(examples).filter(|name| !name.contains("/parts/")) {
            let language = load::language(&bundled::find(name).unwrap(), &OnlyBundled, &[]).unwrap();
            let reader = Reader::of(&language, Mode::Rule);
            for place in language.rules.iter().flat_map(|rule| &rule.premises).map(|premise| &premise.place) {
                let read = |is_quick: bool| {
                    let mut parser = reader.parser(place).ok()?;
                    parser.is_quick = is_quick;
                    parser.premise()
                };
                assert_eq!(read(true), read(false), "{name}: {place}");
            }
        }
    }
}
