//! What is threaded through premises from left to right: the store, fresh addresses, and solved unknowns.

use std::rc::Rc;

use rpds::Vector;

use crate::term::{Store, Term, deep};

/// Cheap to copy, so that a choice between rules can go back to it. A pure run never allocates one.
#[derive(Clone, Default)]
pub struct State(Option<Rc<Threaded>>);

#[derive(Clone, Default)]
struct Threaded {
    store: Store,
    /// The last address given out for each letter.
    addresses: Vec<(char, u32)>,
    /// By unknown.
    solution: Vector<Option<Term>>,
}

impl State {
    pub fn with_store(store: Store) -> State {
        let mut state = State::default();
        if !store.is_empty() {
            state.set_store(store);
        }
        state
    }

    pub fn store(&self) -> Store {
        self.0.as_ref().map(|threaded| threaded.store.clone()).unwrap_or_default()
    }

    pub fn set_store(&mut self, store: Store) {
        self.edit().store = store;
    }

    pub fn fresh_location(&mut self, letter: char) -> Term {
        let Threaded { store, addresses, .. } = self.edit();
        let index = addresses.iter().position(|known| known.0 == letter).unwrap_or_else(|| {
            addresses.push((letter, store.last_location(letter)));
            addresses.len() - 1
        });
        addresses[index].1 = addresses[index].1.saturating_add(1);
        Term::Loc(letter, addresses[index].1)
    }

    pub fn fresh_unknown(&mut self) -> Term {
        let solution = &mut self.edit().solution;
        solution.push_back_mut(None);
        Term::Unknown(solution.len() as u32 - 1)
    }

    pub fn has_unknowns(&self) -> bool {
        self.0.as_ref().is_some_and(|threaded| !threaded.solution.is_empty())
    }

    /// Makes two terms equal, if that can be done with no term containing itself. Each node visited costs fuel.
    pub fn unify(&mut self, left: &Term, right: &Term, fuel: &mut u32) -> bool {
        *fuel = fuel.saturating_sub(1);
        match (self.head(left), self.head(right)) {
            _ if *fuel == 0 => false,
            (Term::Unknown(a), Term::Unknown(b)) if a == b => true,
            (Term::Unknown(unknown), term) | (term, Term::Unknown(unknown)) => {
                !self.occurs(unknown, &term, fuel) && self.edit().solution.set_mut(unknown as usize, Some(term))
            }
            (Term::Node(a), Term::Node(b)) => {
                a.con == b.con
                    && a.args.len() == b.args.len()
                    && deep(|| a.args.iter().zip(&b.args).all(|(a, b)| self.unify(a, b, fuel)))
            }
            (a, b) => a == b,
        }
    }

    /// The term itself, or what an unknown has been solved as.
    pub fn head(&self, term: &Term) -> Term {
        let mut term = term;
        while let (Term::Unknown(unknown), Some(threaded)) = (term, &self.0) {
            let Some(Some(solved)) = threaded.solution.get(*unknown as usize) else { break };
            term = solved;
        }
        term.clone()
    }

    fn occurs(&self, unknown: u32, term: &Term, fuel: &mut u32) -> bool {
        *fuel = fuel.saturating_sub(1);
        match self.head(term) {
            Term::Unknown(other) => other == unknown,
            term => *fuel == 0 || deep(|| term.args().iter().any(|arg| self.occurs(unknown, arg, fuel))),
        }
    }

    fn edit(&mut self) -> &mut Threaded {
        Rc::make_mut(self.0.get_or_insert_default())
    }
}
