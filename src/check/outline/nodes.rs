//! Reading the conclusions of a derivation, in whichever layout.

use rustc_hash::FxHashSet;

use super::layouts::Layout;
use super::{globals, reference};
use crate::check::names::Names;
use crate::check::script::{Script, is_blank, words};
use crate::check::{Fault, Marking, Slip};
use crate::engine::{Claim, Goal};
use crate::language::grammar::{ANY, JUDGMENTS, SortForm};
use crate::language::notation::Notation;
use crate::language::{JudgmentId, Language, Position};
use crate::parse::{Mode, Reader};
use crate::render::print::Printer;
use crate::render::span::Columns;
use crate::source::{Place, Problem, Source};
use crate::term::{SortId, Store, Term};

pub struct Node {
    pub place: Place,
    /// The judgment, with its short names still in it.
    pub written: Term,
    /// Or the blank that stands in it.
    pub claim: Result<Claim, Place>,
    pub rule: Option<Place>,
    pub premises: Vec<usize>,
    pub conditions: Vec<Condition>,
    /// Its output is `?`.
    pub is_open: bool,
    /// A note says that its premises are not shown.
    pub is_cut: bool,
    /// Where it shows no store, the definitions in force: the right ones, then any that carry an earlier slip.
    pub definitions: Vec<Store>,
}

/// What a note says in place of premises that are left out.
pub const CUT: &str = "premises not shown";

/// One conclusion or side condition, not yet parsed. Its premises are the deeper ones that follow it.
#[derive(Clone)]
pub struct Item {
    pub body: Place,
    /// Where it was written. A body that was drawn over several lines has been put together elsewhere.
    pub place: Place,
    pub rule: Option<Place>,
    pub depth: usize,
    pub is_cut: bool,
    /// It has no bar, braces or premises, so it may be a side condition.
    pub is_bare: bool,
    /// Those of its `if` notes.
    pub conditions: Vec<Place>,
}

impl Item {
    pub fn new(script: &Script<'_>, body: Place, rule: Option<Place>, depth: usize) -> Item {
        Item { place: script.original(&body), body, rule, depth, is_cut: false, is_bare: false, conditions: Vec::new() }
    }
}

/// A side condition as it was written, and what is wrong with it as a judgment.
pub struct Condition {
    pub text: Place,
    pub place: Place,
    pub unreadable: Option<Problem>,
}

/// The nodes, each before its premises, and the names that they use.
pub fn read<'a>(
    marking: &Marking<'a>,
    script: &'a Script<'a>,
    notation: &'a Notation,
) -> Result<(Vec<Node>, Names<'a>), Fault> {
    let language = marking.language;
    let attempt_with = |has_unknowns: bool, entry_sorts: &[SortId]| {
        let mut readers =
            vec![Reader::new(&language.grammar, notation, Mode::Judgment), Reader::of(language, Mode::Judgment)];
        for reader in &mut readers {
            reader.entry_sorts = entry_sorts.to_vec();
            reader.aliases.insert(OPEN.into(), Term::Absent);
            reader.aliases.insert(OPEN_STORE.into(), Store::default().into_term());
            reader.aliases.extend(has_unknowns.then(|| unknowns(language, script)).into_iter().flatten());
        }
        let mut outline = Outline { language, script, names: Names::new(language, script, readers, marking.limits)? };
        Ok::<_, Fault>((outline.nodes(marking)?, outline.names))
    };
    let attempt = |has_unknowns: bool| {
        let read = attempt_with(has_unknowns, &[])?;
        let sorts =
            language.judgment_of(&read.0[0].written).map(|root| entry_sorts(language, root)).unwrap_or_default();
        if sorts.is_empty() { Ok(read) } else { attempt_with(has_unknowns, &sorts) }
    };
    let is_typing = |claim: &Claim| {
        language
            .sorts_at(claim.goal.judgment, Position::Output)
            .iter()
            .any(|sort| language.grammar.sort(*sort).has_unknowns)
    };
    // Outside a typing derivation, `α` is a name like any other.
    let typing = (!unknowns(language, script).is_empty()).then(|| attempt(true));
    match typing {
        Some(Ok(read)) if read.0.iter().flat_map(|node| &node.claim).any(is_typing) => Ok(read),
        Some(Err(fault)) => attempt(false).map_err(|other| if other.line() > fault.line() { other } else { fault }),
        _ => attempt(false),
    }
}

/// Where a judgment classifies terms, its environments hold what it gives: `int list` there is no application.
fn entry_sorts(language: &Language, judgment: JudgmentId) -> Vec<SortId> {
    let (grammar, subject) = (&language.grammar, language.main_sort(judgment));
    let outputs = language.sorts_at(judgment, Position::Output);
    let is_class = |sort: &SortId| grammar.form(*sort) == SortForm::Syntax && !grammar.includes(subject, *sort);
    let Some(class) = outputs.first().copied().filter(is_class) else { return Vec::new() };
    let wider = grammar.sort_ids().filter(|sort| *sort != class && is_class(sort) && grammar.includes(*sort, class));
    [class].into_iter().chain(wider.filter(|sort| *sort != ANY)).collect()
}

/// The unknowns that the text mentions: under the names that they are printed with, or under any short name that
/// stands only in types, such as `'a` or `t1`.
fn unknowns(language: &Language, script: &Script<'_>) -> Vec<(String, Term)> {
    const MOST: u32 = 3000;
    if language.grammar.sorts.iter().all(|sort| !sort.has_unknowns) {
        return Vec::new();
    }
    let used: FxHashSet<&str> = script.words().collect();
    let spelt = |number: u32| {
        [false, true]
            .map(|ascii| (Printer::new(language, &Columns, ascii).text(&Term::Unknown(number)), Term::Unknown(number)))
    };
    let count = MOST.min(used.len() as u32 + 30);
    let mut unknowns: Vec<_> = (0..count).flat_map(spelt).filter(|pair| used.contains(pair.0.as_str())).collect();
    if language.grammar.leftover.is_none() && !language.grammar.has_schemes {
        let lines = script.terms.text.lines().map(|line| line.rsplit(['⊢']).next().unwrap_or(line));
        let subjects = lines.filter_map(|line| line.rsplit("|- ").next()?.rsplit_once(':')).map(|parts| parts.0);
        let before_colons = script.terms.text.split(':').filter_map(|part| {
            words(part).last().filter(|word| part.trim_end().ends_with(word) && !part.contains('\n'))
        });
        let taken: FxHashSet<&str> = subjects.flat_map(words).chain(before_colons).collect();
        let (reader, definitions) = (Reader::of(language, Mode::Judgment), script.definitions());
        let reserved = if script.terms.text.contains(" | ") { "ΓΔρσG" } else { "ΓΔρG" };
        let is_short = |word: &&&str| {
            let stem = word.trim_end_matches(|c: char| c.is_numeric() || c == '\'');
            (stem.chars().count() == 1 && stem.starts_with(|c: char| c.is_alphabetic() && !reserved.contains(c))
                || word.starts_with('\''))
                && !taken.contains(**word)
                && !reader.is_keyword(word)
                && definitions.iter().all(|defined| defined.0 != **word)
                && unknowns.iter().all(|known| known.0 != **word)
        };
        let mut own: Vec<&str> = used.iter().filter(is_short).copied().take(MOST as usize).collect();
        own.sort_unstable();
        let first = unknowns
            .iter()
            .filter_map(|known| if let Term::Unknown(number) = known.1 { Some(number + 1) } else { None })
            .max();
        unknowns.extend(
            own.into_iter().zip(first.unwrap_or(0)..).map(|(name, number)| (name.into(), Term::Unknown(number))),
        );
    }
    unknowns
}

/// Names that take the place of the `?` of a goal with no result, as an output and as a store.
const OPEN: &str = "open'output";
const OPEN_STORE: &str = "open'store";

struct Outline<'a> {
    language: &'a Language,
    script: &'a Script<'a>,
    names: Names<'a>,
}

impl Outline<'_> {
    fn nodes(&mut self, marking: &Marking<'_>) -> Result<Vec<Node>, Fault> {
        let limits = marking.limits;
        let (mut nodes, mut open): (Vec<Node>, Vec<(usize, usize)>) = Default::default();
        let (mut made, layout) = (None, Layout::of(self.script).unwrap_or(Layout::Bullets));
        let items = layout.items(self.script, &|item| limits.watch.stopped().is_some() || self.node(item).is_ok())?;
        for item in items {
            if let Some(limit) = limits.watch.stopped() {
                return Err(Fault::limit(&item.place, limit, limits));
            }
            open.truncate(open.iter().take_while(|outer| outer.1 < item.depth).count());
            let node = match (self.node(&item), open.last()) {
                (Err(fault), Some(&(parent, _))) if item.is_bare => {
                    let unreadable = Some(fault.problem);
                    nodes[parent].conditions.push(Condition { text: item.body, place: item.place, unreadable });
                    continue;
                }
                (node, _) => node.map_err(|fault| fault.hint(layout.hint()))?,
            };
            let index = nodes.len();
            match (open.last(), &node.claim) {
                (Some((parent, _)), _) => nodes[*parent].premises.push(index),
                (None, claim) if index == 0 => {
                    let claim = claim.clone().ok().or_else(|| self.claim(&self.open_goal(&item.body)?));
                    let claim = claim.filter(|claim| !claim.goal.subject.is_absent());
                    made = claim.and_then(|claim| reference::derivation(marking, &claim.goal));
                    made.iter().for_each(|made| reference::learn_folded(self.language, &mut self.names, made, limits));
                }
                (None, _) => {
                    let problem = node.place.problem("a derivation has one conclusion, and this is a second");
                    return Err(problem.hint(layout.hint()).into());
                }
            }
            open.push((index, item.depth));
            // The root's output may use the names that have just been learnt.
            nodes.push(if index == 0 { self.node(&item)? } else { node });
        }
        if nodes.is_empty() {
            return Err(self.script.start().problem("this derivation has no conclusion").hint(layout.hint()).into());
        }
        if let Some(made) = &made {
            if reference::learn_locations(self.language, &self.names, &nodes, made) {
                for node in nodes.iter_mut().filter(|node| node.claim.is_ok()) {
                    node.written = self.names.located(&node.written);
                    node.claim = self.claim(&node.written).ok_or_else(|| node.place.clone());
                }
            }
            reference::settle(self.language, &self.names, &mut nodes, made);
            globals::supply(&mut nodes, made);
        }
        Ok(nodes)
    }

    fn node(&self, item: &Item) -> Result<Node, Fault> {
        let (body, rule) = (&item.body, item.rule.clone());
        let read = self.names.read(JUDGMENTS, body).map_err(|mut fault| {
            fault
                .problem
                .places
                .iter_mut()
                .filter(|_| !self.script.has(body))
                .for_each(|place| place.0 = item.place.clone());
            fault
        });
        let (instance, is_open) = match read {
            Err(fault) if fault.slip == Slip::Unanswered => (Err(fault.problem.places[0].0.clone()), false),
            Err(fault) => (Ok(self.open_goal(body).ok_or(fault)?), true),
            Ok(instance) => (Ok(instance), false),
        };
        let written = instance.clone().unwrap_or_default();
        let claim = instance.and_then(|instance| self.claim(&instance).ok_or_else(|| item.place.clone()));
        let is_open = is_open || body.text().ends_with(" ?") && rule.as_ref().is_some_and(|rule| rule.text() == "?");
        let noted =
            |text: &Place| Condition { text: text.clone(), place: self.script.original(text), unreadable: None };
        Ok(Node {
            place: item.place.clone(),
            written,
            claim,
            rule,
            premises: Vec::new(),
            conditions: item.conditions.iter().map(noted).collect(),
            is_open,
            is_cut: item.is_cut,
            definitions: Vec::new(),
        })
    }

    /// A judgment with `?` or blanks for some of its parts.
    fn open_goal(&self, body: &Place) -> Option<Term> {
        let parts = body.text().split_whitespace();
        let parts: Vec<&str> = parts.map(|part| if is_blank(part) { "?" } else { part }).collect();
        let last = parts.iter().rposition(|part| *part == "?")?;
        [OPEN, OPEN_STORE].iter().find_map(|last_name| {
            let name = |(index, part): (usize, &&str)| match *part {
                "?" if index == last => last_name.to_string(),
                "?" => OPEN.into(),
                part => part.into(),
            };
            let text = parts.iter().enumerate().map(name).collect::<Vec<_>>().join(" ");
            self.names.read(JUDGMENTS, &Source::new("", &text).whole()).ok()
        })
    }

    fn claim(&self, instance: &Term) -> Option<Claim> {
        let judgment = self.language.judgment_of(instance)?;
        let part = |position| self.names.expand(&self.language.judgment(judgment).part(instance, position), usize::MAX);
        let (subject, context) = (part(Position::Subject), part(Position::Context));
        let context =
            if context.is_absent() { Goal::bare(self.language, judgment, Term::Absent).context } else { context };
        let before = part(Position::StoreIn).as_store().cloned();
        let stores =
            before.map(|before| [before.clone(), part(Position::StoreOut).as_store().cloned().unwrap_or(before)]);
        Some(Claim { goal: Goal { judgment, subject, context }, output: part(Position::Output), stores })
    }
}
