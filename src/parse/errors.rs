//! From the furthest point that a parse reached to a message.

use std::rc::Rc;

use super::lexer::{Token, TokenKind};
use super::mixfix::{Expected, Parsed, Parser};
use super::{DEEPEST, Mode};
use crate::language::grammar::{Item, LOOSEST, Production, Purpose, SortForm, TIGHTEST};
use crate::source::{Outcome, Problem, clipped, expected};
use crate::term::{SortId, Term};

/// In their plain spellings.
pub const BRACKETS: [(&str, &str); 4] = [("(", ")"), ("[", "]"), ("{", "}"), ("<|", "|>")];

impl Parser<'_> {
    pub fn finish(mut self, parsed: Parsed) -> Outcome<Term> {
        let place_of = |token: &Token| self.place.source.place(token.range.clone());
        if let Some(at) = self.too_deep_at {
            let problem = place_of(&self.tokens[at]).problem(format!("this is nested more than {DEEPEST} deep"));
            return Err(problem.hint("that limit is fixed; split the text into definitions"));
        }
        if let Some(at) = self.too_ambiguous_at {
            let problem = place_of(&self.tokens[at]).problem("this can be read in too many ways");
            return Err(problem.hint("give its parts names in side conditions"));
        }
        match parsed {
            Some((term, end)) if self.is_end(end) => return Ok(term),
            Some((_, end)) => self.expect(Expected::Phrase("the end"), end),
            None => {}
        }
        if let Some(problem) = self.misused_constructor() {
            return Err(problem);
        }
        let place = self.place.source.place(self.tokens[self.furthest].range.clone());
        let describe = |expected: &Expected| match expected {
            Expected::Word(word) => format!("`{}`", word.text()),
            Expected::Sort(sort) => self.reader.grammar.describe(*sort),
            Expected::Phrase(phrase) => (*phrase).into(),
        };
        let mut wanted: Vec<String> = self.expected.iter().map(describe).collect();
        wanted.dedup();
        let found =
            if self.is_end(self.furthest) { "the end".into() } else { format!("`{}`", clipped(place.text(), 30)) };
        let problem = place.problem(expected(&wanted, &found));
        match self.unmatched_bracket() {
            Some((at, true)) => {
                let opener = self.place.source.place(self.tokens[at].range.clone());
                Err(problem.at(opener, "this is never closed"))
            }
            Some((_, false)) => Err(problem.hint(format!("there is no open bracket for this {found} to close"))),
            None => Err(self.advice(&found).into_iter().fold(problem, Problem::hint)),
        }
    }

    /// The bracket that explains the furthest failure, and whether it is one that opens.
    fn unmatched_bracket(&self) -> Option<(usize, bool)> {
        let count = |production: &Production, bracket: &str| -> usize {
            production.tokens().iter().filter(|token| token.1.text() == bracket).count()
        };
        // A language may write an interval as `[a, b)`.
        let is_pair = |(open, close): &(&str, &str)| {
            self.reader.notation.all().all(|production| count(production, open) == count(production, close))
        };
        let pairs: Vec<_> = BRACKETS.into_iter().filter(|_| self.reader.mode != Mode::Rule).filter(is_pair).collect();
        let mut open: Vec<(usize, &str)> = Vec::new();
        for (at, word) in (0..self.tokens.len()).filter_map(|at| Some((at, self.word_at(at)?.text()))) {
            if let Some((_, close)) = pairs.iter().find(|pair| pair.0 == word) {
                open.push((at, close));
            } else if pairs.iter().any(|pair| pair.1 == word) {
                match open.last() {
                    Some((_, close)) if *close == word => drop(open.pop()),
                    Some(_) => break,
                    None => return (at == self.furthest).then_some((at, false)),
                }
            }
        }
        open.last().filter(|(at, _)| *at < self.furthest).map(|(at, _)| (*at, true))
    }

    /// `Con(...)` was read to its closing bracket with nothing missing, and then refused.
    fn misused_constructor(&self) -> Option<Problem> {
        self.symbol(")", self.furthest).filter(|_| self.expected.is_empty())?;
        let mut depth = 0;
        let open = (1..=self.furthest).rev().find(|&at| {
            depth += i32::from(self.symbol(")", at).is_some()) - i32::from(self.symbol("(", at).is_some());
            depth == 0
        })?;
        let (grammar, name) = (self.reader.grammar, &self.tokens[open - 1]);
        let TokenKind::Function(text) = &name.kind else { return None };
        let known = grammar.constructor_named(text)?;
        let fields: Vec<&str> = known.fields.iter().map(|field| field.name.as_str()).collect();
        let place = self.place.source.place(name.range.start..self.tokens[self.furthest].range.end);
        let problem =
            place.problem(format!("{text} has the wrong number of arguments, or the wrong sort for this place"));
        Some(problem.hint(format!("`{text}({})` is {}", fields.join(", "), grammar.describe(known.sort))))
    }

    /// A name stands where only those with other first characters may.
    fn misspelt_name(&self, wanted: impl Iterator<Item = SortId>) -> Option<String> {
        let TokenKind::Leaf(Term::Name(name, _)) = &self.tokens[self.furthest].kind else { return None };
        let grammar = self.reader.grammar;
        let names = wanted.flat_map(|sort| grammar.names_in(sort)).next()?;
        let fitting = grammar.name_like(names, name.text()).text();
        (fitting != name.text())
            .then(|| format!("a name's first character tells its sort; here it could be `{fitting}`"))
    }

    /// The likely cause of the furthest failure.
    fn advice(&self, found: &str) -> Option<String> {
        let (reader, is_rule) = (self.reader, self.reader.mode == Mode::Rule);
        let word = self.word_at(self.furthest);
        let text = word.map_or("", |word| word.text());
        let wanted_sorts = || {
            self.expected.iter().filter_map(|known| if let Expected::Sort(sort) = known { Some(*sort) } else { None })
        };
        let is_prefix = |known: &Rc<Production>| {
            matches!(known.items[0], Item::Token { word: first, .. } if Some(first) == word)
                && known.purpose == Purpose::Notation
                && (LOOSEST..TIGHTEST).contains(&known.fixity.level())
        };
        let brackets = reader.notation.brackets.as_ref();
        if is_rule && text.len() == 1 && text.starts_with(char::is_lowercase) {
            Some(format!(
                "no sort {found} is declared, so a notation has made it a keyword; declare it, as in `names {text}`"
            ))
        } else if is_rule && self.place.text().lines().any(|line| line.trim().contains("  ")) {
            Some("premises on one line are separated by three spaces".into())
        } else if text.starts_with(char::is_alphabetic)
            && wanted_sorts().any(|sort| reader.grammar.form(sort) == SortForm::Names)
        {
            Some(format!("{found} is a keyword here"))
        } else if let Some(advice) = self.misspelt_name(wanted_sorts()) {
            Some(advice)
        } else if wanted_sorts().any(|sort| reader.notation.of_sort(sort).iter().any(is_prefix)) {
            brackets.map(|(open, close)| {
                format!("here, a term that starts with {found} needs brackets: `{open}{text} ...{close}`")
            })
        } else {
            None
        }
    }
}
