//! The bundled languages, with their options and file extensions.

use super::answer::{Show, Status};
use super::appearance::Format;
use super::message::Failure;
use crate::language::About;
use crate::load::{self, OnlyBundled, bundled};
use crate::render::json;
use crate::render::text::Row;
use crate::source::Outcome;

const FOLDERS: [(&str, &str); 2] = [("Examples", "examples"), ("The games of the course CoPL", "copl")];

pub fn run<'r>() -> Result<Show<'r>, Failure> {
    let about = |name: &str| load::about(&load::bundled_source(name)?, &OnlyBundled);
    let languages: Vec<About> = bundled::languages().map(about).collect::<Outcome<_>>()?;
    Ok(Box::new(move |out| {
        if out.look.format == Format::Json {
            out.json(&languages.iter().map(json::about).collect::<Vec<_>>())?;
        } else {
            let more = FOLDERS.map(|(title, folder)| {
                let names: Vec<&str> = bundled::in_folder(folder).collect();
                About { name: format!("{title}, as {folder}/NAME"), summary: names.join(", "), ..About::default() }
            });
            let width = out.look.columns();
            out.rows(&languages.iter().chain(&more).flat_map(|about| entry(about, width)).collect::<Vec<_>>())?;
        }
        Status::Success.finish(false)
    }))
}

fn entry(about: &About, width: usize) -> Vec<Row> {
    let extensions: String = about.extensions.iter().map(|extension| format!(" .{extension}")).collect();
    let mut rows =
        vec![Row::prose(format!("{}{}{extensions}", about.name, if extensions.is_empty() { "" } else { " " }))];
    let options = about.options.iter().map(|option| format!("{} = {}", option.name, option.values.join(" | ")));
    for text in [about.summary.clone()].into_iter().chain(options) {
        let mut line = String::from(" ");
        for word in text.split(' ') {
            if line.chars().count() + 1 + word.chars().count() > width {
                rows.push(Row::prose(std::mem::replace(&mut line, "   ".into())));
            }
            line = format!("{line} {word}");
        }
        rows.push(Row::prose(line));
    }
    rows
}
