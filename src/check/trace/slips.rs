//! Saying what kind of slip a wrong step was.

use rustc_hash::FxHashSet;

use super::{Entry, Marker};
use crate::check::names::Names;
use crate::check::search::{State, nearby};
use crate::check::{Fault, Marking, Slip, rules_named};
use crate::conventions::STRATEGY;
use crate::engine::{self, Derivation, Ending, Goal, Point, Step};
use crate::language::{Language, Position, RuleId};
use crate::parse::{self, Mode, Reader};
use crate::render::explain::counted;
use crate::render::print::Printer;
use crate::render::view::instance::Bindings;
use crate::source::{Place, Source, clipped, listed};
use crate::term::shape::{MAPS, UPDATE};
use crate::term::subst::substitute_capturing;
use crate::term::{Store, Term};

pub const CAPTURE: &str = "this captures a variable: a binder has to be renamed before the substitution";

impl Marker<'_> {
    /// For a line that claims one step.
    pub(super) fn wrong_step(&self, from: &State, written: &Term, entry: &Entry) -> Fault {
        let place = self.script.original(&entry.body);
        if let Some(ending) = from.ending(self.marking.language, self.marking.limits) {
            let what = match ending {
                Ending::Value(_) if self.marking.language.judgment(self.judgment).has_no_values() => {
                    "has no transition"
                }
                Ending::Value(_) => "is already a value",
                Ending::Error(_) => "is an error",
                Ending::Stuck(_) => "is stuck",
                _ => "loops",
            };
            let fault = Slip::NoStep.at(&place, format!("there is no step here: the term before {what}"));
            return self.with_named_rule(fault, from, written, entry);
        }
        let is_written = |state: &State| self.names.matches(written, state.term());
        let near = nearby(self.marking.language, from, self.marking.limits, &is_written);
        let (slip, message) = match near.map(|near| near.steps) {
            Some(0) => (Slip::NoStep, "this is the same term again, not a step; a renaming is written `=α`".into()),
            Some(steps) => {
                let elsewhere =
                    self.other_strategy(from, entry).map(|other| format!("; it is one step by the strategy `{other}`"));
                let fault = Slip::SeveralSteps
                    .at(&place, format!("this is {steps} steps in one{}", elsewhere.unwrap_or_default()));
                let is_set = self.marking.question.is_some();
                let hint = if is_set { "write each step" } else { "write each step, or `->*` for several" };
                return self.with_next(fault, from).hint(hint);
            }
            None => self.guess(from, written, entry).unwrap_or((Slip::Wrong, "this is not the next term".into())),
        };
        let fault = self.with_next(slip.at(&place, message), from);
        if slip == Slip::NoStep { fault } else { self.with_named_rule(fault, from, written, entry) }
    }

    /// Adds why the rule that the line names does not apply to the part that the line changes.
    fn with_named_rule(&self, mut fault: Fault, from: &State, written: &Term, entry: &Entry) -> Fault {
        let Marking { language, limits, .. } = *self.marking;
        let named = entry.rule.iter().flat_map(|rule| rules_named(language, rule.name.text())).collect::<Vec<_>>();
        let is_about = |part: &&Term| {
            let mut subjects = named.iter().flat_map(|rule| &language.rule(*rule).code).map(|code| &code.subject);
            subjects.any(|subject| {
                subject.as_meta().map_or(subject.kind() == part.kind(), |meta| language.sorts.contains(meta.sort, part))
            })
        };
        let path =
            std::iter::successors(Some((from.term(), written)), |(before, after)| self.only_change(before, after));
        // Only at the root is the environment known.
        let most = if from.point.goal.context.is_absent() { usize::MAX } else { 1 };
        let part = path.map(|pair| pair.0).enumerate().filter(|part| is_about(&part.1)).last();
        if let Some((_, part)) = part.filter(|part| part.0 < most) {
            let goal = Goal { subject: part.clone(), ..from.point.goal.clone() };
            let failure = engine::why_not(language, &goal, &from.point.store, &named, limits);
            fault.problem.notes.extend(failure.iter().flat_map(|failure| self.marking.reasons(failure, true)));
        }
        fault
    }

    /// The one argument in which two terms of one form differ.
    fn only_change<'t>(&self, before: &'t Term, after: &'t Term) -> Option<(&'t Term, &'t Term)> {
        (before.con() == after.con() && before.args().len() == after.args().len()).then_some(())?;
        let mut changed =
            before.args().iter().zip(after.args()).filter(|(before, after)| !self.names.matches(after, before));
        changed.next().filter(|_| changed.next().is_none())
    }

    /// For a line that claims any number of steps. `last` is where the run ends, if it does.
    pub(super) fn unreachable(&self, from: &State, last: Option<&State>, written: &Term, entry: &Entry) -> Fault {
        let (slip, message) =
            self.guess(from, written, entry).unwrap_or((Slip::Wrong, "the run never reaches this term".into()));
        let mut fault = self.with_next(slip.at(&self.script.original(&entry.body), message), from);
        fault.problem = fault.problem.note(match last {
            Some(last) => format!("the run ends at: {}", self.marking.show(last.term())),
            None => "the run loops for ever".into(),
        });
        fault
    }

    pub(super) fn wrong_rule(&self, name: &Place, from: &State, to: &State) -> Fault {
        let language = self.marking.language;
        let steps = from.choices(language, self.marking.limits);
        let step = steps.iter().find(|step| to.steps == 1 && step.output() == Some(to.term()));
        let known = if rules_named(language, name.text()).is_empty() { "there is no rule" } else { "this is not by" };
        let fault = Slip::RuleName.at(name, format!("the term is right, but {known} {}", name.text()));
        match step.and_then(|step| working_rule(language, step)) {
            Some(rule) => fault.expecting("the rule is", self.marking.rule_name(rule)),
            None if to.rules.is_empty() => fault,
            None => {
                let mut names: Vec<String> = to.rules.iter().map(|rule| self.marking.rule_name(*rule)).collect();
                let mut seen = FxHashSet::default();
                names.retain(|name| seen.insert(name.clone()));
                fault.expecting("these steps use", listed(&names, "and"))
            }
        }
    }

    /// Adds the right next term.
    pub(super) fn with_next(&self, fault: Fault, from: &State) -> Fault {
        let steps = from.choices(self.marking.language, self.marking.limits);
        let Some(step) = steps.first() else { return fault };
        let rule =
            working_rule(self.marking.language, step).map(|rule| self.marking.rule_name(rule)).unwrap_or_default();
        let rule = if step.label.is_absent() {
            rule
        } else {
            format!("{rule} with the label {}", self.marking.show(&step.label))
        };
        let what = match steps.len() {
            1 => format!("the next term, by {rule}, is"),
            count => format!("one of the {}, by {rule}, gives", counted(count as u64, "possible step")),
        };
        fault.expecting(&what, self.marking.show(step.output().unwrap_or(from.term())))
    }

    fn guess(&self, from: &State, written: &Term, entry: &Entry) -> Option<(Slip, String)> {
        let language = self.marking.language;
        let steps = from.choices(language, self.marking.limits);
        if steps.iter().filter_map(|step| with_capture(language, step)).any(|term| self.names.matches(written, &term)) {
            return Some((Slip::Capture, CAPTURE.into()));
        }
        if let Some(strategy) = self.other_strategy(from, entry) {
            let own = language.option(STRATEGY).map(|option| option.chosen.as_str()).unwrap_or_default();
            return Some((
                Slip::OtherStrategy,
                format!("the strategy `{strategy}` would get here, but this trace is by `{own}`"),
            ));
        }
        // Labelled steps come in no order.
        if language.judgment(self.judgment).label.is_some() {
            return None;
        }
        let (path, early) = self.early_redex(from, written)?;
        let is_taken = |step: &Step| {
            let leaves = step.nodes().filter(|node| node.goal.judgment == self.judgment && node.premises.is_empty());
            let leaves: Vec<&Term> = leaves.map(|node| &node.goal.subject).collect();
            step.redex_path(language) == path || leaves.len() > 1 && leaves.contains(&&early)
        };
        let is_taken = steps.iter().any(is_taken);
        let early = clipped(&self.marking.show(&early), 60);
        let due = clipped(&self.marking.show(steps.first()?.redex(language)), 60);
        if is_taken {
            return Some((Slip::Wrong, format!("this reduces `{early}`, but the step must change more than that")));
        }
        Some((Slip::OutOfOrder, format!("this reduces `{early}`, but `{due}` comes first")))
    }

    /// A term means nothing to another loading of the rules, so it goes there as text.
    fn other_strategy(&self, from: &State, entry: &Entry) -> Option<String> {
        let before = Source::new("", &Printer::plain(self.marking.language).text(from.term()));
        let limits = self.marking.limits;
        let takes_it = |language: &Language| {
            let judgment = language.judgment_named(&self.marking.language.judgment(self.judgment).name).ok()?;
            let goal =
                Goal::start(language, judgment, &parse::program(language, judgment, &before.whole()).ok()?, limits);
            let names = Names::new(language, self.script, vec![Reader::of(language, Mode::Program)], limits).ok()?;
            let written = names.read(language.program_sort(judgment), &entry.body).ok()?;
            let state = State::new(Point::new(language, goal, Store::default()));
            let is_written = |term: &Term| names.matches(&written, term);
            if entry.claims_many() {
                return nearby(language, &state, limits, &|near| is_written(near.term())).map(drop);
            }
            state
                .choices(language, self.marking.limits)
                .iter()
                .filter_map(|step| step.output())
                .any(is_written)
                .then_some(())
        };
        let rivals = from.point.store.is_empty().then(self.marking.rivals)?;
        rivals.iter().find(|rival| takes_it(&rival.1).is_some()).map(|rival| rival.0.clone())
    }

    /// The part that the written term has reduced correctly, but out of turn, and the way to it.
    fn early_redex(&self, from: &State, written: &Term) -> Option<(Vec<usize>, Term)> {
        let (language, mut path) = (self.marking.language, Vec::new());
        let (mut before, mut after) = (from.term(), written);
        loop {
            let outer = before;
            (before, after) = self.only_change(before, after)?;
            path.extend(outer.args().iter().position(|arg| std::ptr::eq(arg, before)));
            let mut part = from.clone();
            part.point.goal.subject = before.clone();
            let steps = part.choices(self.marking.language, self.marking.limits);
            if let Some(step) =
                steps.iter().find(|step| step.output().is_some_and(|next| self.names.matches(after, next)))
            {
                return Some(([path, step.redex_path(language)].concat(), step.redex(language).clone()));
            }
        }
    }
}

pub fn working_rule(language: &Language, step: &Step) -> Option<RuleId> {
    step.spine(language).last().and_then(Derivation::rule)
}

/// What a step that substitutes gives if no binder is renamed.
pub fn with_capture(language: &Language, step: &Step) -> Option<Term> {
    let redex = step.spine(language).last()?;
    let rule = language.rule(redex.rule()?);
    let output = Some(language.judgment(rule.judgment).part(&rule.conclusion, Position::Output))
        .filter(|output| output.is(UPDATE))?;
    let filled = Bindings::all(rule, &redex.bindings).fill(&output);
    let (target, entries) = filled.args().split_first()?;
    let pair =
        |entry: &Term| Some((entry.args().first().filter(|_| entry.is(MAPS))?.as_name()?, entry.args()[1].clone()));
    let captured = substitute_capturing(target, &entries.iter().map(pair).collect::<Option<Vec<_>>>()?);
    Some(step.output()?.replace_at(&step.redex_path(language), |_| captured))
}
