//! Making a counterexample as small as it can be while it stays one.

use super::forms::{Forms, Site};
use crate::engine::{Limits, Query, Stepper};
use crate::term::number;
use crate::term::shape::SEQUENCE;
use crate::term::{Kind, Pos, Term};

/// A closed program stays closed.
pub fn shrink(forms: &Forms<'_>, program: &Term, limits: &Limits, mut still_fails: impl FnMut(&Term) -> bool) -> Term {
    let stays_closed = forms.is_closed(program);
    let mut smallest = program.clone();
    loop {
        let at_site = |site: Site| {
            let smallest = &smallest;
            simpler(forms, &site, site.term(smallest), limits).into_iter().map(move |term| site.filled(smallest, term))
        };
        let mut candidates: Vec<Term> = forms.sites(&smallest).into_iter().flat_map(at_site).collect();
        let to_beat = cost(&smallest);
        candidates.retain(|candidate| cost(candidate) < to_beat);
        candidates.sort_by_cached_key(cost);
        let is_better =
            |term: &Term| forms.is_program(term) && (!stays_closed || forms.is_closed(term)) && still_fails(term);
        match candidates.into_iter().find(is_better) {
            Some(better) => smallest = better,
            None => return smallest,
        }
    }
}

/// Size, and then how far its leaves are from the plainest ones.
pub fn cost(program: &Term) -> (usize, u64) {
    let oddness = |term: &Term| match *term {
        Term::Int(small @ 0..=255) => small as u64,
        Term::Float(small @ 0.0..=255.0) if small.fract() == 0.0 => small as u64,
        Term::Name(..) => 0,
        _ if term.kind() == Kind::NUMBER => 300,
        _ => 3,
    };
    let parts = || program.subterms().filter(|term| !term.is(SEQUENCE));
    (parts().count(), parts().map(oddness).sum())
}

/// What might stand in for a subterm: one of its parts, a leaf, itself with a shorter sequence, or its next step.
fn simpler(forms: &Forms<'_>, site: &Site, term: &Term, limits: &Limits) -> Vec<Term> {
    let language = forms.language;
    let mut terms: Vec<Term> = term.subterms().skip(1).filter(|part| !part.is(SEQUENCE)).cloned().collect();
    terms.extend(["0", "1", "2"].iter().filter_map(|text| number::read(text, language.grammar.numbers)));
    terms.extend(site.scope.iter().map(|name| Term::Name(*name, Pos::NONE)));
    terms.extend(forms.of_sort(site.sort).filter(|(_, form)| form.height == 0).map(|(_, form)| Term::Atom(form.con)));
    for repeat in forms.of_term(term).iter().flat_map(|form| &form.repeats) {
        let length = repeat.fields.first().map_or(0, |&field| term.args()[field].args().len());
        let without = |item: usize| {
            let shorten = |items: &Term| Term::sequence([&items.args()[..item], &items.args()[item + 1..]].concat());
            repeat.fields.iter().fold(term.clone(), |term, &field| term.replace_at(&[field], shorten))
        };
        terms.extend((0..length).map(without));
    }
    if let Some(small) = language.small.filter(|_| !term.args().is_empty()) {
        let step = Stepper::new(language, Query::start(language, small, term, limits), limits).step();
        terms.extend(step.ok().and_then(|step| step.output().cloned()));
    }
    terms.retain(|term| language.sorts.contains(site.sort, term));
    terms
}
