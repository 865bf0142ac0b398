//! Runs the cases in `tests/languages/` by small and big steps in every style, and checks that together they fire
//! every rule of every bundled language.
//!
//! A case is `PROGRAM ==> RESULT`, or `PROGRAM ==> !OUTCOME` and words of the message. A line `[FLAGS]` holds for the
//! cases under it, and a flag may list values. Where it is silent, a case runs under every strategy, by substitution,
//! with environments and under dynamic scope.

mod common;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use common::{Ran, run, steptree};
use serde_json::Value;

macro_rules! languages {
    ($($test:ident = $name:literal,)*) => {
        const LANGUAGES: &[&str] = &[$($name),*];
        $(#[test]
        fn $test() {
            check($name);
        })*
    };
}

languages! {
    fun = "fun",
    fbae = "fbae",
    flang = "flang",
    funclang = "funclang",
    funclang_ext = "funclang-ext",
    lambda = "lambda",
    minijs = "minijs",
    ml = "ml",
    nano = "nano",
}

#[test]
fn every_bundled_language_has_cases() {
    let listed = steptree(&["languages", "--format", "json"], b"").json();
    let listed: BTreeSet<&str> = items(&listed).map(|language| text(&language["name"])).collect();
    assert_eq!(listed, LANGUAGES.iter().copied().collect());
}

/// A sample's first line ends with `Result: ...`, and its extension names its language.
#[test]
fn samples_give_the_results_that_they_state() {
    for language in ["nano", "flang", "funclang", "fbae", "minijs"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("samples").join(language);
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let source = fs::read_to_string(&path).unwrap();
            let (_, stated) = source.lines().next().unwrap().split_once("Result: ").expect("a stated result");
            let ran = steptree(&["eval", path.to_str().unwrap()], b"");
            assert_eq!(ran.out.trim(), stated, "{}: {}", path.display(), ran.err);
        }
    }
}

fn check(language: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/languages/{language}.cases"));
    let (mut header, mut fired, mut faults) = ("", BTreeMap::<String, BTreeSet<String>>::new(), Vec::new());
    let cases = fs::read_to_string(path).unwrap();
    for line in cases.lines().filter(|line| !line.is_empty() && !line.starts_with("# ")) {
        let Some((program, expected)) = line.rsplit_once(" ==> ") else {
            header = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')).expect("a case or a header");
            continue;
        };
        for style in styles(header) {
            let fired = fired.entry(style.split(" --judgment").next().unwrap().into()).or_default();
            let fault =
                try_case(&format!("--lang {language} {style} --format json --max-seconds 0"), program, expected, fired);
            faults.extend(fault.err().map(|fault| format!("{style}: {line}\n    {fault}")));
        }
    }
    faults.extend(unfired(language, &fired).into_iter().map(|rule| format!("never fired: {rule}")));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Every choice of flags that a header stands for.
fn styles(header: &str) -> Vec<String> {
    let is_open = |flag: &str| !header.contains(flag) && !header.contains("--judgment");
    let header = if is_open("--strategy") { format!("--strategy value,name,need {header}") } else { header.into() };
    let mut styles = vec![String::new()];
    for word in header.split_whitespace() {
        let (name, values) = word.split_at(word.find('=').map_or(0, |at| at + 1));
        let with = |style: &String| values.split(',').map(|value| format!("{style} {name}{value}")).collect::<Vec<_>>();
        styles = styles.iter().flat_map(with).collect();
    }
    let machinery: &[&str] = match (is_open("--semantics"), is_open("--scope")) {
        (true, true) => &[" --semantics subst", " --semantics env", " --scope dynamic"],
        (true, false) if header.contains("static") => &[" --semantics subst", " --semantics env"],
        _ => &[""],
    };
    styles.iter().flat_map(|style| machinery.iter().map(move |flags| format!("{style}{flags}"))).collect()
}

/// The tree is derived for the program as the trace prints it, so that must parse back.
fn try_case(flags: &str, program: &str, expected: &str, fired: &mut BTreeSet<String>) -> Result<(), String> {
    let mut program = program.to_string();
    if !flags.contains("--judgment") {
        let trace = run(&format!("trace {flags}"), &program);
        let Some(trace) = outcome(&trace, expected).map_err(|fault| format!("trace: {fault}"))? else { return Ok(()) };
        fired.extend(items(&trace["steps"]).flat_map(|step| items(&step["rules"])).map(|rule| text(rule).into()));
        // A run leaves the declared types out of its terms.
        if !program.starts_with("type ") {
            program = text(&trace["start"]).into();
        }
    }
    let tree = run(&format!("tree {flags}"), &program);
    let tree = outcome(&tree, expected).map_err(|fault| format!("tree of {program}: {fault}"))?;
    let mut nodes: Vec<&Value> = tree.iter().map(|tree| &tree["tree"]).collect();
    while let Some(node) = nodes.pop() {
        fired.extend(node["rule"].as_str().map(String::from));
        nodes.extend(items(&node["premises"]));
    }
    Ok(())
}

/// The JSON of a run that ended as expected. A syntax error has none.
fn outcome(ran: &Ran, expected: &str) -> Result<Option<Value>, String> {
    let json = (ran.code != 2).then(|| ran.json());
    let (outcome, result) =
        json.as_ref().map_or(("syntax", None), |json| (text(&json["outcome"]), json["result"].as_str()));
    let is_right = match expected.strip_prefix('!').map(|rest| rest.split_once(' ').unwrap_or((rest, ""))) {
        Some((wanted, words)) => outcome == wanted && ran.err.contains(words),
        None => result == Some(expected),
    };
    let fault = format!("{outcome} {} {}", result.unwrap_or_default(), ran.err.lines().next().unwrap_or_default());
    if is_right { Ok(json) } else { Err(fault) }
}

/// Rules are told apart by their text, since one name has a rule for each strategy. An extension answers only for the
/// rules that it adds, and `remark` judgments are shown by no tree.
fn unfired(language: &str, fired: &BTreeMap<String, BTreeSet<String>>) -> BTreeSet<String> {
    let (mut all, mut covered) = (BTreeSet::new(), BTreeSet::new());
    for (style, names) in fired {
        for (name, rule) in sheet(language, style) {
            covered.extend(names.contains(&name).then(|| rule.clone()));
            all.insert(rule);
        }
        if let Some(base) = language.strip_suffix("-ext") {
            covered.extend(sheet(base, style).into_iter().map(|(_, rule)| rule));
        }
    }
    all.retain(|rule| !covered.contains(rule) && !rule.starts_with("Is-"));
    all
}

fn sheet(language: &str, style: &str) -> Vec<(String, String)> {
    let args: Vec<&str> =
        ["rules", "--format", "json", "--lang", language].into_iter().chain(style.split_whitespace()).collect();
    let sheet = steptree(&args, b"").json();
    let rules = items(&sheet["judgments"]).flat_map(|judgment| items(&judgment["rules"]));
    let described =
        |rule: &Value| format!("{}  {} / {}", text(&rule["rule"]), rule["premises"], text(&rule["conclusion"]));
    let rules: Vec<(String, String)> = rules.map(|rule| (text(&rule["rule"]).into(), described(rule))).collect();
    assert!(!rules.is_empty(), "{language} has no rules under {style}");
    rules
}

/// The recognisers of `lambda` speak through the text of a trace.
#[test]
fn lambda_recognises_definitions_and_numerals() {
    let said = run("trace --lang lambda", r"let id = \x. x; two = \f x. f (f x) in id two").out;
    assert!(said.contains("this is two") && said.contains("Church numeral 2"), "{said}");
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().expect("a list").iter()
}

fn text(value: &Value) -> &str {
    value.as_str().expect("a string")
}
