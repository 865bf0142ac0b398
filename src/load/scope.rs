//! Compiling a rule's terms to patterns and expressions, while tracking which metavariables are bound.

use super::sets::{is_listing, is_set, items_of};
use crate::language::code::{ARITHMETIC, Condition, Expr, Pattern, Primitive, Relation, Repetition, Segment, Slot};
use crate::language::grammar::{ANY, SortForm};
use crate::language::{JudgmentId, Language, Origin, Rule};
use crate::parse::lexer::{ONE_ITEM, count_name};
use crate::source::{Outcome, Place, Problem};
use crate::term::shape::{CALL, ELLIPSIS, ITSELF, LOOKUP, MAPS, OPERATION, ROW, SEQUENCE, SET, SETS, UPDATE};
use crate::term::{Metavariable, Role, SortId, Term};

pub struct Scope<'a> {
    pub language: &'a Language,
    rule: &'a Rule,
    pub variables: Vec<(String, Slot)>,
    pub slots: u16,
    /// The ellipsis being compiled.
    inside: Option<Inside>,
}

struct Inside {
    letter: char,
    repetition: Repetition,
    /// The slots of the current items.
    items: Vec<(String, Slot)>,
}

impl<'a> Scope<'a> {
    pub fn new(language: &'a Language, rule: &'a Rule) -> Self {
        Scope { language, rule, variables: Vec::new(), slots: 0, inside: None }
    }

    pub fn new_slot(&mut self) -> Slot {
        self.slots += 1;
        Slot(self.slots - 1)
    }

    pub fn is_bound(&self, meta: &Metavariable) -> bool {
        self.variables.iter().any(|known| known.0 == meta.name)
    }

    /// The slot of its current item, or else of its whole value.
    pub fn value_of(&self, meta: &Metavariable) -> Option<Slot> {
        let items = self.inside.iter().flat_map(|inside| &inside.items);
        items.chain(&self.variables).find(|known| known.0 == meta.name).map(|known| known.1)
    }

    /// How much is bound so far.
    pub fn mark(&self) -> usize {
        self.variables.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        let gone = self.variables.split_off(mark);
        if let Some(inside) = &mut self.inside {
            inside.items.retain(|item| gone.iter().all(|known| known.0 != item.0));
            inside.repetition.writes.retain(|write| gone.iter().all(|known| known.1 != write.0));
        }
    }

    pub fn has_unbound(&self, term: &Term) -> bool {
        metavariables(term).iter().any(|meta| !self.is_bound(meta))
    }

    /// Names `slot`; inside an ellipsis, it holds one item of the sequence that gets the name.
    pub fn bind(&mut self, meta: &Metavariable, slot: Slot) -> Outcome<()> {
        self.check_index(meta)?;
        if meta.index.is_none() && self.inside.is_some() {
            let problem = self.problem(meta, format!("`{}` would get a value for each item", meta.name));
            return Err(problem.hint("give it the index of the ellipsis, as in `v1 ... vn`"));
        }
        let whole = if self.inside.is_some() { self.new_slot() } else { slot };
        if let Some(inside) = &mut self.inside {
            inside.repetition.writes.push((whole, slot));
            inside.items.push((meta.name.clone(), slot));
        }
        self.variables.push((meta.name.clone(), whole));
        Ok(())
    }

    pub fn slot(&mut self, meta: &Metavariable) -> Outcome<Slot> {
        let Some(&(_, whole)) = self.variables.iter().find(|known| known.0 == meta.name) else {
            let problem = self.problem(meta, format!("`{}` is used before anything binds it", meta.name));
            let problem = problem.suggest(&meta.name, self.variables.iter().map(|known| known.0.as_str()));
            let problem = problem.hint("the conclusion's inputs bind first, then each premise's outputs, in order");
            let may_opt_in =
                self.rule.origin == Origin::Inference && !self.language.judgment(self.rule.judgment).is_checked;
            let opt_in = "if the rule is only for checking written derivations, add `checked` to its judgment";
            return Err(if may_opt_in { problem.hint(opt_in) } else { problem });
        };
        self.check_index(meta)?;
        let known = self.inside.iter().flat_map(|inside| &inside.items).find(|item| item.0 == meta.name);
        if meta.index.is_none() || known.is_some() {
            return Ok(known.map_or(whole, |item| item.1));
        }
        let item = self.new_slot();
        if let Some(inside) = &mut self.inside {
            inside.repetition.reads.push((whole, item));
            inside.items.push((meta.name.clone(), item));
        }
        Ok(item)
    }

    fn check_index(&self, meta: &Metavariable) -> Outcome<()> {
        match meta.index {
            Some(letter) if self.inside.as_ref().is_none_or(|inside| inside.letter != letter) => {
                let problem = self.problem(meta, format!("`{}` stands for a sequence", meta.name));
                Err(problem
                    .hint(format!("write it as the end of an ellipsis: `{}1 ... {}`", meta.base, meta.name))
                    .hint(ONE_ITEM))
            }
            _ => Ok(()),
        }
    }

    /// Compiles the last item of an ellipsis with `body`. Only a pattern may be the first to use its index.
    pub fn repeat<T>(
        &mut self,
        item: &Term,
        is_pattern: bool,
        body: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<(Repetition, T)> {
        let letter = metavariables(item).iter().find_map(|meta| meta.index);
        let Some(letter) = letter.filter(|_| self.inside.is_none()) else {
            let problem = self.problem_at(item, "an ellipsis ends with an indexed item, and holds no other ellipsis");
            return Err(problem.hint("as in `e1 ... en`; the indices are n, m, k and j"));
        };
        // The letter alone names the count too, unless the rule has it as a metavariable that is no number.
        let is_other = |meta: &Metavariable| meta.name.chars().eq([letter]) && self.form(meta) != SortForm::Numbers;
        let is_taken = self.rule.terms().flat_map(Term::subterms).filter_map(Term::as_meta).any(is_other);
        let mut names = vec![count_name(letter)];
        names.extend((!is_taken).then(|| letter.to_string()));
        let known = self.variables.iter().find(|known| names.contains(&known.0)).map(|known| known.1);
        if known.is_none() && !is_pattern {
            let problem = self.problem_at(item, format!("nothing has said how large {letter} is"));
            return Err(problem.hint("use the index of a sequence that an input or an earlier premise has"));
        }
        let length = known.unwrap_or_else(|| self.new_slot());
        names.retain(|name| self.variables.iter().all(|known| known.0 != *name));
        self.variables.extend(names.into_iter().map(|name| (name, length)));
        let repetition = Repetition { length, length_known: known.is_some(), reads: Vec::new(), writes: Vec::new() };
        self.inside = Some(Inside { letter, repetition: repetition.clone(), items: Vec::new() });
        let compiled = body(self)?;
        Ok((self.inside.take().map_or(repetition, |inside| inside.repetition), compiled))
    }

    pub fn is_repeating(&self) -> bool {
        self.inside.is_some()
    }

    /// A pattern for a term that is known to be of the sort `within`.
    pub fn pattern(&mut self, term: &Term, within: SortId) -> Outcome<Pattern> {
        let grammar = &self.language.grammar;
        if let Some(meta) = term.as_meta().filter(|meta| !self.is_bound(meta)) {
            let slot = self.new_slot();
            self.bind(meta, slot)?;
            return Ok(if grammar.includes(meta.sort, within) {
                Pattern::Bind(slot)
            } else {
                Pattern::Member(meta.sort, slot)
            });
        }
        if term.is(SET) {
            return self.set_pattern(term);
        } else if is_listing(term) {
            let segment = |item: &Term| match item.args() {
                [_, last] if item.is(ELLIPSIS) => self
                    .repeat(last, true, |scope| scope.pattern(last, within))
                    .map(|(each, item)| Segment::Many(each, item)),
                _ => self.pattern(item, within).map(Segment::One),
            };
            return term.args().iter().map(segment).collect::<Outcome<_>>().map(Pattern::Sequence);
        }
        let Some(known) = term.con().and_then(|con| grammar.constructor(con)) else {
            return if term.is_absent() { Ok(Pattern::Any) } else { self.expr(term).map(Pattern::Equal) };
        };
        let mut order: Vec<usize> = (0..known.fields.len()).collect();
        // A sequence of names fits any split, so the sequences beside it decide.
        order.sort_by_key(|&at| known.fields[at].repeated && !matches!(known.con.role(at), Role::Operand { .. }));
        let arg = |&at: &usize| Ok((at, self.pattern(&term.args()[at], known.fields[at].sort)?));
        let args: Vec<(usize, Pattern)> = order.iter().map(arg).collect::<Outcome<_>>()?;
        Ok(if order.is_sorted() {
            Pattern::Node(known.con, args.into_iter().map(|arg| arg.1).collect())
        } else {
            Pattern::Ordered(known.con, args)
        })
    }

    pub fn expr(&mut self, term: &Term) -> Outcome<Expr> {
        if let Some(meta) = term.as_meta() {
            return self.slot(meta).map(Expr::Slot);
        } else if term.is(SET) || term.is(SETS) {
            return self.set(term);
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
        let primitive = Primitive::ALL.iter().find(|known| known.0 == name);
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
                self.repeat(last, false, |scope| scope.expr(last)).map(|(each, item)| Segment::Many(each, item))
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
    let (mut pending, mut found) = (vec![term], Vec::new());
    while let Some(term) = pending.pop() {
        found.extend(term.as_meta());
        pending.extend(term.args()[usize::from(term.is(ELLIPSIS))..].iter().rev());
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
