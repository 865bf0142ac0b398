//! The label on a step's arrow, as in `--a-->`.

use super::{Entry, Marker};
use crate::check::script::Script;
use crate::check::search::State;
use crate::check::{Fault, Slip};
use crate::language::Position;
use crate::source::{Place, listed};

/// The length of the labelled arrow that starts a line, and its label.
pub fn arrow(script: &Script<'_>, line: usize) -> Option<(usize, Place)> {
    const SHAFT: [char; 5] = ['-', '=', '─', '—', '–'];
    let whole = script.terms.place(script.lines[line].code.clone());
    let inside = whole.text().strip_prefix(SHAFT)?.trim_start_matches(SHAFT);
    let is_head = |&(at, head): &(usize, char)| "→⟶⇒⟹".contains(head) || head == '>' && inside[..at].ends_with(SHAFT);
    let (at, head) = inside.char_indices().find(is_head).filter(|_| !inside.starts_with(['>', ' ']))?;
    let label = whole.of(inside[..at].trim_end_matches(SHAFT).trim());
    (!label.range.is_empty()).then(|| (whole.range.len() - inside.len() + at + head.len_utf8(), label))
}

impl Marker<'_> {
    /// Those of the states that a step with the written label leads to.
    pub(super) fn with_label(&self, mut found: Vec<State>, entry: &Entry) -> Result<Vec<State>, Fault> {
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
}
