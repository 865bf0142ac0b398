//! Free names and capture-avoiding substitution, which renames a binder only when it must.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Args, Con, HAS_NAMESPACE, LARGE, Node, Pos, Role, Symbol, Term, collection, deep};

type Names = SmallVec<[Symbol; 4]>;

/// Replaces the free occurrences of all the names at once. The first pair for a name counts.
#[inline]
pub fn substitute(term: &Term, pairs: &[(Symbol, Term)]) -> Term {
    Substitution::new(pairs, true).apply(term)
}

/// Substitution as a careless student does it, letting binders capture.
pub fn substitute_capturing(term: &Term, pairs: &[(Symbol, Term)]) -> Term {
    Substitution::new(pairs, false).apply(term)
}

struct Substitution<'a> {
    pairs: &'a [(Symbol, Term)],
    replaced: u64,
    incoming: u64,
    avoids_capture: bool,
    /// Large shared nodes, which are held for their addresses' sake, and what they have become.
    done: RefCell<Option<Box<Done>>>,
}

type Done = FxHashMap<*const Node, [Rc<Node>; 2]>;

impl<'a> Substitution<'a> {
    #[inline]
    fn new(pairs: &'a [(Symbol, Term)], avoids_capture: bool) -> Self {
        let (replaced, incoming) =
            pairs.iter().fold((0, 0), |(names, free), (name, value)| (names | name.bit(), free | value.free_bits()));
        Substitution { pairs, replaced, incoming, avoids_capture, done: RefCell::default() }
    }

    #[inline(always)]
    fn apply(&self, term: &Term) -> Term {
        match term {
            Term::Node(node) if node.free & self.replaced != 0 => {
                Term::Node(if node.size > 64 { self.rebuild_deep(node) } else { self.rebuild(node) })
            }
            Term::Name(name, _) => self.pairs.iter().find(|pair| pair.0 == *name).map_or(term, |pair| &pair.1).clone(),
            _ => term.clone(),
        }
    }

    #[inline(never)]
    fn rebuild_deep(&self, node: &Rc<Node>) -> Rc<Node> {
        if node.size <= LARGE || Rc::strong_count(node) == 1 {
            return deep(|| self.rebuild(node));
        } else if let Some([_, done]) = self.done.borrow().as_ref().and_then(|done| done.get(&Rc::as_ptr(node))) {
            return Rc::clone(done);
        }
        let rebuilt = deep(|| self.rebuild(node));
        self.done.borrow_mut().get_or_insert_default().insert(Rc::as_ptr(node), [Rc::clone(node), Rc::clone(&rebuilt)]);
        rebuilt
    }

    fn rebuild(&self, node: &Node) -> Rc<Node> {
        let is_bystander = |binder: Symbol| binder.bit() & (self.replaced | self.incoming) == 0;
        let args = match &node.args[..] {
            [a, b] if node.con.plain => Args::from_buf_and_len([self.apply(a), self.apply(b), Term::Absent], 2),
            [a, b, c] if node.con.plain => Args::from_buf([self.apply(a), self.apply(b), self.apply(c)]),
            [a] if node.con.plain => Args::from_buf_and_len([self.apply(a), Term::Absent, Term::Absent], 1),
            [name, body] if node.con.only_binder == Some(0) && name.as_name().is_some_and(is_bystander) => {
                Args::from_buf_and_len([name.clone(), self.apply(body), Term::Absent], 2)
            }
            _ => self.under_binders(node),
        };
        Node::new(node.con, args, node.pos)
    }

    #[inline(never)]
    fn under_binders(&self, node: &Node) -> Args {
        let bound = bound_in(node.con, &node.args, u32::MAX).iter().fold(0, |bits, name| bits | name.bit());
        let renamed = (self.avoids_capture && bound & self.incoming != 0).then(|| self.rename_capturing_binders(node));
        let args = renamed.as_ref().unwrap_or(&node.args);
        let may_shadow = bound & self.replaced != 0 || renamed.is_some();
        let replace = |(index, arg): (usize, &Term)| match node.con.role(index) {
            Role::Operand { binders } if binders != 0 && may_shadow => {
                let shadowed = bound_in(node.con, args, binders);
                let pairs: SmallVec<[(Symbol, Term); 2]> =
                    self.pairs.iter().filter(|pair| !shadowed.contains(&pair.0)).cloned().collect();
                Substitution::new(&pairs, self.avoids_capture).apply(arg)
            }
            Role::Operand { .. } => self.apply(arg),
            _ => arg.clone(),
        };
        let args: Args = args.iter().enumerate().map(replace).collect();
        if node.con.collection.is_some() {
            collection::flattened(Term::node(node.con, args)).args().iter().cloned().collect()
        } else {
            args
        }
    }

    fn rename_capturing_binders(&self, node: &Node) -> Args {
        let mut args = node.args.clone();
        for binder in (0..args.len()).filter(|&index| node.con.role(index) == Role::Binder) {
            let scope_of = |index: usize| match node.con.role(index) {
                Role::Operand { binders } if binders >> binder & 1 == 1 => Some(binders),
                _ => None,
            };
            for name in bound_in(node.con, &args, 1 << binder) {
                let captures = |(index, arg): (usize, &Term)| {
                    let Some(binders) = scope_of(index) else { return false };
                    let shadowed = bound_in(node.con, &args, binders);
                    let arrives = |replaced: Symbol| !shadowed.contains(&replaced) && is_free(replaced, arg);
                    self.pairs.iter().any(|(replaced, value)| is_free(name, value) && arrives(*replaced))
                };
                if !args.iter().enumerate().any(captures) {
                    continue;
                }
                let siblings = bound_in(node.con, &args, u32::MAX);
                let fresh = variant_of(name, |candidate| {
                    siblings.contains(&candidate)
                        || args.iter().any(|arg| is_free(candidate, arg))
                        || self.pairs.iter().any(|pair| is_free(candidate, &pair.1))
                });
                rename_binder(node.con, &mut args, binder, name, fresh);
            }
        }
        args
    }
}

/// The same term up to bound names, if `new` is free nowhere in it.
pub fn with_binder_renamed(term: &Term, old: Symbol, new: Symbol) -> Term {
    let Term::Node(node) = term else { return term.clone() };
    let mut args = node.args.clone();
    for binder in (0..args.len()).filter(|binder| bound_in(node.con, &node.args, 1 << binder).contains(&old)) {
        rename_binder(node.con, &mut args, binder, old, new);
    }
    Term::node_at(node.con, args, node.pos)
}

fn rename_binder(con: Con, args: &mut Args, binder: usize, old: Symbol, new: Symbol) {
    args[binder] = rename_everywhere(&args[binder], old, new);
    for (index, arg) in args.iter_mut().enumerate() {
        if matches!(con.role(index), Role::Operand { binders } if binders >> binder & 1 == 1) {
            *arg = substitute(arg, &[(old, Term::Name(new, Pos::NONE))]);
        }
    }
}

/// The first variant that is not taken.
pub fn variant_of(name: Symbol, taken: impl Fn(Symbol) -> bool) -> Symbol {
    (1..).map(|attempt| variant(name, attempt)).find(|&other| other != name && !taken(other)).unwrap_or(name)
}

/// From 0: `x`, `x'`, `x''`, `x1`, `x2`, ...
pub fn variant(name: Symbol, attempt: u32) -> Symbol {
    let stem = name.text().trim_end_matches('\'');
    let spelt = match attempt {
        0..=2 => format!("{stem}{}", "'".repeat(attempt as usize)),
        _ => format!("{stem}{}", attempt - 2),
    };
    Symbol::new(&spelt).within(name.namespace())
}

fn rename_everywhere(term: &Term, old: Symbol, new: Symbol) -> Term {
    match term {
        Term::Name(name, pos) if *name == old => Term::Name(new, *pos),
        Term::Node(node) if node.con.closed => term.clone(),
        _ => term.map_args(|arg| rename_everywhere(arg, old, new)),
    }
}

/// The names bound by the arguments that `binders` has a bit for.
pub fn bound_in(con: Con, args: &[Term], binders: u32) -> Names {
    let mut names = Names::new();
    for (index, (arg, role)) in args.iter().zip(&con.roles).enumerate() {
        match arg {
            _ if *role != Role::Binder || binders >> index & 1 == 0 => {}
            Term::Name(name, _) => names.push(*name),
            _ => add_pattern_names(arg, &mut names),
        }
    }
    names
}

fn add_pattern_names(pattern: &Term, names: &mut Names) {
    match pattern {
        Term::Name(name, _) => names.push(*name),
        Term::Node(node) if !node.con.closed => {
            deep(|| node.args.iter().for_each(|part| add_pattern_names(part, names)))
        }
        _ => {}
    }
}

pub(super) fn free_bits_under_binders(con: Con, args: &[Term]) -> u64 {
    let only_name = con.only_binder.and_then(|index| args[index].as_name());
    let free_in = |(index, arg): (usize, &Term)| match con.role(index) {
        Role::Operand { binders: 0 } => arg.free_bits(),
        Role::Operand { binders } => match only_name {
            Some(name) => arg.free_bits() & !name.exact_bit(),
            None => bound_in(con, args, binders).iter().fold(arg.free_bits(), |bits, name| bits & !name.exact_bit()),
        },
        _ => 0,
    };
    args.iter().enumerate().map(free_in).fold(0, |all, bits| all | bits)
}

pub fn is_free(name: Symbol, term: &Term) -> bool {
    fn occurs(name: Symbol, term: &Term, searched: &mut FxHashSet<*const Node>) -> bool {
        match term {
            Term::Name(other, _) => *other == name,
            Term::Node(node) if node.free & name.bit() == 0 => false,
            Term::Node(node) if name.exact_bit() != 0 && node.free & HAS_NAMESPACE == 0 => true,
            Term::Node(node) if node.size <= LARGE || searched.insert(Rc::as_ptr(node)) => deep(|| {
                node.args.iter().enumerate().any(|(index, arg)| match node.con.role(index) {
                    Role::Operand { binders } => {
                        !bound_in(node.con, &node.args, binders).contains(&name) && occurs(name, arg, searched)
                    }
                    _ => false,
                })
            }),
            _ => false,
        }
    }
    occurs(name, term, &mut FxHashSet::default())
}

/// Each free name once, as it first occurs.
pub fn free_names(term: &Term) -> Vec<Term> {
    fn collect(term: &Term, bound: &mut Vec<Symbol>, found: &mut Vec<Term>) {
        match term {
            Term::Name(name, _) if !bound.contains(name) && !found.contains(term) => found.push(term.clone()),
            Term::Node(node) if term.free_bits() != 0 => {
                for (index, arg) in node.args.iter().enumerate() {
                    let Role::Operand { binders } = node.con.role(index) else { continue };
                    let outer = bound.len();
                    bound.extend(bound_in(node.con, &node.args, binders));
                    deep(|| collect(arg, bound, found));
                    bound.truncate(outer);
                }
            }
            _ => {}
        }
    }
    let mut found = Vec::new();
    collect(term, &mut Vec::new(), &mut found);
    found
}
