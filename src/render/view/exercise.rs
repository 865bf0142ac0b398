//! Exercises: a view with some of its parts left blank. A blank takes the room of what it hides.

use unicode_width::UnicodeWidthStr;

use super::trace::Trace;
use super::tree::{Inference, Label, Premise, Tree, unknown_output};
use crate::language::{Language, Position};
use crate::render::explain::{Verdict, counted};
use crate::render::legend::alias;
use crate::render::marks::ALIAS;
use crate::render::marks::unmarked;
use crate::render::print::Printer;
use crate::render::span::{Part, Phrase};
use crate::term::{Term, deep};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Terms,
    Results,
    Rules,
}

pub struct Exercise {
    pub targets: Vec<Target>,
    /// How many of the candidates are hidden, from 0 to 1.
    pub share: f64,
    pub seed: u64,
    /// The fewest columns of a blank, so that there is room to write.
    pub narrowest: usize,
}

impl Exercise {
    /// The program always stays. So do the `where` notes, which give the names that an answer may use.
    pub fn trace(&self, language: &Language, trace: &mut Trace) {
        let last = trace.lines.len().saturating_sub(1);
        let target = |index: usize| {
            if index == last && self.targets.contains(&Target::Results) { Target::Results } else { Target::Terms }
        };
        let rules = trace.lines.iter().skip(1).filter(|line| line.rule.is_some()).map(|_| Target::Rules);
        let mut picks = self.picks((1..=last).map(target).chain(rules).collect());
        for (index, line) in trace.lines.iter_mut().enumerate() {
            // The marks would give away each redex.
            line.term = unmarked(&line.term);
            if index == 0 {
                continue;
            }
            let hides_term = picks.take(target(index));
            if hides_term {
                line.term = self.blank(language, &line.term);
                line.note.0.truncate(1);
                line.asides.clear();
            }
            if let Some(rule) = line.rule.take_if(|_| picks.take(Target::Rules)) {
                let blank = alias("_".repeat(language.rule(rule).name.width().max(self.narrowest)));
                let outer = line.note.0.iter().rposition(|part| matches!(part, Part::Rule(_))).filter(|at| *at > 0);
                outer.into_iter().for_each(|at| drop(line.note.0.drain(at - 1..=at)));
                line.note.0.splice(..1, [Part::Term(blank)]);
            }
            if hides_term && index == last {
                trace.verdict =
                    Verdict { sentences: vec![Phrase::new(counted(line.number, "step"))], ..Verdict::default() };
                trace.definitions.clear();
            }
        }
    }

    /// A side condition would give away the values around it, and is blanked with them, or else left out.
    pub fn tree(&self, language: &Language, tree: &mut Tree, keeps_conditions: bool) {
        let Some(root) = &mut tree.root else { return };
        let mut candidates = Vec::new();
        self.inference(language, root, true, true, &mut |target| {
            candidates.push(target);
            false
        });
        let mut picks = self.picks(candidates);
        if self.inference(language, root, true, keeps_conditions, &mut |target| picks.take(target)) {
            tree.verdict = Verdict::default();
        }
    }

    /// Whether a part of its conclusion is now hidden.
    fn inference(
        &self,
        language: &Language,
        node: &mut Inference,
        is_root: bool,
        keeps_conditions: bool,
        hides: &mut dyn FnMut(Target) -> bool,
    ) -> bool {
        let hides_term = !is_root && hides(Target::Terms);
        let hides_result = node.label != Label::Failed && hides(Target::Results);
        let positions = language.judgment_of(&node.conclusion).map_or(&[][..], |id| &language.judgment(id).positions);
        for (index, position) in positions.iter().enumerate() {
            let is_hidden = match position {
                Position::Subject => hides_term,
                Position::Output | Position::StoreOut => hides_result,
                Position::Context | Position::StoreIn => false,
            };
            let field = &node.conclusion.args()[index];
            if is_hidden && !field.is_absent() && *field != unknown_output() {
                let blank = self.blank(language, field);
                node.conclusion.set_arg(index, blank);
            }
        }
        if let Label::Rule(rule) = node.label
            && hides(Target::Rules)
        {
            node.label = Label::Blank(rule);
        }
        let mut hides_values = hides_term || hides_result;
        for premise in &mut node.premises {
            if let Premise::Derived(inner) = premise {
                hides_values |= deep(|| self.inference(language, inner, false, keeps_conditions, hides));
            }
        }
        node.premises.retain_mut(|premise| match premise {
            Premise::Stated(condition) if hides_values => {
                *condition = self.blank(language, condition);
                keeps_conditions
            }
            _ => true,
        });
        hides_term || hides_result
    }

    fn blank(&self, language: &Language, term: &Term) -> Term {
        let is_narrow = term.size() < 10 && Printer::plain(language).line(term).width < self.narrowest;
        if is_narrow { alias("_".repeat(self.narrowest)) } else { Term::of(ALIAS, [Term::text("___"), term.clone()]) }
    }

    /// Each target gets its own share, so that adding one leaves the blanks of the others where they are.
    fn picks(&self, candidates: Vec<Target>) -> Picks {
        Picks([Target::Terms, Target::Results, Target::Rules].map(|target| {
            let count = candidates.iter().filter(|candidate| **candidate == target).count();
            let hidden =
                if self.targets.contains(&target) { (count as f64 * self.share - 1e-9).ceil() as usize } else { 0 };
            let mut picks: Vec<bool> = (0..count).map(|index| index < hidden).collect();
            fastrand::Rng::with_seed(self.seed.wrapping_mul(3).wrapping_add(target as u64)).shuffle(&mut picks);
            picks
        }))
    }
}

/// For each target, whether each of its candidates in turn is hidden.
struct Picks([Vec<bool>; 3]);

impl Picks {
    fn take(&mut self, target: Target) -> bool {
        self.0[target as usize].pop().unwrap_or(false)
    }
}
