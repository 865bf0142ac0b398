//! Writing a named file as a shell's `>` would, except that a failure leaves its old content whole.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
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
    // Opening it again would succeed, whatever it was opened for.
    let stream = descriptor(output).and_then(|number| fs::symlink_metadata(format!("/dev/fd/{number}")).ok());
    if stream.is_some_and(|stream| stream.permissions().readonly()) {
        return Err(Problem::new(format!("cannot write {}: it is open only for reading", output.display()))
            .hint("choose another file for --output"));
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
        Ok(temporary) if can_stand_for(temporary.as_file(), &file)? => temporary,
        _ => return overwrite(&mut file, &path, content),
    };
    drop(file);
    temporary.write_all(content)?;
    temporary.as_file().set_permissions(existing.permissions())?;
    temporary.persist(path).map(drop).map_err(|error| error.error)
}

/// An access control list is among the extended attributes.
#[cfg(unix)]
fn can_stand_for(new: &File, old: &File) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let has_attributes = |file: &File| xattr::FileExt::list_xattr(file).is_ok_and(|mut names| names.next().is_some());
    let are_plain = !has_attributes(new) && !has_attributes(old);
    let (new, old) = (new.metadata()?, old.metadata()?);
    Ok(are_plain && old.nlink() == 1 && (new.dev(), new.uid(), new.gid()) == (old.dev(), old.uid(), old.gid()))
}

#[cfg(not(unix))]
fn can_stand_for(_: &File, _: &File) -> io::Result<bool> {
    Ok(true)
}

/// The part past the old end goes first, so that a full disk shows before anything is lost. After any other failure,
/// what was overwritten is put back.
fn overwrite(file: &mut File, path: &Path, content: &[u8]) -> io::Result<()> {
    let old_length = file.seek(SeekFrom::End(0))?;
    let (inside, beyond) = content.split_at(content.len().min(usize::try_from(old_length).unwrap_or(usize::MAX)));
    let mut old = Vec::new();
    File::open(path).and_then(|whole| whole.take(inside.len() as u64).read_to_end(&mut old)).ok();
    let start_with = |file: &mut File, bytes: &[u8]| file.rewind().and_then(|()| file.write_all(bytes));
    if let Err(error) = file.write_all(beyond).and_then(|()| start_with(file, inside)) {
        start_with(file, &old).ok();
        if !beyond.is_empty() {
            file.set_len(old_length)?;
        }
        return Err(error);
    }
    file.set_len(content.len() as u64)
}
