//! Short names for environments, closures, stores, recursive functions and parts of long terms, each defined once.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::identity::{Identities, Identity};
use super::recall::Recall;
use super::reserved::{self, Reserved};
use crate::language::grammar::SortForm;
use crate::language::{JudgmentId, Language, Position};
use crate::render::marks::{ALIAS, ENTRIES, PRODUCED, REDEX};
use crate::render::span::Phrase;
use crate::term::shape::{MAPS, OPERATION, UPDATE};
use crate::term::symbol::Word;
use crate::term::{Kind, Role, Store, Symbol, Term, deep, env, subst};

/// `alias = meaning`.
#[derive(Clone, Debug)]
pub struct Definition {
    pub alias: Term,
    pub meaning: Term,
}

impl Definition {
    pub fn equation(&self) -> Term {
        Term::of(OPERATION, [Term::text("="), self.alias.clone(), self.meaning.clone()])
    }

    pub fn phrase(&self) -> Phrase {
        Phrase::new("where ").term(self.equation())
    }
}

pub fn alias(label: impl Into<String>) -> Term {
    Term::of(ALIAS, [Term::text(label)])
}

/// Answers the rule file's `fold` and `label` declarations, which takes running them.
pub trait Naming {
    fn folded(&mut self, term: &Term) -> Option<&'static str>;

    fn labelled(&mut self, term: &Term) -> Option<&'static str>;
}

pub struct Legend<'l> {
    language: &'l Language,
    namer: Box<dyn Naming + 'l>,
    /// Nothing is shortened.
    unfolded: bool,
    /// Off where a folded name could be taken for a variable of the environment.
    folds: bool,
    /// The program is not shown, so the names that it defines need entries too.
    pub defines_all: bool,
    /// A small map of plain values needs no name.
    spells_states: bool,
    /// The judgment leaves unknowns, which need names even where nothing is shortened.
    has_unknowns: bool,
    identities: Identities,
    aliases: FxHashMap<Identity, Term>,
    /// Of terms under no binder.
    shortened: Recall,
    reserved: Reserved,
    /// The names of the unknowns so far, each with its number among all such names, counted from 1.
    unknowns: Vec<(usize, String)>,
    /// The last number given out for each letter or name.
    counts: FxHashMap<&'static str, usize>,
    /// By address, each with its name.
    stores: FxHashMap<Option<usize>, (Store, Term)>,
    last_store: Option<(Store, Term)>,
    /// The cells that hold a function, by its name.
    cells: FxHashMap<(char, u32), &'static str>,
    new: Vec<Definition>,
    /// The names bound around the current subterm.
    bound: Vec<Symbol>,
    /// The letter that environments are named with.
    environment_letter: &'static str,
}

impl<'l> Legend<'l> {
    pub fn new(language: &'l Language, unfolded: bool, namer: impl Naming + 'l) -> Self {
        Legend {
            language,
            namer: Box::new(namer),
            unfolded,
            folds: true,
            defines_all: false,
            spells_states: false,
            has_unknowns: false,
            identities: Identities::default(),
            aliases: FxHashMap::default(),
            shortened: Recall::default(),
            reserved: Reserved::default(),
            unknowns: Vec::new(),
            counts: FxHashMap::default(),
            stores: FxHashMap::default(),
            last_store: None,
            cells: FxHashMap::default(),
            new: Vec::new(),
            bound: Vec::new(),
            environment_letter: letter(language, SortForm::Environments).unwrap_or("ρ"),
        }
    }

    /// The definitions made since the last call.
    pub fn take_definitions(&mut self) -> Vec<Definition> {
        std::mem::take(&mut self.new)
    }

    /// Keeps short names apart from the names in a term.
    pub fn reserve(&mut self, term: &Term) {
        self.reserved.add_names_in(term);
    }

    /// Also keeps folded names apart from those that the program leaves free.
    pub fn reserve_program(&mut self, program: &Term) {
        self.reserve(program);
        self.counts.extend(subst::free_names(program).iter().filter_map(Term::as_name).map(|name| (name.text(), 0)));
    }

    /// If no names have been reserved, this term is taken for the program.
    pub fn shorten(&mut self, term: &Term) -> Term {
        if self.reserved.is_empty() {
            self.reserve(term);
        }
        self.short(term)
    }

    fn short(&mut self, term: &Term) -> Term {
        if !self.bound.is_empty() || !Recall::takes(term) {
            return self.short_afresh(term);
        } else if let Some(known) = self.shortened.get(term) {
            return known.clone();
        }
        let short = self.short_afresh(term);
        self.shortened.insert(term, &short);
        short
    }

    fn short_afresh(&mut self, term: &Term) -> Term {
        if self.spells_states && is_small_state(term) {
            return term.clone();
        }
        if let (Some(store), false) = (term.as_store(), self.unfolded) {
            return self.store(store);
        }
        if let Term::Unknown(number) = term {
            return self.unknown(*number);
        }
        if let Term::Loc(letter, number) = *term
            && let Some(name) = self.cells.get(&(letter, number)).copied().filter(|name| self.may_fold(name, term))
        {
            return self.named(term, |legend| legend.primed(name), |_| Some(term.clone()));
        }
        if term.args().is_empty() {
            term.clone()
        } else if self.unfolded {
            if self.has_unknowns { self.inside(term) } else { term.clone() }
        } else if term.kind() == Kind::ENVIRONMENT {
            self.environment(term)
        } else if let Some(letter) = self.namer.labelled(term) {
            self.named(term, |legend| legend.numbered(letter), |legend| Some(legend.inside(term)))
        } else if let Some(name) = self.namer.folded(term).filter(|name| self.may_fold(name, term)) {
            let needs_entry = self.needs_entry(term);
            self.named(term, |legend| legend.primed(name), |legend| needs_entry.then(|| legend.inside(term)))
        } else {
            self.inside(term)
        }
    }

    /// From now on, shows a location under the name of the function that it holds.
    pub fn name_cell(&mut self, location: &Term, name: Symbol) {
        if let (Term::Loc(letter, number), false) = (location, self.unfolded) {
            self.cells.insert((*letter, *number), name.text());
            self.shortened.clear();
        }
    }

    pub fn names_cell(&self, location: &Term) -> bool {
        matches!(*location, Term::Loc(letter, number) if self.cells.contains_key(&(letter, number)))
    }

    /// Whether a term is shown under a name.
    pub fn folds(&mut self, term: &Term) -> bool {
        self.folds && !self.unfolded && self.namer.folded(term).is_some()
    }

    /// A term that carries its name as a label was defined in the program, and needs no entry.
    pub fn needs_entry(&self, folded: &Term) -> bool {
        self.defines_all || folded.con().is_some_and(|con| !con.roles.contains(&Role::Inert))
    }

    /// A name for a part of a shortened term.
    pub fn part(&mut self, part: &Term, meaning: impl FnOnce(&mut Self) -> Term) -> Term {
        self.named(part, |legend| legend.numbered("M"), |legend| Some(meaning(legend)))
    }

    /// Highlights the part at `path` of a shortened term, or the short name that it lies in.
    pub fn mark(mut term: Term, path: &[usize], is_redex: bool) -> Term {
        let (index, rest) = match path {
            _ if term.is(REDEX) || term.is(PRODUCED) => (0, path),
            [index, rest @ ..] if !term.is(ALIAS) => (*index, rest),
            _ => return Term::of(if is_redex { REDEX } else { PRODUCED }, [term]),
        };
        if index < term.args().len() {
            let arg = term.take_arg(index);
            term.set_arg(index, deep(|| Legend::mark(arg, rest, is_redex)));
        }
        term
    }

    fn inside(&mut self, term: &Term) -> Term {
        let outer = self.bound.len();
        if let Some(con) = term.con().filter(|con| con.roles.contains(&Role::Binder)) {
            self.bound.extend(subst::bound_in(con, term.args(), u32::MAX));
        }
        // What has no short name in it stays shared.
        let mut shown = term.clone();
        for (index, arg) in term.args().iter().enumerate() {
            if !matches!(arg, Term::Int(_) | Term::Name(..)) {
                let short = deep(|| self.short(arg));
                if short.address() != arg.address() {
                    shown.set_arg(index, short);
                }
            }
        }
        self.bound.truncate(outer);
        shown
    }

    /// Not where the name would be read as a bound one, or would hide a bound one.
    fn may_fold(&self, name: &str, term: &Term) -> bool {
        self.folds && !self.bound.iter().any(|bound| bound.text() == name || subst::is_free(*bound, term))
    }

    fn named(
        &mut self,
        term: &Term,
        name: impl FnOnce(&mut Self) -> Term,
        meaning: impl FnOnce(&mut Self) -> Option<Term>,
    ) -> Term {
        let identity = self.identities.of(term);
        if let Some(known) = self.aliases.get(&identity) {
            return known.clone();
        }
        let alias = name(self);
        self.aliases.insert(identity, alias.clone());
        let (position, bound) = (self.new.len(), std::mem::take(&mut self.bound));
        if let Some(meaning) = deep(|| meaning(self)) {
            self.new.insert(position, Definition { alias: alias.clone(), meaning });
        }
        self.bound = bound;
        alias
    }

    /// An environment is defined by what it adds to the nearest one that has a name.
    fn environment(&mut self, whole: &Term) -> Term {
        let letter = self.environment_letter;
        let meaning = |legend: &mut Self| {
            let (mut added, mut base, mut names) = (Vec::new(), None, FxHashSet::default());
            for binding in env::bindings(whole) {
                let identity = legend.identities.of(binding.env);
                base = legend.aliases.get(&identity).filter(|_| !added.is_empty()).cloned();
                if base.is_some() {
                    break;
                }
                if binding.name.as_name().is_none_or(|name| names.insert(name)) {
                    added.push(binding);
                }
            }
            let entry =
                |binding: &env::Binding<'_>| Term::of(MAPS, [binding.name.clone(), legend.short(&binding.value())]);
            let entries: Vec<Term> = added.iter().rev().map(entry).collect();
            Some(extension(base, entries))
        };
        self.named(whole, |legend| legend.numbered(letter), meaning)
    }

    /// A store is defined by how it differs from the last one.
    fn store(&mut self, store: &Store) -> Term {
        if store.is_empty() {
            return store.clone().into_term();
        }
        if let Some((_, known)) = self.stores.get(&store.address()) {
            return known.clone();
        }
        let extended = |last: &(Store, Term)| {
            let changes = store.changes_since(&last.0);
            let added = changes.iter().filter(|change| last.0.get(&change.0).is_none()).count();
            (last.0.len() + added == store.len()).then(|| (Some(last.1.clone()), changes))
        };
        let whole = || (None, store.changes_since(&Store::default()));
        let (base, changes) = self.last_store.as_ref().and_then(extended).unwrap_or_else(whole);
        if let (Some(same), true) = (&base, changes.is_empty()) {
            return same.clone();
        }
        let alias = self.numbered(letter(self.language, SortForm::Stores).unwrap_or("σ"));
        self.stores.insert(store.address(), (store.clone(), alias.clone()));
        self.last_store = Some((store.clone(), alias.clone()));
        let entries = changes.into_iter().map(|(key, value)| Term::of(MAPS, [key, self.short(&value)])).collect();
        self.new.push(Definition { alias: alias.clone(), meaning: extension(base, entries) });
        alias
    }

    fn numbered(&mut self, letter: &'static str) -> Term {
        alias(
            self.reserved.next_free(self.counts.entry(letter).or_default(), |count| reserved::numbered(letter, count)),
        )
    }

    /// The first term that folds to a name is the program's own definition of it.
    fn primed(&mut self, name: &'static str) -> Term {
        let primed = |count: usize| match count {
            1..=3 => name.to_string() + &"'".repeat(count - 1),
            _ => format!("{name}'{count}"),
        };
        let text = match self.counts.entry(name) {
            Entry::Vacant(first) => primed(*first.insert(1)),
            Entry::Occupied(count) => self.reserved.next_free(count.into_mut(), primed),
        };
        Term::of(ALIAS, [Term::name(&text)])
    }

    /// An unknown takes a later letter if the program uses its own, or one before it.
    fn unknown(&mut self, number: u32) -> Term {
        while self.unknowns.len() <= number as usize {
            let mut count = self.unknowns.last().map_or(0, |last| last.0);
            let name = self.reserved.next_free(&mut count, |count| reserved::unknown(count - 1));
            self.unknowns.push((count, name));
        }
        match &self.unknowns[number as usize] {
            (count, _) if count - 1 == number as usize => Term::Unknown(number),
            (_, name) => alias(name),
        }
    }

    /// Names environments with the letter of the judgment's own: Γ in a typing derivation.
    pub fn for_judgment(mut self, judgment: JudgmentId) -> Self {
        let grammar = &self.language.grammar;
        let sorts = self.language.sorts_at(judgment, Position::Context);
        let own = sorts.into_iter().find(|sort| grammar.form(*sort) == SortForm::Environments);
        self.folds = own.is_none() || self.language.judgment(judgment).until.is_some();
        let outputs = self.language.sorts_at(judgment, Position::Output);
        self.has_unknowns = outputs.iter().any(|sort| grammar.sort(*sort).has_unknowns);
        self.spells_states =
            self.language.judgment(judgment).until.is_some() && self.language.notation.mappings.literal.is_some();
        if let Some(sort) = own {
            self.environment_letter = Word::new(&grammar.sort(sort).name).text();
        }
        self
    }
}

/// That of the first sort of such maps.
fn letter(language: &Language, form: SortForm) -> Option<&'static str> {
    language.grammar.sorts.iter().find(|sort| sort.form == form).map(|sort| Word::new(&sort.name).text())
}

fn is_small_state(term: &Term) -> bool {
    const MOST_ENTRIES: usize = 5;
    let values: Vec<&Term> = match term.as_store() {
        Some(store) => store.cells().take(MOST_ENTRIES + 1).map(|cell| cell.1).collect(),
        None if term.is_map() => env::visible(term).into_iter().map(|binding| binding.stored()).collect(),
        None => return false,
    };
    values.len() <= MOST_ENTRIES && values.iter().all(|value| value.args().is_empty())
}

fn extension(base: Option<Term>, entries: Vec<Term>) -> Term {
    match base {
        Some(base) => Term::of(UPDATE, [base].into_iter().chain(entries)),
        None => Term::of(ENTRIES, entries),
    }
}
