//! Lines of a trace that give all the inputs of the judgment, as `⟨S, s⟩` does, and not the term alone.

use super::{Entry, Marker};
use crate::check::search::State;
use crate::check::{Fault, Slip};
use crate::engine::Query;
use crate::language::Position;
use crate::source::Place;
use crate::term::Term;

impl Marker<'_> {
    /// An instance of the judgment, for a line that is no term. The complaint is that of the reading that got further.
    pub(super) fn read_inputs(&self, body: &Place, as_term: Fault) -> Result<Term, Fault> {
        let progress = |fault: &Fault| fault.problem.places.first().map(|(place, _)| place.range.start);
        match self.names.read_inputs(self.judgment, body) {
            Some(Ok(instance)) => Ok(instance),
            Some(Err(fault)) if progress(&fault) > progress(&as_term) => Err(fault),
            _ => Err(as_term),
        }
    }

    /// What a line says of one input, if anything.
    fn part(&self, written: &Term, position: Position) -> Option<Term> {
        let judgment = self.marking.language.judgment(self.judgment);
        match (written.con() == judgment.con, position) {
            (true, _) => Some(judgment.part(written, position)).filter(|part| !part.is_absent()),
            (false, Position::Subject) => Some(written.clone()),
            (false, _) => None,
        }
    }

    pub(super) fn subject(&self, written: &Term) -> Term {
        self.part(written, Position::Subject).unwrap_or_default()
    }

    pub(super) fn stands_for(&self, written: &Term, state: &State) -> bool {
        let point = &state.point;
        let is =
            |position, made: &Term| self.part(written, position).is_none_or(|part| self.names.matches(&part, made));
        is(Position::Subject, point.term())
            && is(Position::Context, &point.goal.context)
            && is(Position::StoreIn, &point.store.clone().into_term())
    }

    /// Where a run starts if this is its first line.
    pub(super) fn start_of(&self, written: &Term, first_step: usize) -> Option<Query> {
        let language = self.marking.language;
        let instance = (written.con() == language.judgment(self.judgment).con).then_some(written)?;
        Some(Query::of_instance(
            language,
            self.judgment,
            &instance.map_args(|part| self.names.expand(part, first_step)),
        ))
    }

    /// The fault of a line whose term is that of a next step.
    pub(super) fn wrong_inputs(&self, from: &State, written: &Term, entry: &Entry) -> Option<Fault> {
        let (subject, next) = (self.subject(written), self.next(from).0);
        let point = &next.iter().find(|state| self.names.matches(&subject, state.term()))?.point;
        let store = point.store.clone().into_term();
        let is_store = self.part(written, Position::StoreIn).is_some_and(|own| !self.names.matches(&own, &store));
        let (what, right) = if is_store { ("store", &store) } else { ("context", &point.goal.context) };
        let fault =
            Slip::Wrong.at(&self.script.original(&entry.body), format!("the term is right, but not its {what}"));
        Some(fault.expecting(&format!("the {what} is"), self.marking.show(right)))
    }
}
