//! Single items of sequences, and quantifiers over them.
//!
//! `tj` and the slices beside it are variables of their own. As soon as a rule has both them and `t1 ... tn`, it ties
//! them by matching `t1 ... tj-1, tj, tj+1 ... tn` against that sequence, which also finds j.

use super::Compiler;
use crate::language::code::{Action, Condition, Expr, Pattern, Relation, Slot};
use crate::language::indices::{Quantifier, count_name, letter_of, metas, slice, sliced};
use crate::load::scope::metavariables;
use crate::source::Outcome;
use crate::term::number::Arithmetic;
use crate::term::shape::{ELLIPSIS, NOT, OPERATION};
use crate::term::{Metavariable, Term};

/// A sequence of the rule, and a position that the rule has in it.
struct Cut {
    whole: Metavariable,
    position: char,
    /// Before, at and after the position.
    parts: [Metavariable; 3],
}

impl Compiler<'_> {
    /// Premises with an ellipsis.
    pub(super) fn for_each(&mut self, ellipsis: &Term, body: impl FnOnce(&mut Self) -> Outcome<()>) -> Outcome<()> {
        let letter = self.scope.letter_of(ellipsis)?;
        self.prepare(&ellipsis.args()[1])?;
        self.repeated([letter; 2], &ellipsis.args()[1], None, body)
    }

    pub(super) fn repeated(
        &mut self,
        letters: [char; 2],
        item: &Term,
        quantifier: Option<&Quantifier<'_>>,
        body: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        self.scope.open(letters, item, false)?;
        let outer = std::mem::take(&mut self.actions);
        self.store = None;
        body(self)?;
        let actions = std::mem::replace(&mut self.actions, outer).into_iter().map(|action| action.0).collect();
        let repetition = self.scope.close(quantifier);
        self.store = None;
        self.emit(Action::ForEach(repetition, actions));
        Ok(())
    }

    /// Gives its value to what is the same for every item.
    fn prepare(&mut self, body: &Term) -> Outcome<()> {
        let is_a_test = body.is(NOT) || body.is(OPERATION) && body.args()[0].as_text() != Some("=");
        match body.as_meta() {
            Some(meta) if meta.letters().is_empty() => self.give_unknowns(body),
            Some(meta) if !self.scope.is_local(meta.position()) => self.find_items(body),
            _ if is_a_test => {
                let is_fixed = |meta: &&Metavariable| !self.scope.is_local(meta.position());
                let fixed = Term::sequence(metavariables(body).into_iter().filter(is_fixed).map(Metavariable::to_term));
                self.find_items(&fixed)
            }
            _ => body.args()[usize::from(body.is(ELLIPSIS))..].iter().try_for_each(|part| self.prepare(part)),
        }
    }

    pub(super) fn quantified(&mut self, whole: &Term, quantifier: &Quantifier<'_>) -> Outcome<()> {
        let (letter, premises) = (quantifier.letter, quantifier.premises);
        let own: Vec<&Metavariable> =
            metavariables(whole).into_iter().filter(|meta| meta.letters().contains(&letter)).collect();
        let before = count_name(slice(letter, None));
        if own.is_empty() || self.scope.named(&before).is_some() {
            let why = if own.is_empty() { "nothing under it has that index" } else { "it already has a value here" };
            return Err(self.scope.problem_at(whole, format!("{letter} cannot be quantified, as {why}")));
        }
        if !quantifier.is_universal {
            premises.iter().try_for_each(|premise| self.formula(premise))?;
            if let Some(count) = quantifier.count {
                let slots = self.scope.named(&before).zip(self.scope.named(&count_name(count)));
                let unknown =
                    || self.scope.problem_at(whole, format!("{letter} is no place in a sequence of {count} items"));
                let (before, count) = slots.ok_or_else(unknown)?;
                self.emit(Action::Test(Condition::Compare(Relation::Less, Expr::Slot(before), Expr::Slot(count))));
            }
            return Ok(());
        }
        let count = quantifier.count.map_or_else(|| self.range(whole, letter, &own), Ok)?;
        self.prepare(whole)?;
        let counter = self.scope.new_slot();
        self.emit(Action::Bind(Pattern::Bind(counter), Expr::Constant(Term::Int(-1))));
        self.repeated([letter, count], whole, Some(quantifier), |compiler| {
            compiler.emit(Action::Bind(Pattern::Bind(counter), plus(Expr::Slot(counter), 1)));
            compiler.scope.name(before, counter);
            compiler.tie_numbers();
            premises.iter().try_for_each(|premise| compiler.formula(premise))
        })
    }

    /// The count of the sequences that `for each i` takes its items from.
    fn range(&self, whole: &Term, letter: char, own: &[&Metavariable]) -> Outcome<char> {
        let mut counts = Vec::new();
        for meta in own {
            let place = meta.letters().iter().position(|other| *other == letter).unwrap_or_default();
            let is_its_sequence = |other: &&Metavariable| {
                (&other.base, other.primes(), other.marks().len()) == (&meta.base, meta.primes(), meta.marks().len())
                    && other.index.is_some_and(|index| sliced(index).is_none())
                    && self.scope.named(&other.name).is_some()
            };
            let sequences = metavariables(&self.written).into_iter().filter(is_its_sequence);
            counts.extend(sequences.filter_map(|other| other.letters().get(place).copied()));
        }
        match counts[..] {
            [count, ..] if counts.iter().all(|other| *other == count) => Ok(count),
            _ => {
                let problem = self.scope.problem_at(whole, format!("it is not clear which items {letter} runs over"));
                Err(problem.hint(format!("say so, as in `for each {letter} ∈ 1..n`")))
            }
        }
    }

    /// The sequence that an item or a slice is part of, if the rule has that as a whole.
    fn cut(&self, meta: &Metavariable) -> Outcome<Option<Cut>> {
        let is_single = meta.index.is_some() || meta.marks().len() == 1;
        let Some(position) = meta.position().filter(|_| is_single) else { return Ok(None) };
        let mut found: Option<(&Metavariable, char)> = None;
        for ellipsis in self.written.subterms().filter(|part| part.is(ELLIPSIS)) {
            let Some(count) = letter_of(ellipsis).filter(|count| sliced(*count).is_none()) else { continue };
            let whole = meta.with_marks(&count.to_string(), None).name;
            let mut ends = metas(&ellipsis.args()[0]).zip(metas(&ellipsis.args()[1]));
            let Some((first, last)) = ends.find(|ends| ends.1.name == whole && ends.0.name != whole) else { continue };
            let name = format!("{}{}", meta.base, meta.suffix());
            if first.marks() != "1" {
                let problem = self
                    .scope
                    .problem(meta, format!("`{name}` counts from 1, and `{} ... {whole}` does not", first.name));
                return Err(problem.hint(format!("begin that sequence with `{}`", meta.with_marks("1", None).name)));
            } else if let Some((other, _)) = found.filter(|other| other.1 != count) {
                let problem =
                    self.scope.problem(meta, format!("`{name}` could be in `... {}` or in `... {whole}`", other.name));
                return Err(problem.hint("give one of those sequences a prime, or another metavariable"));
            }
            found = Some((last, count));
        }
        Ok(found.map(|(whole, count)| {
            let [before, after] = [None, Some(count)].map(|up_to| whole.as_slice(slice(position, up_to)));
            let parts = [before, whole.with_marks(&position.to_string(), None), after];
            Cut { whole: whole.clone(), position, parts }
        }))
    }

    fn cuts(&self) -> Outcome<Vec<Cut>> {
        let is_quantified = |meta: &&Metavariable| {
            meta.index.is_none() && meta.position().is_some_and(|own| self.scope.is_running_over(own))
        };
        let parts = metavariables(&self.written).into_iter().filter(|meta| !is_quantified(meta));
        parts.filter_map(|meta| self.cut(meta).transpose()).collect()
    }

    /// Makes the items, slices and sequences that a term is about to use, from those that the rule has.
    pub(super) fn find_items(&mut self, used: &Term) -> Outcome<()> {
        if !self.has_positions {
            return Ok(());
        }
        let used = metavariables(used);
        for cut in self.cuts()? {
            let is_needed = |part: &Metavariable| {
                !self.scope.is_bound(part) && used.iter().any(|meta| meta.variable() == part.name)
            };
            if self.is_made(&cut.whole) && cut.parts.iter().any(is_needed) {
                self.tie(&cut)?;
            } else if is_needed(&cut.whole) && cut.parts.iter().all(|part| self.scope.is_bound(part)) {
                let (value, slot) = (self.scope.expr(&cut.spelt_out())?, self.scope.new_slot());
                self.emit(Action::Bind(Pattern::Bind(slot), value));
                self.scope.name(cut.whole.name.clone(), slot);
                self.scope.name(cut.name(), slot);
            }
        }
        Ok(())
    }

    /// Holds the items and slices that have just been bound to their sequences.
    pub(super) fn tie_items(&mut self) -> Outcome<()> {
        if !self.has_positions {
            return Ok(());
        }
        self.tie_numbers();
        for cut in self.cuts()? {
            let is_new = |part: &Metavariable| self.scope.named(&part.name).is_some();
            if self.is_made(&cut.whole) && self.scope.named(&cut.name()).is_none() && cut.parts.iter().any(is_new) {
                self.tie(&cut)?;
            }
        }
        Ok(())
    }

    /// Under a negation, a position is its own unless the rest of the rule has it.
    pub(super) fn is_known_position(&self, meta: &Metavariable) -> bool {
        fn mentions(term: &Term, position: Option<char>) -> bool {
            term.as_meta().is_some_and(|meta| meta.position() == position)
                || !term.is(NOT) && term.args().iter().any(|arg| mentions(arg, position))
        }
        mentions(&self.written, meta.position())
    }

    fn is_made(&self, whole: &Metavariable) -> bool {
        self.scope.named(&whole.name).is_some_and(|slot| !self.scope.is_being_made(slot))
    }

    fn tie(&mut self, cut: &Cut) -> Outcome<()> {
        let Some(whole) = self.scope.named(&cut.whole.name) else { return Ok(()) };
        let pattern = self.scope.pattern(&cut.spelt_out(), cut.whole.sort)?;
        self.emit(Action::Bind(pattern, Expr::Slot(whole)));
        self.scope.name(cut.name(), whole);
        self.tie_numbers();
        Ok(())
    }

    /// A position or a count that the rule uses as a number follows from the lengths of slices, and the other way round.
    fn tie_numbers(&mut self) {
        let written = self.written.clone();
        for meta in metas(&written) {
            let Some(position) = meta.position() else { continue };
            let before = count_name(slice(position, None));
            let number = self.scope.plain_name(position).filter(|name| metas(&written).any(|meta| meta.name == *name));
            match (self.scope.named(&before), number.as_ref().and_then(|name| self.scope.named(name)), number) {
                (Some(before), _, Some(name)) => self.define(name, position, plus(Expr::Slot(before), 1)),
                (None, Some(number), _) => {
                    let slot = self.scope.new_slot();
                    self.emit(Action::Bind(Pattern::Bind(slot), plus(Expr::Slot(number), -1)));
                    self.scope.name(before.clone(), slot);
                    self.scope.name(tied_name(position), slot);
                }
                _ => {}
            }
            let Some((after, (_, Some(count)))) = meta.index.and_then(|letter| Some((letter, sliced(letter)?))) else {
                continue;
            };
            let is_used = |meta: &Metavariable| meta.index == Some(count) || meta.name.chars().eq([count]);
            if let (Some(before), Some(after), true) =
                (self.scope.named(&before), self.scope.named(&count_name(after)), metas(&written).any(is_used))
            {
                let others = Expr::Calculate(Arithmetic::Plus, Box::new([Expr::Slot(before), Expr::Slot(after)]));
                let name = self.scope.plain_name(count).filter(|_| self.scope.named(&count_name(count)).is_none());
                self.define(name.unwrap_or(count_name(count)), meta.index.unwrap_or(count), plus(others, 1));
            }
        }
    }

    /// Gives a number its value or checks it, once for each `letter`.
    fn define(&mut self, name: String, letter: char, value: Expr) {
        if self.scope.named(&tied_name(letter)).is_some() {
            return;
        }
        let known = self.scope.named(&name);
        let slot: Slot = known.unwrap_or_else(|| self.scope.new_slot());
        if known.is_some() {
            self.emit(Action::Test(Condition::Compare(Relation::Equal, Expr::Slot(slot), value)));
        } else {
            self.emit(Action::Bind(Pattern::Bind(slot), value));
            self.scope.name(name, slot);
        }
        self.scope.name(tied_name(letter), slot);
    }
}

impl Cut {
    /// The variable whose presence says that the tie has been made.
    fn name(&self) -> String {
        format!("{} cut at {}", self.whole.name, self.position)
    }

    fn spelt_out(&self) -> Term {
        let first = self.whole.with_marks("1", None).to_term();
        let [before, item, after] = self.parts.each_ref().map(Metavariable::to_term);
        Term::sequence([Term::of(ELLIPSIS, [first.clone(), before]), item, Term::of(ELLIPSIS, [first, after])])
    }
}

fn tied_name(letter: char) -> String {
    format!("value of {letter}")
}

fn plus(number: Expr, amount: i64) -> Expr {
    Expr::Calculate(Arithmetic::Plus, Box::new([number, Expr::Constant(Term::Int(amount))]))
}
