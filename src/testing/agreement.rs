//! When two runs of one program count as having the same outcome.

use super::variant::{Variant, Walk};
use crate::engine::{Derivation, Ending};
use crate::language::{Language, Premise};
use crate::render::print::Printer;
use crate::term::subst::free_names;
use crate::term::{Kind, Role, Term, deep};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Same,
    /// Only in the body of a function, or in a part that has not been evaluated.
    DiffersInside,
    Differs,
}

/// Small and big steps under the same options.
pub fn styles_agree(language: &Language, small: &Walk, big: &Ending) -> bool {
    match (&small.ending, big) {
        (Ending::Value(left), Ending::Value(right)) => {
            left == right || Results::new([language; 2], [left, right]).likeness() == Likeness::Same
        }
        // In `true + error`, big steps reject the first operand before small steps have looked at it.
        (ending, Ending::Stuck(failure)) if rejects_an_operand(language, failure.culprit(language)) => {
            let propagate = language.small.and_then(|id| language.judgment(id).errors).map(|errors| errors.propagate);
            let mut nodes = small.steps.iter().flat_map(|step| step.spine(language));
            ending.value().is_none() || nodes.any(|node| node.rule() == propagate)
        }
        (left, right) => left.outcome() == right.outcome(),
    }
}

fn rejects_an_operand(language: &Language, failure: &Derivation) -> bool {
    let mut entered = failure.attempts.iter().filter(|attempt| attempt.premise.is_some()).peekable();
    entered.peek().is_some()
        && entered.all(|attempt| {
            attempt.has_refused_an_output()
                && language.rule(attempt.rule).premise(attempt.premise).is_some_and(Premise::is_judgment)
        })
}

/// Runs under different options. A run that reached a limit says nothing.
pub fn likeness(variants: [&Variant<'_>; 2], endings: [&Ending; 2]) -> Likeness {
    match endings {
        [Ending::Limit(_), _] | [_, Ending::Limit(_)] => Likeness::Same,
        [Ending::Value(left), Ending::Value(right)] => {
            Results::new(variants.map(|variant| variant.language), [left, right]).likeness()
        }
        [left, right] if left.outcome() == right.outcome() => Likeness::Same,
        _ => Likeness::Differs,
    }
}

/// Two results, whose constructors are known by name as each option numbers them anew.
struct Results<'a> {
    languages: [&'a Language; 2],
    terms: [&'a Term; 2],
    /// A recursive function is shown with its own name free, where substitution would have put its definition.
    free: [Vec<Term>; 2],
}

impl<'a> Results<'a> {
    fn new(languages: [&'a Language; 2], terms: [&'a Term; 2]) -> Self {
        Results { languages, terms, free: terms.map(free_names) }
    }

    fn likeness(&self) -> Likeness {
        self.compare(self.terms, Likeness::Differs, &mut Vec::new())
    }

    /// `at_worst` is what a difference here amounts to.
    fn compare(&self, terms: [&'a Term; 2], at_worst: Likeness, binders: &mut Vec<[&'a Term; 2]>) -> Likeness {
        let [left, right] = terms;
        let is_inside = at_worst == Likeness::DiffersInside;
        let is_part = !std::ptr::eq(left, self.terms[0]);
        let is_opaque = |side: usize| {
            let term = terms[side];
            term.args().iter().any(|arg| arg.kind() == Kind::ENVIRONMENT)
                || (is_part && (term.kind() == Kind::LOCATION || self.free[side].contains(term)))
        };
        if (0..2).any(is_opaque) || terms.iter().all(|term| term.kind() == Kind::LOCATION) {
            return Likeness::Same;
        }
        let is_waiting = is_part && !is_inside && (0..2).any(|side| self.is_waiting(side, terms[side]));
        let at_worst =
            if is_waiting || terms.into_iter().all(Term::binds) { Likeness::DiffersInside } else { at_worst };
        let (Some(con), Some(other)) = (left.con(), right.con()) else {
            let binder = binders.iter().rfind(|pair| pair[0] == left || pair[1] == right);
            let is_same = match (left.as_store(), right.as_store()) {
                (Some(_), Some(_)) => self.text(0, left) == self.text(1, right),
                _ => binder.map_or(left == right, |pair| *pair == terms),
            };
            return if is_same { Likeness::Same } else { at_worst };
        };
        if con.name != other.name || left.args().len() != right.args().len() {
            return at_worst;
        }
        let outer = binders.len();
        let args = || left.args().iter().zip(right.args()).enumerate();
        for (_, (a, b)) in args().filter(|(index, _)| con.role(*index) == Role::Binder) {
            binders
                .extend(a.subterms().zip(b.subterms()).filter(|pair| pair.0.kind() == Kind::NAME).map(<[_; 2]>::from));
        }
        let operands = args().filter(|(index, _)| con.role(*index) != Role::Binder);
        let worst = operands.map(|(_, (a, b))| deep(|| self.compare([a, b], at_worst, binders))).max();
        binders.truncate(outer);
        worst.unwrap_or(Likeness::Same)
    }

    fn is_waiting(&self, side: usize, term: &Term) -> bool {
        let language = self.languages[side];
        let values = language.small.and_then(|id| language.judgment(id).until);
        term.con().is_some_and(|con| con.is_declared())
            && values.is_some_and(|sort| !language.sorts.contains(sort, term))
    }

    fn text(&self, side: usize, term: &Term) -> String {
        Printer::plain(self.languages[side]).text(term)
    }
}
