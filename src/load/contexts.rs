//! `context`: the frames of evaluation contexts, `E[e]` in rules, and the congruence rules that they amount to.

use super::declaration::Declaration;
use super::modules::Modules;
use super::scope::{Scope, metavariables};
use super::{judgments, sorts};
use crate::language::code::{Action, Expr, Pattern, Plug, Primitive};
use crate::language::contexts::{Frame, Frames};
use crate::language::grammar::{ANY, Grammar};
use crate::language::sorts::{Membership, Shape, shape};
use crate::language::{Judgment, JudgmentId, Language, Position, Premise, Rule};
use crate::source::{Outcome, Place, Problem};
use crate::term::shape::{ELLIPSIS, PLUG, SEQUENCE};
use crate::term::{Blob, Kind, Metavariable, SortId, Term};

pub const HOLES: [&str; 6] = ["□", "[]", "[ ]", "[·]", "•", "∙"];

/// Refuses an alternative that has no single place for the hole.
pub fn check_frame(grammar: &Grammar, alternative: &Term, place: &Place) -> Outcome<()> {
    frame(grammar, alternative, ANY).map(drop).ok_or_else(|| {
        let problem = place.problem("an alternative of a context is the hole, or has exactly one context in it");
        problem.hint("as in `□ | E + e | v + E | (v1, ..., vk, E, e1, ..., em)`")
    })
}

pub fn frames(modules: &Modules, language: &Language) -> Outcome<Frames> {
    let grammar = &language.grammar;
    let of_sort = |sort: SortId| {
        let own = language.subsets.iter().filter(|subset| subset.0 == sort && grammar.sort(sort).is_context);
        own.flat_map(|subset| &subset.1).filter_map(|alternative| frame(grammar, alternative, ANY)).collect()
    };
    let frames = Frames(grammar.sort_ids().map(of_sort).collect());
    for sort in grammar.sort_ids().filter(|sort| grammar.sort(*sort).is_context) {
        let (mut reached, mut next) = (vec![sort], 0);
        while let Some(own) = reached.get(next) {
            for frame in &frames.0[usize::from(own.0)] {
                match frame {
                    Frame::Context(inner) if *inner == sort => return Err(circular(modules, grammar, sort)),
                    Frame::Context(inner) if !reached.contains(inner) => reached.push(*inner),
                    _ => {}
                }
            }
            next += 1;
        }
    }
    Ok(frames)
}

fn circular(modules: &Modules, grammar: &Grammar, sort: SortId) -> Problem {
    let declared = modules.entries.iter().filter_map(|(_, entry)| match &entry.declaration {
        Declaration::Subset { names, .. } if sorts::find(grammar, &names[0]) == Some(sort) => Some(&names[0]),
        _ => None,
    });
    let problem = Problem::new(format!("the context `{}` is among its own alternatives", grammar.sort(sort).name));
    declared.fold(problem, |problem, name| problem.at(name.clone(), "")).hint("put a constructor around it")
}

fn contexts_in<'t>(grammar: &Grammar, term: &'t Term) -> Vec<&'t Term> {
    let is_context =
        |part: &&Term| grammar.is_hole(part) || part.as_meta().is_some_and(|meta| grammar.sort(meta.sort).is_context);
    term.subterms().filter(is_context).collect()
}

fn frame(grammar: &Grammar, term: &Term, within: SortId) -> Option<Frame> {
    let args = term.args();
    if contexts_in(grammar, term).len() != 1 {
        return None;
    } else if args.is_empty() {
        return term.as_meta().map(|meta| Frame::Context(meta.sort)).or(term.con().map(Frame::Hole));
    }
    let at = args.iter().position(|arg| !contexts_in(grammar, arg).is_empty())?;
    if term.is(SEQUENCE) {
        let run = |items: &[Term]| -> Option<Shape> {
            let is_simple = items.iter().rev().skip(1).all(|item| !item.is(ELLIPSIS));
            is_simple.then(|| shape(grammar, &Term::sequence(items.iter().cloned()), Some(within)))
        };
        let inner = frame(grammar, &args[at], within)?.into();
        return Some(Frame::Item { before: run(&args[..at])?, after: run(&args[at + 1..])?, inner });
    }
    let known = grammar.constructor(term.con()?).filter(|known| known.con.collection.is_none())?;
    let other = |index: usize| (index, shape(grammar, &args[index], Some(known.fields[index].sort)));
    let others = (0..args.len()).filter(|index| *index != at).map(other).collect();
    Some(Frame::Field {
        con: known.con,
        others,
        field: at,
        inner: frame(grammar, &args[at], known.fields[at].sort)?.into(),
    })
}

impl Scope<'_> {
    /// `E[e]` inside a pattern.
    pub fn plug_pattern(&mut self, term: &Term) -> Option<Outcome<Pattern>> {
        let (context, filling) = plugged(term)?;
        let mut compile = || {
            let focus = self.pattern(filling, ANY)?;
            let around = Some(self.pattern(&term.args()[0], context.sort)?);
            Ok(Pattern::Plug(Box::new(Plug { sort: context.sort, focus, trail: self.new_slot(), around })))
        };
        Some(compile())
    }

    pub fn plug_expr(&mut self, term: &Term) -> Option<Outcome<Expr>> {
        let parts = plugged(term).map(|_| term.args().iter().map(|part| self.expr(part)))?;
        Some(parts.collect::<Outcome<_>>().map(|parts| Expr::Primitive(Primitive::Plug, parts)))
    }

    /// A subject `E[e]` matches any place, and what is there is left to `at_place`. So neighbouring rules share the search.
    pub fn any_place(&mut self, subject: &Term) -> Option<Pattern> {
        let sort = plugged(subject)?.0.sort;
        let focus = Pattern::Bind(self.new_slot());
        Some(Pattern::Plug(Box::new(Plug { sort, focus, trail: self.new_slot(), around: None })))
    }

    pub fn at_place(&mut self, subject: &Term, place: &Pattern) -> Outcome<Vec<Action>> {
        let (Pattern::Plug(plug), [context, filling]) = (place, subject.args()) else { return Ok(Vec::new()) };
        let Some(focus) = plug.focus.slot().filter(|_| plug.around.is_none()) else { return Ok(Vec::new()) };
        let around = Expr::Primitive(Primitive::Context, vec![Expr::Slot(plug.trail)]);
        Ok(vec![
            Action::Bind(self.pattern(filling, ANY)?, Expr::Slot(focus)),
            Action::Bind(self.pattern(context, plug.sort)?, around),
        ])
    }
}

fn plugged(term: &Term) -> Option<(&Metavariable, &Term)> {
    let [context, filling] = term.args() else { return None };
    Some((context.as_meta().filter(|_| term.is(PLUG))?, filling))
}

/// The one context in which all the rules of the small steps work, if its frames lead to no other.
pub fn of_steps(language: &Language) -> Option<SortId> {
    let id = language.small.filter(|_| !language.grammar.holes.is_empty())?;
    let judgment = language.judgment(id);
    let mut entered = language.rules.iter().filter(|rule| rule.judgment == id).flat_map(|rule| &rule.code);
    let first = entered.next()?;
    let (sort, premises) = (plugged(&first.subject)?.0.sort, language.rules.iter().flat_map(|rule| &rule.premises));
    let alternatives = language.subsets.iter().filter(|subset| subset.0 == sort).flat_map(|subset| &subset.1);
    let is_own = |alternative: &Term| match contexts_in(&language.grammar, alternative)[0].as_meta() {
        Some(inner) => inner.sort == sort,
        None => alternative.args().is_empty(),
    };
    let starts_with_hole = matches!(language.frames.0[usize::from(sort.0)][..], [Frame::Hole(_), ..]);
    (judgment.errors.is_none()
        && judgment.trees.iter().enumerate().all(|(kind, tree)| !tree.is_searched || kind == Kind::UNKNOWN.index())
        && !alternatives.clone().any(|alternative| enters_a_value(language, judgment, alternative))
        && starts_with_hole
        && entered.all(|code| code.actions[0] == first.actions[0])
        && alternatives.into_iter().all(is_own)
        && premises.flat_map(|premise| premise.term.subterms()).all(|part| part.con() != judgment.con))
    .then_some(sort)
}

/// Whether a frame may be a value with something else in its hole, as `λx. E` may. No congruence rule looks in there.
fn enters_a_value(language: &Language, judgment: &Judgment, frame: &Term) -> bool {
    let (Some(values), Some(con)) = (judgment.until, frame.con()) else { return false };
    let Some(field) = frame.args().iter().position(|arg| !contexts_in(&language.grammar, arg).is_empty()) else {
        return false;
    };
    let is_value = |shape: &Shape| language.sorts.covers(values, shape);
    let holds_values = |shape: &Shape| matches!(shape, Shape::Node(_, fields) if fields[field].all_items(is_value));
    match language.sorts.membership(values, con.kind) {
        Membership::Never => false,
        Membership::Always => true,
        Membership::When { shapes, .. } => !shapes.iter().all(holds_values),
    }
}

/// Rewrites the small steps as rules at the hole and a congruence rule for each frame, which find the same step.
/// Returns the places of the rules that look at their context: `give_up` is for them.
pub fn as_congruences(language: &mut Language, id: JudgmentId, sort: SortId) -> Vec<usize> {
    let own: Vec<Rule> = language.rules.extract_if(.., |rule| rule.judgment == id).collect();
    let mut whole_term = Vec::new();
    for rule in &own {
        let judgment = language.judgment(id);
        let [before, after] = [Position::Subject, Position::Output].map(|at| judgment.part(&rule.conclusion, at));
        let (context, redex) = (&before.args()[0], &before.args()[1]);
        let mentions = rule.terms().flat_map(Term::subterms).filter(|part| *part == context).count();
        let is_local = mentions == 2 && after.is(PLUG) && after.args()[0] == *context;
        let conclusion = judgment.instance(|position| match position {
            Position::Subject => redex.clone(),
            Position::Output if is_local => after.args()[1].clone(),
            Position::Output | Position::StoreOut if !is_local => Term::Absent,
            other => judgment.part(&rule.conclusion, other),
        });
        let premises = if is_local { rule.premises.clone() } else { Vec::new() };
        let rule = Rule { premises, ..judgments::rule(&rule.place, id, conclusion) };
        whole_term.extend((!is_local).then_some(language.rules.len()));
        let rules = lifted(language, &rule).unwrap_or_else(|| vec![rule]);
        language.rules.extend(rules);
    }
    let alternatives = language.subsets.iter().filter(|subset| subset.0 == sort).flat_map(|subset| &subset.1);
    let frames = alternatives.filter(|alternative| !alternative.args().is_empty());
    let congruences: Vec<Rule> = frames.map(|frame| congruence(language, &own[0], frame)).collect();
    language.rules.extend(congruences);
    whole_term
}

/// Whether a rule at the hole may apply to a value, which no congruence rule would step.
pub fn rewrites_a_value(refocused: &Language, id: JudgmentId) -> bool {
    let Judgment { until: Some(values), trees, .. } = refocused.judgment(id) else { return false };
    let kinds = (0..).map(Kind).zip(trees).filter(|(kind, _)| *kind != Kind::UNKNOWN);
    kinds
        .filter(|(kind, _)| refocused.sorts.verdict(*values, *kind) != Some(false))
        .any(|(_, tree)| tree.rules.iter().any(|(rule, _)| refocused.rule(*rule).hole.is_none()))
}

/// Makes a compiled rule stop the shortcut wherever it might apply.
pub fn give_up(rule: &mut Rule) {
    for (action, _) in rule.code.iter_mut().filter_map(|code| code.actions.last_mut()) {
        if let Action::Conclude { output, .. } = action {
            *output = Expr::Primitive(Primitive::GiveUp, Vec::new());
        }
    }
}

/// For a rule that only passes a goal on to a like judgment, as `e ↝ e'` over `e ⟶ e'` does, that judgment's rules.
fn lifted(language: &Language, rule: &Rule) -> Option<Vec<Rule>> {
    let [premise] = &rule.premises[..] else { return None };
    let (inner, own) = (language.judgment_of(&premise.term)?, language.judgment(rule.judgment));
    let (fields, args) = (&language.grammar.constructor(own.con?)?.fields, premise.term.args());
    let takes_anything = |(at, arg): (usize, &Term)| {
        let is_general = |meta: &Metavariable| language.grammar.includes(meta.sort, fields[at].sort);
        arg.is_absent() || arg.as_meta().is_some_and(is_general) && !args[..at].contains(arg)
    };
    let judgment = language.judgment(inner);
    let is_like = judgment.positions == own.positions && !judgment.is_relation && judgment.errors.is_none();
    (is_like && args == rule.conclusion.args() && args.iter().enumerate().all(takes_anything)).then_some(())?;
    let moved = |inner: &Rule| {
        let conclusion = own.instance(|position| judgment.part(&inner.conclusion, position));
        Rule { premises: inner.premises.clone(), ..judgments::rule(&inner.place, rule.judgment, conclusion) }
    };
    Some(language.rules.iter().filter(|other| other.judgment == inner).map(moved).collect())
}

/// `like` supplies the other inputs.
fn congruence(language: &Language, like: &Rule, frame: &Term) -> Rule {
    let (grammar, judgment) = (&language.grammar, language.judgment(like.judgment));
    let sort = language.sorts_at(like.judgment, Position::Subject)[0];
    let named = |meta: &Metavariable, name: String| {
        Term::blob(Blob::Meta(Metavariable { name: format!("{} {name}", meta.base), ..meta.clone() }))
    };
    let any = grammar.metavariable(sort);
    let [before, after] = ["before", "after"].map(|name| named(metavariables(&any)[0], name.into()));
    let filled = |filling: &Term| {
        // A frame may use one metavariable for several fields, as `if E then e else e` does.
        let mut count = 0;
        map_leaves(frame, &mut |leaf| match leaf.as_meta() {
            Some(meta) if grammar.sort(meta.sort).is_context => filling.clone(),
            Some(meta) => named(meta, (count, count += 1).0.to_string()),
            None => leaf.clone(),
        })
    };
    let step = |subject: &Term, output: &Term| {
        judgment.instance(|position| match position {
            Position::Subject => subject.clone(),
            Position::Output => output.clone(),
            Position::Context => judgment.part(&like.conclusion, position),
            Position::StoreIn | Position::StoreOut => Term::Absent,
        })
    };
    let premise = Premise {
        term: step(&before, &after),
        otherwise: None,
        means_loop: false,
        is_beside: false,
        place: like.place.clone(),
    };
    Rule {
        premises: vec![premise],
        ..judgments::rule(&like.place, like.judgment, step(&filled(&before), &filled(&after)))
    }
}

/// Outside ellipses.
fn map_leaves(term: &Term, change: &mut dyn FnMut(&Term) -> Term) -> Term {
    if term.args().is_empty() || term.is(ELLIPSIS) {
        change(term)
    } else {
        term.map_args(|arg| map_leaves(arg, change))
    }
}

#[cfg(test)]
mod tests {
    use crate::language::code::Resume;
    use crate::load::{self, OnlyBundled};
    use crate::source::Source;

    /// Otherwise each step starts again from further out.
    #[test]
    fn a_run_stays_inside_frames_over_sequences_and_lifted_rules() {
        let rules = "numbers n\nsyntax e\n  n\n  If = \"if e1 then e2 else e3\"\n  Tuple = \"<e1, ..., en>\"\n\
            subset v of e = n | <v1, ..., vn>\ncontext E of e = □ | if E then e else e | <v1, ..., vk, E, e1, ..., em>\n\
            judgment step = \"e --> e'\"  output e'  until v\njudgment notion = \"e ~> e'\"  output e'\ntrace with step\n\n\
            e ~> e'\n--- Lift\nE[e] --> E[e']\n\n--- If\nif 0 then e1 else e2 ~> e1\n";
        let language = load::language(&Source::new("own.rules", rules), &OnlyBundled, &[]).unwrap();
        let congruences = language.refocused.unwrap().rules.into_iter().filter(|rule| rule.hole.is_some());
        assert_eq!(congruences.map(|rule| rule.resume).collect::<Vec<_>>(), [Resume::Always; 2]);
    }
}
