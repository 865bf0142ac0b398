//! A reduction graph as text, SVG, DOT and JSON.

mod dot;
mod layers;
mod svg;
mod text;

use serde_json::{Value, json};

pub use dot::dot;
pub use svg::svg;
pub use text::text;

use super::explain::{counted, limit_message};
use super::legend::{Definition, Legend};
use super::print::Printer;
use super::span::Phrase;
use crate::engine::graph::{Cut, Edge, Graph, Node, Status};
use crate::engine::{Ending, Limits};
use crate::render::marks::{ALIAS, ENTRIES};
use crate::term::Term;
use crate::term::shape::MAPS;

/// A graph with its terms shortened.
pub struct Picture<'g> {
    graph: &'g Graph,
    /// The term of each node, and its store if that has cells.
    terms: Vec<(Term, Option<Term>)>,
    definitions: Vec<Definition>,
}

impl<'g> Picture<'g> {
    pub fn new(graph: &'g Graph, legend: &mut Legend<'_>) -> Self {
        let shorten = |node: &Node| (legend.shorten(&node.term), shortened_store(node, legend));
        let terms = graph.nodes.iter().map(shorten).collect();
        Picture { graph, terms, definitions: legend.take_definitions() }
    }

    /// A node's term, with its redex marked if it has only one.
    fn marked(&self, index: usize) -> Term {
        let term = self.terms[index].0.clone();
        if let [only] = &self.graph.nodes[index].edges[..] { Legend::mark(term, &only.redex, true) } else { term }
    }

    fn store(&self, index: usize) -> Option<Phrase> {
        self.terms[index].1.clone().map(|store| Phrase::new("store ").term(store))
    }

    /// The part of a node's shortened term that an edge rewrites.
    fn redex(&self, source: usize, edge: &Edge) -> &Term {
        let inside = |term: &'_ Term, index: &usize| !term.is(ALIAS) && *index < term.args().len();
        edge.redex
            .iter()
            .try_fold(
                &self.terms[source].0,
                |term, index| if inside(term, index) { Ok(&term.args()[*index]) } else { Err(term) },
            )
            .unwrap_or_else(|term| term)
    }
}

/// Nodes are numbered from 0, the program, as the lines of a trace are.
pub fn json(printer: &Printer<'_>, graph: &Graph) -> Value {
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    for (index, node) in graph.nodes.iter().enumerate() {
        let mut object = json!({
            "id": index,
            "term": printer.text(&node.term),
            "normal_form": node.is_normal_form(),
            "outcome": node.ending().map(Ending::outcome),
            "open": matches!(node.status, Status::Open),
        });
        if let Some(store) = store(node) {
            object["store"] = printer.text(&store).into();
        }
        nodes.push(object);
        for edge in &node.edges {
            let rules: Vec<&str> = edge.rules.iter().map(|rule| printer.language.rule(*rule).name.as_str()).collect();
            let redex = node.term.at(&edge.redex).map(|redex| printer.text(redex));
            let mut object =
                json!({"from": index, "to": edge.target, "rule": rules.last(), "rules": rules, "redex": redex});
            if !edge.label.is_absent() {
                object["label"] = printer.text(&edge.label).into();
            }
            edges.push(object);
        }
    }
    let outcome = if graph.cut.is_some() { "limit" } else { graph.best_ending().map_or("loop", Ending::outcome) };
    let result = graph.best_ending().and_then(Ending::value).map(|value| printer.text(value));
    json!({"outcome": outcome, "result": result, "nodes": nodes, "edges": edges})
}

/// Why the graph is not whole, if it is not.
pub fn cut_message(graph: &Graph, limits: &Limits) -> Option<String> {
    Some(match graph.cut? {
        Cut::Limit(limit) => limit_message(limit, limits),
        Cut::Nodes => format!(
            "the limit of {} was reached; --max-nodes N raises it, and 0 lifts it",
            counted(graph.nodes.len() as u64, "term")
        ),
    })
}

fn summary(printer: &Printer<'_>, graph: &Graph) -> String {
    let has_no_values = printer.language.judgment(graph.judgment).has_no_values();
    let ended = |outcome: &str| {
        graph.nodes.iter().filter(|node| node.ending().is_some_and(|ending| ending.outcome() == outcome)).count() as u64
    };
    let failures = [(ended("error"), "error"), (ended("stuck"), "stuck term")].into_iter().filter(|kind| kind.0 > 0);
    let failures: String = failures.map(|(count, noun)| format!(", {}", counted(count, noun))).collect();
    // A stuck term is a normal form too.
    let noun = match (has_no_values, failures.is_empty()) {
        (true, true) => "end",
        (true, false) => "normal end",
        (false, true) => "normal form",
        (false, false) => "value",
    };
    let ends = match graph.nodes.iter().filter(|node| node.is_normal_form()).count() {
        0 => format!("no {noun}"),
        count => counted(count as u64, noun),
    };
    format!(
        "{}, {}, {ends}{failures}{}{}",
        counted(graph.nodes.len() as u64, "term"),
        counted(graph.edge_count() as u64, "step"),
        if graph.cut.is_some() { " so far" } else { "" },
        if graph.has_cycle() { "; some path loops" } else { "" },
    )
}

/// The rule that did a step's work.
fn rule(edge: &Edge) -> Phrase {
    edge.rules.last().map(|rule| Phrase::default().rule(*rule)).unwrap_or_default()
}

/// What marks a node where paths end, or where the graph does.
fn mark(printer: &Printer<'_>, graph: &Graph, node: &Node) -> Option<&'static str> {
    match &node.status {
        Status::Explored => None,
        Status::Open => Some("not followed to the end"),
        Status::Ended(Ending::Value(_)) if printer.language.judgment(graph.judgment).has_no_values() => {
            Some("no transition")
        }
        Status::Ended(Ending::Value(_)) => Some("normal form"),
        Status::Ended(ending) => Some(ending.outcome()),
    }
}

/// A small store is spelt out, since it may be all that tells two nodes apart.
fn shortened_store(node: &Node, legend: &mut Legend<'_>) -> Option<Term> {
    const LARGEST_SPELT_OUT: usize = 6;
    let whole = store(node)?;
    Some(if node.store.len() > LARGEST_SPELT_OUT {
        legend.shorten(&whole)
    } else {
        Term::of(ENTRIES, node.store.cells().map(|(key, value)| Term::of(MAPS, [key, legend.shorten(value)])))
    })
}

fn store(node: &Node) -> Option<Term> {
    (!node.store.is_empty()).then(|| node.store.clone().into_term())
}
