//! Interned strings: the names in programs, and the tokens of notations.
//!
//! They are numbered as they are met. That decides the order of a store's cells and which names have exact bits, and both
//! can show in a result. So each request has an [`Interned`] of its own.

use std::cell::RefCell;
use std::fmt;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

/// A name in a program: a spelling, and the namespace that it is in.
///
/// A plain name is in no particular namespace, and equals every name that is spelt like it. All the names of a language
/// with one namespace are plain.
#[derive(Clone, Copy, Eq, PartialOrd, Ord)]
pub struct Symbol(u32);

/// A number from 1 for each of a language's namespaces, or 0 for none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Namespace(pub u8);

/// A keyword or operator. Interned apart from names, so that it uses up none of their exact bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word(u32);

/// The first names have a bit each in a node's free-name summary; the rest share some more.
const EXACT_BITS: u32 = 48;
const SHARED_BITS: u32 = 8;
const NAMESPACE_BITS: u32 = 6;
pub const MOST_NAMESPACES: usize = (1 << NAMESPACE_BITS) - 1;

impl Symbol {
    pub fn new(text: &str) -> Symbol {
        Symbol(CURRENT.with_borrow_mut(|current| current.names.intern(text)) << NAMESPACE_BITS)
    }

    pub fn text(self) -> &'static str {
        CURRENT.with_borrow(|current| current.names.texts[self.spelling() as usize])
    }

    /// A number for its text.
    #[inline]
    pub fn spelling(self) -> u32 {
        self.0 >> NAMESPACE_BITS
    }

    #[inline]
    pub fn namespace(self) -> Namespace {
        Namespace((self.0 & MOST_NAMESPACES as u32) as u8)
    }

    pub fn within(self, namespace: Namespace) -> Symbol {
        Symbol(self.spelling() << NAMESPACE_BITS | u32::from(namespace.0))
    }

    #[inline]
    pub fn is_plain(self) -> bool {
        self.namespace() == Namespace::default()
    }

    #[inline]
    pub fn bit(self) -> u64 {
        let spelling = self.spelling();
        1 << if spelling < EXACT_BITS { spelling } else { EXACT_BITS + spelling % SHARED_BITS }
    }

    /// Its bit if every name with that bit equals it, else 0.
    #[inline]
    pub fn exact_bit(self) -> u64 {
        if self.spelling() < EXACT_BITS && self.is_plain() { 1 << self.spelling() } else { 0 }
    }
}

impl Namespace {
    pub fn holds(self, name: Symbol) -> bool {
        self == Namespace::default() || name.within(self) == name
    }
}

impl PartialEq for Symbol {
    #[inline]
    fn eq(&self, other: &Symbol) -> bool {
        let difference = self.0 ^ other.0;
        difference >> NAMESPACE_BITS == 0 && (difference == 0 || self.is_plain() || other.is_plain())
    }
}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.spelling().hash(state);
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.text())
    }
}

impl Word {
    pub fn new(text: &str) -> Word {
        Word(CURRENT.with_borrow_mut(|current| current.words.intern(text)))
    }

    pub fn text(self) -> &'static str {
        CURRENT.with_borrow(|current| current.words.texts[self.0 as usize])
    }
}

/// A numbering of names and words. They, and the terms and languages that hold them, mean nothing under another.
#[derive(Clone, Default, PartialEq)]
pub struct Interned {
    names: Interner,
    words: Interner,
}

impl Interned {
    /// Makes it the thread's numbering for some work, which may add to it.
    pub fn during<T>(&mut self, work: impl FnOnce() -> T) -> T {
        struct Outer<'a>(&'a mut Interned);
        impl Drop for Outer<'_> {
            fn drop(&mut self) {
                CURRENT.with_borrow_mut(|current| std::mem::swap(current, self.0));
            }
        }
        CURRENT.with_borrow_mut(|current| std::mem::swap(current, self));
        let _outer = Outer(self);
        work()
    }

    /// A copy of the thread's numbering.
    pub fn current() -> Interned {
        CURRENT.with_borrow(Interned::clone)
    }

    /// Goes on from here, which must be where the thread's numbering has led before.
    pub fn resume(&self) {
        CURRENT.set(self.clone());
    }
}

#[derive(Clone, Default, PartialEq)]
struct Interner {
    numbers: FxHashMap<&'static str, u32>,
    texts: Vec<&'static str>,
}

impl Interner {
    fn intern(&mut self, text: &str) -> u32 {
        if let Some(&number) = self.numbers.get(text) {
            return number;
        }
        let (kept, number) = (kept(text), self.texts.len() as u32);
        self.texts.push(kept);
        self.numbers.insert(kept, number);
        number
    }
}

/// One copy serves every numbering.
fn kept(text: &str) -> &'static str {
    TEXTS.with_borrow_mut(|texts| {
        let kept = texts.get(text).copied().unwrap_or_else(|| Box::leak(text.into()));
        texts.insert(kept);
        kept
    })
}

thread_local! {
    static CURRENT: RefCell<Interned> = RefCell::default();
    static TEXTS: RefCell<FxHashSet<&'static str>> = RefCell::default();
}
