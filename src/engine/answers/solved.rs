//! Goals whose every answer is known, kept from one search for the next. Neighbouring terms share most of their parts.

use std::rc::Rc;

use super::exchange::{Answer, Question};
use super::{Search, Table};
use crate::term::hash::Index;

#[derive(Default)]
pub struct Solved {
    entries: Vec<Entry>,
    index: Index,
}

type Entry = (Rc<Question>, Vec<Rc<Answer>>);

/// A search nearest first seldom comes back to what it met long ago.
const MOST_ENTRIES: usize = 20_000;

impl Solved {
    pub(super) fn get(&self, hash: u32, question: &Question) -> Option<&Entry> {
        self.index.alike(hash).map(|place| &self.entries[place]).find(|entry| entry.0.is_like(question))
    }

    pub fn add(&mut self, Finished(tables): Finished<'_>) {
        if self.entries.len() > MOST_ENTRIES {
            *self = Solved::default();
        }
        for table in tables.into_iter().skip(1).filter(|table| !table.is_inherited) {
            self.index.add(table.question.hash(), self.entries.len());
            self.entries.push((table.question, table.answers));
        }
    }
}

/// The tables of a search that has run out of work. The first is its own goal's, which is not asked again.
pub struct Finished<'l>(Vec<Table<'l>>);

impl<'l, 'b> Search<'l, 'b> {
    /// They must have been found with the same breadth and recording.
    pub fn knowing(self, solved: &'b Solved) -> Self {
        Search { solved: Some(solved), ..self }
    }

    pub fn finished(self) -> Finished<'l> {
        Finished(if self.agenda.is_empty() && self.cut.is_none() { self.tables } else { Vec::new() })
    }
}
