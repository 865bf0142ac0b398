//! Rules in the form that the engine runs: patterns and expressions over numbered slots.

mod operators;

pub use self::operators::{ARITHMETIC, Primitive, Relation};
use super::{JudgmentId, RuleId};
use crate::term::number::Arithmetic;
use crate::term::{Con, SortId, Symbol, Term};

/// Where a metavariable's value is kept while its rule runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub u16);

/// The rules for one judgment and one constructor, as a tree: rules that begin alike share a branch.
#[derive(Clone, Debug, Default)]
pub struct RuleTree {
    /// Each rule with the index of its code, in order.
    pub rules: Vec<(RuleId, usize)>,
    /// These rules need the search for every answer: they are a relation's, or have one as a premise, or the subject is
    /// an unknown.
    pub is_searched: bool,
    /// If the rules fail, a convention on errors may need the state in which they began.
    pub keeps_start: bool,
    pub branches: Vec<Branch>,
    /// The most slots that one of the rules needs.
    pub slots: usize,
    /// For each rule, the slots that are never filled, and where their values are.
    pub paths: Vec<(RuleId, Vec<(Slot, Path)>)>,
    /// By the subject's argument and then by its kind; empty if the branches are not indexed.
    pub candidates: Vec<Candidates>,
    /// What the first rule gives, if it takes any subject and needs no slot, as for a constant or a variable.
    pub shortcut: Option<Shortcut>,
}

/// A rule's output, and the sort that it must have, without the slot that the rule names it by.
#[derive(Clone, Debug)]
pub struct Shortcut {
    pub output: Expr,
    pub sort: Option<SortId>,
}

pub const INDEXED_ARGUMENTS: usize = 3;

/// What the kind of one argument says about the branches, with a bit for each.
#[derive(Clone, Copy, Debug)]
pub struct Candidates {
    pub possible: u32,
    /// The branch's checks pass, and if it is a congruence rule its hole can step.
    pub certain: u32,
}

impl RuleTree {
    /// The first branch that the subject's arguments allow, and whether they are enough to choose it.
    #[inline(always)]
    pub fn first_candidate(&self, subject: &Term) -> (usize, bool) {
        let (kinds, args) = (self.candidates.len() / INDEXED_ARGUMENTS, subject.args());
        if kinds == 0 || args.is_empty() {
            return (0, false);
        }
        let (mut possible, mut certain) = (u32::MAX, u32::MAX);
        for (index, arg) in args.iter().take(INDEXED_ARGUMENTS).enumerate() {
            let candidates = self.candidates[index * kinds + arg.kind().index()];
            possible &= candidates.possible;
            certain &= candidates.certain;
        }
        let first = (possible.trailing_zeros() as usize).min(self.branches.len());
        (first, first < self.branches.len() && certain >> first & 1 == 1)
    }
}

impl Branch {
    /// The premise of a resumable congruence rule, if nothing but checks lead to it.
    #[inline(always)]
    pub fn descent(&self) -> Option<&Branch> {
        match (&self.action, &self.next[..]) {
            (Action::Check { .. }, [only]) if only.descends => Some(only),
            _ => self.descends.then_some(self),
        }
    }
}

/// One rule for one constructor.
#[derive(Clone, Debug)]
pub struct RuleCode {
    /// The conclusion's subject as written, with a family's member in place of the family.
    pub subject: Term,
    /// Each with the premise that it belongs to. Those that build the output count as one more premise.
    pub actions: Vec<(Action, Option<usize>)>,
    pub slots: usize,
}

impl RuleCode {
    /// The subject, or what is in its hole if it is `E[e]`.
    pub fn redex(&self) -> &Term {
        if self.subject.is(crate::term::shape::PLUG) { &self.subject.args()[1] } else { &self.subject }
    }
}

/// Whether a congruence rule stays the first that applies while the term in its hole keeps stepping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Resume {
    Never,
    /// Until a step replaces the whole term in the hole.
    UntilReplaced,
    Always,
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub action: Action,
    /// What follows, in the order of the rules.
    pub next: Vec<Branch>,
    /// The rules that pass through, each with the premise that the action belongs to.
    pub owners: Vec<(RuleId, Option<usize>)>,
    /// No later sibling can succeed once this action has.
    pub exclusive: bool,
    /// The action's pattern can split a sequence in several ways.
    pub splits: bool,
    /// The action computes the output, and nothing follows but to conclude with it.
    pub shortcut: Option<Shortcut>,
    /// The action derives a premise, and all that follows it first asks for a member of this sort, which is no error.
    pub expects: Option<SortId>,
    /// The action derives a last premise whose outcome is the conclusion's.
    pub tail_call: bool,
    /// The action is the premise of a congruence rule that a run can stay inside.
    pub descends: bool,
    /// The action concludes with an error of the rule's own.
    pub raises: bool,
    /// The action's failure shows that the program does not end.
    pub means_loop: bool,
}

#[derive(Clone, Debug, PartialEq)]
#[repr(u8)]
pub enum Action {
    /// Matches the goal's inputs.
    Enter {
        subject: Pattern,
        context: Pattern,
    },
    /// Derives a premise and puts its output in `result`.
    Derive {
        judgment: JudgmentId,
        subject: Expr,
        context: Expr,
        result: Slot,
    },
    /// Matches a premise's output. Only one that `handles_error` sees an error.
    Expect {
        result: Slot,
        pattern: Pattern,
        handles_error: bool,
    },
    /// What `Enter`, or `Expect` of a `result`, becomes when its pattern only takes a term apart.
    Check {
        checks: Vec<Check>,
        result: Option<Slot>,
        handles_error: bool,
    },
    Bind(Pattern, Expr),
    Unify(Expr, Expr),
    Test(Condition),
    ReadStore(Slot),
    WriteStore(Expr),
    /// Premises with an ellipsis.
    ForEach(Repetition, Vec<Action>),
    Conclude {
        output: Expr,
        rule: RuleId,
    },
    /// Takes a term from the derivation that is being checked. A run can go no further.
    Read(Written, Expr, Slot),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    /// The next premise, as an instance of its judgment.
    Premise,
    /// What the conclusion claims.
    Output,
    /// Given `A`, `x` and what stands for `A[x ↦ t]`, the `t`.
    Replacement,
}

impl Pattern {
    /// The slot that it binds a whole term to.
    pub fn slot(&self) -> Option<Slot> {
        if let Pattern::Bind(slot) | Pattern::Member(_, slot) = self { Some(*slot) } else { None }
    }

    fn splits(&self, is_futile: &dyn Fn(SortId) -> bool) -> bool {
        let is_open = |segment: &&Segment<Pattern>| matches!(segment, Segment::Many(each, _) if !each.length_known);
        match self {
            Pattern::Entries(_) | Pattern::Plug(_) | Pattern::Apart(_) => true,
            Pattern::Node(_, args) => args.iter().any(|arg| arg.splits(is_futile)),
            Pattern::Ordered(_, args) => args.iter().any(|arg| arg.1.splits(is_futile)),
            Pattern::Pick(_) => true,
            Pattern::Sequence(segments) => match &segments[..] {
                [Segment::Many(_, Pattern::Member(sort, _)), Segment::One(Pattern::Bind(_)), _] if is_futile(*sort) => {
                    false
                }
                _ => {
                    segments.iter().filter(is_open).count() > 1
                        || segments
                            .iter()
                            .any(|segment| matches!(segment, Segment::One(item) if item.splits(is_futile)))
                }
            },
            _ => false,
        }
    }
}

impl Action {
    /// Whether it can match in several ways that are worth trying. `is_futile` says of the sort of `v` in
    /// `v1 ... vk e e1 ... em` that the rule fails if `e` is one too, so that only the longest split can hold.
    pub fn splits(&self, is_futile: &dyn Fn(SortId) -> bool) -> bool {
        match self {
            Action::Enter { subject, context } => subject.splits(is_futile) || context.splits(is_futile),
            Action::Expect { pattern, .. } | Action::Bind(pattern, _) => pattern.splits(is_futile),
            _ => false,
        }
    }

    pub fn reads(&self) -> bool {
        matches!(self, Action::Read(..)) || matches!(self, Action::ForEach(_, body) if body.iter().any(Action::reads))
    }

    pub fn handles_error(&self) -> bool {
        matches!(self, Action::Expect { handles_error: true, .. } | Action::Check { handles_error: true, .. })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    pub path: Path,
    pub test: Test,
}

#[derive(Clone, Debug, PartialEq)]
#[repr(u8)]
pub enum Test {
    Con(Con),
    Sort(SortId),
    Constant(Term),
}

impl Test {
    pub fn constant(&self) -> Option<&Term> {
        if let Test::Constant(constant) = self { Some(constant) } else { None }
    }
}

/// A part of one of a goal's inputs, or of a premise's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path {
    pub root: Root,
    depth: u8,
    indices: [u8; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Root {
    Subject,
    Context,
    Slot(Slot),
}

impl Path {
    pub fn to(root: Root) -> Path {
        Path { root, depth: 0, indices: [0; 3] }
    }

    /// On to an argument, unless that is deeper than a path can go.
    pub fn then(mut self, index: usize) -> Option<Path> {
        *self.indices.get_mut(usize::from(self.depth))? = u8::try_from(index).ok()?;
        self.depth += 1;
        Some(self)
    }

    /// The index, if the path leads to one of the subject's own arguments.
    pub fn subject_argument(&self) -> Option<usize> {
        (self.root == Root::Subject && self.depth == 1).then(|| self.indices[0].into())
    }

    /// The part, given the term at the root. Where the path leads nowhere, it stops.
    #[inline(always)]
    pub fn follow<'t>(&self, root: &'t Term) -> &'t Term {
        let down = |term: &'t Term, level: usize| term.args().get(usize::from(self.indices[level])).unwrap_or(term);
        match self.depth {
            0 => root,
            1 => down(root, 0),
            2 => down(down(root, 0), 1),
            _ => down(down(down(root, 0), 1), 2),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[repr(u8)]
pub enum Pattern {
    Any,
    Bind(Slot),
    /// Binds a member of a sort.
    Member(SortId, Slot),
    /// Binds a member of a sort the first time, and after that matches an equal term.
    Shared(Option<SortId>, Slot),
    Equal(Expr),
    Node(Con, Vec<Pattern>),
    /// A node whose arguments are matched in the given order, so that lengths are known when needed.
    Ordered(Con, Vec<(usize, Pattern)>),
    Sequence(Vec<Segment<Pattern>>),
    /// Any one item of a set, and the sequence of the others.
    Pick(Box<[Pattern; 2]>),
    Entries(Entries),
    Plug(Box<Plug>),
    /// It matches once the term's binders have been renamed apart from the goal's other inputs.
    Apart(Box<Pattern>),
}

/// Of a collection. Unless that is a list, the single entries come first.
#[derive(Clone, Debug, PartialEq)]
pub struct Entries {
    pub con: Con,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    One(Pattern),
    /// It matches the collection of any number of them.
    Several(Pattern),
}

/// `E[e]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Plug {
    pub sort: SortId,
    pub focus: Pattern,
    /// Takes the way to the focus.
    pub trail: Slot,
    /// For the context, unless a later action makes that from the trail.
    pub around: Option<Pattern>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Segment<T> {
    One(T),
    Many(Repetition, T),
}

/// How the body of an ellipsis sees sequences: one item at a time, in slots of their own.
#[derive(Clone, Debug, PartialEq)]
pub struct Repetition {
    pub length: Slot,
    /// An earlier ellipsis with the same index has set `length`.
    pub length_known: bool,
    /// `(sequence, item)` for the sequences that the body uses.
    pub reads: Vec<(Slot, Slot)>,
    /// `(sequence, item)` for those that it makes.
    pub writes: Vec<(Slot, Slot)>,
    /// What the first item binds for them all. With no items, each is a new unknown.
    pub shared: Vec<Slot>,
    /// A pattern tries few items before many.
    pub is_lazy: bool,
}

#[derive(Clone, Debug, PartialEq)]
#[repr(u8)]
pub enum Expr {
    Slot(Slot),
    Part(Path),
    Constant(Term),
    Node(Con, Vec<Expr>),
    Sequence(Vec<Segment<Expr>>),
    Calculate(Arithmetic, Box<[Expr; 2]>),
    /// `target[key ↦ value]`.
    UpdateOne(Box<[Expr; 3]>),
    /// A target and a sequence of entries; `recursive` when the values mention the result.
    Update {
        parts: Box<[Expr; 2]>,
        recursive: bool,
    },
    Lookup(Box<[Expr; 2]>),
    /// A function's first argument, and the others packed like a judgment's context.
    Call(JudgmentId, Box<[Expr; 2]>),
    Primitive(Primitive, Vec<Expr>),
    Truth(Box<Condition>, [Con; 2]),
    FreshLocation(char),
    FreshUnknown,
    /// A variant of this name.
    FreshName(Symbol),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    Compare(Relation, Expr, Expr),
    Mismatch(Pattern, Expr),
    Holds(Expr),
    /// A negated premise: the values that it reads, and its actions.
    Not(Vec<Expr>, Vec<Action>),
}

/// Where a congruence rule's premise steps: the way from the conclusion's subject to the part that changes.
#[derive(Clone, Debug, PartialEq)]
pub struct Hole {
    pub field: usize,
    /// In a sequence: so many items in, plus the lengths in these slots.
    pub item: Option<(usize, Vec<Slot>)>,
}
