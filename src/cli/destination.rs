//! Writing a named file as a shell's `>` would, except that a failure leaves its old content whole.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::input::reason;
use crate::source::{Outcome, Problem};

/// The number of the open stream that a path such as `/dev/stdout` or `/dev/fd/3` stands for.
pub fn descriptor(path: &Path) -> Option<u32> {
    const MOST_LINKS: usize = 40;
    let follow = |link: &std::path::PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_path_buf()), follow).take(MOST_LINKS).find_map(|path| {
        let folder = path.parent()?.canonicalize().ok()?;
        let is_table = folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd");
        path.file_name().filter(|_| is_table)?.to_str()?.parse().ok()
    })
}

/// Whether writing would replace what a file holds.
pub fn has_content(path: &Path) -> bool {
    path.is_file() && descriptor(path).is_none()
}

/// For the inputs that are found later, as those that a rule file uses are.
static OUTPUT: OnceLock<PathBuf> = OnceLock::new();

pub fn keep_apart(input: &Path) -> Outcome<()> {
    let Some(output) = OUTPUT.get().filter(|output| is_same_file(input, output)) else { return Ok(()) };
    Err(Problem::new(format!("{} is an input of this run", output.display())).hint("choose another file for --output"))
}

/// Refuses, before any work is done, a file that must not be replaced.
pub fn check<'a>(output: &Path, mut inputs: impl Iterator<Item = &'a Path>) -> Outcome<()> {
    OUTPUT.get_or_init(|| output.to_path_buf());
    inputs.try_for_each(keep_apart)?;
    if has_content(output) && output.metadata().is_ok_and(|existing| existing.permissions().readonly()) {
        return Err(Problem::new(format!("cannot write {}: it is read-only", output.display()))
            .hint("make it writable, or choose another file for --output"));
    }
    Ok(())
}

/// Whether two paths lead to one regular file, by any kind of link.
pub fn is_same_file(left: &Path, right: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().ok().map(|file| (file.dev(), file.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    right.is_file() && identity(left) == identity(right)
}

pub fn write(path: &Path, content: &[u8]) -> Outcome<()> {
    match descriptor(path) {
        Some(2) => io::stderr().write_all(content),
        // Whoever opened it has emptied it already, if that was wanted.
        Some(_) => File::options().append(true).open(path).and_then(|mut stream| stream.write_all(content)),
        None if path.is_file() => replace(path, content),
        None => fs::write(path, content),
    }
    .map_err(|error| Problem::new(format!("cannot write {}: {}", path.display(), reason(&error))))
}

/// Writes beside the file and renames, unless a new file could not take its place in every way.
fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    let (existing, path) = (file.metadata()?, path.canonicalize()?);
    let mut temporary = match tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new("."))) {
        Ok(temporary) if can_stand_for(&temporary.as_file().metadata()?, &existing) => temporary,
        _ => return overwrite(&mut file, existing.len(), content),
    };
    drop(file);
    temporary.write_all(content)?;
    temporary.as_file().set_permissions(existing.permissions())?;
    temporary.persist(path).map(drop).map_err(|error| error.error)
}

#[cfg(unix)]
fn can_stand_for(new: &Metadata, old: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    old.nlink() == 1 && (new.dev(), new.uid(), new.gid()) == (old.dev(), old.uid(), old.gid())
}

#[cfg(not(unix))]
fn can_stand_for(_: &Metadata, _: &Metadata) -> bool {
    true
}

/// The part past the old end goes first, so that a full disk shows before anything is lost.
fn overwrite(file: &mut File, old_length: u64, content: &[u8]) -> io::Result<()> {
    let (inside, beyond) = content.split_at(content.len().min(usize::try_from(old_length).unwrap_or(usize::MAX)));
    file.seek(SeekFrom::End(0))?;
    if let Err(error) = file.write_all(beyond) {
        return file.set_len(old_length).and(Err(error));
    }
    file.rewind()?;
    file.write_all(inside)?;
    file.set_len(content.len() as u64)
}
