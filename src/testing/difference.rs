//! Finding a small program that tells settings apart.

use rustc_hash::FxHashSet;

use super::agreement::{Likeness, likeness};
use super::forms::binds;
use super::shrink::{cost, shrink};
use super::variant::{Variant, is_stuck};
use super::{Generator, Plan};
use crate::engine::Run;
use crate::language::Language;
use crate::source::Outcome;
use crate::term::{Kind, Role, Term};

/// How two runs differ, from the least telling to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Contrast {
    Steps,
    /// In a function's body, or in a part that is not evaluated.
    Inside,
    /// One gets stuck.
    Stuck,
    /// In their values, or in whether they give one.
    Result,
}

/// The first counterexample may shrink to a poor question, so several are tried.
const MOST_SHRUNK: usize = 12;
const ENCLOSINGS: usize = 80;

/// The most telling program that was found, as text.
pub fn find_difference(languages: &[Language], plan: &Plan<'_>) -> Outcome<Option<(String, Contrast)>> {
    let variants: Vec<Variant<'_>> =
        languages.iter().map(|language| Variant::new(language, &plan.limits)).collect::<Outcome<_>>()?;
    let first = &variants[0];
    // Of two programs with the same contrasts, one that binds a name and has no recursion makes the better question.
    let merit = |program: &Term| {
        (plan.on_program)();
        let found = if first.forms.is_closed(program) { contrasts(&variants, program) } else { Vec::new() };
        (!found.is_empty()).then(|| {
            (found, program.subterms().any(binds), !program.subterms().any(|term| recurses(first.language, term)))
        })
    };
    let ideal = Some((vec![Contrast::Result; variants.len() * (variants.len() - 1) / 2], true, true));
    let mut generator = Generator::new(first.language, first.judgment, plan.seed).within(&plan.limits);
    let (mut best, mut best_merit, mut shrunk) = (Term::Absent, None, 0);
    let mut enclosings_left = 0;
    for _ in 0..plan.programs {
        // Where one run is stuck on a name, binding that name often gives two results.
        let enclosed = (0..enclosings_left).rev().find_map(|left| Some((left, generator.under_a_binder(&best)?)));
        enclosings_left = enclosed.as_ref().map_or(0, |enclosed| enclosed.0);
        let Some(program) = enclosed.map(|enclosed| enclosed.1).or_else(|| generator.next()) else { break };
        let found = merit(&program);
        if found > best_merit || (found.is_some() && found == best_merit && shrunk < MOST_SHRUNK) {
            let small = shrink(&first.forms, &program, &plan.limits, |program| merit(program) >= found);
            let found = merit(&small);
            shrunk = if found > best_merit { 1 } else { shrunk + 1 };
            if found > best_merit || difficulty(&small) < difficulty(&best) {
                enclosings_left = if found == ideal { 0 } else { ENCLOSINGS };
                (best, best_merit) = (small, found);
            }
        }
        if best_merit == ideal && shrunk == MOST_SHRUNK {
            break;
        }
    }
    Ok(best_merit.map(|(contrasts, ..)| (first.text(&best), contrasts[0])))
}

/// It binds a name in its own definition, or traces fold it into a name.
fn recurses(language: &Language, term: &Term) -> bool {
    let Some(con) = term.con() else { return false };
    let scopes = con.roles.iter().filter(|role| matches!(role, Role::Operand { binders } if *binders != 0));
    let mut folds = language.rules.iter().filter(|rule| Some(rule.judgment) == language.display.fold);
    scopes.count() > 1 || folds.any(|rule| rule.call().args()[1].is(con))
}

/// A question should be short, and need few of the language's constructs.
fn difficulty(program: &Term) -> usize {
    let constructs: FxHashSet<Kind> = program.subterms().map(Term::kind).collect();
    cost(program).0 + 3 * constructs.len()
}

/// For each pair of runs that differ, the most telling first.
fn contrasts(variants: &[Variant<'_>], program: &Term) -> Vec<Contrast> {
    let run = |variant: &Variant<'_>| Some(variant.evaluate(&variant.adopt(&variants[0], program)?));
    let runs: Vec<Run> = variants.iter().map(run).collect::<Option<_>>().unwrap_or_default();
    let contrast = |(a, b): (usize, usize)| {
        let endings = [&runs[a].ending, &runs[b].ending];
        let values = endings.iter().filter_map(|ending| ending.value()).count();
        match likeness([&variants[a], &variants[b]], endings) {
            _ if values == 0 => None,
            Likeness::Differs if endings.iter().any(|ending| is_stuck(ending)) => Some(Contrast::Stuck),
            Likeness::Differs => Some(Contrast::Result),
            Likeness::DiffersInside => Some(Contrast::Inside),
            Likeness::Same => (values == 2 && runs[a].steps != runs[b].steps).then_some(Contrast::Steps),
        }
    };
    let pairs = (0..runs.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    let mut found: Vec<Contrast> = pairs.filter_map(contrast).collect();
    found.sort_by(|a, b| b.cmp(a));
    found
}
