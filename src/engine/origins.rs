//! Following the parts of a program through its runs. A node's position is the number of the part that it is a copy
//! of: substitution keeps it, and `carried` keeps it across a step inside the node.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Derivation, Ending, Move};
use crate::language::{JudgmentId, Language, Position};
use crate::term::{Kind, Node, Pos, Role, Store, Term, deep, env};

/// The parts of one program, which each run has parsed for itself, numbered from the outside in.
#[derive(Default)]
pub struct Parts(IndexMap<(Spot, &'static str), Part>);

/// Where a part starts, and a digest of the way to it from the outermost part that starts there too.
type Spot = (usize, usize);

pub struct Part {
    pub term: Term,
    /// The run whose language `term` is in.
    pub run: usize,
    pub parent: Option<usize>,
    /// In some run.
    pub is_value: bool,
}

impl Parts {
    /// The term with the numbers of its parts for positions.
    pub fn number(&mut self, language: &Language, judgment: JudgmentId, run: usize, term: &Term) -> Term {
        // `f x` is a value where variables are, but only until something is put for `f`.
        let stays = |part: &Term| part.free_bits() == 0 || part.binds();
        self.numbered(term, None, run, &|part| stays(part) && is_value(language, judgment, part))
    }

    /// `parent` is the part around the term, with the spot that the term has if it starts where that does.
    fn numbered(
        &mut self,
        term: &Term,
        parent: Option<(usize, Spot)>,
        run: usize,
        is_value: &dyn Fn(&Term) -> bool,
    ) -> Term {
        let own = term.pos().offset().map(|offset| {
            let spot = parent.map(|parent| parent.1).filter(|spot| spot.0 == offset).unwrap_or((offset, 0));
            let entry = self.0.entry((spot, term.con().map_or("", |con| con.name)));
            let (number, parent) = (entry.index(), parent.map(|parent| parent.0));
            entry.or_insert(Part { term: term.clone(), run, parent, is_value: false }).is_value |= is_value(term);
            (number, spot)
        });
        let pos = own.map_or(Pos::NONE, |own| Pos::at(own.0));
        match term {
            Term::Name(name, _) => Term::Name(*name, pos),
            Term::Node(node) if term.kind() != Kind::ENVIRONMENT => {
                let args = node.args.iter().enumerate().map(|(index, arg)| {
                    let inside = |(number, (offset, way)): (usize, Spot)| {
                        (number, (offset, way.wrapping_mul(37).wrapping_add(index + 1)))
                    };
                    self.numbered(arg, own.or(parent).map(inside), run, is_value)
                });
                Term::node_at(node.con, deep(|| args.collect()), pos)
            }
            _ => term.clone(),
        }
    }

    pub fn into_list(self) -> Vec<Part> {
        self.0.into_values().collect()
    }
}

/// The number of the part that a term is a copy of.
pub fn origin(term: &Term) -> Option<usize> {
    term.pos().offset()
}

/// A step's output, in which the nodes that the rules have built again around the redex have their positions back.
pub(super) fn carried(language: &Language, step: &Derivation) -> Term {
    fn carry(old: &Term, new: &Term, redex: Option<usize>) -> Term {
        let is_rebuilt = old.con() == new.con()
            && new.pos() == Pos::NONE
            && old.args().len() == new.args().len()
            && old.kind() != Kind::ENVIRONMENT
            && ![new.address(), redex].contains(&old.address());
        let (Term::Node(node), true) = (old, is_rebuilt) else { return new.clone() };
        let args = old.args().iter().zip(new.args()).map(|(old, new)| carry(old, new, redex));
        Term::node_at(node.con, deep(|| args.collect()), node.pos)
    }
    let redex = step.redex(language);
    let output = step.output().map(|output| carry(&step.goal.subject, output, redex.address())).unwrap_or_default();
    let rule = step.spine(language).last().and_then(Derivation::rule);
    if redex.pos() == Pos::NONE || !rule.is_some_and(|rule| language.rule(rule).is_bookkeeping) {
        return output;
    }
    output.replace_at(&step.result_path(language), |made| match made {
        Term::Node(node) if node.pos == Pos::NONE && !is_value(language, step.goal.judgment, made) => {
            standing_for(redex, node)
        }
        _ => made.clone(),
    })
}

/// What bookkeeping has made of a part is still that part: a child of the same form, if it has one, or else the whole.
fn standing_for(part: &Term, made: &Node) -> Term {
    let placed = |node: &Node| Term::node_at(node.con, node.args.clone(), part.pos());
    let is_alike = |arg: &Term| arg.con() == part.con() && arg.pos() == Pos::NONE;
    let mut whole = Term::node(made.con, made.args.clone());
    match made.args.iter().rposition(is_alike).map(|at| (at, &made.args[at])) {
        Some((at, Term::Node(child))) => whole.set_arg(at, placed(child)),
        _ => whole = placed(made),
    }
    whole
}

/// What one run did with the parts of the program.
#[derive(Default)]
pub struct Tally {
    /// By part: how often a copy of it was reduced.
    evaluations: FxHashMap<usize, u64>,
    /// The first few variables that were looked up and found to be constants, each with its constant.
    pub readings: Vec<(usize, Term)>,
    /// Each with the number of its step.
    pub fates: Vec<(u64, Fate)>,
}

/// What a step did with an unevaluated operand of its redex, other than leave it be.
#[derive(Clone, Copy)]
pub struct Fate {
    pub part: usize,
    pub kind: FateKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FateKind {
    Copied,
    /// Put into an environment or the store.
    Delayed,
    Dropped,
}

impl Tally {
    pub fn evaluations(&self, part: usize) -> u64 {
        self.evaluations.get(&part).copied().unwrap_or(0)
    }

    pub fn add(&mut self, language: &Language, number: u64, made: &Move) {
        const MOST_READINGS: usize = 1_000;
        let redex = &made.inference;
        let (Some((rule, output)), subject) = (&redex.by, made.redex(language)) else { return };
        let is_in_context = !std::ptr::eq(subject, &redex.goal.subject);
        let output = made.term.at(&made.result).filter(|_| is_in_context).unwrap_or(output);
        let is_value = |term: &Term| is_value(language, redex.goal.judgment, term);
        if subject.kind() == Kind::NAME {
            let is_constant = output.args().is_empty() && output.kind() != Kind::LOCATION && is_value(output);
            let part = origin(subject).filter(|_| is_constant && self.readings.len() < MOST_READINGS);
            return self.readings.extend(part.map(|part| (part, output.clone())));
        }
        let rule = language.rule(*rule);
        if !rule.is_bookkeeping {
            let has_pattern = !rule.conclusion.is_absent() && !is_in_context;
            let pattern =
                has_pattern.then(|| language.judgment(rule.judgment).part(&rule.conclusion, Position::Subject));
            self.count(origin(subject).or_else(|| taken_apart(&pattern?, subject, &is_value)));
        }
        self.fates.extend(fates([subject, output], &redex.stores, &is_value).into_iter().map(|fate| (number, fate)));
    }

    /// A part that the run is stuck at has had its turn.
    pub fn end(&mut self, language: &Language, ending: &Ending) {
        if let Ending::Stuck(root) = ending {
            self.count(origin(&root.culprit(language).goal.subject));
        }
    }

    fn count(&mut self, part: Option<usize>) {
        part.into_iter().for_each(|part| *self.evaluations.entry(part).or_default() += 1);
    }
}

/// In a machine's state or a configuration, the outermost part of the program that a rule's pattern looks into.
fn taken_apart(pattern: &Term, term: &Term, is_value: &dyn Fn(&Term) -> bool) -> Option<usize> {
    pattern.con().filter(|_| !is_value(term))?;
    let mut inside = pattern.args().iter().zip(term.args());
    origin(term).or_else(|| inside.find_map(|(pattern, term)| taken_apart(pattern, term, is_value)))
}

/// From the outside in.
fn fates([redex, output]: [&Term; 2], stores: &[Store; 2], is_value: &dyn Fn(&Term) -> bool) -> Vec<Fate> {
    /// A step adds no more bindings than this to an environment.
    const NEWEST_BINDINGS: usize = 32;
    let (mut operands, mut pending) = (Vec::new(), vec![redex]);
    while let Some(term) = pending.pop() {
        let Some(con) = term.con().filter(|con| con.kind != Kind::ENVIRONMENT) else { continue };
        let is_operand = |index: &usize| matches!(con.role(*index), Role::Operand { binders: 0 } | Role::Inert);
        pending.extend((0..term.args().len()).rev().filter(is_operand).map(|index| &term.args()[index]));
        if term.address() != redex.address() && !is_value(term) {
            operands.extend(origin(term).zip(term.address()));
        }
    }
    if operands.is_empty() {
        return Vec::new();
    }
    let [before, after] = [redex, output].map(|term| occurrences([term]));
    let cells = stores[1].changes_since(&stores[0]);
    let environments = outside_environments([output]).filter(|term| term.kind() == Kind::ENVIRONMENT);
    let bindings: Vec<_> = environments.flat_map(|map| env::bindings(map).take(NEWEST_BINDINGS)).collect();
    let kept = occurrences(cells.iter().map(|cell| &cell.1).chain(bindings.iter().map(env::Binding::stored)));
    let fate = |(part, address): (usize, usize)| {
        let kind = match after.get(&address) {
            None if kept.contains_key(&address) => FateKind::Delayed,
            None => FateKind::Dropped,
            copies => (copies > before.get(&address)).then_some(FateKind::Copied)?,
        };
        Some(Fate { part, kind })
    };
    operands.into_iter().filter_map(fate).collect()
}

/// How often each node occurs, by its address.
fn occurrences<'t>(terms: impl IntoIterator<Item = &'t Term>) -> FxHashMap<usize, usize> {
    let mut counts = FxHashMap::default();
    outside_environments(terms).filter_map(Term::address).for_each(|address| *counts.entry(address).or_default() += 1);
    counts
}

fn outside_environments<'t>(terms: impl IntoIterator<Item = &'t Term>) -> impl Iterator<Item = &'t Term> {
    let mut pending = Vec::from_iter(terms);
    std::iter::from_fn(move || {
        let term = pending.pop()?;
        pending.extend(term.args().iter().filter(|_| term.kind() != Kind::ENVIRONMENT));
        Some(term)
    })
}

fn is_value(language: &Language, judgment: JudgmentId, term: &Term) -> bool {
    language.judgment(judgment).until.is_some_and(|values| language.sorts.contains(values, term))
}
