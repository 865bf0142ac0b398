//! A reduction graph in the terminal: each numbered term, and under it the steps that leave it.

use unicode_width::UnicodeWidthStr;

use super::{Picture, mark, summary};
use crate::engine::graph::Edge;
use crate::render::print::{Printer, labelled_arrow};
use crate::render::span::Phrase;
use crate::render::text::{Row, legend, note, phrase};

pub fn text(printer: &Printer<'_>, picture: &Picture<'_>, width: usize) -> Vec<Row> {
    let digits = (picture.graph.nodes.len() - 1).to_string().len();
    let margin = digits + 2;
    let mut rows = Vec::new();
    for (index, node) in picture.graph.nodes.iter().enumerate() {
        let body = phrase(printer, &Phrase::default().term(picture.marked(index)), 0, width - margin);
        rows.extend(headed(Row::prose(format!("{index:>digits$}")), margin, body));
        rows.extend(picture.store(index).iter().flat_map(|store| note(printer, store, margin, width)));
        let spelt = |edge: &Edge| {
            labelled_arrow(printer.language, picture.graph.judgment, &edge.label)
                .map_or_else(|| printer.spelt("⟶"), |arrow| printer.text(&arrow))
        };
        let widest = node.edges.iter().map(|edge| spelt(edge).width()).max().unwrap_or(0);
        for edge in &node.edges {
            let mut arrow = Row::default();
            arrow.append(margin, Row::prose(spelt(edge)));
            arrow.append(margin + widest + 1, Row::prose(format!("{:<digits$}", edge.target)));
            let column = arrow.width + 2;
            rows.extend(headed(
                arrow,
                column,
                note(printer, &reason(picture, index, edge), 0, width.saturating_sub(column)),
            ));
        }
        rows.extend(
            mark(printer, picture.graph, node)
                .iter()
                .flat_map(|mark| note(printer, &Phrase::new(*mark), margin, width)),
        );
    }
    rows.extend(legend(printer, &picture.definitions, width));
    rows.push(Row::default());
    rows.extend(phrase(printer, &Phrase::new(summary(printer, picture.graph)), 0, width));
    rows
}

/// `body` at `column`, with `head` before its first row.
fn headed(head: Row, column: usize, body: Vec<Row>) -> impl Iterator<Item = Row> {
    let mut head = Some(head);
    body.into_iter().map(move |part| {
        let mut row = head.take().unwrap_or_default();
        row.append(column, part);
        row
    })
}

/// The rule, and the redex where the term has several.
fn reason(picture: &Picture<'_>, source: usize, edge: &Edge) -> Phrase {
    let rule = super::rule(edge);
    match &picture.graph.nodes[source].edges[..] {
        _ if let (false, [.., outer, _]) = (edge.label.is_absent(), &edge.rules[..]) => {
            rule.words(", in ").rule(*outer)
        }
        _ if !edge.label.is_absent() => rule,
        [_] => rule,
        _ if edge.redex.is_empty() => rule.words(" on the whole term"),
        _ => rule.words(" on ").term(picture.redex(source, edge).clone()),
    }
}
