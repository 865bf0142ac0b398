//! Telling a rule's counts from its positions, and naming its slices. See `language::indices`.

use super::rules::set_terms;
use crate::language::Rule;
use crate::language::indices::{Quantifier, UNWRITTEN, letter_of, metas, slice, sliced};
use crate::source::{Outcome, Problem};
use crate::term::shape::{ELLIPSIS, SEQUENCE};
use crate::term::{Blob, Metavariable, Term};

/// Stands for the position of the `t` in `t1 ... t ... tn`.
const UNNAMED: char = '_';

pub fn resolve(rule: &mut Rule) -> Outcome<()> {
    if !rule.terms().flat_map(metas).any(|meta| meta.index.is_some()) {
        return Ok(());
    }
    let written = rule.written();
    super::compile::check_size(rule, &written)?;
    let terms = with_slices(&written, &counts(&written));
    let counts = counts(&terms);
    let terms = with_row_letters(&map_metas(&terms, &|meta| match meta.index {
        Some(letter) if sliced(letter).is_none() => {
            Metavariable { index: meta.letters().into_iter().rfind(|letter| counts.contains(letter)), ..meta.clone() }
        }
        _ => meta.clone(),
    }));
    check(rule, &terms, &counts)?;
    set_terms(rule, &terms);
    Ok(())
}

/// The letters that end an ellipsis.
fn counts(terms: &Term) -> Vec<char> {
    let is_middle = |first: &&Term| first.is(ELLIPSIS);
    let (mut pending, mut found) = (vec![terms], Vec::new());
    while let Some(term) = pending.pop() {
        match term.args().first().filter(|_| term.is(ELLIPSIS)).filter(is_middle) {
            Some(middle) => {
                found.extend(letter_of(&ellipsis(middle.args()[0].clone(), term.args()[1].clone())));
                pending.extend(middle.args().iter().chain([&term.args()[1]]));
            }
            None => {
                let letter = term.is(ELLIPSIS).then(|| letter_of(term)).flatten();
                let is_before = || metas(&term.args()[1]).any(|meta| offset(meta, "-1") == letter);
                found.extend(letter.filter(|_| !is_before()).map(|letter| match sliced(letter) {
                    Some((_, Some(up_to))) => up_to,
                    _ => letter,
                }));
                pending.extend(term.args());
            }
        }
    }
    found
}

/// The `j` of `tj-1` or of `tj+1`.
fn offset(meta: &Metavariable, by: &str) -> Option<char> {
    meta.marks().strip_suffix(by)?.chars().next()
}

fn with_slices(term: &Term, counts: &[char]) -> Term {
    if !has_ellipsis(term) {
        return term.clone();
    }
    // The columns of a repetition are cut at the same places, which only one of them may name.
    let mut rows = term.args().iter().filter(|arg| arg.is(SEQUENCE)).flat_map(Term::args);
    let named = rows.find_map(|item| middle_position(item, counts));
    let cut = |list: &Term| {
        let items = list.args().iter().flat_map(|item| three_parts(item, middle_position(item, counts).or(named)));
        if list.args().iter().any(is_three_parts) { rebuilt(list, items) } else { list.clone() }
    };
    let term = cut(&term.map_args(|arg| if arg.is(SEQUENCE) { cut(arg) } else { arg.clone() }));
    let term = term.map_args(|arg| with_slices(arg, counts));
    let ([first, last], true) = (term.args(), term.is(ELLIPSIS)) else { return term };
    let (after, count) = (metas(first).find_map(|meta| offset(meta, "+1")), letter_of(&term));
    let last = map_metas(last, &|meta| match (offset(meta, "-1"), after.zip(count)) {
        _ if meta.index.and_then(sliced).is_some() => meta.clone(),
        (Some(position), _) if Some(position) == count => meta.as_slice(slice(position, None)),
        (_, Some((position, count))) if meta.marks().chars().eq([count]) => meta.as_slice(slice(position, Some(count))),
        _ => meta.clone(),
    });
    ellipsis(first.clone(), last)
}

fn has_ellipsis(term: &Term) -> bool {
    term.is(ELLIPSIS) || term.args().iter().any(has_ellipsis)
}

fn is_three_parts(item: &Term) -> bool {
    item.is(ELLIPSIS) && item.args()[0].is(ELLIPSIS)
}

fn middle_position(item: &Term, counts: &[char]) -> Option<char> {
    let middle = item.at(&[0, 1]).filter(|_| is_three_parts(item))?;
    metas(middle).flat_map(Metavariable::letters).find(|letter| !counts.contains(letter))
}

/// `t1 ... tj ... tn` as `t1 ... tj-1, tj, tj+1 ... tn`.
fn three_parts(item: &Term, position: Option<char>) -> Vec<Term> {
    let (Some([first, middle]), Some(last), true) =
        (item.args().first().map(Term::args), item.at(&[1]), is_three_parts(item))
    else {
        return vec![item.clone()];
    };
    let (position, count) = (position.unwrap_or(UNNAMED), metas(last).find_map(|meta| meta.index));
    let unwritten = |meta: Metavariable| Metavariable { name: format!("{}{UNWRITTEN}", meta.name), ..meta };
    let before = map_metas(first, &|meta| match meta.marks() {
        "1" => unwritten(meta.as_slice(slice(position, None))),
        _ => meta.clone(),
    });
    let is_last = |meta: &Metavariable| meta.index.is_some() && meta.marks().chars().eq(count);
    let change = |change: &dyn Fn(&Metavariable) -> Metavariable| {
        map_metas(last, &|meta| if is_last(meta) { change(meta) } else { meta.clone() })
    };
    let after = change(&|meta| unwritten(meta.with_marks("1", None)));
    let last = change(&|meta| meta.as_slice(slice(position, count)));
    vec![ellipsis(first.clone(), before), middle.clone(), ellipsis(after, last)]
}

/// In `{l1 : T, ..., ln : T}`, the column of `T` runs over the index of the column beside it.
fn with_row_letters(term: &Term) -> Term {
    if !has_ellipsis(term) {
        return term.clone();
    }
    let columns = || term.args().iter().filter(|arg| arg.is(SEQUENCE));
    let term = term.map_args(|column| {
        if !column.is(SEQUENCE) {
            return column.clone();
        }
        let mut rows = 0..;
        column.map_args(|item| {
            let row = rows.next().unwrap_or_default();
            if !item.is(ELLIPSIS) || letter_of(item).is_some() {
                return item.clone();
            }
            let index =
                columns().find_map(|other| other.at(&[row]).filter(|item| item.is(ELLIPSIS)).and_then(letter_of));
            item.replace_at(&[1], |last| map_metas(last, &|meta| Metavariable { index, ..meta.clone() }))
        })
    });
    term.map_args(with_row_letters)
}

/// Every position is in some sequence, and an offset stands only at the end of a slice.
fn check(rule: &Rule, terms: &Term, counts: &[char]) -> Outcome<()> {
    let problem = |meta: &Metavariable, message: String| -> Problem {
        meta.pos.offset().map_or(rule.place.clone(), |start| rule.place.source.word_at(start)).problem(message)
    };
    let all = super::scope::metavariables(terms);
    let quantifiers: Vec<Quantifier<'_>> = terms.subterms().filter_map(Quantifier::of).collect();
    if let Some(letter) = quantifiers.iter().map(|known| known.letter).find(|letter| counts.contains(letter)) {
        let problem =
            rule.place.problem(format!("this rule has {letter} both as a count and as the place of one item"));
        return Err(problem.hint("give the quantifier another letter, such as i or j"));
    }
    for meta in &all {
        let name = format!("{}{}", meta.base, meta.suffix());
        if meta.index.and_then(sliced).is_none() && meta.marks().contains(['+', '-']) {
            let problem = problem(meta, format!("`{name}` can only end `t1 ... tj-1` or begin `tj+1 ... tn`"));
            return Err(problem.hint("for arithmetic, put spaces around the operator"));
        }
        let Some(position) = meta.position().filter(|_| meta.index.is_none()) else { continue };
        let has_a_place = |other: &&Metavariable| {
            other.position() == Some(position)
                && (other.index.is_some() || all.iter().any(|whole| whole.index.is_some() && whole.base == other.base))
        };
        let has_a_range = quantifiers.iter().any(|known| known.letter == position && known.count.is_some());
        if !has_a_range && !all.iter().any(has_a_place) {
            let base = &meta.base;
            let problem = problem(meta, format!("`{name}` is an item of a sequence that this rule does not have"));
            return Err(
                problem.hint(format!("write the sequence as `{base}1 ... {base}n`, or a single term as `{base}1`"))
            );
        }
    }
    Ok(())
}

fn ellipsis(first: Term, last: Term) -> Term {
    Term::of(ELLIPSIS, [first, last])
}

fn rebuilt(term: &Term, args: impl Iterator<Item = Term>) -> Term {
    term.con().map_or(term.clone(), |con| Term::node_at(con, args.collect(), term.pos()))
}

pub fn map_metas(term: &Term, change: &dyn Fn(&Metavariable) -> Metavariable) -> Term {
    match term.as_meta() {
        Some(meta) => Term::blob(Blob::Meta(change(meta))),
        None => term.map_args(|arg| map_metas(arg, change)),
    }
}
