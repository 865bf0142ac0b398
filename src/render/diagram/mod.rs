//! The environment and closure diagram. `Sketch` gathers its boxes, `scene` places them, and a module for each
//! format draws them.

mod dot;
mod scene;
mod sketch;
mod svg;
mod text;
mod tikz;
mod wiring;

pub use dot::dot;
pub use sketch::{Moment, Sketch};
pub use svg::svg;
pub use text::text;
pub use tikz::tikz;

use super::span::Phrase;
use crate::term::Term;

pub struct Diagram {
    /// Boxes refer to each other by their place here.
    pub items: Vec<Item>,
    pub caption: Vec<Phrase>,
}

/// One box.
pub struct Item {
    pub kind: Kind,
    pub title: Phrase,
    /// What the box itself points at: a frame's parent, or a closure's environment.
    pub links: Vec<usize>,
    pub entries: Vec<Entry>,
    /// The next step is taken in this environment.
    pub is_current: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The bindings that an environment adds to its parent, or the names in the store.
    Frame,
    Closure,
    /// A location of the store.
    Cell,
}

/// A binding, a closure's code or a cell's content.
pub struct Entry {
    pub term: Term,
    /// The boxes that it mentions.
    pub targets: Vec<usize>,
}

impl Diagram {
    /// Whether it shows an environment or a cell, and not just functions under their names.
    pub fn has_bindings(&self) -> bool {
        self.items.iter().any(|item| item.kind != Kind::Closure)
    }
}

impl Item {
    fn targets(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.links.iter().chain(self.entries.iter().flat_map(|entry| &entry.targets)).copied()
    }
}

impl Kind {
    /// The colours of a box's border, of its title's ground and of the arrows into it, in hexadecimal. A box brings its
    /// own light ground and arrows are a middle tone, so a picture reads on light and dark pages alike.
    fn colours(self) -> Colours {
        match self {
            Kind::Frame => Colours { line: "5B84B8", title: "DCE9F9" },
            Kind::Closure => Colours { line: "B9802B", title: "FCEBCB" },
            Kind::Cell => Colours { line: "47975C", title: "DAF1DF" },
        }
    }
}

struct Colours {
    line: &'static str,
    title: &'static str,
}
