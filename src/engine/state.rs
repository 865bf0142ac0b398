//! What is threaded through premises from left to right: the store, the supply of fresh things, and the unknowns.

use std::rc::Rc;

use rpds::Vector;

use super::supply::Supply;
use super::waiting::Waiting;
use crate::term::{Store, Term};

/// Cheap to copy, so that a choice between rules can go back to it. A pure run never allocates one.
#[derive(Clone, Default)]
pub struct State(Option<Rc<Threaded>>);

#[derive(Clone, Default)]
struct Threaded {
    store: Store,
    supply: Supply,
    unknowns: Option<Rc<Unknowns>>,
}

#[derive(Clone, Default)]
struct Unknowns {
    /// Those below this number were written by someone. They are constants, which nothing may solve.
    constants: u32,
    /// For each of the others.
    solution: Vector<Option<Term>>,
    /// How many have been solved.
    solved: u32,
    waiting: Vec<Rc<Waiting>>,
}

impl State {
    pub fn new(store: Store, supply: Supply) -> State {
        let is_pure = store.address().is_none() && supply.is_untouched();
        State((!is_pure).then(|| Rc::new(Threaded { store, supply, unknowns: None })))
    }

    /// The same with so many constants and then so many unsolved unknowns, and no others.
    pub fn with_unknowns(mut self, constants: u32, unsolved: u32) -> State {
        if constants > 0 || unsolved > 0 {
            let solution = (0..unsolved).map(|_| None).collect();
            self.edit().unknowns = Some(Rc::new(Unknowns { constants, solution, ..Unknowns::default() }));
        }
        self
    }

    pub fn store(&self) -> Store {
        self.0.as_ref().map(|threaded| threaded.store.clone()).unwrap_or_default()
    }

    pub fn set_store(&mut self, store: Store) {
        if self.0.is_some() || store.address().is_some() {
            let own = &mut self.edit().store;
            *own = store.under(own.table());
        }
    }

    pub fn supply(&self) -> Supply {
        self.0.as_ref().map(|threaded| threaded.supply.clone()).unwrap_or_default()
    }

    /// A step's result has its solution put in, so only the count of its unknowns goes on.
    pub fn supply_for_next_step(&self) -> Supply {
        let mut supply = self.supply();
        if let Some(unknowns) = self.unknowns() {
            supply.set_unknowns(unknowns.constants + unknowns.solution.len() as u32);
        }
        supply
    }

    pub fn set_supply(&mut self, supply: Supply) {
        if !supply.is_untouched() {
            self.edit().supply = supply;
        }
    }

    pub fn supply_mut(&mut self) -> &mut Supply {
        &mut self.edit().supply
    }

    #[inline]
    pub fn has_unknowns(&self) -> bool {
        self.unknowns().is_some()
    }

    pub fn constants(&self) -> u32 {
        self.unknowns().map_or(0, |unknowns| unknowns.constants)
    }

    pub fn fresh_unknown(&mut self) -> Term {
        let unknowns = self.edit_unknowns();
        unknowns.solution.push_back_mut(None);
        Term::Unknown(unknowns.constants + unknowns.solution.len() as u32 - 1)
    }

    /// The term itself, or what an unknown has been solved as.
    pub fn head<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while let Some(Some(solved)) = self.entry(term) {
            term = solved;
        }
        term
    }

    /// Whether the term is an unknown that may still be solved.
    pub fn is_unsolved(&self, term: &Term) -> bool {
        matches!(self.entry(term), Some(None))
    }

    pub fn solve(&mut self, unknown: u32, term: Term) {
        let unknowns = self.edit_unknowns();
        unknowns.solution.set_mut((unknown - unknowns.constants) as usize, Some(term));
        unknowns.solved += 1;
    }

    /// Grows whenever an unknown is solved.
    pub fn progress(&self) -> u32 {
        self.unknowns().map_or(0, |unknowns| unknowns.solved)
    }

    pub fn waiting(&self) -> &[Rc<Waiting>] {
        self.unknowns().map_or(&[], |unknowns| &unknowns.waiting)
    }

    pub fn waiting_mut(&mut self) -> &mut Vec<Rc<Waiting>> {
        &mut self.edit_unknowns().waiting
    }

    fn entry(&self, term: &Term) -> Option<&Option<Term>> {
        let (Term::Unknown(number), unknowns) = (term, self.unknowns()?) else { return None };
        unknowns.solution.get(number.checked_sub(unknowns.constants)? as usize)
    }

    #[inline]
    fn unknowns(&self) -> Option<&Unknowns> {
        self.0.as_ref()?.unknowns.as_deref()
    }

    fn edit(&mut self) -> &mut Threaded {
        Rc::make_mut(self.0.get_or_insert_default())
    }

    fn edit_unknowns(&mut self) -> &mut Unknowns {
        Rc::make_mut(self.edit().unknowns.get_or_insert_default())
    }
}
