//! From a quoted notation such as `"let x = e1 in e2"` to tokens, fields and repetitions.

use crate::language::grammar::{Field, Item, Level, MetavariableDecl, TIGHTEST};
use crate::parse::lexer::{is_name_character, metavariable};
use crate::source::{Outcome, Place, spelling};
use crate::term::symbol::Word;
use crate::term::{Metavariable, SortId};

pub struct Shape {
    pub items: Vec<Item>,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug)]
enum Piece {
    Token(String),
    /// A square bracket outside backquotes.
    Bracket(char),
    Field(Metavariable, Option<Level>),
    Space {
        preferred: bool,
    },
    Dots,
    Repeat {
        element: Vec<Piece>,
        separator: Vec<Piece>,
    },
    Optional(Vec<Piece>),
}

const MOST_FIELDS: usize = 32;
const BRACKETS: &str = "()[]{}⟨⟩⟦⟧,;λ\\";

/// `is_map` is given for a judgment's notation, where square brackets may enclose what a rule can leave out.
pub fn read(
    place: &Place,
    declared: &[&MetavariableDecl],
    at_least: usize,
    is_map: Option<&dyn Fn(SortId) -> bool>,
) -> Outcome<Shape> {
    let mut pieces = split(place, declared)?;
    while let Some(dots) = pieces.iter().position(|piece| matches!(piece, Piece::Dots)) {
        fold_repeat(&mut pieces, dots).ok_or_else(|| {
            let problem = place.problem("the two sides of `...` do not correspond");
            problem.hint("write the first item with 1 and the last with n, as in `e1, ..., en`")
        })?;
    }
    if let Some(is_map) = is_map {
        fold_optionals(&mut pieces, is_map);
    }
    let mut fields = Vec::new();
    let items = items(&pieces, &mut fields, false, at_least);
    if items.is_empty() || fields.len() > MOST_FIELDS {
        return Err(place.problem(format!("a notation needs a token or a field, and at most {MOST_FIELDS} fields")));
    }
    if let Some(twice) = (0..fields.len()).find(|&at| fields[..at].iter().any(|field| field.name == fields[at].name)) {
        let name = &fields[twice].name;
        let problem = place.problem(format!("`{name}` stands for two fields"));
        return Err(problem.hint(format!("number them, as in `{name}1` and `{name}2`; a keyword goes in backquotes")));
    }
    if let Item::Field(first) = items[0] {
        fields[first].is_first = true;
    }
    note_neighbours(&items, &mut fields, &[], true, false);
    Ok(Shape { items, fields })
}

fn split(place: &Place, declared: &[&MetavariableDecl]) -> Outcome<Vec<Piece>> {
    let mut rest = place.text().trim();
    let indexed = rest.contains("...") || rest.contains('…');
    let (mut pieces, mut may_join) = (Vec::new(), false);
    while let Some(first) = rest.chars().next() {
        let run = |is_part: &dyn Fn(char) -> bool| rest.len() - rest.trim_start_matches(is_part).len();
        let mut joins = false;
        let (piece, length) = if first.is_whitespace() {
            let length = run(&char::is_whitespace);
            (Piece::Space { preferred: rest[..length].chars().count() > 1 }, length)
        } else if rest.starts_with("...") || first == '…' {
            (Piece::Dots, 3)
        } else if let Some(quoted) = rest.strip_prefix('`') {
            let token = quoted.split_once('`').map(|pair| pair.0).filter(|token| !token.contains(' '));
            let token = token.ok_or_else(|| place.problem("a backquote is not closed around one token"))?;
            (Piece::Token(token.into()), token.len() + 2)
        } else if matches!(first, '[' | ']') {
            (Piece::Bracket(first), 1)
        } else if BRACKETS.contains(first) {
            (Piece::Token(first.into()), first.len_utf8())
        } else {
            let is_letter = |c: char| (is_name_character(c) || matches!(c, '’' | '′')) && !BRACKETS.contains(c);
            let length = run(&is_letter).max(first.len_utf8());
            let follows_hash = may_join && matches!(pieces.last(), Some(Piece::Token(token)) if token == "#");
            let field = |word: &str| metavariable(&spelling::normalised(word), declared, indexed);
            match field(&rest[..length]).filter(|_| !follows_hash) {
                Some(meta) => {
                    let (level, suffix) = level_suffix(&rest[length..]);
                    (Piece::Field(meta, level), length + suffix)
                }
                None if !first.is_ascii() && field(&rest[first.len_utf8()..length]).is_some() => {
                    (Piece::Token(first.into()), first.len_utf8())
                }
                None => {
                    check_token(place, &rest[..length], declared, may_join)?;
                    joins = true;
                    (Piece::Token(rest[..length].into()), length)
                }
            }
        };
        match (pieces.last_mut(), piece) {
            (_, Piece::Token(token)) if spelling::normalised(&token).trim().is_empty() => {
                return Err(place.problem("this notation has an empty token"));
            }
            (Some(Piece::Token(last)), Piece::Token(more)) if may_join && joins => last.push_str(&more),
            (_, piece) => pieces.push(piece),
        }
        (rest, may_join) = (&rest[length..], joins);
    }
    Ok(pieces)
}

/// A word that looks like a field would otherwise become a keyword in silence, and break some other rule.
fn check_token(place: &Place, word: &str, declared: &[&MetavariableDecl], continues_token: bool) -> Outcome<()> {
    let mut characters = word.trim_end_matches('\'').chars();
    let letter = characters.next().filter(|letter| letter.is_lowercase() && !continues_token);
    let Some(letter) = letter else { return Ok(()) };
    if matches!(characters.as_str().as_bytes(), [b'0'..=b'9']) {
        let problem = place.of(word).problem(format!("no sort `{letter}` is declared"));
        return Err(problem.hint(format!("declare it first, as in `names {letter}`; a keyword goes in backquotes")));
    }
    if place.text().contains("..") && metavariable(word, declared, true).is_some() {
        let problem = place.of(word).problem(format!("`{word}` ends a repetition, but the notation has no `...`"));
        return Err(problem.hint("write three dots, as in `e1, ..., en`"));
    }
    Ok(())
}

/// The `@20` after a field, and its length.
fn level_suffix(rest: &str) -> (Option<Level>, usize) {
    let Some(after) = rest.strip_prefix('@') else { return (None, 0) };
    let digits = &after[..after.len() - after.trim_start_matches(|c: char| c.is_ascii_digit()).len()];
    digits.parse::<Level>().map_or((None, 0), |level| (Some(level.min(TIGHTEST)), digits.len() + 1))
}

/// Turns `first SEPARATOR ... SEPARATOR last` into one piece.
fn fold_repeat(pieces: &mut Vec<Piece>, dots: usize) -> Option<()> {
    let correspond = |before: &[Piece], after: &[Piece]| {
        before.iter().zip(after).all(|pair| match pair {
            (Piece::Token(a), Piece::Token(b)) => a == b,
            (Piece::Bracket(a), Piece::Bracket(b)) => a == b,
            (Piece::Space { .. }, Piece::Space { .. }) => true,
            (Piece::Field(first, _), Piece::Field(last, _)) => first.base == last.base && last.index.is_some(),
            _ => false,
        })
    };
    let has_field = |pieces: &[Piece]| pieces.iter().any(|piece| matches!(piece, Piece::Field(..)));
    let (before, after) = (&pieces[..dots], &pieces[dots + 1..]);
    let room = before.len().min(after.len());
    let mut splits = (0..room).flat_map(|gap| (gap + 1..=room).map(move |reach| (gap, reach)));
    let (gap, reach) = splits.find(|&(gap, reach)| {
        let (first, separator) = before[dots - reach..].split_at(reach - gap);
        !has_field(separator) && has_field(first) && correspond(separator, after) && correspond(first, &after[gap..])
    })?;
    let repeat = Piece::Repeat { element: after[gap..reach].to_vec(), separator: after[..gap].to_vec() };
    pieces.splice(dots - reach..=dots + reach, [repeat]);
    Some(())
}

/// Brackets around nothing, or around one field that is no map, are tokens, as in `[P] S [Q]`.
fn fold_optionals(pieces: &mut Vec<Piece>, is_map: &dyn Fn(SortId) -> bool) {
    let find = |pieces: &[Piece], from: usize, wanted: char| {
        (from..pieces.len()).find(|&at| matches!(pieces[at], Piece::Bracket(bracket) if bracket == wanted))
    };
    let mut from = 0;
    while let Some((open, close)) = find(pieces, from, '[').and_then(|open| Some((open, find(pieces, open, ']')?))) {
        let inside = pieces[open + 1..close].to_vec();
        let is_literal = match inside.iter().filter(|piece| !matches!(piece, Piece::Space { .. })).collect::<Vec<_>>()[..]
        {
            [] | [Piece::Repeat { .. }] => true,
            [Piece::Field(meta, _)] => !is_map(meta.sort),
            _ => false,
        };
        if !is_literal {
            pieces.splice(open..=close, [Piece::Optional(inside)]);
        }
        from = open + 1;
    }
}

fn items(pieces: &[Piece], fields: &mut Vec<Field>, repeated: bool, at_least: usize) -> Vec<Item> {
    let item = |piece: &Piece| match piece {
        Piece::Token(text) => Item::Token { text: text.clone(), word: Word::new(&spelling::normalised(text)) },
        Piece::Bracket(bracket) => Item::Token { text: bracket.to_string(), word: Word::new(&bracket.to_string()) },
        Piece::Space { preferred } => Item::Space { preferred: *preferred },
        Piece::Dots => Item::Space { preferred: false },
        Piece::Optional(inside) => Item::Optional(items(inside, fields, repeated, at_least)),
        Piece::Repeat { element, separator } => Item::Repeat {
            element: items(element, fields, true, at_least),
            separator: items(separator, fields, true, at_least),
            at_least,
        },
        Piece::Field(meta, level) => {
            fields.push(Field {
                name: meta.name.clone(),
                sort: meta.sort,
                repeated,
                level: *level,
                is_first: false,
                is_last: false,
                after_operand: false,
                followers: Vec::new(),
            });
            Item::Field(fields.len() - 1)
        }
    };
    pieces.iter().map(item).collect()
}

/// What a run of items can start with, and whether it can be empty.
fn starts(items: &[Item]) -> (Vec<Option<Word>>, bool) {
    let mut found = Vec::new();
    for item in items {
        match item {
            Item::Space { .. } => continue,
            Item::Token { word, .. } => found.push(Some(*word)),
            Item::Field(_) => found.push(None),
            Item::Repeat { element: inside, .. } | Item::Optional(inside) => {
                found.extend(starts(inside).0);
                if !matches!(item, Item::Repeat { at_least: 1.., .. }) {
                    continue;
                }
            }
        }
        return (found, false);
    }
    (found, true)
}

fn note_neighbours(
    items: &[Item],
    fields: &mut [Field],
    after: &[Option<Word>],
    may_end: bool,
    mut after_operand: bool,
) {
    for (at, item) in items.iter().enumerate() {
        let (mut followers, reaches_end) = starts(&items[at + 1..]);
        if reaches_end {
            followers.extend(after);
        }
        let is_last = reaches_end && may_end;
        match item {
            Item::Space { .. } => continue,
            Item::Token { .. } => {}
            Item::Field(index) => {
                let field = &mut fields[*index];
                (field.followers, field.is_last, field.after_operand) = (followers, is_last, after_operand);
            }
            Item::Optional(inside) => note_neighbours(inside, fields, &followers, is_last, after_operand),
            Item::Repeat { element, separator, .. } => {
                let (between, is_bare) = starts(separator);
                followers.extend(if is_bare { starts(element).0 } else { between });
                note_neighbours(element, fields, &followers, is_last, after_operand || is_bare);
            }
        }
        after_operand = match item {
            Item::Optional(inside) => !matches!(inside.last(), Some(Item::Token { .. })),
            _ => !matches!(item, Item::Token { .. }),
        };
    }
}
