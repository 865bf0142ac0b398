//! Compiling a rule's terms to patterns and expressions, while tracking which metavariables are bound.

mod repeat;

use smallvec::SmallVec;

use super::collections::must_rename;
use super::sets::{is_listing, is_set, items_of};
use crate::language::code::{ARITHMETIC, Condition, Expr, Pattern, Primitive, Relation, Segment, Slot};
use crate::language::grammar::{ANY, SortForm};
use crate::language::indices::{letter_of, sliced};
use crate::language::{JudgmentId, Language, Origin, Rule};
use crate::source::{Outcome, Place, Problem};
use crate::term::shape::{CALL, ELLIPSIS, ITSELF, LOOKUP, MAPS, OPERATION, ROW, SEQUENCE, SET, SETS, UPDATE};
use crate::term::{Metavariable, Role, SortId, Term};

pub struct Scope<'a> {
    pub language: &'a Language,
    rule: &'a Rule,
    pub variables: Vec<(String, Slot)>,
    pub slots: u16,
    /// The repetitions being compiled, the outermost first.
    inside: Vec<repeat::Inside>,
    /// How many of them are around the test being compiled, whose metavariables they do not keep.
    barrier: usize,
    /// The variables that all the items of a repetition have in common.
    shared: Vec<String>,
    /// The counts that differ from one outer item to the next, each with the counts of those outer items.
    ragged: Vec<(char, Vec<char>)>,
}

impl<'a> Scope<'a> {
    pub fn new(language: &'a Language, rule: &'a Rule) -> Self {
        let (variables, inside, shared, ragged) = Default::default();
        Scope { language, rule, variables, slots: 0, inside, barrier: 0, shared, ragged }
    }

    pub fn new_slot(&mut self) -> Slot {
        self.slots += 1;
        Slot(self.slots - 1)
    }

    pub fn has_unbound(&self, term: &Term) -> bool {
        metavariables(term).iter().any(|meta| !self.is_bound(meta))
    }

    /// A pattern for a term that is known to be of the sort `within`.
    pub fn pattern(&mut self, term: &Term, within: SortId) -> Outcome<Pattern> {
        let grammar = &self.language.grammar;
        let asked = |meta: &Metavariable| Some(meta.sort).filter(|sort| !grammar.includes(*sort, within));
        if let Some(shared) = term.as_meta().and_then(|meta| self.shared_pattern(meta, asked(meta))) {
            return Ok(shared);
        } else if let Some(meta) = term.as_meta().filter(|meta| !self.is_bound(meta)) {
            let slot = self.new_slot();
            self.bind(meta, slot)?;
            return Ok(asked(meta).map_or(Pattern::Bind(slot), |sort| Pattern::Member(sort, slot)));
        }
        if term.is(SET) {
            return self.set_pattern(term);
        } else if is_listing(term) {
            let segment = |item: &Term| match item.args() {
                [_, last] if item.is(ELLIPSIS) => {
                    let (mut each, pattern) = self.repeat(item, true, |scope| scope.pattern(last, within))?;
                    // The leftmost position comes first, unless the items before it are of a kind that shows it.
                    each.is_lazy =
                        letter_of(item).and_then(sliced).is_some() && !matches!(pattern, Pattern::Member(..));
                    Ok(Segment::Many(each, pattern))
                }
                _ => self.pattern(item, within).map(Segment::One),
            };
            return term.args().iter().map(segment).collect::<Outcome<_>>().map(Pattern::Sequence);
        }
        if let Some(pattern) = self.collection_pattern(term).or_else(|| self.plug_pattern(term)) {
            return pattern;
        }
        let renames = must_rename(grammar, self.rule, term) && self.has_unbound(term);
        let Some(known) = term.con().and_then(|con| grammar.constructor(con)) else {
            return if term.is_absent() { Ok(Pattern::Any) } else { self.expr(term).map(Pattern::Equal) };
        };
        let mut order: Vec<usize> = (0..known.fields.len()).collect();
        // A sequence of names fits any split, so the sequences beside it decide.
        order.sort_by_key(|&at| known.fields[at].repeated && !matches!(known.con.role(at), Role::Operand { .. }));
        let arg = |&at: &usize| Ok((at, self.pattern(&term.args()[at], known.fields[at].sort)?));
        let args: Vec<(usize, Pattern)> = order.iter().map(arg).collect::<Outcome<_>>()?;
        let pattern = if order.is_sorted() {
            Pattern::Node(known.con, args.into_iter().map(|arg| arg.1).collect())
        } else {
            Pattern::Ordered(known.con, args)
        };
        Ok(if renames { Pattern::Apart(pattern.into()) } else { pattern })
    }

    pub fn expr(&mut self, term: &Term) -> Outcome<Expr> {
        if term.as_meta().is_some_and(|meta| self.is_given(meta)) {
            return Ok(Expr::Primitive(Primitive::Given, Vec::new()));
        } else if let Some(meta) = term.as_meta() {
            return self.slot(meta).map(Expr::Slot);
        } else if term.is(SET) || term.is(SETS) {
            return self.set(term);
        }
        if let Some(expr) = self.collection_expr(term).or_else(|| self.plug_expr(term)) {
            return expr;
        }
        let (Term::Node(node), args) = (term, term.args()) else { return Ok(Expr::Constant(term.clone())) };
        Ok(match node.con {
            con if con == SEQUENCE || con == ROW => self.sequence(args)?,
            con if con == LOOKUP => Expr::Lookup(self.pair(&args[0], &args[1])?),
            con if con == UPDATE => self.update(term, None)?,
            con if con == CALL => self.call(term)?,
            con if con == OPERATION => match ARITHMETIC.iter().find(|known| Some(known.0) == args[0].as_text()) {
                Some((_, operator, _)) => Expr::Calculate(*operator, self.pair(&args[1], &args[2])?),
                None => {
                    let missing =
                        || self.problem_at(term, "a comparison has no value here").hint("declare `truth True, False`");
                    let values = self.language.truth.ok_or_else(missing)?;
                    Expr::Truth(Box::new(self.comparison(term)?), values)
                }
            },
            con if con == ELLIPSIS => return Err(self.problem_at(&args[1], "an ellipsis cannot stand here")),
            con => Expr::Node(con, args.iter().map(|arg| self.expr(arg)).collect::<Outcome<_>>()?),
        })
    }

    /// `target[...]`. Where `defined` is given, the values may mention it as the result.
    pub fn update(&mut self, term: &Term, defined: Option<&Metavariable>) -> Outcome<Expr> {
        let (target, entries) = (&term.args()[0], &term.args()[1..]);
        if let (None, [entry]) = (defined, entries)
            && entry.is(MAPS)
        {
            return Ok(Expr::UpdateOne(Box::new([
                self.expr(target)?,
                self.expr(&entry.args()[0])?,
                self.expr(&entry.args()[1])?,
            ])));
        }
        let entries: Vec<Term> =
            entries.iter().map(|entry| defined.map_or(entry.clone(), |own| tie(entry, own))).collect();
        Ok(Expr::Update {
            parts: Box::new([self.expr(target)?, self.sequence(&entries)?]),
            recursive: defined.is_some(),
        })
    }

    pub fn comparison(&mut self, term: &Term) -> Outcome<Condition> {
        let [operator, left, right] = term.args() else { return Err(self.problem_at(term, "expected a comparison")) };
        let Some(relation) = operator.as_text().and_then(Relation::spelt) else {
            return Err(self.problem_at(term, "expected a comparison"));
        };
        if relation == Relation::Unequal && self.has_unbound(right) {
            let (value, bound) = (self.expr(left)?, self.mark());
            let pattern = self.pattern(right, ANY)?;
            self.forget_since(bound);
            return Ok(Condition::Mismatch(pattern, value));
        }
        if relation == Relation::NotIn && self.has_unbound(left) {
            let (set, bound) = (self.members(right)?, self.mark());
            let pattern = self.item_pattern(left)?;
            self.forget_since(bound);
            return Ok(Condition::Mismatch(pattern, set));
        }
        self.compare(relation, left, right)
    }

    pub fn compare(&mut self, relation: Relation, left: &Term, right: &Term) -> Outcome<Condition> {
        let either = |test: fn(&Language, &Term) -> bool| test(self.language, left) || test(self.language, right);
        let relation = match relation {
            Relation::Equal if either(is_set) => Relation::SameItems,
            Relation::Unequal if either(is_set) => Relation::OtherItems,
            Relation::Equal | Relation::Unequal if is_listing(left) || is_listing(right) => {
                let [left, right] = [self.expr(left)?, self.expr(right)?].map(items_of);
                return Ok(Condition::Compare(relation, left, right));
            }
            other => other,
        };
        let left =
            if matches!(relation, Relation::In | Relation::NotIn) { self.expr(left) } else { self.members(left) };
        Ok(Condition::Compare(relation, left?, self.members(right)?))
    }

    fn call(&mut self, term: &Term) -> Outcome<Expr> {
        let (name, args) = (term.args()[0].as_text().unwrap_or_default(), &term.args()[1..]);
        let language = self.language;
        let is_built_in = name != Primitive::VARIABLES || language.grammar.has_schemes;
        let primitive = Primitive::ALL.iter().find(|known| known.0 == name && is_built_in);
        if let (Some((_, Primitive::Distinct, _)), [_, _, ..]) = (primitive, args) {
            let items =
                args.iter().flat_map(|arg| if arg.is(SEQUENCE) { arg.args() } else { std::slice::from_ref(arg) });
            return Ok(Expr::Primitive(Primitive::Distinct, vec![self.sequence(&items.cloned().collect::<Vec<_>>())?]));
        }
        let equation = language.rules.iter().find(|rule| rule.origin == Origin::Equation && rule.name == name);
        let arity = primitive.map(|known| known.2).or(equation.map(|rule| rule.call().args().len() - 1));
        if let Some(arity) = arity.filter(|arity| *arity != args.len()) {
            return Err(
                self.problem_at(term, format!("`{name}` takes {arity} argument(s), and has {} here", args.len()))
            );
        }
        if let Some((_, primitive, _)) = primitive {
            return Ok(Expr::Primitive(*primitive, args.iter().map(|arg| self.expr(arg)).collect::<Outcome<_>>()?));
        }
        let function = language.judgments.iter().position(|known| known.con.is_none() && known.name == name);
        let (Some(function), [first, others @ ..]) = (function, args) else {
            return Err(self.problem_at(term, format!("`{name}` has no equation with these arguments")));
        };
        Ok(Expr::Call(JudgmentId(function), self.pair(first, &crate::language::pack(others.to_vec()))?))
    }

    pub fn sequence(&mut self, items: &[Term]) -> Outcome<Expr> {
        let segment = |item: &Term| match item.args() {
            [_, last] if item.is(ELLIPSIS) => {
                self.repeat(item, false, |scope| scope.expr(last)).map(|(each, item)| Segment::Many(each, item))
            }
            _ => self.expr(item).map(Segment::One),
        };
        items.iter().map(segment).collect::<Outcome<_>>().map(Expr::Sequence)
    }

    fn pair(&mut self, left: &Term, right: &Term) -> Outcome<Box<[Expr; 2]>> {
        Ok(Box::new([self.expr(left)?, self.expr(right)?]))
    }

    pub fn form(&self, meta: &Metavariable) -> SortForm {
        self.language.grammar.form(self.language.grammar.base(meta.sort))
    }

    pub fn problem(&self, meta: &Metavariable, message: String) -> Problem {
        self.place(meta.pos.offset()).problem(message)
    }

    pub fn problem_at(&self, term: &Term, message: impl Into<String>) -> Problem {
        self.place(term.subterms().find_map(|part| part.pos().offset())).problem(message)
    }

    fn place(&self, offset: Option<usize>) -> Place {
        let source = &self.rule.place.source;
        offset.map_or(self.rule.place.clone(), |start| source.word_at(start))
    }
}

/// The metavariables that count: the first item of an ellipsis only echoes the last.
pub fn metavariables(term: &Term) -> Vec<&Metavariable> {
    let (mut pending, mut found) = (SmallVec::<[&Term; 16]>::from_slice(&[term]), Vec::new());
    while let Some(term) = pending.pop() {
        found.extend(term.as_meta());
        term.args()[usize::from(term.is(ELLIPSIS))..].iter().rev().for_each(|arg| pending.push(arg));
    }
    found
}

/// Marks where a recursive binding's value mentions the environment being defined.
fn tie(entry: &Term, defined: &Metavariable) -> Term {
    let is_defined = |arg: &Term| arg.as_meta().is_some_and(|meta| meta.name == defined.name);
    match entry.args() {
        [_, _] if entry.is(ELLIPSIS) => entry.map_args(|side| tie(side, defined)),
        [_, _] if entry.is(MAPS) => entry.replace_at(&[1], |value| {
            value.map_args(|arg| if is_defined(arg) { Term::Atom(ITSELF) } else { arg.clone() })
        }),
        _ => entry.clone(),
    }
}
