//! One self-contained web page.

use super::view::View;

pub fn page(_: &View<'_>) -> String {
    String::new()
}
