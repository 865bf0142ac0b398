//! JSON. Terms are strings on one line, never abbreviated.

use std::cell::Cell;

use serde::ser::{Error, Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

use super::print::Printer;
use super::view::comparison::Comparison;
use super::view::sheet::Sheet;
use super::view::tree::{self, Label, Premise};
use crate::engine::{Derivation, Ending};
use crate::language::About;
use crate::term::deep;

const MOST_WORK_BYTES: usize = 16 << 20;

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
    if !step.label.is_absent() {
        object["label"] = printer.text(&step.label).into();
    }
    if !step.stores[1].is_empty() {
        object["store"] = printer.text(&step.stores[1].clone().into_term()).into();
    }
    object
}

/// An object with one more field, which need not be a `Value`: those recurse without a check on the stack.
pub struct With<T>(pub Value, pub &'static str, pub T);

impl<T: Serialize> Serialize for With<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let With(fields, name, last) = self;
        let mut object = serializer.serialize_map(None)?;
        fields.as_object().into_iter().flatten().try_for_each(|(name, value)| object.serialize_entry(name, value))?;
        object.serialize_entry(name, last)?;
        object.end()
    }
}

/// A derivation, which fails to serialise once its terms have taken more than `room` bytes.
pub fn tree<'a>(printer: &'a Printer<'_>, root: &'a Derivation, room: &'a Cell<usize>) -> impl Serialize + 'a {
    Node { own: root, printer, uses_store: root.uses_store(), room }
}

#[derive(Clone, Copy)]
struct Node<'a> {
    own: &'a Derivation,
    printer: &'a Printer<'a>,
    uses_store: bool,
    room: &'a Cell<usize>,
}

impl Serialize for Node<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Node { own, printer, uses_store, room } = *self;
        let language = printer.language;
        let shows_store = tree::shows_store(language, own, uses_store);
        let conclusion = printer.text(&own.conclusion(language, shows_store, &tree::unknown_output()));
        let conditions: Vec<String> =
            tree::conditions(language, own).iter().map(|condition| printer.text(&condition.0)).collect();
        let bytes = conclusion.len() + conditions.iter().map(String::len).sum::<usize>();
        let rest = room.get().checked_sub(bytes).filter(|_| !printer.has_overflowed());
        room.set(rest.ok_or_else(|| S::Error::custom("the derivation is too large"))?);
        let premises: Vec<Node<'_>> = own.premises.iter().map(|own| Node { own, ..*self }).collect();
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("rule", &own.rule().map(|rule| &language.rule(rule).name))?;
        object.serialize_entry("conclusion", &conclusion)?;
        deep(|| object.serialize_entry("premises", &premises))?;
        object.serialize_entry("conditions", &conditions)?;
        object.end()
    }
}

pub fn comparison(comparison: &Comparison<'_>, ascii: bool) -> Value {
    let runs = comparison.runs.iter().map(|run| {
        let options: serde_json::Map<String, Value> =
            run.options.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
        let counts: serde_json::Map<String, Value> =
            run.counts.iter().map(|(rule, count)| (run.language.rule(*rule).name.clone(), json!(count))).collect();
        let printer = Printer::new(run.language, &super::span::Columns, ascii);
        ended(
            &printer,
            &run.ending,
            json!({"options": options, "steps": run.steps, "reductions": run.reductions, "rules": counts}),
        )
    });
    let work = comparison.work().map(|(number, counts)| {
        let part = &comparison.parts[number];
        let printer = Printer::new(comparison.runs[part.run].language, &super::span::Columns, ascii);
        json!({"source": printer.text(&part.term), "counts": counts})
    });
    // A part is printed again inside each part around it.
    let mut room = MOST_WORK_BYTES;
    let fits =
        |part: &Value| room.checked_sub(part["source"].as_str().map_or(0, str::len)).map(|rest| room = rest).is_some();
    let (runs, work): (Vec<_>, Vec<_>) = (runs.collect(), work.take_while(fits).collect());
    json!({"runs": runs, "first_difference": comparison.first_difference, "work": work})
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
        json!({
            "title": section.title,
            "form": printer.text(&section.form),
            "rules": section.rules.iter().map(rule).collect::<Vec<_>>(),
            "notes": section.notes.iter().map(|note| printer.phrase_text(note)).collect::<Vec<_>>(),
        })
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
