//! Work that was pasted from LaTeX, respelt in place: every offset stays what it was.

use crate::render::typeset::symbols;
use crate::source::spelling;

/// No program has these, although `\to` could start a function.
const SURE: [&str; 14] = [
    r"\to_\",
    r"\to^",
    r"\lambda",
    r"\rightarrow",
    r"\longrightarrow",
    r"\Rightarrow",
    r"\Downarrow",
    r"\vdash",
    r"\times",
    r"\mapsto",
    r"\math",
    r"\text",
    r"\begin{",
    r"\cdot",
];

/// They only choose a face, or leave space.
#[rustfmt::skip]
const SILENT: [&str; 25] = [
    "left", "right", "big", "Big", "bigl", "bigr", "quad", "qquad", "displaystyle", "mathrm", "mathsf", "mathtt", "mathit",
    "mathbf", "mathbin", "mathrel", "mathop", "text", "texttt", "textsf", "textit", "textbf", "textsc", "operatorname", "underline",
];

pub fn unwrapped(text: &str) -> String {
    let is_command = |(at, command): (usize, &str)| {
        let rest = text[at + command.len()..].trim_start();
        !rest.starts_with(['.', '→']) && !rest.starts_with("->")
    };
    let is_step = |(at, _): (usize, &str)| {
        let line = text[at..].lines().next().unwrap_or_default();
        !line.contains("->") && !line.trim_end().trim_end_matches('.').contains('.')
    };
    if !SURE.iter().any(|sure| text.match_indices(sure).any(is_command)) && !text.match_indices(r"\to ").any(is_step) {
        return text.into();
    }
    let (mut plain, mut groups) = (String::with_capacity(text.len()), Vec::new());
    while plain.len() < text.len() {
        let (spelt, length) = piece(&text[plain.len()..], plain.chars().next_back(), &mut groups);
        // An index stays against its name, and a name against its index.
        let is_before_index = text[plain.len() + length..].starts_with(['_', '\'', '^']);
        let padding = " ".repeat(length - spelt.len());
        plain += &if is_before_index { padding + &spelt } else { spelt + &padding };
    }
    plain
}

/// The spelling of what starts the text, and how many bytes that takes the place of. `groups` says of each open brace
/// whether it is TeX's.
fn piece(rest: &str, before: Option<char>, groups: &mut Vec<bool>) -> (String, usize) {
    let silent = |length: usize| (String::new(), length);
    let first = rest.chars().next().unwrap_or(' ');
    let after = &rest[first.len_utf8()..];
    let word = &after[..after.len() - after.trim_start_matches(|c: char| c.is_ascii_alphabetic()).len()];
    let braced = |text: &'_ str| {
        let inside = text.strip_prefix('{')?.split_once('}')?.0;
        (!inside.contains(['\n', '{'])).then(|| inside.to_string())
    };
    match first {
        '\\' if ["begin", "end"].contains(&word) => {
            let name = braced(&after[word.len()..]).map_or(0, |name| name.len() + 2);
            let columns = braced(&after[word.len() + name..]).filter(|_| word == "begin");
            silent(1 + word.len() + name + columns.map_or(0, |columns| columns.len() + 2))
        }
        '\\' if SILENT.contains(&word) => {
            let has_group = after[word.len()..].starts_with('{');
            groups.extend(has_group.then_some(true));
            silent(1 + word.len() + usize::from(has_group))
        }
        '\\' if word.is_empty() => match after.chars().next() {
            Some(sign @ ('{' | '}' | '%' | '_' | '#' | '&')) => (sign.into(), 2),
            Some(',' | ';' | ':' | '!' | ' ' | '\\' | '[' | ']' | '(' | ')') => silent(2),
            _ => ("\\".into(), 1),
        },
        '\\' => {
            let known = match word {
                "emptyset" | "varnothing" => Some('∅'),
                "lambda" => Some('λ'),
                _ => symbols::named(&rest[..=word.len()]).map(|symbol| symbol.character),
            };
            let known = known.filter(|known| known.len_utf8() <= word.len() + 1);
            known.map_or(("\\".into(), 1), |known| (known.into(), word.len() + 1))
        }
        '_' | '^' if before.is_some_and(|before| !before.is_whitespace()) => {
            let single = after.chars().next().filter(|sign| *sign == '*' || sign.is_ascii_digit()).map(String::from);
            let (inside, length) = match (braced(after), single) {
                (Some(inside), _) => (inside.clone(), inside.len() + 3),
                (None, Some(inside)) => (inside, 2),
                (None, None) if after.starts_with(r"\beta") => return ("β".into(), 6),
                (None, None) if after.starts_with(r"\alpha") => return ("α".into(), 7),
                (None, None) => return (first.into(), 1),
            };
            let inside = inside.replace(r"\beta", "β").replace(r"\alpha", "α").replace(r"\ast", "*");
            let lowered = spelling::subscript(&inside);
            let is_lowered =
                first == '_' && inside.starts_with(|c: char| c.is_ascii_digit()) && lowered.len() <= length;
            (if is_lowered { lowered } else { inside }, length)
        }
        '{' if after.starts_with('}') => silent(2),
        '{' => {
            groups.push(false);
            ("{".into(), 1)
        }
        '}' if groups.pop() == Some(true) => silent(1),
        '$' | '~' => silent(1),
        // The last column of an alignment has the reason.
        '&' if after
            .strip_prefix('&')
            .is_some_and(|column| column.trim_start_matches([' ', '(']).starts_with(r"\text")) =>
        {
            ("%%".into(), 2)
        }
        '&' if before != Some('&') && !after.starts_with('&') => silent(1),
        other => (other.into(), other.len_utf8()),
    }
}
