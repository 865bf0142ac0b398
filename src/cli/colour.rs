//! Whether to colour a stream: by `--color`, or else by the terminal and the usual variables.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, PoisonError};

use clap::ValueEnum;
use termcolor::ColorChoice;

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum When {
    #[default]
    Auto,
    Always,
    Never,
}

/// For messages, which may come from any thread, or from flags that do not parse.
static FOR_MESSAGES: Mutex<When> = Mutex::new(When::Auto);

/// Finds `--color` among arguments that are yet to be parsed.
pub fn choose(arguments: &[OsString]) {
    let words: Vec<&str> =
        arguments.iter().map(|word| word.to_str().unwrap_or_default()).take_while(|word| *word != "--").collect();
    let value = |pair: &[&str]| {
        let value = if pair[0] == "--color" { pair[1] } else { pair[1].strip_prefix("--color=")? };
        When::from_str(value, false).ok()
    };
    *FOR_MESSAGES.lock().unwrap_or_else(PoisonError::into_inner) =
        words.windows(2).rev().find_map(value).unwrap_or_default();
}

pub fn for_messages() -> When {
    *FOR_MESSAGES.lock().unwrap_or_else(PoisonError::into_inner)
}

impl When {
    pub fn choice(self, stream: &impl IsTerminal) -> ColorChoice {
        let variable = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty());
        let is_on = |name: &str| variable(name).map(|value| value != "0");
        let has_colours = || variable("TERM").map_or(cfg!(windows), |terminal| terminal != "dumb");
        let is_coloured = match self {
            When::Auto if variable("NO_COLOR").is_some() => false,
            When::Auto if is_on("CLICOLOR_FORCE") == Some(true) => true,
            When::Auto => stream.is_terminal() && is_on("CLICOLOR").unwrap_or_else(has_colours),
            chosen => chosen == When::Always,
        };
        if is_coloured { ColorChoice::Always } else { ColorChoice::Never }
    }
}

/// Prints clap's help, or its complaint.
pub fn print_usage(error: &clap::Error) -> io::Result<()> {
    fn print(mut stream: impl IsTerminal + Write, text: &clap::builder::StyledStr) -> io::Result<()> {
        let is_plain = for_messages().choice(&stream) == ColorChoice::Never;
        stream.write_all(if is_plain { text.to_string() } else { text.ansi().to_string() }.as_bytes())
    }
    if error.use_stderr() { print(io::stderr(), &error.render()) } else { print(io::stdout(), &error.render()) }
}
