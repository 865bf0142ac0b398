//! Typst that needs no package: the functions that draw trees come with it, and its fonts with Typst.

use super::compose;
use super::latex::proofs::{alone, is_block};
use super::metrics::{BLANK, Fonts};
use super::page::{Block, Paper, Row, Setup, Table, Type, ems};
use super::pieces::{Face, Marked, Piece, is_right_to_left, is_symbol, marked, of_latex, pieces, runs, sentences};
use crate::render::layout::{Content, Figure, Node};
use crate::render::span::{Formula, Line, Span, Style};
use crate::render::view::View;

const PRELUDE: &str = include_str!("prelude.typ");

/// Where even the narrowest layout is too wide, as in a table's cell.
const FIT: &str = "#let st-fit(it) = layout(room => { let width = measure(it).width
  align(center, if width <= room.width { it } else { scale(room.width / width * 100%, reflow: true, block(width: width, it)) }) })
";

/// The widths in ems of a page, a narrow page, two kinds of column and half a slide.
const USUAL_WIDTHS: [f64; 5] = [14.0, 19.5, 25.0, 31.0, 41.0];

/// An elastic fragment is laid out for several widths, and Typst takes the widest that fits where it stands. Its type
/// goes with the document's.
pub fn document(view: &View<'_>, setup: &Setup, is_elastic: bool) -> String {
    if is_elastic {
        let em = setup.rooms()[0].size.points;
        let content = |width: f64| content_block(view, &Setup { text_width: width * em, ..setup.clone() }, Some(em));
        let choices = USUAL_WIDTHS.map(|width| (width, content(width)));
        let runs = choices.chunk_by(|narrower, wider| narrower.1 == wider.1);
        let choice = runs.map(|run| &run[0]).fold(String::new(), |narrower, (width, content)| match &*narrower {
            "" => format!("{{ {content} }}"),
            _ => format!("if room.width >= {width} * text.size {content} else {narrower}"),
        });
        return format!("// Made by steptree. Needs no package.\n{PRELUDE}{FIT}#layout(room => {choice})\n");
    }
    let paper = setup.paper.map(|paper| {
        let (name, (width, height)) = (if paper == Paper::Letter { "us-letter" } else { "a4" }, paper.size());
        let (x, y) = ((width - setup.text_width) / 2.0 - 2.0, (height - setup.text_height) / 2.0 - 2.0);
        format!("#set page(paper: \"{name}\", margin: (x: {x:.0}pt, y: {y:.0}pt), numbering: \"1\")\n")
    });
    format!(
        "// Made by steptree, for text {:.0}pt wide. Needs no package.\n{}{PRELUDE}#{}\n",
        setup.text_width,
        paper.unwrap_or_default(),
        content_block(view, setup, None),
    )
}

/// With `em`, the size of type is relative to that many points.
fn content_block(view: &View<'_>, setup: &Setup, em: Option<f64>) -> String {
    let page = compose::page(view, &setup.rooms(), Fonts::Typst, None);
    let Type { points, leading, .. } = page.room.size;
    let title = setup.title.iter().map(|title| format!("#block(sticky: true, strong[{}])\n", escaped(title)));
    let fitted = |own: &Block| match em {
        Some(_) if !matches!(own, Block::Heading(..)) => format!("#st-fit[{}]\n", block(own).trim_end()),
        _ => block(own),
    };
    let blocks: String = title.chain(page.blocks.iter().map(fitted)).collect();
    // Each line is as high as the distance between lines, as with a strut in TeX.
    let (top, bottom) = (leading / points * 0.72, leading / points * 0.28);
    let size = em.map_or(format!("{points}pt"), |em| format!("{:.2}em", points / em));
    format!(
        "[\n#set text(font: (\"New Computer Modern\", \"New Computer Modern Math\"), size: {size}, spacing: 83%, \
         top-edge: {top:.2}em, bottom-edge: -{bottom:.2}em, hyphenate: false, dir: ltr, lang: \"en\", style: \"normal\")\n\
         #set par(justify: false, leading: 0pt)\n#block(width: 100%)[\n{blocks}]]"
    )
}

fn block(block: &Block) -> String {
    match block {
        Block::Heading(title, form) => {
            let boxed = |form| format!(" #h(1fr) #box(stroke: 0.4pt, outset: 2pt, inset: (x: 2pt)){}", content(form));
            let form = form.as_ref().map(boxed).unwrap_or_default();
            format!("#block(sticky: true, above: 2em, width: 100%)[#strong[{}]{form}]\n", escaped(&title.text()))
        }
        Block::Figures(figures) => {
            format!("#context st-figures(\n{})\n", figures.iter().map(figure).collect::<String>())
        }
        Block::Table(table) => grid(table),
    }
}

fn grid(table: &Table) -> String {
    let row = |row: &Row| format!("  {},\n", row.iter().map(content).collect::<Vec<_>>().join(", "));
    let gaps: String = table.columns.iter().skip(1).map(|column| ems(column.gap) + ", ").collect();
    let sides: String =
        table.columns.iter().map(|column| if column.is_flush_right { "right, " } else { "left, " }).collect();
    let head: String = table.head.iter().map(row).collect();
    let head = if head.is_empty() { head } else { format!("  grid.header(\n{head}  grid.hline(stroke: 0.4pt)),\n") };
    let widths: String = table.set_widths.iter().map(|width| ems(*width) + ", ").collect();
    format!(
        "#align(center, grid(columns: {}, column-gutter: ({gaps}), align: ({sides}), row-gutter: 1pt,\n{head}{}))\n",
        if widths.is_empty() { table.columns.len().to_string() } else { format!("({widths})") },
        table.entries.iter().flatten().map(row).collect::<String>()
    )
}

fn figure(figure: &Figure) -> String {
    let tree = node(&figure.root, 1) + ".body";
    match &figure.name {
        Some(name) => format!("  st-named({}, {tree}),\n", content(&alone(name))),
        None => format!("  {tree},\n"),
    }
}

fn node(node: &Node, depth: usize) -> String {
    let conclusion = match &node.lines[..] {
        [only] => content(only),
        lines => format!("st-lines({})", lines.iter().map(content).collect::<Vec<_>>().join(", ")),
    };
    match &node.content {
        Content::Stated => format!("st-leaf({conclusion})"),
        Content::Reference { name, .. } if node.lines.is_empty() => format!("st-leaf({})", content(&alone(name))),
        Content::Reference { name, .. } => {
            format!("st-infer(none, {conclusion}, st-leaf({}), stroke: none)", content(&alone(name)))
        }
        Content::Inference(bar) => {
            let premise = |(_, premise): &(usize, Node)| {
                format!("\n{}{},", "  ".repeat(depth + 1), self::node(premise, depth + 1))
            };
            let row = |row: &Vec<(usize, Node)>| format!("st-row({})", row.iter().map(premise).collect::<String>());
            let above = match bar.rows.iter().map(row).collect::<Vec<_>>().join(", ") {
                rows if is_block(bar) => format!("st-rows({rows})"),
                rows if rows.is_empty() => "st-row()".into(),
                row => row,
            };
            format!("st-infer({}, {conclusion}, {above})", content(&bar.label))
        }
    }
}

fn content(line: &Line) -> String {
    let indent = if line.indent == 0 { String::new() } else { format!("#h({});", ems(line.indent)) };
    format!("[{indent}{}]", sequence(&marked(&sentences(&line.spans))))
}

/// Markup in which each call ends with a semicolon, so that what follows is not read as more of it.
fn sequence(parts: &[Marked<'_>]) -> String {
    let part = |part: &Marked<'_>| match part {
        Marked::Redex(inside) => format!("#st-redex[{}];", sequence(inside)),
        Marked::Produced(inside) => format!("#st-produced[{}];", sequence(inside)),
        Marked::Span(span) => self::span(span),
    };
    parts.iter().map(part).collect()
}

fn span(span: &Span) -> String {
    let latex = match span.formula {
        Some(Formula::Derivation(number)) => return format!("$cal(D)_{number}$"),
        Some(Formula::Raised(letter)) => return format!("#super(typographic: false, size: 0.7em, emph[{letter}]);"),
        Some(Formula::ArrowStart { is_double }) => {
            return format!("#box($stretch({}, size: #120%)^#[~", if is_double { "==>" } else { "-->" });
        }
        Some(Formula::ArrowEnd { .. }) => return "~]$);".into(),
        Some(Formula::Latex(latex)) => Some(latex.text()),
        None => None,
    };
    if let Some(arrow) = span.text.strip_suffix('*').filter(|_| latex.is_some_and(|latex| latex.ends_with("^{*}"))) {
        return format!("{}#super(typographic: false, size: 0.7em)[∗];", escaped(arrow));
    }
    match span.style {
        Style::Space if latex.is_some() => return "#h(1em);".into(),
        Style::Prose if latex.is_some() => return format!("#h(0.3em);{}#h(0.3em);", escaped(&span.text)),
        _ => {}
    }
    let piece = |piece: &Piece| match piece {
        Piece::Word(Face::Prose, text) => escaped(text),
        Piece::Word(Face::Keyword, text) => format!("#st-keyword[{}];", escaped(text)),
        Piece::Word(Face::Variable, text) => format!("#st-variable[{}];", escaped(text)),
        // The small capital of β is B.
        Piece::Word(Face::RuleName, text) => {
            let run = |(is_symbol, run): (bool, String)| {
                if is_symbol { escaped(&run) } else { format!("#st-rule[{}];", escaped(&run)) }
            };
            runs(text, is_symbol).into_iter().map(run).collect()
        }
        Piece::Word(Face::Typewriter, text) => {
            format!("#st-string(\"{}\");", text.as_str().replace('\\', r"\\").replace('"', "\\\""))
        }
        Piece::Letter(digit) if digit.is_ascii_digit() => digit.to_string(),
        Piece::Letter(letter) => format!("#emph[{letter}];"),
        Piece::Symbol(symbol) => match symbol.character {
            '-' => "−".into(),
            '*' => "∗".into(),
            '~' => "∼".into(),
            letter if letter.is_alphabetic() => format!("#box(${letter}$);"),
            other => escaped(&other.to_string()),
        },
        Piece::Subscript(text) => format!("#sub(typographic: false, size: 0.7em)[{}];", escaped(text)),
        Piece::Superscript(text) => format!("#super(typographic: false, size: 0.7em)[{}];", escaped(text)),
        Piece::Prime => "′".into(),
        Piece::Blank(characters) => format!("#st-blank({});", ems(characters * BLANK)),
        Piece::Space => "~".into(),
    };
    let markup: String = latex.and_then(of_latex).unwrap_or_else(|| pieces(span)).iter().map(piece).collect();
    // A box keeps a word that runs from right to left from turning its neighbours round.
    if span.text.contains(is_right_to_left) { format!("#box[{markup}];") } else { markup }
}

/// No character is markup, and no space breaks the line.
fn escaped(text: &str) -> String {
    let spelt = |character: char| match character {
        ' ' => "~".to_string(),
        '(' | ')' | ',' | '!' | '?' | '|' | '%' | '&' | '{' | '}' => character.to_string(),
        _ if character.is_ascii_punctuation() => format!("\\{character}"),
        _ => character.to_string(),
    };
    text.chars().map(spelt).collect()
}
