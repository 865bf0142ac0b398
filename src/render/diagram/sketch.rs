//! From a run to boxes. They are the short names that a trace gives, so the two can stand side by side.

use rustc_hash::FxHashMap;

use super::{Diagram, Entry, Item, Kind};
use crate::language::Language;
use crate::render::legend::{Definition, Legend};
use crate::render::marks::{ALIAS, ENTRIES};
use crate::render::print::Printer;
use crate::render::span::Phrase;
use crate::term::env::EMPTY_ENV;
use crate::term::shape::{EMPTY, MAPS, UPDATE};
use crate::term::{self, Store, Term};

/// What a run has made so far.
pub struct Sketch<'l> {
    printer: Printer<'l>,
    definitions: Vec<Definition>,
    /// The environments met, by address. Each is held, so that its address is not used again.
    met: FxHashMap<usize, Term>,
    /// Equal environments share a name and a box; this is how many there are of each name.
    copies: FxHashMap<String, usize>,
}

/// The state that a diagram shows.
pub struct Moment {
    /// Shortened.
    pub term: Term,
    /// Where the next step is taken, if there is one.
    pub environment: Option<Term>,
    pub store: Store,
    pub caption: Vec<Phrase>,
}

impl<'l> Sketch<'l> {
    pub fn new(language: &'l Language) -> Self {
        let printer = Printer::plain(language);
        Sketch { printer, definitions: Vec::new(), met: FxHashMap::default(), copies: FxHashMap::default() }
    }

    pub fn add(&mut self, definitions: Vec<Definition>) {
        self.definitions.extend(definitions);
    }

    /// Notes the environments and closures in a term of the run.
    pub fn visit(&mut self, legend: &mut Legend<'_>, whole: &Term) {
        legend.reserve(whole);
        let mut pending = vec![whole];
        while let Some(term) = pending.pop() {
            if term.kind() != term::Kind::ENVIRONMENT {
                pending.extend(term.args().iter().rev());
            } else if term.address().is_some_and(|address| self.met.insert(address, term.clone()).is_none()) {
                *self.copies.entry(self.printer.text(&legend.shorten(term))).or_default() += 1;
            }
        }
        self.add(legend.take_definitions());
    }

    /// How many boxes there are, apart from the store's.
    pub fn size(&self) -> usize {
        self.definitions.len()
    }

    /// With `only_live`, it has just what the moment's term and environment can reach.
    pub fn finish(mut self, legend: &mut Legend<'_>, moment: Moment, only_live: bool) -> Diagram {
        let current = moment.environment.map(|environment| legend.shorten(&environment));
        let cells = moment.store.cells().map(|(key, value)| (key, legend.shorten(value)));
        let (variables, cells): (Vec<_>, Vec<_>) = cells.partition(|cell| cell.0.as_name().is_some());
        self.add(legend.take_definitions());

        let aliases = self.definitions.iter().map(|definition| &definition.alias);
        let names = [&EMPTY_ENV].into_iter().chain(aliases).chain(cells.iter().map(|cell| &cell.0));
        let places = names.enumerate().map(|(index, name)| (self.printer.text(name), index)).collect();
        let boxes = Boxes { sketch: &self, places };
        let mut items = vec![boxes.item(Kind::Frame, &EMPTY_ENV, Vec::new(), &[])];
        items.extend(self.definitions.iter().map(|definition| boxes.defined(definition)));
        items.extend(cells.into_iter().map(|(key, value)| boxes.item(Kind::Cell, &key, Vec::new(), &[value])));

        let mut roots: Vec<usize> = if only_live { boxes.mentioned(&moment.term) } else { (1..items.len()).collect() };
        if !variables.is_empty() {
            let entries: Vec<Term> = variables.into_iter().map(|(name, value)| Term::of(MAPS, [name, value])).collect();
            roots.push(items.len());
            items.push(Item {
                title: Phrase::new("store"),
                ..boxes.item(Kind::Frame, &Term::Absent, Vec::new(), &entries)
            });
        }
        if let Some(index) = current.and_then(|name| boxes.place(&name)) {
            let item = &mut items[index];
            (item.is_current, item.title) = (true, std::mem::take(&mut item.title).words(" (current)"));
            roots.push(index);
        }
        let items = reachable(items, roots);
        let remark = items.is_empty().then(|| Phrase::new("no bindings, closures or cells"));
        Diagram { items, caption: remark.into_iter().chain(moment.caption).collect() }
    }

    /// Whether a run's shortened last term is its result with boxes for parts, and not a machine's state around it.
    pub fn stands_for(term: &Term, result: &Term) -> bool {
        is_pointer(term) || term.con() == result.con() && term.subterms().any(is_pointer)
    }
}

struct Boxes<'a> {
    sketch: &'a Sketch<'a>,
    /// By name.
    places: FxHashMap<String, usize>,
}

impl Boxes<'_> {
    fn defined(&self, Definition { alias, meaning }: &Definition) -> Item {
        let is_frame = |part: &Term| part.is(EMPTY) || part.is(ALIAS) && self.is_frame(part);
        match meaning.args() {
            entries if meaning.is(ENTRIES) => self.item(Kind::Frame, alias, vec![0], entries),
            [parent, entries @ ..] if meaning.is(UPDATE) => {
                self.item(Kind::Frame, alias, self.mentioned(parent), entries)
            }
            [code, environment] | [environment, code] if is_frame(environment) => {
                let closure = self.closure(alias, meaning, code);
                Item { title: closure.title.words(" in ").term(environment.clone()), ..closure }
            }
            _ => self.closure(alias, meaning, meaning),
        }
    }

    fn is_frame(&self, name: &Term) -> bool {
        let definition = self.place(name).and_then(|place| self.sketch.definitions.get(place.checked_sub(1)?));
        definition.is_some_and(|definition| definition.meaning.is(ENTRIES) || definition.meaning.is(UPDATE))
    }

    fn closure(&self, name: &Term, whole: &Term, shown: &Term) -> Item {
        let entries = vec![Entry { term: shown.clone(), targets: Vec::new() }];
        Item { entries, ..self.item(Kind::Closure, name, self.mentioned(whole), &[]) }
    }

    fn item(&self, kind: Kind, name: &Term, links: Vec<usize>, entries: &[Term]) -> Item {
        let title =
            match (Phrase::default().term(name.clone()), self.sketch.copies.get(&self.sketch.printer.text(name))) {
                (title, Some(2)) => title.words(" (made twice)"),
                (title, Some(count @ 3..)) => title.words(format!(" (made {count} times)")),
                (title, _) => title,
            };
        let entries = entries.iter().map(|term| Entry { term: term.clone(), targets: self.mentioned(term) }).collect();
        Item { kind, title, links, entries, is_current: false }
    }

    fn mentioned(&self, term: &Term) -> Vec<usize> {
        let mut places: Vec<usize> = term.subterms().filter_map(|part| self.place(part)).collect();
        places.sort_unstable();
        places.dedup();
        places
    }

    fn place(&self, name: &Term) -> Option<usize> {
        self.places.get(&is_pointer(name).then(|| self.sketch.printer.text(name))?).copied()
    }
}

fn is_pointer(term: &Term) -> bool {
    term.is(ALIAS) || term.is(EMPTY) || term.kind() == term::Kind::LOCATION
}

/// The items that the roots lead to, in their order.
fn reachable(mut items: Vec<Item>, mut pending: Vec<usize>) -> Vec<Item> {
    let mut is_kept = vec![false; items.len()];
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut is_kept[index], true) {
            pending.extend(items[index].targets());
        }
    }
    let places: Vec<usize> =
        is_kept.iter().scan(0, |next, kept| Some(std::mem::replace(next, *next + usize::from(*kept)))).collect();
    for item in &mut items {
        let targets = item.links.iter_mut().chain(item.entries.iter_mut().flat_map(|entry| &mut entry.targets));
        targets.for_each(|target| *target = places[*target]);
    }
    items.into_iter().zip(is_kept).filter_map(|(item, kept)| kept.then_some(item)).collect()
}
