//! Fresh locations and names, each new to the whole run.

use std::rc::Rc;

use rpds::RedBlackTreeSet;
use smallvec::SmallVec;

use crate::language::Language;
use crate::term::subst::variant;
use crate::term::{Pos, Store, Symbol, Term, deep};

/// What a run has used up. Cheap to copy.
#[derive(Clone, Default, PartialEq)]
pub struct Supply(Option<Rc<Used>>);

#[derive(Clone, Default, PartialEq, Eq)]
struct Used {
    /// The highest address for each letter.
    addresses: SmallVec<[(char, u32); 2]>,
    /// Their spellings.
    names: RedBlackTreeSet<u32>,
    /// For each stem, the first of its variants that may be free.
    attempts: Vec<(Symbol, u32)>,
    /// Those of earlier small steps.
    unknowns: u32,
}

impl Supply {
    /// For a run that starts with these terms and this store.
    pub fn around<'t>(language: &Language, terms: impl IntoIterator<Item = &'t Term>, store: &Store) -> Supply {
        let mut supply = Supply::default();
        language.spelt_names.iter().flatten().for_each(|name| supply.use_up(&Term::Name(*name, Pos::NONE)));
        terms.into_iter().for_each(|term| supply.avoid(language, term));
        supply.avoid(language, &store.clone().into_term());
        supply
    }

    /// Uses up the locations in a term, and its names if the language makes fresh ones.
    pub fn avoid(&mut self, language: &Language, term: &Term) {
        if !language.grammar.has_locations() && language.spelt_names.is_none() {
            return;
        }
        for part in term.distinct_subterms() {
            for (key, value) in part.as_store().iter().flat_map(|store| store.cells()) {
                self.avoid(language, &key);
                deep(|| self.avoid(language, value));
            }
            if part.as_name().is_none() || language.spelt_names.is_some() {
                self.use_up(part);
            }
        }
    }

    pub fn is_untouched(&self) -> bool {
        self.0.is_none()
    }

    /// Whether the term is a name or a location that could be fresh.
    pub fn offers(&self, term: &Term) -> bool {
        match (term, &self.0) {
            (Term::Name(name, _), Some(used)) => !used.names.contains(&name.spelling()),
            (Term::Loc(letter, number), Some(used)) => {
                used.addresses.iter().all(|known| known.0 != *letter || known.1 < *number)
            }
            _ => matches!(term, Term::Name(..) | Term::Loc(..)),
        }
    }

    pub fn use_up(&mut self, term: &Term) {
        match term {
            _ if !self.offers(term) => {}
            Term::Name(name, _) => self.edit().names.insert_mut(name.spelling()),
            Term::Loc(letter, number) => *self.highest(*letter) = *number,
            _ => {}
        }
    }

    pub fn unknowns(&self) -> u32 {
        self.0.as_ref().map_or(0, |used| used.unknowns)
    }

    pub fn set_unknowns(&mut self, count: u32) {
        self.edit().unknowns = count;
    }

    pub fn location(&mut self, letter: char) -> Term {
        let highest = self.highest(letter);
        *highest = highest.saturating_add(1);
        Term::Loc(letter, *highest)
    }

    pub fn name(&mut self, stem: Symbol) -> Term {
        let Used { names, attempts, .. } = self.edit();
        let index = attempts.iter().position(|known| known.0 == stem).unwrap_or(attempts.len());
        attempts.extend((index == attempts.len()).then_some((stem, 0)));
        loop {
            let name = variant(stem, attempts[index].1);
            attempts[index].1 += 1;
            if !names.contains(&name.spelling()) {
                names.insert_mut(name.spelling());
                return Term::Name(name, Pos::NONE);
            }
        }
    }

    fn highest(&mut self, letter: char) -> &mut u32 {
        let addresses = &mut self.edit().addresses;
        let index = addresses.iter().position(|known| known.0 == letter).unwrap_or(addresses.len());
        addresses.extend((index == addresses.len()).then_some((letter, 0)));
        &mut addresses[index].1
    }

    fn edit(&mut self) -> &mut Used {
        Rc::make_mut(self.0.get_or_insert_default())
    }
}
