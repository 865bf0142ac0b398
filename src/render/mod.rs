//! From runs to output. `view` decides what is shown, `print` and `layout` where it goes, and a module for each
//! format how it is spelt. Nothing here runs a program.

pub mod diagram;
mod dot;
pub mod explain;
pub mod graph;
pub mod html;
mod identity;
pub mod json;
pub mod layout;
pub mod legend;
pub mod marks;
mod markup;
mod pixels;
pub mod print;
mod recall;
mod reserved;
pub mod span;
pub mod text;
pub mod typeset;
pub mod view;
mod wrap;
