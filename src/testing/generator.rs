//! Random programs that do some work.
//!
//! A term drawn blindly from a grammar is nearly always stuck at once. So a program is grown: each one is a small
//! change to the last, and the language's own rules say whether the change is worth keeping.

mod draw;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::Plan;
use super::forms::{Form, Forms, Site, globals};
use super::soundness::typing;
use super::variant::is_stuck;
use crate::engine::{self, Ending, Limits, Query};
use crate::language::{JudgmentId, Language};
use crate::parse::{Mode, Reader};
use crate::render::print::Printer;
use crate::term::subst::free_names;
use crate::term::{Kind, Pos, Role, SortId, Symbol, Term};

/// A stream of distinct programs, which depends only on the language, the seed and the user's programs.
pub struct Generator<'l> {
    forms: Forms<'l>,
    judgment: JudgmentId,
    typing: Option<JudgmentId>,
    /// Unless it is `judgment`.
    big: Option<JudgmentId>,
    limits: Limits,
    random: Rng,
    /// Few, so that they often shadow each other.
    names: Vec<Symbol>,
    /// By form.
    about_names: Vec<bool>,
    /// By form: how often it is drawn for the program that is growing.
    weights: Vec<usize>,
    /// By form: small instances that have been seen to run.
    examples: Vec<Vec<Term>>,
    /// The user's programs, and how many of them have been given out as they are.
    own: (Vec<Term>, usize),
    /// The names that those leave free, such as a built-in class.
    constants: Vec<Symbol>,
    growing: Option<Growing>,
    given: FxHashSet<String>,
}

#[derive(Clone)]
struct Growing {
    program: Term,
    steps: u64,
    largest: u32,
    changes_left: usize,
    stays_typed: bool,
    /// Its result has a binder, and so code that has not run.
    gives_a_function: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    /// A subterm gives way to an instance that has not been tried.
    Invent,
    Replace,
    /// It gives way to another part of the program.
    Copy,
    Leaf,
    Variable,
    Surround,
    /// It becomes an operand of a form, as a function does when it is called.
    Use,
}

const CHANGES: [Change; 9] = {
    use Change::{Copy, Invent, Leaf, Replace, Surround, Use, Variable};
    [Invent, Replace, Copy, Leaf, Variable, Surround, Surround, Surround, Use]
};

/// Until a program takes this many, a change should add to its steps, or it would mostly add dead code.
const ENOUGH_STEPS: u64 = 12;
const LARGEST_PROGRAM: u32 = 45;
const LARGEST_EXAMPLE: u32 = 9;
const EXAMPLES_OF_A_FORM: usize = 8;
const TRIES_OF_A_CHANGE: usize = 8;
const TRIES_OF_A_NEW_FORM: usize = 80;
/// One rejected program in so many is given out all the same, as the rules that reject it may be the faulty ones.
const REJECTS_FOR_ONE_KEPT: usize = 4;

impl<'l> Generator<'l> {
    /// Programs for `judgment` to run. The stream ends only if the grammar has few programs.
    pub fn new(language: &'l Language, judgment: JudgmentId, seed: u64) -> Self {
        Generator::of(Forms::new(language, language.program_sort(judgment)), judgment, seed)
    }

    pub(super) fn of(forms: Forms<'l>, judgment: JudgmentId, seed: u64) -> Self {
        let language = forms.language;
        let reader = Reader::of(language, Mode::Program);
        let names = ["x", "y", "f", "a", "b", "x1", "x2", "x3"].into_iter().filter(|name| !reader.is_keyword(name));
        Generator {
            judgment,
            typing: typing(language),
            big: language.big.filter(|big| *big != judgment && language.takes_a_program(*big)),
            limits: super::limits(super::DEFAULT_STEPS),
            random: Rng::with_seed(seed),
            names: names.take(3).map(Symbol::new).collect(),
            about_names: forms.all.iter().map(|form| is_about_names(language, form)).collect(),
            weights: vec![1; forms.all.len()],
            examples: vec![Vec::new(); forms.all.len()],
            own: (Vec::new(), 0),
            constants: Vec::new(),
            growing: None,
            given: FxHashSet::default(),
            forms,
        }
    }

    /// Within a plan's limits, and with the names and the parts of its programs to draw on.
    pub fn following(mut self, plan: &Plan<'_>) -> Self {
        (self.limits, self.own.0) = (plan.limits.clone(), plan.own.to_vec());
        self.constants = plan.own.iter().flat_map(free_names).filter_map(|name| name.as_name()).collect();
        for part in plan.own.iter().flat_map(Term::subterms) {
            self.names.extend(part.as_name().filter(|name| !self.names.contains(name)));
            if let Some(form) = self.forms.all.iter().position(|form| part.is(form.con)) {
                self.remember(form, part);
            }
        }
        self
    }

    /// The program in the scope of one more name.
    pub fn under_a_binder(&mut self, program: &Term) -> Option<Term> {
        let form = self.form_about_names()?;
        let outer = if self.random.bool() { self.new_instance(form, 0) } else { self.new_instance(form, 1) };
        let outer = outer.map(|outer| self.closed(outer))?;
        let is_body = |site: &Site| site.is_operand() && !site.scope.is_empty();
        let body = self.forms.sites(&outer).into_iter().find(is_body)?;
        Some(body.filled(&outer, program.clone())).filter(|whole| self.forms.is_program(whole))
    }

    /// A program that is worth giving out, if a few tries at one kind of change find one.
    fn grow(&mut self) -> Option<Term> {
        let parent = match self.growing.take().filter(|parent| parent.changes_left > 0) {
            Some(parent) => Growing { changes_left: parent.changes_left - 1, ..parent },
            None => self.sow(),
        };
        let is_new = parent.program.is_absent();
        self.growing = (!is_new).then(|| parent.clone());
        let calls = parent.gives_a_function && self.random.bool();
        let sites = self.forms.sites(&parent.program);
        let site = &sites[if calls || self.random.usize(..5) == 0 { 0 } else { self.random.usize(..sites.len()) }];
        let form = if calls { self.form_about_names() } else { self.form(site.sort, usize::MAX) };
        let change = if is_new {
            Change::Invent
        } else if calls {
            Change::Use
        } else {
            self.random.choice(CHANGES)?
        };
        let is_unknown = change == Change::Invent && form.is_some_and(|form| self.examples[form].is_empty());
        let may_idle = change == Change::Variable || self.random.usize(..4) == 0;
        let mut rejected = None;
        for _ in 0..if is_unknown { TRIES_OF_A_NEW_FORM } else { TRIES_OF_A_CHANGE } {
            let changed = self.changed(&parent.program, site, change, form)?;
            let program = self.closed(changed);
            if program.size() > parent.largest || program == parent.program || !self.forms.is_program(&program) {
                continue;
            }
            let run = self.run(self.judgment, &program);
            let is_typed = || self.typing.map(|id| self.run(id, &program).ending.value().is_some());
            // Rules that disagree are what is looked for, so one judgment's failure must not hide a program.
            let has_big_value = || self.big.is_some_and(|id| self.run(id, &program).ending.value().is_some());
            if is_stuck(&run.ending) && (is_typed() == Some(true) || has_big_value()) {
                return Some(program);
            }
            let does_enough = run.steps > parent.steps.min(ENOUGH_STEPS) || (may_idle && run.steps >= parent.steps);
            // What surrounds an error or a loop seldom runs, so such a program is not grown much further.
            let changes_left = match run.ending {
                Ending::Value(_) if does_enough => Some(parent.changes_left),
                Ending::Error(_) if !is_stuck(&run.ending) && run.steps > 0 && may_idle => {
                    Some(parent.changes_left.min(2))
                }
                Ending::Loop(_) if may_idle => Some(parent.changes_left.min(3)),
                _ => None,
            };
            if let Some(changes_left) = changes_left.filter(|_| !parent.stays_typed || is_typed() != Some(false)) {
                if let Some(form) = form.filter(|_| change == Change::Invent && run.ending.value().is_some()) {
                    self.remember(form, site.term(&program));
                }
                let gives_a_function = run.ending.value().is_some_and(|value| value.subterms().any(Term::binds));
                self.growing = Some(Growing {
                    program: program.clone(),
                    steps: run.steps,
                    changes_left,
                    gives_a_function,
                    ..parent
                });
                return (run.steps > 1 || self.random.usize(..3) == 0).then_some(program);
            }
            rejected = Some(program);
        }
        rejected.filter(|_| self.random.usize(..REJECTS_FOR_ONE_KEPT) == 0)
    }

    /// Starts anew. A program that keeps to a few forms combines them in more ways, and most faults are about names.
    fn sow(&mut self) -> Growing {
        let share = self.random.choice([0, 1, 1, 8]).unwrap_or(0);
        for (weight, &is_about_names) in self.weights.iter_mut().zip(&self.about_names) {
            let is_chosen =
                if is_about_names { share < 8 && self.random.usize(..3) > 0 } else { self.random.usize(..8) < share };
            *weight = if is_chosen { 60 } else { 1 };
        }
        let starts_from_own = !self.own.0.is_empty() && self.random.usize(..4) > 0;
        let own = starts_from_own.then(|| self.random.choice(&self.own.0).cloned()).flatten();
        Growing {
            steps: own.as_ref().map_or(0, |own| self.run(self.judgment, own).steps),
            largest: own.as_ref().map_or(0, Term::size).saturating_add(LARGEST_PROGRAM),
            program: own.unwrap_or_default(),
            changes_left: self.random.usize(4..20),
            stays_typed: self.random.bool(),
            gives_a_function: false,
        }
    }

    fn changed(&mut self, whole: &Term, site: &Site, change: Change, form: Option<usize>) -> Option<Term> {
        let part = match (change, form) {
            (Change::Variable, _) => return Some(self.with_a_variable(whole)),
            (Change::Copy, _) => self.random.choice(self.forms.sites(whole))?.term(whole).clone(),
            (Change::Use, Some(form)) => {
                let outer = self.new_instance(form, 0)?;
                let is_hole = |hole: &Site| hole.path.len() == 1 && hole.is_operand() && hole.scope.is_empty();
                let hole = self.random.choice(self.forms.sites(&outer).into_iter().filter(is_hole).collect::<Vec<_>>());
                hole.map_or(outer.clone(), |hole| hole.filled(&outer, site.term(whole).clone()))
            }
            (Change::Invent, Some(form)) => self.new_instance(form, 1)?,
            (Change::Replace | Change::Surround, Some(form)) => self.instance(form, 1)?,
            _ => self.term(site.sort, 0)?,
        };
        let part = if change == Change::Surround { self.around(&part, site.sort, site.term(whole)) } else { part };
        let changed = site.filled(whole, part);
        Some(if self.random.usize(..3) == 0 { self.with_a_variable(&changed) } else { changed })
    }

    fn run(&self, judgment: JudgmentId, program: &Term) -> engine::Run {
        let language = self.forms.language;
        engine::evaluate(language, Query::start(language, judgment, program, &self.limits), &self.limits)
    }

    fn remember(&mut self, form: usize, example: &Term) {
        let examples = &mut self.examples[form];
        if example.size() <= LARGEST_EXAMPLE && example.is(self.forms.all[form].con) {
            if examples.len() == EXAMPLES_OF_A_FORM {
                examples.swap_remove(self.random.usize(..EXAMPLES_OF_A_FORM));
            }
            examples.push(example.clone());
        }
    }

    /// `inner` put somewhere in `outer`. If that is under a binder, a part of `inner` may move out and be named by it.
    fn around(&mut self, outer: &Term, sort: SortId, inner: &Term) -> Term {
        let fits = |site: &Site, term: &Term| site.is_operand() && self.forms.admits(site.sort, term.kind());
        let holes: Vec<Site> = self.forms.sites(outer).into_iter().filter(|site| !site.path.is_empty()).collect();
        let (bound, unbound): (Vec<&Site>, Vec<&Site>) = holes.iter().partition(|site| !site.scope.is_empty());
        let parts = self.forms.sites_from(inner, sort);
        let random = &mut self.random;
        let mut pick = |sites: Vec<&Site>| random.choice(sites).cloned();
        let body = pick(bound.into_iter().filter(|site| fits(site, inner)).collect());
        let part = pick(parts.iter().filter(|site| site.is_operand()).collect());
        let anywhere = pick(holes.iter().filter(|site| fits(site, inner)).collect());
        if let Some((body, part)) = body.zip(part) {
            let is_apart = |site: &&Site| !body.path.starts_with(&site.path) && fits(site, part.term(inner));
            let definition = pick(unbound.into_iter().filter(is_apart).collect());
            if let Some(definition) = definition.filter(|_| self.random.usize(..4) > 0) {
                let name = Term::Name(body.scope[self.random.usize(..body.scope.len())], Pos::NONE);
                return definition.filled(&body.filled(outer, part.filled(inner, name)), part.term(inner).clone());
            }
        }
        anywhere.map_or(outer.clone(), |hole| hole.filled(outer, inner.clone()))
    }

    /// One leaf exchanged for a name, which may be a binder's.
    fn with_a_variable(&mut self, program: &Term) -> Term {
        let is_leaf = |site: &Site| site.term(program).args().is_empty() && self.forms.admits(site.sort, Kind::NAME);
        let leaves: Vec<Site> = self.forms.sites(program).into_iter().filter(is_leaf).collect();
        let site = self.random.choice(leaves);
        site.zip(self.leaf(Kind::NAME)).map_or(program.clone(), |(site, name)| site.filled(program, name))
    }

    /// Mends the variables that nothing binds, but for a rare one.
    fn closed(&mut self, program: Term) -> Term {
        let grammar = &self.forms.language.grammar;
        let mut program = self.forms.respelt(program);
        for _ in 0..4 {
            if self.forms.is_closed(&program) || self.random.usize(..60) == 0 {
                break;
            }
            let globals = [globals(&program), self.constants.clone()].concat();
            for site in self.forms.sites(&program).iter().filter(|site| site.is_operand()) {
                let mut known = [&site.scope[..], &globals].concat();
                known.retain(|name| grammar.admits_name(site.sort, *name));
                if site.term(&program).as_name().is_some_and(|name| !known.contains(&name)) {
                    let name = self.random.choice(known).map(|name| Term::Name(name, Pos::NONE));
                    let mended = name.or_else(|| self.constant(site.sort)).or_else(|| self.term(site.sort, 1));
                    program = mended.map_or(program.clone(), |term| site.filled(&program, term));
                }
            }
        }
        grammar.with_namespaces(&self.forms.respelt(program), self.forms.root)
    }
}

impl Iterator for Generator<'_> {
    type Item = Term;

    fn next(&mut self) -> Option<Term> {
        let printer = Printer::plain(self.forms.language);
        while let Some(own) = self.own.0.get(self.own.1) {
            self.own.1 += 1;
            if self.given.insert(printer.text(own)) {
                return Some(own.clone());
            }
        }
        (0..1_000).find_map(|_| self.grow().filter(|program| self.given.insert(printer.text(program))))
    }
}

/// A binder, or a form whose rules take one apart.
fn is_about_names(language: &Language, form: &Form) -> bool {
    let mut rules = language.rules.iter().filter(|rule| rule.code.iter().any(|code| code.subject.is(form.con)));
    form.con.roles.contains(&Role::Binder) || rules.any(|rule| rule.terms().flat_map(Term::subterms).any(Term::binds))
}
