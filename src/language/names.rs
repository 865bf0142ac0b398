//! Which namespace a name is in, going by where it stands.

use super::grammar::{ANY, Grammar, Sort, SortForm};
use crate::term::shape::{BINDING, IN_KNOT, KNOT, SEQUENCE};
use crate::term::symbol::Namespace;
use crate::term::{Role, SortId, Store, Symbol, Term};

impl Grammar {
    /// The sorts of names whose members are members of a sort.
    pub fn names_in(&self, sort: SortId) -> Vec<SortId> {
        let sort = self.base(sort);
        if self.form(sort) == SortForm::Names {
            return vec![sort];
        }
        self.injections.iter().filter(|pair| pair.0 == sort).flat_map(|pair| self.names_in(pair.1)).collect()
    }

    /// Whether a name starts as those of a sort of names do.
    pub fn is_spelt_as(&self, sort: SortId, name: &str) -> bool {
        let claims = |sort: &Sort| !sort.initials.is_empty() && name.starts_with(&sort.initials[..]);
        let own = self.sort(sort);
        if own.initials.is_empty() { !self.sorts.iter().any(claims) } else { claims(own) }
    }

    /// Whether the name is spelt as some of a sort's names are.
    pub fn admits_name(&self, sort: SortId, name: Symbol) -> bool {
        self.names_in(sort).iter().any(|names| self.is_spelt_as(*names, name.text()))
    }

    /// The nearest name that a sort of names has: `x` may become `X` or `'x`.
    pub fn name_like(&self, sort: SortId, name: &str) -> Symbol {
        let own = self.sort(sort);
        let stem = name.trim_start_matches(|c: char| !c.is_alphabetic());
        let cases = [name.into(), stem.to_uppercase(), stem.to_lowercase()];
        let initials = own.initials.iter().copied().chain('a'..='z').chain('A'..='Z');
        let mut candidates = cases.into_iter().chain(initials.map(|initial| format!("{initial}{stem}")));
        let spelt = candidates.find(|candidate| self.is_spelt_as(sort, candidate));
        Symbol::new(spelt.as_deref().unwrap_or(name)).within(own.namespace)
    }

    /// The sorts of names that can be variables somewhere inside a term of a sort.
    pub fn variables_under(&self, sort: SortId) -> Vec<SortId> {
        let (mut reached, mut next) = (vec![self.base(sort)], 0);
        while let Some(&sort) = reached.get(next) {
            let injected = self.injections.iter().filter(|pair| pair.0 == sort).map(|pair| pair.1);
            let operands = self.constructors.iter().filter(|known| known.sort == sort).flat_map(|known| {
                let fields = known.fields.iter().enumerate();
                fields.filter(|field| matches!(known.con.role(field.0), Role::Operand { .. })).map(|field| field.1.sort)
            });
            for inner in injected.chain(operands).map(|inner| self.base(inner)) {
                reached.extend((!reached.contains(&inner)).then_some(inner));
            }
            next += 1;
        }
        reached.retain(|sort| self.form(*sort) == SortForm::Names);
        reached
    }

    /// Whether an unknown may turn out to have this variable in it, or with `None` any variable.
    pub fn unknowns_may_hold(&self, name: Option<Symbol>) -> bool {
        let sorts = self.sort_ids().filter(|sort| self.sort(*sort).has_unknowns);
        let mut variables = sorts.flat_map(|sort| self.variables_under(sort));
        variables.any(|sort| name.is_none_or(|name| self.sort(sort).namespace.holds(name)))
    }

    /// A term of a sort, with each name in the namespace of its place. A place that does not say leaves it as it is.
    pub fn with_namespaces(&self, term: &Term, sort: SortId) -> Term {
        let has_several = self.sorts.iter().any(|sort| sort.namespace != Namespace::default());
        if has_several { self.placed(term, sort) } else { term.clone() }
    }

    fn placed(&self, term: &Term, sort: SortId) -> Term {
        let within = |key: &Term, sort: SortId| match (key, self.sort(sort).namespace) {
            (Term::Name(name, pos), namespace) if namespace != Namespace::default() => {
                Term::Name(name.within(namespace), *pos)
            }
            _ => self.placed(key, ANY),
        };
        if let Some(store) = term.as_store() {
            let put = |made: Store, (key, value): (Term, &Term)| {
                made.with(&within(&key, sort), self.placed(value, ANY)).unwrap_or(made)
            };
            return store.cells().fold(Store::default(), put).into_term();
        }
        let Some(con) = term.con() else {
            let names = term.as_name().and_then(|name| {
                let is_spelt = |names: &SortId| self.is_spelt_as(*names, name.text());
                self.names_in(sort).into_iter().find(is_spelt)
            });
            return names.map_or(term.clone(), |names| within(term, names));
        };
        let (fields, mut index) = (self.constructor(con).map(|known| &known.fields), 0);
        term.map_args(|arg| {
            index += 1;
            match (fields, index - 1) {
                (Some(fields), index) => self.placed(arg, fields[index].sort),
                (_, 0) if [BINDING, KNOT, IN_KNOT].contains(&con) => self.placed(arg, sort),
                (_, 1) if [BINDING, KNOT, IN_KNOT].contains(&con) => within(arg, sort),
                _ => self.placed(arg, if con == SEQUENCE { sort } else { ANY }),
            }
        })
    }
}
