//! Every reduction path from a term, with terms merged up to bound names.

use rustc_hash::FxHashMap;

use super::{Derivation, Ending, Goal, Limit, Limits, Step, Stepper, successors};
use crate::language::{Language, RuleId};
use crate::term::alpha::fingerprint;
use crate::term::{Store, Term};

pub struct Graph {
    /// The program first, then by distance from it.
    pub nodes: Vec<Node>,
    /// What kept some steps out of the graph.
    pub cut: Option<Cut>,
}

pub struct Node {
    pub term: Term,
    pub store: Store,
    /// One for each step, so two redexes that give the same term make two edges.
    pub edges: Vec<Edge>,
    pub status: Status,
}

pub struct Edge {
    pub target: usize,
    /// From the root of the step's derivation down to the rule that did the work.
    pub rules: Vec<RuleId>,
    /// The way to the redex in the source's term.
    pub redex: Vec<usize>,
}

pub enum Status {
    /// All its steps are edges.
    Explored,
    /// It has, or may have, steps that are not edges.
    Open,
    /// It has no step.
    Ended(Ending),
}

#[derive(Clone, Copy)]
pub enum Cut {
    Nodes,
    Limit(Limit),
}

/// Searches breadth first, so that a bounded graph has the shortest paths.
pub fn explore(language: &Language, goal: &Goal, limits: &Limits, most_nodes: usize) -> Graph {
    let graph = Graph { nodes: Vec::new(), cut: None };
    let mut search = Search { language, limits, most_nodes, graph, known: FxHashMap::default(), steps: 0 };
    search.node(&goal.subject, &Store::default());
    let mut index = 0;
    while let Some(node) = search.graph.nodes.get(index) {
        match search.expand(index, &Goal { subject: node.term.clone(), ..goal.clone() }) {
            Ok(status) => search.graph.nodes[index].status = status,
            Err(limit) => return Graph { cut: Some(Cut::Limit(limit)), ..search.graph },
        }
        index += 1;
    }
    search.graph
}

impl Graph {
    pub fn edge_count(&self) -> usize {
        self.nodes.iter().map(|node| node.edges.len()).sum()
    }

    /// The best way in which a path ends: with a value, else gone wrong, else in a declared loop.
    pub fn best_ending(&self) -> Option<&Ending> {
        let rank = |ending: &&Ending| (ending.value().is_none(), matches!(ending, Ending::Loop(_)));
        self.nodes.iter().filter_map(Node::ending).min_by_key(rank)
    }

    /// Whether some path comes back to a term, and so need never end.
    pub fn has_cycle(&self) -> bool {
        let mut incoming = vec![0usize; self.nodes.len()];
        self.nodes.iter().flat_map(|node| &node.edges).for_each(|edge| incoming[edge.target] += 1);
        let mut free: Vec<usize> = (0..incoming.len()).filter(|index| incoming[*index] == 0).collect();
        while let Some(index) = free.pop() {
            for edge in &self.nodes[index].edges {
                incoming[edge.target] -= 1;
                free.extend((incoming[edge.target] == 0).then_some(edge.target));
            }
        }
        incoming.iter().any(|count| *count > 0)
    }
}

impl Node {
    pub fn ending(&self) -> Option<&Ending> {
        if let Status::Ended(ending) = &self.status { Some(ending) } else { None }
    }

    pub fn is_normal_form(&self) -> bool {
        self.ending().and_then(Ending::value).is_some()
    }
}

struct Search<'a> {
    language: &'a Language,
    limits: &'a Limits,
    most_nodes: usize,
    graph: Graph,
    /// The nodes with each fingerprint.
    known: FxHashMap<u64, Vec<usize>>,
    steps: u64,
}

impl Search<'_> {
    fn expand(&mut self, index: usize, goal: &Goal) -> Result<Status, Limit> {
        let store = self.graph.nodes[index].store.clone();
        let ending = match successors(self.language, goal, &store, self.limits) {
            Ok(steps) if !steps.is_empty() => return self.follow(index, &steps),
            Ok(_) => Stepper::new(self.language, goal, store, self.limits).step().err(),
            Err(ending) => Some(ending),
        };
        match ending {
            Some(Ending::Limit(limit)) => Err(limit),
            ending => Ok(ending.map_or(Status::Open, Status::Ended)),
        }
    }

    fn follow(&mut self, index: usize, steps: &[Step]) -> Result<Status, Limit> {
        let mut status = Status::Explored;
        for step in steps {
            let term = step.output().cloned().unwrap_or_default();
            self.count_step(&term)?;
            let Some(target) = self.node(&term, &step.stores[1]) else {
                (status, self.graph.cut) = (Status::Open, Some(Cut::Nodes));
                continue;
            };
            let rules = step.spine(self.language).filter_map(Derivation::rule).collect();
            self.graph.nodes[index].edges.push(Edge { target, rules, redex: step.redex_path(self.language) });
        }
        Ok(status)
    }

    fn count_step(&mut self, result: &Term) -> Result<(), Limit> {
        self.steps += 1;
        self.limits.watch.report(self.steps);
        match self.limits.watch.stopped() {
            Some(limit) => Err(limit),
            None if self.steps > self.limits.steps => Err(Limit::Steps),
            None if result.size() > self.limits.size => Err(Limit::Size),
            None => Ok(()),
        }
    }

    /// The node of a term and a store, or `None` if it is new and the graph is full.
    fn node(&mut self, term: &Term, store: &Store) -> Option<usize> {
        let nodes = &mut self.graph.nodes;
        let alike = self.known.entry(fingerprint(term)).or_default();
        let is_same = |node: &Node| {
            node.term == *term && node.store.len() == store.len() && store.changes_since(&node.store).is_empty()
        };
        if let Some(known) = alike.iter().find(|index| is_same(&nodes[**index])) {
            return Some(*known);
        }
        (nodes.len() < self.most_nodes).then(|| {
            alike.push(nodes.len());
            nodes.push(Node { term: term.clone(), store: store.clone(), edges: Vec::new(), status: Status::Open });
            nodes.len() - 1
        })
    }
}
