//! Running the real typesetters, and reading what they made.
#![allow(dead_code, reason = "each test file uses some of these")]

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

/// A word of a PDF, with its box in points from the top left corner.
#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub text: String,
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

pub struct Pdf {
    pub folder: TempDir,
    pub pages: Vec<Vec<Word>>,
}

impl Pdf {
    /// Without spaces.
    pub fn text(&self) -> String {
        output_of(self.folder.path(), "pdftotext", &["-raw", "main.pdf", "-"]).split_whitespace().collect()
    }

    /// Each page as grey pixels.
    pub fn pictures(&self) -> Vec<Vec<u8>> {
        let page = |number: usize| {
            let number = number.to_string();
            let args = ["-gray", "-r", "100", "-f", &number, "-l", &number, "-singlefile", "main.pdf", "page"];
            output_of(self.folder.path(), "pdftoppm", &args);
            std::fs::read(self.folder.path().join("page.pgm")).unwrap()
        };
        (1..=self.pages.len()).map(page).collect()
    }

    /// Reads main.pdf, and checks that every word is inside the margins and large enough to read.
    pub fn read(folder: TempDir) -> Pdf {
        const MARGIN: f64 = 8.0;
        let number = |tag: &str, name: &str| attribute(tag, name).parse::<f64>().unwrap();
        let word = |tag: &str| Word {
            text: tag.split(['>', '<']).nth(1).unwrap().to_string(),
            left: number(tag, "xMin"),
            top: number(tag, "yMin"),
            right: number(tag, "xMax"),
            bottom: number(tag, "yMax"),
        };
        let page = |page: &str| {
            let words: Vec<Word> = page.split("<word").skip(1).map(word).collect();
            let (width, height) = (number(page, "width"), number(page, "height"));
            let is_inside = |word: &&Word| word.left > MARGIN && word.right < width - MARGIN && word.bottom < height;
            assert_eq!(words.iter().find(|word| !is_inside(word)), None, "a word is off the page");
            words
        };
        let boxes = output_of(folder.path(), "pdftotext", &["-bbox", "main.pdf", "-"]);
        let pages: Vec<Vec<Word>> = boxes.split("<page").skip(1).map(page).collect();
        let mut heights: Vec<f64> = pages.iter().flatten().map(|word| word.bottom - word.top).collect();
        heights.sort_by(f64::total_cmp);
        assert!(heights[heights.len() / 2] > 6.0, "the type is too small");
        Pdf { folder, pages }
    }
}

/// The first value of an attribute in some XML.
pub fn attribute<'a>(xml: &'a str, name: &str) -> &'a str {
    xml.split(&format!(" {name}=\"")).nth(1).and_then(|rest| rest.split('"').next()).unwrap()
}

/// Compiles a document, whose log must show nothing wrong.
pub fn latex(engine: &str, source: &str) -> Pdf {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("main.tex"), source).unwrap();
    compiled(engine, folder)
}

/// Compiles the main.tex in a folder.
pub fn compiled(engine: &str, folder: TempDir) -> Pdf {
    output_of(folder.path(), engine, &["-interaction=nonstopmode", "-no-shell-escape", "-halt-on-error", "main.tex"]);
    assert_clean_log(&folder.path().join("main.log"));
    Pdf::read(folder)
}

pub fn assert_clean_log(path: &Path) {
    let log = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    let is_fault = |line: &&str| ["!", "Overfull", "Missing character"].iter().any(|start| line.starts_with(start));
    let source = std::fs::read_to_string(path.with_extension("tex")).unwrap_or_default();
    let with_source = |fault: &str| {
        let end: usize = fault.rsplit(['-', ' ']).next().and_then(|number| number.parse().ok()).unwrap_or(0);
        let lines: Vec<&str> = source.lines().take(end).skip(end.saturating_sub(4)).collect();
        format!("{fault}\n{}\n", lines.join("\n"))
    };
    let faults: String = log.lines().filter(is_fault).map(with_source).collect();
    assert!(faults.is_empty(), "{faults}");
}

/// Compiles with the `typst` package of Python, with no warning and only the fonts that come with it.
pub fn typst(source: &str) -> Pdf {
    const COMPILE: &str = "import typst
_, warnings = typst.compile_with_warnings('main.typ', output='main.pdf', ignore_system_fonts=True)
assert not warnings, [warning.message for warning in warnings]";
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("main.typ"), source).unwrap();
    output_of(folder.path(), "python3", &["-c", COMPILE]);
    Pdf::read(folder)
}

/// The page as Chromium has it once its scripts have run.
pub fn browsed(folder: &Path, page: &str) -> String {
    const QUIET: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                         --disable-component-update --disable-sync --user-data-dir=profile --window-size=1280,900 \
                         --allow-file-access-from-files --virtual-time-budget=60000 --dump-dom";
    std::fs::write(folder.join("page.html"), page).unwrap();
    let is_root = output_of(folder, "id", &["-u"]) == "0\n";
    let args = QUIET.split(' ').chain(is_root.then_some("--no-sandbox")).chain(["page.html"]);
    output_of(folder, "chromium", &args.collect::<Vec<_>>())
}

pub fn output_of(folder: &Path, tool: &str, args: &[&str]) -> String {
    let output = Command::new(tool).args(args).current_dir(folder).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {tool}: {error}"));
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{tool} failed:\n{printed}{}", String::from_utf8_lossy(&output.stderr));
    printed
}
