//! Where a line's term ends and its note begins.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{has_strings, words};
use crate::check::{rules_named, spellings};
use crate::language::Language;
use crate::language::grammar::JUDGMENTS;
use crate::render::text::NOTE_MARK;
use crate::source::spelling;

pub struct Marks<'a> {
    language: &'a Language,
    has_strings: bool,
    /// The tokens of the language's terms.
    tokens: FxHashSet<&'a str>,
    /// The words that stand inside a term somewhere, and so may be names.
    names: FxHashSet<&'a str>,
}

impl<'a> Marks<'a> {
    pub fn new(language: &'a Language, lines: &[&'a str]) -> Self {
        let has_strings = has_strings(language);
        let productions = language.notation.all().filter(|production| production.sort != JUDGMENTS);
        let tokens = productions.flat_map(|production| production.tokens()).map(|token| token.1.text()).collect();
        let mut marks = Marks { language, has_strings, tokens, names: FxHashSet::default() };
        for line in lines {
            let code = &line[..marks.note_mark(line).map_or(line.len(), |mark| mark.start)];
            let code = code.rsplit_once([' ', '\t']).map_or("", |parts| parts.0);
            marks.names.extend(words(code.split(" | ").next().unwrap_or(code)));
        }
        marks
    }

    /// Where the term ends, and where the note is.
    pub fn split(&self, line: &str) -> (usize, Option<Range<usize>>) {
        let mark = self.note_mark(line).or_else(|| self.typed_mark(line));
        let marked = mark.map(|mark| (mark.start, mark.end..line.len())).or_else(|| self.trailing_rule(line));
        marked.map_or((line.len(), None), |(end, note)| (end, Some(note)))
    }

    /// Markdown's backquotes, unless the language has them.
    pub fn without_quotes(&self, line: String) -> String {
        let is_own = self.tokens.iter().any(|token| token.contains('`')) || self.has_strings && line.contains('"');
        if line.contains('`') && !is_own { line.replace('`', " ") } else { line }
    }

    /// The offsets of the characters outside strings.
    fn outside_strings(&self, line: &'a str) -> impl Iterator<Item = usize> {
        let (mut in_string, mut is_escaped) = (false, false);
        line.char_indices().filter_map(move |(at, character)| {
            let is_outside = !in_string;
            in_string ^= self.has_strings && !is_escaped && matches!(character, '"' | '“' | '”');
            is_escaped = in_string && !is_escaped && character == '\\';
            is_outside.then_some(at)
        })
    }

    fn note_mark(&self, line: &str) -> Option<Range<usize>> {
        let marks = [NOTE_MARK.to_string(), spelling::ascii(NOTE_MARK)];
        let mark = |at: usize| marks.iter().find(|mark| line[at..].starts_with(*mark)).map(|mark| at..at + mark.len());
        marks.iter().any(|mark| line.contains(mark)).then(|| self.outside_strings(line).find_map(mark))?
    }

    /// A keyboard's `|`, where what follows can be neither a store nor a case.
    fn typed_mark(&self, line: &str) -> Option<Range<usize>> {
        const VERBS: [&str; 6] = ["where", "new", "set", "if", "value", "by"];
        let is_mark = |at: &usize| {
            let (before, Some(note)) = (&line[..*at], line[*at..].strip_prefix("| ")) else { return false };
            let first = note.split_whitespace().next().unwrap_or_default().trim_end_matches([',', ':']);
            let is_rule = !rules_named(self.language, first).is_empty();
            let is_apart = before.is_empty() || before.ends_with([' ', '\t']);
            let is_store = words(note).next().is_some_and(|word| spelling::ascii(word).starts_with("sigma"))
                || first.chars().filter(|c| c.is_alphabetic()).count() < 2;
            let is_note = match self.tokens.contains("|") {
                true => !self.names.contains(first) && is_rule && !note.contains(" ->") && !before.trim().is_empty(),
                false => {
                    is_rule
                        || first.starts_with(char::is_alphabetic)
                            && !is_store
                            && !note.contains(['⇓', '⊢'])
                            && !note.contains("==>")
                }
            };
            let is_substitution =
                note.trim_end().strip_prefix('[').and_then(|note| note.strip_suffix(']')).is_some_and(|inside| {
                    spellings::entry(inside, false).is_some()
                        && !before.contains(" | ")
                        && (inside.contains('/') || self.language.grammar.has_locations())
                });
            is_apart
                && (is_note
                    || is_substitution
                    || VERBS.contains(&first) && (before.trim().is_empty() || !self.tokens.contains("|")))
        };
        const MOST_TRIED: usize = 200;
        let bars = self.outside_strings(line).filter(|at| line[*at..].starts_with('|'));
        bars.take(MOST_TRIED).find(is_mark).map(|at| at..at + 1)
    }

    /// A rule's name at the end of a line, as a comment, in brackets or after `by`: where the term ends, and where the
    /// name is. One that the terms use as a name needs two spaces before its bracket.
    fn trailing_rule(&self, line: &str) -> Option<(usize, Range<usize>)> {
        (!line.contains("---") && !line.contains('─')).then_some(())?;
        let comments = self.language.grammar.lexis.comments.iter();
        let comments = comments.map(|(open, close)| (open.as_str(), close.as_deref().unwrap_or("")));
        let forms =
            [(" [by ", "]"), (" (by ", ")"), (" [", "]"), (" (", ")"), ("\t[", "]"), ("\t(", ")"), (" by ", "")];
        forms.into_iter().chain(comments).find_map(|(open, close)| {
            let (before, name) = line.trim_end().strip_suffix(close)?.rsplit_once(open)?;
            let start = before.len() + open.len();
            let is_comment = !open.starts_with([' ', '\t']);
            let is_rule = || {
                let spellings = [name.trim(), line[before.len()..].trim()];
                let is_exact =
                    self.language.rules.iter().any(|rule| !rule.name.is_empty() && spellings.contains(&&*rule.name));
                let is_apart = is_comment || before.ends_with([' ', '\t']) || open.starts_with('\t');
                let is_new = !self.names.contains(name) && !self.tokens.contains(name) && !name.contains([' ', '(']);
                is_exact && is_apart
                    || is_new
                        && name.chars().count() + usize::from(!name.is_ascii()) > 1
                        && !rules_named(self.language, name).is_empty()
            };
            (before.contains(char::is_alphanumeric) && is_rule()).then(|| (before.len(), start..start + name.len()))
        })
    }
}

/// Follows the definitions under a `where` at the margin.
#[derive(Default)]
pub struct Definitions {
    is_open: bool,
    /// That of the first definition.
    indent: Option<usize>,
}

impl Definitions {
    /// Whether a line is theirs. It then starts or extends the last of `found`.
    pub fn line(&mut self, line: &str, start: usize, found: &mut Vec<Range<usize>>) -> bool {
        let is_definition = |text: &str| text.split_whitespace().nth(1) == Some("=");
        let opened = line.strip_prefix("where").map(|rest| rest.strip_prefix(':').unwrap_or(rest));
        let opened = opened.filter(|rest| rest.trim().is_empty() || rest.starts_with(' ') && is_definition(rest));
        if opened.is_some() {
            *self = Definitions { is_open: true, indent: None };
        }
        let text = opened.unwrap_or(line).trim_start();
        let indent = line.len() - text.len();
        if !self.is_open || text.is_empty() {
            self.is_open = opened.is_some();
        } else if is_definition(text) && self.indent.is_none_or(|first| indent <= first) {
            self.indent.get_or_insert(indent);
            found.push(start + indent..start + line.len());
        } else if let Some(last) = found.last_mut().filter(|_| self.indent.is_some_and(|first| indent > first)) {
            last.end = start + line.len();
        } else {
            self.is_open = false;
        }
        self.is_open
    }
}
