//! The flags of the typeset formats.

use clap::Args;

use crate::commands::appearance::{Appearance, CENTIMETRE, Format, LENGTHS, Package, Paper};

pub const HEADING: &str = "Typesetting";

#[derive(Args, Clone, Default)]
#[command(next_help_heading = HEADING)]
pub struct TypesetArgs {
    /// A whole document, not a fragment
    #[arg(long)]
    standalone: bool,
    /// For LaTeX slides, on which a trace or a tree appears step by step
    #[arg(long)]
    beamer: bool,
    /// One LaTeX box with no display around it, for \resizebox, \fbox or \[ \]
    #[arg(long)]
    bare: bool,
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
    paper: Option<Paper>,
    /// A heading, or the title of each slide
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
}

impl TypesetArgs {
    /// The format that these flags imply, where nothing else names one.
    pub fn implied_format(&self) -> Option<Format> {
        let sets_page = self.text_width.is_some() || self.text_height.is_some() || self.font_size.is_some();
        (self.standalone || self.beamer || self.bare || self.package.is_some() || sets_page).then_some(Format::Latex)
    }

    pub fn appearance(&self, format: Format) -> Appearance {
        let TypesetArgs { standalone, beamer, bare, package, text_width, text_height, font_size, paper, title } =
            self.clone();
        Appearance {
            standalone,
            beamer,
            bare,
            package,
            text_width,
            text_height,
            font_size,
            paper,
            title,
            ..Appearance::new(format)
        }
    }
}

/// In points.
pub fn length(text: &str) -> Result<f64, String> {
    const UNITS: [(&str, f64); 4] = [("pt", 1.0), ("mm", CENTIMETRE / 10.0), ("cm", CENTIMETRE), ("in", 72.27)];
    let in_unit =
        |(unit, points): &(&str, f64)| Some(text.trim().strip_suffix(unit)?.trim().parse::<f64>().ok()? * points);
    match UNITS.iter().find_map(in_unit) {
        Some(points) if LENGTHS.contains(&points) => Ok(points),
        Some(_) => Err("it must be between 140pt (5cm) and 3000pt (105cm)".into()),
        None => Err("write a number and one of the units pt, mm, cm and in, such as 15cm".into()),
    }
}
