//! Numbers: unbounded integers, exact rationals and doubles.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Pow, ToPrimitive, Zero};

use super::{Blob, Term};

/// What a language's numerals mean, and so what its division does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Numbers {
    #[default]
    Integer,
    Natural,
    Rational,
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Plus,
    Minus,
    Times,
    Over,
    Modulo,
}

/// `None` when an operand is no number, or for an exact division by zero.
#[inline]
pub fn calculate(operator: Arithmetic, left: &Term, right: &Term, numbers: Numbers) -> Option<Term> {
    if let (Term::Int(a), Term::Int(b)) = (left, right) {
        let small = match operator {
            Arithmetic::Plus => a.checked_add(*b),
            Arithmetic::Minus => a.checked_sub(*b),
            Arithmetic::Times => a.checked_mul(*b),
            Arithmetic::Over if *b > 0 && numbers != Numbers::Rational => Some(a.div_euclid(*b)),
            Arithmetic::Modulo if *b > 0 => Some(a.rem_euclid(*b)),
            _ => None,
        };
        if let Some(result) = small {
            return Some(Term::Int(result));
        }
    }
    calculate_in_general(operator, left, right, numbers)
}

fn calculate_in_general(operator: Arithmetic, left: &Term, right: &Term, numbers: Numbers) -> Option<Term> {
    if matches!(left, Term::Float(_)) || matches!(right, Term::Float(_)) {
        let (a, b) = (float(left)?, float(right)?);
        return Some(Term::Float(match operator {
            Arithmetic::Plus => a + b,
            Arithmetic::Minus => a - b,
            Arithmetic::Times => a * b,
            Arithmetic::Over => a / b,
            Arithmetic::Modulo => a - b * (a / b).floor(),
        }));
    }
    let exact_division = operator == Arithmetic::Over && numbers == Numbers::Rational;
    if let (Some(a), Some(b), false) = (integer(left), integer(right), exact_division) {
        return Some(from_integer(match operator {
            Arithmetic::Plus => a + b,
            Arithmetic::Minus => a - b,
            Arithmetic::Times => a * b,
            _ if b.is_zero() => return None,
            Arithmetic::Over => a.div_floor(&b),
            Arithmetic::Modulo => a.mod_floor(&b),
        }));
    }
    let (a, b) = (ratio(left)?, ratio(right)?);
    Some(from_ratio(match operator {
        Arithmetic::Plus => a + b,
        Arithmetic::Minus => a - b,
        Arithmetic::Times => a * b,
        _ if b.is_zero() => return None,
        Arithmetic::Over => a / b,
        Arithmetic::Modulo => &a - &b * (&a / &b).floor(),
    }))
}

/// `None` unless both are numbers with an order.
#[inline]
pub fn compare(left: &Term, right: &Term) -> Option<Ordering> {
    match (left, right) {
        (Term::Int(a), Term::Int(b)) => Some(a.cmp(b)),
        (Term::Float(_), _) | (_, Term::Float(_)) => float(left)?.partial_cmp(&float(right)?),
        _ => Some(ratio(left)?.cmp(&ratio(right)?)),
    }
}

/// Roughly the count of decimal digits in a number that outgrew a word, else 0.
pub fn digits(number: &Term) -> u64 {
    let bits = match number.as_blob() {
        Some(Blob::Big(big)) => big.bits(),
        Some(Blob::Ratio(ratio)) => ratio.numer().bits() + ratio.denom().bits(),
        _ => 0,
    };
    bits * 3 / 10
}

/// Reads `12`, `-12`, `1.5`, `3/2` or a double's spelling.
pub fn read(text: &str, numbers: Numbers) -> Option<Term> {
    if numbers == Numbers::Double {
        return text.parse().ok().map(Term::Float);
    }
    if let Ok(small) = text.parse() {
        return Some(Term::Int(small));
    }
    let (numerator, denominator): (BigInt, BigInt) = match (text.split_once('/'), text.split_once('.')) {
        (Some((above, below)), _) => (above.parse().ok()?, below.parse().ok()?),
        (_, Some((whole, part))) => (format!("{whole}{part}").parse().ok()?, BigInt::from(10).pow(part.len())),
        _ => return text.parse().ok().map(from_integer),
    };
    (!denominator.is_zero()).then(|| from_ratio(BigRational::new(numerator, denominator)))
}

/// `None` if the term is no number.
pub fn spell(number: &Term) -> Option<String> {
    Some(match number {
        Term::Int(small) => small.to_string(),
        Term::Float(double) if double.is_infinite() => if *double > 0.0 { "Infinity" } else { "-Infinity" }.into(),
        Term::Float(double) if *double == 0.0 => "0".into(),
        Term::Float(double) if !(1e-7..1e21).contains(&double.abs()) => format!("{double:e}"),
        Term::Float(double) => double.to_string(),
        _ => match number.as_blob()? {
            Blob::Big(big) => big.to_string(),
            Blob::Ratio(ratio) => ratio.to_string(),
            _ => return None,
        },
    })
}

fn integer(number: &Term) -> Option<BigInt> {
    match (number, number.as_blob()) {
        (Term::Int(small), _) => Some(BigInt::from(*small)),
        (_, Some(Blob::Big(big))) => Some(big.clone()),
        _ => None,
    }
}

fn ratio(number: &Term) -> Option<BigRational> {
    match number.as_blob() {
        Some(Blob::Ratio(ratio)) => Some(ratio.clone()),
        _ => integer(number).map(BigRational::from_integer),
    }
}

fn float(number: &Term) -> Option<f64> {
    if let Term::Float(double) = number { Some(*double) } else { ratio(number)?.to_f64() }
}

fn from_integer(big: BigInt) -> Term {
    big.to_i64().map_or_else(|| Term::blob(Blob::Big(big)), Term::Int)
}

fn from_ratio(ratio: BigRational) -> Term {
    if ratio.is_integer() { from_integer(ratio.to_integer()) } else { Term::blob(Blob::Ratio(ratio)) }
}
