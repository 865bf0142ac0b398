//! Printing what every language shares: leaves, maps, and the notation of side conditions.

use std::borrow::Cow;

use super::{Context, Output};
use crate::language::code::ARITHMETIC;
use crate::language::grammar::{LOOSEST, TIGHTEST};
use crate::language::indices::{Quantifier, is_unwritten};
use crate::render::marks::{ALIAS, ARROW, DROPPED, ENTRIES, INPUTS, LABELLED, PRODUCED, REDEX};
use crate::render::reserved;
use crate::render::span::{Formula, Span, Style, Tint};
use crate::render::wrap::Event;
use crate::source::spelling::{self, subscript};
use crate::term::shape::{
    CALL, ELLIPSIS, FRESH, ITSELF, LOOKUP, MAPS, NOT, OPERATION, PLUG, QUANTIFIER, ROW, SEQUENCE, SET, SETS, UPDATE,
};
use crate::term::{Blob, Con, Kind, Metavariable, Term, collection, env, number};

pub(super) const INSIDE: Context = Context { level: LOOSEST, ..Context::FREE };
pub(super) const TARGET: Context = Context { level: TIGHTEST, following: Some(TIGHTEST), ..Context::FREE };

impl Output<'_> {
    pub(super) fn built_in(&mut self, term: &Term, con: Con, context: Context) {
        match term.args() {
            _ if con == ITSELF => self.symbol("↺"),
            _ if con.kind == Kind::ENVIRONMENT => {
                let entry =
                    |binding: &env::Binding<'_>| Term::of(MAPS, [binding.name.clone(), binding.stored().clone()]);
                self.map(&self.bindings(term).iter().map(entry).collect::<Vec<_>>());
            }
            entries if con == ENTRIES => self.map(entries),
            [instance] if con == INPUTS => self.inputs(instance).unwrap_or_else(|| self.term(instance, context)),
            [token, latex] if con == ARROW => {
                let span = self.printer.span(token.as_text().unwrap_or_default(), Style::Symbol);
                self.push(Span { formula: latex.as_text().map(Formula::latex), ..span });
            }
            [shaft, label, head] if con == ARROW => {
                self.arrow(shaft.as_text().unwrap_or_default(), label, head.as_text().unwrap_or_default())
            }
            [key, value] if con == MAPS => self.relation(key, "↦", value),
            [target, entries @ ..] if con == UPDATE => self.update(target, entries, context),
            [map, key] if con == LOOKUP => {
                self.term(map, TARGET);
                self.list(["(", ")"], std::slice::from_ref(key));
            }
            _ if con == CALL && self.call(term, context) => {}
            [context, filling] if con == PLUG => {
                self.term(context, TARGET);
                self.list(["[", "]"], std::slice::from_ref(filling));
            }
            [name, args @ ..] if con == CALL => {
                self.token(name.as_text().unwrap_or_default(), Style::Keyword);
                self.list(["(", ")"], args);
            }
            [_, _, ..] if con == OPERATION => self.operation(term, 0),
            [name] if con == FRESH => {
                self.term(name, INSIDE);
                self.space();
                self.token("fresh", Style::Keyword);
            }
            [word, premise] if con == NOT => self.negation(word.as_text().unwrap_or_default(), premise),
            _ if con == QUANTIFIER => Quantifier::of(term).iter().for_each(|quantifier| self.quantifier(quantifier)),
            items if con == SET => self.map(items),
            [operator, operands @ ..] if con == SETS => self.sets(operator.as_text().unwrap_or_default(), operands),
            [only] if con == ROW && only.is(ELLIPSIS) => self.term(only, context),
            [first, last] if con == ELLIPSIS => self.relation(first, "…", last),
            [_, hidden] if con == ALIAS => self.blank(hidden, context),
            [label] if con == ALIAS => match label.as_name() {
                Some(name) => self.push(Span::new(name.text(), Style::Name)),
                None => self.token(label.as_text().unwrap_or_default(), Style::Alias),
            },
            [inner] if con == REDEX || con == PRODUCED => {
                let marks = (self.is_redex, self.is_produced);
                (self.is_redex, self.is_produced) = (marks.0 || con == REDEX, marks.1 || con == PRODUCED);
                self.term(inner, context);
                (self.is_redex, self.is_produced) = marks;
            }
            [inner, Term::Int(label)] if con == LABELLED || con == DROPPED => {
                self.labelled(inner, *label as u8, con == DROPPED);
            }
            items => self.items(items),
        }
    }

    pub(super) fn leaf(&mut self, term: &Term, context: Context) {
        match (term, term.as_blob()) {
            (Term::Name(name, _), _) => self.push(Span::new(name.text(), Style::Name)),
            (Term::Loc(letter, number), _) => {
                let sigil = if self.printer.ascii { "$" } else { "" };
                self.token(&format!("{sigil}{letter}{}", subscript(&number.to_string())), Style::Alias);
            }
            (Term::Unknown(number), _) => self.token(&reserved::unknown(*number as usize), Style::Alias),
            (_, Some(Blob::Meta(meta))) => self.metavariable(meta),
            (_, Some(Blob::Text(text))) => {
                self.push(Span::new(quoted(text, self.printer.language.grammar.lexis.escapes_tabs), Style::Text))
            }
            (_, Some(Blob::Store(store))) => {
                let mut cells: Vec<_> = store.cells().collect();
                cells.sort_by_key(|cell| cell.0.as_name().map(|name| name.text()).ok_or(()));
                self.map(&Vec::from_iter(cells.into_iter().map(|(key, value)| Term::of(MAPS, [key, value.clone()]))));
            }
            _ => {
                let Some(numeral) = number::spell(term) else { return };
                let notation = &self.printer.language.notation;
                let is_misread = numeral.starts_with('-')
                    && (context.after_operand || notation.negation_level().is_some_and(|level| context.level > level));
                self.bracketed(is_misread, context, |out, _| out.token(&numeral, Style::Number));
            }
        }
    }

    /// `(2 * 3)ᵃ`, as residuals are labelled in the λ-calculus.
    fn labelled(&mut self, term: &Term, label: u8, is_dropped: bool) {
        let outer = std::mem::replace(&mut self.tint, if is_dropped { Tint::Dropped } else { Tint::Label(label) });
        self.term(term, TARGET);
        let letter = char::from(b'a' + label);
        let raised = ["ᵃ", "ᵇ", "ᶜ", "ᵈ", "ᵉ", "ᶠ"].get(usize::from(label)).filter(|_| !self.printer.ascii);
        let text = raised.map_or_else(|| format!("^{letter}"), |raised| raised.to_string());
        self.push(Span { formula: Some(Formula::Raised(letter)), ..Span::new(text, Style::Label) });
        self.tint = outer;
    }

    /// Underscores that take the room of a term, and break where it would.
    fn blank(&mut self, hidden: &Term, context: Context) {
        let (start, measure) = (self.events.len(), self.printer.measure);
        self.term(hidden, context);
        let unit = (measure.width(&Span::new("_".repeat(10), Style::Alias)) / 10).max(1);
        for event in &mut self.events[start..] {
            if let Event::Span(span, width) | Event::Break(span, width) = event {
                *span = Span::new("_".repeat(((*width + unit / 2) / unit).max(1)), Style::Alias);
                *width = measure.width(span);
            }
        }
    }

    fn metavariable(&mut self, meta: &Metavariable) {
        let renamed = self.printer.language.display.metavariables.iter().rfind(|pair| pair.0 == meta.base);
        let suffix = subscript(meta.suffix());
        self.token(&format!("{}{suffix}", renamed.map_or(&meta.base, |pair| &pair.1)), Style::Metavariable);
    }

    /// Arithmetic has its levels; a relation has level 1, so one inside another is bracketed.
    fn operation(&mut self, term: &Term, least: u16) {
        let ([operator, left, others @ ..], true) = (term.args(), term.is(OPERATION)) else {
            return self.term(term, Context { after_operand: least > 2, ..INSIDE });
        };
        let operator = operator.as_text().unwrap_or_default();
        let arithmetic = ARITHMETIC.iter().find(|known| known.0 == operator).map(|known| known.2);
        let level = arithmetic.unwrap_or(1);
        if level < least {
            self.symbol("(");
        }
        // A sequence whose items are known is shown as a set where it is used as one.
        let is_set = |side: &Term| side.is(SET) || side.is(SETS);
        let wants_sets = matches!(operator, "∈" | "∉" | "⊆" | "⊈") || term.args().iter().any(is_set);
        let side = |side: &Term| if wants_sets || side.args().is_empty() { in_braces(side) } else { side.clone() };
        self.within(Event::Open(0), |out| {
            out.operation(&side(left), level + u16::from(arithmetic.is_none()));
            for right in &*spelt_out(others) {
                out.space();
                out.symbol(operator);
                let has_entries = wants_sets && collection::entries(right).is_some();
                out.hanging(
                    |out| if has_entries { out.term(right, TARGET) } else { out.operation(&side(right), level + 1) },
                );
            }
        });
        if level < least {
            self.symbol(")");
        }
    }

    fn sets(&mut self, operator: &str, operands: &[Term]) {
        if operands.is_empty() {
            self.symbol("∅");
        }
        let operand = |out: &mut Self, operand: &Term| match operand.args() {
            [inner, ..] if operand.is(SETS) && (inner.as_text() != Some("∩") || operator == "∩") => {
                out.list(["(", ")"], std::slice::from_ref(operand))
            }
            _ => out.term(&in_braces(operand), INSIDE),
        };
        for (index, each) in spelt_out(operands).iter().enumerate() {
            if index == 0 {
                operand(self, each);
            } else {
                self.space();
                self.symbol(operator);
                self.hanging(|out| operand(out, each));
            }
        }
    }

    fn quantifier(&mut self, Quantifier { is_universal, words, letter, count, premises, .. }: &Quantifier<'_>) {
        let spelt = if *is_universal { "for each" } else { "there is" };
        let is_symbol = !words[0].is_ascii() && !self.printer.ascii;
        if is_symbol {
            self.symbol(words[0]);
        } else {
            self.words(if words[0].is_ascii() { words[0] } else { spelt });
            self.space();
        }
        self.token(&letter.to_string(), Style::Metavariable);
        if let Some(count) = count {
            self.space();
            self.symbol("∈");
            self.space();
            self.token("1", Style::Number);
            self.symbol("..");
            self.token(&count.to_string(), Style::Metavariable);
        }
        match words[1] {
            "" => self.symbol(if is_symbol { "." } else { "," }),
            mark @ ("," | "." | ":") => self.symbol(mark),
            words => self.words(words),
        }
        for (index, premise) in premises.iter().enumerate() {
            if index > 0 {
                self.words("and");
            }
            self.hanging(|out| out.term(premise, INSIDE));
        }
    }

    fn words(&mut self, words: &str) {
        self.space();
        self.token(words, Style::Prose);
    }

    fn negation(&mut self, word: &str, premise: &Term) {
        if word == "¬" && !self.printer.ascii {
            self.symbol(word);
        } else {
            self.token("not", Style::Keyword);
            self.space();
        }
        self.list(["(", ")"], std::slice::from_ref(premise));
    }

    fn relation(&mut self, left: &Term, symbol: &str, right: &Term) {
        self.term(left, INSIDE);
        self.space();
        self.symbol(symbol);
        self.hanging(|out| out.term(right, INSIDE));
    }

    pub(super) fn list(&mut self, [open, close]: [&str; 2], items: &[Term]) {
        self.symbol(open);
        self.items(items);
        self.symbol(close);
    }

    fn items(&mut self, items: &[Term]) {
        for (index, item) in spelt_out(items).iter().enumerate() {
            let context = if collection::entries(item).is_some() { TARGET } else { INSIDE };
            if index == 0 {
                self.term(item, context);
            } else {
                self.symbol(",");
                self.hanging(|out| out.term(item, context));
            }
        }
    }
}

fn in_braces(term: &Term) -> Term {
    let is_known = (term.is(SEQUENCE) || term.is(ROW)) && !term.args().iter().any(|item| item.is(ELLIPSIS));
    if is_known { Term::of(SET, term.args().iter().cloned()) } else { term.clone() }
}

/// With each ellipsis as three items.
pub(super) fn spelt_out(items: &[Term]) -> Cow<'_, [Term]> {
    if !items.iter().any(|item| item.is(ELLIPSIS)) {
        return Cow::Borrowed(items);
    }
    let spelt = |item: &Term| match item.args() {
        [first, last] if item.is(ELLIPSIS) => {
            let ends = [first.clone(), Term::of(ALIAS, [Term::text("…")]), last.clone()];
            ends.into_iter().filter(|end| !is_unwritten(end)).collect()
        }
        _ => vec![item.clone()],
    };
    items.iter().flat_map(spelt).collect()
}

fn quoted(text: &str, escapes_tabs: bool) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
    let escaped = if escapes_tabs { escaped.replace('\t', "\\t") } else { escaped };
    let visible = |character: char| if spelling::is_control(character) { ' ' } else { character };
    format!("\"{}\"", escaped.chars().map(visible).collect::<String>())
}
