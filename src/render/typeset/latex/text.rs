//! Program text in LaTeX, where it stays text whatever it holds.

use std::fmt::Write;

use crate::render::span::Line;
use crate::render::typeset::math::{Dialect, formula};
use crate::render::typeset::pieces::{Face, Glyph, cyrillic_slot, glyph};

pub struct Latex;

impl Dialect for Latex {
    fn word(&self, tex: &mut String, face: Face, text: &str) {
        let command = match face {
            Face::Keyword => "stKeyword",
            Face::Variable => "stVariable",
            Face::Typewriter => "stString",
            Face::RuleName => "stRule",
            Face::Prose => "stNote",
        };
        let is_plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let text = if is_plain { text } else { &escaped(text, face) };
        tex.extend(["\\", command, "{", text, "}"]);
    }

    fn blank(&self, width: &str) -> String {
        format!(r"\stBlank{{{width}}}")
    }

    fn redex(&self, formula: &str) -> String {
        format!(r"\stRedex{{{formula}}}")
    }

    fn produced(&self, formula: &str) -> String {
        format!(r"\stProduced{{{formula}}}")
    }
}

/// A line for text mode.
pub fn inline(line: &Line) -> String {
    if line.spans.is_empty() { String::new() } else { ["$", &formula(&Latex, line), "$"].concat() }
}

/// Text in ASCII that gives the same characters in the OT1, T1 and Unicode font encodings.
pub fn escaped(text: &str, face: Face) -> String {
    let (mut tex, mut previous) = (String::with_capacity(text.len()), None);
    for character in text.chars() {
        let is_typewriter = face == Face::Typewriter;
        let written = match glyph(character) {
            Glyph::Ascii(' ') if is_typewriter || previous == Some(' ') => write!(tex, r"\ "),
            // Only the typewriter font has these in their ASCII places. Some are also shorthands of babel.
            Glyph::Ascii('\\' | '{' | '}' | '_' | '^' | '~' | '$' | '"' | '<' | '>' | '|') if is_typewriter => {
                write!(tex, r"\symbol{{{}}}", u32::from(character))
            }
            Glyph::Ascii('^' | '~' | '$' | '"') => write!(tex, r"\stString{{\symbol{{{}}}}}", u32::from(character)),
            Glyph::Ascii('\\') => write!(tex, r"\ensuremath{{\backslash}}"),
            Glyph::Ascii('{' | '}') => write!(tex, r"\ensuremath{{\{character}}}"),
            Glyph::Ascii('<' | '>' | '|') => write!(tex, r"\ensuremath{{{character}}}"),
            Glyph::Ascii('#' | '%' | '&' | '_') => write!(tex, r"\{character}"),
            // As they stand, these are curly quotes.
            Glyph::Ascii('`') if face != Face::Prose => write!(tex, r"\stString{{\stUpright{{18}}\textasciigrave}}"),
            Glyph::Ascii('\'') if is_typewriter => write!(tex, r"\stUpright{{13}}\textquotesingle{{}}"),
            // These would make a ligature with the character before them.
            Glyph::Ascii('-' | ',' | '\'' | '`') if previous.is_some_and(|previous| "-,'`!?".contains(previous)) => {
                write!(tex, r"\kern0pt{character}")
            }
            Glyph::Ascii(plain) => tex.write_char(plain),
            // The typewriter font has other characters in the places of these.
            Glyph::Accented(accent @ ("." | "H"), letter) if is_typewriter => {
                write!(tex, r"\textrm{{\{accent}{{{letter}}}}}")
            }
            Glyph::Command(command) if is_typewriter && (command.len() > 2 || command.eq_ignore_ascii_case("l")) => {
                write!(tex, r"\textrm{{\{command}}}")
            }
            Glyph::Accented(accent, 'i') if !"cd".contains(accent) => write!(tex, r"\{accent}{{\i}}"),
            Glyph::Accented(accent, letter) => write!(tex, r"\{accent}{{{letter}}}"),
            Glyph::Command(command) => write!(tex, r"\{command}{{}}"),
            Glyph::Math(symbol, false) => write!(tex, r"\ensuremath{{{}}}", symbol.tex),
            Glyph::Math(symbol, true) => write!(tex, r"\ensuremath{{\acute{{{}}}}}", symbol.tex),
            Glyph::Missing(other) => match cyrillic_slot(other) {
                Some(slot) => write!(tex, r"\stCyrillic{{{:04X}}}{{{slot}}}", u32::from(other)),
                None => write!(tex, r"\stCharacter{{{:04X}}}", u32::from(other)),
            },
        };
        // Writing to a string cannot fail.
        written.ok();
        previous = Some(character);
    }
    tex
}
