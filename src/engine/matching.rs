//! Matching patterns against terms, and running the body of an ellipsis.

use super::machine::{Inputs, Machine};
use super::recording::Recording;
use super::{Ending, Limit};
use crate::language::code::{Check, Expr, Path, Pattern, Repetition, Root, Slot, Test};
use crate::term::shape::SEQUENCE;
use crate::term::{Args, Term};

impl Machine<'_> {
    #[inline]
    pub fn get(&self, slot: Slot) -> &Term {
        &self.slots[self.base + usize::from(slot.0)]
    }

    #[inline]
    pub fn set(&mut self, slot: Slot, term: Term) {
        self.slots[self.base + usize::from(slot.0)] = term;
    }

    #[inline(always)]
    pub fn fetch<'a>(&'a self, path: &Path, inputs: Inputs<'a>) -> &'a Term {
        path.follow(match path.root {
            Root::Subject => inputs.subject,
            Root::Context => inputs.context,
            Root::Slot(slot) => self.get(slot),
        })
    }

    /// `result` is the premise's output that the checks are about, if they are.
    #[inline(always)]
    pub fn passes(&mut self, checks: &[Check], result: Option<Slot>, inputs: Inputs<'_>) -> bool {
        for Check { path, test } in checks {
            let term = self.fetch(path, inputs);
            let holds = match test {
                Test::Con(con) => term.is(*con),
                Test::Sort(sort) => self.language.sorts.contains(*sort, term),
                Test::Constant(constant) => constant == term,
            };
            if !holds {
                return self.note_clash(result);
            }
        }
        true
    }

    /// Notes the output that a premise did not accept, and fails.
    #[inline(always)]
    fn note_clash(&mut self, result: Option<Slot>) -> bool {
        if self.recording != Recording::Nothing {
            self.clash = (result.map(|result| self.get(result).clone()), None);
        }
        false
    }

    #[inline(always)]
    pub fn bind(&mut self, pattern: &Pattern, value: &Expr, inputs: Inputs<'_>) -> bool {
        let Some(value) = self.evaluate(value, inputs) else { return false };
        match pattern {
            Pattern::Member(sort, slot) if self.language.sorts.contains(*sort, &value) => self.set(*slot, value),
            _ => return self.matches(pattern, &value, inputs),
        }
        true
    }

    #[inline]
    pub fn matches(&mut self, pattern: &Pattern, term: &Term, inputs: Inputs<'_>) -> bool {
        match pattern {
            Pattern::Any => true,
            Pattern::Member(sort, _) if !self.language.sorts.contains(*sort, term) => false,
            Pattern::Bind(slot) | Pattern::Member(_, slot) => {
                self.set(*slot, term.clone());
                true
            }
            _ => self.matches_structure(pattern, term, inputs),
        }
    }

    fn matches_structure(&mut self, pattern: &Pattern, term: &Term, inputs: Inputs<'_>) -> bool {
        match pattern {
            Pattern::Node(con, args) => {
                term.is(*con) && args.iter().zip(term.args()).all(|(pattern, arg)| self.matches(pattern, arg, inputs))
            }
            Pattern::Ordered(con, args) => {
                term.is(*con) && args.iter().all(|(index, pattern)| self.matches(pattern, &term.args()[*index], inputs))
            }
            Pattern::Equal(value) => self.evaluate(value, inputs).is_some_and(|value| value == *term),
            Pattern::Sequence(_) => self.split(pattern, term, inputs, &mut |_| true),
            Pattern::Any | Pattern::Bind(_) | Pattern::Member(..) => self.matches(pattern, term, inputs),
        }
    }

    pub fn length(&self, repetition: &Repetition) -> usize {
        if let Term::Int(length) = self.get(repetition.length) { usize::try_from(*length).unwrap_or(0) } else { 0 }
    }

    /// Runs `body` for each index while it holds, and collects the sequences that it makes.
    pub fn repeat(
        &mut self,
        repetition: &Repetition,
        length: usize,
        mut body: impl FnMut(&mut Self, usize) -> bool,
    ) -> bool {
        if length > self.limits.size as usize {
            self.halt::<()>(Ending::Limit(Limit::Size));
            return false;
        }
        let mut made: smallvec::SmallVec<[Args; 2]> = repetition.writes.iter().map(|_| Args::new()).collect();
        for index in 0..length {
            for (sequence, item) in &repetition.reads {
                let Some(current) = self.get(*sequence).args().get(index).cloned() else { return false };
                self.set(*item, current);
            }
            if !body(self, index) {
                return false;
            }
            made.iter_mut().zip(&repetition.writes).for_each(|(items, (_, item))| items.push(self.get(*item).clone()));
        }
        for (items, (sequence, _)) in made.into_iter().zip(&repetition.writes) {
            self.set(*sequence, Term::node(SEQUENCE, items));
        }
        true
    }

    #[inline]
    pub fn expect(&mut self, result: Slot, pattern: &Pattern, inputs: Inputs<'_>) -> bool {
        let output = self.get(result).clone();
        self.matches(pattern, &output, inputs) || self.note_clash(Some(result))
    }

    /// A failed unification changes nothing, so that its message shows both sides as they were.
    pub fn unify(&mut self, got: &Expr, wanted: &Expr, inputs: Inputs<'_>) -> bool {
        let Some((got, wanted)) = self.evaluate(got, inputs).zip(self.evaluate(wanted, inputs)) else { return false };
        let (before, mut fuel) = (self.state.clone(), self.limits.size);
        let held = self.state.unify(&got, &wanted, &mut fuel);
        if fuel == 0 {
            self.halt::<()>(Ending::Limit(Limit::Size));
        }
        if !held {
            self.state = before;
            self.clash = (Some(got), Some(wanted));
        }
        held
    }
}

impl<'g> Inputs<'g> {
    /// The expression's value, if it can be borrowed for as long as the goal lasts.
    #[inline(always)]
    pub fn part(self, expr: &'g Expr) -> Option<&'g Term> {
        match expr {
            Expr::Part(path) if path.root == Root::Subject => Some(path.follow(self.subject)),
            Expr::Part(path) if path.root == Root::Context => Some(path.follow(self.context)),
            Expr::Constant(constant) => Some(constant),
            _ => None,
        }
    }
}
