//! Where output goes: the terminal with its colours, or a file that is replaced only when the output is whole.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use clap::{Args, ValueEnum};
use termcolor::{BufferedStandardStream, Color, ColorSpec, StandardStream, WriteColor};

use super::colour::{self, When};
use super::destination;
use super::input::reason;
use super::limits::{self, WRITING};
use crate::commands::answer::Written;
use crate::commands::appearance::{Appearance, COLUMNS, Format};
use crate::commands::message::{Failure, Message, MessageKind};
use crate::commands::out::Output;
use crate::render::span::Tint;
use crate::render::text::{Look, Row};
use crate::source::{Outcome, Problem};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// [default: by the extension of --output, else text]
    #[arg(short, long, value_enum)]
    pub format: Option<Format>,
    /// Write to a file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Columns of text [default: the terminal's, else 80]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(20..=100_000))]
    pub width: Option<u32>,
    /// Spell symbols in ASCII
    #[arg(long)]
    pub ascii: bool,
    /// NO_COLOR, CLICOLOR and CLICOLOR_FORCE are honoured
    #[arg(long, value_enum, value_name = "WHEN", default_value_t)]
    pub color: When,
    #[command(flatten)]
    pub typeset: super::typeset::TypesetArgs,
}

impl OutputArgs {
    pub fn appearance(&self) -> Outcome<Appearance> {
        if let (None, Some(binary @ ("pdf" | "png"))) = (self.format, self.extension().as_deref()) {
            return Err(Problem::new(format!("steptree does not write .{binary} files"))
                .hint("write a .tex file with --standalone, and compile that"));
        }
        let format = self.named_format().unwrap_or(Format::Text);
        let of_terminal = || {
            let (width, _) = terminal_size::terminal_size_of(io::stdout())?;
            (format == Format::Text && self.output.is_none()).then(|| usize::from(width.0).max(*COLUMNS.start()))
        };
        let width = self.width.map(|width| width as usize).or_else(of_terminal);
        Ok(Appearance { width, ascii: self.ascii, ..self.typeset.appearance(format) })
    }

    fn named_format(&self) -> Option<Format> {
        let of_extension = |extension: String| match extension.as_str() {
            "tex" | "tikz" => Some(Format::Latex),
            "md" => Some(Format::Markdown),
            "typ" => Some(Format::Typst),
            "htm" => Some(Format::Html),
            "gv" => Some(Format::Dot),
            // Only marks have these formats.
            "csv" | "gradescope" => None,
            other => Format::from_str(other, true).ok(),
        };
        self.format.or(self.extension().and_then(of_extension)).or(self.typeset.implied_format())
    }

    pub fn extension(&self) -> Option<String> {
        Some(self.output.as_deref()?.extension()?.to_string_lossy().to_lowercase())
    }

    /// For a file whose name promises something other than plain text.
    fn surprise(&self) -> Option<Problem> {
        let is_plain = |extension: &str| ["", "txt", "log", "out"].contains(&extension);
        let extension = self.extension().filter(|extension| self.named_format().is_none() && !is_plain(extension))?;
        let message =
            format!("this command has no .{extension} format, so {} holds plain text", self.output.as_ref()?.display());
        Some(Problem::new(message).hint("choose a format with --format; `--format text` leaves out this note"))
    }
}

pub struct Sink {
    target: Target,
    /// `--output` was not given.
    is_default: bool,
}

enum Target {
    Stdout(BufferedStandardStream),
    /// With what to say once it is written.
    File(PathBuf, Vec<u8>, Option<Problem>),
}

impl Sink {
    pub fn stdout(when: When) -> Sink {
        Sink { target: Target::Stdout(BufferedStandardStream::stdout(when.choice(&io::stdout()))), is_default: true }
    }

    /// The output that the flags ask for, which must not be one of the inputs.
    pub fn open<'a>(args: &OutputArgs, inputs: impl Iterator<Item = &'a Path>) -> Outcome<Sink> {
        let Some(path) = args.output.as_deref().filter(|path| *path != Path::new("-")) else {
            return Ok(Sink { is_default: args.output.is_none(), ..Sink::stdout(args.color) });
        };
        destination::check(path, inputs)?;
        let target = match destination::descriptor(path) {
            Some(1) => Sink::stdout(args.color).target,
            _ => Target::File(path.into(), Vec::new(), args.surprise()),
        };
        Ok(Sink { target, is_default: false })
    }

    /// Puts a file in place. The output of a run that a limit cut short does not replace an earlier one.
    pub fn finish(self, written: Written) -> Outcome<()> {
        let Target::File(path, content, surprise) = self.target else { return Ok(()) };
        let note = match written {
            Written::Nothing => None,
            Written::CutShort if destination::has_content(&path) => {
                Some(Problem::new(format!("a limit was reached, so {} is left as it was", path.display())))
            }
            _ => destination::write(&path, &content).map(|()| surprise)?,
        };
        note.iter().for_each(|note| complain(&MessageKind::Note.message(note)));
        Ok(())
    }

    fn writing(&mut self, write: impl FnOnce(&mut Sink) -> Result<(), Failure>) -> Result<(), Failure> {
        limits::clear_progress();
        WRITING.store(true, Relaxed);
        let written = write(self);
        let flushed =
            if let Target::Stdout(stream) = &mut self.target { stream.flush().map_err(write_failure) } else { Ok(()) };
        WRITING.store(false, Relaxed);
        written.and(flushed)
    }

    fn put(&mut self, text: &str, colour: &ColorSpec) -> Result<(), Failure> {
        match &mut self.target {
            Target::File(_, content, _) => content.write_all(text.as_bytes()),
            Target::Stdout(stream) if colour.is_none() => stream.write_all(text.as_bytes()),
            Target::Stdout(stream) => {
                stream.set_color(colour).and_then(|()| stream.write_all(text.as_bytes())).and_then(|()| stream.reset())
            }
        }
        .map_err(write_failure)
    }
}

impl Output for Sink {
    fn rows(&mut self, rows: &[Row]) -> Result<(), Failure> {
        if !matches!(&self.target, Target::Stdout(stream) if stream.supports_color()) {
            return self.text(&Row::plain(rows));
        }
        self.writing(|sink| {
            for row in rows {
                row.runs().try_for_each(|(text, look)| sink.put(text, &colour(look)))?;
                sink.put("\n", &ColorSpec::new())?;
            }
            Ok(())
        })
    }

    fn text(&mut self, text: &str) -> Result<(), Failure> {
        self.writing(|sink| sink.put(text, &ColorSpec::new()))
    }

    fn message(&mut self, message: Message) {
        complain(&message);
    }

    fn is_beside_messages(&self) -> bool {
        self.is_default
    }
}

/// A message on standard error.
pub fn complain(Message { kind, text, .. }: &Message) {
    limits::clear_progress();
    let mut stream = StandardStream::stderr(colour::for_messages().choice(&io::stderr()));
    let mut write = || -> io::Result<()> {
        let colour = if *kind == MessageKind::Warning { Color::Yellow } else { Color::Red };
        stream.set_color(ColorSpec::new().set_bold(true).set_fg(Some(colour)))?;
        write!(stream, "{kind}:")?;
        stream.reset()?;
        writeln!(stream, " {text}")
    };
    // There is nowhere left to report a failure to.
    write().ok();
}

pub fn write_failure(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Problem::new(format!("cannot write the output: {}", reason(&error))).into(),
    }
}

fn colour(look: Look) -> ColorSpec {
    let mut spec = ColorSpec::new();
    match look.tint {
        Tint::Dropped => spec.set_fg(Some(Color::Red)).set_strikethrough(true),
        Tint::Label(label) => {
            spec.set_fg(Some([Color::Yellow, Color::Blue, Color::Red][usize::from(label % 3)])).set_bold(true)
        }
        _ if look.is_produced => spec.set_fg(Some(Color::Green)).set_bold(true),
        _ if look.is_rule => spec.set_fg(Some(Color::Cyan)),
        _ if look.is_alias => spec.set_fg(Some(Color::Magenta)),
        _ => &mut spec,
    }
    .set_underline(look.is_redex);
    spec
}
