//! Different terms can be written alike, such as a variable and a folded name. The derivation that the rules give
//! settles what the text means wherever the two agree. It never decides whether an inference is right.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::nodes::Node;
use crate::check::Marking;
use crate::check::names::Names;
use crate::engine::{self, Derivation, Goal, Limits, Namer, Query};
use crate::language::{Language, Position};
use crate::render::legend::Legend;
use crate::render::print::Printer;
use crate::render::view::tree;
use crate::source::spelling;
use crate::term::subst::is_free;
use crate::term::{Store, Term};

/// The rules' own derivation, unless it is too large to be what someone wrote.
pub fn derivation(marking: &Marking<'_>, root: &Goal) -> Option<Rc<Derivation>> {
    const MOST_NODES: u64 = 10_000;
    let (set, limits) = (marking.set_query(root.judgment).and_then(Result::ok), marking.limits);
    let store = Store::default().under(set.as_ref().and_then(|set| set.store.table()));
    let run = engine::derive(
        marking.language,
        &Query { store, ..Query::from(root) },
        &Limits { steps: MOST_NODES, ..limits.clone() },
    );
    run.derivation.filter(|whole| whole.size_to(usize::MAX) < u64::from(limits.size))
}

/// A folded name needs no `where`: it means what it would in that derivation.
pub fn learn_folded(language: &Language, names: &mut Names<'_>, root: &Derivation, limits: &Limits) {
    if language.display.fold.is_none() {
        return;
    }
    let mut legend = Legend::new(language, false, Namer::new(language, limits)).for_judgment(root.goal.judgment);
    tree::inference(language, &mut legend, root, None);
    let mut seen = FxHashSet::default();
    let terms = root.nodes().flat_map(|node| [&node.goal.subject].into_iter().chain(node.output()));
    for term in terms.flat_map(Term::subterms).filter(|term| seen.insert(term.address())) {
        let name = names.folded(term).and_then(|_| legend.shorten(term).at(&[0])?.as_name());
        if let Some(name) = name.filter(|name| !is_free(*name, &root.goal.subject)) {
            names.learn(name, term);
        }
    }
}

/// Gives each node the terms of the inference in the same position, where those are what it has written.
pub fn settle(language: &Language, names: &Names<'_>, nodes: &mut [Node], root: &Derivation) {
    let mut pending = vec![(0, root)];
    while let Some((index, made)) = pending.pop() {
        let node = &mut nodes[index];
        pending.extend(node.premises.iter().copied().zip(made.premises.iter().map(Rc::as_ref)));
        let Some(claim) = node.claim.as_mut().ok().filter(|claim| claim.goal.judgment == made.goal.judgment) else {
            continue;
        };
        let judgment = language.judgment(made.goal.judgment);
        // Spelt out, `↺` does not say which recursive bindings were made together.
        let has_knot = spelling::ascii(node.place.text()).contains(&spelling::ascii("↺"));
        let printer = Printer::plain(language);
        let settle = |position: Position, own: &mut Term, made: &Term| {
            let written = judgment.part(&node.written, position);
            if names.matches(&written, made) || has_knot && printer.text(&written) == printer.text(made) {
                *own = made.clone();
            }
        };
        settle(Position::Subject, &mut claim.goal.subject, &made.goal.subject);
        settle(Position::Context, &mut claim.goal.context, &made.goal.context);
        settle(Position::Output, &mut claim.output, made.output().unwrap_or(&Term::Absent));
        for (side, position) in [Position::StoreIn, Position::StoreOut].into_iter().enumerate() {
            if let Some(stores) = &mut claim.stores
                && names.matches(&judgment.part(&node.written, position), &made.stores[side].clone().into_term())
            {
                stores[side] = made.stores[side].clone();
            }
        }
    }
}

/// Learns the writer's names for the locations that the same inferences have. It says whether there may be any.
pub fn learn_locations(language: &Language, names: &Names<'_>, nodes: &[Node], root: &Derivation) -> bool {
    let mut pending = vec![(0, root)];
    while let Some((index, made)) = pending.pop().filter(|_| !root.stores[1].is_empty()) {
        pending.extend(nodes[index].premises.iter().copied().zip(made.premises.iter().map(Rc::as_ref)).rev());
        let (judgment, written) = (language.judgment(made.goal.judgment), names.located(&nodes[index].written));
        let own = [
            (Position::Subject, made.goal.subject.clone()),
            (Position::Context, made.goal.context.clone()),
            (Position::Output, made.output().cloned().unwrap_or_default()),
            (Position::StoreIn, made.stores[0].clone().into_term()),
            (Position::StoreOut, made.stores[1].clone().into_term()),
        ];
        let pairs = own
            .into_iter()
            .filter(|_| written.con() == judgment.con)
            .map(|(position, own)| (judgment.part(&written, position), own));
        let (written, own): (Vec<Term>, Vec<Term>) = pairs.filter(|pair| !pair.0.is_absent()).unzip();
        let guess = names.match_all(&written, &own).unwrap_or_else(|| names.guess(&written, &own));
        names.locations.borrow_mut().learn(guess, &own);
    }
    !root.stores[1].is_empty()
}
