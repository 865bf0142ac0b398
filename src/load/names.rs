//! Giving each sort of names its namespace.
//!
//! Two sorts share one where the file treats their names as the same: nothing in such a file could work otherwise.

use super::scope::metavariables;
use crate::language::grammar::{ANY, Grammar, SortForm};
use crate::language::written::{last_item, target};
use crate::language::{Language, Rule};
use crate::source::{Outcome, Place, Problem, spelling};
use crate::term::shape::{CALL, ELLIPSIS, FRESH, LOOKUP, MAPS, OPERATION, SEQUENCE, UPDATE};
use crate::term::symbol::{MOST_NAMESPACES, Namespace};
use crate::term::{Role, SortId, Symbol, Term};

pub fn separate(language: &mut Language) -> Outcome<()> {
    let grammar = &language.grammar;
    let sorts: Vec<SortId> = grammar.sort_ids().filter(|sort| grammar.form(*sort) == SortForm::Names).collect();
    if sorts.len() < 2 {
        return Ok(());
    }
    let mut uses = Uses { grammar, groups: grammar.sort_ids().collect(), keys: Vec::new(), arguments: Vec::new() };
    uses.in_grammar();
    language.rules.iter().flat_map(|rule| rule.terms()).for_each(|term| uses.in_term(term, ANY));
    uses.in_calls(language);
    uses.in_maps();
    let mut groups: Vec<SortId> = sorts.iter().map(|sort| uses.group(*sort)).collect();
    groups.sort_unstable();
    groups.dedup();
    if groups.len() > MOST_NAMESPACES {
        return Err(Problem::new(format!("a language has at most {MOST_NAMESPACES} sorts of names")));
    }
    let namespace = |sort: SortId| {
        let keys = uses.keys.iter().filter(|key| key.map == sort).map(|key| key.names);
        let mut own = keys.chain(sorts.contains(&sort).then_some(sort)).map(|sort| uses.group(sort));
        let only = own.next().filter(|first| groups.len() > 1 && own.all(|other| other == *first));
        Namespace(groups.iter().position(|group| Some(*group) == only).map_or(0, |index| index as u8 + 1))
    };
    let namespaces: Vec<Namespace> = grammar.sort_ids().map(namespace).collect();
    language.grammar.sorts.iter_mut().zip(namespaces).for_each(|(sort, namespace)| sort.namespace = namespace);
    language.sorts = super::sorts::tests(&language.grammar, &language.subsets);
    Ok(())
}

/// The characters of `starting "A-Z"`.
pub fn initials(place: &Place, form: SortForm) -> Outcome<Vec<char>> {
    if form != SortForm::Names {
        return Err(place.problem("only `names` has first characters"));
    }
    let (written, mut initials) = (spelling::normalised(place.text()).chars().collect::<Vec<_>>(), Vec::new());
    let mut rest = &written[..];
    while let [first, others @ ..] = rest {
        let (last, others) = if let ['-', last, others @ ..] = others { (last, others) } else { (first, others) };
        initials.extend((*first..=*last).filter(|c| *first == *last || c.is_alphabetic()));
        rest = others;
    }
    let is_unfit = |c: &char| c.is_whitespace() || c.is_numeric() || spelling::is_control(*c) || "()[]{},".contains(*c);
    if initials.is_empty() || initials.iter().any(is_unfit) {
        let problem = place.problem("a name starts with a letter or a sign, and no digit, space, comma or bracket");
        return Err(problem.hint("as in `starting \"A-Z\"` or `starting \"@\"`"));
    }
    Ok(initials)
}

/// The names in backquotes, if some rule makes a fresh name.
pub fn spelt_out(language: &Language) -> Option<Vec<Symbol>> {
    let grammar = &language.grammar;
    let premises = language.rules.iter().flat_map(|rule| &rule.premises).map(|premise| &premise.term);
    let fresh = premises.flat_map(Term::subterms).filter(|term| term.is(FRESH));
    fresh.flat_map(metavariables).find(|meta| grammar.form(grammar.base(meta.sort)) == SortForm::Names)?;
    Some(
        language
            .rules
            .iter()
            .flat_map(|rule| rule.terms())
            .flat_map(Term::subterms)
            .filter_map(Term::as_name)
            .collect(),
    )
}

struct Uses<'a> {
    grammar: &'a Grammar,
    /// By sort, one that stands for all those that share its namespace.
    groups: Vec<SortId>,
    keys: Vec<Key>,
    /// A function, the index of an argument, and the sort of names that some call or equation has there.
    arguments: Vec<(&'a str, usize, SortId)>,
}

/// A sort of names that some rule uses as a map's key.
#[derive(Clone, Copy)]
struct Key {
    map: SortId,
    names: SortId,
    is_looked_up: bool,
}

impl<'a> Uses<'a> {
    fn group(&self, sort: SortId) -> SortId {
        self.groups[usize::from(sort.0)]
    }

    fn join(&mut self, left: SortId, right: SortId) {
        if self.grammar.sort(left).initials != self.grammar.sort(right).initials {
            return;
        }
        let (kept, gone) = (self.group(left), self.group(right));
        self.groups.iter_mut().filter(|group| **group == gone).for_each(|group| *group = kept);
    }

    /// Names that are members of one sort cannot be told apart. And a sort that only ever binds must be binding the
    /// variables of another.
    fn in_grammar(&mut self) {
        let grammar = self.grammar;
        for names in grammar.sort_ids().map(|sort| grammar.names_in(sort)) {
            names.iter().for_each(|one| names.iter().for_each(|other| self.join(*one, *other)));
        }
        let fields =
            || grammar.constructors.iter().flat_map(|known| (0..known.fields.len()).map(move |index| (known, index)));
        for (known, index) in fields().filter(|(known, index)| known.con.role(*index) == Role::Binder) {
            let binds_here = |role: &Role| matches!(role, Role::Operand { binders } if binders >> index & 1 == 1);
            let scope = known.fields.iter().zip(&known.con.roles).filter(|pair| binds_here(pair.1));
            let variables: Vec<SortId> = scope.flat_map(|pair| grammar.variables_under(pair.0.sort)).collect();
            let Some(&own) = grammar.names_in(known.fields[index].sort).first() else { continue };
            let is_label =
                fields().any(|(other, at)| other.con.role(at) == Role::Inert && other.fields[at].sort == own);
            if let Some(first) = variables.first().filter(|_| !variables.contains(&own) && !is_label) {
                self.join(own, *first);
            }
        }
    }

    /// `within` is the sort of the term's place.
    fn in_term(&mut self, term: &'a Term, within: SortId) {
        let grammar = self.grammar;
        if let Some(own) = self.names_of(term)
            && let Some(place) = grammar.names_in(within).first()
        {
            return self.join(own, *place);
        }
        match term.args() {
            [map, key] if term.is(LOOKUP) => self.note_key(map, key, true),
            [target, entries @ ..] if term.is(UPDATE) => self.in_update(target, entries),
            [name, args @ ..] if term.is(CALL) => {
                let named = args.iter().enumerate().filter_map(|(index, arg)| Some((index, self.names_of(arg)?)));
                let named: Vec<_> =
                    named.map(|(index, sort)| (name.as_text().unwrap_or_default(), index, sort)).collect();
                self.arguments.extend(named);
            }
            [_, left, right] if term.is(OPERATION) => match (self.names_of(left), self.names_of(right), right.args()) {
                (Some(left), Some(right), _) => self.join(left, right),
                (_, _, [name, map]) if right.is(CALL) && name.as_text() == Some("dom") => {
                    self.note_key(map, left, true)
                }
                _ => {}
            },
            _ => {}
        }
        let fields = term.con().and_then(|con| grammar.constructor(con)).map(|known| &known.fields);
        let others = if term.is(SEQUENCE) || term.is(ELLIPSIS) { within } else { ANY };
        for (index, arg) in term.args().iter().enumerate() {
            self.in_term(arg, fields.map_or(others, |fields| fields[index].sort));
        }
    }

    /// A substitution for a sort that has no variables in its target is meant for those that it has.
    fn in_update(&mut self, target: &Term, entries: &[Term]) {
        for key in entries.iter().map(last_item).filter(|entry| entry.is(MAPS)).map(|entry| &entry.args()[0]) {
            self.note_key(target, key, false);
            if let Some((own, meta)) = self.names_of(key).filter(|own| !self.is_variable(*own)).zip(target.as_meta())
                && let Some(first) = self.grammar.variables_under(meta.sort).first()
            {
                self.join(own, *first);
            }
        }
    }

    /// A function that takes only names of some sorts, and is given one of another, takes that for one of its own.
    fn in_calls(&mut self, language: &Language) {
        for (function, index, given) in self.arguments.clone() {
            let is_own = |rule: &&Rule| language.judgment(rule.judgment).con.is_none() && rule.name == function;
            let taken =
                language.rules.iter().filter(is_own).map(|rule| self.names_of(rule.call().args().get(index + 1)?));
            let taken: Vec<SortId> = taken.collect::<Option<_>>().unwrap_or_default();
            if let Some(first) = taken.first().filter(|_| !taken.contains(&given)) {
                self.join(given, *first);
            }
        }
    }

    /// What is put into a map must be found again: a sort that is only put in, or only looked up, is another's twin.
    fn in_maps(&mut self) {
        for key in self.keys.clone() {
            let others =
                || self.keys.iter().filter(|other| other.map == key.map && other.is_looked_up != key.is_looked_up);
            if !others().any(|other| self.group(other.names) == self.group(key.names))
                && let Some(other) = others().next().map(|other| other.names)
                && !(self.is_variable(key.names) && self.is_variable(other))
            {
                self.join(key.names, other);
            }
        }
    }

    fn note_key(&mut self, map: &Term, key: &Term, is_looked_up: bool) {
        let map = target(map).as_meta().map(|meta| meta.sort).filter(|sort| self.grammar.form(*sort).is_map());
        self.keys.extend(map.zip(self.names_of(key)).map(|(map, names)| Key { map, names, is_looked_up }));
    }

    fn is_variable(&self, names: SortId) -> bool {
        self.grammar.injections.iter().any(|pair| pair.1 == names)
    }

    fn names_of(&self, term: &Term) -> Option<SortId> {
        Some(self.grammar.base(term.as_meta()?.sort)).filter(|sort| self.grammar.form(*sort) == SortForm::Names)
    }
}
