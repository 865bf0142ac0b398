//! In every bundled language, `check` accepts what `trace` and `tree` print, and finds one changed term.

mod layouts;

use fastrand::Rng;

use super::{Marking, Report, work};
use crate::conventions::TYPING;
use crate::engine::{self, Ending, Goal, Limits, Namer, Stepper};
use crate::language::{JudgmentId, Language, Position};
use crate::load::bundled;
use crate::parse;
use crate::render::explain::Verdict;
use crate::render::legend::Legend;
use crate::render::marks::ALIAS;
use crate::render::print::Printer;
use crate::render::span::Columns;
use crate::render::text::trace::TraceWriter;
use crate::render::text::{Row, tree::braces, tree::outline, tree::tree as bars};
use crate::render::view::trace::{Selection, TraceLine, Tracer};
use crate::render::view::tree::{Inference, Premise, Tree, inference};
use crate::source::Source;
use crate::term::{Kind, Role, Term};
use crate::testing::{self, Generator};

const PROGRAMS: usize = 8;
const SEED: u64 = 5;

#[test]
fn traces_are_accepted_until_a_term_is_changed() {
    for_each_language(|language, rng| {
        let Some(judgment) = language.small else { return 0 };
        let mut changed = 0;
        for program in programs(language, judgment, rng) {
            let mut lines = trace_lines(language, judgment, &program, &Selection::default());
            let printer = Printer::new(language, &Columns, rng.bool());
            let width = rng.usize(30..100);
            let text = Row::plain(&TraceWriter::new(&printer, width).lines(&lines));
            assert_faults(language, &text, &[]);
            let step = rng.usize(1..lines.len().max(2));
            let Some(other) = lines.get(step).and_then(|line| with_another_leaf(&line.term, rng)) else { continue };
            lines[step].term = other;
            let text = Row::plain(&TraceWriter::new(&printer, width).lines(&lines));
            let mut arrows = text.lines().zip(1..).filter(|(row, _)| row.starts_with(['→', '-']));
            assert_faults(language, &text, &[arrows.nth(step - 1).unwrap().1]);
            changed += 1;
        }
        changed
    });
}

#[test]
fn brief_traces_and_parts_of_traces_are_accepted() {
    for_each_language(|language, rng| {
        let Some(judgment) = language.small else { return 0 };
        let mut accepted = 0;
        for program in programs(language, judgment, rng) {
            for (is_brief, first) in [(true, 0), (false, 0), (false, rng.u64(1..5)), (true, rng.u64(1..5))] {
                let selection =
                    Selection { is_brief, range: Some(first..=u64::MAX), columns: Some(30), ..Selection::default() };
                let lines = trace_lines(language, judgment, &program, &selection);
                if lines.len() > 1 {
                    let printer = Printer::new(language, &Columns, rng.bool());
                    assert_faults(
                        language,
                        &Row::plain(&TraceWriter::new(&printer, rng.usize(30..100)).lines(&lines)),
                        &[],
                    );
                    accepted += 1;
                }
            }
        }
        accepted
    });
}

#[test]
fn outlines_are_accepted_until_a_result_is_changed() {
    for_each_language(|language, rng| {
        let judgments = language.big.into_iter().chain(language.judgment_named(TYPING).ok());
        judgments.map(|judgment| outlines(language, judgment, rng)).sum()
    });
}

fn outlines(language: &Language, judgment: JudgmentId, rng: &mut Rng) -> usize {
    let mut changed = 0;
    for program in programs(language, judgment, rng) {
        let limits = testing::limits(60);
        let run = engine::derive(language, &Goal::start(language, judgment, &program, &limits), &limits);
        let Some(root) = run.derivation.filter(|_| !matches!(run.ending, Ending::Limit(_))) else { continue };
        let mut legend = Legend::new(language, false, Namer::new(language, &limits)).for_judgment(judgment);
        let shown = Some(inference(language, &mut legend, &root, None));
        let mut tree = Tree {
            root: shown,
            definitions: legend.take_definitions(),
            verdict: Verdict::default(),
            is_unfolded: false,
        };
        let printer = Printer::new(language, &Columns, rng.bool());
        assert_faults(language, &Row::plain(&outline(&printer, &tree, rng.usize(40..100))), &[]);
        assert_faults(
            language,
            &Row::plain(&bars(&printer, &tree, rng.usize(40..140)).flatten().collect::<Vec<_>>()),
            &[],
        );
        let mut whole = Legend::new(language, true, Namer::new(language, &limits)).for_judgment(judgment);
        let spelt_out = Some(inference(language, &mut whole, &root, None));
        let spelt_out =
            Tree { root: spelt_out, definitions: Vec::new(), verdict: Verdict::default(), is_unfolded: true };
        assert_faults(language, &Row::plain(&braces(&printer, &spelt_out, 100)), &[]);
        let index = rng.usize(..root.nodes().count());
        let node = tree.root.as_mut().and_then(|root| nth(root, &mut { index })).unwrap();
        let positions = &language.judgment(language.judgment_of(&node.conclusion).unwrap()).positions;
        let Some(field) = positions.iter().position(|position| *position == Position::Output) else { continue };
        let Some(other) = with_another_leaf(&node.conclusion.args()[field], rng) else { continue };
        node.conclusion.set_arg(field, other);
        let text = Row::plain(&outline(&printer, &tree, 100_000));
        let bullets: Vec<(&str, usize)> =
            text.lines().zip(1..).filter(|(row, _)| row.trim_start().starts_with("- ")).collect();
        let indent = |bullet: &(&str, usize)| bullet.0.find('-');
        let parent = bullets[..index].iter().rfind(|above| indent(above) < indent(&bullets[index]));
        // A wildcard's rule holds at any type, so the changed line is true, and it is its conclusion that fails.
        let is_any = bullets[index].0.ends_with("P-Any");
        assert_faults(language, &text, &[parent.filter(|_| is_any).unwrap_or(&bullets[index]).1]);
        changed += 1;
    }
    changed
}

/// Runs `test` under the default options, and with each other strategy, semantics and scope. It counts its changes.
fn for_each_language(test: impl Fn(&Language, &mut Rng) -> usize) {
    let mut rng = Rng::with_seed(SEED);
    for name in bundled::languages() {
        let variants =
            ["", "strategy=need", "strategy=full", "strategy=value semantics=env", "semantics=env scope=dynamic"];
        let load = |variant: &&str| {
            let pairs = variant.split_whitespace().filter_map(|setting| setting.split_once('='));
            let settings: Vec<_> = pairs.map(|(name, value)| (name.to_string(), value.to_string())).collect();
            testing::bundled_unless_refused(name, &settings)
        };
        let changed: usize = variants.iter().filter_map(load).map(|language| test(&language, &mut rng)).sum();
        assert!(changed >= PROGRAMS / 2, "only {changed} changes were tried in {name}");
    }
}

/// Random programs, of those that can be written down.
fn programs(language: &Language, judgment: JudgmentId, rng: &mut Rng) -> Vec<Term> {
    let reads_back = |program: &Term| {
        let source = Source::new("program", &Printer::plain(language).text(program));
        parse::program(language, judgment, &source.whole()).is_ok_and(|read| read == *program)
    };
    Generator::new(language, judgment, rng.u64(..)).take(PROGRAMS).filter(reads_back).collect()
}

fn assert_faults(language: &Language, text: &str, lines: &[usize]) {
    let limits = Limits { steps: 10_000, ..Limits::default() };
    let Report { faults, .. } = work(&Marking::new(language, &limits), &Source::new("work", text).whole());
    let said: Vec<String> = faults.iter().map(|fault| fault.problem.to_string()).collect();
    let options: Vec<&str> = language.about.options.iter().map(|option| option.chosen.as_str()).collect();
    let found: Vec<usize> = faults.iter().filter_map(|fault| fault.line()).collect();
    assert_eq!(found, lines, "{} {options:?}\n{text}\n{}", language.about.name, said.join("\n"));
}

fn trace_lines(language: &Language, judgment: JudgmentId, program: &Term, selection: &Selection) -> Vec<TraceLine> {
    let limits = testing::limits(25);
    let goal = Goal::start(language, judgment, program, &limits);
    let mut stepper = Stepper::new(language, &goal, &limits);
    let (mut tracer, mut lines) =
        (Tracer::new(language, judgment, &goal.subject, selection, Namer::new(language, &limits)), Vec::new());
    loop {
        let step = stepper.step().ok();
        lines.extend(tracer.line(step.as_ref()));
        if tracer.has_ended() {
            return lines;
        }
    }
}

/// The term with one number or variable changed to one that no random program has.
fn with_another_leaf(term: &Term, rng: &mut Rng) -> Option<Term> {
    fn leaves(term: &Term, path: Vec<usize>) -> Vec<Vec<usize>> {
        let Some(con) = term.con().filter(|con| *con != ALIAS) else {
            return if matches!(term.kind(), Kind::NUMBER | Kind::NAME) { vec![path] } else { Vec::new() };
        };
        let operands = term.args().iter().enumerate().filter(|(index, _)| con.role(*index) != Role::Binder);
        operands.flat_map(|(index, arg)| leaves(arg, [path.as_slice(), &[index]].concat())).collect()
    }
    let path = rng.choice(leaves(term, Vec::new()))?;
    Some(term.replace_at(&path, |leaf| if leaf.kind() == Kind::NAME { Term::name("slip") } else { Term::Int(987_654) }))
}

/// Conclusions come before their premises.
fn nth<'a>(node: &'a mut Inference, index: &mut usize) -> Option<&'a mut Inference> {
    if *index == 0 {
        return Some(node);
    }
    *index -= 1;
    node.premises
        .iter_mut()
        .find_map(|premise| if let Premise::Derived(inner) = premise { nth(inner, index) } else { None })
}
