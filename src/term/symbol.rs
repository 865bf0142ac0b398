//! Interned strings: the names in programs, and the tokens of notations.

use std::cell::RefCell;
use std::fmt;

use rustc_hash::FxHashMap;

/// A name in a program.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

/// A keyword or operator. Interned apart from names, so that it uses up none of their exact bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word(u32);

/// The first names have a bit each in a node's free-name summary; the rest share the remaining bits.
const EXACT_BITS: u32 = 48;

impl Symbol {
    pub fn new(text: &str) -> Symbol {
        Symbol(NAMES.with_borrow_mut(|names| names.intern(text)))
    }

    pub fn text(self) -> &'static str {
        NAMES.with_borrow(|names| names.texts[self.0 as usize])
    }

    #[inline]
    pub fn bit(self) -> u64 {
        1 << if self.0 < EXACT_BITS { self.0 } else { EXACT_BITS + self.0 % (u64::BITS - EXACT_BITS) }
    }

    /// Its bit if no other name shares it, else 0.
    #[inline]
    pub fn exact_bit(self) -> u64 {
        if self.0 < EXACT_BITS { 1 << self.0 } else { 0 }
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.text())
    }
}

impl Word {
    pub fn new(text: &str) -> Word {
        Word(WORDS.with_borrow_mut(|words| words.intern(text)))
    }

    pub fn text(self) -> &'static str {
        WORDS.with_borrow(|words| words.texts[self.0 as usize])
    }
}

#[derive(Default)]
struct Interner {
    numbers: FxHashMap<&'static str, u32>,
    texts: Vec<&'static str>,
}

impl Interner {
    fn intern(&mut self, text: &str) -> u32 {
        if let Some(&number) = self.numbers.get(text) {
            return number;
        }
        let (kept, number): (&'static str, u32) = (Box::leak(text.into()), self.texts.len() as u32);
        self.texts.push(kept);
        self.numbers.insert(kept, number);
        number
    }
}

thread_local! {
    static NAMES: RefCell<Interner> = RefCell::default();
    static WORDS: RefCell<Interner> = RefCell::default();
}
