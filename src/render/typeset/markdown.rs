//! Markdown whose displays MathJax 3 renders, with its bussproofs extension and no macros of our own.

use std::fmt::Write;

use super::compose;
use super::latex::proofs::{INFERENCES, alone, is_block};
use super::math::{Dialect, formula};
use super::metrics::{EM, Metrics};
use super::page::{Block, Column, Row, Setup, Size, Table, ems};
use super::pieces::Face;
use crate::render::layout::{Content, Figure, Frame, Node};
use crate::render::span::Line;
use crate::render::view::View;

/// MathJax takes long over a large display, and a browser cannot break one over printed pages.
const MOST_ENTRIES: usize = 60;

pub fn document(view: &View<'_>, setup: &Setup) -> String {
    // MathJax spaces premises and columns more widely than the other formats do.
    let mut room = setup.room(Size::Normal);
    room.frame = Frame { width: room.frame.width * 92 / 100, gap: 2 * EM, ..room.frame };
    let page = compose::page_in(view, room, &Metrics::TEX);
    let title = setup.title.iter().map(|title| format!("## {}\n", prose(title)));
    let blocks = page.blocks.iter().flat_map(|block| match block {
        Block::Heading(title, form) => {
            let form = form.iter().map(|form| display(&format!(r"\boxed{{{}}}", formula(&MathJax, form))));
            [format!("### {}\n", prose(&title.text()))].into_iter().chain(form).collect()
        }
        Block::Figures(rules) if matches!(view, View::Sheet(..)) => {
            vec![display(&rules.iter().map(figure).collect::<Vec<_>>().join("\n\\qquad\n"))]
        }
        // MathJax is unsure how wide a tree of several levels is, so two side by side could overlap.
        Block::Figures(figures) => figures.iter().map(|each| display(&figure(each))).collect(),
        Block::Table(table) => table.entries.chunks(MOST_ENTRIES).map(|part| display(&array(table, part))).collect(),
    });
    title.chain(blocks).collect::<Vec<_>>().join("\n")
}

/// Nothing in it can be taken for an HTML tag or for a tag of a site generator's templates.
fn display(tex: &str) -> String {
    let safe = tex.replace('<', r"\lt ").replace('>', r"\gt ").replace("{{", "{ {").replace("{{", "{ {");
    format!("$$\n{safe}\n$$\n")
}

fn prose(text: &str) -> String {
    let is_markup = |character: char| r"\`*_[]<>#$&{}|~".contains(character);
    text.chars().flat_map(|character| is_markup(character).then_some('\\').into_iter().chain([character])).collect()
}

fn figure(figure: &Figure) -> String {
    let name = figure.name.as_ref().map(|name| format!("{} = {{}}\n", formula(&MathJax, &alone(name))));
    name.unwrap_or_default() + &tree(&figure.root)
}

fn tree(root: &Node) -> String {
    let mut commands = String::new();
    node(root, &mut commands);
    format!("\\begin{{prooftree}}\n{commands}\\end{{prooftree}}")
}

fn node(node: &Node, commands: &mut String) {
    let conclusion = lines(&node.lines);
    let written = match &node.content {
        Content::Stated => writeln!(commands, r"\AxiomC{{${conclusion}$}}"),
        Content::Reference { name, .. } => {
            let under =
                if node.lines.is_empty() { String::new() } else { format!(r"\noLine\UnaryInfC{{${conclusion}$}}") };
            writeln!(commands, r"\AxiomC{{${}$}}{under}", formula(&MathJax, &alone(name)))
        }
        Content::Inference(bar) => {
            let count = if is_block(bar) {
                commands.push_str(&format!("\\AxiomC{{${}$}}\n", block(&bar.rows)));
                1
            } else {
                let count = bar.rows.iter().flatten().map(|(_, premise)| self::node(premise, commands)).count();
                // MathJax pushes a tree far to the right if an only premise is wider than its conclusion on the left.
                let needs_company = count == 1 && bar.rows[0][0].1.text_at > 2 * EM;
                commands.push_str(if needs_company { "\\AxiomC{}\n" } else { "" });
                count + usize::from(needs_company)
            };
            let (nothing, label) = (if count == 0 { r"\AxiomC{}" } else { "" }, formula(&MathJax, &bar.label));
            writeln!(commands, r"{nothing}\RightLabel{{${label}$}}\{}{{${conclusion}$}}", INFERENCES[count.max(1) - 1])
        }
    };
    // Writing to a string cannot fail.
    written.ok();
}

fn block(rows: &[Vec<(usize, Node)>]) -> String {
    let row =
        |row: &Vec<(usize, Node)>| row.iter().map(|(_, node)| fraction(node)).collect::<Vec<_>>().join(r"\qquad ");
    match rows {
        [only] => row(only),
        _ => format!(r"\begin{{array}}{{c}}{}\end{{array}}", rows.iter().map(row).collect::<Vec<_>>().join(r"\\{}")),
    }
}

/// MathJax cannot set a proof tree inside another, so the small ones in a block of premises are fractions.
fn fraction(node: &Node) -> String {
    let conclusion = lines(&node.lines);
    match &node.content {
        Content::Stated => conclusion,
        Content::Reference { name, .. } if node.lines.is_empty() => formula(&MathJax, &alone(name)),
        Content::Reference { name, .. } => {
            format!(r"\genfrac{{}}{{}}{{0pt}}{{0}}{{{}}}{{{conclusion}}}", formula(&MathJax, &alone(name)))
        }
        Content::Inference(bar) => {
            let above = if bar.rows.is_empty() { String::new() } else { block(&bar.rows) };
            format!(r"\dfrac{{{above}}}{{{conclusion}}}{}", formula(&MathJax, &bar.label))
        }
    }
}

fn lines(lines: &[Line]) -> String {
    let formulas: Vec<String> = lines.iter().map(|line| formula(&MathJax, line)).collect();
    match &formulas[..] {
        [only] => only.clone(),
        _ => format!(r"\begin{{array}}{{l}}{}\end{{array}}", formulas.join(r"\\{}")),
    }
}

fn array(table: &Table, entries: &[Vec<Row>]) -> String {
    /// What MathJax puts between columns by itself.
    const SEPARATION: usize = EM;
    let cell = |(cell, column): (&Line, &Column)| match column.gap.checked_sub(SEPARATION + 1) {
        _ if cell.spans.is_empty() => String::new(),
        Some(more) => format!(r"\hspace{{{}}}{}", ems(more + 1), formula(&MathJax, cell)),
        // An empty group keeps a bracket from being read as the option of the line break before it.
        None => format!("{{}}{}", formula(&MathJax, cell)),
    };
    let row = |row: &Row| {
        row.iter().zip(&table.columns).map(cell).collect::<Vec<_>>().join(" & ").trim_start().to_string() + " \\\\\n"
    };
    let head: String = table.head.iter().map(row).chain((!table.head.is_empty()).then(|| "\\hline\n".into())).collect();
    let columns: String = table.columns.iter().map(|column| if column.is_flush_right { 'r' } else { 'l' }).collect();
    let rows: String = entries.iter().flatten().map(row).collect();
    format!("\\begin{{array}}{{{columns}}}\n{head}{rows}\\end{{array}}")
}

struct MathJax;

impl Dialect for MathJax {
    fn word(&self, tex: &mut String, face: Face, text: &str) {
        let font = match face {
            Face::Keyword => "sf",
            Face::Variable => "it",
            Face::Typewriter => "tt",
            Face::Prose => "rm",
            Face::RuleName => return tex.push_str(&small_capitals(text)),
        };
        tex.push_str(&in_font(font, text));
    }

    fn blank(&self, width: &str) -> String {
        format!(r"\underline{{\hspace{{{width}}}}}")
    }

    fn redex(&self, formula: &str) -> String {
        format!(r"\underline{{{formula}}}")
    }

    fn produced(&self, formula: &str) -> String {
        format!("{{{formula}}}")
    }
}

/// What `\text` makes of TeX's special characters depends on the extensions loaded, so they go by their numbers.
fn in_font(font: &str, text: &str) -> String {
    let is_special = |character: &char| "\\{}$%#&_^~<>`'\"*|[]".contains(*character);
    let characters: Vec<char> = text.chars().collect();
    let run = |run: &[char]| match run {
        [first, ..] if is_special(first) => {
            let numbers: String =
                run.iter().map(|special| format!(r"\unicode{{x{:X}}}", u32::from(*special))).collect();
            format!(r"\math{font}{{{numbers}}}")
        }
        _ => format!(r"\text{font}{{{}}}", String::from_iter(run)),
    };
    characters.chunk_by(|left, right| is_special(left) == is_special(right)).map(run).collect()
}

/// MathJax has no font for them.
fn small_capitals(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    let run = |run: &[char]| match String::from_iter(run) {
        lower if run[0].is_ascii_lowercase() => format!(r"{{\scriptsize{}}}", in_font("rm", &lower.to_uppercase())),
        other => in_font("rm", &other),
    };
    characters.chunk_by(|left, right| left.is_ascii_lowercase() == right.is_ascii_lowercase()).map(run).collect()
}
