//! The declarations of a rule file. Terms in them stay text until the notation is known.

mod parser;

pub use self::parser::{guards, label, read};
use super::collections::CollectionText;
use super::outline::RuleText;
use crate::language::grammar::Fixity;
use crate::source::Place;

#[rustfmt::skip]
pub const KEYWORDS: [&str; 51] = [
    "about", "extensions", "use", "option", "when", "refuse", "names", "numbers", "strings", "locations",
    "environments", "stores", "syntax", "subset", "notation", "family", "drop", "rename", "brackets", "comments",
    "identifiers", "substitution", "truth", "judgment", "trace", "tree", "remark", "start", "define", "show", "fold",
    "label", "result", "amend", "stuck", "unreserved", "split", "relation", "maps", "function", "axiom",
    "context", "list", "multiset", "set", "bookkeeping", "given", "unsolved", "prints", "warn", "advise",
];

pub enum Declaration {
    About(Place),
    Extensions(Vec<Place>),
    Use {
        names: Vec<Place>,
        /// Left out where another file uses this one.
        unless_extended: bool,
    },
    Option {
        name: Place,
        values: Vec<Place>,
    },
    Refuse(Place),
    /// `warn` or `advise`, which is not read until a program needs it.
    Advice,
    /// `names`, `numbers` and the like; `keyword` says which.
    Primitive {
        keyword: Place,
        names: Vec<Place>,
        description: Option<Place>,
        kind: Option<Place>,
        initials: Option<Place>,
    },
    Syntax {
        names: Vec<Place>,
        description: Option<Place>,
        has_unknowns: bool,
        /// The productions are then those of its entries.
        collection: Option<CollectionText>,
        productions: Vec<ProductionText>,
    },
    Subset {
        names: Vec<Place>,
        parent: Option<Place>,
        description: Option<Place>,
        alternatives: Option<Place>,
        is_context: bool,
    },
    Notation(Vec<ProductionText>),
    Family {
        name: Place,
        members: Vec<Place>,
    },
    Drop(Vec<Place>),
    /// Leaves a constructor of the same name alone.
    DropRules(Vec<Place>),
    Amend {
        rules: Vec<Place>,
        premises: Place,
    },
    Stuck {
        judgment: Place,
        rule: Place,
    },
    Unreserved {
        words: Vec<Place>,
        if_bound: bool,
    },
    Bookkeeping(Vec<Place>),
    Split {
        rule: Place,
        names: Vec<Place>,
    },
    Rename(Vec<(Place, RuleName)>),
    Brackets(Option<(Place, Place)>),
    Comments(Vec<(Place, Option<Place>)>, bool),
    Identifiers {
        are_letters: bool,
        start: Option<Place>,
        rest: Option<Place>,
    },
    Substitution(Place),
    Maps(Vec<Place>),
    Given(Place, Place),
    Unsolved(Place),
    Prints(Place),
    Function {
        name: Place,
        template: Place,
        attributes: Vec<Attribute>,
    },
    Truth(Place, Place),
    /// `judgment` or `relation`.
    Judgment {
        is_relation: bool,
        name: Place,
        description: Option<Place>,
        template: Place,
        attributes: Vec<Attribute>,
    },
    Trace(Place),
    Tree(Place),
    Remark(Place),
    Start {
        judgment: Place,
        body: Place,
    },
    /// `define`, `show`, `result`, `fold` or `label`.
    Equation {
        keyword: Place,
        body: Place,
    },
    Rule(RuleText),
}

pub enum ProductionText {
    Injection(Place),
    Constructor { name: Place, template: Place, attributes: Vec<Attribute> },
    Sugar { template: Place, meaning: Meaning, attributes: Vec<Attribute> },
}

/// The right side of `sugar`: a field, or a constructor with arguments.
pub struct Meaning {
    pub name: Place,
    pub args: Vec<Meaning>,
    pub is_nested: bool,
}

pub enum Attribute {
    Fixity(Fixity),
    Binds {
        binder: Place,
        scope: Vec<Place>,
    },
    Also(Place),
    AtLeast(usize),
    Latex(Place, Place),
    Closed,
    Hidden,
    Printed,
    /// With the constructor that the definition must have, if any.
    Recursive(Option<Place>),
    Output(Vec<Place>),
    Until(Place),
    Checked,
    Assumed(Place),
    Errors {
        sort: Place,
        rule: Place,
    },
    Stuck(Place),
}

#[derive(Clone)]
pub struct RuleName {
    pub name: Place,
    pub latex: Option<Place>,
    pub says: Option<Place>,
}

/// `option = value | value`.
#[derive(Clone)]
pub struct Guard {
    pub option: Place,
    pub values: Vec<Place>,
}
