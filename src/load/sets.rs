//! Telling which terms of a rule stand for sets, and compiling those.

use super::scope::Scope;
use crate::language::code::{Expr, Pattern, Primitive, Segment};
use crate::language::grammar::ANY;
use crate::language::{Language, Origin, Rule};
use crate::source::Outcome;
use crate::term::Term;
use crate::term::shape::{CALL, ELLIPSIS, OPERATION, READINGS, ROW, SEQUENCE, SET, SETS};

/// Items that are written out, which can also be a pattern.
pub fn is_listing(term: &Term) -> bool {
    term.is(SEQUENCE) || term.is(ROW) || term.is(SET)
}

/// Whether the order of its items means nothing.
pub fn is_set(language: &Language, term: &Term) -> bool {
    gives(language, term, &|term| {
        term.is(SET)
            || term.is(SETS)
            || term.is(CALL) && matches!(term.args()[0].as_text(), Some("fv" | "dom" | "names"))
            || lists_variables(language, term)
    })
}

/// Whether it is a call of the built-in `ftv`.
pub fn lists_variables(language: &Language, term: &Term) -> bool {
    term.is(CALL)
        && term.args()[0].as_text() == Some(Primitive::VARIABLES)
        && equations(language, term).next().is_none()
}

fn has_items(language: &Language, term: &Term) -> bool {
    is_set(language, term) || gives(language, term, &is_listing)
}

/// Whether the term passes the test, or is a call of a function that has such a result.
fn gives(language: &Language, term: &Term, test: &dyn Fn(&Term) -> bool) -> bool {
    let (mut pending, mut seen) = (vec![term], Vec::new());
    while let Some(term) = pending.pop() {
        if test(term) {
            return true;
        } else if term.is(CALL) && !seen.contains(&&term.args()[0]) {
            seen.push(&term.args()[0]);
            pending.extend(equations(language, term).filter_map(result));
        }
    }
    false
}

fn equations<'l>(language: &'l Language, call: &Term) -> impl Iterator<Item = &'l Rule> {
    let name = call.args()[0].as_text();
    language.rules.iter().filter(move |rule| rule.origin != Origin::Inference && Some(rule.name.as_str()) == name)
}

fn result(equation: &Rule) -> Option<&Term> {
    equation.conclusion.at(&[2]).filter(|_| equation.conclusion.is(OPERATION))
}

/// `{}` and `P \ {a}` may also be a map or the language's own. They are sets only where a set is wanted.
pub fn settle(language: &Language, term: &Term, is_wanted: bool) -> Term {
    let args = term.args();
    if term.is(READINGS) {
        let (sets, others): (Vec<&Term>, Vec<&Term>) = args[1..].iter().partition(|one| one.is(SET) || one.is(SETS));
        let kept = if is_wanted && !sets.is_empty() || others.is_empty() { sets } else { others };
        let mut kept = kept.into_iter().map(|reading| settle(language, reading, false));
        return match kept.len() {
            1 => kept.next().unwrap_or_default(),
            _ => Term::node_at(READINGS, [args[0].clone()].into_iter().chain(kept).collect(), term.pos()),
        };
    }
    let wants = |index: usize| match args {
        [_, _, _] if term.is(OPERATION) => has_items(language, &args[3 - index]),
        _ if term.is(CALL) => equations(language, term).any(|rule| rule.call().at(&[index]).is_some_and(is_listing)),
        _ => false,
    };
    let mut indices = 0..;
    term.map_args(|arg| {
        let index = indices.next().unwrap_or_default();
        settle(language, arg, arg.is(READINGS) && index > 0 && wants(index))
    })
}

pub fn items_of(collection: Expr) -> Expr {
    Expr::Primitive(Primitive::Items, vec![collection])
}

impl Scope<'_> {
    /// `{a, b}` or `S ∪ T`, with no item twice.
    pub fn set(&mut self, term: &Term) -> Outcome<Expr> {
        let (primitive, operands) = match term.args() {
            _ if term.is(SET) => (Primitive::Union, Expr::Sequence(vec![Segment::One(self.sequence(term.args())?)])),
            [operator, operands @ ..] if operator.as_text() == Some("∪") => {
                (Primitive::Union, self.sequence(operands)?)
            }
            [operator, operands @ ..] if operator.as_text() == Some("∩") => {
                (Primitive::Intersection, self.sequence(operands)?)
            }
            args => (Primitive::Difference, self.sequence(&args[1..])?),
        };
        Ok(Expr::Primitive(primitive, vec![operands]))
    }

    /// For a test to which repeated items make no difference.
    pub fn members(&mut self, term: &Term) -> Outcome<Expr> {
        if term.is(SET) { self.sequence(term.args()) } else { self.expr(term) }
    }

    /// `{a, b1, ..., bn}`: each single item is any one of the set's, and the ellipses take the others.
    pub fn set_pattern(&mut self, term: &Term) -> Outcome<Pattern> {
        let (ellipses, singles): (Vec<Term>, Vec<Term>) =
            term.args().iter().cloned().partition(|item| item.is(ELLIPSIS));
        let singles: Vec<Pattern> = singles.iter().map(|item| self.pattern(item, ANY)).collect::<Outcome<_>>()?;
        let others = self.pattern(&Term::sequence(ellipses), ANY)?;
        Ok(singles.into_iter().rfold(others, |others, item| Pattern::Pick(Box::new([item, others]))))
    }

    /// What `item ∈ S` asks of `S`.
    pub fn item_pattern(&mut self, item: &Term) -> Outcome<Pattern> {
        Ok(Pattern::Pick(Box::new([self.pattern(item, ANY)?, Pattern::Any])))
    }
}
