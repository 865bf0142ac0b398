//! `until val`, where `val` is a judgment. Its rules become a subset, which a run tests without a search.

use super::declaration::{Attribute, Declaration};
use super::indices::map_metas;
use super::modules::Modules;
use super::scope::metavariables;
use super::sorts;
use crate::language::grammar::{Sort, SortForm};
use crate::language::indices::Quantifier;
use crate::language::sorts::MOST_SUBSETS;
use crate::language::written::last_item;
use crate::language::{JudgmentId, Language, Origin, Position, Rule};
use crate::source::{Outcome, Place, Problem};
use crate::term::shape::{ELLIPSIS, SEQUENCE};
use crate::term::{Metavariable, SortId, Term};

pub fn derive(modules: &Modules, language: &mut Language) -> Outcome<()> {
    let mut subsets = Subsets { language, made: Vec::new() };
    for (_, entry) in &modules.entries {
        let Declaration::Judgment { name, attributes, .. } = &entry.declaration else { continue };
        for attribute in attributes {
            if let Attribute::Until(values) = attribute
                && sorts::find(&subsets.language.grammar, values).is_none()
                && values.text() != "normal"
            {
                let named = |name| super::judgments::named(&subsets.language.judgments, name);
                let (steps, judgment) = (named(name)?, named(values)?);
                subsets.language.judgments[steps.0].until = Some(subsets.of(judgment, values)?);
            }
        }
    }
    if !subsets.made.is_empty() {
        language.sorts = sorts::tests(&language.grammar, &language.subsets);
    }
    Ok(())
}

struct Subsets<'l> {
    language: &'l mut Language,
    made: Vec<(JudgmentId, SortId)>,
}

impl Subsets<'_> {
    /// The terms that a judgment holds of. `place` is what asks for them.
    fn of(&mut self, id: JudgmentId, place: &Place) -> Outcome<SortId> {
        if let Some(known) = self.made.iter().find(|known| known.0 == id) {
            return Ok(known.1);
        }
        let (judgment, parent) = (self.language.judgment(id), self.language.sorts_at(id, Position::Subject)[0]);
        let (name, grammar) = (judgment.name.clone(), &self.language.grammar);
        if judgment.positions != [Position::Subject] {
            return Err(refusal(place, &format!("`{name}` has more than one field")));
        } else if grammar.sorts.iter().filter(|sort| matches!(sort.form, SortForm::Subset(_))).count() >= MOST_SUBSETS {
            return Err(
                place.problem(format!("a language has at most {MOST_SUBSETS} subsets, and this would be one more"))
            );
        }
        let (sort, form) = (SortId(grammar.sorts.len() as u16), SortForm::Subset(parent));
        let subset = Sort {
            name,
            description: Some("a value".into()),
            form,
            has_unknowns: false,
            ..grammar.sort(parent).clone()
        };
        self.language.grammar.sorts.push(subset);
        self.language.judgments[id.0].tells_values = true;
        self.made.push((id, sort));
        let mut alternatives = Vec::new();
        for rule in self.language.rule_ids() {
            if (self.language.rule(rule).judgment, self.language.rule(rule).origin) == (id, Origin::Inference) {
                let mut narrowed = Vec::new();
                for premise in self.language.rule(rule).premises.clone() {
                    self.narrow(&premise.term, &premise.place, &mut narrowed)?;
                }
                let pattern = pattern(self.language, self.language.rule(rule), &narrowed)?;
                alternatives.extend(self.language.grammar.family_members(&pattern));
            }
        }
        self.language.subsets.push((sort, alternatives));
        Ok(sort)
    }

    /// Notes the metavariable that a premise is about, with the sort that it gives it.
    fn narrow(&mut self, premise: &Term, place: &Place, narrowed: &mut Vec<(Metavariable, SortId)>) -> Outcome<()> {
        if let Some(each) = Quantifier::of(premise).filter(|quantifier| quantifier.is_universal) {
            let start = narrowed.len();
            each.premises.iter().try_for_each(|inner| self.narrow(inner, place, narrowed))?;
            narrowed[start..]
                .iter_mut()
                .for_each(|(meta, _)| meta.index = meta.position().filter(|own| *own == each.letter));
            return Ok(());
        }
        let premise = last_item(premise);
        let (Some(id), Some(meta)) = (self.language.judgment_of(premise), premise.at(&[0]).and_then(Term::as_meta))
        else {
            return Err(refusal(place, "this premise is not a judgment about one metavariable"));
        };
        narrowed.push((meta.clone(), self.of(id, place)?));
        Ok(())
    }
}

/// A rule's subject, with what its premises say put into the sorts of its metavariables.
fn pattern(language: &Language, rule: &Rule, narrowed: &[(Metavariable, SortId)]) -> Outcome<Term> {
    let (grammar, subject) = (&language.grammar, &rule.conclusion.args()[0]);
    let is_about = |asked: &Metavariable, meta: &Metavariable| match asked.index.and(meta.index) {
        Some(_) => (&asked.base, asked.primes()) == (&meta.base, meta.primes()),
        None => asked.name == meta.name,
    };
    let metas = metavariables(subject);
    let is_plain = |part: &Term| match part.con() {
        Some(con) if con == SEQUENCE => !part.args().iter().rev().skip(1).any(|item| item.is(ELLIPSIS)),
        con => con.is_none_or(|con| con.is_declared() || con == ELLIPSIS),
    };
    let is_repeated = |at: usize| metas[..at].iter().any(|earlier| earlier.name == metas[at].name);
    if !subject.subterms().all(is_plain)
        || (0..metas.len()).any(is_repeated)
        || metas.iter().any(|meta| meta.position().is_some())
    {
        return Err(refusal(&rule.place, "this rule's conclusion asks for more than the shape of a term"));
    }
    for (at, (asked, sort)) in narrowed.iter().enumerate() {
        let is_twice = narrowed[..at].iter().any(|earlier| is_about(&earlier.0, asked));
        if is_twice
            || !grammar.includes(asked.sort, *sort)
            || metas.iter().filter(|meta| is_about(asked, meta)).count() != 1
        {
            let why =
                format!("`{}` must be any one part of the conclusion, with no other premise about it", asked.name);
            return Err(refusal(&rule.place, &why));
        }
    }
    Ok(map_metas(subject, &|meta| {
        let sort = narrowed.iter().find(|asked| is_about(&asked.0, meta)).map_or(meta.sort, |asked| asked.1);
        Metavariable { sort, ..meta.clone() }
    }))
}

fn refusal(place: &Place, why: &str) -> Problem {
    place
        .problem(format!("`until` cannot tell values by this judgment: {why}"))
        .hint("each of its rules must give a shape and say which parts are values, as `e1 val   e2 val` over `(e1, e2) val`")
        .hint("or declare `subset v of e = ...` and write `until v`")
}
