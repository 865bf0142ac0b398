//! Writing an answer, within the limit on output.

use serde::Serialize;

use super::appearance::{Appearance, Format};
use super::bounds::Bounds;
use super::message::{Failure, Message, MessageKind, too_much_output};
use crate::language::Language;
use crate::render::print::Printer;
use crate::render::span::Columns;
use crate::render::text::{self, Row};
use crate::render::typeset::Document;
use crate::render::typeset::latex::packages::Need;
use crate::render::view::View;
use crate::source::Problem;

/// Where output and messages end up.
pub trait Output {
    fn rows(&mut self, rows: &[Row]) -> Result<(), Failure>;

    fn text(&mut self, text: &str) -> Result<(), Failure>;

    fn message(&mut self, message: Message);

    /// The LaTeX packages that the next text needs.
    fn needs(&mut self, _: &[Need]) {}

    /// Whether whoever reads the messages sees the output too.
    fn is_beside_messages(&self) -> bool;
}

pub struct Out<'a> {
    output: &'a mut dyn Output,
    pub look: &'a Appearance,
    /// Bytes that may still be written.
    pub room: usize,
}

impl<'a> Out<'a> {
    pub fn new(output: &'a mut dyn Output, look: &'a Appearance, bounds: &Bounds) -> Self {
        Out { output, look, room: bounds.output_bytes(look.format == Format::Text) }
    }

    pub fn printer<'l>(&self, language: &'l Language) -> Printer<'l> {
        Printer::new(language, &Columns, self.look.ascii)
    }

    /// About how many characters a line holds.
    pub fn columns(&self) -> usize {
        if self.look.format == Format::Text { self.look.columns() } else { 80 }
    }

    pub fn rows(&mut self, rows: &[Row]) -> Result<(), Failure> {
        let fitting = rows.iter().take_while(|row| self.spend(row.text.len() + 1).is_ok()).count();
        self.output.rows(&rows[..fitting])?;
        if fitting < rows.len() { Err(too_much_output()) } else { Ok(()) }
    }

    pub fn text(&mut self, text: &str) -> Result<(), Failure> {
        self.spend(text.len())?;
        self.output.text(text)
    }

    pub fn typeset(&mut self, source: &str, needs: &[Need]) -> Result<(), Failure> {
        self.output.needs(needs);
        self.text(source)
    }

    /// Only a derivation that is too large fails to serialise.
    pub fn json(&mut self, value: &impl Serialize) -> Result<(), Failure> {
        self.text(&(serde_json::to_string(value).map_err(|_| too_much_output())? + "\n"))
    }

    /// Shows a view in any format but JSON, which has the run's data rather than a picture of it.
    pub fn view(&mut self, view: &View<'_>) -> Result<(), Failure> {
        match self.look.format {
            Format::Text => {}
            Format::Html => return self.text(&crate::render::html::page(view, self.look.width)),
            _ => {
                let Document { source, needs, excess_height } = self.look.document(view)?;
                if let Some(height) = excess_height {
                    let room = self.look.setup()?.text_height;
                    let hint =
                        "--steps or --depth shows a part; outside a frame or a float it continues on the next page";
                    let problem =
                        Problem::new(format!("the figure is {height:.0}pt tall, and has room for {room:.0}pt"));
                    self.say(MessageKind::Note, &problem.hint(hint));
                }
                return self.typeset(&source, &needs);
            }
        }
        let width = self.look.columns();
        self.rows(&match view {
            View::Trace(language, trace) => {
                let printer = self.printer(language);
                let mut writer = text::trace::TraceWriter::new(&printer, width);
                [writer.lines(&trace.lines), writer.ending(&trace.verdict, &trace.definitions)].concat()
            }
            View::Tree(language, tree) => {
                return text::tree::tree(&self.printer(language), tree, width).try_for_each(|rows| self.rows(&rows));
            }
            View::Comparison(comparison) => text::comparison::comparison(comparison, width, self.look.ascii),
            View::Sheet(language, sheet) => text::sheet::sheet(&self.printer(language), sheet, width),
        })
    }

    pub fn say(&mut self, kind: MessageKind, problem: &Problem) {
        self.output.message(kind.message(problem));
    }

    /// Whether a message can leave out what the output has said.
    pub fn is_in_view(&self) -> bool {
        self.look.format == Format::Text && self.output.is_beside_messages()
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Failure> {
        self.room = self.room.checked_sub(bytes).ok_or_else(too_much_output)?;
        Ok(())
    }
}
