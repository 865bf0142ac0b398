//! Text as it arrives, places in it, and problems that point at those places.

pub mod decode;
pub mod spelling;

use std::fmt::{self, Write};
use std::ops::Range;
use std::rc::Rc;

use unicode_width::UnicodeWidthStr;

/// A named text whose lines end in `\n`.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: impl Into<String>, text: &str) -> Rc<Source> {
        Rc::new(Source { name: name.into(), text: decode::tidy(text) })
    }

    pub fn place(self: &Rc<Self>, range: Range<usize>) -> Place {
        Place { source: Rc::clone(self), range }
    }

    /// The word, or else the one character, that starts at an offset.
    pub fn word_at(self: &Rc<Self>, offset: usize) -> Place {
        let Some(rest) = self.text.get(offset..) else { return self.place(0..0) };
        let word = rest.len() - rest.trim_start_matches(|c: char| c.is_alphanumeric() || "_'".contains(c)).len();
        self.place(offset..offset + word.max(rest.chars().next().map_or(0, char::len_utf8)))
    }

    pub fn whole(self: &Rc<Self>) -> Place {
        self.place(0..self.text.len())
    }
}

/// A stretch of a source.
#[derive(Clone)]
pub struct Place {
    pub source: Rc<Source>,
    pub range: Range<usize>,
}

impl Place {
    pub fn text(&self) -> &str {
        &self.source.text[self.range.clone()]
    }

    /// A part of it, counted from its start.
    pub fn part(&self, range: Range<usize>) -> Place {
        self.source.place(self.range.start + range.start..self.range.start + range.end)
    }

    /// The place of a slice of its source's text.
    pub fn of(&self, slice: &str) -> Place {
        let start = slice.as_ptr() as usize - self.source.text.as_ptr() as usize;
        self.source.place(start..start + slice.len())
    }

    pub fn trim(&self) -> Place {
        self.of(self.text().trim())
    }

    /// Counted from 1.
    pub fn line(&self) -> usize {
        self.source.text[..self.range.start].matches('\n').count() + 1
    }

    /// In characters, counted from 1.
    pub fn column(&self) -> usize {
        self.surroundings().0.chars().count() + 1
    }

    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(message).at(self.clone(), "")
    }

    /// The line's text before, in and after the place.
    fn surroundings(&self) -> (&str, &str, &str) {
        let text = &self.source.text;
        let before = text[..self.range.start].rsplit('\n').next().unwrap_or_default();
        let rest = text[self.range.start..].split('\n').next().unwrap_or_default();
        let (inside, after) = rest.split_at(self.range.len().min(rest.len()));
        (before, inside, after)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", printable(&self.source.name), self.line(), self.column())
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// Why some input cannot be used: what, where, and what to do. It displays without an `error:` prefix.
#[derive(Clone, Debug)]
pub struct Problem {
    pub message: String,
    pub places: Vec<(Place, String)>,
    /// Whole lines that follow the places, hints among them.
    pub notes: Vec<String>,
}

pub type Outcome<T> = Result<T, Problem>;

impl Problem {
    pub fn new(message: impl Into<String>) -> Problem {
        Problem { message: message.into(), places: Vec::new(), notes: Vec::new() }
    }

    pub fn at(mut self, place: Place, label: impl Into<String>) -> Problem {
        self.places.push((place, label.into()));
        self
    }

    pub fn hint(self, hint: impl Into<String>) -> Problem {
        self.note(format!("hint: {}", hint.into()))
    }

    pub fn note(mut self, note: String) -> Problem {
        self.notes.push(note);
        self
    }

    /// Hints at the nearest of the known names, if one is near.
    pub fn suggest<'a>(self, given: &str, known: impl IntoIterator<Item = &'a str>) -> Problem {
        let distance = |name: &&str| strsim::damerau_levenshtein(&given.to_lowercase(), &name.to_lowercase());
        match known.into_iter().min_by_key(distance).filter(|name| distance(name) <= given.len().div_ceil(3)) {
            Some(name) => self.hint(format!("did you mean `{name}`?")),
            None => self,
        }
    }
}

/// How much of a long line is quoted on each side of a place.
const QUOTED: usize = 60;

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&printable(&self.message))?;
        for (place, label) in &self.places {
            let (before, inside, after) = place.surroundings();
            let skipped = before.chars().count().saturating_sub(QUOTED);
            let before = printable(&before.chars().skip(skipped).collect::<String>());
            let before = if skipped > 0 { format!("...{before}") } else { before };
            let (inside, after) = (printable(&clipped(inside, QUOTED)), printable(&clipped(after, QUOTED)));
            let line = place.line().to_string();
            let margin = " ".repeat(line.len());
            write!(out, "\n{margin}--> {place}\n{line} | {before}{inside}{after}")?;
            write!(out, "\n{margin} | {}{}", " ".repeat(before.width()), "^".repeat(inside.width().max(1)))?;
            if !label.is_empty() {
                write!(out, " {}", printable(label))?;
            }
        }
        self.notes.iter().try_for_each(|note| write!(out, "\n{}", printable(note)))
    }
}

pub fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_string(),
    }
}

/// The text with nothing in it that a terminal would obey.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\t' => safe.push(' '),
            _ if spelling::is_control(character) => drop(write!(safe, "\\u{{{:x}}}", u32::from(character))),
            _ => safe.push(character),
        }
    }
    safe
}

/// `a`, `a or b`, `a, b or c`, with the given last word.
pub fn listed<T: AsRef<str>>(items: &[T], last_word: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} {last_word} {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// A syntax error's message. Nothing is wanted where a whole form was read and then refused.
pub fn expected(wanted: &[String], found: &str) -> String {
    match wanted {
        [] => format!("did not expect {found} here"),
        _ => format!("expected {}, found {found}", listed(wanted, "or")),
    }
}
