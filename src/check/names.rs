//! Reading terms that use short names: those that `where` notes define, and those that the rule file folds.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::locations::{Locations, with_guess};
use super::script::{Script, is_blank, words};
use super::{Fault, spellings};
use crate::engine::{Goal, Limits, Move, Namer, Stepper};
use crate::language::grammar::{ANY, Item, JUDGMENTS, Purpose, SortForm};
use crate::language::notation::Notation;
use crate::language::{JudgmentId, Language};
use crate::parse::Reader;
use crate::parse::lexer::{self, Token, TokenKind};
use crate::render::print::Printer;
use crate::source::{Outcome, Place, Problem, Source, spelling};
use crate::term::equality::reads_as;
use crate::term::shape::ITSELF;
use crate::term::subst::{free_names, is_free, substitute_capturing};
use crate::term::{Kind, SortId, Store, Symbol, Term, deep, env};

pub struct Names<'a> {
    language: &'a Language,
    script: &'a Script<'a>,
    /// Tried in order. Environments, stores and closures are their aliases.
    readers: Vec<Reader<'a>>,
    /// What the other names stand for, and where that is written.
    meanings: FxHashMap<Symbol, (Term, usize)>,
    /// What folded names may also stand for.
    unfoldings: FxHashMap<Symbol, Term>,
    namer: RefCell<Namer<'a>>,
    pub locations: RefCell<Locations>,
}

/// The notation without the judgments that are spelt in words, which would take those words from programs.
pub fn symbolic_notation(language: &Language) -> Notation {
    let is_word = |item: &Item| matches!(item, Item::Token { text, .. } if text.chars().all(char::is_alphabetic));
    let mut notation = language.notation.clone();
    notation.productions[usize::from(JUDGMENTS.0)].retain(|production| !production.items.iter().any(is_word));
    notation
}

type Definitions = FxHashMap<String, Place>;

impl<'a> Names<'a> {
    pub fn new(
        language: &'a Language,
        script: &'a Script<'a>,
        readers: Vec<Reader<'a>>,
        limits: &Limits,
    ) -> Outcome<Self> {
        let namer = RefCell::new(Namer::new(language, limits));
        let (meanings, unfoldings, locations) = Default::default();
        let mut names = Names { language, script, readers, meanings, unfoldings, namer, locations };
        let written = script.definitions();
        let definitions: Definitions = written.iter().rev().cloned().collect();
        written.iter().try_for_each(|(name, _)| names.define(name, &definitions, &mut Vec::new()))?;
        Ok(names)
    }

    /// Reads a term, unless a blank stands in it.
    pub fn read(&self, sort: SortId, place: &Place) -> Result<Term, Fault> {
        let as_text = |text: &String| self.parse(sort, &Source::new("", text).whole()).ok();
        let substituted = spellings::with_substitutions(self.language, place.text());
        let parsed =
            substituted.as_ref().and_then(as_text).map_or_else(|| self.parse(sort, place), Ok).or_else(|problem| {
                let text = substituted.as_deref().unwrap_or(place.text());
                let others = spellings::others(self.language, text, sort == JUDGMENTS, &|name| self.is_defined(name));
                others.iter().find_map(as_text).ok_or(problem)
            });
        self.without_blanks(parsed, place)
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.readers[0].aliases.contains_key(name) || self.meanings.contains_key(&Symbol::new(name))
    }

    /// A term that has been read, in the rules' own locations.
    pub fn located(&self, written: &Term) -> Term {
        self.locations.borrow().renamed(written)
    }

    /// The new names for locations that would make each written term the one beside it.
    pub fn guess(&self, written: &[Term], made: &[Term]) -> Vec<(Term, Term)> {
        let is_defined = |name: &Term| name.as_name().is_some_and(|name| self.is_defined(name.text()));
        let has_locations = self.language.grammar.has_locations();
        if has_locations { self.locations.borrow().guess(written, made, &is_defined) } else { Vec::new() }
    }

    /// Whether they match, perhaps with new names for locations, and then those.
    pub fn match_all(&self, written: &[Term], made: &[Term]) -> Option<Vec<(Term, Term)>> {
        if written.iter().zip(made).all(|(written, made)| self.matches(written, made)) {
            return Some(Vec::new());
        }
        let pairs = Some(self.guess(written, made)).filter(|pairs| !pairs.is_empty())?;
        written
            .iter()
            .zip(made)
            .all(|(written, made)| self.matches(&with_guess(written, &pairs), made))
            .then_some(pairs)
    }

    /// The same for the inputs of a judgment whose notation has them apart.
    pub fn read_inputs(&self, judgment: JudgmentId, place: &Place) -> Option<Result<Term, Fault>> {
        let parsed = self.readers.last()?.inputs(&self.language.sides(judgment)?, place);
        Some(self.without_blanks(parsed.map_err(|problem| self.in_original(problem)), place))
    }

    fn without_blanks(&self, parsed: Outcome<Term>, place: &Place) -> Result<Term, Fault> {
        let is_open = |token: &&Token| {
            let TokenKind::Leaf(Term::Name(name, _)) = token.kind else { return false };
            is_blank(name.text()) && parsed.as_ref().map_or(true, |term| is_free(name, term))
        };
        let tokens = place
            .text()
            .contains('_')
            .then(|| self.readers.iter().find_map(|reader| lexer::tokens(reader, place).ok()));
        match tokens.iter().flatten().flatten().find(is_open) {
            Some(blank) => Err(Fault::unanswered(&self.script.original(&place.source.place(blank.range.clone())))),
            None if parsed.is_err() && self.readers[0].is_blank(place) => {
                Err(Fault::unanswered(&self.script.original(place)))
            }
            None => Ok(parsed?),
        }
    }

    /// Whether a written term is one that the rules made, where a name may stand for a part of it.
    pub fn matches(&self, written: &Term, made: &Term) -> bool {
        reads_as(written, made, &mut |written, made| {
            if self.look_alike(written, made) {
                return true;
            }
            let Some(name) = written.as_name() else { return false };
            match self.meanings.get(&name) {
                Some((meaning, _)) if meaning.as_name().is_some() => meaning == made,
                Some((meaning, _)) => {
                    let mut meanings = [meaning].into_iter().chain(self.unfoldings.get(&name));
                    meanings.any(|meaning| self.matches(&self.located(meaning), made))
                }
                // A second term that folds to the same name gets primes.
                None => self.folded(made).is_some_and(|stem| {
                    name.text().strip_prefix(stem).is_some_and(|rest| rest.is_empty() || rest.starts_with('\''))
                }),
            }
        })
    }

    /// A notation may spell two constructors the same way.
    fn look_alike(&self, written: &Term, made: &Term) -> bool {
        let (printer, sizes) = (Printer::plain(self.language), (written.size(), made.size()));
        made.con().is_some()
            && sizes.1 < 200
            && sizes.0.abs_diff(sizes.1) <= 1 + sizes.1 / 3
            && printer.text(written) == printer.text(made)
    }

    pub fn folded(&self, term: &Term) -> Option<&'static str> {
        self.namer.borrow_mut().folded(term)
    }

    /// Where steps are left out, a folded name may stay after the bookkeeping step that unfolds it.
    pub fn allow_unfolding(&mut self, judgment: JudgmentId, limits: &Limits) {
        let language = self.language;
        let unfolding = |(name, (meaning, _)): (&Symbol, &(Term, usize))| {
            self.folded(meaning)?;
            let step = Stepper::new(language, &Goal::bare(language, judgment, meaning.clone()), limits).step().ok()?;
            let made = Move::of(language, &step);
            (made.is_bookkeeping(language) && made.term.con().is_some()).then_some((*name, made.term))
        };
        self.unfoldings = self.meanings.iter().filter_map(unfolding).collect();
    }

    /// Gives a meaning to a name that has none.
    pub fn learn(&mut self, name: Symbol, meaning: &Term) {
        self.meanings.entry(name).or_insert_with(|| (meaning.clone(), 0));
    }

    /// The term with its names replaced by the text that they stand for, under binders too.
    /// Folded names that are defined after `offset` stay.
    pub fn expand(&self, term: &Term, offset: usize) -> Term {
        if let Some(store) = term.as_store() {
            return self.expand_store(store, offset).into_term();
        }
        let mut term = term.clone();
        // Meanings may use each other, but not without end.
        for _ in 0..self.meanings.len() {
            let pair = |name: Term| {
                let (meaning, at) = self.meanings.get(&name.as_name()?)?;
                (*at < offset || self.folded(meaning).is_none()).then_some((name.as_name()?, meaning.clone()))
            };
            const LARGEST: u32 = 1_000_000;
            let pairs: Vec<_> = if term.size() > LARGEST {
                Vec::new()
            } else {
                free_names(&term).into_iter().filter_map(pair).collect()
            };
            if pairs.is_empty() {
                break;
            }
            term = substitute_capturing(&term, &pairs);
        }
        term
    }

    /// A cell may also hold a constant that only the rules can write, and that was read as a name.
    fn expand_store(&self, store: &Store, offset: usize) -> Store {
        let hidden = |name: Symbol| {
            let constants = self
                .language
                .notation
                .all()
                .filter(|known| known.purpose == Purpose::Hidden && known.fields.is_empty());
            let mut constants = constants.filter_map(|known| known.builds.con()).map(Term::Atom);
            constants.find(|constant| Printer::plain(self.language).text(constant) == name.text())
        };
        store.cells().filter(|cell| cell.1.free_bits() != 0).fold(store.clone(), |store, (key, value)| {
            let value = value.as_name().and_then(hidden).unwrap_or_else(|| self.expand(value, offset));
            store.with(&key, value).unwrap_or(store)
        })
    }

    /// The first reading, or the complaint of the reader that got furthest.
    fn parse(&self, sort: SortId, place: &Place) -> Outcome<Term> {
        let progress = |problem: &Problem| problem.places.first().map(|(place, _)| place.range.start);
        let mut outcome = self.readers[0].term(sort, place);
        for reader in &self.readers[1..] {
            let Err(earlier) = &outcome else { break };
            match reader.term(sort, place) {
                Err(problem) if progress(&problem) <= progress(earlier) => {}
                other => outcome = other,
            }
        }
        outcome.map_err(|problem| self.in_original(problem))
    }

    fn in_original(&self, mut problem: Problem) -> Problem {
        problem.places.iter_mut().for_each(|(place, _)| *place = self.script.original(place));
        problem
    }

    /// Reads a definition after those that it uses. While an environment is being read, its own name is `ITSELF`.
    fn define(&mut self, name: &str, definitions: &Definitions, open: &mut Vec<String>) -> Outcome<()> {
        let is_known = self.is_defined(name);
        let Some(place) = definitions.get(name).filter(|_| !is_known && open.iter().all(|other| other != name)) else {
            return Ok(());
        };
        let text = spelling::normalised(place.text());
        let mappings = &self.language.notation.mappings;
        let base = mappings.extended(&text, words(&text)).filter(|base| definitions.contains_key(*base));
        let map = self.map_sort(name).filter(|_| base.is_some() || mappings.looks_like_a_map(&text));
        // A closure is read again inside the environment that it is tied to.
        let mut inside = Vec::new();
        let open = if map.is_some() { &mut inside } else { open };
        if map.is_some() {
            self.set_alias(name, Some(Term::Atom(ITSELF)));
        }
        open.push(name.into());
        deep(|| words(&text).try_for_each(|word| self.define(word, definitions, open)))?;
        open.pop();
        let meaning = self.parse(map.unwrap_or(ANY), place)?;
        if map.is_some() {
            for word in words(&text) {
                if self.readers[0].aliases.get(word).is_some_and(|term| {
                    term.kind() != Kind::ENVIRONMENT && term.args().iter().any(|arg| arg.is(ITSELF))
                }) {
                    self.set_alias(word, None);
                }
            }
            let base = base.and_then(|base| self.readers[0].aliases.get(base));
            let meaning = as_one_group(&meaning, base);
            self.set_alias(name, Some(meaning));
        } else if self.namer.borrow_mut().labelled(&meaning).is_some() {
            self.set_alias(name, Some(meaning));
        } else {
            // Where a capital starts a constructor, `M₁` would be one.
            let sort = self.language.big.or(self.language.small).map(|judgment| self.language.main_sort(judgment));
            let read =
                sort.and_then(|sort| self.parse(self.language.grammar.base(sort), &Source::new("", name).whole()).ok());
            if read.is_some_and(|read| read.as_name().is_none()) {
                self.set_alias(name, Some(Term::name(name)));
            }
            self.meanings.insert(Symbol::new(name), (meaning, place.range.start));
        }
        Ok(())
    }

    /// Stores and environments are written alike, so a map's letter says which it is.
    fn map_sort(&self, name: &str) -> Option<SortId> {
        let (grammar, renamed) = (&self.language.grammar, &self.language.display.metavariables);
        let of_form = |form: SortForm| grammar.sort_ids().find(|sort| grammar.form(*sort) == form);
        let stem = spelling::ascii(name);
        let is_stem =
            |letter: &str| spelling::ascii(letter) == stem.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'');
        let store = of_form(SortForm::Stores).filter(|sort| {
            let own = &grammar.sort(*sort).name;
            is_stem("σ") || is_stem(own) || renamed.iter().any(|pair| pair.0 == *own && is_stem(&pair.1))
        });
        store.or(of_form(SortForm::Environments))
    }

    fn set_alias(&mut self, name: &str, meaning: Option<Term>) {
        for reader in &mut self.readers {
            match &meaning {
                Some(meaning) => reader.aliases.insert(name.into(), meaning.clone()),
                None => reader.aliases.remove(name),
            };
        }
    }
}

/// The parser ties each recursive binding on its own, but those of one definition see each other.
fn as_one_group(map: &Term, base: Option<&Term>) -> Term {
    let is_new =
        |binding: &env::Binding<'_>| binding.is_recursive() && binding.env.address() != base.and_then(Term::address);
    let group: Vec<_> = env::bindings(map).take_while(is_new).collect();
    let Some(oldest) = group.last() else { return map.clone() };
    let entries = group.iter().rev().map(|binding| (binding.name.clone(), binding.stored().clone()));
    env::extend_recursively(oldest.parent().clone(), entries.collect())
}
