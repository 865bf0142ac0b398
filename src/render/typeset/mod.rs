//! LaTeX, Markdown and Typst.
