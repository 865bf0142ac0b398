//! The files of `rules/`, embedded in the binary.

use std::rc::Rc;

use crate::source::Source;

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));
const FOLDER: &str = "<bundled>/";

/// The language of a program that nothing else decides.
pub const DEFAULT: &str = "fun";

/// Every file, as `use` names it.
pub fn names() -> impl Iterator<Item = &'static str> {
    FILES.iter().map(|file| file.0)
}

/// The files that are whole languages, the default first. Those in subfolders are parts.
pub fn languages() -> impl Iterator<Item = &'static str> {
    [DEFAULT].into_iter().chain(names().filter(|name| !name.contains('/') && *name != DEFAULT))
}

pub fn text(name: &str) -> Option<&'static str> {
    FILES.iter().find(|file| file.0 == name).map(|file| file.1)
}

pub fn find(name: &str) -> Option<Rc<Source>> {
    Some(Source::new(format!("{FOLDER}{name}.rules"), text(name)?))
}

pub fn holds(source: &Source) -> bool {
    source.name.starts_with(FOLDER)
}
