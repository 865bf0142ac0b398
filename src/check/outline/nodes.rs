//! Reading an outline: a `-` before each conclusion, and its premises indented under it.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{braces, globals, reference};
use crate::check::names::Names;
use crate::check::script::{Script, is_blank, words};
use crate::check::trace::arrow;
use crate::check::{Fault, Marking, Slip};
use crate::engine::{Claim, Goal, Limits};
use crate::language::grammar::{ANY, JUDGMENTS, SortForm};
use crate::language::notation::Notation;
use crate::language::{JudgmentId, Language, Position};
use crate::parse::{Mode, Reader};
use crate::render::print::Printer;
use crate::render::span::Columns;
use crate::source::{Place, Source, spelling};
use crate::term::{SortId, Store, Term};

pub struct Node {
    pub place: Place,
    /// The judgment, with its short names still in it.
    pub written: Term,
    /// Or the blank that stands in it.
    pub claim: Result<Claim, Place>,
    pub rule: Option<Place>,
    pub premises: Vec<usize>,
    /// Its output is `?`.
    pub is_open: bool,
    /// A note says that its premises are not shown.
    pub is_cut: bool,
    /// Where it shows no store, the definitions in force: the right ones, then any that carry an earlier slip.
    pub definitions: Vec<Store>,
}

/// What a note says in place of premises that are left out.
pub const CUT: &str = "premises not shown";

pub fn is_derivation(script: &Script<'_>) -> bool {
    is_outline(script) || is_braces(script)
}

fn is_braces(script: &Script<'_>) -> bool {
    let has_arrows = (0..script.lines.len()).any(|line| arrow(script.language, script.code(line)).is_some());
    braces::is_braces(script, has_arrows || is_outline(script))
}

fn is_outline(script: &Script<'_>) -> bool {
    let mut lines = 0..script.lines.len();
    lines.clone().all(|line| arrow(script.language, script.code(line)).is_none())
        && lines.find(|line| !script.is_comment(*line)).is_some_and(|line| bullet(script.code(line)).is_some())
}

/// The column of the bullet that starts a line, and the length of the line up to its end.
fn bullet(line: &str) -> Option<(usize, usize)> {
    let rest = line.trim_start();
    let mark = rest.chars().next().filter(|mark| *mark == '•' || spelling::normalised(&mark.to_string()) == "-")?;
    let indent = &line[..line.len() - rest.len()];
    let column = indent.chars().map(|blank| if blank == '\t' { 4 } else { 1 }).sum();
    rest[mark.len_utf8()..].starts_with(char::is_whitespace).then_some((column, indent.len() + mark.len_utf8()))
}

/// One conclusion, not yet parsed. Its premises are the deeper ones that follow it.
pub struct Item {
    pub body: Place,
    pub rule: Option<Place>,
    pub depth: usize,
    pub is_cut: bool,
}

/// The lines of one conclusion of an outline.
struct Bulleted {
    lines: Range<usize>,
    column: usize,
    marker: usize,
}

/// The nodes, each before its premises.
pub fn read(marking: &Marking<'_>, script: &Script<'_>, notation: &Notation) -> Result<Vec<Node>, Fault> {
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
        let names = Names::new(language, script, readers, marking.limits)?;
        Outline { language, script, names }.nodes(marking.limits)
    };
    let attempt = |has_unknowns: bool| {
        let nodes = attempt_with(has_unknowns, &[])?;
        let sorts = language.judgment_of(&nodes[0].written).map(|root| entry_sorts(language, root)).unwrap_or_default();
        if sorts.is_empty() { Ok(nodes) } else { attempt_with(has_unknowns, &sorts) }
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
        Some(Ok(nodes)) if nodes.iter().flat_map(|node| &node.claim).any(is_typing) => Ok(nodes),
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

/// The unknowns that the text mentions, under the names that they are printed with.
fn unknowns(language: &Language, script: &Script<'_>) -> Vec<(String, Term)> {
    const MOST: u32 = 3000;
    if language.grammar.sorts.iter().all(|sort| !sort.has_unknowns) {
        return Vec::new();
    }
    let used: FxHashSet<&str> = words(&script.source.text).collect();
    let spelt = |number: u32| {
        [false, true]
            .map(|ascii| (Printer::new(language, &Columns, ascii).text(&Term::Unknown(number)), Term::Unknown(number)))
    };
    (0..MOST.min(used.len() as u32 + 30)).flat_map(spelt).filter(|pair| used.contains(pair.0.as_str())).collect()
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
    fn nodes(mut self, limits: &Limits) -> Result<Vec<Node>, Fault> {
        let (mut nodes, mut open): (Vec<Node>, Vec<(usize, usize)>) = Default::default();
        let mut made = None;
        let items = if is_braces(self.script) { braces::items(self.script)? } else { self.items() };
        for item in items {
            let node = self.node(&item)?;
            open.truncate(open.iter().take_while(|outer| outer.1 < item.depth).count());
            let index = nodes.len();
            match (open.last(), &node.claim) {
                (Some((parent, _)), _) => nodes[*parent].premises.push(index),
                (None, claim) if index == 0 => {
                    let claim = claim.clone().ok().or_else(|| self.claim(&self.open_goal(&item.body)?));
                    let claim = claim.filter(|claim| !claim.goal.subject.is_absent());
                    made = claim.and_then(|claim| reference::derivation(self.language, &claim.goal, limits));
                    made.iter().for_each(|made| reference::learn_folded(self.language, &mut self.names, made, limits));
                }
                (None, _) => {
                    let problem = node.place.problem("a derivation has one conclusion, and this is a second");
                    return Err(problem
                        .hint(if is_braces(self.script) {
                            "put each premise between the braces of its conclusion"
                        } else {
                            "indent each premise under its conclusion"
                        })
                        .into());
                }
            }
            open.push((index, item.depth));
            // The root's output may use the names that have just been learnt.
            nodes.push(if index == 0 { self.node(&item)? } else { node });
        }
        if let Some(made) = &made {
            reference::settle(self.language, &self.names, &mut nodes, made);
            globals::supply(&mut nodes, made);
        }
        Ok(nodes)
    }

    /// A long conclusion can break before a minus sign, which then looks like a bullet.
    fn items(&self) -> Vec<Item> {
        let count = self.script.lines.len();
        let bullets: Vec<_> = (0..count).filter_map(|line| Some((line, bullet(self.script.code(line))?))).collect();
        let is_whole = |item: &Bulleted| self.node(&self.item(item)).is_ok();
        let mut items: Vec<Bulleted> = Vec::new();
        for (index, &(line, (column, marker))) in bullets.iter().enumerate() {
            let item = Bulleted { lines: line..bullets.get(index + 1).map_or(count, |next| next.0), column, marker };
            let continues = |last: &&mut Bulleted| {
                column >= last.column + 4
                    && last.lines.clone().all(|line| self.script.note(line).is_none())
                    && !(is_whole(&item) && is_whole(last))
            };
            match items.last_mut().filter(continues) {
                Some(last) => last.lines.end = item.lines.end,
                None => items.push(item),
            }
        }
        items.iter().map(|item| self.item(item)).collect()
    }

    fn item(&self, Bulleted { lines, column, marker }: &Bulleted) -> Item {
        let is_cut = |line: usize| self.script.note(line).is_some_and(|note| note.text().contains(CUT));
        Item {
            body: self.script.body(lines, *marker),
            rule: self.script.rule_note(lines).map(|note| note.name),
            depth: *column,
            is_cut: lines.clone().any(is_cut),
        }
    }

    fn node(&self, item: &Item) -> Result<Node, Fault> {
        let (body, rule) = (&item.body, item.rule.clone());
        let (instance, is_open) = match self.names.read(JUDGMENTS, body) {
            Err(fault) if fault.slip == Slip::Unanswered => (Err(fault.problem.places[0].0.clone()), false),
            Err(fault) => (Ok(self.open_goal(body).ok_or(fault)?), true),
            Ok(instance) => (Ok(instance), false),
        };
        let written = instance.clone().unwrap_or_default();
        let claim = instance.and_then(|instance| self.claim(&instance).ok_or_else(|| self.script.original(body)));
        let is_open = is_open || body.text().ends_with(" ?") && rule.as_ref().is_some_and(|rule| rule.text() == "?");
        Ok(Node {
            place: self.script.original(body),
            written,
            claim,
            rule,
            premises: Vec::new(),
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
