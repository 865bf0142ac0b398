//! Saying how a run ended, and why, in the program's own terms.

mod items;
mod reasons;

use reasons::Around;
pub use reasons::{first_answers, keep_first_answers};

use super::legend::Legend;
use super::span::Phrase;
use super::view::instance::{Bindings, message};
use crate::conventions::TYPING;
use crate::engine::{Derivation, Ending, Limit, Limits, Repeat};
use crate::language::{Language, Origin, Position};
use crate::term::shape::SEQUENCE;
use crate::term::{Kind, Pos, SortId, Term};

/// An ending in words.
#[derive(Clone, Default)]
pub struct Verdict {
    /// The first says how the run ended; any others say why.
    pub sentences: Vec<Phrase>,
    /// The same without the heading "error", "loop" or "no result", for a message that has a heading of its own.
    pub account: Vec<Phrase>,
    /// Where in the program it went wrong.
    pub pos: Pos,
}

/// `steps` is the count of small steps, for a run that took them.
pub fn verdict(
    language: &Language,
    legend: &mut Legend<'_>,
    ending: &Ending,
    steps: Option<u64>,
    limits: &Limits,
) -> Verdict {
    let after = steps.map(|steps| format!(" after {}", counted(steps, "step"))).unwrap_or_default();
    let mut explainer = Explainer { language, legend };
    let (heading, account, culprit) = match ending {
        Ending::Value(value) => (None, vec![Phrase::new("value ").term(explainer.brief(value)).words(&after)], None),
        Ending::Error(cause) => {
            let reasons = cause.as_ref().map(|cause| explainer.cause(cause)).unwrap_or_default();
            (Some("error"), reasons, cause.as_deref())
        }
        Ending::Stuck(root) => {
            explainer.legend.reserve(&root.goal.subject);
            let culprit = root.culprit(language);
            let has_unknowns = |sort: &SortId| language.grammar.sort(*sort).has_unknowns;
            let is_typing = language.judgment(root.goal.judgment).name == TYPING
                || language.sorts_at(root.goal.judgment, Position::Output).iter().any(has_unknowns);
            let word = if is_typing { "ill-typed" } else { "stuck" };
            let head = if language.judgment(root.goal.judgment).is_predicate() && !is_typing {
                let mut goal =
                    |node: &Derivation| explainer.brief(&node.conclusion(language, false, &super::legend::alias("?")));
                let head = Phrase::new("there is no derivation of ").term(goal(root));
                if std::ptr::eq(&**root, culprit) { head } else { head.words(", which fails at ").term(goal(culprit)) }
            } else {
                Phrase::new(format!("{word}{after} at ")).term(explainer.brief(&culprit.goal.subject))
            };
            let reasons = explainer.reasons(culprit, Around { root: Some(root), is_named: false });
            let advice = first_answers(language, &root.if_relations).map(Phrase::new);
            (None, [head].into_iter().chain(reasons).chain(advice).collect(), Some(culprit))
        }
        Ending::Loop(repeat) => (Some("loop"), vec![explainer.repeat(repeat)], None),
        Ending::Limit(limit) => (Some("no result"), vec![Phrase::new(limit_message(*limit, limits))], None),
    };
    let sentences = match heading {
        Some(heading) => headed(Phrase::new(format!("{heading}{after}")), account.clone()),
        None => account.clone(),
    };
    Verdict { sentences, account, pos: culprit.map_or(Pos::NONE, |culprit| culprit.goal.subject.pos()) }
}

/// Why a goal has failed. `is_named` says that only the rules which someone named have been tried.
pub fn reasons(language: &Language, legend: &mut Legend<'_>, failure: &Derivation, is_named: bool) -> Vec<Phrase> {
    Explainer { language, legend }.reasons(failure, Around { root: None, is_named })
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

const WRITE_IT: &str = "write a derivation, and give it to `steptree check` or `steptree tree --from`";

pub fn limit_message(limit: Limit, limits: &Limits) -> String {
    let (what, flag) = match limit {
        Limit::Steps => (format!("the limit of {} was reached", counted(limits.steps, "step")), "--max-steps"),
        Limit::Depth => (format!("the run went more than {} levels deep", limits.depth), "--max-depth"),
        Limit::Size => (format!("a term grew past {} nodes", limits.size), "--max-size"),
        Limit::Digits => (format!("a number grew past {} digits", limits.digits), "--max-digits"),
        Limit::Time => ("the time limit was reached".into(), "--max-seconds"),
        Limit::Memory => ("the memory limit was reached".into(), "--max-memory"),
        Limit::Output => ("the output limit was reached".into(), "--max-output"),
        Limit::Stack => return "only the beginning is shown, as the whole run is too deep for this stack".into(),
        Limit::Interrupted => return "interrupted".into(),
        Limit::Negation(judgment) => {
            let advice = "negate only what can be settled without the rule's own conclusion";
            return format!(
                "a negated premise of `{}` cannot be decided, as its search comes back to itself; {advice}",
                judgment.text()
            );
        }
        Limit::Unrunnable(rule) => return format!("{} can be checked but not run; {WRITE_IT}", rule.text()),
        Limit::Assumed(name) => return format!("`{}` can be assumed but not decided; {WRITE_IT}", name.text()),
        Limit::Undecided(rule) => {
            let advice = "solve it in an earlier premise, or let the rules of a `relation` try its cases";
            return format!("{} cannot be decided while an unknown is not solved; {advice}", rule.text());
        }
    };
    format!("{what}; {flag} N raises it, and 0 lifts it")
}

/// What the deepest rule with something to say says.
pub fn remark(language: &Language, derivation: &Derivation) -> Option<Phrase> {
    let says = |node: &Derivation| {
        let rule = language.rule(node.rule()?);
        Some(message(rule.says.as_ref()?, &Bindings::all(rule, &node.bindings), &mut Term::clone))
    };
    derivation.nodes().filter_map(says).last()
}

/// `head: first reason`, and then the others.
fn headed(head: Phrase, mut reasons: Vec<Phrase>) -> Vec<Phrase> {
    if reasons.is_empty() {
        return vec![head];
    }
    reasons[0] = head.words(": ").then(reasons[0].clone());
    reasons
}

struct Explainer<'a, 'l> {
    language: &'a Language,
    legend: &'a mut Legend<'l>,
}

impl Explainer<'_, '_> {
    fn cause(&mut self, cause: &Derivation) -> Vec<Phrase> {
        let Some(id) = cause.rule() else { return Vec::new() };
        let rule = self.language.rule(id);
        match &rule.says {
            _ if rule.origin == Origin::Convention => {
                let advice = first_answers(self.language, &cause.if_relations).map(Phrase::new);
                self.reasons(cause, Around::default()).into_iter().chain(advice).collect()
            }
            Some(says) => vec![message(says, &Bindings::all(rule, &cause.bindings), &mut |term| self.brief(term))],
            None => vec![Phrase::new("raised by ").rule(id).words(" at ").term(self.brief(&cause.goal.subject))],
        }
    }

    fn repeat(&mut self, repeat: &Repeat) -> Phrase {
        match repeat {
            Repeat::Term { first_seen: 0 } => Phrase::new("this is the first term again"),
            Repeat::Term { first_seen } => Phrase::new(format!("this is the term of step {first_seen} again")),
            Repeat::Somewhere => Phrase::new("a path comes back to a term that it has met"),
            Repeat::Goal(goal) => Phrase::default().term(self.brief(&goal.subject)).words(" needs its own result"),
            Repeat::Declared(attempt) => self.declared(attempt).unwrap_or_default(),
        }
    }

    /// Shortened, and cut off where it is too large for a sentence.
    fn brief(&mut self, term: &Term) -> Term {
        fn cut(term: &Term, room: &mut usize) -> Term {
            *room = room.saturating_sub(1);
            if *room == 0 && !term.args().is_empty() && !term.is(SEQUENCE) && term.kind() != Kind::ENVIRONMENT {
                return super::legend::alias("…");
            }
            if term.kind() == Kind::ENVIRONMENT { term.clone() } else { term.map_args(|arg| cut(arg, room)) }
        }
        const ROOM: usize = 400;
        self.legend.shorten(&if term.size() as usize > ROOM { cut(term, &mut { ROOM }) } else { term.clone() })
    }
}
