//! A rule's side conditions and messages with the values of one inference put in.

use ecow::EcoString;

use crate::language::code::Slot;
use crate::language::indices::{Quantifier, count_name, letter_of, metas};
use crate::language::{Language, Position, Rule};
use crate::render::span::Phrase;
use crate::term::shape::{ELLIPSIS, SEQUENCE};
use crate::term::{Args, Metavariable, Term, collection};

/// The values of those metavariables of a rule that have one.
pub struct Bindings(Vec<(EcoString, Term)>);

impl Bindings {
    pub fn all(rule: &Rule, slots: &[Term]) -> Bindings {
        let value = |(name, slot): &(String, Slot)| {
            let value = slots.get(usize::from(slot.0)).filter(|value| !value.is_absent())?;
            Some((name.as_str().into(), value.clone()))
        };
        let mut bindings = Vec::with_capacity(rule.variables.len());
        bindings.extend(rule.variables.iter().filter_map(value));
        Bindings(bindings)
    }

    /// Those bound before a premise that failed; the other slots may hold what an earlier rule left there.
    pub fn before(language: &Language, rule: &Rule, premise: usize, slots: &[Term]) -> Bindings {
        let judgment = language.judgment(rule.judgment);
        let inputs =
            [Position::Subject, Position::Context, Position::StoreIn].map(|at| judgment.part(&rule.conclusion, at));
        let earlier = inputs
            .iter()
            .chain(judgment.con.is_none().then(|| rule.call()))
            .chain(rule.premises[..premise].iter().map(|premise| &premise.term));
        // The items of a repeated premise share what has no index.
        let repeats = |term: &&Term| term.is(ELLIPSIS) || Quantifier::of(term).is_some_and(|own| own.is_universal);
        let repeated = rule.premises.get(premise).map(|premise| &premise.term).filter(repeats);
        let shared = repeated.into_iter().flat_map(metas).filter(|meta| meta.letters().is_empty());
        let mut metavariables: Vec<_> = earlier.flat_map(metas).collect();
        let is_made = |whole: &&Metavariable| {
            whole.index.is_some()
                && rule.premises[..premise].iter().any(|earlier| {
                    repeats(&&earlier.term)
                        && metas(&earlier.term).any(|item| item.index.is_none() && item.is_item_of(whole))
                })
        };
        metavariables.extend(rule.terms().flat_map(metas).filter(is_made).chain(shared));
        let is_bound = |name: &str| {
            let counts = |letter: char| rule.slot_of(&count_name(letter)) == rule.slot_of(name);
            metavariables.iter().any(|meta| meta.variable() == name || meta.index.is_some_and(counts))
        };
        let mut bindings = Bindings::all(rule, slots);
        bindings.0.retain(|pair| is_bound(&pair.0));
        bindings
    }

    /// With the items at which a `for each` stopped.
    pub fn stopped_in(mut self, quantifier: &Quantifier<'_>, rule: &Rule, slots: &[Term]) -> Bindings {
        let (tag, all) = (quantifier.current_tag(), Bindings::all(rule, slots).0);
        self.0.extend(all.into_iter().filter_map(|(name, item)| Some((name.strip_suffix(&tag)?.into(), item))));
        self
    }

    pub fn get(&self, name: &str) -> Option<&Term> {
        self.0.iter().find(|pair| pair.0 == name).map(|pair| &pair.1)
    }

    /// The term with values for its metavariables. An ellipsis at its root becomes a sequence.
    pub fn fill(&self, term: &Term) -> Term {
        if term.is(ELLIPSIS) { Term::sequence(self.items(term, &[])) } else { self.fill_at(term, &[]) }
    }

    /// The single premises that one stands for, with their values.
    pub fn instances(&self, premise: &Term) -> Vec<Term> {
        let Some(quantifier) = Quantifier::of(premise) else {
            return if premise.is(ELLIPSIS) { self.items(premise, &[]) } else { vec![self.fill(premise)] };
        };
        let under =
            |bindings: &Bindings| quantifier.premises.iter().flat_map(|inner| bindings.instances(inner)).collect();
        let tag = quantifier.tag();
        let kept = || self.0.iter().filter_map(|(name, items)| Some((name.strip_suffix(&tag)?, items.args())));
        let of_item = |item: usize| -> Vec<Term> {
            let own = kept().filter_map(|(name, items)| Some((name.into(), items.get(item)?.clone())));
            under(&Bindings(own.chain(self.0.iter().cloned()).collect()))
        };
        if quantifier.is_universal {
            (0..kept().next().map_or(0, |kept| kept.1.len())).flat_map(of_item).collect()
        } else {
            under(self)
        }
    }

    /// `at` has the current item of each ellipsis around the term.
    fn fill_at(&self, term: &Term, at: &[(char, usize)]) -> Term {
        if let Some(meta) = term.as_meta() {
            return self.part(meta, at, None).unwrap_or(term).clone();
        }
        let Term::Node(node) = term else { return term.clone() };
        let mut args = Args::new();
        for arg in &node.args {
            if arg.is(ELLIPSIS) { args.extend(self.items(arg, at)) } else { args.push(self.fill_at(arg, at)) }
        }
        collection::flattened(Term::node(node.con, args))
    }

    /// A metavariable's current item, or the sequence that one of its letters runs over.
    fn part(&self, meta: &Metavariable, at: &[(char, usize)], over: Option<char>) -> Option<&Term> {
        let letters = meta.letters().into_iter().take_while(|letter| Some(*letter) != over);
        let mut items = letters.filter_map(|letter| at.iter().rfind(|item| item.0 == letter));
        items.try_fold(self.get(meta.variable())?, |value, item| value.args().get(item.1))
    }

    fn items(&self, ellipsis: &Term, at: &[(char, usize)]) -> Vec<Term> {
        let (last, Some(letter)) = (&ellipsis.args()[1], letter_of(ellipsis)) else { return vec![ellipsis.clone()] };
        let sequences = metas(last).filter(|meta| meta.letters().contains(&letter));
        let length = sequences.filter_map(|meta| self.part(meta, at, Some(letter))).find(|items| items.is(SEQUENCE));
        let length = length.map(|items| items.args().len()).or_else(|| match self.get(&count_name(letter)) {
            Some(Term::Int(count)) if metas(last).all(|meta| meta.letters().is_empty()) => Some(*count as usize),
            _ => None,
        });
        let item = |index: usize| self.fill_at(last, &[at, &[(letter, index)]].concat());
        length.map_or_else(|| vec![ellipsis.clone()], |length| (0..length).map(item).collect())
    }
}

/// A rule's message, with each `{metavariable}` filled in.
pub fn message(text: &str, bindings: &Bindings, shorten: &mut dyn FnMut(&Term) -> Term) -> Phrase {
    let mut parts = text.split('{');
    let start = Phrase::new(parts.next().unwrap_or_default());
    parts.fold(start, |phrase, part| {
        match part.split_once('}').and_then(|(name, rest)| Some((bindings.get(name)?, rest))) {
            Some((value, rest)) => phrase.term(shorten(value)).words(rest),
            None => phrase.words(format!("{{{part}")),
        }
    })
}
