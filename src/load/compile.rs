//! Compiling a rule to a list of actions: match the inputs, run the premises in order, build the output.

mod items;

use super::checked;
use super::scope::{Scope, metavariables};
use super::sets::{is_listing, items_of, lists_variables};
use crate::language::code::{ARITHMETIC, Action, Condition, Expr, Pattern, Relation, RuleCode, Segment, Slot};
use crate::language::grammar::{ANY, SortForm};
use crate::language::indices::{Quantifier, metas};
use crate::language::sorts;
use crate::language::{JudgmentId, Language, Origin, Position, Rule, RuleId, pack};
use crate::source::Outcome;
use crate::term::shape::{CALL, ELLIPSIS, FRESH, NOT, OPERATION, PLUG, UPDATE};
use crate::term::{Metavariable, Role, SortId, Term};

/// Larger rules are mistakes, and the compiler recurses over them on the native stack.
const LARGEST_RULE: u32 = 1000;

pub fn rule(language: &mut Language, id: RuleId) -> Outcome<()> {
    let rule = language.rule(id);
    if rule.origin == Origin::Convention {
        return Ok(());
    }
    let written = rule.written();
    check_size(rule, &written)?;
    let (mut code, mut variables) = (Vec::new(), Vec::new());
    for terms in language.grammar.family_members(&written) {
        let mut compiler = Compiler {
            scope: Scope::new(language, rule),
            actions: Vec::new(),
            premise: None,
            store: None,
            has_positions: metas(&terms).any(|meta| meta.position().is_some()),
            written: terms.clone(),
        };
        terms.subterms().try_for_each(|part| compiler.check(part))?;
        let terms = checked::in_order(language, rule, terms.args());
        let subject = compiler.rule(rule, id, &terms[0], &terms[1..])?;
        code.push(RuleCode { subject, actions: compiler.actions, slots: compiler.scope.slots.into() });
        variables = compiler.scope.variables;
    }
    let messages = rule.says.iter().chain(rule.premises.iter().filter_map(|premise| premise.otherwise.as_ref()));
    let mut names = messages.flat_map(|text| text.split('{').skip(1)).filter_map(|rest| Some(rest.split_once('}')?.0));
    if let Some(name) = names.find(|name| !code.is_empty() && variables.iter().all(|known| known.0 != *name)) {
        return Err(rule
            .place
            .problem(format!("a message of this rule mentions `{{{name}}}`, which the rule does not bind")));
    }
    (language.rules[id.0].code, language.rules[id.0].variables) = (code, variables);
    Ok(())
}

pub fn check_size(rule: &Rule, written: &Term) -> Outcome<()> {
    if written.size() > LARGEST_RULE {
        return Err(rule.place.problem(format!("this rule has more than {LARGEST_RULE} parts")).hint("split it"));
    }
    Ok(())
}

struct Compiler<'a> {
    scope: Scope<'a>,
    actions: Vec<(Action, Option<usize>)>,
    premise: Option<usize>,
    /// The slot that is known to hold the current store.
    store: Option<Slot>,
    /// The conclusion and the premises.
    written: Term,
    /// The rule picks single items out of sequences.
    has_positions: bool,
}

impl Compiler<'_> {
    /// Returns the conclusion's subject.
    fn rule(&mut self, rule: &Rule, id: RuleId, conclusion: &Term, premises: &[Term]) -> Outcome<Term> {
        let language = self.scope.language;
        let judgment = language.judgment(rule.judgment);
        let part = |position: Position| match (judgment.con, position) {
            (Some(_), _) => judgment.part(conclusion, position),
            (None, Position::Subject) => crate::language::call_of(conclusion).args()[1].clone(),
            (None, Position::Context) => pack(crate::language::call_of(conclusion).args()[2..].to_vec()),
            (None, Position::Output) if conclusion.is(OPERATION) => conclusion.args()[2].clone(),
            (None, _) => Term::Absent,
        };
        let subject = match self.scope.any_place(&part(Position::Subject)) {
            Some(place) => place,
            None => self.packed_pattern(&part(Position::Subject), rule.judgment, Position::Subject)?,
        };
        let context = self.packed_pattern(&part(Position::Context), rule.judgment, Position::Context)?;
        let at_place = self.scope.at_place(&part(Position::Subject), &subject)?;
        [Action::Enter { subject, context }].into_iter().chain(at_place).for_each(|action| self.emit(action));
        self.tie_items()?;
        self.read_store(&part(Position::StoreIn))?;
        if rule.origin == Origin::Display {
            let is_store = |meta: &&Metavariable| self.scope.form(meta) == SortForm::Stores;
            let store = premises.iter().chain([conclusion]).flat_map(metavariables).find(is_store);
            self.read_store(&store.map_or(Term::Absent, Metavariable::to_term))?;
        }
        for (index, premise) in premises.iter().enumerate() {
            self.premise = Some(index);
            self.formula(premise)?;
        }
        self.premise = Some(rule.premises.len());
        self.write_store(&part(Position::StoreOut))?;
        let output = self.expr(&part(Position::Output))?;
        self.emit(Action::Conclude { output, rule: id });
        Ok(part(Position::Subject))
    }

    fn formula(&mut self, term: &Term) -> Outcome<()> {
        if term.is(OPERATION) || term.is(CALL) {
            self.find_items(term)?;
        }
        match Quantifier::of(term) {
            Some(quantifier) => self.quantified(term, &quantifier)?,
            None => self.unquantified(term)?,
        }
        self.tie_items()
    }

    fn unquantified(&mut self, term: &Term) -> Outcome<()> {
        match (self.scope.language.judgment_of(term), term.args()) {
            (Some(judgment), _) => self.derive(judgment, term),
            (_, [_, last]) if term.is(ELLIPSIS) => self.for_each(term, |compiler| compiler.formula(last)),
            (_, steps) if term.is(checked::STEPS) => steps.iter().try_for_each(|step| self.formula(step)),
            (_, [pattern, given @ ..]) if let Some(written) = checked::read_by(term) => {
                let (given, slot) = (self.expr(&Term::sequence(given.to_vec()))?, self.scope.new_slot());
                let pattern = self.scope.pattern(pattern, ANY)?;
                self.emit(Action::Read(written, given, slot));
                self.emit(Action::Bind(pattern, Expr::Slot(slot)));
                Ok(())
            }
            (_, [name]) if term.is(FRESH) => self.fresh(name),
            (_, [operator, left, right]) if term.is(OPERATION) && operator.as_text() == Some("=") => {
                self.equation(left, right)
            }
            (_, [operator, item, set])
                if term.is(OPERATION) && operator.as_text() == Some("∈") && self.scope.has_unbound(item) =>
            {
                let set = self.scope.members(set)?;
                let pattern = self.scope.item_pattern(item)?;
                self.emit(Action::Bind(pattern, set));
                Ok(())
            }
            (_, [_, premise]) if term.is(NOT) => self.negation(premise),
            _ => {
                let condition =
                    if term.is(CALL) { Condition::Holds(self.expr(term)?) } else { self.scope.comparison(term)? };
                self.emit(Action::Test(condition));
                Ok(())
            }
        }
    }

    /// What the premise would bind stands for anything, and stays unbound.
    fn negation(&mut self, premise: &Term) -> Outcome<()> {
        let is_fixed = |meta: &&Metavariable| meta.index.is_some() || self.is_known_position(meta);
        let fixed = metavariables(premise).into_iter().filter(is_fixed).map(Metavariable::to_term);
        self.find_items(&Term::sequence(fixed))?;
        let (outer, store, bound) = (std::mem::take(&mut self.actions), self.store, self.scope.mark());
        self.formula(premise)?;
        let actions = std::mem::replace(&mut self.actions, outer).into_iter().map(|action| action.0).collect();
        self.scope.forget_since(bound);
        self.store = store;
        let reads = metavariables(premise).into_iter().filter_map(|meta| self.scope.value_of(meta)).map(Expr::Slot);
        self.emit(Action::Test(Condition::Not(reads.collect(), actions)));
        Ok(())
    }

    fn derive(&mut self, id: JudgmentId, instance: &Term) -> Outcome<()> {
        let language = self.scope.language;
        let judgment = language.judgment(id);
        let part = |position: Position| judgment.part(instance, position);
        let (subject, context) = (self.expr(&part(Position::Subject))?, self.expr(&part(Position::Context))?);
        self.write_store(&part(Position::StoreIn))?;
        let result = self.scope.new_slot();
        self.emit(Action::Derive { judgment: id, subject, context, result });
        self.store = None;
        let (output, output_sorts) = (part(Position::Output), language.sorts_at(id, Position::Output));
        let takes_anything = |meta: &&Metavariable| {
            !self.scope.is_bound(meta)
                && !self.scope.would_share(meta)
                && matches!(output_sorts[..], [sort] if language.grammar.includes(meta.sort, sort))
        };
        let is_open = |sort: &SortId| language.grammar.sort(*sort).has_unknowns;
        // Beside a type that is unified, another output may be a pattern.
        let is_matched = |part: &Term| metas(part).any(|meta| !is_open(&meta.sort) && !self.scope.is_bound(meta));
        if let Some(meta) = output.as_meta().filter(takes_anything) {
            self.scope.bind(meta, result)?;
        } else if output_sorts.iter().any(is_open) && output.args().iter().any(is_matched) && output_sorts.len() > 1 {
            let slots: Vec<Slot> = output_sorts.iter().map(|_| self.scope.new_slot()).collect();
            let pattern = Pattern::Sequence(slots.iter().map(|slot| Segment::One(Pattern::Bind(*slot))).collect());
            self.emit(Action::Expect { result, pattern, handles_error: false });
            for ((part, sort), slot) in output.args().iter().zip(&output_sorts).zip(slots) {
                let action = match is_open(sort) {
                    true => Action::Unify(Expr::Slot(slot), self.expr(part)?),
                    false => Action::Bind(self.scope.pattern(part, *sort)?, Expr::Slot(slot)),
                };
                self.emit(action);
            }
        } else if output_sorts.iter().any(is_open) {
            let wanted = self.expr(&output)?;
            self.emit(Action::Unify(Expr::Slot(result), wanted));
        } else if !output.is_absent() {
            let shape = sorts::shape(&language.grammar, &output, None);
            let handles_error = judgment.errors.is_some_and(|errors| language.sorts.covers(errors.sort, &shape));
            let pattern = self.packed_pattern(&output, id, Position::Output)?;
            self.emit(Action::Expect { result, pattern, handles_error });
        }
        self.read_store(&part(Position::StoreOut))
    }

    /// The side with something unbound is the pattern.
    fn equation(&mut self, left: &Term, right: &Term) -> Outcome<()> {
        if right.is(OPERATION) && right.args()[2].is(ELLIPSIS) {
            return self.chain(left, right);
        }
        let scope = &mut self.scope;
        let defined = left.as_meta().filter(|meta| !scope.is_bound(meta));
        if let Some(own) =
            defined.filter(|own| right.is(UPDATE) && metavariables(right).iter().any(|meta| meta.name == own.name))
        {
            let value = scope.update(right, Some(own))?;
            let pattern = scope.pattern(left, own.sort)?;
            self.emit(Action::Bind(pattern, value));
            return Ok(());
        }
        let is_new = |term: &Term| term.as_meta().is_some_and(|meta| !scope.is_bound(meta));
        let is_computed =
            |term: &Term| term.con().is_some_and(|con| !con.is_declared() && con != PLUG) && !is_listing(term);
        let binds_left = is_new(left) || (scope.has_unbound(left) && !is_computed(left) && !is_new(right));
        let (pattern, value) = if binds_left { (left, right) } else { (right, left) };
        let action = if !is_new(pattern) && [left, right].iter().any(|side| self.has_unknowns(side)) {
            Action::Unify(self.expr(left)?, self.expr(right)?)
        } else if self.scope.has_unbound(pattern) {
            // A variable from `ftv` may be an unknown, which no test would take for a name.
            let is_variable = value.subterms().any(|part| lists_variables(self.scope.language, part));
            let within = metavariables(pattern).first().filter(|_| is_variable).map_or(ANY, |meta| meta.sort);
            let value = self.expr(value)?;
            let value = if is_listing(pattern) { items_of(value) } else { value };
            Action::Bind(self.scope.pattern(pattern, within)?, value)
        } else {
            self.give_unknowns(value)?;
            Action::Test(self.scope.compare(Relation::Equal, left, right)?)
        };
        self.emit(action);
        Ok(())
    }

    /// `n = n0 + n1 + ... + nk`, from left to right.
    fn chain(&mut self, result: &Term, chain: &Term) -> Outcome<()> {
        let (operator, first, last) = (chain.args()[0].as_text(), &chain.args()[1], &chain.args()[2].args()[1]);
        let Some(&(_, operator, _)) = ARITHMETIC.iter().find(|known| Some(known.0) == operator) else {
            return Err(self.scope.problem_at(last, "an ellipsis cannot stand here"));
        };
        let (first, total) = (self.expr(first)?, self.scope.new_slot());
        self.emit(Action::Bind(Pattern::Bind(total), first));
        self.for_each(&chain.args()[2], |compiler| {
            let operands = Box::new([Expr::Slot(total), compiler.expr(last)?]);
            compiler.emit(Action::Bind(Pattern::Bind(total), Expr::Calculate(operator, operands)));
            Ok(())
        })?;
        let pattern = self.scope.pattern(result, ANY)?;
        self.emit(Action::Bind(pattern, Expr::Slot(total)));
        Ok(())
    }

    fn fresh(&mut self, name: &Term) -> Outcome<()> {
        let wrong = || self.scope.problem_at(name, "only a new location, name or unknown can be fresh");
        let meta = name.as_meta().filter(|meta| !self.scope.is_bound(meta)).ok_or_else(wrong)?;
        self.scope.refuse_to_share(meta)?;
        let value = match self.scope.form(meta) {
            SortForm::Locations(letter) => Expr::FreshLocation(letter),
            SortForm::Names => {
                let grammar = &self.scope.language.grammar;
                Expr::FreshName(grammar.name_like(grammar.base(meta.sort), &meta.base))
            }
            _ if self.has_unknowns(name) => Expr::FreshUnknown,
            _ => return Err(wrong()),
        };
        let pattern = self.scope.pattern(name, meta.sort)?;
        self.emit(Action::Bind(pattern, value));
        Ok(())
    }

    /// An expression, after giving a fresh unknown to each unbound metavariable of a sort that has them.
    fn expr(&mut self, term: &Term) -> Outcome<Expr> {
        self.find_items(term)?;
        self.give_unknowns(term)?;
        self.scope.expr(term)
    }

    fn give_unknowns(&mut self, term: &Term) -> Outcome<()> {
        for meta in metavariables(term) {
            if !self.scope.language.grammar.sort(meta.sort).has_unknowns || self.scope.is_bound(meta) {
                continue;
            }
            let name = meta.to_term();
            match self.scope.missing_index(meta) {
                Some(letter) => self.repeated([letter; 2], &name, None, |compiler| compiler.give_unknowns(&name))?,
                None => self.fresh(&name)?,
            }
        }
        Ok(())
    }

    fn has_unknowns(&self, term: &Term) -> bool {
        let grammar = &self.scope.language.grammar;
        let own = term.con().and_then(|con| grammar.constructor(con)).map(|known| known.sort);
        own.or(term.as_meta().map(|meta| meta.sort)).is_some_and(|sort| grammar.sort(sort).has_unknowns)
    }

    fn packed_pattern(&mut self, term: &Term, judgment: JudgmentId, position: Position) -> Outcome<Pattern> {
        let sorts: Vec<SortId> = self.scope.language.sorts_at(judgment, position);
        if sorts.len() < 2 {
            return self.scope.pattern(term, sorts.first().copied().unwrap_or(ANY));
        }
        let segment = |(item, sort): (&Term, SortId)| self.scope.pattern(item, sort).map(Segment::One);
        term.args().iter().zip(sorts).map(segment).collect::<Outcome<_>>().map(Pattern::Sequence)
    }

    fn read_store(&mut self, store: &Term) -> Outcome<()> {
        if store.is_absent() {
            return Ok(());
        }
        let slot = self.scope.new_slot();
        self.emit(Action::ReadStore(slot));
        self.store = Some(slot);
        match store.as_meta().filter(|meta| !self.scope.is_bound(meta)) {
            Some(meta) => self.scope.bind(meta, slot),
            None => {
                let wanted = self.expr(store)?;
                self.emit(Action::Bind(Pattern::Equal(wanted), Expr::Slot(slot)));
                Ok(())
            }
        }
    }

    fn write_store(&mut self, store: &Term) -> Outcome<()> {
        if !store.is_absent() {
            let value = self.expr(store)?;
            if self.store.map(Expr::Slot).as_ref() != Some(&value) {
                self.emit(Action::WriteStore(value));
            }
        }
        Ok(())
    }

    fn emit(&mut self, action: Action) {
        self.actions.push((action, self.premise));
    }

    /// Faults in one part of a rule that would otherwise be read in silence.
    fn check(&self, part: &Term) -> Outcome<()> {
        let grammar = &self.scope.language.grammar;
        if part.is(ELLIPSIS) && !echoes(&part.args()[0], &part.args()[1]) {
            let problem = self.scope.problem_at(part, "the two ends of this ellipsis differ in more than their index");
            return Err(problem.hint("as in `e1 ... en`"));
        }
        let substitutes =
            part.is(UPDATE) && part.args()[0].as_meta().is_some_and(|meta| self.scope.form(meta) == SortForm::Syntax);
        // An assertion's variables are the program's, which nothing binds.
        let has_assertions = || self.scope.language.judgments.iter().any(|judgment| judgment.is_checked);
        if substitutes
            && !has_assertions()
            && !grammar.constructors.iter().any(|known| known.con.roles.contains(&Role::Binder))
        {
            let problem = self.scope.problem_at(part, "this substitutes, but the language declares no binder");
            return Err(problem.hint("say where names are bound, as in `Lam = \"λx. e\" binds x in e`"));
        }
        Ok(())
    }
}

/// Whether `first` is `last` with a number for its index.
fn echoes(first: &Term, last: &Term) -> bool {
    match (first.as_meta(), last.as_meta()) {
        (Some(first), Some(last)) if last.index.is_some() => first.base == last.base,
        _ if first.args().is_empty() => first == last,
        _ => {
            let (firsts, lasts) = (first.args(), last.args());
            first.con() == last.con()
                && firsts.len() == lasts.len()
                && firsts.iter().zip(lasts).all(|(a, b)| echoes(a, b))
        }
    }
}
