//! Printing terms in a language's own notation, with as few brackets as parse back.

mod built_in;
mod declared;

use std::cell::Cell;

use super::span::{Columns, Line, Measure, Part, Phrase, Span, Style};
use super::wrap::{self, Event};
use crate::language::grammar::{Level, TOP};
use crate::language::{Language, RuleId};
use crate::source::spelling;
use crate::term::symbol::Word;
use crate::term::{Term, deep};

/// Spelt out, a closure can be exponentially larger than it is in memory.
const MOST_SPANS: usize = 4_000_000;

pub struct Printer<'a> {
    pub language: &'a Language,
    pub measure: &'a dyn Measure,
    pub ascii: bool,
    overflowed: Cell<bool>,
}

impl<'a> Printer<'a> {
    pub fn new(language: &'a Language, measure: &'a dyn Measure, ascii: bool) -> Self {
        Printer { language, measure, ascii, overflowed: Cell::new(false) }
    }

    /// Unicode, measured in terminal columns.
    pub fn plain(language: &'a Language) -> Self {
        Printer::new(language, &Columns, false)
    }

    /// On one line, without styles.
    pub fn text(&self, term: &Term) -> String {
        self.line(term).text()
    }

    pub fn line(&self, term: &Term) -> Line {
        wrap::flat(self.events(|out| out.term(term, Context::FREE)), self.measure)
    }

    /// Broken to fit `width`, in the units of the measure.
    pub fn lines(&self, term: &Term, width: usize) -> Vec<Line> {
        wrap::wrapped(self.events(|out| out.term(term, Context::FREE)), self.measure, width)
    }

    pub fn phrase_text(&self, phrase: &Phrase) -> String {
        wrap::flat(self.events(|out| out.phrase(phrase)), self.measure).text()
    }

    pub fn phrase_lines(&self, phrase: &Phrase, width: usize) -> Vec<Line> {
        wrap::wrapped(self.events(|out| out.phrase(phrase)), self.measure, width)
    }

    pub fn rule_name(&self, id: RuleId) -> Span {
        let rule = self.language.rule(id);
        Span { latex: rule.latex.clone(), ..Span::new(self.spelt(&rule.name), Style::Rule(id)) }
    }

    /// Some term was too large to print whole.
    pub fn has_overflowed(&self) -> bool {
        self.overflowed.get()
    }

    /// A symbol or sentence as `--ascii` wants it.
    pub fn spelt(&self, text: &str) -> String {
        let text = crate::source::printable(text);
        if self.ascii { spelling::ascii(&text) } else { text }
    }

    fn events(&self, print: impl FnOnce(&mut Output<'_>)) -> Vec<Event> {
        let mut output = Output { printer: self, events: Vec::new(), last: None, is_redex: false, is_produced: false };
        print(&mut output);
        self.overflowed.set(self.overflowed.get() || output.events.len() > MOST_SPANS);
        output.events
    }
}

/// What surrounds a term, as far as its brackets depend on it.
#[derive(Clone, Copy)]
struct Context {
    /// How tightly it must bind.
    level: Level,
    /// The operator that comes next, which a form that extends to the right would swallow.
    following: Option<Level>,
    /// The separator that comes next, which a form that ends in a repetition would swallow.
    separator: Option<Word>,
    /// It stands directly after another operand.
    after_operand: bool,
}

impl Context {
    const FREE: Context = Context { level: TOP, following: None, separator: None, after_operand: false };
}

struct Output<'a> {
    printer: &'a Printer<'a>,
    events: Vec<Event>,
    /// The index of the last span or break.
    last: Option<usize>,
    is_redex: bool,
    is_produced: bool,
}

impl Output<'_> {
    fn term(&mut self, term: &Term, context: Context) {
        if self.events.len() > MOST_SPANS {
            return;
        }
        deep(|| match term.con() {
            Some(con) if con.is_declared() => self.declared(term, con, context),
            _ => self.built_in(term, context),
        });
    }

    fn phrase(&mut self, phrase: &Phrase) {
        self.events.push(Event::Indent(1));
        let mut is_open = false;
        for part in &phrase.0 {
            match part {
                Part::Term(term) => self.term(term, Context::FREE),
                Part::Rule(rule) => self.push(self.printer.rule_name(*rule)),
                Part::Prose(words) => {
                    for (index, word) in words.split(' ').enumerate() {
                        if index > 0 {
                            // Each word, with what is attached to it, moves to the next line if it does not fit.
                            self.events.extend(is_open.then_some(Event::Close));
                            self.events.push(Event::Open(0));
                            self.line_break();
                            is_open = true;
                        }
                        if !word.is_empty() {
                            self.token(word, Style::Prose);
                        }
                    }
                }
            }
        }
        self.events.extend(is_open.then_some(Event::Close));
        self.events.push(Event::Close);
    }

    fn token(&mut self, text: &str, style: Style) {
        self.push(Span::new(self.printer.spelt(text), style));
    }

    fn symbol(&mut self, text: &str) {
        self.token(text, Style::Symbol);
    }

    /// Adds a span, with a space before it if it would otherwise be read as part of the last one.
    fn push(&mut self, span: Span) {
        let is_code = |span: &Span| !matches!(span.style, Style::Prose | Style::Space | Style::Rule(_));
        let merges = self.last_span().is_some_and(|last| {
            let is_letter = |c: char| c != 'λ' && crate::parse::lexer::is_name_character(c);
            let joins_words = last.text.ends_with(is_letter) && span.text.starts_with(is_letter);
            let makes_negative = last.text == "-" && span.style == Style::Number && !span.text.starts_with('-');
            let makes_decimal = last.style == Style::Number && span.text == ".";
            is_code(last) && is_code(&span) && (joins_words || makes_negative || makes_decimal)
        });
        if merges {
            self.space();
        }
        self.last = Some(self.events.len());
        self.events.push(Event::Span(Span { is_redex: self.is_redex, is_produced: self.is_produced, ..span }));
    }

    fn space(&mut self) {
        self.gap(Event::Span);
    }

    fn line_break(&mut self) {
        self.gap(Event::Break);
    }

    /// Never first, and never twice in a row.
    fn gap(&mut self, event: fn(Span) -> Event) {
        if self.last_span().is_some_and(|last| last.style != Style::Space) {
            self.last = Some(self.events.len());
            self.events.push(event(Span {
                is_redex: self.is_redex,
                is_produced: self.is_produced,
                ..Span::new(" ", Style::Space)
            }));
        }
    }

    fn last_span(&self) -> Option<&Span> {
        match &self.events[self.last?] {
            Event::Span(span) | Event::Break(span) => Some(span),
            _ => None,
        }
    }

    fn within(&mut self, open: Event, print: impl FnOnce(&mut Self)) {
        self.events.push(open);
        print(self);
        self.events.push(Event::Close);
    }

    /// Prints on a new, indented line if it does not fit on this one.
    fn hanging(&mut self, print: impl FnOnce(&mut Self)) {
        self.within(Event::Open(1), |out| {
            out.line_break();
            print(out);
        });
    }

    fn bracketed(&mut self, needed: bool, context: Context, print: impl FnOnce(&mut Self, Context)) {
        match self.printer.language.notation.brackets.as_ref().filter(|_| needed) {
            Some((open, close)) => {
                self.symbol(open);
                print(self, Context::FREE);
                self.symbol(close);
            }
            None => print(self, context),
        }
    }
}
