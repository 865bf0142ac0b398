//! Breaking a printed term into lines with `pretty`, under any measure.

use pretty::{Arena, Doc, DocAllocator, DocBuilder, Render, RenderAnnotated};

use super::span::{Line, Measure, Span, Style};

/// A term as the printer emits it.
pub enum Event {
    Span(Span),
    /// A space, or a new line if its group does not fit. The span is the space.
    Break(Span),
    /// Opens a group, whose new lines are indented by so many steps.
    Open(usize),
    /// Like `Open`, but its breaks go with those of the group around it.
    Indent(usize),
    Close,
}

pub fn flat(events: Vec<Event>, measure: &dyn Measure) -> Line {
    let span = |event: Event| match event {
        Event::Span(span) | Event::Break(span) => Some(span),
        _ => None,
    };
    let spans: Vec<Span> = events.into_iter().filter_map(span).collect();
    Line { indent: 0, width: spans.iter().map(|span| measure.width(span)).sum(), spans }
}

pub fn wrapped(events: Vec<Event>, measure: &dyn Measure, width: usize) -> Vec<Line> {
    type Builder<'a> = DocBuilder<'a, Arena<'a, Span>, Span>;
    let arena: Arena<'_, Span> = Arena::new();
    let token = |span: Span| -> Builder<'_> {
        let measured = Doc::RenderLen(measure.width(&span), arena.alloc(Doc::BorrowedText("")));
        DocBuilder(&arena, measured.into()).annotate(span)
    };
    let mut open: Vec<(Builder<'_>, usize, bool)> = Vec::new();
    let (mut current, mut indent) = (arena.nil(), 0);
    for event in events {
        current = match event {
            Event::Span(span) => current.append(token(span)),
            Event::Break(space) => current.append(arena.hardline().flat_alt(token(space))),
            Event::Open(steps) | Event::Indent(steps) => {
                // Deep terms stop moving right, so that there is always room.
                let added = if indent * 2 < width { steps * measure.indent() } else { 0 };
                indent += added;
                open.push((current, added, matches!(event, Event::Open(_))));
                arena.nil()
            }
            Event::Close => {
                let Some((outer, added, is_group)) = open.pop() else { continue };
                indent -= added;
                let nested = current.nest(added as isize);
                outer.append(if is_group { nested.group() } else { nested })
            }
        };
    }
    let mut lines = Lines { measure, width, lines: vec![Line::default()] };
    // Collecting lines cannot fail.
    current.group().render_raw(width, &mut lines).ok();
    lines.lines
}

struct Lines<'m> {
    measure: &'m dyn Measure,
    width: usize,
    lines: Vec<Line>,
}

impl Render for Lines<'_> {
    type Error = ();

    /// Spans come as annotations, so all that `pretty` writes itself is new lines and their indentation.
    fn write_str(&mut self, text: &str) -> Result<usize, ()> {
        for character in text.chars() {
            match self.lines.last_mut() {
                Some(line) if character == ' ' => (line.indent, line.width) = (line.indent + 1, line.width + 1),
                _ => self.lines.push(Line::default()),
            }
        }
        Ok(text.len())
    }

    fn fail_doc(&self) {}
}

impl RenderAnnotated<'_, Span> for Lines<'_> {
    fn push_annotation(&mut self, span: &Span) -> Result<(), ()> {
        let width = self.measure.width(span);
        let line = self.lines.last_mut().ok_or(())?;
        // A run of brackets has no break in it, and may still be too long.
        if line.width + width > self.width && !line.spans.is_empty() {
            if let Some(space) = line.spans.pop_if(|last| last.style == Style::Space) {
                line.width -= self.measure.width(&space);
            }
            let indent = line.indent.max(self.measure.indent()).min(self.width.saturating_sub(width));
            self.lines.push(Line { indent, spans: Vec::new(), width: indent });
        }
        let line = self.lines.last_mut().ok_or(())?;
        if span.style != Style::Space || !line.spans.is_empty() {
            line.width += width;
            line.spans.push(span.clone());
        }
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), ()> {
        Ok(())
    }
}
