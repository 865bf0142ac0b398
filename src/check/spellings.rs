//! Other ways to write a context, a substitution or a judgment's arrow, respelt as the parser reads them.

use std::ops::Range;

use super::arrows::nesting;
use super::script::words;
use crate::language::Language;
use crate::parse::lexer::is_name_character;
use crate::source::spelling;

/// The offsets of the characters outside brackets, with the brackets that open and close there.
fn outermost(text: &str) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    text.char_indices().filter_map(move |(at, character)| {
        let before = depth;
        depth += nesting(character);
        (before.min(depth) == 0).then_some(at)
    })
}

/// The first of the signs outside brackets.
pub fn find_outside(text: &str, signs: &[&str]) -> Option<Range<usize>> {
    outermost(text)
        .find_map(|at| signs.iter().find(|sign| text[at..].starts_with(*sign)).map(|sign| at..at + sign.len()))
}

pub fn split_outside<'t>(mut text: &'t str, sign: &str) -> Vec<&'t str> {
    let mut parts = Vec::new();
    while let Some(found) = find_outside(text, &[sign]) {
        parts.push(&text[..found.start]);
        text = &text[found.end..];
    }
    parts.push(text);
    parts
}

/// The inside of the brackets that start a text.
pub fn enclosed(text: &str) -> Option<&str> {
    outermost(text).nth(1).map(|close| &text[text.ceil_char_boundary(1)..close])
}

fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_numeric()) && text.chars().all(is_name_character)
}

const MAPS_TO: [&str; 6] = ["↦", "|->", "->", "→", ":=", "←"];

/// What else a text that does not parse may be, the likeliest first. `is_defined` knows the writer's short names.
pub fn others(language: &Language, text: &str, is_judgment: bool, is_defined: &dyn Fn(&str) -> bool) -> Vec<String> {
    let bare = text.trim_end_matches(['.', ',', ';']);
    let mut texts = vec![bare.to_string()];
    if is_judgment {
        texts.extend(with_contexts(bare, is_defined));
        texts.extend(texts.clone().iter().flat_map(|text| with_own_arrows(language, text)));
    }
    texts.retain(|other| other != text);
    texts
}

/// `Γ, x : T ⊢`, `[x = 1] ⊢` and a bare `⊢`: with a map before it, or with neither.
fn with_contexts(text: &str, is_defined: &dyn Fn(&str) -> bool) -> Vec<String> {
    let Some(turnstile) = outermost(text)
        .find(|at| text[*at..].starts_with('⊢') || text[*at..].starts_with("|-") && !text[*at..].starts_with("|->"))
    else {
        return Vec::new();
    };
    let (context, rest) = (text[..turnstile].trim(), &text[turnstile..]);
    let is_enclosed = outermost(context).count() == 2 && context.starts_with(['{', '[', '(']);
    let context = if is_enclosed { &context[1..context.floor_char_boundary(context.len() - 1)] } else { context };
    // A context that has a name and no definition may be any, so the empty one will do.
    let is_any = |name: &str| !is_defined(name) && ["Γ", "Gamma", "G", "ρ", "rho", "E", "env"].contains(&name);
    let mut map = "∅".to_string();
    for (index, entry) in split_outside(context, ",").into_iter().map(str::trim).enumerate() {
        let sign = find_outside(entry, &[&MAPS_TO[..], &[":", "="]].concat())
            .filter(|sign| is_name(entry[..sign.start].trim()));
        let (base, update) = entry.split_at(entry.find('[').unwrap_or(entry.len()));
        match sign {
            Some(sign) => map += &format!("[{} ↦ {}]", &entry[..sign.start], &entry[sign.end..]),
            None if index > 0 => return Vec::new(),
            None if ["", "·", ".", "•", "{}", "empty"].contains(&base) || is_any(base) => map += update,
            None => map = entry.into(),
        }
    }
    let without = rest.trim_start_matches(['⊢', '|']).strip_prefix('-').unwrap_or(rest.trim_start_matches('⊢'));
    [format!("{map} {rest}")].into_iter().chain((map == "∅").then(|| without.into())).collect()
}

/// The last arrow of a judgment, as each of the language's of the same kind.
fn with_own_arrows(language: &Language, text: &str) -> Vec<String> {
    const BIG: [&str; 7] = ["==>", "=>", "⇒", "⟹", "⇓", "↓", "⇩"];
    const SMALL: [&str; 5] = ["-->", "->", "⟶", "→", "↦"];
    let respelt = |(usual, judgment): (&[&str], Option<_>)| {
        let form = language.notation.of_constructor(&language.grammar, language.judgment(judgment?).con?)?;
        let own = form
            .tokens()
            .into_iter()
            .map(|token| token.0)
            .find(|token| BIG.contains(token) || SMALL.contains(token))?;
        let at = |at: usize| {
            usual
                .iter()
                .find(|sign| text[at..].starts_with(*sign) && text[..at].ends_with(' '))
                .map(|sign| (at, sign.len()))
        };
        let (at, length) = outermost(text).filter_map(at).last()?;
        Some(format!("{}{own}{}", &text[..at], &text[at + length..]))
    };
    [(&BIG[..], language.big), (&SMALL[..], language.small)].into_iter().filter_map(respelt).collect()
}

/// The text with each `e[v/x]`, `[x := v]e` and the like as `e[x ↦ v]`, if it has a substitution that is not carried out.
pub fn with_substitutions(language: &Language, text: &str) -> Option<String> {
    const MOST: usize = 100;
    let declares_slash = language.notation.mappings.updates().any(|form| form.words().any(|word| word.text() == "/"));
    let (mut text, mut from, mut is_found) = (text.to_string(), 0, false);
    for _ in 0..MOST {
        let Some(open) = text[from..].find('[').map(|at| from + at) else { break };
        from = open + 1;
        let Some(close) = outermost(&text[open..]).nth(1).map(|at| open + at).filter(|at| text[*at..].starts_with(']'))
        else {
            continue;
        };
        let Some((name, value)) = entry(&text[open + 1..close], declares_slash) else { continue };
        let (before, after) = (&text[..open], &text[close + 1..]);
        let update = format!("[{name} ↦ {value}]");
        let has_name = |target: &&str| words(target).any(|word| word == name);
        let respelt = match (target_before(before).filter(has_name), target_after(after).filter(has_name)) {
            (Some(_), _) => format!("{before}{update}{after}"),
            (None, Some(target)) => format!("{before}{target}{update}{}", &after.trim_start()[target.len()..]),
            (None, None) => continue,
        };
        (text, is_found) = (respelt, true);
        from = text.ceil_char_boundary(from);
    }
    is_found.then_some(text)
}

/// The name and the term of `x ↦ v` or `v/x`.
pub fn entry(inside: &str, declares_slash: bool) -> Option<(&str, &str)> {
    let mapped = find_outside(inside, &MAPS_TO).map(|sign| (inside[..sign.start].trim(), inside[sign.end..].trim()));
    let slashed = inside.rsplit_once('/').filter(|_| !declares_slash).map(|(value, name)| (name.trim(), value.trim()));
    mapped.into_iter().chain(slashed).find(|(name, _)| is_name(name) && spelling::normalised(name) == *name)
}

/// The word or the brackets that end a text.
fn target_before(text: &str) -> Option<&str> {
    let mut depth = 0;
    let is_start = |pair: &(usize, char)| {
        depth -= nesting(pair.1);
        depth == 0
    };
    match text.ends_with([')', '}', ']']) {
        // After another substitution, the target is further back.
        true => text.char_indices().rev().find(is_start).map(|(at, open)| &text[if open == '[' { 0 } else { at }..]),
        false => Some(&text[text.trim_end_matches(is_name_character).len()..]),
    }
}

/// The brackets that start a text, or the word that is all of it.
fn target_after(text: &str) -> Option<&str> {
    let text = text.trim_start();
    match text.starts_with(['(', '{']) {
        true => outermost(text).nth(1).map(|close| &text[..text.ceil_char_boundary(close + 1)]),
        false => Some(text.trim_end()).filter(|text| is_name(text)),
    }
}
