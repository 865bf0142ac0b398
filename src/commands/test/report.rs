//! What `steptree test` prints.

use std::rc::Rc;

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::runs::Runs;
use crate::commands::answer::Status;
use crate::commands::appearance::Format;
use crate::commands::bounds::Bounds;
use crate::commands::compare::Compare;
use crate::commands::message::{Failure, MessageKind};
use crate::commands::out::Out;
use crate::language::{Language, LanguageOption};
use crate::render::explain::counted;
use crate::render::span::Phrase;
use crate::render::view::View;
use crate::render::view::comparison::Comparison;
use crate::render::{json, text};
use crate::source::{Problem, listed, printable, spelling};
use crate::testing::{self, Contrast, Fault, Plan, Property, Report, Style};

pub struct Tester<'a, 'o> {
    pub out: &'a mut Out<'o>,
    pub plan: &'a Plan<'a>,
    pub bounds: &'a Bounds,
}

impl Tester<'_, '_> {
    pub fn faults(&mut self, languages: &[Rc<Language>], properties: &[Property]) -> Result<Status, Failure> {
        let report = testing::check(languages, properties, self.plan)?;
        let faults = || report.verdicts.iter().filter_map(|verdict| Some((verdict.property, verdict.fault.as_ref()?)));
        let exit = if faults().next().is_some() { Status::WentWrong } else { Status::Success };
        if self.out.look.format == Format::Json {
            return self.out.json(&as_json(&report, self.plan.seed)).map(|()| exit);
        }
        self.summary(languages, &report)?;
        for (property, fault) in faults() {
            self.line(&format!("\nA counterexample to \"{}\":\n", property.claim().to_lowercase()))?;
            self.fault(languages, fault)?;
        }
        Ok(exit)
    }

    fn summary(&mut self, languages: &[Rc<Language>], report: &Report<'_>) -> Result<(), Failure> {
        let (about, Report { programs, closed, working, .. }) = (&languages[0].about, report);
        let setting = |(index, option): (usize, &LanguageOption)| {
            let mut values: Vec<&str> =
                languages.iter().filter_map(|language| Some(&*language.about.options.get(index)?.chosen)).collect();
            values.dedup();
            format!(", {} = {}", option.name, listed(&values, "and"))
        };
        self.line(&format!("{}{}", about.name, about.options.iter().enumerate().map(setting).collect::<String>()))?;
        let (programs, seed) = (counted(*programs as u64, "program"), self.plan.seed);
        self.line(&format!("{programs} from seed {seed}: {closed} closed, {working} of more than one step\n"))?;
        for verdict in &report.verdicts {
            let (mark, cases) = match (&verdict.fault, verdict.cases) {
                (Some(_), _) => ("FAILED", String::new()),
                (None, 0) => ("untried", " (no program was a case of it)".into()),
                (None, cases) => ("ok", format!(" ({})", counted(cases as u64, "program"))),
            };
            self.line(&format!("{mark:8}{}{cases}", verdict.property.claim()))?;
        }
        if report.has_only_faults() {
            return Ok(());
        }
        let names = unfired_names(report);
        let coverage =
            if names.is_empty() { "Every rule fired.".into() } else { format!("Never fired: {}.", names.join(", ")) };
        let may_reach_more = !names.is_empty() && self.plan.own.is_empty();
        let coverage = coverage + if may_reach_more { " `--from FILE` starts from a program of your own." } else { "" };
        self.line("")?;
        let printer = self.out.printer(&languages[0]);
        self.out.rows(&text::phrase(&printer, &Phrase::new(coverage), 0, self.out.look.columns()))
    }

    fn fault(&mut self, languages: &[Rc<Language>], fault: &Fault) -> Result<(), Failure> {
        let facts = [vec![("program".to_string(), fault.program.clone())], fault.evidence.clone()].concat();
        let margin = facts.iter().map(|fact| fact.0.width()).max().unwrap_or(0);
        for (label, fact) in &facts {
            self.line(&format!("  {label}{}  {fact}", " ".repeat(margin - label.width())))?;
        }
        if fault.runs.len() < 2 {
            return Ok(());
        }
        self.line("")?;
        let runs = Runs::of(self.bounds, languages, &fault.runs, &fault.program)?;
        self.show(
            runs.comparison(&Compare { all_steps: true, ..Compare::default() }.selection(self.out), &self.plan.limits),
        )
    }

    pub fn difference(&mut self, languages: &[Rc<Language>]) -> Result<Status, Failure> {
        let Some((program, contrast)) = testing::find_difference(languages, self.plan)? else {
            let programs = counted(self.plan.programs as u64, "program");
            let problem = Problem::new(format!("none of {programs} tells these settings apart"));
            self.out.say(MessageKind::NoResult, &problem.hint("try more with --programs N, or others with --seed N"));
            return Ok(Status::NoResult);
        };
        let runs: Vec<(usize, Style)> = (0..languages.len()).map(|index| (index, Style::Small)).collect();
        let runs = Runs::of(self.bounds, languages, &runs, &program)?;
        let comparison =
            runs.comparison(&Compare { all_steps: true, ..Compare::default() }.selection(self.out), &self.plan.limits);
        if self.out.look.format == Format::Json {
            let mut value = json::comparison(&comparison, self.out.look.ascii);
            value["program"] = program.into();
            return self.out.json(&value).map(|()| Status::Success);
        } else if self.out.look.format == Format::Text {
            let how = match contrast {
                Contrast::Result | Contrast::Stuck => "The results differ",
                Contrast::Inside => "The results differ, in a part that is not evaluated,",
                Contrast::Steps => "No program gave different results, but the count of steps differs",
            };
            self.line(&format!("{how} on\n\n  {program}\n"))?;
        }
        self.show(comparison).map(|()| Status::Success)
    }

    pub fn list(&mut self, language: &Language) -> Result<Status, Failure> {
        let printer = self.out.printer(language);
        for program in testing::programs(language, self.plan)? {
            self.out.text(&(printer.text(&program) + "\n"))?;
        }
        Ok(Status::Success)
    }

    fn show(&mut self, comparison: Comparison<'_>) -> Result<(), Failure> {
        self.out.view(&View::Comparison(comparison.for_reading()))
    }

    fn line(&mut self, text: &str) -> Result<(), Failure> {
        let spelt = |line| if self.out.look.ascii { spelling::ascii(&printable(line)) } else { printable(line) } + "\n";
        self.out.text(&text.split('\n').map(spelt).collect::<String>())
    }
}

fn as_json(report: &Report<'_>, seed: u64) -> Value {
    let counterexample = |fault: &Fault| {
        let evidence: Vec<Value> = fault.evidence.iter().map(|(label, text)| json!([label, text])).collect();
        json!({"program": fault.program, "evidence": evidence})
    };
    let properties = report.verdicts.iter().map(|verdict| {
        json!({
            "name": verdict.property.name(),
            "cases": verdict.cases,
            "counterexample": verdict.fault.as_ref().map(counterexample),
        })
    });
    json!({
        "seed": seed,
        "programs": report.programs,
        "closed": report.closed,
        "working": report.working,
        "properties": properties.collect::<Vec<_>>(),
        "never_fired": unfired_names(report),
    })
}

fn unfired_names<'l>(report: &Report<'l>) -> Vec<&'l str> {
    let mut names: Vec<&str> = Vec::new();
    for rule in &report.unfired {
        names.extend((!names.contains(&&*rule.name)).then_some(&*rule.name));
    }
    names
}
