//! Text that can be read in more than one way, because the language's own symbols are also built-in ones or each
//! other's.

use super::Mode;
use super::mixfix::{Parsed, Parser, longer};
use crate::language::grammar::{Item, JUDGMENTS, Production, TOP};
use crate::language::written::{readings, target};
use crate::term::shape::READINGS;
use crate::term::{Kind, SortId, Term};

/// Readings inside readings multiply. This is far more than a rule may have once they are chosen.
const MOST_PARTS: u32 = 100_000;

impl Parser<'_> {
    /// The longer reading. Of two that are equally long, a rule keeps both for the loader to choose by sorts.
    pub fn either(&mut self, first: Parsed, second: Parsed, at: usize) -> Parsed {
        let (one, other, end) = match (&first, &second) {
            (Some((one, end)), Some((other, same))) if end == same && self.reader.mode == Mode::Rule => {
                (one, other, *end)
            }
            _ => return longer(first, second),
        };
        if one.as_meta().is_some() || one == other || end == at {
            return first;
        }
        let mut all = readings(one).to_vec();
        for reading in readings(other) {
            if !all.iter().any(|known| is_same_reading(known, reading)) {
                all.push(reading.clone());
            }
        }
        if all.len() == readings(one).len() {
            return first;
        }
        let offset = Term::Int(self.tokens[end - 1].range.end as i64);
        let node = Term::node_at(READINGS, [offset].into_iter().chain(all).collect(), self.pos(at));
        if node.size() > MOST_PARTS {
            self.too_ambiguous_at.get_or_insert(at);
            return first;
        }
        Some((node, end))
    }

    /// In `e | σ ⟶ e' | σ'`, a field stops at `|`. Only if that leaves text over may it hold the language's own `|`.
    pub fn tight_or_loose(&mut self, sort: SortId, read: impl Fn(&mut Self) -> Parsed) -> Parsed {
        let tight = read(self);
        if sort != JUDGMENTS || tight.as_ref().is_some_and(|tight| self.is_end(tight.1)) {
            return tight;
        }
        self.is_loose = true;
        self.memo.retain(|key, _| key.0 != JUDGMENTS);
        longer(tight, read(self))
    }

    /// A judgment's field and the items after it. The field ends as early as lets those items reach furthest.
    pub fn loose_field(
        &mut self,
        production: &Production,
        index: usize,
        rest: &[Item],
        fields: &mut [Term],
        at: usize,
    ) -> Option<usize> {
        let field = &production.fields[index];
        let (level, loosest) = (self.reader.notation.operand_level(production, field), field.level.unwrap_or(TOP));
        let (tight, loose) = (self.term(field.sort, level, at), self.term(field.sort, loosest, at));
        let (from, to) = (tight.as_ref().map_or(at, |tight| tight.1), loose.as_ref().map_or(at, |loose| loose.1));
        let mut reach = |parser: &mut Self, end: usize| parser.items(production, rest, fields, end);
        let mut best = tight.and_then(|tight| Some((reach(self, tight.1)?, tight)));
        if to > from {
            let furthest = reach(self, to);
            let is_follower = |parser: &Self, end: usize| {
                parser.word_at(end).is_some() && field.followers.contains(&parser.word_at(end))
            };
            let stop = (from + 1..to).find(|&end| is_follower(self, end) && reach(self, end) >= furthest.max(Some(0)));
            let stopped = stop.and_then(|end| self.stopping_at(end, |parser| parser.term(field.sort, loosest, at)));
            for parsed in [stopped, loose].into_iter().flatten() {
                if let Some(end) = reach(self, parsed.1).filter(|end| best.as_ref().is_none_or(|best| *end > best.0)) {
                    best = Some((end, parsed));
                }
            }
        }
        let (_, (term, end)) = best?;
        fields[index] = term;
        self.items(production, rest, fields, end)
    }
}

/// A constructor with no tokens of its own adds no reading, and nor does another kind of map.
fn is_same_reading(one: &Term, other: &Term) -> bool {
    let is_map = |term: &Term| matches!(target(term).kind(), Kind::ENVIRONMENT | Kind::STORE);
    let (small, large) = if one.size() < other.size() { (one, other) } else { (other, one) };
    is_map(one) && is_map(other) || large.subterms().any(|part| part == small)
}
