//! Finding the parts of `JUDGMENT by Rule { PREMISE; PREMISE }`. A judgment may have braces and semicolons of its own,
//! so it runs to the next `by Rule {`.

use super::nodes::Item;
use crate::check::rules_named;
use crate::check::script::{Script, has_strings, is_blank};
use crate::language::grammar::Item as Piece;
use crate::parse::lexer::is_name_character;
use crate::source::{Outcome, Place};

/// A `by Rule {`.
struct Head {
    start: usize,
    name: Place,
    end: usize,
}

/// Whether the work starts with an inference in braces. `is_other` says that it looks like an outline or a trace.
pub fn is_braces(script: &Script<'_>, is_other: bool) -> bool {
    head(script, 0).is_some_and(|head| !is_other || !rules_named(script.language, head.name.text()).is_empty())
}

/// The inferences, each before its premises.
pub fn items(script: &Script<'_>) -> Outcome<Vec<Item>> {
    let text = &script.terms.text;
    let (mut items, mut open, mut at) = (Vec::<Item>::new(), Vec::<usize>::new(), 0);
    let mut is_after_premise = false;
    loop {
        let from = at;
        at = skip_comments(script, at, is_after_premise && !open.is_empty());
        let here = script.original(&script.terms.word_at(at));
        match text[at..].chars().next() {
            None => {
                let Some(&unclosed) = open.last() else { return Ok(items) };
                return Err(items[unclosed]
                    .place
                    .problem("the `{` of this inference is not closed")
                    .hint("add a `}` after its premises"));
            }
            Some('}') => {
                let closed = open.pop().ok_or_else(|| here.problem("this `}` closes no inference"))?;
                items[closed].is_cut =
                    closed + 1 == items.len() && script.source.text[from..at].contains(super::nodes::CUT);
                (at, is_after_premise) = (at + 1, true);
            }
            Some(';') if is_after_premise => (at, is_after_premise) = (at + 1, false),
            Some(_) if is_after_premise && !open.is_empty() => {
                return Err(here.problem("expected `;` or `}` after a premise"));
            }
            Some(_) => {
                let head = head(script, at).ok_or_else(|| {
                    here.problem("this judgment names no rule").hint("write `JUDGMENT by Rule { PREMISE; PREMISE }`")
                })?;
                let body = script.terms.place(at..head.start).trim();
                items.push(Item::new(script, body, Some(head.name), open.len()));
                open.push(items.len() - 1);
                (at, is_after_premise) = (head.end, false);
            }
        }
    }
}

/// The next one outside strings and comments.
fn head(script: &Script<'_>, mut at: usize) -> Option<Head> {
    let (language, text) = (script.language, &script.terms.text);
    let has_strings = has_strings(language);
    let (mut in_string, mut is_escaped) = (false, false);
    loop {
        let is_word_start = !text[..at].ends_with(is_name_character);
        at = if in_string { at } else { comment_end(script, at).unwrap_or(at) };
        let character = text[at..].chars().next()?;
        if let Some(head) = (!in_string && is_word_start).then(|| head_at(script, at)).flatten() {
            return Some(head);
        }
        in_string ^= has_strings && !is_escaped && matches!(character, '"' | '“' | '”');
        is_escaped = in_string && !is_escaped && character == '\\';
        at += character.len_utf8();
    }
}

/// A name that no rule has is a slip, unless the language has a `by` of its own.
fn head_at(script: &Script<'_>, start: usize) -> Option<Head> {
    let whole = script.terms.whole();
    let rest = whole.text()[start..].strip_prefix("by").filter(|rest| rest.starts_with(char::is_whitespace))?;
    let (name, after) = rest.split_once('{')?;
    let name = name.trim();
    let is_own_word = || {
        let mut pieces = script.language.notation.all().flat_map(|production| &production.items);
        pieces.any(|piece| matches!(piece, Piece::Token { text, .. } if *text == "by"))
    };
    let is_name = is_blank(name)
        || name == "?"
        || !rules_named(script.language, name).is_empty()
        || !name.is_empty() && !name.contains(char::is_whitespace) && !is_own_word();
    is_name.then(|| Head { start, name: script.original(&whole.of(name)), end: whole.of(after).range.start })
}

/// Where a separator is due, `;` is one even if the language starts comments with it.
fn skip_comments(script: &Script<'_>, mut at: usize, wants_separator: bool) -> usize {
    let text = &script.terms.text;
    loop {
        at = text.len() - text[at..].trim_start().len();
        match comment_end(script, at).filter(|_| !(wants_separator && text[at..].starts_with(';'))) {
            Some(end) => at = end,
            None => return at,
        }
    }
}

/// Where the comment that starts here ends. An arrow such as `-->` only looks like one.
fn comment_end(script: &Script<'_>, at: usize) -> Option<usize> {
    let text = &script.terms.text;
    let (open, close) = script.language.grammar.lexis.comments.iter().find(|known| text[at..].starts_with(&known.0))?;
    let (inside, close) = (at + open.len(), close.as_deref().unwrap_or("\n"));
    let is_arrow = text[inside..].trim_start_matches('-').starts_with('>');
    text[inside..].find(close).filter(|_| !is_arrow).map(|length| inside + length + close.len())
}
