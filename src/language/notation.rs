//! The productions that one rule file sees, and the precedence rule that its parser and the printers share.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::grammar::{
    Brackets, Field, Fixity, Grammar, Item, JUDGMENTS, LOOSEST, Level, MetavariableDecl, ModuleId, Production, Purpose,
    TOP,
};
use super::mappings::Mappings;
use crate::source::spelling;
use crate::term::symbol::Word;
use crate::term::{Con, SortId};

/// A module's rules are read in its own notation; programs and all output use the outermost file's.
#[derive(Clone)]
pub struct Notation {
    /// By sort.
    pub productions: Vec<Vec<Rc<Production>>>,
    pub brackets: Option<Brackets>,
    pub mappings: Mappings,
    visible: Vec<bool>,
    /// The level of each infix operator by sort and token; `None` is juxtaposition.
    operators: FxHashMap<(SortId, Option<Word>), Level>,
    last_separators: Vec<Word>,
    prefix_letters: Vec<&'static str>,
}

impl Notation {
    /// `visible` has a flag for each module.
    pub fn new(grammar: &Grammar, visible: Vec<bool>) -> Notation {
        let sees = |module: &ModuleId| visible[module.0];
        let mut productions = vec![Vec::new(); grammar.sorts.len()];
        let mut operators = FxHashMap::default();
        for production in &grammar.productions {
            if !sees(&production.module) || production.retired_by.borrow().iter().any(sees) {
                continue;
            }
            if production.is_infix() && production.purpose != Purpose::Hidden {
                let word = if let Some(Item::Token { word, .. }) = production.operator() { Some(*word) } else { None };
                let level: &mut Level = operators.entry((production.sort, word)).or_default();
                *level = production.fixity.level().max(*level);
            }
            productions[usize::from(production.sort.0)].push(Rc::clone(production));
        }
        let declared = grammar.brackets.iter().rfind(|(module, _)| sees(module));
        let brackets = declared.map_or_else(|| Some(("(".into(), ")".into())), |(_, pair)| pair.clone());
        let last_separators = productions.iter().flatten().filter_map(|known| known.last_separator()).collect();
        let pairs = productions.iter().flatten().flat_map(|known| known.items.windows(2));
        let prefix_letters = pairs.filter_map(prefix_letter).collect();
        let declared = grammar.mappings.iter().filter(|(module, _)| sees(module));
        let mappings = declared.fold(Mappings::default(), |earlier, (_, later)| earlier.under(later));
        Notation { productions, brackets, mappings, visible, operators, last_separators, prefix_letters }
    }

    /// Whether a token is a letter that its operand touches, as in `ΛX. t` and `μX. T`.
    pub fn is_prefix_letter(&self, token: &str) -> bool {
        self.prefix_letters.contains(&token)
    }

    pub fn of_sort(&self, sort: SortId) -> &[Rc<Production>] {
        self.productions.get(usize::from(sort.0)).map_or(&[], Vec::as_slice)
    }

    pub fn all(&self) -> impl Iterator<Item = &Rc<Production>> {
        self.productions.iter().flatten()
    }

    /// The production that prints a constructor when no sugar fits.
    pub fn of_constructor(&self, grammar: &Grammar, con: Con) -> Option<&Rc<Production>> {
        let prints = |production: &&Rc<Production>| {
            matches!(production.purpose, Purpose::Notation | Purpose::Hidden) && production.builds.con() == Some(con)
        };
        self.of_sort(grammar.constructor(con)?.sort).iter().find(prints)
    }

    /// A token for `--ascii`. It has a `$` where it would read back as a name or as another token: `τ` is `$tau`.
    pub fn ascii_token(&self, production: &Production, token: &str) -> String {
        let Some(ascii) = spelling::transliteration(token) else { return spelling::ascii(token) };
        let has_it = |known: &&Rc<Production>| known.tokens().iter().any(|other| other.1.text() == ascii);
        let is_misread = match self.all().filter(has_it).map(|known| known.builds.con()).collect::<Vec<_>>()[..] {
            [] => ascii.chars().all(crate::parse::lexer::is_name_character),
            ref owners => !owners.contains(&production.builds.con()),
        };
        if is_misread { format!("${ascii}") } else { ascii }
    }

    pub fn metavariables<'a>(&self, grammar: &'a Grammar) -> Vec<&'a MetavariableDecl> {
        grammar.metavariables_of(|module| self.visible[module.0])
    }

    pub fn operator_level(&self, sort: SortId, word: Option<Word>) -> Option<Level> {
        self.operators.get(&(sort, word)).copied()
    }

    /// Whether `-` is a prefix or an infix operator.
    pub fn has_minus(&self) -> bool {
        self.all().any(|production| {
            let first = if production.is_infix() { production.operator() } else { production.items.first() };
            matches!(first, Some(Item::Token { word, .. }) if word.text() == "-")
        })
    }

    /// How tightly a prefix `-` binds, if there is one.
    pub fn negation_level(&self) -> Option<Level> {
        let negates =
            |known: &&Rc<Production>| matches!(known.items[0], Item::Token { word, .. } if word.text() == "-");
        self.all().filter(|known| known.purpose == Purpose::Notation).find(negates).map(|known| known.fixity.level())
    }

    /// The loosest operator of `sort` that the end of a production would swallow. It may end through other sorts, as
    /// a `case` does through its last arm.
    pub fn open_level(&self, production: &Production, sort: SortId) -> Option<Level> {
        let (mut pending, mut seen, mut loosest) = (vec![production], Vec::new(), None::<Level>);
        while let Some(production) = pending.pop() {
            for field in production.fields.iter().filter(|field| field.is_last) {
                if field.sort == sort {
                    let level = self.operand_level(production, field);
                    loosest = Some(loosest.map_or(level, |other| other.min(level)));
                } else if !seen.contains(&field.sort) {
                    seen.push(field.sort);
                    pending.extend(self.of_sort(field.sort).iter().map(Rc::as_ref));
                }
            }
        }
        loosest
    }

    /// A token after a field that a form at the field's end could take for its own separator.
    pub fn following_separator(&self, field: &Field) -> Option<Word> {
        field.followers.iter().flatten().copied().find(|word| self.last_separators.contains(word))
    }

    /// The tightest operator that the text after a field could be taken for.
    pub fn following_level(&self, field: &Field) -> Option<Level> {
        field.followers.iter().filter_map(|follower| self.operator_level(field.sort, *follower)).max()
    }

    /// How tightly a term must bind to stand in a field without brackets.
    pub fn operand_level(&self, production: &Production, field: &Field) -> Level {
        if let Some(level) = field.level {
            return level;
        }
        let is_own_sort = field.sort == production.sort;
        if field.is_first && is_own_sort {
            return production.fixity.level() + Level::from(!matches!(production.fixity, Fixity::Left(_)));
        }
        let own = match production.fixity {
            _ if production.sort == JUDGMENTS => TOP,
            Fixity::Top if field.is_last => TOP,
            Fixity::Right(level) if field.is_last && is_own_sort => level,
            Fixity::Left(level) | Fixity::Neither(level) if field.is_last && is_own_sort => level + 1,
            _ => LOOSEST,
        };
        self.following_level(field).map_or(own, |level| own.max(level + 1))
    }
}

fn prefix_letter(pair: &[Item]) -> Option<&'static str> {
    let [Item::Token { text, word }, Item::Field(_) | Item::Repeat { .. }] = pair else { return None };
    let is_letter = !text.is_ascii() && text.chars().count() == 1 && word.text().starts_with(char::is_alphabetic);
    is_letter.then(|| word.text())
}
