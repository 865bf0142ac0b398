//! TeX that MathJax, KaTeX and LaTeX read alike, and that CommonMark hands on as it is.

use crate::render::typeset::math::Dialect;
use crate::render::typeset::pieces::{Face, Glyph, glyph, is_right_to_left, runs};

/// A site without support for formulas reads one as Markdown first, and leaves the rest to a script. So it has no
/// backslash before punctuation, and nothing that could be emphasis, a link, a tag, or a tag of the site's templates.
pub fn display(tex: &str) -> String {
    let (mut safe, mut characters, mut has_escapes) = (String::with_capacity(tex.len()), tex.chars().peekable(), false);
    while let Some(character) = characters.next() {
        let escaped = characters.next_if(|next| character == '\\' && !next.is_ascii_alphabetic());
        let spelt = match (character, escaped) {
            (_, Some(';' | ' ')) => r"\ ",
            (_, Some(',')) => r"\mkern3mu ",
            (_, Some(':')) => r"\mkern4mu ",
            (_, Some('!')) => r"\mkern-3mu ",
            (_, Some('\\')) => r"\cr ",
            (_, Some('{')) => r"\lbrace ",
            (_, Some('}')) => r"\rbrace ",
            (_, Some('|')) => r"\Vert ",
            (_, Some('_')) => r"\underline{\hspace{0.5em}}",
            (_, Some(other)) => {
                has_escapes = true;
                safe.extend(['\\', other]);
                continue;
            }
            ('_', _) => " _ ",
            ('*', _) => r"\ast ",
            ('<', _) => "< ",
            ('|', _) => r"\vert ",
            (']', _) if characters.peek().is_some_and(|next| "([:".contains(*next)) => "] ",
            ('{', _) if safe.ends_with('{') => " {",
            ('\n', _) if safe.ends_with(r"\ ") => "{}\n",
            // At the start of a line these would begin a list, a quotation or a heading.
            ('-' | '+' | '>' | '=' | ':' | '0'..='9', _) if safe.ends_with('\n') || safe.is_empty() => {
                safe.extend(['{', '}', character]);
                continue;
            }
            _ => {
                safe.push(character);
                continue;
            }
        };
        safe += spelt;
    }
    let safe = safe.replace(" \n", "\n") + if safe.ends_with(r"\ ") { "{}" } else { "" };
    // MathJax expands no macro in a longer formula, and `\ ` is one.
    const LONGEST: usize = 5000;
    let safe = if safe.len() > LONGEST { safe.replace(r"\ ", r"\mkern6mu ") } else { safe };
    // `%`, `#`, `&` and `$` have no other spelling that all three know. In a block of HTML their backslash is safe.
    if has_escapes { format!("<div>\n$$\n{safe}\n$$\n</div>\n") } else { format!("$$\n{}\n$$\n", safe.trim_end()) }
}

pub struct Portable;

impl Dialect for Portable {
    fn word(&self, tex: &mut String, face: Face, text: &str) {
        let font = match face {
            Face::Keyword => "sf",
            Face::Variable => "it",
            Face::Typewriter => "tt",
            Face::Prose => "rm",
            Face::RuleName => return tex.push_str(&small_capitals(text)),
        };
        tex.push_str(&in_font(font, text));
    }

    fn blank(&self, width: &str) -> String {
        format!(r"\underline{{\hspace{{{width}}}}}")
    }

    fn redex(&self, formula: &str) -> String {
        format!(r"\underline{{{formula}}}")
    }

    fn produced(&self, formula: &str) -> String {
        format!("{{{formula}}}")
    }
}

/// They disagree about special characters in `\text`, so those stand outside it.
fn in_font(font: &str, text: &str) -> String {
    let (mut tex, mut run) = (String::new(), String::new());
    let end_run = |tex: &mut String, run: &mut String| {
        if !run.is_empty() {
            tex.extend([r"\text", font, "{", &std::mem::take(run), "}"]);
        }
    };
    for character in text.chars() {
        let outside = match glyph(character) {
            Glyph::Ascii('\\') => r"\backslash".into(),
            Glyph::Ascii('^') => r"\hat{\phantom{x}}".into(),
            Glyph::Ascii('~') => r"\tilde{\phantom{x}}".into(),
            Glyph::Ascii('`') => r"\grave{\phantom{x}}".into(),
            Glyph::Ascii('{' | '}' | '$' | '%' | '#' | '&' | '_') => format!(r"\{character}"),
            Glyph::Ascii('<' | '>' | '|' | '*' | '[' | ']') => character.into(),
            Glyph::Math(symbol, false) => symbol.tex.into(),
            Glyph::Math(symbol, true) => format!(r"\acute{{{}}}", symbol.tex),
            _ => {
                // Two spaces would be one, and two dashes or quotes a ligature.
                let joins = run.ends_with(character) && " -',".contains(character);
                if joins || run.ends_with(is_right_to_left) && character == ' ' {
                    end_run(&mut tex, &mut run);
                }
                run.push(character);
                continue;
            }
        };
        end_run(&mut tex, &mut run);
        tex.extend(["{", &outside, "}"]);
    }
    end_run(&mut tex, &mut run);
    tex
}

/// MathJax and KaTeX have no font for them.
fn small_capitals(text: &str) -> String {
    let run = |(is_small, run): (bool, String)| match is_small {
        true => format!(r"{{\scriptstyle{}}}", in_font("rm", &run.to_uppercase())),
        false => in_font("rm", &run),
    };
    runs(text, |letter| letter.is_lowercase() && matches!(glyph(letter), Glyph::Ascii(_) | Glyph::Accented(..)))
        .into_iter()
        .map(run)
        .collect()
}
