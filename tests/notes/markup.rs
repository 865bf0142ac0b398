//! Markdown and Typst.

use crate::tools::{compiled, typst};
use crate::{DOUBLE, Desk, FACT};

const SUM: &str = "   1 + 2\n→  3       │ Add\n│ value 3 after 1 step";

fn block(command: &str, program: &str) -> String {
    format!("```steptree {command}\n{program}\n```")
}

#[test]
fn every_other_byte_is_left_alone() {
    let before = b"\xef\xbb\xbf# Caf\xe9 \t\r\n\r\n````md\r\n```steptree trace\r\n```\r\n````\r\n\r\n    ```steptree\r\n\r\n<!--\r\n```steptree\r\n-->\r\n\r\n";
    let after = b"\r\n```steptree-like\r\n```\r\nno end of line";
    let desk = Desk::with(&[]);
    desk.write("in.md", [&before[..], b"~~~~ steptree trace\r\n1 + 2\r\n~~~~", after].concat());
    desk.make("in.md -o out.md --figures text");
    let figure = format!("```text\n{SUM}\n```").replace('\n', "\r\n");
    assert_eq!(std::fs::read(desk.0.path().join("out.md")).unwrap(), [before, figure.as_bytes(), after].concat());
}

#[test]
fn a_figure_stays_in_its_list_or_quotation() {
    let desk = Desk::with(&[("in.md", "> 1. Sum:\n>    ```steptree trace\n>    1\n>    + 2\n>    ```\n>    Done.\n")]);
    let text = format!("> 1. Sum:\n>    ```text\n>    {}\n>    ```\n>    Done.\n", SUM.replace('\n', "\n>    "));
    assert_eq!(desk.make("in.md --figures text"), text);
    let math = desk.make("in.md");
    assert!(
        math.starts_with("> 1. Sum:\n>    \n>    $$\n") && math.ends_with(">    $$\n>    \n>    Done.\n"),
        "{math}"
    );
}

#[test]
fn files_are_found_beside_the_notes_and_pictures_beside_the_output() {
    let notes =
        [block("trace sum.fun --package ebproof --title 'A sum'", ""), block("diagram", "let x = 1 in x")].join("\n");
    let desk = Desk::with(&[("src/in.md", &notes), ("src/sum.fun", "700 + 2"), ("site/steptree-figures/mine.svg", "")]);
    let pictures = || {
        desk.make("src/in.md -o site/out.md --figures svg");
        let links = desk.read("site/out.md");
        Vec::from_iter(
            links
                .split(['(', ')'])
                .filter(|link| link.ends_with(".svg"))
                .map(|link| desk.read(&format!("site/{link}"))),
        )
    };
    assert!(matches!(&pictures()[..], [trace, _] if trace.contains(">702<") && trace.contains("A sum")));
    desk.edit("src/sum.fun", "700", "800");
    assert!(pictures()[0].contains(">802<"));
    assert_eq!(desk.list("site/steptree-figures").len(), 3, "the old picture goes, and a stranger stays");
}

#[test]
fn a_faulty_block_is_reported_at_its_line_and_nothing_is_written() {
    let cases = [
        ("trace", "1 +\n+ 2", 2, "in.md:5:1"),
        ("trace -o victim.txt", "1", 2, "it has no --output"),
        ("trace --standalone", "1", 2, "it has no --standalone"),
        ("export fun here", "", 2, "`export` draws no figure"),
        ("tarce", "1", 2, "did you mean `trace`?"),
        ("", "1", 2, "has no command"),
        ("trace --help", "1", 2, "unexpected argument '--help'"),
        ("trace --stratgy name", "1", 2, "--strategy"),
        ("trace --strategy nmae", "1", 2, "in.md:3:13"),
        ("trace --title 'open", "1", 2, "not closed"),
        ("trace --format json", "1", 2, "cannot be json"),
        ("trace", "", 2, "has no program"),
        ("trace -", "", 2, "cannot read ./-"),
        ("trace out.md", "", 2, "out.md is an input"),
        ("trace a.fun", "1", 2, "two programs"),
        ("rules", "1", 2, "takes no program"),
        ("trace --lang bad.rules", "1", 2, "for this figure"),
        ("trace", "let rec f n = f (n + 1) in f 0", 3, "--max-steps"),
    ];
    for (command, program, code, message) in cases {
        let notes = format!("# Title\n\n{}\n\n{}\n", block(command, program), block("tree", "1"));
        let desk = Desk::with(&[("in.md", &notes), ("out.md", "old"), ("bad.rules", "syntax")]);
        desk.assert_refuses("in.md -o out.md --figures svg", code, &[message, "--> in.md:"]);
        assert_eq!(desk.read("out.md"), "old");
    }
}

#[test]
fn what_cannot_be_done_to_a_document_is_refused() {
    let desk = Desk::with(&[
        ("a.md", "\n```steptree trace\n1\n"),
        ("a.typ", "```steptree trace\n1"),
        ("a.tex", ""),
        ("u.md", "a\0"),
    ]);
    desk.assert_refuses("a.md", 2, &["not closed", "a.md:2"]);
    desk.assert_refuses("a.typ", 2, &["not closed", "a.typ:1"]);
    desk.assert_refuses("a.md -o a.md", 2, &["is an input"]);
    desk.assert_refuses("a.md -o a.pdf", 2, &["pandoc"]);
    desk.assert_refuses("a.md --engine xelatex", 2, &["is for LaTeX"]);
    desk.assert_refuses("a.tex -o b.tex", 2, &["is for Markdown and Typst"]);
    desk.assert_refuses("a.txt", 2, &[".tex, .md or .typ"]);
    desk.assert_refuses("u.md", 2, &["UTF-8"]);
}

#[test]
fn a_program_that_goes_wrong_is_drawn_with_a_note() {
    let notes = [block("trace", "1 + true"), block("trace --max-steps 2", FACT), block("graph", DOUBLE)].join("\n");
    let ran = Desk::with(&[("in.md", &notes)]).notes("in.md --figures text");
    assert!(ran.code == 0 && ran.out.contains("stuck") && ran.out.contains("120"), "{}", ran.transcript());
    assert!(
        ran.err.starts_with("note:") && ran.err.contains("in.md:2:") && !ran.err.contains("in.md:4"),
        "{}",
        ran.err
    );
}

#[test]
fn typst_has_blocks_in_markup_and_in_code_but_not_in_comments_or_strings() {
    let (sum, figure) = (block("trace", "1 + 2"), format!("[\n#set text(dir: ltr)\n```text\n{SUM}\n```\n]"));
    let hidden =
        format!("/* /* */ {sum} */ // ```steptree\n#let s = \"\\\"```steptree\"\n````\n{sum}\n```` \\` https://a.b \"");
    let notes = |in_markup: &str, in_code: &str| {
        format!(
            "{hidden}\nSee (this):\n{in_markup}\n#figure({in_code}, caption: [a \" {in_markup}])\n#let f = {in_code}\n"
        )
    };
    let desk = Desk::with(&[("in.typ", &notes(&sum, &sum))]);
    assert_eq!(desk.make("in.typ --figures text"), notes(&format!("#{figure}"), &figure));
}

#[test]
#[ignore = "needs typst from PyPI"]
fn a_typst_figure_fits_the_room_and_the_type_around_it() {
    let blocks = [block("trace", FACT), block("tree --semantics env", FACT), block("compare", DOUBLE)].join("\n");
    for (width, size) in [(453, 11), (220, 11), (330, 20)] {
        let page = format!("#set page(width: {}pt, height: 1200pt, margin: 50pt)\n#set text({size}pt)", width + 100);
        let pdf = typst(&Desk::with(&[("in.typ", &format!("{page}\n{blocks}"))]).make("in.typ"));
        let words = || pdf.pages.iter().flatten();
        assert_eq!(words().find(|word| word.left < 49.0 || word.right > f64::from(width + 51)), None);
        assert!(words().any(|word| word.right > f64::from(width) * 0.85 + 50.0), "{width}pt are not used");
        assert!(words().filter(|word| word.text == "24").all(|word| word.right - word.left > f64::from(size) * 0.75));
        assert!(pdf.text().contains("value24after"));
    }
}

#[test]
#[ignore = "needs pandoc and pdflatex"]
fn one_source_gives_a_web_page_and_a_pdf() {
    let item = block("tree --semantics env", "let my_x = 17 in my_x % 5 + 700").replace('\n', "\n  ");
    let notes = format!("# Calls\n{}\nThen:\n\n- {item}\n", block("trace", FACT));
    for figures in ["math", "latex"] {
        let desk = Desk::with(&[("in.md", &notes)]);
        desk.make("in.md -o web.md --figures svg");
        let page = desk.run("pandoc", "web.md");
        assert!(page.matches("<img").count() == 2 && !page.contains("<figure"), "{page}");
        desk.make(&format!("in.md -o print.md --figures {figures}"));
        desk.run("pandoc", "--standalone print.md -o main.tex");
        let text = compiled("pdflatex", desk.0).text();
        assert!(text.contains("value24after") && text.contains("%5+700⇓702"), "{figures}: {text}");
    }
}

#[test]
fn a_block_that_is_no_fence_gets_a_note() {
    let text = "(a) part\n\n    ```steptree trace\n    8 + 8\n    ```\n\n````\n```steptree trace\n````\n\n```{.steptree}\n1\n```\n";
    let ran = Desk::with(&[("in.md", text)]).notes("in.md");
    let places: Vec<&str> = ran.err.lines().filter_map(|line| line.trim().strip_prefix("--> ")).collect();
    assert_eq!((ran.code, ran.out.as_str(), places), (0, text, vec!["in.md:3:8", "in.md:11:6"]));
}
