//! What a step says besides its term: a label, rules, a substitution, an environment and cells.

use super::slips::working_rule;
use super::{Entry, Marker};
use crate::check::script::is_blank;
use crate::check::search::State;
use crate::check::{Fault, Slip, rules_named, spellings};
use crate::engine::{Derivation, Limits, Step, Stepper};
use crate::language::Position;
use crate::language::grammar::ANY;
use crate::render::view::instance::Bindings;
use crate::source::{Place, listed, spelling};
use crate::term::shape::{CALL, MAPS, UPDATE};
use crate::term::{Kind, Term, env};

/// The most steps behind one arrow whose notes are looked for.
const MOST_RETRACED: u64 = 1_000;

impl Marker<'_> {
    /// Those of the states that all of it is true of.
    pub(super) fn with_notes(&self, found: Vec<State>, entry: &Entry, from: &State) -> Result<Vec<State>, Fault> {
        let mut found = self.with_rule(self.with_label(found, entry)?, entry, from)?;
        let fault = |state: &State| self.wrong_cell(state, entry).or_else(|| self.wrong_binding(from, state, entry));
        let first = fault(&found[0]);
        let mut is_first = true;
        found.retain(|state| if std::mem::take(&mut is_first) { first.is_none() } else { fault(state).is_none() });
        first.filter(|_| found.is_empty()).map_or(Ok(found), Err)
    }

    fn with_label(&self, mut found: Vec<State>, entry: &Entry) -> Result<Vec<State>, Fault> {
        let language = self.marking.language;
        let (Some(place), Some(index)) = (&entry.label, language.judgment(self.judgment).label) else {
            return Ok(found);
        };
        let written =
            self.names.read(language.grammar.base(language.sorts_at(self.judgment, Position::Output)[index]), place)?;
        let mut labels: Vec<String> = found.iter().map(|state| self.marking.show(&state.label)).collect();
        found.retain(|state| state.label.is_absent() || self.names.matches(&written, &state.label));
        if found.is_empty() {
            labels.sort();
            labels.dedup();
            let fault =
                Slip::Wrong.at(&self.script.original(place), "the term is right, but no step to it has this label");
            return Err(fault.expecting("the label is", listed(&labels, "or")));
        }
        Ok(found)
    }

    /// Where a question asks for rules, one that only passes a step on is not enough.
    fn with_rule(&self, mut found: Vec<State>, entry: &Entry, from: &State) -> Result<Vec<State>, Fault> {
        let language = self.marking.language;
        let names: Vec<&Place> =
            entry.rule.iter().flat_map(|rule| [&rule.name].into_iter().chain(&rule.others)).collect();
        let is_in_doubt = entry.rule.as_ref().is_some_and(|rule| rule.is_in_doubt);
        for name in names.iter().filter(|name| !is_blank(name.text())) {
            let named = rules_named(language, name.text());
            let is_by_name = |state: &State| state.rules.iter().any(|rule| named.contains(rule));
            if found.iter().any(is_by_name) {
                found.retain(is_by_name);
            } else if !is_in_doubt {
                return Err(self.wrong_rule(name, from, &found[0]));
            }
        }
        let working = |state: &State| working_rule(language, state.step.as_ref()?);
        let is_named = |rule| names.iter().any(|name| rules_named(language, name.text()).contains(&rule));
        match working(&found[0]).filter(|_| self.marking.question.is_some_and(|question| question.names_rules)) {
            Some(rule) if !found.iter().filter_map(working).any(is_named) => {
                let fault = Slip::RuleName.at(
                    &self.script.original(&entry.body),
                    "the term is right, but the rule that makes the step is not named",
                );
                Err(fault.expecting("the rule is", self.marking.rule_name(rule)))
            }
            _ => Ok(found),
        }
    }

    /// Whether a part of a note is this term. One with a gap, or that does not parse, says nothing.
    fn says(&self, place: &Place, made: &Term) -> bool {
        let mut readings = [self.sort, ANY].into_iter().filter_map(|sort| self.names.read(sort, place).ok()).peekable();
        let is_it =
            |written: Term| self.names.match_all(&[self.names.located(&written)], std::slice::from_ref(made)).is_some();
        spelling::normalised(place.text()).contains("...") || readings.peek().is_none() || readings.any(is_it)
    }

    /// Of the notes `new` and `set`, and of a store in brackets in the first note.
    fn wrong_cell(&self, state: &State, entry: &Entry) -> Option<Fault> {
        let store = &state.point.store;
        let cells = ["new", "set"].into_iter().flat_map(|verb| self.script.cells(verb, entry.lines.clone()));
        let bracketed = self.bracketed(entry).into_iter().filter(|(key, _)| self.is_location(key));
        cells.chain(bracketed).find_map(|(key, value)| {
            let written = self.names.located(&self.names.read(ANY, &key).ok()?);
            let is_key = |own: &Term| {
                self.names.matches(&written, own)
                    || store.get(&written).is_none() && !self.names.locations.borrow().is_seen(own)
            };
            let meant: Vec<(Term, &Term)> = store.cells().filter(|cell| is_key(&cell.0)).collect();
            let fault = match meant.first() {
                _ if meant.iter().any(|cell| self.says(&value, cell.1)) => return None,
                Some((_, held)) => Slip::Wrong
                    .at(&self.script.original(&value), "the term is right, but not this cell")
                    .expecting("it holds", self.marking.show(held)),
                None => {
                    Slip::Wrong.at(&self.script.original(&key), "the term is right, but the store has no such cell")
                }
            };
            Some(fault)
        })
    }

    /// A note after the name of its rule.
    fn after_rule(&self, entry: &Entry) -> Option<Place> {
        let note = self.script.whole_note(&entry.lines)?;
        let named = entry.rule.as_ref().map_or(0, |rule| rule.name.range.end.saturating_sub(note.range.start));
        Some(note.of(note.text().get(named..)?.trim_start_matches([' ', ','])))
    }

    /// The entries of the brackets or braces that start that.
    fn bracketed(&self, entry: &Entry) -> Vec<(Place, Place)> {
        let Some(rest) = self.after_rule(entry).filter(|rest| rest.text().starts_with(['[', '{'])) else {
            return Vec::new();
        };
        let parts =
            spellings::enclosed(rest.text()).into_iter().flat_map(|inside| spellings::split_outside(inside, ","));
        parts
            .filter_map(|part| spellings::entry(part, false))
            .map(|(key, value)| (rest.of(key), rest.of(value)))
            .collect()
    }

    fn is_location(&self, key: &Place) -> bool {
        self.names.read(ANY, key).is_ok_and(|key| self.names.located(&key).kind() == Kind::LOCATION)
    }

    /// Of `Rule [x ↦ v], under ρ`.
    fn wrong_binding(&self, from: &State, to: &State, entry: &Entry) -> Option<Fault> {
        let note = self.after_rule(entry)?;
        let (language, rest) = (self.marking.language, note.text());
        let mut entries = self.bracketed(entry);
        entries.retain(|(key, _)| !self.is_location(key));
        let under = rest.split_once(", under ").map(|parts| parts.1).or(rest.strip_prefix("under "));
        (!entries.is_empty() || under.is_some()).then_some(())?;
        let steps = self.steps_between(from, to)?;
        let redexes: Vec<&Derivation> = steps.iter().filter_map(|step| step.spine(language).last()).collect();
        if let Some(under) = under.map(|under| note.of(under.split(": ").next().unwrap_or(under)).trim())
            && self.names.is_defined(under.text())
            && !redexes.iter().any(|redex| self.says(&under, &redex.goal.context))
        {
            return Some(
                Slip::Wrong
                    .at(&self.script.original(&under), "the term is right, but this environment is not in force"),
            );
        }
        let made: Vec<(Term, Term)> = redexes.iter().flat_map(|redex| self.bindings(redex)).collect();
        entries.iter().find_map(|(name, value)| {
            let name = name.text();
            let is_name = |own: &Term| own.as_name().is_some_and(|own| own.text() == name);
            let is_renamed = made.iter().all(|pair| !is_name(&pair.0));
            let meant: Vec<&Term> =
                made.iter().filter(|pair| is_renamed || is_name(&pair.0)).map(|pair| &pair.1).collect();
            // The line before may have renamed its bound variables.
            let was_bound =
                crate::check::script::words(&self.script.terms.text[..entry.body.range.start]).any(|word| word == name);
            let in_redex = || {
                redexes
                    .iter()
                    .flat_map(|redex| redex.goal.subject.subterms().chain(redex.output()))
                    .take(1000)
                    .any(|part| self.says(value, part))
            };
            let is_right = (was_bound || !is_renamed)
                && if meant.is_empty() { in_redex() } else { meant.iter().any(|made| self.says(value, made)) };
            let fault = Slip::Wrong.at(&self.script.original(value), "the term is right, but not its substitution");
            let right =
                made.iter().map(|(name, value)| format!("{} ↦ {}", self.marking.show(name), self.marking.show(value)));
            (!is_right).then(|| {
                if made.is_empty() {
                    fault
                } else {
                    fault.expecting("the step makes", format!("[{}]", right.collect::<Vec<_>>().join(", ")))
                }
            })
        })
    }

    /// What a rule's conclusion maps names to, by substitution or in an environment.
    fn bindings(&self, redex: &Derivation) -> Vec<(Term, Term)> {
        let Some(rule) = redex.rule().map(|rule| self.marking.language.rule(rule)) else { return Vec::new() };
        let filled = Bindings::all(rule, &redex.bindings);
        let updates: Vec<Term> =
            rule.conclusion.subterms().filter(|part| part.is(UPDATE)).map(|update| filled.fill(update)).collect();
        let pairs = |entry: &Term| match entry.args() {
            [name, value] if entry.is(MAPS) => vec![(name.clone(), value.clone())],
            _ => env::bindings(entry).map(|binding| (binding.name.clone(), binding.value())).collect(),
        };
        let pairs = updates.iter().flat_map(|update| update.args().iter().skip(1)).flat_map(pairs);
        pairs
            .filter(|pair| pair.0.as_name().is_some() && pair.1.subterms().take(1000).all(|part| !part.is(CALL)))
            .collect()
    }

    /// `None` if they are not on the rules' first path.
    fn steps_between(&self, from: &State, to: &State) -> Option<Vec<Step>> {
        if let Some(step) = &to.step {
            return Some(vec![step.clone()]);
        }
        let limits = Limits { steps: to.steps.min(MOST_RETRACED), ..self.marking.limits.clone() };
        let mut stepper = Stepper::at(self.marking.language, from.point.clone(), &limits);
        let steps: Vec<Step> = (0..limits.steps).map_while(|_| stepper.step().ok()).collect();
        (!steps.is_empty() && stepper.term() == to.term()).then_some(steps)
    }

    /// Of a sentence or a note after the last line.
    pub(super) fn other_result(&self, last: &Place, state: &State, value: &Term) -> Option<Fault> {
        let language = self.marking.language;
        let is_value = |term: &Term| {
            language.judgment(self.judgment).until.is_some_and(|until| language.sorts.contains(until, term))
        };
        let read = |place: &Place| {
            self.read(self.sort, place).ok().filter(|term| is_value(term) && !self.names.matches(term, state.term()))
        };
        self.marking.other_result(self.script, last.range.end, value, &read, &self.names)
    }
}
