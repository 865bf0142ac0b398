//! A right answer stays right in any layout that people use, and one change to any part of it is found at its line.

use fastrand::Rng;

use super::{assert_faults, programs, with_another_leaf};
use crate::engine::{self, Derivation, Ending, Goal, Step, Stepper};
use crate::language::{Language, Position};
use crate::render::print::Printer;
use crate::render::view::tree::conditions;
use crate::term::Term;
use crate::testing;

const ROUNDS: usize = 12;
const ARROWS: [&str; 10] = ["->", "-->", "→", "⟶", "=>", "⇒", "↦", "→β", "~>", "->_b"];

fn for_each_program(test: impl Fn(&Language, &Term, &mut Rng) -> usize) {
    let mut rng = Rng::with_seed(15);
    for (name, strategy) in
        [("fun", "value"), ("fun", "name"), ("fbae", "value"), ("nano", "value"), ("flang", "value")]
    {
        let language = testing::bundled_unless_refused(name, &[("strategy".into(), strategy.into())]).unwrap();
        let programs: Vec<Term> =
            (0..ROUNDS).flat_map(|_| programs(&language, language.small.unwrap(), &mut rng)).collect();
        let changed: usize = programs.iter().map(|program| test(&language, program, &mut rng)).sum();
        assert!(changed >= ROUNDS, "only {changed} changes were tried in {name}");
    }
}

/// A term, the name of its rule, and what else is said of it.
#[derive(Clone)]
struct Part {
    text: String,
    rule: String,
    notes: Vec<String>,
    depth: usize,
}

/// Each says which part it belongs to, if it is one's.
type Lines = Vec<(String, Option<usize>)>;

fn assert_fault_in(language: &Language, lines: &Lines, part: Option<usize>, marker: &str) {
    let text: String = lines.iter().map(|line| format!("{}\n", line.0)).collect();
    let line = lines.iter().position(|line| part.is_some() && line.1 == part && line.0.contains(marker));
    assert_eq!(line.is_some(), part.is_some());
    assert_faults(language, &text, line.map(|line| line + 1).as_slice());
}

fn framed(mut lines: Lines, rng: &mut Rng) -> Lines {
    let plain = |text: &str| (text.to_string(), None);
    if rng.bool() {
        lines = [vec![plain("```")], lines, vec![plain("```")]].concat();
    }
    let head = ["# Question 1", "Name: A. Student", "Exercise 3", "Here is my work.", ""].into_iter();
    let head: Lines = head.filter(|_| rng.bool()).map(plain).collect();
    [head, lines, rng.bool().then(|| plain("So we are done.")).into_iter().collect()].concat()
}

fn note(rule: &str, style: usize) -> String {
    [format!("  │ {rule}"), format!(" %% {rule}"), format!("   | {rule}"), format!(" | by {rule}")][style].clone()
}

fn as_trace(parts: &[Part], seed: u64) -> Lines {
    let mut rng = Rng::with_seed(seed);
    let (arrow, style, lead) = (ARROWS[rng.usize(..ARROWS.len())], rng.usize(..4), rng.usize(..4));
    let (is_trailing, indent) = (lead == 0 && rng.bool(), " ".repeat(rng.usize(..4)));
    let mut lines = Lines::new();
    for (index, part) in parts.iter().enumerate() {
        let lead = [String::new(), String::new(), format!("{}. ", index + 1), "- ".into()][lead].clone();
        let before = if index == 0 || is_trailing { String::new() } else { format!("{indent}{arrow} ") };
        let after = if is_trailing && index + 1 < parts.len() { format!(" {arrow}") } else { String::new() };
        let note = if index == 0 { String::new() } else { note(&part.rule, style) };
        lines.push((format!("{lead}{before}{}{after}{note}", part.text), Some(index)));
        lines.extend(part.notes.iter().map(|note| (format!("      %% {note}"), Some(index))));
    }
    framed(lines, &mut rng)
}

#[test]
fn a_trace_is_right_in_any_layout_until_a_part_is_changed() {
    for_each_program(|language, program, rng| {
        let (judgment, limits, printer) = (language.small.unwrap(), testing::limits(12), Printer::plain(language));
        let goal = Goal::start(language, judgment, program, &limits);
        let mut stepper = Stepper::new(language, &goal, &limits);
        let steps: Vec<Step> = std::iter::from_fn(|| stepper.step().ok()).collect();
        let part = |step: &Step| {
            let cells = step.stores[1].changes_since(&step.stores[0]).into_iter();
            let notes =
                cells.map(|(key, value)| format!("set {} ↦ {}", printer.text(&key), printer.text(&value))).collect();
            let rule = language.rule(step.spine(language).last().unwrap().rule().unwrap()).name.clone();
            Part { text: printer.text(step.output().unwrap()), rule, notes, depth: 0 }
        };
        let first = Part { text: printer.text(&goal.subject), rule: String::new(), notes: Vec::new(), depth: 0 };
        let (mut parts, seed): (Vec<Part>, _) =
            ([first].into_iter().chain(steps.iter().map(part)).collect(), rng.u64(..));
        if steps.is_empty() {
            return 0;
        }
        assert_fault_in(language, &as_trace(&parts, seed), None, "");
        let index = rng.usize(1..parts.len());
        let marker = match (rng.usize(..3), with_another_leaf(steps[index - 1].output().unwrap(), rng)) {
            (0, _) if !parts[index].notes.is_empty() => {
                parts[index].notes[0] = format!("{} ↦ 987654", parts[index].notes[0].split(" ↦").next().unwrap());
                "987654"
            }
            (1, _) | (_, None) => {
                parts[index].rule = "Slip".into();
                ""
            }
            (_, Some(other)) => {
                parts[index].text = printer.text(&other);
                ""
            }
        };
        assert_fault_in(language, &as_trace(&parts, seed), Some(index), marker);
        1
    });
}

fn as_outline(parts: &[Part], rng: &mut Rng) -> Lines {
    let (bullet, step, style, is_noted) =
        (["-", "*", "•"][rng.usize(..3)], rng.usize(1..4), rng.usize(..4), rng.bool());
    let mut lines = Lines::new();
    for (index, part) in parts.iter().enumerate() {
        let (indent, deeper) = (" ".repeat(step * part.depth), " ".repeat(step * (part.depth + 1)));
        lines.push((format!("{indent}{bullet} {}{}", part.text, note(&part.rule, style)), Some(index)));
        let lead = if is_noted { "%% if" } else { bullet };
        lines.extend(part.notes.iter().map(|condition| (format!("{deeper}{lead} {condition}"), Some(index))));
    }
    lines
}

/// The rows of a part's drawing, each with the parts that have text on it, and the index of the next part.
fn drawn(parts: &[Part], index: usize, stroke: &str) -> (Vec<(String, Vec<usize>)>, usize) {
    let width = |rows: &[(String, Vec<usize>)]| rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0);
    let (mut premises, mut next) = (Vec::new(), index + 1);
    while parts.get(next).is_some_and(|part| part.depth > parts[index].depth) {
        let (rows, after) = drawn(parts, next, stroke);
        premises.push(rows);
        next = after;
    }
    premises.extend(parts[index].notes.iter().map(|condition| vec![(condition.clone(), vec![index])]));
    let height = premises.iter().map(Vec::len).max().unwrap_or(0);
    let mut rows = vec![(String::new(), Vec::new()); height];
    for premise in &premises {
        let start = width(&rows) + 3 * usize::from(width(&rows) > 0);
        for (row, own) in rows[height - premise.len()..].iter_mut().zip(premise) {
            row.0 = format!("{:start$}{}", row.0, own.0);
            row.1.extend(&own.1);
        }
    }
    let bar = stroke.repeat(width(&rows).max(parts[index].text.chars().count()));
    rows.extend([(format!("{bar} {}", parts[index].rule), vec![index]), (parts[index].text.clone(), vec![index])]);
    (rows, next)
}

#[test]
fn a_derivation_is_right_in_any_layout_until_a_part_is_changed() {
    for_each_program(|language, program, rng| {
        let (judgment, limits, printer) = (language.big.unwrap(), testing::limits(20), Printer::plain(language));
        let run = engine::derive(language, &Goal::start(language, judgment, program, &limits), &limits);
        let Some(root) = run.derivation.filter(|_| matches!(run.ending, Ending::Value(_))) else { return 0 };
        let (mut pending, mut nodes): (Vec<(&Derivation, usize)>, Vec<_>) = (vec![(&root, 0)], Vec::new());
        while let Some((node, depth)) = pending.pop() {
            nodes.push((node, node.conclusion(language, root.uses_store(), &Term::Absent), depth));
            pending.extend(node.premises.iter().rev().map(|premise| (&**premise, depth + 1)));
        }
        let part = |(node, conclusion, depth): &(&Derivation, Term, usize)| Part {
            text: printer.text(conclusion),
            rule: language.rule(node.rule().unwrap()).name.clone(),
            notes: conditions(language, node).iter().map(|condition| printer.text(&condition.0)).collect(),
            depth: *depth,
        };
        let (mut parts, seed, is_drawn): (Vec<Part>, _, _) =
            (nodes.iter().map(part).collect(), rng.u64(..), rng.bool());
        let laid_out = |parts: &[Part], changed: usize| {
            let mut rng = Rng::with_seed(seed);
            let rows = || drawn(parts, 0, ["-", "─", "="][seed as usize % 3]).0.into_iter();
            let own = |row: (String, Vec<usize>)| (row.0, row.1.contains(&changed).then_some(changed));
            let lines = if is_drawn { rows().map(own).collect() } else { as_outline(parts, &mut rng) };
            framed(lines, &mut rng)
        };
        assert_fault_in(language, &laid_out(&parts, 0), None, "");
        let index = rng.usize(..parts.len());
        let (conclusion, positions) = (&nodes[index].1, &language.judgment(nodes[index].0.goal.judgment).positions);
        let field = positions.iter().position(|position| *position == Position::Output).unwrap();
        let sum = parts[index]
            .notes
            .iter()
            .position(|condition| condition.starts_with(char::is_numeric) && condition.contains(" = "));
        let marker = match (rng.usize(..3), sum) {
            (0, Some(sum)) => {
                parts[index].notes[sum].insert_str(0, "987654");
                "987654"
            }
            (1, _) => {
                parts[index].rule = "Slip".into();
                "Slip"
            }
            _ => {
                parts[index].text = printer.text(&conclusion.replace_at(&[field], |_| Term::Int(987_654)));
                "987654"
            }
        };
        assert_fault_in(language, &laid_out(&parts, index), Some(index), marker);
        1
    });
}
