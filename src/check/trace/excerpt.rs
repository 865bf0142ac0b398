//! The start of a part of a trace, which begins with an arrow: its first term, and the cells that are listed beside it.

use super::{Entry, Marker};
use crate::check::Fault;
use crate::check::search::State;
use crate::engine::{Goal, Point};
use crate::language::grammar::ANY;
use crate::source::Place;
use crate::term::Store;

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
}
