//! Indexing rules by constructor, and merging those that begin alike, so that a shared premise is derived once.

use crate::language::code::{Action, Branch, Condition, Expr, Pattern, RuleTree};
use crate::language::sorts::{Membership, SortTests};
use crate::language::{JudgmentId, Language, Rule, RuleId};
use crate::term::Kind;

pub fn build_trees(language: &mut Language) {
    let kinds = language.grammar.kinds();
    let mut trees = vec![vec![RuleTree::default(); kinds]; language.judgments.len()];
    for id in language.rule_ids() {
        let rule = language.rule(id);
        for code in &rule.code {
            let Action::Enter { subject, .. } = &code.actions[0].0 else { continue };
            for kind in (0..kinds as u16).map(Kind).filter(|kind| admits(&language.sorts, subject, *kind)) {
                let tree = &mut trees[rule.judgment.0][kind.index()];
                tree.slots = tree.slots.max(code.slots);
                insert(&mut tree.branches, &code.actions, id, rule);
            }
        }
    }
    for (index, mut trees) in trees.into_iter().enumerate() {
        let judgment = &language.judgments[index];
        let may_continue = judgment.until.is_none() && judgment.con.is_some();
        trees.iter_mut().for_each(|tree| finish(&language.sorts, &mut tree.branches, JudgmentId(index), may_continue));
        language.judgments[index].trees = trees;
    }
}

/// Only the last branch is shared, which keeps the rules in their order.
fn insert(mut branches: &mut Vec<Branch>, actions: &[(Action, Option<usize>)], id: RuleId, rule: &Rule) {
    for (action, premise) in actions {
        if branches.last().is_none_or(|last| last.action != *action) {
            branches.push(Branch {
                action: action.clone(),
                next: Vec::new(),
                owners: Vec::new(),
                exclusive: false,
                tail_call: false,
                means_loop: false,
            });
        }
        let last = branches.len() - 1;
        branches[last].owners.push((id, *premise));
        branches[last].means_loop |= premise.is_some_and(|premise| rule.premises[premise].means_loop);
        branches = &mut branches[last].next;
    }
}

/// Marks the exclusive branches. A last premise with no alternative left behind it becomes a tail call.
fn finish(sorts: &SortTests, branches: &mut [Branch], own: JudgmentId, may_continue: bool) {
    for index in 0..branches.len() {
        let exclusive =
            branches[index + 1..].iter().all(|later| exclude(sorts, &branches[index].action, &later.action));
        let branch = &mut branches[index];
        branch.exclusive = exclusive;
        if let (Action::Derive { judgment, result, .. }, [only]) = (&branch.action, &branch.next[..])
            && let Action::Conclude { output, .. } = &only.action
            && may_continue
            && exclusive
            && *judgment == own
            && *output == Expr::Slot(*result)
        {
            branch.tail_call = true;
        }
        finish(sorts, &mut branch.next, own, may_continue && exclusive);
    }
}

/// Whether `later` must fail where `first` has succeeded.
fn exclude(sorts: &SortTests, first: &Action, later: &Action) -> bool {
    match (first, later) {
        (Action::Enter { subject: a, .. }, Action::Enter { subject: b, .. }) => disjoint(sorts, a, b),
        (Action::Expect { result: r, pattern: a, .. }, Action::Expect { result: s, pattern: b, .. }) => {
            r == s && disjoint(sorts, a, b)
        }
        (Action::Bind(a, x), Action::Bind(b, y)) => x == y && disjoint(sorts, a, b),
        (Action::Test(Condition::Compare(r, a, b)), Action::Test(Condition::Compare(s, c, d))) => {
            r.opposite() == *s && (a, b) == (c, d)
        }
        _ => false,
    }
}

fn disjoint(sorts: &SortTests, left: &Pattern, right: &Pattern) -> bool {
    match (left, right) {
        (Pattern::Node(a, lefts), Pattern::Node(b, rights)) if a == b => {
            lefts.iter().zip(rights).any(|(left, right)| disjoint(sorts, left, right))
        }
        (Pattern::Equal(Expr::Constant(a)), Pattern::Equal(Expr::Constant(b))) => a != b,
        _ => (0..sorts.tables[0].len() as u16)
            .all(|kind| !(admits(sorts, left, Kind(kind)) && admits(sorts, right, Kind(kind)))),
    }
}

fn admits(sorts: &SortTests, pattern: &Pattern, kind: Kind) -> bool {
    match pattern {
        Pattern::Member(sort, _) => !matches!(sorts.membership(*sort, kind), Membership::Never),
        Pattern::Node(con, _) | Pattern::Ordered(con, _) => con.kind == kind,
        Pattern::Equal(Expr::Constant(constant)) => constant.kind() == kind,
        Pattern::Sequence(_) => kind == Kind::OTHER,
        Pattern::Any | Pattern::Bind(_) | Pattern::Equal(_) => true,
    }
}
