//! What a `judgment` declaration means: its inputs, outputs and conventions.

use super::declaration::Attribute;
use super::{sorts, syntax};
use crate::language::code::Resume;
use crate::language::grammar::{ANY, Grammar, JUDGMENTS, SortForm};
use crate::language::{Errors, Judgment, JudgmentId, NO_VALUES, Origin, Position, Rule, RuleId};
use crate::source::{Outcome, Place};
use crate::term::{SortId, Term};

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
            (Attribute::Until(name), _) if name.text() == "normal" && sorts::find(grammar, name).is_none() => {
                judgment.until = Some(NO_VALUES)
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
    if judgment.until.is_some() {
        take_steps(grammar, &mut judgment, name)?;
    }
    Ok(judgment)
}

fn is_judgment(grammar: &Grammar, name: &Place) -> bool {
    syntax::constructor_named(grammar, name).is_ok_and(|known| known.sort == JUDGMENTS)
}

/// Makes it a small-step judgment. With two outputs it is labelled, and then needs no values.
pub fn take_steps(grammar: &Grammar, judgment: &mut Judgment, name: &Place) -> Outcome<()> {
    let fields = judgment.con.and_then(|con| grammar.constructor(con)).map_or(&[][..], |known| &known.fields);
    let sorts_at = |wanted: Position| -> Vec<SortId> {
        let own = fields.iter().zip(&judgment.positions).filter(|pair| *pair.1 == wanted);
        own.map(|pair| grammar.base(pair.0.sort)).collect()
    };
    let (subject, outputs) = (sorts_at(Position::Subject)[0], sorts_at(Position::Output));
    match (outputs.len(), outputs.iter().rposition(|sort| *sort == subject), judgment.until) {
        (1, _, Some(_)) => {}
        (2, Some(_), _) if judgment.errors.is_some() => {
            return Err(name
                .problem("labelled steps cannot have `errors`")
                .hint("pass errors on by rules of their own"));
        }
        // A later premise may well refuse the first label.
        (2, Some(next), until) => {
            (judgment.label, judgment.until, judgment.is_relation) = (Some(1 - next), until.or(Some(NO_VALUES)), true)
        }
        (1, _, None) => {
            let problem = name.problem("a trace needs to know when it has finished");
            let problem =
                problem.hint("add `until v` to the judgment, where `v` is the sort of its values, or `until normal`");
            let has_input = !sorts_at(Position::Context).is_empty();
            return Err(if has_input {
                problem.hint("if its steps have labels, list the label after `output`")
            } else {
                problem
            });
        }
        _ => {
            let outputs = "a small-step judgment has one output besides the store, the next term, and perhaps a label";
            return Err(name.problem(outputs).hint("as in `relation step = \"P --α--> P'\"  output α, P'`"));
        }
    }
    Ok(())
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
        label: None,
        errors: None,
        start: None,
        trees: Vec::new(),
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
