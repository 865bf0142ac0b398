//! Metavariables inside ellipses and `for each`, which see a sequence one item at a time.

use super::{Scope, metavariables};
use crate::language::Origin;
use crate::language::code::{Pattern, Repetition, Slot};
use crate::language::grammar::SortForm;
use crate::language::indices::{Quantifier, count_name, letter_of, metas, sliced};
use crate::source::{Outcome, Problem};
use crate::term::{Metavariable, SortId, Term};

/// An ellipsis or a `for each` that is being compiled.
pub struct Inside {
    letter: char,
    /// The letter that names its sequences: the `n` that the `i` of `for each i` runs up to.
    count: char,
    repetition: Repetition,
    /// The slots of the current items, by the names of their sequences.
    items: Vec<(String, Slot)>,
    /// The variables that last for one item.
    locals: Vec<String>,
}

/// How much was bound where a test began.
pub struct Mark {
    variables: usize,
    barrier: usize,
}

/// A variable, and the open repetitions that lead from its whole value to the current item.
struct Located {
    name: String,
    through: Vec<usize>,
}

impl Scope<'_> {
    fn locate(&self, meta: &Metavariable) -> Located {
        if self.inside.is_empty() && self.ragged.is_empty() {
            return Located { name: meta.variable().into(), through: Vec::new() };
        }
        if let Some((count, outer)) = self.ragged.iter().find(|known| meta.name.chars().eq([known.0]))
            && self.form(meta) == SortForm::Numbers
        {
            let around = |count: &char| self.inside.iter().rposition(|inside| inside.count == *count);
            if let Some(through) = outer.iter().map(around).collect() {
                return Located { name: count_name(*count), through };
            }
        }
        let letters = meta.letters().into_iter();
        let through: Vec<usize> = letters.filter_map(|letter| self.running_over(letter)).collect();
        let counted = |mark: char| self.running_over(mark).map_or(mark, |at| self.inside[at].count);
        let name = if through.is_empty() || meta.index.and_then(sliced).is_some() {
            meta.variable().into()
        } else {
            meta.with_marks(&meta.marks().chars().map(counted).collect::<String>(), None).name
        };
        Located { name, through }
    }

    fn running_over(&self, letter: char) -> Option<usize> {
        self.inside.iter().rposition(|inside| inside.letter == letter)
    }

    pub fn is_running_over(&self, letter: char) -> bool {
        self.running_over(letter).is_some()
    }

    pub fn named(&self, name: &str) -> Option<Slot> {
        self.variables.iter().find(|known| known.0 == name).map(|known| known.1)
    }

    pub fn is_bound(&self, meta: &Metavariable) -> bool {
        self.named(&self.locate(meta).name).is_some() || self.is_given(meta)
    }

    pub(super) fn is_given(&self, meta: &Metavariable) -> bool {
        self.language.given.as_ref().is_some_and(|given| given.metavariable == meta.name)
    }

    /// The slot of its current item, or else of its whole value.
    pub fn value_of(&self, meta: &Metavariable) -> Option<Slot> {
        let Located { name, through } = self.locate(meta);
        let mut items = through.iter().rev().flat_map(|at| &self.inside[*at].items);
        items.find(|item| item.0 == name).map(|item| item.1).or(self.named(&name))
    }

    /// The first of its indices that needs an ellipsis around it.
    pub fn missing_index(&self, meta: &Metavariable) -> Option<char> {
        meta.index.and_then(|_| meta.letters().into_iter().find(|letter| !self.is_running_over(*letter)))
    }

    /// Starts a test whose metavariables are its own, until `forget_since`.
    pub fn mark(&mut self) -> Mark {
        Mark { variables: self.variables.len(), barrier: std::mem::replace(&mut self.barrier, self.inside.len()) }
    }

    pub fn forget_since(&mut self, mark: Mark) {
        let gone = self.variables.split_off(mark.variables);
        self.barrier = mark.barrier;
        for inside in &mut self.inside {
            let items = inside.items.extract_if(.., |item| gone.iter().any(|known| known.0 == item.0));
            let slots: Vec<Slot> = items.map(|item| item.1).collect();
            inside.repetition.writes.retain(|write| !slots.contains(&write.1));
        }
        self.shared.retain(|name| gone.iter().all(|known| known.0 != *name));
    }

    /// Whether binding it here would give it one value for all the items.
    pub fn would_share(&self, meta: &Metavariable) -> bool {
        self.inside.len() > self.barrier && self.locate(meta).through.is_empty() && !self.is_local(meta.position())
    }

    /// A position that only a `for each` mentions is chosen anew for each item.
    pub fn is_local(&self, position: Option<char>) -> bool {
        fn mentions(term: &Term, position: Option<char>) -> bool {
            term.as_meta().is_some_and(|meta| meta.position() == position)
                || Quantifier::of(term).is_none_or(|quantifier| !quantifier.is_universal)
                    && term.args().iter().any(|arg| mentions(arg, position))
        }
        position.is_some() && !self.rule.terms().any(|term| mentions(term, position))
    }

    /// Names `slot`; inside an ellipsis, it holds one item of the sequence that gets the name.
    pub fn bind(&mut self, meta: &Metavariable, slot: Slot) -> Outcome<()> {
        let located = self.checked(meta)?;
        self.refuse_to_share(meta)?;
        let has_every_index = (self.barrier..self.inside.len()).all(|at| located.through.contains(&at));
        if !has_every_index && !self.is_local(meta.position()) {
            return Err(self.needs_two_indices(meta));
        }
        self.declare(located, slot);
        Ok(())
    }

    pub fn refuse_to_share(&self, meta: &Metavariable) -> Outcome<()> {
        if self.would_share(meta) {
            let problem = self.problem(meta, format!("`{}` would get a value for each item", meta.name));
            return Err(problem.hint("give it the index of the ellipsis, as in `v1 ... vn`"));
        }
        Ok(())
    }

    fn declare(&mut self, Located { name, through }: Located, mut slot: Slot) {
        for &at in through.iter().rev() {
            let whole = self.new_slot();
            self.inside[at].repetition.writes.push((whole, slot));
            self.inside[at].items.push((name.clone(), slot));
            slot = whole;
        }
        let is_outside = |at: &usize| through.first().is_none_or(|first| at < first);
        if let Some(at) = (self.barrier..self.inside.len()).rfind(is_outside) {
            self.inside[at].locals.push(name.clone());
        }
        self.variables.push((name, slot));
    }

    /// Names a slot for the rest of the rule, or of the current item.
    pub fn name(&mut self, name: String, slot: Slot) {
        self.declare(Located { name, through: Vec::new() }, slot);
    }

    /// The pattern for the `T` of `t1 : T ... tn : T`, there and afterwards.
    pub fn shared_pattern(&mut self, meta: &Metavariable, sort: Option<SortId>) -> Option<Pattern> {
        if !self.is_bound(meta) && self.would_share(meta) && self.missing_index(meta).is_none() {
            let slot = self.new_slot();
            self.inside[self.barrier].repetition.shared.push(slot);
            self.variables.push((meta.name.clone(), slot));
            self.shared.push(meta.name.clone());
        }
        self.shared.contains(&meta.name).then(|| self.named(&meta.name).map(|slot| Pattern::Shared(sort, slot)))?
    }

    pub fn slot(&mut self, meta: &Metavariable) -> Outcome<Slot> {
        if !self.is_bound(meta) {
            let name = format!("{}{}", meta.base, meta.suffix());
            let problem = self.problem(meta, format!("`{name}` is used before anything binds it"));
            let known = self.variables.iter().map(|known| known.0.as_str()).filter(|name| !name.contains(' '));
            let problem = match self.form(meta) {
                SortForm::Locations(_) => problem.hint(format!("for a new location, write the premise `{name} fresh`")),
                // Any two single letters are one slip apart.
                _ if name.chars().count() == 1 => problem,
                _ => problem.suggest(&name, known),
            };
            let problem = problem.hint("the conclusion's inputs bind first, then each premise's outputs, in order");
            let may_opt_in =
                self.rule.origin == Origin::Inference && !self.language.judgment(self.rule.judgment).is_checked;
            let opt_in = "if the rule is only for checking written derivations, add `checked` to its judgment";
            let is_result =
                "if a premise is to find it, as in transitivity, list that field under its judgment's `output`";
            return Err(if may_opt_in { problem.hint(is_result).hint(opt_in) } else { problem });
        }
        let located = self.checked(meta)?;
        self.read(&located).ok_or_else(|| {
            let problem =
                self.problem(meta, format!("`{}` is used while its items are still being found", located.name));
            problem.hint("use the whole sequence in a later premise")
        })
    }

    fn read(&mut self, Located { name, through }: &Located) -> Option<Slot> {
        let mut slot = self.named(name)?;
        for &at in through {
            if let Some(item) = self.inside[at].items.iter().find(|item| item.0 == *name) {
                slot = item.1;
            } else if self.is_being_made(slot) {
                return None;
            } else {
                let item = self.new_slot();
                self.inside[at].repetition.reads.push((slot, item));
                self.inside[at].items.push((name.clone(), item));
                slot = item;
            }
        }
        Some(slot)
    }

    pub fn is_being_made(&self, sequence: Slot) -> bool {
        self.inside.iter().flat_map(|inside| &inside.repetition.writes).any(|write| write.0 == sequence)
    }

    fn checked(&self, meta: &Metavariable) -> Outcome<Located> {
        let (located, Metavariable { base, name, .. }) = (self.locate(meta), meta);
        if self.missing_index(meta).is_some() || !located.through.is_sorted() {
            let problem = self.problem(meta, format!("`{name}` stands for a sequence"));
            return Err(problem
                .hint(format!("write it as the end of an ellipsis: `{base}1 ... {name}`"))
                .hint(format!("for one of its items, use a letter that ends no ellipsis, as in `{base}i`")));
        }
        Ok(located)
    }

    fn needs_two_indices(&self, meta: &Metavariable) -> Problem {
        let problem = self.problem(meta, format!("`{}` would be another sequence for each item around it", meta.name));
        problem.hint("give it both indices, the outer one first, as in `xn1 ... xnk`")
    }

    /// Compiles the last item of an ellipsis with `body`. Only a pattern may be the first to use its index.
    pub fn repeat<T>(
        &mut self,
        ellipsis: &Term,
        is_pattern: bool,
        body: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<(Repetition, T)> {
        let letter = self.letter_of(ellipsis)?;
        self.open([letter; 2], &ellipsis.args()[1], is_pattern)?;
        let compiled = body(self)?;
        Ok((self.close(None), compiled))
    }

    pub fn letter_of(&self, ellipsis: &Term) -> Outcome<char> {
        letter_of(ellipsis).ok_or_else(|| {
            let problem = self.problem_at(&ellipsis.args()[1], "an ellipsis ends with an indexed item");
            problem.hint("as in `e1 ... en`")
        })
    }

    /// Goes inside a repetition of `item` over a letter, which is as long as the sequences with the count.
    pub fn open(&mut self, [letter, count]: [char; 2], item: &Term, is_pattern: bool) -> Outcome<()> {
        let own = metavariables(item).into_iter().find(|meta| meta.letters().contains(&letter));
        // In `xn1 ... xnk`, each of the n sequences has a length of its own.
        let outer = own.iter().flat_map(|meta| meta.letters()).take_while(|other| *other != letter);
        let outer: Vec<usize> = outer.filter_map(|other| self.running_over(other)).collect();
        let (name, plain) = (count_name(count), self.plain_name(count));
        let is_ragged = self.ragged.iter().any(|known| known.0 == count);
        let length = match self.named(&name).or(plain.as_ref().and_then(|name| self.named(name))) {
            Some(_) if is_ragged => {
                let read =
                    self.read(&Located { name: name.clone(), through: outer.clone() }).filter(|_| !outer.is_empty());
                let unclear = || self.problem_at(item, format!("{count} is another number for each outer item"));
                Some(read.ok_or_else(|| unclear().hint("use another letter here"))?)
            }
            known => known,
        };
        if length.is_none() && !is_pattern {
            let shown = sliced(count).map_or(count, |slice| slice.0);
            let problem = self.problem_at(item, format!("nothing has said how large {shown} is"));
            return Err(problem.hint("use the index of a sequence that an input or an earlier premise has"));
        }
        let slot = length.unwrap_or_else(|| self.new_slot());
        if length.is_none() && !outer.is_empty() {
            self.ragged.push((count, outer.iter().map(|at| self.inside[*at].count).collect()));
            self.declare(Located { name, through: outer }, slot);
        } else if !is_ragged {
            let names: Vec<String> =
                [name].into_iter().chain(plain).filter(|name| self.named(name).is_none()).collect();
            names.into_iter().for_each(|name| self.name(name, slot));
        }
        let (reads, writes, shared) = Default::default();
        let repetition =
            Repetition { length: slot, length_known: length.is_some(), is_lazy: false, reads, writes, shared };
        self.inside.push(Inside { letter, count, repetition, items: Vec::new(), locals: Vec::new() });
        Ok(())
    }

    /// The letter alone names its number too, unless the rule has it as a metavariable that is no number.
    pub fn plain_name(&self, letter: char) -> Option<String> {
        let is_other = |meta: &Metavariable| meta.name.chars().eq([letter]) && self.form(meta) != SortForm::Numbers;
        (sliced(letter).is_none() && !self.rule.terms().flat_map(metas).any(is_other)).then(|| letter.to_string())
    }

    /// Leaves a repetition. Under a quantifier, what each item had is kept for derivations to show.
    pub fn close(&mut self, quantifier: Option<&Quantifier<'_>>) -> Repetition {
        let at = self.inside.len() - 1;
        let mut kept: Vec<(String, Slot)> = Vec::new();
        for meta in quantifier.iter().flat_map(|quantifier| quantifier.premises).flat_map(metavariables) {
            let name = self.locate(meta).name;
            let item = self.inside[at]
                .items
                .iter()
                .find(|item| item.0 == name && meta.letters().contains(&self.inside[at].letter));
            kept.extend(item.map(|item| (meta.variable().into(), item.1)));
        }
        let Inside { mut repetition, locals, .. } = self.inside.remove(at);
        if let Some(quantifier) = quantifier {
            let given = kept.iter().filter(|item| repetition.reads.iter().any(|read| read.1 == item.1));
            self.variables.extend(given.map(|(name, slot)| (name.clone() + &quantifier.current_tag(), *slot)));
        }
        kept.extend(self.variables.extract_if(.., |known| locals.contains(&known.0)));
        kept.sort_by(|a, b| a.0.cmp(&b.0));
        kept.dedup();
        for (tag, (name, item)) in quantifier.iter().flat_map(|known| std::iter::repeat(known.tag())).zip(kept) {
            let whole = self.new_slot();
            repetition.writes.push((whole, item));
            self.name(name + &tag, whole);
        }
        repetition
    }
}
