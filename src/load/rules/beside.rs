//! Conditions that stand beside a rule's bar, or after an axiom on one line.

use super::changes::binding_stage;
use super::{Module, find_word};
use crate::language::grammar::JUDGMENTS;
use crate::language::written::last_item;
use crate::language::{Position, Premise, Rule};
use crate::load::outline::{self, PremiseText, RuleText};
use crate::load::scope::metavariables;
use crate::source::{Outcome, Place};
use crate::term::Term;

impl Module<'_> {
    /// A rule's conclusion and the text of its conditions. In an axiom, `if` may also be the language's own.
    pub(super) fn conclusion(&self, text: &RuleText) -> Outcome<(Term, Option<Place>)> {
        let (place, read) = (&text.conclusion, |place: &Place| self.reader.term(JUDGMENTS, place));
        let mut furthest = match read(place) {
            Ok(whole) => return Ok((whole, text.conditions.clone())),
            Err(problem) => problem,
        };
        for at in find_word(place.text(), "if").filter(|_| text.conditions.is_none()) {
            let (before, after) = around(place, at, "if");
            match read(&before) {
                Ok(conclusion) => return Ok((conclusion, Some(after))),
                // The first complaint may be about the word `if` itself.
                Err(problem) if !self.reader.is_keyword("if") => furthest = problem,
                Err(_) => {}
            }
        }
        Err(self.with_forms(furthest))
    }

    /// Each condition is tested as soon as the premises have found what it mentions.
    pub(super) fn add_conditions(&self, rule: &mut Rule, conditions: &Place) -> Outcome<()> {
        let mut earliest = 0;
        for text in outline::premises(conditions)? {
            for condition in self.joined_by_and(text, rule)? {
                if condition.is_judgment() {
                    let problem = condition.place.problem("only a side condition stands beside the bar");
                    return Err(problem.hint("write a judgment above it"));
                }
                let at = self.first_place(rule, &condition.term).max(earliest);
                rule.premises.insert(at, Premise { is_beside: true, ..condition });
                earliest = at + 1;
            }
        }
        Ok(())
    }

    /// `and` and a comma may also be the language's own, so the text is split only if it must be.
    fn joined_by_and(&self, mut text: PremiseText, rule: &Rule) -> Outcome<Vec<Premise>> {
        let mut conditions = Vec::new();
        loop {
            let problem = match self.premise(&text, rule) {
                Ok(last) => return Ok(conditions.into_iter().chain([last]).collect()),
                Err(problem) => problem,
            };
            let whole = text.formula.text();
            let mut joints: Vec<_> =
                find_word(whole, "and").map(|at| (at, "and")).chain(whole.match_indices(',')).collect();
            joints.sort_unstable();
            let split = |(at, joint): (usize, &str)| {
                let (formula, rest) = around(&text.formula, at, joint);
                Some((self.premise(&PremiseText { formula, ..text.clone() }, rule).ok()?, rest))
            };
            let (first, rest) = joints.into_iter().find_map(split).ok_or(problem)?;
            conditions.push(first);
            text.formula = rest;
        }
    }

    fn first_place(&self, rule: &Rule, condition: &Term) -> usize {
        let part = |term: &Term, positions: &[Position]| {
            let term = last_item(term);
            let judgment = self.judgment_of(term).map(|id| &self.parts.judgments[id.0]);
            judgment.map_or(term.clone(), |own| Term::sequence(positions.iter().map(|at| own.part(term, *at))))
        };
        let inputs = part(&rule.conclusion, &Position::INPUTS);
        let outputs = rule.premises.iter().map(|premise| part(&premise.term, &[Position::Output, Position::StoreOut]));
        let stages: Vec<Term> = [inputs].into_iter().chain(outputs).collect();
        metavariables(condition).iter().filter_map(|meta| binding_stage(stages.iter(), meta)).max().unwrap_or(0)
    }
}

fn around(place: &Place, at: usize, word: &str) -> (Place, Place) {
    (place.part(0..at).trim(), place.part(at + word.len()..place.range.len()).trim())
}

/// `[if_ns^tt]` has a lowered and a raised part.
pub fn latex_of_name(name: &str) -> Option<String> {
    let inside = name.strip_prefix('[')?.strip_suffix(']')?;
    let is_word = |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric());
    let marks: String = inside.matches(['_', '^']).collect();
    (["_", "^", "_^", "^_"].contains(&marks.as_str()) && inside.split(['_', '^']).all(is_word)).then_some(())?;
    let words = inside.split(['_', '^']).zip([""].into_iter().chain(inside.matches(['_', '^'])));
    Some(format!("[{}]", words.map(|(word, mark)| format!("{mark}{{\\mathrm{{{word}}}}}")).collect::<String>()))
}
