//! Real LaTeX documents, whose logs and PDFs are read.

use crate::tools::{Pdf, assert_clean_log, compiled};
use crate::{DOUBLE, Desk, FACT};

const STALE: &str = "outofdate";

fn block(command: &str, program: &str) -> String {
    format!("\\begin{{steptree}}{{{command}}}\n{program}\n\\end{{steptree}}\n")
}

fn document(preamble: &str, body: &str) -> String {
    format!("{preamble}\n\\usepackage{{steptree}}\n\\begin{{document}}\n{body}\\end{{document}}\n")
}

fn article(body: &str) -> String {
    document(r"\documentclass{article}", body)
}

/// One run of steptree and one of LaTeX. Every figure is current, and was laid out to fit.
fn built(engine: &str, desk: Desk) -> Pdf {
    desk.make("main.tex");
    let pdf = compiled(engine, desk.0);
    let log = String::from_utf8_lossy(&std::fs::read(pdf.folder.path().join("main.log")).unwrap()).into_owned();
    assert_eq!(log.lines().find(|line| line.starts_with("Package steptree ")), None);
    pdf
}

impl Desk {
    /// The text of the PDF, without spaces.
    fn compile(&self, job: &str) -> String {
        self.run("pdflatex", &format!("-interaction=nonstopmode -no-shell-escape -jobname={job} main.tex"));
        self.run("pdftotext", &format!("-raw {job}.pdf -")).split_whitespace().collect()
    }
}

fn assert_fits(engine: &str, preamble: &str, start: &str) {
    let body = [
        start,
        r"\begin{enumerate}\item\steptreefile{trace}{my fact.fun}\item In a list:",
        &block("tree --semantics env", "let my_x = 17 in\n\tmy_x % 5 + 700 -- {a comment"),
        r"\end{enumerate}\begin{figure}[ht]\begin{steptree}{compare} 30 * 30 + (λx. x) 1 \end{steptree}\caption{Runs}\end{figure}",
        r"\noindent\begin{minipage}{.8\linewidth}\large",
        &block("trace --lang funclang", r#"(list (+ 1.5 2) "`#'")"#),
        r"\end{minipage}\par\noindent\fbox{\steptreefile{tree}{sum.fun}}\[\steptreefile{type}{sum.fun}\]",
        &block("diagram", "let add = λa. λb. a + b in add 300 33"),
        r"\steptreefile{rules --lang lambda --judgment eval}{}\steptreefile{tree --package mathpartir}{my fact.fun}",
    ];
    let main = document(preamble, &body.join("\n"));
    let text = built(engine, Desk::with(&[("main.tex", &main), ("my fact.fun", FACT), ("sum.fun", "400 + 44")])).text();
    for shown in ["value24after", "702", "901", "3.5", "\"`#'\"", "444", "333"] {
        assert!(text.contains(shown), "no {shown} with {preamble}: {text}");
    }
}

#[test]
#[ignore = "needs pdflatex, with acmart and llncs"]
fn figures_fit_any_class_and_font() {
    assert_fits("pdflatex", r"\documentclass[twocolumn,11pt]{article}", "");
    assert_fits("pdflatex", r"\documentclass{llncs}", "");
    assert_fits("pdflatex", r"\documentclass[sigplan,nonacm,balance=false]{acmart}", r"\title{Calls}\maketitle");
    assert_fits("pdflatex", r"\documentclass[12pt]{article}\usepackage[T1]{fontenc}\usepackage{bookman,ebproof}", "");
}

#[test]
#[ignore = "needs pdflatex and lualatex, with Spanish and French"]
fn figures_are_the_same_in_any_language() {
    assert_fits("pdflatex", r"\documentclass{article}\usepackage[spanish]{babel}", "");
    assert_fits("lualatex", r"\documentclass{article}\usepackage{fontspec}\usepackage[french]{babel}", "");
}

#[test]
#[ignore = "needs pdflatex, with Spanish"]
fn figures_fit_half_a_slide_or_make_their_own_frames() {
    let column = |strategy: &str| {
        format!("\\column{{.45\\textwidth}}\n{}", block(&format!("trace --strategy {strategy}"), DOUBLE))
    };
    let body = format!(
        "\\begin{{frame}}[fragile]{{Two}}\n\\begin{{columns}}\n{}{}\\end{{columns}}\n\\end{{frame}}\n\
         \\begin{{frame}}{{Steps}}\\steptreefile{{trace --beamer}}{{sum.fun}}\\end{{frame}}\n{}",
        column("value"),
        column("name"),
        block("tree --title 'A tree'", "5 + 6")
    );
    let main = document(r"\documentclass{beamer}\usepackage[spanish]{babel}", &body);
    let pdf = built("pdflatex", Desk::with(&[("main.tex", &main), ("sum.fun", "1 + 2")]));
    assert_eq!(pdf.pages.len(), 1 + 2 + 4);
    let middle = 182.0;
    let results: Vec<bool> =
        pdf.pages[0].iter().filter(|word| word.text == "value").map(|word| word.left < middle).collect();
    assert!(results.contains(&true) && results.contains(&false), "{:?}", pdf.pages[0]);

    let tall = document(r"\documentclass{beamer}", "\\begin{frame}\\steptreefile{trace}{fact.fun}\\end{frame}\n");
    let ran = Desk::with(&[("main.tex", &tall), ("fact.fun", FACT)]).notes("main.tex");
    assert!(
        ran.code == 0 && ran.err.contains("tall, and has room for") && ran.err.contains("main.tex:4"),
        "{}",
        ran.err
    );
}

#[test]
#[ignore = "needs pdflatex"]
fn a_figure_is_shown_only_while_all_that_it_was_made_from_is_unchanged() {
    let body = [
        block("trace", "700 + 2"),
        block("tree --lang rules/top.rules", "30 + 3"),
        r"\steptreefile{tree}{a.fun}".into(),
    ];
    let files = [
        ("main.tex", &*article(&body.concat())),
        ("a.fun", "400 + 4\n"),
        ("rules/top.rules", "use part\n"),
        ("rules/part.rules", "use fun\n"),
    ];
    let desk = Desk::with(&files);
    desk.make("main.tex");
    let assert_shows = |job: &str, shown: [bool; 3]| {
        let text = desk.compile(job);
        assert_eq!(["702", "33", "404"].map(|result| text.contains(result)), shown, "{text}");
        assert_eq!(text.matches(STALE).count(), shown.iter().filter(|shown| !**shown).count());
    };
    // As on Overleaf, and for a co-author with other paper and other line ends.
    desk.edit("a.fun", "\n", "\r\n");
    desk.edit("main.tex", "{article}", "[twocolumn]{article}\r");
    assert_shows("output", [true; 3]);
    assert_clean_log(&desk.0.path().join("output.log"));
    desk.edit("rules/part.rules", "fun", "fun ");
    assert_shows("main", [true, false, true]);
    desk.edit("a.fun", "400", "400 ");
    desk.edit("main.tex", "{trace}", "{trace --strategy name}");
    assert_shows("main", [false; 3]);
    desk.make("main.tex");
    assert_shows("main", [true; 3]);
    assert_eq!(desk.list("steptree-figures").len(), 3 + 2);
    desk.write("rules/fun.rules", "# This hides the bundled file.");
    desk.edit("main.tex", "700", "800");
    assert_shows("main", [false, false, true]);
}

#[test]
#[ignore = "needs pdflatex"]
fn documents_share_a_folder_and_may_have_chapters() {
    let desk = Desk::with(&[
        ("course/main.tex", &article("\\include{parts/one}\n")),
        ("course/parts/one.tex", &block("tree", "700 + 2")),
        ("course/other one.tex", &article(&block("tree --package ebproof", "1"))),
    ]);
    desk.make("course/main.tex");
    assert_eq!(crate::common::steptree_in(desk.0.path(), &["notes", "course/other one.tex"], b"").code, 0);
    assert_eq!(desk.list("course"), ["main.tex", "other one.tex", "parts", "steptree-figures", "steptree.sty"]);
    desk.run("sh", "-c cd\tcourse&&pdflatex\t-interaction=nonstopmode\tmain.tex");
    assert!(desk.run("pdftotext", "course/main.pdf -").contains("702"));
    desk.edit("course/parts/one.tex", "700 + 2", "700 + +");
    desk.assert_refuses("course/main.tex", 2, &["course/parts/one.tex:2:7"]);
}

#[test]
#[ignore = "needs pdflatex"]
fn faults_are_reported_at_their_lines() {
    let frame = |options: &str, program: &str| {
        document(
            r"\documentclass{beamer}",
            &format!("\\begin{{frame}}{options}\n{}\\end{{frame}}\n", block("trace", program)),
        )
    };
    let cases = [
        (article(r"\begin{steptree}{trace} 1 + + \end{steptree}"), ["expected", "main.tex:4:29"]),
        (
            article(&format!("% {}\n{}", r"\begin{steptree}{tree}", block("tree", "(\n1 1 )) "))),
            ["error", "main.tex:7:6"],
        ),
        (article(&block("trace -o victim.txt", "1")), ["no --output", "main.tex:4"]),
        (article("\n\\steptreefile{trace}{none.fun}"), ["cannot read none.fun", "main.tex:5"]),
        (article("\\begin{steptree}\n1\n\\end{steptree}"), ["has no command", "main.tex:4"]),
        (article("\\begin{steptree}{trace}\n1\n"), ["not closed", "main.tex:4"]),
        (article(&block("tree --beamer", "1")), ["--beamer is for", "main.tex:4"]),
        (
            article(&(block("tree", "1") + &block("tree --package ebproof", "1"))),
            ["both bussproofs and ebproof", "main.tex:7"],
        ),
        (article("\\input{missing}\n"), ["cannot compile main.tex", "missing.tex"]),
        (article("Text").replace(r"\usepackage{steptree}", ""), ["does not load the package", r"\usepackage"]),
        (frame("", "1"), ["[fragile]", "main.tex:8"]),
        (frame("[fragile]", "1 + +"), ["expected", "main.tex:6:5"]),
    ];
    for (main, says) in cases {
        Desk::with(&[("main.tex", &main)]).assert_refuses("main.tex", 2, &says);
    }
    Desk::with(&[("main.tex", &article(r"\def\a{\a}\a"))]).assert_refuses("main.tex --max-seconds 1", 3, &["over 1 s"]);
    Desk::with(&[("main.tex", &article("")), ("steptree.sty", "mine")]).assert_refuses(
        "main.tex",
        2,
        &["not written by"],
    );
}

#[test]
#[ignore = "needs pdflatex"]
fn a_long_trace_fills_the_columns_of_multicols() {
    let body = "\\begin{multicols}{2}\\steptreefile{trace}{fact.fun}\\end{multicols}\n";
    let main = document(r"\documentclass{article}\usepackage{multicol}", body);
    let pdf = built("pdflatex", Desk::with(&[("main.tex", &main), ("fact.fun", FACT)]));
    assert!((2..=4).contains(&pdf.pages.len()), "{} pages", pdf.pages.len());
}

#[test]
#[ignore = "needs pdflatex"]
fn steps_take_their_turn_among_pauses() {
    let steps = block("trace --beamer", "100 + 200 + 400");
    let body = format!("\\begin{{frame}}[fragile]\nFirst \\pause\n{steps}\\pause Last\n\\end{{frame}}\n");
    let pdf = built("pdflatex", Desk::with(&[("main.tex", &document(r"\documentclass{beamer}", &body))]));
    let first = |text: &str| pdf.pages.iter().position(|page| page.iter().any(|word| word.text == text));
    assert_eq!(["First", "100", "300", "700", "Last"].map(first), [0, 1, 2, 3, 4].map(Some));
}

#[test]
#[ignore = "needs pdflatex"]
fn another_prooftree_does_not_keep_bussproofs_out() {
    let tree = "\\begin{steptree}{tree} % a comment\n700 + 2\n\\end{steptree}\n";
    let own = document(r"\documentclass{article}\newenvironment{prooftree}{}{}", tree);
    assert!(built("pdflatex", Desk::with(&[("main.tex", &own)])).text().contains("702"));
    let exam = document(r"\documentclass{article}\usepackage{ebproof}", tree);
    let desk = Desk::with(&[("main.tex", &article(tree)), ("exam.tex", &exam)]);
    desk.make("exam.tex");
    desk.make("main.tex");
    assert!(desk.compile("output").contains("702"));
    assert_clean_log(&desk.0.path().join("output.log"));
}

#[test]
#[ignore = "needs latexmk"]
fn the_hook_in_the_manual_keeps_figures_current() {
    let hook = include_str!("../../docs/notes.md").lines().find(|line| line.starts_with("$pdflatex")).unwrap();
    let hook = hook.replace("steptree", env!("CARGO_BIN_EXE_steptree"));
    let desk = Desk::with(&[("main.tex", &article(r"\steptreefile{trace}{a.fun}")), (".latexmkrc", &hook)]);
    for (program, result) in [("700 + 2", "702"), ("800 + 20", "820")] {
        desk.write("a.fun", program);
        desk.run("latexmk", "-pdf -interaction=nonstopmode main.tex");
        assert!(desk.run("pdftotext", "main.pdf -").contains(result));
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn the_sample_lecture_builds() {
    for main in [include_str!("../../samples/lecture/handout.tex"), include_str!("../../samples/lecture/slides.tex")] {
        let desk =
            Desk::with(&[("main.tex", main), ("calls.rules", include_str!("../../samples/lecture/calls.rules"))]);
        assert!(built("pdflatex", desk).text().contains("value12after3steps"));
    }
}
