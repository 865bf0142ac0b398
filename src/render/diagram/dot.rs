//! A diagram for Graphviz, which places the boxes itself.

use super::{Diagram, Item, Kind};
use crate::render::dot::{FONT, flush_left, indented};
use crate::render::markup::escaped;
use crate::render::print::Printer;

/// `width` is the most columns in a box.
pub fn dot(diagram: &Diagram, printer: &Printer<'_>, width: usize) -> String {
    let caption: Vec<_> =
        diagram.caption.iter().flat_map(|sentence| printer.phrase_lines(sentence, 2 * width)).collect();
    let mut out = format!(
        "digraph environments {{\n  graph [rankdir=BT, nodesep=0.5, labelloc=b, label=\"\\l{}\", fontsize=12, {FONT}];\n  \
         node [shape=plain, fontsize=12, {FONT}];\n  edge [arrowsize=0.7];\n",
        flush_left(&caption)
    );
    for (index, item) in diagram.items.iter().enumerate() {
        out += &format!("  n{index} [label=<{}>];\n", table(item, printer, width));
    }
    for (index, item) in diagram.items.iter().enumerate() {
        let colour = |target: &usize| format!("color=\"#{}\"", diagram.items[*target].kind.colours().line);
        for target in &item.links {
            let weight = if item.kind == Kind::Frame { ", weight=4, penwidth=1.5" } else { "" };
            out += &format!("  n{index} -> n{target} [{}{weight}];\n", colour(target));
        }
        for (port, entry) in item.entries.iter().enumerate() {
            for target in &entry.targets {
                // What a frame points at has a rank of its own through its environment; a cell has none.
                let is_free = diagram.items[*target].kind != Kind::Cell && item.kind == Kind::Frame;
                let rank = if is_free { ", constraint=false" } else { "" };
                out += &format!("  n{index}:e{port} -> n{target} [{}{rank}];\n", colour(target));
            }
        }
    }
    out + "}\n"
}

fn table(item: &Item, printer: &Printer<'_>, width: usize) -> String {
    // Graphviz reads `\N` and the like even in a table.
    let cell = |text: &str| escaped(text).replace('\\', "\\\\");
    let colours = item.kind.colours();
    let mut out = format!(
        "<table border=\"{}\" cellborder=\"0\" cellspacing=\"0\" cellpadding=\"4\" color=\"#{}\" bgcolor=\"white\">\
         <tr><td align=\"left\" bgcolor=\"#{}\">{}</td></tr>",
        if item.is_current { 3 } else { 1 },
        colours.line,
        colours.title,
        cell(&printer.phrase_text(&item.title))
    );
    for (port, entry) in item.entries.iter().enumerate() {
        let lines: Vec<String> = printer.lines(&entry.term, width).iter().map(|line| cell(&indented(line))).collect();
        out += &format!("<tr><td port=\"e{port}\" align=\"left\" balign=\"left\">{}</td></tr>", lines.join("<br/>"));
    }
    out + "</table>"
}
