//! The faults in a rule file that random programs find, and programs that tell its options apart.

mod report;
mod runs;

use std::rc::Rc;

use super::answer::{Show, Status};
use super::message::Failure;
use super::rules::{Rules, combinations};
use super::{Input, Request, require};
use crate::conventions::SEMANTICS;
use crate::engine::Limits;
use crate::language::Language;
use crate::source::{Outcome, Source};
use crate::testing::{self, Plan, Property};
use report::Tester;

/// The options of [`Command::Test`](crate::Command::Test). With a list of values in [`Rules::set`], it looks for a
/// program that tells them apart. The request's bound on steps is for each program: 200 by default, and at most 100,000.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Test {
    /// The same seed gives the same programs.
    pub seed: u64,
    /// How many programs to try: by default 1000, or 5000 to tell settings apart.
    pub programs: Option<u32>,
    /// Properties that the language is not meant to have.
    pub skip: Vec<Property>,
    /// Programs to try first, and then to change at random. They reach rules that programs from nothing do not.
    pub from: Vec<Input>,
    /// Only list the programs.
    pub list: bool,
}

pub const MOST_STEPS: u64 = 100_000;

pub fn run<'r>(Request { rules, input, bounds, .. }: &'r Request, args: &'r Test) -> Result<Show<'r>, Failure> {
    let (steps, has_list) = (bounds.steps.unwrap_or(testing::DEFAULT_STEPS), rules.has_list());
    require((1..=MOST_STEPS).contains(&steps), "a random program may take from 1 to 100000 steps")?;
    require(args.programs != Some(0), "a test needs at least one program")?;
    let rule_file = rules.file_for(&args.from.first().unwrap_or(input).0.name)?;
    let languages = if args.list {
        vec![rules.load(&rule_file, &rules.settings()?)?]
    } else if has_list {
        let each = combinations(&rules.choices())?;
        each.iter().map(|settings| rules.load(&rule_file, settings)).collect::<Outcome<_>>()?
    } else {
        each_semantics(rules, &rule_file, &rules.settings()?)?
    };
    let own = args.from.iter().map(|program| testing::read(&languages[0], &program.0)).collect::<Outcome<Vec<_>>>()?;
    Ok(Box::new(move |out| {
        let (given, usual) = (bounds.start(steps), testing::limits(steps));
        let room = own.iter().map(|program| program.size().saturating_mul(10)).max().unwrap_or(0);
        let (depth, size) = (usual.depth.min(given.depth), usual.size.max(room).min(given.size));
        let limits = Limits { depth, size, digits: usual.digits.min(given.digits), ..given };
        let programs = args.programs.map_or(if has_list { 5000 } else { 1000 }, |count| count as usize);
        let plan = Plan { seed: args.seed, programs: programs.max(own.len()), own: &own, limits };
        let mut tester = Tester { out, plan: &plan, bounds };
        let status = if args.list {
            tester.list(&languages[0])?
        } else if has_list {
            tester.difference(&languages)?
        } else {
            let properties = Property::ALL.iter().filter(|property| !args.skip.contains(property));
            tester.faults(&languages, &properties.copied().collect::<Vec<_>>())?
        };
        status.finish(status == Status::NoResult)
    }))
}

/// The language as chosen, and unless its semantics was chosen too, under each other one that it does not refuse.
fn each_semantics(rules: &Rules, rule_file: &Rc<Source>, settings: &[(String, String)]) -> Outcome<Vec<Rc<Language>>> {
    let chosen = rules.load(rule_file, settings)?;
    let option = chosen.option(SEMANTICS).filter(|option| settings.iter().all(|set| set.0 != option.name)).cloned();
    let mut languages = vec![chosen];
    for (name, value) in option.iter().flat_map(|option| option.values[1..].iter().map(|value| (&option.name, value))) {
        match rules.load(rule_file, &[settings, &[(name.clone(), value.clone())]].concat()) {
            Err(refusal) if refusal.places.is_empty() => {}
            loaded => languages.push(loaded?),
        }
    }
    Ok(languages)
}
