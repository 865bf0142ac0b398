//! Evaluating a rule's expressions: the primitives of the rule format.

use smallvec::SmallVec;

use super::derivation::Clash;
use super::machine::{Inputs, Machine, Miss, Tried, Unsolved, check};
use super::recording::Recording;
use super::waiting::Awaited;
use super::{Ending, Limit};
use crate::language::code::{Expr, Primitive, Segment};
use crate::language::contexts::context_of;
use crate::term::number::Arithmetic;
use crate::term::shape::{MAPS, SEQUENCE};
use crate::term::{Args, Kind, Pos, Symbol, Term, collection, env, number, subst};

impl Machine<'_> {
    /// An expression with no value fails its premise.
    #[inline(always)]
    pub fn evaluate(&mut self, expr: &Expr, inputs: Inputs<'_>) -> Tried<Term> {
        match self.peek(expr, inputs) {
            Some(term) => Ok(term.clone()),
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

    #[inline(never)]
    pub fn evaluate_both(&mut self, [left, right]: [&Expr; 2], inputs: Inputs<'_>) -> Tried<[Term; 2]> {
        Ok([self.evaluate(left, inputs)?, self.evaluate(right, inputs)?])
    }

    fn compute(&mut self, expr: &Expr, inputs: Inputs<'_>) -> Tried<Term> {
        match expr {
            Expr::Lookup(parts) => {
                if let (Some(env), Some(name)) = (inputs.part(&parts[0]), inputs.part(&parts[1]))
                    && let Some(value) = self.recent.look_up(env, name)
                {
                    return Ok(value);
                }
                self.look_up_in_general([&parts[0], &parts[1]], inputs)
            }
            Expr::Calculate(operator, parts) => {
                if let (Some(left @ Term::Int(_)), Some(right @ Term::Int(_))) =
                    (self.peek(&parts[0], inputs), self.peek(&parts[1], inputs))
                    && let Some(small @ Term::Int(_)) =
                        number::calculate(*operator, left, right, self.language.grammar.numbers)
                {
                    return Ok(small);
                }
                self.calculate(*operator, [&parts[0], &parts[1]], inputs)
            }
            Expr::Truth(condition, [yes, no]) => {
                Ok(Term::Atom(if self.holds(condition, inputs)? { *yes } else { *no }))
            }
            _ => {
                let built = self.build(expr, inputs)?;
                if built.size() > self.limits.size {
                    self.check_size(&built)?;
                }
                Ok(built)
            }
        }
    }

    #[inline(never)]
    fn look_up_in_general(&mut self, parts: [&Expr; 2], inputs: Inputs<'_>) -> Tried<Term> {
        let [map, key] = self.evaluate_both(parts, inputs)?;
        let value = self.lookup(&map, &key)?;
        if value.is_none() && self.recording != Recording::Nothing {
            self.clash = Clash::Missing(key);
        }
        value.ok_or(Miss::Failed)
    }

    pub fn lookup(&mut self, map: &Term, key: &Term) -> Tried<Option<Term>> {
        if matches!(map, Term::Unknown(_)) || key.has_unknowns() {
            let (map, key) = (self.known_head(map)?, self.known(key)?);
            return Ok(self.entry(&map, &key));
        }
        Ok(self.entry(map, key))
    }

    fn entry(&mut self, map: &Term, key: &Term) -> Option<Term> {
        if let Some(entries) = collection::entries(map) {
            return collection::look_up(entries, key).cloned();
        }
        let Some(store) = map.as_store() else { return self.recent.look_up(map, key) };
        // A store sorts its keys, so it cannot find a plain name under one of a namespace by itself.
        let plain =
            || Some(Term::Name(key.as_name().filter(|name| !name.is_plain())?.within(Default::default()), Pos::NONE));
        store.get(key).or_else(|| store.get(&plain()?)).cloned()
    }

    #[inline(never)]
    fn calculate(&mut self, operator: Arithmetic, parts: [&Expr; 2], inputs: Inputs<'_>) -> Tried<Term> {
        let [left, right] = self.evaluate_both(parts, inputs)?;
        let (left, right) = (self.known_head(&left)?, self.known_head(&right)?);
        let result = number::calculate(operator, &left, &right, self.language.grammar.numbers).ok_or(Miss::Failed)?;
        if number::digits(&result) > self.limits.digits { self.halt(Ending::Limit(Limit::Digits)) } else { Ok(result) }
    }

    #[inline(never)]
    fn build(&mut self, expr: &Expr, inputs: Inputs<'_>) -> Tried<Term> {
        match expr {
            Expr::Node(con, args) => {
                let mut values = Args::new();
                for arg in args {
                    values.push(self.evaluate(arg, inputs)?);
                }
                Ok(Term::node(*con, values))
            }
            Expr::UpdateOne(parts) => {
                let (target, key) = (self.evaluate(&parts[0], inputs)?, self.evaluate(&parts[1], inputs)?);
                let value = self.evaluate(&parts[2], inputs)?;
                match (target.kind(), &key) {
                    (Kind::ENVIRONMENT, Term::Name(..)) => Ok(env::extend(target, key, value)),
                    (Kind::STORE, Term::Name(..) | Term::Loc(..)) => {
                        Ok(target.as_store().and_then(|store| store.with(&key, value)).ok_or(Miss::Failed)?.into_term())
                    }
                    (_, Term::Name(name, _)) if !self.state.has_unknowns() && self.language.spelt_names.is_none() => {
                        Ok(self.recent.substitute(target, *name, value))
                    }
                    _ => self.update(expr, target, vec![(key, value)], inputs),
                }
            }
            _ => self.compute_rare(expr, inputs),
        }
    }

    #[inline(never)]
    fn compute_rare(&mut self, expr: &Expr, inputs: Inputs<'_>) -> Tried<Term> {
        match expr {
            Expr::Sequence(segments) => {
                let mut items = Args::new();
                for segment in segments {
                    match segment {
                        Segment::One(item) => items.push(self.evaluate(item, inputs)?),
                        Segment::Many(repetition, item) => {
                            let add =
                                |machine: &mut Self, _| machine.evaluate(item, inputs).map(|item| items.push(item));
                            self.repeat(repetition, self.length(repetition)?, add)?;
                        }
                    }
                }
                Ok(Term::node(SEQUENCE, items))
            }
            Expr::Update { parts, .. } => {
                let [target, entries] = self.evaluate_both([&parts[0], &parts[1]], inputs)?;
                let pairs = self.pairs(&entries, self.state.head(&target).is_map())?;
                self.update(expr, target, pairs, inputs)
            }
            Expr::Call(function, args) => {
                let [first, others] = self.evaluate_both([&args[0], &args[1]], inputs)?;
                let before = self.state.clone();
                let value = self.call(*function, &first, &others);
                if value.as_ref().is_err_and(|miss| *miss == Miss::Undecided) {
                    self.state = before;
                    return self.wait_for(expr, inputs);
                } else if value.is_ok()
                    && self.unsolved != Unsolved::Report
                    && self.state.progress() != before.progress()
                {
                    self.wake()?;
                }
                value
            }
            Expr::Primitive(Primitive::Given, _) => self.state.store().table().cloned().ok_or(Miss::Failed),
            Expr::Primitive(name, args) => {
                let args: Vec<Term> = args.iter().map(|arg| self.evaluate(arg, inputs)).collect::<Tried<_>>()?;
                let are_variables = matches!(name, Primitive::Variables | Primitive::GiveUp);
                let sets: &[&Expr] = if are_variables { &[] } else { &[expr] };
                match self.with_variables_of(sets, |machine| machine.primitive(*name, &args)) {
                    // Once more is solved, `ftv` would have another meaning.
                    Err(Miss::Undecided) if !are_variables => self.wait_for(expr, inputs),
                    value => value,
                }
            }
            Expr::FreshLocation(letter) => Ok(self.state.supply_mut().location(*letter)),
            Expr::FreshName(stem) => Ok(self.state.supply_mut().name(*stem)),
            Expr::FreshUnknown => Ok(self.fresh_unknown()),
            _ => self.evaluate(expr, inputs),
        }
    }

    /// The entries of an update, each a pair or a whole environment.
    fn pairs(&self, entries: &Term, extends_a_map: bool) -> Tried<Vec<(Term, Term)>> {
        let mut pairs = Vec::new();
        for entry in entries.args() {
            let entry = self.known_head(entry)?;
            match entry.args() {
                [key, value] if entry.is(MAPS) => pairs.push((key.clone(), value.clone())),
                _ if entry.kind() != Kind::ENVIRONMENT => return Err(Miss::Failed),
                // Substituting a recursive binding would never end, so its name stays.
                _ => pairs.extend(
                    env::visible(&entry)
                        .iter()
                        .filter(|binding| extends_a_map || !binding.is_recursive())
                        .map(|binding| (binding.name.clone(), binding.value())),
                ),
            }
        }
        Ok(pairs)
    }

    /// Extends a map with the pairs, or substitutes them all at once in a term. `expr` is what asks for that.
    #[inline(never)]
    fn update(&mut self, expr: &Expr, target: Term, mut pairs: Vec<(Term, Term)>, inputs: Inputs<'_>) -> Tried<Term> {
        let mut target = self.state.head(&target).clone();
        if self.language.grammar.has_schemes && !target.is_map() {
            target = self.instantiate(&target, &mut pairs);
        }
        let are_keys_known = pairs.iter_mut().try_for_each(|pair| self.known(&pair.0).map(|key| pair.0 = key));
        if are_keys_known.is_err() {
            return self.wait_for(expr, inputs);
        } else if let Some(store) = target.as_store() {
            let updated = pairs.into_iter().try_fold(store.clone(), |store, (key, value)| store.with(&key, value));
            return Ok(updated.ok_or(Miss::Failed)?.into_term());
        } else if target.is_map() && matches!(expr, Expr::Update { recursive: true, .. }) {
            return Ok(env::extend_recursively(target, pairs));
        } else if target.is_map() {
            return Ok(pairs.into_iter().fold(target, |env, (key, value)| env::extend(env, key, value)));
        }
        let (mut named, mut has_open_value) = (SmallVec::<[(Symbol, Term); 4]>::new(), false);
        // As in an environment, the last entry for a name counts.
        for (key, value) in pairs.into_iter().rev() {
            let name = key.as_name().ok_or(Miss::Failed)?;
            let Ok(known) = self.with_known_names(&target, Some(name)) else { return self.wait_for(expr, inputs) };
            has_open_value |= self.with_known_names(&value, None).is_err();
            target = known;
            named.push((name, self.resolve(&value).0));
        }
        let result = subst::substitute(&target, &named);
        if self.language.spelt_names.is_some() && named.iter().any(|pair| pair.1.free_bits() != 0) {
            // A binder may have been renamed.
            self.state.supply_mut().avoid(self.language, &result);
        }
        if has_open_value && target.distinct_subterms().any(Term::binds) {
            // This holds unless a value turns out to have a name that a binder has captured.
            self.wait(|[slot, _]| Awaited::Guessed([expr.clone(), slot]), [result.clone(), Term::Absent], inputs)?;
        }
        Ok(result)
    }

    fn primitive(&mut self, name: Primitive, args: &[Term]) -> Tried<Term> {
        let first = args.first().unwrap_or(&Term::Absent);
        let first = &if name == Primitive::Variables { first.clone() } else { self.known_head(first)? };
        Ok(match name {
            Primitive::Variables => self.free_variables(first)?,
            Primitive::GiveUp => return Err(Miss::Undecided),
            Primitive::Flatten => collection::flattened(self.resolve(first).0),
            Primitive::Context => context_of(first),
            Primitive::Plug => self.language.grammar.plug(first, args[1].clone()).ok_or(Miss::Failed)?,
            Primitive::Domain if let Some(entries) = collection::entries(first) => {
                Term::sequence(entries.iter().map(|entry| collection::key(entry).clone()))
            }
            Primitive::Length if let Some(entries) = collection::entries(first) => Term::Int(entries.len() as i64),
            Primitive::FreeNames | Primitive::Names => {
                let keys = if name == Primitive::Names && first.is_map() {
                    self.primitive(Primitive::Domain, args)?
                } else {
                    Term::Absent
                };
                let term = self.with_known_names(&Term::sequence([keys, contents(first)]), None)?;
                if term.size() > self.limits.size {
                    return self.halt(Ending::Limit(Limit::Size));
                }
                Term::sequence(if name == Primitive::Names { names(&term) } else { subst::free_names(&term) })
            }
            Primitive::Domain => match first.as_store() {
                Some(store) => Term::sequence(store.cells().map(|cell| cell.0)),
                None => Term::sequence(env::visible(first).iter().map(|binding| binding.name.clone())),
            },
            Primitive::Distinct => {
                let items = first.args();
                (0..items.len()).try_for_each(|at| check(!self.is_among(&items[at], &items[..at])?))?;
                Term::Absent
            }
            Primitive::Length => {
                let entries =
                    || if first.kind() == Kind::ENVIRONMENT { env::visible(first).len() } else { first.args().len() };
                let count =
                    first.as_text().map(|text| text.chars().count()).or(first.as_store().map(|store| store.len()));
                Term::Int(count.unwrap_or_else(entries) as i64)
            }
            Primitive::Items => Term::sequence(self.items(first)?),
            Primitive::Union | Primitive::Intersection | Primitive::Difference => self.combine(name, first.args())?,
            Primitive::Given => return Err(Miss::Failed),
            Primitive::Concat => {
                let second = self.known_head(args.get(1).ok_or(Miss::Failed)?)?;
                let (left, right) = first.as_text().zip(second.as_text()).ok_or(Miss::Failed)?;
                if left.len() + right.len() > self.limits.size as usize {
                    return self.halt(Ending::Limit(Limit::Size));
                }
                Term::text(format!("{left}{right}"))
            }
        })
    }
}

/// The values of a map, or else the term. A closure's environment stays closed.
pub fn contents(term: &Term) -> Term {
    match term.as_store() {
        Some(store) => Term::sequence(store.cells().map(|cell| cell.1.clone())),
        None if term.is_map() => Term::sequence(env::visible(term).iter().map(|binding| binding.stored().clone())),
        None => term.clone(),
    }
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
