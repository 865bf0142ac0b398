//! Marking a trace: the first term, and then each step after its arrow.

mod entries;
mod excerpt;
mod graded;
mod inputs;
mod notes;
pub mod slips;
mod stray;

use super::arrows::{self, Claims};
use super::names::{Names, symbolic_notation};
use super::script::{Script, is_blank};
use super::search::{State, Stop, reach};
use super::{Fault, Marking, Report, Slip};
use crate::engine::{Ending, Frontier, Goal, Limit, Point, Query};
use crate::language::{JudgmentId, Position};
use crate::parse::{Mode, Reader};
use crate::render::explain::counted;
use crate::source::{Place, clipped, spelling};
use crate::term::{SortId, Term};
use entries::Entry;

pub const LAYOUT: &str =
    "a trace has its program, and then an arrow such as `->` before each term; a remark follows `%%`";

pub fn mark(marking: &Marking<'_>, script: &Script<'_>) -> Result<Report, Fault> {
    let language = marking.language;
    let judgment = marking.judgment.map_or_else(|| language.small_steps(), Ok)?;
    if language.judgment(judgment).until.is_none() {
        return Err(super::outline::absent(marking, script));
    }
    let notation = symbolic_notation(language);
    let readers = vec![Reader::of(language, Mode::Program), Reader::new(&language.grammar, &notation, Mode::Judgment)];
    let sort = language.grammar.base(language.sorts_at(judgment, Position::Subject)[0]);
    let names = Names::new(language, script, readers, marking.limits)?;
    let mut marker = Marker { marking, script, names, judgment, sort };
    let (mut first, mut entries) = marker.entries(arrows::all(script))?;
    if entries.iter().any(Entry::claims_many) {
        marker.names.allow_unfolding(judgment, marking.limits);
    }
    let start_of = |entry: Option<&Entry>| entry.map_or(usize::MAX, |entry| entry.body.range.start);
    // Work that must be whole cannot start in the middle, and one step alone leaves nothing to check.
    let is_set = marking.program.is_some() || marking.question.is_some();
    let is_excerpt = !is_set && !marking.requires_value && entries.len() > 1 && marker.is_empty(&first);
    let starts = if is_excerpt {
        let entry = entries.remove(0);
        first = entry.body.clone();
        vec![marker.start_of_excerpt(&entry)?]
    } else {
        marker.starts(&first, start_of(entries.first())).map_err(|fault| {
            let above = || (fault.slip == Slip::OtherProgram).then(|| marker.stray_above_program(&first))?;
            marker.stray_before(&first).or_else(above).unwrap_or(fault)
        })?
    };
    if let Some(question) = marking.question {
        return Ok(marker.grade(question, starts, &first, &entries));
    }
    let mut report = marker.follow(starts.clone(), &first, &entries, false);
    // With a store, one term can stand for several points of a run, and the first may have been the wrong guess.
    if report.faults.last().is_some_and(|fault| fault.slip != Slip::Limit) && entries.iter().any(Entry::claims_many) {
        let progress = |report: &Report| report.faults.last().map_or(Some(usize::MAX), Fault::line);
        marker.names.locations.take();
        let second = marker.follow(starts.clone(), &first, &entries, true);
        report = if progress(&second) > progress(&report) { second } else { report };
    }
    if let Some(fault) = report.faults.last_mut().filter(|_| is_excerpt) {
        marker.doubt_excerpt(&starts[0], fault);
    }
    let is_in_doubt = !report.faults.is_empty() || entries.is_empty();
    is_in_doubt.then(|| marker.stray_before(&first)).flatten().map_or(Ok(report), Err)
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
        if self.is_empty(first) {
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

    fn is_empty(&self, place: &Place) -> bool {
        Reader::of(self.marking.language, Mode::Program).is_blank(place)
    }

    fn read(&self, sort: SortId, body: &Place) -> Result<Term, Fault> {
        match self.names.read(sort, body).or_else(|fault| self.read_inputs(body, fault)) {
            Ok(term) => Ok(self.names.located(&term)),
            Err(fault) if fault.slip == Slip::Unreadable => Err(fault.hint(LAYOUT)),
            Err(fault) => Err(fault),
        }
    }

    /// Follows the steps to the first wrong one, passing over blanks. `states` are the points that the run may be at.
    fn follow(&self, mut states: Vec<State>, first: &Place, entries: &[Entry], is_thorough: bool) -> Report {
        let (mut faults, mut may_lag) = (Vec::new(), false);
        for entry in entries {
            let is_one = !may_lag && !entry.claims_many();
            let next = match self.read(self.sort, &entry.body) {
                Err(fault) if fault.slip == Slip::Unanswered => {
                    faults.push(fault);
                    may_lag |= entry.claims_many();
                    let next = states.iter().filter(|_| !may_lag).flat_map(|state| self.next(state).0).collect();
                    Ok(if may_lag { states.clone() } else { next })
                }
                _ if std::mem::take(&mut may_lag) => {
                    self.line(&states, &Entry { claims: Claims::Many, ..entry.clone() }, is_thorough)
                }
                _ => self.line(&states, entry, is_thorough),
            };
            match next {
                Ok(next) if next.is_empty() => may_lag = true,
                Ok(next) => states = next,
                Err(fault) => {
                    let is_in_doubt = !matches!(fault.slip, Slip::Limit | Slip::Unreadable)
                        && self.marking.steps_need_table(&states, is_one);
                    let fault = if is_in_doubt { self.marking.needs_program(fault) } else { fault };
                    return Report { faults: faults.into_iter().chain([fault]).collect(), ..Report::default() };
                }
            }
            let blank = entry.rule.as_ref().map(|rule| &rule.name).filter(|name| is_blank(name.text()));
            faults.extend(blank.map(Fault::unanswered));
        }
        self.conclude(&states, entries.last().map_or(first, |entry| &entry.body), entries.len(), faults)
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
            Some(Ending::Limit(_)) => "a limit kept it from being known whether that is the end".into(),
            _ => "does not reach a value".into(),
        };
        let reaches_value = matches!(ending, Some(Ending::Value(_)));
        let limit = if let Some(Ending::Limit(limit)) = ending { Some(limit) } else { None };
        if self.marking.requires_value && !reaches_value && faults.is_empty() {
            let last = self.script.original(last);
            faults.push(match limit {
                Some(limit) => Fault::limit(&last, limit, self.marking.limits),
                None => self.with_next(Slip::Unfinished.at(&last, format!("the trace {end}")), &states[0]),
            });
        }
        if let Some(Ending::Value(value)) = &ending {
            faults.extend(self.other_result(last, &states[0], value));
        }
        let summary = format!("{}; {end}", counted(steps as u64, "step"));
        Report {
            reaches_value: Some(reaches_value)
                .filter(|_| limit.is_none() && faults.iter().all(|fault| fault.slip == Slip::Unfinished)),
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

    /// The states that a line can stand for, with all that its notes say.
    fn line(&self, states: &[State], entry: &Entry, is_thorough: bool) -> Result<Vec<State>, Fault> {
        let Marking { language, limits, .. } = *self.marking;
        if let Some(limit) = limits.watch.stopped() {
            return Err(Fault::limit(&self.script.original(&entry.body), limit, limits));
        }
        let found = self.step(states, entry, is_thorough).or_else(|fault| {
            let other = entry.with_letter().and_then(|other| self.step(states, &other, is_thorough).ok());
            other.ok_or_else(|| self.stray_after(states, entry).unwrap_or(fault))
        })?;
        let mut found = self.with_notes(found, entry, &states[0])?;
        let (mut distinct, mut is_first) = (Frontier::new(language, found[0].point.clone(), ()), true);
        found.retain(|state| {
            let count = distinct.points.len();
            distinct.meet(state.point.clone(), || Some(())) == Some(count) || std::mem::take(&mut is_first)
        });
        Ok(found)
    }

    /// The states that its term can stand for.
    fn step(&self, states: &[State], entry: &Entry, is_thorough: bool) -> Result<Vec<State>, Fault> {
        const MOST_STATES: usize = 64;
        let Marking { language, limits, .. } = *self.marking;
        let (place, written) = (self.script.original(&entry.body), self.read(self.sort, &entry.body));
        let is_written = |state: &State, may_be_last: bool| {
            written.as_ref().is_ok_and(|written| self.stands_for(written, state))
                || may_be_last && self.is_result(state, entry, written.as_ref().ok())
        };
        let (mut found, mut stop) = (Vec::new(), None);
        if entry.claims == Claims::Renaming || entry.may_repeat {
            let same = states.iter().filter(|state| is_written(state, false));
            found.extend(same.map(|state| State::new(state.point.clone())));
        }
        let is_step = found.is_empty() && entry.claims != Claims::Renaming && (written.is_ok() || entry.is_last);
        for state in states.iter().filter(|_| is_step) {
            if !entry.claims_many() {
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
        if let Some(state) = found.first() {
            written.iter().for_each(|written| self.learn_locations(written, state));
            return Ok(found);
        }
        let written = written?;
        if entry.claims == Claims::Renaming {
            return Err(Slip::Wrong.at(&place, "this is not the term before with other names for its bound variables"));
        } else if let Some(fault) = (stop.is_none()).then(|| self.wrong_inputs(&states[0], &written, entry)).flatten() {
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
}
