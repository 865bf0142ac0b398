//! Terms and sentences as HTML, with each rule name and short name a link to what it stands for.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::tree;
use crate::language::{Language, Origin, RuleId};
use crate::render::legend::Definition;
use crate::render::markup::escaped;
use crate::render::print::Printer;
use crate::render::span::{Line, Phrase, Span, Style, Tint};
use crate::render::view::sheet::schema;
use crate::term::Term;

/// Writes one run. A comparison has several, each with its own rules and short names.
pub struct Writer<'a> {
    pub printer: Printer<'a>,
    /// The page's columns.
    pub width: usize,
    /// Keeps the ids of different runs apart.
    run: usize,
    definitions: Vec<&'a Definition>,
    /// From a short name to its place in `definitions`.
    defined: FxHashMap<String, usize>,
    mentioned: BTreeSet<RuleId>,
    derivations: usize,
}

impl<'a> Writer<'a> {
    pub fn new(
        language: &'a Language,
        run: usize,
        definitions: impl IntoIterator<Item = &'a Definition>,
        width: usize,
    ) -> Self {
        let (printer, definitions) = (Printer::plain(language), Vec::from_iter(definitions));
        let defined =
            definitions.iter().enumerate().map(|(index, known)| (printer.text(&known.alias), index)).collect();
        Writer { printer, width, run, definitions, defined, mentioned: BTreeSet::new(), derivations: 0 }
    }

    pub fn term(&mut self, term: &Term, width: usize) -> String {
        let lines = self.printer.lines(term, width);
        self.lines(&lines)
    }

    /// On one line, for the browser to break.
    pub fn phrase(&mut self, phrase: &Phrase) -> String {
        let lines = self.printer.phrase_lines(phrase, usize::MAX / 4);
        self.lines(&lines)
    }

    pub fn unlinked(&mut self, phrase: &Phrase) -> String {
        let mut line = self.printer.printed_phrase(phrase).line();
        line.spans
            .iter_mut()
            .filter(|span| matches!(span.style, Style::Rule(_)))
            .for_each(|span| span.style = Style::Prose);
        self.lines(&[line])
    }

    pub fn lines(&mut self, lines: &[Line]) -> String {
        let line = |line: &Line| " ".repeat(line.indent) + &self.spans(&line.spans);
        lines.iter().map(line).collect::<Vec<_>>().join("\n")
    }

    pub fn span(&mut self, span: &Span) -> String {
        let text = escaped(&span.text);
        match (span.style, self.defined.get(span.text.as_str())) {
            (Style::Rule(Some(number)), _) => {
                let rule = RuleId(number.into());
                self.mentioned.insert(rule);
                format!("<a class=\"rule\" href=\"#{}\">{text}</a>", self.rule_id(rule))
            }
            (Style::Alias | Style::Name, Some(index)) => {
                format!("<a class=\"alias\" href=\"#{}\">{text}</a>", self.definition_id(*index))
            }
            (Style::Keyword, _) => format!("<b>{text}</b>"),
            (Style::Metavariable, _) => format!("<var>{text}</var>"),
            _ => text,
        }
    }

    /// A prefix for the ids of one derivation's figures.
    pub fn next_derivation(&mut self) -> String {
        self.derivations += 1;
        format!("part-{}-{}", self.run, self.derivations)
    }

    /// The short names and the rules that have been mentioned. `of` ends their headings.
    pub fn appendix(&mut self, of: &str) -> String {
        let mut out = String::new();
        if !self.definitions.is_empty() {
            out += &format!("<section><h2>Short names{of}</h2>\n");
            for (index, definition) in self.definitions.clone().into_iter().enumerate() {
                let (id, equation) = (self.definition_id(index), self.term(&definition.equation(), self.width * 3 / 4));
                out += &format!("<pre class=\"definition\" id=\"{id}\">{equation}</pre>\n");
            }
            out += "</section>\n";
        }
        if !self.mentioned.is_empty() {
            let rules: String = self.mentioned.clone().into_iter().map(|rule| self.rule(rule)).collect();
            out += &format!("<section><h2>Rules used{of}</h2>\n<div class=\"rules\">\n{rules}</div></section>\n");
        }
        out
    }

    /// A rule as it is written, which is where its name links to.
    pub fn rule(&mut self, id: RuleId) -> String {
        let (language, rule) = (self.printer.language, self.printer.language.rule(id));
        let body = if rule.origin == Origin::Convention {
            let is_stuck_rule = language.judgment(rule.judgment).errors.is_some_and(|errors| errors.stuck == Some(id));
            let meaning = if language.judgment(rule.judgment).assumed == Some(id) {
                ": taken on trust, with no derivation."
            } else if is_stuck_rule {
                ": a term to which no rule applies is an error."
            } else {
                ": an error inside is the result of the whole, unless a rule handles it."
            };
            format!("<p>{}</p>", self.phrase(&Phrase::default().rule(id).words(meaning)))
        } else {
            tree::schema(self, &schema(language, id))
        };
        format!("<div class=\"schema\" id=\"{}\">{body}</div>\n", self.rule_id(id))
    }

    fn spans(&mut self, spans: &[Span]) -> String {
        let mut out = String::new();
        for outer in spans.chunk_by(|left, right| left.is_redex == right.is_redex) {
            let mut inside = String::new();
            for inner in outer.chunk_by(|left, right| left.is_produced == right.is_produced) {
                let text: String =
                    inner.chunk_by(|left, right| left.tint == right.tint).map(|run| self.tinted(run)).collect();
                inside += &if inner[0].is_produced { format!("<ins>{text}</ins>") } else { text };
            }
            out += &if outer[0].is_redex { format!("<mark>{inside}</mark>") } else { inside };
        }
        out
    }

    fn tinted(&mut self, spans: &[Span]) -> String {
        let text: String = spans.iter().map(|span| self.span(span)).collect();
        match spans[0].tint {
            Tint::None => text,
            Tint::Label(label) => format!("<span class=\"copy-{}\">{text}</span>", label % 3),
            Tint::Dropped => format!("<del>{text}</del>"),
        }
    }

    fn rule_id(&self, rule: RuleId) -> String {
        format!("rule-{}-{}", self.run, rule.0)
    }

    fn definition_id(&self, index: usize) -> String {
        format!("name-{}-{index}", self.run)
    }
}
