//! A reduction graph in the terminal: each numbered term, and under it the steps that leave it.

use unicode_width::UnicodeWidthStr;

use super::{Picture, mark};
use crate::engine::graph::{Edge, Graph};
use crate::render::explain::counted;
use crate::render::legend::Legend;
use crate::render::print::{Printer, labelled_arrow};
use crate::render::span::Phrase;
use crate::render::text::{Row, legend, note, phrase};

pub fn text(printer: &Printer<'_>, picture: &Picture<'_>, width: usize) -> Vec<Row> {
    let digits = (picture.graph.nodes.len() - 1).to_string().len();
    let margin = digits + 2;
    let mut rows = Vec::new();
    for (index, (node, (term, store))) in picture.graph.nodes.iter().zip(&picture.terms).enumerate() {
        let marked =
            if let [only] = &node.edges[..] { Legend::mark(term.clone(), &only.redex, true) } else { term.clone() };
        let body = phrase(printer, &Phrase::default().term(marked), 0, width - margin);
        rows.extend(headed(Row::prose(format!("{index:>digits$}")), margin, body));
        if let Some(store) = store {
            rows.extend(note(printer, &Phrase::new("store ").term(store.clone()), margin, width));
        }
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
    let rule = edge.rules.last().map(|rule| Phrase::default().rule(*rule)).unwrap_or_default();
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

fn summary(printer: &Printer<'_>, graph: &Graph) -> String {
    let has_no_values = printer.language.judgment(graph.judgment).has_no_values();
    let normal_forms = match graph.nodes.iter().filter(|node| node.is_normal_form()).count() {
        0 if has_no_values => "no end".into(),
        count if has_no_values => counted(count as u64, "end"),
        0 => "no normal form".into(),
        count => counted(count as u64, "normal form"),
    };
    format!(
        "{}, {}, {normal_forms}{}{}",
        counted(graph.nodes.len() as u64, "term"),
        counted(graph.edge_count() as u64, "step"),
        if graph.cut.is_some() { " so far" } else { "" },
        if graph.has_cycle() { "; some path loops" } else { "" },
    )
}
