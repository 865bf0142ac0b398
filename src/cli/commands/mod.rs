//! The flags of each command, and the commands that are all files or terminal.

pub mod assign;
pub mod check;
pub mod export;
pub mod languages;
pub mod manual;
pub mod programs;
pub mod repl;
