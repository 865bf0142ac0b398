//! Where output goes: the terminal with its colours, or a file that is replaced only when the output is whole.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use clap::{Args, ValueEnum};
use termcolor::{BufferedStandardStream, Color, ColorChoice, ColorSpec, StandardStream, WriteColor};

use super::args::Format;
use super::input::reason;
use super::limits::{self, WRITING};
use super::{Exit, Failure, Finish};
use crate::engine::{Limit, Limits};
use crate::render::explain::limit_message;
use crate::render::span::{Span, Style};
use crate::render::text::Row;
use crate::source::{Outcome, Problem, listed};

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
    /// NO_COLOR is honoured
    #[arg(long, value_enum, value_name = "WHEN", default_value_t)]
    pub color: When,
    #[command(flatten)]
    pub typeset: super::typeset::TypesetArgs,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum When {
    #[default]
    Auto,
    Always,
    Never,
}

impl OutputArgs {
    /// The chosen format, which must be text or one of those that the command has.
    pub fn format(&self, others: &[Format]) -> Outcome<Format> {
        let extension = self.output.as_deref().and_then(Path::extension).and_then(|extension| extension.to_str());
        let mut known: Vec<String> = others.iter().map(|format| format.name()).collect();
        known.insert(0, Format::Text.name());
        let hint = format!("this command's formats are {}", listed(&known, "and"));
        if let (None, Some(binary @ ("pdf" | "png"))) = (self.format, extension) {
            return Err(Problem::new(format!("steptree does not write .{binary} files"))
                .hint("write a .tex file with --standalone, and compile that"));
        }
        match self
            .format
            .or(extension.and_then(Format::of_extension))
            .or(self.typeset.implied_format())
            .unwrap_or(Format::Text)
        {
            format if format == Format::Text || others.contains(&format) => self.typeset.check(format).map(|()| format),
            format => Err(Problem::new(format!("this command has no {} format", format.name())).hint(hint)),
        }
    }

    pub fn width(&self) -> usize {
        let terminal = terminal_size::terminal_size_of(io::stdout()).filter(|_| self.output.is_none());
        self.width.map(|width| width as usize).or(terminal.map(|(width, _)| usize::from(width.0).max(20))).unwrap_or(80)
    }
}

pub struct Sink {
    target: Target,
    /// Bytes that may still be written.
    pub room: usize,
}

enum Target {
    Stdout(BufferedStandardStream),
    File(PathBuf, Vec<u8>),
}

impl Sink {
    pub fn new(args: &OutputArgs, room: usize) -> Sink {
        let target = match args.output.as_ref().filter(|path| *path != Path::new("-")) {
            Some(path) => Target::File(path.clone(), Vec::new()),
            None => Target::Stdout(BufferedStandardStream::stdout(colours(args.color, io::stdout().is_terminal()))),
        };
        Sink { target, room }
    }

    pub fn rows(&mut self, rows: &[Row]) -> Result<(), Failure> {
        self.writing(|sink| {
            for row in rows {
                sink.spend(row.spans.iter().map(|span| span.text.len()).sum::<usize>() + 1)?;
                for run in row.spans.chunk_by(|left, right| colour(left) == colour(right)) {
                    sink.put(&run.iter().map(|span| span.text.as_str()).collect::<String>(), &colour(&run[0]))?;
                }
                sink.put("\n", &ColorSpec::new())?;
            }
            Ok(())
        })
    }

    pub fn text(&mut self, text: &str) -> Result<(), Failure> {
        self.spend(text.len())?;
        self.writing(|sink| sink.put(text, &ColorSpec::new()))
    }

    pub fn json(&mut self, value: &serde_json::Value) -> Result<(), Failure> {
        self.text(&format!("{value}\n"))
    }

    /// Puts a file in place. The output of a run that a limit cut short does not replace an earlier one.
    pub fn finish(self, exit: Exit, is_cut_short: bool) -> Finish {
        let Target::File(path, content) = self.target else { return Ok(exit) };
        if is_cut_short && path.is_file() {
            complain("note", &Problem::new(format!("a limit was reached, so {} is left as it was", path.display())));
        } else {
            replace_file(&path, &content)?;
        }
        Ok(exit)
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Failure> {
        self.room = self.room.checked_sub(bytes).ok_or_else(too_much_output)?;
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
            Target::File(_, content) => content.write_all(text.as_bytes()),
            Target::Stdout(stream) if colour.is_none() => stream.write_all(text.as_bytes()),
            Target::Stdout(stream) => {
                stream.set_color(colour).and_then(|()| stream.write_all(text.as_bytes())).and_then(|()| stream.reset())
            }
        }
        .map_err(write_failure)
    }
}

pub fn too_much_output() -> Failure {
    Failure::Limit(limit_message(Limit::Output, &Limits::default()))
}

/// Writes beside the file and renames, so that a failure leaves the old content whole.
pub fn replace_file(path: &Path, content: &[u8]) -> Outcome<()> {
    let write = || -> io::Result<()> {
        let existing = std::fs::metadata(path).ok();
        if existing.as_ref().is_none_or(|existing| !existing.is_file()) {
            return std::fs::write(path, content);
        }
        let path = path.canonicalize()?;
        let mut temporary = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
        temporary.write_all(content)?;
        existing.iter().try_for_each(|existing| temporary.as_file().set_permissions(existing.permissions()))?;
        temporary.persist(path).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| Problem::new(format!("cannot write {}: {}", path.display(), reason(&error))))
}

/// A message on standard error.
pub fn complain(kind: &str, problem: &Problem) {
    limits::clear_progress();
    let mut stream = StandardStream::stderr(colours(When::Auto, io::stderr().is_terminal()));
    let mut write = || -> io::Result<()> {
        stream.set_color(ColorSpec::new().set_bold(true).set_fg(Some(Color::Red)))?;
        write!(stream, "{kind}:")?;
        stream.reset()?;
        writeln!(stream, " {problem}")
    };
    // There is nowhere left to report a failure to.
    write().ok();
}

fn write_failure(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Problem::new(format!("cannot write the output: {}", reason(&error))).into(),
    }
}

fn colours(when: When, is_terminal: bool) -> ColorChoice {
    match when {
        When::Always => ColorChoice::Always,
        When::Auto if is_terminal => ColorChoice::Auto,
        _ => ColorChoice::Never,
    }
}

fn colour(span: &Span) -> ColorSpec {
    let mut spec = ColorSpec::new();
    match span.style {
        _ if span.is_produced => spec.set_fg(Some(Color::Green)).set_bold(true),
        Style::Rule(_) => spec.set_fg(Some(Color::Cyan)),
        Style::Alias => spec.set_fg(Some(Color::Magenta)),
        _ => &mut spec,
    }
    .set_underline(span.is_redex);
    spec
}
