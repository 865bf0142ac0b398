//! Lines of a trace that give all the inputs of the judgment, as `⟨S, s⟩` does, and not the term alone.

use super::{Entry, Marker};
use crate::check::search::State;
use crate::check::{Fault, Slip};
use crate::engine::{Point, Query};
use crate::language::Position;
use crate::source::Place;
use crate::term::subst::{is_free, substitute};
use crate::term::{Symbol, Term};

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

    /// The inputs that a line writes, and those of a state.
    fn beside(&self, written: &Term, State { point, .. }: &State) -> (Vec<Term>, Vec<Term>) {
        let made = |position| match position {
            Position::Subject => point.term().clone(),
            Position::Context => point.goal.context.clone(),
            _ => point.store.clone().into_term(),
        };
        let pair = |position| Some((self.part(written, position)?, made(position)));
        [Position::Subject, Position::Context, Position::StoreIn].into_iter().filter_map(pair).unzip()
    }

    pub(super) fn stands_for(&self, written: &Term, state: &State) -> bool {
        let (written, made) = self.beside(written, state);
        if state.point.store.is_empty() {
            return written.iter().zip(&made).all(|(written, made)| self.names.matches(written, made));
        }
        self.names.match_all(&written, &made).is_some()
    }

    pub(super) fn learn_locations(&self, written: &Term, state: &State) {
        if !state.point.store.is_empty() {
            let (written, made) = self.beside(written, state);
            let pairs = self.names.match_all(&written, &made).unwrap_or_else(|| self.names.guess(&written, &made));
            self.names.locations.borrow_mut().learn(pairs, &made);
        }
    }

    /// The state that a line describes, in the store of `like` unless it writes one.
    pub(super) fn as_written(&self, written: &Term, like: &State) -> State {
        let part = |position| self.part(written, position).map(|part| self.names.expand(&part, usize::MAX));
        let (language, mut goal) = (self.marking.language, like.point.goal.clone());
        let folded = |part: &Term| Some((Symbol::new(self.names.folded(part)?), part.clone()));
        let mut folded: Vec<_> = like.term().distinct_subterms().filter_map(folded).collect();
        folded.retain(|pair| !is_free(pair.0, like.term()));
        goal.subject = substitute(&part(Position::Subject).unwrap_or_default(), &folded);
        goal.context = part(Position::Context).unwrap_or(goal.context);
        let store = part(Position::StoreIn).and_then(|store| store.as_store().cloned());
        let store = store.map_or_else(|| like.point.store.clone(), |store| store.under(like.point.store.table()));
        State::new(Point::new(language, goal, store))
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
        let is_it =
            |state: &&State| self.names.match_all(std::slice::from_ref(&subject), &[state.term().clone()]).is_some();
        let point = &next.iter().find(is_it)?.point;
        let store = point.store.clone().into_term();
        let is_store = self.part(written, Position::StoreIn).is_some_and(|own| !self.names.matches(&own, &store));
        let (what, right) = if is_store { ("store", &store) } else { ("context", &point.goal.context) };
        let fault =
            Slip::Wrong.at(&self.script.original(&entry.body), format!("the term is right, but not its {what}"));
        Some(fault.expecting(&format!("the {what} is"), self.marking.show(right)))
    }
}
