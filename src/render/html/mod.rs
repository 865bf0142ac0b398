//! One self-contained web page. It reads without its script, which adds stepping, folding and pop-ups.

mod sheet;
mod steps;
mod tree;
mod writer;

use super::markup::escaped;
use super::view::View;
use writer::Writer;

/// The columns that terms and derivations are fitted to by default.
const WIDTH: usize = 112;

pub fn page(view: &View<'_>, width: Option<usize>) -> String {
    let width = width.unwrap_or(WIDTH);
    let (title, controls, body) = match view {
        View::Trace(language, trace) => {
            (format!("A trace in {}", language.about.name), steps::CONTROLS, steps::trace(language, trace, width))
        }
        View::Comparison(comparison) => {
            let name = &comparison.shared.language.about.name;
            (format!("A comparison in {name}"), steps::CONTROLS, steps::comparison(comparison, width))
        }
        View::Tree(language, shown) => {
            (format!("A derivation in {}", language.about.name), tree::CONTROLS, tree::tree(language, shown, width))
        }
        View::Sheet(language, shown) => {
            (shown.title.clone(), "", sheet::sheet(&mut Writer::new(language, 0, [], width), shown))
        }
    };
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<header><h1>{title}</h1>{controls}</header>
<main>
{body}</main>
<script type="module">
{script}</script>
</body>
</html>
"#,
        title = escaped(&title),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
    )
}
