//! The TOML of an assignment, with a place for everything in it.

use std::rc::Rc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Kind;
use crate::conventions::{SCOPE, SEMANTICS, STRATEGY};
use crate::source::{Outcome, Place, Problem, Source, listed};

/// A string of the file.
#[derive(Clone)]
pub struct Text {
    pub text: String,
    pub place: Place,
}

/// A question as it is written, with what it inherits.
pub struct Entry {
    pub place: Place,
    pub name: String,
    pub points: f64,
    pub kind: Kind,
    pub text: Option<String>,
    pub names_rules: bool,
    pub lang: Option<Text>,
    pub settings: Vec<(String, Text)>,
    /// Or the name of its file.
    pub program: Text,
    pub is_file: bool,
}

const SHARED: [&str; 6] = ["lang", STRATEGY, SEMANTICS, SCOPE, "set", "rules"];
const KINDS: [(&str, Kind); 4] =
    [("trace", Kind::Trace), ("tree", Kind::Tree), ("type", Kind::Type), ("elsa", Kind::Elsa)];

struct Table<'a> {
    values: &'a DeTable<'a>,
    place: Place,
}

/// The title and the questions.
pub fn read(source: &Rc<Source>) -> Outcome<(Option<String>, Vec<Entry>)> {
    let parsed = DeTable::parse(&source.text).map_err(|error| {
        let at = source.text.floor_char_boundary(error.span().map_or(0, |span| span.start));
        let problem = source.word_at(at).problem(format!("this is not TOML: {}", error.message()));
        if source.text[..at].ends_with('\\') {
            problem.hint("put a program in single quotes, where `\\` means itself")
        } else {
            problem
        }
    })?;
    let top = Table { values: parsed.get_ref(), place: source.place(0..0) };
    top.only(&["title", "question"])?;
    let questions =
        top.typed("question", "written `[[question]]`", |value| value.as_array())?.map_or(&[][..], |list| &list.0[..]);
    let mut entries: Vec<Entry> = Vec::new();
    for question in questions {
        let place = source.place(question.span());
        let values =
            question.get_ref().as_table().ok_or_else(|| place.problem("a question starts with `[[question]]`"))?;
        let entry = Table { values, place }.entry(&top)?;
        if entries.iter().any(|other| other.name.to_lowercase() == entry.name.to_lowercase()) {
            return Err(entry.place.problem(format!("two questions are called `{}`", entry.name)));
        }
        entries.push(entry);
    }
    if entries.is_empty() {
        return Err(top.place.problem("this assignment has no question").hint("start each with a line `[[question]]`"));
    }
    Ok((top.text("title")?.map(|title| title.text), entries))
}

impl<'a> Table<'a> {
    fn entry(&self, top: &Table<'_>) -> Outcome<Entry> {
        self.only(&["name", "program", "file", "answer", "points", "text"])?;
        let missing = |what: &str| self.place.problem(format!("this question has no {what}"));
        let name = self.text("name")?.ok_or_else(|| missing("`name`"))?;
        if name.text.is_empty() || name.text.trim() != name.text || name.text.contains(char::is_control) {
            return Err(name.place.problem("a name is one line, with no space at either end"));
        }
        let kinds = || listed(&KINDS.map(|kind| kind.0), "or");
        let answer = self.text("answer")?.ok_or_else(|| missing("`answer`").hint(format!("that is {}", kinds())))?;
        let kind = KINDS
            .iter()
            .find(|kind| kind.0 == answer.text)
            .ok_or_else(|| answer.place.problem(format!("an answer is {}", kinds())))?;
        let (program, is_file) = match (self.text("program")?, self.text("file")?) {
            (Some(_), Some(file)) => {
                return Err(file.place.problem("a question has a `program` or a `file`, not both"));
            }
            (program, file) => {
                (program.clone().or(file).ok_or_else(|| missing("`program` or `file`"))?, program.is_none())
            }
        };
        if let Some(at) = program.place.text().find("\\n").filter(|_| {
            program.place.text().starts_with('"')
                && program.text.starts_with("(\n")
                && !program.place.text().starts_with("\"\"\"")
        }) {
            return Err(program
                .place
                .part(at..at + 2)
                .problem("in double quotes this is a line break")
                .hint("put the program in single quotes"));
        }
        let number = |value: &DeValue<'_>| {
            let integer =
                value.as_integer().and_then(|number| u32::from_str_radix(number.as_str(), number.radix()).ok());
            integer
                .map(f64::from)
                .or_else(|| value.as_float()?.as_str().parse().ok())
                .filter(|points| (0.0..=1e6).contains(points))
        };
        let flag = |table: &Table<'_>| {
            Ok::<_, Problem>(table.typed("rules", "true or false", |value| value.as_bool())?.map(|flag| flag.0))
        };
        let (lang, inherited) = (self.text("lang")?, top.text("lang")?);
        // Another language has other options.
        let inherits = lang.as_ref().is_none_or(|own| inherited.as_ref().is_none_or(|other| other.text == own.text));
        Ok(Entry {
            place: name.place,
            name: name.text,
            points: self.typed("points", "a number from 0 to 1000000", number)?.map_or(1.0, |points| points.0),
            kind: kind.1,
            text: self.text("text")?.map(|text| text.text),
            names_rules: flag(self)?.or(flag(top)?).unwrap_or(false),
            settings: [
                top.settings()?
                    .into_iter()
                    .filter(|setting| inherits || [STRATEGY, SEMANTICS, SCOPE].contains(&&*setting.0))
                    .collect(),
                self.settings()?,
            ]
            .concat(),
            lang: lang.or(inherited),
            program,
            is_file,
        })
    }

    fn settings(&self) -> Outcome<Vec<(String, Text)>> {
        let mut settings = Vec::new();
        if let Some((values, place)) =
            self.typed("set", "a table such as `{ eta = \"on\" }`", |value| value.as_table())?
        {
            let set = Table { values, place };
            for option in values.keys().map(Spanned::get_ref) {
                settings.extend(set.text(option)?.map(|value| (option.to_string(), value)));
            }
        }
        for option in [STRATEGY, SEMANTICS, SCOPE] {
            settings.extend(self.text(option)?.map(|value| (option.to_string(), value)));
        }
        Ok(settings)
    }

    fn only(&self, own: &[&str]) -> Outcome<()> {
        let known = || own.iter().chain(&SHARED).copied();
        let Some(key) = self.values.keys().find(|key| known().all(|known| known != key.get_ref())) else {
            return Ok(());
        };
        let problem = self.place.source.place(key.span()).problem(format!("`{}` means nothing here", key.get_ref()));
        Err(problem
            .suggest(key.get_ref(), known())
            .hint(format!("the keys are {}", listed(&known().collect::<Vec<_>>(), "and"))))
    }

    fn typed<T>(
        &self,
        key: &str,
        what: &str,
        read: impl Fn(&'a DeValue<'a>) -> Option<T>,
    ) -> Outcome<Option<(T, Place)>> {
        let Some(value) = self.values.get(key) else { return Ok(None) };
        let place = self.place.source.place(value.span());
        let typed = read(value.get_ref()).ok_or_else(|| place.problem(format!("`{key}` must be {what}")))?;
        Ok(Some((typed, place)))
    }

    fn text(&self, key: &str) -> Outcome<Option<Text>> {
        Ok(self
            .typed(key, "text in quotes", |value| value.as_str())?
            .map(|(text, place)| Text { text: text.into(), place }))
    }
}
