//! Why a rule fails at one item of a sequence.

use super::Explainer;
use crate::engine::{Attempt, Clash};
use crate::language::indices::{Quantifier, metas};
use crate::render::span::Phrase;
use crate::render::view::instance::Bindings;
use crate::term::Term;
use crate::term::shape::{OPERATION, SEQUENCE};

impl Explainer<'_, '_> {
    /// The rule has an `lj`, and the sequence `l1 ... ln` that it got has no such item.
    pub(super) fn missing_item(&mut self, attempt: &Attempt) -> Option<Phrase> {
        let rule = self.language.rule(attempt.rule);
        let (Clash::Got(items), Some(premise)) = (&attempt.clash, attempt.premise) else { return None };
        let (all, every) = (Bindings::all(rule, &attempt.bindings), || rule.terms().flat_map(metas));
        let is_it = |name: &str| items.is(SEQUENCE) && all.get(name) == Some(items);
        let wholes: Vec<_> = every().filter(|meta| meta.index.is_some() && is_it(&meta.name)).collect();
        let item = every().find(|meta| meta.index.is_none() && wholes.iter().any(|whole| meta.is_item_of(whole)))?;
        let before = Bindings::before(self.language, rule, premise, &attempt.bindings);
        let needs = Phrase::default().rule(attempt.rule).words(" needs ");
        Some(match (before.get(&item.name), before.get(&item.position()?.to_string())) {
            (Some(value), _) if !items.args().contains(value) => {
                needs.term(self.brief(&Term::of(OPERATION, [Term::text("∈"), value.clone(), items.clone()])))
            }
            (Some(value), _) => needs.term(self.brief(value)).words(" at another place in ").term(self.brief(items)),
            (None, Some(place @ Term::Int(_))) => {
                needs.words("item ").term(place.clone()).words(format!(" of a sequence of {}", items.args().len()))
            }
            _ => needs.words(format!("an item that a sequence of {} does not have", items.args().len())),
        })
    }

    /// What a quantifier asks of the item at which it stopped.
    pub(super) fn unmet_item(&mut self, attempt: &Attempt, whole: &Term, quantifier: &Quantifier<'_>) -> Phrase {
        let rule = self.language.rule(attempt.rule);
        let bindings = Bindings::before(self.language, rule, attempt.premise.unwrap_or(0), &attempt.bindings);
        let bindings = bindings.stopped_in(quantifier, rule, &attempt.bindings);
        let asked = if quantifier.is_universal { quantifier.premises } else { std::slice::from_ref(whole) };
        let phrase = |premise: &Term| {
            Phrase::new(if Quantifier::of(premise).is_some() { "that " } else { "" })
                .term(self.brief(&bindings.fill(premise)))
        };
        Phrase::list(asked.iter().map(phrase).collect(), "and")
    }
}
