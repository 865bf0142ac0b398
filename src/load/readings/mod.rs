//! Choosing by sorts where a rule's text has several readings: `a × b` as arithmetic or as the language's product,
//! `{}` as the empty map or as its record.

mod flow;
mod results;
mod sites;

use std::cell::LazyCell;

use flow::{Flow, Kinds, is_comparison};
use sites::Site;

use crate::language::grammar::{Constructor, Grammar, SortForm};
use crate::language::written::{last_item, readings, target};
use crate::language::{Language, Origin, Position, Rule};
use crate::source::{Outcome, Place, Problem, clipped};
use crate::term::shape::{CALL, ELLIPSIS, LOOKUP, OPERATION, READINGS, UPDATE};
use crate::term::{Kind, SortId, Term, deep};

/// Picks one of a node's readings, if it can tell.
type Chooser<'c> = dyn for<'t> Fn(&'t Term, Site<'_>) -> Option<&'t Term> + 'c;

/// Leaves one reading everywhere, and returns the places in the list of the rules that had more.
pub fn choose(language: &mut Language) -> Outcome<Vec<usize>> {
    let had_several: Vec<usize> =
        (0..language.rules.len()).filter(|at| language.rules[*at].terms().any(is_open)).collect();
    for &at in &had_several {
        let rule = &language.rules[at];
        super::compile::check_size(rule, &Term::sequence(rule.terms().map(first_reading)))?;
        let terms = Term::sequence(rule.terms().map(|term| super::sets::settle(language, term, false)));
        super::rules::set_terms(&mut language.rules[at], &terms);
    }
    had_several.iter().for_each(|at| rule_out_calculated_patterns(language, *at));
    let (mut open, mut tries_evident) = (had_several.clone(), true);
    // After any choice, the stronger kinds of evidence have another turn.
    while let Some(&first) = open.first() {
        let changed = if tries_evident {
            pass(language, &open, &|node, site| evident(language, node, site))
        } else {
            by_flow(language, &open).ok_or_else(|| ambiguity(language, &language.rules[first]))?
        };
        tries_evident = !tries_evident;
        changed.into_iter().for_each(|(at, terms)| super::rules::set_terms(&mut language.rules[at], &terms));
        open.retain(|at| language.rules[*at].terms().any(is_open));
    }
    check_stores(language)?;
    results::calculate(language);
    Ok(had_several)
}

/// The choices that the strongest evidence makes, among the kinds that need a look at all the rules.
fn by_flow(language: &Language, open: &[usize]) -> Option<Vec<(usize, Term)>> {
    let (flow, settled) = (Flow::new(language, true), LazyCell::new(|| Flow::new(language, false)));
    let choosers: [&Chooser<'_>; 3] = [
        &|node, site| sole(&candidates(&flow, node, site)),
        &|node, site| likely(language, &settled, &candidates(&flow, node, site), site),
        &|node, site| {
            let left = candidates(&flow, node, site);
            (!left.iter().any(|reading| is_built_in(reading))).then(|| left[0])
        },
    ];
    choosers.into_iter().map(|chooser| pass(language, open, chooser)).find(|changed| !changed.is_empty())
}

/// A pattern of a subset, in which the fields of constructors say all that there is to know.
pub fn in_field(grammar: &Grammar, term: &Term, sort: SortId) -> Term {
    let fits =
        |reading: &&Term| own(grammar, reading).is_some_and(|known| grammar.includes(grammar.base(sort), known.sort));
    let chosen = readings(term).iter().find(fits).unwrap_or(&readings(term)[0]);
    let mut sorts = own(grammar, chosen).into_iter().flat_map(|known| &known.fields).map(|field| field.sort);
    chosen.map_args(|arg| in_field(grammar, arg, sorts.next().unwrap_or(sort)))
}

fn first_reading(term: &Term) -> Term {
    readings(term)[0].map_args(first_reading)
}

fn is_open(term: &Term) -> bool {
    let any_inside = || term.args().iter().any(is_open);
    term.is(READINGS) || if term.size() > 64 { deep(any_inside) } else { any_inside() }
}

/// The terms of each rule in which something has been chosen.
fn pass(language: &Language, rules: &[usize], chooser: &Chooser<'_>) -> Vec<(usize, Term)> {
    let changed = |&at: &usize| {
        let rule = &language.rules[at];
        let terms =
            Term::sequence(sites::of_rule(language, rule).map(|(term, site)| chosen(language, term, site, chooser)));
        rule.terms().zip(terms.args()).any(|(old, new)| old.size() != new.size()).then_some((at, terms))
    };
    rules.iter().filter_map(changed).collect()
}

fn chosen(language: &Language, term: &Term, site: Site<'_>, chooser: &Chooser<'_>) -> Term {
    if term.is(READINGS) {
        return chooser(term, site).map_or_else(|| term.clone(), |reading| chosen(language, reading, site, chooser));
    }
    if !is_open(term) {
        return term.clone();
    }
    let mut sites = (0..).map(|index| sites::of_argument(language, term, site, index));
    term.map_args(|arg| chosen(language, arg, sites.next().unwrap_or(Site::Free), chooser))
}

/// Arithmetic binds nothing, so a pattern `n1 + n2` with a new metavariable is the language's own.
fn rule_out_calculated_patterns(language: &mut Language, at: usize) {
    let (rule, mut bound) = (&language.rules[at], Vec::new());
    let mut patterns = |term: &Term, may_be_patterns: bool| {
        term.map_args(|side| {
            let is_new = |operand: &&Term| operand.as_meta().is_some_and(|meta| !bound.contains(&meta.name));
            let binds = may_be_patterns
                && side.is(READINGS)
                && readings(side)[0].is(OPERATION)
                && operands(&readings(side)[0]).iter().any(is_new);
            for meta in side.subterms().filter_map(Term::as_meta) {
                bound.extend(meta.index.map(String::from).into_iter().chain([meta.name.clone()]));
            }
            let others = side.args().iter().enumerate().filter(|pair| pair.0 != 1).map(|pair| pair.1.clone());
            if binds { Term::node_at(READINGS, others.collect(), side.pos()) } else { side.clone() }
        })
    };
    let conclusion = match (rule.origin, rule.conclusion.is(CALL)) {
        (Origin::Inference, _) => {
            let judgment = language.judgment(rule.judgment);
            patterns(
                &Term::sequence(Position::INPUTS.map(|position| judgment.part(&rule.conclusion, position))),
                false,
            );
            rule.conclusion.clone()
        }
        (_, true) => patterns(&rule.conclusion, true),
        (_, false) => rule.conclusion.replace_at(&[1], |head| patterns(head, true)),
    };
    let premises = rule.premises.iter().map(|premise| patterns(&premise.term, premise.term.is(OPERATION)));
    let terms = Term::sequence([conclusion].into_iter().chain(premises));
    super::rules::set_terms(&mut language.rules[at], &terms);
}

/// What needs no look at other rules, which is all that most languages have: `n = n1 + n2` and `f(n - 1)`.
fn evident<'t>(language: &Language, node: &'t Term, site: Site<'_>) -> Option<&'t Term> {
    let (grammar, all) = (&language.grammar, readings(node));
    let kind = |reading: &Term| match reading.con() {
        _ if is_comparison(reading) => language.truth.map(|truth| truth[0].kind),
        Some(con) if con == OPERATION => Some(Kind::NUMBER),
        _ => own(grammar, reading).filter(|known| known.members.is_empty()).map(|known| known.con.kind),
    };
    if let (Site::Beside(other), true) = (site, all.iter().all(|reading| kind(reading).is_some()))
        && let Some(meta) = other.as_meta()
    {
        let fits =
            |reading: &&Term| kind(reading).is_some_and(|kind| language.sorts.verdict(meta.sort, kind) != Some(false));
        if let Some(only) = sole(&all.iter().filter(fits).collect::<Vec<_>>()) {
            return Some(only);
        }
    }
    let is_numeric = |sort: SortId| grammar.form(grammar.base(sort)) == SortForm::Numbers;
    let is_number =
        |operand: &&Term| operand.kind() == Kind::NUMBER || operand.as_meta().is_some_and(|meta| is_numeric(meta.sort));
    // Such a constructor has no other operands than numbers, so they are no evidence against it.
    let joins_numbers = |reading: &Term| {
        own(grammar, reading).is_some_and(|known| known.fields.iter().all(|field| is_numeric(field.sort)))
    };
    let calculates = all[0].is(OPERATION) && !is_comparison(&all[0]) && operands(&all[0]).iter().all(is_number);
    (all.len() == 1 || calculates && !all.iter().any(joins_numbers)).then(|| &all[0])
}

/// The readings that the sorts allow. Where they allow none, the first fails as it would alone.
fn candidates<'t>(flow: &Flow<'_>, node: &'t Term, site: Site<'_>) -> Vec<&'t Term> {
    let possible: Vec<&Term> = readings(node).iter().filter(|reading| flow.is_possible(reading)).collect();
    let accepted = flow.accepted(site);
    let fitting: Vec<&Term> = possible.iter().copied().filter(|reading| flow.kinds(reading).meets(&accepted)).collect();
    [fitting, possible].into_iter().find(|left| !left.is_empty()).unwrap_or_else(|| vec![&readings(node)[0]])
}

/// Numbers are calculated with, and else a function's equations or a map's entries are taken to be of one sort.
fn likely<'t>(language: &Language, settled: &Flow<'_>, left: &[&'t Term], site: Site<'_>) -> Option<&'t Term> {
    let grammar = &language.grammar;
    if left[0].is(OPERATION) {
        let (operands, numbers) = (operands(left[0]), Kinds::of([Kind::NUMBER]));
        let builds = |kinds: &Kinds| left[1..].iter().any(|reading| kinds.has(reading.kind()));
        let subsets = grammar.sort_ids().filter(|sort| matches!(grammar.form(*sort), SortForm::Subset(_)));
        let values = subsets.map(|sort| &settled.members[usize::from(sort.0)]).filter(|values| !builds(values));
        let values: Vec<&Kinds> = values.chain([&numbers]).collect();
        let has_number = operands.iter().any(|operand| settled.kinds(operand) == numbers);
        let is_value = |operand: &&Term| {
            let kinds = settled.kinds(operand);
            values.iter().any(|values| kinds.is_within(values)) || operand.is(LOOKUP) && (has_number || !builds(&kinds))
        };
        return operands.iter().all(is_value).then_some(left[0]);
    }
    let others = match site {
        Site::Into(channel) => settled.given(channel),
        Site::OutOf(channel) => settled.wanted(channel),
        _ => return None,
    };
    let is_alike = |reading: &&Term| match own(grammar, target(reading)) {
        Some(known) => grammar
            .constructors
            .iter()
            .any(|other| others.has(other.con.kind) && grammar.includes(other.sort, known.sort)),
        None => others.has(Kind::ENVIRONMENT),
    };
    sole(&left.iter().copied().filter(is_alike).collect::<Vec<_>>())
}

fn sole<'t>(left: &[&'t Term]) -> Option<&'t Term> {
    (left.len() == 1).then(|| left[0])
}

/// What an operation works on, through the operations inside it.
fn operands(operation: &Term) -> Vec<&Term> {
    let (mut pending, mut found) = (vec![operation], Vec::new());
    while let Some(term) = pending.pop() {
        match &readings(term)[0] {
            inner if inner.is(OPERATION) || inner.is(ELLIPSIS) => pending.extend(&inner.args()[1..]),
            _ => found.push(term),
        }
    }
    found
}

fn own<'g>(grammar: &'g Grammar, reading: &Term) -> Option<&'g Constructor> {
    grammar.constructor(reading.con()?)
}

/// An operation or a map. A substitution has no other spelling, so it is not refused where it is possible.
fn is_built_in(reading: &Term) -> bool {
    reading.is(OPERATION) || flow::maps().has(target(reading).kind())
}

/// Each of a rule's terms, with a place in the file that it comes from.
fn placed(rule: &Rule) -> impl Iterator<Item = (&Term, &Place)> {
    rule.terms().zip([&rule.place].into_iter().chain(rule.premises.iter().map(|premise| &premise.place)))
}

fn ambiguity(language: &Language, rule: &Rule) -> Problem {
    let grammar = &language.grammar;
    let node = placed(rule).find_map(|(term, place)| Some((term.subterms().find(|part| part.is(READINGS))?, place)));
    let Some(((start, [Term::Int(end), all @ ..]), place)) =
        node.map(|(node, place)| ((node.pos().offset(), node.args()), place))
    else {
        return rule.place.problem("this rule can be read in two ways");
    };
    let place = place.source.place(start.unwrap_or_default()..*end as usize);
    let text = clipped(place.text(), 60);
    let letter = |kind: Kind, fallback: &str| {
        let is_exact = |sort: &SortId| {
            grammar.form(*sort) != SortForm::Syntax && language.sorts.verdict(*sort, kind) == Some(true)
        };
        grammar.sort_ids().skip(2).find(is_exact).map_or(fallback.into(), |sort| grammar.sort(sort).name.clone())
    };
    let way = |reading: &Term| match own(grammar, target(reading)) {
        Some(known) if known.fields.is_empty() || known.fields.iter().any(|field| field.repeated) => {
            (known.con.name, format!("name it in a side condition: `{} = {text}`", grammar.sort(known.sort).name))
        }
        Some(known) => {
            let fields: Vec<&str> = known.fields.iter().map(|field| field.name.as_str()).collect();
            (
                known.con.name,
                format!("write the constructor by name, as in `{}({})`", known.con.name, fields.join(", ")),
            )
        }
        None => {
            let (what, name) = match language.truth {
                Some(truth) if is_comparison(reading) => ("a comparison", letter(truth[0].kind, "b")),
                _ if reading.is(OPERATION) => ("arithmetic", letter(Kind::NUMBER, "n")),
                _ => ("a map", letter(Kind::ENVIRONMENT, &letter(Kind::STORE, "ρ"))),
            };
            (what, format!("name it in a side condition: `{name} = {text}`"))
        }
    };
    let ways: Vec<(&str, String)> = all.iter().map(way).collect();
    let names: Vec<&str> = ways.iter().map(|way| way.0).collect();
    let problem =
        place.problem(format!("`{text}` is ambiguous: the sorts allow {}", crate::source::listed(&names, "and")));
    ways.iter().fold(problem, |problem, (name, how)| problem.hint(format!("for {name}, {how}")))
}

/// In `e ⟶ e1 | f(e2)`, the call is read as the judgment's store even if the language has a `|` of its own.
fn check_stores(language: &Language) -> Outcome<()> {
    let grammar = &language.grammar;
    let flow = LazyCell::new(|| Flow::new(language, true));
    for (term, place) in language.rules.iter().flat_map(placed) {
        let term = last_item(term);
        for (arg, field) in term.args().iter().zip(own(grammar, term).map_or(&[][..], |known| &known.fields)) {
            let is_computed = arg.is(CALL) || arg.is(LOOKUP) || arg.is(UPDATE) && target(arg).as_meta().is_none();
            if is_computed && grammar.form(field.sort) == SortForm::Stores {
                let kinds = flow.kinds(arg);
                if !kinds.is_empty() && !kinds.meets(&flow::maps()) {
                    let place = arg.pos().offset().map_or(place.clone(), |start| place.source.word_at(start));
                    let problem = place.problem("this stands where the judgment has its store, but is never a store");
                    return Err(
                        problem.hint("if it is an operand of the language's own operator, put that term in brackets")
                    );
                }
            }
        }
    }
    Ok(())
}
