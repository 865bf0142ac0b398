//! Drawing small terms from the grammar.

use super::Generator;
use crate::term::env::EMPTY_ENV;
use crate::term::number::{self, Arithmetic, Numbers};
use crate::term::{Kind, Pos, SortId, Term};

impl Generator<'_> {
    pub(super) fn term(&mut self, sort: SortId, depth: usize) -> Option<Term> {
        if self.forms.is_state(sort) {
            return Some(EMPTY_ENV);
        }
        let form = if depth > 0 && self.random.bool() { self.form(sort, usize::MAX) } else { None };
        if let Some(form) = form {
            return self.instance(form, depth - 1);
        }
        let admits_name = self.forms.admits(sort, Kind::NAME);
        let constant = if admits_name && self.random.usize(..5) < 2 { None } else { self.constant(sort) };
        constant.or_else(|| self.leaf(Kind::NAME).filter(|_| admits_name)).or_else(|| {
            let lowest = self.forms.of_sort(sort).map(|(_, form)| form.height).min()?;
            let form = self.form(sort, lowest)?;
            self.instance(form, 0)
        })
    }

    pub(super) fn constant(&mut self, sort: SortId) -> Option<Term> {
        let has = |kind| self.forms.admits(sort, kind);
        let (has_numbers, has_strings) = (has(Kind::NUMBER), has(Kind::TEXT));
        match self.form(sort, 0) {
            _ if has_strings && self.random.usize(..12) == 0 => self.leaf(Kind::TEXT),
            Some(form) if !has_numbers || self.random.usize(..5) < 2 => Some(Term::Atom(self.forms.all[form].con)),
            _ if has_numbers => self.leaf(Kind::NUMBER),
            _ => self.leaf(Kind::TEXT).filter(|_| has_strings),
        }
    }

    pub(super) fn leaf(&mut self, kind: Kind) -> Option<Term> {
        let numbers = self.forms.language.grammar.numbers;
        let read = |number: u8| number::read(&number.to_string(), numbers);
        match kind {
            Kind::NAME => self.random.choice(&self.names).map(|name| Term::Name(*name, Pos::NONE)),
            Kind::TEXT => self.random.choice(["", "a", "b c"]).map(Term::text),
            _ if numbers != Numbers::Natural && self.random.usize(..16) == 0 => {
                number::calculate(Arithmetic::Minus, &read(0)?, &read(self.random.u8(1..3))?, numbers)
            }
            _ => read(self.random.choice([0, 0, 1, 1, 2, 2, 3, 5])?),
        }
    }

    pub(super) fn form(&mut self, sort: SortId, tallest: usize) -> Option<usize> {
        let forms = || self.forms.of_sort(sort).filter(|(_, form)| form.height <= tallest).map(|(index, _)| index);
        let total: usize = forms().map(|index| self.weights[index]).sum();
        let mut ticket = self.random.choice(0..total)?;
        forms().find(|&index| ticket.checked_sub(self.weights[index]).map(|rest| ticket = rest).is_none())
    }

    pub(super) fn form_about_names(&mut self) -> Option<usize> {
        self.random.choice((0..self.about_names.len()).filter(|&form| self.about_names[form]).collect::<Vec<_>>())
    }

    pub(super) fn instance(&mut self, index: usize, depth: usize) -> Option<Term> {
        if !self.examples[index].is_empty() && self.random.usize(..4) > 0 {
            return self.random.choice(&self.examples[index]).cloned();
        }
        self.new_instance(index, depth)
    }

    pub(super) fn new_instance(&mut self, index: usize, depth: usize) -> Option<Term> {
        let form = &self.forms.all[index];
        let (con, sorts, mut lengths) = (form.con, form.fields.clone(), vec![None; form.fields.len()]);
        for repeat in &form.repeats {
            let length = self.random.choice([0, 1, 1, 1, 1, 2, 2, 3])?.max(repeat.at_least);
            repeat.fields.iter().for_each(|&field| lengths[field] = Some(length));
        }
        let field = |(sort, length): (SortId, Option<usize>)| match length {
            Some(length) => (0..length).map(|_| self.term(sort, depth)).collect::<Option<Vec<_>>>().map(Term::sequence),
            None => self.term(sort, depth),
        };
        Some(Term::of(con, sorts.into_iter().zip(lengths).map(field).collect::<Option<Vec<_>>>()?))
    }
}
