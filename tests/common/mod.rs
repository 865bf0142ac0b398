//! Runs the binary as a user does.
#![allow(dead_code, reason = "each test file uses some of these")]

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error} in {}{}", self.out, self.err))
    }

    /// Everything that the user sees, for a snapshot.
    pub fn transcript(&self) -> String {
        let err = if self.err.is_empty() { String::new() } else { format!("[stderr]\n{}", self.err) };
        format!("{}{err}[exit {}]", self.out, self.code)
    }
}

/// `flags` is split at spaces, and the program goes to standard input.
pub fn run(flags: &str, program: &str) -> Ran {
    let args: Vec<&str> = flags.split_whitespace().chain(["-"]).collect();
    steptree(&args, program.as_bytes())
}

pub fn steptree(args: &[&str], input: &[u8]) -> Ran {
    steptree_in(Path::new(env!("CARGO_MANIFEST_DIR")), args, input)
}

pub fn steptree_in(folder: &Path, args: &[&str], input: &[u8]) -> Ran {
    let mut command = Command::new(env!("CARGO_BIN_EXE_steptree"));
    command.args(args).current_dir(folder).env_remove("NO_COLOR");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A command that reads no input may have closed it already.
    child.stdin.take().unwrap().write_all(input).ok();
    let output = child.wait_with_output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    let ran = Ran { code: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) };
    assert!((0..=3).contains(&ran.code), "{args:?} crashed: {}", ran.err);
    ran
}

/// A rule file of a test's own.
pub struct Rules(tempfile::TempDir);

impl Rules {
    pub fn new(text: &str) -> Rules {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("own.rules"), text).unwrap();
        Rules(folder)
    }

    /// Like `run`, in this language.
    pub fn run(&self, flags: &str, program: &str) -> Ran {
        let args: Vec<&str> = flags.split_whitespace().chain(["--lang", "own.rules", "-"]).collect();
        steptree_in(self.0.path(), &args, program.as_bytes())
    }

    /// With the arguments as they are. The rule file is `own.rules`.
    pub fn run_with(&self, args: &[&str], input: &str) -> Ran {
        steptree_in(self.0.path(), args, input.as_bytes())
    }

    /// A command that reads no program.
    pub fn about(&self, flags: &str) -> Ran {
        let args: Vec<&str> = flags.split_whitespace().chain(["--lang", "own.rules"]).collect();
        steptree_in(self.0.path(), &args, b"")
    }

    /// What `eval` prints, or else its exit code and the first line of its message.
    pub fn eval(&self, flags: &str, program: &str) -> String {
        let ran = self.run(&format!("eval {flags}"), program);
        let complaint = || format!("{} {}", ran.code, ran.err.lines().next().unwrap_or_default());
        if ran.code == 0 { ran.out.trim_end().into() } else { complaint() }
    }
}
