//! Text that has been read as part of a term, but may be a heading, a remark or a step with no arrow. It makes the
//! work unreadable, since marking it wrong could be false.

use rustc_hash::FxHashSet;

use super::{Entry, LAYOUT, Marker};
use crate::check::script::words;
use crate::check::search::State;
use crate::check::{Fault, arrows};
use crate::parse::{Mode, Reader};
use crate::source::Place;

const MOST_TRIED: usize = 12;

impl Marker<'_> {
    fn stray(&self, place: &Place) -> Fault {
        self.script.original(&place.trim()).problem("this cannot be told from a part of the term").hint(LAYOUT).into()
    }

    /// Whether a text has a word of some length, and no word that the rest of the work or the language uses.
    fn is_foreign(&self, place: &Place) -> bool {
        let (text, reader) = (&self.script.terms.text, Reader::of(self.marking.language, Mode::Program));
        let others: FxHashSet<&str> =
            words(&text[..place.range.start]).chain(words(&text[place.range.end..])).collect();
        let is_foreign = |word: &&str| !others.contains(word) && !reader.is_keyword(word);
        let names: Vec<&str> = words(place.text()).filter(|word| word.starts_with(char::is_alphabetic)).collect();
        let foreign: Vec<&str> = names.iter().copied().filter(is_foreign).collect();
        foreign.len() * 2 > names.len() && foreign.iter().any(|word| word.chars().count() > 2)
    }

    /// Lines before the program, or terms under each other with no arrows.
    pub(super) fn stray_before(&self, first: &Place) -> Option<Fault> {
        let (text, sort) = (first.text(), self.marking.language.program_sort(self.judgment));
        let is_term = |place: &Place| !self.is_empty(place) && self.names.read(sort, place).is_ok();
        let breaks = text.match_indices('\n').map(|pair| pair.0 + 1).take(MOST_TRIED);
        let mut splits = breaks.map(|at| (first.part(0..at), first.part(at..text.len())));
        splits.find_map(|(above, rest)| {
            let is_apart =
                !rest.text().starts_with(' ') || self.script.lines[self.script.line_at(rest.range.start)].has_lead;
            match !self.is_empty(&above) && is_term(&rest) {
                true if self.is_foreign(&above) && !above.text().contains(['=', '(', '{', 'λ', '\\']) => {
                    Some(self.stray(&above))
                }
                true if is_apart && is_term(&above) && self.names.read(sort, first).is_err() => Some(self.stray(&rest)),
                true if is_apart && is_term(&above) && self.is_step(&above, &rest) => Some(self.stray(&rest)),
                _ => None,
            }
        })
    }

    /// What stands above the program that was set, where that starts a later line.
    pub(super) fn stray_above_program(&self, first: &Place) -> Option<Fault> {
        let (terms, arrows) = (&self.script.terms, arrows::all(self.script));
        let is_program = |start: &usize| {
            let mut ends = arrows.iter().map(|arrow| arrow.range.start).filter(|end| end > start).take(MOST_TRIED);
            ends.any(|end| self.starts(&terms.place(*start..end).trim(), usize::MAX).is_ok())
        };
        let starts = self.script.lines.iter().map(|line| line.code.start).filter(|start| *start > first.range.start);
        let start = starts.take(MOST_TRIED).find(is_program)?;
        Some(self.stray(&terms.place(first.range.start..start)))
    }

    /// Whether the first line of `rest` is a term that the one above reaches.
    fn is_step(&self, above: &Place, rest: &Place) -> bool {
        let line = rest.of(rest.text().trim().lines().next().unwrap_or(rest.text()));
        let starts = self.starts(above, usize::MAX).unwrap_or_default();
        self.read(self.sort, &line)
            .is_ok_and(|written| starts.iter().any(|start| self.nearby(start, &written).is_some()))
    }

    /// What follows a right term, on a line of its own or in words that are no names of the work.
    pub(super) fn stray_after(&self, states: &[State], entry: &Entry) -> Option<Fault> {
        let (body, text) = (&entry.body, entry.body.text());
        let is_word_start = |at: &usize| text[..*at].ends_with([' ', '\n']) && !text[*at..].starts_with([' ', '\n']);
        let starts: Vec<usize> = text.char_indices().map(|pair| pair.0).filter(is_word_start).collect();
        let is_stray = |at: &&usize| {
            let (rest, line) = (body.part(**at..text.len()), self.script.line_at(body.range.start + **at));
            let is_own_line = text[..**at].ends_with('\n')
                || self.script.lines[line].has_lead && text[..**at].trim_end_matches(' ').ends_with('\n');
            is_own_line || self.is_foreign(&rest)
        };
        let is_right = |at: &&usize| {
            let written = self.read(self.sort, &body.part(0..**at).trim());
            written.is_ok_and(|written| {
                states.iter().any(|state| self.nearby(state, &written).is_some_and(|near| near.steps > 0))
            })
        };
        let at = starts.iter().rev().take(5 * MOST_TRIED).filter(is_stray).take(MOST_TRIED).find(is_right)?;
        Some(self.stray(&body.part(*at..text.len())))
    }
}
