//! A rule sheet: the grammar as a table, and each judgment's rules side by side.

use super::{Composer, SPACE, Setter, gaps};
use crate::language::Language;
use crate::render::layout;
use crate::render::span::{Formula, Line, Phrase, Span, Style, widest};
use crate::render::typeset::metrics::EM;
use crate::render::typeset::page::{Block, Column, Row, Table, rows};
use crate::render::view::sheet::{GrammarRow, Sheet};
use crate::term::Term;

impl<'a> Composer<'a> {
    pub(super) fn sheet(&mut self, language: &'a Language, sheet: &Sheet) {
        let setter = self.setter(language);
        self.heading(&setter, &format!("Grammar of {}", sheet.title), None);
        self.grammar(&setter, &sheet.grammar);
        for section in &sheet.sections {
            self.heading(&setter, &section.title, Some(&section.form));
            let rules: Vec<_> =
                section.rules.iter().map(|rule| layout::figures(&setter.0, rule, &self.room.frame)).collect();
            self.figures(rules.into_iter().flatten().collect());
            self.sentences(&setter, &section.notes);
        }
        if !sheet.equations.is_empty() {
            self.heading(&setter, "Functions", None);
            self.sentences(&setter, &sheet.equations);
        }
    }

    fn heading(&mut self, setter: &Setter<'_>, title: &str, form: Option<&Term>) {
        let title = self.line(Span::prose(setter.0.spelt(title)));
        self.blocks.push(Block::Heading(title, form.map(|form| setter.0.line(form))));
    }

    fn grammar(&mut self, setter: &Setter<'_>, grammar: &[GrammarRow]) {
        const COLUMNS: [Column; 4] =
            [Column::right(0), Column::right(2 * SPACE), Column::left(2 * SPACE), Column::left(EM)];
        let names: Vec<Vec<Line>> = grammar.iter().map(|row| setter.term(&row.name, self.width / 4)).collect();
        let describe = |row: &GrammarRow| {
            let beside = row.description.iter().filter(|_| !self.is_narrow());
            beside.flat_map(|text| setter.phrase(&Phrase::new(text), self.width / 4)).collect()
        };
        let descriptions: Vec<Vec<Line>> = grammar.iter().map(describe).collect();
        let taken =
            widest(&names.concat()) + self.symbol("::=").width + widest(&descriptions.concat()) + gaps(&COLUMNS);
        let entry = |((row, name), description): ((&GrammarRow, Vec<Line>), Vec<Line>)| -> Vec<Row> {
            let width = self.width.saturating_sub(taken);
            let (signs, mut lines) = self.alternatives(setter, &row.alternatives, width);
            let under = row.description.iter().filter(|_| self.is_narrow());
            lines.extend(under.flat_map(|text| setter.phrase(&Phrase::new(format!("({text})")), width)));
            rows(vec![name, signs, lines, description])
        };
        let entries = grammar.iter().zip(names).zip(descriptions).map(entry).collect();
        self.table(Table::new(&COLUMNS, entries));
    }

    /// As many on a line as fit, with the sign that stands before each line.
    fn alternatives(&self, setter: &Setter<'_>, alternatives: &[Term], width: usize) -> (Vec<Line>, Vec<Line>) {
        let bar = self.line(Span { formula: Some(Formula::latex(r"\;\;|\;\;")), ..Span::new(" | ", Style::Prose) });
        let (mut signs, mut lines): (Vec<Line>, Vec<Line>) = (Vec::new(), Vec::new());
        for mut own in alternatives.iter().map(|alternative| setter.term(alternative, width)) {
            match lines.last_mut().filter(|last| own.len() == 1 && last.width + bar.width + own[0].width <= width) {
                Some(last) => {
                    last.width += bar.width + own[0].width;
                    last.spans.extend(bar.spans.iter().cloned().chain(own.remove(0).spans));
                }
                None => {
                    signs.resize(lines.len(), Line::default());
                    signs.push(self.symbol(if lines.is_empty() { "::=" } else { "|" }));
                    lines.extend(own);
                }
            }
        }
        (signs, lines)
    }
}
