//! Solving a template's blocks in normal order, with the renamings that Elsa asks for.

use super::file::Block;
use super::{BRIEF, Marker, Template, read};
use crate::check::Marking;
use crate::render::print::Printer;
use crate::source::spelling;
use crate::term::subst::{bound_in, substitute, variant_of, with_binder_renamed};
use crate::term::{Role, Symbol, Term};

const MOST_STEPS: usize = 500;

/// The template's text, with the blocks solved that can be.
pub fn of(template: &Template, marking: &Marking<'_>) -> String {
    let marker = Marker::new(marking, &template.file).ok();
    template.with_steps(|block| steps(marker.as_ref()?, block))
}

fn steps(marker: &Marker<'_>, block: &Block) -> Option<String> {
    let language = marker.marking.language;
    let unfolded = |term: &Term| substitute(term, &marker.definitions);
    let spelt = |term: &Term| spelling::ascii(&Printer::plain(language).text(term)).replace(". ", " -> ");
    let holds = |judgment: &str, from: &Term, to: &Term| {
        marker.run(judgment, &[from, to], BRIEF).is_ok_and(|ending| ending.value().is_some())
    };
    let goal = block.steps.last().map(|last| read(language, &last.term)).transpose().ok()?;
    let (mut term, mut text) = (read(language, &block.first).ok()?, String::new());
    let mut write = |letter: char, term: &mut Term, next: Term| {
        text.extend(
            (spelt(term) != spelt(&next))
                .then(|| format!("\n  ={letter}> {}", spelt(&next)))
                .or((letter == 'b').then(|| format!("\n  =b> {}", spelt(&next)))),
        );
        *term = next;
    };
    let start = unfolded(&term);
    write('d', &mut term, start);
    for _ in 0..MOST_STEPS {
        let next =
            |term: &Term| marker.state(term).ok()?.choices(language, marker.marking.limits).first()?.output().cloned();
        let Some(reduced) = next(&term).filter(|_| goal.as_ref().is_none_or(|goal| unfolded(goal) != term)) else {
            break;
        };
        if !holds("beta", &term, &reduced) {
            let renamed = apart(&term, &mut term.subterms().filter_map(Term::as_name).collect(), &mut free(&term));
            write('a', &mut term, renamed);
        }
        let reduced = next(&term)?;
        write('b', &mut term, reduced);
    }
    if let Some(goal) = goal {
        write('a', &mut term, unfolded(&goal));
        write('d', &mut term, goal);
    }
    Some(text)
}

fn free(term: &Term) -> Vec<Symbol> {
    crate::term::subst::free_names(term).iter().filter_map(Term::as_name).collect()
}

/// The term with no name bound twice, or both bound and free. `met` has the names that are spoken for.
fn apart(term: &Term, taken: &mut Vec<Symbol>, met: &mut Vec<Symbol>) -> Term {
    let mut term = term.clone();
    let binders = term.con().into_iter().flat_map(|con| {
        (0..con.roles.len()).filter(move |index| con.role(*index) == Role::Binder).map(move |index| (con, index))
    });
    for name in binders.flat_map(|(con, index)| bound_in(con, term.args(), 1 << index)).collect::<Vec<_>>() {
        let new = if met.contains(&name) { variant_of(name, |other| taken.contains(&other)) } else { name };
        term = with_binder_renamed(&term, name, new);
        taken.push(new);
        met.push(new);
    }
    term.map_args(|arg| apart(arg, taken, met))
}
