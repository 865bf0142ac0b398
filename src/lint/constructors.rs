//! Constructors that no rule handles, or that no program can contain.

use super::as_typed;
use crate::language::grammar::{ANY, Constructor, Item, Production, Purpose};
use crate::language::{JudgmentId, Language, Position};
use crate::source::{Problem, listed};
use crate::term::symbol::Word;
use crate::term::{Con, SortId, Term};
use crate::testing::{Forms, typing};

pub fn faults(language: &Language) -> Vec<Problem> {
    let forms = Forms::new(language, ANY);
    let written = forms.all.iter().filter_map(|form| language.grammar.constructor(form.con));
    let mentioned = mentioned(language);
    let unhandled = written.filter_map(|known| unhandled(language, &forms, known, mentioned.contains(&known.con)));
    unhandled.chain(namesakes(language)).chain(no_way_to_run(language)).collect()
}

fn unhandled(language: &Language, forms: &Forms<'_>, known: &Constructor, is_mentioned: bool) -> Option<Problem> {
    let kind = known.con.kind;
    // A process may be there to do nothing.
    let is_inert = |id| language.judgment(id).has_no_values() && known.fields.is_empty();
    if language.small.is_some_and(is_inert) {
        return None;
    }
    let lacks_rules = |id: &JudgmentId| {
        let judgment = language.judgment(*id);
        let mut finished = judgment.until.into_iter().chain(judgment.errors.map(|errors| errors.sort));
        forms.admits(language.sorts_at(*id, Position::Subject)[0], kind)
            && judgment.trees[kind.index()].branches.is_empty()
            && !(judgment.until.is_some() && finished.any(|sort| forms.admits(sort, kind)))
    };
    // Types may well cover only a part of a language that this file has from another.
    let typing = typing(language).filter(|id| language.judgment(*id).place.source.name == known.place.source.name);
    let mut lacking: Vec<JudgmentId> =
        [language.small, language.big, typing].into_iter().flatten().filter(lacks_rules).collect();
    lacking.dedup();
    let name = known.con.name;
    let instance = as_typed(language, &language.grammar.instance(known));
    let Some(first) = lacking.first().map(|id| language.judgment(*id)) else {
        let problem = known.place.problem(format!("no rule handles {name}"));
        return (!is_mentioned).then(|| problem.hint(format!("write a rule that mentions `{instance}`, or remove it")));
    };
    let judgments: Vec<String> = lacking.iter().map(|id| format!("`{}`", language.judgment(*id).name)).collect();
    let problem = known.place.problem(format!("no rule of {} handles {name}", listed(&judgments, "or")));
    let as_a_value = first
        .until
        .filter(|_| !first.has_no_values())
        .map(|values| format!(", or make it a value with `subset {} = {name}`", language.grammar.sort(values).name));
    Some(problem.hint(format!("write a rule whose conclusion is about `{instance}`{}", as_a_value.unwrap_or_default())))
}

/// By a rule, a subset or `truth`, also through a family, or through a metavariable of a sort that is only data.
fn mentioned(language: &Language) -> Vec<Con> {
    let grammar = &language.grammar;
    let in_rules = language.rules.iter().flat_map(|rule| rule.terms());
    let terms = in_rules.chain(language.subsets.iter().flat_map(|subset| &subset.1)).flat_map(Term::subterms);
    let mut cons: Vec<Con> = terms.filter_map(Term::con).chain(language.truth.into_iter().flatten()).collect();
    cons.sort_by_key(|con| con.kind.0);
    cons.dedup();
    let members: Vec<Con> =
        cons.iter().filter_map(|con| grammar.constructor(*con)).flat_map(|known| known.members.clone()).collect();
    cons.extend(members);
    let is_taken_apart = |known: &Constructor| {
        let inputs = language.rules.iter().flat_map(|rule| &rule.code).flat_map(|code| code.subject.subterms());
        inputs.filter_map(|term| grammar.constructor(term.con()?)).any(|other| other.sort == known.sort)
    };
    let has_rules = |known: &Constructor| {
        language.judgment_ids().any(|id| !language.judgment(id).trees[known.con.kind.index()].branches.is_empty())
    };
    let others = grammar.constructors.iter().filter(|known| !cons.contains(&known.con));
    let data: Vec<Con> =
        others.filter(|known| has_rules(known) || !is_taken_apart(known)).map(|known| known.con).collect();
    [cons, data].concat()
}

/// Of two constructors with one notation, the reader always takes the earlier.
fn namesakes(language: &Language) -> Vec<Problem> {
    let written: Vec<&Production> = language
        .notation
        .all()
        .filter(|known| known.purpose == Purpose::Notation && known.restriction.is_none())
        .map(AsRef::as_ref)
        .collect();
    let spellings: Vec<Vec<Spelt>> = written.iter().map(|known| spelling(known, &known.items)).collect();
    let namesake = |(index, later): (usize, &&Production)| {
        let earlier = (0..index).find(|&at| written[at].sort == later.sort && spellings[at] == spellings[index])?;
        let (earlier, name) = (written[earlier], later.builds.con()?.name);
        let problem = Problem::new(format!("{name} is written exactly as {} is", earlier.builds.con()?.name));
        let problem = problem.at(later.place.clone(), "so this is never read").at(earlier.place.clone(), "this is");
        Some(problem.hint("give one of them another token"))
    };
    written.iter().enumerate().filter_map(namesake).collect()
}

#[derive(PartialEq)]
enum Spelt {
    Token(Word),
    Field(SortId),
    Repeat([Vec<Spelt>; 2], usize),
    Optional(Vec<Spelt>),
}

/// The tokens, and the sorts of the fields.
fn spelling(production: &Production, items: &[Item]) -> Vec<Spelt> {
    let item = |item: &Item| match item {
        Item::Token { word, .. } => Some(Spelt::Token(*word)),
        Item::Field(index) => Some(Spelt::Field(production.fields[*index].sort)),
        Item::Space { .. } => None,
        Item::Repeat { element, separator, at_least } => {
            Some(Spelt::Repeat([element, separator].map(|items| spelling(production, items)), *at_least))
        }
        Item::Optional(items) => Some(Spelt::Optional(spelling(production, items))),
    };
    items.iter().filter_map(item).collect()
}

fn no_way_to_run(language: &Language) -> Option<Problem> {
    let is_named = language.small.or(language.big).or(typing(language)).is_some();
    let first = language.judgment(language.judgment_ids().next().filter(|_| !is_named)?);
    let command = if first.until.is_some() { "trace" } else { "tree" };
    let problem = first.place.problem("nothing says which judgment runs a program");
    Some(problem.hint(format!("add the line `{command} with {}`", first.name)))
}
