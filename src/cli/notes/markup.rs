//! A Markdown or Typst document again, with a figure for each fenced block and every other byte as it was.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use super::fences::{self, Fence};
use super::figure::{self, Block, Figure, standing_at};
use super::folder::Folder;
use super::{Args, Kind, folder_of};
use crate::cli::{Exit, destination, input, output};
use crate::commands::appearance::LENGTHS;
use crate::commands::message::{Failure, MessageKind};
use crate::options::Package;
use crate::render::typeset::latex::packages::Need;
use crate::source::decode::decode;
use crate::source::{Outcome, Place, Problem, Source};
use crate::{Command, Format, Status};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Figures {
    /// Formulas for MathJax, KaTeX and pandoc; in Typst, its own markup
    #[value(alias = "markdown", alias = "typst")]
    Math,
    /// As in the terminal, in a code block
    Text,
    /// Raw LaTeX, for pandoc's PDF
    Latex,
    /// Image files beside the output
    Svg,
}

pub fn run(args: &Args, kind: Kind) -> Exit {
    let target = args.output.as_deref().filter(|path| *path != Path::new("-"));
    if let Some(target) = target {
        destination::check(target, [args.file.as_path()].into_iter())?;
        if target.extension().is_some_and(|extension| ["pdf", "html", "docx"].iter().any(|made| extension == *made))
            || Kind::of(target).is_some_and(|other| other != kind)
        {
            let problem = Problem::new(format!("{} would not be what its name says", target.display()));
            return Err(problem
                .hint("the output is of the same kind as the input; pandoc or Typst converts it")
                .into());
        }
    }
    let document = Document::read(&args.file)?;
    let fences =
        if kind == Kind::Typst { fences::of_typst(&document.text) } else { fences::of_markdown(&document.text) };
    for command in fences::passed_over(&document.text).filter(|_| kind == Kind::Markdown) {
        let problem =
            document.place(command).problem("this is left as it is: in CommonMark it is no fenced `steptree` block");
        let hint = "start it with ```steptree after a blank line, at the margin of its paragraph or list item";
        output::complain(&MessageKind::Note.message(&problem.hint(hint)));
    }
    let owner = target.filter(|target| destination::descriptor(target).is_none()).unwrap_or(&args.file);
    let mut folder = Folder::new(owner, &owner.file_name().unwrap_or_default().to_string_lossy(), "svg");
    let figures = figure::all(fences.iter().map(|fence| {
        let block = document.block(fence);
        if !fence.is_closed {
            let problem =
                block.place.problem("this block is not closed").hint("end it with a line like its first fence");
            return Err(crate::cli::report(problem.into()));
        }
        block.with(folder_of(&args.file), |figure| markup(figure, fence, args, kind, &mut folder))
    }));
    let content = match figures {
        Ok(figures) => document.with(&fences, &figures, kind),
        Err(status) => return Ok(status),
    };
    folder.write()?;
    match target.filter(|target| destination::descriptor(target) != Some(1)) {
        Some(target) => destination::write(target, &content).map(|()| folder.sweep())?,
        None => io::stdout().write_all(&content).map_err(output::write_failure)?,
    }
    Ok(Status::Success)
}

/// What stands for a block, with no line break at its end.
fn markup(mut figure: Figure, fence: &Fence, args: &Args, kind: Kind, folder: &mut Folder) -> Result<String, Failure> {
    let native = if kind == Kind::Typst { Format::Typst } else { Format::Markdown };
    let wanted = match args.figures.unwrap_or(Figures::Math) {
        _ if figure.names_format => figure.look.format,
        Figures::Math => native,
        Figures::Text => Format::Text,
        Figures::Latex => Format::Latex,
        Figures::Svg => Format::Svg,
    };
    if !matches!((wanted, kind), (Format::Text | Format::Svg, _) | (Format::Latex, Kind::Markdown)) && wanted != native
    {
        let problem = Problem::new(format!("a figure in this document cannot be {wanted}"));
        return Err(problem.hint(format!("it can be {native}, text or svg")).into());
    }
    // A diagram and a graph have no formulas.
    let mut formats = [wanted, Format::Svg].into_iter().filter(|format| figure.request.formats().contains(format));
    let (look, format) = (&mut figure.look, formats.next().unwrap_or(Format::Text));
    look.format = format;
    // pdflatex has no λ in a code block.
    look.ascii |= wanted == Format::Latex && format == Format::Text;
    if look.text_width.is_none() {
        /// In points, in LaTeX and in browsers alike.
        const INDENT: f64 = 25.0;
        look.text_width = args.text_width;
        look.spot.is_elastic = args.text_width.is_none() && look.font_size.is_none();
        look.text_width = Some((look.setup()?.text_width - fence.depth as f64 * INDENT).max(*LENGTHS.start()));
    }
    // One source serves every format, so a flag that this one has no use for is no fault.
    let mut title = None;
    if format != Format::Latex {
        (look.package, look.beamer, look.bare) = (None, false, false);
    }
    let has_boxes = matches!(figure.request.command, Command::Diagram(_) | Command::Graph(_));
    if format == Format::Text || format == Format::Svg && has_boxes {
        (look.text_width, look.text_height, look.font_size, title) = (None, None, None, look.title.take());
    }
    let (drawn, needs) = figure.drawn()?;
    Ok(match format {
        Format::Text => {
            let block = fenced("text", &(title.map(|title| title + "\n\n").unwrap_or_default() + &drawn));
            if kind == Kind::Typst { format!("#set text(dir: ltr)\n{block}") } else { block }
        }
        Format::Latex => fenced("{=latex}", &with_bussproofs(&drawn, &needs)),
        Format::Svg if kind == Kind::Typst => {
            let image = format!("image(\"{}\", alt: \"{}\")", folder.add(drawn), description(&figure));
            format!("#align(center, {image})")
        }
        // With nothing beside it, pandoc would make a floating figure of it.
        Format::Svg => format!("![{}]({})&nbsp;", description(&figure), folder.add(drawn)),
        _ => drawn.trim_end().into(),
    })
}

fn description(figure: &Figure) -> &'static str {
    match figure.request.command {
        Command::Trace(_) => "The steps of the program",
        Command::Tree(_) => "The derivation of the program",
        Command::Compare(_) => "The runs of the program, compared",
        Command::Rules(_) => "The grammar and rules of the language",
        Command::Graph(_) => "The reduction paths of the program",
        _ => "The environments and closures of the program",
    }
}

fn fenced(info: &str, content: &str) -> String {
    let longest = content.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    format!("{fence}{info}\n{content}{fence}", fence = "`".repeat(longest.max(2) + 1))
}

/// pandoc's preamble lacks bussproofs, which can also be read after it.
fn with_bussproofs(latex: &str, needs: &[Need]) -> String {
    const LOAD: &str = "\\ifdefined\\AxiomC\\else\\input{bussproofs.sty}\\makeatother\\fi\n";
    [if needs.contains(&Need::Proofs(Package::Bussproofs)) { LOAD } else { "" }, latex].concat()
}

struct Document {
    name: String,
    bytes: Vec<u8>,
    /// The same, byte for byte, but for those that are not UTF-8. A byte-order mark is blank lines.
    text: String,
}

impl Document {
    fn read(path: &Path) -> Outcome<Document> {
        let (name, bytes) = (path.display().to_string(), input::bytes(path)?);
        if bytes.contains(&0) {
            return Err(Problem::new(format!("{name} is UTF-16, or is not text")).hint("save it as UTF-8"));
        }
        let chunks = bytes.utf8_chunks().map(|chunk| chunk.valid().to_string() + &"?".repeat(chunk.invalid().len()));
        let text: String = chunks.collect();
        let text = text.strip_prefix('\u{feff}').map(|rest| format!("\n\n\n{rest}")).unwrap_or(text);
        Ok(Document { name, bytes, text })
    }

    fn decoded(&self, range: Range<usize>) -> String {
        decode(&self.bytes[range])
    }

    /// Where the line starts that has this offset in it.
    fn line_start(&self, offset: usize) -> usize {
        self.text[..offset].rfind(['\n', '\r']).map_or(0, |end| end + 1)
    }

    /// Of a part of one line.
    fn place(&self, range: Range<usize>) -> Place {
        let before = crate::source::decode::tidy(&self.decoded(0..range.start));
        let (line, lead) = (before.matches('\n').count(), before.rsplit('\n').next().unwrap_or_default());
        let source = Source::new(&self.name, &format!("{}{lead}{}", "\n".repeat(line), self.decoded(range)));
        source.place(line + lead.len()..source.text.len())
    }

    fn block(&self, fence: &Fence) -> Block {
        let place = self.place(fence.command.clone());
        let program: String = fence.program.iter().map(|range| self.decoded(range.clone())).collect();
        Block {
            command: self.decoded(fence.command.clone()),
            program: standing_at(&self.name, (place.line(), 0), program.trim_end()),
            place,
            file: None,
        }
    }

    fn with(&self, fences: &[Fence], figures: &[String], kind: Kind) -> Vec<u8> {
        let (mut content, mut copied) = (Vec::new(), 0);
        for (fence, figure) in fences.iter().zip(figures) {
            let Range { start, end } = fence.whole;
            let line_start = self.line_start(start);
            let lead = &self.text[line_start..start];
            let is_blank =
                |line: Option<&str>| line.is_none_or(|line| line.trim_matches([' ', '\t', '>', '\r']).is_empty());
            let figure = match kind {
                _ if figure.starts_with('`') => figure.clone(),
                Kind::Typst => format!("{}[\n{figure}\n]", if fence.is_in_code { "" } else { "#" }),
                // Unlike a fence, a formula or an image would join the paragraph beside it.
                _ => {
                    let is_first = !is_blank(Some(lead)) || is_blank(self.text[..line_start].lines().next_back());
                    let is_last = is_blank(self.text[end..].lines().nth(1));
                    [if is_first { "" } else { "\n" }, figure, if is_last { "" } else { "\n" }].concat()
                }
            };
            // Later lines stay inside the lists and quotations that the first is in.
            let margin = match kind {
                Kind::Typst => lead[..lead.len() - lead.trim_start().len()].to_string(),
                _ if lead.starts_with("[^") => "    ".into(),
                _ => lead.replace(|mark: char| mark != '>' && mark != '\t', " "),
            };
            let is_dos = self.text[start..].split('\n').next().is_some_and(|line| line.ends_with('\r'));
            content.extend(&self.bytes[copied..start]);
            content.extend(figure.replace('\n', &format!("{}\n{margin}", if is_dos { "\r" } else { "" })).as_bytes());
            copied = end;
        }
        content.extend(&self.bytes[copied..]);
        content
    }
}
