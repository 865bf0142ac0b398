//! Recognising congruence rules, and those that a run can stay inside from one small step to the next.

use super::scope::metavariables;
use crate::language::code::{Action, Condition, Hole, Resume, RuleCode};
use crate::language::indices::{count_name, letter_of};
use crate::language::sorts::{self, Membership, Shape};
use crate::language::written::last_item;
use crate::language::{Judgment, Language, Position, Rule, RuleId, is_partial};
use crate::term::shape::{ELLIPSIS, SEQUENCE};
use crate::term::{Con, Kind, SortId, Term};

pub fn recognise(language: &mut Language) {
    for id in language.rule_ids() {
        language.rules[id.0].hole = hole(language, language.rule(id));
    }
    for id in language.rule_ids() {
        language.rules[id.0].resume =
            language.rule(id).hole.as_ref().map_or(Resume::Never, |hole| resume(language, id, hole));
    }
}

/// The rule's last premise steps one argument of the subject, and the conclusion puts the result back.
fn hole(language: &Language, rule: &Rule) -> Option<Hole> {
    let judgment = language.judgment(rule.judgment);
    // A label may be tested after the step that gives it.
    let premise = &rule.premises.iter().rfind(|premise| judgment.label.is_none() || premise.is_judgment())?.term;
    let inner = language.judgment(language.judgment_of(premise)?);
    judgment.until.and(inner.until)?;
    let (before, after) =
        (inner.part(premise, Position::Subject), inner.next_and_label(inner.part(premise, Position::Output)).0);
    before.as_meta().and(after.as_meta())?;
    let subject = judgment.part(&rule.conclusion, Position::Subject);
    let (field, item) = subject.args().iter().enumerate().find_map(|(field, arg)| match arg {
        _ if *arg == before => Some((field, None)),
        _ if arg.is(SEQUENCE) => Some((field, Some(arg.args().iter().position(|item| *item == before)?))),
        _ => None,
    })?;
    let path: Vec<usize> = [field].into_iter().chain(item).collect();
    if subject.replace_at(&path, |_| after)
        != judgment.next_and_label(judgment.part(&rule.conclusion, Position::Output)).0
    {
        return None;
    }
    let item = item.map(|item| {
        let earlier = subject.args()[field].args()[..item].iter().filter(|item| item.is(ELLIPSIS));
        let letters = earlier.filter_map(letter_of);
        let lengths: Vec<_> = letters.filter_map(|letter| rule.slot_of(&count_name(letter))).collect();
        (item - lengths.len(), lengths)
    });
    Some(Hole { field, item })
}

fn resume(language: &Language, id: RuleId, hole: &Hole) -> Resume {
    let rule = language.rule(id);
    let judgment = language.judgment(rule.judgment);
    let [conditions @ .., premise] = &rule.premises[..] else { return Resume::Never };
    let takes_any_step =
        |code: &RuleCode| matches!(code.actions[..], [.., (Action::Derive { .. }, _), (Action::Conclude { .. }, _)]);
    let stepped = judgment.part(&premise.term, Position::Subject);
    let context = judgment.part(&premise.term, Position::Context);
    let is_simple = language.judgment_of(&premise.term) == Some(rule.judgment)
        && !conditions.iter().any(|other| other.is_judgment() || shares_variable(&other.term, &stepped))
        && !shares_variable(&context, &stepped)
        && !is_compared(judgment, rule, &stepped)
        && !touches_store(rule)
        && !asks_of_store(language, conditions.iter().map(|other| &other.term).chain([&context]))
        && judgment.label.is_none()
        && rule.code.iter().all(takes_any_step);
    if !is_simple {
        return Resume::Never;
    }
    let mut resume = Resume::Always;
    for subject in rule.code.iter().map(|code| &code.subject) {
        let Some(known) = subject.con().and_then(|con| language.grammar.constructor(con)) else { return Resume::Never };
        let sort = known.fields[hole.field].sort;
        if known.con.collection.is_some()
            || has_a_choice_of_item(language, judgment, &subject.args()[hole.field], &stepped, sort)
        {
            return Resume::Never;
        }
        resume = resume.min(steadiness(language, &sorts::shape(&language.grammar, &stepped, Some(sort))));
        for finished in finished(judgment) {
            resume = resume.min(unfinished(language, judgment, finished, known.con, hole));
        }
        for rival in language.rules[..id.0].iter().filter(|rival| rival.judgment == rule.judgment) {
            for other in rival.code.iter().map(|code| &code.subject) {
                let is_catch_all = other.as_meta().is_some_and(|meta| {
                    !matches!(language.sorts.membership(meta.sort, known.con.kind), Membership::Never)
                });
                if is_catch_all {
                    return Resume::Never;
                } else if other.is(known.con)
                    && !differ_beside(language, subject, other, hole.field)
                    && !steps_what_is_finished(language, rival, subject)
                {
                    resume = resume.min(rivalry(language, judgment, rival, &other.args()[hole.field], sort));
                }
            }
        }
    }
    resume
}

/// The sorts of the terms that take no step.
fn finished(judgment: &Judgment) -> impl Iterator<Item = SortId> {
    judgment.until.into_iter().chain(judgment.errors.map(|errors| errors.sort))
}

/// Of a pattern for a field of this sort, or of each item of a sequence.
fn cannot_step(language: &Language, judgment: &Judgment, pattern: &Term, sort: SortId) -> bool {
    let is_finished = |pattern: &Term| {
        let shape = sorts::shape(&language.grammar, pattern, Some(sort));
        finished(judgment).any(|sort| language.sorts.covers(sort, &shape))
    };
    is_finished(pattern) || (pattern.is(SEQUENCE) && pattern.args().iter().map(last_item).all(is_finished))
}

/// Whether the hole may be one of several items of a sequence, so that the rule is its own rival.
fn has_a_choice_of_item(language: &Language, judgment: &Judgment, field: &Term, stepped: &Term, sort: SortId) -> bool {
    let is_open = |items: &[Term]| {
        items.iter().any(|item| item.is(ELLIPSIS) && !cannot_step(language, judgment, last_item(item), sort))
    };
    field.is(SEQUENCE) && field.args().split(|item| item == stepped).all(is_open)
}

/// How long the subject stays out of a sort. A closure, for one, is a value although the function in it could step.
fn unfinished(language: &Language, judgment: &Judgment, sort: SortId, con: Con, hole: &Hole) -> Resume {
    let Membership::When { shapes, .. } = language.sorts.membership(sort, con.kind) else { return Resume::Always };
    let cannot_step = |shape: &Shape| finished(judgment).any(|sort| language.sorts.covers(sort, shape));
    let lasting = |shape: &Shape| match shape {
        Shape::Node(_, fields) if fields[hole.field].all_items(cannot_step) => Resume::Always,
        Shape::Node(_, fields) => steadiness(language, &fields[hole.field]),
        _ => Resume::Never,
    };
    shapes.iter().map(lasting).min().unwrap_or(Resume::Always)
}

/// Whether two patterns for one constructor want different kinds in a field that the steps leave alone.
fn differ_beside(language: &Language, left: &Term, right: &Term, hole: usize) -> bool {
    let allows = |pattern: &Term, kind: Kind| match (pattern.as_meta(), pattern.con()) {
        (Some(meta), _) => language.sorts.verdict(meta.sort, kind) != Some(false),
        (_, con) => con.is_none_or(|con| !con.is_declared() || con.kind == kind),
    };
    let overlap = |(left, right)| {
        (0..language.grammar.kinds() as u16).any(|kind| allows(left, Kind(kind)) && allows(right, Kind(kind)))
    };
    left.args().iter().zip(right.args()).enumerate().any(|(field, pair)| field != hole && !overlap(pair))
}

/// Whether the rival is a congruence rule for a field in which the subject has nothing to step.
fn steps_what_is_finished(language: &Language, rival: &Rule, subject: &Term) -> bool {
    let known = subject.con().and_then(|con| language.grammar.constructor(con));
    let (Some(hole), Some(known), Some(premise)) = (&rival.hole, known, rival.premises.last()) else { return false };
    let (pattern, sort) = (&subject.args()[hole.field], known.fields[hole.field].sort);
    language.judgment_of(&premise.term).is_some_and(|id| cannot_step(language, language.judgment(id), pattern, sort))
}

/// How long an earlier rule that failed goes on failing, given its pattern for the hole.
fn rivalry(language: &Language, judgment: &Judgment, rival: &Rule, pattern: &Term, sort: SortId) -> Resume {
    let partial = || rival.conclusion.subterms().filter(|part| is_partial(part));
    let tests = || rival.premises.iter().map(|premise| &premise.term).chain(partial());
    if cannot_step(language, judgment, pattern, sort) {
        Resume::Always
    } else if touches_store(rival)
        || is_compared(judgment, rival, pattern)
        || tests().any(|test| shares_variable(test, pattern))
        || asks_of_store(language, tests())
    {
        Resume::Never
    } else {
        steadiness(language, &sorts::shape(&language.grammar, pattern, Some(sort)))
    }
}

/// How long a shape keeps its verdict on a term that is stepping.
fn steadiness(language: &Language, shape: &Shape) -> Resume {
    let steps_inside = |kind: Kind| {
        let congruences = language.rules.iter().filter(|rule| rule.hole.is_some());
        congruences.flat_map(|rule| &rule.code).any(|code| code.subject.kind() == kind)
    };
    let survives_inner_steps = match shape {
        Shape::Any => return Resume::Always,
        Shape::Node(con, args) => {
            *con != SEQUENCE && (args.iter().all(|arg| matches!(arg, Shape::Any)) || !steps_inside(con.kind))
        }
        Shape::Sort(sort) => {
            let mut kinds = (0..language.grammar.kinds() as u16).map(Kind);
            kinds.all(|kind| language.sorts.verdict(*sort, kind).is_some() || !steps_inside(kind))
        }
        _ => false,
    };
    if survives_inner_steps { Resume::UntilReplaced } else { Resume::Never }
}

fn shares_variable(left: &Term, right: &Term) -> bool {
    let names = metavariables(right);
    metavariables(left).iter().any(|meta| names.iter().any(|other| other.name == meta.name))
}

/// Whether a metavariable of this part of the subject stands twice in the rule's inputs.
fn is_compared(judgment: &Judgment, rule: &Rule, part: &Term) -> bool {
    let inputs = Position::INPUTS.map(|position| judgment.part(&rule.conclusion, position));
    let all: Vec<_> = inputs.iter().flat_map(metavariables).collect();
    metavariables(part).iter().any(|meta| all.iter().filter(|other| other.name == meta.name).count() > 1)
}

fn touches_store(rule: &Rule) -> bool {
    fn touches(action: &Action) -> bool {
        match action {
            Action::ForEach(_, actions) | Action::Test(Condition::Not(_, actions)) => actions.iter().any(touches),
            _ => matches!(action, Action::ReadStore(_) | Action::WriteStore(_)),
        }
    }
    rule.code.iter().flat_map(|code| &code.actions).any(|action| touches(&action.0))
}

/// Whether these parts of a rule lead to some rule that uses the store, which a step in the hole may change.
fn asks_of_store<'t>(language: &'t Language, parts: impl Iterator<Item = &'t Term>) -> bool {
    let (mut pending, mut asked): (Vec<&Term>, _) = (parts.collect(), Vec::new());
    while let Some(part) = pending.pop() {
        pending.extend(part.args());
        if let Some(id) = language.asked_by(part).filter(|id| !asked.contains(id)) {
            asked.push(id);
            let rules = language.rules.iter().filter(|rule| rule.judgment == id);
            if rules.clone().any(touches_store) {
                return true;
            }
            pending.extend(rules.flat_map(Rule::terms));
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::conventions::{ENVIRONMENTS, SEMANTICS, STRATEGY};
    use crate::load::{self, OnlyBundled, bundled};

    /// One that is not makes every step of a deep recursion start again from further out.
    #[test]
    fn the_congruence_rules_of_bundled_languages_are_resumable() {
        let mut slow = Vec::new();
        for name in bundled::languages() {
            for strategy in ["value", "name", "need"] {
                for semantics in ["subst", ENVIRONMENTS] {
                    let settings = [(STRATEGY.into(), strategy.into()), (SEMANTICS.into(), semantics.into())];
                    let language = load::language(&bundled::find(name).unwrap(), &OnlyBundled, &settings).unwrap();
                    let congruences: Vec<&Rule> = language.rules.iter().filter(|rule| rule.hole.is_some()).collect();
                    assert!(!congruences.is_empty());
                    let never = congruences.iter().filter(|rule| rule.resume == Resume::Never);
                    slow.extend(never.map(|rule| format!("{name} {strategy} {semantics}: {}", rule.name)));
                }
            }
        }
        // An earlier rule takes any declaration apart, so this one has to be found again after each step.
        slow.retain(|rule| !rule.ends_with("Unpack-Arg"));
        assert!(slow.is_empty(), "{slow:#?}");
    }
}
