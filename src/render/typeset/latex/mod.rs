//! LaTeX: a fragment for `\input`, or a whole document, as an article or as beamer frames.

pub mod macros;
pub mod packages;
pub(super) mod proofs;
mod slides;
pub mod text;

use self::packages::{Commands, Need};
use self::slides::{Overlays, Step};
use self::text::{escaped, inline};
use super::metrics::Fonts;
use super::page::{Block, Column, GUTTER, Page, Paper, ROW_STRETCH, Role, Room, Row, Setup, Table, ems};
use super::pieces::Face;
use super::{Document, compose};
use crate::render::view::View;

/// A LaTeX package that draws inferences.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Package {
    Bussproofs,
    Ebproof,
    Mathpartir,
}

impl Package {
    fn spacing(self) -> &'static str {
        match self {
            Package::Bussproofs => r"\stBussproofs",
            Package::Ebproof => r"\stEbproof",
            Package::Mathpartir => r"\stMathpartir",
        }
    }
}

/// What the output is to the document around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Displays, between which a page or a column may end.
    Displays,
    /// Displays in a float or on a slide, where they may appear one step at a time.
    Unbroken {
        is_stepped: bool,
    },
    /// One box.
    Bare,
    Frames,
}

/// A table with more rows may break over pages, and so may one that takes a third of the page.
const MOST_ROWS_UNBROKEN: usize = 16;
/// An entry of a long table that has more may have to break.
const MOST_ROWS_HELD: usize = 12;

pub fn document(view: &View<'_>, setup: &Setup, package: Package, form: Form) -> Document {
    /// mathpartir opens several groups for each level, and TeX has 255.
    const MOST_NESTED: usize = 20;
    let mut rooms = setup.rooms();
    for frame in rooms.iter_mut().map(|room| &mut room.frame).filter(|_| package == Package::Mathpartir) {
        frame.has_full_bars = true;
        frame.bar_height += frame.bar_height / 2;
        frame.height = frame.height.min(MOST_NESTED * (frame.line_height + frame.bar_height));
    }
    let tallest = matches!(form, Form::Unbroken { .. }).then_some(setup.text_height);
    let page = compose::page(view, &rooms, Fonts::Latex, tallest);
    let excess_height = tallest.and_then(|tallest| Some(page.points_high()).filter(|height| *height > tallest));

    let package_used = page.has_figures().then_some(package);
    let mut body = body(page, setup, package, form, !matches!(view, View::Sheet(..)));
    let (commands, drawing) = (Commands::of(&body), package_used.map(Need::Proofs));
    let (needs, macros) = (commands.needs(drawing), macros::definitions(&commands));
    let source = match setup.paper {
        Some(paper) => whole(&macros, &body, setup, paper, drawing),
        None => {
            body.insert_str(0, &(fragment_head(setup, form == Form::Frames, &needs) + &macros));
            body
        }
    };
    Document { source, needs, excess_height }
}

/// The comment that says where a fragment can go.
pub fn fragment_head(setup: &Setup, is_for_beamer: bool, needs: &[Need]) -> String {
    let needs = match (is_for_beamer, needs) {
        (true, []) => "beamer".into(),
        (true, _) => format!("beamer and {}", packages::line(needs)),
        (false, []) => "no package".into(),
        (false, _) => packages::line(needs),
    };
    let article = if setup.font_size == 11 { "an" } else { "a" };
    let fit = format!("{:.0}pt wide in {article} {}pt document", setup.text_width, setup.font_size);
    format!("% Made by steptree, for text {fit}.\n% Needs {needs}\n")
}

fn whole(macros: &str, body: &str, setup: &Setup, paper: Paper, drawing: Option<Need>) -> String {
    let (preamble, packages) = (preamble(setup, paper), packages::line_of_document(drawing));
    format!("{preamble}\n{packages}\n{macros}\\begin{{document}}\n{body}\\end{{document}}\n")
}

fn body(page: Page, setup: &Setup, package: Package, form: Form, has_steps: bool) -> String {
    let (room, spacing) = (page.room, if page.has_figures() { package.spacing() } else { "" });
    let title = setup.title.as_deref().map(|title| escaped(title, Face::Prose));
    let style = format!(r"{}\stPlain{spacing}\renewcommand{{\arraystretch}}{{{ROW_STRETCH}}}%", room.size.command);
    let writer = || Writer {
        room,
        package,
        overlays: match form {
            Form::Frames | Form::Unbroken { is_stepped: true } if has_steps => Overlays::of_frame(form != Form::Frames),
            _ => Overlays::default(),
        },
        most_rows: (form == Form::Displays).then(|| MOST_ROWS_UNBROKEN.min(room.frame.height / room.row_height / 3)),
        is_fitted: !setup.measured.is_empty(),
    };
    match form {
        Form::Frames => {
            let title = title.map(|title| format!("{{{title}}}")).unwrap_or_default();
            let frame = |blocks: Vec<Block>| {
                let mut latex = format!("\\begin{{frame}}{title}\n\\begingroup{style}\n");
                writer().displays(blocks, &mut latex);
                latex + "\\endgroup\n\\end{frame}\n"
            };
            slides::frames(page).into_iter().map(frame).collect()
        }
        Form::Bare => {
            let mut writer = writer();
            let title = title.map(|title| format!(r"\textbf{{{title}}}"));
            let boxes: Vec<String> =
                title.into_iter().chain(page.blocks.iter().map(|block| writer.boxed(block))).collect();
            let content = match &boxes[..] {
                [only] => only.clone(),
                _ => format!(
                    "\\begin{{tabular}}{{@{{}}c@{{}}}}\n{}\n\\end{{tabular}}",
                    boxes.join(r"\\\noalign{\kern10pt}")
                ),
            };
            format!("\\mbox{{{style}\n\\ignorespaces\n{content}}}%\n")
        }
        Form::Displays | Form::Unbroken { .. } => {
            let title = title.map(|title| format!("\\stHeading{{{title}}}{{}}\n")).unwrap_or_default();
            let (mut writer, mut latex) = (writer(), format!("{title}\\par\\begingroup{style}\n"));
            writer.displays(page.blocks, &mut latex);
            latex + &writer.overlays.pauses() + "\\endgroup\n"
        }
    }
}

/// Fragments as one, or as a document if the setup has a paper.
pub fn of_fragments(body: &str, setup: &Setup, package: Package) -> String {
    setup.paper.map_or_else(|| body.into(), |paper| whole("", body, setup, paper, Some(Need::Proofs(package))))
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
    room: Room,
    package: Package,
    overlays: Overlays,
    /// Of a table that is kept on one page. `None` where nothing breaks.
    most_rows: Option<usize>,
    /// The package for notes scales down what is still too wide.
    is_fitted: bool,
}

impl Writer {
    /// Each block is freed once it is written.
    fn displays(&mut self, blocks: Vec<Block>, latex: &mut String) {
        let (mut blocks, mut held) = (blocks.into_iter().peekable(), 0);
        while let Some(block) = &blocks.next() {
            let is_attached = |block: &Block| matches!(block, Block::Table(table) if matches!(table.role, Role::Remark | Role::Legend));
            // What is held together must fit on a page, where a long table counts as its longest unbroken entry.
            let height = |block: &Block| match block {
                Block::Table(table) if self.is_long(table) => {
                    let rows = table.entries.iter().map(Vec::len).filter(|rows| *rows <= MOST_ROWS_HELD).max();
                    (table.head.len() + rows.unwrap_or(1)) * self.room.row_height
                }
                _ => block.height(&self.room),
            };
            held += height(block);
            let fits = |next: &Block| is_attached(next) && held + height(next) <= self.room.frame.height;
            let holds_next = self.most_rows.is_some() && blocks.peek().is_some_and(fits);
            held = if holds_next { held } else { 0 };
            let hold = if holds_next { r"\par\kern-4pt\nobreak" } else { "" };
            *latex += &match block {
                Block::Heading(title, form) => {
                    let form = form.as_ref().map(|form| format!(r"\fbox{{{}}}", inline(form))).unwrap_or_default();
                    format!("\\stHeading{{{}}}{{{form}}}\n", escaped(&title.text(), Face::Prose))
                }
                Block::Table(table) if self.is_long(table) => {
                    let skip = "\\stSkip{10pt plus 3pt}";
                    format!("{skip}\n{}{hold}{skip}\n", self.long_table(table))
                }
                _ => format!("\\stDisplay{{%\n{}{hold}}}\n", self.boxed(block)),
            };
        }
    }

    fn is_long(&self, table: &Table) -> bool {
        self.most_rows.is_some_and(|most| table.row_count() > most)
    }

    /// A block as material for one line.
    fn boxed(&mut self, block: &Block) -> String {
        let is_fitted = self.is_fitted;
        let fitted = |latex: String| if is_fitted { format!("\\stFit{{\\ignorespaces\n{latex}}}") } else { latex };
        match block {
            Block::Heading(title, form) => {
                let form = form.as_ref().map(|form| format!(r"\quad\fbox{{{}}}", inline(form))).unwrap_or_default();
                format!(r"\textbf{{{}}}{form}", escaped(&title.text(), Face::Prose))
            }
            Block::Figures(figures) => {
                let each =
                    figures.iter().map(|figure| fitted(proofs::figure(figure, self.package, &mut self.overlays)));
                each.collect::<Vec<_>>().join(&format!("%\n\\hspace{{{} plus 1fil}}\\ignorespaces\n", ems(GUTTER)))
            }
            Block::Table(table) => {
                let step = self.overlays.peek();
                let rule = step
                    .number()
                    .map_or(r"\hline".into(), |number| format!(r"\noalign{{\alt<{number}->{{\hrule}}{{\kern.4pt}}}}"));
                let mut rows = if table.set_widths.is_empty() { String::new() } else { widths(table, r"\\") };
                rows.extend(table.head.iter().map(|row| cells(row, step) + " \\\\\n"));
                rows.extend((!table.head.is_empty()).then(|| rule + "\\noalign{\\kern2pt}\n"));
                for (entry, step) in table.entries.iter().zip(self.overlays.steps(table)) {
                    rows.extend(entry.iter().map(|row| cells(row, step) + " \\\\\n"));
                }
                fitted(format!("\\begin{{tabular}}{{{}}}\n{rows}\\end{{tabular}}", columns(table)))
            }
        }
    }

    fn long_table(&mut self, table: &Table) -> String {
        /// TeX holds the whole of an alignment in its memory.
        const MOST_ROWS_ALIGNED: usize = 400;
        let step = self.overlays.peek();
        let row = |row: &Row, after: &str| format!("{}\\cr{after}\n", cells(row, step).replace(" & ", "&"));
        let mut rows = Vec::new();
        for (index, line) in table.head.iter().enumerate() {
            let is_last = index + 1 == table.head.len();
            rows.push(row(line, if is_last { r"\noalign{\hrule\nobreak\kern2pt}" } else { r"\noalign{\nobreak}" }));
        }
        for entry in &table.entries {
            let is_held = |index: usize| index + 1 < entry.len() && entry.len() <= MOST_ROWS_HELD;
            let after = |index: usize| if is_held(index) { r"\noalign{\nobreak}" } else { "" };
            rows.extend(entry.iter().enumerate().map(|(index, line)| row(line, after(index))));
        }
        let has_set_widths = rows.len() > MOST_ROWS_ALIGNED || !table.set_widths.is_empty();
        let widths = if has_set_widths { widths(table, r"\cr") } else { String::new() };
        let template = |column: &Column| {
            format!(r"\kern{}{}", ems(column.gap), if column.is_flush_right { r"\hfil#" } else { r" #\hfil" })
        };
        let template = table.columns.iter().map(template).collect::<Vec<_>>().join("&");
        let part = |rows: &[String]| format!("\\stRows{{{template}}}{{%\n{widths}{}}}\n", rows.concat());
        rows.chunks(MOST_ROWS_ALIGNED).map(part).collect()
    }
}

/// A row with no height that sets the widths.
fn widths(table: &Table, end: &str) -> String {
    let kerns: Vec<String> = table.widths().into_iter().map(|width| format!(r"\kern{}", ems(width))).collect();
    format!("{} {end}\\noalign{{\\kern-\\arraystretch\\normalbaselineskip\\nobreak}}\n", kerns.join(" & "))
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
