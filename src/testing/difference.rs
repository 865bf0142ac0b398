//! Finding a small program that tells settings apart.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::agreement::{Likeness, likeness};
use super::forms::Forms;
use super::shrink::{cost, shrink};
use super::variant::{Variant, is_stuck};
use super::{Generator, Plan};
use crate::engine::Run;
use crate::language::Language;
use crate::source::Outcome;
use crate::term::{Con, Kind, Role, Term};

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

/// What makes a good question, in order: the contrasts, that it binds a name, and that it has no recursion.
type Merit = (Vec<Contrast>, bool, bool);

/// The smallest program found with some contrasts.
struct Best {
    program: Term,
    merit: Merit,
    /// How many programs of this merit have been shrunk.
    shrunk: usize,
}

/// The first counterexample may shrink to a poor question, so several are tried.
const MOST_SHRUNK: usize = 3;
const ENCLOSINGS: usize = 300;

/// The most telling program that was found, as text.
pub fn find_difference(languages: &[Rc<Language>], plan: &Plan<'_>) -> Outcome<Option<(String, Contrast)>> {
    let variants: Vec<Variant<'_>> =
        languages.iter().map(|language| Variant::new(language, &plan.limits)).collect::<Outcome<_>>()?;
    let first = &variants[0];
    let merit = |program: &Term| {
        plan.limits.watch.restart();
        let found = if first.forms.is_closed(program) { contrasts(&variants, program) } else { Vec::new() };
        let has_recursion = program.subterms().filter_map(Term::con).any(|con| recurses(first.language, con));
        (!found.is_empty()).then(|| (found, program.subterms().any(Term::binds), !has_recursion))
    };
    let ideal = (vec![Contrast::Result; variants.len() * (variants.len() - 1) / 2], true, true);
    // Recursion is brought in for the last quarter, in case nothing else tells the settings apart.
    let mut plain = Forms::new(first.language, first.forms.root);
    plain.all.retain(|form| !recurses(first.language, form.con));
    let mut generator = Generator::of(plain, first.judgment, plan.seed).following(plan);
    let (mut bests, mut waiting) = (BTreeMap::<Vec<Contrast>, Best>::new(), Vec::new());
    let mut programs_left = plan.programs;
    while let Some(program) = waiting.pop().or_else(|| {
        programs_left = programs_left.checked_sub(1)?;
        if programs_left == plan.programs / 4 {
            generator = Generator::new(first.language, first.judgment, plan.seed).following(plan);
        }
        generator.next()
    }) {
        let Some(found) = merit(&program) else { continue };
        let is_wanted = |best: &Best| found > best.merit || (found == best.merit && best.shrunk < MOST_SHRUNK);
        if !bests.get(&found.0).is_none_or(is_wanted) {
            continue;
        }
        bests.entry(found.0.clone()).and_modify(|best| best.shrunk += usize::from(found == best.merit));
        let program =
            shrink(&first.forms, &program, &plan.limits, |program| merit(program).is_some_and(|merit| merit >= found));
        let merit = merit(&program).unwrap_or(found);
        let known = bests.get(&merit.0);
        let shrunk = known.filter(|best| best.merit == merit).map_or(0, |best| best.shrunk);
        if known.is_none_or(|best| (&merit, difficulty(&best.program)) > (&best.merit, difficulty(&program))) {
            // Where one run is stuck on a name, binding that name often gives two results.
            if merit.0.contains(&Contrast::Stuck) {
                waiting.extend((0..ENCLOSINGS).filter_map(|_| generator.under_a_binder(&program)));
            }
            bests.insert(merit.0.clone(), Best { program, merit, shrunk });
        }
        if bests.values().any(|best| best.merit == ideal && best.shrunk >= MOST_SHRUNK) {
            break;
        }
    }
    Ok(bests.pop_last().map(|(contrasts, best)| (first.text(&best.program), contrasts[0])))
}

/// It binds a name in its own definition, or traces fold it into a name.
fn recurses(language: &Language, con: Con) -> bool {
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
