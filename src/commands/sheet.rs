//! The grammar and the rules in force.

use super::Request;
use super::answer::{Show, Status};
use super::appearance::Format;
use super::message::Failure;
use crate::render::json;
use crate::render::view::{View, sheet};

/// The options of [`Command::Rules`](crate::Command::Rules).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Sheet {
    /// Only the rules of this judgment.
    pub judgment: Option<String>,
}

pub fn run<'r>(request: &Request, args: &Sheet) -> Result<Show<'r>, Failure> {
    let language = request.rules.language(&request.input.0.name)?;
    let judgment = args.judgment.as_deref().map(|name| language.judgment_named(name)).transpose()?;
    Ok(Box::new(move |out| {
        let sheet = sheet::sheet(&language, judgment);
        match out.look.format {
            Format::Json => out.json(&json::sheet(&out.printer(&language), &sheet))?,
            _ => out.view(&View::Sheet(&language, sheet))?,
        }
        Status::Success.finish(false)
    }))
}
