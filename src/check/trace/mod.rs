//! Marking a trace: the first term, and then a line for each step, with its arrow in the first column.

mod excerpt;
mod inputs;
mod labels;
pub mod slips;

use std::ops::Range;

use super::names::{Names, symbolic_notation};
use super::script::{RuleNote, Script, is_blank};
use super::search::{State, Stop, reach};
use super::{Fault, Marking, Report, Slip, rules_named};
use crate::engine::{Ending, Frontier, Goal, Limit, Point, Query};
use crate::language::{JudgmentId, Language, Position};
use crate::parse::{Mode, Reader};
use crate::render::explain::counted;
use crate::source::{Place, Problem, clipped, spelling};
use crate::term::{SortId, Term};

/// Each arrow in its plain spelling, and whether it claims any number of steps rather than one.
const ARROWS: [(&str, bool); 6] =
    [("->", false), ("-->", false), ("->*", true), ("-->*", true), ("==", true), ("==>", true)];

/// The length of the arrow that starts a line, and whether it claims any number of steps.
pub fn arrow(language: &Language, line: &str) -> Option<(usize, bool)> {
    const LONGEST: usize = 16;
    line.chars().next().filter(|first| !first.is_whitespace())?;
    let small = language.judgment_ids().filter(|id| language.judgment(*id).until.is_some());
    let own: Vec<String> = small.map(|id| spelling::ascii(language.arrow(id))).collect();
    let ends = line.char_indices().take(LONGEST).map(|(at, character)| at + character.len_utf8());
    let arrow = |end: usize| {
        let text = spelling::ascii(&line[..end]);
        let rest = own.iter().find_map(|own| text.strip_prefix(own).filter(|rest| ["", "*"].contains(rest)));
        let claims_many = rest.map(|rest| rest == "*");
        claims_many.or_else(|| Some(ARROWS.iter().find(|arrow| arrow.0 == text)?.1)).map(|many| (end, many))
    };
    ends.filter_map(arrow).last()
}

/// A line with an arrow, and those that continue it.
struct Entry {
    claims_many: bool,
    label: Option<Place>,
    body: Place,
    rule: Option<RuleNote>,
    is_last: bool,
}

pub fn mark(marking: &Marking<'_>, script: &Script<'_>) -> Result<Report, Fault> {
    let language = marking.language;
    let judgment = marking.judgment.map_or_else(|| language.small_steps(), Ok)?;
    let (mut first, mut entries) = entries(script, language.judgment(judgment).label.is_some())?;
    let notation = symbolic_notation(language);
    let readers = vec![Reader::of(language, Mode::Program), Reader::new(&language.grammar, &notation, Mode::Judgment)];
    let sort = language.grammar.base(language.sorts_at(judgment, Position::Subject)[0]);
    let mut names = Names::new(language, script, readers, marking.limits)?;
    if entries.iter().any(|entry| entry.claims_many) {
        names.allow_unfolding(judgment, marking.limits);
    }
    let marker = Marker { marking, script, names, judgment, sort };
    let start_of = |entry: Option<&Entry>| entry.map_or(usize::MAX, |entry| entry.body.range.start);
    // Work that must be whole cannot start in the middle, and one step alone leaves nothing to check.
    let may_be_excerpt = marking.program.is_none() && !marking.requires_value && entries.len() > 1;
    let starts = if may_be_excerpt && Reader::of(language, Mode::Program).is_blank(&first) {
        let entry = entries.remove(0);
        first = entry.body.clone();
        vec![marker.start_of_excerpt(&entry, start_of(entries.first()))?]
    } else {
        marker.starts(&first, start_of(entries.first()))?
    };
    let report = marker.follow(starts.clone(), &first, &entries, false);
    // With a store, one term can stand for several points of a run, and the first may have been the wrong guess.
    let is_in_doubt = report.faults.last().is_some_and(|fault| fault.slip != Slip::Limit)
        && entries.iter().any(|entry| entry.claims_many && !entry.is_last);
    let progress = |report: &Report| report.faults.last().map_or(Some(usize::MAX), Fault::line);
    let second = is_in_doubt.then(|| marker.follow(starts, &first, &entries, true));
    Ok(second.filter(|second| progress(second) > progress(&report)).unwrap_or(report))
}

fn entries(script: &Script<'_>, has_labels: bool) -> Result<(Place, Vec<Entry>), Problem> {
    let count = script.lines.len();
    let labelled = |line: usize| has_labels.then(|| labels::arrow(script, line)).flatten();
    let arrow_at = |line: usize| {
        labelled(line).map(|arrow| (arrow.0, false)).or_else(|| arrow(script.language, script.code(line)))
    };
    let starts: Vec<(usize, (usize, bool))> = (0..count).filter_map(|line| Some((line, arrow_at(line)?))).collect();
    // An indented `-->` would pass for a comment, and the steps would go unchecked.
    let is_hidden = |line: &usize| {
        let code = script.code(*line);
        code.starts_with(char::is_whitespace)
            && script.is_comment(*line)
            && arrow(script.language, code.trim_start()).is_some()
    };
    if let Some(line) = (0..count).find(is_hidden) {
        let place = script.original(&script.body(&(line..line + 1), 0));
        return Err(place.problem("this arrow is indented").hint("a step's arrow stands in the first column"));
    }
    let first = script.body(&(0..starts.first().map_or(count, |start| start.0)), 0);
    let entry = |(index, &(line, (length, claims_many))): (usize, &(usize, (usize, bool)))| {
        let lines: Range<usize> = line..starts.get(index + 1).map_or(count, |next| next.0);
        let body = script.body(&lines, length);
        let body = if body.range.is_empty() { script.body(&(line..line + 1), 0).part(length..length) } else { body };
        let label = labelled(line).map(|arrow| arrow.1);
        Entry { claims_many, label, body, rule: script.rule_note(&lines), is_last: lines.end == count }
    };
    Ok((first, starts.iter().enumerate().map(entry).collect()))
}

struct Marker<'a> {
    marking: &'a Marking<'a>,
    script: &'a Script<'a>,
    names: Names<'a>,
    judgment: JudgmentId,
    /// Of the terms after the first.
    sort: SortId,
}

impl Marker<'_> {
    /// The first term is a program, or the state that a program starts as.
    fn starts(&self, first: &Place, first_step: usize) -> Result<Vec<State>, Fault> {
        let (language, place) = (self.marking.language, self.script.original(first));
        if Reader::of(language, Mode::Program).is_blank(first) {
            return Err(place
                .problem("there is no first term")
                .hint("a trace starts with its program, above the first arrow")
                .into());
        }
        let read = |sort: SortId| self.read(sort, first);
        let expanded = |term: &Term| self.names.expand(term, first_step);
        let as_program = read(language.program_sort(self.judgment)).map(|term| {
            let as_term = || Query::start(language, self.judgment, &expanded(&term), self.marking.limits);
            self.start_of(&term, first_step).unwrap_or_else(as_term)
        });
        let is_other_sort = language.judgment(self.judgment).start.is_some() || language.given.is_some();
        let as_state = is_other_sort.then(|| read(self.sort).ok()).flatten().filter(|term| *term == self.subject(term));
        let as_state = as_state.map(|subject| Query::from(&Goal::bare(language, self.judgment, expanded(&subject))));
        let mut starts: Vec<Query> = match as_program {
            Err(fault) if as_state.is_none() => return Err(fault),
            as_program => as_state.into_iter().chain(as_program.ok()).collect(),
        };
        if let Some(wanted) = self.marking.set_query(self.judgment).transpose()? {
            let start = State::new(Point::new(language, wanted.goal.clone(), wanted.store.clone()));
            let written = read(self.sort).ok().filter(|term| *term != self.subject(term));
            if starts.iter().all(|query| query.goal.subject != wanted.goal.subject)
                || written.is_some_and(|inputs| !self.stands_for(&inputs, &start))
            {
                let fault = Slip::OtherProgram.at(&place, "this is not the program that was set");
                return Err(fault.expecting("the program is", self.marking.show(&wanted.goal.subject)));
            }
            starts = vec![wanted];
        }
        Ok(starts.into_iter().map(|query| State::new(Point::new(language, query.goal, query.store))).collect())
    }

    fn read(&self, sort: SortId, body: &Place) -> Result<Term, Fault> {
        self.names.read(sort, body).or_else(|fault| self.read_inputs(body, fault)).map_err(|fault| {
            let line = fault.line().map(|line| self.script.code(line - 1)).unwrap_or_default();
            let is_indented =
                line.starts_with(char::is_whitespace) && arrow(self.script.language, line.trim_start()).is_some();
            match fault.slip {
                Slip::Unreadable if is_indented => fault.hint("a step's arrow stands in the first column"),
                Slip::Unreadable if line.starts_with(['=', '⇒']) && arrow(self.script.language, line).is_none() => {
                    fault.hint("write `->` for one step, and `->*` for any number")
                }
                _ => fault,
            }
        })
    }

    /// Follows the steps to the first wrong one, passing over blanks. `states` are the points that the run may be at.
    fn follow(&self, mut states: Vec<State>, first: &Place, entries: &[Entry], is_thorough: bool) -> Report {
        let (mut faults, mut may_lag) = (Vec::new(), false);
        for entry in entries {
            let written = self.read(self.sort, &entry.body);
            let next = match written {
                Err(fault) if fault.slip == Slip::Unanswered => {
                    faults.push(fault);
                    may_lag |= entry.claims_many;
                    let next = states.iter().filter(|_| !may_lag).flat_map(|state| self.next(state).0).collect();
                    Ok(if may_lag { states.clone() } else { next })
                }
                written => self.step(&states, entry, written, std::mem::take(&mut may_lag), is_thorough),
            };
            match next {
                Ok(next) if next.is_empty() => may_lag = true,
                Ok(next) => states = next,
                Err(fault) => {
                    return Report { faults: faults.into_iter().chain([fault]).collect(), ..Report::default() };
                }
            }
            let blank = entry.rule.as_ref().map(|rule| &rule.name).filter(|name| is_blank(name.text()));
            faults.extend(blank.map(Fault::unanswered));
        }
        let last = self.script.original(entries.last().map_or(first, |entry| &entry.body));
        self.conclude(&states, &last, entries.len(), faults)
    }

    fn conclude(&self, states: &[State], last: &Place, steps: usize, mut faults: Vec<Fault>) -> Report {
        let endings = states.iter().map(|state| state.ending(self.marking.language, self.marking.limits));
        let ending =
            endings.max_by_key(|ending| ending.as_ref().is_some_and(|ending| ending.value().is_some())).flatten();
        let end = match &ending {
            Some(Ending::Value(_)) if self.marking.language.judgment(self.judgment).has_no_values() => {
                "ends with no transition left".into()
            }
            None if self.marking.language.judgment(self.judgment).has_no_values() => "could go on".into(),
            Some(Ending::Value(value)) => format!("reaches the value {}", clipped(&self.marking.show(value), 60)),
            Some(Ending::Error(_)) => "ends in an error, not a value".into(),
            Some(Ending::Stuck(_)) => "ends stuck, not at a value".into(),
            _ => "does not reach a value".into(),
        };
        let reaches_value = matches!(ending, Some(Ending::Value(_)));
        if self.marking.requires_value && !reaches_value && faults.is_empty() {
            faults.push(self.with_next(Slip::Unfinished.at(last, format!("the trace {end}")), &states[0]));
        }
        let summary = format!("{}; {end}", counted(steps as u64, "step"));
        Report {
            reaches_value: Some(reaches_value).filter(|_| faults.iter().all(|fault| fault.slip == Slip::Unfinished)),
            faults,
            summary,
            ..Report::default()
        }
    }

    /// The states one step on, and the limit that may have kept some out.
    fn next(&self, state: &State) -> (Vec<State>, Option<Limit>) {
        let (language, from) = (self.marking.language, State::new(state.point.clone()));
        let steps = from.point.steps_by_every_rule(language, self.marking.limits);
        (steps.found.iter().map(|step| from.after(language, step)).collect(), steps.cut)
    }

    /// The states that a line can stand for.
    fn step(
        &self,
        states: &[State],
        entry: &Entry,
        written: Result<Term, Fault>,
        may_lag: bool,
        is_thorough: bool,
    ) -> Result<Vec<State>, Fault> {
        const MOST_STATES: usize = 64;
        let Marking { language, limits, .. } = *self.marking;
        let place = self.script.original(&entry.body);
        let is_written = |state: &State, may_be_last: bool| {
            written.as_ref().is_ok_and(|written| self.stands_for(written, state))
                || may_be_last && self.is_result(state, entry, written.as_ref().ok())
        };
        let (mut found, mut stop) = (Vec::new(), None);
        for state in states.iter().filter(|_| written.is_ok() || entry.is_last) {
            if !entry.claims_many && !may_lag {
                let (next, cut) = self.next(state);
                found.extend(next.into_iter().filter(|next| is_written(next, entry.is_last)));
                stop = cut.map(Stop::Limit).or(stop);
                continue;
            }
            let stopped = reach(language, state, limits, &mut |state, is_last| {
                let is_match = is_written(state, is_last);
                found.extend(is_match.then(|| state.clone()));
                is_match && (!is_thorough || state.point.store.is_empty() || found.len() >= MOST_STATES)
            });
            stop.get_or_insert(stopped);
        }
        if !found.is_empty() {
            let mut found = self.with_rule(self.with_label(found, entry)?, entry, &states[0])?;
            let (mut distinct, mut is_first) = (Frontier::new(language, found[0].point.clone(), ()), true);
            found.retain(|state| {
                let count = distinct.points.len();
                distinct.meet(state.point.clone(), || Some(())) == Some(count) || std::mem::take(&mut is_first)
            });
            return Ok(found);
        }
        let written = written?;
        if let Some(fault) =
            self.wrong_inputs(&states[0], &written, entry).filter(|_| stop.is_none() && !entry.claims_many)
        {
            return Err(fault);
        }
        let written = self.subject(&written);
        Err(match stop {
            Some(Stop::Limit(limit)) => self.with_next(Fault::limit(&place, limit, limits), &states[0]),
            Some(Stop::Exhausted(last)) => self.unreachable(&states[0], last.as_ref(), &written, entry),
            _ => self.wrong_step(&states[0], &written, entry),
        })
    }

    /// A finished term may also be written in the language's notation for results.
    fn is_result(&self, state: &State, entry: &Entry, written: Option<&Term>) -> bool {
        let Some(Ending::Value(value)) = state.ending(self.marking.language, self.marking.limits) else { return false };
        let words = |text: &str| spelling::ascii(text).split_whitespace().collect::<Vec<_>>().join(" ");
        written.is_some_and(|written| self.names.matches(written, &value))
            || words(&self.marking.printer().text(&value)) == words(entry.body.text())
    }

    /// Those of the states that the named rules lead to.
    fn with_rule(&self, mut found: Vec<State>, entry: &Entry, from: &State) -> Result<Vec<State>, Fault> {
        let names = entry.rule.iter().flat_map(|rule| [&rule.name].into_iter().chain(&rule.outer));
        for name in names.filter(|name| !is_blank(name.text())) {
            let named = rules_named(self.marking.language, name.text());
            let is_by_name = |state: &State| state.rules.iter().any(|rule| named.contains(rule));
            if !found.iter().any(is_by_name) {
                return Err(self.wrong_rule(name, from, &found[0]));
            }
            found.retain(is_by_name);
        }
        Ok(found)
    }
}
