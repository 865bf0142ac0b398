//! What a request gives back.

use super::Request;
use super::appearance::Appearance;
use super::message::{Error, Failure, Message};
use super::out::{Out, Output};
use crate::engine::Ending;
use crate::render::text::Row;
use crate::term::symbol::Interned;

/// The result of a [`Request`], in no format yet.
///
/// What is shown while it runs is run again by each rendering: a trace, a comparison, a test, the several programs of
/// an Elsa file, and a check, whose messages quote terms in the rendering's spelling.
pub struct Answer<'r> {
    pub(super) request: &'r Request,
    pub(super) show: Show<'r>,
    /// As the run left it. Each rendering starts from a copy.
    pub(super) interned: Interned,
}

pub type Show<'r> = Box<dyn Fn(&mut Out<'_>) -> Finish + 'r>;

/// An answer in one format.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rendering {
    /// How it went. This can depend on the format, as each has its own limit on output.
    pub status: Status,
    /// What the command line writes to standard output, without colours.
    pub text: String,
    /// What it writes to standard error, such as where the program went wrong.
    pub messages: Vec<Message>,
}

/// How a command went. As a number, it is the command line's exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// There is a result.
    Success = 0,
    /// An error, a stuck or ill-typed program, or a failed check.
    WentWrong = 1,
    /// The input could not be used.
    BadInput = 2,
    /// A loop, or a limit.
    NoResult = 3,
}

impl Answer<'_> {
    /// The whole answer in one format.
    pub fn render(&self, appearance: &Appearance) -> Result<Rendering, Error> {
        let mut text = String::new();
        let rendering = self.stream(appearance, |part| text += part)?;
        Ok(Rendering { text, ..rendering })
    }

    /// Hands the text to `write` as it is made, and leaves that of the rendering empty. A trace in text comes a few
    /// lines at a time.
    pub fn stream(&self, appearance: &Appearance, write: impl FnMut(&str)) -> Result<Rendering, Error> {
        let mut plain = Plain { write, messages: Vec::new() };
        let status = self.write(appearance, &mut plain)?.status;
        Ok(Rendering { status, text: String::new(), messages: plain.messages })
    }

    /// The output alone, for a document that it is a part of.
    pub(crate) fn text(&self, look: &Appearance) -> Result<String, Failure> {
        let mut text = String::new();
        self.write(look, &mut Plain { write: |part: &str| text += part, messages: Vec::new() })?;
        Ok(text)
    }

    pub(crate) fn write(&self, look: &Appearance, output: &mut dyn Output) -> Finish {
        self.request.admits(look)?;
        self.interned.clone().during(|| (self.show)(&mut Out::new(output, look, &self.request.bounds)))
    }
}

struct Plain<W> {
    write: W,
    messages: Vec<Message>,
}

impl<W: FnMut(&str)> Output for Plain<W> {
    fn rows(&mut self, rows: &[Row]) -> Result<(), Failure> {
        self.text(&Row::plain(rows))
    }

    fn text(&mut self, text: &str) -> Result<(), Failure> {
        (self.write)(text);
        Ok(())
    }

    fn message(&mut self, message: Message) {
        self.messages.push(message);
    }

    fn is_beside_messages(&self) -> bool {
        true
    }
}

pub type Finish = Result<Ended, Failure>;

/// How a command that has said everything ended.
pub struct Ended {
    pub status: Status,
    pub written: Written,
}

/// Whether the output is worth more than an earlier one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Written {
    Whole,
    CutShort,
    Nothing,
}

impl Status {
    pub(crate) fn of(ending: &Ending) -> Status {
        match ending {
            Ending::Value(_) => Status::Success,
            Ending::Error(_) | Ending::Stuck(_) => Status::WentWrong,
            Ending::Loop(_) | Ending::Limit(_) => Status::NoResult,
        }
    }

    pub(crate) fn finish(self, is_cut_short: bool) -> Finish {
        Ok(Ended { status: self, written: if is_cut_short { Written::CutShort } else { Written::Whole } })
    }
}

impl Ended {
    /// The worst of the endings.
    pub fn of(endings: &[Ending]) -> Ended {
        let is_cut_short = endings.iter().any(|ending| matches!(ending, Ending::Limit(_)));
        Ended {
            status: endings.iter().map(Status::of).max().unwrap_or(Status::Success),
            written: if is_cut_short { Written::CutShort } else { Written::Whole },
        }
    }
}
