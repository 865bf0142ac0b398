//! Telling a derivation's layout, and reading the outline: a bullet before each conclusion, and its premises indented.

use std::ops::Range;

use super::nodes::{CUT, Item};
use super::{arithmetic, bars, braces};
use crate::check::arrows;
use crate::check::script::Script;
use crate::source::{Outcome, Place, spelling};

pub const LAYOUTS: &str = "draw a bar between the premises and each conclusion, or start each judgment with `- ` and indent \
                           its premises, or write `JUDGMENT by Rule { PREMISE; PREMISE }`";

#[derive(Clone, Copy)]
pub enum Layout {
    Bullets,
    Braces,
    Bars,
}

pub fn is_derivation(script: &Script<'_>) -> bool {
    Layout::of(script).is_some()
}

/// Says whether an item can be read as a judgment.
pub type IsJudgment<'a> = &'a dyn Fn(&Item) -> bool;

impl Layout {
    pub fn of(script: &Script<'_>) -> Option<Layout> {
        let mut lines = 0..script.lines.len();
        let starts_step = |line: usize| {
            let code = if script.lines[line].has_lead { script.code(line).trim_start() } else { script.code(line) };
            arrows::leading(script.language, code).is_some() && !bars::has_bar(code)
        };
        let has_arrows = lines.clone().any(starts_step);
        let first = lines.find(|line| !script.is_comment(*line));
        let has_bullets = !has_arrows && first.is_some_and(|line| bullet(script.code(line), '*').is_some());
        match () {
            () if braces::is_braces(script, has_arrows || has_bullets) => Some(Layout::Braces),
            () if has_bullets => Some(Layout::Bullets),
            () => (!has_arrows && bars::is_drawn(script)).then_some(Layout::Bars),
        }
    }

    pub fn hint(self) -> &'static str {
        match self {
            Layout::Bullets => "start each judgment with `- `, and indent each premise under its conclusion",
            Layout::Braces => "put each premise between the braces of its conclusion",
            Layout::Bars => "put the premises over a bar, two or more spaces apart, and the conclusion just under it",
        }
    }

    /// Each before its premises.
    pub fn items(self, script: &Script<'_>, is_judgment: IsJudgment<'_>) -> Outcome<Vec<Item>> {
        match self {
            Layout::Bullets => Ok(bulleted(script, is_judgment)),
            Layout::Braces => braces::items(script),
            Layout::Bars => bars::items(script, is_judgment),
        }
    }
}

/// The column of the bullet that starts a line, and the length of the line up to its end.
fn bullet(line: &str, other: char) -> Option<(usize, usize)> {
    let rest = line.trim_start();
    let is_bullet = |mark: &char| ['•', '◦', other].contains(mark) || spelling::normalised(&mark.to_string()) == "-";
    let mark = rest.chars().next().filter(is_bullet)?;
    let indent = &line[..line.len() - rest.len()];
    let column = indent.chars().map(|blank| if blank == '\t' { 4 } else { 1 }).sum();
    rest[mark.len_utf8()..].starts_with(char::is_whitespace).then_some((column, indent.len() + mark.len_utf8()))
}

/// The lines of one conclusion.
struct Bulleted {
    lines: Range<usize>,
    column: usize,
    marker: usize,
}

fn bulleted(script: &Script<'_>, is_judgment: IsJudgment<'_>) -> Vec<Item> {
    let count = script.lines.len();
    let first = (0..count)
        .find(|line| !script.is_comment(*line))
        .and_then(|line| script.code(line).trim_start().chars().next());
    let bullets: Vec<_> = (0..count).filter_map(|line| Some((line, bullet(script.code(line), first?)?))).collect();
    let item = |Bulleted { lines, column, marker }: &Bulleted| {
        let is_cut = |line: usize| script.note(line).is_some_and(|note| note.text().contains(CUT));
        let rule = script.rule_note(lines).map(|note| note.name);
        Item { is_cut: lines.clone().any(is_cut), ..Item::new(script, script.body(lines, *marker), rule, *column) }
    };
    let mut found: Vec<Bulleted> = Vec::new();
    for (index, &(line, (column, marker))) in bullets.iter().enumerate() {
        let own = Bulleted { lines: line..bullets.get(index + 1).map_or(count, |next| next.0), column, marker };
        // A long conclusion can break before a minus sign, which then looks like a bullet.
        let continues = |last: &&mut Bulleted| {
            column >= last.column + 4
                && last.lines.clone().all(|line| script.note(line).is_none())
                && !(is_judgment(&item(last)) && (is_judgment(&item(&own)) || script.code(line).contains(" = ")))
        };
        match found.last_mut().filter(continues) {
            Some(last) => last.lines.end = own.lines.end,
            None => found.push(own),
        }
    }
    let (mut items, mut open): (Vec<Item>, Vec<usize>) = (found.iter().map(item).collect(), Vec::new());
    for (index, own) in found.iter().enumerate() {
        items[index].is_bare = found.get(index + 1).is_none_or(|next| next.column <= own.column);
        open.retain(|outer| found[*outer].column < own.column);
        open.push(index);
        let beside_rule = script.first_note(&own.lines).and_then(|note| Some(note.of(note.text().split_once(", ")?.1)));
        let is_sum = |text: &Place| arithmetic::holds(&spelling::normalised(text.text())).is_some();
        items[index].conditions.extend(beside_rule.filter(is_sum).map(|text| text.trim()));
        for condition in script.notes_after("if", own.lines.clone()) {
            let code = script.code(script.line_at(condition.range.start));
            let is_over = |outer: &&usize| !code.trim().is_empty() || found[**outer].column < code.len();
            items[*open.iter().rfind(is_over).unwrap_or(&index)].conditions.push(condition.trim());
        }
    }
    items
}
