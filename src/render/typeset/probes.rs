//! Samples of each kind of text. LaTeX measures them, which tells how much wider a document's fonts are than ours.

use super::latex::macros;
use super::latex::packages::Commands;
use super::latex::text::inline;
use super::metrics::{Ink, Metrics, Stretch};
use super::page::{SIZE_COMMANDS, Type};
use super::pieces::{Face, pieces};
use crate::render::span::{Line, Span, Style};

const PROBES: [(Ink, Style, &str); 10] = [
    (Ink::Word(Face::Keyword), Style::Keyword, "letrecifthenelseinfunmatchwithtruefalse"),
    (Ink::Word(Face::Variable), Style::Name, "xnfxynafactsumlengthmapbxn"),
    (Ink::Word(Face::Typewriter), Style::Text, "string"),
    (Ink::Word(Face::RuleName), Style::Rule(None), "EAppLetVarNumIfTrueBetaMulFix"),
    (Ink::Word(Face::Prose), Style::Prose, "wherevalueafterstepsunderstrategy"),
    (Ink::Letter, Style::Symbol, "evxenevMτρλΓ"),
    (Ink::Digit, Style::Number, "0123456789"),
    (Ink::Symbol, Style::Symbol, "(λ+)=⇓(ρ⊢*)⟶[↦]⟨−,⟩."),
    (Ink::Cyrillic, Style::Name, "суммаширина"),
    (Ink::Space, Style::Space, " "),
];

/// A sample is an average, and some words are wider. In thousandths.
const MARGIN: f64 = 1015.0;

/// The LaTeX that passes each sample to `command`, after the definitions that they need.
pub fn latex(command: &str) -> (String, String) {
    let probe = |(_, style, text): &(Ink, Style, &str)| {
        format!("{command}{{{}}}%\n", inline(&Line { spans: vec![Span::new(*text, *style)], ..Line::default() }))
    };
    let probes = format!("\\stPlain\n{}", PROBES.iter().map(probe).collect::<String>());
    (macros::definitions(&Commands::of(&probes)), probes)
}

/// A size of type from its command, if it has one, and its lengths in points: its size, its em, the distance between
/// its lines, and the width of each sample.
pub fn measured(command: &str, lengths: &[f64]) -> Option<Type> {
    let [points, em, leading, ref widths @ ..] = *lengths else { return None };
    (widths.len() == PROBES.len() && em > 0.0).then_some(())?;
    let mut stretch = Stretch::NONE;
    for ((ink, style, text), width) in PROBES.iter().zip(widths) {
        let estimate: usize = pieces(&Span::new(*text, *style)).iter().map(|piece| Metrics::LATEX.piece(piece)).sum();
        *stretch.of(*ink) = (width / em * 1000.0 / estimate as f64 * MARGIN).ceil().max(1.0) as usize;
    }
    let command = SIZE_COMMANDS.into_iter().find(|known| known[1..] == *command).unwrap_or_default();
    Some(Type { command, points, em, leading: leading.max(points), stretch })
}
