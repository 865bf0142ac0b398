//! On seeded random small-step rules, the runs that resume inside congruence rules take the steps of the plain search.

use fastrand::Rng;

use super::{Course, Derivation, Ending, Limits, Query, Stepper};
use crate::language::Language;
use crate::load::{self, OnlyBundled};
use crate::parse;
use crate::render::print::Printer;
use crate::source::Source;
use crate::term::Store;

const HEAD: &str = r#"names x
numbers n
stores σ
syntax e
  n
  Add = "e1 + e2" left 60
  F = "f(e)"
  Get = "get x"
  Set = "set(x, n)"
  Err = "err"
subset v of e = n
subset er of e = Err
judgment step = "e [| σ] ⟶ e' [| σ']" output e', σ' until v
judgment look = "e [| σ] ⇓ n [| σ']" output n, σ'
trace with step
define inside(f(e)) = e

σ(x) = n
--- Look
get x | σ ⇓ n | σ
"#;

const REDUCTIONS: &str = r"
axiom Set  set(x, n) | σ ⟶ n | σ[x ↦ n]
axiom F  f(n) ⟶ n

σ(x) = n
--- Get
get x | σ ⟶ n | σ

n = n1 + n2
--- Add
n1 + n2 ⟶ n
";

/// Premises and a conclusion. Whether most of them apply changes as some other part of the term steps.
const RULES: [(&str, &str); 16] = [
    ("e1 ⟶ e1'", "e1 + e2 ⟶ e1' + e2"),
    ("e2 ⟶ e2'", "e1 + e2 ⟶ e1 + e2'"),
    ("e2 ⟶ e2'", "v1 + e2 ⟶ v1 + e2'"),
    ("e1 ⟶ e1'", "e1 + v2 ⟶ e1' + v2"),
    ("e ⟶ e'", "f(e) ⟶ f(e')"),
    ("e ⟶ e'   e' ≠ 0", "f(e) ⟶ f(e')"),
    ("e ⟶ e'", "e + e ⟶ e' + e"),
    ("e1 ⟶ e1'   e2 ⟶ e2'", "e1 + e2 ⟶ e1' + e2'"),
    ("¬(e1 ⟶ e1')   e2 ⟶ e2'", "e1 + e2 ⟶ e1 + e2'"),
    ("¬(e1 ⇓ n)   e2 ⟶ e2'", "e1 + e2 ⟶ e1 + e2'"),
    ("e1 ⇓ n", "e1 + e2 ⟶ n"),
    ("", "e + e ⟶ 7"),
    ("", "f(e + e) ⟶ 8"),
    ("", "f(f(e)) ⟶ 9"),
    ("", "e1 + e2 ⟶ inside(e2)"),
    ("σ(x) = 1", "get x + e | σ ⟶ 6 | σ"),
];

/// The same for rules about a context.
const AT_PLACES: [(&str, &str); 10] = [
    ("", "E[set(x, n)] | σ ⟶ E[n] | σ[x ↦ n]"),
    ("σ(x) = n", "E[get x] | σ ⟶ E[n] | σ"),
    ("n = n1 + n2", "E[n1 + n2] ⟶ E[n]"),
    ("", "E[f(n)] ⟶ E[n]"),
    ("", "E[e + e] ⟶ E[7]"),
    ("", "E[f(e + e)] ⟶ E[8]"),
    ("", "E[f(f(e))] ⟶ E[9]"),
    ("e1 ⇓ n", "E[e1 + e2] ⟶ E[n]"),
    ("", "E[e1 + e2] ⟶ E[inside(e2)]"),
    ("", "E[err] ⟶ 0"),
];

#[test]
fn every_way_to_run_takes_the_same_steps() {
    on_random_rules(|rng| {
        let errors = if rng.bool() { "until v errors er by Pass" } else { "until v errors er by Pass stuck by Stuck" };
        HEAD.replace("until v", errors) + REDUCTIONS + &some_of(&RULES, 2, rng)
    });
}

#[test]
fn every_way_to_run_in_a_context_takes_the_same_steps() {
    on_random_rules(|rng| {
        let mut frames = ["E + e", if rng.bool() { "e + E" } else { "v + E" }, "f(E)"];
        rng.shuffle(&mut frames);
        let values = rng.choice(["n", "n", "n | f(v)", "n | f(e)"]).unwrap();
        let context = format!("\ncontext E of e = □ | {}\n", frames.join(" | "));
        HEAD.replace("v of e = n", &format!("v of e = {values}")) + &context + &some_of(&AT_PLACES, 4, rng)
    });
}

/// The first so many and some of the others, in any order.
fn some_of(rules: &[(&str, &str)], always: usize, rng: &mut Rng) -> String {
    let mut rules: Vec<_> = rules.iter().enumerate().filter(|rule| rule.0 < always || rng.usize(..4) == 0).collect();
    rng.shuffle(&mut rules);
    rules.iter().map(|(at, (premises, conclusion))| format!("\n{premises}\n--- R{at}\n{conclusion}\n")).collect()
}

fn on_random_rules(rule_file: impl Fn(&mut Rng) -> String) {
    let mut compared = 0;
    for mut rng in (0..400).map(Rng::with_seed) {
        let text = rule_file(&mut rng);
        let language = load::language(&Source::new("random.rules", &text), &OnlyBundled, &[]);
        let language = language.unwrap_or_else(|problem| panic!("{problem}\n{text}"));
        for program in (0..60).map(|_| program(&mut rng, 3)) {
            compared += compare(&language, &program, &format!("{program} in\n{text}"));
        }
    }
    assert!(compared > 20_000, "only {compared} steps were compared");
}

fn program(rng: &mut Rng, depth: usize) -> String {
    match rng.usize(..if depth == 0 { 7 } else { 28 }) {
        0 if rng.bool() => "err".into(),
        0 | 1 => rng.usize(..2).to_string(),
        2 | 3 => "get a".into(),
        4..7 => format!("set(a, {})", rng.usize(..2)),
        7..12 => format!("f({})", program(rng, depth - 1)),
        _ => format!("({} + {})", program(rng, depth - 1), program(rng, depth - 1)),
    }
}

/// Returns the number of steps.
fn compare(language: &Language, program: &str, case: &str) -> usize {
    let (judgment, limits, printer) = (language.small.unwrap(), Limits::default(), Printer::plain(language));
    let term = parse::program(language, judgment, &Source::new("program", program).whole()).unwrap();
    let query = Query::start(language, judgment, &term, &limits);
    let cells = |store: &Store| printer.text(&store.clone().into_term());
    let end = |ending: &Ending, store: &Store| (ending.outcome(), ending.value().cloned(), cells(store));
    let moves = |resumes: bool| {
        let (mut course, mut moves) = (Course::new(Stepper::new(language, &query, &limits)).resumes(resumes), vec![]);
        loop {
            match course.step() {
                Ok(made) => moves.push((made.rule(), printer.text(&made.term), cells(course.store()))),
                Err(ending) => return (moves, end(&ending, course.store())),
            }
        }
    };
    let (plain, fast) = (moves(false), super::evaluate(language, &query, &limits));
    assert_eq!(moves(true), plain, "{case}");
    assert_eq!((fast.steps as usize, end(&fast.ending, &fast.store)), (plain.0.len(), plain.1), "{case}");

    let mut stepper = Stepper::new(language, &query, &limits);
    while let (every, Ok(step)) = (stepper.choices().found, stepper.step()) {
        let told = |step: &super::Step| (step.output().cloned(), cells(&step.stores[1]));
        let is_stuck = |node: &&Derivation| node.rule().is_some_and(|rule| language.rule(rule).name == "Stuck");
        if step.nodes().any(|node| is_stuck(&node)) {
            // The search for every step may find one where a premise's first answer leads nowhere.
            let last = step.spine(language).last().filter(is_stuck);
            assert!(last.is_none_or(|last| cells(&last.stores[0]) == cells(&last.stores[1])), "{case}");
        } else {
            assert!(every.iter().any(|other| told(other) == told(&step)), "{case}");
            assert!(step.nodes().all(|node| node.by.is_some()), "{case}");
        }
    }
    plain.0.len()
}
