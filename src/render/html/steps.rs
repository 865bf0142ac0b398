//! Traces and comparisons on a page.

use super::tree;
use super::writer::Writer;
use crate::language::Language;
use crate::render::layout::columns::{self, Spacing};
use crate::render::markup::escaped;
use crate::render::print::Printer;
use crate::render::span::Phrase;
use crate::render::view::story::Story;
use crate::render::view::summary::{Fact, Summary};
use crate::render::view::trace::{Trace, TraceLine};

pub const CONTROLS: &str = r#"<nav hidden>
<button data-do="back">Back <kbd>←</kbd></button>
<output aria-live="polite"></output>
<button data-do="forward">Next <kbd>→</kbd></button>
<button data-do="derive">Derivation <kbd>D</kbd></button>
<button data-do="conceal" aria-pressed="false">Hide later steps <kbd>H</kbd></button>
</nav>"#;

/// The columns of a trace's terms, which leaves room for their notes.
const TERM_WIDTH: usize = 68;
/// What notes take beside the terms, and the narrowest page on which page.css puts them there.
const NOTES_WIDTH: usize = 28;
const NARROWEST_BESIDE: usize = 81;
/// With more lines than this, the summary comes before them.
const MOST_LINES_BEFORE_SUMMARY: usize = 16;

pub fn trace(language: &Language, trace: &Trace, width: usize) -> String {
    let mut run = Run::new(language, 0, &[trace], "", width);
    let step = |(index, line): (usize, &TraceLine)| {
        let remark = if line.follows_gap && index > 0 { "steps left out" } else { "" };
        step(std::slice::from_mut(&mut run), index, &line.number.to_string(), "", remark)
    };
    let steps: String = trace.lines.iter().enumerate().map(step).collect();
    let last = trace.lines.last().map_or(0, |line| line.number);
    format!("<div class=\"steps trace\" data-last=\"{last}\">\n{steps}</div>\n{}", run.writer.appendix(""))
}

pub fn comparison(story: &Story<'_>, width: usize) -> String {
    let mut runs: Vec<Run<'_>> = Vec::new();
    for (index, passage) in story.passages().enumerate() {
        let traces = if index == 0 { vec![&passage.trace] } else { vec![&story.shared.trace, &passage.trace] };
        runs.push(Run::new(passage.language, index, &traces, &passage.title, width));
    }
    let printers: Vec<Printer<'_>> = story.apart.iter().map(|run| Printer::plain(run.language)).collect();
    let spacing = Spacing { arrow: 0, before_rule: 4, between_runs: 2, asides_span: true };
    let lanes = columns::lanes(&Vec::from_iter(story.apart.iter().zip(&printers)), spacing, width);
    let first = story.shared.trace.lines.len();
    let end = story.reunited.as_ref().map_or(0, |end| end.trace.lines.len());
    let last = (first + end + story.apart.iter().map(|run| run.trace.lines.len()).max().unwrap_or(0)).saturating_sub(1);
    let (shared, rest) = runs.split_at_mut(1);
    let (apart, reunited) = rest.split_at_mut(story.apart.len());
    let mut steps = passage(shared, "class=\"steps trace\"", "", &|index| index.to_string(), Some(last));
    let number = |index: usize| (first + index).to_string();
    if let Some(lanes) = lanes {
        apart.iter_mut().zip(&lanes).for_each(|(run, lane)| run.width = lane.terms);
        let columns: String = lanes.iter().map(|lane| format!(" minmax({0}ch,{0}fr)", lane.whole)).collect();
        steps +=
            &passage(apart, &format!("class=\"steps comparison\" style=\"--columns:{columns}\""), "", &number, None);
    } else {
        for (index, run) in apart.chunks_mut(1).enumerate() {
            steps += &passage(run, "class=\"steps trace\"", &format!("-{}", index + 1), &number, None);
        }
    }
    for run in reunited.chunks_mut(1) {
        steps += &passage(run, "class=\"steps trace\"", "", &|index| format!("+{}", index + 1), None);
    }
    let is_long = steps.matches("<section class=\"step\"").count() > MOST_LINES_BEFORE_SUMMARY;
    let summary = summary(&story.summary);
    let mut out = if is_long { summary + &steps } else { steps + &summary };
    for (index, run) in runs.iter_mut().enumerate() {
        let is_apart = (1..=story.apart.len()).contains(&index);
        out += &run.writer.appendix(&if is_apart {
            format!(" with {}", run.title)
        } else {
            " in the shared steps".into()
        });
    }
    out
}

/// Runs side by side, or one alone. `suffix` keeps the ids of its steps apart from those of other passages.
fn passage(
    runs: &mut [Run<'_>],
    attributes: &str,
    suffix: &str,
    number: &dyn Fn(usize) -> String,
    last: Option<usize>,
) -> String {
    let count = runs.iter().map(|run| run.trace.lines.len().max(usize::from(!run.title.is_empty()))).max().unwrap_or(0);
    let last = last.map_or_else(|| number(count.saturating_sub(1)), |last| last.to_string());
    let mut out = format!("<div {attributes} data-last=\"{last}\">\n");
    if runs.iter().any(|run| !run.title.is_empty()) {
        let titles: String = runs.iter().map(|run| format!("<h2>{}</h2>", run.title)).collect();
        out += &format!("<div class=\"titles\"><span></span>{titles}</div>\n");
    }
    out.extend((0..count).map(|index| step(runs, index, &number(index), suffix, "")));
    out + "</div>\n"
}

/// The line of each run at this index, and under them their derivations, which need the whole width.
fn step(runs: &mut [Run<'_>], index: usize, number: &str, suffix: &str, remark: &str) -> String {
    let id = format!("step-{}{suffix}", number.replace('+', "end-"));
    let mut out = format!("<section class=\"step\" id=\"{id}\">");
    if !remark.is_empty() {
        out += &format!("<p class=\"divider\">{remark}</p>");
    }
    out += &format!("<a class=\"number\" href=\"#{id}\">{number}</a>");
    out.extend(runs.iter_mut().map(|run| run.cell(index)));
    out.extend(runs.iter_mut().filter_map(|run| run.panel(index)));
    out + "</section>\n"
}

/// Rule names are not links here, as they would have to choose a run.
fn summary(summary: &Summary<'_>) -> String {
    let row = |fact: &Fact<'_>, tag: &str| {
        let cell = |(cell, language): (&Phrase, &&Language)| {
            format!("<{tag}>{}</{tag}>", Writer::new(language, 0, [], TERM_WIDTH).unlinked(cell))
        };
        let cells: String = fact.cells.iter().zip(&summary.languages).map(cell).collect();
        format!("<tr><th>{}</th>{cells}</tr>\n", Writer::new(fact.language, 0, [], TERM_WIDTH).unlinked(&fact.head))
    };
    let heading: String = summary.heading.iter().map(|fact| row(fact, "th")).collect();
    let facts: String = summary.facts.iter().map(|fact| row(fact, "td")).collect();
    format!("<section><h2>Summary</h2>\n<table class=\"summary\">\n{heading}{facts}</table></section>\n")
}

struct Run<'a> {
    writer: Writer<'a>,
    trace: &'a Trace,
    /// Escaped, and empty for a trace on its own.
    title: String,
    /// The columns of a term.
    width: usize,
}

impl<'a> Run<'a> {
    /// Shows the last of the traces, which may use the short names of the others.
    fn new(language: &'a Language, index: usize, traces: &[&'a Trace], title: &str, width: usize) -> Self {
        let definitions =
            |trace: &&'a Trace| trace.lines.iter().flat_map(|line| &line.definitions).chain(&trace.definitions);
        let writer = Writer::new(language, index, traces.iter().flat_map(definitions), width);
        let room = if width < NARROWEST_BESIDE { width } else { width - NOTES_WIDTH };
        Run { writer, trace: traces[traces.len() - 1], title: escaped(title), width: TERM_WIDTH.min(room) }
    }

    /// A line's term and notes, and after the last line the verdict.
    fn cell(&mut self, index: usize) -> String {
        let (writer, width) = (&mut self.writer, self.width);
        let style = if width == TERM_WIDTH { String::new() } else { format!(" style=\"--terms:{width}ch\"") };
        let mut out = format!("<div class=\"cell\"{style}>");
        if let Some(line) = self.trace.lines.get(index) {
            let button = if line.number > 0 { DERIVE_BUTTON } else { "" };
            out += &format!("<pre>{}</pre><div class=\"notes\">", writer.term(&line.term, width));
            let arrow = line.arrow.iter().map(|arrow| Phrase::default().term(arrow.clone()).words(" "));
            let note = arrow.chain([line.note.clone()]).fold(Phrase::default(), Phrase::then);
            out += &format!("<p>{button}{}</p>", writer.phrase(&note));
            // What a name stands for can be all that tells two runs apart.
            let asides = if self.title.is_empty() { line.asides.clone() } else { line.all_asides().collect() };
            out.extend(asides.iter().map(|aside| format!("<p>{}</p>", writer.phrase(aside))));
            out += "</div>";
        }
        let sentences = self.trace.verdict.sentences.iter().filter(|_| index + 1 == self.trace.lines.len().max(1));
        out.extend(sentences.map(|sentence| format!("<p class=\"verdict\">{}</p>", writer.phrase(sentence))));
        out + "</div>"
    }

    /// The derivation of a line's step.
    fn panel(&mut self, index: usize) -> Option<String> {
        let line = self.trace.lines.get(index).filter(|line| line.number > 0)?;
        let body = match &line.derivation {
            Some(root) => tree::derivation(&mut self.writer, root),
            None => {
                format!("<p>The page has no room for it; <code>steptree tree --step {}</code> shows it.</p>", line.step)
            }
        };
        let heading = if self.title.is_empty() { String::new() } else { format!("<h3>{}</h3>", self.title) };
        Some(format!("\n<div class=\"panel\" hidden>{heading}{body}</div>"))
    }
}

const DERIVE_BUTTON: &str = "<button class=\"derive\" aria-expanded=\"false\" aria-label=\"Derivation\"></button>";
