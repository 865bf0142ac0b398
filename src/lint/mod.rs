//! Faults that can be found by reading a rule file. Those that are fatal come from loading it.

mod constructors;
mod dead;
mod slips;

use std::rc::Rc;

use crate::language::{Language, LanguageOption};
use crate::load::{self, Library, bundled};
use crate::render::print::Printer;
use crate::render::span::Columns;
use crate::source::{Outcome, Place, Problem, Source, listed};
use crate::term::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The file does not load.
    Error,
    Warning,
}

pub struct Finding {
    pub severity: Severity,
    pub problem: Problem,
}

pub struct Report {
    pub findings: Vec<Finding>,
    /// The combinations of options that were read.
    pub combinations: usize,
}

type Settings = Vec<(String, String)>;

/// Past this many, only the combinations that differ from the defaults in one or two options are read.
const MOST_COMBINATIONS: usize = 200;

/// Reads the file under every combination of its options that agrees with `fixed`.
pub fn lint(root: &Rc<Source>, library: &dyn Library, fixed: &[(String, Vec<String>)]) -> Outcome<Report> {
    let mut options = match load::about(root, library) {
        Ok(about) => about.options,
        Err(problem) => {
            return Ok(Report { findings: vec![Finding { severity: Severity::Error, problem }], combinations: 1 });
        }
    };
    for (name, value) in fixed.iter().flat_map(|(name, values)| values.iter().map(move |value| (name, value))) {
        if !options.iter().any(|option| option.name == *name && option.values.contains(value)) {
            // The loader says which options and values there are.
            load::language(root, library, &[(name.clone(), value.clone())])?;
        }
    }
    for option in &mut options {
        option.values.retain(|value| fixed.iter().all(|(name, values)| *name != option.name || values.contains(value)));
    }
    let (mut tally, mut read, mut live_rules) = (Tally::default(), Vec::new(), Vec::new());
    let mut refusal = None;
    for settings in combinations(&options) {
        match load::language(root, library, &settings) {
            // A `refuse` has no place, as it is about the options and not the file.
            Err(problem) if problem.places.is_empty() => {
                refusal = Some(problem);
                continue;
            }
            Err(problem) => tally.add(Severity::Error, problem, &settings),
            Ok(language) => {
                let dead = dead::rules(&language);
                let is_live = |place: &Place| dead.iter().all(|problem| !starts_at(problem, place));
                live_rules.extend(language.rules.iter().map(|rule| rule.place.clone()).filter(is_live));
                dead.into_iter().for_each(|problem| tally.add_dead(problem, &settings));
                warnings(&language).for_each(|problem| tally.add(Severity::Warning, problem, &settings));
            }
        }
        read.push(settings);
    }
    // A rule that some options have no use for is no fault, nor is a bundled one that this file has no use for.
    let is_borrowed = |problem: &Problem| !bundled::holds(root) && bundled::holds(&problem.places[0].0.source);
    let is_excused =
        |problem: &Problem| is_borrowed(problem) || live_rules.iter().any(|place| starts_at(problem, place));
    tally.0.retain(|entry| !(entry.is_dead_rule && is_excused(&entry.finding.problem)));
    let mut findings: Vec<Finding> = tally.0.into_iter().map(|entry| entry.with_options(&read)).collect();
    findings.sort_by_key(|finding| {
        (
            finding.severity,
            finding.problem.places.first().map(|(place, _)| (place.source.name.clone(), place.range.start)),
        )
    });
    refusal.filter(|_| read.is_empty()).map_or(Ok(Report { findings, combinations: read.len() }), Err)
}

fn warnings(language: &Language) -> impl Iterator<Item = Problem> {
    constructors::faults(language)
        .into_iter()
        .chain(language.rules.iter().flat_map(|rule| slips::faults(language, rule)))
}

/// A pattern as it can be typed into a rule.
fn as_typed(language: &Language, term: &Term) -> String {
    Printer::new(language, &Columns, true).text(term)
}

fn starts_at(problem: &Problem, place: &Place) -> bool {
    problem.places.first().is_some_and(|(own, _)| own.range == place.range && own.source.name == place.source.name)
}

fn combinations(options: &[LanguageOption]) -> Vec<Settings> {
    let count = options.iter().try_fold(1usize, |count, option| count.checked_mul(option.values.len()));
    let most_changes = if count.is_some_and(|count| count <= MOST_COMBINATIONS) { usize::MAX } else { 2 };
    let mut all: Vec<(Settings, usize)> = vec![(Vec::new(), 0)];
    for option in options {
        let extended = |(settings, changes): &(Settings, usize)| {
            let with = |(index, value): (usize, &String)| {
                ([&settings[..], &[(option.name.clone(), value.clone())]].concat(), changes + index.min(1))
            };
            option.values.iter().enumerate().map(with).collect::<Vec<_>>()
        };
        all = all.iter().flat_map(extended).filter(|combination| combination.1 <= most_changes).collect();
    }
    all.into_iter().map(|combination| combination.0).collect()
}

/// Each finding once, with the combinations that have it.
#[derive(Default)]
struct Tally(Vec<Entry>);

struct Entry {
    finding: Finding,
    is_dead_rule: bool,
    settings: Vec<Settings>,
}

impl Tally {
    fn add(&mut self, severity: Severity, problem: Problem, settings: &Settings) {
        self.entry(Finding { severity, problem }, false).settings.push(settings.clone());
    }

    fn add_dead(&mut self, problem: Problem, settings: &Settings) {
        self.entry(Finding { severity: Severity::Warning, problem }, true).settings.push(settings.clone());
    }

    fn entry(&mut self, finding: Finding, is_dead_rule: bool) -> &mut Entry {
        let is_same = |known: &Entry| {
            let known = &known.finding.problem;
            known.message == finding.problem.message && starts_at(known, &finding.problem.places[0].0)
        };
        let index = self.0.iter().position(is_same).unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.push(Entry { finding, is_dead_rule, settings: Vec::new() });
        }
        &mut self.0[index]
    }
}

impl Entry {
    /// Notes the options that the finding depends on.
    fn with_options(self, read: &[Settings]) -> Finding {
        let values = |all: &[Settings], index: usize| {
            let mut values: Vec<String> = all.iter().map(|settings| settings[index].1.clone()).collect();
            values.sort();
            values.dedup();
            values
        };
        let guard = |(index, (name, _)): (usize, &(String, String))| {
            let own = values(&self.settings, index);
            (own != values(read, index)).then(|| format!("{name} = {}", own.join(" | ")))
        };
        let guards: Vec<String> = self.settings[0].iter().enumerate().filter_map(guard).collect();
        let mut finding = self.finding;
        if !guards.is_empty() {
            finding.problem.notes.insert(0, format!("note: only when {}", listed(&guards, "and")));
        }
        finding
    }
}
