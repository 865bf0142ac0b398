//! What a command says beside its output, and why it stops early.

use std::fmt;

use super::answer::Status;
use crate::engine::{Limit, Limits};
use crate::render::explain::limit_message;
use crate::source::{Place, Problem, printable};

/// An error or a remark. It displays as on the command line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// Its heading.
    pub kind: MessageKind,
    /// What happened, in one line.
    pub summary: String,
    /// The same, followed by quoted lines and hints.
    pub text: String,
    /// Where it happened.
    pub locations: Vec<Location>,
}

/// The heading of a [`Message`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageKind {
    /// The input cannot be used, or the program went wrong.
    Error,
    /// The program never ends.
    Loop,
    /// A limit was reached.
    Stopped,
    /// A search found nothing.
    NoResult,
    /// Something to know about output that is in order.
    Note,
    /// The program may not mean what its writer thinks. It runs all the same.
    Warning,
}

/// A stretch of an input or a rule file. Lines, and columns of characters, count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The name that the text was given.
    pub file: String,
    /// The line and column of its first character.
    pub start: (usize, usize),
    /// The line and column just after its last.
    pub end: (usize, usize),
}

/// Why there is no answer, or no whole rendering.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Error {
    /// What kind of failure it is.
    pub status: Status,
    /// What, where, and what to do.
    pub message: Message,
}

/// Why a command stopped before it had said everything.
pub enum Failure {
    Input(Problem),
    /// A limit that was reached outside the engine, with its message.
    Limit(String),
    /// The goal that the user typed does not hold.
    Refuted(Problem),
    /// Nobody reads the output any more.
    ClosedPipe,
}

pub fn too_much_output() -> Failure {
    Failure::Limit(limit_message(Limit::Output, &Limits::default()))
}

impl MessageKind {
    pub(crate) fn message(self, problem: &Problem) -> Message {
        let locate = |(place, _): &(Place, String)| {
            let end = place.source.place(place.range.end..place.range.end);
            let file = place.source.name.clone();
            Location { file, start: (place.line(), place.column()), end: (end.line(), end.column()) }
        };
        let locations = problem.places.iter().map(locate).collect();
        Message { kind: self, summary: printable(&problem.message), text: problem.to_string(), locations }
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Failure {
        Failure::Input(problem)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        let (status, kind, problem) = match failure {
            Failure::Input(problem) => (Status::BadInput, MessageKind::Error, problem),
            Failure::Limit(message) => (Status::NoResult, MessageKind::Stopped, Problem::new(message)),
            Failure::Refuted(problem) => (Status::WentWrong, MessageKind::Error, problem),
            Failure::ClosedPipe => (Status::Success, MessageKind::Note, Problem::new("the output was closed")),
        };
        Error { status, message: kind.message(&problem) }
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Error {
        Failure::Input(problem).into()
    }
}

impl fmt::Display for MessageKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            MessageKind::Error => "error",
            MessageKind::Loop => "loop",
            MessageKind::Stopped => "stopped",
            MessageKind::NoResult => "no result",
            MessageKind::Note => "note",
            MessageKind::Warning => "warning",
        })
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.kind, self.text)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message.text)
    }
}

impl std::error::Error for Error {}
