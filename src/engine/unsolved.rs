//! What a rule file puts in place of the unknowns that nothing has solved by the end of a run.

use super::machine::Machine;
use super::runs::Query;
use crate::language::grammar::Leftover;
use crate::term::subst::free_names;
use crate::term::{Pos, Term};

impl Machine<'_> {
    /// Solves those in the terms, in order. A name is new to the query and to the terms.
    pub fn fill_unsolved(&mut self, query: &Query, terms: impl FnOnce(&Self) -> Vec<Term>) {
        let grammar = &self.language.grammar;
        let Some(leftover) = grammar.leftover else { return };
        let given =
            free_names(&query.goal.subject).into_iter().chain([&query.goal.context, &query.output].map(Term::clone));
        let whole = self.state.resolved(&Term::sequence(given.chain(terms(self))));
        let taken: Vec<&str> = whole.distinct_subterms().filter_map(Term::as_name).map(|name| name.text()).collect();
        let mut stems = (0..).flat_map(|round: u32| {
            ('a'..='z').map(move |letter| if round == 0 { letter.to_string() } else { format!("{letter}{round}") })
        });
        for part in whole.distinct_subterms() {
            let Term::Unknown(unknown) = part else { continue };
            if !self.state.is_unsolved(self.state.head(part)) {
                continue;
            }
            let solution = match leftover {
                Leftover::Constant(con) => Some(Term::Atom(con)),
                Leftover::Name(sort) => {
                    let mut names = stems.by_ref().map(|stem| grammar.name_like(sort, &stem));
                    names.find(|name| !taken.contains(&name.text())).map(|name| Term::Name(name, Pos::NONE))
                }
            };
            solution.into_iter().for_each(|solution| self.state.solve(*unknown, solution));
        }
    }
}
