//! Finding the bundled language that a refused program was written in.

use std::rc::Rc;

use super::bounds::Bounds;
use crate::engine::{self, Ending, Limits, Query};
use crate::language::{Language, Origin};
use crate::load::{self, bundled};
use crate::source::{Problem, Source, listed};
use crate::term::subst::free_names;
use crate::term::symbol::Interned;
use crate::term::{Role, Term};
use crate::{advice, parse};

const LARGEST_TRIED: usize = 50_000;
const STEPS_TRIED: u64 = 20_000;

thread_local! {
    /// An editor meets a syntax error at most keys, so they are loaded once, each with its own numbering of names.
    static BUNDLED: Vec<(&'static str, Language, Interned)> = bundled::languages().filter_map(loaded).collect();
}

fn loaded(name: &'static str) -> Option<(&'static str, Language, Interned)> {
    let (file, mut interned) = (bundled::find(name)?, Interned::default());
    let language = interned.during(|| load::language(&file, &load::OnlyBundled, &[])).ok()?;
    Some((name, language, interned))
}

/// Adds a hint if the program makes sense in another bundled language.
pub fn suggest(problem: Problem, own: &Language, source: &Rc<Source>, bounds: &Bounds) -> Problem {
    if source.text.len() > LARGEST_TRIED || problem.places.is_empty() {
        return problem;
    }
    let fits = |(name, language, interned): &(&'static str, Language, Interned)| {
        (*name != own.about.name && interned.clone().during(|| makes_sense(language, source, bounds))).then_some(*name)
    };
    match BUNDLED.with(|languages| languages.iter().filter_map(fits).collect::<Vec<_>>())[..] {
        [] => problem,
        ref others => problem.hint(format!(
            "this was read as {}, but it is a program of {}: try --lang {}",
            own.about.name,
            listed(others, "and"),
            others[0]
        )),
    }
}

/// It parses with no warning, every name in it has a meaning, and a short run does not get stuck.
fn makes_sense(language: &Language, source: &Rc<Source>, bounds: &Bounds) -> bool {
    let Some(judgment) = language.big.or(language.small) else { return false };
    let Ok(program) = parse::program(language, judgment, &source.whole()) else { return false };
    let run = |term: &Term| {
        let limits = Limits { steps: STEPS_TRIED, ..bounds.start(STEPS_TRIED) };
        engine::evaluate(language, Query::start(language, judgment, term, &limits), &limits).ending
    };
    let is_built_in = |name: &Term| {
        // Where terms may be open, any name is its own value.
        run(name).value().is_some() && run(&Term::name("no'such'name")).value().is_none()
    };
    let is_global = |name: &Term| {
        let declares = |part: &Term| {
            let is_label = |index: usize| part.con().is_some_and(|con| con.role(index) == Role::Inert);
            part.args().iter().enumerate().any(|(index, arg)| is_label(index) && arg == name)
        };
        program.subterms().any(declares)
    };
    let is_stuck = || match run(&program) {
        Ending::Stuck(_) => true,
        Ending::Error(cause) => {
            cause.and_then(|cause| cause.rule()).is_some_and(|rule| language.rule(rule).origin == Origin::Convention)
        }
        _ => false,
    };
    free_names(&program).iter().all(|name| is_global(name) || is_built_in(name))
        && !is_stuck()
        && advice::warnings(language, judgment, source).is_empty()
}
