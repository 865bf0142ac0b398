//! A line as SVG text. Each word has its own place and length, so the line is laid out alike in any font.

use std::fmt::Write;

use super::METRICS;
use crate::render::markup::escaped;
use crate::render::span::{Formula, Line, Measure, Span, Style};
use crate::render::typeset::desktop::{BESIDE_TIMES, SMALL_CAPITAL};
use crate::render::typeset::metrics::EM;
use crate::render::typeset::pieces::{Face, Piece, is_symbol, of_latex, pieces, runs, sentences};

/// Those after the kinds of Times are for the symbols.
pub const SERIF: &str = "'Times New Roman', Times, 'Liberation Serif', 'Nimbus Roman', 'TeX Gyre Termes', \
                         'Cambria Math', 'STIX Two Math', 'Latin Modern Math', serif";
const SANS: &str = "Helvetica, Arial, 'Liberation Sans', sans-serif";
const MONOSPACE: &str = "Menlo, Consolas, 'DejaVu Sans Mono', monospace";
/// The width of bold type, in hundredths.
pub const BOLD: usize = 108;
const ITALIC: &str = " font-style=\"italic\"";
/// The metrics' thousandths in one unit of length.
const FINE: usize = 1000 / EM;

#[derive(Default)]
pub struct Canvas(pub String);

impl Canvas {
    pub fn rule(&mut self, from: usize, to: usize, level: usize) {
        let length = to.saturating_sub(from);
        writeln!(self.0, "<rect x=\"{from}\" y=\"{level}\" width=\"{length}\" height=\"5\"/>").ok();
    }

    pub fn heading(&mut self, baseline: usize, title: &str) {
        let length = METRICS.letters(Face::Prose, title.trim_end()) * BOLD / 100 / FINE;
        let (fit, title) = (fitted(length), escaped(title.trim_end()));
        writeln!(self.0, "<text y=\"{baseline}\" font-weight=\"bold\"{fit}>{title}</text>").ok();
    }

    pub fn line(&mut self, left: usize, baseline: usize, line: &Line) {
        let mut pen = Pen { text: String::new(), at: (left + line.indent) * FINE, baseline, size: EM, level: None };
        let (mut redex, mut arrow) = (None, 0);
        for span in sentences(&line.spans).into_owned() {
            let start = pen.at / FINE;
            match span.formula {
                // The label is smaller than its room, and stands in the middle of it.
                Some(Formula::ArrowStart { .. }) => {
                    (arrow, pen.size, pen.baseline) = (start, 7 * EM / 10, baseline.saturating_sub(EM / 2));
                    pen.at += METRICS.width(&span) * FINE;
                }
                Some(Formula::ArrowEnd { is_double }) => {
                    (pen.size, pen.baseline) = (EM, baseline);
                    pen.at += METRICS.width(&span) * FINE;
                    self.arrow(arrow, pen.at / FINE, baseline - EM / 4, is_double);
                }
                _ => pen.span(&span),
            }
            match (span.is_redex, redex) {
                (true, _) => redex = Some((redex.map_or(start, |(from, _)| from), pen.at / FINE)),
                (false, Some((from, to))) => {
                    self.rule(from, to, baseline + EM / 4);
                    redex = None;
                }
                (false, None) => {}
            }
            if let [Piece::Blank(_)] = pieces(&span)[..] {
                self.rule(start, pen.at / FINE, baseline + EM / 10);
            }
        }
        redex.into_iter().for_each(|(from, to)| self.rule(from, to, baseline + EM / 4));
        if !pen.text.is_empty() {
            writeln!(self.0, "<text xml:space=\"preserve\">{}</text>", pen.text).ok();
        }
    }

    fn arrow(&mut self, from: usize, to: usize, level: usize, is_double: bool) {
        let shafts = match is_double {
            true => format!("M{from} {}H{end}M{from} {}H{end}", level - 9, level + 9, end = to - 12),
            false => format!("M{from} {level}H{to}"),
        };
        let stroke = format!("fill=\"none\" stroke=\"{}\" stroke-width=\"5\"", super::INK);
        writeln!(self.0, "<path d=\"{shafts}M{} {}l25 20l-25 20\" {stroke}/>", to - 25, level as isize - 20).ok();
    }
}

fn fitted(length: usize) -> String {
    format!(" textLength=\"{length}\" lengthAdjust=\"spacingAndGlyphs\"")
}

struct Pen {
    text: String,
    /// In thousandths of an em.
    at: usize,
    baseline: usize,
    size: usize,
    /// The height of what was written last.
    level: Option<isize>,
}

impl Pen {
    fn span(&mut self, span: &Span) {
        let end = self.at + METRICS.width(span) * FINE;
        let latex = if let Some(Formula::Latex(latex)) = span.formula { Some(latex.text()) } else { None };
        let starred = span.text.strip_suffix('*').filter(|_| latex.is_some_and(|latex| latex.ends_with("^{*}")));
        match (span.formula, starred) {
            (Some(Formula::Raised(letter)), _) => self.script(&letter.to_string(), ITALIC, 35),
            (_, Some(arrow)) => {
                pieces(&Span::new(arrow, Style::Symbol)).iter().for_each(|piece| self.piece(piece));
                self.script("∗", "", 35);
            }
            _ if span.style == Style::Space => self.space(" "),
            _ if span.style == Style::Number && span.text.bytes().all(|byte| byte.is_ascii_digit()) => {
                self.word(Face::Prose, &span.text);
            }
            _ => latex.and_then(of_latex).unwrap_or_else(|| pieces(span)).iter().for_each(|piece| self.piece(piece)),
        }
        self.at = end;
    }

    fn piece(&mut self, piece: &Piece) {
        let width = METRICS.piece(piece);
        let end = self.at + width;
        match piece {
            Piece::Word(face, text) => self.word(*face, text),
            Piece::Letter(letter) => {
                self.centred(&letter.to_string(), if letter.is_alphabetic() { ITALIC } else { "" }, width);
            }
            Piece::Symbol(symbol) => {
                let character = match symbol.character {
                    '-' => '−',
                    '*' => '∗',
                    other => other,
                };
                let style = if character.is_lowercase() { ITALIC } else { "" };
                self.centred(&character.to_string(), style, width);
            }
            Piece::Subscript(text) => self.script(text, "", -18),
            Piece::Superscript(text) => self.script(text, "", 35),
            Piece::Prime => self.centred("′", "", width),
            Piece::Blank(_) => {}
            Piece::Space => self.space(" "),
        }
        self.at = end;
    }

    fn word(&mut self, face: Face, text: &str) {
        let (style, scale) = match face {
            Face::Keyword => (format!(" font-family=\"{SANS}\""), BESIDE_TIMES),
            Face::Typewriter => (format!(" font-family=\"{MONOSPACE}\""), BESIDE_TIMES),
            Face::Variable => (ITALIC.into(), 100),
            Face::RuleName | Face::Prose => (String::new(), 100),
        };
        // The small capital of β is B.
        let is_small = |letter: char| face == Face::RuleName && letter.is_lowercase() && !is_symbol(letter);
        for ((is_small, is_space), run) in runs(text, |letter| (is_small(letter), letter == ' ')) {
            let width = METRICS.letters(face, &run);
            if is_space {
                self.space(&run);
            } else {
                // A browser's own small capitals are 0.7 of the size.
                let (variant, scale) =
                    if is_small { (" font-variant=\"small-caps\"", SMALL_CAPITAL * 10 / 7) } else { ("", scale) };
                let fit = fitted(width * self.size / EM / FINE);
                self.put(&run, &format!("{style}{variant}{fit}"), self.at, self.size * scale / 100, 0);
            }
            self.at += width;
        }
    }

    /// It is there for whoever copies the text. With a place of its own, it does not move the word before it.
    fn space(&mut self, spaces: &str) {
        self.put(spaces, "", self.at, self.size, 0);
    }

    fn script(&mut self, text: &str, style: &str, rise: isize) {
        self.put(text, style, self.at + FINE, self.size * 7 / 10, rise);
    }

    fn centred(&mut self, text: &str, style: &str, width: usize) {
        self.put(text, &format!(" text-anchor=\"middle\"{style}"), self.at + width / 2, self.size, 0);
    }

    fn put(&mut self, text: &str, attributes: &str, at: usize, size: usize, rise: isize) {
        let level = self.baseline as isize - rise;
        let y = if self.level.replace(level) == Some(level) { String::new() } else { format!(" y=\"{level}\"") };
        let size = if size == EM { String::new() } else { format!(" font-size=\"{size}\"") };
        write!(self.text, "<tspan x=\"{}\"{y}{size}{attributes}>{}</tspan>", at / FINE, escaped(text)).ok();
    }
}
