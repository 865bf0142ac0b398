//! The layout of a rule file: which lines make a declaration or a rule, and which `when` each stands under.

use std::rc::Rc;

use super::declaration::{self, Declaration, Guard, KEYWORDS, RuleName};
use crate::source::{Outcome, Place, Source, spelling};

pub struct Entry {
    /// All must hold.
    pub guards: Vec<Guard>,
    pub declaration: Declaration,
    pub place: Place,
}

/// A rule before its notation is known.
pub struct RuleText {
    pub name: RuleName,
    pub premises: Vec<PremiseText>,
    pub conclusion: Place,
    /// After `if`, beside the bar.
    pub conditions: Option<Place>,
}

impl RuleText {
    /// A colon may follow the name.
    pub fn axiom(mut name: RuleName, conclusion: Place) -> RuleText {
        name.name = name.name.of(name.name.text().strip_suffix(':').unwrap_or(name.name.text()));
        RuleText { name, premises: Vec::new(), conclusion, conditions: None }
    }
}

#[derive(Clone)]
pub struct PremiseText {
    pub formula: Place,
    pub otherwise: Option<Place>,
    pub means_loop: bool,
}

pub fn entries(source: &Source) -> Outcome<Vec<Entry>> {
    let source = Rc::new(Source { name: source.name.clone(), text: without_comments(&source.text) });
    let whole = source.whole();
    let lines: Vec<&str> = source.text.split('\n').collect();
    let span = |first: usize, end: usize| {
        source.place(whole.of(lines[first]).range.start..whole.of(lines[end - 1]).range.end).trim()
    };
    let (mut entries, mut sections, mut at) = (Vec::new(), Vec::<Section>::new(), 0);
    while at < lines.len() {
        let Some(keyword) = lines[at].split_whitespace().next() else {
            at += 1;
            continue;
        };
        let paragraph_end = (at..lines.len()).find(|&line| is_blank(lines[line])).unwrap_or(lines.len());
        let bar = (at..paragraph_end).find(|&line| is_bar(lines[line])).filter(|_| keyword != "when");
        let margin = indent(lines[bar.unwrap_or(at)]);
        while let Some(section) = sections.pop_if(|section| section.margin >= margin) {
            section.close()?;
        }
        sections.iter_mut().for_each(|section| section.is_empty = false);
        let guards = sections.iter().flat_map(|section| section.guards.clone()).collect();
        if let Some(bar) = bar {
            let rule = rule(&whole, &lines[at..paragraph_end], bar - at)?;
            entries.push(Entry { guards, place: rule.name.name.clone(), declaration: Declaration::Rule(rule) });
            at = paragraph_end;
        } else if keyword == "when" {
            let place = span(at, at + 1);
            sections.push(Section { margin, guards: declaration::guards(&place)?, place, is_empty: true });
            at += 1;
        } else if KEYWORDS.contains(&keyword) {
            let ends = |&line: &usize| !is_blank(lines[line]) && indent(lines[line]) <= margin;
            let end = (at + 1..lines.len()).find(ends).unwrap_or(lines.len());
            let place = span(at, end);
            let is_advice = matches!(keyword, "warn" | "advise");
            let declaration = if is_advice { Declaration::Advice } else { declaration::read(&place)? };
            entries.push(Entry { guards, declaration, place });
            at = end;
        } else {
            return Err(whole
                .of(keyword)
                .problem("this is neither a declaration nor a rule")
                .suggest(keyword, KEYWORDS)
                .hint("a rule has a bar of `---` and its name above its conclusion, with no blank line inside")
                .hint("a rule with no premises may be one line: `axiom NAME  CONCLUSION`"));
        }
    }
    sections.into_iter().try_for_each(Section::close)?;
    Ok(entries)
}

struct Section {
    margin: usize,
    guards: Vec<Guard>,
    place: Place,
    is_empty: bool,
}

impl Section {
    fn close(self) -> Outcome<()> {
        if self.is_empty {
            return Err(self.place.problem("nothing stands under this `when`").hint("indent what it applies to"));
        }
        Ok(())
    }
}

fn rule(whole: &Place, lines: &[&str], bar: usize) -> Outcome<RuleText> {
    let bar_line = whole.of(lines[bar].trim());
    if let Some(second) = lines[bar + 1..].iter().find(|line| is_bar(line)) {
        return Err(whole.of(second.trim()).problem("this rule has two bars").hint("leave a blank line between rules"));
    }
    let (Some(first), Some(last)) = (lines.get(bar + 1), lines.last()) else {
        return Err(bar_line.problem("this rule has no conclusion").hint("write it on the line under the bar"));
    };
    let label = whole.of(bar_line.text().trim_start_matches(is_dash).trim_start());
    if label.text().is_empty() {
        return Err(bar_line.problem("this rule has no name").hint("write one after the bar, as in `------ Beta`"));
    }
    let above = whole.source.place(whole.of(lines[0]).range.start..bar_line.range.start);
    let conclusion = whole.source.place(whole.of(first).range.start..whole.of(last).range.end).trim();
    let (name, conditions) = declaration::label(&label)?;
    Ok(RuleText { name, premises: premises(&above)?, conclusion, conditions })
}

/// Splits at line ends and at three spaces, but keeps `...` and `else` with their neighbours.
pub fn premises(place: &Place) -> Outcome<Vec<PremiseText>> {
    let mut joined: Vec<Place> = Vec::new();
    for piece in pieces(place) {
        let continues = ["...", "…", "else "].iter().any(|start| piece.text().starts_with(start));
        match joined.last_mut() {
            Some(last) if continues || last.text().ends_with("...") || last.text().ends_with('…') => {
                last.range.end = piece.range.end;
            }
            _ => joined.push(piece),
        }
    }
    Ok(joined.iter().map(premise).collect())
}

fn premise(place: &Place) -> PremiseText {
    let with_message = || {
        let (before, message) = place.text().strip_suffix('"')?.rsplit_once('"')?;
        let looping = before.trim_end().strip_suffix("loop");
        let formula = looping.unwrap_or(before).trim_end().strip_suffix("else")?.trim_end();
        Some(PremiseText {
            formula: place.of(formula),
            otherwise: Some(place.of(message)),
            means_loop: looping.is_some(),
        })
    };
    with_message().unwrap_or_else(|| PremiseText { formula: place.clone(), otherwise: None, means_loop: false })
}

fn pieces(place: &Place) -> Vec<Place> {
    let (text, mut pieces, mut start, mut quoted) = (place.text(), Vec::new(), 0, false);
    // `without_comments` has left no other blanks.
    let is_space = |byte: &u8| matches!(byte, b'\t'..=b'\r' | b' ');
    for (at, byte) in text.bytes().enumerate() {
        quoted = byte != b'\n' && quoted != (byte == b'"');
        let is_wide = || text.as_bytes().get(at..at + 3).is_some_and(|run| run.iter().all(is_space));
        if !quoted && is_space(&byte) && (matches!(byte, b'\n' | b'\t') || is_wide()) {
            pieces.push(&text[start..at]);
            start = at;
        }
    }
    pieces.push(&text[start..]);
    pieces.into_iter().map(str::trim).filter(|piece| !piece.is_empty()).map(|piece| place.of(piece)).collect()
}

fn is_dash(character: char) -> bool {
    matches!(character, '-' | '─' | '—' | '–')
}

fn is_bar(line: &str) -> bool {
    line.trim_start().chars().take(3).take_while(|character| is_dash(*character)).count() == 3
}

fn is_blank(line: &str) -> bool {
    line.trim().is_empty()
}

fn indent(line: &str) -> usize {
    line.chars().take_while(|character| character.is_whitespace()).map(|c| if c == '\t' { 4 } else { 1 }).sum()
}

/// Cuts each line at a `#` that stands alone outside quotes. Zero-width characters go too, and curly quotes turn
/// straight, so that a file from a word processor has the layout that it shows.
fn without_comments(text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    for line in text.split('\n') {
        let is_kept = |c: char| c.is_ascii() || !matches!(spelling::plain(c), Some("" | "\"" | " "));
        if !line.contains('#') && (line.is_ascii() || line.chars().all(is_kept)) {
            kept.extend([line, "\n"]);
            continue;
        }
        let (mut quoted, mut previous) = (false, ' ');
        for (at, character) in line.char_indices() {
            let character = match character {
                _ if character.is_ascii() => character,
                _ => match spelling::plain(character) {
                    Some("") => continue,
                    Some("\"") => '"',
                    Some(" ") => ' ',
                    _ => character,
                },
            };
            let stands_alone = || {
                let next = line[at + 1..].chars().find(|next| spelling::plain(*next) != Some(""));
                next.is_none_or(|next| next.is_whitespace() || next == '#')
            };
            if character == '#' && !quoted && previous.is_whitespace() && stands_alone() {
                break;
            }
            quoted ^= character == '"';
            previous = character;
            kept.push(character);
        }
        kept.push('\n');
    }
    kept
}
