//! A rule sheet on a page.

use super::tree::schema;
use super::writer::Writer;
use crate::render::markup::escaped;
use crate::render::span::{Part, Phrase};
use crate::render::view::sheet::{GrammarRow, Section, Sheet};
use crate::render::view::tree::Label;

pub fn sheet(writer: &mut Writer<'_>, sheet: &Sheet) -> String {
    let rows: String = sheet.grammar.iter().map(|row| grammar_row(writer, row)).collect();
    let mut out = format!("<section><h2>Grammar</h2>\n<table class=\"grammar\">\n{rows}</table></section>\n");
    out.extend(sheet.sections.iter().map(|shown| section(writer, shown)));
    if !sheet.equations.is_empty() {
        out += "<section><h2>Functions</h2>\n";
        for equation in &sheet.equations {
            let lines = writer.printer.phrase_lines(equation, writer.width);
            out += &format!("<pre class=\"definition\">{}</pre>\n", writer.lines(&lines));
        }
        out += "</section>\n";
    }
    out
}

fn grammar_row(writer: &mut Writer<'_>, row: &GrammarRow) -> String {
    let alternatives: String = row
        .alternatives
        .iter()
        .map(|term| format!("<code>{}</code> ", writer.term(term, writer.width * 3 / 4)))
        .collect();
    format!(
        "<tr><th><code>{}</code></th><td>::=</td><td>{alternatives}</td><td>{}</td></tr>\n",
        writer.term(&row.name, writer.width),
        escaped(row.description.as_deref().unwrap_or_default())
    )
}

fn section(writer: &mut Writer<'_>, section: &Section) -> String {
    let (title, form) = (escaped(&section.title), writer.term(&section.form, writer.width));
    let mut out = format!("<section><h2>{title} <code>{form}</code></h2>\n<div class=\"rules\">\n");
    for rule in &section.rules {
        out += &if let Label::Rule(id) = rule.label { writer.rule(id) } else { schema(writer, rule) };
    }
    out += "</div>\n";
    for note in &section.notes {
        out += &format!("<p class=\"convention\">{}</p>\n", writer.phrase(&unlinked(writer, note)));
    }
    out + "</section>\n"
}

/// A note is all that the sheet has of a convention, so its name has nothing to link to.
fn unlinked(writer: &Writer<'_>, note: &Phrase) -> Phrase {
    let part = |part: &Part| match part {
        Part::Rule(rule) => Part::Prose(writer.printer.rule_name(*rule).text.into()),
        other => other.clone(),
    };
    Phrase(note.0.iter().map(part).collect())
}
