//! How wide text is, from the widths in the metric files of Computer Modern and of Times.

use unicode_width::UnicodeWidthChar;

use super::pieces::{Face, Glyph, Piece, Pieces, cyrillic_slot, glyph, of_latex, pieces};
use super::{desktop, symbols};
use crate::render::span::{Formula, Measure, Span, Style};

/// The unit of every typeset length is a hundredth of an em.
pub const EM: usize = 100;

/// An estimate that errs on the wide side.
pub struct Metrics {
    pub fonts: Fonts,
    pub stretch: Stretch,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fonts {
    Latex,
    /// TeX's letters, and a browser's for other scripts.
    Browser,
    /// Typst comes with no sans serif font.
    Typst,
    /// Times, Helvetica and Courier, or their twins, are on every desktop.
    Desktop,
}

/// What a document can set in a font of its own.
#[derive(Clone, Copy)]
pub enum Ink {
    Word(Face),
    Letter,
    Digit,
    Symbol,
    Space,
    Cyrillic,
}

/// How wide each ink is in a document's fonts, in thousandths of the estimate.
#[derive(Clone, Copy)]
pub struct Stretch([usize; 10]);

impl Stretch {
    pub const NONE: Stretch = Stretch([1000; 10]);

    pub fn of(&mut self, ink: Ink) -> &mut usize {
        &mut self.0[match ink {
            Ink::Letter => 0,
            Ink::Digit => 1,
            Ink::Symbol => 2,
            Ink::Space => 3,
            Ink::Cyrillic => 4,
            Ink::Word(face) => 5 + face as usize,
        }]
    }
}

impl Measure for Metrics {
    fn width(&self, span: &Span) -> usize {
        // Most spans are one of these, and a large tree has millions.
        match span.style {
            Style::Space if span.formula.is_none() => return self.stretched(Ink::Space, SPACE).div_ceil(1000 / EM),
            Style::Number if span.text.bytes().all(|byte| byte.is_ascii_digit()) => {
                return self.stretched(Ink::Digit, span.text.len() * 500).div_ceil(1000 / EM);
            }
            _ => {}
        }
        let total = |pieces: Pieces| pieces.iter().map(|piece| self.piece(piece)).sum::<usize>();
        let thousandths = match span.formula {
            Some(Formula::Latex(latex)) => {
                let estimate = || unknown_latex(latex.text()).max(total(pieces(span)));
                of_latex(latex.text()).map_or_else(estimate, total) + 100
            }
            Some(Formula::ArrowStart { is_double } | Formula::ArrowEnd { is_double }) => {
                if is_double {
                    700
                } else {
                    400
                }
            }
            Some(Formula::Derivation(_)) => total(pieces(span)) + 100,
            Some(Formula::Raised(_)) => 520,
            None => total(pieces(span)),
        };
        thousandths.div_ceil(1000 / EM)
    }

    fn indent(&self) -> usize {
        EM
    }
}

impl Metrics {
    pub const LATEX: Metrics = Metrics { fonts: Fonts::Latex, stretch: Stretch::NONE };

    /// In thousandths of an em, like the tables.
    pub fn piece(&self, piece: &Piece) -> usize {
        let letter = |letter: char| match self.fonts {
            Fonts::Desktop if letter.is_alphabetic() => self.character(Face::Variable, letter) + 50,
            _ => letter_width(&MATH, letter).unwrap_or(500),
        };
        let (ink, width) = match piece {
            Piece::Word(face, text) => {
                let margin = match face {
                    Face::Variable if text.ends_with('f') => 212,
                    _ if self.fonts == Fonts::Desktop => 30,
                    Face::Variable => 110,
                    // The space beside a word is wider than one in a formula.
                    Face::Prose => 110,
                    _ => 15,
                };
                (Ink::Word(*face), self.letters(*face, text) + margin)
            }
            Piece::Letter(own) => (if own.is_ascii_digit() { Ink::Digit } else { Ink::Letter }, letter(*own)),
            Piece::Symbol(symbol) => (Ink::Symbol, symbol.width),
            Piece::Subscript(text) | Piece::Superscript(text) => {
                (Ink::Digit, text.chars().map(letter).sum::<usize>() * 84 / 100 + 60)
            }
            Piece::Prime => (Ink::Symbol, 290),
            Piece::Blank(characters) => return characters * BLANK * 1000 / EM,
            Piece::Space => (Ink::Space, SPACE),
        };
        self.stretched(ink, width)
    }

    /// Of a word, with no margin.
    pub fn letters(&self, face: Face, text: &str) -> usize {
        text.chars().map(|character| self.character(face, character)).sum()
    }

    fn stretched(&self, ink: Ink, width: usize) -> usize {
        width * *{ self.stretch }.of(ink) / 1000
    }

    fn character(&self, face: Face, character: char) -> usize {
        let letters = match face {
            Face::Keyword if self.fonts != Fonts::Typst => &SANS,
            Face::Variable => &ITALIC,
            Face::RuleName => &SMALL_CAPITALS,
            _ => &ROMAN,
        };
        match glyph(character) {
            // LaTeX may have to print its number.
            Glyph::Missing(other) if self.fonts == Fonts::Latex => {
                if cyrillic_slot(other).is_some() {
                    self.stretched(Ink::Cyrillic, 3800)
                } else {
                    3800
                }
            }
            Glyph::Missing(other) => match other.width() {
                Some(0) => 0,
                Some(2) => 1000,
                _ if face == Face::Typewriter => 540,
                _ if self.fonts == Fonts::Desktop => {
                    if other.is_uppercase() {
                        720
                    } else {
                        520
                    }
                }
                _ if other.is_uppercase() || "жмфшщыю".contains(other) => 850,
                _ => 580,
            },
            Glyph::Ascii(letter) | Glyph::Accented(_, letter) if self.fonts == Fonts::Desktop => {
                desktop::width(face, letter)
            }
            Glyph::Math(symbol, _) => symbol.width,
            Glyph::Command(_) if self.fonts == Fonts::Desktop => 560,
            Glyph::Command(_) => 1020,
            _ if face == Face::Typewriter => 525,
            Glyph::Ascii(letter) | Glyph::Accented(_, letter) => match letter {
                '0'..='9' | '?' | '*' | '/' if face == Face::RuleName => 555,
                '0'..='9' | '?' | '*' | '/' => 515,
                '.' | ',' | ':' | ';' | '!' | '\'' | '[' | ']' => 320,
                '-' | '(' | ')' | ' ' => 410,
                // Under lualatex it is twice as wide as under pdflatex.
                '_' => 830,
                _ => letter_width(letters, letter)
                    .unwrap_or(symbols::symbol(letter).map_or(530, |known| known.width) + 50),
            },
        }
    }
}

/// A thick space, in thousandths of an em.
const SPACE: usize = 278;

/// The width of one character of a gap to fill in.
pub const BLANK: usize = EM / 2;

/// An em for each command, and most of one for each other character.
fn unknown_latex(latex: &str) -> usize {
    let characters = |text: &str| text.chars().filter(|character| !"{}_^ ".contains(*character)).count() * 700;
    let mut parts = latex.split('\\');
    let start = characters(parts.next().unwrap_or_default());
    start + parts.map(|part| 1000 + characters(part.trim_start_matches(char::is_alphabetic))).sum::<usize>()
}

fn letter_width(letters: &Letters, letter: char) -> Option<usize> {
    let index = match letter {
        'A'..='Z' => letter as usize - 'A' as usize,
        'a'..='z' => letter as usize - 'a' as usize + 26,
        _ => return None,
    };
    Some(usize::from(letters[index]))
}

/// A to Z, then a to z, in thousandths of an em.
type Letters = [u16; 52];

/// cmr10.
const ROMAN: Letters = [
    750, 708, 722, 764, 681, 653, 785, 750, 361, 514, 778, 625, 917, 750, 778, 681, 778, 736, 556, 722, 750, 750, 1028,
    750, 750, 611, 500, 556, 444, 556, 444, 306, 500, 556, 278, 306, 528, 278, 833, 556, 500, 556, 528, 392, 394, 389,
    556, 528, 722, 528, 528, 444,
];
/// cmti10.
const ITALIC: Letters = [
    743, 704, 716, 755, 678, 653, 774, 743, 386, 525, 769, 627, 897, 743, 767, 678, 767, 729, 562, 716, 743, 743, 999,
    743, 743, 613, 511, 460, 460, 511, 460, 307, 460, 511, 307, 307, 460, 256, 818, 562, 511, 511, 460, 422, 409, 332,
    537, 460, 664, 464, 486, 409,
];
/// cmss10.
const SANS: Letters = [
    667, 667, 639, 722, 597, 569, 667, 708, 278, 472, 694, 542, 875, 708, 736, 639, 736, 646, 556, 681, 688, 667, 944,
    667, 667, 611, 481, 517, 444, 517, 444, 306, 500, 517, 239, 267, 489, 239, 794, 517, 500, 517, 517, 342, 383, 361,
    517, 461, 683, 461, 461, 435,
];
/// cmcsc10.
const SMALL_CAPITALS: Letters = [
    814, 771, 786, 829, 742, 712, 851, 814, 406, 567, 843, 683, 989, 814, 844, 742, 844, 800, 611, 786, 814, 814, 1106,
    814, 814, 669, 613, 580, 591, 624, 558, 536, 641, 613, 302, 424, 636, 513, 747, 613, 636, 558, 636, 602, 458, 591,
    613, 613, 836, 613, 613, 502,
];
/// cmmi10, with italic corrections.
const MATH: Letters = [
    750, 809, 786, 856, 796, 782, 786, 912, 518, 651, 921, 681, 1079, 912, 791, 781, 791, 767, 671, 723, 792, 806,
    1083, 907, 803, 754, 529, 429, 433, 520, 466, 597, 513, 576, 345, 469, 552, 318, 878, 600, 485, 503, 482, 479, 469,
    361, 572, 521, 743, 572, 526, 509,
];
