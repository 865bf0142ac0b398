//! A reduction graph for Graphviz.

use super::{Picture, mark};
use crate::engine::Ending;
use crate::engine::graph::Status;
use crate::render::dot::{FONT, escaped, flush_left};
use crate::render::print::Printer;

/// `width` is the most columns in a node.
pub fn dot(printer: &Printer<'_>, picture: &Picture<'_>, width: usize) -> String {
    let mut out = format!(
        "digraph reductions {{\n  node [shape=box, style=rounded, margin=\"0.15,0.08\", fontsize=12, {FONT}];\n  \
         edge [arrowsize=0.7, fontsize=10, {FONT}];\n"
    );
    for (index, (node, (term, _))) in picture.graph.nodes.iter().zip(&picture.terms).enumerate() {
        let mut lines = printer.lines(term, width);
        lines.extend(picture.store(index).iter().flat_map(|store| printer.phrase_lines(store, width)));
        let look = match &node.status {
            Status::Explored => "",
            Status::Open => ", style=\"rounded,dashed\"",
            Status::Ended(Ending::Value(_)) => ", peripheries=2, style=\"rounded,filled\", fillcolor=\"#dff3e1\"",
            Status::Ended(_) => ", style=filled, fillcolor=\"#fbe0dd\"",
        };
        let tooltip =
            mark(printer, picture.graph, node).map(|mark| format!(", tooltip=\"{mark}\"")).unwrap_or_default();
        let label = if let [only] = &lines[..] { escaped(&only.text()) } else { flush_left(&lines) };
        out += &format!("  n{index} [label=\"{label}\"{look}{tooltip}];\n");
    }
    for (index, node) in picture.graph.nodes.iter().enumerate() {
        for edge in &node.edges {
            let rule = edge.rules.last().map(|rule| printer.rule_name(*rule).text).unwrap_or_default();
            let (label, tooltip) = match escaped(&rule) {
                rule if edge.label.is_absent() => (rule, String::new()),
                rule => (escaped(&printer.text(&edge.label)), format!(", labeltooltip=\"{rule}\"")),
            };
            out += &format!("  n{index} -> n{} [label=\" {label} \"{tooltip}];\n", edge.target);
        }
    }
    if !picture.definitions.is_empty() {
        let lines = picture.definitions.iter().flat_map(|definition| printer.lines(&definition.equation(), 2 * width));
        let legend = flush_left(&lines.collect::<Vec<_>>());
        out += &format!("  graph [label=\"\\lwhere\\l{legend}\", labeljust=l, fontsize=12, {FONT}];\n");
    }
    out + "}\n"
}
