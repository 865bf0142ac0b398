//! Cutting a trace at its arrows. Where an arrow is also a token of the language, the terms around it decide.

use std::ops::Range;

use super::Marker;
use crate::check::arrows::{Arrow, Claims};
use crate::check::script::RuleNote;
use crate::check::{Fault, Slip, spellings};
use crate::render::print::Printer;
use crate::source::{Place, spelling};

/// An arrow, its term and its notes.
#[derive(Clone)]
pub struct Entry {
    pub claims: Claims,
    pub label: Option<Place>,
    pub body: Place,
    /// The arrow's last letter may be the start of the term, which is then here.
    pub letter: Option<usize>,
    /// Those whose notes are its own.
    pub lines: Range<usize>,
    pub rule: Option<RuleNote>,
    /// The term before has a substitution that this one may only carry out.
    pub may_repeat: bool,
    pub is_last: bool,
}

impl Entry {
    pub fn claims_many(&self) -> bool {
        self.claims == Claims::Many
    }

    pub fn with_letter(&self) -> Option<Entry> {
        let body = self.body.source.place(self.letter?..self.body.range.end);
        Some(Entry { body, claims: if self.claims_many() { Claims::Many } else { Claims::One }, ..self.clone() })
    }
}

/// After so many arrows that end no term, the text is taken to have a syntax error.
const MOST_FAILED: usize = 100;

impl Marker<'_> {
    /// The first term, and the steps.
    pub(super) fn entries(&self, arrows: Vec<Arrow>) -> Result<(Place, Vec<Entry>), Fault> {
        let (script, length) = (self.script, self.script.terms.text.len());
        let (mut chosen, mut start) = (Vec::new(), 0);
        let is_alone = arrows.iter().all(|arrow| arrow.doubt.is_some());
        for group in arrows.split_inclusive(|arrow| arrow.doubt.is_none()) {
            let sure = group.last().filter(|arrow| arrow.doubt.is_none());
            let doubtful: Vec<&Arrow> = group.iter().filter(|arrow| arrow.doubt.is_some()).collect();
            let text = start..sure.map_or(length, |sure| sure.range.start);
            if !doubtful.is_empty() && !(self.is_term(&text) && self.is_one_term(&text, &doubtful, is_alone)) {
                chosen.extend(self.cuts(text, &doubtful, 0)?);
            }
            chosen.extend(sure);
            start = sure.map_or(length, |sure| sure.range.end);
        }
        let first =
            self.without_repeat(script.terms.place(0..chosen.first().map_or(length, |arrow| arrow.range.start)).trim());
        let ends = chosen.iter().skip(1).map(|arrow| arrow.range.start).chain([length]);
        let body = |(arrow, end): (&&Arrow, usize)| match script.terms.place(arrow.range.end..end).trim() {
            body if body.range.is_empty() => script.terms.place(arrow.range.end..arrow.range.end),
            body => self.without_repeat(body),
        };
        let bodies: Vec<Place> = chosen.iter().zip(ends).map(body).collect();
        let entry = |(index, (arrow, body)): (usize, (&&Arrow, &Place))| {
            let line = |body: &Place| script.line_at(body.range.start);
            let lines = line(body)..bodies.get(index + 1).map_or(script.lines.len(), line);
            let label = arrow.label.clone().map(|label| script.terms.place(label));
            let has_labels = self.marking.language.judgment(self.judgment).label.is_some();
            let on_arrow = label
                .iter()
                .filter(|_| !has_labels)
                .map(|label| label.of(label.text().trim_matches(['[', ']', '(', ')'])));
            let rule = on_arrow
                .map(|name| RuleNote { name: script.original(&name), others: Vec::new(), is_in_doubt: false })
                .next();
            let note = script.first_note(&lines).map(|note| spelling::ascii(note.text().trim()).to_lowercase());
            let is_renaming = note.is_some_and(|note| note.starts_with("alpha") || note.starts_with("renam"));
            let before = index.checked_sub(1).map_or(&first, |before| &bodies[before]);
            let is_own_rule = || {
                script
                    .rule_note(&lines)
                    .is_some_and(|rule| !crate::check::rules_named(self.marking.language, rule.name.text()).is_empty())
            };
            let claims = if is_renaming && !is_own_rule() { Claims::Renaming } else { arrow.claims };
            Entry {
                claims,
                label: label.filter(|_| has_labels),
                body: body.clone(),
                letter: arrow
                    .has_letter
                    .then(|| script.terms.text[..arrow.range.end].trim_end_matches(char::is_alphabetic).len()),
                rule: rule.or_else(|| script.rule_note(&lines)).filter(|_| claims != Claims::Renaming),
                lines,
                may_repeat: spellings::with_substitutions(self.marking.language, before.text()).is_some(),
                is_last: index + 1 == bodies.len(),
            }
        };
        let entries = chosen.iter().zip(&bodies).enumerate().map(entry).collect();
        Ok((first, entries))
    }

    fn is_term(&self, text: &Range<usize>) -> bool {
        let place = self.without_repeat(self.script.terms.place(text.clone()).trim());
        let mut sorts = [self.sort, self.marking.language.program_sort(self.judgment)].into_iter();
        !self.is_empty(&place)
            && sorts.any(|sort| self.read(sort, &place).err().is_none_or(|fault| fault.slip != Slip::Unreadable))
    }

    /// Whether a text that can be read as one term is meant as one. `is_alone` says that it is all of the work.
    fn is_one_term(&self, text: &Range<usize>, doubtful: &[&Arrow], is_alone: bool) -> bool {
        let (language, place) = (self.marking.language, self.script.terms.place(text.clone()).trim());
        let is_equals = |arrow: &Arrow| arrow.doubt.as_deref() == Some("=");
        if is_alone {
            let Ok(starts) = self.starts(&place, usize::MAX) else { return false };
            return self.marking.set_query(self.judgment).is_some()
                || doubtful.iter().all(|arrow| !arrow.is_at_edge && !is_equals(arrow))
                || starts.iter().all(|start| start.ending(language, self.marking.limits).is_some());
        }
        // An `=` that starts a line is the term's only if the term would be printed with it.
        let count = |text: &str| text.split_whitespace().filter(|token| *token == "=").count();
        let is_printed = |term| count(&Printer::plain(language).text(&term)) >= count(place.text());
        doubtful.iter().all(|arrow| !arrow.is_at_edge || !is_equals(arrow))
            || self.read(self.sort, &place).map_or(true, is_printed)
    }

    /// The arrows that end a term: those at the edge of a line, and then in what is left each spelling in turn.
    fn cuts<'r>(&self, text: Range<usize>, doubtful: &[&'r Arrow], round: usize) -> Result<Vec<&'r Arrow>, Fault> {
        let is_due = |arrow: &&&Arrow| match (round, arrow.doubt.as_deref()) {
            (0, _) => arrow.is_at_edge,
            (1, doubt) => !matches!(doubt, Some("=" | "==")),
            (2, doubt) => doubt == Some("="),
            (_, doubt) => doubt == Some("=="),
        };
        let (mut cuts, mut start, mut failed) = (Vec::new(), text.start, 0);
        for arrow in doubtful.iter().filter(is_due) {
            if let Some(limit) = self.marking.limits.watch.stopped() {
                return Err(Fault::limit(
                    &self.script.original(&self.script.terms.place(arrow.range.clone())),
                    limit,
                    self.marking.limits,
                ));
            } else if failed > MOST_FAILED {
                break;
            }
            let piece = start..arrow.range.start;
            let is_opening = start == 0 && arrow.is_at_edge && self.is_empty(&self.script.terms.place(piece.clone()));
            if is_opening || self.is_term(&piece) {
                (start, failed) = (arrow.range.end, 0);
                cuts.push(*arrow);
            } else {
                failed += 1;
            }
        }
        let rest = start..text.end;
        if round < 3 && (cuts.is_empty() || !self.is_term(&rest)) {
            let later: Vec<&Arrow> = doubtful.iter().filter(|arrow| arrow.range.start >= start).copied().collect();
            cuts.extend(self.cuts(rest, &later, round + 1)?);
        }
        Ok(cuts)
    }

    /// Where each step is written `a -> b` on a line of its own, every term stands twice.
    fn without_repeat(&self, body: Place) -> Place {
        let text = body.text();
        let letters = |text: &'_ str| text.split_whitespace().collect::<String>();
        let has_lead = self.script.lines[self.script.line_at(body.range.end)].has_lead;
        let is_middle = |at: &usize| {
            (has_lead || !text[*at..].trim_start_matches('\n').starts_with(' '))
                && letters(&text[..*at]) == letters(&text[*at..])
        };
        let middle = text.match_indices('\n').map(|pair| pair.0).take(20).find(is_middle);
        middle.map_or(body.clone(), |at| body.part(0..at).trim())
    }
}
