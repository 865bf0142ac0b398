//! What is asked of a derivation besides being right: its program, its judgment, and for a question all of its parts.

use super::nodes::Node;
use super::{LAYOUTS, Marker};
use crate::check::script::Script;
use crate::check::{Fault, Marking, Slip, arrows};
use crate::engine::Query;
use crate::language::Position;
use crate::source::Place;
use crate::term::Store;
use crate::term::equality::reads_as;

/// For work that should be a derivation.
pub fn absent(marking: &Marking<'_>, script: &Script<'_>) -> Fault {
    let starts_step = |line: usize| arrows::leading(marking.language, script.code(line).trim_start()).is_some();
    match (0..script.lines.len()).any(starts_step) {
        true => Slip::OtherProgram.at(&script.start(), "this is a trace, and a derivation is asked for").hint(LAYOUTS),
        false => script.start().problem("this is not a derivation").hint(LAYOUTS).into(),
    }
}

pub fn same_judgment(marking: &Marking<'_>, root: &Node) -> Result<(), Fault> {
    let (Some(wanted), Ok(claim)) = (marking.judgment, &root.claim) else { return Ok(()) };
    let name = |judgment| &marking.language.judgment(judgment).name;
    let message = || format!("this derives `{}`, and `{}` is asked for", name(claim.goal.judgment), name(wanted));
    if claim.goal.judgment == wanted { Ok(()) } else { Err(Slip::OtherProgram.at(&root.place, message())) }
}

impl Marker<'_> {
    /// Of an inference that is right as far as it goes.
    pub(super) fn unmet_demand(&self, index: usize) -> Option<Fault> {
        let (node, question) = (&self.nodes[index], self.marking.question?);
        if node.is_cut {
            return Some(Slip::Unfinished.at(&node.place, "the premises of this are left out"));
        }
        if let Some(general) =
            node.claim.as_ref().ok().filter(|_| index == 0).and_then(|root| question.more_general(&root.output))
        {
            let fault = Slip::Unfinished.at(&node.place, "this holds, but it is not the most general result");
            return Some(fault.expecting("that is", self.marking.show(general)));
        }
        let rule = self.inferred[index].as_ref().map(|inferred| inferred.rule).filter(|_| question.names_rules)?;
        let is_named = node.rule.as_ref().is_some_and(|name| name.text() != "?");
        let fault = || Slip::RuleName.at(&node.place, "the inference is right, but its rule is not named");
        (!is_named).then(|| fault().expecting("the rule is", self.marking.rule_name(rule)))
    }

    /// An inference counts if the rules' own derivation has its goal, or if one that counts follows from it.
    pub(super) fn share(&self, is_right: &[bool], faults: &mut Vec<Fault>) -> Option<(usize, usize)> {
        let question = self.marking.question?;
        let (mut credit, mut is_carried) = (question.credit(), vec![false; self.nodes.len()]);
        for (index, node) in self.nodes.iter().enumerate() {
            let Ok(claim) = &node.claim else { continue };
            let counts = is_carried[index] || credit.is_needed(&claim.goal.subject);
            node.premises.iter().for_each(|premise| is_carried[*premise] = counts && self.is_sound[index]);
            if is_right[index] {
                let rule = self.inferred[index].as_ref().map(|inferred| inferred.rule);
                credit.earn(rule, &claim.goal.subject, is_carried[index]);
            }
        }
        // A `?` is judged by running the rules, so it needs no premises to be right.
        if faults.is_empty() && self.nodes[0].is_open && self.nodes.len() < question.needed() {
            faults.push(
                Slip::Unfinished
                    .at(&self.nodes[0].place, "this has no result, but the premises that show why are left out"),
            );
        }
        Some(credit.share(is_right.iter().filter(|is_right| !**is_right).count(), !faults.is_empty()))
    }

    /// Of a sentence after the derivation.
    pub(super) fn other_result(&self, script: &Script<'_>) -> Option<Fault> {
        let (language, root) = (self.marking.language, self.nodes[0].claim.as_ref().ok()?);
        let [sort] = language.sorts_at(root.goal.judgment, Position::Output)[..] else { return None };
        let read = |place: &Place| {
            self.names.read(language.grammar.base(sort), place).ok().filter(|term| language.sorts.contains(sort, term))
        };
        let end = self.nodes.iter().map(|node| node.place.range.end).max().filter(|_| !self.nodes[0].is_open)?;
        self.marking.other_result(script, end, &root.output, &read, self.names)
    }

    pub(super) fn other_program(&self, set: Option<&Query>) -> Option<Fault> {
        let root = &self.nodes[0];
        let (Query { goal: wanted, store, output, .. }, claim) = (set?, root.claim.as_ref().ok()?);
        let is_other_store = |[before, _]: &[Store; 2]| before.clone().into_term() != store.clone().into_term();
        let is_same = wanted.subject == claim.goal.subject
            && wanted.context == claim.goal.context
            && reads_as(output, &claim.output, &mut |set, _| set.is_absent())
            && (store.is_empty() || !claim.stores.as_ref().is_some_and(is_other_store));
        let fault = || Slip::OtherProgram.at(&root.place, "this is not the program that was set");
        (!is_same).then(|| fault().expecting("the program is", self.marking.show(&wanted.subject)))
    }
}
