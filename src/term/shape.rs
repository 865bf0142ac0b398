//! Constructors: what a term knows of its language, which is only where names are bound.

use std::cell::RefCell;
use std::ops::Deref;

use rustc_hash::FxHashSet;

use super::collection::Collection;
use super::symbol::Word;

/// A constructor. Equal constructors of one language are the same pointer.
#[derive(Clone, Copy, Debug)]
pub struct Con(&'static Shape);

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub kind: Kind,
    pub name: &'static str,
    /// One for each argument; missing ones are operands under no binder.
    pub roles: Vec<Role>,
    /// Every argument is an operand under no binder.
    pub plain: bool,
    /// The argument that binds, if just one does.
    pub only_binder: Option<usize>,
    pub collection: Option<Collection>,
    /// In a pattern, the names inside it are not bound.
    pub closed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// A subterm, with a bit for each argument whose names are bound in it.
    Operand { binders: u32 },
    /// A name, or a sequence or pattern of names, that is bound in other arguments.
    Binder,
    /// Out of substitution's reach: a label, or the inside of a closure.
    Inert,
}

/// A small number for each constructor and each kind of leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kind(pub u16);

impl Kind {
    pub const OTHER: Kind = Kind(0);
    pub const NUMBER: Kind = Kind(1);
    pub const NAME: Kind = Kind(2);
    pub const TEXT: Kind = Kind(3);
    pub const LOCATION: Kind = Kind(4);
    pub const UNKNOWN: Kind = Kind(5);
    pub const STORE: Kind = Kind(6);
    pub const ENVIRONMENT: Kind = Kind(7);
    /// The kind of a language's first constructor.
    pub const FIRST_DECLARED: Kind = Kind(8);

    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

impl Con {
    pub fn new(kind: Kind, name: &str, roles: Vec<Role>, closed: bool) -> Con {
        let plain = roles.iter().all(|role| *role == Role::Operand { binders: 0 });
        let mut binders = (0..roles.len()).filter(|&index| roles[index] == Role::Binder);
        let only_binder = binders.next().filter(|_| binders.next().is_none());
        Con::interned(Shape { kind, name: Word::new(name).text(), roles, plain, only_binder, collection: None, closed })
    }

    pub fn of_collection(kind: Kind, name: &str, collection: Collection) -> Con {
        // Substitution can make two entries of a set equal, so it has to look at the result.
        let (name, plain, roles) = (Word::new(name).text(), collection != Collection::Set, Vec::new());
        Con::interned(Shape {
            kind,
            name,
            roles,
            plain,
            only_binder: None,
            collection: Some(collection),
            closed: false,
        })
    }

    /// Loading a language many times keeps one copy.
    fn interned(shape: Shape) -> Con {
        thread_local!(static SHAPES: RefCell<FxHashSet<&'static Shape>> = RefCell::default());
        SHAPES.with_borrow_mut(|shapes| {
            let kept = shapes.get(&shape).copied().unwrap_or_else(|| Box::leak(Box::new(shape)));
            shapes.insert(kept);
            Con(kept)
        })
    }

    pub const fn fixed(shape: &'static Shape) -> Con {
        Con(shape)
    }

    #[inline]
    pub fn role(self, index: usize) -> Role {
        self.roles.get(index).copied().unwrap_or(Role::Operand { binders: 0 })
    }

    pub fn is_declared(self) -> bool {
        self.kind.0 >= Kind::FIRST_DECLARED.0
    }
}

impl Deref for Con {
    type Target = Shape;

    #[inline]
    fn deref(&self) -> &Shape {
        self.0
    }
}

impl PartialEq for Con {
    #[inline]
    fn eq(&self, other: &Con) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Con {}

/// Declares constructors that belong to no language.
macro_rules! built_in {
    ($($(#[$doc:meta])* $name:ident = $kind:ident, $plain:literal;)*) => {
        #[allow(non_upper_case_globals)]
        mod shapes {
            use $crate::term::shape::{Kind, Shape};
            $(pub static $name: Shape =
                Shape {
                    kind: Kind::$kind, name: stringify!($name), roles: Vec::new(), plain: $plain, only_binder: None,
                    collection: None, closed: false,
                };)*
        }
        $($(#[$doc])* pub const $name: Con = Con::fixed(&shapes::$name);)*
    };
}
pub(crate) use built_in;

built_in! {
    /// The items of a repeated field.
    SEQUENCE = OTHER, true;
    /// The environment with no bindings.
    EMPTY = ENVIRONMENT, true;
    /// `[rest, name, value]`.
    BINDING = ENVIRONMENT, false;
    /// The last binding of a recursive group: what `ITSELF` means in the group's values.
    KNOT = ENVIRONMENT, false;
    /// An earlier binding of a recursive group.
    IN_KNOT = ENVIRONMENT, false;
    /// In a recursive binding's value, the environment being defined.
    ITSELF = ENVIRONMENT, true;
    /// `[target, entry...]`: substitution in a term, or extension of a map. An entry is `MAPS` or a whole map.
    UPDATE = OTHER, true;
    /// `[key, value]`.
    MAPS = OTHER, true;
    /// `[context, term]`, as in `E[e]`.
    PLUG = OTHER, true;
    /// `[map, key]`.
    LOOKUP = OTHER, true;
    /// `[function name, argument...]`.
    CALL = OTHER, true;
    /// `[first, last]`, as in `e1 ... en`.
    ELLIPSIS = OTHER, true;
    /// `[operator, left, right]`: arithmetic, or a relation of a side condition.
    OPERATION = OTHER, true;
    /// `[end offset, reading...]`: text of a rule that can be read in several ways, until the loader has chosen one.
    READINGS = OTHER, true;
    /// `[metavariable]`.
    FRESH = OTHER, true;
    /// A side of a side condition that is a sequence with no commas, as in `M1 ... Mk`.
    ROW = OTHER, true;
    /// The items between a set's braces.
    SET = OTHER, true;
    /// `[operator, operand...]`: a union, intersection or difference.
    SETS = OTHER, true;
    /// `[word, premise]`.
    NOT = OTHER, true;
    /// `[words, letters, word, premise...]`, which `language::indices::Quantifier` takes apart.
    QUANTIFIER = OTHER, true;
}
