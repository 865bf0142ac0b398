//! Styled pieces of text: what every format is handed, and how it says how wide they are.

use ecow::EcoString;
use unicode_width::UnicodeWidthStr;

use crate::language::RuleId;
use crate::term::Term;
use crate::term::symbol::Word;

/// A large tree has millions, so most are made and copied without allocating.
#[derive(Clone, Debug, PartialEq)]
pub struct Span {
    pub text: EcoString,
    pub style: Style,
    pub is_redex: bool,
    pub is_produced: bool,
    pub tint: Tint,
    pub formula: Option<Formula>,
}

/// What a comparison has to say of the term that a span is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tint {
    #[default]
    None,
    /// It is a copy of the part of the program that has this label, counted from 0.
    Label(u8),
    Dropped,
}

/// What a typesetter shows instead of a span's text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Formula {
    /// Such as the rule file gives for a token or a rule name.
    Latex(Word),
    /// A calligraphic D with this number.
    Derivation(u32),
    /// A superscript.
    Raised(char),
    /// The spans from the first to the second of these stand over an arrow.
    ArrowStart {
        is_double: bool,
    },
    ArrowEnd {
        is_double: bool,
    },
}

impl Formula {
    pub fn latex(source: &str) -> Formula {
        Formula::Latex(Word::new(source))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Keyword,
    /// An operator, a bracket or other punctuation.
    Symbol,
    Name,
    Number,
    /// A string literal, with its quotes.
    Text,
    Metavariable,
    /// A short name that a legend defines, or a location or an unknown.
    Alias,
    /// The letter after a labelled term.
    Label,
    /// With the number of its `RuleId`, for a link, if that is small enough to keep a span in 32 bytes.
    Rule(Option<u16>),
    /// Words of a message.
    Prose,
    Space,
}

impl Span {
    pub const SPACE: Span = Span {
        text: EcoString::inline(" "),
        style: Style::Space,
        is_redex: false,
        is_produced: false,
        tint: Tint::None,
        formula: None,
    };

    pub fn new(text: impl Into<EcoString>, style: Style) -> Span {
        Span { text: text.into(), style, is_redex: false, is_produced: false, tint: Tint::None, formula: None }
    }

    pub fn prose(text: impl Into<EcoString>) -> Span {
        Span::new(text, Style::Prose)
    }
}

/// One line of a laid-out term. Its lengths are in the units of the measure.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Line {
    pub indent: usize,
    pub spans: Vec<Span>,
    /// With the indent.
    pub width: usize,
}

impl Line {
    /// Without the indent.
    pub fn text(&self) -> String {
        self.spans.iter().map(|span| span.text.as_str()).collect()
    }
}

pub fn widest(lines: &[Line]) -> usize {
    lines.iter().map(|line| line.width).max().unwrap_or(0)
}

/// A format's idea of width.
pub trait Measure {
    fn width(&self, span: &Span) -> usize;

    /// One step of indentation.
    fn indent(&self) -> usize;
}

/// Terminal columns.
pub struct Columns;

impl Columns {
    pub fn of(text: &str) -> usize {
        if text.is_ascii() { text.len() } else { text.width() }
    }
}

impl Measure for Columns {
    fn width(&self, span: &Span) -> usize {
        Columns::of(&span.text)
    }

    fn indent(&self) -> usize {
        2
    }
}

/// A sentence with terms and rule names in it.
#[derive(Clone, Debug, Default)]
pub struct Phrase(pub Vec<Part>);

#[derive(Clone, Debug)]
pub enum Part {
    Prose(String),
    Term(Term),
    Rule(RuleId),
}

impl Phrase {
    pub fn new(words: impl Into<String>) -> Phrase {
        Phrase::default().words(words)
    }

    pub fn words(mut self, words: impl Into<String>) -> Phrase {
        self.0.push(Part::Prose(words.into()));
        self
    }

    pub fn term(mut self, term: Term) -> Phrase {
        self.0.push(Part::Term(term));
        self
    }

    pub fn rule(mut self, rule: RuleId) -> Phrase {
        self.0.push(Part::Rule(rule));
        self
    }

    pub fn then(mut self, more: Phrase) -> Phrase {
        self.0.extend(more.0);
        self
    }

    /// `a, b and c`, with the given last word.
    pub fn list(items: Vec<Phrase>, last_word: &str) -> Phrase {
        let count = items.len();
        items.into_iter().enumerate().fold(Phrase::default(), |list, (index, item)| match index {
            0 => item,
            _ if index + 1 == count => list.words(format!(" {last_word} ")).then(item),
            _ => list.words(", ").then(item),
        })
    }
}
