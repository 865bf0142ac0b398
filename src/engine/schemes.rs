//! Type schemes: `ftv`, and substitution for the unknowns that a binder has taken from it.
//!
//! An unknown in a binder's place is quantified. Nothing solves it, as each use gets a copy with others in its place.

use super::machine::{Machine, Miss, Tried};
use crate::language::code::{Expr, Primitive, Segment};
use crate::term::subst::free_names;
use crate::term::{Role, Term, deep};

impl Machine<'_> {
    /// The unknowns and names that no binder around them has, in a term or in the values of a map.
    pub fn free_variables(&mut self, term: &Term) -> Tried<Term> {
        let (whole, mut found) = (self.state.resolved(&super::evaluate::contents(term)), Vec::new());
        if whole.size() > self.limits.size {
            return self.halt(super::Ending::Limit(super::Limit::Size));
        }
        collect(&whole, &mut Vec::new(), &mut found);
        // What is waiting on an unknown may yet solve it.
        let mut awaited = self.state.waiting().iter().flat_map(|waiting| &waiting.slots);
        if !self.is_final && awaited.any(|slot| self.state.resolved(slot).subterms().any(|part| found.contains(part))) {
            return Err(Miss::Undecided);
        }
        Ok(Term::sequence(found.into_iter().chain(free_names(&whole))))
    }

    /// Runs work on sets in which, if they come from `ftv`, an unknown is a variable and so equals only itself.
    pub fn with_variables_of<T>(&mut self, sets: &[&Expr], work: impl FnOnce(&mut Self) -> T) -> T {
        let are_variables = self.language.grammar.has_schemes && sets.iter().any(|set| lists_variables(set));
        let outer = self.is_final;
        self.is_final |= are_variables;
        let result = work(self);
        self.is_final = outer;
        result
    }

    /// Takes the pairs whose key is an unknown, and substitutes them.
    pub fn instantiate(&self, target: &Term, pairs: &mut Vec<(Term, Term)>) -> Term {
        pairs.iter_mut().for_each(|pair| pair.0 = self.state.head(&pair.0).clone());
        let own: Vec<(Term, Term)> = pairs.extract_if(.., |pair| matches!(pair.0, Term::Unknown(_))).collect();
        if own.is_empty() { target.clone() } else { replaced(&self.state.resolved(target), &own) }
    }
}

fn replaced(term: &Term, pairs: &[(Term, Term)]) -> Term {
    match term {
        Term::Unknown(_) => pairs.iter().rfind(|pair| pair.0 == *term).map_or(term, |pair| &pair.1).clone(),
        _ if term.has_unknowns() => {
            let free: Vec<_> =
                pairs.iter().filter(|pair| !quantified(term).any(|own| *own == pair.0)).cloned().collect();
            term.map_args(|arg| replaced(arg, &free))
        }
        _ => term.clone(),
    }
}

fn quantified(term: &Term) -> impl Iterator<Item = &Term> {
    let is_binder = |index: usize| term.con().is_some_and(|con| con.role(index) == Role::Binder);
    term.args().iter().enumerate().filter(move |field| is_binder(field.0)).flat_map(|field| field.1.subterms())
}

fn collect<'t>(term: &'t Term, bound: &mut Vec<&'t Term>, found: &mut Vec<Term>) {
    if matches!(term, Term::Unknown(_)) && !bound.contains(&term) && !found.contains(term) {
        found.push(term.clone());
    }
    let outer = bound.len();
    bound.extend(quantified(term));
    deep(|| term.args().iter().filter(|arg| arg.has_unknowns()).for_each(|arg| collect(arg, bound, found)));
    bound.truncate(outer);
}

fn lists_variables(expr: &Expr) -> bool {
    match expr {
        Expr::Primitive(name, args) => *name == Primitive::Variables || args.iter().any(lists_variables),
        Expr::Sequence(items) => {
            items.iter().any(|(Segment::One(item) | Segment::Many(_, item))| lists_variables(item))
        }
        _ => false,
    }
}
