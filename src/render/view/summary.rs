//! The point of a comparison: a table of what each run gave and did, and the labels that tie it to the terms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::comparison::{Column, Comparison, are_alike};
use crate::engine::Ending;
use crate::engine::origins::{Fate, FateKind, origin};
use crate::language::Language;
use crate::render::explain::counted;
use crate::render::legend::alias;
use crate::render::marks::{DROPPED, LABELLED};
use crate::render::print::Printer;
use crate::render::span::{Part, Phrase};
use crate::term::{Kind, Term};

/// The most parts of the program in the table. There is a label for each.
const MOST_PARTS: usize = 6;
/// A larger result is left to its trace.
pub const LARGEST_RESULT: u32 = 200;

pub struct Summary<'l> {
    /// Of the runs, and so of their cells.
    pub languages: Vec<&'l Language>,
    /// One for each option that tells the runs apart.
    pub heading: Vec<Fact<'l>>,
    pub facts: Vec<Fact<'l>>,
}

pub struct Fact<'l> {
    /// Of the head.
    pub language: &'l Language,
    pub head: Phrase,
    pub cells: Vec<Phrase>,
}

/// A part of the program that the runs evaluated a different number of times.
struct Work {
    part: usize,
    counts: Vec<u64>,
    /// For an argument: a part that some run copied, delayed or dropped.
    label: Option<u8>,
    /// The part, short enough for a table or a note.
    sketch: Term,
    /// Some run evaluated it and never dropped it, so it is more than a branch that is not taken.
    is_ever_spared: bool,
}

/// The parts that the table lists.
pub struct Findings {
    listed: Vec<Work>,
    unlisted: usize,
}

impl Findings {
    /// Arguments come first. A part is left out if one around it tells the same.
    pub fn of(comparison: &Comparison<'_>) -> Findings {
        let fated = |run: &Column<'_>, is_drop: bool| -> FxHashSet<usize> {
            let fates = run.tally.fates.iter().map(|fate| fate.1);
            fates.filter(|fate| (fate.kind == FateKind::Dropped) == is_drop).map(|fate| fate.part).collect()
        };
        let [passed, dropped] =
            [false, true].map(|is_drop| Vec::from_iter(comparison.runs.iter().map(|run| fated(run, is_drop))));
        let is_ever_spared = |part: &usize| {
            let mut runs = comparison.runs.iter().zip(&dropped);
            runs.any(|(run, dropped)| run.tally.evaluations(*part) > 0 && !dropped.contains(part))
        };
        // That a run has not got as far as the others is nothing to do with the part.
        let is_telling = |(part, counts): &(usize, Vec<u64>)| {
            let of = |has_failed: bool| {
                let runs = comparison.runs.iter().zip(counts);
                runs.filter(move |(run, _)| run.ending.value().is_none() == has_failed).map(|(_, count)| count)
            };
            comparison.parts[*part].parent.is_some() && (!are_alike(of(false)) || of(true).max() > of(false).max())
        };
        let is_argument = |part: &usize| {
            passed.iter().any(|parts| parts.contains(part))
                || is_ever_spared(part) && dropped.iter().any(|parts| parts.contains(part))
        };
        let all: FxHashMap<usize, Vec<u64>> = comparison.work().filter(is_telling).collect();
        let is_told = |(part, counts): &(usize, Vec<u64>)| {
            let parent = |part: &usize| comparison.parts[*part].parent;
            let mut around = std::iter::successors(parent(part), parent);
            around.any(|outer| all.get(&outer) == Some(counts) && (is_argument(&outer) || !is_argument(part)))
        };
        let mut found: Vec<(usize, Vec<u64>)> =
            comparison.work().filter(|work| is_telling(work) && !is_told(work)).collect();
        found.sort_by_key(|work| !is_argument(&work.0));
        let unlisted = found.len().saturating_sub(MOST_PARTS);
        let work = |((part, counts), label): ((usize, Vec<u64>), u8)| Work {
            part,
            counts,
            label: is_argument(&part).then_some(label),
            sketch: sketch(&comparison.parts[part].term),
            is_ever_spared: is_ever_spared(&part),
        };
        Findings { listed: found.into_iter().take(MOST_PARTS).zip(0..).map(work).collect(), unlisted }
    }

    /// Labels the copies of each argument in a run's lines, and says where they are made and dropped. `respelt`
    /// puts a part, by its number, into this run's language.
    pub fn annotate(&self, index: usize, run: &mut Column<'_>, respelt: impl Fn(usize, &Term) -> Term) {
        if self.listed.iter().all(|work| work.label.is_none()) {
            return;
        }
        let is_finished = !run.is_unfinished();
        let remark = |fate: Fate| {
            let work = self.listed.iter().find(|work| work.part == fate.part)?;
            let is_saved = work.counts.iter().any(|count| *count > work.counts[index]);
            let (verb, mark) = match fate.kind {
                FateKind::Copied => ("copies ", LABELLED),
                FateKind::Dropped if is_saved && work.is_ever_spared => ("drops ", DROPPED),
                FateKind::Delayed if is_finished && work.counts[index] == 0 => ("leaves unevaluated ", DROPPED),
                _ => return None,
            };
            let part = respelt(work.part, &work.sketch);
            Some(Phrase::new(verb).term(Term::of(mark, [part, Term::Int(work.label?.into())])))
        };
        let mut told = FxHashSet::<(usize, bool)>::default();
        for line in &mut run.trace.lines {
            line.term = self.labelled(&line.term, 0);
            line.definitions.iter_mut().for_each(|known| known.meaning = self.labelled(&known.meaning, 0));
            for part in line.asides.iter_mut().flat_map(|aside| &mut aside.0) {
                if let Part::Term(term) = part {
                    *term = self.labelled(term, 0);
                }
            }
            let first = run.tally.fates.partition_point(|fate| fate.0 < line.step);
            let fates = run.tally.fates[first..].iter().take_while(|fate| fate.0 == line.step).map(|fate| fate.1);
            told.retain(|(_, is_delayed)| *is_delayed);
            line.asides.extend(
                fates.filter(|fate| told.insert((fate.part, fate.kind == FateKind::Delayed))).filter_map(remark),
            );
        }
    }

    /// `outer` has a bit for each label that is already around the term.
    fn labelled(&self, term: &Term, outer: u8) -> Term {
        if term.args().is_empty() || term.kind() == Kind::ENVIRONMENT {
            return term.clone();
        }
        let label = self.listed.iter().find(|work| Some(work.part) == origin(term)).and_then(|work| work.label);
        match label.filter(|label| outer >> label & 1 == 0) {
            Some(label) => Term::of(LABELLED, [self.labelled(term, outer | 1 << label), Term::Int(label.into())]),
            None => term.map_args(|arg| self.labelled(arg, outer)),
        }
    }
}

impl<'l> Summary<'l> {
    pub fn of(comparison: &Comparison<'l>, findings: &Findings) -> Summary<'l> {
        let runs = &comparison.runs;
        let languages: Vec<&Language> = runs.iter().map(|run| run.language).collect();
        let fact = |head: &str, cell: &dyn Fn(&Column<'_>) -> Phrase| Fact {
            language: languages[0],
            head: Phrase::new(head),
            cells: runs.iter().map(cell).collect(),
        };
        let number = |count: u64| Phrase::new(count.to_string());
        let option = |(name, _): &(String, String)| {
            fact(name, &|run| Phrase::new(run.options.iter().find(|own| own.0 == *name).map_or("", |own| &own.1)))
        };
        let heading = runs.iter().take(1).flat_map(|run| &run.options).map(option).collect();
        let mut facts = vec![fact("result", &result)];
        facts.extend(reading(comparison));
        facts.extend(findings.listed.iter().map(|work| work.fact(comparison)));
        if findings.unlisted > 0 {
            facts
                .push(fact(&format!("and {}", counted(findings.unlisted as u64, "more part")), &|_| Phrase::default()));
        }
        let so_far = |run: &Column<'_>, count| match run.ending {
            Ending::Loop(_) => Phrase::new("endless"),
            _ if run.is_unfinished() => number(count).words(" so far"),
            _ => number(count),
        };
        if runs.iter().all(|run| run.takes_steps) {
            facts.push(fact("reductions", &|run| so_far(run, run.reductions)));
        }
        let is_brief = runs.iter().all(|run| run.is_brief);
        if !is_brief {
            facts.push(fact("steps taken", &|run| so_far(run, run.steps)));
        }
        // With nothing better to tell the runs apart by, the rules do.
        for (language, id) in comparison.rules().into_iter().filter(|_| !is_brief || findings.listed.is_empty()) {
            let rule = language.rule(id);
            let counts = || runs.iter().map(|run| run.count_of(&rule.name));
            let is_news = !are_alike(counts()) && !counts().eq(runs.iter().map(|run| run.reductions));
            if !is_brief || !rule.is_bookkeeping && is_news {
                // A rule that each strategy typesets in its own way, as βᵥ and β, goes by its plain name.
                let mut used = runs.iter().flat_map(|run| run.counts.iter().map(|count| run.language.rule(count.0)));
                let varies = used.any(|other| other.name == rule.name && other.latex != rule.latex);
                let head = if varies { Phrase::new(format!("by {}", rule.name)) } else { Phrase::new("by ").rule(id) };
                facts.push(Fact { language, head, ..fact("", &|run| number(run.count_of(&rule.name))) });
            }
        }
        Summary { languages, heading, facts }
    }
}

impl Work {
    fn fact<'l>(&self, comparison: &Comparison<'l>) -> Fact<'l> {
        let labelled = self.label.map(|label| Term::of(LABELLED, [self.sketch.clone(), Term::Int(label.into())]));
        let times = |(run, count): (&Column<'_>, &u64)| {
            let times = match count {
                0 if run.is_unfinished() => return Phrase::new("not reached"),
                0 => "never".into(),
                1 => "once".into(),
                2 => "twice".into(),
                _ => format!("{count} times"),
            };
            Phrase::new(times).words(if run.is_unfinished() { " so far" } else { "" })
        };
        Fact {
            language: comparison.runs[comparison.parts[self.part].run].language,
            head: Phrase::new("evaluates ").term(labelled.unwrap_or_else(|| self.sketch.clone())),
            cells: comparison.runs.iter().zip(&self.counts).map(times).collect(),
        }
    }
}

fn result(run: &Column<'_>) -> Phrase {
    match &run.ending {
        Ending::Value(value) if value.size() < LARGEST_RESULT => Phrase::default().term(value.clone()),
        Ending::Value(_) => Phrase::new("a large value"),
        Ending::Limit(_) => Phrase::new("none yet"),
        ending => Phrase::new(ending.outcome()),
    }
}

/// Where the results differ: the first variable that the runs found to stand for different constants.
fn reading<'l>(comparison: &Comparison<'l>) -> Option<Fact<'l>> {
    let runs = &comparison.runs;
    let text = |run: &Column<'_>, phrase: &Phrase| Printer::plain(run.language).phrase_text(phrase);
    if are_alike(runs.iter().map(|run| text(run, &result(run)))) {
        return None;
    }
    // Only while the runs look up the same variables in the same order is it the same lookup.
    let mut lookups = (0..).map_while(|index| {
        let found: Vec<&(usize, Term)> = runs.iter().map(|run| run.tally.readings.get(index)).collect::<Option<_>>()?;
        let cells: Vec<Phrase> = found.iter().map(|reading| Phrase::default().term(reading.1.clone())).collect();
        are_alike(found.iter().map(|reading| reading.0)).then_some((found.first()?.0, cells))
    });
    let (part, cells) =
        lookups.find(|(_, cells)| !are_alike(runs.iter().zip(cells).map(|(run, cell)| text(run, cell))))?;
    let part = comparison.parts.get(part)?;
    let mut head = Phrase::new("finds ").term(part.term.clone());
    if let Some(around) = part.parent.map(|parent| &comparison.parts[parent]).filter(|around| around.run == part.run) {
        head = head.words(", in ").term(sketch(&around.term)).words(",");
    }
    Some(Fact { language: runs[part.run].language, head: head.words(" to be"), cells })
}

/// As many of the outer levels as are few enough nodes, with `…` for the rest.
fn sketch(term: &Term) -> Term {
    const LARGEST: u32 = 14;
    fn levels(term: &Term, count: usize) -> Term {
        match term.con() {
            Some(con) if con.is_declared() && count == 0 && term.size() > 3 => alias("…"),
            Some(con) => term.map_args(|arg| levels(arg, count.saturating_sub(usize::from(con.is_declared())))),
            None => term.clone(),
        }
    }
    let fitting = (2..=LARGEST as usize).map(|count| levels(term, count)).take_while(|cut| cut.size() <= LARGEST);
    if term.size() <= LARGEST { term.clone() } else { fitting.last().unwrap_or_else(|| levels(term, 1)) }
}
