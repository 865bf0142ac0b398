//! The start of a part of a trace, which begins with an arrow: its first term, and the cells that are listed beside it.

use super::{Entry, Marker};
use crate::check::search::State;
use crate::check::{Fault, Slip};
use crate::engine::{Goal, Point};
use crate::language::Language;
use crate::language::grammar::{ANY, Purpose};
use crate::source::{Place, clipped};
use crate::term::{Store, Term};

impl Marker<'_> {
    pub(super) fn start_of_excerpt(&self, first: &Entry) -> Result<State, Fault> {
        let language = self.marking.language;
        let read = |place: &Place| self.read(self.sort, place).or_else(|_| self.read(ANY, place));
        let mut store = Store::default();
        for (key, value) in ["new", "set"].iter().flat_map(|verb| self.script.cells(verb, 0..first.lines.end)) {
            let value = self.names.expand(&read(&value)?, usize::MAX);
            store = store.with(&read(&key)?, value).unwrap_or(store);
        }
        let subject = self.names.expand(&self.read(self.sort, &first.body)?, usize::MAX);
        Ok(State::new(Point::new(language, Goal::bare(language, self.judgment, subject), store)))
    }

    /// A hidden form may print like a written one, and then the start that was read need not be the one that was meant.
    pub(super) fn doubt_excerpt(&self, start: &State, fault: &mut Fault) {
        let Language { notation, grammar, .. } = self.marking.language;
        let has_twin = |part: &&Term| {
            let Some(own) = part.con().and_then(|con| notation.of_constructor(grammar, con)) else { return false };
            notation.of_sort(own.sort).iter().any(|other| {
                matches!(other.purpose, Purpose::Hidden | Purpose::HiddenSugar)
                    && other.builds.con() != part.con()
                    && other.tokens() == own.tokens()
            })
        };
        let terms = start.point.store.cells().map(|cell| cell.1).chain([start.term()]);
        let twin = terms.flat_map(Term::distinct_subterms).find(has_twin);
        let Some(twin) = twin.filter(|_| !matches!(fault.slip, Slip::Limit | Slip::Unreadable | Slip::Unanswered))
        else {
            return;
        };
        let twin = clipped(&self.marking.show(twin), 60);
        let message = format!("this part cannot be checked alone, as `{twin}` is how two different terms are shown");
        *fault =
            fault.clone().in_doubt(message, "if it is the one that programs have", "start the trace at its program");
    }
}
