//! The notation that every language shares: metavariables, maps, lookups, substitution and function calls.

use super::Mode;
use super::lexer::TokenKind;
use super::mixfix::{Parsed, Parser};
use crate::language::grammar::{ANY, JUDGMENTS, LOOSEST, Level, SortForm};
use crate::term::env::{self, EMPTY_ENV};
use crate::term::shape::{CALL, ELLIPSIS, ITSELF, LOOKUP, MAPS, PLUG, UPDATE};
use crate::term::symbol::Word;
use crate::term::{Kind, SortId, Store, Term, subst};

impl Parser<'_> {
    /// Something that stands for a term of the sort: a metavariable, an alias, a lookup or a call.
    pub fn placeholder(&mut self, sort: SortId, at: usize) -> Parsed {
        let grammar = self.reader.grammar;
        if sort == JUDGMENTS {
            return None;
        } else if let TokenKind::Word(_) = self.tokens[at].kind {
            return self.prefix_call(at);
        }
        match &self.tokens[at].kind {
            TokenKind::Alias(term) => {
                let fits = match grammar.form(sort) {
                    _ if term.kind() == Kind::UNKNOWN => {
                        grammar.sort(sort).has_unknowns
                            || grammar.has_schemes
                                && grammar.form(sort) == SortForm::Names
                                && !grammar
                                    .injections
                                    .iter()
                                    .any(|pair| pair.1 == sort && !grammar.sort(pair.0).has_unknowns)
                    }
                    _ if term.is_absent() => true,
                    SortForm::Environments => term.kind() == Kind::ENVIRONMENT,
                    SortForm::Stores => term.kind() == Kind::STORE,
                    form => {
                        let own = term.con().and_then(|con| grammar.constructor(con)).map(|known| known.sort);
                        form == SortForm::Syntax
                            && !matches!(term.kind(), Kind::ENVIRONMENT | Kind::STORE)
                            && own.is_none_or(|own| grammar.includes(sort, own))
                    }
                };
                fits.then(|| (term.clone(), at + 1))
            }
            TokenKind::Function(_) => self.applied(at).filter(|(term, _)| {
                term.con()
                    .and_then(|con| grammar.constructor(con))
                    .is_none_or(|known| grammar.includes(sort, known.sort))
            }),
            TokenKind::Leaf(leaf) => {
                let (own, leaf) = (leaf.as_meta()?.sort, leaf.clone());
                let (collection, fits) = (grammar.sort(grammar.base(own)).collection, grammar.includes(sort, own));
                if let Some(plugged) =
                    (fits && grammar.sort(own).is_context).then(|| self.plugged(&leaf, own, at)).flatten()
                {
                    return Some(plugged);
                }
                let is_map = grammar.form(own).is_map() || collection.is_some();
                if is_map && self.touches_next(at) && self.symbol("(", at + 1).is_some() {
                    let (key, end) = self.term(ANY, LOOSEST, at + 2)?;
                    let lookup = Term::node_at(LOOKUP, [leaf, key].into_iter().collect(), self.pos(at));
                    return Some((lookup, self.word(Word::new(")"), end)?));
                }
                (fits || collection.is_some_and(|own| own.entries == sort)).then_some((leaf, at + 1))
            }
            TokenKind::Quotation(own, term) => grammar.includes(sort, *own).then(|| (term.clone(), at + 1)),
            TokenKind::Word(_) | TokenKind::End => None,
        }
    }

    /// `f(...)` or `Con(...)`, which every sort asks for.
    fn applied(&mut self, at: usize) -> Parsed {
        let key = (ANY, Level::MAX, at);
        if let Some(known) = self.memo.get(&key).filter(|_| self.is_quick) {
            return known.clone();
        }
        let parsed = self.list(at + 2, ")", Self::operand).and_then(|(args, end)| {
            let TokenKind::Function(name) = &self.tokens[at].kind else { return None };
            let args = args.into_iter().map(|arg| if arg.is(ELLIPSIS) { Term::sequence([arg]) } else { arg });
            let term = match self.reader.grammar.constructor_named(name) {
                Some(known) if known.fields.len() != args.len() => return None,
                Some(known) => Term::node_at(known.con, args.collect(), self.pos(at)),
                None => Term::node_at(CALL, [Term::text(name)].into_iter().chain(args).collect(), self.pos(at)),
            };
            Some((term, end))
        });
        self.memo.insert(key, parsed.clone());
        parsed
    }

    /// `E[e]`. Where the contexts have holes of several sorts, any term may stand inside.
    fn plugged(&mut self, context: &Term, sort: SortId, at: usize) -> Parsed {
        let (grammar, start) = (self.reader.grammar, self.symbol("[", at + 1).filter(|_| self.touches_next(at))?);
        let holes = grammar.holes.iter().filter_map(|hole| grammar.constructor(*hole)).map(|known| known.sort);
        let (filling, end) = self.term(if holes.eq([grammar.base(sort)]) { sort } else { ANY }, LOOSEST, start)?;
        Some((
            Term::node_at(PLUG, [context.clone(), filling].into_iter().collect(), self.pos(at)),
            self.word(Word::new("]"), end)?,
        ))
    }

    /// Any `[x ↦ v]` that follow a term.
    pub fn updates(&mut self, (mut target, mut at): (Term, usize)) -> (Term, usize) {
        while self.reader.mode != Mode::Program && self.word_at(at).is_some() {
            let start = self.symbol("[", at).filter(|_| at > 0 && self.touches_next(at - 1));
            let entries = start.and_then(|start| self.list(start, "]", Self::entry)).filter(|list| !list.0.is_empty());
            let updated = entries.and_then(|(entries, end)| Some((self.updated(&target, entries)?, end)));
            match updated.or_else(|| self.update_after(&target, at)) {
                Some(updated) => (target, at) = updated,
                None => break,
            }
        }
        (target, at)
    }

    /// `∅`, `{x ↦ v, ...}`, or the `↺` in a recursive closure.
    pub fn map(&mut self, form: SortForm, at: usize) -> Parsed {
        if let (Some(end), SortForm::Environments) = (self.symbol("{^}", at), form) {
            return Some((Term::Atom(ITSELF), end));
        }
        // A language with an `∅` of its own has it as one token.
        let (entries, end) = match self.declared_map(at).or(self.symbol("{}", at).map(|end| (Vec::new(), end))) {
            Some(read) => read,
            None => self.list(self.symbol("{", at)?, "}", Self::entry)?,
        };
        let empty = if form == SortForm::Stores { Store::default().into_term() } else { EMPTY_ENV };
        Some((if entries.is_empty() { empty } else { self.updated(&empty, entries)? }, end))
    }

    /// In a rule an update waits for the engine; elsewhere it is done at once.
    pub fn updated(&self, target: &Term, entries: Vec<Term>) -> Option<Term> {
        if self.reader.mode == Mode::Rule {
            return Some(Term::node_at(UPDATE, [target.clone()].into_iter().chain(entries).collect(), target.pos()));
        }
        if !target.is_map() {
            return substituted(target, &entries);
        }
        entries.iter().try_fold(target.clone(), |map, entry| {
            let [key, value] = entry.args() else { return None };
            match map.as_store() {
                Some(store) => Some(store.with(key, value.clone())?.into_term()),
                None if value.args().iter().any(|arg| arg.is(ITSELF)) => {
                    Some(env::extend_recursively(map, vec![(key.clone(), value.clone())]))
                }
                None => Some(env::extend(map, key.clone(), value.clone())),
            }
        })
    }

    /// `key ↦ value`, or in a rule a whole map.
    fn entry(&mut self, at: usize) -> Parsed {
        // Rules may keep something under a keyword, where no program's name can hide it.
        let is_keyword = |word: &Word| {
            word.text().chars().all(char::is_alphabetic) && self.word_at(at + 1) == Some(Word::new("|->"))
        };
        let keyword = self.word_at(at).filter(is_keyword).map(|word| (Term::name(word.text()), at + 1));
        let (key, end) = self.term(ANY, LOOSEST, at).or(keyword)?;
        let grammar = self.reader.grammar;
        let is_map = key.as_meta().is_some_and(|meta| grammar.form(meta.sort) == SortForm::Environments);
        if (is_map || key.is(CALL)) && self.symbol("|->", end).is_none() {
            return Some((key, end));
        }
        let start = self.word(Word::new("|->"), end)?;
        let (mut value, mut end) = self.entry_value(start)?;
        // Where the language has a `,` of its own, the value may have taken the next key.
        if self.symbol("|->", end).is_some() && self.symbol(",", end - 2).is_some() {
            (value, end) = self.stopping_at(end - 2, |parser| parser.entry_value(start))?;
        }
        Some((Term::of(MAPS, [key, value]), end))
    }

    pub fn entry_value(&mut self, at: usize) -> Parsed {
        let (any, reader) = (self.operand(at)?, self.reader);
        let mut preferred = reader.entry_sorts.iter().filter_map(|sort| self.term(*sort, LOOSEST, at));
        Some(preferred.find(|own| own.1 == any.1).unwrap_or(any))
    }

    /// Items between commas up to `close`, where `first, ..., last` is one item.
    pub fn list(
        &mut self,
        mut at: usize,
        close: &str,
        item: impl Fn(&mut Self, usize) -> Parsed,
    ) -> Option<(Vec<Term>, usize)> {
        let mut items: Vec<Term> = Vec::new();
        while self.symbol(close, at).is_none() {
            if !items.is_empty() {
                self.word(Word::new(close), at);
                at = self.word(Word::new(","), at)?;
            }
            let after_dots = self.dots(at).and_then(|next| self.symbol(",", next));
            let (next, end) = item(self, after_dots.unwrap_or(at))?;
            let next = if after_dots.is_some() { Term::of(ELLIPSIS, [items.pop()?, next]) } else { next };
            items.push(next);
            at = end;
        }
        Some((items, at + 1))
    }
}

/// A lone name that is not replaced is more likely a map that nothing has defined.
fn substituted(target: &Term, entries: &[Term]) -> Option<Term> {
    let pair = |entry: &Term| Some((entry.at(&[0])?.as_name()?, entry.at(&[1])?.clone()));
    let pairs: Vec<_> = entries.iter().rev().map(pair).collect::<Option<_>>()?;
    let is_replaced = |name| pairs.iter().any(|pair| pair.0 == name);
    (!target.is_absent() && target.as_name().is_none_or(is_replaced)).then(|| subst::substitute(target, &pairs))
}
