//! A span as a typesetter sees it: words in a face, symbols, subscripts and primes.

use std::borrow::Cow;

use ecow::EcoString;
use smallvec::{SmallVec, smallvec};
use unicode_normalization::char::decompose_compatible;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::symbols::{self, Class, Symbol, ligature};
use crate::render::layout::is_blank;
use crate::render::span::{Span, Style};
use crate::source::spelling::is_subscript;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Face {
    Keyword,
    Variable,
    /// A string literal.
    Typewriter,
    RuleName,
    Prose,
}

pub enum Piece {
    Word(Face, EcoString),
    /// A letter in math italic, or a digit.
    Letter(char),
    Symbol(Symbol),
    Subscript(EcoString),
    Superscript(EcoString),
    Prime,
    /// A gap to fill in, of so many characters.
    Blank(usize),
    Space,
}

pub type Pieces = SmallVec<[Piece; 2]>;

pub fn pieces(span: &Span) -> Pieces {
    let whole = |face| smallvec![Piece::Word(face, composed(&span.text))];
    match span.style {
        Style::Alias | Style::Prose if is_blank(&span.text) => smallvec![Piece::Blank(span.text.len())],
        Style::Space => smallvec![Piece::Space],
        Style::Text => whole(Face::Typewriter),
        Style::Rule(_) => whole(Face::RuleName),
        Style::Prose | Style::Label => whole(Face::Prose),
        Style::Keyword => {
            annotated_relation(&span.text).unwrap_or_else(|| decorated(&span.text, |stem| word(Face::Keyword, stem)))
        }
        Style::Name => decorated(&span.text, |stem| word(Face::Variable, stem)),
        Style::Number if span.text.chars().filter(char::is_ascii_alphabetic).count() > 1 => whole(Face::Keyword),
        Style::Metavariable | Style::Alias if span.text.chars().filter(char::is_ascii_alphabetic).count() > 1 => {
            let letters = |stem: &str| stem.chars().filter(char::is_ascii_alphabetic).count();
            decorated(&span.text, |stem| if letters(stem) > 1 { word(Face::Variable, stem) } else { formula(stem) })
        }
        Style::Metavariable | Style::Alias | Style::Number => decorated(&span.text, formula),
        Style::Symbol => formula(ligature(&span.text)),
    }
}

/// A token such as `⇓name`, whose word a book lowers.
fn annotated_relation(text: &str) -> Option<Pieces> {
    let mut characters = text.chars();
    let relation = symbols::symbol(characters.next()?)
        .filter(|symbol| symbol.class == Class::Relation && !symbol.character.is_ascii())?;
    let word = characters.as_str().trim_start_matches('_');
    word.chars()
        .all(|letter| letter.is_ascii_alphanumeric())
        .then(|| smallvec![Piece::Symbol(relation), Piece::Subscript(word.into())])
}

/// A stem, then its subscript and primes.
fn decorated(text: &str, stem: impl Fn(&str) -> Pieces) -> Pieces {
    let plain = text.trim_end_matches(|character| character == '\'' || is_subscript(character));
    if plain.is_empty() || plain.len() == text.len() {
        return stem(text);
    }
    let (mut pieces, marks) = (stem(plain), &text[plain.len()..]);
    let subscript: EcoString = marks.chars().filter(|mark| is_subscript(*mark)).map(raised).collect();
    pieces.extend((!subscript.is_empty()).then_some(Piece::Subscript(subscript)));
    pieces.extend(marks.matches('\'').map(|_| Piece::Prime));
    pieces
}

/// The digit or letter that a subscript is a form of.
fn raised(subscript: char) -> char {
    if let Some(digit) = u32::from(subscript).checked_sub('₀'.into()).and_then(|digit| char::from_digit(digit, 10)) {
        return digit;
    }
    let mut plain = subscript;
    decompose_compatible(subscript, |part| plain = part);
    if plain == '−' { '-' } else { plain }
}

fn word(face: Face, text: &str) -> Pieces {
    if text.chars().all(is_symbol) { formula(text) } else { smallvec![Piece::Word(face, composed(text))] }
}

/// Greek letters are among these.
pub fn is_symbol(character: char) -> bool {
    !character.is_ascii() && symbols::symbol(character).is_some()
}

/// Where the encoding T2A has a letter of the Russian alphabet.
pub fn cyrillic_slot(character: char) -> Option<u32> {
    match character {
        'А'..='я' => Some(u32::from(character) - u32::from('А') + 192),
        'Ё' => Some(156),
        'ё' => Some(188),
        _ => None,
    }
}

pub fn is_right_to_left(character: char) -> bool {
    matches!(character, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}')
}

/// The stretches of a text whose characters are of one kind.
pub fn runs<Kind: PartialEq>(text: &str, kind: impl Fn(char) -> Kind) -> Vec<(Kind, String)> {
    let characters: Vec<char> = text.chars().collect();
    let runs = characters.chunk_by(|left, right| kind(*left) == kind(*right));
    runs.map(|run| (kind(run[0]), String::from_iter(run))).collect()
}

/// With each accent joined to its letter.
fn composed(text: &str) -> EcoString {
    if is_composed(text) { text.into() } else { text.nfc().collect() }
}

fn is_composed(text: &str) -> bool {
    text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes
}

fn formula(text: &str) -> Pieces {
    let piece = |character: char| match symbols::symbol(character) {
        Some(symbol) => Piece::Symbol(symbol),
        None if character.is_ascii_alphanumeric() => Piece::Letter(character),
        None if character.is_alphabetic() => Piece::Word(Face::Variable, character.into()),
        None => Piece::Word(Face::Typewriter, character.into()),
    };
    let mut characters = text.chars();
    match (characters.next().and_then(symbols::symbol), characters.next()) {
        (Some(only), None) => smallvec![Piece::Symbol(only)],
        _ if is_composed(text) => text.chars().map(piece).collect(),
        _ => text.nfc().map(piece).collect(),
    }
}

/// What simple LaTeX from a rule file shows, such as `\beta_{\mathit{need}}`. `None` if it has other commands.
pub fn of_latex(latex: &str) -> Option<Pieces> {
    const FACES: [&str; 7] = ["mathit", "mathrm", "mathsf", "mathcal", "mathbin", "mathrel", "text"];
    let (mut pieces, mut rest) = (Pieces::new(), latex);
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        match first {
            '{' | '}' | ' ' => {}

            '\'' => pieces.push(Piece::Prime),
            '_' | '^' => {
                length = group_end(&rest[1..])? + 1;
                let letter = |piece: Piece| match piece {
                    Piece::Letter(letter) => Some(letter),
                    Piece::Symbol(symbol) => Some(symbol.character),
                    _ => None,
                };
                let letters = of_latex(&rest[1..length])?.into_iter().map(letter).collect::<Option<_>>()?;
                pieces.push(if first == '_' { Piece::Subscript(letters) } else { Piece::Superscript(letters) });
            }
            '\\' => {
                length = group_end(rest)?;
                if &rest[..length] == r"\;" {
                    pieces.push(Piece::Space);
                } else if !FACES.contains(&&rest[1..length]) {
                    pieces.push(Piece::Symbol(symbols::named(&rest[..length])?));
                }
            }
            _ => pieces.extend(formula(&rest[..length])),
        }
        rest = &rest[length..];
    }
    Some(pieces)
}

/// The length of the character, command or braced group at the start.
fn group_end(latex: &str) -> Option<usize> {
    let first_length = |text: &str| text.chars().next().map(char::len_utf8);
    if let Some(name) = latex.strip_prefix('\\') {
        let letters = name.bytes().take_while(u8::is_ascii_alphabetic).count();
        return Some(1 + letters.max(first_length(name)?));
    }
    let mut depth = 0;
    latex.char_indices().find_map(|(at, character)| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        (depth == 0).then_some(at + character.len_utf8())
    })
}

/// A line as nested marks around spans.
pub enum Marked<'a> {
    Span(&'a Span),
    /// The next redex.
    Redex(Vec<Marked<'a>>),
    /// What the last step made.
    Produced(Vec<Marked<'a>>),
}

/// Joins words of prose with the spaces around them, and blanks with each other.
pub fn sentences(spans: &[Span]) -> Cow<'_, [Span]> {
    let is_prose = |span: &Span| span.style == Style::Prose && !is_blank(&span.text);
    let is_gap = |span: &Span| span.style == Style::Alias && is_blank(&span.text);
    if !spans.iter().any(|span| is_prose(span) || is_gap(span)) {
        return Cow::Borrowed(spans);
    }
    let mut joined: Vec<Span> = Vec::with_capacity(spans.len());
    for (index, span) in spans.iter().enumerate() {
        let is_space = span.style == Style::Space && span.formula.is_none();
        match joined.last_mut() {
            Some(last) if is_gap(last) && is_gap(span) => last.text.push_str(&span.text),
            Some(last) if is_prose(last) && (is_prose(span) || is_space) => last.text.push_str(&span.text),
            _ if is_space && spans.get(index + 1).is_some_and(is_prose) => joined.push(Span::prose(" ")),
            _ => joined.push(span.clone()),
        }
    }
    Cow::Owned(joined)
}

pub fn marked(spans: &[Span]) -> Vec<Marked<'_>> {
    nested(spans, false, false)
}

fn nested(mut spans: &[Span], is_in_redex: bool, is_in_produced: bool) -> Vec<Marked<'_>> {
    let mut parts = Vec::with_capacity(spans.len());
    while let Some(first) = spans.first() {
        let redex = spans.iter().take_while(|span| span.is_redex && !is_in_redex).count();
        let produced = spans.iter().take_while(|span| span.is_produced && !is_in_produced).count();
        let (run, rest) = spans.split_at(redex.max(produced).max(1));
        parts.push(match (redex, produced) {
            (0, 0) => Marked::Span(first),
            _ if redex >= produced => Marked::Redex(nested(run, true, is_in_produced)),
            _ => Marked::Produced(nested(run, is_in_redex, true)),
        });
        spans = rest;
    }
    parts
}

/// How TeX's text fonts can show a character.
pub enum Glyph {
    Ascii(char),
    /// An accent's command and the letter under it.
    Accented(&'static str, char),
    /// A command for a letter or a dash.
    Command(&'static str),
    /// A symbol, perhaps under an acute accent.
    Math(Symbol, bool),
    Missing(char),
}

pub fn glyph(character: char) -> Glyph {
    #[rustfmt::skip]
    const ACCENTS: [(char, &str); 13] = [
        ('\u{300}', "`"), ('\u{301}', "'"), ('\u{302}', "^"), ('\u{303}', "~"), ('\u{304}', "="), ('\u{306}', "u"),
        ('\u{307}', "."), ('\u{308}', "\""), ('\u{30a}', "r"), ('\u{30b}', "H"), ('\u{30c}', "v"), ('\u{323}', "d"),
        ('\u{327}', "c"),
    ];
    #[rustfmt::skip]
    const COMMANDS: [(char, &str); 18] = [
        ('ß', "ss"), ('æ', "ae"), ('Æ', "AE"), ('œ', "oe"), ('Œ', "OE"), ('ø', "o"), ('Ø', "O"), ('ł', "l"), ('Ł', "L"),
        ('ı', "i"), ('¡', "textexclamdown"), ('¿', "textquestiondown"), ('–', "textendash"), ('—', "textemdash"),
        ('‘', "textquoteleft"), ('’', "textquoteright"), ('“', "textquotedblleft"), ('”', "textquotedblright"),
    ];
    if character.is_ascii() {
        return Glyph::Ascii(character);
    }
    if let Some((_, command)) = COMMANDS.iter().find(|known| known.0 == character) {
        return Glyph::Command(command);
    }
    if let Some(symbol) = symbols::symbol(character) {
        return Glyph::Math(symbol, false);
    }
    let known = match character.to_string().nfd().collect::<Vec<_>>()[..] {
        [letter, mark] if letter.is_ascii_alphabetic() => {
            ACCENTS.iter().find(|known| known.0 == mark).map(|known| Glyph::Accented(known.1, letter))
        }
        [letter, '\u{301}'] => symbols::symbol(letter).map(|symbol| Glyph::Math(symbol, true)),
        _ => None,
    };
    known.unwrap_or(Glyph::Missing(character))
}
