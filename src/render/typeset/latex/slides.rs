//! Blocks as beamer frames. Everything has its place from a frame's first slide on, so nothing moves.

use rustc_hash::FxHashMap;

use crate::render::span::Line;
use crate::render::typeset::page::{Block, Page, Role, Room, Table};

/// Counts the slides of a frame. By default there are none, and everything is shown at once.
#[derive(Default)]
pub struct Overlays {
    count: Option<usize>,
    /// The frame is the document's own, so slides count from its last `\pause`.
    is_relative: bool,
    /// The slide on which each piece of text is first seen.
    mentions: FxHashMap<String, Step>,
}

/// The slide on which something appears.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step(usize, bool);

impl Overlays {
    pub fn of_frame(is_relative: bool) -> Overlays {
        Overlays { count: Some(0), is_relative, ..Overlays::default() }
    }

    /// What makes a later `\pause` wait for these slides.
    pub fn pauses(&self) -> String {
        let more = self.count.filter(|count| self.is_relative && *count > 1);
        more.map(|count| format!("\\addtocounter{{beamerpauses}}{{{}}}%\n", count - 1)).unwrap_or_default()
    }

    pub fn next(&mut self) -> Step {
        self.count = self.count.map(|last| last + 1);
        self.last()
    }

    pub fn peek(&self) -> Step {
        Step(self.count.map_or(0, |last| last + 1), self.is_relative)
    }

    fn last(&self) -> Step {
        Step(self.count.unwrap_or(0), self.is_relative)
    }

    pub fn mention(&mut self, lines: &[Line], step: Step) {
        for span in lines.iter().filter(|_| self.count.is_some()).flat_map(|line| &line.spans) {
            self.mentions.entry(span.text.to_string()).or_insert(step);
        }
    }

    /// When each entry appears. A definition is there as soon as its name is, and so are those above it.
    pub fn steps(&mut self, table: &Table) -> Vec<Step> {
        let count = table.entries.len();
        match table.role {
            Role::Plain => vec![self.next(); count],
            Role::Steps => (0..count).map(|_| self.next()).collect(),
            Role::Remark => vec![self.last(); count],
            Role::Legend => {
                let mut steps = Vec::new();
                for entry in &table.entries {
                    let step = self.mentions.get(&entry[0][1].text()).copied().unwrap_or(self.last());
                    entry.iter().for_each(|row| self.mention(row, step));
                    steps.push(step);
                }
                (1..count).rev().for_each(|index| steps[index - 1] = steps[index - 1].min(steps[index]));
                steps
            }
        }
    }
}

impl Step {
    /// `None` for what is there from the start.
    pub fn number(self) -> Option<String> {
        let Step(number, is_relative) = self;
        (number > 1).then(|| if is_relative { format!(".({number})") } else { number.to_string() })
    }

    pub fn uncover(self, latex: String) -> String {
        match self.number() {
            Some(number) if !latex.is_empty() => format!(r"\uncover<{number}->{{{latex}}}"),
            _ => latex,
        }
    }
}

/// The blocks of each frame. A long table continues on the next.
pub fn frames(page: Page) -> Vec<Vec<Block>> {
    let room = page.room;
    let full = room.frame.height + 2 * room.frame.line_height + room.block_skip;
    let mut frames: Vec<Vec<Block>> = vec![Vec::new()];
    let mut used = 0;
    for block in page.blocks.into_iter().flat_map(|block| divided(block, &room)) {
        let (height, is_heading) = (block.height(&room), matches!(block, Block::Heading(..)));
        let follows_heading = frames.last().is_some_and(|frame| matches!(frame[..], [Block::Heading(..)]));
        if used > 0 && !follows_heading && (is_heading || used + height > full) {
            frames.push(Vec::new());
            used = 0;
        }
        used += height;
        frames.last_mut().into_iter().zip([block]).for_each(|(frame, block)| frame.push(block));
    }
    frames
}

fn divided(block: Block, room: &Room) -> Vec<Block> {
    let Block::Table(mut table) = block else { return vec![block] };
    let most = (room.frame.height / room.row_height + 1).saturating_sub(table.head.len()).max(1);
    let entries = std::mem::take(&mut table.entries);
    let mut parts: Vec<Table> = Vec::new();
    for entry in entries.iter().flat_map(|entry| entry.chunks(most)) {
        match parts.last_mut().filter(|part| part.row_count() - part.head.len() + entry.len() <= most) {
            Some(part) => part.entries.push(entry.to_vec()),
            None => parts.push(Table { entries: vec![entry.to_vec()], ..table.clone() }),
        }
    }
    parts.into_iter().map(Block::Table).collect()
}
