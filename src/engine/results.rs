//! From the end of a search to its result: solved unknowns put in, and the rule file's `show` equations applied.

use std::rc::Rc;

use super::machine::{Machine, Miss};
use super::recording::Recording;
use super::unknowns::{Numbering, Resolver};
use super::{Derivation, Ending, Goal, Limit, Limits};
use crate::language::{JudgmentId, Language, Position};
use crate::term::subst::{free_names, is_free, substitute};
use crate::term::{Kind, Pos, Symbol, Term, deep};

impl Machine<'_> {
    /// The ending of a run whose judgment gave this output.
    pub fn ending(&mut self, id: JudgmentId, output: &Term) -> Ending {
        let judgment = self.language.judgment(id);
        let gives_only_store = output.is_absent() && judgment.has_position(Position::StoreOut);
        let mut output = if gives_only_store { self.state.store().into_term() } else { output.clone() };
        if self.is_error(judgment, self.state.head(&output)) {
            return Ending::Error(self.cause.clone());
        }
        let mut showing = Showing { open: Vec::new(), pending: Vec::new(), fuel: self.limits.size };
        let was_final = std::mem::replace(&mut self.is_final, true);
        output = self.state.resolved(&output);
        let shown = if output.size() > showing.fuel { output } else { self.show_apart(&output, &mut showing) };
        let result = self.language.display.result.filter(|_| shown.size() <= self.limits.size);
        let mut shown = result.and_then(|result| self.call(result, &shown, &Term::Absent).ok()).unwrap_or(shown);
        self.is_final = was_final;
        if self.state.has_unknowns() {
            let mut numbering = Numbering::from(0);
            shown = Resolver::new(&self.state, |unknown| numbering.rename(unknown)).term(&shown);
        }
        let is_too_large = showing.fuel == 0 || shown.size() > self.limits.size;
        self.ending_of(Miss::Halted).unwrap_or(if is_too_large {
            Ending::Limit(Limit::Size)
        } else {
            Ending::Value(shown)
        })
    }

    /// Rewrites from the outside in. A location met again inside its own contents stays as it is.
    fn show(&mut self, term: &Term, showing: &mut Showing) -> Term {
        let Some(show) = self.language.display.show else { return term.clone() };
        let is_location = term.kind() == Kind::LOCATION;
        showing.fuel = showing.fuel.saturating_sub(1);
        if showing.fuel == 0 || term.kind() == Kind::ENVIRONMENT || (is_location && showing.open.contains(term)) {
            return term.clone();
        }
        let Ok(rewritten) = self.call(show, term, &Term::Absent) else {
            return term.map_args(|arg| self.show(arg, showing));
        };
        let outer = showing.open.len();
        showing.open.extend(is_location.then(|| term.clone()));
        let shown = deep(|| self.show_apart(&rewritten, showing));
        showing.open.truncate(outer);
        // Names may share a bit, so equal bits do not settle it.
        let was_free = |name: &Term| name.as_name().is_none_or(|name| is_free(name, term));
        if shown.free_bits() & !term.free_bits() == 0 && free_names(&shown).iter().all(was_free) {
            return shown;
        }
        // Names that were hidden in a closure or a cell must not be captured by the binders around it.
        let placeholder = Symbol::new(&format!("#{}", showing.pending.len()));
        showing.pending.push((placeholder, shown));
        Term::Name(placeholder, Pos::NONE)
    }

    fn show_apart(&mut self, term: &Term, showing: &mut Showing) -> Term {
        let outer = std::mem::take(&mut showing.pending);
        let shown = self.show(term, showing);
        substitute(&shown, &std::mem::replace(&mut showing.pending, outer))
    }
}

struct Showing {
    /// The locations whose contents are being shown.
    open: Vec<Term>,
    /// Shown parts still to be substituted for their placeholders.
    pending: Vec<(Symbol, Term)>,
    fuel: u32,
}

/// Answers which terms the rule file gives short names to.
pub struct Namer<'l>(Machine<'l>);

impl<'l> Namer<'l> {
    pub fn new(language: &'l Language, limits: &Limits) -> Self {
        Namer(Machine::new(language, limits, Recording::Nothing))
    }

    /// The name that a `fold` declaration shows the term under.
    pub fn folded(&mut self, term: &Term) -> Option<&'static str> {
        self.ask(self.0.language.display.fold?, term)
    }

    /// The letter that a `label` declaration numbers the term with.
    pub fn labelled(&mut self, term: &Term) -> Option<&'static str> {
        self.ask(self.0.language.display.label?, term)
    }

    fn ask(&mut self, function: JudgmentId, term: &Term) -> Option<&'static str> {
        let has_equations = !self.0.language.judgment(function).trees[term.kind().index()].branches.is_empty();
        let watch = has_equations.then(|| Rc::clone(&self.0.limits.watch))?;
        let name = watch.with_grace(|| self.0.call(function, term, &Term::Absent));
        Some(name.inspect_err(|miss| drop(self.0.ending_of(*miss))).ok()?.as_name()?.text())
    }
}

/// The derivations of the language's `remark` judgments that hold of a program and its result.
pub fn remarks(language: &Language, program: &Term, result: &Term, limits: &Limits) -> Vec<Rc<Derivation>> {
    let limits = Limits { steps: 100_000, ..limits.clone() };
    let remark = |&judgment: &JudgmentId| {
        let run =
            super::derive(language, &Goal { judgment, subject: result.clone(), context: program.clone() }, &limits);
        run.derivation.filter(|_| run.ending.value().is_some())
    };
    language.remarks.iter().filter_map(remark).collect()
}
