//! A LaTeX document stays as it is. LaTeX is asked for its blocks and their rooms, and the figures go in files that
//! the package finds through an index.

mod engine;
mod survey;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

pub use self::engine::Engine;
use self::survey::{Holder, Wanted};
use super::figure::{self, Figure};
use super::folder::{self, Folder, digest};
use super::{Args, folder_of};
use crate::cli::output::complain;
use crate::cli::{Exit, report};
use crate::commands::appearance::Spot;
use crate::commands::message::{Failure, MessageKind};
use crate::options::Package;
use crate::render::explain::counted;
use crate::render::typeset::latex::packages::Need;
use crate::render::typeset::probes;
use crate::source::{Outcome, Problem};
use crate::{Format, Status};

const PACKAGE: &str = include_str!("steptree.sty");
const INDEX: &str = ".index";

pub fn run(args: &Args) -> Exit {
    let (home, package) = (folder_of(&args.file), package());
    let package_path = home.join("steptree.sty");
    if fs::read(&package_path).is_ok_and(|old| !old.starts_with(PACKAGE.lines().next().unwrap_or_default().as_bytes()))
    {
        let problem = Problem::new(format!("{} was not written by steptree", package_path.display()));
        return Err(problem.hint("move it away, and the package is written in its place").into());
    }
    let run = engine::run(&args.file, args.engine, args.max_seconds.unwrap_or(120), &package)?;
    let wanted = survey::read(&run.survey, &run.files)?;
    let mut index = Index {
        folder: Folder::new(&args.file, &args.file.file_stem().unwrap_or_default().to_string_lossy(), "tex"),
        needs: BTreeSet::new(),
        entries: Vec::new(),
    };
    let count = wanted.len();
    let made = figure::all(wanted.iter().map(|wanted| {
        let block = wanted.block.as_ref().map_err(|problem| report(problem.clone().into()))?;
        block.with(home, |figure| index.add(figure, wanted, home))
    }));
    if let Err(status) = made {
        return Ok(status);
    }
    folder::update(&package_path, &package)?;
    index.write()?;
    let summary =
        format!("{} has {}, in {}", args.file.display(), counted(count as u64, "figure"), index.folder.path.display());
    complain(&MessageKind::Note.message(&Problem::new(summary)));
    Ok(Status::Success)
}

fn package() -> String {
    let (definitions, probes) = probes::latex(r"\steptree@probe");
    let definitions = definitions.replace('#', "##");
    format!(
        "{PACKAGE}\\newcommand*\\steptree@macros{{%\n{definitions}}}\n\\newcommand*\\steptree@probes{{%\n{probes}}}\n"
    )
}

struct Index {
    folder: Folder,
    /// By name.
    needs: BTreeSet<&'static str>,
    /// Each with its width.
    entries: Vec<(f64, String)>,
}

impl Index {
    fn add(&mut self, mut figure: Figure, wanted: &Wanted, home: &Path) -> Result<(), Failure> {
        fit(&mut figure, wanted)?;
        let (latex, needs) = figure.drawn()?;
        self.needs.extend(needs.iter().map(|need| need.name()));
        let is_used = |need: &Need| self.needs.contains(need.name()) || wanted.package.map(Need::Proofs) == Some(*need);
        let rivals = [Package::Bussproofs, Package::Ebproof].map(Need::Proofs);
        if rivals.iter().all(is_used) && rivals.iter().any(|rival| needs.contains(rival)) {
            let problem = Problem::new("a document cannot have both bussproofs and ebproof");
            return Err(problem.hint("load one in the preamble, and leave out --package").into());
        }
        let inputs: String = figure.files().iter().map(|file| input(file, home)).collect::<Outcome<_>>()?;
        let ((block, room), file) = (&wanted.keys, self.folder.add(latex));
        self.entries.push((wanted.width, format!("\\steptree@made{{{block}}}{{{room}}}{{{file}}}{{{inputs}}}\n")));
        Ok(())
    }

    /// The index goes last, so that an old one never names a file that is not there.
    fn write(&mut self) -> Outcome<()> {
        const HEAD: &str = "% Written by `steptree notes`.\n";
        // Where none was made for its room, the package takes the last that it meets.
        self.entries.sort_by(|left, right| right.0.total_cmp(&left.0));
        let needs = self.needs.iter().map(|name| format!("\\steptree@needs{{{name}}}\n"));
        let index: String = needs.chain(self.entries.iter().map(|entry| entry.1.clone())).collect();
        let folder = &self.folder;
        folder.write()?;
        folder.put(&format!("{}{INDEX}", folder.owner), &format!("{HEAD}{index}"))?;
        let indexes = folder.names().into_iter().filter(|name| name.ends_with(INDEX));
        let all: String = indexes.map(|name| format!("\\steptree@index{{{name}}}\n")).collect();
        folder.put("all.tex", &format!("{HEAD}{all}"))?;
        folder.sweep();
        Ok(())
    }
}

/// Gives a figure the room that LaTeX has measured. The block's own flags can make it smaller.
fn fit(figure: &mut Figure, wanted: &Wanted) -> Outcome<()> {
    /// What `\fbox` adds, in points.
    const BOX_MARGINS: f64 = 7.0;
    /// The lines that the title of a frame, or the caption of a float, may take.
    const TITLE: f64 = 3.5;
    let look = &mut figure.look;
    if figure.names_format && look.format != Format::Latex || look.font_size.is_some() {
        let flag = if look.font_size.is_some() { "--font-size" } else { "--format" };
        return Err(Problem::new(format!("the document decides what {flag} would")).hint("leave it out"));
    }
    if look.beamer && !matches!(wanted.holder, Holder::Frame | Holder::Deck) {
        return Err(Problem::new("--beamer is for a figure in a frame, or between frames").hint("leave it out"));
    }
    look.format = Format::Latex;
    look.bare |= wanted.holder == Holder::Box;
    look.beamer |= wanted.holder == Holder::Deck;
    look.package = look.package.or(wanted.package).or(Some(Package::Bussproofs));
    let width = wanted.width - if look.bare { BOX_MARGINS } else { 0.0 };
    let title = if wanted.holder == Holder::Page { 0.0 } else { TITLE * wanted.sizes[0].leading };
    look.text_width = Some(look.text_width.filter(|own| look.bare || *own < width).unwrap_or(width));
    look.text_height = look.text_height.or(Some(wanted.height - title));
    let is_unbroken = matches!(wanted.holder, Holder::Frame | Holder::Float);
    look.spot = Spot { sizes: wanted.sizes.clone(), is_unbroken, is_elastic: false };
    Ok(())
}

/// What the package needs to tell whether a file has changed. Git may give a co-author other line ends.
fn input(file: &Path, home: &Path) -> Outcome<String> {
    let name = file.strip_prefix(home).unwrap_or(file).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    if name.contains(['\\', '{', '}', '%', '#', '"']) {
        return Err(
            Problem::new(format!("LaTeX cannot open a file named {name}")).hint(r#"rename it without \ { } % # or ""#)
        );
    }
    if file.is_file() && home.join(format!("{name}.tex")).is_file() {
        return Err(Problem::new(format!("LaTeX would open {name}.tex in place of {name}")).hint("rename one of them"));
    }
    let digests = fs::read(file).map_or("none".into(), |bytes| {
        let lines: Vec<&[u8]> =
            bytes.split(|byte| *byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line)).collect();
        let forms = [lines.join(&b"\n"[..]), lines.join(&b"\r\n"[..]), bytes.clone()];
        Vec::from_iter(BTreeSet::from(forms.map(|form| digest(&form).to_uppercase()))).join(",")
    });
    Ok(format!("\\steptree@uses{{{name}}}{{{digests}}}"))
}
