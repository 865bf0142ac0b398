//! The rules of a `checked` judgment, put into an order in which everything is bound before it is used.
//!
//! What nothing else binds is read from the written derivation, so such a rule cannot be run. A computed part of a
//! pattern, such as `P[x ↦ a]`, matches anything at first, and is compared once its metavariables are known.

use super::scope::metavariables;
use crate::language::code::Written;
use crate::language::grammar::ANY;
use crate::language::{Judgment, Language, Position, Rule};
use crate::term::shape::{CALL, ELLIPSIS, LOOKUP, MAPS, NOT, OPERATION, UPDATE, built_in};
use crate::term::{Blob, Con, Metavariable, Pos, Term};

built_in! {
    /// `[formula...]`: what is done for one premise.
    STEPS = OTHER, true;
    /// `[pattern]`.
    READ_PREMISE = OTHER, true;
    /// `[pattern]`.
    READ_OUTPUT = OTHER, true;
    /// `[pattern, target, key, result]`.
    READ_REPLACEMENT = OTHER, true;
}

/// What a formula that `in_order` has added reads.
pub fn read_by(formula: &Term) -> Option<Written> {
    let reads =
        [(READ_PREMISE, Written::Premise), (READ_OUTPUT, Written::Output), (READ_REPLACEMENT, Written::Replacement)];
    reads.into_iter().find(|pair| formula.is(pair.0)).map(|pair| pair.1)
}

/// The conclusion, the premises, and one more premise for what is left to do before concluding.
pub fn in_order(language: &Language, rule: &Rule, terms: &[Term]) -> Vec<Term> {
    let judgment = language.judgment(rule.judgment);
    if !judgment.is_checked {
        return terms.to_vec();
    }
    let mut order = Order { language, bound: Vec::new(), holes: Vec::new(), count: 0 };
    let conclusion = order.with_holes_at(judgment, &terms[0], |position, _| is_input(position));
    order.bind(&only(judgment, &conclusion, |position, _| is_input(position) || position == Position::StoreIn));
    let premises: Vec<Term> = terms[1..].iter().map(|premise| order.premise(premise)).collect();
    let (mut last, output) = (Vec::new(), judgment.part(&conclusion, Position::Output));
    if order.has_unbound(&output) {
        let pattern = order.with_holes(&output);
        order.bind(&pattern);
        last.push(Term::of(READ_OUTPUT, [pattern]));
    }
    last.extend(order.fill_holes(0));
    [conclusion].into_iter().chain(premises).chain([Term::of(STEPS, last)]).collect()
}

struct Order<'a> {
    language: &'a Language,
    bound: Vec<String>,
    /// Each with the computed part that it stands for.
    holes: Vec<(Term, Term)>,
    count: usize,
}

impl Order<'_> {
    fn premise(&mut self, premise: &Term) -> Term {
        let steps = match (self.language.judgment_of(premise), premise.args()) {
            (Some(id), _) => self.judgment(self.language.judgment(id), premise),
            (_, [first, last]) if premise.is(ELLIPSIS) => {
                let outer = self.holes.len();
                let steps = [self.premise(last)].into_iter().chain(self.fill_holes(outer));
                return Term::of(ELLIPSIS, [first.clone(), Term::of(STEPS, steps)]);
            }
            (_, [operator, left, right]) if premise.is(OPERATION) && operator.as_text() == Some("=") => {
                let needed = [left, right].into_iter().filter(|side| is_computed(side));
                [self.replacements(&Term::sequence(needed.cloned())), vec![premise.clone()]].concat()
            }
            _ => [self.replacements(premise), vec![premise.clone()]].concat(),
        };
        steps.last().into_iter().filter(|formula| !formula.is(NOT)).for_each(|formula| self.bind(formula));
        Term::of(STEPS, steps)
    }

    fn judgment(&mut self, judgment: &Judgment, premise: &Term) -> Vec<Term> {
        let fields = premise.args().iter().zip(&judgment.positions);
        let open: Vec<bool> = fields.map(|(field, position)| is_input(*position) && self.has_unbound(field)).collect();
        let premise = self.with_holes_at(judgment, premise, |position, at| open[at] || position == Position::Output);
        let read = open.contains(&true).then(|| Term::of(READ_PREMISE, [only(judgment, &premise, |_, at| open[at])]));
        read.into_iter().chain([premise]).collect()
    }

    /// Compares the holes from this one on with what they stand for.
    fn fill_holes(&mut self, from: usize) -> Vec<Term> {
        let mut steps = self.replacements(&Term::sequence(self.holes[from..].iter().map(|hole| hole.1.clone())));
        steps.extend(self.holes.drain(from..).map(|(hole, part)| Term::of(OPERATION, [Term::text("="), hole, part])));
        steps
    }

    /// Finds the `t` of each `A[x ↦ t]` that a term needs, in what was written for the whole.
    fn replacements(&mut self, needs: &Term) -> Vec<Term> {
        let mut steps = Vec::new();
        for (hole, part) in self.holes.clone().into_iter().filter(|hole| hole.1.is(UPDATE)) {
            for entry in part.args()[1..].iter().filter(|entry| entry.is(MAPS)) {
                let (target, [key, value]) = (&part.args()[0], entry.args()) else { continue };
                let is_needed = value.as_meta().is_some() && needs.subterms().any(|needed| needed == value);
                if is_needed && self.has_unbound(value) && !self.has_unbound(target) && !self.has_unbound(key) {
                    steps.push(Term::of(READ_REPLACEMENT, [value, target, key, &hole].map(Term::clone)));
                    self.bind(value);
                }
            }
        }
        steps
    }

    fn with_holes_at(
        &mut self,
        judgment: &Judgment,
        instance: &Term,
        is_pattern: impl Fn(Position, usize) -> bool,
    ) -> Term {
        let mut changed = instance.clone();
        for (at, _) in judgment.positions.iter().enumerate().filter(|(at, position)| is_pattern(**position, *at)) {
            changed.set_arg(at, self.with_holes(&instance.args()[at]));
        }
        changed
    }

    fn with_holes(&mut self, pattern: &Term) -> Term {
        if pattern.is(ELLIPSIS) || !self.has_unbound(pattern) {
            return pattern.clone();
        } else if !is_computed(pattern) {
            return pattern.map_args(|arg| self.with_holes(arg));
        }
        self.count += 1;
        let target = pattern.args()[0].as_meta().filter(|_| pattern.is(UPDATE));
        let (name, sort) =
            (format!("#{}", self.count), target.map_or(ANY, |meta| self.language.grammar.base(meta.sort)));
        let index = metavariables(pattern)
            .iter()
            .find_map(|meta| meta.index.filter(|_| !pattern.subterms().any(|part| part.is(ELLIPSIS))));
        let hole = Term::blob(Blob::Meta(Metavariable { base: name.clone(), name, sort, index, pos: Pos::NONE }));
        self.holes.push((hole.clone(), pattern.clone()));
        hole
    }

    fn bind(&mut self, term: &Term) {
        self.bound.extend(metavariables(term).into_iter().map(|meta| meta.name.clone()));
    }

    /// One of a sort with unknowns needs no binding.
    fn has_unbound(&self, term: &Term) -> bool {
        let is_unbound = |meta: &&Metavariable| {
            !self.bound.contains(&meta.name) && !self.language.grammar.sort(meta.sort).has_unknowns
        };
        metavariables(term).iter().any(is_unbound)
    }
}

fn is_input(position: Position) -> bool {
    matches!(position, Position::Subject | Position::Context)
}

fn is_computed(term: &Term) -> bool {
    [CALL, LOOKUP, OPERATION, UPDATE].into_iter().any(|con| term.is(con))
}

/// The instance with its other fields left out.
fn only(judgment: &Judgment, instance: &Term, keeps: impl Fn(Position, usize) -> bool) -> Term {
    let mut kept = instance.clone();
    for (at, _) in judgment.positions.iter().enumerate().filter(|(at, position)| !keeps(**position, *at)) {
        kept.set_arg(at, Term::Absent);
    }
    kept
}
