//! Several runs of one program, and what they did differently.

use super::trace::Trace;
use crate::engine::Ending;
use crate::engine::origins::{Part, Tally};
use crate::language::{Language, RuleId};
use crate::render::marks::unmarked;
use crate::render::print::Printer;
use crate::render::span::Phrase;
use crate::term::Kind;

pub struct Comparison<'l> {
    pub runs: Vec<Column<'l>>,
    /// Of the program.
    pub parts: Vec<Part>,
    /// The first line on which the runs do not all have the same term.
    pub first_difference: Option<u64>,
}

pub struct Column<'l> {
    pub language: &'l Language,
    /// The settings that tell it from the others.
    pub options: Vec<(String, String)>,
    pub trace: Trace,
    pub ending: Ending,
    /// Small steps, rather than one big one.
    pub takes_steps: bool,
    /// Its trace leaves out bookkeeping.
    pub is_brief: bool,
    pub steps: u64,
    /// The steps that are not bookkeeping.
    pub reductions: u64,
    /// How often each rule did the work, in the order of first use.
    pub counts: Vec<(RuleId, u64)>,
    pub tally: Tally,
    /// How it goes on, if it was stopped before its end.
    pub outlook: Option<Phrase>,
}

impl<'l> Column<'l> {
    /// `rules` has the one that did the work of each step.
    pub fn new(
        language: &'l Language,
        options: Vec<(String, String)>,
        (trace, ending): (Trace, Ending),
        steps: u64,
        rules: impl IntoIterator<Item = RuleId>,
    ) -> Self {
        let mut counts: Vec<(RuleId, u64)> = Vec::new();
        for rule in rules {
            match counts.iter_mut().find(|count| count.0 == rule) {
                Some(count) => count.1 += 1,
                None => counts.push((rule, 1)),
            }
        }
        let (takes_steps, is_brief, tally) = (true, false, Tally::default());
        Column {
            language,
            options,
            trace,
            ending,
            takes_steps,
            is_brief,
            steps,
            reductions: steps,
            counts,
            tally,
            outlook: None,
        }
    }

    pub fn count_of(&self, rule_name: &str) -> u64 {
        self.counts.iter().filter(|count| self.language.rule(count.0).name == rule_name).map(|count| count.1).sum()
    }

    /// It would never have ended, or it was stopped.
    pub fn is_unfinished(&self) -> bool {
        matches!(self.ending, Ending::Limit(_) | Ending::Loop(_)) || self.outlook.is_some()
    }
}

impl<'l> Comparison<'l> {
    pub fn new(runs: Vec<Column<'l>>, parts: Vec<Part>) -> Self {
        let longest = runs.iter().map(|run| run.trace.lines.len()).max().unwrap_or(0);
        let printers: Vec<Printer<'_>> = runs.iter().map(|run| Printer::plain(run.language)).collect();
        let differs = |index: &usize| {
            let text = |(run, printer): (&Column<'_>, &Printer<'_>)| {
                run.trace.lines.get(*index).map(|line| printer.text(&unmarked(&line.term)))
            };
            !are_alike(runs.iter().zip(&printers).map(text))
        };
        Comparison { first_difference: (0..longest).find(differs).map(|index| index as u64), runs, parts }
    }

    /// The parts, other than variables and values, that the runs evaluated a different number of times, each with
    /// those numbers.
    pub fn work(&self) -> impl Iterator<Item = (usize, Vec<u64>)> {
        let parts = self.parts.iter().enumerate().filter(|(_, part)| !part.is_value && part.term.kind() != Kind::NAME);
        let parts = parts.filter(|_| self.runs.iter().all(|run| run.takes_steps));
        let counts = |(number, _)| (number, self.runs.iter().map(|run| run.tally.evaluations(number)).collect());
        parts.map(counts).filter(|(_, counts): &(usize, Vec<u64>)| !are_alike(counts))
    }

    /// The rules that did some work, each with the language that it is from, in the order of first use.
    pub fn rules(&self) -> Vec<(&'l Language, RuleId)> {
        let mut rules: Vec<(&Language, RuleId)> = Vec::new();
        for (language, rule) in self.runs.iter().flat_map(|run| run.counts.iter().map(|count| (run.language, count.0)))
        {
            if rules.iter().all(|known| known.0.rule(known.1).name != language.rule(rule).name) {
                rules.push((language, rule));
            }
        }
        rules
    }
}

pub fn are_alike<T: PartialEq>(items: impl IntoIterator<Item = T>) -> bool {
    let mut items = items.into_iter();
    items.next().is_none_or(|first| items.all(|item| item == first))
}
