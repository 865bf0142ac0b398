//! How a file writes substitution and maps.

use super::grammar::Item;
use crate::term::symbol::Word;

/// What `substitution` and `maps` declare. The built-in spellings stand in for what is missing, and are always read.
#[derive(Clone, Default)]
pub struct Mappings {
    /// `e[v/x]`.
    pub substitution: Option<Mapping>,
    /// `s[x ↦ v]`.
    pub extension: Option<Mapping>,
    /// `[x ↦ v]`.
    pub literal: Option<Mapping>,
    pub empty: Option<Vec<Item>>,
}

/// What stands before an entry, between its halves and after it. A field among those items is the target.
#[derive(Clone)]
pub struct Mapping {
    pub before: Vec<Item>,
    pub between: Vec<Item>,
    pub after: Vec<Item>,
    pub is_value_first: bool,
}

impl Mappings {
    /// With what a later declaration says in place of its own.
    pub fn under(self, later: &Mappings) -> Mappings {
        Mappings {
            substitution: later.substitution.clone().or(self.substitution),
            extension: later.extension.clone().or(self.extension),
            literal: later.literal.clone().or(self.literal),
            empty: later.empty.clone().or(self.empty),
        }
    }

    /// The forms with a target that can be read.
    pub fn updates(&self) -> impl Iterator<Item = &Mapping> {
        self.substitution.iter().chain(&self.extension).filter(|form| form.signs().is_some())
    }

    /// Whether a text, in plain spelling, starts as a map that is written out and has its sign.
    pub fn looks_like_a_map(&self, text: &str) -> bool {
        let spelt = |items: &[Item]| words(items).map(Word::text).collect::<String>();
        let has = |open: &str, sign: &str| text.starts_with(open) && text.contains(sign);
        text == "{}"
            || has("{", "|->")
            || self.empty.as_ref().is_some_and(|empty| spelt(empty) == text)
            || self.literal.as_ref().is_some_and(|form| has(&spelt(&form.before), &spelt(&form.between)))
    }

    /// The one of its words that a text, in plain spelling, looks like an extension of.
    pub fn extended<'t>(&self, text: &'t str, mut names: impl Iterator<Item = &'t str>) -> Option<&'t str> {
        if let Some((base, _)) = text.split_once('[').filter(|(base, rest)| !base.is_empty() && rest.contains("|->")) {
            return Some(base);
        }
        let form = self.extension.as_ref().filter(|form| form.words().all(|word| text.contains(word.text())))?;
        match form.starts_with_target() {
            true => names.next().filter(|name| text.starts_with(name)),
            false => names.last().filter(|name| text.ends_with(name)),
        }
    }

    pub fn words_of_maps(&self) -> impl Iterator<Item = Word> {
        self.literal.iter().flat_map(Mapping::words).chain(self.empty.iter().flat_map(|items| words(items)))
    }
}

impl Mapping {
    pub fn words(&self) -> impl Iterator<Item = Word> {
        words(&self.before).chain(words(&self.between)).chain(words(&self.after))
    }

    pub fn starts_with_target(&self) -> bool {
        matches!(self.before.first(), Some(Item::Field(_)))
    }

    /// The sign inside an entry and the one that ends the entries. A form without them, or with a word, is only shown.
    pub fn signs(&self) -> Option<[Word; 2]> {
        let is_solid = |item: &&Item| !matches!(item, Item::Space { .. });
        let sign = |item: Option<&Item>| if let Item::Token { word, .. } = item? { Some(*word) } else { None };
        let has_word = self.words().any(|word| word.text().contains(char::is_alphabetic));
        sign(self.before.iter().rfind(is_solid))
            .filter(|_| !has_word && self.between.iter().filter(is_solid).count() == 1)?;
        let inside = sign(self.between.iter().find(is_solid)).filter(|sign| sign.text() != ",")?;
        Some([inside, sign(self.after.iter().find(is_solid))?])
    }
}

fn words(items: &[Item]) -> impl Iterator<Item = Word> {
    items.iter().filter_map(|item| if let Item::Token { word, .. } = item { Some(*word) } else { None })
}
