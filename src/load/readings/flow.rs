//! What each function takes and gives and what each sort of map holds: the least sets that the rules allow.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::sites::{self, Channel, Site};
use crate::language::Language;
use crate::language::code::{Primitive, Relation};
use crate::language::grammar::SortForm;
use crate::language::written::{readings, target};
use crate::term::shape::{ELLIPSIS, MAPS, OPERATION, READINGS, SEQUENCE, UPDATE};
use crate::term::{Kind, SortId, Term, deep};

/// A set with a bit for each kind. `Kind::OTHER` stands for something that the rules say nothing of.
#[derive(Default, PartialEq)]
pub struct Kinds(SmallVec<[u64; 4]>);

impl Clone for Kinds {
    fn clone(&self) -> Kinds {
        Kinds(SmallVec::from_slice(&self.0))
    }
}

impl Kinds {
    pub fn of(kinds: impl IntoIterator<Item = Kind>) -> Kinds {
        let mut set = Kinds::default();
        kinds.into_iter().for_each(|kind| set.add_bits(kind.index() / 64, 1 << (kind.index() % 64)));
        set
    }

    fn bits(&self, at: usize) -> u64 {
        self.0.get(at).copied().unwrap_or(0)
    }

    fn add_bits(&mut self, at: usize, bits: u64) {
        while self.0.len() <= at {
            self.0.push(0);
        }
        self.0[at] |= bits;
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.bits(kind.index() / 64) >> (kind.index() % 64) & 1 == 1
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether that adds any.
    fn extend(&mut self, other: &Kinds) -> bool {
        let mut has_grown = false;
        for (at, bits) in other.0.iter().enumerate() {
            has_grown |= bits & !self.bits(at) != 0;
            self.add_bits(at, *bits);
        }
        has_grown
    }

    fn or(mut self, other: &Kinds) -> Kinds {
        self.extend(other);
        self
    }

    /// Whether one term can be in both.
    pub fn meets(&self, other: &Kinds) -> bool {
        let is_open = self.has(Kind::OTHER) || other.has(Kind::OTHER);
        self.0.iter().zip(&other.0).any(|(one, other)| one & other != 0)
            || is_open && !self.is_empty() && !other.is_empty()
    }

    /// Whether all that is known of it lies in the other.
    pub fn is_within(&self, other: &Kinds) -> bool {
        !Kinds::of([Kind::OTHER]).or(other).extend(self)
    }
}

pub struct Flow<'a> {
    language: &'a Language,
    /// By sort.
    pub members: Vec<Kinds>,
    /// All but the maps.
    terms: Kinds,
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
        let is_term = |kind: &Kind| !matches!(*kind, Kind::ENVIRONMENT | Kind::STORE);
        let terms = Kinds::of((1..language.grammar.kinds() as u16).map(Kind).filter(is_term));
        let (given, wanted) = Default::default();
        let mut flow = Flow { language, members, terms, given, wanted, counts_open, has_grown: true };
        let mut parts = Vec::new();
        for (term, site) in language.rules.iter().flat_map(|rule| sites::of_rule(language, rule)) {
            at_channels(language, term, site, &mut parts);
        }
        flow.saturate(&parts);
        // A goal can bring a map with entries that no rule has put there.
        for map in language.grammar.sort_ids().filter(|sort| sites::is_map_sort(language, *sort)).map(Channel::Value) {
            if flow.given(map).is_empty() {
                flow.add(true, map, &Kinds::of([Kind::OTHER]));
            } else if flow.wanted(map).has(Kind::NUMBER) {
                flow.add(true, map, &Kinds::of([Kind::NUMBER]));
            }
        }
        flow.saturate(&parts);
        flow
    }

    fn saturate(&mut self, parts: &[(&Term, Site<'_>)]) {
        while std::mem::take(&mut self.has_grown) {
            parts.iter().for_each(|(part, site)| self.learn(part, *site, true));
        }
    }

    /// What a reading asks of its operands counts only if it `is_used`: its site has a use for its value.
    fn learn(&mut self, term: &Term, site: Site<'_>, is_used: bool) {
        if term.is(READINGS) {
            for reading in readings(term) {
                if self.counts_open && self.is_possible(reading) {
                    let (is_used, mut parts) = (is_used && self.kinds(reading).meets(&self.accepted(site)), Vec::new());
                    at_channels(self.language, reading, site, &mut parts);
                    parts.into_iter().for_each(|(part, site)| self.learn(part, site, is_used));
                }
            }
            return;
        }
        match site {
            Site::Into(channel) => self.add(true, channel, &self.kinds(term)),
            Site::OutOf(channel) => self.add(false, channel, &self.kinds(term)),
            _ => {}
        }
        if is_used
            && !matches!(site, Site::Head(_))
            && let Some(channel) = sites::source(self.language, term)
        {
            self.add(false, channel, &self.accepted(site));
        }
    }

    fn add(&mut self, is_given: bool, channel: Channel, kinds: &Kinds) {
        let known = if is_given { &mut self.given } else { &mut self.wanted }.entry(channel).or_default();
        self.has_grown |= known.extend(kinds);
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
        if let Some(meta) = term.as_meta() {
            return self.members[usize::from(meta.sort.0)].clone();
        } else if let Some(channel) = sites::source(language, term) {
            return self.given(channel);
        }
        match (sites::primitive(term), term.con().and_then(|con| language.grammar.constructor(con))) {
            (Some(Primitive::Length), _) => Kinds::of([Kind::NUMBER]),
            (Some(Primitive::Concat), _) => Kinds::of([Kind::TEXT]),
            (_, Some(known)) => Kinds::of(known.members.iter().chain([&known.con]).map(|con| con.kind)),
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
            Site::Term => self.terms.clone(),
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

/// The parts of a term that go into a channel or come out of one, and those with several readings.
fn at_channels<'t>(language: &Language, term: &'t Term, site: Site<'t>, found: &mut Vec<(&'t Term, Site<'t>)>) {
    if term.is(READINGS) {
        return found.push((term, site));
    } else if matches!(site, Site::Into(_) | Site::OutOf(_)) || sites::source(language, term).is_some() {
        found.push((term, site));
    }
    let is_declared = term.con().is_some_and(|con| con.is_declared());
    for (index, arg) in term.args().iter().enumerate() {
        if !is_declared || !arg.args().is_empty() {
            deep(|| at_channels(language, arg, sites::of_argument(language, term, site, index), found));
        }
    }
}

pub fn maps() -> Kinds {
    Kinds::of([Kind::ENVIRONMENT, Kind::STORE])
}

pub fn is_comparison(term: &Term) -> bool {
    term.is(OPERATION) && term.args()[0].as_text().and_then(Relation::spelt).is_some()
}
