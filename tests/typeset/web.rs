//! Markdown through CommonMark, pandoc, KaTeX and MathJax, and SVG in a browser.

use std::fs;

use pulldown_cmark::{Event, Parser};
use tempfile::TempDir;

use crate::compiled::{assert_each_shows, outputs};
use crate::tools::{attribute, browsed, compiled, output_of};

/// Every case in one document.
fn markdown(outputs: &[(String, &str)]) -> String {
    outputs.iter().map(|(fragment, _)| format!("{fragment}\nTHEEND\n\n")).collect()
}

#[test]
fn commonmark_hands_on_every_formula_as_it_is() {
    let source = markdown(&outputs("--format markdown"));
    let read = Parser::new(&source).map(|event| match event {
        Event::Text(text) | Event::Html(text) => text.to_string(),
        _ => " ".into(),
    });
    let displays = |text: &str| -> Vec<String> {
        text.split("$$").skip(1).step_by(2).map(|tex| tex.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
    };
    let (written, read) = (displays(&source), displays(&read.collect::<String>()));
    assert!(written.len() > 100 && written.len() == read.len());
    written.iter().zip(&read).for_each(|(written, read)| assert_eq!(written, read));
}

#[test]
#[ignore = "needs pandoc and pdflatex"]
fn pandoc_makes_a_pdf_of_the_markdown() {
    // pdflatex has no Chinese, in a formula or out of it.
    let outputs: Vec<_> =
        outputs("--format markdown").into_iter().map(|(text, shows)| (text.replace('漢', ""), shows)).collect();
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("main.md"), markdown(&outputs)).unwrap();
    output_of(folder.path(), "pandoc", &["--standalone", "main.md", "-o", "main.tex"]);
    assert_each_shows(&compiled("pdflatex", folder).text(), &outputs);
}

/// Writes into the body how many pixels wide the widest of the elements is.
fn measuring(selector: &str) -> String {
    format!(
        "document.fonts.ready.then(() => document.body.dataset.widest = Math.max(...[...document.querySelectorAll('{selector}')]
           .map(element => element.getBoundingClientRect().width)))"
    )
}

/// The Markdown as pandoc's reader of that name makes it HTML, with scripts after it. All must fit in 44em.
fn rendered(reader: &str, scripts: &str) -> String {
    let outputs = outputs("--format markdown --text-width 440pt");
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("main.md"), markdown(&outputs)).unwrap();
    let body = output_of(folder.path(), "pandoc", &["--from", reader, "--mathjax", "main.md"]);
    let scripts = scripts.replace("MODULES", &std::env::var("NODE_PATH").expect("NODE_PATH names node_modules"));
    let page = format!("<!DOCTYPE html><meta charset=utf-8><body style='font: 16px sans-serif'>{body}{scripts}");
    let dom = browsed(folder.path(), &page);
    let widest: f64 = attribute(&dom, "data-widest").parse().unwrap();
    assert!((30.0..=44.0).contains(&(widest / 16.0)), "{reader}: the widest is {}em", widest / 16.0);
    // Both keep a formula's text in MathML too.
    let text: String =
        dom.split('<').filter_map(|tag| Some(tag.split_once('>')?.1)).flat_map(str::split_whitespace).collect();
    assert_each_shows(&text, &outputs);
    assert!(!text.contains("$$") && text.contains("größe"), "{reader}: a formula is lost");
    dom
}

#[test]
#[ignore = "needs pandoc, Chromium and katex from npm"]
fn katex_renders_the_markdown() {
    let scripts = format!(
        "<link rel=stylesheet href=MODULES/katex/dist/katex.css><style>.katex {{ display: inline-block !important }}</style>
         <script src=MODULES/katex/dist/katex.js></script><script src=MODULES/katex/dist/contrib/auto-render.js></script>
         <script>renderMathInElement(document.body); document.body.offsetWidth; {}</script>",
        measuring(".katex")
    );
    for reader in ["commonmark", "markdown"] {
        let dom = rendered(reader, &scripts);
        assert!(!dom.contains("katex-error") && !dom.contains(r"\[") && !dom.contains("#cc0000"), "{reader}");
    }
}

#[test]
#[ignore = "needs pandoc, Chromium and mathjax-full 3 from npm"]
fn mathjax_renders_the_markdown() {
    let scripts = format!(
        "<script>MathJax = {{startup: {{pageReady: () => MathJax.startup.defaultPageReady().then(() => {})}}}}</script>
         <script src=MODULES/mathjax-full/es5/tex-chtml.js></script>",
        measuring("mjx-math")
    );
    let dom = rendered("commonmark", &scripts);
    for fault in ["<mjx-merror", "mathcolor=\"red\""] {
        assert_eq!(dom.split(fault).nth(1).and_then(|rest| rest.split("</").next()), None);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn every_word_of_an_svg_is_inside_it_and_clear_of_the_others() {
    const CHECK: &str = "document.body.dataset.faults = [...document.querySelectorAll('svg')].flatMap(svg => {
          const all = svg.getBoundingClientRect();
          const lines = [...svg.querySelectorAll('text')].map(line =>
            ({text: line.textContent, y: line.getStartPositionOfChar(0).y, box: line.getBoundingClientRect()}));
          const meet = (a, b) => Math.abs(a.y - b.y) < 70 && Math.min(a.box.right, b.box.right) - Math.max(a.box.left, b.box.left) > 2;
          return lines.filter((line, index) => line.box.left < all.left || line.box.right > all.right ||
            line.y > svg.viewBox.baseVal.height - 80 || lines.slice(0, index).some(other => meet(line, other)));
        }).map(line => line.text).join(' | ')";
    let outputs = outputs("--format svg --text-width 400pt");
    for (svg, shows) in &outputs {
        assert!(attribute(svg, "width").trim_end_matches("pt").parse::<f64>().unwrap() <= 400.0);
        assert!(svg.contains(shows) && svg.contains("fill=\"#FFFFFF\"") && !svg.contains("href"), "{svg}");
    }
    let pictures: String = outputs.iter().map(|(svg, _)| svg.as_str()).collect();
    let dom = browsed(
        TempDir::new().unwrap().path(),
        &format!("<meta charset=utf-8><body>{pictures}<script>{CHECK}</script>"),
    );
    assert_eq!(attribute(&dom, "data-faults"), "");
}
