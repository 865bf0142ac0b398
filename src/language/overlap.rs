//! Which rules of a judgment may apply to one goal, so that their order counts.
//!
//! Two rules are supposed to hold of the same inputs. They exclude one another only if that is contradictory.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::code::Relation;
use super::grammar::SortForm;
use super::sorts::{Shape, shape};
use super::suppose::{Id, Supposed};
use super::{Judgment, JudgmentId, Language, Position, RuleId};
use crate::term::shape::{CALL, ELLIPSIS, FRESH, LOOKUP, OPERATION, PLUG, SEQUENCE};
use crate::term::{Con, Kind, Term};

/// Each rule that is used in preference to later ones, with those. A relation has none.
pub fn precedences(language: &Language, id: JudgmentId) -> Vec<(RuleId, Vec<RuleId>)> {
    if language.judgment(id).is_relation {
        return Vec::new();
    }
    let own =
        language.rule_ids().filter(|rule| language.rule(*rule).judgment == id && !language.rule(*rule).code.is_empty());
    let members = |rule| language.grammar.family_members(&language.rule(rule).written());
    let rules: Vec<(RuleId, Vec<Term>)> = own.map(|rule| (rule, members(rule))).collect();
    let has_effects = language.grammar.sorts.iter().any(|sort| sort.form == SortForm::Stores || sort.has_unknowns)
        || language.rules.iter().flat_map(|rule| rule.terms()).flat_map(Term::subterms).any(|term| term.is(FRESH));
    let overlap = |one: &Term, other: &Term| may_both_apply(language, language.judgment(id), [one, other], has_effects);
    let rivals = |(at, (rule, members)): (usize, &(RuleId, Vec<Term>))| {
        let later = rules[at + 1..]
            .iter()
            .filter(|later| later.1.iter().any(|other| members.iter().any(|one| overlap(one, other))));
        (*rule, later.map(|later| later.0).collect::<Vec<_>>())
    };
    rules.iter().enumerate().map(rivals).filter(|pair| !pair.1.is_empty()).collect()
}

/// Each rule is its conclusion and then its premises.
fn may_both_apply(language: &Language, judgment: &Judgment, rules: [&Term; 2], has_effects: bool) -> bool {
    let [one, other] = rules.map(|rule| judgment.part(&rule.args()[0], Position::Subject));
    // Rules for one context are tried together at each place, so their order counts only if both fit there.
    let at_hole = match (one.args(), other.args()) {
        ([context, one_redex], [same, other_redex]) if one.is(PLUG) && other.is(PLUG) && context == same => {
            differ(one_redex, other_redex)
        }
        _ => false,
    };
    if at_hole || differ(&one, &other) {
        return false;
    }
    let mut facts = Supposed::new(language);
    let (inputs, state) = (Position::INPUTS.map(|_| facts.variable()), facts.variable());
    judgment.until.into_iter().for_each(|values| facts.outside(inputs[0], values));
    for rule in rules {
        let mut reader =
            Reader { language, judgment, facts: &mut facts, named: FxHashMap::default(), state, has_effects };
        for (position, input) in Position::INPUTS.into_iter().zip(inputs) {
            let pattern = reader.pattern(&judgment.part(&rule.args()[0], position));
            reader.facts.equate(pattern, input);
        }
        rule.args()[1..].iter().for_each(|premise| reader.premise(premise));
    }
    !facts.contradict()
}

fn has_many_shapes(pattern: &Term) -> bool {
    pattern.is(ELLIPSIS) || pattern.is(PLUG) || pattern.con().is_some_and(|con| con.collection.is_some())
}

/// The quick test that settles most pairs.
fn differ(one: &Term, other: &Term) -> bool {
    match (one.con(), other.con()) {
        (Some(own), Some(theirs)) if own.is_declared() && theirs.is_declared() && own.collection.is_none() => {
            own != theirs || one.args().iter().zip(other.args()).any(|(one, other)| differ(one, other))
        }
        _ => one.kind() == Kind::NUMBER && other.kind() == Kind::NUMBER && one != other,
    }
}

/// Turns one rule into facts. What it leaves out can only make rules seem to overlap.
struct Reader<'a, 'l> {
    language: &'l Language,
    judgment: &'l Judgment,
    facts: &'a mut Supposed<'l>,
    named: FxHashMap<String, Id>,
    /// Stands for the store, the fresh names and the unknowns, as the premises so far have left them.
    state: Id,
    has_effects: bool,
}

impl<'l> Reader<'_, 'l> {
    fn premise(&mut self, term: &Term) {
        match (self.language.judgment_of(term), term.args()) {
            (Some(id), _) => self.derivation(self.language.judgment(id), term),
            (_, [operator, left, right]) if term.is(OPERATION) => match operator.as_text().and_then(Relation::spelt) {
                Some(relation) if !self.may_unify(term) => self.condition(relation, left, right),
                _ => self.skip(term),
            },
            _ if term.is(CALL) => _ = self.value(term),
            _ => self.skip(term),
        }
    }

    fn derivation(&mut self, judgment: &'l Judgment, instance: &Term) {
        let mut inputs = Position::INPUTS.map(|position| self.value(&judgment.part(instance, position))).to_vec();
        inputs.push(self.state);
        self.facts.derivable(judgment, inputs[0]);
        let output = judgment.part(instance, Position::Output);
        let (Some(con), false) = (judgment.con, judgment.is_relation || self.may_unify(&output)) else {
            return self.skip(instance);
        };
        if self.has_effects {
            self.state = self.facts.variable();
        }
        let (result, store) = (self.pattern(&output), self.pattern(&judgment.part(instance, Position::StoreOut)));
        // An error goes only to a rule that asks for one.
        if let (Some(errors), Some(_), None) = (judgment.errors, self.judgment.errors, judgment.until)
            && !self.language.sorts.covers(errors.sort, &shape(&self.language.grammar, &output, None))
        {
            self.facts.outside(result, errors.sort);
        }
        let outputs = self.facts.node(SEQUENCE, vec![result, store, self.state]);
        self.facts.function(con, inputs, outputs);
    }

    fn condition(&mut self, relation: Relation, left: &Term, right: &Term) {
        let is_new = |part: &Term| part.as_meta().is_some_and(|meta| !self.named.contains_key(&meta.name));
        let sides = [(left, right), (right, left)];
        if let Some((value, pattern)) =
            sides.into_iter().find(|side| relation == Relation::Unequal && side.1.subterms().any(is_new))
        {
            // Only a pattern that asks for nothing but a shape is understood.
            let names: Vec<&Term> = pattern.subterms().filter(|part| part.as_meta().is_some()).collect();
            let is_linear = (0..names.len()).all(|at| is_new(names[at]) && !names[..at].contains(&names[at]));
            if is_linear && !pattern.subterms().any(has_many_shapes) && !value.subterms().any(is_new) {
                let value = self.value(value);
                self.facts.unlike(value, shape(&self.language.grammar, pattern, None));
            }
            return;
        }
        let sides = [self.value(left), self.value(right)];
        match relation {
            Relation::Equal => self.facts.equate(sides[0], sides[1]),
            Relation::Unequal => self.facts.order(sides, &[Ordering::Less, Ordering::Greater]),
            Relation::Less => self.facts.order(sides, &[Ordering::Less]),
            Relation::AtMost => self.facts.order(sides, &[Ordering::Less, Ordering::Equal]),
            Relation::Greater => self.facts.order(sides, &[Ordering::Greater]),
            Relation::AtLeast => self.facts.order(sides, &[Ordering::Greater, Ordering::Equal]),
            Relation::In | Relation::NotIn => self.truth("∈", sides, relation == Relation::In),
            Relation::Subset | Relation::NotSubset => self.truth("⊆", sides, relation == Relation::Subset),
            Relation::SameItems | Relation::OtherItems => {}
        }
    }

    fn truth(&mut self, relation: &str, [left, right]: [Id; 2], holds: bool) {
        let (operator, truth) = (self.facts.leaf(Term::text(relation)), self.facts.leaf(Term::Int(holds.into())));
        self.facts.function(OPERATION, vec![operator, left, right], truth);
    }

    /// An unsolved unknown can be made to equal either of two different terms.
    fn may_unify(&self, term: &Term) -> bool {
        let grammar = &self.language.grammar;
        let sort =
            |part: &Term| part.as_meta().map(|meta| meta.sort).or_else(|| Some(grammar.constructor(part.con()?)?.sort));
        term.subterms().filter_map(sort).any(|sort| grammar.sort(grammar.base(sort)).has_unknowns)
    }

    fn skip(&mut self, premise: &Term) {
        self.bind_all(premise);
        if self.has_effects {
            self.state = self.facts.variable();
        }
    }

    fn bind_all(&mut self, term: &Term) {
        for meta in term.subterms().filter_map(Term::as_meta) {
            for name in meta.index.map(String::from).into_iter().chain([meta.name.clone()]) {
                self.named.entry(name).or_insert_with(|| self.facts.variable());
            }
        }
    }

    /// A part that is left out matches anything.
    fn pattern(&mut self, term: &Term) -> Id {
        if term.is_absent() { self.facts.variable() } else { self.value(term) }
    }

    fn value(&mut self, term: &Term) -> Id {
        let grammar = &self.language.grammar;
        if let Some(meta) = term.as_meta() {
            let id = *self.named.entry(meta.name.clone()).or_insert_with(|| self.facts.variable());
            if meta.index.is_none() && !grammar.form(meta.sort).is_map() {
                self.facts.like(id, Shape::Sort(meta.sort));
            }
            return id;
        }
        let Some(con) = term.con() else { return self.facts.leaf(term.clone()) };
        if con.collection.is_some() {
            self.bind_all(term);
            return self.facts.variable();
        } else if term.args().iter().any(|arg| arg.is(ELLIPSIS)) {
            return self.with_ellipsis(con, term);
        }
        let args: Vec<Id> = term.args().iter().map(|arg| self.value(arg)).collect();
        if con.is_declared() || con == SEQUENCE {
            return self.facts.node(con, args);
        }
        if con == LOOKUP {
            let (name, keys) = (self.facts.leaf(Term::text("dom")), self.facts.variable());
            self.facts.function(CALL, vec![name, args[0]], keys);
            self.truth("∈", [args[1], keys], true);
        }
        let result = self.facts.variable();
        self.facts.function(con, args, result);
        result
    }

    fn with_ellipsis(&mut self, con: Con, term: &Term) -> Id {
        let whole = match term.args() {
            // The `en` of `e1 ... en` stands for the sequence.
            [only] if con == SEQUENCE && only.args()[1].as_meta().is_some_and(|meta| meta.index.is_some()) => {
                self.value(&only.args()[1])
            }
            _ => self.facts.variable(),
        };
        self.bind_all(term);
        if con == SEQUENCE
            && term.subterms().filter_map(Term::con).all(|con| con.is_declared() || con == SEQUENCE || con == ELLIPSIS)
        {
            self.facts.like(whole, shape(&self.language.grammar, term, None));
            for item in term.args().iter().filter(|item| !item.is(ELLIPSIS)) {
                let item = self.value(item);
                self.facts.has_item(whole, item);
            }
        }
        whole
    }
}
