//! Diagrams and reduction graphs. The ignored tests give each format to the tool that reads it.

mod common;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use common::{run, steptree_in};
use serde_json::{Value, json};

const FACT: &str = "let rec fact n = if n < 1 then 1 else n * fact (n - 1) in fact 1";
const COUNTERS: &str = "let make = \\start. let count = ref start in \\step. (count := !count + step; !count) in \
                        let a = make 0 in let b = make 10 in let both = ref (a, b) in a 1; b 2; a 5";
const AWKWARD: &str = r#"(let ((s "<b>&lt; \\N \" _%#$^^41~{ é")) (lambda (x) s))"#;
const FULL: &str = "graph --lang lambda --strategy full";

/// Flags and a program, for every course language and every kind of box.
const PROGRAMS: [(&str, &str); 12] = [
    ("", FACT),
    ("", COUNTERS),
    ("--strategy name", FACT),
    ("--strategy need", COUNTERS),
    ("--strategy need --step 12", FACT),
    ("--scope dynamic", FACT),
    ("--lang lambda --strategy name", r"(\f. \x. f (f x)) (\y. y) ((\z. z) w)"),
    ("--lang nano", "let upto n = if n == 0 then [] else n : upto (n - 1) in upto 2"),
    ("--lang flang", "{with {a 1} {with {g {fun {b} {* a b}}} {with {a 7} {call g a}}}}"),
    ("--lang fbae", "bind c = new 1 in bind f = lambda x in c := deref c + x in f 2; deref c"),
    ("--lang minijs", "function up(n) { n + 1 } var k = 4, by = function(g) { function(n) { g(n) } }; by(up)(k)"),
    ("--lang funclang", AWKWARD),
];

#[test]
fn a_recursive_binding_is_a_cycle() {
    let edges = edges_by_title(&run("diagram --format dot", FACT).out);
    let expected = [("c₁ in ρ₁", "ρ₁"), ("ρ₁", "c₁ in ρ₁"), ("ρ₁", "∅"), ("ρ₂", "ρ₁"), ("ρ₃", "ρ₁")];
    assert_eq!(edges, expected.iter().map(|edge| (edge.0.into(), edge.1.into())).collect());
}

#[test]
fn a_call_extends_the_closures_environment_unless_scope_is_dynamic() {
    let program = r"let k = 1 in let f = \n. k + n in let k = 2 in f 3";
    let parent_of_call = |flags: &str| {
        let edges = edges_by_title(&run(&format!("diagram --format dot {flags}"), program).out);
        edges.into_iter().find(|edge| edge.0 == "ρ₄").unwrap().1
    };
    assert_eq!((parent_of_call(""), parent_of_call("--scope dynamic")), ("ρ₁".into(), "ρ₃".into()));
}

#[test]
fn a_step_shows_the_store_and_the_environment_of_that_moment() {
    let program = "let r = ref 1 in let n = 5 in r := n; !r";
    let (before, after) = (run("diagram --step 4", program), run("diagram", program));
    assert!(before.out.contains("│ 1 ") && before.out.contains("ρ₂ (current)"), "{}", before.out);
    assert!(after.out.contains("│ 5 ") && !after.out.contains("current"), "{}", after.out);
    insta::assert_snapshot!(before.transcript());
}

#[test]
fn equal_environments_are_counted_and_dead_ones_can_be_left_out() {
    let program = r"let add = \a. \b. a + b in add 1 2; add 1 2; add 9";
    let (whole, live) = (run("diagram", program).out, run("diagram --live", program).out);
    assert!(whole.contains("(made twice)") && whole.contains("b ↦ 2"), "{whole}");
    assert!(live.contains("value c₃ after"), "{live}");
    assert!(live.contains("a ↦ 9") && !live.contains("a ↦ 1") && !live.contains("add ↦"), "{live}");
}

#[test]
fn big_steps_give_the_same_picture() {
    let boxes = |flags: &str| edges_by_title(&run(&format!("diagram --format dot {flags}"), COUNTERS).out);
    assert!(boxes("").len() > 15);
    assert_eq!(boxes("--judgment eval"), boxes(""));
}

#[test]
fn a_users_language_is_drawn_too() {
    let machine = run("diagram --lang rules/examples/cek.rules", r"(\x. \y. x) (\z. z) 1").out;
    assert!(machine.contains("y ↦ 1") && machine.contains("value λz. z after"), "{machine}");
    let commands = run("diagram --lang rules/examples/imp.rules", "x := 1; y := x + 2").out;
    assert_eq!(commands.matches("y ↦ 3").count(), 1, "{commands}");
}

#[test]
fn a_diagram_that_cannot_be_drawn_says_why() {
    for (flags, program, code, message) in [
        ("--step 99", FACT, 2, "there is no step 99"),
        ("--step 1 --judgment eval", FACT, 2, "takes no small steps"),
        ("--semantics subst", FACT, 2, "runs without environments"),
        ("--format json", FACT, 2, "formats are text, svg, latex and dot"),
        ("--max-boxes 10", "let rec up n = up (n + 1) in up 0", 3, "--max-boxes N raises it"),
        ("", "let x = 1 in y", 1, "stuck at y"),
    ] {
        let ran = run(&format!("diagram {flags}"), program);
        assert!(ran.code == code && ran.err.contains(message), "{flags}: {}", ran.transcript());
    }
}

#[test]
fn text_keeps_to_its_width() {
    for (flags, program) in PROGRAMS {
        for width in [60, 100] {
            let ran = run(&format!("diagram --ascii --width {width} {flags}"), program);
            assert!(ran.code == 0 && ran.out.replace('é', "e").is_ascii(), "{flags}: {}", ran.transcript());
            assert!(ran.out.lines().all(|line| line.chars().count() <= width), "{flags}:\n{}", ran.out);
        }
    }
}

#[test]
fn svg_arrows_join_the_right_boxes_and_cross_none() {
    for (flags, program) in PROGRAMS {
        let svg = run(&format!("diagram --format svg {flags}"), program).out;
        let outlines = svg.lines().filter(|line| line.starts_with("<rect") && line.contains("stroke="));
        let boxes: Vec<[i64; 4]> = outlines.map(numbers).map(|n| [n[0], n[1], n[0] + n[2], n[1] + n[3]]).collect();
        let within = |(x, y): (i64, i64), inset: i64| {
            boxes.iter().position(|b| b[0] + inset <= x && x <= b[2] - inset && b[1] + inset <= y && y <= b[3] - inset)
        };
        let (mut joined, mut owners) = (BTreeSet::new(), std::collections::BTreeMap::new());
        for arrow in svg.lines().filter(|line| line.contains("class=\"arrow\"")) {
            let paths: Vec<Vec<i64>> =
                arrow.split(" d=\"").skip(1).map(|d| numbers(d.split('"').next().unwrap())).collect();
            let points: Vec<(i64, i64)> = paths[0].chunks(2).chain([&paths[1][..2]]).map(|p| (p[0], p[1])).collect();
            let ends = (within(points[0], 0).unwrap(), within(points[points.len() - 1], 0).unwrap());
            joined.insert(ends);
            for piece in points.windows(2) {
                let (from, to) = (piece[0].min(piece[1]), piece[0].max(piece[1]));
                for point in (from.0..=to.0).flat_map(|x| (from.1..=to.1).map(move |y| (x, y))) {
                    assert_eq!(within(point, 1), None, "{flags}: {arrow}");
                    // Two arrows run along each other only if they have an end in common.
                    let other = *owners.entry((point, from.0 == to.0)).or_insert(ends);
                    assert!(other.0 == ends.0 || other.1 == ends.1, "{flags}: {ends:?} runs along {other:?}");
                }
            }
        }
        assert_eq!(joined, edges(&run(&format!("diagram --format dot {flags}"), program).out), "{flags}");
    }
}

#[test]
fn the_picture_in_the_docs_is_real_output() {
    let docs = include_str!("../docs/pictures.md");
    let command = docs.lines().find(|line| line.ends_with("-o diagram.svg")).unwrap();
    let ran = run("diagram --format svg", command.split('\'').nth(1).unwrap());
    assert_eq!(ran.out, include_str!("../docs/images/diagram.svg"));
    let command = docs.lines().find(|line| line.ends_with("-o graph.svg")).unwrap();
    let ran = run("graph --format svg --lang lambda --strategy full", command.split('\'').nth(1).unwrap());
    assert_eq!(ran.out, include_str!("../docs/images/graph.svg"));
}

#[test]
fn a_graph_merges_terms_up_to_bound_names() {
    let ran = run(&format!("{FULL} --format json"), r"(\a. a) ((\b. b) (\c. c))");
    let graph = ran.json();
    assert_eq!(column(&graph["nodes"], "normal_form"), json!([false, false, true]));
    assert_eq!(column(&graph["edges"], "from"), json!([0, 0, 1]));
    assert_eq!(column(&graph["edges"], "to"), json!([1, 1, 2]));
    assert_eq!(column(&graph["edges"], "rule"), json!(["Beta", "Beta", "Beta"]));
    assert_eq!((ran.code, &graph["result"]), (0, &json!("λc. c")));
}

#[test]
fn a_graph_keeps_apart_what_differs_in_free_names_or_the_store() {
    // Each of three redexes is done or not.
    let cube = run(&format!("{FULL} --format json"), r"f ((\x. x) a) ((\x. x) b) ((\x. x) c)").json();
    assert_eq!((cube["nodes"].as_array().unwrap().len(), cube["edges"].as_array().unwrap().len()), (8, 12));
    let counting = run("graph --format json", "let r = ref 0 in while !r < 2 do r := !r + 1").json();
    assert_eq!(counting["outcome"], "value");
}

#[test]
fn deterministic_rules_give_one_path() {
    let others = [("", "try 1 + 1 / 0 catch 2"), ("--lang minijs", "try { 1 + true } catch { 1 == 1 }")];
    for (flags, program) in PROGRAMS.into_iter().chain(others).filter(|case| !case.0.contains("--step")) {
        let graph = run(&format!("graph --format json --max-nodes 0 {flags}"), program).json();
        let trace = run(&format!("trace --format json {flags}"), program).json();
        assert_eq!(column(&graph["edges"], "rule"), column(&trace["steps"], "rule"), "{flags} {program}");
    }
}

#[test]
fn a_graph_says_how_its_paths_end() {
    let escapes = run(FULL, r"(\x. y) ((\x. x x) (\x. x x))");
    assert!(escapes.code == 0 && escapes.out.contains("1 normal form; some path loops"), "{}", escapes.out);
    let loops = run(FULL, r"(\x. x x) (\x. x x)");
    let stuck = run("graph", "1 + true");
    assert!(stuck.code == 1 && stuck.out.contains("1 term, 0 steps, no value, 1 stuck term"), "{}", stuck.out);
    assert!(loops.code == 3 && loops.out.contains("1 term, 1 step, no normal form"), "{}", loops.out);
    let stuck = run("graph", "(1 + 2) + true");
    assert!(stuck.code == 1 && stuck.out.contains("│ stuck"), "{}", stuck.out);
}

#[test]
fn a_graph_in_svg_has_each_step_as_an_arrow_that_crosses_no_box() {
    for (flags, program) in [
        ("--lang lambda --strategy full", r"(\x. x x) ((\y. y) (\z. z))"),
        ("--lang lambda --strategy full", r"(\x. \y. y) ((\x. x x) (\x. x x)) ((\a. a) b)"),
        ("--lang lambda --strategy full --max-nodes 40", r"(\f. (\x. f (x x)) (\x. f (x x))) ((\g. g) h)"),
        ("--lang examples/ccs", "rec X. coin.(tea.X + coffee.X) | rec Y. 'coin.'tea.Y"),
        ("", "1"),
    ] {
        let graph = run(&format!("graph --format json {flags}"), program).json();
        let svg = run(&format!("graph --format svg {flags}"), program).out;
        let outlines = svg.lines().filter(|line| line.starts_with("<rect") && line.contains("stroke="));
        let boxes: Vec<[i64; 4]> = outlines.map(numbers).map(|n| [n[0], n[1], n[0] + n[2], n[1] + n[3]]).collect();
        assert_eq!(boxes.len(), graph["nodes"].as_array().unwrap().len());
        let meeting = |[left, top, right, bottom]: [i64; 4], inset: i64| -> Vec<usize> {
            let meets = |b: [i64; 4]| {
                b[0] + inset <= right && left <= b[2] - inset && b[1] + inset <= bottom && top <= b[3] - inset
            };
            (0..boxes.len()).filter(|index| meets(boxes[*index])).collect()
        };
        (0..boxes.len()).for_each(|index| assert_eq!(meeting(boxes[index], 0), [index], "{program}"));
        let mut joined = BTreeSet::new();
        for arrow in svg.lines().filter(|line| line.contains("class=\"arrow\"")) {
            let paths: Vec<Vec<i64>> =
                arrow.split(" d=\"").skip(1).map(|d| numbers(d.split('"').next().unwrap())).collect();
            let (shaft, head): (Vec<&[i64]>, _) = (paths[0].chunks(2).collect(), &paths[1]);
            let at = |point: &[i64]| meeting([point[0], point[1], point[0], point[1]], 0);
            let tail = [at(shaft[0]), at(shaft[shaft.len() - 1])].concat();
            assert_eq!((tail.len(), at(head).len()), (1, 1), "{program}: {arrow}");
            joined.insert((tail[0] as u64, at(head)[0] as u64));
            // A curve stays between its control points.
            for piece in shaft.windows(2) {
                let ([x, y], [to_x, to_y]) = ([piece[0][0], piece[0][1]], [piece[1][0], piece[1][1]]);
                assert!(meeting([x.min(to_x), y.min(to_y), x.max(to_x), y.max(to_y)], 1).is_empty(), "{arrow}");
            }
        }
        let ends = |edge: &Value| (edge["from"].as_u64().unwrap(), edge["to"].as_u64().unwrap());
        assert_eq!(joined, graph["edges"].as_array().unwrap().iter().map(ends).collect(), "{program}");
    }
    let twice = run("graph --format svg --lang lambda --strategy full", r"(\a. a) ((\b. b) c)").out;
    assert_eq!(twice.matches("(2 ways)").count(), 1);
}

#[test]
fn a_graph_takes_a_block_of_an_elsa_file() {
    let file = "let id = \\x -> x\neval one : id a =~> a\neval two : id (id b) =~> b\n";
    assert_eq!(run("graph --format json --block two", file).json()["result"], "b");
    let both = run("graph", file);
    assert!(both.code == 2 && both.err.contains("choose with --block"), "{}", both.transcript());
}

#[test]
fn an_endless_graph_is_bounded() {
    let endless = r"(\x. x x x) (\x. x x x)";
    let ran = run(&format!("{FULL} --format json --max-nodes 3"), endless);
    assert_eq!((ran.code, column(&ran.json()["nodes"], "open")), (3, json!([false, false, true])));
    assert!(ran.err.contains("--max-nodes"), "{}", ran.err);

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("graph.dot");
    let write = |flags: &str| {
        let flags = format!("{FULL} -o graph.dot - {flags}");
        steptree_in(folder.path(), &flags.split_whitespace().collect::<Vec<_>>(), endless.as_bytes());
        fs::read_to_string(&file).unwrap()
    };
    fs::write(&file, "earlier").unwrap();
    assert_eq!(write(""), "earlier");
    assert!(write("--max-nodes 3").starts_with("digraph"));
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_what_it_is_given() {
    let drawn = |flags: &str, program: &str| {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("in.dot"), run(&format!("{flags} --format dot"), program).out).unwrap();
        let graph: Value = serde_json::from_str(&tool(folder.path(), "dot -Tjson in.dot")).unwrap();
        let texts = |part: &Value| {
            column(&part["_ldraw_"], "text").as_array().unwrap().iter().filter_map(Value::as_str).collect()
        };
        let all = |key: &str| {
            graph[key].as_array().into_iter().flatten().filter(|part| part["_ldraw_"].is_array()).map(texts).collect()
        };
        let labels: (Vec<String>, Vec<String>) = (all("objects"), all("edges"));
        (labels.0, labels.1, graph)
    };
    for (flags, program) in PROGRAMS {
        assert!(drawn(&format!("diagram {flags}"), program).0.len() >= 3, "{flags}");
    }
    let literal = &AWKWARD[AWKWARD.find('"').unwrap()..=AWKWARD.rfind('"').unwrap()];
    for command in ["diagram", "graph"] {
        let (nodes, ..) = drawn(&format!("{command} --lang funclang"), AWKWARD);
        assert!(nodes.iter().any(|text| text.contains(literal)), "{command}: {nodes:?}");
    }
    let (nodes, edges, graph) = drawn(&format!("{FULL} --ascii"), r"(\n. n) ((\l. l) (\N. N))");
    assert_eq!(nodes, [r"(\n. n) ((\l. l) (\N. N))", r"(\l. l) (\N. N)", r"\N. N"]);
    assert_eq!(edges, [" Beta "; 3]);
    assert_eq!(column(&graph["objects"], "peripheries"), json!([null, null, "2"]));
}

#[test]
#[ignore = "needs pdflatex, lualatex, TikZ and pdftotext"]
fn tikz_compiles_and_fits() {
    let folder = tempfile::tempdir().unwrap();
    let compiled = |engine: &str, source: &str| {
        fs::write(folder.path().join("main.tex"), source).unwrap();
        tool(folder.path(), &format!("{engine} -interaction=nonstopmode -halt-on-error main.tex"));
        let log = String::from_utf8_lossy(&fs::read(folder.path().join("main.log")).unwrap()).into_owned();
        assert!(!log.contains("Overfull") && !log.contains("Missing character"), "{log}");
        tool(folder.path(), "pdftotext main.pdf -")
    };
    let fragment =
        |(flags, program): (&str, &str)| run(&format!("diagram --format latex {flags}"), program).out + "\\newpage\n";
    let fragments = PROGRAMS.map(fragment).concat();
    let packages = fragments.lines().find_map(|line| line.strip_prefix("% Needs ")).unwrap();
    let notes = format!(
        "\\documentclass{{article}}{packages}\\textheight=3000pt\\parindent=0pt\\begin{{document}}\n{fragments}\\end{{document}}"
    );
    assert!(compiled("pdflatex", &notes).contains("fact"));
    for engine in ["pdflatex", "lualatex"] {
        let text = compiled(engine, &run("diagram --standalone --lang funclang", AWKWARD).out);
        assert!(text.contains("<b>&lt;") && text.contains("%#$^^41~{") && text.contains("lambda"), "{text}");
        assert_eq!(text.matches('\u{c}').count(), 1, "it has one page");
    }
    // The page is as wide as the boxes, so a line that leaves its box makes it overfull.
    let indented = r"let f = \a. \b. if a < b then (if b < 1000000 then a * a * a * a else b * b * b * b) else 0 in f";
    assert!(compiled("pdflatex", &run("diagram --standalone --text-width 7cm", indented).out).contains("1000000"));
    let tall = compiled("pdflatex", &run("diagram --standalone", &FACT.replace("fact 1", "fact 40")).out);
    assert!(tall.matches('\u{c}').count() == 1 && tall.contains("40") && tall.contains("steps"), "{tall}");
}

/// What a command prints. It must succeed and not complain.
fn tool(folder: &Path, command: &str) -> String {
    let words: Vec<&str> = command.split(' ').collect();
    let output = Command::new(words[0]).args(&words[1..]).current_dir(folder).output().expect(command);
    let (out, err) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success() && err.is_empty(), "{command}: {out}{err}");
    out.into_owned()
}

fn column(objects: &Value, key: &str) -> Value {
    objects.as_array().unwrap().iter().map(|object| object[key].clone()).collect()
}

fn numbers(text: &str) -> Vec<i64> {
    text.split(|character: char| !character.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

/// The edges of a diagram in DOT, by the numbers of its boxes.
fn edges(dot: &str) -> BTreeSet<(usize, usize)> {
    let ends = dot.lines().filter(|line| !line.contains("label=")).filter_map(|line| line.split_once(" -> "));
    ends.map(|(from, to)| (numbers(from)[0] as usize, numbers(to)[0] as usize)).collect()
}

fn edges_by_title(dot: &str) -> BTreeSet<(String, String)> {
    let titles: Vec<&str> = dot.lines().filter_map(|line| line.split_once("</td>")?.0.rsplit('>').next()).collect();
    edges(dot).into_iter().map(|(from, to)| (titles[from].into(), titles[to].into())).collect()
}
