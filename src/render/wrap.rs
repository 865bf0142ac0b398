//! Breaking a printed term into lines, under any measure. A group stays on one line if it fits there together with
//! what follows it up to the next break, as in Wadler's printer.

use super::span::{Line, Span, Style};

/// A term as the printer emits it. Each span comes with its width.
pub enum Event {
    Span(Span, usize),
    /// A space, or a new line if its group does not fit. The span is the space.
    Break(Span, usize),
    /// Opens a group, whose new lines are indented by so many steps.
    Open(usize),
    /// Like `Open`, but its breaks go with those of the group around it.
    Indent(usize),
    Close,
}

/// Printed and measured once, to be broken at any width.
pub struct Printed {
    events: Vec<Event>,
    /// One step of indentation.
    step: usize,
    /// On one line.
    pub width: usize,
}

#[derive(Clone, Copy)]
struct Group {
    indent: usize,
    is_flat: bool,
}

impl Printed {
    pub fn new(events: Vec<Event>, step: usize) -> Printed {
        Printed { width: events.iter().map(Event::width).sum(), events, step }
    }

    pub fn text(&self) -> String {
        self.events.iter().filter_map(Event::span).map(|span| span.text.as_str()).collect()
    }

    pub fn line(&self) -> Line {
        let spans = || self.events.iter().filter_map(Event::span);
        let mut line = Line { indent: 0, width: self.width, spans: Vec::with_capacity(spans().count()) };
        line.spans.extend(spans().cloned());
        line
    }

    /// Moves the events out, into no more memory than they need.
    pub fn taken(&mut self) -> Printed {
        let mut events = Vec::with_capacity(self.events.len());
        events.append(&mut self.events);
        Printed { events, ..*self }
    }

    /// Emptied, to be printed into again.
    pub fn into_buffer(mut self) -> Vec<Event> {
        self.events.clear();
        self.events
    }

    pub fn lines(&self, width: usize) -> Vec<Line> {
        if self.width <= width {
            return vec![self.line()];
        }
        let last = Line { spans: Vec::with_capacity(self.events.len().min(64)), ..Line::default() };
        let mut lines = Lines { width, step: self.step, done: Vec::new(), last, last_added: 0 };
        let (mut group, mut outer) = (Group { indent: 0, is_flat: false }, Vec::with_capacity(32));
        let (mut column, reaches) = (0, self.reaches());
        for (index, event) in self.events.iter().enumerate() {
            match event {
                Event::Break(..) if !group.is_flat => {
                    let next = outer.len().checked_sub(self.groups_closed_after(index));
                    column = next.and_then(|depth| outer.get(depth)).unwrap_or(&group).indent;
                    lines.start(column);
                }
                Event::Span(span, added) | Event::Break(span, added) => {
                    column += added;
                    lines.add(span, *added);
                }
                Event::Open(steps) | Event::Indent(steps) => {
                    outer.push(group);
                    // Deep terms stop moving right, so that there is always room.
                    group.indent += if group.indent * 2 < width { steps * self.step } else { 0 };
                    group.is_flat |= matches!(event, Event::Open(_)) && column + reaches[index] <= width;
                }
                Event::Close => group = outer.pop().unwrap_or(group),
            }
        }
        lines.done.push(lines.last);
        lines.done
    }

    /// For each event that opens a group, the width from there to the first break after the group.
    fn reaches(&self) -> Vec<usize> {
        let mut reaches = vec![0; self.events.len()];
        // All are measured from the end.
        let (mut here, mut next_break, mut breaks_after_groups) = (0, 0, Vec::with_capacity(32));
        for (event, reach) in self.events.iter().zip(&mut reaches).rev() {
            here += event.width();
            match event {
                Event::Span(..) => {}
                Event::Break(..) => next_break = here,
                Event::Close => breaks_after_groups.push(next_break),
                Event::Open(_) | Event::Indent(_) => *reach = here - breaks_after_groups.pop().unwrap_or(0),
            }
        }
        reaches
    }

    /// A new line is indented like the text that starts it, which may lie outside the break's own groups.
    fn groups_closed_after(&self, index: usize) -> usize {
        let (mut closed, mut opened) = (0, 0);
        for event in &self.events[index + 1..] {
            match event {
                Event::Span(..) | Event::Break(..) => return closed,
                Event::Open(_) | Event::Indent(_) => opened += 1,
                Event::Close if opened > 0 => opened -= 1,
                Event::Close => closed += 1,
            }
        }
        0
    }
}

impl Event {
    pub fn span(&self) -> Option<&Span> {
        if let Event::Span(span, _) | Event::Break(span, _) = self { Some(span) } else { None }
    }

    fn width(&self) -> usize {
        if let Event::Span(_, width) | Event::Break(_, width) = self { *width } else { 0 }
    }
}

struct Lines {
    width: usize,
    step: usize,
    done: Vec<Line>,
    last: Line,
    /// The width of the last span.
    last_added: usize,
}

impl Lines {
    fn start(&mut self, indent: usize) {
        let spans = Vec::with_capacity(self.last.spans.len());
        self.done.push(std::mem::replace(&mut self.last, Line { indent, spans, width: indent }));
    }

    fn add(&mut self, span: &Span, width: usize) {
        // A run of brackets has no break in it, and may still be too long.
        if self.last.width + width > self.width && !self.last.spans.is_empty() {
            if self.last.spans.pop_if(|last| last.style == Style::Space).is_some() {
                self.last.width -= self.last_added;
            }
            self.start(self.last.indent.max(self.step).min(self.width.saturating_sub(width)));
        }
        if span.style != Style::Space || !self.last.spans.is_empty() {
            self.last.width += width;
            self.last_added = width;
            self.last.spans.push(span.clone());
        }
    }
}
