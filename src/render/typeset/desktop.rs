//! The widths of ASCII in the fonts that every desktop has, in thousandths of an em.

use super::pieces::Face;

/// Helvetica and Courier look larger than Times, so they are set at this many hundredths of its size.
pub const BESIDE_TIMES: usize = 90;
/// A small capital, likewise.
pub const SMALL_CAPITAL: usize = 78;

pub fn width(face: Face, character: char) -> usize {
    let in_font = |font: &Widths, character: char| {
        (character as usize).checked_sub(32).and_then(|index| font.get(index)).map_or(500, |width| usize::from(*width))
    };
    match face {
        Face::Keyword => in_font(&HELVETICA, character) * BESIDE_TIMES / 100,
        Face::Typewriter => 600 * BESIDE_TIMES / 100,
        Face::Variable => in_font(&TIMES_ITALIC, character),
        Face::RuleName if character.is_lowercase() => {
            in_font(&TIMES, character.to_ascii_uppercase()) * SMALL_CAPITAL / 100
        }
        Face::RuleName | Face::Prose => in_font(&TIMES, character),
    }
}

/// From the space to the tilde.
type Widths = [u16; 95];

const TIMES: Widths = [
    250, 333, 408, 500, 500, 833, 778, 180, 333, 333, 500, 564, 250, 333, 250, 278, 500, 500, 500, 500, 500, 500, 500,
    500, 500, 500, 278, 278, 564, 564, 564, 444, 921, 722, 667, 667, 722, 611, 556, 722, 722, 333, 389, 722, 611, 889,
    722, 722, 556, 722, 667, 556, 611, 722, 722, 944, 722, 722, 611, 333, 278, 333, 469, 500, 333, 444, 500, 444, 500,
    444, 333, 500, 500, 278, 278, 500, 278, 778, 500, 500, 500, 500, 333, 389, 278, 500, 500, 722, 500, 500, 444, 480,
    200, 480, 541,
];
const TIMES_ITALIC: Widths = [
    250, 333, 420, 500, 500, 833, 778, 214, 333, 333, 500, 675, 250, 333, 250, 278, 500, 500, 500, 500, 500, 500, 500,
    500, 500, 500, 333, 333, 675, 675, 675, 500, 920, 611, 611, 667, 722, 611, 611, 722, 722, 333, 444, 667, 556, 833,
    667, 722, 611, 722, 611, 500, 556, 722, 611, 833, 611, 556, 556, 389, 278, 389, 422, 500, 333, 500, 500, 444, 500,
    444, 278, 500, 500, 278, 278, 444, 278, 722, 500, 500, 500, 500, 389, 389, 278, 500, 444, 667, 444, 444, 389, 400,
    275, 400, 541,
];
const HELVETICA: Widths = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556, 556, 556, 556, 556,
    556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833,
    722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556,
    556, 278, 556, 556, 222, 222, 500, 222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334,
    260, 334, 584,
];
