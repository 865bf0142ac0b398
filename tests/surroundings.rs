//! Behaving like a Unix program: output files of every kind, and colour.
#![cfg(unix)]

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::Path;
use std::process::{Command, Output};

use nix::pty::openpty;

const ENDLESS: &str = "let rec up n = up (n + 1) in up 0";
const COLOUR_VARIABLES: [&str; 3] = ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"];

/// Runs a script in which `steptree` is the binary.
fn shell(folder: &Path, script: &str) -> Output {
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("steptree() {{ \"$0\" \"$@\"; }}; {script}")).arg(env!("CARGO_BIN_EXE_steptree"));
    COLOUR_VARIABLES.iter().fold(&mut shell, Command::env_remove).current_dir(folder).output().unwrap()
}

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

fn complaint(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[test]
fn a_named_stream_is_written_and_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    symlink("/dev/stdout", folder.join("link")).unwrap();
    for target in ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log", "link >> log"] {
        shell(folder, &format!("echo keep > log; steptree eval -e 1+1 -o {target}"));
        assert_eq!(read(folder, "log"), "keep\n2\n", "{target}");
    }
    shell(folder, "{ echo before; steptree eval -e 1+1 -o /dev/stdout; echo after; } > log");
    assert_eq!(read(folder, "log"), "before\n2\nafter\n");
    shell(folder, &format!("steptree trace --max-steps 2 -e '{ENDLESS}' -o /dev/fd/3 3> log"));
    assert!(read(folder, "log").contains("no result after 2 steps"), "a stream has no earlier output to keep");
}

#[test]
fn a_read_only_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let ran = shell(folder.path(), "echo keep > out; chmod a-w out; steptree eval -e 1+1 -o out");
    assert!(ran.status.code() == Some(2) && complaint(&ran).contains("out: it is read-only"), "{ran:?}");
    assert_eq!(read(folder.path(), "out"), "keep\n");
}

#[test]
fn links_and_permissions_survive() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    shell(folder, "echo a longer line > hard; ln hard twin; echo old > real; chmod 640 real; ln -s real soft");
    for (program, result) in [("1+1", "2\n"), ("1000*1000", "1000000\n")] {
        shell(folder, &format!("steptree eval -e '{program}' -o hard; steptree eval -e '{program}' -o soft"));
        assert_eq!([read(folder, "twin"), read(folder, "real")], [result, result]);
    }
    assert_eq!(folder.join("hard").metadata().unwrap().nlink(), 2);
    assert!(folder.join("soft").is_symlink());
    assert_eq!(folder.join("real").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_failure_damages_no_file_whether_linked_or_not() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    shell(folder, "echo keep > single; echo keep > linked; ln linked twin");
    for name in ["single", "linked"] {
        for (script, code) in [
            ("steptree trace -e '1 +'".to_string(), 2),
            ("steptree eval -e 1/0".to_string(), 1),
            (format!("steptree trace --max-steps 5 -e '{ENDLESS}'"), 3),
            // As on a disk that fills up.
            ("trap '' XFSZ; ulimit -f 1; steptree rules".to_string(), 2),
        ] {
            assert_eq!(shell(folder, &format!("{script} -o {name}")).status.code(), Some(code), "{script}");
            assert_eq!(read(folder, name), "keep\n", "{script}");
        }
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), 3, "a temporary file was left behind");
}

#[test]
fn a_write_that_fails_inside_a_linked_file_is_undone() {
    let folder = tempfile::tempdir().unwrap();
    let ran = shell(folder.path(), "seq 5000 > a; cp a b; ln a twin; trap '' XFSZ; ulimit -f 1; steptree rules -o a");
    assert_eq!((ran.status.code(), read(folder.path(), "a")), (Some(2), read(folder.path(), "b")));
}

#[test]
fn extended_attributes_survive() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let path = folder.path().join("out");
    fs::write(&path, "old").unwrap();
    // Not every file system has them.
    let is_set = xattr::set(&path, "user.course", b"pl").is_ok();
    shell(folder.path(), "steptree eval -e 1+1 -o out");
    assert_eq!(read(folder.path(), "out"), "2\n");
    assert_eq!(xattr::get(&path, "user.course").ok().flatten(), is_set.then(|| b"pl".to_vec()));
}

#[test]
fn a_stream_that_cannot_be_written_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let ran = shell(folder.path(), "echo keep > log; steptree eval -e 1+1 -o /dev/fd/5 5< log");
    assert_eq!((ran.status.code(), &*read(folder.path(), "log")), (Some(2), "keep\n"));
    if cfg!(target_os = "linux") {
        assert_eq!(shell(folder.path(), "steptree --help > /dev/full").status.code(), Some(2));
    }
}

#[test]
fn a_report_does_not_replace_work_in_the_folder_that_is_checked() {
    let folder = tempfile::tempdir().unwrap();
    shell(folder.path(), "mkdir work; echo '1 + 1 -> 2' | tee work/a.txt > work/b.txt");
    let ran = shell(folder.path(), "steptree check work -o work/a.txt");
    assert!(complaint(&ran).contains("work/a.txt is an input of this run"), "{ran:?}");
    assert_eq!(read(folder.path(), "work/a.txt"), "1 + 1 -> 2\n");
    assert!(
        shell(folder.path(), "steptree check work -o work/all.json && steptree check work -o work/all.json")
            .status
            .success()
    );
}

#[test]
fn an_input_is_not_written_under_another_name() {
    let folder = tempfile::tempdir().unwrap();
    shell(folder.path(), "echo 1+1 > a.fun; ln a.fun twin");
    for command in ["eval a.fun", "check -e 1+1 --program a.fun"] {
        let ran = shell(folder.path(), &format!("steptree {command} -o twin"));
        assert!(complaint(&ran).contains("twin is an input of this run"), "{ran:?}");
        assert_eq!(read(folder.path(), "a.fun"), "1+1\n");
    }
}

#[test]
fn a_used_rule_file_and_standard_input_are_inputs_too() {
    let folder = tempfile::tempdir().unwrap();
    shell(folder.path(), "echo 'use fun' > inner.rules; echo 'use inner' > outer.rules");
    for command in ["eval -l outer.rules -e 1", "eval - < inner.rules"] {
        let ran = shell(folder.path(), &format!("steptree {command} -o inner.rules"));
        assert!(complaint(&ran).contains("inner.rules is an input of this run"), "{ran:?}");
        assert_eq!(read(folder.path(), "inner.rules"), "use fun\n");
    }
}

#[test]
fn an_unknown_extension_gets_text_and_a_note() {
    let folder = tempfile::tempdir().unwrap();
    let ran = shell(folder.path(), "steptree eval -e 1+1 -o out.csv");
    assert!(ran.status.success() && complaint(&ran).contains("has no .csv format"), "{ran:?}");
    assert_eq!(read(folder.path(), "out.csv"), "2\n");
    for flags in ["-o out.csv --format text", "-o out.txt", "-o out", "-o out.JSON"] {
        assert_eq!(complaint(&shell(folder.path(), &format!("steptree eval -e 1+1 {flags}"))), "", "{flags}");
    }
}

/// Whether a command writes an escape code, with both its streams on a terminal or both in pipes.
fn is_coloured(args: &str, variables: &str, is_terminal: bool) -> bool {
    let mut command = Command::new(env!("CARGO_BIN_EXE_steptree"));
    COLOUR_VARIABLES.iter().fold(&mut command, Command::env_remove).env("TERM", "xterm");
    command.args(args.split_whitespace()).envs(variables.split_whitespace().filter_map(|pair| pair.split_once('=')));
    if !is_terminal {
        let output = command.output().unwrap();
        return [output.stdout, output.stderr].concat().contains(&0x1b);
    }
    let pty = openpty(None, None).unwrap();
    let mut child = command.stdout(pty.slave.try_clone().unwrap()).stderr(pty.slave).spawn().unwrap();
    drop(command);
    let mut screen = Vec::new();
    // A terminal that has been closed reads as an error.
    std::io::copy(&mut File::from(pty.master), &mut screen).ok();
    child.wait().unwrap();
    assert!(!screen.is_empty(), "{args} wrote nothing");
    screen.contains(&0x1b)
}

#[test]
fn output_and_errors_follow_the_conventions_for_colour() {
    for (flags, variables, on_terminal, in_pipe) in [
        ("", "", true, false),
        ("", "NO_COLOR=1", false, false),
        ("", "NO_COLOR=", true, false),
        ("", "TERM=dumb", false, false),
        ("", "CLICOLOR=0", false, false),
        ("", "CLICOLOR=1", true, false),
        ("", "CLICOLOR_FORCE=1", true, true),
        ("", "CLICOLOR_FORCE=0", true, false),
        ("", "CLICOLOR_FORCE=1 NO_COLOR=1", false, false),
        ("--color never", "CLICOLOR_FORCE=1", false, false),
        ("--color=always", "NO_COLOR=1", true, true),
    ] {
        for command in ["trace -e 1+1", "eval -e 1+", "eval --no-such-flag", "eval -h"] {
            let found =
                [true, false].map(|is_terminal| is_coloured(&format!("{command} {flags}"), variables, is_terminal));
            assert_eq!(found, [on_terminal, in_pipe], "{variables} {command} {flags}");
        }
    }
}

#[test]
fn a_hint_names_nothing_that_an_installed_binary_lacks() {
    let folder = tempfile::tempdir().unwrap();
    let said = complaint(&shell(folder.path(), "echo 'option =' > a.rules; steptree rules --lang a.rules"));
    assert!(said.contains("hint: ") && said.contains("steptree export") && !said.contains("docs/"), "{said}");
}
