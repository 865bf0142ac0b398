//! The folder of figure files, which the documents beside it share. A file is named for its content, so none is ever
//! replaced by another figure.

use std::fs;
use std::path::{Path, PathBuf};

use crate::cli::destination;
use crate::cli::input::reason;
use crate::source::{Outcome, Problem};

pub const NAME: &str = "steptree-figures";
/// Of the digest in a file's name.
const DIGITS: usize = 12;

/// One document's part of the folder.
pub struct Folder {
    pub path: PathBuf,
    /// What the names of its files start with.
    pub owner: String,
    extension: &'static str,
    files: Vec<(String, String)>,
}

impl Folder {
    pub fn new(document: &Path, owner: &str, extension: &'static str) -> Folder {
        let owner = owner.replace(|letter: char| !letter.is_alphanumeric() && !"._".contains(letter), "-");
        Folder { path: super::folder_of(document).join(NAME), owner, extension, files: Vec::new() }
    }

    /// The path by which the document will find this figure.
    pub fn add(&mut self, content: String) -> String {
        let name = format!("{}-{}.{}", self.owner, &digest(content.as_bytes())[..DIGITS], self.extension);
        let path = format!("{NAME}/{name}");
        self.files.push((name, content));
        path
    }

    pub fn write(&self) -> Outcome<()> {
        self.files.iter().try_for_each(|(name, content)| self.put(name, content))
    }

    pub fn put(&self, name: &str, content: &str) -> Outcome<()> {
        fs::create_dir_all(&self.path)
            .map_err(|error| Problem::new(format!("cannot make {}: {}", self.path.display(), reason(&error))))?;
        update(&self.path.join(name), content)
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.path).into_iter().flatten().flatten();
        let mut names: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        names.sort();
        names
    }

    /// Removes the figures that the document no longer has.
    pub fn sweep(&self) {
        let is_own = |name: &str| {
            let digits =
                name.strip_prefix(&self.owner)?.strip_prefix('-')?.strip_suffix(self.extension)?.strip_suffix('.')?;
            (digits.len() == DIGITS && digits.bytes().all(|digit| digit.is_ascii_hexdigit())).then_some(())
        };
        for name in self.names().iter().filter(|name| is_own(name).is_some()) {
            if self.files.iter().all(|file| file.0 != *name) {
                // One that stays does no harm.
                fs::remove_file(self.path.join(name)).ok();
            }
        }
    }
}

/// A file that is right already keeps its date, for make and latexmk.
pub fn update(path: &Path, content: &str) -> Outcome<()> {
    if fs::read(path).is_ok_and(|old| old == content.as_bytes()) {
        Ok(())
    } else {
        destination::write(path, content.as_bytes())
    }
}

pub fn digest(bytes: &[u8]) -> String {
    format!("{:x}", md5::compute(bytes))
}
