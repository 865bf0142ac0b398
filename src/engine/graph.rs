//! Every reduction path from a term, with terms merged up to bound names.

use super::{Derivation, Ending, Frontier, Limit, Limits, Point, Query};
use crate::language::{JudgmentId, Language, RuleId};
use crate::term::{Store, Term};

pub struct Graph {
    pub judgment: JudgmentId,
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
    /// Absent, unless the judgment's steps have labels.
    pub label: Term,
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
pub fn explore(language: &Language, query: impl Into<Query>, limits: &Limits, most_nodes: usize) -> Graph {
    let Query { goal, store, .. } = query.into();
    let judgment = goal.judgment;
    let unexplored = || (Vec::new(), Status::Open);
    let (mut frontier, mut cut, mut count) =
        (Frontier::new(language, Point::new(language, goal, store), unexplored()), None, 0);
    while let Some(index) = frontier.visit_next() {
        let point = frontier.points[index].0.clone();
        let steps = point.steps(language, limits);
        let (mut edges, mut limit) = (Vec::new(), steps.cut);
        for step in &steps.found {
            count += 1;
            limits.watch.report(count);
            let (next, has_room) = (point.after(step), frontier.points.len() < most_nodes);
            let is_too_large = next.term().size() > limits.size;
            let reached = (count > limits.steps).then_some(Limit::Steps).or(is_too_large.then_some(Limit::Size));
            if let Some(reached) = limits.watch.stopped().or(reached) {
                limit = Some(reached);
                break;
            }
            match frontier.meet(next, || has_room.then(unexplored)) {
                Some(target) => {
                    let rules = step.spine(language).filter_map(Derivation::rule).collect();
                    edges.push(Edge { target, label: step.label.clone(), rules, redex: step.redex_path(language) });
                }
                None => cut = Some(Cut::Nodes),
            }
        }
        let status = match (steps.found.is_empty() && limit.is_none()).then(|| point.ending(language, limits)).flatten()
        {
            Some(Ending::Limit(reached)) => {
                limit = Some(reached);
                Status::Open
            }
            Some(ending) => Status::Ended(ending),
            None if limit.is_none() && !edges.is_empty() && edges.len() == steps.found.len() => Status::Explored,
            None => Status::Open,
        };
        frontier.points[index].1 = (edges, status);
        if let Some(limit) = limit {
            cut = Some(Cut::Limit(limit));
            break;
        }
    }
    let node =
        |(point, (edges, status)): (Point, _)| Node { term: point.goal.subject, store: point.store, edges, status };
    Graph { judgment, nodes: frontier.points.into_iter().map(node).collect(), cut }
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
        let next = |index: usize, nth: usize| self.nodes[index].edges.get(nth).map(|edge| edge.target);
        !super::points::returns(self.nodes.len(), next).is_empty()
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
