//! What a run would otherwise work out again and again: the unfolding of a recursive definition, and where a name is
//! in a long environment.

use rustc_hash::FxHashMap;

use crate::term::env::{self, Binding};
use crate::term::subst::substitute;
use crate::term::{Symbol, Term};

/// The keys are held as well as the results, so that their addresses are not used again.
#[derive(Default)]
pub struct Recent {
    /// A target, a value and the result.
    substitution: Option<([Term; 3], Symbol)>,
    /// An environment, and the value of its newest binding.
    binding: [Term; 2],
    /// For a link far down a chain and a name: that link, and the rest of the chain from the name's binding on.
    far: FxHashMap<(Option<usize>, Symbol), [Term; 2]>,
}

/// A lookup that gets past so many links leaves a note at every so many, and stops at the first note that it meets.
const NEAR: usize = 24;
const NOTE_EVERY: usize = 8;
const MOST_NOTES: usize = 200_000;

impl Recent {
    #[inline]
    pub fn substitute(&mut self, target: Term, name: Symbol, value: Term) -> Term {
        if let Some(([last_target, last_value, result], last_name)) = &self.substitution
            && (last_value.address(), last_target.address(), *last_name) == (value.address(), target.address(), name)
        {
            return result.clone();
        }
        let pair = [(name, value)];
        let result = substitute(&target, &pair);
        let [(_, value)] = pair;
        // Only a value larger than the target can be the definition that the target is the body of.
        if value.size() > target.size() && target.address().is_some() {
            self.substitution = Some(([target, value, result.clone()], name));
        }
        result
    }

    #[inline(always)]
    pub fn look_up(&mut self, env: &Term, key: &Term) -> Option<Term> {
        for (passed, binding) in env::bindings(env).enumerate() {
            if binding.is_for(key) {
                return Some(self.value(&binding));
            } else if passed == NEAR {
                return self.look_far(env, key);
            }
        }
        None
    }

    /// Under dynamic scope a chain has a link for each open call.
    #[inline(never)]
    fn look_far(&mut self, env: &Term, key: &Term) -> Option<Term> {
        let Some(name) = key.as_name() else { return env::find(env, key).map(|binding| binding.value()) };
        let (mut passed, mut rest) = (Vec::new(), Term::Absent);
        for (index, binding) in env::bindings(env).enumerate().skip(NEAR) {
            let note = self.far.get(&(binding.env.address(), name)).map(|note| &note[1]);
            if let Some(found) = note.or(binding.is_for(key).then(|| binding.group())) {
                rest = found.clone();
                break;
            }
            passed.extend(index.is_multiple_of(NOTE_EVERY).then(|| binding.env.clone()));
        }
        if self.far.len() > MOST_NOTES {
            self.far.clear();
        }
        self.far.extend(passed.into_iter().map(|link| ((link.address(), name), [link, rest.clone()])));
        env::find(&rest, key).map(|binding| self.value(&binding))
    }

    #[inline(always)]
    fn value(&mut self, binding: &Binding<'_>) -> Term {
        if !binding.is_recursive() {
            return binding.stored().clone();
        } else if self.binding[0].address() != binding.env.address() {
            self.binding = [binding.env.clone(), binding.value()];
        }
        self.binding[1].clone()
    }
}
