//! JSON. Terms are strings on one line, never abbreviated.

use serde_json::{Value, json};

use super::print::Printer;
use super::view::comparison::Comparison;
use super::view::sheet::Sheet;
use super::view::tree::{self, Label, Premise};
use crate::engine::{Derivation, Ending};
use crate::language::About;
use crate::term::deep;

/// `outcome` and `result`, and the other fields.
pub fn ended(printer: &Printer<'_>, ending: &Ending, others: Value) -> Value {
    let mut object = json!({"outcome": ending.outcome(), "result": ending.value().map(|value| printer.text(value))});
    if let (Value::Object(object), Value::Object(others)) = (&mut object, others) {
        object.extend(others);
    }
    object
}

pub fn step(printer: &Printer<'_>, step: &Derivation) -> Value {
    let language = printer.language;
    let rules: Vec<&str> =
        step.spine(language).filter_map(Derivation::rule).map(|rule| language.rule(rule).name.as_str()).collect();
    let mut object =
        json!({"term": step.output().map(|term| printer.text(term)), "rule": rules.last(), "rules": rules});
    if !step.stores[1].is_empty() {
        object["store"] = printer.text(&step.stores[1].clone().into_term()).into();
    }
    object
}

/// Appends a derivation, unless that takes `out` past `most` bytes. It is written directly, as it can be deeper than
/// `serde_json` can recurse.
pub fn tree(printer: &Printer<'_>, root: &Derivation, out: &mut String, most: usize) {
    node(printer, root, root.uses_store(), out, most);
}

fn node(printer: &Printer<'_>, own: &Derivation, uses_store: bool, out: &mut String, most: usize) {
    if out.len() > most || printer.has_overflowed() {
        return;
    }
    let language = printer.language;
    let conclusion = own.conclusion(language, tree::shows_store(language, own, uses_store), &tree::unknown_output());
    let conditions: Vec<String> =
        tree::conditions(language, own).iter().map(|condition| printer.text(&condition.0)).collect();
    let rule = json!(own.rule().map(|rule| &language.rule(rule).name));
    out.push_str(&format!("{{\"rule\":{rule},\"conclusion\":{},\"premises\":[", json!(printer.text(&conclusion))));
    for (index, premise) in own.premises.iter().enumerate() {
        out.push_str(if index > 0 { "," } else { "" });
        deep(|| node(printer, premise, uses_store, out, most));
    }
    out.push_str(&format!("],\"conditions\":{}}}", json!(conditions)));
}

pub fn comparison(comparison: &Comparison<'_>, ascii: bool) -> Value {
    let runs = comparison.runs.iter().map(|run| {
        let options: serde_json::Map<String, Value> =
            run.options.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
        let counts: serde_json::Map<String, Value> =
            run.counts.iter().map(|(rule, count)| (run.language.rule(*rule).name.clone(), json!(count))).collect();
        let printer = Printer::new(run.language, &super::span::Columns, ascii);
        ended(&printer, &run.ending, json!({"options": options, "steps": run.steps, "rules": counts}))
    });
    json!({"runs": runs.collect::<Vec<_>>(), "first_difference": comparison.first_difference})
}

pub fn sheet(printer: &Printer<'_>, sheet: &Sheet) -> Value {
    let texts = |terms: &[crate::term::Term]| terms.iter().map(|term| printer.text(term)).collect::<Vec<_>>();
    let rule = |rule: &tree::Inference| {
        let stated =
            |premise: &Premise| if let Premise::Stated(term) = premise { Some(printer.text(term)) } else { None };
        let name = if let Label::Rule(id) = rule.label { Some(&printer.language.rule(id).name) } else { None };
        json!({"rule": name, "premises": rule.premises.iter().filter_map(stated).collect::<Vec<_>>(), "conclusion": printer.text(&rule.conclusion)})
    };
    let grammar = sheet
        .grammar
        .iter()
        .map(|row| json!({"name": printer.text(&row.name), "alternatives": texts(&row.alternatives)}));
    let judgments = sheet.sections.iter().map(|section| {
        json!({"title": section.title, "form": printer.text(&section.form), "rules": section.rules.iter().map(rule).collect::<Vec<_>>()})
    });
    json!({
        "language": about(&printer.language.about),
        "grammar": grammar.collect::<Vec<_>>(),
        "judgments": judgments.collect::<Vec<_>>(),
        "equations": sheet.equations.iter().map(|equation| printer.phrase_text(equation)).collect::<Vec<_>>(),
    })
}

pub fn about(about: &About) -> Value {
    let options: serde_json::Map<String, Value> =
        about.options.iter().map(|option| (option.name.clone(), json!(option.values))).collect();
    json!({"name": about.name, "summary": about.summary, "extensions": about.extensions, "options": options})
}
