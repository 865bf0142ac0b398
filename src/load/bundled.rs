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

/// The files directly in a folder, without its name.
pub fn in_folder(folder: &str) -> impl Iterator<Item = &'static str> {
    names().filter_map(move |name| name.rsplit_once('/').filter(|parts| parts.0 == folder)).map(|parts| parts.1)
}

/// The language that claims a file extension. Only that one line of each file is read, so that none is loaded.
pub fn for_extension(extension: &str) -> Option<&'static str> {
    languages().find(|name| extensions(name).any(|known| known.eq_ignore_ascii_case(extension)))
}

fn extensions(name: &str) -> impl Iterator<Item = &'static str> {
    let line = text(name).and_then(|text| text.lines().find_map(|line| line.strip_prefix("extensions ")));
    line.into_iter().flat_map(|line| line.split(',')).map(str::trim)
}

pub fn text(name: &str) -> Option<&'static str> {
    FILES.iter().find(|file| file.0 == name).map(|file| file.1)
}

pub fn find(name: &str) -> Option<Rc<Source>> {
    Some(Source::new(format!("{FOLDER}{name}.rules"), text(name)?))
}

/// What `use` calls a file.
pub fn name_of(source: &Source) -> &str {
    let name = source.name.strip_prefix(FOLDER).unwrap_or(&source.name);
    name.strip_suffix(".rules").unwrap_or(name)
}

pub fn holds(source: &Source) -> bool {
    source.name.starts_with(FOLDER)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::load::{OnlyBundled, about};

    #[test]
    fn the_extensions_are_those_that_loading_finds() {
        for name in languages() {
            let loaded = about(&find(name).unwrap(), &OnlyBundled).unwrap().extensions;
            assert_eq!(extensions(name).collect::<Vec<_>>(), loaded, "{name}");
            assert!(loaded.iter().all(|extension| for_extension(&extension.to_uppercase()) == Some(name)), "{name}");
        }
        assert_eq!(for_extension("txt"), None);
    }
}
