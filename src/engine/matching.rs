//! Matching patterns against terms. A sequence may split in several ways; each is tried, the longest first, until
//! the rest of the rule holds.

use std::ops::RangeInclusive;

use super::derivation::Clash;
use super::machine::{Inputs, Machine, Miss, Tried, Unsolved, check};
use super::recording::Recording;
use super::{Ending, Limit};
use crate::language::code::{Action, Check, Expr, Path, Pattern, Plug, Repetition, Root, Segment, Slot, Test};
use crate::language::contexts::context_of;
use crate::term::shape::SEQUENCE;
use crate::term::{Args, Con, SortId, Term};

/// What is still to hold once a pattern has matched.
pub type Rest<'a, 'l> = &'a mut dyn FnMut(&mut Machine<'l>) -> Tried;

impl<'l> Machine<'l> {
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

    /// A pattern that only takes a term apart. `result` is the premise's output that it is about, if it is.
    #[inline(always)]
    pub fn passes(&mut self, checks: &[Check], result: Option<Slot>, inputs: Inputs<'_>) -> Tried {
        match (self.first_to_fail(checks, inputs), result) {
            (None, _) => Ok(()),
            (Some(_), Some(result)) if self.recording != Recording::Nothing || self.get(result).has_unknowns() => {
                self.passes_once_resolved(checks, result, inputs)
            }
            _ => Err(Miss::Failed),
        }
    }

    #[inline(always)]
    fn first_to_fail<'c>(&self, checks: &'c [Check], inputs: Inputs<'_>) -> Option<&'c Check> {
        for check @ Check { path, test } in checks {
            let term = self.fetch(path, inputs);
            let passes = match test {
                Test::Con(con) => term.is(*con),
                Test::Sort(sort) => self.language.sorts.contains(*sort, term),
                Test::Constant(constant) => constant == term,
            };
            if !passes {
                return Some(check);
            }
        }
        None
    }

    #[inline(never)]
    fn passes_once_resolved(&mut self, checks: &[Check], result: Slot, inputs: Inputs<'_>) -> Tried {
        let (output, _) = self.resolve(self.get(result));
        self.set(result, output.clone());
        let Some(Check { path, test }) = self.first_to_fail(checks, inputs) else { return Ok(()) };
        let part = self.known_head(self.fetch(path, inputs))?;
        self.clash = Clash::Got(output);
        if let Test::Sort(sort) = test { self.member(*sort, &part) } else { Err(Miss::Failed) }
    }

    #[inline(always)]
    pub fn member(&self, sort: SortId, term: &Term) -> Tried {
        match self.language.sorts.contains(sort, term) {
            false if term.has_unknowns() => self.member_once_resolved(sort, term),
            verdict => check(verdict),
        }
    }

    #[cold]
    fn member_once_resolved(&self, sort: SortId, term: &Term) -> Tried {
        let (sorts, (term, is_open)) = (&self.language.sorts, self.resolve(term));
        let kind_decides = !self.state.is_unsolved(&term) && sorts.verdict(sort, term.kind()).is_some();
        match sorts.contains(sort, &term) {
            false if is_open && !kind_decides => Err(Miss::Undecided),
            verdict => check(verdict),
        }
    }

    #[inline(always)]
    pub fn bind(&mut self, pattern: &Pattern, value: &Expr, inputs: Inputs<'_>) -> Tried {
        let value = self.evaluate(value, inputs)?;
        match pattern {
            Pattern::Member(sort, slot) if self.language.sorts.contains(*sort, &value) => self.set(*slot, value),
            _ => return self.expect(pattern, value, inputs, &mut |_| Ok(())),
        }
        Ok(())
    }

    /// Whether an action's pattern matches in a way under which `rest` holds.
    pub fn match_action(&mut self, action: &Action, inputs: Inputs<'_>, rest: Rest<'_, 'l>) -> Tried {
        match action {
            Action::Enter { subject, context } => self.split(subject, inputs.subject, inputs, &mut |machine| {
                machine.split(context, inputs.context, inputs, rest)
            }),
            Action::Expect { result, pattern, .. } => self.expect(pattern, self.get(*result).clone(), inputs, rest),
            Action::Bind(pattern, value) => {
                let value = self.evaluate(value, inputs)?;
                self.expect(pattern, value, inputs, rest)
            }
            _ => Err(Miss::Failed),
        }
    }

    /// Notes the term that a pattern did not accept.
    #[inline]
    fn expect(&mut self, pattern: &Pattern, term: Term, inputs: Inputs<'_>, rest: Rest<'_, 'l>) -> Tried {
        let matched = self.split(pattern, &term, inputs, rest);
        if matched.is_err() && self.recording != Recording::Nothing && matches!(self.clash, Clash::None) {
            self.clash = Clash::Got(term);
        }
        matched
    }

    /// In the first way that it can.
    #[inline]
    pub fn matches(&mut self, pattern: &Pattern, term: &Term, inputs: Inputs<'_>) -> Tried {
        match pattern {
            Pattern::Any => {}
            Pattern::Bind(slot) => self.set(*slot, term.clone()),
            Pattern::Member(sort, slot) => {
                self.member(*sort, term)?;
                self.set(*slot, term.clone());
            }
            Pattern::Equal(value) => {
                let value = self.evaluate(value, inputs)?;
                return if self.unsolved == Unsolved::Narrow && self.state.has_unknowns() {
                    self.unify_or_wait([value, term.clone()], inputs)
                } else {
                    check(self.equal(&value, term)?)
                };
            }
            _ => return self.split(pattern, term, inputs, &mut |_| Ok(())),
        }
        Ok(())
    }

    pub fn split(&mut self, pattern: &Pattern, term: &Term, inputs: Inputs<'_>, rest: Rest<'_, 'l>) -> Tried {
        match pattern {
            Pattern::Entries(entries) => self.split_entries(entries, term, inputs, rest),
            Pattern::Apart(inner) => self.split_apart(inner, term, inputs, rest),
            Pattern::Plug(plug) => self.split_context(plug, &self.known(term)?, inputs, rest),
            Pattern::Node(con, _) | Pattern::Ordered(con, _) if matches!(term, Term::Unknown(_)) => {
                let term = self.shaped(term, *con)?;
                self.split(pattern, &term, inputs, rest)
            }
            Pattern::Node(con, args) if term.is(*con) => self.split_each(args.iter().zip(term.args()), inputs, rest),
            Pattern::Ordered(con, args) if term.is(*con) => {
                self.split_each(args.iter().map(|(index, arg)| (arg, &term.args()[*index])), inputs, rest)
            }
            Pattern::Sequence(segments) if term.is(SEQUENCE) => self.split_items(segments, term.args(), inputs, rest),
            Pattern::Sequence(segments) if matches!(term, Term::Unknown(_)) => {
                let items = self.known_head(term)?;
                check(items.is(SEQUENCE)).and_then(|()| self.split_items(segments, items.args(), inputs, rest))
            }
            Pattern::Shared(sort, slot) => self.share(*sort, *slot, term, rest),
            Pattern::Pick(parts) => self.pick(parts, term, inputs, rest),
            Pattern::Node(..) | Pattern::Ordered(..) | Pattern::Sequence(_) => Err(Miss::Failed),
            _ => self.matches(pattern, term, inputs).and_then(|()| rest(self)),
        }
    }

    #[inline(never)]
    fn pick(&mut self, [one, others]: &[Pattern; 2], set: &Term, inputs: Inputs<'_>, rest: Rest<'_, 'l>) -> Tried {
        let (items, before) = (self.items(set)?, self.state.clone());
        for (index, item) in items.iter().enumerate() {
            self.look_at_the_clock()?;
            let mut go_on = |machine: &mut Self| match others {
                Pattern::Any => rest(machine),
                _ => {
                    let left = items[..index].iter().chain(&items[index + 1..]).cloned();
                    machine.split(others, &Term::sequence(left), inputs, rest)
                }
            };
            match self.split(one, item, inputs, &mut go_on) {
                Err(Miss::Failed) => self.state = before.clone(),
                outcome => return outcome,
            }
        }
        Err(Miss::Failed)
    }

    #[inline(never)]
    fn share(&mut self, sort: Option<SortId>, slot: Slot, term: &Term, rest: Rest<'_, 'l>) -> Tried {
        let known = self.get(slot).clone();
        sort.map_or(Ok(()), |sort| self.member(sort, term))?;
        match known {
            Term::Absent => self.set(slot, term.clone()),
            _ if known.has_unknowns() || term.has_unknowns() => self.unify(&known, term)?,
            _ => check(self.equal(&known, term)?)?,
        }
        rest(self).inspect_err(|_| self.set(slot, known))
    }

    fn split_context(&mut self, plug: &Plug, term: &Term, inputs: Inputs<'_>, rest: Rest<'_, 'l>) -> Tried {
        let language = self.language;
        let outcome = language.frames.find_place(&language.sorts, (plug.sort, term), |focus, trail| {
            if let Err(miss) = self.look_at_the_clock() {
                return Some(Err(miss));
            }
            self.set(plug.trail, trail.clone());
            let outcome = self.split(&plug.focus, focus, inputs, &mut |machine| match &plug.around {
                Some(around) => machine.split(around, &context_of(trail), inputs, rest),
                None => rest(machine),
            });
            (outcome != Err(Miss::Failed)).then_some(outcome)
        });
        outcome.unwrap_or(Err(Miss::Failed))
    }

    /// What an unknown is, if that has this constructor. Where patterns narrow, an unsolved one gets it.
    #[cold]
    fn shaped(&mut self, unknown: &Term, con: Con) -> Tried<Term> {
        let (grammar, head) = (&self.language.grammar, self.known_head(unknown));
        let fields = grammar.constructor(con).map_or(&[][..], |known| &known.fields);
        let may_be_it = grammar.constructor(con).is_none_or(|known| {
            grammar.sort_ids().any(|sort| grammar.sort(sort).has_unknowns && grammar.includes(sort, known.sort))
        });
        // Only what is waiting leaves an unknown of a sort that has none.
        check(head.is_ok() || may_be_it || !self.state.waiting().is_empty())?;
        let can_stay_open = fields.iter().all(|field| !field.repeated && grammar.sort(field.sort).has_unknowns);
        if head.is_ok() || self.unsolved != Unsolved::Narrow || !can_stay_open {
            return head.and_then(|head| check(head.is(con)).map(|()| head));
        }
        let term = Term::of(con, fields.iter().map(|_| self.fresh_unknown()));
        self.unify(unknown, &term).map(|()| term)
    }

    fn split_each<'p>(
        &mut self,
        mut pairs: impl Iterator<Item = (&'p Pattern, &'p Term)> + Clone,
        inputs: Inputs<'_>,
        rest: Rest<'_, 'l>,
    ) -> Tried {
        while let Some((pattern, term)) = pairs.next() {
            if !matches!(pattern, Pattern::Any | Pattern::Bind(_) | Pattern::Member(..) | Pattern::Equal(_)) {
                return self
                    .split(pattern, term, inputs, &mut |machine| machine.split_each(pairs.clone(), inputs, rest));
            }
            self.matches(pattern, term, inputs)?;
        }
        rest(self)
    }

    fn split_items(
        &mut self,
        segments: &[Segment<Pattern>],
        items: &[Term],
        inputs: Inputs<'_>,
        rest: Rest<'_, 'l>,
    ) -> Tried {
        let (repetition, pattern, later) = match segments {
            [] => return check(items.is_empty()).and_then(|()| rest(self)),
            [Segment::One(pattern), later @ ..] => {
                let (first, others) = items.split_first().ok_or(Miss::Failed)?;
                return self
                    .split(pattern, first, inputs, &mut |machine| machine.split_items(later, others, inputs, rest));
            }
            [Segment::Many(repetition, pattern), later @ ..] => (repetition, pattern, later),
        };
        let before = (self.unsolved == Unsolved::Narrow).then(|| self.state.clone());
        let mut lengths =
            self.lengths(repetition, pattern, items, later.is_empty())?.filter(|length| *length <= items.len());
        while let Some(length) = if repetition.is_lazy { lengths.next() } else { lengths.next_back() } {
            // There can be very many splits, with no goal between them to look at the limits.
            self.look_at_the_clock()?;
            if !repetition.length_known {
                self.set(repetition.length, Term::Int(length as i64));
            }
            let taken =
                self.repeat(repetition, length, |machine, index| machine.matches(pattern, &items[index], inputs));
            match taken.and_then(|()| self.split_items(later, &items[length..], inputs, rest)) {
                Err(Miss::Failed) => before.iter().for_each(|before| self.state = before.clone()),
                outcome => return outcome,
            }
        }
        Err(Miss::Failed)
    }

    /// How many of the items an ellipsis might take.
    fn lengths(
        &self,
        repetition: &Repetition,
        pattern: &Pattern,
        items: &[Term],
        is_last: bool,
    ) -> Tried<RangeInclusive<usize>> {
        Ok(match pattern {
            _ if repetition.length_known => self.length(repetition)?..=self.length(repetition)?,
            _ if is_last => items.len()..=items.len(),
            Pattern::Member(sort, _) => {
                0..=items.iter().take_while(|item| self.member(*sort, item) != Err(Miss::Failed)).count()
            }
            _ => 0..=items.len(),
        })
    }

    /// An index that is also a number's metavariable may hold one that no sequence is as long as.
    pub fn length(&self, repetition: &Repetition) -> Tried<usize> {
        match *self.state.head(self.get(repetition.length)) {
            Term::Int(length) => usize::try_from(length).or(Err(Miss::Failed)),
            Term::Float(length) if length >= 0.0 && length.fract() == 0.0 => Ok(length as usize),
            _ => Err(Miss::Failed),
        }
    }

    /// Runs `body` for each index while it holds, and collects the sequences that it makes.
    pub fn repeat(
        &mut self,
        repetition: &Repetition,
        length: usize,
        mut body: impl FnMut(&mut Self, usize) -> Tried,
    ) -> Tried {
        let mut made = self.begin_items(repetition, length)?;
        for index in 0..length {
            self.read_item(repetition, index)?;
            body(self, index)?;
            self.keep_item(repetition, &mut made);
        }
        self.end_items(repetition, made);
        Ok(())
    }

    #[inline]
    pub fn begin_items(&mut self, repetition: &Repetition, length: usize) -> Tried<Made> {
        if length > self.limits.size as usize {
            return self.halt(Ending::Limit(Limit::Size));
        }
        for slot in &repetition.shared {
            let value = if length == 0 { self.fresh_unknown() } else { Term::Absent };
            self.set(*slot, value);
        }
        Ok(repetition.writes.iter().map(|_| Args::new()).collect())
    }

    #[inline]
    pub fn read_item(&mut self, repetition: &Repetition, index: usize) -> Tried {
        for (sequence, item) in &repetition.reads {
            self.set(*item, self.get(*sequence).args().get(index).ok_or(Miss::Failed)?.clone());
        }
        Ok(())
    }

    #[inline]
    pub fn keep_item(&self, repetition: &Repetition, made: &mut Made) {
        made.iter_mut().zip(&repetition.writes).for_each(|(items, (_, item))| items.push(self.get(*item).clone()));
    }

    #[inline]
    pub fn end_items(&mut self, repetition: &Repetition, made: Made) {
        for (items, (sequence, _)) in made.into_iter().zip(&repetition.writes) {
            self.set(*sequence, Term::node(SEQUENCE, items));
        }
    }
}

/// The sequences that an ellipsis is making.
pub type Made = smallvec::SmallVec<[Args; 2]>;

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
