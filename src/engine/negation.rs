//! A negated premise holds once a search of its own has ended without a derivation. Whatever cuts that search short
//! leaves the premise undecided.

use super::answers::{Breadth, Search};
use super::machine::{Inputs, Machine, Miss, Tried, Unsolved, check};
use super::recording::Recording;
use super::{Ending, Goal, Limit};
use crate::language::code::{Action, Expr};
use crate::term::symbol::Word;
use crate::term::{Term, deep};

/// Each keeps a whole search open, and is compared with all those around it.
const DEEPEST: usize = 5_000;

impl Machine<'_> {
    /// `reads` are the values that the rule has already given to the premise's metavariables.
    #[inline(never)]
    pub fn refutes(&mut self, reads: &[Expr], actions: &[Action], inputs: Inputs<'_>) -> Tried<bool> {
        for read in reads {
            let value = self.evaluate(read, inputs)?;
            if self.resolve(&value).1 && !self.is_final {
                return Err(Miss::Undecided);
            }
        }
        let (state, nodes, open) = (self.state.clone(), self.nodes.len(), std::mem::take(&mut self.open));
        let outer = (self.recording, self.unsolved, self.doing, self.cause.take());
        // What is waiting is about other unknowns.
        self.state.waiting_mut().clear();
        (self.recording, self.unsolved) = (Recording::Nothing, Unsolved::Wait);
        let found = deep(|| self.some_way(actions, inputs));
        let is_provisional = !self.state.waiting().is_empty();
        (self.recording, self.unsolved, self.doing, self.cause) = outer;
        (self.state, self.open) = (state, open);
        self.nodes.truncate(nodes);
        match found {
            Ok(()) if is_provisional => Err(Miss::Undecided),
            Ok(()) => Ok(false),
            Err(Miss::Failed) => Ok(true),
            Err(miss) => Err(miss),
        }
    }

    fn some_way(&mut self, actions: &[Action], inputs: Inputs<'_>) -> Tried {
        let [action, later @ ..] = actions else { return Ok(()) };
        match action {
            Action::Derive { judgment, subject, context, result } => {
                let [subject, context] = self.evaluate_both([subject, context], inputs)?;
                check(!self.is_value(self.language.judgment(*judgment), &subject))?;
                self.some_answer(Goal { judgment: *judgment, subject, context }, &mut |machine, output| {
                    machine.set(*result, output);
                    machine.some_way(later, inputs)
                })
            }
            Action::Expect { .. } | Action::Bind(..) => {
                self.match_action(action, inputs, &mut |machine| machine.some_way(later, inputs))
            }
            Action::ForEach(repetition, body) => {
                self.repeat(repetition, self.length(repetition)?, |machine, _| machine.some_way(body, inputs))?;
                self.some_way(later, inputs)
            }
            _ => self.side_condition(action, inputs).and_then(|()| self.some_way(later, inputs)),
        }
    }

    fn some_answer(&mut self, goal: Goal, accept: &mut dyn FnMut(&mut Self, Term) -> Tried) -> Tried {
        let circular = Ending::Limit(Limit::Negation(Word::new(&self.language.judgment(goal.judgment).name)));
        let store = self.state.store();
        if self.negated.iter().any(|open| open.0 == goal && open.1 == store) {
            return self.halt(circular);
        } else if self.negated.len() >= DEEPEST.min(self.limits.depth) {
            return self.halt(Ending::Limit(Limit::Depth));
        }
        let mut search = Search::new(self, goal.inputs(), Breadth::Steps);
        self.negated.push((goal, store));
        let outcome = loop {
            match search.next(self).map(|(output, _)| accept(self, output)) {
                Ok(Err(Miss::Failed)) => {}
                Ok(outcome) => break outcome,
                Err(miss) => break Err(miss),
            }
        };
        self.negated.pop();
        // A search around this one would take a loop for a branch with no derivation.
        match outcome.err().filter(|miss| *miss == Miss::Halted).and_then(|miss| self.ending_of(miss)) {
            Some(Ending::Loop(_)) => self.halt(circular),
            Some(ending) => self.halt(ending),
            None => outcome,
        }
    }
}
