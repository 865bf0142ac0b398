//! A session's definitions, in any language: a definition is a text that makes a program when an expression follows it.

use std::rc::Rc;

use crate::language::grammar::{Fixity, Item, Production};
use crate::language::{JudgmentId, Language};
use crate::parse::lexer::{self, TokenKind};
use crate::parse::{self, Mode, Reader};
use crate::source::{Outcome, Problem, Source};
use crate::term::shape::SEQUENCE;
use crate::term::subst::free_names;
use crate::term::{Role, Term};

/// Stands for the expression that is still to come.
pub const PROBE: &str = "the'rest";

#[derive(Clone)]
pub struct Definition {
    /// With the `in` or `;` that joins it to what follows.
    text: String,
    pub names: Vec<String>,
    free: Vec<String>,
    /// It can stand only at the top of a program.
    is_top: bool,
}

#[derive(Clone, Default)]
pub struct Definitions(Vec<Definition>);

impl Definitions {
    /// One that stands at the top goes before the others, unless it would then mean something else.
    pub fn add(&mut self, definition: Definition) -> Outcome<()> {
        let at = if definition.is_top { self.0.iter().take_while(|known| known.is_top).count() } else { self.0.len() };
        let is_used = |name: &&String| definition.names.contains(name) || definition.free.contains(name);
        if let Some(name) = self.0[at..].iter().flat_map(|known| &known.names).find(is_used) {
            let message = format!("this can stand only at the top of a program, before `{name}` is defined");
            return Err(Problem::new(message).hint(format!("define it in the way that `{name}` was, or :reset")));
        }
        self.0.insert(at, definition);
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The whole program that ends in this text.
    pub fn before(&self, text: &str) -> String {
        self.0.iter().map(|known| format!("{}\n", known.text)).collect::<String>() + text
    }
}

pub fn judgment(language: &Language) -> Outcome<JudgmentId> {
    language.small.or(language.big).map_or_else(|| language.small_steps(), Ok)
}

pub fn read(language: &Language, source: &Rc<Source>) -> Outcome<Term> {
    parse::program(language, judgment(language)?, &source.whole())
}

pub fn is_blank(language: &Language, text: &str) -> bool {
    Reader::of(language, Mode::Program).is_blank(&Source::new("", text).whole())
}

/// The definitions that a text starts with, and the rest. The local ones of a whole program count only in a file.
pub fn split<'t>(language: &Language, text: &'t str, is_file: bool) -> (Option<Definition>, &'t str) {
    const MOST_TRIED: usize = 200;
    let (joiners, tokens) = (joiners(language), tokens(language, text));
    let program = read(language, &Source::new("", text)).ok();
    let form = program.as_ref().and_then(|term| language.notation.of_constructor(&language.grammar, term.con()?));
    let (is_program, is_declaration) = (program.is_some(), form.is_some_and(|form| form.fixity == Fixity::Top));
    let Some(&(_, _, last)) = tokens.last() else { return (None, text) };
    // Sugar may let a definition stand at the top with nothing after it.
    let equation =
        definition(language, &text[..last]).filter(|whole| tokens[0].0.is_empty() && text.starts_with(&whole.names[0]));
    if let Some(equation) = equation {
        return (Some(Definition { is_top: true, ..equation }), "");
    }
    let whole = [""]
        .into_iter()
        .chain(joiners.iter().copied())
        .find_map(|joiner| definition(language, format!("{} {joiner}", &text[..last]).trim()));
    // It may also make a last definition give its own name.
    let gives_itself = |whole: &Definition| {
        whole
            .names
            .iter()
            .any(|name| read(language, &Source::new("", &format!("{} {name}", whole.text))).ok() == program)
    };
    if let Some(whole) = whole.filter(|whole| whole.is_top || !is_program || is_declaration || gives_itself(whole)) {
        return (Some(whole), "");
    }
    let may_end_one =
        |(word, depth, _): &&(&str, i32, usize)| *depth == 0 && (CLOSERS.contains(word) || joiners.contains(word));
    let ends = tokens.iter().rev().filter(may_end_one).filter(|_| is_program).take(MOST_TRIED);
    let mut found = ends.filter_map(|&(.., end)| Some((definition(language, text[..end].trim())?, &text[end..])));
    let is_kept = |(definition, rest): &(Definition, &str)| {
        (definition.is_top || is_file) && read(language, &Source::new("", rest)).is_ok()
    };
    found.find(is_kept).map_or((None, text), |(definition, rest)| (Some(definition), rest))
}

/// Whether a line starts with a token that no program does, such as `else`.
pub fn is_fragment(language: &Language, line: &str) -> bool {
    let starts = |word: &str| {
        language
            .notation
            .all()
            .any(|known| matches!(&known.items[0], Item::Token { word: own, .. } if own.text() == word))
    };
    tokens(language, line).first().is_some_and(|(word, ..)| !["", "(", ":"].contains(word) && !starts(word))
}

/// Whether a bracket is still open, or the text stops right after a `=` or the `in` of a definition.
pub fn is_unfinished(language: &Language, text: &str) -> bool {
    let is_joining_word = |word: &str| word.starts_with(char::is_alphabetic) && joiners(language).contains(&word);
    tokens(language, text).last().is_some_and(|(word, depth, _)| *depth > 0 || *word == "=" || is_joining_word(word))
}

const OPENERS: [&str; 4] = ["(", "[", "{", "<|"];
const CLOSERS: [&str; 4] = [")", "]", "}", "|>"];

/// Each token's word, if it is one, with the brackets open after it and its end. None if the text has a stray character.
fn tokens(language: &Language, text: &str) -> Vec<(&'static str, i32, usize)> {
    let source = Rc::new(Source { name: String::new(), text: text.into() });
    let mut tokens = lexer::tokens(&Reader::of(language, Mode::Program), &source.whole()).unwrap_or_default();
    tokens.pop();
    let mut depth = 0;
    let describe = |token: &lexer::Token| {
        let word = if let TokenKind::Word(word) = token.kind { word.text() } else { "" };
        depth = 0.max(depth + i32::from(OPENERS.contains(&word)) - i32::from(CLOSERS.contains(&word)));
        (word, depth, token.range.end)
    };
    tokens.iter().map(describe).collect()
}

fn definition(language: &Language, text: &str) -> Option<Definition> {
    let whole = read(language, &Source::new("", &format!("{text}\n{PROBE}"))).ok()?;
    let (mut term, mut names, mut is_top) = (&whole, Vec::new(), true);
    while *term != Term::name(PROBE) {
        let (con, (rest, own)) = (term.con()?, term.args().split_last()?);
        let production = language.notation.of_constructor(&language.grammar, con)?;
        is_defining(production).then_some(())?;
        is_top &= production.fixity == Fixity::Top;
        match (0..own.len()).find(|index| con.role(*index) == Role::Binder) {
            Some(binder) => names.extend(names_in(&own[binder])),
            None if own.first()?.is(SEQUENCE) => {
                names.extend(own[0].args().iter().filter_map(|item| names_in(item).next()))
            }
            None => names.extend(names_in(&own[0]).take(1)),
        }
        term = rest;
    }
    let free = free_names(&whole).iter().flat_map(names_in).collect();
    (!names.is_empty()).then(|| Definition { text: text.into(), names, free, is_top })
}

fn names_in(term: &Term) -> impl Iterator<Item = String> {
    term.subterms().filter_map(Term::as_name).map(|name| name.text().to_string())
}

/// It gives names a meaning in its last field. A function, which only binds them, has too few fields.
fn is_defining(production: &Production) -> bool {
    let binds = |roles: &[Role]| {
        roles.contains(&Role::Binder) && roles.iter().filter(|role| matches!(role, Role::Operand { .. })).count() > 1
    };
    production.fixity == Fixity::Top || production.builds.con().is_some_and(|con| binds(&con.roles))
}

/// The tokens that come just before the last field of a defining form.
fn joiners(language: &Language) -> Vec<&'static str> {
    let joiner = |production: &Rc<Production>| {
        let mut items = production.items.iter().rev().filter(|item| !matches!(item, Item::Space { .. }));
        match (items.next()?, items.next()?) {
            (Item::Field(_), Item::Token { word, .. }) if is_defining(production) => Some(word.text()),
            _ => None,
        }
    };
    let mut joiners: Vec<&str> = language.notation.all().filter_map(joiner).collect();
    joiners.sort_unstable();
    joiners.dedup();
    joiners
}
