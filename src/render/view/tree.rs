//! A derivation as it is drawn.

use std::cell::LazyCell;

use super::instance::Bindings;
use crate::engine::Derivation;
use crate::language::{Language, Origin, Position, RuleId, has_judgment};
use crate::render::explain::Verdict;
use crate::render::legend::{Definition, Legend, alias};
use crate::render::marks::BESIDE;
use crate::term::shape::{CALL, QUANTIFIER};
use crate::term::{Term, deep};

pub struct Tree {
    /// `None` when a limit ended the run before its first inference.
    pub root: Option<Inference>,
    pub definitions: Vec<Definition>,
    pub verdict: Verdict,
    /// `--unfold`: no renderer may give a term a short name.
    pub is_unfolded: bool,
}

#[derive(Clone, Debug)]
pub struct Inference {
    pub conclusion: Term,
    pub label: Label,
    pub premises: Vec<Premise>,
    /// `--depth` hides its premises.
    pub is_cut: bool,
}

/// What stands beside the bar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Rule(RuleId),
    /// No rule derives the conclusion.
    Failed,
    /// Left for a student to fill in.
    Blank(RuleId),
}

#[derive(Clone, Debug)]
pub enum Premise {
    Derived(Inference),
    /// A side condition, or on a rule sheet any premise. It has no bar.
    Stated(Term),
}

impl Inference {
    /// Over a bar, what is assumed stands bare, as a side condition does.
    pub fn state_assumptions(&mut self, language: &Language) {
        for premise in &mut self.premises {
            match premise {
                Premise::Derived(Inference { label: Label::Rule(rule) | Label::Blank(rule), conclusion, .. })
                    if language.judgment(language.rule(*rule).judgment).assumed == Some(*rule) =>
                {
                    *premise = Premise::Stated(conclusion.clone());
                }
                Premise::Derived(inner) => deep(|| inner.state_assumptions(language)),
                Premise::Stated(_) => {}
            }
        }
    }
}

impl Drop for Inference {
    fn drop(&mut self) {
        deep(|| self.premises.clear());
    }
}

/// Stands for the output of a goal that failed.
pub fn unknown_output() -> Term {
    alias("?")
}

/// `depth` is the most levels to show.
pub fn inference(language: &Language, legend: &mut Legend<'_>, root: &Derivation, depth: Option<usize>) -> Inference {
    legend.reserve(&root.goal.subject);
    legend.reserve(&root.goal.context);
    Builder { language, legend, with_store: root.uses_store() }.inference(root, depth.unwrap_or(usize::MAX))
}

/// Whether a judgment's store is shown: when the program uses one, or the notation cannot do without.
pub fn shows_store(language: &Language, node: &Derivation, is_used: bool) -> bool {
    let judgment = language.judgment(node.goal.judgment);
    let is_optional = |index: usize| {
        let production = judgment.con.and_then(|con| language.notation.of_constructor(&language.grammar, con));
        let name =
            judgment.con.and_then(|con| language.grammar.constructor(con)).map(|known| &known.fields[index].name);
        production.is_some_and(|production| {
            let is_required = |item: &crate::language::grammar::Item| {
                matches!(item, crate::language::grammar::Item::Field(at) if Some(&production.fields[*at].name) == name)
            };
            !production.items.iter().any(is_required)
        })
    };
    is_used
        || judgment.positions.iter().position(|at| *at == Position::StoreIn).is_some_and(|index| !is_optional(index))
}

/// An inference's side conditions with their values, each with whether it comes before every judgment premise.
pub fn conditions(language: &Language, node: &Derivation) -> Vec<(Term, bool)> {
    let Some(rule) =
        node.rule().map(|id| language.rule(id)).filter(|rule| rule.origin != Origin::Convention && !node.is_abridged)
    else {
        return Vec::new();
    };
    let bindings = LazyCell::new(|| Bindings::all(rule, &node.bindings));
    let leading = rule.premises.iter().take_while(|premise| !premise.is_judgment()).count();
    let mut conditions = Vec::new();
    // Fewer than two items are always distinct.
    let is_trivial = |filled: &Term| matches!(filled.args(), [name, items] if filled.is(CALL) && name.as_text() == Some("distinct") && items.args().len() < 2);
    let has_conditions = |premise: &crate::language::Premise| !premise.is_judgment() || premise.term.is(QUANTIFIER);
    for (index, premise) in rule.premises.iter().enumerate().filter(|(_, premise)| has_conditions(premise)) {
        let each = bindings.instances(&premise.term).into_iter().filter(|one| !has_judgment(one) && !is_trivial(one));
        conditions.extend(each.map(|condition| (placed(premise, condition), index < leading)));
    }
    conditions
}

/// A premise's term, marked if it goes beside the bar.
pub fn placed(premise: &crate::language::Premise, term: Term) -> Term {
    if premise.is_beside { Term::of(BESIDE, [term]) } else { term }
}

struct Builder<'a, 'l> {
    language: &'a Language,
    legend: &'a mut Legend<'l>,
    with_store: bool,
}

impl Builder<'_, '_> {
    fn inference(&mut self, node: &Derivation, depth: usize) -> Inference {
        let with_store = shows_store(self.language, node, self.with_store);
        let conclusion = node.conclusion(self.language, with_store, &unknown_output());
        // Inputs are named before the premises and outputs after them, so that names count up as the run goes.
        let positions = &self.language.judgment(node.goal.judgment).positions;
        for (field, _) in conclusion
            .args()
            .iter()
            .zip(positions)
            .filter(|pair| !matches!(pair.1, Position::Output | Position::StoreOut))
        {
            self.legend.shorten(field);
        }
        let conditions = conditions(self.language, node);
        let is_cut = node.is_abridged || depth <= 1 && !(node.premises.is_empty() && conditions.is_empty());
        let mut premises = Vec::new();
        if !is_cut {
            premises.reserve_exact(conditions.len() + node.premises.len());
            let (leading, others): (Vec<_>, Vec<_>) = conditions.into_iter().partition(|condition| condition.1);
            premises.extend(leading.iter().map(|condition| Premise::Stated(self.legend.shorten(&condition.0))));
            premises.extend(
                node.premises.iter().map(|premise| Premise::Derived(deep(|| self.inference(premise, depth - 1)))),
            );
            premises.extend(others.iter().map(|condition| Premise::Stated(self.legend.shorten(&condition.0))));
        }
        let label = node.rule().map_or(Label::Failed, Label::Rule);
        Inference { conclusion: self.legend.shorten(&conclusion), label, premises, is_cut }
    }
}
