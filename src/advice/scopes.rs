//! What surrounds each place in a program: the constructors, and the names that they bind.

use std::collections::BTreeMap;

use crate::term::subst::{bound_in, free_names};
use crate::term::{Con, Role, Symbol, Term};

#[derive(Default)]
pub struct Scopes {
    /// The text has no syntax error. If it has, nothing surrounds anything.
    pub is_program: bool,
    pub free: Vec<Term>,
    fields: Vec<Enclosure>,
    /// By offset, the field that holds the innermost term that starts there.
    starts: BTreeMap<usize, Option<usize>>,
}

/// One field of one node.
struct Enclosure {
    con: Con,
    field: usize,
    binds: Vec<Symbol>,
    outer: Option<usize>,
}

impl Scopes {
    pub fn of(program: Option<Term>) -> Scopes {
        let Some(program) = program else { return Scopes::default() };
        let mut scopes = Scopes { is_program: true, free: free_names(&program), ..Scopes::default() };
        let mut pending = vec![(&program, None)];
        while let Some((term, outer)) = pending.pop() {
            scopes.starts.extend(term.pos().offset().map(|offset| (offset, outer)));
            let Some(con) = term.con() else { continue };
            for (field, arg) in term.args().iter().enumerate() {
                let binds = match con.role(field) {
                    Role::Operand { binders } => bound_in(con, term.args(), binders).to_vec(),
                    // A name that is being declared is not free.
                    Role::Binder => arg.subterms().filter_map(Term::as_name).collect(),
                    Role::Inert => Vec::new(),
                };
                pending.push((arg, Some(scopes.fields.len())));
                scopes.fields.push(Enclosure { con, field, binds, outer });
            }
        }
        scopes
    }

    /// From the inside out.
    pub fn around(&self, offset: usize) -> impl Iterator<Item = (Con, usize)> {
        self.enclosures(offset).map(|enclosure| (enclosure.con, enclosure.field))
    }

    pub fn bound(&self, offset: usize) -> impl Iterator<Item = Symbol> {
        self.enclosures(offset).flat_map(|enclosure| enclosure.binds.iter().copied())
    }

    /// Those of the next term, where none starts at the offset.
    fn enclosures(&self, offset: usize) -> impl Iterator<Item = &Enclosure> {
        let innermost = self.starts.range(offset..).next().and_then(|start| *start.1);
        std::iter::successors(innermost, |index| self.fields[*index].outer).map(|index| &self.fields[index])
    }
}
