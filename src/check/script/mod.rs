//! Written work taken apart into terms, notes and prose, before any of it is parsed.

mod furniture;
mod latex;
mod marks;
mod rules;

use std::ops::Range;
use std::rc::Rc;

use crate::language::Language;
use crate::language::grammar::SortForm;
use crate::parse::lexer::is_name_character;
use crate::source::{Place, Source, spelling};
use furniture::Furniture;
use marks::Marks;
pub use rules::RuleNote;

pub struct Script<'l> {
    pub language: &'l Language,
    pub source: Rc<Source>,
    /// The source with only its terms left, and with only its notes and prose. Offsets are the same in all three.
    pub terms: Rc<Source>,
    notes: Rc<Source>,
    pub lines: Vec<Line>,
    /// The definitions under a `where` that has no note mark.
    bare: Vec<Range<usize>>,
}

pub struct Line {
    /// What comes before any note.
    pub code: Range<usize>,
    /// What follows the note mark.
    note: Option<Range<usize>>,
    is_prose: bool,
    /// It had a number or a bullet.
    pub has_lead: bool,
}

impl<'l> Script<'l> {
    /// Reads a part of a text, which starts with a line.
    pub fn new(language: &'l Language, work: &Place) -> Self {
        let source = &work.source;
        let before = source.text[..work.range.start].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' });
        let text = before.collect::<String>() + &latex::unwrapped(work.text());
        let texts: Vec<&str> = text.split('\n').collect();
        let (marks, furniture) = (Marks::new(language, &texts), furniture::find(language, &texts));
        let (mut lines, mut terms, mut notes) = (Vec::new(), String::new(), String::new());
        let (mut bare, mut block) = (Vec::new(), marks::Definitions::default());
        for (text, furniture) in texts.iter().zip(furniture) {
            let start = terms.len();
            let defined = block.line(text, start, &mut bare);
            let is_prose = furniture == Furniture::Prose && !defined;
            let lead = if let Furniture::Lead(lead) = furniture { lead } else { 0 };
            let (end, note) = if is_prose || defined { (0, None) } else { marks.split(text) };
            let kept = if is_prose || defined { 0..text.len() } else { note.clone().unwrap_or(0..0) };
            let lead = lead.min(end);
            let only = |part: &Range<usize>| {
                format!("{}{}{}\n", " ".repeat(part.start), &text[part.clone()], " ".repeat(text.len() - part.end))
            };
            terms += &marks.without_quotes(only(&(lead..end)));
            notes += &only(&kept);
            let note = note.map(|note| start + note.start..start + note.end);
            lines.push(Line { code: start..start + end, note, is_prose, has_lead: lead > 0 });
        }
        let copy = |text: String| Rc::new(Source { name: source.name.clone(), text });
        Script { language, source: Rc::clone(source), terms: copy(terms), notes: copy(notes), lines, bare }
    }

    pub fn code(&self, line: usize) -> &str {
        &self.terms.text[self.lines[line].code.clone()]
    }

    pub fn note(&self, line: usize) -> Option<Place> {
        self.lines[line].note.clone().map(|note| self.notes.place(note))
    }

    /// The index of the line that has an offset.
    pub fn line_at(&self, offset: usize) -> usize {
        self.lines.partition_point(|line| line.code.start <= offset).saturating_sub(1)
    }

    /// The term on some lines, after a marker of the given length.
    pub fn body(&self, lines: &Range<usize>, marker: usize) -> Place {
        let end = if lines.is_empty() { 0 } else { self.lines[lines.end - 1].code.end };
        self.terms.place(self.lines[lines.start].code.start + marker..end).trim()
    }

    /// Whether a place is in the work, rather than in a text that was put together from it.
    pub fn has(&self, place: &Place) -> bool {
        [&self.source, &self.terms, &self.notes].iter().any(|own| Rc::ptr_eq(own, &place.source))
    }

    /// The same stretch of the text as it was written.
    pub fn original(&self, place: &Place) -> Place {
        let text = &self.source.text;
        self.source.place(text.floor_char_boundary(place.range.start)..text.floor_char_boundary(place.range.end))
    }

    pub fn is_comment(&self, line: usize) -> bool {
        let code = self.code(line).trim();
        let comments = &self.language.grammar.lexis.comments;
        let starts_one = comments.iter().any(|comment| code.starts_with(&comment.0));
        code.is_empty() || starts_one && super::arrows::leading(self.language, code).is_none()
    }

    /// The first note beside or under some lines, unless it is at the margin.
    pub fn first_note(&self, lines: &Range<usize>) -> Option<Place> {
        let line = lines.clone().find(|line| self.lines[*line].note.is_some())?;
        self.note(line).filter(|_| !self.lines[line].code.is_empty())
    }

    /// The same with the lines that continue it.
    pub fn whole_note(&self, lines: &Range<usize>) -> Option<Place> {
        let first = self.first_note(lines)?;
        Some(self.notes.place(first.range.start..self.end_of_note(self.line_at(first.range.start))?).trim())
    }

    /// Those of the terms and the definitions.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        words(&self.terms.text).chain(self.definitions_text().flat_map(words))
    }

    fn definitions_text(&self) -> impl Iterator<Item = &str> {
        self.definitions().into_iter().map(|defined| &self.notes.text[defined.1.range])
    }

    pub fn is_empty(&self) -> bool {
        (0..self.lines.len()).all(|line| self.is_comment(line) || is_blank(self.code(line).trim()))
    }

    /// The first line of the work.
    pub fn start(&self) -> Place {
        let line = (0..self.lines.len()).find(|line| !self.is_comment(*line)).unwrap_or(0);
        self.original(&self.body(&(line..line + 1), 0))
    }

    /// Each `where NAME = MEANING`.
    pub fn definitions(&self) -> Vec<(String, Place)> {
        let definition = |whole: Place| {
            let (name, meaning) = whole.text().split_once('=')?;
            let name = spelling::normalised(name.trim());
            (!name.is_empty() && !name.contains(char::is_whitespace)).then(|| (name, whole.of(meaning).trim()))
        };
        let bare = self.bare.iter().map(|range| self.notes.place(range.clone()));
        self.notes_after("where", 0..self.lines.len()).chain(bare).filter_map(definition).collect()
    }

    /// Each `VERB KEY ↦ VALUE` on some lines.
    pub fn cells(&self, verb: &str, lines: Range<usize>) -> Vec<(Place, Place)> {
        let cell = |whole: Place| {
            let (key, value) =
                ["↦", "|->", "->", "→", ":=", "="].iter().find_map(|sign| whole.text().split_once(sign))?;
            (!key.trim().contains(' ')).then(|| (whole.of(key).trim(), whole.of(value).trim()))
        };
        self.notes_after(verb, lines).filter_map(cell).collect()
    }

    /// The rest of each note that starts with a word, which goes on over the notes that are indented under it.
    pub fn notes_after(&self, word: &str, lines: Range<usize>) -> impl Iterator<Item = Place> {
        lines.filter_map(move |line| {
            let note = self.note(line)?.trim();
            note.text().strip_prefix(word).filter(|rest| rest.is_empty() || rest.starts_with(' '))?;
            Some(self.notes.place(note.range.start + word.len()..self.end_of_note(line)?))
        })
    }

    fn end_of_note(&self, line: usize) -> Option<usize> {
        let is_continuation = |line: &usize| {
            self.code(*line).trim().is_empty() && self.note(*line).is_some_and(|note| note.text().starts_with("  "))
        };
        let last = (line + 1..self.lines.len()).take_while(is_continuation).last().unwrap_or(line);
        Some(self.note(last)?.range.end)
    }

    /// What the prose and the notes after an offset give as the result.
    pub fn stated_results(&self, offset: usize) -> Vec<Place> {
        let result = |line: usize| {
            let start = self.lines[line].code.start;
            let sentence = match self.note(line).filter(|_| self.lines[line].code.is_empty()) {
                Some(note) => self.notes.place(note.range.start..self.end_of_note(line)?).trim(),
                None if self.lines[line].is_prose => {
                    self.notes.place(start..start + self.notes.text[start..].find('\n')?)
                }
                None => return None,
            };
            Some(sentence.part(furniture::stated_result(sentence.text())?))
        };
        (self.line_at(offset) + 1..self.lines.len()).filter_map(result).collect()
    }
}

pub fn has_strings(language: &Language) -> bool {
    language.grammar.sorts.iter().any(|sort| sort.form == SortForm::Strings)
}

/// What an exercise leaves to be filled in.
pub fn is_blank(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|character| character == '_')
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| character == 'λ' || !is_name_character(character)).filter(|word| !word.is_empty())
}
