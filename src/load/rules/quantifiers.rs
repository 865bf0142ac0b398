//! Reading `for each i` and `there is j`, which govern the rest of their line and the lines indented under it.

use super::Module;
use crate::language::indices::LETTERS;
use crate::language::{Premise, Rule};
use crate::load::outline::PremiseText;
use crate::source::{Outcome, Place};
use crate::term::shape::QUANTIFIER;
use crate::term::{Pos, Term, deep};

const OPENINGS: [&str; 11] = [
    "for each",
    "for all",
    "for every",
    "∀",
    "there is some",
    "there is an",
    "there is a",
    "there is",
    "there exists",
    "for some",
    "∃",
];
const JOINTS: [&str; 5] = ["with ", "such that ", ",", ".", ":"];
const MOST_NESTED: usize = 8;

impl Module<'_> {
    pub(super) fn premises(&self, texts: &[PremiseText], rule: &Rule) -> Outcome<Vec<Premise>> {
        self.premises_at(texts, rule, 0)
    }

    fn premises_at(&self, mut texts: &[PremiseText], rule: &Rule, depth: usize) -> Outcome<Vec<Premise>> {
        let mut premises = Vec::new();
        while let [text, later @ ..] = texts {
            texts = later;
            // The language's own `for each` or `∀` comes first.
            let problem = match self.premise(text, rule) {
                Ok(premise) => {
                    premises.push(premise);
                    continue;
                }
                Err(problem) => problem,
            };
            let (place, with) = (&text.formula, |formula: Place| PremiseText { formula, ..text.clone() });
            if let Some((header, rest)) = header(place).filter(|_| depth < MOST_NESTED) {
                let under = later.iter().take_while(|other| is_under(place, &other.formula)).count();
                let first = Some(with(rest)).filter(|first| !first.formula.range.is_empty());
                let body: Vec<PremiseText> = first.into_iter().chain(later[..under].iter().cloned()).collect();
                premises.push(quantified(place, header, deep(|| self.premises_at(&body, rule, depth + 1))?)?);
                texts = &later[under..];
            } else if let Some((left, right)) =
                place.text().split_once(" and ").filter(|_| (1..MOST_NESTED).contains(&depth))
            {
                let both = [left, right].map(|side| with(place.of(side).trim()));
                premises.extend(self.premises_at(&both, rule, depth + 1)?);
            } else {
                return Err(problem);
            }
        }
        Ok(premises)
    }
}

/// The first arguments of a `QUANTIFIER`, and the text after them.
fn header(place: &Place) -> Option<([Term; 3], Place)> {
    let letter = |text: &'_ str| {
        let mut characters = text.chars();
        characters
            .next()
            .filter(|letter| LETTERS.contains(*letter) && !characters.next().is_some_and(char::is_alphanumeric))
    };
    let (opening, rest) = OPENINGS.iter().find_map(|opening| {
        let rest = place.text().strip_prefix(opening)?.trim_start();
        letter(rest).map(|_| (opening, rest))
    })?;
    let (mut letters, mut rest) = (rest[..1].to_string(), rest[1..].trim_start());
    let after_in = ["∈", "isin ", "in "].iter().find_map(|word| rest.strip_prefix(word));
    if let Some(range) = after_in.and_then(|range| range.trim_start().strip_prefix('1')) {
        let end = range.trim_start_matches(['.', '…', ' ']);
        letters.push(letter(end)?);
        rest = end[1..].trim_start();
    }
    let joint =
        JOINTS.into_iter().find(|joint| rest.starts_with(joint) || rest == joint.trim()).unwrap_or_default().trim();
    Some(([*opening, &letters, joint].map(Term::text), place.of(rest[joint.len()..].trim_start())))
}

fn quantified(place: &Place, header: [Term; 3], body: Vec<Premise>) -> Outcome<Premise> {
    let Some(last) = body.last() else {
        let problem = place.problem("no premise stands under this quantifier");
        return Err(problem.hint("write its premises on the same line, or on the next ones with more indentation"));
    };
    let parts = header.into_iter().chain(body.iter().map(|premise| premise.term.clone()));
    let with_message = body.iter().find(|premise| premise.otherwise.is_some()).unwrap_or(last);
    Ok(Premise {
        term: Term::node_at(QUANTIFIER, parts.collect(), Pos::at(place.range.start)),
        place: place.source.place(place.range.start..last.place.range.end),
        ..with_message.clone()
    })
}

fn is_under(header: &Place, other: &Place) -> bool {
    let text = &header.source.text;
    let line_start = |place: &Place| text[..place.range.start].rfind('\n').map_or(0, |at| at + 1);
    let column = |place: &Place| text[line_start(place)..place.range.start].chars().count();
    column(other) > column(header)
}
