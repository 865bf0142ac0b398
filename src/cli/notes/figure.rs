//! From a block's command and program to its figure. It may read files, and do nothing else.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::Parser;

use crate::cli::args::Job;
use crate::cli::commands::{languages, programs};
use crate::cli::input::{self, Disk};
use crate::cli::output::complain;
use crate::commands::answer::Written;
use crate::commands::message::{Failure, Message, MessageKind};
use crate::commands::out::Output;
use crate::commands::rules::places_beside;
use crate::load::Library;
use crate::render::text::Row;
use crate::render::typeset::latex::packages::Need;
use crate::source::{Outcome, Place, Problem, Source};
use crate::{Appearance, Command, Error, Format, Input, Request, Status};

/// What a document asks for.
pub struct Block {
    pub command: String,
    /// Where that stands.
    pub place: Place,
    /// With blank lines before it, so that its lines have their numbers in the document.
    pub program: Rc<Source>,
    /// A file that stands for the program.
    pub file: Option<PathBuf>,
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true, disable_help_subcommand = true)]
enum Drawing {
    Trace(programs::TraceArgs),
    Tree(programs::TreeArgs),
    Type(programs::TypeArgs),
    Compare(programs::CompareArgs),
    Rules(languages::RulesArgs),
    Diagram(programs::DiagramArgs),
    Graph(programs::GraphArgs),
}

const COMMANDS: [&str; 7] = ["trace", "tree", "type", "compare", "rules", "diagram", "graph"];

/// A block whose command makes sense.
pub struct Figure {
    pub request: Request,
    /// What the block's own flags say. Its format is text unless they name another.
    pub look: Appearance,
    pub names_format: bool,
    /// It says where to stop, so reaching a limit is no fault.
    is_bounded: bool,
    place: Place,
    reader: Rc<Reader>,
}

/// The files that a figure is made from, and those that it would be made from if they were there.
#[derive(Default)]
struct Reader(RefCell<Vec<PathBuf>>);

impl Library for Reader {
    fn beside(&self, user: &Source, name: &str) -> Outcome<Option<Rc<Source>>> {
        self.0.borrow_mut().extend(places_beside(user, name));
        Disk.beside(user, name)
    }
}

/// A text as if it started at this line and column of a file, both counted from 0.
pub fn standing_at(file: &str, (line, column): (usize, usize), text: &str) -> Rc<Source> {
    Source::new(file, &("\n".repeat(line) + &" ".repeat(column) + text))
}

impl Block {
    /// Has `draw` make something of the figure. The files that the block names are in `folder`.
    pub fn with<T>(&self, folder: &Path, draw: impl FnOnce(Figure) -> Result<T, Failure>) -> Result<T, Status> {
        self.figure(folder).map_err(Failure::from).and_then(draw).map_err(|failure| {
            let Error { status, message } = failure.into();
            complain(&located(message, &self.place));
            status
        })
    }

    fn figure(&self, folder: &Path) -> Outcome<Figure> {
        let mut words =
            shlex::split(&self.command).ok_or_else(|| Problem::new("a quote in the command is not closed"))?;
        if matches!(&words[..], [command, file, ..] if command == "rules" && !file.starts_with('-')) {
            words.insert(1, "--lang".into());
        }
        let Job { command, mut args } = job(&words)?;
        if args.output.output.is_some() || words.iter().any(|word| word == "--standalone") {
            let flag = if args.output.output.is_some() { "--output" } else { "--standalone" };
            return Err(
                Problem::new(format!("a block can only draw in its place, so it has no {flag}")).hint("leave it out")
            );
        }
        let is_sheet = matches!(command, Command::Rules(_));
        let mut file = self.file.clone();
        if is_sheet && args.language.lang.is_none() {
            args.language.lang = file.take().map(|file| file.display().to_string());
        }
        let reader = Rc::new(Reader::default());
        if let Some(lang) = args.language.lang.as_mut().filter(|lang| input::names_a_file(lang, folder)) {
            *lang = beside(folder, Path::new(lang)).display().to_string();
            reader.0.borrow_mut().push(PathBuf::from(&lang));
        }
        let inline = Some(&self.program).filter(|program| !program.text.trim().is_empty());
        let files: Vec<PathBuf> = file.iter().chain(&args.program.file).map(|file| beside(folder, file)).collect();
        let program = match (inline, &files[..], &args.program.expression) {
            (None, [], None) if is_sheet => Rc::clone(&self.program),
            _ if is_sheet => return Err(Problem::new("`rules` takes no program").hint("name the language with --lang")),
            (Some(program), [], None) => Rc::clone(program),
            (None, [file], None) => input::file(file)?,
            (None, [], Some(text)) => Source::new("<expression>", text),
            (None, [], None) => return Err(Problem::new("the block has no program").hint("write one in it")),
            _ => return Err(Problem::new("the block has two programs").hint("give it a text or a file, not both")),
        };
        reader.0.borrow_mut().extend(files);
        let mut rules = args.language.rules()?;
        rules.library = Rc::clone(&reader) as _;
        let look = args.output.typeset.appearance(args.output.format.unwrap_or(Format::Text));
        let is_bound =
            |word: &String| ["--max-steps", "--max-nodes", "--steps"].iter().any(|flag| word.starts_with(flag));
        Ok(Figure {
            request: Request { command, rules, input: Input(program), bounds: args.limits.bounds() },
            look: Appearance { width: args.output.width.map(|width| width as usize), ascii: args.output.ascii, ..look },
            names_format: args.output.format.is_some(),
            is_bounded: words.iter().any(is_bound),
            place: self.place.clone(),
            reader,
        })
    }
}

/// `-` is a file's name here, as a document has no standard input.
fn beside(folder: &Path, file: &Path) -> PathBuf {
    folder.join(if file == Path::new("-") { Path::new("./-") } else { file })
}

fn job(words: &[String]) -> Outcome<Job> {
    let name = words.first().map_or("", String::as_str);
    if !COMMANDS.contains(&name) {
        let message =
            if name.is_empty() { "the block has no command".into() } else { format!("`{name}` draws no figure") };
        let known = format!("a block can only draw, with {}", crate::source::listed(&COMMANDS, "or"));
        return Err(Problem::new(message).suggest(name, COMMANDS).hint(known));
    }
    let drawing = Drawing::try_parse_from(words).map_err(|error| {
        let text = error.to_string();
        let mut paragraphs = text.trim_start_matches("error: ").split("\n\n");
        let message = paragraphs.next().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
        let tip = paragraphs.find_map(|paragraph| paragraph.trim().lines().next()?.strip_prefix("tip: a similar"));
        let hint = tip.map_or(format!("`steptree {name} --help` lists the flags"), |tip| format!("a similar{tip}"));
        Problem::new(message).hint(hint)
    })?;
    Ok(match drawing {
        Drawing::Trace(args) => args.job(),
        Drawing::Tree(args) => args.job(),
        Drawing::Type(args) => args.job(),
        Drawing::Compare(args) => args.job(),
        Drawing::Rules(args) => args.job(),
        Drawing::Diagram(args) => args.job(),
        Drawing::Graph(args) => args.job(),
    })
}

impl Figure {
    /// Its text, and the LaTeX packages for that. A program that goes wrong or loops has a figure like any other,
    /// and gets a note in case that is a slip.
    pub fn drawn(&self) -> Result<(String, Vec<Need>), Failure> {
        self.request.admits(&self.look)?;
        let mut output = Gathered::default();
        let ended = self.request.answer()?.write(&self.look, &mut output)?;
        if ended.written != Written::Whole && !self.is_bounded {
            let stop = output.messages.into_iter().find(|message| message.kind == MessageKind::Stopped);
            let reason = stop.map_or("a limit was reached".into(), |message| message.summary);
            return Err(Failure::Limit(format!("{reason}; with a --max-steps of its own, the block draws the start")));
        }
        for message in output.messages.into_iter().filter(|message| message.kind != MessageKind::Stopped) {
            let kind = if message.kind == MessageKind::Warning { message.kind } else { MessageKind::Note };
            complain(&located(Message { kind, ..message }, &self.place));
        }
        Ok((output.text, output.needs))
    }

    /// Once it is drawn.
    pub fn files(&self) -> Vec<PathBuf> {
        let mut files = self.reader.0.borrow().clone();
        files.sort();
        files.dedup();
        files
    }
}

/// A message that points nowhere in the document is made to point at the block.
fn located(message: Message, block: &Place) -> Message {
    if message.locations.iter().any(|location| location.file == block.source.name) {
        return message;
    }
    let label = if message.locations.is_empty() { "" } else { "for this figure" };
    let pointer = Problem::new("").at(block.clone(), label).to_string();
    let hints = message.text.find("\nhint: ").unwrap_or(message.text.len());
    Message { text: [&message.text[..hints], &pointer, &message.text[hints..]].concat(), ..message }
}

#[derive(Default)]
struct Gathered {
    text: String,
    needs: Vec<Need>,
    messages: Vec<Message>,
}

impl Output for Gathered {
    fn rows(&mut self, rows: &[Row]) -> Result<(), Failure> {
        self.text(&Row::plain(rows))
    }

    fn text(&mut self, text: &str) -> Result<(), Failure> {
        self.text += text;
        Ok(())
    }

    fn message(&mut self, message: Message) {
        self.messages.push(message);
    }

    fn needs(&mut self, needs: &[Need]) {
        self.needs.extend(needs);
    }

    fn is_beside_messages(&self) -> bool {
        false
    }
}

/// Every block's result, or the status of the faults, each of which has been reported.
pub fn all<T>(results: impl Iterator<Item = Result<T, Status>>) -> Result<Vec<T>, Status> {
    let results: Vec<_> = results.collect();
    let worst = results
        .iter()
        .filter_map(|result| result.as_ref().err().copied())
        .min_by_key(|status| *status != Status::BadInput);
    worst.map_or_else(|| Ok(results.into_iter().flatten().collect()), Err)
}
