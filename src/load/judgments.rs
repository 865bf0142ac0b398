//! What a `judgment` declaration means: its inputs, outputs and conventions.

use super::declaration::Attribute;
use super::{sorts, syntax};
use crate::language::code::Resume;
use crate::language::grammar::{ANY, Grammar, JUDGMENTS, SortForm};
use crate::language::{Errors, Judgment, JudgmentId, Origin, Position, Rule, RuleId};
use crate::source::{Outcome, Place};
use crate::term::Term;

/// Declares the judgment `id`, adding the rules that stand for its conventions to `rules`.
pub fn declare(
    grammar: &Grammar,
    id: JudgmentId,
    name: &Place,
    attributes: &[Attribute],
    rules: &mut Vec<Rule>,
) -> Outcome<Judgment> {
    let known = syntax::constructor_named(grammar, name)?;
    let mut judgment = Judgment { con: Some(known.con), ..function(name) };
    let mut outputs = Vec::new();
    let mut convention = |name: &Place| {
        rules.push(Rule { origin: Origin::Convention, ..rule(name, id, Term::Absent) });
        RuleId(rules.len() - 1)
    };
    for attribute in attributes {
        match (attribute, &mut judgment.errors) {
            (Attribute::Output(names), _) => {
                for name in names {
                    outputs.push(syntax::field_named(&known.fields, name)?);
                }
            }
            // The subset that a judgment stands for is made once its rules have been read.
            (Attribute::Until(name), _) if sorts::find(grammar, name).is_none() && is_judgment(grammar, name) => {
                judgment.until = Some(ANY)
            }
            (Attribute::Until(sort), _) => judgment.until = Some(sorts::named(grammar, sort)?),
            (Attribute::Checked, _) => judgment.is_checked = true,
            (Attribute::Assumed(word), _) => judgment.assumed = Some(convention(word)),
            (Attribute::Errors { sort, rule }, errors) => {
                *errors = Some(Errors { sort: sorts::named(grammar, sort)?, propagate: convention(rule), stuck: None });
            }
            (Attribute::Stuck(rule), Some(errors)) => errors.stuck = Some(convention(rule)),
            (Attribute::Stuck(rule), None) => {
                return Err(rule.problem("`stuck by` needs `errors SORT by RULE` before it"));
            }
            _ => {}
        }
    }
    let is_term = |at: usize| {
        grammar.empty(known.fields[at].sort).is_none() && grammar.form(known.fields[at].sort) != SortForm::Stores
    };
    let has_term = (0..known.fields.len()).any(|at| !outputs.contains(&at) && is_term(at));
    for (index, field) in known.fields.iter().enumerate() {
        let position = match (grammar.form(field.sort), outputs.contains(&index)) {
            (SortForm::Stores, true) => Position::StoreOut,
            (SortForm::Stores, false) => Position::StoreIn,
            (_, true) => Position::Output,
            (SortForm::Environments, false) => Position::Context,
            _ if has_term && !is_term(index) => Position::Context,
            _ if judgment.has_position(Position::Subject) => Position::Context,
            _ => Position::Subject,
        };
        if matches!(position, Position::StoreIn | Position::StoreOut) && judgment.has_position(position) {
            let problem = name.problem("a judgment takes at most one store and gives at most one");
            return Err(problem.hint("list the store that comes out after `output`"));
        }
        judgment.positions.push(position);
    }
    if !judgment.has_position(Position::Subject) {
        return Err(name
            .problem("this judgment has no input to choose rules by")
            .hint("one field must be an input term"));
    }
    let output_count = judgment.positions.iter().filter(|position| **position == Position::Output).count();
    if judgment.until.is_some() && output_count != 1 {
        return Err(name.problem("a judgment with `until` has one output besides the store: the next term"));
    }
    Ok(judgment)
}

fn is_judgment(grammar: &Grammar, name: &Place) -> bool {
    syntax::constructor_named(grammar, name).is_ok_and(|known| known.sort == JUDGMENTS)
}

/// `stuck JUDGMENT by NAME`.
pub fn catch_stuck(judgment: &mut Judgment, id: JudgmentId, name: &Place, rules: &mut Vec<Rule>) -> Outcome<()> {
    let Some(errors) = &mut judgment.errors else {
        let problem = name.problem(format!("the judgment {} has no errors", judgment.name));
        return Err(problem.hint("add `errors SORT by RULE` to its declaration"));
    };
    errors.stuck = Some(RuleId(rules.len()));
    rules.push(Rule { origin: Origin::Convention, ..rule(name, id, Term::Absent) });
    Ok(())
}

pub fn named(judgments: &[Judgment], name: &Place) -> Outcome<JudgmentId> {
    let found = judgments.iter().position(|known| known.con.is_some() && known.name == name.text());
    found.map(JudgmentId).ok_or_else(|| {
        let problem = name.problem(format!("no judgment `{}` is declared", name.text()));
        problem.suggest(name.text(), judgments.iter().map(|known| known.name.as_str()))
    })
}

pub fn function(name: &Place) -> Judgment {
    Judgment {
        name: name.text().into(),
        description: None,
        con: None,
        is_relation: false,
        is_checked: false,
        assumed: None,
        positions: Vec::new(),
        until: None,
        tells_values: false,
        errors: None,
        start: None,
        trees: Vec::new(),
        sees_bound_names: Default::default(),
        place: name.clone(),
    }
}

/// An axiom, not yet compiled.
pub fn rule(name: &Place, judgment: JudgmentId, conclusion: Term) -> Rule {
    Rule {
        name: name.text().into(),
        latex: None,
        judgment,
        premises: Vec::new(),
        conclusion,
        says: None,
        is_bookkeeping: false,
        origin: Origin::Inference,
        variables: Vec::new(),
        hole: None,
        resume: Resume::Never,
        code: Vec::new(),
        place: name.clone(),
    }
}
