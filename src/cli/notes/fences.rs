//! Finding the fenced `steptree` blocks of a Markdown or Typst document.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

const WORD: &str = "steptree";

/// Its ranges are of bytes in the document.
pub struct Fence {
    /// From the opening fence to the closing one.
    pub whole: Range<usize>,
    pub command: Range<usize>,
    /// The program's stretches, between which are the marks of the lists and quotations around it.
    pub program: Vec<Range<usize>>,
    pub is_closed: bool,
    /// The steps of indentation around it: one for a list, and two for a quotation, which has one on each side.
    pub depth: usize,
    /// It is an expression in Typst's code, not a part of its markup.
    pub is_in_code: bool,
}

/// The command after an opening fence, if the block is one of ours.
fn command(text: &str, after_fence: usize, end: usize) -> Option<Range<usize>> {
    let line = text[after_fence..end].split(['\n', '\r']).next()?.trim_end();
    let rest = line.trim_start().strip_prefix(WORD).filter(|rest| rest.is_empty() || rest.starts_with([' ', '\t']))?;
    Some(after_fence + line.len() - rest.trim_start().len()..after_fence + line.len())
}

pub fn of_markdown(text: &str) -> Vec<Fence> {
    let options = Options::ENABLE_YAML_STYLE_METADATA_BLOCKS | Options::ENABLE_FOOTNOTES;
    let (mut fences, mut open, mut depth) = (Vec::new(), None, 0);
    for (event, range) in Parser::new_ext(text, options).into_offset_iter() {
        match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(_))) => {
                let whole = range.start..range.start + text[range.clone()].trim_end().len();
                let after_fence = range.end - text[range.clone()].trim_start_matches(['`', '~']).len();
                let fence =
                    |command| Fence { whole, command, program: Vec::new(), is_closed: false, depth, is_in_code: false };
                open = command(text, after_fence, range.end).map(fence);
            }
            Event::Start(Tag::Item) => depth += 1,
            Event::End(TagEnd::Item) => depth -= 1,
            Event::Start(Tag::BlockQuote(_)) => depth += 2,
            Event::End(TagEnd::BlockQuote(_)) => depth -= 2,
            Event::Text(_) => open.iter_mut().for_each(|fence| fence.program.push(range.clone())),
            Event::End(TagEnd::CodeBlock) => fences.extend(open.take().map(|fence| {
                let last = fence.program.last().unwrap_or(&fence.command).end.min(fence.whole.end);
                Fence { is_closed: text[last..fence.whole.end].contains(['`', '~']), ..fence }
            })),
            _ => {}
        }
    }
    fences
}

/// The lines outside any fence that look like the start of one of ours, as they may be in another dialect of Markdown.
pub fn passed_over(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_fenced = |event: &Event<'_>| matches!(event, Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(_))));
    let fenced: Vec<Range<usize>> =
        Parser::new(text).into_offset_iter().filter(|pair| is_fenced(&pair.0)).map(|pair| pair.1).collect();
    text.match_indices(WORD).filter_map(move |(at, _)| {
        let lead = text[..at].rsplit(['\n', '\r']).next()?;
        let fence = lead.trim_start_matches([' ', '\t', '>', ':']);
        let mark = fence.trim_start_matches(['`', '~']);
        let is_own = |own: &Range<usize>| own.start < at - lead.len() || mark.trim().is_empty();
        let is_lost = fence.len() - mark.len() >= 3
            && ["", "{.", "{"].contains(&mark.trim())
            && !fenced.iter().any(|own| own.contains(&at) && is_own(own));
        is_lost.then_some(at..at + WORD.len())
    })
}

/// What Typst is reading.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Markup,
    /// In brackets or braces.
    Code,
    /// After `#name`, for as long as arguments follow.
    Call,
    /// After `#let` or the like, to the end of the line.
    Statement,
}

/// Follows just enough of Typst's syntax to tell a raw block from a comment or a string, and markup from code.
pub fn of_typst(text: &str) -> Vec<Fence> {
    const KEYWORDS: [&str; 9] = ["let", "set", "show", "import", "include", "if", "for", "while", "context"];
    let is_name = |letter: char| letter.is_alphanumeric() || "_-.".contains(letter);
    let (mut fences, mut modes, mut at) = (Vec::new(), Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let (rest, mode) = (&text[at..], modes.last().copied().unwrap_or(Mode::Markup));
        let mut length = first.len_utf8();
        match (first, mode) {
            ('(' | '{', Mode::Code | Mode::Call | Mode::Statement) => modes.push(Mode::Code),
            ('[', _) => modes.push(Mode::Markup),
            (_, Mode::Call) if is_name(first) => {}
            (_, Mode::Call) | ('\n' | ';' | ']', Mode::Statement) => {
                modes.pop();
                continue;
            }
            (')' | '}', Mode::Code) | (']', Mode::Markup) => drop(modes.pop()),
            ('\\', Mode::Markup) => length += rest[1..].chars().next().map_or(0, char::len_utf8),
            ('#', Mode::Markup) => {
                let word = rest[1..].split(|letter| !is_name(letter)).next().unwrap_or_default();
                modes.push(if KEYWORDS.contains(&word) { Mode::Statement } else { Mode::Call });
                length += if rest[1..].starts_with('"') { string_length(&rest[1..]) } else { 0 };
            }
            ('"', Mode::Code | Mode::Statement) => length = string_length(rest),
            ('h', Mode::Markup) if rest.starts_with("http://") || rest.starts_with("https://") => {
                length =
                    rest.find(|letter: char| letter.is_whitespace() || "[]`".contains(letter)).unwrap_or(rest.len());
            }
            ('/', _) if rest.starts_with("//") => length = rest.find('\n').unwrap_or(rest.len()),
            ('/', _) if rest.starts_with("/*") => length = comment_length(rest),
            ('`', _) => {
                let marks = &rest[..rest.len() - rest.trim_start_matches('`').len()];
                let inside = if marks.len() == 2 { Some(0) } else { rest[marks.len()..].find(marks) };
                length =
                    inside.map_or(rest.len(), |inside| if marks.len() == 2 { 2 } else { inside + 2 * marks.len() });
                let (start, end) = (at + marks.len(), inside.map_or(text.len(), |inside| at + marks.len() + inside));
                let command = command(text, start, end).filter(|_| marks.len() > 2 && text[start..].starts_with(WORD));
                fences.extend(command.map(|command| Fence {
                    whole: at..at + length,
                    program: Vec::from_iter(text[command.end..end].find('\n').map(|skip| command.end + skip + 1..end)),
                    command,
                    is_closed: inside.is_some(),
                    depth: 0,
                    is_in_code: mode != Mode::Markup,
                }));
            }
            _ => {}
        }
        at += length;
    }
    fences
}

fn string_length(text: &str) -> usize {
    let mut is_escaped = true;
    let end = text.find(|letter| {
        let ends = letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        ends
    });
    end.map_or(text.len(), |end| end + 1)
}

/// Comments nest.
fn comment_length(text: &str) -> usize {
    let (mut depth, mut at) = (0, 0);
    while let Some(pair) = text.as_bytes().get(at..at + 2) {
        let change = i32::from(pair == b"/*") - i32::from(pair == b"*/");
        (depth, at) = (depth + change, at + if change == 0 { 1 } else { 2 });
        if depth == 0 {
            return at;
        }
    }
    text.len()
}
