//! A rule's side conditions and messages with the values of one inference put in.

use crate::language::{Language, Position, Rule};
use crate::parse::lexer::count_name;
use crate::render::span::Phrase;
use crate::term::Term;
use crate::term::shape::{ELLIPSIS, SEQUENCE};

/// The values of those metavariables of a rule that have one.
pub struct Bindings(Vec<(String, Term)>);

impl Bindings {
    pub fn all(rule: &Rule, slots: &[Term]) -> Bindings {
        let value = |(name, slot): &(String, crate::language::code::Slot)| {
            Some((name.clone(), slots.get(usize::from(slot.0))?.clone()))
        };
        Bindings(rule.variables.iter().filter_map(value).filter(|pair| !pair.1.is_absent()).collect())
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
        let metavariables: Vec<_> = earlier.flat_map(Term::subterms).filter_map(Term::as_meta).collect();
        let is_bound = |name: &str| {
            let counts = |letter: char| rule.slot_of(&count_name(letter)) == rule.slot_of(name);
            metavariables.iter().any(|meta| meta.name == name || meta.index.is_some_and(counts))
        };
        let mut bindings = Bindings::all(rule, slots);
        bindings.0.retain(|pair| is_bound(&pair.0));
        bindings
    }

    pub fn get(&self, name: &str) -> Option<&Term> {
        self.0.iter().find(|pair| pair.0 == name).map(|pair| &pair.1)
    }

    /// The term with values for its metavariables. An ellipsis at its root becomes a sequence.
    pub fn fill(&self, term: &Term) -> Term {
        if term.is(ELLIPSIS) { Term::sequence(self.items(term)) } else { self.fill_at(term, None) }
    }

    fn fill_at(&self, term: &Term, index: Option<usize>) -> Term {
        if let Some(meta) = term.as_meta() {
            let value = self.get(&meta.name);
            return match (meta.index, index) {
                (Some(_), Some(index)) => value.and_then(|items| items.args().get(index)),
                _ => value,
            }
            .unwrap_or(term)
            .clone();
        }
        let Term::Node(node) = term else { return term.clone() };
        let filled = |arg: &Term| if arg.is(ELLIPSIS) { self.items(arg) } else { vec![self.fill_at(arg, index)] };
        Term::of(node.con, node.args.iter().flat_map(filled))
    }

    fn items(&self, ellipsis: &Term) -> Vec<Term> {
        let last = &ellipsis.args()[1];
        let sequences = last.subterms().filter_map(Term::as_meta).filter(|meta| meta.index.is_some());
        match sequences.filter_map(|meta| self.get(&meta.name)).find(|items| items.is(SEQUENCE)) {
            Some(items) => (0..items.args().len()).map(|index| self.fill_at(last, Some(index))).collect(),
            None => vec![ellipsis.clone()],
        }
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
