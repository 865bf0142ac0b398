//! A line as a TeX formula, for LaTeX or for MathJax.

use std::fmt::Write;

use super::metrics::BLANK;
use super::page::ems;
use super::pieces::{Face, Marked, Piece, marked, pieces};
use super::symbols::Class;
use crate::render::span::{Line, Span, Style};

/// What LaTeX and MathJax spell differently.
pub trait Dialect {
    fn word(&self, face: Face, text: &str) -> String;
    fn blank(&self, width: &str) -> String;
    fn redex(&self, formula: &str) -> String;
    fn produced(&self, formula: &str) -> String;
}

/// Without the dollar signs.
pub fn formula(dialect: &impl Dialect, line: &Line) -> String {
    let indent = if line.indent == 0 { String::new() } else { format!(r"\hspace{{{}}}", ems(line.indent)) };
    indent + &sequence(dialect, &marked(line))
}

/// An operator between two spaces gets TeX's own spacing, and every other symbol none.
fn sequence(dialect: &impl Dialect, parts: &[Marked]) -> String {
    let is_space = |at: usize| matches!(parts.get(at), Some(Marked::Span(span)) if span.style == Style::Space && span.latex.is_none());
    let mut is_infix = vec![false; parts.len() + 1];
    for at in 2..parts.len().saturating_sub(2) {
        let is_operator = |at: usize| matches!(&parts[at], Marked::Span(span) if operator_class(span).is_some());
        let is_operand = |at: usize| !matches!(&parts[at], Marked::Span(span) if [",", ";"].contains(&&*span.text));
        is_infix[at] =
            is_operator(at) && is_space(at - 1) && is_space(at + 1) && !is_infix[at - 2] && is_operand(at - 2);
    }
    let mut tex = String::new();
    for (at, part) in parts.iter().enumerate() {
        let spelt = match part {
            Marked::Redex(inside) => dialect.redex(&sequence(dialect, inside)),
            Marked::Produced(inside) => dialect.produced(&sequence(dialect, inside)),
            Marked::Span(_) if is_space(at) && (is_infix[at + 1] || at > 0 && is_infix[at - 1]) => " ".into(),
            // TeX puts a thin space after a comma.
            Marked::Span(_) if is_space(at) && tex.ends_with(',') => " ".into(),
            Marked::Span(span) if is_infix[at] => infix(dialect, span),
            Marked::Span(span) => ordinary(dialect, span, is_space(at + 1)),
        };
        append(&mut tex, &spelt);
    }
    tex
}

fn operator_class(span: &Span) -> Option<Class> {
    (span.style == Style::Symbol).then_some(())?;
    let classes: Vec<Class> = pieces(span).iter().map(class).collect();
    match classes[..] {
        [Class::Fence | Class::Punctuation] => None,
        _ if span.text.contains(['(', ')', '[', ']', '{', '}']) || span.text == "." || span.text == "∅" => None,
        _ if classes.contains(&Class::Relation) || span.latex.is_some() || span.text == "|" => Some(Class::Relation),
        _ => Some(Class::Binary),
    }
}

fn infix(dialect: &impl Dialect, span: &Span) -> String {
    let wanted = operator_class(span);
    match &pieces(span)[..] {
        [Piece::Symbol(symbol)] if span.latex.is_none() && Some(symbol.class) == wanted && span.text != "…" => {
            symbol.tex.into()
        }
        _ => {
            let command = if wanted == Some(Class::Relation) { "mathrel" } else { "mathbin" };
            format!("\\{command}{{{}}}", ordinary(dialect, span, false))
        }
    }
}

fn ordinary(dialect: &impl Dialect, span: &Span, is_before_space: bool) -> String {
    if let Some(latex) = &span.latex {
        return if span.style == Style::Symbol { format!("{{{latex}}}") } else { latex.clone() };
    }
    let (mut tex, pieces) = (String::new(), pieces(span));
    for piece in &pieces {
        match piece {
            Piece::Word(face, text) => tex.push_str(&dialect.word(*face, text)),
            Piece::Letter(letter) => append(&mut tex, &letter.to_string()),
            Piece::Symbol(symbol) => match symbol.class {
                Class::Ordinary | Class::Fence if !"!?".contains(symbol.character) => append(&mut tex, symbol.tex),
                Class::Punctuation if is_before_space && span.text == "," => tex.push_str(symbol.tex),
                _ => drop(write!(tex, "{{{}}}", symbol.tex)),
            },
            Piece::Subscript(text) => drop(write!(tex, "_{{{text}}}")),
            Piece::Prime => tex.push('\''),
            Piece::Blank(characters) => tex.push_str(&dialect.blank(&ems(characters * BLANK))),
            Piece::Space => tex.push_str(r"\;"),
        }
    }
    tex
}

fn class(piece: &Piece) -> Class {
    if let Piece::Symbol(symbol) = piece { symbol.class } else { Class::Ordinary }
}

/// Keeps a letter from running into the name of a command.
fn append(tex: &mut String, more: &str) {
    let stem = tex.trim_end_matches(|character: char| character.is_ascii_alphabetic());
    if stem.len() < tex.len() && stem.ends_with('\\') && more.starts_with(char::is_alphabetic) {
        tex.push(' ');
    }
    tex.push_str(more);
}
