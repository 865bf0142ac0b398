//! A comparison as it is read: what the runs share, once; then each way that they go; and the summary.

use super::comparison::{Column, Comparison, are_alike};
use super::summary::{Findings, LARGEST_RESULT, Summary};
use super::trace::{Trace, TraceLine};
use crate::language::Language;
use crate::render::explain::Verdict;
use crate::render::marks::{ALIAS, unmarked};
use crate::render::print::Printer;
use crate::render::span::Phrase;
use crate::term::{Kind, Term};

/// The lines of its own that are shown of a run that goes on and on, and the most that such runs show together.
const OWN_BEGINNING: usize = 8;
const SHARED_BEGINNING: usize = 24;
/// A shorter common end is left with each run, where it reads better.
const SHORTEST_REUNION: usize = 3;

pub struct Story<'l> {
    pub summary: Summary<'l>,
    /// From the program up to where the runs part.
    pub shared: Passage<'l>,
    /// One for each way that they go from there. There are none if they never part.
    pub apart: Vec<Passage<'l>>,
    /// From where they meet again.
    pub reunited: Option<Passage<'l>>,
}

pub struct Passage<'l> {
    pub language: &'l Language,
    pub title: String,
    pub trace: Trace,
}

impl<'l> Story<'l> {
    pub fn passages(&self) -> impl Iterator<Item = &Passage<'l>> {
        [&self.shared].into_iter().chain(&self.apart).chain(&self.reunited)
    }
}

impl<'l> Comparison<'l> {
    /// There is at least one run.
    pub fn for_reading(mut self) -> Box<Story<'l>> {
        let findings = Findings::of(&self);
        let summary = Summary::of(&self, &findings);
        trim_endless(&mut self.runs);
        let languages = summary.languages.clone();
        for (index, run) in self.runs.iter_mut().enumerate() {
            let language = run.language;
            findings.annotate(index, run, |part, term| respelt(term, languages[self.parts[part].run], language));
        }
        let mut runs = self.runs;
        let count = common_lines(&runs, |lines, index| lines.get(index));
        let mut shared = take(&mut runs, |_| 0..count, "");
        let is_whole = runs.iter().all(|run| run.trace.lines.is_empty() && run.takes_steps);
        for run in runs.iter_mut().filter(|run| is_whole || !run.trace.lines.is_empty()) {
            leave_result_to_summary(run);
        }
        let mut groups: Vec<Vec<Column<'l>>> = Vec::new();
        for run in runs {
            match groups.iter_mut().find(|group| go_alike(&group[0], &run)) {
                Some(group) => group.push(run),
                None => groups.push(vec![run]),
            }
        }
        let titles: Vec<String> = groups.iter().map(|group| title(group)).collect();
        let mut runs: Vec<Column<'l>> = groups.into_iter().map(first_of).collect();
        if let (true, [only]) = (is_whole, &mut runs[..]) {
            only.trace.verdict.sentences.insert(0, Phrase::new("the runs agree on every line shown"));
            (shared.trace.verdict, shared.trace.definitions) =
                (only.trace.verdict.clone(), only.trace.definitions.clone());
            return Box::new(Story { summary, shared, apart: Vec::new(), reunited: None });
        }
        // Each run has a next redex of its own.
        shared.trace.lines.last_mut().into_iter().for_each(|last| last.term = unmarked(&last.term));
        let reunited = reunion(&mut runs);
        let passage = |(run, title): (Column<'l>, String)| Passage { language: run.language, title, trace: run.trace };
        Box::new(Story { summary, shared, apart: runs.into_iter().zip(titles).map(passage).collect(), reunited })
    }
}

fn trim_endless(runs: &mut [Column<'_>]) {
    let mut shared = common_lines(runs, |lines, index| lines.get(index));
    if runs.iter().all(|run| run.outlook.is_some()) && shared > SHARED_BEGINNING {
        shared = SHARED_BEGINNING - OWN_BEGINNING;
    }
    for run in runs {
        let Some(outlook) = run.outlook.clone() else { continue };
        run.trace.lines.truncate(shared + OWN_BEGINNING);
        if run.trace.lines.last().is_some_and(|last| last.number < run.steps) {
            leave_result_to_summary(run);
            run.trace.verdict.sentences.insert(0, outlook);
        }
    }
}

fn leave_result_to_summary(run: &mut Column<'_>) {
    let verdict = &mut run.trace.verdict;
    let is_stated = run.ending.value().is_some_and(|value| value.size() < LARGEST_RESULT);
    if is_stated && !std::mem::take(&mut verdict.account).is_empty() {
        verdict.sentences.remove(0);
        run.trace.definitions.clear();
    }
}

/// The common end of runs that all give a value. Short names and cells may mean something else in each run.
fn reunion<'l>(runs: &mut [Column<'l>]) -> Option<Passage<'l>> {
    let is_plain =
        |line: &&TraceLine| !line.term.subterms().any(|part| part.is(ALIAS) || part.kind() == Kind::LOCATION);
    let count = common_lines(runs, |lines, index| lines.get(lines.len().checked_sub(index + 1)?).filter(is_plain));
    // Each keeps a line, so that it is seen to get there.
    let count = runs.iter().fold(count, |count, run| count.min(run.trace.lines.len().saturating_sub(1)));
    let have_said_all = runs.iter().all(|run| run.trace.verdict.sentences.is_empty());
    (count >= SHORTEST_REUNION && have_said_all).then(|| take(runs, |all| all - count..all, "the runs meet again"))
}

/// How many of the lines that `nth` picks read the same in all the runs.
fn common_lines(runs: &[Column<'_>], nth: impl Fn(&[TraceLine], usize) -> Option<&TraceLine>) -> usize {
    let printers: Vec<Printer<'_>> = runs.iter().map(|run| Printer::plain(run.language)).collect();
    let is_common = |index: &usize| {
        let texts =
            runs.iter().zip(&printers).map(|(run, printer)| Some(text(printer, nth(&run.trace.lines, *index)?)));
        texts.collect::<Option<Vec<_>>>().is_some_and(are_alike)
    };
    (0..).take_while(is_common).count()
}

/// Removes lines from every run, and gives them once.
fn take<'l>(runs: &mut [Column<'l>], range: impl Fn(usize) -> std::ops::Range<usize>, title: &str) -> Passage<'l> {
    let taken = runs.iter_mut().map(|run| run.trace.lines.drain(range(run.trace.lines.len())).collect());
    let lines = taken.reduce(merged).unwrap_or_default();
    let trace = Trace { lines, definitions: Vec::new(), verdict: Verdict::default() };
    Passage { language: runs[0].language, title: title.into(), trace }
}

fn first_of(mut group: Vec<Column<'_>>) -> Column<'_> {
    let lines = take(&mut group, |all| 0..all, "").trace.lines;
    let mut first = group.swap_remove(0);
    first.trace.lines = lines;
    first
}

/// A line that several runs share follows a gap if it does in any of them.
fn merged(mut lines: Vec<TraceLine>, others: Vec<TraceLine>) -> Vec<TraceLine> {
    lines.iter_mut().zip(others).for_each(|(line, other)| line.follows_gap |= other.follows_gap);
    lines
}

fn go_alike(left: &Column<'_>, right: &Column<'_>) -> bool {
    let printers = [left, right].map(|run| Printer::plain(run.language));
    let verdict = |run: &Column<'_>, printer: &Printer<'_>| {
        Vec::from_iter(run.trace.verdict.sentences.iter().map(|sentence| printer.phrase_text(sentence)))
    };
    let mut pairs = left.trace.lines.iter().zip(&right.trace.lines);
    left.trace.lines.len() == right.trace.lines.len()
        && verdict(left, &printers[0]) == verdict(right, &printers[1])
        && pairs.all(|pair| text(&printers[0], pair.0) == text(&printers[1], pair.1))
}

/// All that is printed of a line.
fn text(printer: &Printer<'_>, line: &TraceLine) -> Vec<String> {
    let notes = [line.note.clone()].into_iter().chain(line.all_asides()).map(|note| printer.phrase_text(&note));
    notes.chain([printer.text(&unmarked(&line.term))]).collect()
}

/// `strategy = name, need`, or with several options each run's settings in turn.
fn title(runs: &[Column<'_>]) -> String {
    let settings =
        |run: &Column<'_>| Vec::from_iter(run.options.iter().map(|(name, value)| format!("{name} = {value}")));
    match &runs[0].options[..] {
        [(name, _)] => {
            let values = runs.iter().flat_map(|run| &run.options).map(|option| option.1.as_str());
            format!("{name} = {}", Vec::from_iter(values).join(", "))
        }
        _ => Vec::from_iter(runs.iter().map(|run| settings(run).join(", "))).join("; "),
    }
}

/// A term of one run's language with the constructors of another's, which its options may have numbered differently.
fn respelt(term: &Term, from: &Language, to: &Language) -> Term {
    let own = term.con().filter(|con| con.is_declared() && !std::ptr::eq(from, to));
    let inside = term.map_args(|arg| respelt(arg, from, to));
    match own.and_then(|con| to.grammar.constructor_named(con.name)) {
        Some(known) if known.fields.len() == term.args().len() => Term::of(known.con, inside.args().iter().cloned()),
        _ => inside,
    }
}
