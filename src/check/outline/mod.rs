//! Marking a derivation written with bars, as an outline or in braces. Each inference is judged on its own, with its premises taken on trust.

mod arithmetic;
mod bars;
mod braces;
mod conditions;
mod demands;
mod drawn;
mod globals;
mod layouts;
mod nodes;
mod reference;

use super::names::{Names, symbolic_notation};
use super::script::{Script, is_blank};
use super::{Fault, Marking, Report, Slip, rules_named};
use crate::engine::{self, Answer, Attempt, Claim, Derivation, Ending, Goal, Inferred, Refusal};
use crate::language::{Position, RuleId};
use crate::render::explain::counted;
use crate::render::view::instance::Bindings;
use crate::render::view::tree::unknown_output;
use crate::source::{Place, clipped};
use crate::term::{Store, Term};
pub use demands::absent;
pub use layouts::{LAYOUTS, is_derivation};
use nodes::Node;

pub fn mark(marking: &Marking<'_>, script: &Script<'_>) -> Result<Report, Fault> {
    let notation = symbolic_notation(marking.language);
    let (mut nodes, names) = nodes::read(marking, script, &notation)?;
    demands::same_judgment(marking, &nodes[0])?;
    let set = nodes[0].claim.as_ref().ok().and_then(|root| marking.set_query(root.goal.judgment)).transpose()?;
    set.iter().filter_map(|set| set.store.table()).for_each(|table| globals::supply_table(&mut nodes, table));
    let mut marker = Marker {
        marking,
        nodes: &nodes,
        names: &names,
        is_sound: vec![false; nodes.len()],
        fresh: Vec::new(),
        inferred: nodes.iter().map(|_| None).collect(),
    };
    let (mut faults, mut is_right) = (Vec::new(), vec![false; nodes.len()]);
    // Premises come first, so that a conclusion is not blamed for what is wrong above it.
    for (index, node) in nodes.iter().enumerate().rev() {
        let mut found = node
            .claim
            .as_ref()
            .map_or_else(|blank| vec![Fault::unanswered(blank)], |claim| marker.inference(index, claim));
        let unreadable = marker.wrong_conditions(index).map(|wrong| found.extend(wrong)).err();
        let is_judged = |fault: &Fault| fault.slip != Slip::Limit && (fault.slip != Slip::Unanswered || node.is_open);
        if found.iter().chain(&unreadable).any(is_judged) && marker.needs_table(node) {
            let fault = found.into_iter().chain(unreadable).find(is_judged);
            return Ok(Report {
                faults: Vec::from_iter(fault.map(|fault| marking.needs_program(fault))),
                ..Report::default()
            });
        } else if let Some(unreadable) = unreadable {
            return Err(unreadable);
        }
        if found.is_empty() {
            found.extend(marker.unmet_demand(index));
        }
        is_right[index] = found.is_empty();
        let is_limit = found.iter().any(|fault| fault.slip == Slip::Limit);
        faults.extend(found.into_iter().rev());
        if is_limit {
            break;
        }
    }
    match marker.other_program(set.as_ref()) {
        Some(fault) if marking.question.is_some() => return Err(fault),
        fault => faults.extend(fault),
    }
    faults.reverse();
    faults.extend(marker.other_result(script));
    faults.sort_by_key(|fault| fault.problem.places.first().map(|place| place.0.range.start));
    let share = marker.share(&is_right, &mut faults);
    let root = nodes[0].claim.as_ref().ok().filter(|_| !nodes[0].is_open);
    let is_error = |claim: &&Claim| {
        let errors = marking.language.judgment(claim.goal.judgment).errors;
        errors.is_some_and(|errors| marking.language.sorts.contains(errors.sort, &claim.output))
    };
    let cut = nodes.iter().find(|node| node.is_cut);
    let is_finished = |claim: &&Claim| {
        let judgment = marking.language.judgment(claim.goal.judgment);
        judgment.has_no_values()
            || judgment.until.is_none_or(|until| marking.language.sorts.contains(until, &claim.output))
    };
    let value = root.filter(|claim| !is_error(claim) && is_finished(claim) && cut.is_none());
    let assumed = marker.assumed();
    let end = match value {
        Some(claim) if claim.output.is_absent() => "the derivation is whole".into(),
        Some(claim) => format!("the result is {}", clipped(&marking.show(&claim.output), 60)),
        None if cut.is_some() => "some premises are left out".into(),
        None => "the derivation does not reach a value".to_string(),
    };
    let reaches_value = faults.is_empty().then_some(value.is_some());
    if marking.requires_value && reaches_value == Some(false) {
        faults.push(Slip::Unfinished.at(&cut.unwrap_or(&nodes[0]).place, end.clone()));
    }
    let mut counts = counted((nodes.len() - assumed.len()) as u64, "inference");
    counts.extend((!assumed.is_empty()).then(|| format!(" from {}", counted(assumed.len() as u64, "assumption"))));
    Ok(Report {
        derivation: faults.is_empty().then(|| drawn::derivation(&nodes, marker.inferred)).flatten(),
        faults,
        summary: format!("{counts}; {end}"),
        assumed,
        reaches_value,
        share,
        ..Report::default()
    })
}

fn needs_writing(refusal: &Refusal) -> bool {
    matches!(refusal.ending, Some(Ending::Limit(limit)) if limit.needs_writing())
}

struct Marker<'a> {
    marking: &'a Marking<'a>,
    nodes: &'a [Node],
    names: &'a Names<'a>,
    /// By node: its conclusion follows from its premises.
    is_sound: Vec<bool>,
    /// What the inferences so far have taken to be fresh, and their lines.
    fresh: Vec<(Term, usize)>,
    /// By node.
    inferred: Vec<Option<Inferred>>,
}

impl Marker<'_> {
    fn inference(&mut self, index: usize, claim: &Claim) -> Vec<Fault> {
        let node = &self.nodes[index];
        let blank = node.rule.as_ref().filter(|name| is_blank(name.text()));
        let name = node.rule.as_ref().filter(|name| !is_blank(name.text()) && name.text() != "?");
        let inferred = match self.assumption(node, claim, name) {
            Some(rule) => Ok(Some(rule.into())),
            None if node.is_open || node.is_cut => {
                self.rederived(node, claim).map_or_else(|| Ok(self.unshown(node, claim, name)), Err)
            }
            None => self.inferred(node, claim, name),
        };
        let fault = inferred.map(|inferred| self.inferred[index] = inferred).err();
        self.is_sound[index] = !node.is_open && fault.as_ref().is_none_or(|fault| fault.slip == Slip::RuleName);
        fault.into_iter().chain(blank.map(Fault::unanswered)).collect()
    }

    /// Where premises are left out or blank, the rules that would derive them count too.
    fn needs_table(&self, node: &Node) -> bool {
        let is_derived = |premise: &usize| self.nodes[*premise].is_open || self.nodes[*premise].claim.is_err();
        let is_whole = node.is_cut || node.is_open || node.premises.iter().any(is_derived);
        node.claim.as_ref().is_ok_and(|claim| self.marking.claim_needs_table(claim, is_whole))
    }

    /// The convention that lets a premise stand with no derivation, unless its writer names a rule.
    fn assumption(&self, node: &Node, claim: &Claim, name: Option<&Place>) -> Option<RuleId> {
        let language = self.marking.language;
        let assumed =
            language.judgment(claim.goal.judgment).assumed.filter(|_| node.premises.is_empty() && !node.is_open)?;
        let is_own = |rule: &RuleId| *rule != assumed && language.rule(*rule).judgment == claim.goal.judgment;
        name.is_none_or(|name| !rules_named(language, name.text()).iter().any(is_own)).then_some(assumed)
    }

    /// Each assumption with its line.
    fn assumed(&self) -> Vec<(usize, String)> {
        let language = self.marking.language;
        let assumed = |(node, inferred): (&Node, &Option<Inferred>)| {
            let claim = node.claim.as_ref().ok()?;
            language
                .judgment(claim.goal.judgment)
                .assumed
                .filter(|rule| inferred.as_ref().is_some_and(|own| own.rule == *rule))?;
            let mut own = Derivation::open(claim.goal.clone(), Store::default());
            own.by = inferred.as_ref().map(|inferred| (inferred.rule, claim.output.clone()));
            own.stores = claim.stores.clone().unwrap_or_default();
            Some((
                node.place.line(),
                self.marking.printer().text(&own.conclusion(language, claim.stores.is_some(), &Term::Absent)),
            ))
        };
        self.nodes.iter().zip(&self.inferred).filter_map(assumed).collect()
    }

    /// The rule of a conclusion whose premises are left out.
    fn unshown(&self, node: &Node, claim: &Claim, name: Option<&Place>) -> Option<Inferred> {
        let language = self.marking.language;
        let named = name.map(|name| rules_named(language, name.text())).filter(|named| !named.is_empty());
        let most = language
            .rules
            .iter()
            .map(|rule| rule.premises.len())
            .max()
            .unwrap_or(0)
            .max(claim.goal.subject.size().min(50) as usize);
        let attempt = |allowed: Option<&[RuleId]>| {
            (0..=most).find_map(|count| self.infer_from(node, claim, &vec![Answer::Derived; count], allowed).ok())
        };
        (!node.is_open).then(|| named.and_then(|named| attempt(Some(&named))).or_else(|| attempt(None))).flatten()
    }

    /// There is no rule where a blank keeps one that can only be checked from being judged.
    fn inferred(&mut self, node: &Node, claim: &Claim, name: Option<&Place>) -> Result<Option<Inferred>, Fault> {
        let allowed = name.map(|name| rules_named(self.marking.language, name.text()));
        let named =
            allowed.filter(|allowed| !allowed.is_empty()).map(|allowed| self.infer(node, claim, Some(&allowed)));
        let named = match named {
            Some(Ok(inferred)) => return self.stale(node, &inferred.fresh).map_or(Ok(Some(inferred)), Err),
            named => named.and_then(Result::err),
        };
        let has_blank = node.premises.iter().any(|premise| self.nodes[*premise].claim.is_err());
        match (self.infer(node, claim, None), name) {
            (Ok(inferred), None) => self.stale(node, &inferred.fresh).map_or(Ok(Some(inferred)), Err),
            (Ok(inferred), Some(name)) => {
                let fault =
                    Slip::RuleName.at(name, format!("the inference is right, but it is not by {}", name.text()));
                Err(fault.expecting("the rule is", self.marking.rule_name(inferred.rule)))
            }
            (Err(refusal), _) if has_blank && needs_writing(&refusal) => Ok(None),
            (Err(refusal), _) if named.is_none() || matches!(refusal.ending, Some(Ending::Limit(_))) => {
                Err(self.refused(node, *refusal, None))
            }
            (Err(refusal), _) => Err(self.refused(node, *named.unwrap_or(refusal), name)),
        }
    }

    /// An inference knows only its own terms, but what it takes to be fresh must be new to the whole derivation.
    fn stale(&mut self, node: &Node, fresh: &[Term]) -> Option<Fault> {
        let shows_store = node
            .claim
            .as_ref()
            .is_ok_and(|claim| self.marking.language.judgment(claim.goal.judgment).has_position(Position::StoreIn));
        for term in fresh.iter().filter(|term| term.as_name().is_some() || !shows_store).cloned() {
            let in_goal = |root: &Claim| {
                [&root.goal.subject, &root.goal.context]
                    .into_iter()
                    .flat_map(Term::distinct_subterms)
                    .any(|part| *part == term)
            };
            let why = match self.fresh.iter().find(|known| known.0 == term) {
                Some((_, line)) => Some(format!("line {line} makes it too")),
                None => self.nodes[0].claim.as_ref().is_ok_and(in_goal).then(|| "the program has it".into()),
            };
            if let Some(why) = why {
                return Some(Slip::Wrong.at(&node.place, format!("{} is not fresh: {why}", self.marking.show(&term))));
            }
            self.fresh.push((term, node.place.line()));
        }
        None
    }

    /// A premise that has been blamed already may count as written, or with other inputs, or as it should have been.
    fn infer(&self, node: &Node, claim: &Claim, allowed: Option<&[RuleId]>) -> Result<Inferred, Box<Refusal>> {
        let attempt = |unsound: &dyn Fn(&Claim) -> Answer| {
            let answer = |index: &usize| match &self.nodes[*index].claim {
                Ok(claim) if self.is_sound[*index] => Answer::Claimed(claim.clone()),
                Ok(claim) if !self.nodes[*index].is_open => unsound(claim),
                _ => Answer::Derived,
            };
            let answers: Vec<Answer> = node.premises.iter().map(answer).collect();
            self.infer_from(node, claim, &answers, allowed)
        };
        let as_written = attempt(&|claim| Answer::Claimed(claim.clone()));
        if node.premises.iter().all(|index| self.is_sound[*index]) {
            return as_written;
        }
        as_written.or_else(|as_written| {
            let repaired = attempt(&|claim| Answer::OutputOf(claim.clone())).or_else(|_| attempt(&|_| Answer::Derived));
            repaired.map_err(|refusal| if needs_writing(&refusal) { as_written } else { refusal })
        })
    }

    /// A claim that shows no store starts with the definitions in force, and may leave any.
    fn infer_from(
        &self,
        node: &Node,
        claim: &Claim,
        answers: &[Answer],
        allowed: Option<&[RuleId]>,
    ) -> Result<Inferred, Box<Refusal>> {
        let infer = |claim: &Claim| engine::infer(self.marking.language, claim, answers, allowed, self.marking.limits);
        let under = |before: &Store| {
            let leaving =
                |after: &Store| infer(&Claim { stores: Some([before.clone(), after.clone()]), ..claim.clone() });
            leaving(before).or_else(|refusal| match &refusal.concludes {
                Some((.., after)) if !after.is_same_version(before) => leaving(after),
                _ => Err(refusal),
            })
        };
        let mut attempts = node.definitions.iter().filter(|_| claim.stores.is_none()).map(under);
        let first = attempts.next().unwrap_or_else(|| infer(claim));
        first.or_else(|refusal| attempts.find_map(Result::ok).ok_or(refusal))
    }

    /// For a conclusion whose premises are left out, or whose `?` says that it has no result.
    fn rederived(&self, node: &Node, claim: &Claim) -> Option<Fault> {
        let hidden = node.definitions.first().filter(|_| claim.stores.is_none());
        let stores = hidden.map(|store| [store.clone(), store.clone()]).or_else(|| claim.stores.clone());
        match engine::rederive(self.marking.language, &Claim { stores, ..claim.clone() }, self.marking.limits) {
            Ok(_) if node.is_open => {
                Some(Slip::Unanswered.at(&node.place, "this `?` is unanswered: the rules do give a result"))
            }
            Ok((_, true)) => None,
            Ok((output, _)) if hidden.is_some() && claim.output == output => None,
            Ok((output, false)) => Some(
                Slip::Wrong
                    .at(&node.place, "this result is wrong")
                    .expecting("the rules give", self.marking.show(&output)),
            ),
            Err(Some(Ending::Limit(limit))) => Some(Fault::limit(&node.place, limit, self.marking.limits)),
            Err(_) => (!node.is_open).then(|| Slip::Wrong.at(&node.place, "the rules give no result for this")),
        }
    }

    /// `name` is that of the rules that it is about, unless it is about all.
    fn refused(&self, node: &Node, refusal: Refusal, name: Option<&Place>) -> Fault {
        let (marking, place) = (self.marking, &node.place);
        if let Some(Ending::Limit(limit)) = refusal.ending {
            return Fault::limit(place, limit, marking.limits);
        }
        if let Some((rule, output, store)) = refusal.concludes {
            let rule = marking.rule_name(rule);
            let gives = if node.premises.is_empty() {
                format!("{rule} gives")
            } else {
                format!("from these premises, {rule} gives")
            };
            return if node.claim.as_ref().is_ok_and(|claim| claim.output == output && claim.stores.is_some()) {
                Slip::Wrong.at(place, "this leaves the wrong store").expecting(&gives, marking.show(&store.into_term()))
            } else {
                Slip::Wrong.at(place, "this result is wrong").expecting(&gives, marking.show(&output))
            };
        }
        if let Some((rule, count)) = refusal.needs_fewer {
            let message = format!(
                "{} has {} here, not {}",
                marking.rule_name(rule),
                counted(count as u64, "premise"),
                node.premises.len()
            );
            return Slip::Premise.at(place, message);
        }
        let unfit = |index: usize| match node.premises.get(index).map(|premise| &self.nodes[*premise].place) {
            Some(premise) => {
                Slip::Premise.at(place, format!("this does not follow from the premise on line {}", premise.line()))
            }
            None => Slip::Premise.at(place, format!("premise {} is missing", index + 1)),
        };
        let is_furthest = |form: &(usize, Attempt)| refusal.needs_premise.as_ref().is_none_or(|other| other.0 < form.0);
        if let Some((index, attempt)) = refusal.needs_form.filter(is_furthest) {
            let (rule, at) = (marking.language.rule(attempt.rule), attempt.premise.unwrap_or(0));
            let form = Bindings::before(marking.language, rule, at, &attempt.bindings).fill(&rule.premises[at].term);
            return unfit(index)
                .expecting(&format!("{} needs the form", marking.rule_name(attempt.rule)), marking.show(&form));
        }
        if let Some((index, goal, store)) = refusal.needs_premise {
            let store =
                if node.claim.as_ref().is_ok_and(|claim| claim.stores.is_some()) { store } else { Store::default() };
            return unfit(index).expecting("the rule needs", self.open_goal(goal, store));
        }
        let who = name.map_or("no rule concludes".into(), |name| format!("{} does not conclude", name.text()));
        let mut fault = Slip::Wrong.at(place, format!("{who} this from its premises"));
        if let Some(Ending::Stuck(failure)) = &refusal.ending {
            fault.problem.notes.extend(marking.reasons(failure, name.is_some()));
        }
        fault
    }

    fn open_goal(&self, goal: Goal, store: Store) -> String {
        let (has_store, node) = (!store.is_empty(), Derivation::open(goal, store));
        self.marking.show(&node.conclusion(self.marking.language, has_store, &unknown_output()))
    }
}
