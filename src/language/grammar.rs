//! A language's sorts, constructors and productions, as its files declare them.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::mappings::Mappings;
use crate::source::Place;
use crate::term::number::Numbers;
use crate::term::shape::ELLIPSIS;
use crate::term::subst::{bound_in, is_free};
use crate::term::symbol::{Namespace, Word};
use crate::term::{Blob, Con, Kind, Metavariable, Pos, Role, SortId, Term};

#[derive(Default)]
pub struct Grammar {
    pub sorts: Vec<Sort>,
    pub metavariables: Vec<MetavariableDecl>,
    /// In the order of their kinds.
    pub constructors: Vec<Constructor>,
    pub productions: Vec<Rc<Production>>,
    /// `(outer, inner)`: every `inner` is also an `outer`.
    pub injections: Vec<(SortId, SortId)>,
    /// Each `brackets` declaration; the last visible one counts.
    pub brackets: Vec<(ModuleId, Option<Brackets>)>,
    pub mappings: Vec<(ModuleId, Mappings)>,
    pub lexis: Lexis,
    pub numbers: Numbers,
    pub functions: IndexSet<String, FxBuildHasher>,
    /// The `□` of each sort that has contexts.
    pub holes: Vec<Con>,
    /// Some rule calls the built-in `ftv`, so a binder may hold an unknown.
    pub has_schemes: bool,
    pub leftover: Option<Leftover>,
}

/// What an unknown becomes if a run leaves it unsolved.
#[derive(Clone, Copy)]
pub enum Leftover {
    Constant(Con),
    /// A new one of this sort.
    Name(SortId),
}

/// A rule file's place in the order of loading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModuleId(pub usize);

pub type Brackets = (String, String);

/// Whatever term fits: the arguments of functions, the values in maps.
pub const ANY: SortId = SortId(0);
pub const JUDGMENTS: SortId = SortId(1);

#[derive(Clone)]
pub struct Sort {
    pub name: String,
    /// How messages speak of a member: "a number".
    pub description: Option<String>,
    pub form: SortForm,
    /// Premises unify terms of this sort instead of matching them.
    pub has_unknowns: bool,
    /// Of a sort of names, or of the keys of a sort of maps.
    pub namespace: Namespace,
    /// What the names of this sort start with. If empty, anything that no other sort claims.
    pub initials: Vec<char>,
    /// A subset whose members have one hole.
    pub is_context: bool,
    pub collection: Option<CollectionSort>,
}

#[derive(Clone, Copy)]
pub struct CollectionSort {
    /// A sort with no metavariable, which has the declaration's productions.
    pub entries: SortId,
    /// A binder is renamed before its name is declared a second time.
    pub is_distinct: bool,
}

impl Sort {
    pub fn new(name: &str, form: SortForm) -> Sort {
        let (description, has_unknowns, namespace, initials, is_context, collection) = Default::default();
        Sort { name: name.into(), description, form, has_unknowns, namespace, initials, is_context, collection }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SortForm {
    Any,
    Judgments,
    Syntax,
    Subset(SortId),
    Names,
    Numbers,
    Strings,
    Locations(char),
    Environments,
    Stores,
}

impl SortForm {
    pub fn is_map(self) -> bool {
        matches!(self, SortForm::Environments | SortForm::Stores)
    }
}

pub struct MetavariableDecl {
    pub name: String,
    pub sort: SortId,
    pub module: ModuleId,
}

pub struct Constructor {
    pub con: Con,
    pub sort: SortId,
    pub fields: Vec<Field>,
    /// For a family such as `e1 ⊕ e2`, the constructors that it stands for.
    pub members: Vec<Con>,
    pub dropped: bool,
    pub place: Place,
}

#[derive(Default)]
pub struct Lexis {
    /// Openers, with their closers unless they end with the line.
    pub comments: Vec<(String, Option<String>)>,
    pub comments_nest: bool,
    /// In a string, `\t` is a tab.
    pub escapes_tabs: bool,
    pub name_start: String,
    pub name_rest: String,
    /// Keywords that may also be names.
    pub unreserved: Vec<String>,
    /// Keywords that are names instead, in a program that binds them.
    pub shadowable: Vec<String>,
    /// A name that starts with a small letter has no other.
    pub names_are_letters: bool,
}

/// One way to write something.
pub struct Production {
    pub sort: SortId,
    pub items: Vec<Item>,
    pub fields: Vec<Field>,
    pub builds: Template,
    pub fixity: Fixity,
    pub purpose: Purpose,
    pub restriction: Option<Recursive>,
    pub module: ModuleId,
    /// The modules that give its constructor another notation, or drop it.
    pub retired_by: std::cell::RefCell<Vec<ModuleId>>,
    /// LaTeX for some of its tokens.
    pub latex: Vec<(String, String)>,
    pub place: Place,
}

/// `if recursive`: the form is read only where a definition uses a name that the form binds.
#[derive(Clone, Copy, Debug)]
pub struct Recursive {
    /// The constructor that the definition must have.
    pub definition: Option<Con>,
}

impl Recursive {
    /// The definitions are the first field that has names bound in it.
    pub fn admits(self, term: &Term) -> bool {
        let Some(con) = term.con() else { return false };
        let scope = |(arg, role): (&Term, &Role)| match *role {
            Role::Operand { binders } if binders != 0 => Some((arg.clone(), binders)),
            _ => None,
        };
        term.args().iter().zip(&con.roles).find_map(scope).is_some_and(|(definition, binders)| {
            self.definition.is_none_or(|wanted| definition.is(wanted))
                && bound_in(con, term.args(), binders).iter().any(|name| is_free(*name, &definition))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// A constructor's own notation, read and printed.
    Notation,
    /// Only read.
    Sugar,
    /// Read, and printed wherever a term has its shape.
    PrintedSugar,
    /// Printed and read in rules, but no part of programs.
    Hidden,
    /// Printed wherever a term has its shape, and never read.
    HiddenSugar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    /// No precedence: bracketed by its own tokens, or extending as far right as it can.
    Free,
    /// Only at the top of a program, or at the end of another such form.
    Top,
    Left(Level),
    Right(Level),
    Neither(Level),
}

/// How tightly something binds.
pub type Level = u16;
pub const TOP: Level = 0;
pub const LOOSEST: Level = 1;
pub const TIGHTEST: Level = 1000;

impl Fixity {
    pub fn level(self) -> Level {
        match self {
            Fixity::Free => TIGHTEST,
            Fixity::Top => TOP,
            Fixity::Left(level) | Fixity::Right(level) | Fixity::Neither(level) => level,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Item {
    Token {
        text: String,
        word: Word,
    },
    Field(usize),
    /// `preferred` is where a long term breaks first.
    Space {
        preferred: bool,
    },
    Repeat {
        element: Vec<Item>,
        separator: Vec<Item>,
        at_least: usize,
    },
    /// A judgment's environment or store, which a rule may leave out.
    Optional(Vec<Item>),
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub sort: SortId,
    pub repeated: bool,
    /// A level written as `e@20`.
    pub level: Option<Level>,
    pub is_first: bool,
    pub is_last: bool,
    pub after_operand: bool,
    /// What can come next: a token, or `None` for an operand.
    pub followers: Vec<Option<Word>>,
}

impl Field {
    /// The field as a rule would write it: `e1`, or `e1 ... en`.
    pub fn as_term(&self) -> Term {
        let stem = self.name.trim_end_matches('\'');
        let index = stem.chars().last().filter(|_| self.repeated);
        let base =
            if self.repeated { &stem[..stem.len() - 1] } else { stem.trim_end_matches(|c: char| c.is_ascii_digit()) };
        let meta = |name: String, index: Option<char>| {
            Term::blob(Blob::Meta(Metavariable { name, base: base.into(), sort: self.sort, index, pos: Pos::NONE }))
        };
        if self.repeated {
            Term::sequence([Term::of(ELLIPSIS, [meta(format!("{base}1"), None), meta(self.name.clone(), index)])])
        } else {
            meta(self.name.clone(), None)
        }
    }
}

/// The term that a production stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Template {
    Field(usize),
    /// The name of a function that has a notation.
    Function(Word),
    Build(Con, Vec<Template>),
    /// `Con(x, ...base)`: one `Con` for each item of the repeated fields, nested at `hole`, which holds the base.
    Nest {
        con: Con,
        args: Vec<Template>,
        hole: usize,
    },
}

impl Template {
    pub fn con(&self) -> Option<Con> {
        match self {
            Template::Field(_) | Template::Function(_) => None,
            Template::Build(con, _) | Template::Nest { con, .. } => Some(*con),
        }
    }

    pub fn mentions(&self, wanted: Con) -> bool {
        match self {
            Template::Field(_) | Template::Function(_) => false,
            Template::Build(con, args) | Template::Nest { con, args, .. } => {
                *con == wanted || args.iter().any(|arg| arg.mentions(wanted))
            }
        }
    }
}

impl Production {
    /// It starts with an operand of its own sort.
    pub fn is_infix(&self) -> bool {
        matches!(self.items.first(), Some(Item::Field(index)) if self.fields[*index].sort == self.sort)
    }

    /// The item that follows an infix production's left operand.
    pub fn operator(&self) -> Option<&Item> {
        self.items.iter().skip(1).find(|item| !matches!(item, Item::Space { .. }))
    }

    /// The separator of a repetition that ends the production.
    pub fn last_separator(&self) -> Option<Word> {
        let Some(Item::Repeat { separator, .. }) = self.items.last() else { return None };
        separator.iter().find_map(|item| if let Item::Token { word, .. } = item { Some(*word) } else { None })
    }

    pub fn is_injection(&self) -> bool {
        matches!((&self.items[..], &self.builds), ([Item::Field(_)], Template::Field(_)))
    }

    pub fn tokens(&self) -> SmallVec<[(&str, Word); 6]> {
        fn collect<'a>(items: &'a [Item], found: &mut SmallVec<[(&'a str, Word); 6]>) {
            for item in items {
                match item {
                    Item::Token { text, word } => found.push((text, *word)),
                    Item::Repeat { element, separator, .. } => {
                        collect(element, found);
                        collect(separator, found);
                    }
                    Item::Optional(items) => collect(items, found),
                    Item::Field(_) | Item::Space { .. } => {}
                }
            }
        }
        let mut found = SmallVec::new();
        collect(&self.items, &mut found);
        found
    }
}

/// The fields among some items, at any depth.
pub fn fields_in(items: &[Item]) -> Vec<usize> {
    let inside = |item: &Item| match item {
        Item::Field(index) => vec![*index],
        Item::Repeat { element: items, .. } | Item::Optional(items) => fields_in(items),
        Item::Token { .. } | Item::Space { .. } => Vec::new(),
    };
    items.iter().flat_map(inside).collect()
}

impl Grammar {
    pub fn sort(&self, id: SortId) -> &Sort {
        &self.sorts[usize::from(id.0)]
    }

    pub fn form(&self, id: SortId) -> SortForm {
        self.sort(id).form
    }

    pub fn sort_ids(&self) -> impl Iterator<Item = SortId> + use<> {
        (0..self.sorts.len() as u16).map(SortId)
    }

    pub fn collection_of(&self, term: &Term) -> Option<CollectionSort> {
        self.sort(self.constructor(term.con()?)?.sort).collection
    }

    /// What an input of this sort is at the start of a run, unless it has to be given.
    pub fn empty(&self, sort: SortId) -> Option<Term> {
        if self.form(sort) == SortForm::Environments {
            return Some(crate::term::env::EMPTY_ENV);
        }
        self.sort(sort).collection?;
        let known = self.constructors.iter().find(|known| known.sort == sort)?;
        Some(crate::term::collection::of(known.con, []))
    }

    pub fn has_locations(&self) -> bool {
        self.sorts.iter().any(|sort| matches!(sort.form, SortForm::Locations(_)))
    }

    pub fn kinds(&self) -> usize {
        Kind::FIRST_DECLARED.index() + self.constructors.len()
    }

    pub fn constructor(&self, con: Con) -> Option<&Constructor> {
        self.constructors.get(con.kind.index().checked_sub(Kind::FIRST_DECLARED.index())?)
    }

    pub fn constructor_named(&self, name: &str) -> Option<&Constructor> {
        self.constructors.iter().find(|known| known.con.name == name && known.sort != JUDGMENTS)
    }

    /// The metavariables that some modules declare, each once.
    pub fn metavariables_of(&self, is_seen: impl Fn(ModuleId) -> bool) -> Vec<&MetavariableDecl> {
        let mut found: Vec<&MetavariableDecl> = Vec::new();
        for declared in self.metavariables.iter().filter(|declared| is_seen(declared.module)) {
            if found.iter().all(|known| known.sort != declared.sort || known.name != declared.name) {
                found.push(declared);
            }
        }
        found
    }

    /// The sort whose notation a subset is written in.
    pub fn base(&self, id: SortId) -> SortId {
        if let SortForm::Subset(parent) = self.form(id) { self.base(parent) } else { id }
    }

    /// Whether every `inner` is an `outer`, going by the declarations.
    pub fn includes(&self, outer: SortId, inner: SortId) -> bool {
        match (self.form(outer), self.form(inner)) {
            _ if outer == inner => true,
            (SortForm::Any, _) => true,
            (_, SortForm::Subset(parent)) => self.includes(outer, parent),
            (SortForm::Syntax, _) => self.injections.iter().any(|pair| pair.0 == outer && self.includes(pair.1, inner)),
            (SortForm::Names, SortForm::Names) => self.sort(outer).initials == self.sort(inner).initials,
            (outer, inner) => outer == inner,
        }
    }

    /// The sort's name, as a metavariable.
    pub fn metavariable(&self, sort: SortId) -> Term {
        let name = self.sort(sort).name.clone();
        Term::blob(Blob::Meta(Metavariable { base: name.clone(), name, sort, index: None, pos: Pos::NONE }))
    }

    /// A constructor applied to the metavariables that name its fields.
    pub fn instance(&self, constructor: &Constructor) -> Term {
        Term::of(constructor.con, constructor.fields.iter().map(Field::as_term))
    }

    /// The term once for each member of the family that it mentions, or just the term.
    pub fn family_members(&self, term: &Term) -> Vec<Term> {
        fn with_member(term: &Term, family: Con, member: Con) -> Term {
            let inside = term.map_args(|arg| with_member(arg, family, member));
            if term.is(family) {
                Term::node_at(member, inside.args().iter().cloned().collect(), term.pos())
            } else {
                inside
            }
        }
        let mut constructors = term.subterms().filter_map(|part| self.constructor(part.con()?));
        let Some(family) = constructors.find(|known| !known.members.is_empty()) else { return vec![term.clone()] };
        let members =
            family.members.iter().filter(|member| self.constructor(**member).is_some_and(|known| !known.dropped));
        members.map(|member| with_member(term, family.con, *member)).collect()
    }

    pub fn describe(&self, id: SortId) -> String {
        let sort = self.sort(id);
        sort.description.clone().unwrap_or_else(|| match sort.form {
            SortForm::Any => "a term".into(),
            SortForm::Judgments => "a judgment".into(),
            SortForm::Syntax | SortForm::Subset(_) => format!("a term of the sort {}", sort.name),
            SortForm::Names => "a name".into(),
            SortForm::Numbers => "a number".into(),
            SortForm::Strings => "a string".into(),
            SortForm::Locations(_) => "a location".into(),
            SortForm::Environments => "an environment".into(),
            SortForm::Stores => "a store".into(),
        })
    }
}
