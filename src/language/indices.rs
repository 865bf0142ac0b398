//! What the letters after a metavariable mean.
//!
//! A letter that ends an ellipsis in a rule is a *count*: `tn` is the whole sequence `t1 ... tn`. Any other is a
//! *position*: `tj` is one of its items. The items on either side of a position, `t1 ... tj-1` and `tj+1 ... tn`, are
//! *slices*: sequences of their own, whose counts have letters that nobody can type.

use crate::term::shape::{ELLIPSIS, QUANTIFIER};
use crate::term::{Blob, Metavariable, Term};

/// Those that Unicode can lower.
pub const LETTERS: &str = "hijklmnprst";

/// Ends the name of a slice's end that is not written, as in `t1 ... tj ... tn`.
pub const UNWRITTEN: char = '…';

const SLICES: u32 = 0xF0000;

/// The count of the items before a position, or after it in a sequence of some count.
pub fn slice(position: char, up_to: Option<char>) -> char {
    char::from_u32(SLICES + (u32::from(position) << 8) + up_to.map_or(0, u32::from)).unwrap_or(position)
}

/// The reverse of `slice`.
pub fn sliced(letter: char) -> Option<(char, Option<char>)> {
    let [up_to, position, ..] = u32::from(letter).checked_sub(SLICES)?.to_le_bytes();
    Some((position.into(), (up_to != 0).then_some(up_to.into())))
}

/// What a rule's table of variables calls the count that a letter stands for. No metavariable has such a name.
pub fn count_name(letter: char) -> String {
    format!("count of {letter}")
}

impl Metavariable {
    pub fn to_term(&self) -> Term {
        Term::blob(Blob::Meta(self.clone()))
    }

    /// What a rule's table of variables calls it.
    pub fn variable(&self) -> &str {
        self.name.trim_end_matches(UNWRITTEN)
    }

    /// As it is written, without its declared name.
    pub fn suffix(&self) -> &str {
        let suffix = self.variable().strip_prefix(&self.base).unwrap_or_default();
        &suffix[..suffix.bytes().take_while(|byte| *byte != b' ').count()]
    }

    /// The `n1` of `xn1'`.
    pub fn marks(&self) -> &str {
        self.suffix().trim_end_matches('\'')
    }

    pub fn primes(&self) -> &str {
        &self.suffix()[self.marks().len()..]
    }

    /// Its indices, the outermost first.
    pub fn letters(&self) -> Vec<char> {
        match self.index.filter(|letter| sliced(*letter).is_some()) {
            Some(slice) => vec![slice],
            None => self.marks().chars().filter(char::is_ascii_alphabetic).collect(),
        }
    }

    /// The `j` of `tj`, and of the slices beside it.
    pub fn position(&self) -> Option<char> {
        match self.index {
            Some(letter) => sliced(letter).map(|slice| slice.0),
            None => self.letters().pop(),
        }
    }

    /// Whether it is an item of this sequence, or of one that this is an item of.
    pub fn is_item_of(&self, other: &Metavariable) -> bool {
        let is_item = self.marks().len() == 1 && !self.letters().is_empty();
        is_item && (&self.base, self.primes()) == (&other.base, other.primes()) && !other.letters().is_empty()
    }

    pub fn with_marks(&self, marks: &str, index: Option<char>) -> Metavariable {
        Metavariable { name: format!("{}{marks}{}", self.base, self.primes()), index, ..self.clone() }
    }

    /// The slice of its sequence that has this count.
    pub fn as_slice(&self, letter: char) -> Metavariable {
        match sliced(letter) {
            Some((position, Some(up_to))) => {
                let meta = self.with_marks(&up_to.to_string(), Some(letter));
                Metavariable { name: format!("{} after {position}", meta.name), ..meta }
            }
            Some((position, None)) => self.with_marks(&format!("{position}-1"), Some(letter)),
            None => self.clone(),
        }
    }
}

/// The letter that an ellipsis runs over: the one in which its ends differ.
pub fn letter_of(ellipsis: &Term) -> Option<char> {
    let [first, last] = ellipsis.args() else { return None };
    let differing = metas(first).zip(metas(last)).find_map(|(first, last)| {
        let alike = first.marks().chars().zip(last.marks().chars()).take_while(|pair| pair.0 == pair.1).count();
        let letter = last.marks().chars().nth(alike).filter(char::is_ascii_alphabetic);
        last.index.filter(|index| sliced(*index).is_some() && first.name != last.name).or(letter)
    });
    differing.or_else(|| metas(last).find_map(|meta| meta.index))
}

/// Whether this end of an ellipsis is left out in print.
pub fn is_unwritten(end: &Term) -> bool {
    metas(end).any(|meta| meta.name.ends_with(UNWRITTEN)) && !end.subterms().any(|part| part.is(ELLIPSIS))
}

pub fn metas(term: &Term) -> impl Iterator<Item = &Metavariable> {
    term.subterms().filter_map(Term::as_meta)
}

/// `for each i` or `there is j`, and the premises under it.
pub struct Quantifier<'t> {
    pub is_universal: bool,
    /// As they are written: those before the letter, and the one after it or its range.
    pub words: [&'t str; 2],
    pub letter: char,
    /// The `n` of `i ∈ 1..n`.
    pub count: Option<char>,
    pub premises: &'t [Term],
    at: usize,
}

impl<'t> Quantifier<'t> {
    pub fn of(term: &'t Term) -> Option<Self> {
        let ([before, letters, after, premises @ ..], true) = (term.args(), term.is(QUANTIFIER)) else { return None };
        let (words, mut letters) = ([before.as_text()?, after.as_text()?], letters.as_text()?.chars());
        let is_universal = matches!(words[0], "for each" | "for all" | "for every" | "∀");
        let (letter, count, at) = (letters.next()?, letters.next(), term.pos().offset().unwrap_or_default());
        Some(Quantifier { is_universal, words, letter, count, premises, at })
    }

    /// Ends the names of the variables that keep, for each item, what its premises had.
    pub fn tag(&self) -> String {
        format!(" at {}", self.at)
    }

    /// Likewise for the item that it has got to.
    pub fn current_tag(&self) -> String {
        format!(" in {}", self.at)
    }
}
