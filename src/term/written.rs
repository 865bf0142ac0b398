//! Equality between what someone wrote and what the rules made: up to bound names, with environments compared as maps.

use rustc_hash::FxHashSet;

use super::subst::bound_in;
use super::{Kind, Role, Symbol, Term, deep, env};

/// Where the two differ, `stands_for` may still accept the written part, unless that is a bound name.
pub fn reads_as(written: &Term, made: &Term, stands_for: &mut dyn FnMut(&Term, &Term) -> bool) -> bool {
    Reading { bound: Vec::new(), assumed: FxHashSet::default(), stands_for }.terms(written, made)
}

struct Reading<'a> {
    bound: Vec<(Symbol, Symbol)>,
    /// Pairs of environments that have been met, which ends the walk through a recursive one.
    assumed: FxHashSet<(Option<usize>, Option<usize>)>,
    stands_for: &'a mut dyn FnMut(&Term, &Term) -> bool,
}

impl Reading<'_> {
    fn terms(&mut self, written: &Term, made: &Term) -> bool {
        let names = (written.as_name(), made.as_name());
        if let Some(pair) = self.bound.iter().rfind(|pair| Some(pair.0) == names.0 || Some(pair.1) == names.1) {
            return (Some(pair.0), Some(pair.1)) == names;
        }
        match (written, made, written.as_store().zip(made.as_store())) {
            (_, _, Some((written, made))) => {
                written.len() == made.len()
                    && written.cells().zip(made.cells()).all(|(a, b)| a.0 == b.0 && self.apart(a.1, b.1))
            }
            _ if written.kind() == Kind::ENVIRONMENT && made.kind() == Kind::ENVIRONMENT => {
                !self.assumed.insert((written.address(), made.address())) || deep(|| self.environments(written, made))
            }
            (Term::Node(a), Term::Node(b), _) if a.con == b.con && a.args.len() == b.args.len() => {
                deep(|| (0..a.args.len()).all(|index| self.argument(written, made, a.con.role(index), index)))
            }
            _ => written == made || (self.stands_for)(written, made),
        }
    }

    fn environments(&mut self, written: &Term, made: &Term) -> bool {
        if written.address() == made.address() {
            return true;
        }
        let bindings = env::visible(written);
        bindings.len() == env::visible(made).len()
            && bindings.iter().rev().all(|binding| {
                env::find(made, binding.name).is_some_and(|other| self.apart(&binding.value(), &other.value()))
            })
    }

    fn argument(&mut self, written: &Term, made: &Term, role: Role, index: usize) -> bool {
        let (a, b) = (&written.args()[index], &made.args()[index]);
        match role {
            Role::Operand { binders: 0 } => self.terms(a, b),
            Role::Operand { binders } => {
                let outer = self.bound.len();
                let names = |term: &Term| term.con().map(|con| bound_in(con, term.args(), binders)).unwrap_or_default();
                self.bound.extend(names(written).into_iter().zip(names(made)));
                let equal = self.terms(a, b);
                self.bound.truncate(outer);
                equal
            }
            Role::Binder => {
                let shape = |part: &Term| (part.kind(), part.args().len());
                a.subterms().map(shape).eq(b.subterms().map(shape))
            }
            Role::Inert => self.apart(a, b),
        }
    }

    /// Compares terms that the enclosing binders do not reach.
    fn apart(&mut self, written: &Term, made: &Term) -> bool {
        let bound = std::mem::take(&mut self.bound);
        let equal = self.terms(written, made);
        self.bound = bound;
        equal
    }
}
