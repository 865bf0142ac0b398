//! Short names for the parts of a long term that have stopped changing.

use rustc_hash::FxHashMap;

use crate::language::Language;
use crate::render::legend::Legend;
use crate::term::{Role, SortId, Term, deep, subst};

/// A part with fewer nodes is as easy to read as its name.
const SMALLEST: u32 = 12;
/// The lines that a value must have stood on, and those that any other part must, which may be next to change.
const STILL_VALUE: u32 = 2;
const STILL: u32 = 8;

/// Parts are known by their addresses, and are held so that those stay theirs.
pub struct Shrinker<'l> {
    language: &'l Language,
    values: Option<SortId>,
    /// A term with more nodes is long.
    long: u32,
    /// The parts of the last line, each with the count of lines that it has stood on.
    ages: FxHashMap<usize, (Term, u32)>,
    earlier: FxHashMap<usize, (Term, u32)>,
    named: FxHashMap<usize, Term>,
}

/// Where a part stands.
#[derive(Clone, Copy)]
struct Place<'p> {
    /// The rest of the way to the next redex, if the part holds it.
    redex: Option<&'p [usize]>,
    /// The bits of the names that are bound around it.
    bound: u64,
    may_name: bool,
}

impl<'l> Shrinker<'l> {
    pub fn new(language: &'l Language, values: Option<SortId>, long: u32) -> Self {
        let (ages, earlier, named) = Default::default();
        Shrinker { language, values, long, ages, earlier, named }
    }

    /// `shown` is the next line's `term` as the legend has shortened it.
    pub fn shrink(&mut self, legend: &mut Legend<'_>, term: &Term, shown: &Term, redex: &[usize]) -> Term {
        std::mem::swap(&mut self.ages, &mut self.earlier);
        self.ages.clear();
        self.part(legend, term, shown, Place { redex: Some(redex), bound: 0, may_name: shown.size() > self.long })
    }

    fn part(&mut self, legend: &mut Legend<'_>, term: &Term, shown: &Term, place: Place<'_>) -> Term {
        let Some(address) = term.address().filter(|_| shown.size() >= SMALLEST && shown.con() == term.con()) else {
            return shown.clone();
        };
        if place.redex.is_none() && term.free_bits() & place.bound == 0 && self.may_be_a_name(term) {
            let age = self.earlier.get(&address).map_or(0, |known| known.1);
            self.ages.insert(address, (term.clone(), age + 1));
            let is_value = self.values.is_some_and(|values| self.language.sorts.contains(values, term));
            if self.named.contains_key(&address) || place.may_name && age >= if is_value { STILL_VALUE } else { STILL }
            {
                self.named.insert(address, term.clone());
                let inside = Place { redex: None, bound: 0, may_name: false };
                return legend.part(shown, |legend| self.inside(legend, term, shown, inside));
            }
        }
        self.inside(legend, term, shown, place)
    }

    fn inside(&mut self, legend: &mut Legend<'_>, term: &Term, shown: &Term, place: Place<'_>) -> Term {
        let (Some(con), mut shrunk) = (term.con(), shown.clone()) else { return shown.clone() };
        for (index, (arg, shown)) in term.args().iter().zip(shown.args()).enumerate() {
            let binders = match con.role(index) {
                _ if shown.size() < SMALLEST => continue,
                Role::Binder => continue,
                Role::Operand { binders } => binders,
                Role::Inert => 0,
            };
            let names = (binders != 0).then(|| subst::bound_in(con, term.args(), binders));
            let bound = names.iter().flatten().fold(place.bound, |all, name| all | name.bit());
            let redex = place.redex.and_then(|path| path.strip_prefix(&[index]));
            let part = deep(|| self.part(legend, arg, shown, Place { redex, bound, ..place }));
            if part.address() != shown.address() {
                shrunk.set_arg(index, part);
            }
        }
        shrunk
    }

    /// Whether a name can be read where this stands.
    fn may_be_a_name(&self, term: &Term) -> bool {
        let known = term.con().and_then(|con| self.language.grammar.constructor(con));
        known.is_some_and(|known| self.language.sorts.verdict(known.sort, crate::term::Kind::NAME) == Some(true))
    }
}
