//! Checking `unsolved as NAME`.

use super::{sorts, syntax};
use crate::language::grammar::{Grammar, Leftover, SortForm};
use crate::source::{Outcome, Place};

pub fn declare(grammar: &Grammar, name: &Place) -> Outcome<Leftover> {
    let hint = "as in `unsolved as Int`, or `unsolved as α` after `names α`";
    let unfit = || name.problem("this is neither a constructor with no fields nor a sort of names").hint(hint);
    let (leftover, sort) = match sorts::find(grammar, name) {
        Some(sort) if grammar.form(sort) == SortForm::Names => (Leftover::Name(sort), sort),
        Some(_) => return Err(unfit()),
        None => match syntax::constructor_named(grammar, name)? {
            known if known.fields.is_empty() => (Leftover::Constant(known.con), known.sort),
            _ => return Err(unfit()),
        },
    };
    let open: Vec<_> = grammar.sort_ids().filter(|sort| grammar.sort(*sort).has_unknowns).collect();
    // An unknown does not know its sort.
    match open.iter().find(|open| !grammar.includes(**open, sort)) {
        _ if open.is_empty() => Err(name.problem("no sort has unknowns").hint("add `with unknowns` to its `syntax`")),
        Some(other) => Err(name
            .problem(format!("`{}` cannot stand for an unknown of `{}`", name.text(), grammar.sort(*other).name))
            .hint("it must be a member of every sort that has unknowns")),
        None => Ok(leftover),
    }
}
