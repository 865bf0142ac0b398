//! Side conditions, calls and substitutions that cannot be decided until an unknown is solved.

use std::rc::Rc;

use super::Goal;
use super::derivation::{Attempt, Clash, Derivation};
use super::machine::{Inputs, Machine, Miss, Tried, Unsolved};
use super::recording::Recording;
use crate::language::RuleId;
use crate::language::code::{Condition, Expr, Slot};
use crate::term::Term;

/// What must hold, with the goal and the slots that it is about.
#[derive(Clone)]
pub struct Waiting {
    pub claim: Rc<Awaited>,
    pub goal: Goal,
    pub slots: Vec<Term>,
    /// Its rule and premise, in a run that keeps track of them.
    by: Option<(RuleId, Option<usize>)>,
}

#[derive(PartialEq)]
pub enum Awaited {
    Holds(Condition),
    Equal([Expr; 2]),
    /// The second was taken for the first one's value. If it is not, that shows nothing about the program.
    Guessed([Expr; 2]),
}

impl Waiting {
    pub fn map_terms(&self, change: &mut dyn FnMut(&Term) -> Term) -> Waiting {
        let goal = self.goal.map_terms(change);
        Waiting { claim: Rc::clone(&self.claim), goal, slots: self.slots.iter().map(change).collect(), by: self.by }
    }
}

impl Machine<'_> {
    /// Lets the run go on as if the claim held. `extra` are the values of the slots after the rule's own.
    #[cold]
    pub fn wait(&mut self, claim: impl FnOnce([Expr; 2]) -> Awaited, extra: [Term; 2], inputs: Inputs<'_>) -> Tried {
        if self.unsolved == Unsolved::Report {
            return Err(Miss::Undecided);
        }
        let mut slots = self.slots[self.base..self.top].to_vec();
        if let Some((rule, _)) = self.doing.filter(|_| !self.is_plain) {
            self.fill_in_paths(rule, inputs, &mut slots);
        }
        let claim = Rc::new(claim([0, 1].map(|offset| Expr::Slot(Slot((slots.len() + offset) as u16)))));
        slots.extend(extra);
        self.undecided = None;
        self.state.waiting_mut().push(Rc::new(Waiting { claim, goal: inputs.to_goal(), slots, by: self.doing }));
        Ok(())
    }

    /// A new unknown stands for the value of an expression until that is known.
    #[cold]
    pub fn wait_for(&mut self, expr: &Expr, inputs: Inputs<'_>) -> Tried<Term> {
        if self.unsolved == Unsolved::Report {
            return Err(Miss::Undecided);
        }
        let value = self.fresh_unknown();
        self.wait(|[slot, _]| Awaited::Equal([expr.clone(), slot]), [value.clone(), Term::Absent], inputs)?;
        Ok(value)
    }

    /// Decides whatever can be decided now.
    pub fn wake(&mut self) -> Tried {
        let mut progress = None;
        while !self.state.waiting().is_empty() && progress.replace(self.state.progress()) != Some(self.state.progress())
        {
            // They stay on the list while they are tried, as that says that an unknown may be of any sort.
            for waiting in self.state.waiting().to_vec() {
                let before = self.state.clone();
                match self.try_again(&waiting) {
                    Ok(()) => self.state.waiting_mut().retain(|other| !Rc::ptr_eq(other, &waiting)),
                    Err(Miss::Undecided) => (self.state, self.undecided) = (before, None),
                    Err(Miss::Failed) if matches!(*waiting.claim, Awaited::Guessed(_)) => return self.refuse(&waiting),
                    Err(miss) => return Err(miss),
                }
            }
        }
        Ok(())
    }

    /// At the end of a run, each unknown that is left is a variable of its own. What is waiting must hold of those.
    pub fn stop_waiting(&mut self) -> Tried {
        if self.state.waiting().is_empty() {
            return Ok(());
        }
        let all = std::mem::take(self.state.waiting_mut());
        self.is_final = true;
        // The first round may solve an unknown that it has already taken for a variable.
        let outcome = all.iter().chain(&all).try_for_each(|waiting| match self.try_again(waiting) {
            Err(Miss::Failed | Miss::Undecided) => self.refuse(waiting),
            other => other,
        });
        self.is_final = false;
        outcome
    }

    fn refuse(&mut self, waiting: &Waiting) -> Tried {
        self.undecided = waiting.by.map(|by| by.0);
        Err(Miss::Undecided)
    }

    fn try_again(&mut self, waiting: &Waiting) -> Tried {
        let (inputs, mut slots) = (waiting.goal.inputs(), waiting.slots.clone());
        let tried = self.with_slots(&mut slots, Unsolved::Report, |machine| match &*waiting.claim {
            Awaited::Holds(condition) => machine.require(condition, inputs),
            Awaited::Equal([left, right]) | Awaited::Guessed([left, right]) => {
                let [left, right] = machine.evaluate_both([left, right], inputs)?;
                machine.unify_alone(&left, &right).inspect_err(|_| machine.clash = Clash::Unequal([left, right]))
            }
        });
        if let (Err(Miss::Failed), Some((rule, premise))) =
            (tried, waiting.by.filter(|_| self.recording != Recording::Nothing))
        {
            let attempt = Attempt { rule, premise, bindings: slots.into(), clash: std::mem::take(&mut self.clash) };
            let mut failure = Derivation::open(waiting.goal.clone(), self.state.store());
            failure.attempts.push(attempt);
            self.clash = Clash::Earlier(Rc::new(failure.map_terms(&mut |term| self.state.resolved(term))));
        }
        tried
    }
}
