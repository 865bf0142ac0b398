//! The properties that a language's rules should have, tried on random programs.

use std::cell::OnceCell;

use clap::ValueEnum;

use super::agreement::{Likeness, likeness, styles_agree};
use super::shrink::shrink;
use super::variant::{Variant, Walk, takes_a_program};
use super::{Plan, programs, soundness};
use crate::engine::{Ending, Step, successors};
use crate::language::grammar::Purpose;
use crate::language::{Language, Origin, Position, Rule};
use crate::render::print::Printer;
use crate::render::span::Columns;
use crate::source::{Outcome, Problem};
use crate::term::{Kind, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Property {
    /// Printing parses back
    Printing,
    /// Small steps are deterministic
    Determinism,
    /// Small and big steps agree
    Styles,
    /// Substitution and environments agree
    Semantics,
    /// Well-typed programs do not get stuck
    Progress,
    /// Steps preserve types
    Preservation,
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
pub fn check<'l>(languages: &'l [Language], properties: &[Property], plan: &Plan<'_>) -> Outcome<Report<'l>> {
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
            Property::Determinism => has_steps,
            Property::Styles => has_steps && language.big.is_some_and(|big| language.judgment(big).until.is_none()),
            Property::Semantics => variants.len() > 1,
            Property::Progress | Property::Preservation => has_steps && soundness::typing(language).is_some(),
        }
    };
    variants.iter().any(has)
}

fn smallest(property: Property, variants: &[Variant<'_>], program: &Term, plan: &Plan<'_>) -> Option<Fault> {
    let fault = |program: &Term| {
        (plan.on_program)();
        judge(property, &trials(variants, program)).flatten()
    };
    fault(&shrink(&variants[0].forms, program, &plan.limits, |program| fault(program).is_some()))
}

/// `None` if the property says nothing of this program.
fn judge(property: Property, trials: &[Trial<'_>]) -> Option<Option<Fault>> {
    let judged = trials.iter().filter_map(|trial| {
        let small = vec![(trial.index, Style::Small)];
        let (evidence, runs) = match property {
            Property::Printing => (trial.printing(), Vec::new()),
            Property::Determinism => (trial.determinism(), Vec::new()),
            Property::Styles => (trial.styles()?, vec![small[0], (trial.index, Style::Big)]),
            Property::Semantics => (trials[0].semantics(trial)?, vec![(0, Style::Small), small[0]]),
            Property::Progress => (soundness::progress(trial.variant, trial.type_of()?, trial.walk()?), small),
            Property::Preservation => {
                let typing = soundness::typing(trial.variant.language)?;
                (soundness::preservation(trial.variant, typing, trial.type_of()?, trial.walk()?), Vec::new())
            }
        };
        let is_under_other_options = trial.index > 0 && property != Property::Semantics;
        let options = is_under_other_options.then(|| ("with".to_string(), trial.label()));
        Some(evidence.map(|evidence| Fault {
            program: trial.variant.text(&trial.program),
            evidence: options.into_iter().chain(evidence).collect(),
            runs,
        }))
    });
    judged.reduce(Option::or)
}

/// One program in one variant, with its runs made when they are first needed.
struct Trial<'a> {
    variant: &'a Variant<'a>,
    index: usize,
    program: Term,
    walk: OnceCell<Option<Walk>>,
    big: OnceCell<Option<Ending>>,
    type_of: OnceCell<Option<Term>>,
}

fn trials<'a>(variants: &'a [Variant<'a>], program: &Term) -> Vec<Trial<'a>> {
    let trial = |(index, variant): (usize, &'a Variant<'a>)| {
        let (walk, big, type_of) = Default::default();
        Some(Trial { variant, index, program: variant.adopt(&variants[0], program)?, walk, big, type_of })
    };
    variants.iter().enumerate().filter_map(trial).collect()
}

impl Trial<'_> {
    fn walk(&self) -> Option<&Walk> {
        let small = self.variant.language.small.filter(|small| *small == self.variant.judgment);
        self.walk.get_or_init(|| Some(self.variant.walk(small?, &self.program))).as_ref()
    }

    fn big(&self) -> Option<&Ending> {
        let language = self.variant.language;
        let big = language.big.filter(|id| language.judgment(*id).until.is_none());
        let big = big.filter(|id| self.variant.runs(*id, &self.program));
        self.big.get_or_init(|| Some(self.variant.derive(big?, &self.program).ending)).as_ref()
    }

    fn type_of(&self) -> Option<&Term> {
        let typing = soundness::typing(self.variant.language).filter(|id| self.variant.runs(*id, &self.program));
        self.type_of.get_or_init(|| self.variant.derive(typing?, &self.program).ending.value().cloned()).as_ref()
    }

    /// Runs every judgment that takes the program, to see its rules fire.
    fn exercise(&self) {
        let language = self.variant.language;
        let _ = (self.walk(), self.big(), self.type_of());
        let usual = [language.small, language.big, soundness::typing(language)];
        for id in language.judgment_ids().filter(|id| !usual.contains(&Some(*id))) {
            if self.variant.runs(id, &self.program) {
                self.variant.derive(id, &self.program);
            }
        }
    }

    /// Printing and finding every successor are slow, and a step is much like its neighbours.
    fn some_steps(&self) -> impl Iterator<Item = &Step> {
        [0, 1, 3, 6, 12].into_iter().filter_map(|index| self.walk()?.steps.get(index))
    }

    fn printing(&self) -> Option<Evidence> {
        let Variant { language, forms, judgment, .. } = self.variant;
        let is_hidden = |term: &Term| {
            let production = term.con().and_then(|con| language.notation.of_constructor(&language.grammar, con));
            production.is_some_and(|production| production.purpose == Purpose::Hidden)
        };
        let states = language.grammar.base(language.sorts_at(*judgment, Position::Subject)[0]);
        let shown = self.some_steps().filter_map(|step| step.output()).filter(|term| !term.subterms().any(is_hidden));
        let program = [(&self.program, forms.root, false), (&self.program, forms.root, true)];
        program.into_iter().chain(shown.map(|term| (term, states, false))).find_map(|(term, sort, ascii)| {
            let text = Printer::new(language, &Columns, ascii).text(term);
            // An environment is printed without the bindings that it shadows.
            let has_environment = || term.subterms().any(|part| part.kind() == Kind::ENVIRONMENT);
            let read = match self.variant.read(sort, &text) {
                Ok(read) if read == *term || (has_environment() && self.variant.text(&read) == text) => return None,
                Ok(read) => self.structure(&read),
                Err(problem) => format!("nothing: {}", problem.message),
            };
            Some(vec![("term".into(), self.structure(term)), ("printed as".into(), text), ("read as".into(), read)])
        })
    }

    /// With the names of its constructors, as its notation is what is in doubt.
    fn structure(&self, term: &Term) -> String {
        let args = || term.args().iter().map(|arg| self.structure(arg)).collect::<Vec<_>>().join(", ");
        match term.con().filter(|con| con.kind != Kind::ENVIRONMENT) {
            Some(con) if !con.is_declared() => format!("[{}]", args()),
            Some(con) if term.args().is_empty() => con.name.into(),
            Some(con) => format!("{}({})", con.name, args()),
            None => self.variant.text(term),
        }
    }

    fn determinism(&self) -> Option<Evidence> {
        let Variant { language, limits, .. } = self.variant;
        // The conventions on errors apply only where no rule does.
        let is_by_rules = |step: &&Step| {
            step.spine(language).filter_map(|node| node.rule()).all(|id| language.rule(id).origin != Origin::Convention)
        };
        self.some_steps().find_map(|step| {
            let others = successors(language, &step.goal, &step.stores[0], limits).ok()?;
            let result = |step: &Step| (step.output().cloned(), step.stores[1].clone().into_term());
            let other = others.iter().filter(is_by_rules).find(|other| result(other) != result(step))?;
            let way = |step: &Step| {
                let output = step.output().map(|term| self.variant.text(term));
                (format!("by {}", self.variant.rule_of(step)), output.unwrap_or_default())
            };
            Some(vec![("term".into(), self.variant.text(&step.goal.subject)), way(step), way(other)])
        })
    }

    fn styles(&self) -> Option<Option<Evidence>> {
        let (walk, big) = (self.walk()?, self.big()?);
        let side = |label: &str, ending| (label.to_string(), self.variant.describe(ending));
        let agree = styles_agree(self.variant.language, walk, big);
        Some((!agree).then(|| vec![side("small steps", &walk.ending), side("big steps", big)]))
    }

    fn semantics(&self, other: &Trial<'_>) -> Option<Option<Evidence>> {
        if other.index == self.index || !self.variant.forms.is_closed(&self.program) {
            return None;
        }
        let agree = likeness([self.variant, other.variant], [self.ending()?, other.ending()?]) == Likeness::Same;
        let side = |trial: &Trial<'_>| Some((trial.label(), trial.variant.describe(trial.ending()?)));
        Some((!agree).then(|| side(self).into_iter().chain(side(other)).collect()))
    }

    fn ending(&self) -> Option<&Ending> {
        self.walk().map(|walk| &walk.ending).or_else(|| self.big())
    }

    fn label(&self) -> String {
        let option = self.variant.language.option("semantics");
        option.map(|option| format!("{} = {}", option.name, option.chosen)).unwrap_or_default()
    }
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
            takes_a_program(language, rule.judgment) || premises.any(asks)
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
