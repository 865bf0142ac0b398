//! Using a recursive definition builds the same term each time, so the last one is kept.

use crate::term::env::Binding;
use crate::term::subst::substitute;
use crate::term::{Symbol, Term};

/// The keys are held as well as the results, so that their addresses are not used again.
#[derive(Default)]
pub struct Recent {
    /// A target, a value and the result.
    substitution: Option<([Term; 3], Symbol)>,
    /// An environment, and the value of its newest binding.
    binding: [Term; 2],
}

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
    pub fn value(&mut self, binding: &Binding<'_>) -> Term {
        if !binding.is_recursive() {
            return binding.stored().clone();
        } else if self.binding[0].address() != binding.env.address() {
            self.binding = [binding.env.clone(), binding.value()];
        }
        self.binding[1].clone()
    }
}
