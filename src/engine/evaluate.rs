//! Evaluating a rule's expressions and side conditions: the primitives of the rule format.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::machine::{Inputs, Machine};
use super::{Ending, Limit};
use crate::language::code::{Condition, Expr, Primitive, Relation, Segment};
use crate::term::shape::{MAPS, SEQUENCE};
use crate::term::{Args, Kind, Pos, Symbol, Term, env, number, subst};

impl Machine<'_> {
    /// `None` where the expression has no value, which fails the premise.
    #[inline(always)]
    pub fn evaluate(&mut self, expr: &Expr, inputs: Inputs<'_>) -> Option<Term> {
        match self.peek(expr, inputs) {
            Some(term) => Some(term.clone()),
            None => self.compute(expr, inputs),
        }
    }

    /// The value of an expression that needs no computing.
    #[inline(always)]
    pub fn peek<'a>(&'a self, expr: &'a Expr, inputs: Inputs<'a>) -> Option<&'a Term> {
        match expr {
            Expr::Part(path) => Some(self.fetch(path, inputs)),
            Expr::Slot(slot) => Some(self.get(*slot)),
            Expr::Constant(term) => Some(term),
            _ => None,
        }
    }

    /// Applies `operation` to two values, which are copied only if they have to be computed.
    #[inline(always)]
    fn with_both<T>(
        &mut self,
        [left, right]: [&Expr; 2],
        inputs: Inputs<'_>,
        operation: impl Fn(&Term, &Term) -> Option<T>,
    ) -> Option<T> {
        match (self.peek(left, inputs), self.peek(right, inputs)) {
            (Some(left), Some(right)) => operation(left, right),
            _ => self.evaluate_both([left, right], inputs).and_then(|[left, right]| operation(&left, &right)),
        }
    }

    #[inline(never)]
    pub fn evaluate_both(&mut self, [left, right]: [&Expr; 2], inputs: Inputs<'_>) -> Option<[Term; 2]> {
        Some([self.evaluate(left, inputs)?, self.evaluate(right, inputs)?])
    }

    fn compute(&mut self, expr: &Expr, inputs: Inputs<'_>) -> Option<Term> {
        match expr {
            Expr::Lookup(parts) => match (inputs.part(&parts[0]), inputs.part(&parts[1])) {
                (Some(env), Some(name)) if env.kind() == Kind::ENVIRONMENT => {
                    Some(self.recent.value(&env::find(env, name)?))
                }
                _ => self.with_both([&parts[0], &parts[1]], inputs, lookup),
            },
            Expr::Calculate(operator, parts) => {
                let numbers = self.language.grammar.numbers;
                let result = self.with_both([&parts[0], &parts[1]], inputs, |left, right| {
                    number::calculate(*operator, left, right, numbers)
                })?;
                if number::digits(&result) > self.limits.digits {
                    self.halt(Ending::Limit(Limit::Digits))
                } else {
                    Some(result)
                }
            }
            Expr::Truth(condition, [yes, no]) => {
                Some(Term::Atom(if self.holds(condition, inputs)? { *yes } else { *no }))
            }
            _ => {
                let built = self.build(expr, inputs)?;
                if built.size() > self.limits.size { self.halt(Ending::Limit(Limit::Size)) } else { Some(built) }
            }
        }
    }

    #[inline(never)]
    fn build(&mut self, expr: &Expr, inputs: Inputs<'_>) -> Option<Term> {
        match expr {
            Expr::Node(con, args) => {
                let mut values = Args::new();
                for arg in args {
                    values.push(self.evaluate(arg, inputs)?);
                }
                Some(Term::node(*con, values))
            }
            Expr::UpdateOne(parts) => {
                let (target, key) = (self.evaluate(&parts[0], inputs)?, self.evaluate(&parts[1], inputs)?);
                let value = self.evaluate(&parts[2], inputs)?;
                match target.kind() {
                    Kind::ENVIRONMENT => Some(env::extend(target, key, value)),
                    Kind::STORE => Some(target.as_store()?.with(&key, value)?.into_term()),
                    _ => Some(self.recent.substitute(target, key.as_name()?, value)),
                }
            }
            _ => self.compute_rare(expr, inputs),
        }
    }

    #[inline(never)]
    fn compute_rare(&mut self, expr: &Expr, inputs: Inputs<'_>) -> Option<Term> {
        match expr {
            Expr::Sequence(segments) => {
                let mut items = Args::new();
                for segment in segments {
                    match segment {
                        Segment::One(item) => items.push(self.evaluate(item, inputs)?),
                        Segment::Many(repetition, item) => {
                            let add = |machine: &mut Self, _| {
                                machine.evaluate(item, inputs).map(|item| items.push(item)).is_some()
                            };
                            self.repeat(repetition, self.length(repetition), add).then_some(())?;
                        }
                    }
                }
                Some(Term::node(SEQUENCE, items))
            }
            Expr::Update { parts, recursive } => {
                update(self.evaluate(&parts[0], inputs)?, &self.evaluate(&parts[1], inputs)?, *recursive)
            }
            Expr::Call(function, args) => {
                let (first, others) = (self.evaluate(&args[0], inputs)?, self.evaluate(&args[1], inputs)?);
                self.call(*function, &first, &others)
            }
            Expr::Primitive(name, args) => {
                let args: Vec<Term> = args.iter().map(|arg| self.evaluate(arg, inputs)).collect::<Option<_>>()?;
                primitive(*name, &args, self.limits.size)
            }
            Expr::FreshLocation(letter) => Some(self.state.fresh_location(*letter)),
            Expr::FreshUnknown => Some(self.state.fresh_unknown()),
            Expr::FreshName(stem, slots) => {
                let bound: Vec<&Term> = slots.iter().map(|slot| self.get(*slot)).collect();
                let occurs = |name: Symbol| {
                    bound.iter().any(|term| names(term).iter().any(|other| other.as_name() == Some(name)))
                };
                let stem = stem.as_name()?;
                Some(Term::Name(if occurs(stem) { subst::variant_of(stem, occurs) } else { stem }, Pos::NONE))
            }
            _ => self.evaluate(expr, inputs),
        }
    }

    /// `None` where a side has no value.
    pub fn holds(&mut self, condition: &Condition, inputs: Inputs<'_>) -> Option<bool> {
        match condition {
            Condition::Holds(call) => self.evaluate(call, inputs).map(|_| true),
            Condition::Mismatch(pattern, value) => {
                self.evaluate(value, inputs).map(|value| !self.matches(pattern, &value, inputs))
            }
            Condition::Compare(relation @ (Relation::In | Relation::NotIn), item, set) => {
                Some(self.contains(set, item, inputs)? == (*relation == Relation::In))
            }
            Condition::Compare(relation, left, right) => {
                self.with_both([left, right], inputs, |left, right| relates(*relation, left, right))
            }
        }
    }

    /// Membership, without listing a whole domain or every free name.
    fn contains(&mut self, set: &Expr, item: &Expr, inputs: Inputs<'_>) -> Option<bool> {
        let item = self.evaluate(item, inputs)?;
        match set {
            Expr::Primitive(Primitive::Domain, map) => Some(lookup(&self.evaluate(&map[0], inputs)?, &item).is_some()),
            Expr::Primitive(Primitive::FreeNames, term) => {
                Some(subst::is_free(item.as_name()?, &self.evaluate(&term[0], inputs)?))
            }
            _ => Some(self.evaluate(set, inputs).filter(|set| set.is(SEQUENCE))?.args().contains(&item)),
        }
    }
}

#[inline]
fn relates(relation: Relation, left: &Term, right: &Term) -> Option<bool> {
    let are_numbers = left.kind() == Kind::NUMBER && right.kind() == Kind::NUMBER;
    let order = if are_numbers { number::compare(left, right) } else { None };
    let is_equal = || if are_numbers { order.is_some_and(Ordering::is_eq) } else { left == right };
    match relation {
        Relation::Equal => Some(is_equal()),
        Relation::Unequal => Some(!is_equal()),
        _ if !are_numbers => None,
        Relation::Less => Some(order.is_some_and(Ordering::is_lt)),
        Relation::AtMost => Some(order.is_some_and(Ordering::is_le)),
        Relation::Greater => Some(order.is_some_and(Ordering::is_gt)),
        _ => Some(order.is_some_and(Ordering::is_ge)),
    }
}

#[inline]
fn lookup(map: &Term, key: &Term) -> Option<Term> {
    match map.as_store() {
        Some(store) => store.get(key).cloned(),
        None => env::find(map, key).map(|binding| binding.value()),
    }
}

/// Extends a map with the entries, or substitutes them all at once in a term.
fn update(target: Term, entries: &Term, recursive: bool) -> Option<Term> {
    let is_map = matches!(target.kind(), Kind::ENVIRONMENT | Kind::STORE);
    let mut pairs: Vec<(Term, Term)> = Vec::new();
    for entry in entries.args() {
        match entry.args() {
            [key, value] if entry.is(MAPS) => pairs.push((key.clone(), value.clone())),
            _ if entry.kind() != Kind::ENVIRONMENT => return None,
            // Substituting a recursive binding would never end, so its name stays.
            _ => pairs.extend(
                env::visible(entry)
                    .iter()
                    .filter(|binding| is_map || !binding.is_recursive())
                    .map(|binding| (binding.name.clone(), binding.value())),
            ),
        }
    }
    match target.as_store() {
        Some(store) => pairs
            .into_iter()
            .try_fold(store.clone(), |store, (key, value)| store.with(&key, value))
            .map(|store| store.into_term()),
        None if is_map && recursive => Some(env::extend_recursively(target, pairs)),
        None if is_map => Some(pairs.into_iter().fold(target, |env, (key, value)| env::extend(env, key, value))),
        None => {
            // As in an environment, the last entry for a name counts.
            let named = |(key, value): (Term, Term)| Some((key.as_name()?, value));
            let pairs: SmallVec<[(Symbol, Term); 4]> = pairs.into_iter().rev().map(named).collect::<Option<_>>()?;
            Some(subst::substitute(&target, &pairs))
        }
    }
}

fn primitive(name: Primitive, args: &[Term], most: u32) -> Option<Term> {
    let first = args.first()?;
    Some(match name {
        Primitive::FreeNames => Term::sequence(subst::free_names(first)),
        Primitive::Names => Term::sequence(names(first)),
        Primitive::Domain => match first.as_store() {
            Some(store) => Term::sequence(store.cells().map(|cell| cell.0)),
            None => Term::sequence(env::visible(first).iter().map(|binding| binding.name.clone())),
        },
        Primitive::Distinct => {
            let items = first.args();
            (0..items.len()).all(|at| !items[..at].contains(&items[at])).then_some(Term::Absent)?
        }
        Primitive::Length => Term::Int(first.as_text().map_or(first.args().len(), |text| text.chars().count()) as i64),
        Primitive::Concat => {
            let (left, right) = (first.as_text()?, args.get(1)?.as_text()?);
            (left.len() + right.len() <= most as usize).then(|| Term::text(format!("{left}{right}")))?
        }
    })
}

/// Every occurrence of a name, bound or free, outside environments.
fn names(term: &Term) -> Vec<Term> {
    let (mut pending, mut found) = (vec![term], Vec::new());
    while let Some(term) = pending.pop() {
        match term.kind() {
            Kind::NAME => found.push(term.clone()),
            Kind::ENVIRONMENT => {}
            _ => pending.extend(term.args().iter().rev()),
        }
    }
    found
}
