//! Short names for the long terms that a derivation repeats.

use rustc_hash::FxHashMap;

use super::distinct::{Above, Distinct, Merger, Part, has_blank};
use super::{Content, Figure, Figures, Frame, Node, drawn, within};
use crate::language::Position;
use crate::language::grammar::JUDGMENTS;
use crate::render::identity::{Identities, Identity, Parts};
use crate::render::legend::{Definition, alias};
use crate::render::marks::ALIAS;
use crate::render::print::{Printed, Printer};
use crate::render::reserved::{Reserved, numbered};
use crate::render::view::tree::Tree;
use crate::term::{Kind, Term, deep};

const LETTER: &str = "M";
/// A term gets a name if it is shown this often and takes this much of the width.
const OFTEN: usize = 3;
const LONG_IN_PERCENT: usize = 36;
/// A term of more lines gets a name in any case, because a legend can run over pages and an inference cannot.
const MOST_LINES: usize = 12;

/// A tree's figures and its legend. Terms get names only if the tree does not fit as it is.
pub fn fitted<'a>(printer: &'a Printer<'a>, tree: &Tree, frame: &Frame) -> (Figures<'a>, Vec<Definition>) {
    /// A larger derivation is not going to fit, so there is no need to try.
    const MOST_TRIED: usize = 200;
    let Some(root) = &tree.root else { return (Box::new(std::iter::empty()), tree.definitions.clone()) };
    let mut distinct = Distinct::of(root);
    let mut identities = |known: &Definition| [&known.alias, &known.meaning].map(|term| distinct.terms.of(term));
    let meanings: Vec<Identity> = tree.definitions.iter().map(|known| identities(known)[1]).collect();
    if tree.is_unfolded || distinct.terms.may_have_blanks && distinct.conclusions().any(has_blank) {
        return (drawn(printer, &distinct, frame), tree.definitions.clone());
    }
    let largest_of_two_lines = 4 * frame.width / printer.measure.indent();
    if distinct.parts.len() <= MOST_TRIED
        && distinct.conclusions().all(|term| term.size() as usize <= largest_of_two_lines)
    {
        let plain: Vec<Figure> = drawn(printer, &distinct, frame).take(2).collect();
        if matches!(&plain[..], [only] if most_lines(&only.root) <= 2) {
            return (Box::new(plain.into_iter()), tree.definitions.clone());
        }
    }
    let mut names = Names::new(printer, &mut distinct.terms);
    distinct.parts.iter().for_each(|part| names.count_part(part));
    meanings.iter().for_each(|meaning| names.count_inside(*meaning));
    names.choose(frame);
    distinct.parts = names.parts(&distinct.parts);
    let shortened = |(known, meaning): (&Definition, Identity)| {
        let meaning = names.inside(meaning);
        Definition { alias: known.alias.clone(), meaning: names.terms.term(meaning).clone() }
    };
    let definitions: Vec<Definition> = tree.definitions.iter().zip(meanings).map(shortened).collect();
    let definitions = names.made.into_iter().chain(definitions).collect();
    (drawn(printer, &distinct, frame), definitions)
}

fn most_lines(node: &Node) -> usize {
    let Content::Inference(bar) = &node.content else { return node.lines.len() };
    bar.rows.iter().flatten().map(|(_, premise)| most_lines(premise)).fold(node.lines.len(), usize::max)
}

struct Names<'a> {
    printer: &'a Printer<'a>,
    terms: &'a mut Identities,
    /// By identity: the entry of each term that has been met.
    index: Vec<Option<u32>>,
    /// The entries of leaves and short names, by their text.
    by_text: FxHashMap<String, usize>,
    /// The subterms that look different, each after its own.
    entries: Vec<Entry>,
    /// By identity: each term with the names inside it, once that is known.
    shortened: Vec<Option<Identity>>,
    made: Vec<Definition>,
    count: usize,
    reserved: Reserved,
}

struct Entry {
    term: Identity,
    /// How often it stands directly in something that is always spelt out.
    shown: usize,
    is_named: bool,
    /// Not even as a subject.
    is_never_spelt: bool,
    alias: Option<Identity>,
}

impl<'a> Names<'a> {
    fn new(printer: &'a Printer<'a>, terms: &'a mut Identities) -> Self {
        Names {
            printer,
            reserved: terms.reserved(LETTER),
            terms,
            index: Vec::new(),
            by_text: FxHashMap::default(),
            entries: Vec::new(),
            shortened: Vec::new(),
            made: Vec::new(),
            count: 0,
        }
    }

    /// The field of a conclusion that its premises take apart, and that a reader therefore has to see.
    fn subject(&self, part: &Part) -> Option<usize> {
        let (language, con) = (self.printer.language, self.terms.term(part.conclusion).con());
        part.derived().next()?;
        let judgment = language.judgment_ids().map(|id| language.judgment(id)).find(|judgment| judgment.con == con)?;
        judgment.positions.iter().position(|at| *at == Position::Subject)
    }

    fn args(&self, term: Identity) -> Parts {
        Parts::from_slice(self.terms.args(term))
    }

    fn count_part(&mut self, part: &Part) {
        let subject = self.subject(part);
        for (index, field) in self.args(part.conclusion).into_iter().enumerate() {
            if Some(index) == subject {
                self.entry(field);
                self.count_inside(field);
            } else {
                self.count(field);
            }
        }
        for above in &part.premises {
            if let Above::Stated(term) = above {
                self.count_inside(*term);
            }
        }
    }

    fn count_inside(&mut self, term: Identity) {
        self.args(term).into_iter().for_each(|arg| self.count(arg));
    }

    fn count(&mut self, term: Identity) {
        let entry = self.entry(term);
        self.entries[entry].shown += 1;
    }

    /// A function that is folded under its name looks like that name, so terms that differ only so share an entry.
    fn entry(&mut self, term: Identity) -> usize {
        if let Some(known) = *slot(&mut self.index, term) {
            return known as usize;
        }
        let args = self.args(term);
        let look = |arg: Identity| {
            let entry = self.entry(arg);
            self.entries[entry].term
        };
        let args = deep(|| args.into_iter().map(look).collect());
        let (look, next) = (self.terms.with_args(term, args), self.entries.len());
        let entry = if self.terms.term(term).con().is_none_or(|con| con == ALIAS) {
            *self.by_text.entry(self.printer.text(self.terms.term(term))).or_insert(next)
        } else {
            slot(&mut self.index, look).map_or(next, |known| known as usize)
        };
        if entry == next {
            self.entries.push(Entry { term: look, shown: 0, is_named: false, is_never_spelt: false, alias: None });
        }
        for identity in [term, look] {
            *slot(&mut self.index, identity) = Some(entry as u32);
        }
        entry
    }

    fn arg_entries(&self, entry: &Entry) -> impl Iterator<Item = usize> {
        self.terms.args(entry.term).iter().filter_map(|arg| self.index[arg.index()]).map(|entry| entry as usize)
    }

    /// From the inside out, names what is long even with the names inside it. Then drops the names that are used once.
    fn choose(&mut self, frame: &Frame) {
        let (printer, shown) = (self.printer, self.times_shown(|_, _| false));
        let (room, most_lines) = (frame.width * 3 / 4, (frame.height / frame.line_height / 6).clamp(2, MOST_LINES));
        let (mut short, mut is_huge): (Vec<Term>, Vec<bool>) = (Vec::new(), Vec::new());
        for (index, shown) in shown.into_iter().enumerate() {
            let (entry, whole) = (&self.entries[index], self.terms.term(self.entries[index].term));
            let term = match whole.con() {
                Some(con) => Term::of(con, self.arg_entries(entry).map(|arg| short[arg].clone())),
                None => whole.clone(),
            };
            let is_phrase = term
                .con()
                .filter(|con| con.is_declared())
                .and_then(|con| printer.language.grammar.constructor(con))
                .is_some_and(|known| known.sort != JUDGMENTS);
            let is_literal = matches!(term.kind(), Kind::NUMBER | Kind::TEXT);
            let size = |printed: &mut Printed| {
                let is_broken = printed.width > room;
                (printed.width, if is_broken { within(printed.lines(room), printer.measure, room).len() } else { 1 })
            };
            let (width, lines) = if is_phrase || is_literal { printer.with_printed(&term, size) } else { (0, 1) };
            let is_long = is_phrase && term.size() > 3 && width * 100 > frame.width * LONG_IN_PERCENT;
            let entry = &mut self.entries[index];
            is_huge.push(lines > most_lines);
            entry.is_named = lines > most_lines || is_long && shown >= OFTEN;
            entry.is_never_spelt = lines > 2 * most_lines;
            short.push(if entry.is_named { alias(LETTER) } else { term });
        }
        let keeps_name = |index: usize, shown: usize| self.entries[index].is_named && (shown > 1 || is_huge[index]);
        let kept: Vec<bool> = self
            .times_shown(keeps_name)
            .into_iter()
            .enumerate()
            .map(|(index, shown)| keeps_name(index, shown))
            .collect();
        self.entries.iter_mut().zip(kept).for_each(|(entry, is_named)| entry.is_named = is_named);
    }

    /// How often each term is printed, given that a named one is spelt out once.
    fn times_shown(&self, is_named: impl Fn(usize, usize) -> bool) -> Vec<usize> {
        let mut shown: Vec<usize> = self.entries.iter().map(|entry| entry.shown).collect();
        for (index, entry) in self.entries.iter().enumerate().rev() {
            let times = if is_named(index, shown[index]) { 1 } else { shown[index] };
            self.arg_entries(entry).for_each(|arg| shown[arg] = shown[arg].saturating_add(times));
        }
        shown
    }

    /// The parts with the names put in, which count up in reading order. Parts that then look the same are merged.
    fn parts(&mut self, parts: &[Part]) -> Vec<Part> {
        let mut merger = Merger::default();
        self.part(parts, parts.len() - 1, &mut vec![None; parts.len()], &mut merger);
        merger.parts()
    }

    fn part(&mut self, parts: &[Part], index: usize, done: &mut [Option<u32>], merger: &mut Merger) -> u32 {
        if let Some(known) = done[index] {
            return known;
        }
        let part = &parts[index];
        let (subject, fields) = (self.subject(part), self.args(part.conclusion));
        let field = |(index, field): (usize, Identity)| {
            let entry = self.entry(field);
            if Some(index) == subject && !self.entries[entry].is_never_spelt {
                self.inside(field)
            } else {
                self.term(field)
            }
        };
        let fields = fields.into_iter().enumerate().map(field).collect();
        let conclusion = self.terms.with_args(part.conclusion, fields);
        let premise = |above: &Above| match *above {
            Above::Derived(inner) => Above::Derived(deep(|| self.part(parts, inner as usize, done, merger))),
            Above::Stated(term) => Above::Stated(self.inside(term)),
        };
        let premises = part.premises.iter().map(premise).collect();
        *done[index].insert(merger.add(self.terms, Part { conclusion, label: part.label, premises }))
    }

    fn inside(&mut self, term: Identity) -> Identity {
        if let Some(known) = *slot(&mut self.shortened, term) {
            return known;
        }
        let args = deep(|| self.args(term).into_iter().map(|arg| self.term(arg)).collect());
        *slot(&mut self.shortened, term).insert(self.terms.with_args(term, args))
    }

    fn term(&mut self, term: Identity) -> Identity {
        let entry = self.entry(term);
        if !self.entries[entry].is_named {
            return self.inside(term);
        }
        if let Some(known) = self.entries[entry].alias {
            return known;
        }
        let name = alias(self.reserved.next_free(&mut self.count, |count| numbered(LETTER, count)));
        let (identity, position) = (self.terms.of(&name), self.made.len());
        self.entries[entry].alias = Some(identity);
        self.made.push(Definition { alias: name, meaning: Term::Absent });
        let meaning = self.inside(term);
        self.made[position].meaning = self.terms.term(meaning).clone();
        identity
    }
}

/// A term's place in a table that grows as needed.
fn slot<T: Clone>(table: &mut Vec<Option<T>>, term: Identity) -> &mut Option<T> {
    if table.len() <= term.index() {
        table.resize(term.index() + 1, None);
    }
    &mut table[term.index()]
}
