//! Where a session's lines come from: a line editor with history, or a pipe.

use std::io::{self, BufRead, IsTerminal, Read};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::engine::{Limit, Watch};
use crate::source::decode;

pub struct Terminal {
    editor: Option<DefaultEditor>,
    /// The run that Ctrl-C stops.
    running: Arc<Mutex<Arc<Watch>>>,
}

pub enum Input {
    Line(String),
    /// Ctrl-C at the prompt.
    Cancelled,
    End,
}

impl Terminal {
    pub fn new() -> Terminal {
        let mut editor = io::stdin().is_terminal().then(DefaultEditor::new).and_then(Result::ok);
        let running = Arc::<Mutex<Arc<Watch>>>::default();
        if let Some(editor) = &mut editor {
            // A session works without its history, and without the handler Ctrl-C ends it.
            history_file().map(|file| editor.load_history(&file));
            let running = Arc::clone(&running);
            ctrlc::set_handler(move || running.lock().iter().for_each(|watch| watch.stop(Limit::Interrupted))).ok();
        }
        Terminal { editor, running }
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    pub fn interrupts(&self, watch: Arc<Watch>) {
        if let Ok(mut running) = self.running.lock() {
            *running = watch;
        }
    }

    /// A pipe gets no prompt.
    pub fn line(&mut self, prompt: &str) -> Input {
        match self.editor.as_mut().map(|editor| editor.readline(prompt)) {
            Some(Ok(line)) => Input::Line(line),
            Some(Err(ReadlineError::Interrupted)) => Input::Cancelled,
            Some(Err(_)) => Input::End,
            None => piped_line().map_or(Input::End, Input::Line),
        }
    }

    pub fn remember(&mut self, entry: &str) {
        let Some(editor) = &mut self.editor else { return };
        if let (Ok(true), Some(file)) = (editor.add_history_entry(entry), history_file()) {
            file.parent().map(std::fs::create_dir_all);
            editor.append_history(&file).ok();
        }
    }
}

fn piped_line() -> Option<String> {
    const LONGEST: u64 = 4 << 20;
    let mut bytes = Vec::new();
    io::stdin().lock().take(LONGEST).read_until(b'\n', &mut bytes).ok().filter(|length| *length > 0)?;
    Some(decode::tidy(&decode::decode(&bytes)).trim_end_matches('\n').into())
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("steptree/history"))
}
