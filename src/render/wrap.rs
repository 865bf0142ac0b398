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
        let mut lines = Vec::with_capacity(1 + self.width / width.max(1));
        self.break_into(width, &mut lines);
        lines
    }

    pub fn break_into(&self, width: usize, page: &mut impl Page) {
        page.start(0, self.width.min(width));
        if self.width <= width {
            let spans = self.events.iter().filter_map(|event| Some((event.span()?, event.width())));
            return spans.for_each(|(span, width)| page.add(span, width));
        }
        let mut lines = Lines { page, width, step: self.step, indent: 0, used: 0, is_empty: true, space: None };
        let (mut group, mut outer) = (Group { indent: 0, is_flat: false }, Vec::with_capacity(64));
        let (mut column, reaches) = (0, self.reaches());
        for (index, event) in self.events.iter().enumerate() {
            match event {
                Event::Break(..) if !group.is_flat => {
                    let next = outer.len().checked_sub(self.groups_closed_after(index));
                    column = next.and_then(|depth| outer.get(depth)).unwrap_or(&group).indent;
                    lines.add_space();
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
        lines.add_space();
    }

    /// For each event that opens a group, the width from there to the first break after the group.
    fn reaches(&self) -> Vec<usize> {
        let mut reaches = vec![0; self.events.len()];
        // All are measured from the end.
        let (mut here, mut next_break, mut breaks_after_groups) = (0, 0, Vec::with_capacity(64));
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

/// Where lines go.
pub trait Page {
    /// The line will be about so wide.
    fn start(&mut self, indent: usize, width: usize);

    fn add(&mut self, span: &Span, width: usize);
}

impl Page for Vec<Line> {
    fn start(&mut self, indent: usize, _: usize) {
        let spans = Vec::with_capacity(self.last().map_or(32, |last| last.spans.len()));
        self.push(Line { indent, spans, width: indent });
    }

    fn add(&mut self, span: &Span, width: usize) {
        if let Some(last) = self.last_mut() {
            last.width += width;
            last.spans.push(span.clone());
        }
    }
}

struct Lines<'a, P> {
    page: &'a mut P,
    width: usize,
    step: usize,
    /// Of the last line.
    indent: usize,
    used: usize,
    is_empty: bool,
    /// It waits to see whether the line goes on.
    space: Option<(&'a Span, usize)>,
}

impl<'a, P: Page> Lines<'a, P> {
    fn start(&mut self, indent: usize) {
        self.page.start(indent, self.width);
        (self.indent, self.used, self.is_empty, self.space) = (indent, indent, true, None);
    }

    #[inline]
    fn add(&mut self, span: &'a Span, width: usize) {
        // A run of brackets has no break in it, and may still be too long.
        if self.used + width > self.width && !self.is_empty {
            self.start(self.indent.max(self.step).min(self.width.saturating_sub(width)));
        }
        self.add_space();
        if span.style != Style::Space {
            self.page.add(span, width);
            (self.used, self.is_empty) = (self.used + width, false);
        } else if !self.is_empty {
            (self.used, self.space) = (self.used + width, Some((span, width)));
        }
    }

    #[inline]
    fn add_space(&mut self) {
        if let Some((space, width)) = self.space.take() {
            self.page.add(space, width);
        }
    }
}
