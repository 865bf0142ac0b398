//! Solving unknowns, and putting their solutions into terms.

use rustc_hash::FxHashMap;

use super::machine::{Machine, Miss, Tried};
use super::state::State;
use super::{Ending, Limit};
use crate::term::equality::{Binders, Gap, bind_alike, equal_within};
use crate::term::subst::{is_free, substitute};
use crate::term::{Kind, Pos, Store, Symbol, Term};

/// Puts a solution into terms, and gives each unsolved unknown the term that `rename` has for it.
pub struct Resolver<'a, F> {
    state: &'a State,
    rename: F,
    enters_environments: bool,
    /// By the address of a node, which the first term keeps alive.
    done: FxHashMap<usize, [Term; 2]>,
}

impl<'a, F: FnMut(u32) -> Term> Resolver<'a, F> {
    pub fn new(state: &'a State, rename: F) -> Self {
        Resolver { state, rename, enters_environments: true, done: FxHashMap::default() }
    }

    pub fn term(&mut self, term: &Term) -> Term {
        let term = self.state.head(term);
        match (term, term.address()) {
            (Term::Unknown(number), _) if *number >= self.state.constants() => (self.rename)(*number),
            (Term::Node(_), Some(address)) if term.has_unknowns() => {
                if term.kind() == Kind::ENVIRONMENT && !self.enters_environments {
                    return term.clone();
                } else if let Some([_, done]) = self.done.get(&address) {
                    return done.clone();
                }
                let resolved = term.map_args(|arg| self.term(arg));
                self.done.insert(address, [term.clone(), resolved.clone()]);
                resolved
            }
            _ => term.as_store().map_or_else(|| term.clone(), |store| self.store(store).into_term()),
        }
    }

    pub fn store(&mut self, store: &Store) -> Store {
        let open = store.cells().filter(|cell| cell.1.has_unknowns());
        open.fold(store.clone(), |store, (key, value)| store.with(&key, self.term(value)).unwrap_or(store))
    }
}

/// Numbers unknowns from `first`, in the order that they are met.
pub struct Numbering {
    first: u32,
    numbers: FxHashMap<u32, u32>,
    /// Their old numbers.
    pub met: Vec<u32>,
}

impl Numbering {
    pub fn from(first: u32) -> Numbering {
        Numbering { first, numbers: FxHashMap::default(), met: Vec::new() }
    }

    pub fn rename(&mut self, old: u32) -> Term {
        let next = self.first + self.met.len() as u32;
        let new = *self.numbers.entry(old).or_insert(next);
        self.met.extend((new == next).then_some(old));
        Term::Unknown(new)
    }
}

/// One more than the highest number of an unknown in the term.
pub fn count_in(term: &Term) -> u32 {
    let number = |part: &Term| if let Term::Unknown(number) = part { Some(number + 1) } else { None };
    if term.has_unknowns() { term.distinct_subterms().filter_map(number).max().unwrap_or(0) } else { 0 }
}

impl State {
    pub fn resolved(&self, term: &Term) -> Term {
        if self.has_unknowns() { Resolver::new(self, Term::Unknown).term(term) } else { term.clone() }
    }

    /// Makes two terms equal, if that can be done with no term containing itself. Each node visited costs fuel.
    fn unify(&mut self, left: &Term, right: &Term, fuel: &mut u64) -> Tried {
        let (mut is_undecided, mut own_fuel) = (false, *fuel);
        let mut fill = |left: &Term, right: &Term, binders: &Binders| {
            let heads = [left, right].map(|side| self.head(side).clone());
            if [left, right].into_iter().any(|side| matches!(side, Term::Unknown(_)) && self.head(side) != side) {
                let [left, right] = heads;
                return Gap::Instead(left, right);
            }
            let Some(side) = (0..2).find(|side| self.is_unsolved(&heads[*side])) else { return Gap::Unequal };
            match (&heads[side], self.solution_for(side, &heads, binders, &mut own_fuel)) {
                (Term::Unknown(unknown), Ok(solution)) => self.solve(*unknown, solution),
                (_, Err(Miss::Undecided)) => is_undecided = true,
                _ => return Gap::Unequal,
            }
            Gap::Equal
        };
        let is_equal = equal_within(left, right, fuel, Some(&mut fill));
        *fuel = own_fuel.min(*fuel);
        match (is_equal, is_undecided) {
            (false, _) => Err(Miss::Failed),
            (true, true) => Err(Miss::Undecided),
            (true, false) => Ok(()),
        }
    }

    /// The other side's term, with its bound names as the unknown's side spells them.
    fn solution_for(&self, side: usize, terms: &[Term; 2], binders: &Binders, fuel: &mut u64) -> Tried<Term> {
        let (unknown, term) = (&terms[side], &terms[1 - side]);
        if bind_alike(binders) {
            return if self.occurs(unknown, term, fuel) { Err(Miss::Failed) } else { Ok(term.clone()) };
        }
        let term = self.resolved(term);
        if term.distinct_subterms().any(|part| self.is_unsolved(part)) {
            return Err(Miss::Undecided);
        }
        let own = |pair: &(Symbol, Symbol)| if side == 0 { *pair } else { (pair.1, pair.0) };
        let pairs: Vec<_> =
            binders.iter().rev().map(own).map(|(own, other)| (other, Term::Name(own, Pos::NONE))).collect();
        // Each free name must belong to the same binder on both sides, or to none.
        let binder =
            |name: Symbol, of: fn((Symbol, Symbol)) -> Symbol| binders.iter().rposition(|pair| of(own(pair)) == name);
        let is_captured = |name: Symbol| {
            let theirs = binder(name, |pair| pair.1);
            is_free(name, &term) && binder(theirs.map_or(name, |at| own(&binders[at]).0), |pair| pair.0) != theirs
        };
        if binders.iter().flat_map(|pair| [pair.0, pair.1]).any(is_captured) {
            return Err(Miss::Failed);
        }
        Ok(substitute(&term, &pairs))
    }

    fn occurs(&self, unknown: &Term, term: &Term, fuel: &mut u64) -> bool {
        let mut pending = vec![term];
        while let Some(term) = pending.pop().map(|term| self.head(term)) {
            *fuel = fuel.saturating_sub(1);
            if *fuel == 0 || matches!(term, Term::Unknown(_)) && term == unknown {
                return true;
            }
            pending.extend(term.args().iter().filter(|arg| arg.has_unknowns()));
        }
        false
    }
}

impl Machine<'_> {
    #[inline]
    pub fn fresh_unknown(&mut self) -> Term {
        self.take_care();
        self.state.fresh_unknown()
    }

    /// Unifies, and looks again at what has been waiting. Unless that all holds, nothing changes.
    pub fn unify(&mut self, left: &Term, right: &Term) -> Tried {
        let before = self.state.clone();
        let mut unified = self.unify_alone(left, right);
        if unified.is_ok() && self.state.progress() != before.progress() {
            unified = self.wake();
        }
        unified.inspect_err(|_| self.state = before)
    }

    pub fn unify_alone(&mut self, left: &Term, right: &Term) -> Tried {
        let mut fuel = u64::from(self.limits.size);
        let unified = self.state.unify(left, right, &mut fuel);
        if fuel == 0 { self.halt(Ending::Limit(Limit::Size)) } else { unified }
    }

    /// Undecided where the answer depends on how unknowns are solved.
    #[inline]
    pub fn equal(&mut self, left: &Term, right: &Term) -> Tried<bool> {
        if self.state.has_unknowns() { self.equal_with_unknowns(left, right) } else { Ok(left == right) }
    }

    #[inline(never)]
    fn equal_with_unknowns(&mut self, left: &Term, right: &Term) -> Tried<bool> {
        let before = self.state.clone();
        let unified = self.unify_alone(left, right);
        let is_as_before = std::mem::replace(&mut self.state, before).progress() == self.state.progress();
        match unified {
            Ok(()) if is_as_before => Ok(true),
            Err(Miss::Failed) => Ok(false),
            Err(Miss::Halted) => Err(Miss::Halted),
            _ if self.is_final => Ok(self.state.resolved(left) == self.state.resolved(right)),
            _ => Err(Miss::Undecided),
        }
    }

    /// The term with what is solved put in, environments aside, and whether an unknown there may still be solved.
    pub fn resolve(&self, term: &Term) -> (Term, bool) {
        if !term.has_unknowns() {
            return (term.clone(), false);
        }
        let mut is_open = false;
        let keep = |unknown: u32| {
            is_open = true;
            Term::Unknown(unknown)
        };
        let resolved = Resolver { enters_environments: false, ..Resolver::new(&self.state, keep) }.term(term);
        (resolved, is_open && !self.is_final)
    }

    /// For what needs all of a term.
    pub fn known(&self, term: &Term) -> Tried<Term> {
        let (resolved, is_open) = self.resolve(term);
        if is_open { Err(Miss::Undecided) } else { Ok(resolved) }
    }

    /// For what needs its outermost part.
    pub fn known_head(&self, term: &Term) -> Tried<Term> {
        let head = self.state.head(term);
        if self.state.is_unsolved(head) && !self.is_final { Err(Miss::Undecided) } else { Ok(head.clone()) }
    }

    /// For what needs its free names: this one, or with `None` all.
    pub fn with_known_names(&self, term: &Term, name: Option<Symbol>) -> Tried<Term> {
        let (resolved, is_open) = self.resolve(term);
        // What is waiting may have left an unknown of any sort.
        let may_hold = || !self.state.waiting().is_empty() || self.language.grammar.unknowns_may_hold(name);
        if is_open && may_hold() { Err(Miss::Undecided) } else { Ok(resolved) }
    }
}
