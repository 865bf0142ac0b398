//! Slips within one rule that still load.

use crate::language::{Language, Origin, Position, Premise, Rule};
use crate::source::Problem;
use crate::term::shape::{MAPS, OPERATION, UPDATE};
use crate::term::{Role, Term};

pub fn faults(language: &Language, rule: &Rule) -> Vec<Problem> {
    let premises = (0..rule.premises.len()).filter(|_| rule.origin == Origin::Inference);
    let fault = |index| circular(language, rule, index).or_else(|| unused(language, rule, &rule.premises[index]));
    premises.filter_map(fault).chain(undeclared_binder(language, rule)).collect()
}

/// The rule substitutes for one field of a constructor in another, where no `binds` says that it is bound.
fn undeclared_binder(language: &Language, rule: &Rule) -> Option<Problem> {
    let updates = rule.terms().flat_map(Term::subterms).filter(|term| term.is(UPDATE));
    let mut substitutions = updates
        .filter_map(|update| Some((update.at(&[0])?, update.at(&[1]).filter(|entry| entry.is(MAPS))?.at(&[0])?)));
    let subject = &rule.code.first()?.subject;
    substitutions.find_map(|(body, name)| {
        subject.subterms().find_map(|term| {
            let known = language.grammar.constructor(term.con()?)?;
            let field = |wanted: &Term| term.args().iter().position(|arg| arg == wanted);
            let (body, name) = (field(body)?, field(name)?);
            let is_unbound = matches!(known.con.role(body), Role::Operand { binders } if binders >> name & 1 == 0);
            let (body, name) = (&known.fields[body].name, &known.fields[name].name);
            let message = format!(
                "{} substitutes for `{name}` in `{body}`, where {} does not bind it",
                rule.name, known.con.name
            );
            let problem = rule.place.problem(message).at(known.place.clone(), "declared here");
            is_unbound.then(|| problem.hint(format!("add `binds {name} in {body}` to {}", known.con.name)))
        })
    })
}

/// A premise with its conclusion's inputs.
fn circular(language: &Language, rule: &Rule, index: usize) -> Option<Problem> {
    let (judgment, premise) = (language.judgment(rule.judgment), &rule.premises[index]);
    let is_same = |position| judgment.part(&premise.term, position) == judgment.part(&rule.conclusion, position);
    // A loop's last premise is the loop again, with the store that the premises before it have left.
    let store_may_differ = judgment.has_position(Position::StoreIn)
        && judgment.part(&premise.term, Position::StoreIn).is_absent()
        && rule.premises[..index].iter().any(Premise::is_judgment);
    let is_circular =
        language.judgment_of(&premise.term) == Some(rule.judgment) && Position::INPUTS.into_iter().all(is_same);
    // A relation may build on its own answers, as transitivity does.
    let adds_answers = judgment.is_relation && premise.term != rule.conclusion;
    (is_circular && !store_may_differ && !adds_answers).then(|| {
        let why = if judgment.is_relation {
            "so the rule derives nothing new"
        } else {
            "to derive this, the rule is tried again, without end"
        };
        let problem = Problem::new(format!("a premise of {} is its own conclusion", rule.name));
        let problem = problem.at(premise.place.clone(), why);
        problem.hint("a premise should be about a part of the conclusion's term, or about a term made from it")
    })
}

/// A next term or a computed value that nothing uses, which usually means a wrong digit or prime elsewhere.
fn unused(language: &Language, rule: &Rule, premise: &Premise) -> Option<Problem> {
    let made = match (language.judgment_of(&premise.term).map(|id| language.judgment(id)), premise.term.args()) {
        (Some(judgment), _) if judgment.until.is_some() => judgment.part(&premise.term, Position::Output),
        (None, [operator, left, right]) if premise.term.is(OPERATION) && operator.as_text() == Some("=") => {
            right.is(OPERATION).then(|| left.clone())?
        }
        _ => return None,
    };
    let name = &made.as_meta()?.name;
    let uses =
        rule.terms().flat_map(Term::subterms).filter_map(Term::as_meta).filter(|meta| meta.name == *name).count();
    let mut messages = rule.says.iter().chain(rule.premises.iter().filter_map(|premise| premise.otherwise.as_ref()));
    (uses == 1 && !messages.any(|message| message.contains(&format!("{{{name}}}")))).then(|| {
        let problem = premise.place.problem(format!("{} finds `{name}` and never uses it", rule.name));
        problem.hint(format!("is a metavariable misspelt? The conclusion probably needs `{name}`"))
    })
}
