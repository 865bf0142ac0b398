//! Markdown whose displays MathJax, KaTeX and LaTeX all render, with no extension and no macros of our own.

mod tex;

use self::tex::{Portable, display};
use super::compose;
use super::latex::proofs::alone;
use super::math::formula;
use super::metrics::{EM, Fonts, Ink};
use super::page::{Block, Room, Row, Setup, Table, ems};
use crate::render::layout::{Content, Figure, Frame, Node};
use crate::render::span::Line;
use crate::render::view::View;

/// No display breaks over pages.
const MOST_ROWS: usize = 30;
/// What an array has between its columns, and at most around them.
const SEPARATION: usize = EM;

pub fn document(view: &View<'_>, setup: &Setup) -> String {
    /// MathJax and KaTeX set formulas up to a quarter larger than the text around them. In hundredths.
    const ENLARGEMENT: usize = 125;
    let mut room = setup.rooms()[0];
    // In LaTeX the space that survives CommonMark is a third of an em.
    *room.size.stretch.of(Ink::Space) = 1200;
    let frame = Frame {
        width: room.frame.width * 100 / ENLARGEMENT - SEPARATION,
        height: room.frame.height * 100 / ENLARGEMENT,
        gap: EM,
        bar_height: 2 * EM / 3,
        has_full_bars: true,
        ..room.frame
    };
    let page = compose::page(view, &[Room { frame, ..room }], Fonts::Browser, None);
    let title = setup.title.iter().map(|title| format!("## {}\n", prose(title)));
    let blocks = page.blocks.iter().flat_map(|block| match block {
        Block::Heading(title, form) => {
            let form = form.iter().map(|form| display(&format!(r"\boxed{{{}}}", formula(&Portable, form))));
            [format!("### {}\n", prose(&title.text()))].into_iter().chain(form).collect()
        }
        Block::Figures(figures) => vec![display(&figures.iter().map(figure).collect::<Vec<_>>().join("\n\\qquad\n"))],
        Block::Table(table) => arrays(table),
    });
    title.chain(blocks).collect::<Vec<_>>().join("\n")
}

fn prose(text: &str) -> String {
    let is_markup = |character: char| r"\`*_[]<>#$&{}|~".contains(character);
    text.chars().flat_map(|character| is_markup(character).then_some('\\').into_iter().chain([character])).collect()
}

fn figure(figure: &Figure) -> String {
    let name = figure.name.as_ref().map(|name| format!("{} = ", formula(&Portable, &alone(name))));
    name.unwrap_or_default() + &fraction(&figure.root)
}

/// Premises are level at their bars, so one that has no bar stands under one that is not drawn.
fn fraction(node: &Node) -> String {
    let conclusion = lines(&node.lines);
    let under = |above: &str, below: &str| format!(r"\genfrac{{}}{{}}{{0pt}}{{0}}{{{above}}}{{{below}}}");
    match &node.content {
        Content::Stated => under("", &conclusion),
        Content::Reference { name, .. } if node.lines.is_empty() => under("", &formula(&Portable, &alone(name))),
        Content::Reference { name, .. } => under(&formula(&Portable, &alone(name)), &conclusion),
        Content::Inference(bar) => {
            let row = |row: &Vec<(usize, Node)>| match &row[..] {
                _ if row.iter().all(|(_, node)| matches!(node.content, Content::Stated)) => {
                    row.iter().map(|(_, node)| lines(&node.lines)).collect::<Vec<_>>().join(r"\quad ")
                }
                _ => row.iter().map(|(_, node)| fraction(node)).collect::<Vec<_>>().join("\\quad\n"),
            };
            let above = bar.rows.iter().map(row).reduce(|above, row| under(&above, &row)).unwrap_or_default();
            format!(r"\dfrac{{{above}}}{{{conclusion}}}\,{}", formula(&Portable, &bar.label))
        }
    }
}

fn lines(lines: &[Line]) -> String {
    let formulas: Vec<String> = lines.iter().map(|line| formula(&Portable, line)).collect();
    match &formulas[..] {
        [] | [_] => formulas.concat(),
        // LaTeX puts space around an array, which the layout has no room for.
        _ => format!(r"\!\begin{{array}}{{l}}{}\end{{array}}\!", formulas.join(r"\cr ")),
    }
}

fn arrays(table: &Table) -> Vec<String> {
    let mut parts: Vec<Vec<&Row>> = vec![Vec::new()];
    for entry in table.entries.iter().flat_map(|entry| entry.chunks(MOST_ROWS)) {
        match parts.last_mut().filter(|part| part.len() + entry.len() <= MOST_ROWS) {
            Some(part) => part.extend(entry),
            None => parts.push(entry.iter().collect()),
        }
    }
    let widths = table.widths();
    let columns: String = table.columns.iter().map(|column| if column.is_flush_right { 'r' } else { 'l' }).collect();
    let array = |part: &Vec<&Row>| {
        let rows: Vec<&Row> = table.head.iter().chain(part.iter().copied()).collect();
        let cell = |row: usize, column: usize| {
            let (line, gap) = (&rows[row][column], table.columns[column].gap);
            let mut tex = formula(&Portable, line);
            // The widest cell of a column is filled out, so that the parts of a table line up.
            let widest = (0..rows.len()).max_by_key(|row| rows[*row][column].width);
            if widest == Some(row) && line.width < widths[column] {
                let filling = format!(r"\hspace{{{}}}", ems(widths[column] - line.width));
                tex = if table.columns[column].is_flush_right { filling + &tex } else { tex + &filling };
            }
            match gap.abs_diff(SEPARATION) {
                more if column == 0 || more == 0 || tex.is_empty() => tex,
                more => format!(r"\hspace{{{}{}}}{tex}", if gap < SEPARATION { "-" } else { "" }, ems(more)),
            }
        };
        let row = |row: usize| {
            let cells: Vec<String> = (0..table.columns.len()).map(|column| cell(row, column)).collect();
            let end = if row + 1 == table.head.len() {
                r" \cr \hline"
            } else if row + 1 < rows.len() {
                r" \cr"
            } else {
                ""
            };
            format!("{}{end}\n", cells.join(" & ").trim())
        };
        display(&format!(
            "\\begin{{array}}{{{columns}}}\n{}\\end{{array}}",
            (0..rows.len()).map(row).collect::<String>()
        ))
    };
    parts.iter().map(array).collect()
}
