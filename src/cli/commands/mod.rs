//! One module for each command: its flags, and the function that runs it.

pub mod check;
pub mod compare;
pub mod diagram;
pub mod eval;
pub mod export;
pub mod graph;
pub mod languages;
pub mod lint;
pub mod manual;
pub mod repl;
pub mod rules;
pub mod test;
pub mod trace;
pub mod tree;
