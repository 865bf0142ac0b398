//! Patterns that can split a sequence in several ways. Each split is tried, the longest first, until the rest of the
//! rule holds.

use std::ops::RangeInclusive;

use super::machine::{Inputs, Machine};
use crate::language::code::{Action, Pattern, Repetition, Segment};
use crate::term::Term;
use crate::term::shape::SEQUENCE;

/// What is still to hold once a pattern has matched.
type Rest<'a, 'l> = &'a mut dyn FnMut(&mut Machine<'l>) -> bool;

impl<'l> Machine<'l> {
    /// Whether the action's pattern matches in a way under which `rest` holds.
    pub fn any_split(&mut self, action: &Action, inputs: Inputs<'_>, rest: Rest<'_, 'l>) -> bool {
        match action {
            Action::Enter { subject, context } => self.split(subject, inputs.subject, inputs, &mut |machine| {
                machine.split(context, inputs.context, inputs, rest)
            }),
            Action::Expect { result, pattern, .. } => self.split(pattern, &self.get(*result).clone(), inputs, rest),
            Action::Bind(pattern, value) => {
                self.evaluate(value, inputs).is_some_and(|value| self.split(pattern, &value, inputs, rest))
            }
            _ => false,
        }
    }

    pub fn split(&mut self, pattern: &Pattern, term: &Term, inputs: Inputs<'_>, rest: Rest<'_, 'l>) -> bool {
        match pattern {
            Pattern::Node(con, args) => term.is(*con) && self.split_each(args.iter().zip(term.args()), inputs, rest),
            Pattern::Ordered(con, args) => {
                term.is(*con)
                    && self.split_each(args.iter().map(|(index, arg)| (arg, &term.args()[*index])), inputs, rest)
            }
            Pattern::Sequence(segments) => term.is(SEQUENCE) && self.split_items(segments, term.args(), inputs, rest),
            _ => self.matches(pattern, term, inputs) && rest(self),
        }
    }

    fn split_each<'p>(
        &mut self,
        mut pairs: impl Iterator<Item = (&'p Pattern, &'p Term)> + Clone,
        inputs: Inputs<'_>,
        rest: Rest<'_, 'l>,
    ) -> bool {
        match pairs.next() {
            Some((pattern, term)) => {
                self.split(pattern, term, inputs, &mut |machine| machine.split_each(pairs.clone(), inputs, rest))
            }
            None => rest(self),
        }
    }

    fn split_items(
        &mut self,
        segments: &[Segment<Pattern>],
        items: &[Term],
        inputs: Inputs<'_>,
        rest: Rest<'_, 'l>,
    ) -> bool {
        match segments {
            [] => items.is_empty() && rest(self),
            [Segment::One(pattern), later @ ..] => items.split_first().is_some_and(|(first, others)| {
                self.split(pattern, first, inputs, &mut |machine| machine.split_items(later, others, inputs, rest))
            }),
            [Segment::Many(repetition, pattern), later @ ..] => {
                let lengths = self.lengths(repetition, pattern, items, later.is_empty());
                lengths.rev().filter(|length| *length <= items.len()).any(|length| {
                    self.set(repetition.length, Term::Int(length as i64));
                    self.is_running()
                        && self.repeat(repetition, length, |machine, index| {
                            machine.matches(pattern, &items[index], inputs)
                        })
                        && self.split_items(later, &items[length..], inputs, rest)
                })
            }
        }
    }

    /// How many of the items an ellipsis might take.
    fn lengths(
        &self,
        repetition: &Repetition,
        pattern: &Pattern,
        items: &[Term],
        is_last: bool,
    ) -> RangeInclusive<usize> {
        match pattern {
            _ if repetition.length_known => self.length(repetition)..=self.length(repetition),
            _ if is_last => items.len()..=items.len(),
            Pattern::Member(sort, _) => {
                0..=items.iter().take_while(|item| self.language.sorts.contains(*sort, item)).count()
            }
            _ => 0..=items.len(),
        }
    }

    /// There can be very many splits, with no goal between them to look at the limits.
    fn is_running(&mut self) -> bool {
        if let Some(limit) = self.limits.watch.stopped() {
            self.halt::<()>(super::Ending::Limit(limit));
        }
        self.stop.is_none()
    }
}
