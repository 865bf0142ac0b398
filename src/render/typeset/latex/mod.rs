//! LaTeX: a fragment for `\input`, or a whole document, as an article or as beamer frames.

pub mod macros;
pub(super) mod proofs;
mod slides;
pub mod text;

use self::slides::{Overlays, Step};
use self::text::{escaped, inline};
use super::compose;
use super::metrics::Metrics;
use super::page::{Block, GUTTER, Paper, ROW_STRETCH, Role, Row, Setup, Size, Table, ems};
use super::pieces::Face;
use crate::render::view::View;

/// The package that draws inferences.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Package {
    Bussproofs,
    Ebproof,
}

/// A table with more rows may break over pages, and so may one that takes a third of the page.
const MOST_ROWS_UNBROKEN: usize = 16;

pub fn document(view: &View<'_>, setup: &Setup, package: Package, is_slides: bool) -> String {
    let page = compose::page(view, setup, &Metrics::TEX);
    let size = match page.room.size {
        Size::Normal => r"\normalsize",
        Size::Small => r"\small",
        Size::Footnote => r"\footnotesize",
    };

    let title = setup.title.as_deref().map(|title| escaped(title, Face::Prose));
    let has_figures = page.blocks.iter().any(|block| matches!(block, Block::Figures(_)));
    let (package_name, spacing) = match package {
        Package::Bussproofs => ("bussproofs", r"\stBussproofs"),
        Package::Ebproof => ("ebproof", r"\stEbproof"),
    };
    let spacing = if has_figures { spacing } else { "" };
    let size = format!(r"{size}{spacing}\renewcommand{{\arraystretch}}{{{ROW_STRETCH}}}%");
    let body = if is_slides {
        let title = title.map(|title| format!("{{{title}}}")).unwrap_or_default();
        let frame = |frame: Vec<Block>| {
            let is_stepped = !matches!(view, View::Sheet(..));
            let overlays = if is_stepped { Overlays::of_frame() } else { Overlays::default() };
            let body = Writer { package, overlays, most_rows: None }.blocks(&frame);
            format!("\\begin{{frame}}{title}\n{size}\n{body}\\end{{frame}}\n")
        };
        slides::frames(page).into_iter().map(frame).collect()
    } else {
        let title = title.map(|title| format!("\\stHeading{{{title}}}{{}}\n")).unwrap_or_default();
        let body = Writer {
            package,
            overlays: Overlays::default(),
            most_rows: Some(MOST_ROWS_UNBROKEN.min(page.room.frame.height / page.room.row_height / 3)),
        }
        .blocks(&page.blocks);
        format!("{title}\\par\\begingroup{size}\n{body}\\endgroup\n")
    };
    let mut packages = vec!["amsmath", "amssymb"];
    packages.extend(body.contains(r"\begin{longtable}").then_some("longtable"));
    packages.extend(has_figures.then_some(package_name));
    let (packages, macros) = (format!(r"\usepackage{{{}}}", packages.join(",")), macros::definitions(&body));
    match setup.paper {
        Some(paper) => {
            format!("{}\n{packages}\n{macros}\\begin{{document}}\n{body}\\end{{document}}\n", preamble(setup, paper))
        }
        None => {
            let class = if is_slides { "beamer and " } else { "" };
            let fit = format!("{:.0}pt wide in a {}pt document", setup.text_width, setup.font_size);
            format!("% Made by steptree, for text {fit}.\n% Needs {class}{packages}\n{macros}{body}")
        }
    }
}

/// Fragments as one, or as a document if the setup has a paper.
pub fn of_fragments(body: &str, setup: &Setup, package: Package) -> String {
    let Some(paper) = setup.paper else { return body.into() };
    let package = if package == Package::Ebproof { "ebproof" } else { "bussproofs" };
    let packages = format!(r"\usepackage{{amsmath,amssymb,longtable,{package}}}");
    format!("{}\n{packages}\n\\begin{{document}}\n{body}\\end{{document}}\n", preamble(setup, paper))
}

fn preamble(setup: &Setup, paper: Paper) -> String {
    let Setup { text_width, text_height, font_size, .. } = setup;
    let paper = match paper {
        Paper::A4 => "a4paper",
        Paper::Letter => "letterpaper",
        Paper::Slide => {
            let margin = (paper.size().0 - text_width) / 2.0;
            return format!(
                "\\documentclass[aspectratio=169,{font_size}pt]{{beamer}}\n\\usefonttheme[onlymath]{{serif}}\n\
                 \\setbeamertemplate{{navigation symbols}}{{}}\n\
                 \\setbeamersize{{text margin left={margin:.1}pt,text margin right={margin:.1}pt}}"
            );
        }
    };
    format!(
        "\\documentclass[{paper},{font_size}pt]{{article}}\n\
         \\usepackage[textwidth={text_width:.1}pt,textheight={text_height:.1}pt,centering]{{geometry}}"
    )
}

struct Writer {
    package: Package,
    overlays: Overlays,
    /// Of a table that is kept on one page. `None` on a slide, where nothing breaks.
    most_rows: Option<usize>,
}

impl Writer {
    fn blocks(&mut self, blocks: &[Block]) -> String {
        let mut latex = String::new();
        for (index, block) in blocks.iter().enumerate() {
            let is_attached = |block: &Block| matches!(block, Block::Table(table) if matches!(table.role, Role::Remark | Role::Legend));
            let holds_next = self.most_rows.is_some() && blocks.get(index + 1).is_some_and(is_attached);
            let display = |content: &str| {
                format!("\\stDisplay{{%\n{content}{}}}\n", if holds_next { r"\par\kern-4pt\nobreak" } else { "" })
            };
            latex += &match block {
                Block::Heading(title, form) => {
                    let form = form.as_ref().map(|form| format!(r"\fbox{{{}}}", inline(form))).unwrap_or_default();
                    format!("\\stHeading{{{}}}{{{form}}}\n", escaped(&title.text(), Face::Prose))
                }
                Block::Figures(figures) => {
                    let each = figures.iter().map(|figure| proofs::figure(figure, self.package, &mut self.overlays));
                    let between = format!("%\n\\hspace{{{} plus 1fil}}\\ignorespaces\n", ems(GUTTER));
                    display(&each.collect::<Vec<_>>().join(&between))
                }
                Block::Table(table) if self.most_rows.is_some_and(|most| table.row_count() > most) => {
                    self.long_table(table)
                }
                Block::Table(table) => {
                    let (head, rows) = (self.head(table), self.entries(table, r"\\"));
                    // A row with no height sets the widths.
                    let widths = Some(kerns(table) + " \\\\\\noalign{\\kern-\\arraystretch\\normalbaselineskip}\n");
                    let widths = widths.filter(|_| !table.set_widths.is_empty()).unwrap_or_default();
                    display(&format!("\\begin{{tabular}}{{{}}}\n{widths}{head}{rows}\\end{{tabular}}", columns(table)))
                }
            };
        }
        latex
    }

    /// A row that is not printed sets the widths, so that the columns line up on the first run.
    /// The table has no caption, so it gives its number back.
    fn long_table(&mut self, table: &Table) -> String {
        let head = if table.head.is_empty() { String::new() } else { self.head(table) + "\\endhead\n" };
        format!(
            "\\LTpre=10pt plus 3pt \\LTpost=\\LTpre\n\\begin{{longtable}}{{{}}}\n{} \\kill\n\
             {head}{}\\end{{longtable}}\\addtocounter{{table}}{{-1}}\n",
            columns(table),
            kerns(table),
            self.entries(table, r"\\*"),
        )
    }

    fn head(&mut self, table: &Table) -> String {
        let step = self.overlays.peek();
        let rule = step
            .number()
            .map_or(r"\hline".into(), |number| format!(r"\noalign{{\alt<{number}->{{\hrule}}{{\kern.4pt}}}}"));
        let rows: String = table.head.iter().map(|row| cells(row, step) + " \\\\\n").collect();
        if rows.is_empty() { rows } else { format!("{rows}{rule}\\noalign{{\\kern2pt}}\n") }
    }

    /// `inside` ends a row that is not its entry's last.
    fn entries(&mut self, table: &Table, inside: &str) -> String {
        /// An entry that is longer may have to break.
        const MOST_ROWS_HELD: usize = 12;
        let mut latex = String::new();
        for (entry, step) in table.entries.iter().zip(self.overlays.steps(table)) {
            for (index, row) in entry.iter().enumerate() {
                let is_held = index + 1 < entry.len() && entry.len() <= MOST_ROWS_HELD;
                latex.extend([cells(row, step).as_str(), " ", if is_held { inside } else { r"\\" }, "\n"]);
            }
        }
        latex
    }
}

fn kerns(table: &Table) -> String {
    table.widths().into_iter().map(|width| format!(r"\kern{}", ems(width))).collect::<Vec<_>>().join(" & ")
}

fn cells(row: &Row, step: Step) -> String {
    row.iter().map(|cell| step.uncover(inline(cell))).collect::<Vec<_>>().join(" & ")
}

fn columns(table: &Table) -> String {
    let each = table.columns.iter().map(|column| {
        let gap = if column.gap == 0 { String::new() } else { format!(r"\hspace{{{}}}", ems(column.gap)) };
        format!("@{{{gap}}}{}", if column.is_flush_right { 'r' } else { 'l' })
    });
    each.collect::<String>() + "@{}"
}
