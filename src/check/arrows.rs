//! The arrows between the terms of a trace, in their usual spellings.

use std::ops::Range;

use super::script::{Script, has_strings};
use super::{rules_named, spellings};
use crate::language::Language;
use crate::language::grammar::JUDGMENTS;
use crate::source::spelling;

/// What an arrow says of the terms around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claims {
    One,
    Many,
    /// They differ only in bound names.
    Renaming,
}

#[derive(Clone)]
pub struct Arrow {
    pub range: Range<usize>,
    pub claims: Claims,
    /// It ends with a letter, as `->b` does, which might instead be the start of the term.
    pub has_letter: bool,
    /// The text on its shaft.
    pub label: Option<Range<usize>>,
    /// Its plain spelling, if that could be a token of the term.
    pub doubt: Option<String>,
    /// It starts or ends its line.
    pub is_at_edge: bool,
}

#[rustfmt::skip]
const ARROWS: [(&str, Claims); 17] = [
    ("->", Claims::One), ("-->", Claims::One), ("--->", Claims::One), ("=>", Claims::One), ("|->", Claims::One),
    ("|-->", Claims::One), ("~>", Claims::One), ("⇝", Claims::One), ("↝", Claims::One), ("—>", Claims::One), ("↪", Claims::One),
    ("=", Claims::Many), ("==", Claims::Many), ("==>", Claims::Many), ("->>", Claims::Many), ("↠", Claims::Many),
    ("≡", Claims::Renaming),
];

/// The arrow that starts a text.
pub fn leading(language: &Language, text: &str) -> Option<Arrow> {
    const LONGEST: usize = 16;
    text.chars().next().filter(|first| !first.is_whitespace() && !first.is_ascii_alphanumeric())?;
    let small = language.judgment_ids().filter(|id| language.judgment(*id).until.is_some());
    let own: Vec<String> = small.map(|id| spelling::ascii(language.arrow(id))).collect();
    let ends = text.char_indices().take(LONGEST).map(|(at, character)| at + character.len_utf8());
    let shaft = |end: usize| {
        let plain = spelling::ascii(&text[..end]);
        let usual = ARROWS.iter().find(|arrow| arrow.0 == plain).map(|arrow| arrow.1);
        Some((end, own.contains(&plain).then_some(Claims::One).or(usual)?))
    };
    let (end, claims) = ends.take_while(|end| !text[..*end].ends_with(' ')).filter_map(shaft).last().unzip();
    let labelled = label(language, text).filter(|label| {
        end.is_none_or(|end| {
            label.0 > end && claims != Some(Claims::Many) || text.starts_with("=") && label.1.len() > 1
        })
    });
    let (label, end) = (labelled.clone().map(|label| label.1), labelled.as_ref().map(|label| label.0).or(end)?);
    let claims = claims.filter(|_| label.is_none()).unwrap_or(Claims::One);
    let mut arrow = Arrow { range: 0..end, claims, has_letter: false, label, doubt: None, is_at_edge: true };
    take_suffixes(text, &mut arrow);
    Some(arrow)
}

/// The end of an arrow such as `--a-->`, and its label.
fn label(language: &Language, text: &str) -> Option<(usize, Range<usize>)> {
    const SHAFT: [char; 5] = ['-', '=', '─', '—', '–'];
    const LONGEST: usize = 200;
    let inside = text.strip_prefix(SHAFT)?.trim_start_matches(SHAFT);
    let is_head = |&(_, head): &(usize, char)| "→⟶⇒⟹".contains(head) || head == '>';
    let (at, head) = inside.char_indices().take_while(|pair| pair.1 != '\n').take(LONGEST).find(is_head)?;
    let (start, label) = (text.len() - inside.len(), inside[..at].trim_end_matches(SHAFT));
    let has_shaft = head != '>' || label.len() < at;
    let (start, name) = (start + label.len() - label.trim_start().len(), label.trim());
    (has_shaft && !name.is_empty() && (name == label || !rules_named(language, name).is_empty()))
        .then(|| (text.len() - inside.len() + at + head.len_utf8(), start..start + name.len()))
}

/// `*`, `β`, `α` and their kin, as in `→*`, `->_b` and `=a>`.
fn take_suffixes(text: &str, arrow: &mut Arrow) {
    loop {
        let rest = &text[arrow.range.end..];
        let after = rest.trim_start_matches(['_', '^', '{']);
        let word = &after[..after.len() - after.trim_start_matches(char::is_alphabetic).len()];
        let is_index = after.len() < rest.len() && !rest.starts_with('{');
        let suffix = match after.chars().next() {
            _ if rest.starts_with('{') => return,
            Some(star @ ('*' | '∗')) => &after[..star.len_utf8()],
            Some(letter @ ('α' | 'β' | 'ᵦ' | 'η' | 'δ')) => &after[..letter.len_utf8()],
            _ if ["a", "b", "v", "n", "alpha", "beta", "cbv", "cbn"].contains(&word) => word,
            _ => return,
        };
        let beyond = after[suffix.len()..].strip_prefix(['}', '>']).unwrap_or(&after[suffix.len()..]);
        let is_bare_word = suffix == word && !is_index && beyond.len() + word.len() == after.len();
        if is_bare_word
            && suffix.is_ascii()
            && (!beyond.starts_with([' ', '*']) || beyond.lines().next().is_none_or(|line| line.trim().is_empty()))
        {
            return;
        }
        let is_elsa = arrow.range.len() == 1 && after[suffix.len()..].starts_with('>');
        arrow.claims = match suffix {
            "*" | "∗" => Claims::Many,
            "α" | "a" | "alpha" => Claims::Renaming,
            _ if is_elsa => Claims::One,
            _ => arrow.claims,
        };
        arrow.has_letter = is_bare_word;
        arrow.range.end = text.len() - beyond.len();
    }
}

/// Every arrow outside brackets, strings and comments. Inside brackets, one counts if it is at the margin or would start a comment.
pub fn all(script: &Script<'_>) -> Vec<Arrow> {
    let (language, text) = (script.language, script.terms.text.as_str());
    let has_strings = has_strings(language);
    let productions = language.notation.all().filter(|production| production.sort != JUDGMENTS);
    let mut tokens: Vec<&str> = productions.flat_map(|known| known.tokens()).map(|token| token.1.text()).collect();
    tokens.retain(|token| !token.contains(char::is_alphanumeric));
    tokens.extend(["<=", ">=", "!=", ":="]);
    tokens.sort_unstable();
    tokens.dedup();
    let indent = |line: usize| script.code(line).len() - script.code(line).trim_start().len();
    let written = (0..script.lines.len()).filter(|line| !script.code(*line).trim().is_empty());
    let margin = written.map(indent).min().unwrap_or(0);
    let (mut arrows, mut at, mut depth) = (Vec::new(), 0, 0);
    while let Some(character) = text[at..].chars().next() {
        let rest = &text[at..];
        if character.is_whitespace() || character.is_ascii_alphanumeric() {
            at += character.len_utf8();
            continue;
        }
        let line = script.line_at(at);
        let (code, is_first) =
            (&script.lines[line].code, text[..at].trim_end_matches([' ', '\t']).len() <= script.lines[line].code.start);
        let is_at_margin = is_first && (script.lines[line].has_lead || at - code.start <= margin);
        let own = |end: &usize| tokens.binary_search(&spelling::normalised(&rest[..*end]).as_str()).is_ok();
        let token = rest.char_indices().skip(1).take(6).map(|pair| pair.0).filter(own).last().unwrap_or(0);
        let is_label = |label: &str| {
            is_first
                || !rules_named(language, label).is_empty()
                || rest.starts_with("--") && !label.contains(char::is_whitespace)
        };
        let arrow = leading(language, rest)
            .filter(|arrow| arrow.range.end >= token && arrow.label.clone().is_none_or(|label| is_label(&rest[label])));
        let shaft = |arrow: &Arrow| {
            spelling::normalised(rest[..arrow.range.end].trim_end_matches(|c: char| c.is_alphabetic() || c == '_'))
        };
        match arrow {
            Some(arrow) if depth == 0 || is_at_margin || skipped(language, rest, false).is_some() => {
                let shaft = shaft(&arrow);
                let before = &text[code.start..at];
                let is_equation = shaft == "="
                    && (rest.starts_with("=α ")
                        || before.ends_with("] ") && spellings::with_substitutions(language, before).is_some());
                let is_own = tokens.binary_search(&shaft.as_str()).is_ok()
                    && !is_equation
                    && (arrow.has_letter
                        || rest[..arrow.range.end].trim_end_matches(char::is_alphabetic).len() == arrow.range.end);
                let shifted = |range: Range<usize>| at + range.start..at + range.end;
                let range = shifted(arrow.range);
                let is_at_edge = is_first || text[range.end..code.end.max(range.end)].trim_start().is_empty();
                let (label, doubt) = (arrow.label.map(shifted), (is_own && !is_at_margin).then_some(shaft));
                (at, depth) = (range.end, 0);
                arrows.push(Arrow { range, label, doubt, is_at_edge, ..arrow });
            }
            Some(arrow) if arrow.label.is_none() && !arrow.has_letter => at += arrow.range.end,
            _ => {
                at += skipped(language, rest, has_strings).unwrap_or_else(|| {
                    let length = token.max(character.len_utf8());
                    depth = 0.max(rest[..length].chars().fold(depth, |depth, c| depth + nesting(c)));
                    length
                });
            }
        }
    }
    arrows
}

pub fn nesting(character: char) -> i32 {
    i32::from("([{⟨⟦".contains(character)) - i32::from(")]}⟩⟧".contains(character))
}

/// The length of the comment or the string that starts a text.
fn skipped(language: &Language, text: &str, has_strings: bool) -> Option<usize> {
    if has_strings && let Some(inside) = text.strip_prefix('"') {
        let mut is_escaped = false;
        let is_end = |character: char| {
            let is_end = character == '\n' || character == '"' && !is_escaped;
            is_escaped = !is_escaped && character == '\\';
            is_end
        };
        return inside.find(is_end).map(|end| end + 2);
    }
    let (open, close) = language.grammar.lexis.comments.iter().find(|known| text.starts_with(&known.0))?;
    let close = close.as_deref().unwrap_or("\n");
    Some(text[open.len()..].find(close).map_or(text.len(), |end| open.len() + end + close.len()))
}
