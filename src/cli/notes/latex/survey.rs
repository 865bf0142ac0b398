//! What the package reports: each figure's block, and its room.

use std::path::PathBuf;
use std::rc::Rc;

use crate::cli::input;
use crate::cli::notes::figure::{Block, standing_at};
use crate::options::Package;
use crate::render::typeset::{Type, probes};
use crate::source::{Outcome, Place, Problem, Source};

const BEGIN: &str = r"\begin{steptree}";
const END: &str = r"\end{steptree}";

pub struct Wanted {
    /// The digests by which the package will look it up: of the block, and of its room.
    pub keys: (String, String),
    pub holder: Holder,
    /// The one that the document has loaded.
    pub package: Option<Package>,
    pub width: f64,
    pub height: f64,
    pub sizes: Vec<Type>,
    pub block: Outcome<Block>,
}

/// What a figure stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    Page,
    Float,
    /// A formula, or an argument of `\fbox` or the like.
    Box,
    Frame,
    /// Between frames.
    Deck,
}

/// A block that is set twice in the same room, as on two slides of a frame, is here once.
pub fn read(survey: &str, files: &[PathBuf]) -> Outcome<Vec<Wanted>> {
    let sources: Vec<Rc<Source>> = files.iter().filter_map(|file| input::file(file).ok()).collect();
    let mut all: Vec<Wanted> = Vec::new();
    for record in survey.split_terminator(&format!("{END}\n")) {
        let unreadable = || Problem::new("cannot read what LaTeX has measured").hint("is another steptree.sty in use?");
        let wanted = wanted(record, &sources).ok_or_else(unreadable)?;
        if all.iter().all(|known| known.keys != wanted.keys) {
            all.push(wanted);
        }
    }
    Ok(all)
}

fn wanted(record: &str, sources: &[Rc<Source>]) -> Option<Wanted> {
    let [head, room, block] = record.splitn(3, '\n').collect::<Vec<_>>()[..] else { return None };
    let [block_key, room_key, holder, package] = head.split(' ').collect::<Vec<_>>()[..] else { return None };
    let numbers = |text: &str| text.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<f64>>>();
    let (page, sizes) = room.split_once(';')?;
    let [width, height] = numbers(page)?[..] else { return None };
    let size = |size: &str| size.split_once(' ').and_then(|(name, lengths)| probes::measured(name, &numbers(lengths)?));
    Some(Wanted {
        keys: (block_key.into(), room_key.into()),
        holder: match holder {
            "float" => Holder::Float,
            "box" => Holder::Box,
            "frame" => Holder::Frame,
            "deck" => Holder::Deck,
            _ => Holder::Page,
        },
        package: clap::ValueEnum::from_str(package, false).ok(),
        width,
        height,
        sizes: sizes.split(';').map(size).collect::<Option<_>>()?,
        block: match block.split_once(' ')? {
            ("file", text) => of_file(text, sources),
            (_, text) => of_environment(text, sources),
        },
    })
}

/// `{COMMAND}` and what follows it.
fn split(text: &str) -> Option<(&str, &str)> {
    let (inside, mut depth) = (text.trim_start().strip_prefix('{')?, 1);
    let end = inside.find(|character| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        depth == 0
    })?;
    Some((&inside[..end], &inside[end + 1..]))
}

fn of_environment(text: &str, sources: &[Rc<Source>]) -> Outcome<Block> {
    let after = find(sources, BEGIN, &format!("{text}{END}")).or_else(|| find(sources, BEGIN, text.lines().next()?));
    let place = after.unwrap_or_else(|| nowhere(sources, &format!("{BEGIN}{text}")));
    let Some((command, program)) = split(text) else {
        return Err(place
            .problem("the environment has no command")
            .hint(r"write one in braces: \begin{steptree}{trace}"));
    };
    // What follows the command on its line may be LaTeX's comment.
    let has_comment = program.trim_start_matches([' ', '\t']).starts_with('%');
    let program = &program[program.find('\n').filter(|_| has_comment).unwrap_or(0)..];
    let head = &text[..text.len() - program.len()];
    let column = head.rsplit_once('\n').map_or(place.column() - 1 + BEGIN.len(), |_| 0);
    let start = (
        place.line() - 1 + head.matches('\n').count(),
        column + head.rsplit('\n').next().unwrap_or("").chars().count(),
    );
    let program = standing_at(&place.source.name, start, program.trim_end());
    Ok(Block { command: command.into(), place, program, file: None })
}

fn of_file(text: &str, sources: &[Rc<Source>]) -> Outcome<Block> {
    const COMMAND: &str = r"\steptreefile";
    let (command, file) = split(text).unwrap_or_default();
    let spelt = format!("{{{command}}}{{{file}}}");
    // A macro of the document's own may have put it together.
    let place = find(sources, COMMAND, &spelt).or_else(|| find(sources, &format!("{{{file}}}"), ""));
    let place = place.unwrap_or_else(|| nowhere(sources, &format!("{COMMAND}{spelt}")));
    let file = Some(file.trim()).filter(|file| !file.is_empty()).map(PathBuf::from);
    // TeX doubles a # when it writes one.
    Ok(Block { command: command.replace("##", "#"), program: Source::new(&place.source.name, ""), place, file })
}

/// The first `opening` outside a comment that is followed by `rest`, but for white space. LaTeX cannot say where a block
/// is, as beamer reads a frame from a copy.
fn find(sources: &[Rc<Source>], opening: &str, rest: &str) -> Option<Place> {
    let ink = |character: &char| !character.is_whitespace();
    sources.iter().find_map(|source| {
        let is_it = |at: &usize| {
            let before = source.text[..*at].rsplit('\n').next().unwrap_or_default();
            let mut after = source.text[at + opening.len()..].chars().filter(ink);
            !before.replace(r"\%", "").contains('%')
                && rest.chars().filter(ink).all(|wanted| after.next() == Some(wanted))
        };
        let at = source.text.match_indices(opening).map(|found| found.0).find(is_it)?;
        Some(source.place(at..at + source.text[at..].lines().next().map_or(0, str::len)))
    })
}

fn nowhere(sources: &[Rc<Source>], text: &str) -> Place {
    Source::new(format!("a block in {}", sources.first().map_or("the document", |main| &main.name)), text).whole()
}
