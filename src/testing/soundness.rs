//! Progress and preservation.

use rustc_hash::FxHashMap;

use super::checks::Evidence;
use super::variant::{Variant, Walk};
use crate::conventions::{SUBTYPING, TYPING};
use crate::engine::{Ending, Query};
use crate::language::{JudgmentId, Language};
use crate::term::Term;
use crate::term::equality::{Binders, Gap, equal_within};

/// The judgment that `steptree type` derives.
pub fn typing(language: &Language) -> Option<JudgmentId> {
    language.judgment_named(TYPING).ok().filter(|id| language.takes_a_program(*id))
}

/// What shows that a program of this type got stuck.
pub fn progress(variant: &Variant<'_>, given: &Term, walk: &Walk) -> Option<Evidence> {
    let stuck_rule = variant.language.judgment(variant.judgment).errors.and_then(|errors| errors.stuck);
    let mut nodes = walk.steps.iter().flat_map(|step| step.spine(variant.language));
    let ending = match (&walk.ending, nodes.find(|node| node.rule() == stuck_rule)) {
        (_, Some(node)) => format!("no rule applies to {}", variant.text(&node.goal.subject)),
        (Ending::Stuck(_), None) => variant.describe(&walk.ending),
        _ => return None,
    };
    Some(vec![("type".into(), variant.text(given)), ("run".into(), ending)])
}

/// What shows that a step lost the program's type. Terms that only a run can make, such as locations, have none.
pub fn preservation(variant: &Variant<'_>, typing: JudgmentId, given: &Term, walk: &Walk) -> Option<Evidence> {
    const STEPS_CHECKED: usize = 25;
    let language = variant.language;
    let errors = language.judgment(variant.judgment).errors;
    let is_error = |term: &Term| errors.is_some_and(|errors| language.sorts.contains(errors.sort, term));
    for step in walk.steps.iter().take(STEPS_CHECKED) {
        let term = &language.as_program(step.output()?, step.stores[1].table());
        let has_new_error = || term.subterms().any(is_error) && !step.goal.subject.subterms().any(is_error);
        if !step.stores[1].is_empty() || !variant.forms.is_program(term) || !variant.runs(typing, term) {
            return None;
        }
        let may_also_have_it =
            || variant.results(typing, term).is_none_or(|all| all.iter().any(|found| is_instance(given, found)));
        let after = match variant.derive(typing, term).ending {
            Ending::Value(found) if is_instance(given, &found) => continue,
            Ending::Value(found) if is_subtype(variant, &found, given, step.stores[1].table())? => continue,
            Ending::Value(_) if variant.has_relations() && may_also_have_it() => continue,
            Ending::Value(found) => variant.text(&found),
            Ending::Stuck(_) | Ending::Error(_) if !has_new_error() => "none".into(),
            _ => return None,
        };
        return Some(vec![
            ("type".into(), variant.text(given)),
            (format!("after {}", variant.rule_of(step)), variant.text(term)),
            ("its type".into(), after),
        ]);
    }
    None
}

/// By the language's own rules, if it has any. `None` where they reach a limit.
fn is_subtype(variant: &Variant<'_>, narrow: &Term, wide: &Term, table: Option<&Term>) -> Option<bool> {
    let language = variant.language;
    let Ok(judgment) = language.judgment_named(SUBTYPING) else { return Some(false) };
    let (Some(con), [_, _]) = (language.judgment(judgment).con, &language.judgment(judgment).positions[..]) else {
        return Some(false);
    };
    let query = Query::of_instance(language, judgment, &Term::of(con, [narrow.clone(), wide.clone()]));
    let run = variant.derive_goal(Query { store: query.store.under(table), ..query });
    match run.ending {
        Ending::Value(_) => Some(run.refutation.is_none()),
        Ending::Limit(_) => None,
        _ => Some(false),
    }
}

/// A step may leave a type more general, as when it drops the branch that had settled an unknown.
fn is_instance(term: &Term, general: &Term) -> bool {
    let mut solved = FxHashMap::default();
    // The walk takes an unknown for itself, so the two sides' are kept apart.
    let general = with_other_unknowns(general);
    let mut gaps = |term: &Term, general: &Term, _: &Binders| match general {
        Term::Unknown(unknown) => Gap::of(solved.entry(*unknown).or_insert_with(|| term.clone()) == term),
        _ => Gap::Unequal,
    };
    equal_within(term, &general, &mut { u64::MAX }, Some(&mut gaps))
}

fn with_other_unknowns(term: &Term) -> Term {
    match term {
        Term::Unknown(unknown) => Term::Unknown(!unknown),
        _ => term.map_args(with_other_unknowns),
    }
}
