//! `list`, `multiset` and `set`: their sorts and notation, and their patterns in rules.

use super::scope::{Scope, metavariables};
use crate::language::code::{Entries, Expr, Part, Pattern, Primitive};
use crate::language::grammar::{Field, Grammar, Item};
use crate::language::written::last_item;
use crate::language::{Origin, Rule};
use crate::source::{Outcome, Place, spelling};
use crate::term::collection::{self, Collection};
use crate::term::shape::ELLIPSIS;
use crate::term::symbol::Word;
use crate::term::{Role, SortId, Term};

/// What a declaration says besides the productions of the entries.
pub struct CollectionText {
    pub kind: Collection,
    pub is_distinct: bool,
    pub empty: Option<Place>,
    pub separator: Option<Place>,
}

impl CollectionText {
    /// The entries with the separator between them.
    pub fn shape(&self, entries: SortId) -> Outcome<super::template::Shape> {
        let written = self.separator.as_ref().map_or(", ", Place::text);
        let text = written.trim();
        if let Some(place) = self.separator.as_ref().filter(|_| text.is_empty() || text.contains(' ')) {
            return Err(place.problem("a separator is one token").hint("as in `separator \"; \"`"));
        }
        let word = Word::new(&spelling::normalised(text));
        let space = |is_there: bool| is_there.then_some(Item::Space { preferred: false });
        let separator = space(written.starts_with(' ')).into_iter().chain([Item::Token { text: text.into(), word }]);
        let separator = separator.chain(space(written.ends_with(' '))).collect();
        let field = Field {
            name: "entries".into(),
            sort: entries,
            repeated: true,
            level: None,
            is_first: false,
            is_last: true,
            after_operand: false,
            followers: vec![Some(word)],
        };
        let items = vec![Item::Repeat { element: vec![Item::Field(0)], separator, at_least: 0 }];
        Ok(super::template::Shape { items, fields: vec![field] })
    }
}

impl Scope<'_> {
    /// `None` unless the term is a collection.
    pub fn collection_pattern(&mut self, term: &Term) -> Option<Outcome<Pattern>> {
        let (grammar, con, written) = (&self.language.grammar, term.con()?, collection::entries(term)?);
        let (sort, entries) = grammar.constructor(con).map(|known| (known.sort, known.fields[0].sort))?;
        let mut written: Vec<&Term> = written.iter().collect();
        if con.collection != Some(Collection::List) {
            written.sort_by_key(|entry| stands_for_several(grammar, entry, sort));
        }
        let part = |entry: &Term| match entry {
            _ if entry.is(ELLIPSIS) => {
                let run = self.pattern(&Term::sequence([entry.clone()]), entries)?;
                Ok(Part::Several(Pattern::Node(con, vec![run])))
            }
            _ if stands_for_several(grammar, entry, sort) => self.pattern(entry, sort).map(Part::Several),
            _ => self.pattern(entry, entries).map(Part::One),
        };
        Some(
            written.into_iter().map(part).collect::<Outcome<_>>().map(|parts| Pattern::Entries(Entries { con, parts })),
        )
    }

    pub fn collection_expr(&mut self, term: &Term) -> Option<Outcome<Expr>> {
        let con = term.con().filter(|con| con.collection.is_some())?;
        Some(
            self.expr(&term.args()[0])
                .map(|parts| Expr::Primitive(Primitive::Flatten, vec![Expr::Node(con, vec![parts])])),
        )
    }
}

fn stands_for_several(grammar: &Grammar, entry: &Term, sort: SortId) -> bool {
    entry.is(ELLIPSIS) || entry.as_meta().is_some_and(|meta| grammar.base(meta.sort) == sort)
}

/// Whether a pattern binds a name that its rule then declares in a collection of distinct names.
pub fn must_rename(grammar: &Grammar, rule: &Rule, pattern: &Term) -> bool {
    let Some(con) = pattern.con().filter(|con| !con.plain && rule.origin == Origin::Inference) else { return false };
    if grammar.sorts.iter().all(|sort| sort.collection.is_none()) {
        return false;
    }
    let is_distinct = |term: &&Term| grammar.collection_of(term).is_some_and(|own| own.is_distinct);
    let collections = rule.premises.iter().flat_map(|premise| premise.term.subterms()).filter(is_distinct);
    let entries = collections.filter_map(collection::entries).flatten().map(last_item);
    let declared: Vec<_> = entries.filter_map(|entry| entry.args().first().unwrap_or(entry).as_meta()).collect();
    let binders = pattern.args().iter().enumerate().filter(|field| con.role(field.0) == Role::Binder);
    binders.flat_map(|field| metavariables(field.1)).any(|meta| declared.iter().any(|other| other.name == meta.name))
}
