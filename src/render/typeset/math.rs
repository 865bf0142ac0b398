//! A line as a TeX formula, for LaTeX or for Markdown.

use smallvec::{SmallVec, smallvec};

use super::metrics::BLANK;
use super::page::ems;
use super::pieces::{Face, Marked, Piece, marked, pieces, sentences};
use super::symbols::Class;
use crate::render::span::{Formula, Line, Span, Style};

/// What LaTeX and Markdown spell differently.
pub trait Dialect {
    fn word(&self, tex: &mut String, face: Face, text: &str);
    fn blank(&self, width: &str) -> String;
    fn redex(&self, formula: &str) -> String;
    fn produced(&self, formula: &str) -> String;
}

/// Without the dollar signs.
pub fn formula(dialect: &impl Dialect, line: &Line) -> String {
    let formula = sequence(dialect, &marked(&sentences(&line.spans)));
    if line.indent == 0 { formula } else { format!(r"\hspace{{{}}}{formula}", ems(line.indent)) }
}

/// An operator between two spaces gets TeX's own spacing, and every other symbol none.
fn sequence(dialect: &impl Dialect, parts: &[Marked<'_>]) -> String {
    let is_space = |at: usize| matches!(parts.get(at), Some(Marked::Span(span)) if span.style == Style::Space && span.formula.is_none());
    // The class of each part that is set as an infix operator.
    let mut infixes: SmallVec<[Option<Class>; 64]> = smallvec![None; parts.len() + 1];
    for at in 2..parts.len().saturating_sub(2) {
        let is_operand = |at: usize| !matches!(&parts[at], Marked::Span(span) if [",", ";"].contains(&&*span.text));
        if let Marked::Span(span) = &parts[at]
            && is_space(at - 1)
            && is_space(at + 1)
            && infixes[at - 2].is_none()
            && is_operand(at - 2)
        {
            infixes[at] = operator_class(span);
        }
    }
    let mut tex = String::with_capacity(8 * parts.len());
    for (at, part) in parts.iter().enumerate() {
        let is_beside_infix = || infixes[at + 1].is_some() || at > 0 && infixes[at - 1].is_some();
        match (part, infixes[at]) {
            (Marked::Redex(inside), _) => tex.push_str(&dialect.redex(&sequence(dialect, inside))),
            (Marked::Produced(inside), _) => tex.push_str(&dialect.produced(&sequence(dialect, inside))),
            // TeX puts a thin space after a comma.
            _ if is_space(at) && (is_beside_infix() || tex.ends_with(',')) => tex.push(' '),
            (Marked::Span(span), Some(class)) => infix(dialect, &mut tex, span, class),
            (Marked::Span(span), None) => ordinary(dialect, &mut tex, span, is_space(at + 1)),
        }
    }
    tex
}

fn operator_class(span: &Span) -> Option<Class> {
    (span.style == Style::Symbol).then_some(())?;
    let classes: SmallVec<[Class; 4]> = pieces(span).iter().map(class).collect();
    match classes[..] {
        [Class::Fence | Class::Punctuation] => None,
        _ if span.text.contains(['(', ')', '[', ']', '{', '}']) || span.text == "." || span.text == "∅" => None,
        _ if classes.contains(&Class::Relation) || span.formula.is_some() || span.text == "|" => Some(Class::Relation),
        _ => Some(Class::Binary),
    }
}

fn infix(dialect: &impl Dialect, tex: &mut String, span: &Span, class: Class) {
    match &pieces(span)[..] {
        [Piece::Symbol(symbol)] if span.formula.is_none() && symbol.class == class && span.text != "…" => {
            append(tex, symbol.tex);
        }
        _ => {
            tex.push_str(if class == Class::Relation { r"\mathrel{" } else { r"\mathbin{" });
            ordinary(dialect, tex, span, false);
            tex.push('}');
        }
    }
}

fn ordinary(dialect: &impl Dialect, tex: &mut String, span: &Span, is_before_space: bool) {
    match span.formula {
        Some(Formula::Derivation(number)) => return tex.push_str(&format!(r"\mathcal{{D}}_{{{number}}}")),
        Some(Formula::Raised(letter)) => return tex.push_str(&format!("{{}}^{{{letter}}}")),
        Some(Formula::ArrowStart { is_double }) => {
            return tex.push_str(if is_double { r"{\overset{" } else { r"{\xrightarrow{" });
        }
        Some(Formula::ArrowEnd { is_double }) => {
            return tex.push_str(if is_double { r"}{\Longrightarrow}}" } else { "}}" });
        }
        Some(Formula::Latex(latex)) if span.style == Style::Symbol => return tex.extend(["{", latex.text(), "}"]),
        Some(Formula::Latex(latex)) => return append(tex, latex.text()),
        None if span.style == Style::Number && span.text.bytes().all(|byte| byte.is_ascii_digit()) => {
            return tex.push_str(&span.text);
        }
        None => {}
    }
    for piece in &pieces(span) {
        match piece {
            Piece::Word(face, text) => dialect.word(tex, *face, text),
            Piece::Letter(letter) => append(tex, letter.encode_utf8(&mut [0; 4])),
            Piece::Symbol(symbol) => match symbol.class {
                // Spanish babel turns a bare point before a digit into a comma.
                Class::Ordinary | Class::Fence if !matches!(symbol.character, '!' | '?' | '.') => {
                    append(tex, symbol.tex)
                }
                Class::Ordinary if is_before_space && span.text == "." => tex.push('.'),
                Class::Punctuation if is_before_space && span.text == "," => tex.push_str(symbol.tex),
                _ => tex.extend(["{", symbol.tex, "}"]),
            },
            Piece::Subscript(text) => tex.extend(["_{", text, "}"]),
            Piece::Superscript(text) => tex.extend(["^{", text, "}"]),
            Piece::Prime => tex.push('\''),
            Piece::Blank(characters) => tex.push_str(&dialect.blank(&ems(characters * BLANK))),
            Piece::Space => tex.push_str(r"\;"),
        }
    }
}

fn class(piece: &Piece) -> Class {
    if let Piece::Symbol(symbol) = piece { symbol.class } else { Class::Ordinary }
}

/// Keeps a letter from running into the name of a command.
fn append(tex: &mut String, more: &str) {
    let ends_in_command = |stem: &str| stem.len() < tex.len() && stem.ends_with('\\');
    if more.starts_with(char::is_alphabetic) && ends_in_command(tex.trim_end_matches(|c: char| c.is_ascii_alphabetic()))
    {
        tex.push(' ');
    }
    tex.push_str(more);
}
