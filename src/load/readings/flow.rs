//! What each function takes and gives and what each sort of map holds: the least sets that the rules allow.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::sites::{self, Channel, Site};
use crate::language::Language;
use crate::language::code::{Primitive, Relation};
use crate::language::grammar::SortForm;
use crate::language::written::{readings, target};
use crate::term::shape::{ELLIPSIS, MAPS, OPERATION, READINGS, SEQUENCE, UPDATE};
use crate::term::{Kind, SortId, Term, deep};

/// A set with a bit for each kind. `Kind::OTHER` stands for something that the rules say nothing of.
#[derive(Clone, Default, PartialEq)]
pub struct Kinds(BigUint);

impl Kinds {
    pub fn of(kinds: impl IntoIterator<Item = Kind>) -> Kinds {
        let mut bits = BigUint::default();
        kinds.into_iter().for_each(|kind| bits.set_bit(kind.0.into(), true));
        Kinds(bits)
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.0.bit(kind.0.into())
    }

    pub fn is_empty(&self) -> bool {
        self.0.bits() == 0
    }

    pub fn or(self, other: &Kinds) -> Kinds {
        Kinds(self.0 | &other.0)
    }

    /// Whether one term can be in both.
    pub fn meets(&self, other: &Kinds) -> bool {
        let is_open = self.has(Kind::OTHER) || other.has(Kind::OTHER);
        (&self.0 & &other.0).bits() > 0 || is_open && !self.is_empty() && !other.is_empty()
    }

    /// Whether all that is known of it lies in the other.
    pub fn is_within(&self, other: &Kinds) -> bool {
        (&self.0 | &other.0) >> 1 == &other.0 >> 1
    }
}

pub struct Flow<'a> {
    language: &'a Language,
    /// By sort.
    pub members: Vec<Kinds>,
    /// What is sent into each channel, and what it is used as where it comes out.
    given: FxHashMap<Channel, Kinds>,
    wanted: FxHashMap<Channel, Kinds>,
    /// Whether readings that are yet to be chosen count.
    counts_open: bool,
    has_grown: bool,
}

impl<'a> Flow<'a> {
    pub fn new(language: &'a Language, counts_open: bool) -> Flow<'a> {
        let members = |sort: SortId| {
            let kinds = (0..language.grammar.kinds() as u16).map(Kind).filter(|kind| *kind != Kind::UNKNOWN);
            let kinds = Kinds::of(kinds.filter(|kind| language.sorts.verdict(sort, *kind) != Some(false)));
            // One `∅` serves for environments and stores.
            if sites::is_map_sort(language, sort) { maps() } else { kinds }
        };
        let members = language.grammar.sort_ids().map(members).collect();
        let (given, wanted) = Default::default();
        let mut flow = Flow { language, members, given, wanted, counts_open, has_grown: true };
        flow.saturate();
        // A goal can bring a map with entries that no rule has put there.
        for map in language.grammar.sort_ids().filter(|sort| sites::is_map_sort(language, *sort)).map(Channel::Value) {
            if flow.given(map).is_empty() {
                flow.add(true, map, &Kinds::of([Kind::OTHER]));
            } else if flow.wanted(map).has(Kind::NUMBER) {
                flow.add(true, map, &Kinds::of([Kind::NUMBER]));
            }
        }
        flow.saturate();
        flow
    }

    fn saturate(&mut self) {
        while std::mem::take(&mut self.has_grown) {
            for rule in &self.language.rules {
                self.learn(&rule.conclusion, sites::of_conclusion(self.language, rule), true);
                rule.premises.iter().for_each(|premise| self.learn(&premise.term, Site::Free, true));
            }
        }
    }

    /// What a reading asks of its operands counts only if it `is_used`: its site has a use for its value.
    fn learn(&mut self, term: &Term, site: Site<'_>, is_used: bool) {
        if term.is(READINGS) {
            for reading in readings(term) {
                if self.counts_open && self.is_possible(reading) {
                    self.learn(reading, site, is_used && self.kinds(reading).meets(&self.accepted(site)));
                }
            }
            return;
        }
        match site {
            Site::Into(channel) => self.add(true, channel, &self.kinds(term)),
            Site::OutOf(channel) => self.add(false, channel, &self.kinds(term)),
            _ => {}
        }
        if let Some(channel) = sites::source(self.language, term).filter(|_| is_used && !matches!(site, Site::Head(_)))
        {
            self.add(false, channel, &self.accepted(site));
        }
        for (index, arg) in term.args().iter().enumerate() {
            deep(|| self.learn(arg, sites::of_argument(self.language, term, site, index), is_used));
        }
    }

    fn add(&mut self, is_given: bool, channel: Channel, kinds: &Kinds) {
        let known = if is_given { &mut self.given } else { &mut self.wanted }.entry(channel).or_default();
        let all = known.clone().or(kinds);
        self.has_grown |= all != *known;
        *known = all;
    }

    pub fn given(&self, channel: Channel) -> Kinds {
        self.given.get(&channel).cloned().unwrap_or_default()
    }

    pub fn wanted(&self, channel: Channel) -> Kinds {
        self.wanted.get(&channel).cloned().unwrap_or_default()
    }

    /// What a term's value can be.
    pub fn kinds(&self, term: &Term) -> Kinds {
        let (language, term) = (self.language, target(term));
        if let Some(channel) = sites::source(language, term) {
            return self.given(channel);
        }
        match (term.as_meta(), sites::primitive(term), term.con().and_then(|con| language.grammar.constructor(con))) {
            (Some(meta), ..) => self.members[usize::from(meta.sort.0)].clone(),
            (_, Some(Primitive::Length), _) => Kinds::of([Kind::NUMBER]),
            (_, Some(Primitive::Concat), _) => Kinds::of([Kind::TEXT]),
            (.., Some(known)) => Kinds::of(known.members.iter().chain([&known.con]).map(|con| con.kind)),
            _ if term.is(READINGS) => {
                let open = readings(term).iter().filter(|reading| self.counts_open && self.is_possible(reading));
                open.fold(Kinds::default(), |kinds, reading| kinds.or(&self.kinds(reading)))
            }
            _ if is_comparison(term) => Kinds::of(language.truth.iter().flatten().map(|con| con.kind)),
            _ if term.is(OPERATION) => Kinds::of([Kind::NUMBER]),
            _ if maps().has(term.kind()) => maps(),
            _ => Kinds::of([term.kind()]),
        }
    }

    /// What a site has a use for.
    pub fn accepted(&self, site: Site<'_>) -> Kinds {
        let grammar = &self.language.grammar;
        match site {
            Site::Field(sort) => self.members[usize::from(sort.0)].clone(),
            Site::Beside(other) => self.kinds(other),
            Site::Number => Kinds::of([Kind::NUMBER]),
            Site::Map | Site::Entry(_) => maps(),
            Site::Term => Kinds::of((1..grammar.kinds() as u16).map(Kind).filter(|kind| !maps().has(*kind))),
            Site::For(name) if name.as_meta().is_some_and(|meta| grammar.form(meta.sort) == SortForm::Names) => {
                let holders =
                    grammar.injections.iter().filter(|pair| Some(pair.1) == name.as_meta().map(|meta| meta.sort));
                holders.fold(Kinds::default(), |kinds, pair| kinds.or(&self.accepted(Site::Field(pair.0))))
            }
            Site::Into(channel) => self.wanted(channel),
            Site::OutOf(channel) => self.given(channel),
            _ => Kinds::of([Kind::OTHER]),
        }
    }

    /// Whether a reading's operands can be of the sorts that it needs.
    pub fn is_possible(&self, reading: &Term) -> bool {
        let (grammar, args) = (&self.language.grammar, reading.args());
        if reading.is(UPDATE) && !self.kinds(reading).meets(&maps()) {
            let substitutes = |entry: &Term| match entry.args() {
                [name, _] if entry.is(MAPS) => {
                    name.as_meta().is_none_or(|meta| grammar.form(grammar.base(meta.sort)) == SortForm::Names)
                        && self.kinds(name).meets(&Kinds::of([Kind::NAME]))
                }
                _ => entry.is(ELLIPSIS) || self.kinds(entry).meets(&maps()),
            };
            let is_constant = args[0].subterms().all(|part| part.con().is_some());
            return !is_constant && args[1..].iter().all(substitutes) && deep(|| self.is_possible(&args[0]));
        }
        let fits = |(index, arg): (usize, &Term)| match sites::of_argument(self.language, reading, Site::Free, index) {
            Site::Field(sort) => self.can_be(arg, &self.accepted(Site::Field(grammar.base(sort)))),
            Site::Number => self.can_be(arg, &self.accepted(Site::Number)),
            _ => true,
        };
        !(is_comparison(reading) && self.language.truth.is_none()) && args.iter().enumerate().all(fits)
    }

    fn can_be(&self, term: &Term, kinds: &Kinds) -> bool {
        deep(|| match term.con() {
            Some(con) if con == SEQUENCE || con == ELLIPSIS => term.args().iter().all(|item| self.can_be(item, kinds)),
            _ => term.is_absent() || self.kinds(term).meets(kinds) && self.is_possible(term),
        })
    }
}

pub fn maps() -> Kinds {
    Kinds::of([Kind::ENVIRONMENT, Kind::STORE])
}

pub fn is_comparison(term: &Term) -> bool {
    term.is(OPERATION) && term.args()[0].as_text().and_then(Relation::spelt).is_some()
}
