//! The relations, arithmetic and functions that every rule file has.

use crate::term::number::Arithmetic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    NotIn,
    Subset,
    NotSubset,
    /// What `=` and `≠` mean between sets.
    SameItems,
    OtherItems,
}

impl Relation {
    pub const SPELLINGS: [(&str, Relation); 10] = [
        ("=", Relation::Equal),
        ("≠", Relation::Unequal),
        ("<", Relation::Less),
        ("≤", Relation::AtMost),
        (">", Relation::Greater),
        ("≥", Relation::AtLeast),
        ("∈", Relation::In),
        ("∉", Relation::NotIn),
        ("⊆", Relation::Subset),
        ("⊈", Relation::NotSubset),
    ];

    pub fn spelt(text: &str) -> Option<Relation> {
        Self::SPELLINGS.iter().find(|pair| pair.0 == text).map(|pair| pair.1)
    }

    pub fn opposite(self) -> Relation {
        match self {
            Relation::Equal => Relation::Unequal,
            Relation::Unequal => Relation::Equal,
            Relation::Less => Relation::AtLeast,
            Relation::AtLeast => Relation::Less,
            Relation::Greater => Relation::AtMost,
            Relation::AtMost => Relation::Greater,
            Relation::In => Relation::NotIn,
            Relation::NotIn => Relation::In,
            Relation::Subset => Relation::NotSubset,
            Relation::NotSubset => Relation::Subset,
            Relation::SameItems => Relation::OtherItems,
            Relation::OtherItems => Relation::SameItems,
        }
    }
}

/// Each operator with its level.
pub const ARITHMETIC: [(&str, Arithmetic, u16); 5] = [
    ("+", Arithmetic::Plus, 2),
    ("-", Arithmetic::Minus, 2),
    ("*", Arithmetic::Times, 3),
    ("/", Arithmetic::Over, 3),
    ("%", Arithmetic::Modulo, 3),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    FreeNames,
    Variables,
    Domain,
    Names,
    Distinct,
    Length,
    Concat,
    /// The rest have no name in rules. This is the program's table.
    Given,
    /// A collection as a sequence.
    Items,
    /// These take a sequence of sets.
    Union,
    Intersection,
    Difference,
    /// Spells out the collections among a collection's entries.
    Flatten,
    Plug,
    /// The context that a trail stands for.
    Context,
    /// Only the rules as they are written can say what happens here.
    GiveUp,
}

impl Primitive {
    /// A file's own function of this name is used instead.
    pub const VARIABLES: &str = "ftv";
    /// Each with its name and its number of arguments.
    pub const ALL: [(&str, Primitive, usize); 7] = [
        ("fv", Primitive::FreeNames, 1),
        (Primitive::VARIABLES, Primitive::Variables, 1),
        ("dom", Primitive::Domain, 1),
        ("names", Primitive::Names, 1),
        ("distinct", Primitive::Distinct, 1),
        ("length", Primitive::Length, 1),
        ("concat", Primitive::Concat, 2),
    ];
}
