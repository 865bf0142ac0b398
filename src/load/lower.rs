//! Making a rule's code cheaper to run. A pattern that only takes a term apart becomes a list of checks, and its
//! metavariables become paths into that term, so that matching copies nothing.

use crate::language::code::{
    Action, Check, Condition, Entries, Expr, Part, Path, Pattern, Root, RuleCode, Segment, Slot, Test,
};
use crate::language::sorts::{Membership, SortTests};
use crate::term::Kind;

pub struct Lowered {
    pub actions: Vec<(Action, Option<usize>)>,
    /// The slots that are never filled, and where their values are.
    pub paths: Vec<(Slot, Path)>,
}

/// The code for a subject that is known to be of the kind.
pub fn lower(sorts: &SortTests, code: &RuleCode, kind: Kind) -> Lowered {
    let mut actions = code.actions.clone();
    let mut paths: Vec<(Slot, Path)> = Vec::new();
    // These read slots directly.
    let needs_slots = actions.iter_mut().any(|(action, _)| {
        let mut found = matches!(action, Action::ForEach(..) | Action::Test(Condition::Not(..)));
        visit(action, &mut |expr| found |= matches!(expr, Expr::Sequence(_)));
        found
    });
    let mut rebuilt: Vec<(Expr, Path)> = Vec::new();
    for (action, _) in actions.iter_mut() {
        let mut found = Found::default();
        let lowered = match action {
            Action::Enter { subject, context } => {
                found.pattern(subject, Path::to(Root::Subject));
                found.pattern(context, Path::to(Root::Context));
                found.checks.retain(|check| !is_implied(sorts, check, kind));
                Some(Action::Check { checks: found.checks, result: None, handles_error: false })
            }
            Action::Expect { result, pattern, handles_error } => {
                found.pattern(pattern, Path::to(Root::Slot(*result)));
                Some(Action::Check { checks: found.checks, result: Some(*result), handles_error: *handles_error })
            }
            _ => None,
        };
        if let Some(lowered) = lowered.filter(|_| !found.is_partial && (!needs_slots || found.paths.is_empty())) {
            *action = lowered;
            paths.extend(found.paths);
            rebuilt.extend(found.rebuilt);
        }
        visit(action, &mut |expr| {
            if let Some((_, path)) = rebuilt.iter().find(|known| *expr == known.0) {
                *expr = Expr::Part(*path);
            }
            if let Some((_, path)) = paths.iter().find(|known| *expr == Expr::Slot(known.0)) {
                *expr = Expr::Part(*path);
            }
        });
    }
    actions.retain(
        |(action, _)| !matches!(action, Action::Check { checks, handles_error: false, .. } if checks.is_empty()),
    );
    Lowered { actions, paths }
}

/// What must be true of the terms that an action accepts.
pub fn necessary_checks(action: &Action) -> Vec<Check> {
    let mut found = Found::default();
    match action {
        Action::Check { checks, .. } => return checks.clone(),
        Action::Enter { subject, .. } => found.pattern(subject, Path::to(Root::Subject)),
        Action::Expect { result, pattern, .. } => found.pattern(pattern, Path::to(Root::Slot(*result))),
        Action::Bind(pattern, _) => found.pattern(pattern, Path::to(Root::Subject)),
        _ => {}
    }
    found.checks
}

#[derive(Default)]
struct Found {
    /// A node's check comes before those of its arguments.
    checks: Vec<Check>,
    paths: Vec<(Slot, Path)>,
    /// The expressions that would build a matched part again.
    rebuilt: Vec<(Expr, Path)>,
    /// The pattern asks for more than the checks do.
    is_partial: bool,
}

impl Found {
    fn pattern(&mut self, pattern: &Pattern, path: Path) {
        match pattern {
            Pattern::Any => {}
            Pattern::Bind(slot) => self.paths.push((*slot, path)),
            Pattern::Member(sort, slot) => {
                self.checks.push(Check { path, test: Test::Sort(*sort) });
                self.paths.push((*slot, path));
            }
            Pattern::Equal(Expr::Constant(constant)) => {
                self.checks.push(Check { path, test: Test::Constant(constant.clone()) })
            }
            Pattern::Node(con, args) => {
                self.checks.push(Check { path, test: Test::Con(*con) });
                self.rebuilt.extend(rebuilding(pattern).filter(|_| !args.is_empty()).map(|expr| (expr, path)));
                for (index, arg) in args.iter().enumerate() {
                    match path.then(index) {
                        Some(path) => self.pattern(arg, path),
                        None => self.is_partial = true,
                    }
                }
            }
            Pattern::Apart(inner) => {
                self.pattern(inner, path);
                self.is_partial = true;
            }
            Pattern::Ordered(con, _) | Pattern::Entries(Entries { con, .. }) => {
                self.checks.push(Check { path, test: Test::Con(*con) });
                self.is_partial = true;
            }
            Pattern::Equal(_) | Pattern::Sequence(_) | Pattern::Pick(_) | Pattern::Plug(_) | Pattern::Shared(..) => {
                self.is_partial = true
            }
        }
    }
}

fn rebuilding(pattern: &Pattern) -> Option<Expr> {
    match pattern {
        Pattern::Bind(slot) | Pattern::Member(_, slot) => Some(Expr::Slot(*slot)),
        Pattern::Node(con, args) => Some(Expr::Node(*con, args.iter().map(rebuilding).collect::<Option<_>>()?)),
        _ => None,
    }
}

fn is_implied(sorts: &SortTests, check: &Check, kind: Kind) -> bool {
    check.path == Path::to(Root::Subject)
        && match &check.test {
            Test::Con(con) => con.is_declared(),
            Test::Sort(sort) => matches!(sorts.membership(*sort, kind), Membership::Always),
            Test::Constant(_) => false,
        }
}

/// Every expression in an action, outer ones first.
fn visit(action: &mut Action, change: &mut dyn FnMut(&mut Expr)) {
    match action {
        Action::Enter { subject, context } => {
            [subject, context].into_iter().for_each(|pattern| in_pattern(pattern, change))
        }
        Action::Expect { pattern, .. } => in_pattern(pattern, change),
        Action::Bind(pattern, value) => {
            in_pattern(pattern, change);
            in_expr(value, change);
        }
        Action::Derive { subject: left, context: right, .. } | Action::Unify(left, right) => {
            [left, right].into_iter().for_each(|expr| in_expr(expr, change));
        }
        Action::Test(condition) => in_condition(condition, change),
        Action::WriteStore(expr) | Action::Read(_, expr, _) | Action::Conclude { output: expr, .. } => {
            in_expr(expr, change)
        }
        Action::ForEach(_, actions) => actions.iter_mut().for_each(|action| visit(action, change)),
        Action::ReadStore(_) | Action::Check { .. } => {}
    }
}

fn in_pattern(pattern: &mut Pattern, change: &mut dyn FnMut(&mut Expr)) {
    match pattern {
        Pattern::Equal(expr) => in_expr(expr, change),
        Pattern::Node(_, args) => args.iter_mut().for_each(|arg| in_pattern(arg, change)),
        Pattern::Ordered(_, args) => args.iter_mut().for_each(|arg| in_pattern(&mut arg.1, change)),
        Pattern::Sequence(segments) => {
            segments.iter_mut().for_each(|(Segment::One(item) | Segment::Many(_, item))| in_pattern(item, change));
        }
        Pattern::Pick(parts) => parts.iter_mut().for_each(|part| in_pattern(part, change)),
        Pattern::Entries(entries) => {
            entries.parts.iter_mut().for_each(|(Part::One(part) | Part::Several(part))| in_pattern(part, change));
        }
        Pattern::Plug(plug) => {
            [&mut plug.focus].into_iter().chain(&mut plug.around).for_each(|part| in_pattern(part, change))
        }
        Pattern::Apart(inner) => in_pattern(inner, change),
        Pattern::Any | Pattern::Bind(_) | Pattern::Member(..) | Pattern::Shared(..) => {}
    }
}

fn in_condition(condition: &mut Condition, change: &mut dyn FnMut(&mut Expr)) {
    match condition {
        Condition::Compare(_, left, right) => [left, right].into_iter().for_each(|expr| in_expr(expr, change)),
        Condition::Mismatch(pattern, expr) => {
            in_pattern(pattern, change);
            in_expr(expr, change);
        }
        Condition::Holds(expr) => in_expr(expr, change),
        Condition::Not(_, actions) => actions.iter_mut().for_each(|action| visit(action, change)),
    }
}

fn in_expr(expr: &mut Expr, change: &mut dyn FnMut(&mut Expr)) {
    change(expr);
    let operands: &mut [Expr] = match expr {
        Expr::Node(_, args) | Expr::Primitive(_, args) => args,
        Expr::Calculate(_, pair) | Expr::Lookup(pair) | Expr::Call(_, pair) | Expr::Update { parts: pair, .. } => {
            &mut pair[..]
        }
        Expr::UpdateOne(parts) => &mut parts[..],
        Expr::Truth(condition, _) => return in_condition(condition, change),
        Expr::Sequence(segments) => {
            return segments.iter_mut().for_each(|(Segment::One(item) | Segment::Many(_, item))| in_expr(item, change));
        }
        Expr::Slot(_)
        | Expr::Part(_)
        | Expr::Constant(_)
        | Expr::FreshLocation(_)
        | Expr::FreshUnknown
        | Expr::FreshName(..) => return,
    };
    operands.iter_mut().for_each(|operand| in_expr(operand, change));
}
