//! Several runs of one program, side by side.

use super::trace::Trace;
use crate::engine::Ending;
use crate::language::{Language, RuleId};
use crate::render::print::Printer;
use crate::render::span::Phrase;

pub struct Comparison<'l> {
    pub runs: Vec<Column<'l>>,
    /// The first step after which the runs do not all have the same term.
    pub first_difference: Option<u64>,
}

pub struct Column<'l> {
    pub language: &'l Language,
    /// The settings that tell it from the others.
    pub options: Vec<(String, String)>,
    pub trace: Trace,
    pub ending: Ending,
    pub steps: u64,
    /// How often each rule did the work, in the order of first use.
    pub counts: Vec<(RuleId, u64)>,
}

impl Column<'_> {
    pub fn title(&self) -> String {
        self.options.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
    }

    pub fn count_of(&self, rule_name: &str) -> u64 {
        self.counts.iter().filter(|count| self.language.rule(count.0).name == rule_name).map(|count| count.1).sum()
    }
}

impl<'l> Comparison<'l> {
    pub fn new(runs: Vec<Column<'l>>) -> Self {
        let longest = runs.iter().map(|run| run.trace.lines.len()).max().unwrap_or(0);
        let differs = |index: &usize| {
            let text = |run: &Column<'_>| {
                run.trace.lines.get(*index).map(|line| Printer::plain(run.language).text(&unmarked(&line.term)))
            };
            let texts: Vec<Option<String>> = runs.iter().map(text).collect();
            texts.iter().any(|text| *text != texts[0])
        };
        Comparison { first_difference: (0..longest).find(differs).map(|index| index as u64), runs }
    }

    /// Shows of a run that reached a limit no more than it takes to see the others end.
    pub fn trim_endless_runs(&mut self) {
        const LEAST_SHOWN: usize = 12;
        let is_endless = |run: &Column<'_>| matches!(run.ending, Ending::Limit(_));
        let ended = self.runs.iter().filter(|run| !is_endless(run)).map(|run| run.trace.lines.len());
        let shown = ended.chain(self.first_difference.map(|step| step as usize + 2)).fold(LEAST_SHOWN, usize::max);
        for run in self.runs.iter_mut().filter(|run| is_endless(run) && run.trace.lines.len() > shown) {
            run.trace.lines.truncate(shown);
            run.trace.verdict.sentences.insert(0, Phrase::new("and so on"));
        }
    }

    /// The rules that did some work, each with the run whose language it is from, in the order of first use.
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

/// Marks can break up sugar, which would make equal terms print differently.
pub fn unmarked(term: &crate::term::Term) -> crate::term::Term {
    use crate::render::marks::{PRODUCED, REDEX};
    if term.is(REDEX) || term.is(PRODUCED) { unmarked(&term.args()[0]) } else { term.map_args(unmarked) }
}
