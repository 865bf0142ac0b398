//! Running LaTeX on a document, in a folder of its own and with no shell escape, to hear from the package.

use std::env;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use clap::ValueEnum;

use crate::cli::input::{self, reason};
use crate::cli::notes::folder_of;
use crate::commands::message::Failure;
use crate::source::decode::decode;
use crate::source::{Problem, Source};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    Pdflatex,
    Lualatex,
    Xelatex,
}

pub struct Run {
    /// What the package reported.
    pub survey: String,
    /// The document's own files, the main one first.
    pub files: Vec<PathBuf>,
}

/// How fontspec and its kind refuse pdflatex.
const OTHER_ENGINE: [&str; 4] =
    ["requires either XeTeX or", "requires XeTeX", "LuaTeX is required", "XeTeX is required"];
const END: &str = "end\n";

impl Engine {
    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }

    /// That of a line such as `% !TEX program = lualatex`, which editors read.
    fn named_in(document: &Source) -> Option<Engine> {
        let lines = document.text.lines().take(20).map(|line| line.to_lowercase().replace(' ', ""));
        lines
            .filter(|line| line.starts_with("%!tex"))
            .find_map(|line| Engine::from_str(line.split_once("program=")?.1, true).ok())
    }
}

/// A document may have errors of its own, such as a missing picture, as long as LaTeX gets to its end.
pub fn run(document: &Path, chosen: Option<Engine>, seconds: u64, package: &str) -> Result<Run, Failure> {
    let source = input::file(document)?;
    let engines = chosen.or(Engine::named_in(&source)).map_or(Engine::value_variants().to_vec(), |engine| vec![engine]);
    let mut problem = None;
    for engine in &engines {
        let scratch = Scratch::new(package)
            .map_err(|error| Problem::new(format!("cannot make a temporary folder: {}", reason(&error))))?;
        if !scratch.compile(*engine, document, seconds)? {
            continue;
        }
        let (survey, log) = (scratch.read("steptree.survey"), scratch.read_job(document, "log"));
        let own_error = errors(&log).find(|error| error.2.contains("steptree"));
        let wants_other = errors(&log).next().is_some() && OTHER_ENGINE.iter().any(|words| log.contains(words));
        if survey.ends_with(END) && own_error.is_none() && !wants_other {
            let files = own_files(document, &scratch.read_job(document, "fls"));
            return Ok(Run { survey: survey[..survey.len() - END.len()].into(), files });
        }
        problem = Some(failure(document, *engine, own_error.or(errors(&log).next())));
        if !wants_other {
            break;
        }
    }
    let missing = || {
        Problem::new(format!("there is no {} on the PATH, and LaTeX has to measure the document", engines[0].name()))
            .hint("install TeX Live or MiKTeX, or choose another program with --engine")
    };
    Err(problem.unwrap_or_else(missing).into())
}

/// Each with its file, if the log names one, and its line.
fn errors(log: &str) -> impl Iterator<Item = (&str, usize, &str)> {
    log.lines().filter_map(|line| {
        let placed = || {
            let (place, message) = line.split_once(": ")?;
            let (file, number) = place.rsplit_once(':').filter(|(file, _)| file.contains('.'))?;
            Some((file, number.parse().ok()?, message))
        };
        line.strip_prefix("! ").map(|message| ("", 0, message)).or_else(placed)
    })
}

fn failure(document: &Path, engine: Engine, error: Option<(&str, usize, &str)>) -> Problem {
    let (name, engine) = (document.display(), engine.name());
    let Some((file, line, message)) = error else {
        return Problem::new(format!("{name} does not load the package"))
            .hint(r"put \usepackage{steptree} in its preamble");
    };
    let mut path = folder_of(document).join(file.trim_start_matches("./"));
    let mut line = Some(line).filter(|line| *line > 0);
    let problem = if message.contains(r"\steptree@read") {
        path = document.into();
        let text = input::file(&path).map(|source| source.text.clone()).unwrap_or_default();
        line = text.rfind(r"\begin{steptree}").map(|at| text[..at].matches('\n').count() + 1);
        Problem::new("a steptree environment is not closed").hint(r"end it with \end{steptree}, spelt just so")
    } else if let Some(own) = message.strip_prefix("Package steptree Error: A") {
        Problem::new(format!("a{}", own.trim_end_matches('.')))
            .hint(r"write \begin{frame}[fragile], or use \steptreefile")
    } else if message.contains("Environment steptree undefined") {
        Problem::new(format!("{name} does not load the package"))
            .hint(r"put \usepackage{steptree} in the preamble of the main file")
    } else {
        Problem::new(format!("{engine} cannot compile {name}: {message}"))
            .hint("give the main file of a document that compiles; --engine chooses another program")
    };
    let place = || {
        let source = input::file(&path).ok()?;
        Some(source.whole().of(source.text.lines().nth(line? - 1)?.trim()))
    };
    match place() {
        Some(place) => problem.at(place, ""),
        None => problem,
    }
}

/// From the list of files that the engine has opened.
fn own_files(document: &Path, recorded: &str) -> Vec<PathBuf> {
    let opened =
        recorded.lines().filter_map(|line| line.strip_prefix("INPUT ")).filter(|path| Path::new(path).is_relative());
    let mut files = vec![document.to_path_buf()];
    for path in opened.map(|path| folder_of(document).join(path.trim_start_matches("./"))) {
        let is_text = path
            .extension()
            .is_none_or(|extension| !["pdf", "png", "jpg", "sty"].iter().any(|other| extension == *other));
        files.extend((is_text && !files.contains(&path)).then_some(path));
    }
    files
}

struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new(package: &str) -> std::io::Result<Scratch> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("steptree.sty"), package)?;
        fs::write(folder.path().join("steptree.ask"), "\n")?;
        Ok(Scratch(folder))
    }

    fn read(&self, name: &str) -> String {
        decode(&fs::read(self.0.path().join(name)).unwrap_or_default()).replace("\r\n", "\n")
    }

    fn read_job(&self, document: &Path, extension: &str) -> String {
        self.read(&format!("{}.{extension}", document.file_stem().unwrap_or_default().to_string_lossy()))
    }

    /// False if there is no such program.
    fn compile(&self, engine: Engine, document: &Path, seconds: u64) -> Result<bool, Failure> {
        let fault = |error| Problem::new(format!("cannot run {}: {}", engine.name(), reason(&error)));
        // An empty entry stands for TeX's own folders.
        let mut inputs = self.0.path().as_os_str().to_owned();
        inputs.extend([if cfg!(windows) { ";" } else { ":" }.into(), env::var_os("TEXINPUTS").unwrap_or_default()]);
        let mut output_folder = std::ffi::OsString::from("-output-directory=");
        output_folder.push(self.0.path());
        let mut command = Command::new(engine.name());
        command.args(["-interaction=batchmode", "-no-shell-escape", "-file-line-error", "-recorder"]).args(
            match engine {
                Engine::Pdflatex => &["-draftmode", "-8bit"][..],
                Engine::Lualatex => &["-draftmode"],
                Engine::Xelatex => &["-no-pdf", "-8bit"],
            },
        );
        command.arg(output_folder).arg(Path::new(".").join(document.file_name().unwrap_or_default()));
        command.current_dir(folder_of(document).join(".")).env("TEXINPUTS", inputs).env("max_print_line", "10000");
        let mut child = match command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(false),
            child => child.map_err(fault)?,
        };
        let start = Instant::now();
        while child.try_wait().map_err(fault)?.is_none() {
            if seconds > 0 && start.elapsed().as_secs() >= seconds {
                child.kill().and_then(|()| child.wait()).ok();
                let engine = engine.name();
                return Err(Failure::Limit(format!(
                    "{engine} took over {seconds} s; --max-seconds N raises the limit"
                )));
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        Ok(true)
    }
}
