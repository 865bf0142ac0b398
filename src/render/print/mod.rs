//! Printing terms in a language's own notation, with the brackets that it needs to parse back and to be read.

mod arrows;
mod built_in;
mod declared;
mod form;
mod mappings;
mod spelling;

use std::cell::{Cell, OnceCell};

pub use self::arrows::{labelled_arrow, own_arrow};
use self::form::Form;
use super::marks::bare;
use super::span::{Columns, Formula, Line, Measure, Part, Phrase, Span, Style, Tint};
use super::wrap::Event;
pub use super::wrap::Printed;
use crate::language::grammar::{Level, TOP};
use crate::language::{Language, RuleId};
use crate::source::spelling::{ascii, is_control};
use crate::term::shape::{MAPS, OPERATION};
use crate::term::symbol::Word;
use crate::term::{Con, Kind, Term, deep};

/// Spelt out, a closure can be exponentially larger than it is in memory.
const MOST_SPANS: usize = 4_000_000;

pub struct Printer<'a> {
    pub language: &'a Language,
    pub measure: &'a dyn Measure,
    pub ascii: bool,
    overflowed: Cell<bool>,
    /// By constructor.
    forms: Vec<OnceCell<Vec<Form>>>,
    functions: OnceCell<Vec<Form>>,
    space_width: usize,
    brackets: OnceCell<[(Span, usize); 2]>,
    /// Every term is printed into this, so that it seldom has to grow.
    scratch: Cell<Vec<Event>>,
}

impl<'a> Printer<'a> {
    pub fn new(language: &'a Language, measure: &'a dyn Measure, ascii: bool) -> Self {
        let forms = language.grammar.constructors.iter().map(|_| OnceCell::new()).collect();
        let space_width = measure.width(&Span::SPACE);
        Printer {
            language,
            measure,
            ascii,
            overflowed: Cell::new(false),
            forms,
            functions: OnceCell::new(),
            space_width,
            brackets: OnceCell::new(),
            scratch: Cell::default(),
        }
    }

    /// Unicode, measured in terminal columns.
    pub fn plain(language: &'a Language) -> Self {
        Printer::new(language, &Columns, false)
    }

    /// On one line, without styles.
    pub fn text(&self, term: &Term) -> String {
        self.with_printed(term, |printed| printed.text())
    }

    pub fn line(&self, term: &Term) -> Line {
        self.with_printed(term, |printed| printed.line())
    }

    /// Broken to fit `width`, in the units of the measure.
    pub fn lines(&self, term: &Term, width: usize) -> Vec<Line> {
        self.with_printed(term, |printed| printed.lines(width))
    }

    /// For a term that is wanted at several widths.
    pub fn with_printed<T>(&self, term: &Term, take: impl FnOnce(&mut Printed) -> T) -> T {
        self.output(|out| out.term(term, Context::FREE), take)
    }

    pub fn phrase_text(&self, phrase: &Phrase) -> String {
        self.output(|out| out.phrase(phrase), |printed| printed.text())
    }

    pub fn phrase_lines(&self, phrase: &Phrase, width: usize) -> Vec<Line> {
        self.output(|out| out.phrase(phrase), |printed| printed.lines(width))
    }

    pub fn printed_phrase(&self, phrase: &Phrase) -> Printed {
        self.output(|out| out.phrase(phrase), Printed::taken)
    }

    pub fn rule_name(&self, id: RuleId) -> Span {
        let rule = self.language.rule(id);
        let style = Style::Rule(id.0.try_into().ok());
        Span { formula: rule.latex.as_deref().map(Formula::latex), ..self.span(&rule.name, style) }
    }

    /// Some term was too large to print whole.
    pub fn has_overflowed(&self) -> bool {
        self.overflowed.get()
    }

    /// A symbol or sentence as `--ascii` wants it.
    pub fn spelt(&self, text: &str) -> String {
        let text = crate::source::printable(text);
        if self.ascii { ascii(&text) } else { text }
    }

    /// With its text `spelt`.
    pub fn span(&self, text: &str, style: Style) -> Span {
        let stays = text.bytes().all(|byte| byte.is_ascii_graphic()) || !self.ascii && !text.contains(is_control);
        if stays { Span::new(text, style) } else { Span::new(self.spelt(text), style) }
    }

    /// There are none for a constructor of another language.
    fn forms_of(&self, con: Con) -> &[Form] {
        if self.language.grammar.constructor(con).is_none_or(|known| known.con != con) {
            return &[];
        }
        self.forms[con.kind.index() - Kind::FIRST_DECLARED.index()].get_or_init(|| Form::all_of(self, con))
    }

    fn output<T>(&self, print: impl FnOnce(&mut Output<'_>), take: impl FnOnce(&mut Printed) -> T) -> T {
        let events = self.scratch.take();
        let mut output =
            Output { printer: self, events, last: None, is_redex: false, is_produced: false, tint: Tint::None };
        print(&mut output);
        self.overflowed.set(self.overflowed.get() || output.events.len() > MOST_SPANS);
        let mut printed = Printed::new(output.events, self.measure.indent());
        let taken = take(&mut printed);
        self.scratch.set(printed.into_buffer());
        taken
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
    /// It is the right operand of an operator, where a book brackets a form that extends to the right.
    after_operator: bool,
}

impl Context {
    const FREE: Context =
        Context { level: TOP, following: None, separator: None, after_operand: false, after_operator: false };
}

struct Output<'a> {
    printer: &'a Printer<'a>,
    events: Vec<Event>,
    /// The index of the last span or break.
    last: Option<usize>,
    is_redex: bool,
    is_produced: bool,
    tint: Tint,
}

impl Output<'_> {
    fn term(&mut self, term: &Term, context: Context) {
        if self.events.len() > MOST_SPANS {
            return;
        }
        match term.con() {
            Some(con) if con.is_declared() => deep(|| self.declared(term, con, context)),
            Some(con) => deep(|| self.built_in(term, con, context)),
            None => self.leaf(term, context),
        }
    }

    fn phrase(&mut self, phrase: &Phrase) {
        self.events.push(Event::Indent(1));
        let mut is_open = false;
        for part in &phrase.0 {
            match part {
                Part::Term(term) => {
                    // An entry or an equation has a break of its own, and starts beside the word before it.
                    if is_open && (bare(term).is(MAPS) || term.is(OPERATION)) {
                        self.events.push(Event::Close);
                        is_open = false;
                    }
                    self.term(term, Context::FREE);
                }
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
        self.push(self.printer.span(text, style));
    }

    fn symbol(&mut self, text: &str) {
        self.token(text, Style::Symbol);
    }

    fn push(&mut self, span: Span) {
        let width = self.printer.measure.width(&span);
        self.push_measured(span, width);
    }

    /// Adds a span, with a space before it if it would otherwise be read as part of the last one.
    fn push_measured(&mut self, span: Span, width: usize) {
        let is_prefix = |last: &Span| self.printer.language.notation.is_prefix_letter(&last.text);
        if self.last_span().is_some_and(|last| merge(last, &span) && !is_prefix(last)) {
            self.space();
        }
        self.last = Some(self.events.len());
        self.events.push(Event::Span(self.marked(span), width));
    }

    fn marked(&self, span: Span) -> Span {
        Span { is_redex: self.is_redex, is_produced: self.is_produced, tint: self.tint, ..span }
    }

    fn space(&mut self) {
        self.gap(Event::Span);
    }

    fn line_break(&mut self) {
        self.gap(Event::Break);
    }

    /// Never first, and never twice in a row.
    fn gap(&mut self, event: impl FnOnce(Span, usize) -> Event) {
        if self.last_span().is_some_and(|last| last.style != Style::Space) {
            self.last = Some(self.events.len());
            let space = self.marked(Span::SPACE);
            self.events.push(event(space, self.printer.space_width));
        }
    }

    fn last_span(&self) -> Option<&Span> {
        self.events[self.last?].span()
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
                let printer = self.printer;
                let spans = || [open, close].map(|text| printer.span(text, Style::Symbol));
                let measured = || spans().map(|span| (span.clone(), printer.measure.width(&span)));
                let [open, close] = printer.brackets.get_or_init(measured);
                self.push_measured(open.0.clone(), open.1);
                print(self, Context::FREE);
                self.push_measured(close.0.clone(), close.1);
            }
            None => print(self, context),
        }
    }
}

/// Whether two spans would be read as one token.
fn merge(last: &Span, next: &Span) -> bool {
    let is_code = |span: &Span| !matches!(span.style, Style::Prose | Style::Space | Style::Rule(_) | Style::Label);
    let is_letter = |c: char| c != 'λ' && crate::parse::lexer::is_name_character(c);
    let joins_words = || next.text.starts_with(is_letter) && last.text.ends_with(is_letter) && last.text != "'";
    let makes_negative = || next.style == Style::Number && last.text == "-" && !next.text.starts_with('-');
    let makes_decimal = || last.style == Style::Number && next.text == ".";
    is_code(last) && is_code(next) && (joins_words() || makes_negative() || makes_decimal())
}
