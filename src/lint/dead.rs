//! Rules that can never fire, or that no run reaches.

use super::as_typed;
use crate::language::code::RuleCode;
use crate::language::grammar::{JUDGMENTS, SortForm};
use crate::language::indices::metas;
use crate::language::sorts::{Membership, shape};
use crate::language::{Judgment, Language, Origin, Position, Premise, Rule, is_partial};
use crate::source::Problem;
use crate::term::number::Numbers;
use crate::term::shape::{ELLIPSIS, NOT, OPERATION, QUANTIFIER};
use crate::term::{Metavariable, SortId, Term};

/// Each problem's first place is its rule's.
pub fn rules(language: &Language) -> Vec<Problem> {
    let dead = |(index, rule): (usize, &Rule)| {
        let never = |why: String| rule.place.problem(format!("{} can never fire: {why}", rule.name));
        let judgment = language.judgment(rule.judgment);
        if rule.code.iter().all(|code| is_finished(language, judgment, &code.subject)) {
            let subject = as_typed(language, &rule.code[0].subject);
            let problem = never(format!("`{subject}` is always a value, and a run stops at a value"));
            return Some(
                problem.hint("narrow the subset after `until` with a pattern, such as `(v1, v2)`, or remove the rule"),
            );
        }
        if let Some(meta) = rule.terms().find_map(|term| needs_nothing(language, term)) {
            let problem = never(format!("nothing is a `{}`", meta.base));
            let problem = problem.hint(format!("give the subset a member, with `subset {} = ...`", meta.base));
            // A language may well have no errors.
            return judgment.errors.is_none_or(|errors| errors.sort != meta.sort).then_some(problem);
        }
        if let Some((premise, why, hint)) = rule.premises.iter().find_map(|premise| impossible(language, premise)) {
            return Some(never(why).at(premise.place.clone(), "this never holds").hint(hint));
        }
        // A relation uses every rule that applies, and so do `graph` and `check` among small steps.
        if judgment.is_relation || judgment.until.is_some() {
            return None;
        }
        let earlier = language.rules[..index].iter().find(|earlier| shadows(language, earlier, rule))?;
        // `check` still accepts it in a derivation that is written out.
        let problem = rule.place.problem(format!("no run uses {}: {} always applies first", rule.name, earlier.name));
        let problem = problem.at(earlier.place.clone(), "this one");
        let hint =
            format!("rules are tried in order: put {} first, or write `drop {}` above it", rule.name, earlier.name);
        Some(
            problem.hint(hint).hint(format!("if both are meant to apply, declare `{}` with `relation`", judgment.name)),
        )
    };
    let written = |rule: &(usize, &Rule)| rule.1.origin == Origin::Inference && !rule.1.code.is_empty();
    language.rules.iter().enumerate().filter(written).filter_map(dead).collect()
}

fn is_finished(language: &Language, judgment: &Judgment, pattern: &Term) -> bool {
    judgment.until.is_some_and(|values| language.sorts.covers(values, &shape(&language.grammar, pattern, None)))
}

/// A metavariable of an empty subset that the term cannot do without. An ellipsis may have no items.
fn needs_nothing<'t>(language: &Language, term: &'t Term) -> Option<&'t Metavariable> {
    if [ELLIPSIS, NOT, QUANTIFIER].into_iter().any(|con| term.is(con))
        || term.is(OPERATION) && term.args()[0].as_text() == Some("≠")
    {
        return None;
    }
    let own = term.as_meta().filter(|meta| is_empty(language, meta.sort));
    own.or_else(|| term.args().iter().find_map(|arg| needs_nothing(language, arg)))
}

fn is_empty(language: &Language, sort: SortId) -> bool {
    matches!(language.grammar.form(sort), SortForm::Subset(_))
        && language.sorts.tables[usize::from(sort.0)].iter().all(|row| matches!(row, Membership::Never))
}

/// Why, and what to do.
fn impossible<'p>(language: &Language, premise: &'p Premise) -> Option<(&'p Premise, String, &'static str)> {
    let term = &premise.term;
    if let (true, [operator, left, right]) = (term.is(OPERATION), term.args()) {
        // A double that is not a number does differ from itself.
        let relations = if language.grammar.numbers == Numbers::Double { &["<", ">"][..] } else { &["≠", "<", ">"] };
        let is_strict = operator.as_text().is_some_and(|operator| relations.contains(&operator));
        let why = "it compares something with itself".to_string();
        return (is_strict && left == right).then_some((premise, why, "check the digits and primes of both sides"));
    }
    let judgment = language.judgment(language.judgment_of(term)?);
    let subject = judgment.part(term, Position::Subject);
    let text = as_typed(language, &subject);
    let con = subject.con().and_then(|con| language.grammar.constructor(con)).filter(|known| known.members.is_empty());
    let has_no_rules = match con {
        Some(known) => judgment.trees[known.con.kind.index()].branches.is_empty(),
        None => judgment.trees.iter().all(|tree| tree.branches.is_empty()),
    };
    if is_finished(language, judgment, &subject) {
        Some((
            premise,
            format!("`{text}` is a value, and a value takes no step"),
            "use a metavariable for any term here",
        ))
    } else {
        let why = format!("no rule of `{}` concludes anything about `{text}`", judgment.name);
        let gives_an_error = judgment.errors.is_some_and(|errors| errors.stuck.is_some());
        (has_no_rules && !gives_an_error && judgment.assumed.is_none()).then_some((
            premise,
            why,
            "write such a rule, or check which judgment the premise uses",
        ))
    }
}

/// Wherever `later` applies, so does `earlier`.
fn shadows(language: &Language, earlier: &Rule, later: &Rule) -> bool {
    let picks_an_item = || earlier.terms().flat_map(metas).any(|meta| meta.position().is_some());
    if earlier.judgment != later.judgment
        || picks_an_item()
        || earlier.code.is_empty()
        || earlier.conclusion.subterms().any(is_partial)
    {
        return false;
    }
    let judgment = language.judgment(earlier.judgment);
    let members = |rule: &Rule| language.grammar.family_members(&rule.written());
    let covers = |wide: &Term, narrow: &Term| {
        let mut matcher = Matcher { language, bound: Vec::new() };
        let input = |rule: &Term, position| judgment.part(&rule.args()[0], position);
        // Premises are paired in order, as each may change the store for the next.
        Position::INPUTS
            .into_iter()
            .all(|position| matcher.covers(&input(wide, position), &input(narrow, position), None))
            && wide.args().len() <= narrow.args().len()
            && wide.args().iter().zip(narrow.args()).skip(1).all(|(wide, narrow)| matcher.covers(wide, narrow, None))
    };
    let may_overlap = |code: &RuleCode| code.subject.con().is_none_or(|con| later.code[0].subject.is(con));
    earlier.code.iter().any(may_overlap) && {
        let wider = members(earlier);
        members(later).iter().all(|narrow| wider.iter().any(|wide| covers(wide, narrow)))
    }
}

/// Matches one rule's patterns against another's.
struct Matcher<'a> {
    language: &'a Language,
    bound: Vec<(String, Term)>,
}

impl Matcher<'_> {
    /// `within` is the sort of the field that both stand in.
    fn covers(&mut self, wide: &Term, narrow: &Term, within: Option<SortId>) -> bool {
        let grammar = &self.language.grammar;
        if let Some(meta) = wide.as_meta() {
            if let Some(known) = self.bound.iter().find(|known| known.0 == meta.name) {
                return known.1 == *narrow;
            }
            self.bound.push((meta.name.clone(), narrow.clone()));
            return grammar.form(meta.sort).is_map()
                || within.is_some_and(|sort| grammar.includes(meta.sort, sort) && !narrow.is(ELLIPSIS))
                || self.language.sorts.covers(meta.sort, &shape(grammar, narrow, None));
        }
        let Some(con) = wide.con() else { return wide.is_absent() || wide == narrow };
        let fields = grammar.constructor(con).filter(|known| known.sort != JUDGMENTS).map(|known| &known.fields);
        let sort = |index: usize| fields.map(|fields| fields[index].sort).or(within);
        narrow.is(con)
            && wide.args().len() == narrow.args().len()
            && (0..wide.args().len()).all(|at| self.covers(&wide.args()[at], &narrow.args()[at], sort(at)))
    }
}
