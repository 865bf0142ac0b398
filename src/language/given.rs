//! The part of a program that every rule may read, such as a class table.

use super::Language;
use crate::term::{Con, SortId, Term};

/// `given CT in Program`. The constructor's first field is the table, and its second the term that runs.
pub struct Given {
    pub metavariable: String,
    pub program: Con,
    pub sort: SortId,
    pub main: SortId,
}

impl Language {
    /// A program's table and the term that runs, if it has both.
    pub fn split_program<'t>(&self, program: &'t Term) -> Option<(&'t Term, &'t Term)> {
        self.given.as_ref().filter(|given| program.is(given.program)).map(|_| (&program.args()[0], &program.args()[1]))
    }

    /// A term of a run as a program, with the table of the one that it came from.
    pub fn as_program(&self, term: &Term, table: Option<&Term>) -> Term {
        let parts = self.given.as_ref().zip(table).filter(|(given, _)| !term.is(given.program));
        parts.map_or(term.clone(), |(given, table)| Term::of(given.program, [table.clone(), term.clone()]))
    }
}
