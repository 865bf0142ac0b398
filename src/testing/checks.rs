//! The properties that a language's rules should have, tried on random programs.

use std::rc::Rc;

use super::shrink::shrink;
use super::trial::{Trial, judge, trials};
use super::variant::Variant;
use super::{Plan, programs, soundness};
use crate::language::{Language, Origin, Rule};
use crate::source::{Outcome, Problem};
use crate::term::Term;

/// What a language's rules are tested for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "`claim` says what each is")]
pub enum Property {
    Printing,
    Determinism,
    Styles,
    Semantics,
    Progress,
    Preservation,
}

impl Property {
    pub(crate) const ALL: &[Property] =
        &[Self::Printing, Self::Determinism, Self::Styles, Self::Semantics, Self::Progress, Self::Preservation];

    /// Its name in JSON and on the command line.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// What it says of a language.
    pub fn claim(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Printing => ("printing", "Printing parses back"),
            Self::Determinism => ("determinism", "Small steps are deterministic"),
            Self::Styles => ("styles", "Small and big steps agree"),
            Self::Semantics => ("semantics", "Substitution and environments agree"),
            Self::Progress => ("progress", "Well-typed programs do not get stuck"),
            Self::Preservation => ("preservation", "Steps preserve types"),
        }
    }
}

pub struct Report<'l> {
    pub programs: usize,
    pub closed: usize,
    /// Those that took more than one step.
    pub working: usize,
    /// For each property that the language has the judgments for.
    pub verdicts: Vec<Verdict>,
    pub unfired: Vec<&'l Rule>,
}

impl Report<'_> {
    /// There is then nothing more to look for, and too few programs may have run to say which rules can fire.
    pub fn has_only_faults(&self) -> bool {
        !self.verdicts.is_empty() && self.verdicts.iter().all(|verdict| verdict.fault.is_some())
    }
}

pub struct Verdict {
    pub property: Property,
    /// The programs that it said something about.
    pub cases: usize,
    pub fault: Option<Fault>,
}

#[derive(Debug)]
pub struct Fault {
    pub program: String,
    pub evidence: Evidence,
    /// The runs to show, each with the index of its language.
    pub runs: Vec<(usize, Style)>,
}

/// Labelled facts.
pub type Evidence = Vec<(String, String)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Small,
    Big,
}

/// `languages` are one language under each of its semantics, which should all agree.
pub fn check<'l>(languages: &'l [Rc<Language>], properties: &[Property], plan: &Plan<'_>) -> Outcome<Report<'l>> {
    let variants: Vec<Variant<'l>> =
        languages.iter().map(|language| Variant::new(language, &plan.limits)).collect::<Outcome<_>>()?;
    let first = &variants[0];
    let applicable = properties.iter().filter(|property| applies(**property, &variants));
    let verdicts = applicable.map(|&property| Verdict { property, cases: 0, fault: None }).collect();
    let mut report = Report { programs: 0, closed: 0, working: 0, verdicts, unfired: Vec::new() };
    for program in programs(first.language, plan)? {
        let trials = trials(&variants, &program);
        trials.iter().for_each(Trial::exercise);
        report.programs += 1;
        report.closed += usize::from(first.forms.is_closed(&program));
        report.working += usize::from(first.evaluate(&program).steps > 1);
        for verdict in report.verdicts.iter_mut().filter(|verdict| verdict.fault.is_none()) {
            let Some(fault) = judge(verdict.property, &trials) else { continue };
            verdict.cases += 1;
            verdict.fault = fault.map(|fault| smallest(verdict.property, &variants, &program, plan).unwrap_or(fault));
        }
        if report.has_only_faults() {
            break;
        }
    }
    if report.programs == 0 {
        let problem = Problem::new(format!("the grammar of {} has no finite program", first.language.about.name));
        return Err(problem.hint("give the programs' sort a production that does not mention that sort"));
    }
    report.unfired = unfired(&variants);
    Ok(report)
}

fn applies(property: Property, variants: &[Variant<'_>]) -> bool {
    let has = |variant: &Variant<'_>| {
        let language = variant.language;
        let has_steps = language.small == Some(variant.judgment);
        match property {
            Property::Printing => true,
            Property::Determinism => has_steps && language.judgment(variant.judgment).label.is_none(),
            Property::Styles => has_steps && language.big.is_some_and(|big| language.judgment(big).until.is_none()),
            Property::Semantics => variants.len() > 1,
            Property::Progress | Property::Preservation => has_steps && soundness::typing(language).is_some(),
        }
    };
    variants.iter().any(has)
}

fn smallest(property: Property, variants: &[Variant<'_>], program: &Term, plan: &Plan<'_>) -> Option<Fault> {
    let fault = |program: &Term| {
        plan.limits.watch.restart();
        judge(property, &trials(variants, program)).flatten()
    };
    fault(&shrink(&variants[0].forms, program, &plan.limits, |program| fault(program).is_some()))
}

/// The rules that fired under no semantics, of the judgments that a program can start.
fn unfired<'l>(variants: &[Variant<'l>]) -> Vec<&'l Rule> {
    let all = || variants.iter().flat_map(|variant| variant.language.rules.iter().zip(&variant.fired));
    let is_same = |a: &Rule, b: &Rule| a.place.source.name == b.place.source.name && a.place.range == b.place.range;
    let mut unfired: Vec<&Rule> = Vec::new();
    for language in variants.iter().map(|variant| variant.language) {
        let is_used = |rule: &Rule| {
            let mut premises = language.rules.iter().filter(|other| other.judgment != rule.judgment);
            let asks = |other: &Rule| other.terms().any(|term| language.judgment_of(term) == Some(rule.judgment));
            !language.judgment(rule.judgment).tells_values
                && (language.takes_a_program(rule.judgment) || premises.any(asks))
        };
        for rule in language.rules.iter().filter(|rule| rule.origin == Origin::Inference && is_used(rule)) {
            let has_fired = all().any(|(other, fired)| fired.get() && is_same(rule, other));
            if !has_fired && !rule.code.is_empty() && !unfired.iter().any(|other| is_same(rule, other)) {
                unfired.push(rule);
            }
        }
    }
    unfired
}
