//! The entry points of the fuzz targets in .ci/fuzz. Only `cargo fuzz` compiles this.

use crate::engine::{self, Goal, Limits, Namer};
use crate::language::Language;
use crate::load::{self, OnlyBundled, bundled};
use crate::parse;
use crate::render::legend::Legend;
use crate::render::print::Printer;
use crate::render::view::{sheet, tree};
use crate::render::{explain, text};
use crate::source::{Source, decode::decode};

/// A rule file, and after a line of `===` a program for it.
pub fn rule_file(bytes: &[u8]) {
    let text = decode(bytes);
    let (rules, program) = text.split_once("\n===\n").unwrap_or((&text, "1"));
    match load::language(&Source::new("fuzz.rules", rules), &OnlyBundled, &[]) {
        Ok(language) => {
            text::sheet::sheet(&Printer::plain(&language), &sheet::sheet(&language, None), 60);
            run(&language, program, false);
        }
        Err(problem) => drop(problem.to_string()),
    }
}

/// A program in the bundled language that the first byte picks.
pub fn program(bytes: &[u8]) {
    let load = |name| load::language(&bundled::find(name)?, &OnlyBundled, &[]).ok();
    thread_local!(static LANGUAGES: std::cell::OnceCell<Vec<Language>> = const { std::cell::OnceCell::new() });
    let Some((choice, text)) = bytes.split_first() else { return };
    LANGUAGES.with(|languages| {
        let languages = languages.get_or_init(|| bundled::languages().filter_map(load).collect());
        run(&languages[usize::from(*choice) % languages.len()], &decode(text), true);
    });
}

fn run(language: &Language, program: &str, must_parse_back: bool) {
    let limits = Limits { steps: 40, depth: 60, size: 500, digits: 100, ..Limits::default() };
    let printer = Printer::plain(language);
    for judgment in [language.big, language.small].into_iter().flatten() {
        let read = |text: &str| parse::program(language, judgment, &Source::new("program", text).whole());
        let term = match read(program) {
            Ok(term) => term,
            Err(problem) => return drop(problem.to_string()),
        };
        let printed = printer.text(&term);
        let reprinted = read(&printed).map(|again| printer.text(&again));
        assert!(!must_parse_back || reprinted.is_ok_and(|again| again == printed), "{printed} does not parse back");
        let goal = Goal::start(language, judgment, &term, &limits);
        let mut legend = Legend::new(language, false, Namer::new(language, &limits));
        explain::verdict(language, &mut legend, &engine::evaluate(language, &goal, &limits).ending, None, &limits);
        if let Some(root) = engine::derive(language, &goal, &limits).derivation {
            text::tree::drawn(&printer, &tree::inference(language, &mut legend, &root, None), 60);
        }
    }
}
