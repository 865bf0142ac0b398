//! A format, and how output in it looks.

use std::fmt;
use std::ops::RangeInclusive;

use super::require;
pub use crate::render::typeset::latex::Package;
use crate::render::typeset::{self, Document, Setup, Type, latex, markdown, svg, typst};
use crate::render::view::View;
use crate::source::{Outcome, Problem, printable};

/// A format, and how output in it looks. `None` is the format's default.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Appearance {
    /// One of the request's [formats](crate::Request::formats).
    pub format: Format,
    /// Columns of text, from 20.
    pub width: Option<usize>,
    /// Spell symbols in ASCII.
    pub ascii: bool,
    /// A whole document, not a fragment.
    pub standalone: bool,
    /// LaTeX slides that reveal it step by step.
    pub beamer: bool,
    /// One LaTeX box, with no display around it.
    pub bare: bool,
    /// The LaTeX package that draws inferences.
    pub package: Option<Package>,
    /// The width to fit, in points: from 140 to 3000.
    pub text_width: Option<f64>,
    /// The height of a page's text, likewise.
    pub text_height: Option<f64>,
    /// The document's type size: 10, 11 or 12.
    pub font_size: Option<u8>,
    /// The paper of a whole document.
    pub paper: Option<Paper>,
    /// A heading, or the title of each slide.
    pub title: Option<String>,
    pub(crate) spot: Spot,
}

/// What is known of the place in a document that a figure is for.
#[derive(Clone, Default)]
pub struct Spot {
    /// The sizes of type that LaTeX has measured there.
    pub sizes: Vec<Type>,
    /// It is in a float or on a slide.
    pub is_unbroken: bool,
    /// Typst is to find the width.
    pub is_elastic: bool,
}

/// The formats of output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Format {
    #[default]
    Text,
    Json,
    Latex,
    Markdown,
    Typst,
    Html,
    Svg,
    Dot,
    Csv,
    Gradescope,
}

/// A size of paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Paper {
    A4,
    Letter,
}

pub const COLUMNS: RangeInclusive<usize> = 20..=100_000;
/// In points.
pub const LENGTHS: RangeInclusive<f64> = 140.0..=3000.0;
pub const CENTIMETRE: f64 = 72.27 / 2.54;

/// Its name, as `--format` takes it.
impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Format::Text => "text",
            Format::Json => "json",
            Format::Latex => "latex",
            Format::Markdown => "markdown",
            Format::Typst => "typst",
            Format::Html => "html",
            Format::Svg => "svg",
            Format::Dot => "dot",
            Format::Csv => "csv",
            Format::Gradescope => "gradescope",
        })
    }
}

impl Appearance {
    /// A format with its defaults.
    pub fn new(format: Format) -> Appearance {
        Appearance { format, ..Appearance::default() }
    }

    pub(crate) fn columns(&self) -> usize {
        self.width.unwrap_or(80)
    }

    /// A view as LaTeX, Markdown, Typst or SVG.
    pub(crate) fn document(&self, view: &View<'_>) -> Outcome<Document> {
        let setup = self.setup()?;
        let form = match self.beamer {
            _ if self.bare => latex::Form::Bare,
            is_stepped if self.spot.is_unbroken => latex::Form::Unbroken { is_stepped },
            true => latex::Form::Frames,
            false => latex::Form::Displays,
        };
        Ok(match self.format {
            Format::Markdown => Document::of(markdown::document(view, &setup)),
            Format::Typst => Document::of(typst::document(view, &setup, self.spot.is_elastic)),
            Format::Svg => Document::of(svg::document(view, &setup)),
            _ => latex::document(view, &setup, self.latex_package(), form),
        })
    }

    pub(crate) fn latex_package(&self) -> Package {
        self.package.unwrap_or(Package::Bussproofs)
    }

    /// Refuses sizes that nothing fits, and what the format would ignore.
    pub(crate) fn check(&self) -> Outcome<()> {
        require(COLUMNS.contains(&self.columns()), "the width must be from 20 to 100000 columns")?;
        let has_room = self.text_width.iter().chain(&self.text_height).all(|length| LENGTHS.contains(length));
        require(
            has_room || !self.spot.sizes.is_empty(),
            "the text's width and height must be from 140 to 3000 points",
        )?;
        require(matches!(self.font_size, None | Some(10..=12)), "the type size must be 10, 11 or 12")?;
        require(!self.bare || !self.beamer && !self.standalone, "--bare gives one box, so no slides and no document")?;
        let format = self.format;
        let is_typeset = matches!(format, Format::Latex | Format::Markdown | Format::Typst | Format::Svg);
        let flags = [
            ("--beamer", self.beamer, format == Format::Latex),
            ("--bare", self.bare, format == Format::Latex),
            ("--package", self.package.is_some(), format == Format::Latex),
            ("--text-width", self.text_width.is_some(), is_typeset),
            ("--text-height", self.text_height.is_some(), is_typeset),
            ("--font-size", self.font_size.is_some(), is_typeset),
            ("--title", self.title.is_some(), is_typeset),
        ];
        match flags.into_iter().find(|(_, is_given, applies)| *is_given && !applies) {
            Some((flag, ..)) => Err(Problem::new(format!("{flag} does not apply to the {format} format"))
                .hint(format!("use --format latex, or leave out {flag}"))),
            None => Ok(()),
        }
    }

    pub(crate) fn setup(&self) -> Outcome<Setup> {
        const MARGINS: f64 = 4.0 * CENTIMETRE;
        let paper =
            (self.standalone && matches!(self.format, Format::Latex | Format::Typst)).then_some(match self.paper {
                _ if self.beamer => typeset::Paper::Slide,
                Some(Paper::Letter) => typeset::Paper::Letter,
                _ => typeset::Paper::A4,
            });
        // A fragment fits the smallest page that it is likely to meet: an article's, or a 4:3 slide.
        let (width, height) = match paper {
            Some(typeset::Paper::Slide) => (398.0, 200.0),
            Some(paper) => (paper.size().0 - MARGINS, paper.size().1 - MARGINS),
            None if self.beamer => (307.0, 200.0),
            None if self.format == Format::Markdown => (440.0, 680.0),
            None if self.format == Format::Svg => (540.0, 1000.0),
            None => (345.0, 550.0),
        };
        let (text_width, text_height) = (self.text_width.unwrap_or(width), self.text_height.unwrap_or(height));
        if paper.map(typeset::Paper::size).is_some_and(|(width, height)| text_width > width || text_height > height) {
            return Err(Problem::new("the text would be larger than the page")
                .hint("give a smaller --text-width or --text-height, or leave out --standalone"));
        }
        let usual_size = if self.format == Format::Svg { 12 } else { 10 + u8::from(self.beamer) };
        let measured = self.spot.sizes.clone();
        let font_size = measured.first().map(|size| size.points.round() as u8).or(self.font_size).unwrap_or(usual_size);
        let title = self.title.as_deref().map(printable);
        Ok(Setup { text_width, text_height, font_size, paper, title, measured })
    }
}
