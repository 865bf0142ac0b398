//! The interactive session, through a pipe and through a pseudo-terminal.

mod common;

fn session(flags: &[&str], input: &str) -> common::Ran {
    let ran = common::steptree(&[&["repl"], flags].concat(), input.as_bytes());
    assert_eq!(ran.code, 0, "{}", ran.err);
    ran
}

#[test]
fn definitions_persist_in_each_notation() {
    for (lang, input, result) in [
        ("fun", "let x = 1 + 2\nlet rec f n = if n == 0 then x else f (n - 1)\n:eval f 2 * 2", "6"),
        ("funclang", "$ (define a 4)\n(define (twice n)\n  (* 2 n)) (twice 1)\n(define a 21)\n:eval (twice a)", "42"),
        ("minijs", "var a = 2\nfunction next(x) {\n x + 1\n}\n:eval next(a)", "3"),
        ("fbae", "bind n = 5\n:eval n + n", "10"),
        ("nano", "let inc n = n + 1\n:eval inc 8", "9"),
        ("lambda", ":load samples/classroom/pairs.lc\n:eval pair p q right", "q"),
    ] {
        let ran = session(&["--lang", lang], input);
        assert_eq!((ran.out.lines().last(), ran.err.as_str()), (Some(result), ""), "{lang}: {}", ran.out);
    }
}

#[test]
fn a_session_goes_on_after_faults() {
    let ran = session(
        &[],
        "1 +\n:nonsense\nlet y = 1 / 0\n:set strategy=odd\n:load nowhere.fun\n:defs\n:eval let x = 2 in\nx * (3\n+ 1)",
    );
    assert_eq!(ran.out, "8\n");
    assert_eq!(ran.err.matches("error:").count(), 5, "{}", ran.err);
}

#[test]
fn commands() {
    let ran = session(
        &[],
        "let k = 2 + 1\nk * 2\n:tree\n:type \\x. x + k\n:compare (\\x. 0) (k * k)\n:set strategy=name\n:eval k\n:quit\n1",
    );
    assert!(ran.out.ends_with("3\n"));
    insta::assert_snapshot!(ran.transcript());
}

#[test]
fn stepping() {
    let ran = session(
        &[],
        ":step (\\x. x * x + 1) (7 - 4)\n\nwhy\nback\nback\nuntil Mul\nrun\n:lang lambda\n:set strategy=full\n:step (\\x. a) ((\\y. y) b)\n2\n",
    );
    assert!(ran.out.contains("→  (λx. a) b"));
    insta::assert_snapshot!(ran.transcript());
}

#[cfg(unix)]
mod terminal {
    use std::fs::File;
    use std::io::{Read, Write};
    use std::process::{Child, Command};
    use std::sync::mpsc::{Receiver, channel};
    use std::time::Duration;

    use nix::pty::{Winsize, openpty};
    use nix::sys::signal::{Signal, kill};
    use nix::unistd::Pid;

    struct Terminal {
        child: Child,
        keys: File,
        output: Receiver<Vec<u8>>,
        unread: Vec<u8>,
    }

    impl Terminal {
        fn open(state: &std::path::Path) -> Terminal {
            Terminal::at_home(state, state)
        }

        fn at_home(home: &std::path::Path, state: &std::path::Path) -> Terminal {
            let pty = openpty(&Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 }, None).unwrap();
            let side = || pty.slave.try_clone().unwrap();
            let mut command = Command::new(env!("CARGO_BIN_EXE_steptree"));
            command
                .args(["repl", "--max-steps", "0", "--color", "never"])
                .env("TERM", "xterm")
                .env("HOME", home)
                .env("XDG_STATE_HOME", state)
                .current_dir(home);
            let child = command.stdin(side()).stdout(side()).stderr(side()).spawn().unwrap();
            let keys = File::from(pty.master);
            let (mut screen, (sender, output)) = (keys.try_clone().unwrap(), channel());
            std::thread::spawn(move || {
                let mut bytes = [0; 4096];
                while let Ok(length @ 1..) = screen.read(&mut bytes) {
                    sender.send(bytes[..length].to_vec()).ok();
                }
            });
            Terminal { child, keys, output, unread: Vec::new() }
        }

        fn expect(&mut self, text: &str) {
            loop {
                if let Some(at) = self.unread.windows(text.len()).position(|window| window == text.as_bytes()) {
                    self.unread.drain(..at + text.len());
                    return;
                }
                let more = self.output.recv_timeout(Duration::from_secs(120));
                self.unread.extend(
                    more.unwrap_or_else(|_| panic!("no `{text}` in {}", String::from_utf8_lossy(&self.unread))),
                );
            }
        }

        /// Waits for the prompt, types, and waits for the answer.
        fn exchange(&mut self, prompt: &str, keys: &str, answer: &str) {
            self.expect(prompt);
            self.keys.write_all(keys.as_bytes()).unwrap();
            self.expect(answer);
        }
    }

    impl Drop for Terminal {
        fn drop(&mut self) {
            self.child.kill().ok();
            self.child.wait().ok();
        }
    }

    #[test]
    fn a_relative_state_folder_is_ignored_and_the_history_is_private() {
        use std::os::unix::fs::PermissionsExt;
        let home = tempfile::tempdir().unwrap();
        Terminal::at_home(home.path(), "relative".as_ref()).exchange("fun> ", "6 * 7\r", "value 42");
        let folder = home.path().join(".local/state/steptree");
        assert!(std::fs::read_to_string(folder.join("history")).unwrap().contains("6 * 7"));
        assert_eq!(folder.metadata().unwrap().permissions().mode() & 0o777, 0o700);
        assert!(!home.path().join("relative").exists());
    }

    #[test]
    fn every_pasted_line_is_run() {
        let state = tempfile::tempdir().unwrap();
        let mut terminal = Terminal::open(state.path());
        terminal.exchange("fun> ", "let a = 1\rlet b = 2\ra + b\r", "value 3");
        // A terminal that brackets a paste hands it over as one line.
        terminal.exchange("fun> ", "\x1b[200~let c = 4\nif c > a\nthen c * c else 0\x1b[201~\r", "value 16");
    }

    #[test]
    fn editing_history_and_interrupts() {
        let state = tempfile::tempdir().unwrap();
        let mut terminal = Terminal::open(state.path());
        // Ctrl-A goes to the start of the line, and the up arrow recalls it.
        terminal.exchange("fun> ", "* 7\x016 \r", "value 42");
        terminal.exchange("fun> ", "\x1b[A + 1\r", "value 43");
        terminal.exchange("fun> ", "(1 +\r", "\n");
        terminal.exchange("... ", "2)\r", "value 3");
        terminal.exchange("fun> ", "abandoned (\x03", "\n");
        terminal.exchange("fun> ", ":eval let rec up n = up (n + 1) in up 0\r", " steps, ");
        // This is what Ctrl-C sends while a program runs.
        kill(Pid::from_raw(terminal.child.id() as i32), Signal::SIGINT).unwrap();
        terminal.expect("interrupted");
        terminal.exchange("fun> ", ":step 2 * 5 + 1\r", "\n");
        terminal.exchange("step 0> ", "\r", "10 + 1");
        terminal.exchange("step 1> ", "q\r", "\n");
        terminal.exchange("fun> ", "8 * 8\r", "value 64");
        terminal.exchange("fun> ", "\x04", "\n");
        assert!(terminal.child.wait().unwrap().success());
        Terminal::open(state.path()).exchange("fun> ", "\x1b[A\r", "value 64");
    }
}

#[test]
fn plain_words_and_a_last_equals_sign() {
    let ran =
        session(&["--lang", "ml"], "help\nlet double n =\n  2 * n\n:step double 1\nrun\n:eval double 4\nexit\n:eval 0");
    assert!(ran.out.starts_with("PROGRAM") && ran.out.ends_with("\n8\n"), "{}", ran.transcript());
    assert_eq!(ran.err, "");
}

#[test]
fn an_equation_is_kept_unless_it_would_move_before_a_name_that_it_uses() {
    let ran = session(&["--lang", "nano"], "x = 1\nf y = y + x\nlet y = 3\nz = y\n:eval f y");
    assert!(ran.out.ends_with("\n4\n") && ran.err.contains("before `y` is defined"), "{}", ran.transcript());
}
