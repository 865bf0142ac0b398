//! From text to tokens, by the keywords, operators, comments and name characters that a language declares.

use std::borrow::Cow;
use std::ops::Range;

use combine::parser::char::{digit, string};
use combine::parser::range::recognize;
use combine::{Parser, attempt, choice, not_followed_by, one_of, optional, satisfy, skip_many1};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{Mode, Reader};
use crate::language::grammar::{MetavariableDecl, SortForm};
use crate::language::indices::LETTERS;
use crate::source::{Outcome, Place, Problem, spelling};
use crate::term::number::{self, Numbers};
use crate::term::symbol::Word;
use crate::term::{Blob, Metavariable, Pos, SortId, Symbol, Term};

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    /// In the source's own bytes.
    pub range: Range<usize>,
}

#[derive(Clone, Debug)]
pub enum TokenKind {
    Word(Word),
    /// A name, number, string, location or metavariable.
    Leaf(Term),
    /// A short name that the caller has defined.
    Alias(Term),
    /// A helper function's or a constructor's name, with its bracket still to come.
    Function(String),
    /// A piece of a program inside a rule, with its sort.
    Quotation(SortId, Term),
    End,
}

/// The letters that can count a sequence in a notation, where any other word is a keyword.
const INDEX_LETTERS: [char; 4] = ['n', 'm', 'k', 'j'];

pub fn tokens(reader: &Reader<'_>, place: &Place) -> Outcome<Vec<Token>> {
    read(reader, place, false)
}

/// A character that starts no token is an `End`, which no production accepts.
pub fn all_tokens(reader: &Reader<'_>, place: &Place) -> Vec<Token> {
    read(reader, place, true).unwrap_or_default()
}

fn read(reader: &Reader<'_>, place: &Place, goes_on: bool) -> Outcome<Vec<Token>> {
    let lexer = Lexer::new(reader, place);
    let (mut tokens, mut at): (Vec<Token>, usize) = (Vec::with_capacity(16), 0);
    loop {
        at = lexer.skip_blanks(at).or_else(|problem| goes_on.then_some(lexer.text.len()).ok_or(problem))?;
        if at == lexer.text.len() {
            let end = tokens.last().map_or(place.range.start, |last| last.range.end);
            tokens.push(Token { kind: TokenKind::End, range: end..end });
            return Ok(tokens);
        }
        let stray = || (TokenKind::End, lexer.text[at..].chars().next().map_or(1, char::len_utf8));
        let (kind, length) = lexer.token(at).or_else(|problem| goes_on.then(stray).ok_or(problem))?;
        tokens.push(Token { kind, range: lexer.place(at..at + length).range });
        at += length;
    }
}

struct Lexer<'a> {
    reader: &'a Reader<'a>,
    place: &'a Place,
    /// The text with each symbol in its plain spelling.
    text: String,
    /// For each byte of `text`, where its character starts in the place. Empty when they are the same.
    origins: Vec<usize>,
}

impl<'a> Lexer<'a> {
    fn new(reader: &'a Reader<'a>, place: &'a Place) -> Self {
        let (mut text, mut origins) = (String::new(), Vec::new());
        if place.text().is_ascii() {
            text.push_str(place.text());
        } else {
            text.reserve(2 * place.range.len());
            origins.reserve(2 * place.range.len());
            for (offset, character) in place.text().char_indices() {
                if character.is_ascii() {
                    text.push(character);
                    origins.push(offset);
                    continue;
                }
                text.push_str(spelling::plain(character).unwrap_or(character.encode_utf8(&mut [0; 4])));
                origins.resize(text.len(), offset);
            }
            origins.push(place.range.len());
        }
        Lexer { reader, place, text, origins }
    }

    fn origin(&self, at: usize) -> usize {
        self.origins.get(at).copied().unwrap_or(at)
    }

    fn place(&self, range: Range<usize>) -> Place {
        self.place.part(self.origin(range.start)..self.origin(range.end))
    }

    fn skip_blanks(&self, mut at: usize) -> Outcome<usize> {
        loop {
            let rest = self.text[at..].trim_start_matches([' ', '\t', '\n', '\u{c}']);
            at = self.text.len() - rest.len();
            let opens = |open: &str| rest.starts_with(open) && self.word(rest).is_none_or(|word| word.1 <= open.len());
            let comments = &self.reader.grammar.lexis.comments;
            match comments.iter().find(|comment| self.reader.mode != Mode::Rule && opens(&comment.0)) {
                None => return Ok(at),
                Some((_, None)) => at += rest.find('\n').unwrap_or(rest.len()),
                Some((open, Some(close))) => match self.comment_length(&rest[open.len()..], open, close) {
                    Some(length) => at += open.len() + length + close.len(),
                    None => {
                        let problem = self.place(at..at + open.len()).problem("this comment is never closed");
                        return Err(problem.hint(format!("end it with `{close}`")));
                    }
                },
            }
        }
    }

    /// Up to its closer.
    fn comment_length(&self, inside: &str, open: &str, close: &str) -> Option<usize> {
        let (mut at, mut depth) = (0, 0);
        loop {
            let end = at + inside[at..].find(close)?;
            match inside[at..end].find(open).filter(|_| self.reader.grammar.lexis.comments_nest) {
                Some(inner) => (at, depth) = (at + inner + open.len(), depth + 1),
                None if depth == 0 => return Some(end),
                None => (at, depth) = (end + close.len(), depth - 1),
            }
        }
    }

    /// The longest token at `at`; a keyword wins over a name of the same length.
    fn token(&self, at: usize) -> Outcome<(TokenKind, usize)> {
        let rest = &self.text[at..];
        if rest.starts_with('"') && self.reader.has_strings {
            return self.string(at);
        }
        if let (Mode::Rule, Some((name, _))) =
            (self.reader.mode, rest.strip_prefix('`').and_then(|r| r.split_once('`')))
        {
            let kind = match name.contains(' ') {
                true => self.reader.quotation(&self.place(at + 1..at + 1 + name.len()))?,
                false => TokenKind::Leaf(Term::name(name)),
            };
            return Ok((kind, name.len() + 2));
        }
        if let Some(location) = self.location(rest) {
            return Ok(location);
        }
        if self.reader.splits_braces && self.place.text()[self.origin(at)..].starts_with("{}") {
            return Ok((TokenKind::Word(Word::new("{")), 1));
        }
        let (word, name) = (self.word(rest), self.name(rest));
        let is_gap = rest.starts_with('?')
            && name.len().max(word.map_or(0, |word| word.1)) <= 1
            && !self.text[..at].ends_with(char::is_alphanumeric);
        if let Some(gap) = is_gap.then(|| self.reader.aliases.get("?")).flatten() {
            return Ok((TokenKind::Alias(gap.clone()), 1));
        }
        if let Some(quoted) = rest.strip_prefix('\'').map(|after| &rest[..=self.name(after).len()])
            && let Some(term) = self.reader.aliases.get(quoted)
        {
            return Ok((TokenKind::Alias(term.clone()), quoted.len()));
        }
        if let Some(letter) = self.prefix_letter(name) {
            return Ok((TokenKind::Word(Word::new(letter)), letter.len()));
        }
        let sign = usize::from(self.reader.has_signed_numerals && rest.starts_with('-'));
        let numeral = self.numeral(&rest[sign..]).map(|digits| &rest[..sign + digits.len()]);
        let is_longest = |numeral: &&str| word.is_none_or(|word| word.1 < numeral.len()) && name.len() <= numeral.len();
        if let Some(numeral) = numeral.filter(is_longest) {
            return self.number(at, numeral);
        }
        let is_letters = self.reader.mode != Mode::Rule
            && self.reader.grammar.lexis.names_are_letters
            && name.starts_with(char::is_lowercase);
        match (word, name) {
            (Some((word, length)), _) if length >= name.len() => Ok((TokenKind::Word(word), length)),
            _ if is_letters => Ok((self.named(at, first_letter(name))?, first_letter(name).len())),
            (_, "") => Err(self.stray_character(at)),
            _ => self.with_offset(at, name).map_or_else(|| Ok((self.named(at, name)?, name.len())), Ok),
        }
    }

    /// The `Λ` of `ΛX`, unless the whole word has a meaning.
    fn prefix_letter<'t>(&self, name: &'t str) -> Option<&'t str> {
        let reader = self.reader;
        let letter = &name[..name.chars().next()?.len_utf8()];
        let has_meaning = || {
            reader.is_keyword(name)
                || reader.aliases.contains_key(name)
                || metavariable(name, &reader.metavariables, true).is_some()
        };
        (reader.notation.is_prefix_letter(letter) && !has_meaning()).then_some(letter)
    }

    fn word(&self, rest: &str) -> Option<(Word, usize)> {
        let ends_cleanly = |text: &str| {
            !(text.ends_with(char::is_alphanumeric) && rest[text.len()..].starts_with(char::is_alphanumeric))
        };
        let first = *rest.as_bytes().first()?;
        let candidates = &self.reader.words[self.reader.words.partition_point(|word| word.0.as_bytes()[0] < first)..];
        let candidates = candidates.iter().take_while(|word| word.0.as_bytes()[0] == first);
        let found = candidates.filter(|word| rest.starts_with(word.0) && ends_cleanly(word.0)).last()?;
        Some((found.1, found.0.len()))
    }

    fn name<'t>(&self, rest: &'t str) -> &'t str {
        let lexis = &self.reader.grammar.lexis;
        let declared = |extra: &str, character: char| self.reader.mode != Mode::Rule && extra.contains(character);
        let is_sigil = |c: char| {
            self.reader.mode != Mode::Rule
                && rest[c.len_utf8()..].starts_with(char::is_alphanumeric)
                && self.reader.grammar.sorts.iter().any(|sort| sort.initials.contains(&c))
        };
        let starts = |c: char| c.is_alphabetic() || c == '_' || declared(&lexis.name_start, c) || is_sigil(c);
        let is_negative = matches!(rest.as_bytes(), [b'-', b'0'..=b'9', ..]);
        let Some(after) = rest.strip_prefix(starts).filter(|_| !is_negative) else { return "" };
        let after = after.trim_start_matches(|c: char| is_name_character(c) || declared(&lexis.name_rest, c));
        &rest[..rest.len() - after.len()]
    }

    fn numeral<'t>(&self, rest: &'t str) -> Option<&'t str> {
        if !rest.starts_with(|c: char| c.is_ascii_digit() || c == 'I' || c == 'N') {
            return None;
        }
        let numbers = self.reader.grammar.numbers;
        let digits = || skip_many1(digit());
        let is_fraction_mark = |c: char| match numbers {
            Numbers::Rational => c == '.' || c == '/',
            Numbers::Double => c == '.',
            Numbers::Integer | Numbers::Natural => false,
        };
        let fraction = optional(attempt((satisfy(is_fraction_mark), digits())));
        let exponent_mark = satisfy(|c: char| numbers == Numbers::Double && matches!(c, 'e' | 'E'));
        let exponent = optional(attempt((exponent_mark, optional(one_of("+-".chars())), digits())));
        let special = choice((attempt(string("Infinity")), attempt(string("NaN"))));
        let mut special = recognize((special, not_followed_by(satisfy(is_name_character))));
        let parsed = match numbers {
            _ if !self.reader.has_numbers => return None,
            Numbers::Double if !rest.starts_with(|c: char| c.is_ascii_digit()) => special.parse(rest),
            _ => recognize((digits(), fraction, exponent)).parse(rest),
        };
        parsed.ok().map(|(numeral, _)| numeral)
    }

    fn number(&self, at: usize, numeral: &str) -> Outcome<(TokenKind, usize)> {
        let (end, place) = (at + numeral.len(), self.place(at..at + numeral.len()));
        if self.text[end..].starts_with(char::is_alphabetic) {
            return Err(place.problem("a letter follows this number directly").hint("put a space or operator between"));
        }
        if numeral.len() > super::LONGEST_NUMERAL {
            return Err(place.problem(format!("this number has more than {} digits", super::LONGEST_NUMERAL)));
        }
        let value = number::read(numeral, self.reader.grammar.numbers);
        Ok((TokenKind::Leaf(value.ok_or_else(|| place.problem("this fraction divides by zero"))?), numeral.len()))
    }

    /// `ℓ₁`, or `$loc1` in ASCII.
    fn location(&self, rest: &str) -> Option<(TokenKind, usize)> {
        self.reader.location_letters.iter().find_map(|&letter| {
            let (digits, is_digit): (&str, fn(char) -> bool) = match rest.strip_prefix('$') {
                Some(spelt) => (spelt.strip_prefix(&spelling::ascii(&letter.to_string()))?, |c| c.is_ascii_digit()),
                None => (rest.strip_prefix(letter)?, spelling::is_subscript),
            };
            let is_typed = self.reader.mode == Mode::Judgment
                && !letter.is_ascii()
                && digits.starts_with(|c: char| c.is_ascii_digit());
            let is_digit = if is_typed { |c: char| c.is_ascii_digit() } else { is_digit };
            let after = digits.trim_start_matches(is_digit);
            let number = spelling::ascii(&digits[..digits.len() - after.len()]).parse().ok()?;
            Some((TokenKind::Leaf(Term::Loc(letter, number)), rest.len() - after.len()))
        })
    }

    /// Read from the original text, so that look-alikes inside it are left alone.
    fn string(&self, at: usize) -> Outcome<(TokenKind, usize)> {
        let start = self.origin(at);
        let mut characters = self.place.text()[start..].char_indices();
        let is_curly = characters.next().is_some_and(|(_, open)| open != '"');
        let mut content = String::new();
        while let Some((offset, character)) = characters.next() {
            if character == '"' || (is_curly && matches!(character, '”' | '“')) {
                let end = start + offset + character.len_utf8();
                let end = if self.origins.is_empty() { end } else { self.origins.partition_point(|at| *at < end) };
                return Ok((TokenKind::Leaf(Term::text(content)), end - at));
            }
            let escaped = characters.clone().next().map(|(_, next)| next).filter(|_| character == '\\');
            match escaped {
                _ if character == '\n' => break,
                Some(next @ ('"' | '\\')) => content.push(next),
                Some('n') => content.push('\n'),
                Some('t') if self.reader.grammar.lexis.escapes_tabs => content.push('\t'),
                _ if spelling::is_control(character) && character != '\t' => {
                    return Err(stray(self.place.part(start + offset..start + offset + character.len_utf8())));
                }
                _ => {
                    content.push(character);
                    continue;
                }
            }
            characters.next();
        }
        Err(self.place(at..at + 1).problem("this string is never closed").hint("end it with `\"` on the same line"))
    }

    fn named(&self, at: usize, name: &str) -> Outcome<TokenKind> {
        let pos = Pos::at(self.place.range.start + self.origin(at));
        if let Some(term) = self.reader.aliases.get(name) {
            return Ok(TokenKind::Alias(term.clone()));
        }
        if self.reader.mode != Mode::Rule {
            let symbol = if name.is_ascii() { Symbol::new(name) } else { Symbol::new(&name.nfc().collect::<String>()) };
            return Ok(TokenKind::Leaf(Term::Name(symbol, pos)));
        }
        let is_call = self.text[at + name.len()..].starts_with('(');
        let grammar = self.reader.grammar;
        if is_call && (grammar.functions.contains(name) || grammar.constructor_named(name).is_some()) {
            return Ok(TokenKind::Function(name.into()));
        }
        let meta = metavariable(name, &self.reader.metavariables, true)
            .or_else(|| self.index_letter(name))
            .or_else(|| self.indexed(name));
        meta.map(|meta| TokenKind::Leaf(Term::blob(Blob::Meta(Metavariable { pos, ..meta })))).ok_or_else(|| {
            let declared: Vec<&str> = self.reader.metavariables.iter().map(|known| known.name.as_str()).collect();
            let words = self.reader.words.iter().map(|word| word.0).filter(|word| word.len() > 2);
            let functions = self.reader.grammar.functions.iter().map(String::as_str);
            let place = self.place(at..at + name.len());
            let problem = place.problem(format!("`{name}` is not a metavariable, a keyword or a function"));
            problem
                .suggest(name, words.chain(functions))
                .hint(format!("a metavariable is one of {}, then digits and primes", declared.join(" ")))
        })
    }

    /// The `n` of `e1 ... en` is a number, declared or not.
    fn index_letter(&self, name: &str) -> Option<Metavariable> {
        let grammar = self.reader.grammar;
        let sort = grammar.sort_ids().find(|sort| grammar.form(*sort) == SortForm::Numbers)?;
        let is_index = name.len() == 1 && (name.starts_with(INDEX_LETTERS) || name == "i");
        is_index.then(|| Metavariable { name: name.into(), base: name.into(), sort, index: None, pos: Pos::NONE })
    }

    /// A metavariable with any index letter, or with two indices as in `xn1`.
    fn indexed(&self, word: &str) -> Option<Metavariable> {
        let reading = |known: &&MetavariableDecl| {
            let suffix = spelling::ascii(word.strip_prefix(known.name.as_str())?);
            let marks = suffix.trim_matches('\'');
            let is_mark = |mark: char| mark.is_ascii_digit() || LETTERS.contains(mark);
            let index = marks
                .chars()
                .rfind(char::is_ascii_alphabetic)
                .filter(|_| marks.len() <= 3 && marks.chars().all(is_mark))?;
            let name = [known.name.as_str(), marks].into_iter().chain(suffix.matches('\'')).collect();
            Some(Metavariable { name, base: known.name.clone(), sort: known.sort, index: Some(index), pos: Pos::NONE })
        };
        let is_call = self.text.contains(&format!("{word}(")) && word.chars().count() > 2;
        self.reader.metavariables.iter().filter_map(reading).filter(|_| !is_call).max_by_key(|meta| meta.base.len())
    }

    /// `tj-1` or `tj+1`, unless that is arithmetic on each item, as in `n1+1 ... nk+1`.
    fn with_offset(&self, at: usize, name: &str) -> Option<(TokenKind, usize)> {
        let rest = Some(&self.text[at + name.len()..]).filter(|_| self.reader.mode == Mode::Rule)?;
        let spellings = [("-1", "-1"), ("+1", "+1"), ("₋₁", "-1"), ("₊₁", "+1")];
        let (spelt, offset) = spellings.into_iter().find(|known| rest.starts_with(known.0))?;
        let primes = rest[spelt.len()..].chars().take_while(|next| *next == '\'').count();
        let meta = self.indexed(name).filter(|meta| meta.marks().len() == 1)?;
        let is_exact = metavariable(name, &self.reader.metavariables, true).is_none_or(|other| other.index.is_some());
        let packed: String = spelling::ascii(&self.text).split_whitespace().collect();
        let is_arithmetic = packed.match_indices(&meta.base).any(|(start, base)| {
            let after = packed[start + base.len()..].trim_start_matches('\'');
            after.starts_with(|c: char| c.is_ascii_digit())
                && after.trim_start_matches(|c: char| c.is_ascii_digit() || c == '\'').starts_with(offset)
        });
        let length = name.len() + spelt.len() + primes;
        if !is_exact || is_arithmetic || self.text[at + length..].starts_with(is_name_character) {
            return None;
        }
        let name = meta.with_marks(&format!("{}{offset}", meta.marks()), None).name + &"'".repeat(primes);
        let pos = Pos::at(self.place.range.start + self.origin(at));
        Some((TokenKind::Leaf(Term::blob(Blob::Meta(Metavariable { name, pos, ..meta }))), length))
    }

    fn stray_character(&self, at: usize) -> Problem {
        let start = self.origin(at);
        let length = self.place.text()[start..].chars().next().map_or(0, char::len_utf8);
        stray(self.place.part(start..start + length))
    }
}

fn stray(place: Place) -> Problem {
    let character = place.text().chars().next().unwrap_or_default();
    let code = format!("U+{:04X}", u32::from(character));
    match character {
        _ if spelling::is_control(character) => {
            place.problem(format!("unexpected control character {code}")).hint("delete it; is this a text file?")
        }
        '—' => {
            place.problem(format!("unexpected em dash `—` ({code})")).hint("write `-` or `--`, whichever is meant")
        }
        _ if character.is_ascii() => place.problem(format!("unexpected character `{character}`")),
        _ => place.problem(format!("unexpected character `{character}` ({code})")),
    }
}

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric()
        || matches!(character, '_' | '\'')
        || !character.is_ascii() && is_combining_mark(character)
}

/// A name's first character, with the digits, primes and accents after it.
pub fn first_letter(name: &str) -> &str {
    let mut later = name.char_indices().skip(1);
    later.find(|(_, c)| c.is_alphabetic() && !is_combining_mark(*c)).map_or(name, |(end, _)| &name[..end])
}

/// Reads a word as a declared name followed by primes and digits, or by an index letter where `indexed`.
pub fn metavariable<'d>(word: &str, declared: &[&'d MetavariableDecl], indexed: bool) -> Option<Metavariable> {
    let reading = |known: &&'d MetavariableDecl| {
        let suffix = word.strip_prefix(known.name.as_str())?;
        let suffix = if suffix.is_ascii() { Cow::Borrowed(suffix) } else { Cow::Owned(spelling::ascii(suffix)) };
        let mark = suffix.trim_matches('\'');
        let index = mark.chars().next().filter(|letter| indexed && mark.len() == 1 && INDEX_LETTERS.contains(letter));
        (index.is_some() || mark.bytes().all(|byte| byte.is_ascii_digit())).then_some((*known, suffix, index))
    };
    let first = word.as_bytes().first();
    let alike = declared.iter().filter(|known| known.name.as_bytes().first() == first);
    let (known, suffix, index) = alike.filter_map(reading).max_by_key(|found| found.0.name.len())?;
    // Primes come last.
    let marks = suffix.trim_start_matches('\'');
    let name = [&known.name, marks, &suffix[..suffix.len() - marks.len()]].concat();
    Some(Metavariable { name, base: known.name.clone(), sort: known.sort, index, pos: Pos::NONE })
}
