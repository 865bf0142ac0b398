//! Reading programs and rule files.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::rc::Rc;

use super::args::ProgramArgs;
use crate::commands::rules::places_beside;
use crate::load::{self, Library, bundled};
use crate::source::{Outcome, Problem, Source, decode};

const LARGEST_INPUT: u64 = 4 << 20;

pub fn program(args: &ProgramArgs) -> Outcome<Rc<Source>> {
    match (&args.expression, &args.file) {
        (Some(text), _) => Ok(Source::new("<expression>", text)),
        (None, Some(path)) => file(path),
        (None, None) if !io::stdin().is_terminal() => file(Path::new("-")),
        (None, None) => {
            Err(Problem::new("no program was given").hint("give a file, `-e TEXT`, or `-` for standard input"))
        }
    }
}

/// A text file in any common encoding, or standard input for `-`.
pub fn file(path: &Path) -> Outcome<Rc<Source>> {
    Ok(Source::new(name(path), &decode::decode(&bytes(path)?)))
}

fn name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".into() } else { path.display().to_string() }
}

pub fn bytes(path: &Path) -> Outcome<Vec<u8>> {
    let (is_stdin, name) = (path == Path::new("-"), name(path));
    super::destination::keep_apart(if is_stdin { Path::new("/dev/stdin") } else { path })?;
    let mut bytes = Vec::new();
    let opened: io::Result<Box<dyn Read>> =
        if is_stdin { Ok(Box::new(io::stdin())) } else { File::open(path).map(|file| Box::new(file) as _) };
    opened.and_then(|reader| reader.take(LARGEST_INPUT + 1).read_to_end(&mut bytes)).map_err(|error| {
        let problem = Problem::new(format!("cannot read {name}: {}", reason(&error)));
        let looks_like_code = error.kind() == io::ErrorKind::NotFound
            && name.contains([' ', '(', '+', '\\'])
            && path.extension().is_none_or(|extension| !extension.to_string_lossy().chars().all(char::is_alphanumeric));
        problem.hint(if looks_like_code {
            "to run a program from the command line, put -e before it"
        } else {
            "check the file's name"
        })
    })?;
    if bytes.len() as u64 > LARGEST_INPUT {
        let problem = Problem::new(format!("{name} is larger than {} MiB", LARGEST_INPUT >> 20));
        return Err(problem.hint("that limit is fixed; is this the file that you meant?"));
    }
    Ok(bytes)
}

/// An error's message without its number.
pub fn reason(error: &io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// The rule file that `--lang` names.
pub fn rule_file(lang: &str, folder: &Path) -> Outcome<Rc<Source>> {
    if names_a_file(lang, folder) { file(&folder.join(lang)) } else { load::bundled_source(lang) }
}

/// Whether a language's name is a path from this folder, and not that of a bundled file.
pub fn names_a_file(lang: &str, folder: &Path) -> bool {
    lang.ends_with(".rules") || bundled::text(lang).is_none() && folder.join(lang).is_file()
}

pub struct Disk;

impl Library for Disk {
    fn beside(&self, user: &Source, name: &str) -> Outcome<Option<Rc<Source>>> {
        places_beside(user, name).find(|path| path.is_file()).map(|path| file(&path)).transpose()
    }
}
