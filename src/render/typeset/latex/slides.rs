//! Blocks as beamer frames. Everything has its place from a frame's first slide on, so nothing moves.

use crate::render::typeset::page::{Block, Page, Room, Table};

/// Counts the slides of a frame.
pub struct Overlays(Option<usize>);

/// The slide on which something appears.
#[derive(Clone, Copy)]
pub struct Step(usize);

impl Overlays {
    /// Everything is shown at once.
    pub const NONE: Overlays = Overlays(None);
    pub const FRAME: Overlays = Overlays(Some(0));

    pub fn next(&mut self) -> Step {
        self.0 = self.0.map(|last| last + 1);
        self.last()
    }

    pub fn peek(&self) -> Step {
        Step(self.0.map_or(0, |last| last + 1))
    }

    pub fn last(&self) -> Step {
        Step(self.0.unwrap_or(0))
    }
}

impl Step {
    /// `None` for what is there from the start.
    pub fn number(self) -> Option<usize> {
        Some(self.0).filter(|number| *number > 1)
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
    let full = room.frame.height + 3 * room.frame.line_height;
    let mut frames: Vec<Vec<Block>> = vec![Vec::new()];
    let mut used = 0;
    for block in page.blocks.into_iter().flat_map(|block| divided(block, &room)) {
        let (height, is_heading) = (height(&block, &room), matches!(block, Block::Heading(..)));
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
    let most = (room.frame.height / room.frame.line_height).saturating_sub(table.head.len()).max(1);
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

fn height(block: &Block, room: &Room) -> usize {
    room.block_skip
        + match block {
            Block::Heading(..) => room.frame.line_height * 3 / 2,
            Block::Figures(figures) => figures.iter().map(|figure| figure.root.height).max().unwrap_or(0),
            Block::Table(table) => table.row_count() * room.frame.line_height,
        }
}
