//! Where a term stands in a rule, which says what sorts it can have there.

use crate::language::code::Primitive;
use crate::language::written::target;
use crate::language::{Language, Origin, Position, Rule};
use crate::term::shape::{CALL, ELLIPSIS, LOOKUP, MAPS, OPERATION, SEQUENCE, UPDATE};
use crate::term::{Kind, SortId, Term};

/// Somewhere that terms pass through, and whose sorts no declaration gives.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Channel {
    /// By the function's place in the grammar's list.
    Argument(usize, usize),
    Result(usize),
    /// By the sort of the map.
    Key(SortId),
    Value(SortId),
}

#[derive(Clone, Copy)]
pub enum Site<'t> {
    Free,
    Field(SortId),
    /// On the other side of `=` or `≠`.
    Beside(&'t Term),
    Number,
    Map,
    /// Anything but a map.
    Term,
    /// In place of the name in a substitution.
    For(&'t Term),
    /// It is sent into the channel.
    Into(Channel),
    /// It is a pattern for what comes out.
    OutOf(Channel),
    /// A whole `f(...) = result`, and its left side.
    Equation(usize),
    Head(usize),
    /// A whole `pattern as result`, which may start a run on a subject of the sort.
    Rewrite(Option<SortId>),
    Rewritten,
    /// In the brackets after a map of the sort, or after a term.
    Entry(Option<SortId>),
}

/// Each of a rule's terms with its site.
pub fn of_rule<'r>(language: &Language, rule: &'r Rule) -> impl Iterator<Item = (&'r Term, Site<'r>)> {
    rule.terms().zip([of_conclusion(language, rule)].into_iter().chain(std::iter::repeat(Site::Free)))
}

fn of_conclusion(language: &Language, rule: &Rule) -> Site<'static> {
    match function(language, rule.call()) {
        _ if rule.origin == Origin::Display => {
            let started = language.judgment_ids().find(|id| language.judgment(*id).start == Some(rule.judgment));
            Site::Rewrite(started.map(|id| language.sorts_at(id, Position::Subject)[0]))
        }
        Some(function) if rule.conclusion.is(CALL) => Site::Head(function),
        Some(function) => Site::Equation(function),
        None => Site::Free,
    }
}

/// The site of a term's argument, given the term's own.
pub fn of_argument<'t>(language: &Language, term: &'t Term, site: Site<'t>, index: usize) -> Site<'t> {
    let (Some(con), args) = (term.con(), term.args()) else { return Site::Free };
    if let Some(known) = language.grammar.constructor(con) {
        return Site::Field(known.fields[index].sort);
    }
    match (site, index) {
        (Site::Field(_) | Site::Entry(_) | Site::Number, _) if con == SEQUENCE || con == ELLIPSIS => site,
        (_, 0) if con == OPERATION || con == CALL => Site::Free,
        (Site::Equation(function), 1) => Site::Head(function),
        (Site::Equation(function), _) => Site::Into(Channel::Result(function)),
        (Site::Head(function), _) => Site::OutOf(Channel::Argument(function, index)),
        (Site::Rewrite(_), 1) => Site::Rewritten,
        (Site::Rewrite(Some(subject)), _) => Site::Field(subject),
        (Site::Rewrite(None), _) if args[1].at(&[1]).and_then(|shown| map_sort(language, shown, site)).is_some() => {
            Site::Map
        }
        (Site::Rewrite(None) | Site::Rewritten, _) => Site::Term,
        (Site::Entry(Some(map)), 0) if con == MAPS => Site::Into(Channel::Key(map)),
        (Site::Entry(Some(map)), _) if con == MAPS => Site::Into(Channel::Value(map)),
        (_, 1) if con == MAPS => Site::For(&args[0]),
        (_, 0) if con == UPDATE => site,
        _ if con == UPDATE => Site::Entry(map_sort(language, term, site)),
        (_, 1) if con == LOOKUP => {
            map_sort(language, &args[0], site).map_or(Site::Free, |map| Site::Into(Channel::Key(map)))
        }
        _ if con == OPERATION => match args[0].as_text() {
            Some("=" | "≠") => Site::Beside(&args[3 - index]),
            Some("∈" | "∉" | "⊆" | "⊈") => Site::Term,
            _ => Site::Number,
        },
        _ if con == CALL => match (primitive(term), function(language, term)) {
            (Some(Primitive::Domain), _) => Site::Map,
            (None, Some(function)) => Site::Into(Channel::Argument(function, index)),
            _ => Site::Term,
        },
        _ => Site::Free,
    }
}

/// The channel that a call's or a lookup's value comes from.
pub fn source(language: &Language, term: &Term) -> Option<Channel> {
    if term.is(LOOKUP) {
        return map_sort(language, &term.args()[0], Site::Free).map(Channel::Value);
    }
    function(language, term).filter(|_| primitive(term).is_none()).map(Channel::Result)
}

pub fn primitive(call: &Term) -> Option<Primitive> {
    let name = call.args().first().filter(|_| call.is(CALL))?.as_text()?;
    Primitive::ALL.iter().find(|known| known.0 == name).map(|known| known.1)
}

fn function(language: &Language, call: &Term) -> Option<usize> {
    let name = call.args().first().filter(|_| call.is(CALL))?.as_text()?;
    language.grammar.functions.get_index_of(name)
}

pub fn is_map_sort(language: &Language, sort: SortId) -> bool {
    language.grammar.form(language.grammar.base(sort)).is_map()
}

/// The sort of a term that is a map: its metavariable's, or else that of its site.
fn map_sort(language: &Language, term: &Term, site: Site<'_>) -> Option<SortId> {
    let (grammar, start) = (&language.grammar, target(term));
    let is_written_out = matches!(start.kind(), Kind::ENVIRONMENT | Kind::STORE);
    let sort = match (start.as_meta(), site) {
        (Some(meta), _) => Some(meta.sort),
        (None, Site::Field(sort)) => Some(sort),
        (None, Site::Beside(other)) => target(other).as_meta().map(|meta| meta.sort),
        _ => None,
    };
    let mut maps = sort.into_iter().chain(grammar.sort_ids().filter(|_| is_written_out));
    maps.find(|sort| is_map_sort(language, *sort)).map(|sort| grammar.base(sort))
}
