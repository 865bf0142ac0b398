//! Indexing rules by constructor, and merging those that begin alike, so that a shared premise is derived once.

use super::index::{candidates, first_shortcut, note_shortcuts};
use super::lower::{lower, necessary_checks};
use crate::language::code::{Action, Branch, Check, Condition, Expr, Path, Pattern, Resume, Root, RuleTree, Test};
use crate::language::sorts::{Membership, Shape, SortTests};
use crate::language::{Judgment, JudgmentId, Language, RuleId};
use crate::term::{Kind, SortId, Term};

pub fn build_trees(language: &mut Language) {
    let kinds = language.grammar.kinds();
    let mut trees: Vec<Vec<RuleTree>> =
        language.judgments.iter().map(|_| (0..kinds).map(|_| RuleTree::default()).collect()).collect();
    for id in language.rule_ids() {
        let rule = language.rule(id);
        for (index, code) in rule.code.iter().enumerate() {
            let Action::Enter { subject, .. } = &code.actions[0].0 else { continue };
            let is_searched = code.actions.iter().any(|action| needs_search(language, &action.0));
            let Judgment { errors, until, .. } = language.judgment(rule.judgment);
            let keeps_start = errors.is_some_and(|errors| {
                errors.stuck.and(*until).is_some()
                    || code.actions.iter().any(|action| takes_a_step(language, &action.0))
            });
            trees[rule.judgment.0][Kind::UNKNOWN.index()].rules.push((id, index));
            let kinds = (0..kinds as u16).map(Kind).filter(|kind| *kind != Kind::UNKNOWN);
            for kind in kinds.filter(|kind| admits(&language.sorts, subject, *kind)) {
                let (tree, lowered) = (&mut trees[rule.judgment.0][kind.index()], lower(&language.sorts, code, kind));
                tree.rules.push((id, index));
                tree.is_searched |= is_searched;
                tree.keeps_start |= keeps_start;
                tree.slots = tree.slots.max(code.slots);
                tree.paths.push((id, lowered.paths));
                insert(language, &mut tree.branches, lowered.actions, id);
            }
        }
    }
    for (index, mut trees) in trees.into_iter().enumerate() {
        let judgment = &language.judgments[index];
        let may_continue = judgment.until.is_none() && judgment.con.is_some();
        let stuck_error = judgment.errors.and_then(|errors| errors.stuck.and(language.plain_member(errors.sort)));
        let tails = Tails { own: JudgmentId(index), never_fails: may_continue && stuck_error.is_some() };
        trees[Kind::UNKNOWN.index()].is_searched = true;
        for tree in &mut trees {
            tree.is_searched |= judgment.is_relation;
            if tree.is_searched || tree.branches.is_empty() {
                continue;
            }
            finish(&language.sorts, &mut tree.branches, tails, may_continue);
            tree.candidates = candidates(&language.sorts, judgment, &tree.branches);
            note_shortcuts(&language.sorts, judgment, &mut tree.branches);
            tree.shortcut = tree.branches.first().and_then(|first| first_shortcut(first).filter(|_| may_continue));
        }
        language.judgments[index].trees = trees;
    }
}

/// The tuned search does not go back into a relation, or into an earlier item.
fn needs_search(language: &Language, action: &Action) -> bool {
    match action {
        Action::Derive { judgment, .. } => language.judgment(*judgment).is_relation,
        Action::ForEach(_, actions) => {
            actions.iter().any(|action| action.splits(&|_| false) || needs_search(language, action))
        }
        _ => false,
    }
}

fn takes_a_step(language: &Language, action: &Action) -> bool {
    match action {
        Action::Derive { judgment, .. } => language.judgment(*judgment).until.is_some(),
        Action::ForEach(_, actions) => actions.iter().any(|action| takes_a_step(language, action)),
        _ => false,
    }
}

/// Only the last branch is shared, and none that matches in several ways, which keeps the rules in their order. But rules
/// for one context are tried together at each place.
fn insert(language: &Language, mut branches: &mut Vec<Branch>, actions: Vec<(Action, Option<usize>)>, id: RuleId) {
    let rule = language.rule(id);
    let steps_an_item = rule.hole.as_ref().is_some_and(|hole| hole.item.is_some());
    let values = language.judgment(rule.judgment).until.filter(|_| steps_an_item);
    let cannot_step = |sort: SortId| values.is_some_and(|values| language.sorts.covers(values, &Shape::Sort(sort)));
    for (action, premise) in actions {
        let is_any_place = matches!(action, Action::Enter { subject: Pattern::Plug(_), .. });
        if branches.last().is_none_or(|last| last.action != action || last.splits && !is_any_place) {
            let descends = matches!(action, Action::Derive { .. }) && rule.resume != Resume::Never;
            let raises = matches!(&action, Action::Conclude { output, .. } if raises(language, id, output));
            let (next, owners) = (Vec::new(), Vec::new());
            // Most have no sibling, and a branch is large.
            branches.reserve_exact(usize::from(branches.is_empty()));
            branches.push(Branch {
                splits: action.splits(&cannot_step),
                action,
                next,
                owners,
                descends,
                raises,
                exclusive: false,
                shortcut: None,
                expects: None,
                tail_call: false,
                means_loop: false,
            });
        }
        let last = branches.len() - 1;
        branches[last].owners.push((id, premise));
        branches[last].means_loop |= rule.premise(premise).is_some_and(|premise| premise.means_loop);
        branches = &mut branches[last].next;
    }
}

/// Whether the rule makes an error of its own, rather than passing one on.
fn raises(language: &Language, id: RuleId, output: &Expr) -> bool {
    let rule = language.rule(id);
    let kind = match output {
        Expr::Constant(constant) => constant.kind(),
        Expr::Node(con, _) => con.kind,
        _ => return false,
    };
    let errors = language.judgment(rule.judgment).errors;
    errors.is_some_and(|errors| !matches!(language.sorts.membership(errors.sort, kind), Membership::Never))
}

#[derive(Clone, Copy)]
struct Tails {
    own: JudgmentId,
    /// Being stuck is an error, so every goal has an output and no rule is tried after a last premise.
    never_fails: bool,
}

/// Marks the exclusive branches. A last premise with no alternative left behind it becomes a tail call.
fn finish(sorts: &SortTests, branches: &mut [Branch], tails: Tails, may_continue: bool) {
    let checks: Vec<Vec<Check>> = match branches {
        [] | [_] => Vec::new(),
        _ => branches.iter().map(|branch| necessary_checks(&branch.action)).collect(),
    };
    for index in 0..branches.len() {
        let with_checks = |at: usize| (&branches[at].action, &checks[at][..]);
        let exclusive = !branches[index].splits
            && (index + 1..branches.len()).all(|later| exclude(sorts, with_checks(index), with_checks(later)));
        let branch = &mut branches[index];
        branch.exclusive = exclusive;
        if let (Action::Derive { judgment, result, .. }, [only]) = (&branch.action, &branch.next[..])
            && let Action::Conclude { output, .. } = &only.action
        {
            let passes_on = *output == Expr::Slot(*result) || *output == Expr::Part(Path::to(Root::Slot(*result)));
            branch.tail_call = (may_continue && exclusive || tails.never_fails) && *judgment == tails.own && passes_on;
        }
        finish(sorts, &mut branch.next, tails, may_continue && exclusive);
    }
}

/// Whether `later` must fail where `first` has succeeded.
fn exclude(sorts: &SortTests, (first, own): (&Action, &[Check]), (later, others): (&Action, &[Check])) -> bool {
    match (first, later) {
        (Action::Test(Condition::Compare(r, a, b)), Action::Test(Condition::Compare(s, c, d))) => {
            r.opposite() == *s && (a, b) == (c, d)
        }
        (Action::Bind(_, a), Action::Bind(_, b)) if a != b => false,
        (Action::Bind(..), other) | (other, Action::Bind(..)) if !matches!(other, Action::Bind(..)) => false,
        _ => own.iter().any(|check| others.iter().any(|other| contradict(sorts, check, other))),
    }
}

fn contradict(sorts: &SortTests, left: &Check, right: &Check) -> bool {
    let allows = |test: &Test, kind: Kind| match test {
        Test::Con(con) => con.kind == kind,
        Test::Sort(sort) => !matches!(sorts.membership(*sort, kind), Membership::Never),
        Test::Constant(constant) => constant.kind() == kind,
    };
    let constants: (Option<&Term>, Option<&Term>) = (left.test.constant(), right.test.constant());
    left.path == right.path
        && match constants {
            (Some(a), Some(b)) => a != b,
            _ => (0..sorts.tables[0].len() as u16)
                .map(Kind)
                .all(|kind| !(allows(&left.test, kind) && allows(&right.test, kind))),
        }
}

fn admits(sorts: &SortTests, pattern: &Pattern, kind: Kind) -> bool {
    match pattern {
        Pattern::Member(sort, _) => !matches!(sorts.membership(*sort, kind), Membership::Never),
        Pattern::Node(con, _) | Pattern::Ordered(con, _) => con.kind == kind,
        Pattern::Equal(Expr::Constant(constant)) => constant.kind() == kind,
        Pattern::Sequence(_) => kind == Kind::OTHER,
        Pattern::Entries(entries) => entries.con.kind == kind,
        Pattern::Apart(inner) => admits(sorts, inner, kind),
        Pattern::Any
        | Pattern::Bind(_)
        | Pattern::Equal(_)
        | Pattern::Pick(_)
        | Pattern::Plug(_)
        | Pattern::Shared(..) => true,
    }
}
