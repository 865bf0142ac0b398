//! Derivations in the terminal: drawn with bars, as an indented outline, or in braces.

use std::iter::{once_with, repeat_with};

use unicode_width::UnicodeWidthStr;

use super::{Row, legend, note, phrase};
use crate::render::layout::{self, Content, Figure, Frame, Node, abbreviate};
use crate::render::print::Printer;
use crate::render::span::{Phrase, Span, Style};
use crate::render::view::tree::{Inference, Label, Premise, Tree};
use crate::term::deep;

/// Some figures at a time, so that a large tree's rows need not be held, and then what follows them.
pub fn tree<'a>(printer: &'a Printer<'a>, tree: &'a Tree, width: usize) -> impl Iterator<Item = Vec<Row>> + 'a {
    /// Each batch is one write.
    const BATCH: usize = 64;
    let (mut figures, definitions) = abbreviate::fitted(printer, tree, &Frame::columns(width));
    let batch = move || figures.by_ref().take(BATCH).flat_map(|drawn| figure(printer, drawn)).collect::<Vec<_>>();
    let remarks = move || {
        let verdict = tree.verdict.sentences.iter().flat_map(|sentence| phrase(printer, sentence, 0, width)).collect();
        let mut rows = Vec::new();
        for part in [legend(printer, &definitions, width), verdict] {
            rows.extend((!part.is_empty() && (tree.root.is_some() || !rows.is_empty())).then(Row::default));
            rows.extend(part);
        }
        rows
    };
    repeat_with(batch).take_while(|rows| !rows.is_empty()).chain(once_with(remarks))
}

/// The main figure, then each named one.
pub fn drawn(printer: &Printer<'_>, root: &Inference, width: usize) -> Vec<Row> {
    let figures = layout::figures(printer, root, &Frame::columns(width));
    figures.into_iter().flat_map(|drawn| figure(printer, drawn)).collect()
}

fn figure(printer: &Printer<'_>, figure: Figure) -> Vec<Row> {
    let mut rows = Vec::new();
    draw(printer, &figure.root, 0, 0, &mut rows);
    if let Some(name) = figure.name {
        rows.extend([Row::default().with(name).with(Span::prose(":")), Row::default()]);
    }
    rows.reverse();
    rows
}

/// Draws a node whose lowest row is `level`, into rows that run upward. Returns the level above it.
fn draw(printer: &Printer<'_>, node: &Node, left: usize, mut level: usize, rows: &mut Vec<Row>) -> usize {
    fn row(rows: &mut Vec<Row>, level: usize) -> &mut Row {
        rows.resize_with(rows.len().max(level + 1), Row::default);
        &mut rows[level]
    }
    for line in node.lines.iter().rev() {
        row(rows, level).place(left + node.text_at, line);
        level += 1;
    }
    match &node.content {
        Content::Stated => level,
        Content::Reference { name, .. } => {
            let centred = left + node.width.saturating_sub(name.text.width()) / 2;
            row(rows, level).pad_to(centred);
            row(rows, level).push(name);
            level + 1
        }
        Content::Inference(bar) => {
            let row = row(rows, level);
            row.pad_to(left + bar.start);
            row.repeat(&printer.span("─", Style::Prose).text, bar.end - bar.start);
            row.pad_to(row.width + 1);
            bar.label.spans.iter().for_each(|span| row.push(span));
            bar.rows.iter().rev().enumerate().fold(level + 1, |level, (index, premises)| {
                // Without an empty row, a conclusion would look like a premise of the bar under it.
                let has_bar = |(_, node): &(usize, Node)| matches!(node.content, Content::Inference(_));
                let level = level + usize::from(index > 0 && bar.rows[bar.rows.len() - index].iter().any(has_bar));
                let tops =
                    premises.iter().map(|(start, premise)| deep(|| draw(printer, premise, left + start, level, rows)));
                tops.max().unwrap_or(level)
            })
        }
    }
}

/// Each conclusion on a line that starts with `-`, its rule in a note, and its premises indented under it.
pub fn outline(printer: &Printer<'_>, tree: &Tree, width: usize) -> Vec<Row> {
    let mut rows = Vec::new();
    tree.root.iter().for_each(|root| outline_node(printer, root, 0, width, &mut rows));
    with_notes(printer, tree, width, rows)
}

/// `JUDGMENT by Rule { PREMISE; PREMISE }`, with a line for each inference however long, and no side conditions.
pub fn braces(printer: &Printer<'_>, tree: &Tree, width: usize) -> Vec<Row> {
    let mut rows = Vec::new();
    tree.root.iter().for_each(|root| braces_node(printer, root, 0, "", &mut rows));
    with_notes(printer, tree, width, rows)
}

fn braces_node(printer: &Printer<'_>, inference: &Inference, indent: usize, end: &str, rows: &mut Vec<Row>) {
    let premises: Vec<&Inference> = inference
        .premises
        .iter()
        .filter_map(|premise| if let Premise::Derived(inner) = premise { Some(inner) } else { None })
        .collect();
    let is_leaf = premises.is_empty() && !inference.is_cut;
    let name =
        if inference.label == Label::Failed { Span::prose("?") } else { layout::label(printer, inference.label) };
    let opening = Span::prose(if is_leaf { format!(" {{}}{end}") } else { " {".into() });
    rows.push(Row::at(indent, &printer.line(&inference.conclusion)).with(Span::prose(" by ")).with(name).with(opening));
    for (index, premise) in premises.iter().enumerate() {
        let end = if index + 1 < premises.len() { ";" } else { "" };
        deep(|| braces_node(printer, premise, indent + 2, end, rows));
    }
    if inference.is_cut {
        rows.extend(note(printer, &Phrase::new(CUT), indent + 2, usize::MAX));
    }
    rows.extend((!is_leaf).then(|| Row::prose(format!("{:indent$}}}{end}", ""))));
}

const CUT: &str = "⋮ (premises not shown)";

fn with_notes(printer: &Printer<'_>, tree: &Tree, width: usize, mut rows: Vec<Row>) -> Vec<Row> {
    let definitions = tree.definitions.iter().map(|definition| Phrase::new("where ").term(definition.equation()));
    for sentence in definitions.chain(tree.verdict.sentences.iter().cloned()) {
        rows.extend(note(printer, &sentence, 0, width));
    }
    rows
}

fn outline_node(printer: &Printer<'_>, inference: &Inference, indent: usize, width: usize, rows: &mut Vec<Row>) {
    // The indentation is the structure, so a deep tree runs past the width rather than lose it.
    let width = width.max(indent + 40);
    for (index, line) in printer.lines(&inference.conclusion, width - indent - 2).iter().enumerate() {
        let mut row = Row::default();
        row.append(indent, if index == 0 { Row::prose("-") } else { Row::default() });
        row.place(indent + 2, line);
        rows.push(row);
    }
    let label = Row::prose(printer.spelt(super::NOTE_MARK) + " ").with(layout::label(printer, inference.label));
    match rows.last_mut().filter(|last| last.width + 2 + label.width <= width) {
        Some(last) => last.append(last.width + 2, label),
        None => {
            let mut row = Row::default();
            row.append(indent + 2, label);
            rows.push(row);
        }
    }
    for premise in &inference.premises {
        match premise {
            Premise::Derived(inner) => deep(|| outline_node(printer, inner, indent + 2, width, rows)),
            Premise::Stated(term) => {
                rows.extend(note(printer, &Phrase::new("if ").term(term.clone()), indent + 2, width))
            }
        }
    }
    if inference.is_cut {
        rows.extend(note(printer, &Phrase::new(CUT), indent + 2, width));
    }
}
