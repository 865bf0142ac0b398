//! Where a session's lines come from: a line editor with history, or a pipe.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::cli::limits::INTERRUPTED;
use crate::source::decode;

pub struct Terminal {
    editor: Option<DefaultEditor>,
    /// The later lines of a paste.
    pending: VecDeque<String>,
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
        if let Some(editor) = &mut editor {
            // A session works without its history, and without the handler Ctrl-C ends it.
            history_file().map(|file| editor.load_history(&file));
            ctrlc::set_handler(|| INTERRUPTED.store(true, Relaxed)).ok();
        }
        Terminal { editor, pending: VecDeque::new() }
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    /// A pipe gets no prompt.
    pub fn line(&mut self, prompt: &str) -> Input {
        if INTERRUPTED.load(Relaxed) {
            self.pending.clear();
        } else if let Some(pasted) = self.pending.pop_front() {
            return Input::Line(pasted);
        }
        let line = self.editor.as_mut().map(|editor| editor.readline(prompt));
        INTERRUPTED.store(false, Relaxed);
        match line {
            Some(Ok(lines)) => {
                self.pending.extend(lines.lines().map(String::from));
                Input::Line(self.pending.pop_front().unwrap_or_default())
            }
            Some(Err(ReadlineError::Interrupted)) => Input::Cancelled,
            Some(Err(_)) => Input::End,
            None => piped_line().map_or(Input::End, Input::Line),
        }
    }

    pub fn next_pasted(&self) -> Option<&str> {
        self.pending.front().map(String::as_str)
    }

    pub fn remember(&mut self, entry: &str) {
        let Some(editor) = &mut self.editor else { return };
        if let (Ok(true), Some(file)) = (editor.add_history_entry(entry), history_file()) {
            let mut folders = std::fs::DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut folders, 0o700);
            file.parent().map(|folder| folders.recursive(true).create(folder));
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

/// The XDG specification has a relative folder ignored.
fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("steptree/history"))
}
