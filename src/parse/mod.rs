//! Reading programs, judgments and rules with the notation that a rule file declares.

mod computed;
mod conditions;
mod errors;
mod inputs;
pub mod lexer;
mod mappings;
mod maps;
mod mixfix;
mod readings;
pub mod search;
mod sets;
mod starts;
mod template;

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;

use crate::language::grammar::{ANY, Grammar, JUDGMENTS, MetavariableDecl, Purpose, SortForm, TOP};
use crate::language::notation::Notation;
use crate::language::{JudgmentId, Language};
use crate::source::{Outcome, Place, Problem, spelling};
use crate::term::number::Numbers;
use crate::term::subst::is_free;
use crate::term::symbol::Word;
use crate::term::{Pos, SortId, Symbol, Term, deep};
use lexer::TokenKind;
use mixfix::{Parsed, Parser};
use starts::{Start, Starting};

/// The most levels of nesting in one input.
pub const DEEPEST: usize = 50_000;
const LONGEST_NUMERAL: usize = 100_000;

/// Reads a program for a judgment to run.
pub fn program(language: &Language, judgment: JudgmentId, place: &Place) -> Outcome<Term> {
    let program = Reader::of(language, Mode::Program).term(language.program_sort(judgment), place)?;
    if !language.grammar.holes.is_empty() && language.grammar.way_to_hole(&program).is_some() {
        return Err(place
            .trim()
            .problem("this has a hole, so it is a context and not a program")
            .hint("fill the hole"));
    }
    Ok(program)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// What users write, and what a trace shows.
    Program,
    /// Also judgments and stores, as derivations show them.
    Judgment,
    /// Metavariables, substitution, function calls and ellipses.
    Rule,
}

/// A notation made ready for reading.
pub struct Reader<'a> {
    grammar: &'a Grammar,
    notation: &'a Notation,
    mode: Mode,
    /// Sorted by first byte, and then by length.
    words: Vec<(&'static str, Word)>,
    metavariables: Vec<&'a MetavariableDecl>,
    /// The sorts to try where any term may stand.
    sorts: Vec<SortId>,
    location_letters: Vec<char>,
    has_strings: bool,
    has_numbers: bool,
    /// `-` is no operator, so that `-1` is always a number.
    has_signed_numerals: bool,
    /// The language has both `∅` and braces, so that `{}` may be either: it is two tokens, and `∅` accepts the pair.
    splits_braces: bool,
    brackets: Option<(Word, Word)>,
    minus: Word,
    /// For each first token that has come up, the sorts that can start with it.
    starts: RefCell<FxHashMap<Start, Starting>>,
    first_words: OnceCell<Vec<Word>>,
    /// The lexicon of what a rule has in backquotes.
    of_programs: OnceCell<Lexicon>,
    /// Short names, such as `ρ₁`, and what they stand for.
    pub aliases: FxHashMap<String, Term>,
    /// What a map's entry is read as, where its text is also a term of another sort.
    pub entry_sorts: Vec<SortId>,
}

/// A reader's `words` and `splits_braces`, which take long to find.
type Lexicon = (Vec<(&'static str, Word)>, bool);

const MAP_WORDS: [&str; 5] = ["{", "}", "|->", ",", "{^}"];
const RULE_WORDS: [&str; 21] = [
    "[", "]", "(", ")", "...", "=", "!=", "<", "<=", ">", ">=", "∈", "∉", "isin", "notin", "fresh", "+", "-", "*", "/",
    "%",
];

/// A file's own function, constructor or metavariable of such a name comes first.
const YIELDING_WORDS: [&str; 12] =
    ["⊆", "⊈", "∪", "∩", "∖", "\\", "¬", "subseteq", "notsubseteq", "union", "inter", "not"];

impl<'a> Reader<'a> {
    pub fn of(language: &'a Language, mode: Mode) -> Reader<'a> {
        Reader::new(&language.grammar, &language.notation, mode)
    }

    pub fn new(grammar: &'a Grammar, notation: &'a Notation, mode: Mode) -> Reader<'a> {
        Reader::without_words(grammar, notation, mode).with_words()
    }

    fn without_words(grammar: &'a Grammar, notation: &'a Notation, mode: Mode) -> Reader<'a> {
        let forms = || grammar.sorts.iter().map(|sort| sort.form);
        let mut sorts: Vec<SortId> = grammar.sort_ids().skip(2).filter(|sort| grammar.base(*sort) == *sort).collect();
        // With nothing else to go by, `∅` is an environment.
        sorts.sort_by_key(|sort| (grammar.sort(*sort).collection.is_some(), grammar.form(*sort) == SortForm::Stores));
        Reader {
            sorts,
            grammar,
            notation,
            mode,
            words: Vec::new(),
            metavariables: if mode == Mode::Rule { notation.metavariables(grammar) } else { Vec::new() },
            location_letters: forms()
                .filter_map(|form| if let SortForm::Locations(letter) = form { Some(letter) } else { None })
                .filter(|_| mode != Mode::Rule)
                .collect(),
            has_strings: forms().any(|form| form == SortForm::Strings),
            has_numbers: mode == Mode::Rule || has_numbers(grammar),
            has_signed_numerals: mode != Mode::Rule && grammar.numbers != Numbers::Natural && !notation.has_minus(),
            splits_braces: false,
            brackets: notation.brackets.as_ref().map(|(open, close)| (plain_word(open), plain_word(close))),
            minus: Word::new("-"),
            starts: RefCell::default(),
            first_words: OnceCell::new(),
            of_programs: OnceCell::new(),
            aliases: FxHashMap::default(),
            entry_sorts: Vec::new(),
        }
    }

    fn with_words(mut self) -> Reader<'a> {
        let Reader { grammar, notation, mode, .. } = self;
        let mut words: Vec<Word> = Vec::new();
        for production in notation.all().filter(|production| self.reads(production.sort, production.purpose)) {
            words.extend(production.tokens().iter().map(|token| token.1));
        }
        let has_own_empty_braces = || notation.all().flat_map(|known| known.tokens()).any(|token| token.0 == "{}");
        let mut add = |texts: &[&str]| words.extend(texts.iter().map(|text| plain_word(text)));
        if let Some((open, close)) = &notation.brackets {
            add(&[open, close]);
        }
        if has_numbers(grammar) && grammar.numbers != Numbers::Natural {
            add(&["-"]);
        }
        if grammar.sorts.iter().any(|sort| sort.form == SortForm::Environments) || mode != Mode::Program {
            add(&MAP_WORDS);
            notation.mappings.words_of_maps().for_each(|word| add(&[word.text()]));
        }
        if mode != Mode::Program {
            notation.mappings.updates().flat_map(|form| form.words()).for_each(|word| add(&[word.text()]));
        }
        match mode {
            Mode::Program => {}
            Mode::Judgment => add(&["[", "]"]),
            Mode::Rule => {
                let is_own = |word: &str| {
                    grammar.functions.contains(word)
                        || grammar.constructor_named(word).is_some()
                        || lexer::metavariable(word, &self.metavariables, true).is_some()
                };
                add(&RULE_WORDS);
                YIELDING_WORDS.iter().filter(|word| !is_own(word)).for_each(|word| add(&[word]));
            }
        }
        words.sort_unstable();
        words.dedup();
        self.words = words.into_iter().map(|word| (word.text(), word)).collect();
        self.add_ascii_spellings();
        self.splits_braces = ["{}", "{", "}"].iter().all(|word| self.is_keyword(word)) && !has_own_empty_braces();
        self
    }

    /// `--ascii` prints `⊕` as `<+>` and `τ` as `$tau`, which must read back. A bare `tau` would take a name away.
    fn add_ascii_spellings(&mut self) {
        let mut spellings = Vec::new();
        for &(text, word) in self.words.iter().filter(|word| !word.0.is_ascii()) {
            let Some(ascii) = spelling::transliteration(text) else { continue };
            let is_taken = ascii.chars().all(lexer::is_name_character) || self.is_keyword(&ascii);
            spellings.push((Word::new(&if is_taken { format!("${ascii}") } else { ascii }).text(), word));
        }
        self.words.extend(spellings);
        self.words.sort_unstable_by_key(|word| (word.0.as_bytes()[0], word.0.len(), word.1));
    }

    fn reads(&self, sort: SortId, purpose: Purpose) -> bool {
        match self.mode {
            _ if purpose == Purpose::HiddenSugar => false,
            _ if sort == ANY => self.mode == Mode::Rule,
            Mode::Program => sort != JUDGMENTS && purpose != Purpose::Hidden,
            Mode::Judgment => purpose != Purpose::Hidden,
            Mode::Rule => true,
        }
    }

    /// Reads the whole place as one term of the sort.
    pub fn term(&self, sort: SortId, place: &Place) -> Outcome<Term> {
        let read = |parser: Parser<'_>| {
            let term = whole(parser, sort, |parser| parser.term(sort, TOP, 0));
            term.map(|term| self.grammar.with_namespaces(&term, sort))
        };
        for word in
            self.grammar.lexis.shadowable.iter().filter(|word| self.mode != Mode::Rule && place.text().contains(*word))
        {
            let (mut parser, name) = (self.parser(place)?, Symbol::new(word));
            for token in parser
                .tokens
                .iter_mut()
                .filter(|token| matches!(token.kind, TokenKind::Word(own) if own.text() == word))
            {
                token.kind = TokenKind::Leaf(Term::Name(name, Pos::at(token.range.start)));
            }
            if let Some(term) = read(parser).ok().filter(|term| !is_free(name, term)) {
                return Ok(term);
            }
        }
        read(self.parser(place)?)
    }

    /// Reads what a rule has in backquotes as a program would be, in the first sort that fits.
    fn quotation(&self, place: &Place) -> Outcome<TokenKind> {
        let new = || Reader::without_words(self.grammar, self.notation, Mode::Program);
        let lexicon = || {
            let Reader { words, splits_braces, .. } = new().with_words();
            (words, splits_braces)
        };
        let (words, splits_braces) = self.of_programs.get_or_init(lexicon).clone();
        let reader = Reader { words, splits_braces, ..new() };
        let sorts = self.sorts.iter().filter(|sort| self.grammar.form(**sort) == SortForm::Syntax);
        let mut complaint = None;
        for &sort in sorts {
            match reader.term(sort, place) {
                Ok(term) => return Ok(TokenKind::Quotation(sort, without_positions(&term))),
                Err(problem) => complaint.get_or_insert(problem),
            };
        }
        Err(complaint.unwrap_or_else(|| place.problem("no syntax has been declared for this")))
    }

    /// Reads a judgment, a side condition, or `first ... last` of either.
    pub fn premise(&self, place: &Place) -> Outcome<Term> {
        whole(self.parser(place)?, JUDGMENTS, |parser| parser.premise())
    }

    /// Whether the text has nothing but blanks and comments.
    pub fn is_blank(&self, place: &Place) -> bool {
        lexer::tokens(self, place).is_ok_and(|tokens| tokens.len() == 1)
    }

    pub fn notation(&self) -> &Notation {
        self.notation
    }

    pub fn is_keyword(&self, text: &str) -> bool {
        self.words.iter().any(|word| word.0 == text)
    }

    fn parser<'r>(&'r self, place: &'r Place) -> Outcome<Parser<'r>> {
        let tokens = lexer::tokens(self, place)?;
        if tokens.len() == 1 && self.mode == Mode::Program {
            let problem = Problem::new(format!("there is no program in {}", place.source.name));
            return Err(problem.hint("give a file, `-e TEXT`, or `-` for standard input"));
        }
        Ok(Parser::new(self, place, tokens))
    }
}

/// Reads all the tokens. A rule is read quickly first, and again only to say what is wrong with it.
fn whole(mut parser: Parser<'_>, sort: SortId, read: impl Fn(&mut Parser<'_>) -> Parsed) -> Outcome<Term> {
    let read = |parser: &mut Parser<'_>| parser.plain_or_computed(|parser| parser.tight_or_loose(sort, &read));
    parser.is_quick = parser.reader.mode == Mode::Rule;
    let mut parsed = read(&mut parser);
    if parser.is_quick && !parsed.as_ref().is_some_and(|parsed| parser.is_end(parsed.1)) {
        parser = Parser::new(parser.reader, parser.place, parser.tokens);
        parsed = read(&mut parser);
    }
    parser.finish(parsed)
}

fn has_numbers(grammar: &Grammar) -> bool {
    let mut fields = grammar.productions.iter().flat_map(|production| &production.fields);
    fields.any(|field| grammar.form(field.sort) == SortForm::Numbers)
}

fn plain_word(text: &str) -> Word {
    if text.is_ascii() { Word::new(text) } else { Word::new(&spelling::normalised(text)) }
}

/// Positions in a rule file would be taken for those in a program.
fn without_positions(term: &Term) -> Term {
    match term {
        Term::Name(name, _) => Term::Name(*name, Pos::NONE),
        Term::Node(node) => deep(|| Term::node(node.con, node.args.iter().map(without_positions).collect())),
        leaf => leaf.clone(),
    }
}
