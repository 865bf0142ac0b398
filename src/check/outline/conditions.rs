//! Side conditions that someone has written. Each must be one of its rule's, or true arithmetic on that rule's numbers.

use super::nodes::Condition;
use super::{Marker, arithmetic};
use crate::check::arrows::nesting;
use crate::check::script::{is_blank, words};
use crate::check::{Fault, Slip, spellings};
use crate::engine::Derivation;
use crate::language::grammar::ANY;
use crate::render::legend::alias;
use crate::render::print::Printer;
use crate::render::view::tree::conditions;
use crate::source::{Source, spelling};
use crate::term::shape::{CALL, OPERATION, SEQUENCE};
use crate::term::{Kind, Term};

const HOLE: char = '\u{fffc}';
const RELATIONS: [&str; 11] = [" = ", "≠", "!=", "<=", ">=", "≤", "≥", " < ", " > ", "∈", " is "];

impl Marker<'_> {
    /// The error is for a line that is neither a judgment nor a condition.
    pub(super) fn wrong_conditions(&self, index: usize) -> Result<Vec<Fault>, Fault> {
        let node = &self.nodes[index];
        let stated = node.claim.iter().zip(&self.inferred[index]).filter(|_| !node.conditions.is_empty()).map(
            |(claim, inferred)| {
                let mut own = Derivation::open(claim.goal.clone(), Default::default());
                (own.by, own.bindings) = (Some((inferred.rule, claim.output.clone())), inferred.bindings.clone());
                conditions(self.marking.language, &own).into_iter().map(|condition| condition.0).collect::<Vec<_>>()
            },
        );
        // With a wrong premise, the condition may go by what was written or by what is right.
        let stated = { stated }.next().filter(|_| node.premises.iter().all(|premise| self.is_sound[*premise]));
        node.conditions.iter().filter_map(|written| self.judge(written, stated.as_deref()).transpose()).collect()
    }

    /// `stated` is unknown where the inference has a fault.
    fn judge(&self, written: &Condition, stated: Option<&[Term]>) -> Result<Option<Fault>, Fault> {
        let (text, place) = (written.text.text().trim_end_matches('.'), &written.place);
        if words(text).any(|word| is_blank(word) && word.len() > 2) || is_blank(text) {
            return Ok(Some(Fault::unanswered(place)));
        }
        let (texts, mut like) = (readings(text), None);
        for (own, text) in stated.iter().copied().flatten().flat_map(|own| texts.iter().map(move |text| (own, text))) {
            match self.fits(text, own) {
                Some(true) => return Ok(None),
                Some(false) => like = like.or(Some(own)),
                None => {}
            }
        }
        let expecting = |fault: Fault| match like.or(stated.and_then(<[Term]>::first)) {
            Some(own) => fault.expecting("the rule has", self.marking.show(own)),
            None => fault,
        };
        let own_numbers = stated.map(|stated| {
            stated.iter().map(|own| Printer::plain(self.marking.language).text(own)).collect::<Vec<_>>().join(" ")
        });
        let is_own = |number: &str| own_numbers.as_ref().is_none_or(|own| words(own).any(|word| word == number));
        let has_relation = RELATIONS.iter().any(|sign| text.contains(sign));
        let has_sign = ["==>", "|- ", "-->"].iter().any(|sign| spelling::ascii(text).contains(sign));
        let is_judgment = written.unreadable.is_some()
            && (has_sign || !has_relation && !text.contains('(') && !text.ends_with("fresh"));
        Ok(match arithmetic::holds(&spelling::normalised(text)) {
            Some(true) if words(text).filter(|word| word.starts_with(char::is_numeric)).all(is_own) => None,
            Some(true) => {
                Some(expecting(Slip::Wrong.at(place, "this is true, but it is no side condition of this inference")))
            }
            Some(false) => Some(expecting(Slip::Wrong.at(place, "this side condition is false"))),
            None if like.is_some() => Some(expecting(Slip::Wrong.at(place, "this side condition is wrong"))),
            None if stated.is_none() && !is_judgment => None,
            None if has_relation || written.unreadable.is_some() => {
                let problem = written.unreadable.clone().filter(|_| is_judgment);
                return Err(expecting(
                    problem
                        .unwrap_or_else(|| place.problem("this is neither a judgment nor a side condition of the rule"))
                        .into(),
                ));
            }
            None => None,
        })
    }

    /// Whether a text is a condition, with its terms in any spelling. `None` if it has another form.
    fn fits(&self, text: &str, own: &Term) -> Option<bool> {
        let mut terms = Vec::new();
        let form = spelling::ascii(&Printer::plain(self.marking.language).text(&with_holes(own, &mut terms)));
        let form: String = form.split_whitespace().collect();
        // The text in the same spelling, and where each byte of that comes from.
        let (mut plain, mut origins) = (String::new(), Vec::new());
        for (at, character) in text.char_indices().filter(|pair| !pair.1.is_whitespace()) {
            plain += &spelling::ascii(character.encode_utf8(&mut [0; 4]));
            origins.resize(plain.len(), at);
        }
        origins.push(text.len());
        let part = |start: usize, end: usize| text[origins[start]..origins[end]].trim();
        let (mut parts, mut tries) = (form.split(HOLE), 2_000);
        let start = parts.next().filter(|start| plain.starts_with(start))?.len();
        let parts: Vec<&str> = parts.collect();
        let (mut pending, mut best) = (vec![(0, start, true)], None);
        while let Some((hole, at, is_right)) = pending.pop() {
            let Some([number, after]) = parts.get(hole..hole + 2) else {
                best = best.max((at == plain.len()).then_some(is_right));
                continue;
            };
            let (term, is_last) = (terms.get(number.parse::<usize>().ok()?)?, hole + 2 == parts.len());
            let is_end = |end: &usize| {
                plain.get(*end..).is_some_and(|rest| if is_last { rest == *after } else { rest.starts_with(after) })
            };
            for end in (at + 1..=plain.len())
                .filter(is_end)
                .filter(|end| part(at, *end).chars().map(nesting).sum::<i32>() == 0)
            {
                tries = usize::checked_sub(tries, 1)?;
                pending.extend(
                    self.is_term(part(at, end), term).map(|is_it| (hole + 2, end + after.len(), is_right && is_it)),
                );
            }
        }
        best
    }

    /// `None` if the text is no term.
    fn is_term(&self, text: &str, own: &Term) -> Option<bool> {
        let language = self.marking.language;
        let letters = |text: &str| spelling::ascii(text).split_whitespace().collect::<String>();
        let is_any_map = own.is_map()
            && text.chars().count() == 1
            && !text.is_ascii()
            && !self.names.is_defined(text)
            && text != "∅";
        if is_any_map || own.size() < 1000 && letters(text) == letters(&Printer::plain(language).text(own)) {
            return Some(true);
        }
        let sort = own.con().and_then(|con| language.grammar.constructor(con)).map(|known| known.sort);
        let place = Source::new("", text).whole();
        let readings = sort.into_iter().chain([ANY]).filter_map(|sort| self.names.read(sort, &place).ok());
        readings.map(|written| self.names.matches(&self.names.located(&written), own)).max()
    }
}

/// The text, the same turned round, and `x : T ∈ Γ` as a lookup.
fn readings(text: &str) -> Vec<String> {
    let turned =
        spellings::find_outside(text, &[" = "]).map(|sign| format!("{} = {}", &text[sign.end..], &text[..sign.start]));
    let lookup = text.rsplit_once('∈').and_then(|(entry, map)| {
        let entry = Some(entry.trim()).map(|entry| {
            spellings::enclosed(entry).filter(|inside| inside.len() + 2 == entry.len()).unwrap_or(entry)
        })?;
        let (name, value) = entry.split_once([':', '↦'])?;
        Some(format!("{map}({name}) = {value}"))
    });
    [text.to_string()].into_iter().chain(turned).chain(lookup).collect()
}

/// A condition with a numbered hole for each of the language's terms in it.
fn with_holes(condition: &Term, terms: &mut Vec<Term>) -> Term {
    let is_form = |part: &Term| {
        part.as_meta().is_some()
            || part.con().is_some_and(|con| !con.is_declared() && part.kind() == Kind::OTHER && !part.is(SEQUENCE))
    };
    if condition.is(SEQUENCE) || !condition.is_map() && condition.subterms().take(10_000).any(is_form) {
        let mut is_sign = condition.is(CALL) || condition.is(OPERATION);
        return condition
            .map_args(|arg| if std::mem::take(&mut is_sign) { arg.clone() } else { with_holes(arg, terms) });
    } else if condition.is_absent() {
        return Term::Absent;
    }
    terms.push(condition.clone());
    alias(format!("{HOLE}{}{HOLE}", terms.len() - 1))
}
