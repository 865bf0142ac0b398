//! A language's grammar and rules, as a handout has them.

use super::tree::{Inference, Label, Premise, placed};
use crate::language::grammar::{Constructor, Field, JUDGMENTS, Purpose, SortForm};
use crate::language::{JudgmentId, Language, Origin, Position, Rule, RuleId, overlap};
use crate::render::legend::alias;
use crate::render::span::Phrase;
use crate::term::{Blob, Metavariable, Pos, SortId, Term, collection};

pub struct Sheet {
    /// The language's name and the options in force.
    pub title: String,
    pub grammar: Vec<GrammarRow>,
    pub sections: Vec<Section>,
    pub equations: Vec<Phrase>,
}

/// `name ::= alternative | ...`.
pub struct GrammarRow {
    pub name: Term,
    pub description: Option<String>,
    pub alternatives: Vec<Term>,
}

/// One judgment.
pub struct Section {
    pub title: String,
    pub form: Term,
    pub rules: Vec<Inference>,
    /// The conventions that its rules rely on.
    pub notes: Vec<Phrase>,
}

/// The sheet of one judgment, or of all.
pub fn sheet(language: &Language, only: Option<JudgmentId>) -> Sheet {
    let is_shown = |id: JudgmentId| only.is_none_or(|only| only == id);
    let rules: Vec<&Rule> =
        language.rules.iter().filter(|rule| is_shown(rule.judgment) && !rule.code.is_empty()).collect();
    let equations = rules.iter().filter(|rule| rule.origin == Origin::Equation).map(|rule| {
        let conditions = rule.premises.iter().map(|premise| Phrase::default().term(premise.term.clone())).collect();
        let equation = Phrase::default().term(rule.conclusion.clone());
        if rule.premises.is_empty() {
            equation
        } else {
            equation.words(" where ").then(Phrase::list(conditions, "and"))
        }
    });
    let options: Vec<String> =
        language.about.options.iter().map(|option| format!("{} = {}", option.name, option.chosen)).collect();
    Sheet {
        title: if options.is_empty() {
            language.about.name.clone()
        } else {
            format!("{} ({})", language.about.name, options.join(", "))
        },
        grammar: grammar(language, &rules),
        sections: language.judgment_ids().filter(|id| is_shown(*id)).filter_map(|id| section(language, id)).collect(),
        equations: equations.collect(),
    }
}

/// A rule as it is written.
pub fn schema(language: &Language, id: RuleId) -> Inference {
    let rule = language.rule(id);
    let premises = rule.premises.iter().map(|premise| Premise::Stated(placed(premise, premise.term.clone()))).collect();
    Inference { conclusion: rule.conclusion.clone(), label: Label::Rule(id), premises, is_cut: false }
}

fn section(language: &Language, id: JudgmentId) -> Option<Section> {
    let judgment = language.judgment(id);
    let is_own = |rule: &RuleId| language.rule(*rule).judgment == id && !language.rule(*rule).code.is_empty();
    let rules: Vec<Inference> = language.rule_ids().filter(is_own).map(|rule| schema(language, rule)).collect();
    let mentions_store = rules.iter().any(|rule| !judgment.part(&rule.conclusion, Position::StoreIn).is_absent());
    let mut form = language.grammar.instance(language.grammar.constructor(judgment.con?)?);
    let mut notes = Vec::from_iter(order(language, id));
    if !mentions_store {
        let stores = judgment
            .positions
            .iter()
            .enumerate()
            .filter(|pair| matches!(pair.1, Position::StoreIn | Position::StoreOut));
        stores.for_each(|(index, _)| form.set_arg(index, Term::Absent));
    } else if rules.iter().any(|rule| judgment.part(&rule.conclusion, Position::StoreIn).is_absent()) {
        notes.push(Phrase::new("A rule that shows no store passes it through its premises from left to right."));
    }
    if let Some(errors) = judgment.errors.filter(|errors| language.plain_member(errors.sort).is_some()) {
        let place = if judgment.until.is_some() { "where a premise would take a step" } else { "from a premise" };
        let sentence = format!(": an error {place} is the conclusion's result, unless a rule handles it.");
        notes.push(Phrase::default().rule(errors.propagate).words(sentence));
        notes.extend(
            errors
                .stuck
                .map(|rule| Phrase::default().rule(rule).words(": a term to which no rule applies gives an error.")),
        );
    }
    let only_checked = language.rule_ids().filter(is_own).filter(|rule| language.rule(*rule).is_only_checked());
    let only_checked: Vec<Phrase> = only_checked.map(|rule| Phrase::default().rule(rule)).collect();
    notes.extend(
        (!only_checked.is_empty()).then(|| Phrase::list(only_checked, "and").words(" can be checked but not run.")),
    );
    notes.extend(judgment.assumed.map(|_| Phrase::new("A derivation may assume a premise of this form.")));
    let title = judgment.description.clone().unwrap_or_else(|| judgment.name.clone());
    (!rules.is_empty() || judgment.assumed.is_some()).then_some(Section { title, form, rules, notes })
}

/// Which rules come before which, of those that may apply to one goal.
fn order(language: &Language, id: JudgmentId) -> Option<Phrase> {
    let mut groups: Vec<(Vec<RuleId>, Vec<RuleId>)> = Vec::new();
    for (rule, later) in overlap::precedences(language, id) {
        match groups.iter_mut().find(|group| group.1 == later) {
            Some(group) => group.0.push(rule),
            None => groups.push((vec![rule], later)),
        }
    }
    let names =
        |rules: Vec<RuleId>| Phrase::list(rules.into_iter().map(|rule| Phrase::default().rule(rule)).collect(), "and");
    let clauses = groups.into_iter().map(|(earlier, later)| names(earlier).words(" before ").then(names(later)));
    let clauses = clauses.reduce(|all, clause| all.words("; ").then(clause))?;
    Some(Phrase::new("If more than one rule applies, a run takes the first: ").then(clauses).words("."))
}

fn grammar(language: &Language, rules: &[&Rule]) -> Vec<GrammarRow> {
    let grammar = &language.grammar;
    let parts = || {
        rules
            .iter()
            .filter(|rule| rule.origin != Origin::Display)
            .flat_map(|rule| rule.terms())
            .flat_map(Term::subterms)
    };
    let in_subsets = || language.subsets.iter().flat_map(|subset| &subset.1).flat_map(|term| term.subterms().skip(1));
    let is_mentioned =
        |sort: SortId| parts().chain(in_subsets()).filter_map(Term::as_meta).any(|meta| meta.sort == sort);
    let is_live = |known: &&Constructor| !known.dropped && known.sort != JUDGMENTS;
    let mut rows = Vec::new();
    for sort in grammar.sort_ids() {
        let alternatives: Vec<Term> = match grammar.form(sort) {
            SortForm::Syntax
                if grammar.sorts.iter().any(|other| other.collection.is_some_and(|own| own.entries == sort)) =>
            {
                continue;
            }
            SortForm::Syntax => {
                let (whole, empty) = (grammar.metavariable(sort), grammar.empty(sort));
                let sort = grammar.sort(sort).collection.map_or(sort, |own| own.entries);
                let injected = language.notation.of_sort(sort).iter().filter(|known| known.is_injection());
                let is_written = |known: &&Constructor| {
                    let production = language.notation.of_constructor(grammar, known.con);
                    production.is_some_and(|production| {
                        production.purpose != Purpose::Hidden
                            || (known.members.is_empty() && parts().any(|part| part.is(known.con)))
                    })
                };
                let is_own = |known: &&Constructor| known.sort == sort && !grammar.holes.contains(&known.con);
                let own = grammar.constructors.iter().filter(is_live).filter(is_own).filter(is_written);
                let forms = injected
                    .map(|known| Field::as_term(&known.fields[0]))
                    .chain(own.map(|known| grammar.instance(known)));
                match empty {
                    Some(empty) => collection_row(language, &whole, empty, forms),
                    None => forms.collect(),
                }
            }
            // One with no metavariable stands for a judgment, whose rules are shown.
            SortForm::Subset(_)
                if is_mentioned(sort) && grammar.metavariables.iter().any(|known| known.sort == sort) =>
            {
                alternatives(language, sort, &is_mentioned)
            }
            _ => Vec::new(),
        };
        let (base, description) = (grammar.sort(sort).name.clone(), grammar.sort(sort).description.clone());
        let name = Term::blob(Blob::Meta(Metavariable { name: base.clone(), base, sort, index: None, pos: Pos::NONE }));
        rows.extend((!alternatives.is_empty()).then_some(GrammarRow { name, description, alternatives }));
    }
    if let Some((given, program)) =
        language.given.as_ref().and_then(|given| Some((given, grammar.constructor(given.program)?)))
        && let Some(declared) = grammar.metavariables.iter().find(|known| known.name == given.metavariable)
        && program.fields[0].repeated
    {
        let items = program.fields[0].as_term().args().to_vec();
        rows.push(GrammarRow { name: grammar.metavariable(declared.sort), description: None, alternatives: items });
    }
    for family in
        grammar.constructors.iter().filter(|known| !known.members.is_empty() && parts().any(|part| part.is(known.con)))
    {
        let name = grammar.instance(family);
        let alternatives = grammar.family_members(&name);
        rows.extend((!alternatives.is_empty()).then_some(GrammarRow { name, description: None, alternatives }));
    }
    rows
}

/// `∅ | Γ, x:T`, with `ε` where the empty one has no spelling.
fn collection_row(language: &Language, whole: &Term, empty: Term, entries: impl Iterator<Item = Term>) -> Vec<Term> {
    let con = empty.con();
    let is_spelt =
        language.notation.all().any(|known| known.purpose == Purpose::PrintedSugar && known.builds.con() == con);
    let longer = entries.filter_map(|entry| Some(collection::of(con?, [whole.clone(), entry])));
    [if is_spelt { empty } else { alias("ε") }].into_iter().chain(longer).collect()
}

/// A subset that no rule mentions is spelt out where another one includes it.
fn alternatives(language: &Language, sort: SortId, is_mentioned: &dyn Fn(SortId) -> bool) -> Vec<Term> {
    let own = |sort: SortId| {
        language.subsets.iter().filter(move |subset| subset.0 == sort).flat_map(|subset| subset.1.iter().cloned())
    };
    let spelt_out = |term: Term| match term.as_meta().map(|meta| meta.sort) {
        Some(inner) if matches!(language.grammar.form(inner), SortForm::Subset(_)) && !is_mentioned(inner) => {
            own(inner).collect()
        }
        _ => vec![term],
    };
    own(sort).flat_map(spelt_out).collect()
}
