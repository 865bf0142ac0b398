//! What a run that records nothing can skip: rules that the kinds of a subject's arguments rule out, and the slots
//! between a last side condition and its conclusion.

use super::lower::necessary_checks;
use crate::language::code::{
    Action, Branch, Candidates, Check, Condition, Expr, INDEXED_ARGUMENTS, Path, Pattern, Root, Shortcut, Test,
};
use crate::language::sorts::{Membership, SortTests};
use crate::language::{Errors, Judgment};
use crate::term::Kind;

/// By argument and then by kind. Empty where that would not tell the branches apart.
pub fn candidates(sorts: &SortTests, judgment: &Judgment, branches: &[Branch]) -> Vec<Candidates> {
    if branches.len() < 2 || branches.len() > u32::BITS as usize {
        return Vec::new();
    }
    let kinds = sorts.tables[0].len();
    let mut table = vec![Candidates { possible: u32::MAX, certain: u32::MAX }; INDEXED_ARGUMENTS * kinds];
    for (index, branch) in branches.iter().enumerate() {
        let mut narrow = |path: &Path, verdict: &dyn Fn(Kind) -> Option<bool>| {
            let argument = path.subject_argument().filter(|argument| *argument < INDEXED_ARGUMENTS);
            let Some(argument) = argument else {
                return table[..kinds].iter_mut().for_each(|entry| entry.certain &= !(1 << index));
            };
            for (kind, entry) in table[argument * kinds..][..kinds].iter_mut().enumerate() {
                let verdict = verdict(Kind(kind as u16));
                entry.possible &= !(u32::from(verdict == Some(false)) << index);
                entry.certain &= !(u32::from(verdict != Some(true)) << index);
            }
        };
        if !matches!(branch.action, Action::Bind(..)) {
            for Check { path, test } in necessary_checks(&branch.action) {
                narrow(&path, &|kind| match &test {
                    Test::Con(con) => Some(con.kind == kind),
                    Test::Sort(sort) => sorts.verdict(*sort, kind),
                    Test::Constant(constant) => (constant.kind() != kind).then_some(false),
                });
            }
        }
        if let Some((Action::Derive { subject: Expr::Part(hole), .. }, values)) =
            branch.descent().map(|inner| &inner.action).zip(judgment.until)
        {
            let is_error = |kind: Kind| judgment.errors.map_or(Some(false), |errors| sorts.verdict(errors.sort, kind));
            narrow(hole, &|kind| match (sorts.verdict(values, kind), is_error(kind)) {
                (Some(is_value), Some(false)) => Some(!is_value),
                _ => None,
            });
        } else if !matches!(branch.action, Action::Check { .. }) || branch.descent().is_some() {
            narrow(&Path::to(Root::Subject), &|_| None);
        }
    }
    table
}

pub fn note_shortcuts(sorts: &SortTests, judgment: &Judgment, branches: &mut [Branch]) {
    for branch in branches {
        note_shortcuts(sorts, judgment, &mut branch.next);
        let [only] = &branch.next[..] else { continue };
        match (&branch.action, &only.action) {
            (Action::Bind(Pattern::Member(sort, slot), value), Action::Conclude { output, .. })
                if *output == Expr::Slot(*slot) && !branch.means_loop && is_simple(value, true) =>
            {
                branch.shortcut = Some(Shortcut { output: value.clone(), sort: Some(*sort) });
            }
            (Action::Derive { result, .. }, Action::Check { checks, .. }) => {
                let [Check { path, test: Test::Sort(sort) }] = &checks[..] else { continue };
                let is_apart = |errors: Errors| {
                    let rows = sorts.tables[usize::from(sort.0)].iter().zip(&sorts.tables[usize::from(errors.sort.0)]);
                    rows.into_iter().all(|row| matches!(row, (Membership::Never, _) | (_, Membership::Never)))
                };
                branch.expects =
                    (*path == Path::to(Root::Slot(*result)) && judgment.errors.is_none_or(is_apart)).then_some(*sort);
            }
            _ => {}
        }
    }
}

pub fn first_shortcut(first: &Branch) -> Option<Shortcut> {
    let shortcut = match &first.action {
        Action::Conclude { output, .. } if !first.raises => Shortcut { output: output.clone(), sort: None },
        _ => first.shortcut.clone()?,
    };
    is_simple(&shortcut.output, false).then_some(shortcut)
}

/// Evaluating it changes nothing, and is cheap enough to do again if the rule then fails.
fn is_simple(expr: &Expr, may_read_slots: bool) -> bool {
    let all = |operands: &[Expr]| operands.iter().all(|operand| is_simple(operand, may_read_slots));
    match expr {
        Expr::Constant(_) => true,
        Expr::Slot(_) => may_read_slots,
        Expr::Part(path) => may_read_slots || !matches!(path.root, Root::Slot(_)),
        Expr::Node(_, args) => all(args),
        Expr::Lookup(pair) | Expr::Calculate(_, pair) => all(&pair[..]),
        Expr::Truth(condition, _) => {
            matches!(&**condition, Condition::Compare(_, left, right) if is_simple(left, may_read_slots) && is_simple(right, may_read_slots))
        }
        _ => false,
    }
}
