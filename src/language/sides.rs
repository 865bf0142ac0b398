//! A judgment's notation taken apart: its inputs, as in `⟨S, s⟩`, and the arrow after them.

use std::rc::Rc;

use super::grammar::{Item, Production, Template, fields_in};
use super::{JudgmentId, Language, Position};

pub struct Sides<'l> {
    pub production: &'l Rc<Production>,
    pub inputs: &'l [Item],
    rest: &'l [Item],
}

impl Language {
    /// `None` unless every input comes before every output.
    pub fn sides(&self, id: JudgmentId) -> Option<Sides<'_>> {
        let judgment = self.judgment(id);
        let production = self.notation.of_constructor(&self.grammar, judgment.con?)?;
        let Template::Build(_, args) = &production.builds else { return None };
        let is_input = |field: usize| {
            let position = args.iter().position(|arg| *arg == Template::Field(field)).map(|at| judgment.positions[at]);
            matches!(position, Some(Position::Subject | Position::Context | Position::StoreIn))
        };
        let items = &production.items[..];
        let mut end =
            1 + items.iter().rposition(|item| fields_in(std::slice::from_ref(item)).into_iter().any(is_input))?;
        while end < items.len() && items[..end].iter().map(nesting).sum::<i32>() > 0 {
            end += 1;
        }
        let (inputs, rest) = items.split_at(end);
        fields_in(inputs).into_iter().all(is_input).then_some(Sides { production, inputs, rest })
    }

    /// What a trace of this judgment has before each step. The long arrow of rules is the short one there.
    pub fn arrow(&self, id: JudgmentId) -> &str {
        match self.sides(id).map(|sides| sides.rest) {
            Some([Item::Space { .. }, Item::Token { text, word }, Item::Space { .. }, ..])
                if !["-->", "->"].contains(&word.text()) && !text.starts_with(char::is_alphabetic) =>
            {
                text
            }
            _ => "→",
        }
    }
}

fn nesting(item: &Item) -> i32 {
    let Item::Token { word, .. } = item else { return 0 };
    match word.text() {
        "(" | "[" | "{" | "<|" | "<" | "⟦" => 1,
        ")" | "]" | "}" | "|>" | ">" | "⟧" => -1,
        _ => 0,
    }
}
