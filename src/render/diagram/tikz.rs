//! A diagram as TikZ. Its lengths are in ems, so it grows with the type of the document.

use super::scene::{Metrics, Placed, scene};
use super::wiring::Arrow;
use super::{Diagram, Item, Kind};
use crate::render::layout::paragraphs;
use crate::render::print::Printer;
use crate::render::span::{Line, Phrase, widest};
use crate::render::typeset::Setup;
use crate::render::typeset::latex::packages::{self, Commands, Need};
use crate::render::typeset::latex::text::inline;
use crate::render::typeset::latex::{fragment_head, macros};
use crate::render::typeset::metrics::{self, EM, Stretch};

pub struct Tikz {
    pub source: String,
    pub needs: Vec<Need>,
    /// In points.
    pub height: f64,
}

/// An em of `\small`, as a part of the document's type size.
const SMALL: f64 = 0.925;
/// Around a picture on a page of its own, in points.
const BORDER: f64 = 8.0;

/// A fragment, or with a paper in `setup` a document whose one page is as large as the picture.
pub fn tikz(diagram: &Diagram, printer: &Printer<'_>, setup: &Setup) -> Tikz {
    let size = setup.measured.get(1).or(setup.measured.first());
    let (command, em) = size.map_or((r"\small", SMALL * f64::from(setup.font_size)), |size| (size.command, size.em));
    let measure =
        metrics::Metrics { stretch: size.map_or(Stretch::NONE, |size| size.stretch), ..metrics::Metrics::LATEX };
    let printer = &Printer::new(printer.language, &measure, false);
    let unit = em / EM as f64;
    let width = ((setup.text_width - BORDER) / unit) as usize;
    let metrics = Metrics {
        width,
        title: 140,
        line: 130,
        above: 20,
        below: 26,
        padding: 70,
        gap: 120,
        lane: 64,
        margin: 140,
        grain: 0,
    };
    let placed = scene(diagram, printer, &metrics, true);
    let mut body: String = diagram.items.iter().zip(&placed.boxes).map(|pair| item(pair.0, pair.1, &metrics)).collect();
    body.extend(placed.arrows.iter().map(arrow));

    let title = setup.title.iter().map(Phrase::new);
    let sentences: Vec<_> = title.chain(diagram.caption.iter().cloned()).collect();
    let caption = paragraphs(printer, &sentences, width);
    let top = placed.height + metrics.gap;
    body.extend(
        caption.iter().enumerate().map(|(index, line)| text(0, top + index * metrics.line + metrics.line / 2, line)),
    );

    let (width, height) =
        (placed.width.max(widest(&caption)) as f64 * unit, (top + caption.len() * metrics.line) as f64 * unit);
    let picture = format!(
        "{{{command}\\stPlain\\begin{{tikzpicture}}[x=1em, y=-1em, st diagram/.try]\n{body}\\end{{tikzpicture}}}}%\n"
    );
    let picture = if size.is_some() { format!("\\stDisplay{{\\stFit{{%\n{picture}}}}}\n") } else { picture };
    let commands = Commands::of(&picture);
    let (definitions, needs) = (macros::definitions(&commands) + &styles(), commands.needs(Some(Need::Tikz)));
    let source = if setup.paper.is_some() {
        let packages = packages::line_of_document(Some(Need::Tikz));
        format!(
            "\\documentclass[{}pt]{{article}}\n\
             \\usepackage[paperwidth={:.0}pt,paperheight={:.0}pt,margin={BORDER}pt]{{geometry}}\n{packages}\n{definitions}\
             \\pagestyle{{empty}}\n\\begin{{document}}\n\\noindent\n{picture}\\end{{document}}\n",
            setup.font_size,
            width + 3.0 * BORDER,
            height + 3.0 * BORDER
        )
    } else {
        fragment_head(setup, false, &needs) + &definitions + &picture
    };
    Tikz { source, needs, height }
}

/// A document that defines one of the colours first keeps its own.
fn styles() -> String {
    let mut out = String::new();
    for kind in [Kind::Frame, Kind::Closure, Kind::Cell] {
        let (name, colours) = (name(kind), kind.colours());
        out += &format!("\\providecolor{{st{name}}}{{HTML}}{{{}}}%\n", colours.line);
        out += &format!("\\providecolor{{st{name}Title}}{{HTML}}{{{}}}%\n", colours.title);
    }
    out + "\\tikzset{st text/.style={anchor=base west, inner sep=0pt, outer sep=0pt},\n  \
           st arrow/.style={-stealth, semithick}}%\n"
}

fn name(kind: Kind) -> &'static str {
    match kind {
        Kind::Frame => "Frame",
        Kind::Closure => "Closure",
        Kind::Cell => "Cell",
    }
}

fn item(item: &Item, placed: &Placed, metrics: &Metrics) -> String {
    let (name, corner) = (name(item.kind), point((placed.x, placed.y)));
    let shape = if item.kind == Kind::Closure { "[rounded corners=.5em]" } else { "" };
    let outline = format!("{shape}{corner} rectangle {}", point((placed.right(), placed.bottom())));
    let title = format!("{corner} rectangle {}", point((placed.right(), placed.y + metrics.title)));
    let mut out = format!("\\begin{{scope}}\\clip{outline}; \\fill[st{name}Title] {title};\\end{{scope}}\n");
    out += &format!("\\draw[st{name}, {}]{outline};\n", if item.is_current { "ultra thick" } else { "semithick" });
    out += &text(placed.x + metrics.padding, placed.title_level(metrics), &placed.title);
    out.extend(placed.lines(metrics).map(|(level, line)| text(placed.x + metrics.padding, level, line)));
    out
}

/// `level` is the height of the line's middle.
fn text(x: usize, level: usize, line: &Line) -> String {
    format!("\\node[st text] at {} {{{}}};\n", point((x, level + EM / 4)), inline(line))
}

fn arrow(arrow: &Arrow) -> String {
    let path: Vec<String> = arrow.points.iter().copied().map(point).collect();
    let (name, radius) = (name(arrow.kind), arrow.corner_radius(EM * 2 / 5));
    let line = format!("\\draw[st arrow, st{name}, rounded corners={}em] {};", ems(radius), path.join(" -- "));
    if arrow.is_parent_link { line + "\n" } else { format!("{line} \\fill[st{name}] {} circle (.16em);\n", path[0]) }
}

fn point((x, y): (usize, usize)) -> String {
    format!("({},{})", ems(x), ems(y))
}

fn ems(length: usize) -> f64 {
    length as f64 / EM as f64
}
