//! Side conditions: the actions of a rule that derive nothing.

use std::cmp::Ordering;

use super::derivation::Clash;
use super::machine::{Inputs, Machine, Miss, Tried, Unsolved, check};
use super::recording::Recording;
use super::waiting::Awaited;
use crate::language::code::{Action, Condition, Expr, Primitive, Relation};
use crate::term::{Kind, Term, number, subst};

impl Machine<'_> {
    /// A pattern matches in the first way that it can.
    #[inline(never)]
    pub fn side_condition(&mut self, action: &Action, inputs: Inputs<'_>) -> Tried {
        match action {
            Action::Check { checks, result, .. } => self.passes(checks, *result, inputs),
            Action::Test(condition) if self.state.has_unknowns() => self.require_or_wait(condition, inputs),
            Action::Test(condition) => self.require(condition, inputs),
            Action::Unify(got, wanted) => {
                let sides = self.evaluate_both([got, wanted], inputs)?;
                self.unify_or_wait(sides, inputs)
            }
            Action::ReadStore(slot) => {
                self.set(*slot, self.state.store().into_term());
                Ok(())
            }
            Action::WriteStore(store) => {
                let store = self.evaluate(store, inputs)?;
                let store = self.known_head(&store)?.as_store().cloned().ok_or(Miss::Failed)?;
                self.state.set_store(store);
                Ok(())
            }
            _ => self.match_action(action, inputs, &mut |_| Ok(())),
        }
    }

    pub fn unify_or_wait(&mut self, sides: [Term; 2], inputs: Inputs<'_>) -> Tried {
        match self.unify(&sides[0], &sides[1]) {
            // A guess that has turned out wrong names its own rule.
            Err(Miss::Undecided) if self.undecided.is_none() => self.wait(Awaited::Equal, sides, inputs),
            Err(Miss::Failed) if matches!(self.clash, Clash::None) => {
                self.clash = Clash::Unequal(sides);
                Err(Miss::Failed)
            }
            outcome => outcome,
        }
    }

    #[cold]
    fn require_or_wait(&mut self, condition: &Condition, inputs: Inputs<'_>) -> Tried {
        let (outer, before) = (std::mem::replace(&mut self.unsolved, Unsolved::Report), self.state.clone());
        let held = self.require(condition, inputs);
        self.unsolved = outer;
        if held != Err(Miss::Undecided) || outer == Unsolved::Report {
            return held;
        }
        self.state = before;
        if let Condition::Compare(Relation::Equal, left, right) = condition {
            let sides = self.evaluate_both([left, right], inputs)?;
            return self.unify_or_wait(sides, inputs);
        }
        self.wait(|_| Awaited::Holds(condition.clone()), Default::default(), inputs)
    }

    #[inline]
    pub fn require(&mut self, condition: &Condition, inputs: Inputs<'_>) -> Tried {
        check(self.holds(condition, inputs)?)
    }

    /// It fails where a side has no value.
    pub fn holds(&mut self, condition: &Condition, inputs: Inputs<'_>) -> Tried<bool> {
        match condition {
            Condition::Holds(call) => self.evaluate(call, inputs).map(|_| true),
            Condition::Mismatch(pattern, value) => {
                let value = self.evaluate(value, inputs)?;
                let outer = std::mem::replace(&mut self.unsolved, Unsolved::Report);
                let matched = self.matches(pattern, &value, inputs);
                self.unsolved = outer;
                if matched == Err(Miss::Failed) { Ok(true) } else { matched.map(|()| false) }
            }
            Condition::Compare(relation @ (Relation::In | Relation::NotIn), item, set) => {
                Ok(self.contains(set, item, inputs)? == (*relation == Relation::In))
            }
            Condition::Compare(
                relation @ (Relation::Subset | Relation::NotSubset | Relation::SameItems | Relation::OtherItems),
                left,
                right,
            ) => self.compare_sets(*relation, [left, right], inputs),
            Condition::Not(reads, actions) => self.refutes(reads, actions, inputs),
            Condition::Compare(relation, left, right) => match (self.peek(left, inputs), self.peek(right, inputs)) {
                (Some(Term::Int(left)), Some(Term::Int(right))) => Ok(admits(*relation, Some(left.cmp(right)))),
                _ => self.compare(*relation, [left, right], inputs),
            },
        }
    }

    #[inline(never)]
    fn compare(&mut self, relation: Relation, sides: [&Expr; 2], inputs: Inputs<'_>) -> Tried<bool> {
        let sides = self.evaluate_both(sides, inputs)?;
        let [left, right] = [0, 1].map(|side| self.state.head(&sides[side]));
        let verdict = match relation {
            // Doubles compare as their standard says, so one that is not a number differs from itself.
            _ if left.kind() == Kind::NUMBER && right.kind() == Kind::NUMBER => {
                Ok(admits(relation, number::compare(left, right)))
            }
            Relation::Equal | Relation::Unequal => {
                Ok(self.equal(&sides[0], &sides[1])? == (relation == Relation::Equal))
            }
            _ if let Some((left, right)) = left.as_text().zip(right.as_text()) => {
                Ok(admits(relation, Some(left.cmp(right))))
            }
            _ => self.known_head(left).and(self.known_head(right)).and(Err(Miss::Failed)),
        };
        if (verdict, relation) == (Ok(false), Relation::Equal) && self.recording != Recording::Nothing {
            self.clash = Clash::Unequal(sides);
        }
        verdict
    }

    /// Membership, without listing a whole domain or every free name.
    fn contains(&mut self, set: &Expr, item: &Expr, inputs: Inputs<'_>) -> Tried<bool> {
        let item = self.evaluate(item, inputs)?;
        match set {
            Expr::Primitive(Primitive::Domain, map) => {
                let map = self.evaluate(&map[0], inputs)?;
                Ok(self.lookup(&map, &item)?.is_some())
            }
            Expr::Primitive(Primitive::FreeNames, term) => {
                let (name, term) =
                    (self.known_head(&item)?.as_name().ok_or(Miss::Failed)?, self.evaluate(&term[0], inputs)?);
                let term = super::evaluate::contents(self.state.head(&term));
                Ok(subst::is_free(name, &self.resolve(&term).0)
                    || self.with_known_names(&term, Some(name)).map(|_| false)?)
            }
            _ => {
                let set = self.evaluate(set, inputs)?;
                let items = self.items(&set)?;
                self.is_among(&item, &items)
            }
        }
    }
}

#[inline]
fn admits(relation: Relation, order: Option<Ordering>) -> bool {
    match relation {
        Relation::Unequal => !order.is_some_and(Ordering::is_eq),
        Relation::Less => order.is_some_and(Ordering::is_lt),
        Relation::AtMost => order.is_some_and(Ordering::is_le),
        Relation::Greater => order.is_some_and(Ordering::is_gt),
        Relation::AtLeast => order.is_some_and(Ordering::is_ge),
        _ => order.is_some_and(Ordering::is_eq),
    }
}
