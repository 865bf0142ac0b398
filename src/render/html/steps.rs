//! Traces and comparisons on a page. A trace is a comparison with one column.

use super::writer::Writer;
use super::{WIDTH, tree};
use crate::engine::Ending;
use crate::language::Language;
use crate::render::markup::escaped;
use crate::render::view::comparison::Comparison;
use crate::render::view::trace::Trace;

pub const CONTROLS: &str = r#"<nav hidden>
<button data-do="back">Back <kbd>←</kbd></button>
<output aria-live="polite"></output>
<button data-do="forward">Next <kbd>→</kbd></button>
<button data-do="derive">Derivation <kbd>D</kbd></button>
<button data-do="conceal" aria-pressed="false">Hide later steps <kbd>H</kbd></button>
</nav>"#;

/// The columns of a trace's terms, which leaves room for their notes.
const TERM_WIDTH: usize = 68;
const NARROWEST: usize = 26;

pub fn trace(language: &Language, trace: &Trace) -> String {
    let mut table = Table { runs: vec![Run::new(language, 0, trace, String::new())], width: TERM_WIDTH };
    let steps: String = (0..trace.lines.len()).map(|index| table.step(index, "")).collect();
    format!("<div class=\"steps trace\">\n{steps}</div>\n{}", table.runs[0].writer.appendix(""))
}

pub fn comparison(comparison: &Comparison<'_>) -> String {
    let runs = comparison.runs.iter().enumerate();
    let runs: Vec<Run<'_>> = runs.map(|(index, run)| Run::new(run.language, index, &run.trace, run.title())).collect();
    let (count, longest) = (runs.len(), runs.iter().map(|run| run.trace.lines.len()).max().unwrap_or(0));
    let width = (WIDTH / count.max(1)).saturating_sub(4).max(NARROWEST);
    let mut table = Table { runs, width };
    let titles: String = table.runs.iter().map(|run| format!("<h2>{}</h2>", run.title)).collect();
    let mut out = format!("<div class=\"steps comparison\" style=\"--runs:{count};--w:{width}\">\n");
    out += &format!("<div class=\"titles\"><span></span>{titles}</div>\n");
    for index in 0..longest {
        let parts_here = comparison.first_difference == Some(index as u64);
        out += &table.step(index, if parts_here { "the runs part here" } else { "" });
    }
    out += "</div>\n";
    out += &table.summary(comparison);
    out.extend(table.runs.iter_mut().map(|run| run.writer.appendix(&format!(" with {}", run.title))));
    out
}

struct Run<'a> {
    writer: Writer<'a>,
    trace: &'a Trace,
    /// Escaped, and empty for a trace on its own.
    title: String,
}

impl<'a> Run<'a> {
    fn new(language: &'a Language, index: usize, trace: &'a Trace, title: String) -> Self {
        let definitions = trace.lines.iter().flat_map(|line| &line.definitions).chain(&trace.definitions);
        Run { writer: Writer::new(language, index, definitions), trace, title: escaped(&title) }
    }

    /// A line's term and notes, and after the last line the verdict.
    fn cell(&mut self, index: usize, width: usize) -> String {
        let Some(line) = self.trace.lines.get(index) else { return "<div></div>".into() };
        let writer = &mut self.writer;
        let mut out = format!("<div class=\"cell\"><pre>{}</pre><div class=\"notes\">", writer.term(&line.term, width));
        let button = if line.number > 0 { DERIVE_BUTTON } else { "" };
        out += &format!("<p>{button}{}</p>", writer.phrase(&line.note));
        out.extend(line.store.iter().map(|change| format!("<p>{}</p>", writer.phrase(change))));
        out += "</div>";
        let sentences = self.trace.verdict.sentences.iter().filter(|_| index + 1 == self.trace.lines.len());
        out.extend(sentences.map(|sentence| format!("<p class=\"verdict\">{}</p>", writer.phrase(sentence))));
        out + "</div>"
    }

    /// The derivation of a line's step.
    fn panel(&mut self, index: usize) -> Option<String> {
        let line = self.trace.lines.get(index).filter(|line| line.number > 0)?;
        let body = match &line.derivation {
            Some(root) => tree::derivation(&mut self.writer, root),
            None => format!(
                "<p>The page has no room for it; <code>steptree tree --step {}</code> shows it.</p>",
                line.number
            ),
        };
        let heading = if self.title.is_empty() { String::new() } else { format!("<h3>{}</h3>", self.title) };
        Some(format!("\n<div class=\"panel\" hidden>{heading}{body}</div>"))
    }
}

const DERIVE_BUTTON: &str = "<button class=\"derive\" aria-expanded=\"false\" aria-label=\"Derivation\"></button>";

struct Table<'a> {
    runs: Vec<Run<'a>>,
    /// The columns of a term.
    width: usize,
}

impl Table<'_> {
    /// The line of each run at this index, and under them their derivations, which need the whole width.
    fn step(&mut self, index: usize, remark: &str) -> String {
        let Some(first) = self.runs.iter().find_map(|run| run.trace.lines.get(index)) else { return String::new() };
        let (number, remark) = (first.number, if first.follows_gap { "steps left out" } else { remark });
        let mut out = format!("<section class=\"step\" id=\"step-{number}\">");
        if !remark.is_empty() {
            out += &format!("<p class=\"divider\">{remark}</p>");
        }
        out += &format!("<a class=\"number\" href=\"#step-{number}\">{number}</a>");
        out.extend(self.runs.iter_mut().map(|run| run.cell(index, self.width)));
        out.extend(self.runs.iter_mut().filter_map(|run| run.panel(index)));
        out + "</section>\n"
    }

    fn summary(&mut self, comparison: &Comparison<'_>) -> String {
        let row =
            |head: &str, cells: Vec<String>| format!("<tr><th>{head}</th><td>{}</td></tr>\n", cells.join("</td><td>"));
        let titles: String = self.runs.iter().map(|run| format!("<th>{}</th>", run.title)).collect();
        let results = self.runs.iter_mut().zip(&comparison.runs).map(|(run, column)| match &column.ending {
            Ending::Value(value) if value.size() < 200 => format!("<pre>{}</pre>", run.writer.term(value, self.width)),
            ending => ending.outcome().into(),
        });
        let mut rows = row("result", results.collect());
        rows += &row("steps", comparison.runs.iter().map(|run| run.steps.to_string()).collect());
        for (language, rule) in comparison.rules() {
            let name = &language.rule(rule).name;
            rows += &row(&escaped(name), comparison.runs.iter().map(|run| run.count_of(name).to_string()).collect());
        }
        format!(
            "<section><h2>Summary</h2>\n<table class=\"summary\">\n<tr><td></td>{titles}</tr>\n{rows}</table></section>\n"
        )
    }
}
