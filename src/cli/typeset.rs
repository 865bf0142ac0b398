//! The flags of the typeset formats.

use clap::{Args, ValueEnum};

use super::args::Format;
use super::output::OutputArgs;
use crate::render::typeset::{Paper, Setup, latex, markdown, typst};
use crate::render::view::View;
use crate::source::{Outcome, Problem, printable};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Typesetting")]
pub struct TypesetArgs {
    /// A whole document, not a fragment
    #[arg(long)]
    pub standalone: bool,
    /// LaTeX slides that reveal it step by step
    #[arg(long)]
    beamer: bool,
    /// The LaTeX package that draws inferences [default: bussproofs]
    #[arg(long, value_enum)]
    package: Option<Package>,
    /// The width to fit, such as 15cm, 6in or 400pt [default: 345pt, or the page's with --standalone]
    #[arg(long, value_name = "LENGTH", value_parser = length)]
    text_width: Option<f64>,
    /// The height of a page's text, which no figure may pass [default: 550pt, or the page's with --standalone]
    #[arg(long, value_name = "LENGTH", value_parser = length)]
    text_height: Option<f64>,
    /// The document's type size: 10, 11 or 12 [default: 10, or 11 with --beamer]
    #[arg(long, value_name = "POINTS", value_parser = clap::value_parser!(u8).range(10..=12))]
    font_size: Option<u8>,
    /// The paper of a whole document [default: a4]
    #[arg(long, value_enum, requires = "standalone", conflicts_with = "beamer")]
    paper: Option<PaperName>,
    /// A heading, or the title of each slide
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Package {
    Bussproofs,
    Ebproof,
}

#[derive(Clone, Copy, ValueEnum)]
enum PaperName {
    A4,
    Letter,
}

/// A view as LaTeX, Markdown or Typst.
pub fn document(view: &View<'_>, format: Format, output: &OutputArgs) -> Outcome<String> {
    let args = &output.typeset;
    let setup = args.setup(format)?;
    let package = match args.package {
        Some(Package::Ebproof) => latex::Package::Ebproof,
        _ => latex::Package::Bussproofs,
    };
    Ok(match format {
        Format::Markdown => markdown::document(view, &setup),
        Format::Typst => typst::document(view, &setup),
        _ => latex::document(view, &setup, package, args.beamer),
    })
}

impl TypesetArgs {
    /// The format that these flags imply, where nothing else names one.
    pub fn implied_format(&self) -> Option<Format> {
        let sets_page = self.text_width.is_some() || self.text_height.is_some() || self.font_size.is_some();
        (self.standalone || self.beamer || self.package.is_some() || sets_page).then_some(Format::Latex)
    }

    /// Refuses the flags that a format would ignore.
    pub fn check(&self, format: Format) -> Outcome<()> {
        let is_typeset = matches!(format, Format::Latex | Format::Markdown | Format::Typst);
        let flags = [
            ("--beamer", self.beamer, format == Format::Latex),
            ("--package", self.package.is_some(), format == Format::Latex),
            ("--text-width", self.text_width.is_some(), is_typeset),
            ("--text-height", self.text_height.is_some(), is_typeset),
            ("--font-size", self.font_size.is_some(), is_typeset),
            ("--title", self.title.is_some(), is_typeset),
        ];
        match flags.into_iter().find(|(_, is_given, applies)| *is_given && !applies) {
            Some((flag, ..)) => Err(Problem::new(format!("{flag} does not apply to the {} format", format.name()))
                .hint(format!("use --format latex, or leave out {flag}"))),
            None => Ok(()),
        }
    }

    pub fn setup(&self, format: Format) -> Outcome<Setup> {
        const MARGINS: f64 = 4.0 * CENTIMETRE;
        let paper = (self.standalone && format != Format::Markdown).then_some(match self.paper {
            _ if self.beamer => Paper::Slide,
            Some(PaperName::Letter) => Paper::Letter,
            _ => Paper::A4,
        });
        // A fragment fits the smallest page that it is likely to meet: an article's, or a 4:3 slide.
        let (width, height) = match paper {
            Some(Paper::Slide) => (398.0, 200.0),
            Some(paper) => (paper.size().0 - MARGINS, paper.size().1 - MARGINS),
            None if self.beamer => (307.0, 200.0),
            None if format == Format::Markdown => (440.0, 1000.0),
            None => (345.0, 550.0),
        };
        let (text_width, text_height) = (self.text_width.unwrap_or(width), self.text_height.unwrap_or(height));
        if paper.map(Paper::size).is_some_and(|(width, height)| text_width > width || text_height > height) {
            return Err(Problem::new("the text would be larger than the page")
                .hint("give a smaller --text-width or --text-height, or leave out --standalone"));
        }
        let font_size = self.font_size.unwrap_or(if self.beamer { 11 } else { 10 });
        let title = self.title.as_deref().map(printable);
        Ok(Setup { text_width, text_height, font_size, paper, title })
    }
}

const CENTIMETRE: f64 = 72.27 / 2.54;

/// In points.
fn length(text: &str) -> Result<f64, String> {
    const UNITS: [(&str, f64); 4] = [("pt", 1.0), ("mm", CENTIMETRE / 10.0), ("cm", CENTIMETRE), ("in", 72.27)];
    let in_unit =
        |(unit, points): &(&str, f64)| Some(text.trim().strip_suffix(unit)?.trim().parse::<f64>().ok()? * points);
    match UNITS.iter().find_map(in_unit) {
        Some(points) if (140.0..=3000.0).contains(&points) => Ok(points),
        Some(_) => Err("it must be between 140pt (5cm) and 3000pt (105cm)".into()),
        None => Err("write a number and one of the units pt, mm, cm and in, such as 15cm".into()),
    }
}
