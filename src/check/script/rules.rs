//! The names of rules in a note.

use std::ops::Range;

use super::{Script, furniture, is_blank};
use crate::check::{rules_named, spellings};
use crate::source::Place;

#[derive(Clone)]
pub struct RuleNote {
    pub name: Place,
    /// Those that are listed after it, as in `Sub, in App-R`.
    pub others: Vec<Place>,
    /// It starts a sentence, so it may be an English word that some rule is named after.
    pub is_in_doubt: bool,
}

const OPENINGS: [&str; 8] = ["by ", "using ", "apply ", "the ", "rule:", "rule ", "rules:", "rules "];
const LINKS: [&str; 7] = ["in", "and", "or", "then", "rule", "/", "+"];

impl Script<'_> {
    /// A small word that no rule has, or several words that start with none, is a remark.
    pub fn rule_note(&self, lines: &Range<usize>) -> Option<RuleNote> {
        let note = self.first_note(lines)?;
        let text = OPENINGS.iter().fold(note.text().trim(), |text, opening| {
            let is_opened = text.get(..opening.len()).is_some_and(|start| start.eq_ignore_ascii_case(opening));
            let rest = if is_opened { text[opening.len()..].trim_start() } else { text };
            if *opening == "by " || !self.is_rule(self.first_name(text)) { rest } else { text }
        });
        let (text, has_reason) = (without_reason(text), without_reason(text).len() < text.len());
        let is_substitution = text.starts_with('[')
            && spellings::enclosed(text).is_some_and(|inside| spellings::entry(inside, false).is_some());
        let name = Some(self.first_name(text)).filter(|name| !name.is_empty() && *name != "where")?;
        let rest = text[name.len()..].trim_start().trim_end_matches(['.', '!']);
        let (is_known, is_small) = (self.is_rule(name), name.starts_with(char::is_lowercase));
        let is_alone = rest.is_empty() && !has_reason || rest.starts_with('[') || rest.starts_with(", in ");
        let is_name = match is_known {
            true => !is_small || is_alone || rest.starts_with(',') || rest == "rule",
            false => is_blank(name) || is_alone && !is_small && !is_substitution && !furniture::is_remark(name),
        };
        let outer = rest.rsplit_once(", in ").map(|(_, rest)| self.first_name(rest)).filter(|name| !name.is_empty());
        let listed = rest.split([' ', ',']).filter(|word| !word.is_empty() && !LINKS.contains(word));
        let listed = listed.take_while(|word| !word.starts_with(char::is_lowercase) && self.is_rule(word));
        let place = |name: &str| self.original(&note.of(name));
        is_name.then(|| RuleNote {
            name: place(name),
            others: listed.chain(outer).map(place).collect(),
            is_in_doubt: rest.split(' ').take_while(|word| !LINKS.contains(word)).nth(1).is_some()
                && rest.starts_with(char::is_alphanumeric),
        })
    }

    fn is_rule(&self, name: &str) -> bool {
        !rules_named(self.language, name).is_empty()
    }

    /// A word, or a rule's name of several words, such as `(op +)`.
    fn first_name<'t>(&self, text: &'t str) -> &'t str {
        let enclosed = text.starts_with(['(', '[']).then(|| text.split_inclusive([')', ']']).next()).flatten();
        let word = text.split([' ', ',']).next().unwrap_or(text);
        let word = if self.is_rule(word) { word } else { word.trim_end_matches(['.', '!', ';']) };
        let is_named = |name: &&str| name.len() > word.len() && self.is_rule(name);
        enclosed.or(text.split(',').next()).filter(is_named).unwrap_or(word)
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
