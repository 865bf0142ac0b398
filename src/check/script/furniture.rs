//! What surrounds the work on a page: fences, headings, a name, numbering and prose.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::words;
use crate::check::{arrows, spellings};
use crate::language::Language;

/// What a line has that is no part of the work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Furniture {
    None,
    /// A number, a bullet or a caption of so many bytes, which starts a new step.
    Lead(usize),
    Prose,
}

#[rustfmt::skip]
const PERSONAL: [&str; 14] = [
    "name", "id", "student", "date", "course", "section", "email", "author", "group", "class", "netid", "number", "due", "partner",
];
const TITLES: [&str; 10] =
    ["question", "problem", "exercise", "homework", "assignment", "part", "task", "answer", "solution", "q"];
const CAPTIONS: [&str; 8] = ["step", "trace", "program", "derivation", "term", "start", "proof", "result"];
#[rustfmt::skip]
const ENGLISH: [&str; 34] = [
    "the", "is", "so", "we", "this", "it", "are", "thus", "hence", "therefore", "answer", "result", "value", "which", "that", "my",
    "here", "first", "now", "next", "finally", "because", "since", "done", "qed", "evaluates", "reduces", "step", "steps", "no", "cannot", "stuck", "normal", "form",
];

/// Whether a word on its own, in a note, is English rather than a guess at a rule's name.
pub fn is_remark(word: &str) -> bool {
    const REMARKS: [&str; 10] =
        ["easy", "trivial", "obvious", "substitution", "substitute", "arithmetic", "simplify", "final", "ok", "end"];
    REMARKS.iter().chain(&ENGLISH).any(|known| known.eq_ignore_ascii_case(word))
}

pub fn find(language: &Language, lines: &[&str]) -> Vec<Furniture> {
    let is_fence = |line: &str| line.trim_start().starts_with("```") || line.trim_start().starts_with("~~~");
    let has_fences = lines.iter().filter(|line| is_fence(line)).count() > 1;
    let leads = leads(language, lines);
    let own = own_words(language, lines);
    let mut is_inside = false;
    let furniture = |(index, (line, lead)): (usize, (&&str, Option<usize>))| {
        is_inside ^= is_fence(line);
        let rest = &line[lead.unwrap_or(0)..];
        let is_outside = has_fences && !is_inside && arrows::leading(language, rest.trim_start()).is_none();
        let is_prose = is_fence(line)
            || is_outside && !has_sign(rest)
            || is_heading(line)
            || is_sentence(language, line, &own)
            || is_stamp(language, lines, index);
        if is_prose && !line.trim().is_empty() {
            Furniture::Prose
        } else {
            lead.map_or(Furniture::None, Furniture::Lead)
        }
    };
    lines.iter().zip(leads).enumerate().map(furniture).collect()
}

/// Numbers count only in a run of two or more, and bullets only in a list of steps, as terms can start with either.
fn leads(language: &Language, lines: &[&str]) -> Vec<Option<usize>> {
    let is_step = |rest: &str| arrows::leading(language, rest.trim_start()).is_some();
    let numbers: Vec<_> = lines.iter().map(|line| number(line)).collect();
    let written: Vec<u64> = numbers.iter().flatten().map(|number| number.0).collect();
    let counts_up =
        written.len() > 1 && written.windows(2).filter(|pair| pair[1] == pair[0] + 1).count() * 2 >= written.len();
    let bullet = |line: &str| {
        let rest = line.trim_start().strip_prefix(['-', '*', '•', '>'])?;
        rest.starts_with(' ').then_some(line.len() - rest.len())
    };
    let has_bullets = lines.iter().any(|line| bullet(line).is_some_and(|end| is_step(&line[end..])));
    let lead = |(line, number): (&&str, Option<(u64, usize)>)| {
        let number = number
            .map(|number| number.1)
            .filter(|end| counts_up || line[..*end].ends_with('.') || is_step(&line[*end..]) && !line.starts_with('['));
        number.or(bullet(line).filter(|_| has_bullets)).or(caption(line))
    };
    lines.iter().zip(numbers).map(lead).collect()
}

/// The number of `1.`, `1)`, `(1)` or `[1]`, and where that ends.
fn number(line: &str) -> Option<(u64, usize)> {
    let start = Some(line.trim_start()).filter(|start| line.len() - start.len() <= 2)?;
    let digits = start.strip_prefix(['(', '[']).unwrap_or(start);
    let after = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    let rest = match start.chars().next()? {
        '(' => after.strip_prefix(')'),
        '[' => after.strip_prefix(']'),
        _ => after.strip_prefix(['.', ')']),
    }?;
    let number = digits[..digits.len() - after.len()].parse().ok()?;
    (rest.starts_with([' ', '\t']) && !rest.trim().is_empty()).then_some((number, line.len() - rest.len()))
}

/// The words of `Step 2:` or `Name:`, in small letters, and where the colon ends.
fn key(line: &str) -> Option<(Vec<String>, usize)> {
    let (key, rest) =
        line.split_once(':').filter(|parts| parts.0.len() < 30 && line.starts_with(char::is_uppercase))?;
    let is_plain = key.chars().all(|c| c.is_alphanumeric() || " -#.()".contains(c)) && !rest.starts_with([':', '=']);
    let stem = |word: &str| word.trim_end_matches(|c: char| c.is_ascii_digit()).to_lowercase();
    is_plain.then(|| (words(key).map(stem).collect(), key.len() + 1))
}

fn caption(line: &str) -> Option<usize> {
    let (key, end) = key(line)?;
    key.first().filter(|word| CAPTIONS.contains(&word.as_str()) || TITLES.contains(&word.as_str())).map(|_| end)
}

fn is_heading(line: &str) -> bool {
    let is_personal = key(line).is_some_and(|key| key.0.iter().any(|word| PERSONAL.contains(&word.as_str())));
    let mut parts = line.split_whitespace().map(|part| part.trim_matches(|c: char| !c.is_alphanumeric()));
    let is_number = |part: &str| part.len() == 1 || part.starts_with(|c: char| c.is_ascii_digit());
    let is_title = line.starts_with(|c: char| c.is_uppercase() || c == '*')
        && parts.next().is_some_and(|word| TITLES.contains(&word.to_lowercase().trim_end_matches(char::is_numeric)))
        && key(line).is_none_or(|key| line[key.1..].trim().is_empty())
        && parts.all(is_number);
    let is_marked = line.starts_with('#') && line.trim_start_matches('#').starts_with(' ');
    (is_personal || is_title || is_marked) && !has_sign(line)
}

/// A date or a student's number at the top, with no arrow after it.
fn is_stamp(language: &Language, lines: &[&str], index: usize) -> bool {
    const TOP: usize = 6;
    let line = lines[index].trim_end();
    let is_written = |line: &&&str| !line.trim().is_empty();
    line.len() >= 6
        && line.chars().all(|c| c.is_ascii_digit() || "-/.".contains(c))
        && line.starts_with(|c: char| c.is_ascii_digit())
        && lines[..index]
            .iter()
            .rev()
            .filter(is_written)
            .take(TOP)
            .all(|above| !has_sign(above) || above.starts_with("%%"))
        && lines[index + 1..].iter().find(is_written).is_some_and(|next| {
            let next = next.trim_start();
            arrows::leading(language, next).is_none() && !next.starts_with(['+', '*', '/', '│', '|', '%'])
        })
}

/// A line at the margin with English in it, that the work does not use as names.
fn is_sentence(language: &Language, line: &str, own: &FxHashSet<&str>) -> bool {
    let outside_strings = line.split(" | ").take(1).flat_map(|code| code.split('"').step_by(2)).flat_map(words);
    let english = outside_strings.filter(|word| !own.contains(word)).map(str::to_lowercase);
    let english: FxHashSet<String> = english.filter(|word| ENGLISH.contains(&word.as_str())).collect();
    let comments = &language.grammar.lexis.comments;
    let has_comment = comments
        .iter()
        .any(|(open, close)| line.contains(open) || close.as_ref().is_some_and(|close| line.contains(close)));
    line.starts_with(char::is_alphabetic)
        && english.len() >= if line.starts_with(char::is_uppercase) { 1 } else { 2 }
        && caption(line).is_none()
        && !has_sign(line)
        && !has_comment
}

/// What claims a step or starts a note is never taken for prose.
fn has_sign(line: &str) -> bool {
    line.contains(['→', '⟶', '⇒', '⇓', '⊢', '↦', '│', '─'])
        || ["->", "=>", "|-", "%%", "---"].iter().any(|sign| line.contains(sign))
}

/// The language's keywords, and the words of the terms after arrows and bullets.
fn own_words<'t>(language: &'t Language, lines: &[&'t str]) -> FxHashSet<&'t str> {
    let is_work =
        |line: &&&str| line.trim_start().starts_with("- ") || arrows::leading(language, line.trim_start()).is_some();
    let code = |line: &&'t str| {
        ["│", "%%", " | ", "--"].iter().fold(*line, |line, mark| line.split(mark).next().unwrap_or(line))
    };
    let tokens = language.notation.all().flat_map(|production| production.tokens()).map(|token| token.0);
    lines.iter().filter(is_work).map(code).flat_map(words).chain(tokens).collect()
}

/// Where a sentence such as `So the answer is 10.` or `value 10 after 4 steps` has its result.
pub fn stated_result(sentence: &str) -> Option<Range<usize>> {
    let (start, end) = match sentence.strip_prefix("value ").and_then(|_| sentence.rfind(" after ")) {
        Some(end) => ("value ".len().min(end), end),
        None => {
            let lower = sentence.to_ascii_lowercase();
            let about = ["answer", "result", "value", "evaluates", "reduces", "we get"]
                .iter()
                .filter_map(|word| lower.find(word))
                .min()?;
            if ["if ", "were ", "would ", "not "].iter().any(|word| lower[..about].contains(word)) {
                return None;
            }
            let after = |link: &&str| Some(about + lower[about..].find(link)? + link.len());
            let start = [" is ", ": ", " = ", " to ", " get "].iter().filter_map(after).min()?;
            let start = ["therefore ", "thus ", "then ", "just ", "simply ", "indeed ", "of course "]
                .iter()
                .fold(start, |start, word| start + if lower[start..].starts_with(word) { word.len() } else { 0 });
            let clauses = [", ", ". ", " since ", " because ", " as ", " which ", " after "];
            let end = spellings::find_outside(&lower[start..], &clauses).map_or(lower.len(), |end| start + end.start);
            (start, sentence[..end].trim_end_matches(['.', '!', '*', '`', '$', ' ']).len().max(start))
        }
    };
    Some(end - sentence[start..end].trim_start_matches(['*', '`', '$', ' ']).len()..end)
}
