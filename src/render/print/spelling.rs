//! A form's tokens and operands in order, in the stretches between its spaces. Most forms have only one spelling, so what
//! does not depend on the operands is worked out once.

use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::form::Token;
use crate::language::grammar::{Fixity, JUDGMENTS, Production};

#[derive(Clone)]
pub struct Spelling {
    pub pieces: Pieces,
    pub stretches: SmallVec<[(Gap, Range<usize>); 8]>,
}

pub type Pieces = SmallVec<[Piece; 16]>;

#[derive(Clone)]
pub enum Piece {
    Token(Rc<Token>),
    /// Its field, and its place among the terms that go with the spelling.
    Operand(usize, usize),
    Space {
        preferred: bool,
    },
}

/// What comes before a stretch.
#[derive(Clone, Copy)]
pub enum Gap {
    None,
    /// The rule file would have a line break here. What follows lines up with the start, or is indented. A body may be
    /// another term of the same form.
    Preferred {
        lines_up: bool,
        is_body: bool,
    },
    /// After the first operand of an infix form. The stretch may be the rest of the form.
    Operator {
        is_last: bool,
    },
    /// The stretch moves to a new line if it does not fit, or stays. It may follow a judgment's context.
    Plain {
        hangs: bool,
        follows_context: bool,
    },
}

impl Spelling {
    /// The pieces have no space at either end, and none beside another.
    pub fn new(production: &Production, pieces: Pieces) -> Spelling {
        let has_preference = pieces.iter().any(|piece| matches!(piece, Piece::Space { preferred: true }));
        let token = |at: usize| if let Piece::Token(token) = &pieces[at] { Some(token.text) } else { None };
        let is_keyword = |token: &str| token.ends_with(char::is_alphabetic);
        let (mut stretches, mut at) = (SmallVec::new(), 0);
        while at < pieces.len() {
            let next_space = (at + 1..pieces.len()).find(|&at| matches!(pieces[at], Piece::Space { .. }));
            let mut end = next_space.unwrap_or(pieces.len());
            let Piece::Space { preferred } = pieces[at] else {
                stretches.push((Gap::None, at..end));
                at = end;
                continue;
            };
            let (after, before, is_final) = (token(at - 1), token(at + 1), at + 2 == pieces.len());
            let gap = if preferred {
                // What follows `in` or `;` lines up with the start, like a closing bracket.
                let lines_up = before.map_or(
                    production.fixity == Fixity::Top && is_final
                        || after.is_some_and(|token| is_keyword(token) || token == ";"),
                    |token| [")", "}", "]"].contains(&token),
                );
                Gap::Preferred { lines_up, is_body: !lines_up && is_final && at <= 3 }
            } else if at == 1 && production.is_infix() && !has_preference {
                end = if before.is_some() { pieces.len() } else { end };
                Gap::Operator { is_last: end == pieces.len() }
            } else {
                let hangs = before.is_none() && after.is_none_or(|token| at > 2 && !is_keyword(token));
                Gap::Plain { hangs, follows_context: at == 3 && production.sort == JUDGMENTS }
            };
            stretches.push((gap, at + 1..end));
            at = end;
        }
        Spelling { pieces, stretches }
    }
}
