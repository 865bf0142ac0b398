//! Short names for the long terms that a derivation repeats.

use rustc_hash::FxHashMap;

use super::distinct::{Above, has_blank, parts};
use super::{Content, Figure, Frame, Node, figures_beside, within};
use crate::language::Position;
use crate::language::grammar::JUDGMENTS;
use crate::render::identity::{Identities, Identity};
use crate::render::legend::{Definition, alias};
use crate::render::marks::ALIAS;
use crate::render::print::Printer;
use crate::render::reserved::{Reserved, numbered};
use crate::render::view::tree::{Inference, Premise, Tree};
use crate::term::{Kind, Term, deep};

const LETTER: &str = "M";
/// A term gets a name if it is shown this often and takes this much of the width.
const OFTEN: usize = 3;
const LONG_IN_PERCENT: usize = 36;
/// A term of more lines gets a name in any case, because a legend can run over pages and an inference cannot.
const MOST_LINES: usize = 12;

/// A tree's figures and its legend. Terms get names only if the tree does not fit as it is.
pub fn fitted(printer: &Printer<'_>, tree: &Tree, frame: &Frame) -> (Vec<Figure>, Vec<Definition>) {
    /// A larger derivation is not going to fit, so there is no need to try.
    const MOST_TRIED: usize = 200;
    let Some(root) = &tree.root else { return (Vec::new(), tree.definitions.clone()) };
    let mut identities = Identities::default();
    let parts = parts(root, &mut identities);
    let is_exercise = || parts.iter().any(|part| has_blank(&part.inference.conclusion));
    let largest_of_two_lines = 4 * frame.width / printer.measure.indent();
    if parts.len() <= MOST_TRIED
        && parts.iter().all(|part| part.inference.conclusion.size() as usize <= largest_of_two_lines)
    {
        let plain = figures_beside(printer, root, &tree.definitions, frame);
        if matches!(&plain[..], [only] if most_lines(&only.root) <= 2) {
            return (plain, tree.definitions.clone());
        }
    }
    if tree.is_unfolded || is_exercise() {
        return (figures_beside(printer, root, &tree.definitions, frame), tree.definitions.clone());
    }
    let mut names = Names {
        printer,
        identities,
        index: FxHashMap::default(),
        by_look: FxHashMap::default(),
        terms: Vec::new(),
        made: Vec::new(),
        count: 0,
        reserved: Reserved::default(),
    };
    for part in &parts {
        names.count_conclusion(part.inference);
        for above in &part.premises {
            if let Above::Stated(term) = above {
                names.count_inside(term);
            }
        }
    }
    for definition in &tree.definitions {
        names.count_inside(&definition.meaning);
        names.identities.of(&definition.alias);
    }
    names.reserved = names.identities.reserved(LETTER);
    names.choose(frame);
    let root = names.inference(root);
    let shortened =
        |known: &Definition| Definition { alias: known.alias.clone(), meaning: names.inside(&known.meaning) };
    let definitions: Vec<Definition> = tree.definitions.iter().map(shortened).collect();
    let definitions = [names.made, definitions].concat();
    (figures_beside(printer, &root, &definitions, frame), definitions)
}

fn most_lines(node: &Node) -> usize {
    let Content::Inference(bar) = &node.content else { return node.lines.len() };
    bar.rows.iter().flatten().map(|(_, premise)| most_lines(premise)).fold(node.lines.len(), usize::max)
}

struct Names<'a> {
    printer: &'a Printer<'a>,
    identities: Identities,
    index: FxHashMap<Identity, usize>,
    by_look: FxHashMap<(String, Vec<usize>), usize>,
    /// The distinct subterms, each after its own.
    terms: Vec<Entry>,
    made: Vec<Definition>,
    count: usize,
    reserved: Reserved,
}

struct Entry {
    term: Term,
    args: Vec<usize>,
    /// How often it stands directly in something that is always spelt out.
    shown: usize,
    is_named: bool,
    /// Not even as a subject.
    is_never_spelt: bool,
    alias: Option<Term>,
}

impl Names<'_> {
    /// The field of a conclusion that its premises take apart, and that a reader therefore has to see.
    fn subject(&self, inference: &Inference) -> Option<usize> {
        let language = self.printer.language;
        inference.premises.iter().find(|premise| matches!(premise, Premise::Derived(_)))?;
        let mut judgments = language.judgment_ids().map(|id| language.judgment(id));
        let judgment = judgments.find(|judgment| judgment.con == inference.conclusion.con())?;
        judgment.positions.iter().position(|at| *at == Position::Subject)
    }

    fn count_conclusion(&mut self, inference: &Inference) {
        let subject = self.subject(inference);
        for (index, field) in inference.conclusion.args().iter().enumerate() {
            if Some(index) == subject {
                self.entry(field);
                self.count_inside(field);
            } else {
                self.count(field);
            }
        }
    }

    fn count_inside(&mut self, term: &Term) {
        term.args().iter().for_each(|arg| self.count(arg));
    }

    fn count(&mut self, term: &Term) {
        let entry = self.entry(term);
        self.terms[entry].shown += 1;
    }

    fn entry(&mut self, term: &Term) -> usize {
        let identity = self.identities.of(term);
        if let Some(known) = self.index.get(&identity) {
            return *known;
        }
        let args: Vec<usize> = deep(|| term.args().iter().map(|arg| self.entry(arg)).collect());
        // A function that is folded under its name looks like that name, so terms that differ only so are one.
        let look = match term.con() {
            Some(con) if con != ALIAS => (con.name.to_string(), args.clone()),
            _ => (format!("`{}", self.printer.text(term)), Vec::new()),
        };
        let entry = *self.by_look.entry(look).or_insert(self.terms.len());
        if entry == self.terms.len() {
            self.terms.push(Entry {
                term: term.clone(),
                args,
                shown: 0,
                is_named: false,
                is_never_spelt: false,
                alias: None,
            });
        }
        self.index.insert(identity, entry);
        entry
    }

    /// From the inside out, names what is long even with the names inside it. Then drops the names that are used once.
    fn choose(&mut self, frame: &Frame) {
        let (printer, shown) = (self.printer, self.times_shown(|_, _| false));
        let (room, most_lines) = (frame.width * 3 / 4, (frame.height / frame.line_height / 6).clamp(2, MOST_LINES));
        let (mut short, mut is_huge): (Vec<Term>, Vec<bool>) = (Vec::new(), Vec::new());
        for (entry, shown) in self.terms.iter_mut().zip(shown) {
            let mut args = entry.args.iter();
            let term = entry.term.map_args(|_| args.next().map(|arg| short[*arg].clone()).unwrap_or_default());
            let is_phrase = term
                .con()
                .filter(|con| con.is_declared())
                .and_then(|con| printer.language.grammar.constructor(con))
                .is_some_and(|known| known.sort != JUDGMENTS);
            let is_literal = matches!(term.kind(), Kind::NUMBER | Kind::TEXT);
            let width = if is_phrase || is_literal { printer.line(&term).width } else { 0 };
            let lines = if width > room { within(printer.lines(&term, room), printer.measure, room).len() } else { 1 };
            let is_long = is_phrase && term.size() > 3 && width * 100 > frame.width * LONG_IN_PERCENT;
            is_huge.push(lines > most_lines);
            entry.is_named = lines > most_lines || is_long && shown >= OFTEN;
            entry.is_never_spelt = lines > 2 * most_lines;
            short.push(if entry.is_named { alias(LETTER) } else { term });
        }
        let keeps_name = |index: usize, shown: usize| self.terms[index].is_named && (shown > 1 || is_huge[index]);
        let kept: Vec<bool> = self
            .times_shown(keeps_name)
            .into_iter()
            .enumerate()
            .map(|(index, shown)| keeps_name(index, shown))
            .collect();
        self.terms.iter_mut().zip(kept).for_each(|(entry, is_named)| entry.is_named = is_named);
    }

    /// How often each term is printed, given that a named one is spelt out once.
    fn times_shown(&self, is_named: impl Fn(usize, usize) -> bool) -> Vec<usize> {
        let mut shown: Vec<usize> = self.terms.iter().map(|entry| entry.shown).collect();
        for (index, entry) in self.terms.iter().enumerate().rev() {
            let times = if is_named(index, shown[index]) { 1 } else { shown[index] };
            entry.args.iter().for_each(|arg| shown[*arg] = shown[*arg].saturating_add(times));
        }
        shown
    }

    fn inference(&mut self, inference: &Inference) -> Inference {
        let (subject, mut fields) = (self.subject(inference), 0..);
        let field = |field: &Term| {
            let entry = self.entry(field);
            if fields.next() == subject && !self.terms[entry].is_never_spelt {
                self.inside(field)
            } else {
                self.term(field)
            }
        };
        let conclusion = inference.conclusion.map_args(field);
        let premise = |premise: &Premise| match premise {
            Premise::Derived(inner) => Premise::Derived(deep(|| self.inference(inner))),
            Premise::Stated(term) => Premise::Stated(self.inside(term)),
        };
        let premises = inference.premises.iter().map(premise).collect();
        Inference { conclusion, label: inference.label, premises, is_cut: inference.is_cut }
    }

    fn inside(&mut self, term: &Term) -> Term {
        term.map_args(|arg| self.term(arg))
    }

    fn term(&mut self, term: &Term) -> Term {
        let entry = self.entry(term);
        if !self.terms[entry].is_named {
            return self.inside(term);
        }
        if let Some(known) = &self.terms[entry].alias {
            return known.clone();
        }
        let name = alias(self.reserved.next_free(&mut self.count, |count| numbered(LETTER, count)));
        let position = self.made.len();
        self.terms[entry].alias = Some(name.clone());
        let meaning = self.inside(term);
        self.made.insert(position, Definition { alias: name.clone(), meaning });
        name
    }
}
