//! The names that a short name must differ from.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::spelling;
use crate::term::{Kind, Symbol, Term};

/// Names are compared as `--ascii` spells them, so that both spellings of an output number alike.
#[derive(Default)]
pub struct Reserved {
    spellings: FxHashSet<String>,
    symbols: FxHashSet<Symbol>,
    /// Environments share their tails, so each is read once. It is held, so that its address is not used again.
    environments: FxHashMap<usize, Term>,
}

impl Reserved {
    /// Adds every name in a term, bound or free.
    pub fn add_names_in(&mut self, term: &Term) {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            if let Some(name) = term.as_name() {
                self.add_name(name);
            } else if let Some(store) = term.as_store() {
                for (key, value) in store.cells() {
                    key.as_name().into_iter().for_each(|name| self.add_name(name));
                    pending.push(value);
                }
            } else if term.kind() != Kind::ENVIRONMENT
                || term.address().is_some_and(|address| self.environments.insert(address, term.clone()).is_none())
            {
                pending.extend(term.args());
            }
        }
    }

    pub fn add_name(&mut self, name: Symbol) {
        if self.symbols.insert(name) {
            self.add(name.text());
        }
    }

    pub fn add(&mut self, text: &str) {
        self.spellings.insert(spelling::ascii(text));
    }

    pub fn is_empty(&self) -> bool {
        self.spellings.is_empty()
    }

    pub fn contains(&self, text: &str) -> bool {
        self.spellings.contains(&spelling::ascii(text))
    }

    /// The numbers that `numbered` may not put after this letter.
    pub fn numbers_after(&self, letter: &str) -> FxHashSet<usize> {
        let letter = spelling::ascii(letter);
        let digits = self.spellings.iter().filter_map(|name| name.strip_prefix(&letter));
        digits.filter(|digits| !digits.starts_with('0')).filter_map(|digits| digits.parse().ok()).collect()
    }

    /// Moves `count` on to the next number whose name is free, and gives that name.
    pub fn next_free(&self, count: &mut usize, name: impl Fn(usize) -> String) -> String {
        loop {
            *count += 1;
            let name = name(*count);
            if !self.contains(&name) {
                return name;
            }
        }
    }
}

/// Such as `ρ₁₂`.
pub fn numbered(letter: &str, number: usize) -> String {
    letter.to_string() + &spelling::subscript(&number.to_string())
}

/// `α`, `β`, `γ`, `α₁` and so on, from 0.
pub fn unknown(number: usize) -> String {
    let letter = ["α", "β", "γ"][number % 3];
    if number < 3 { letter.into() } else { numbered(letter, number / 3) }
}
