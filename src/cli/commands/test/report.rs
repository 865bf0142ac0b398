//! What `steptree test` prints.

use std::rc::Rc;

use clap::ValueEnum;
use clap::builder::PossibleValue;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::runs::Runs;
use crate::cli::args::Format;
use crate::cli::output::{self, OutputArgs, Sink};
use crate::cli::{Exit, Failure, Finish, session};
use crate::language::{Language, LanguageOption};
use crate::render::explain::counted;
use crate::render::print::Printer;
use crate::render::span::{Columns, Phrase};
use crate::render::view::View;
use crate::render::view::comparison::Comparison;
use crate::render::{json, text};
use crate::source::{Problem, Source, listed, printable, spelling};
use crate::testing::{self, Contrast, Fault, Plan, Property, Report, Style};

pub struct Out<'a> {
    pub sink: &'a mut Sink,
    pub format: Format,
    pub args: &'a OutputArgs,
    pub plan: &'a Plan<'a>,
    pub rule_file: &'a Rc<Source>,
}

impl Out<'_> {
    pub fn faults(&mut self, languages: &[Language], properties: &[Property]) -> Finish {
        let report = testing::check(languages, properties, self.plan)?;
        let faults = || report.verdicts.iter().filter_map(|verdict| Some((verdict.property, verdict.fault.as_ref()?)));
        let exit = if faults().next().is_some() { Exit::WentWrong } else { Exit::Success };
        if self.format == Format::Json {
            return self.sink.json(&as_json(&report, self.plan.seed)).map(|()| exit);
        }
        self.summary(languages, &report)?;
        for (property, fault) in faults() {
            self.line(&format!("\nA counterexample to \"{}\":\n", claim(property).to_lowercase()))?;
            self.fault(languages, fault)?;
        }
        Ok(exit)
    }

    fn summary(&mut self, languages: &[Language], report: &Report<'_>) -> Result<(), Failure> {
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
            self.line(&format!("{mark:8}{}{cases}", claim(verdict.property)))?;
        }
        if report.has_only_faults() {
            return Ok(());
        }
        let names = unfired_names(report);
        let coverage =
            if names.is_empty() { "Every rule fired.".into() } else { format!("Never fired: {}.", names.join(", ")) };
        self.line("")?;
        let printer = Printer::new(&languages[0], &Columns, self.args.ascii);
        self.sink.rows(&text::phrase(&printer, &Phrase::new(coverage), 0, self.args.width()))
    }

    fn fault(&mut self, languages: &[Language], fault: &Fault) -> Result<(), Failure> {
        let facts = [vec![("program".to_string(), fault.program.clone())], fault.evidence.clone()].concat();
        let margin = facts.iter().map(|fact| fact.0.width()).max().unwrap_or(0);
        for (label, fact) in &facts {
            self.line(&format!("  {label}{}  {fact}", " ".repeat(margin - label.width())))?;
        }
        if fault.runs.len() < 2 {
            return Ok(());
        }
        self.line("")?;
        let runs = Runs::load(self.rule_file, languages, &fault.runs, &fault.program)?;
        self.show(runs.comparison(&self.plan.limits))
    }

    pub fn difference(&mut self, languages: &[Language]) -> Finish {
        let Some((program, contrast)) = testing::find_difference(languages, self.plan)? else {
            let programs = counted(self.plan.programs as u64, "program");
            let problem = Problem::new(format!("none of {programs} tells these settings apart"));
            output::complain("no result", &problem.hint("try more with --programs N, or others with --seed N"));
            return Ok(Exit::NoResult);
        };
        let runs: Vec<(usize, Style)> = (0..languages.len()).map(|index| (index, Style::Small)).collect();
        let runs = Runs::load(self.rule_file, languages, &runs, &program)?;
        let comparison = runs.comparison(&self.plan.limits);
        if self.format == Format::Json {
            let mut value = json::comparison(&comparison, self.args.ascii);
            value["program"] = program.into();
            return self.sink.json(&value).map(|()| Exit::Success);
        } else if self.format == Format::Text {
            let how = match contrast {
                Contrast::Result | Contrast::Stuck => "The results differ",
                Contrast::Inside => "The results differ, in a part that is not evaluated,",
                Contrast::Steps => "No program gave different results, but the count of steps differs",
            };
            self.line(&format!("{how} on\n\n  {program}\n"))?;
        }
        self.show(comparison).map(|()| Exit::Success)
    }

    pub fn list(&mut self, language: &Language) -> Finish {
        let printer = Printer::new(language, &Columns, self.args.ascii);
        for program in testing::programs(language, self.plan)? {
            self.sink.text(&(printer.text(&program) + "\n"))?;
        }
        Ok(Exit::Success)
    }

    fn show(&mut self, mut comparison: Comparison<'_>) -> Result<(), Failure> {
        comparison.trim_endless_runs();
        session::show(self.sink, &View::Comparison(comparison), self.format, self.args)
    }

    fn line(&mut self, text: &str) -> Result<(), Failure> {
        let spelt = |line| if self.args.ascii { spelling::ascii(&printable(line)) } else { printable(line) } + "\n";
        self.sink.text(&text.split('\n').map(spelt).collect::<String>())
    }
}

fn claim(property: Property) -> String {
    let value = property.to_possible_value();
    value.as_ref().and_then(PossibleValue::get_help).map(ToString::to_string).unwrap_or_default()
}

fn as_json(report: &Report<'_>, seed: u64) -> Value {
    let counterexample = |fault: &Fault| {
        let evidence: Vec<Value> = fault.evidence.iter().map(|(label, text)| json!([label, text])).collect();
        json!({"program": fault.program, "evidence": evidence})
    };
    let properties = report.verdicts.iter().map(|verdict| {
        json!({
            "name": verdict.property.to_possible_value().map(|value| value.get_name().to_string()),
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
