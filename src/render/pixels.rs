//! SVG in a fixed-width font and with no style sheet, so that it looks the same wherever it is put.

use super::layout::paragraphs;
use super::markup::escaped;
use super::print::Printer;
use super::span::{Columns, Line, Measure, Phrase, Span, Style, widest};

/// The width of a character. Lengths are in pixels, and fixed-width fonts are 0.6 of their size wide.
pub const COLUMN: usize = 9;
pub const LINE: usize = 22;
/// Beside the text in a box.
pub const PADDING: usize = 13;
const FONT_SIZE: usize = 15;
const BORDER: usize = 6;
const INK: &str = "#1C2128";

pub struct Pixels;

impl Measure for Pixels {
    fn width(&self, span: &Span) -> usize {
        Columns.width(span) * COLUMN
    }

    fn indent(&self) -> usize {
        Columns.indent() * COLUMN
    }
}

pub struct Drawing {
    pub title: &'static str,
    pub body: String,
    pub width: usize,
    pub height: usize,
}

impl Drawing {
    /// The whole file, with a caption under the drawing that may be `room` wide, or as wide as that.
    pub fn with_caption(self, printer: &Printer<'_>, caption: &[Phrase], room: usize) -> String {
        const ABOVE: usize = 4;
        let Drawing { title, mut body, width, height } = self;
        let room = width.max(room) - 2 * PADDING;
        let (lines, top) = (paragraphs(printer, caption, room), if height == 0 { 0 } else { height + LINE });
        let (caption_width, caption_height) = (widest(&lines) + 2 * PADDING, lines.len() * LINE + 2 * ABOVE);
        body += &format!(
            "<rect y=\"{top}\" width=\"{caption_width}\" height=\"{caption_height}\" rx=\"4\" fill=\"#F0F2F5\"/>\n"
        );
        for (index, line) in lines.iter().enumerate() {
            body += &text(PADDING, top + ABOVE + index * LINE + LINE / 2, line);
        }
        let (width, height) = (width.max(caption_width) + 2 * BORDER, top + caption_height + 2 * BORDER);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"-{BORDER} -{BORDER} {width} {height}\" \
             font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" font-size=\"{FONT_SIZE}\" fill=\"{INK}\">\n\
             <title>{title}</title>\n{body}</svg>\n"
        )
    }
}

/// `level` is the height of the line's middle. `textLength` holds each run to its room under any font.
pub fn text(x: usize, level: usize, line: &Line) -> String {
    let (mut content, mut x) = (String::new(), x + line.indent);
    for run in line.spans.chunk_by(|left, right| look(left) == look(right)) {
        let text: String = run.iter().map(|span| escaped(&span.text)).collect();
        let length: usize = run.iter().map(|span| Pixels.width(span)).sum();
        content += &format!("<tspan x=\"{x}\" textLength=\"{length}\"{}>{text}</tspan>", look(&run[0]));
        x += length;
    }
    format!("<text y=\"{}\" xml:space=\"preserve\">{content}</text>\n", level + FONT_SIZE / 3)
}

fn look(span: &Span) -> String {
    let style = match span.style {
        Style::Keyword => " font-weight=\"bold\"",
        Style::Alias => " fill=\"#6F31B0\"",
        _ => "",
    };
    format!("{style}{}", if span.is_redex { " text-decoration=\"underline\"" } else { "" })
}
