//! Printing substitution and maps, in the forms that the language declares or else the built-in ones.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::built_in::{INSIDE, TARGET, spelt_out};
use super::{Context, Output};
use crate::language::grammar::{Item, SortForm};
use crate::language::mappings::Mapping;
use crate::render::marks::{ALIAS, ENTRIES};
use crate::term::shape::{ELLIPSIS, MAPS, UPDATE};
use crate::term::{Term, env};

impl Output<'_> {
    pub(super) fn map(&mut self, entries: &[Term]) {
        let mappings = &self.printer.language.notation.mappings;
        match (entries, &mappings.empty, &mappings.literal) {
            ([], Some(empty), _) => self.around_entries(empty, &Term::Absent),
            ([], None, _) => self.symbol("∅"),
            (.., Some(form)) => self.mapping(form, &Term::Absent, entries),
            _ => self.list(["{", "}"], entries),
        }
    }

    /// In a map that is written as declared, an entry keeps its place when its value changes.
    pub(super) fn bindings<'t>(&self, map: &'t Term) -> Vec<env::Binding<'t>> {
        let mut visible = env::visible(map);
        if self.printer.language.notation.mappings.literal.is_some() {
            let ages: FxHashMap<_, _> = env::bindings(map).map(|binding| binding.name.as_name()).zip(0..).collect();
            visible.sort_by_key(|binding| Reverse(ages.get(&binding.name.as_name()).copied().unwrap_or(0_usize)));
        }
        visible
    }

    pub(super) fn update(&mut self, target: &Term, entries: &[Term], context: Context) {
        let (grammar, mappings) = (&self.printer.language.grammar, &self.printer.language.notation.mappings);
        let mut root = target;
        while root.is(UPDATE) {
            root = &root.args()[0];
        }
        let is_map = match root.as_meta() {
            Some(meta) => matches!(grammar.form(meta.sort), SortForm::Environments | SortForm::Stores),
            None => root.is_map() || root.is(ALIAS) || root.is(ENTRIES),
        };
        let is_pair = |entry: &Term| entry.is(MAPS) || entry.is(ELLIPSIS) && entry.args()[1].is(MAPS);
        let fits = |form: &&Mapping| match entries {
            [entry] if entry.is(MAPS) => true,
            _ => form.signs().is_some() && entries.iter().all(is_pair),
        };
        match if is_map { &mappings.extension } else { &mappings.substitution }.as_ref().filter(fits) {
            Some(form) => self.bracketed(context.after_operand && !form.starts_with_target(), context, |out, _| {
                out.mapping(form, target, entries);
            }),
            None => {
                self.term(target, TARGET);
                self.list(["[", "]"], entries);
            }
        }
    }

    fn mapping(&mut self, form: &Mapping, target: &Term, entries: &[Term]) {
        self.around_entries(&form.before, target);
        for (index, entry) in spelt_out(entries).iter().enumerate() {
            if index == 0 {
                self.entry(form, target, entry);
            } else {
                self.symbol(",");
                self.hanging(|out| out.entry(form, target, entry));
            }
        }
        self.around_entries(&form.after, target);
    }

    fn entry(&mut self, form: &Mapping, target: &Term, entry: &Term) {
        let ([key, value], true) = (entry.args(), entry.is(MAPS)) else { return self.term(entry, INSIDE) };
        let (first, second) = if form.is_value_first { ((value, TARGET), key) } else { ((key, INSIDE), value) };
        self.term(first.0, first.1);
        if let [signs @ .., Item::Space { .. }] = &form.between[..] {
            self.around_entries(signs, target);
            self.hanging(|out| out.term(second, INSIDE));
        } else {
            self.around_entries(&form.between, target);
            self.term(second, INSIDE);
        }
    }

    fn around_entries(&mut self, items: &[Item], target: &Term) {
        for item in items {
            match item {
                Item::Token { text, .. } => self.symbol(text),
                Item::Field(_) => self.term(target, TARGET),
                _ => self.space(),
            }
        }
    }
}
