//! Reading `warn` and `advise`.

use super::names::{self, Condition};
use crate::language::Language;
use crate::load::template;
use crate::parse::search::Pattern;
use crate::source::{Outcome, Place, expected};
use crate::term::Con;

pub struct Advice {
    /// None, for a warning.
    pub occasions: Vec<Occasion>,
    pub patterns: Vec<Pattern>,
    /// Tokens touch just where they do in the pattern.
    pub is_spaced: bool,
    /// The pattern need not be where the program has failed.
    pub is_anywhere: bool,
    /// After `in` and `not in`: `Con` or `Con.field`, and whether the pattern is wanted there.
    pub parts: Vec<Part>,
    pub conditions: Vec<Condition>,
    pub says: Place,
    pub hint: Option<Place>,
}

pub enum Occasion {
    Syntax,
    /// A syntax error where this token would have fitted.
    Missing(Place),
    Failure,
    /// A failure at a name.
    Name,
    Rule(Place),
}

pub struct Part {
    con: Con,
    field: Option<usize>,
    is_wanted: bool,
}

const FORM: &str = "the forms are `warn \"PATTERN\" says \"TEXT\"` and `advise on syntax \"PATTERN\" says \"TEXT\"`";

pub fn read(language: &Language, place: &Place) -> Outcome<Advice> {
    let mut words = Words { place, rest: place.text() };
    let mut occasions = Vec::new();
    if !words.take("warn") {
        words.take("advise");
        words.need("on")?;
        occasions = words.list(Words::occasion)?;
    }
    let metavariables = language.notation.metavariables(&language.grammar);
    let pattern = |words: &mut Words<'_>| {
        let template::Shape { items, fields } = template::read(&words.quoted()?, &metavariables, 1, None)?;
        Ok(Pattern { items, fields })
    };
    let needs_none = |occasion: &Occasion| matches!(occasion, Occasion::Missing(_) | Occasion::Rule(_));
    let has_none = !occasions.is_empty() && occasions.iter().all(needs_none) && words.peek() == "says";
    let patterns = if has_none { Vec::new() } else { words.list(pattern)? };
    let is_field = |name: &str| patterns.iter().all(|pattern| pattern.fields.iter().any(|field| field.name == name));
    let (mut is_spaced, mut is_anywhere, mut parts, mut conditions) = (false, false, Vec::new(), Vec::new());
    while !words.take("says") {
        if words.take("spaced") {
            is_spaced = true;
        } else if !occasions.is_empty() && words.take("anywhere") {
            is_anywhere = true;
        } else if words.take("where") {
            let text = words.up_to("says");
            for condition in text.text().split(',') {
                conditions.push(names::condition(&text.of(condition).trim(), &is_field)?);
            }
        } else if ["in", "not"].contains(&words.peek()) {
            let is_wanted = !words.take("not");
            words.need("in")?;
            parts.extend(words.list(|words| part(language, &words.word("a constructor")?, is_wanted))?);
        } else {
            return words.expected("`spaced`, `in`, `where` or `says`");
        }
    }
    let says = words.quoted()?;
    let hint = words.take("hint").then(|| words.quoted()).transpose()?;
    if !words.peek().is_empty() {
        return words.expected("the end");
    }
    Ok(Advice { occasions, patterns, is_spaced, is_anywhere, parts, conditions, says, hint })
}

impl Advice {
    /// The nearest of the listed parts decides. `around` has each constructor and field, from the inside out.
    pub fn admits(&self, mut around: impl Iterator<Item = (Con, usize)>) -> bool {
        let listed = |(con, field): (Con, usize)| {
            self.parts.iter().find(|part| part.con == con && part.field.is_none_or(|own| own == field))
        };
        around.find_map(listed).map_or(self.parts.iter().all(|part| !part.is_wanted), |part| part.is_wanted)
    }

    pub fn check(&self, language: &Language, rules: &[String]) -> Outcome<()> {
        let known = || rules.iter().chain(language.rules.iter().map(|rule| &rule.name)).map(String::as_str);
        self.occasions.iter().try_for_each(|occasion| match occasion {
            Occasion::Rule(name) if known().all(|known| known != name.text()) => Err(name
                .problem(format!("there is no rule `{}`", name.text()))
                .suggest(name.text(), known())
                .hint("after `on` come `syntax`, `missing \"TOKEN\"`, `failure`, `name`, or the names of rules")),
            _ => Ok(()),
        })
    }
}

fn part(language: &Language, place: &Place, is_wanted: bool) -> Outcome<Part> {
    let (name, field) = place.text().split_once('.').map_or((place.text(), None), |(name, field)| (name, Some(field)));
    let known = crate::load::syntax::constructor_named(&language.grammar, &place.of(name))?;
    let field = field.map(|field| crate::load::syntax::field_named(&known.fields, &place.of(field))).transpose()?;
    Ok(Part { con: known.con, field, is_wanted })
}

struct Words<'a> {
    place: &'a Place,
    /// It starts with no blank.
    rest: &'a str,
}

impl<'a> Words<'a> {
    fn peek(&self) -> &'a str {
        let length = self.rest.find(|c: char| c.is_whitespace() || ",\"".contains(c)).unwrap_or(self.rest.len());
        &self.rest[..length.max(self.rest.chars().next().map_or(0, char::len_utf8))]
    }

    fn advance(&mut self, length: usize) -> Place {
        let taken = self.place.of(&self.rest[..length]);
        self.rest = self.rest[length..].trim_start();
        taken
    }

    fn take(&mut self, word: &str) -> bool {
        (self.peek() == word).then(|| self.advance(word.len())).is_some()
    }

    fn need(&mut self, word: &str) -> Outcome<()> {
        if self.take(word) { Ok(()) } else { self.expected(&format!("`{word}`")) }
    }

    fn word(&mut self, what: &str) -> Outcome<Place> {
        match self.peek() {
            "" | "," | "\"" => self.expected(what),
            word => Ok(self.advance(word.len())),
        }
    }

    fn up_to(&mut self, word: &str) -> Place {
        let start = self.rest;
        while self.peek() != word && !self.peek().is_empty() {
            self.advance(self.peek().len());
        }
        self.place.of(&start[..start.len() - self.rest.len()])
    }

    /// Single quotes are for a text that has a double one.
    fn quoted(&mut self) -> Outcome<Place> {
        let inside = |quote: char| Some(self.rest.strip_prefix(quote)?.split_once(quote)?.0);
        let Some(inside) = inside('"').or(inside('\'')).filter(|inside| !inside.contains('\n')) else {
            return self.expected("text in quotes");
        };
        self.advance(inside.len() + 2);
        Ok(self.place.of(inside))
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn occasion(&mut self) -> Outcome<Occasion> {
        let word = self.word("`syntax`, `missing`, `failure`, `name` or a rule")?;
        Ok(match word.text() {
            "syntax" => Occasion::Syntax,
            "missing" => Occasion::Missing(self.quoted()?),
            "failure" => Occasion::Failure,
            "name" => Occasion::Name,
            _ => Occasion::Rule(word),
        })
    }

    fn expected<T>(&self, wanted: &str) -> Outcome<T> {
        let found = self.peek();
        let shown = if found.is_empty() { "the end of the declaration".into() } else { format!("`{found}`") };
        Err(self.place.of(found).problem(expected(&[wanted.into()], &shown)).hint(FORM))
    }
}
