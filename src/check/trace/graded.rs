//! Following a trace past its faults, each step from the writer's own line before it, for a share of the marks.

use super::slips::working_rule;
use super::{Entry, Marker};
use crate::check::arrows::Claims;
use crate::check::question::Question;
use crate::check::search::{State, nearby};
use crate::check::{Fault, Report, Slip};
use crate::source::Place;
use crate::term::Term;
use crate::term::equality::reads_as;

/// A wrong term that differs from the right one in more ways than this is another program.
const MOST_SLIPS: usize = 2;

impl Marker<'_> {
    pub(super) fn grade(
        &self,
        question: &Question,
        mut states: Vec<State>,
        first: &Place,
        entries: &[Entry],
    ) -> Report {
        let (language, mut credit) = (self.marking.language, question.credit());
        let (mut faults, mut visited, mut is_on_course) = (Vec::<Fault>::new(), Vec::<Term>::new(), true);
        for (index, entry) in entries.iter().enumerate() {
            if faults.len() > question.needed() || index > 10 * question.needed() + 100 {
                faults
                    .push(Slip::Wrong.at(&self.script.original(&entry.body), "the trace is not followed any further"));
                return Report { faults, share: Some((0, question.needed())), ..Report::default() };
            }
            let claims = if entry.claims_many() { Claims::One } else { entry.claims };
            let entry = &Entry { claims, may_repeat: entry.may_repeat || entry.claims_many(), ..entry.clone() };
            let from = states[0].clone();
            is_on_course |= credit.is_needed(from.term());
            match self.line(&states, entry, false) {
                Ok(next) => {
                    if let Some(step) = &next[0].step {
                        credit.earn(
                            working_rule(language, step),
                            from.term(),
                            is_on_course && !visited.contains(from.term()),
                        );
                        visited.push(from.term().clone());
                    }
                    states = next;
                }
                Err(fault) if fault.slip == Slip::Limit => {
                    faults.push(fault);
                    break;
                }
                Err(fault) => {
                    let (state, is_near) = self.recover(&from, entry, &fault);
                    (states, is_on_course) = (vec![state], is_on_course && is_near);
                    faults.push(fault);
                }
            }
        }
        let wrong_lines = faults.len();
        let last = entries.last().map_or(first, |entry| &entry.body);
        let is_open = |state: &State| state.ending(language, self.marking.limits).is_none();
        if entries.is_empty() {
            faults.push(Slip::Unanswered.at(&self.script.original(last), "there is no step"));
        } else if states.iter().all(is_open) && faults.iter().all(|fault| fault.slip != Slip::Limit) {
            faults.push(self.with_next(
                Slip::Unfinished.at(&self.script.original(last), "the trace stops before its end"),
                &states[0],
            ));
        }
        let report = self.conclude(&states, last, entries.len(), faults);
        Report { share: Some(credit.share(wrong_lines, !report.faults.is_empty())), ..report }
    }

    /// The state that a faulty line leaves, and whether that is still about the question.
    fn recover(&self, from: &State, entry: &Entry, fault: &Fault) -> (State, bool) {
        let right = self.next(from).0.into_iter().next().unwrap_or_else(|| from.clone());
        let written = self.read(self.sort, &entry.body).ok().filter(|_| fault.slip != Slip::Unreadable);
        let Some(written) = written else { return (right, true) };
        let next = self.next(from).0.into_iter().find(|next| self.stands_for(&written, next));
        let reached = next.or_else(|| self.nearby(from, &written));
        self.learn_locations(&written, reached.as_ref().unwrap_or(&right));
        if let Some(reached) = reached {
            return (reached, true);
        }
        let state = self.as_written(&self.read(self.sort, &entry.body).unwrap_or(written), &right);
        let is_near = |other: &Term| {
            let mut slips: Vec<(Term, Term)> = Vec::new();
            reads_as(state.term(), other, &mut |own, other| {
                let pair = (own.clone(), other.clone());
                slips.extend((!slips.contains(&pair)).then_some(pair));
                slips.len() <= MOST_SLIPS
            }) || slips.is_empty()
        };
        let is_near = matches!(fault.slip, Slip::OtherStrategy | Slip::OutOfOrder | Slip::Capture)
            || is_near(right.term())
            || is_near(from.term());
        (state, is_near)
    }

    /// The state that a line stands for, if a few steps reach it.
    pub(super) fn nearby(&self, from: &State, written: &Term) -> Option<State> {
        nearby(self.marking.language, from, self.marking.limits, &|state| self.stands_for(written, state))
    }
}
