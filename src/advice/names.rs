//! The conditions on a pattern, which compare sets of names.

use super::scopes::Scopes;
use crate::parse::lexer::first_letter;
use crate::parse::search::Found;
use crate::source::{Outcome, Place};
use crate::term::Term;
use crate::term::subst::free_names;

pub struct Condition(Set, Relation, Set);

#[derive(Clone, Copy)]
enum Relation {
    Within,
    Apart,
    Meets,
}

pub enum Set {
    /// The names in a field.
    Field(String),
    Free(String),
    Name(String),
    Bound,
    Unbound,
    Failed,
    Letters(Box<Set>),
    Union(Box<[Set; 2]>),
    Difference(Box<[Set; 2]>),
}

/// A match, and the program around it.
pub struct Known<'a> {
    pub found: &'a Found,
    /// The name at which the run has failed.
    pub failed: Option<&'static str>,
    pub scopes: Box<dyn Fn() -> &'a Scopes + 'a>,
}

#[rustfmt::skip]
const RELATIONS: [(&str, Relation); 7] = [
    ("∈", Relation::Within), ("isin", Relation::Within), ("⊆", Relation::Within), ("subseteq", Relation::Within),
    ("∉", Relation::Apart), ("notin", Relation::Apart), ("meets", Relation::Meets),
];

pub fn condition(place: &Place, is_field: &dyn Fn(&str) -> bool) -> Outcome<Condition> {
    let relation = |word: &str| RELATIONS.iter().find(|known| known.0 == word).map(|known| known.1);
    let Some((left, relation, right)) = split_last(place, relation) else {
        return Err(place.problem("expected a condition on names").hint("write `A ∈ B`, `A ∉ B` or `A meets B`"));
    };
    Ok(Condition(set(&left, is_field)?, relation, set(&right, is_field)?))
}

pub fn set(place: &Place, is_field: &dyn Fn(&str) -> bool) -> Outcome<Set> {
    const LONGEST: usize = 400;
    let text = place.text();
    let operator = |word: &str| match word {
        "∪" | "union" => Some(Set::Union as fn(_) -> Set),
        "\\" | "∖" => Some(Set::Difference as fn(_) -> Set),
        _ => None,
    };
    let between = |open: &str, close: char| Some(text.strip_prefix(open)?.strip_suffix(close)?.trim());
    if text.len() > LONGEST {
        Err(place.problem("this set of names is too long"))
    } else if let Some((left, join, right)) = split_last(place, operator) {
        Ok(join(Box::new([set(&left, is_field)?, set(&right, is_field)?])))
    } else if let Some(inside) = between("letters(", ')') {
        Ok(Set::Letters(Box::new(set(&place.of(inside), is_field)?)))
    } else if let Some(field) = between("fv(", ')').filter(|field| is_field(field)) {
        Ok(Set::Free(field.into()))
    } else if let Some(name) = between("`", '`') {
        Ok(Set::Name(name.into()))
    } else {
        match text {
            "bound" => Ok(Set::Bound),
            "free" => Ok(Set::Unbound),
            "failed" => Ok(Set::Failed),
            _ if is_field(text) => Ok(Set::Field(text.into())),
            _ => Err(place.problem("expected a set of names").hint(
                "that is a field of each pattern, a `name` in backquotes, bound, free, failed, fv(FIELD), letters(A), A ∪ B or A \\ B",
            )),
        }
    }
}

/// The two sides of the last word outside brackets that has a meaning.
fn split_last<T>(place: &Place, meaning: impl Fn(&str) -> Option<T>) -> Option<(Place, T, Place)> {
    let mut depth = 0;
    let is_outside = |word: &&str| {
        depth += word.matches('(').count() as isize - word.matches(')').count() as isize;
        depth == 0
    };
    let outside = place.text().split_whitespace().filter(is_outside);
    let (word, meaning) = outside.filter_map(|word| Some((place.of(word).range, meaning(word)?))).last()?;
    let side = |range| place.source.place(range).trim();
    Some((side(place.range.start..word.start), meaning, side(word.end..place.range.end)))
}

impl Condition {
    pub fn holds(&self, known: &Known<'_>) -> bool {
        let (left, right) = (self.0.items(known), self.2.items(known));
        match self.1 {
            Relation::Within => left.iter().all(|name| right.contains(name)),
            Relation::Apart => !left.iter().any(|name| right.contains(name)),
            Relation::Meets => left.iter().any(|name| right.contains(name)),
        }
    }
}

impl Set {
    /// In order, with repeats.
    pub fn items<'s>(&'s self, known: &Known<'_>) -> Vec<&'s str> {
        let term = |name: &str| known.found.field(name).map_or(&Term::Absent, |field| &field.term);
        let text = |term: &Term| term.as_name().map(|name| name.text());
        match self {
            Set::Field(field) => term(field).subterms().filter_map(text).collect(),
            Set::Free(field) => free_names(term(field)).iter().filter_map(text).collect(),
            Set::Name(name) => vec![name],
            Set::Bound => (known.scopes)().bound(known.found.place.range.start).map(|name| name.text()).collect(),
            Set::Unbound => (known.scopes)().free.iter().filter_map(text).collect(),
            Set::Failed => known.failed.into_iter().collect(),
            Set::Letters(set) => set.items(known).into_iter().flat_map(letters).collect(),
            Set::Union(both) => both.iter().flat_map(|set| set.items(known)).collect(),
            Set::Difference(both) => {
                let taken = both[1].items(known);
                both[0].items(known).into_iter().filter(|name| !taken.contains(name)).collect()
            }
        }
    }
}

fn letters(mut name: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let letter;
        (letter, name) = name.split_at(first_letter(name).len());
        Some(letter).filter(|letter| !letter.is_empty())
    })
}
