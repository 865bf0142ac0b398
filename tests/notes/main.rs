//! `steptree notes`. The ignored tests build real documents.

#[path = "../common/mod.rs"]
mod common;
mod latex;
mod markup;
#[path = "../typeset/tools.rs"]
mod tools;

use std::fs;

use common::{Ran, steptree_in};
use tempfile::TempDir;

const DOUBLE: &str = r"(\x. x + x) (20 * 3)";
const FACT: &str = "let rec fact n = if n < 1 then 1 else n * fact (n - 1) in fact 4";

/// A lecturer's folder.
struct Desk(TempDir);

impl Desk {
    fn with(files: &[(&str, &str)]) -> Desk {
        let desk = Desk(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| desk.write(name, text));
        desk
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.0.path().join(name)).unwrap()).into_owned()
    }

    fn edit(&self, name: &str, old: &str, new: &str) {
        assert!(self.read(name).contains(old));
        self.write(name, self.read(name).replace(old, new));
    }

    fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.0.path().join(folder)).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn notes(&self, args: &str) -> Ran {
        steptree_in(self.0.path(), &Vec::from_iter(["notes"].into_iter().chain(args.split(' '))), b"")
    }

    /// Its standard output.
    fn make(&self, args: &str) -> String {
        let ran = self.notes(args);
        assert_eq!(ran.code, 0, "{}", ran.transcript());
        ran.out
    }

    fn assert_refuses(&self, args: &str, code: i32, says: &[&str]) {
        let before = self.list(".");
        let ran = self.notes(args);
        assert!(ran.code == code && says.iter().all(|words| ran.err.contains(words)), "{says:?}: {}", ran.transcript());
        assert_eq!((ran.out.as_str(), self.list(".")), ("", before));
    }

    fn run(&self, tool: &str, args: &str) -> String {
        tools::output_of(self.0.path(), tool, &args.split(' ').collect::<Vec<_>>())
    }
}
