//! The properties that every bundled language has, under each of its options.

use std::rc::Rc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::agreement::{Likeness, likeness};
use super::variant::Variant;
use super::{DEFAULT_STEPS, Generator, Plan, Property, bundled_unless_refused, check, limits};
use crate::conventions::{DYNAMIC, ENVIRONMENTS, SCOPE, SEMANTICS, STRATEGY};
use crate::engine::{Course, Query, Stepper};
use crate::language::Language;
use crate::load::bundled;
use crate::term::{Kind, Term};

const PROGRAMS: usize = 20;

/// One test, as they share their runs.
#[test]
fn the_properties_of_the_test_command_hold() {
    for_every_setting(|languages, seed| {
        let mut properties = vec![Property::Printing, Property::Semantics];
        // Types say nothing of a variable that is looked up where the function is called, and a language that makes
        // being stuck an error leaves some checks to the run, such as for a repeated parameter.
        let is_never_stuck =
            languages[0].judgments.iter().filter_map(|known| known.errors).any(|errors| errors.stuck.is_some());
        let is_sound = !is_set(&languages[0], SCOPE, DYNAMIC) && !is_never_stuck;
        properties.extend([Property::Progress, Property::Preservation].into_iter().filter(|_| is_sound));
        // A relation has a choice of steps, which its big steps need not cover. Full β-reduction, and η, may contract any redex.
        if !steps_by_a_relation(&languages[0]) {
            properties.push(Property::Styles);
            let has_a_choice = is_set(&languages[0], STRATEGY, "full") || is_set(&languages[0], "eta", "on");
            properties.extend((!has_a_choice).then_some(Property::Determinism));
        }
        let plan = Plan { seed, programs: PROGRAMS, own: &[], limits: limits(DEFAULT_STEPS) };
        let verdicts = check(languages, &properties, &plan).unwrap().verdicts;
        let faults: Vec<_> =
            verdicts.iter().filter_map(|verdict| Some((verdict.property, verdict.fault.as_ref()?))).collect();
        prop_assert!(faults.is_empty(), "{:?}", faults);
        Ok(verdicts.iter().map(|verdict| verdict.cases).min().unwrap_or(0))
    });
}

#[test]
fn the_fast_run_the_recorded_one_and_the_search_for_every_step_agree() {
    for_every_setting(|languages, seed| {
        let mut cases = 0;
        for variant in languages.iter().filter(|language| language.small.is_some()).map(|language| variant(language)) {
            for program in programs(&variant, seed) {
                let (fast, recorded) = (variant.evaluate(&program), variant.walk(&program));
                let text = variant.text(&program);
                for (point, step) in recorded.points().zip(&recorded.steps).take(5) {
                    let every = point.steps(variant.language, &variant.limits).found;
                    let place = every.iter().position(|other| other.output() == step.output());
                    prop_assert!(
                        place.is_some_and(|place| place == 0 || steps_by_a_relation(variant.language)),
                        "{}",
                        text
                    );
                }
                // The two look for loops and for the limit on size at different steps.
                if [&fast.ending, &recorded.ending].iter().all(|ending| ending.outcome() != "limit") {
                    prop_assert_eq!(fast.ending.outcome(), recorded.ending.outcome(), "{}", text);
                    prop_assert_eq!(fast.ending.value(), recorded.ending.value(), "{}", text);
                    prop_assert_eq!(fast.steps, recorded.steps.len() as u64, "{}", text);
                    cases += 1;
                }
            }
        }
        Ok(cases)
    });
}

#[test]
fn a_course_that_resumes_takes_the_steps_of_one_that_does_not() {
    for_every_setting(|languages, seed| {
        let mut cases = 0;
        for variant in languages.iter().filter(|language| language.small.is_some()).map(|language| variant(language)) {
            let Variant { language, judgment, limits, .. } = &variant;
            for program in programs(&variant, seed) {
                let moves = |resumes: bool| {
                    let start = Stepper::new(language, Query::start(language, *judgment, &program, limits), limits);
                    let (mut course, mut moves) = (Course::new(start).resumes(resumes), Vec::new());
                    loop {
                        match course.step() {
                            Ok(made) => {
                                let terms =
                                    [made.step.stores[1].clone().into_term(), made.inference.goal.context.clone()];
                                let texts = [&made.term, &terms[0], &terms[1]].map(|term| variant.text(term));
                                moves.push((made.rule(), made.outer, made.path, made.result, texts));
                            }
                            Err(ending) => return (moves, variant.describe(&ending)),
                        }
                    }
                };
                prop_assert_eq!(moves(true), moves(false), "{}", variant.text(&program));
                cases += 1;
            }
        }
        Ok(cases)
    });
}

#[test]
fn by_need_and_by_name_agree_on_pure_programs() {
    for_every_setting(|languages, seed| {
        let mut cases = 0;
        for by_name in languages.iter().filter(|language| is_set(language, STRATEGY, "name")) {
            let Some(by_need) = with(by_name, STRATEGY, "need").filter(|_| !is_set(by_name, SCOPE, DYNAMIC)) else {
                continue;
            };
            let (by_name, by_need) = (variant(by_name), variant(&by_need));
            for program in programs(&by_name, seed) {
                let name = by_name.evaluate(&program);
                let has_cells = name.store.cells().any(|cell| cell.0.kind() == Kind::LOCATION);
                let Some(adopted) = by_need.adopt(&by_name, &program).filter(|_| !has_cells) else { continue };
                let found = likeness([&by_name, &by_need], [&name.ending, &by_need.evaluate(&adopted).ending]);
                prop_assert_ne!(found, Likeness::Differs, "{}", by_name.text(&program));
                cases += 1;
            }
        }
        Ok(cases)
    });
}

/// Gives `test` each language, under each semantics, with one other option changed at a time. It counts its cases.
/// `PROPTEST_CASES` sets the number of seeds.
fn for_every_setting(test: impl Fn(&[Rc<Language>], u64) -> Result<usize, TestCaseError>) {
    let seeds = std::env::var("PROPTEST_CASES").ok().and_then(|count| count.parse().ok()).unwrap_or(1);
    let cases = std::cell::Cell::new(0);
    let mut failures = Vec::new();
    for (index, languages) in every_setting().iter().enumerate() {
        let rng_seed = RngSeed::Fixed(index as u64);
        let config =
            Config { cases: seeds, rng_seed, max_shrink_iters: 0, failure_persistence: None, ..Config::default() };
        let counting = |seed| test(languages, seed).map(|count| cases.set(cases.get() + count));
        if let Err(failure) = TestRunner::new(config).run(&any::<u64>(), counting) {
            let about = &languages[0].about;
            let chosen: Vec<&str> = about.options.iter().map(|option| option.chosen.as_str()).collect();
            failures.push(format!("{} {chosen:?}: {failure}", about.name));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(cases.get() >= PROGRAMS, "only {} programs were cases of the property", cases.get());
}

fn every_setting() -> Vec<Vec<Rc<Language>>> {
    let examples = bundled::names().filter(|name| name.starts_with("examples/"));
    let mut all = Vec::new();
    for name in bundled::languages().chain(examples) {
        let load = |settings: &[(String, String)]| bundled_unless_refused(name, settings);
        let default = load(&[]).unwrap();
        let others = default.about.options.iter().filter(|option| option.name != SEMANTICS);
        let changes =
            others.flat_map(|option| option.values[1..].iter().map(|value| vec![(option.name.clone(), value.clone())]));
        for settings in [Vec::new()].into_iter().chain(changes) {
            let with_environments = [&settings[..], &[(SEMANTICS.into(), ENVIRONMENTS.into())]].concat();
            all.push(
                [load(&settings), load(&with_environments)].into_iter().flatten().map(Rc::new).collect::<Vec<_>>(),
            );
        }
    }
    all.retain(|languages| languages.first().is_some_and(|first| Variant::new(first, &limits(1)).is_ok()));
    all
}

fn with(language: &Language, name: &str, value: &str) -> Option<Language> {
    let chosen = language.about.options.iter().map(|option| (option.name.clone(), option.chosen.clone()));
    let settings: Vec<_> = chosen.chain([(name.into(), value.into())]).collect();
    bundled_unless_refused(&language.about.name, &settings)
}

fn steps_by_a_relation(language: &Language) -> bool {
    language.small.is_some_and(|small| language.judgment(small).is_relation)
}

fn is_set(language: &Language, name: &str, value: &str) -> bool {
    language.option(name).is_some_and(|option| option.chosen == value)
}

fn variant(language: &Language) -> Variant<'_> {
    Variant::new(language, &limits(DEFAULT_STEPS)).unwrap()
}

fn programs(variant: &Variant<'_>, seed: u64) -> Vec<Term> {
    Generator::new(variant.language, variant.judgment, seed).take(PROGRAMS).collect()
}
