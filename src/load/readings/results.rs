//! In `e1 + e2 ⇓ n1 + n2`, the result is arithmetic if the language's own `+` could never be a result.

use crate::language::code::ARITHMETIC;
use crate::language::grammar::{Item, SortForm};
use crate::language::{Language, Origin, Position, is_partial};
use crate::term::shape::{OPERATION, SEQUENCE};
use crate::term::{Kind, SortId, Term};

pub fn calculate(language: &mut Language) {
    for at in 0..language.rules.len() {
        let rule = &language.rules[at];
        let known = rule.conclusion.con().and_then(|con| language.grammar.constructor(con));
        let Some(known) = known.filter(|_| rule.origin == Origin::Inference) else { continue };
        let mut fields = known.fields.iter().zip(&language.judgment(rule.judgment).positions);
        language.rules[at].conclusion = rule.conclusion.map_args(|arg| match fields.next() {
            Some((field, Position::Output)) => in_field(language, arg, field.sort),
            _ => arg.clone(),
        });
    }
}

fn in_field(language: &Language, term: &Term, sort: SortId) -> Term {
    if term.is(SEQUENCE) {
        return term.map_args(|item| in_field(language, item, sort));
    }
    let Some(known) = term.con().and_then(|con| language.grammar.constructor(con)) else { return term.clone() };
    let excludes = |kind: Kind| language.sorts.verdict(sort, kind) == Some(false);
    let calculated = (excludes(term.kind()) && !excludes(Kind::NUMBER)).then(|| arithmetic(language, term)).flatten();
    let mut sorts = known.fields.iter().map(|field| field.sort);
    calculated.unwrap_or_else(|| term.map_args(|arg| in_field(language, arg, sorts.next().unwrap_or(sort))))
}

/// The same text as arithmetic, if it is made of numbers and operators that arithmetic has too.
fn arithmetic(language: &Language, term: &Term) -> Option<Term> {
    let grammar = &language.grammar;
    let is_number = term.as_meta().is_some_and(|meta| grammar.form(grammar.base(meta.sort)) == SortForm::Numbers);
    if is_number || term.kind() == Kind::NUMBER || is_partial(term) {
        return Some(term.clone());
    }
    let [left, right] = term.args() else { return None };
    let mut own = grammar.productions.iter().filter(|known| known.builds.con() == term.con() && known.is_infix());
    let operator = own.find_map(|known| match known.operator() {
        Some(Item::Token { word, .. }) if known.tokens().len() == 1 => {
            ARITHMETIC.iter().find(|own| own.0 == word.text())
        }
        _ => None,
    })?;
    let parts = [Term::text(operator.0), arithmetic(language, left)?, arithmetic(language, right)?];
    Some(Term::node_at(OPERATION, parts.into(), term.pos()))
}
