//! Written work taken apart into terms and notes, before any of it is parsed.

use std::ops::Range;
use std::rc::Rc;

use super::rules_named;
use crate::language::Language;
use crate::language::grammar::SortForm;
use crate::parse::lexer::is_name_character;
use crate::render::text::NOTE_MARK;
use crate::source::{Place, Source, spelling};

pub struct Script<'l> {
    pub language: &'l Language,
    pub source: Rc<Source>,
    /// The source with its notes blanked out, and with all else blanked out. Offsets are the same in all three.
    pub terms: Rc<Source>,
    notes: Rc<Source>,
    pub lines: Vec<Line>,
}

pub struct Line {
    /// What comes before any note.
    pub code: Range<usize>,
    /// What follows the note mark.
    note: Option<Range<usize>>,
}

/// The rules that a note names: the one that did the work, and perhaps one around it.
pub struct RuleNote {
    pub name: Place,
    pub outer: Option<Place>,
}

impl<'l> Script<'l> {
    pub fn new(language: &'l Language, source: &Rc<Source>) -> Self {
        let has_strings = language.grammar.sorts.iter().any(|sort| sort.form == SortForm::Strings);
        let (mut lines, mut terms, mut notes) = (Vec::new(), String::new(), String::new());
        for text in source.text.split('\n') {
            let start = terms.len();
            let marked = note_mark(text, has_strings).map(|mark| (mark.start, mark.end..text.len()));
            let (end, note) = marked.or_else(|| trailing_rule(language, text)).unzip();
            let (end, kept) = (end.unwrap_or(text.len()), note.clone().unwrap_or(0..0));
            terms += &format!("{}{}\n", &text[..end], " ".repeat(text.len() - end));
            notes +=
                &format!("{}{}{}\n", " ".repeat(kept.start), &text[kept.clone()], " ".repeat(text.len() - kept.end));
            lines.push(Line { code: start..start + end, note: note.map(|note| start + note.start..start + note.end) });
        }
        let copy = |text: String| Rc::new(Source { name: source.name.clone(), text });
        Script { language, source: Rc::clone(source), terms: copy(terms), notes: copy(notes), lines }
    }

    pub fn code(&self, line: usize) -> &str {
        &self.source.text[self.lines[line].code.clone()]
    }

    pub fn note(&self, line: usize) -> Option<Place> {
        self.lines[line].note.clone().map(|note| self.source.place(note))
    }

    /// The term on some lines, after a marker of the given length.
    pub fn body(&self, lines: &Range<usize>, marker: usize) -> Place {
        let end = if lines.is_empty() { 0 } else { self.lines[lines.end - 1].code.end };
        self.terms.place(self.lines[lines.start].code.start + marker..end).trim()
    }

    /// The same stretch of the text as it was written.
    pub fn original(&self, place: &Place) -> Place {
        let length = self.source.text.len();
        self.source.place(place.range.start.min(length)..place.range.end.min(length))
    }

    pub fn is_comment(&self, line: usize) -> bool {
        let code = self.code(line).trim();
        code.is_empty() || self.language.grammar.lexis.comments.iter().any(|comment| code.starts_with(&comment.0))
    }

    /// The rule that the first note on some lines names. A note of several words that starts with no rule is a remark.
    pub fn rule_note(&self, lines: &Range<usize>) -> Option<RuleNote> {
        let line = lines.clone().find(|line| self.lines[*line].note.is_some())?;
        let note = self.note(line).filter(|_| !self.lines[line].code.is_empty())?;
        let text = note.text().trim();
        let text = text.strip_prefix("by ").unwrap_or(text).trim_start();
        let (text, has_reason) = (without_reason(text), without_reason(text).len() < text.len());
        let name = Some(self.first_name(text)).filter(|name| !name.is_empty() && *name != "where")?;
        let rest = text[name.len()..].trim_start();
        let outer = rest.rsplit_once(", in ").map(|(_, rest)| self.first_name(rest));
        let is_name = rest.is_empty() && !has_reason
            || rest.starts_with([',', '['])
            || is_blank(name)
            || !name.starts_with(char::is_lowercase) && !rules_named(self.language, name).is_empty();
        is_name.then(|| RuleNote {
            name: note.of(name),
            outer: outer.filter(|name| !name.is_empty()).map(|name| note.of(name)),
        })
    }

    /// A word, or a rule's name of several words, such as `(op +)`.
    fn first_name<'t>(&self, text: &'t str) -> &'t str {
        let enclosed = text.starts_with(['(', '[']).then(|| text.split_inclusive([')', ']']).next()).flatten();
        let word = text.split([' ', ',']).next().unwrap_or(text);
        let is_named = |name: &&str| name.len() > word.len() && !rules_named(self.language, name).is_empty();
        enclosed.or(text.split(',').next()).filter(is_named).unwrap_or(word)
    }

    /// Each `where NAME = MEANING`.
    pub fn definitions(&self) -> Vec<(String, Place)> {
        let definition = |whole: Place| {
            let (name, meaning) = whole.text().split_once('=')?;
            let name = spelling::normalised(name.trim());
            (!name.is_empty() && !name.contains(char::is_whitespace)).then(|| (name, whole.of(meaning).trim()))
        };
        self.notes_after("where").filter_map(definition).collect()
    }

    /// Each `new KEY ↦ VALUE`.
    pub fn new_cells(&self) -> Vec<(Place, Place)> {
        let cell = |whole: Place| {
            let (key, value) = whole.text().split_once('↦').or_else(|| whole.text().split_once("|->"))?;
            Some((whole.of(key).trim(), whole.of(value).trim()))
        };
        self.notes_after("new").filter_map(cell).collect()
    }

    /// The rest of each note that starts with a word, which goes on over the notes that are indented under it.
    fn notes_after(&self, word: &str) -> impl Iterator<Item = Place> {
        let is_continuation = |line: &usize| {
            self.code(*line).trim().is_empty() && self.note(*line).is_some_and(|note| note.text().starts_with("  "))
        };
        (0..self.lines.len()).filter_map(move |line| {
            let note = self.note(line)?.trim();
            note.text().strip_prefix(word).filter(|rest| rest.is_empty() || rest.starts_with(' '))?;
            let last = (line + 1..self.lines.len()).take_while(is_continuation).last().unwrap_or(line);
            Some(self.notes.place(note.range.start + word.len()..self.note(last)?.range.end))
        })
    }
}

/// A note up to the colon that starts its reason, as in `Div-Zero: division by zero`.
fn without_reason(note: &str) -> &str {
    let mut depth = 0;
    let starts_reason = |&(at, character): &(usize, char)| {
        depth += i32::from(character == '[') - i32::from(character == ']');
        character == ':' && depth == 0 && note[at + 1..].chars().next().is_none_or(char::is_whitespace)
    };
    note.char_indices().find(starts_reason).map_or(note, |(at, _)| note[..at].trim_end())
}

/// What an exercise leaves to be filled in.
pub fn is_blank(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|character| character == '_')
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| character == 'λ' || !is_name_character(character)).filter(|word| !word.is_empty())
}

/// The first note mark outside a string.
fn note_mark(line: &str, has_strings: bool) -> Option<Range<usize>> {
    let marks = [NOTE_MARK.to_string(), spelling::ascii(NOTE_MARK)];
    let (mut in_string, mut is_escaped) = (false, false);
    for (at, character) in line.char_indices() {
        if let Some(mark) = marks.iter().find(|mark| !in_string && line[at..].starts_with(*mark)) {
            return Some(at..at + mark.len());
        }
        in_string ^= has_strings && !is_escaped && matches!(character, '"' | '“' | '”');
        is_escaped = in_string && !is_escaped && character == '\\';
    }
    None
}

/// A rule's name at the end of a line, as a comment or in brackets after two spaces: where the term ends, and where
/// the name is.
fn trailing_rule(language: &Language, line: &str) -> Option<(usize, Range<usize>)> {
    let comments =
        language.grammar.lexis.comments.iter().map(|(open, close)| (open.as_str(), close.as_deref().unwrap_or("")));
    [("  [", "]"), ("  (", ")")].into_iter().chain(comments).find_map(|(open, close)| {
        let (before, name) = line.trim_end().strip_suffix(close)?.rsplit_once(open)?;
        let start = before.len() + open.len();
        let is_rule = || {
            language
                .rules
                .iter()
                .any(|rule| !rule.name.is_empty() && [name.trim(), line[before.len()..].trim()].contains(&&*rule.name))
        };
        (before.contains(char::is_alphanumeric) && is_rule()).then(|| (before.len(), start..start + name.len()))
    })
}
