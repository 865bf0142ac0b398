//! From `substitution "e[v/x]"` and `maps "[x ↦ v]"` to the forms that they declare.

use super::template;
use crate::language::grammar::{ANY, Grammar, Item, MetavariableDecl, ModuleId, SortForm};
use crate::language::mappings::{Mapping, Mappings};
use crate::source::{Outcome, Place};

pub fn substitution(grammar: &Grammar, place: &Place) -> Outcome<Mappings> {
    match read(grammar, place)? {
        Written::Update(form) => Ok(Mappings { substitution: Some(form), ..Mappings::default() }),
        _ => Err(place
            .problem("a substitution has a term, a name and a value")
            .hint("write them as `e`, `x` and `v`, as in `e[v/x]` or `[x ↦ v]e`")),
    }
}

pub fn maps(grammar: &Grammar, places: &[Place]) -> Outcome<Mappings> {
    let mut mappings = Mappings::default();
    for place in places {
        match read(grammar, place)? {
            Written::Empty(items) => mappings.empty = Some(items),
            Written::Literal(form) if form.signs().is_some() => mappings.literal = Some(form),
            Written::Update(form) if form.signs().is_some() => mappings.extension = Some(form),
            _ => {
                let problem = place.problem("a map has brackets around a key `x`, one sign and a value `v`");
                return Err(
                    problem.hint("as in `maps \"[x ↦ v]\", \"e[x ↦ v]\", \"[]\"`: written out, extended, and empty")
                );
            }
        }
    }
    Ok(mappings)
}

enum Written {
    Empty(Vec<Item>),
    Literal(Mapping),
    Update(Mapping),
    Other,
}

/// The fields are `e`, `x` and `v`, or the file's own metavariables.
fn read(grammar: &Grammar, place: &Place) -> Outcome<Written> {
    let letters = ["e", "x", "v"].map(|name| MetavariableDecl { name: name.into(), sort: ANY, module: ModuleId(0) });
    let own = grammar.metavariables.iter().filter(|known| letters.iter().all(|letter| letter.name != known.name));
    let template::Shape { items, fields } = template::read(place, &own.chain(&letters).collect::<Vec<_>>(), 0, None)?;
    let places: Vec<usize> = (0..items.len()).filter(|at| matches!(items[*at], Item::Field(_))).collect();
    let named = |name: &str| fields.iter().position(|field| field.name == name);
    let is_key = |sort| matches!(grammar.form(grammar.base(sort)), SortForm::Names | SortForm::Locations(_));
    let key = named("x").or_else(|| fields.iter().position(|field| is_key(field.sort)));
    let (key, target) = match (fields.len(), key) {
        _ if places.len() != fields.len() => return Ok(Written::Other),
        (0, _) => return Ok(Written::Empty(items)),
        (2, Some(key)) => (key, None),
        (3, Some(key)) => {
            let outermost = [(0, 0), (2, items.len() - 1)].into_iter().find(|(field, at)| places[*field] == *at);
            let target = outermost.map(|pair| pair.0).filter(|field| *field != key).or(named("e"));
            (key, Some(target.unwrap_or(if key == 0 { 2 } else { 0 })))
        }
        _ => return Ok(Written::Other),
    };
    let value = (0..fields.len()).find(|field| *field != key && Some(*field) != target).unwrap_or(key);
    let (first, second) = (places[key.min(value)], places[key.max(value)]);
    let form = Mapping {
        before: items[..first].to_vec(),
        between: items[first + 1..second].to_vec(),
        after: items[second + 1..].to_vec(),
        is_value_first: value < key,
    };
    Ok(if target.is_some() { Written::Update(form) } else { Written::Literal(form) })
}
