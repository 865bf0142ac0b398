//! The public API, which is all there is without the command line.

use std::cell::Cell;
use std::rc::Rc;

use steptree::options::{Check, Compare, Diagram, Eval, Graph, Sheet, Test, Trace, Tree};
use steptree::{Appearance, Command, Error, Format, Input, MessageKind, Rendering, Request, Rules, Status, Stop};

const ENDLESS: &str = "let rec up n = up (n + 1) in up 0";

fn request(command: Command, program: &str) -> Request {
    let mut request = Request::new(command);
    request.input = Input::new("program", program);
    request
}

fn render(request: &Request, format: Format) -> Result<Rendering, Error> {
    request.run()?.render(&Appearance::new(format))
}

/// Stops a run for time once it has been asked so often.
fn impatient(mut request: Request, patience: u32) -> Request {
    let asked = Cell::new(0);
    let monitor = move |_| (asked.replace(asked.get() + 1) >= patience).then_some(Stop::Time);
    request.bounds.monitor = Some(Rc::new(monitor));
    request
}

#[test]
fn each_answer_renders_to_each_of_its_formats_and_no_other() {
    let mut test = Test::default();
    test.programs = Some(3);
    for (command, in_text) in [
        (Command::Trace(Trace::default()), "value 3 after 2 steps"),
        (Command::Tree(Tree::default()), "⇓ 3"),
        (Command::Tree(Tree::typing()), ": Int"),
        (Command::Eval(Eval::default()), "3\n"),
        (Command::Compare(Compare::default()), "strategy     value   name"),
        (Command::Diagram(Diagram::default()), "ρ₁"),
        (Command::Graph(Graph::default()), "normal form"),
        (Command::Rules(Sheet::default()), "Beta"),
        (Command::Lint, "no faults"),
        (Command::Test(test), "3 programs"),
        (Command::Languages, "lambda"),
    ] {
        let request = request(command, "let x = 1 in x + 2");
        let answer = request.run().unwrap();
        let rendered = |format| answer.render(&Appearance::new(format));
        let mut texts: Vec<String> = request.formats().iter().map(|format| rendered(*format).unwrap().text).collect();
        assert!(texts[0].contains(in_text), "{}", texts[0]);
        assert_eq!(rendered(Format::Text).unwrap().text, texts[0], "an answer renders the same again");
        texts.sort();
        texts.dedup();
        assert_eq!(texts.len(), request.formats().len());
        let missing =
            [Format::Svg, Format::Html, Format::Dot].into_iter().find(|format| !request.formats().contains(format));
        assert_eq!(rendered(missing.unwrap()).unwrap_err().status, Status::BadInput);
    }
}

#[test]
fn work_is_checked() {
    let checked = |work| render(&request(Command::Check(Check::default()), work), Format::Text).unwrap().status;
    assert_eq!([checked("1 + 2\n-> 3"), checked("1 + 2\n-> 4")], [Status::Success, Status::WentWrong]);
}

#[test]
fn the_language_comes_from_supplied_files_or_the_extension() {
    let files = [("course/mine.rules", "use parts/all"), ("./course/parts/all.rules", "use lambda")];
    let mut request = request(Command::Eval(Eval::default()), r"(\x. \y. x) ((\z. z) w)");
    request.rules = Rules::from_files("course/mine.rules", files).unwrap().set("strategy", "cbn");
    assert!(render(&request, Format::Text).unwrap().text.starts_with("λy. (λz. z) w"));
    request.rules = Rules::from_files("course/mine.rules", [files[0]]).unwrap();
    assert_eq!(render(&request, Format::Text).unwrap_err().message.locations[0].file, "course/mine.rules");
    assert!(Rules::from_files("mine", files).is_err() && Rules::bundled("mine").is_err());
    (request.rules, request.input) = (Rules::default(), Input::new("sum.FL", "(+ 1 2)"));
    assert_eq!(render(&request, Format::Text).unwrap().text, "3\n");
}

#[test]
fn messages_have_a_kind_and_a_place() {
    let eval = |program| render(&request(Command::Eval(Eval::default()), program), Format::Text);
    let error = eval("1 +\n  λx. then").unwrap_err();
    let location = &error.message.locations[0];
    assert_eq!((error.status, location.start, location.end), (Status::BadInput, (2, 7), (2, 11)));
    for (program, status, kind) in [
        ("1 + true", Status::WentWrong, MessageKind::Error),
        ("let rec f x = f x in f 1", Status::NoResult, MessageKind::Loop),
        ("let rec big n = big (n * n) in big 2", Status::NoResult, MessageKind::Stopped),
    ] {
        let rendering = eval(program).unwrap();
        assert_eq!((rendering.status, rendering.messages[0].kind), (status, kind), "{program}");
    }
}

#[test]
fn values_that_no_flag_would_take_are_refused() {
    let mut tree = Tree::default();
    tree.step = Some(0);
    assert_eq!(render(&request(Command::Tree(tree), "1"), Format::Text).unwrap_err().status, Status::BadInput);
    let changes: [fn(&mut Appearance); 3] =
        [|look| look.width = Some(0), |look| look.text_width = Some(f64::NAN), |look| look.font_size = Some(0)];
    let request = request(Command::Tree(Tree::default()), "1");
    for change in changes {
        let mut look = Appearance::new(Format::Latex);
        change(&mut look);
        assert_eq!(request.run().unwrap().render(&look).unwrap_err().status, Status::BadInput);
    }
}

#[test]
fn a_trace_streams_and_the_monitor_stops_it() {
    let mut request = request(Command::Trace(Trace::default()), ENDLESS);
    request.bounds.steps = Some(1_000);
    let has_lines = Rc::new(Cell::new(false));
    let seen = Rc::clone(&has_lines);
    request.bounds.monitor = Some(Rc::new(move |_| seen.get().then_some(Stop::Interrupted)));
    let mut text = String::new();
    let write = |part: &str| {
        has_lines.set(true);
        text += part;
    };
    let status = request.run().unwrap().stream(&Appearance::default(), write).unwrap().status;
    assert!(status == Status::NoResult && text.ends_with("interrupted\n"), "{text}");
    assert_eq!(text.matches("fix").count(), 1, "the lines after the stop keep their short names: {text}");
}

/// Sums, with a declaration that uses the endless function `up`.
fn with_endless(declaration: &str, command: Command) -> Request {
    let rules = format!(
        "numbers n\nsyntax e\n  n\n  Add = \"e1 + e2\"  left 10\njudgment eval = \"e ==> n\"  output n\ntree with eval\n\
        judgment step = \"e --> e'\"  output e'  until n\ntrace with step\ndefine up(n) = up(n + 1)\n{declaration}\n\n\
        --- Num\nn ==> n\n\nn = n1 + n2\n--- Add\nn1 + n2 ==> n\n\n--- Swap\nn1 + n2 --> n2 + n1\n"
    );
    let mut request = request(command, "1 + 2");
    request.rules = Rules::from_files("up.rules", [("up.rules", rules.as_str())]).unwrap();
    request
}

#[test]
fn the_runs_for_legends_starts_and_results_honour_the_monitor() {
    let (tree, trace) = (Command::Tree(Tree::default()), Command::Trace(Trace::default()));
    let label = "label n1 + n2 as c where n = up(n1)";
    for (declaration, command) in [
        (label, &tree),
        (label, &trace),
        (label, &Command::Graph(Graph::default())),
        ("start eval with e as up(0)", &tree),
        ("result n as up(n)", &tree),
    ] {
        let said = match render(&impatient(with_endless(declaration, command.clone()), 50), Format::Text) {
            Ok(rendering) => (rendering.status, rendering.text),
            Err(error) => (error.status, error.to_string()),
        };
        assert!(said.0 == Status::NoResult && said.1.contains("time limit"), "{declaration}: {said:?}");
    }
}

#[test]
fn a_deep_derivation_is_written_as_json() {
    const DEPTH: usize = 3_000;
    let rules = "numbers n\nsyntax e\n  n\njudgment eval = \"e ==> n\"  output n\ntree with eval\n\n\
        --- Zero\n0 ==> 0\n\nn1 = n - 1   n1 ==> n2\n--- Down\nn ==> n2\n";
    let json = move || {
        let mut request = request(Command::Tree(Tree::default()), &DEPTH.to_string());
        request.rules = Rules::from_files("down.rules", [("down.rules", rules)]).unwrap();
        render(&request, Format::Json).unwrap().text
    };
    let json = std::thread::Builder::new().stack_size(512 << 10).spawn(json).unwrap().join().unwrap();
    assert_eq!(json.matches(r#"{"rule":"Down""#).count(), DEPTH);
    assert_eq!(json.matches('{').count(), json.matches('}').count());
}

#[test]
fn an_edit_holds_in_every_file_that_uses_the_edited_one() {
    let files = Rules::bundled("fun").unwrap().contents().unwrap().files;
    let (_, booleans) = files.iter().find(|file| file.0 == "shared/booleans").unwrap();
    let swapped = booleans.replace("if true then e2 else e3 ⟶ e2", "if true then e2 else e3 ⟶ e3");
    let mut request = request(Command::Trace(Trace::default()), "if true then 1 else 2");
    request.rules = Rules::edited("mine", [("mine", "use fun"), ("shared/booleans", swapped.as_str())]).unwrap();
    assert!(render(&request, Format::Text).unwrap().text.contains("value 2 after 1 step"));

    request.rules = Rules::edited("fun", [("shared/booleans", "\nuse nowhere")]).unwrap();
    let place = &render(&request, Format::Text).unwrap_err().message.locations[0];
    assert_eq!((place.file.as_str(), place.start), ("shared/booleans.rules", (2, 5)));
    assert!(Rules::edited("funn", []).err().unwrap().message.text.contains("did you mean `fun`?"));
}

#[test]
fn the_contents_are_those_of_every_chosen_value() {
    let root = "option part = a | b\nwhen part = a\n  use a\nwhen part = b\n  use b\n";
    let rules = Rules::edited("root", [("root", root), ("a", "# A"), ("b", "# B")]).unwrap();
    let names = |rules: Rules| rules.contents().unwrap().files.into_iter().map(|file| file.0).collect::<Vec<_>>();
    assert_eq!(rules.contents().unwrap().options, [("part".into(), vec!["a".to_string(), "b".into()])]);
    assert_eq!(names(rules.clone()), ["root", "a"]);
    assert_eq!(names(rules.set("part", "b,a")), ["root", "b", "a"]);
}

#[test]
fn what_edited_rules_remember_is_kept_apart_by_options() {
    let rules = Rules::edited("fun", []).unwrap();
    for (strategy, steps) in [("value", 3), ("name", 4), ("value", 3)] {
        let mut request = request(Command::Trace(Trace::default()), r"(\x. x + x) (2 * 3)");
        request.rules = rules.clone().set("strategy", strategy);
        assert!(render(&request, Format::Text).unwrap().text.contains(&format!("after {steps} steps")), "{strategy}");
    }
}

#[test]
fn an_answer_does_not_depend_on_earlier_requests() {
    let last_text = |language: &str, command: fn() -> Command, programs: &[&str]| {
        // These rules keep the language that an earlier request has loaded.
        let rules = Rules::edited(language, []).unwrap();
        let texts = programs.iter().map(|program| {
            let mut request = request(command(), program);
            request.rules = rules.clone();
            render(&request, Format::Text).unwrap().text
        });
        texts.collect::<Vec<_>>().pop().unwrap()
    };
    let check = |language: &str, command: fn() -> Command, programs: [&str; 2]| {
        let in_a_thread =
            |programs| std::thread::scope(|scope| scope.spawn(move || last_text(language, command, programs)).join());
        assert_eq!(in_a_thread(&programs[..]).unwrap(), in_a_thread(&programs[1..]).unwrap());
    };
    check("examples/imp", || Command::Graph(Graph::default()), ["p := 1; q := 2", "q := 2; p := 1"]);
    // Only so many names have a bit of their own in a term's summary of its free names.
    let many_names = (0..60).map(|index| format!("let v{index} = 0 in ")).collect::<String>() + "0";
    let program = r"(\g. \x. g x + g (g x) + g 1) (\x. x * x + x * x + x * x + x * 2 + 1) (1 + 1 + 1 + 1 + 1 + 1)";
    check("fun", || Command::Compare(Compare::default()), [&many_names, program]);
}

#[test]
fn answers_that_are_held_together_keep_their_own_names() {
    let requests = [r"\p. p", r"\q. q"].map(|program| request(Command::Eval(Eval::default()), program));
    let [outer, inner] = requests.each_ref().map(|request| request.run().unwrap());
    let mut text = String::new();
    let write = |part: &str| text += &(inner.render(&Appearance::default()).unwrap().text + part);
    outer.stream(&Appearance::default(), write).unwrap();
    assert_eq!(text, "λq. q\nλp. p\n");
}
