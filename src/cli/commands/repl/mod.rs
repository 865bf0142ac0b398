//! An interactive session. Each entry runs afresh after the definitions, whose own steps are not shown.

mod definitions;
mod runs;
mod stepping;
mod terminal;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::check::elsa;
use crate::cli::args::LanguageArgs;
use crate::cli::limits::LimitArgs;
use crate::cli::output::{self, OutputArgs, Sink};
use crate::cli::{Exit, input, report};
use crate::commands::message::{Failure, MessageKind};
use crate::commands::out::Out;
use crate::conventions::TYPING;
use crate::language::Language;
use crate::load::{self, OnlyBundled};
use crate::render::span::Phrase;
use crate::render::text;
use crate::source::{Outcome, Problem, Source};
use crate::{Format, Rules, Status};
use definitions::Definitions;
use terminal::Terminal;

/// Start an interactive session, with a stepper
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree repl --lang funclang")]
pub struct Args {
    /// A file to load first
    file: Option<PathBuf>,
    #[command(flatten)]
    language: LanguageArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

const HELP: &str = "\
PROGRAM             trace it; an open bracket or a last `=` continues on the next line
DEFINITION          keep it for what follows, as in `let x = 5`
:step PROGRAM       go through it a step at a time
:eval PROGRAM       show its result alone
:tree PROGRAM       show its big-step derivation
:type PROGRAM       show its typing derivation
:compare PROGRAM    run it by value and by name; OPTION=A,B may come first
:load FILE          keep a file's definitions, and trace the rest
:lang NAME          change the language, and forget the definitions
:set OPTION=VALUE   choose an option; alone, list them
:defs, :reset       list the definitions; forget them
help, quit          show this; leave (or exit, or Ctrl-D)
Without a program, a command takes the last one. Ctrl-C stops a run.
";

const COMMANDS: [&str; 12] =
    ["step", "eval", "tree", "type", "compare", "load", "lang", "set", "defs", "reset", "help", "quit"];

pub fn run(args: &Args) -> Exit {
    let is_text = args.output.appearance().is_ok_and(|look| look.format == Format::Text && look.check().is_ok());
    if args.output.output.is_some() || !is_text {
        return Err(Problem::new("a session writes text to standard output")
            .hint("leave out --output and --format")
            .into());
    }
    let mut choice = args.language.clone();
    let language = choice.rules()?.language(&args.file.clone().unwrap_or_default().to_string_lossy())?;
    choice.lang.get_or_insert_with(|| language.about.name.clone());
    let mut session =
        Session { args, choice, language, definitions: Definitions::default(), last: None, terminal: Terminal::new() };
    if session.terminal.is_interactive() {
        session.write(&format!("steptree {}. Enter a program to trace it, or :help.\n", env!("CARGO_PKG_VERSION")))?;
    }
    args.file.iter().try_for_each(|file| session.load(file))?;
    while let Some(entry) = session.entry() {
        match session.obey(entry.trim()) {
            Ok(Next::Quit) | Err(Failure::ClosedPipe) => break,
            Ok(Next::Continue) => {}
            Err(failure) => drop(report(failure)),
        }
    }
    Ok(Status::Success)
}

struct Session<'a> {
    args: &'a Args,
    choice: LanguageArgs,
    language: Rc<Language>,
    definitions: Definitions,
    /// The last program.
    last: Option<String>,
    terminal: Terminal,
}

#[derive(PartialEq)]
enum Next {
    Continue,
    Quit,
}

impl Session<'_> {
    /// Reads lines until the entry is whole, or one is empty. `None` is the end of the input.
    fn entry(&mut self) -> Option<String> {
        let name = &self.language.about.name;
        let (first, further) = (format!("{name}> "), format!("{:>1$} ", "...", name.len() + 1));
        let mut entry = String::new();
        loop {
            match self.terminal.line(if entry.is_empty() { &first } else { &further }) {
                terminal::Input::End => return Some(entry).filter(|entry| !entry.is_empty()),
                terminal::Input::Cancelled => entry.clear(),
                // A transcript can be pasted with its prompts.
                terminal::Input::Line(line) if entry.is_empty() => {
                    entry = line.strip_prefix("$ ").unwrap_or(&line).into()
                }
                terminal::Input::Line(line) if line.trim().is_empty() && self.terminal.is_interactive() => break,
                terminal::Input::Line(line) => entry += &format!("\n{line}"),
            }
            let (command, program) = split(&entry);
            let takes_program =
                command.is_none_or(|command| complete(command).is_ok_and(|command| COMMANDS[..5].contains(&command)));
            let continues =
                |next: &str| next.starts_with([' ', '\t']) || definitions::is_fragment(&self.language, next);
            let is_open = takes_program
                && (definitions::is_unfinished(&self.language, program)
                    || self.terminal.next_pasted().is_some_and(continues));
            if !entry.trim().is_empty() && !is_open {
                break;
            }
        }
        self.terminal.remember(&entry);
        Some(entry)
    }

    fn obey(&mut self, entry: &str) -> Result<Next, Failure> {
        let (command, rest) = split(entry);
        match command.map(complete).transpose()? {
            None => self.enter(rest, false)?,
            Some("quit") => return Ok(Next::Quit),
            Some("help") => self.write(HELP)?,
            Some("load") if rest.is_empty() => return Err(Problem::new(":load needs a file").into()),
            Some("load") => self.load(Path::new(rest.trim_matches('"')))?,
            Some("lang") if rest.is_empty() => self.say(&self.language.about.name)?,
            Some("lang") => self.switch(rest)?,
            Some("set") => self.set(rest)?,
            Some("defs") => self.write(&self.definitions.before(""))?,
            Some("reset") => self.definitions = Definitions::default(),
            Some("compare") => self.compare(rest)?,
            Some(command) => {
                let program = self.program_text(rest)?;
                match command {
                    "step" => return self.step(&program),
                    "eval" => self.eval(&program)?,
                    _ => self.tree(&program, (command == "type").then_some(TYPING))?,
                }
            }
        }
        Ok(Next::Continue)
    }

    /// Keeps the definitions that the text starts with, and traces what is left.
    fn enter(&mut self, text: &str, is_file: bool) -> Result<(), Failure> {
        let (definition, program) = definitions::split(&self.language, text, is_file);
        if let Some(definition) = definition {
            let (names, mut definitions) = (definition.names.join(", "), self.definitions.clone());
            definitions.add(definition)?;
            self.try_out(&definitions)?;
            self.definitions = definitions;
            self.say(&format!("defined {names}"))?;
        }
        if definitions::is_blank(&self.language, program) {
            return Ok(());
        }
        let program = self.program_text(program)?;
        self.trace(&program)
    }

    fn load(&mut self, path: &Path) -> Result<(), Failure> {
        if path.extension().is_some_and(|extension| extension == "rules") {
            return self.switch(&path.to_string_lossy());
        }
        let source = input::file(path)?;
        let own = load::about(&Rules::default().file_for(&source.name)?, &OnlyBundled)?;
        let is_for = |extensions: &[String]| {
            path.extension().is_some_and(|given| extensions.iter().any(|known| given == known.as_str()))
        };
        let is_bundled = self.choice.lang.as_ref() == Some(&self.language.about.name);
        if is_for(&own.extensions)
            && !self.language.about.name.starts_with(&own.name)
            && is_bundled
            && self.args.language.lang.is_none()
        {
            self.switch(&own.name)?;
        }
        if self.language.about.name == elsa::LANGUAGE && elsa::is_elsa(&source, true) {
            return self.enter(&elsa::definitions(&source)?.join(" in\n"), false);
        }
        if definitions::split(&self.language, &source.text, true).0.is_none() {
            // A syntax error is to be shown under the file's name.
            definitions::read(&self.language, &source)?;
        }
        self.enter(&source.text, true)
    }

    fn switch(&mut self, lang: &str) -> Result<(), Failure> {
        self.choose(LanguageArgs { lang: Some(lang.into()), ..LanguageArgs::default() })?;
        (self.definitions, self.last) = Default::default();
        self.say(&format!("the language is {}", self.language.about.name))
    }

    fn set(&mut self, settings: &str) -> Result<(), Failure> {
        let words: Vec<&str> = settings
            .split([' ', '='])
            .map(|word| word.trim_start_matches("--"))
            .filter(|word| !word.is_empty())
            .collect();
        if words.len() % 2 == 1 {
            return Err(Problem::new("an option needs a value")
                .hint("write :set OPTION=VALUE; `:set` lists them")
                .into());
        }
        let earlier = self.choice.rules()?.settings()?.into_iter().map(|(name, value)| format!("{name}={value}"));
        let set = earlier.chain(words.chunks(2).map(|pair| pair.join("="))).collect();
        self.choose(LanguageArgs { lang: self.choice.lang.clone(), set, ..LanguageArgs::default() })?;
        for option in &self.language.about.options {
            if words.is_empty() {
                self.say(&format!("{} = {} (of {})", option.name, option.chosen, option.values.join(", ")))?;
            } else if words.contains(&option.name.as_str()) {
                self.say(&format!("{} = {}", option.name, option.chosen))?;
            }
        }
        Ok(())
    }

    fn choose(&mut self, choice: LanguageArgs) -> Outcome<()> {
        self.language = choice.rules()?.language("")?;
        self.choice = choice;
        Ok(())
    }

    /// The text of a command's program, which becomes the last one.
    fn program_text(&mut self, given: &str) -> Outcome<String> {
        if !given.trim().is_empty() {
            definitions::read(&self.language, &Source::new("<input>", given.trim()))?;
            self.last = Some(given.trim().into());
        }
        self.last.clone().ok_or_else(|| Problem::new("there is no program yet").hint("write one after the command"))
    }

    /// The terminal's width may change, so each piece of output asks for it.
    fn show<T>(&self, write: impl FnOnce(&mut Out<'_>) -> Result<T, Failure>) -> Result<T, Failure> {
        let (mut sink, look) = (Sink::stdout(self.args.output.color), self.args.output.appearance()?);
        write(&mut Out::new(&mut sink, &look, &self.args.limits.bounds()))
    }

    fn write(&self, text: &str) -> Result<(), Failure> {
        self.show(|out| out.text(text))
    }

    fn say(&self, words: &str) -> Result<(), Failure> {
        self.show(|out| out.rows(&text::note(&out.printer(&self.language), &Phrase::new(words), 0, out.look.columns())))
    }
}

/// An entry's command, if it has one, and the rest.
fn split(entry: &str) -> (Option<&str>, &str) {
    let entry = match entry.trim() {
        "help" => ":help",
        "quit" | "exit" | ":exit" => ":quit",
        _ => entry,
    };
    let Some(entry) = entry.trim().strip_prefix(':') else { return (None, entry) };
    let (command, rest) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
    (Some(command), rest.trim())
}

/// The first command that starts like this.
fn complete(start: &str) -> Outcome<&'static str> {
    let start = match start {
        "?" => "help",
        "t" => "type",
        start => start,
    };
    COMMANDS.into_iter().find(|command| !start.is_empty() && command.starts_with(start)).ok_or_else(|| {
        Problem::new(format!("there is no command :{start}")).suggest(start, COMMANDS).hint(":help lists the commands")
    })
}

fn complain(message: &str, hint: &str) {
    output::complain(&MessageKind::Error.message(&Problem::new(message).hint(hint)));
}
