//! Derivations on a page. A figure is a flat list of placed nodes, because browsers limit how deep elements nest.

use super::writer::Writer;
use crate::language::Language;
use crate::render::layout::abbreviate::fitted;
use crate::render::layout::{self, Content, Figure, Frame, Node};
use crate::render::print::Printer;
use crate::render::span::widest;
use crate::render::view::tree::{Inference, Tree};
use crate::term::deep;

pub const CONTROLS: &str = r#"<nav hidden>
<button data-do="fold">Fold a level <kbd>←</kbd></button>
<button data-do="unfold">Unfold a level <kbd>→</kbd></button>
<button data-do="foldAll">Fold all <kbd>Home</kbd></button>
<button data-do="unfoldAll">Unfold all <kbd>End</kbd></button>
<span>Click a bar to fold what is above it.</span>
</nav>"#;

/// Heights are counted in these units, which page.css gives a length.
const LINE: usize = 3;
const BAR: usize = 1;

pub fn tree(language: &Language, tree: &Tree, width: usize) -> String {
    let printer = Printer::plain(language);
    let (figures, definitions) = fitted(&printer, tree, &Frame::columns(width));
    let figures: Vec<Figure> = figures.collect();
    let writer = &mut Writer::new(language, 0, &definitions, width);
    let mut out = if figures.is_empty() { String::new() } else { folding(writer, &figures) };
    for sentence in &tree.verdict.sentences {
        out += &format!("<p class=\"verdict\">{}</p>\n", writer.phrase(sentence));
    }
    out + &writer.appendix("")
}

/// The derivation of one step.
pub fn derivation(writer: &mut Writer<'_>, root: &Inference) -> String {
    folding(writer, &layout::figures(&writer.printer, root, &Frame::columns(writer.width)))
}

/// A rule as it is written.
pub fn schema(writer: &mut Writer<'_>, rule: &Inference) -> String {
    drawn(writer, &layout::figures(&writer.printer, rule, &Frame::columns(writer.width)), false)
}

fn folding(writer: &mut Writer<'_>, figures: &[Figure]) -> String {
    format!("<div class=\"derivation\">\n{}</div>\n", drawn(writer, figures, true))
}

fn drawn(writer: &mut Writer<'_>, figures: &[Figure], folds: bool) -> String {
    let prefix = writer.next_derivation();
    let mut drawing = Drawing { writer, prefix, folds, out: String::new() };
    let mut out = String::new();
    for (index, figure) in figures.iter().enumerate() {
        let height = drawing.node(&figure.root, 0, 0, 0);
        out += &match &figure.name {
            Some(name) => {
                format!(
                    "<figure id=\"{}-{index}\"><figcaption>{}</figcaption>",
                    drawing.prefix,
                    drawing.writer.span(name)
                )
            }
            None => "<figure>".into(),
        };
        let (width, nodes) = (figure.root.width, std::mem::take(&mut drawing.out));
        out += &format!("<div class=\"canvas\" style=\"--w:{width};--h:{height}\">\n{nodes}</div></figure>\n");
    }
    out
}

struct Drawing<'w, 'a> {
    writer: &'w mut Writer<'a>,
    prefix: String,
    folds: bool,
    out: String,
}

impl Drawing<'_, '_> {
    /// Adds a node and then its premises, and returns the height that they reach.
    fn node(&mut self, node: &Node, left: usize, bottom: usize, depth: usize) -> usize {
        let mut top = bottom + node.lines.len() * LINE;
        let mut above = String::new();
        match &node.content {
            Content::Stated => {}
            Content::Reference { name, figure } => {
                let (prefix, name) = (&self.prefix, self.writer.span(name));
                let (at, width) =
                    if node.lines.is_empty() { (0, node.width) } else { (node.text_at, widest(&node.lines)) };
                above =
                    format!("<a class=\"part\" style=\"--x:{at};--w:{width}\" href=\"#{prefix}-{figure}\">{name}</a>");
                top += LINE;
            }
            Content::Inference(bar) => {
                let has_premises = bar.rows.iter().any(|row| !row.is_empty());
                let button = if self.folds && has_premises { FOLD_BUTTON } else { "" };
                let (start, width, label) =
                    (bar.start, bar.end - bar.start, self.writer.lines(std::slice::from_ref(&bar.label)));
                above =
                    format!("<div class=\"bar\" style=\"--x:{start};--w:{width}\">{button}<span>{label}</span></div>");
                top += BAR;
            }
        }
        self.out += &format!(
            "<div data-depth=\"{depth}\" data-top=\"{top}\" style=\"--x:{left};--y:{bottom}\">{above}<pre style=\"--x:{}\">{}</pre></div>\n",
            node.text_at,
            self.writer.lines(&node.lines)
        );
        let Content::Inference(bar) = &node.content else { return top };
        bar.rows.iter().rev().fold(top, |level, row| {
            let tops = row.iter().map(|(start, premise)| deep(|| self.node(premise, left + start, level, depth + 1)));
            tops.max().unwrap_or(level)
        })
    }
}

const FOLD_BUTTON: &str = "<button class=\"fold\" aria-expanded=\"true\" aria-label=\"Premises\"></button>";
