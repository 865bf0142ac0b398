//! The arrows of steps. A typesetter puts the label of one such as `--α-->` over it.

use super::spelling::Piece;
use super::{Context, Output, Printer};
use crate::language::grammar::Item;
use crate::language::{JudgmentId, Language};
use crate::render::marks::ARROW;
use crate::render::span::{Formula, Line, Span, Style};
use crate::render::wrap::Event;
use crate::source::spelling;
use crate::term::Term;

/// The arrow of a step with this label, if it has one: the judgment's own, or else `--α-->`.
pub fn labelled_arrow(language: &Language, judgment: JudgmentId, label: &Term) -> Option<Term> {
    let con = language.judgment(judgment).con.filter(|_| !label.is_absent())?;
    let own =
        language.notation.of_constructor(&language.grammar, con)?.items.windows(3).find_map(|items| match items {
            [Item::Token { text: shaft, .. }, Item::Field(_), Item::Token { text: head, .. }]
                if is_arrow(shaft, head) =>
            {
                Some([Term::text(&**shaft), Term::text(&**head)])
            }
            _ => None,
        });
    let [shaft, head] = own.unwrap_or_else(|| [Term::text("--"), Term::text("-->")]);
    Some(Term::of(ARROW, [shaft, label.clone(), head]))
}

/// What a trace has before a step with no label, unless that is the plain arrow.
pub fn own_arrow(language: &Language, judgment: JudgmentId) -> Option<Term> {
    let own = Some(language.arrow(judgment)).filter(|own| *own != "→")?;
    let latex = language.sides(judgment)?.production.latex.iter().find(|known| known.0 == own);
    Some(Term::of(ARROW, [Term::text(own), latex.map_or(Term::Absent, |known| Term::text(&*known.1))]))
}

impl Printer<'_> {
    /// With a star if it stands for several steps.
    pub fn arrow(&self, arrow: &Term, is_starred: bool) -> Line {
        let mut line = self.line(arrow);
        if is_starred {
            let star = Span { formula: Some(Formula::latex("{}^{*}")), ..Span::new("*", Style::Symbol) };
            line.width += self.measure.width(&star);
            line.spans.push(star);
        }
        line
    }
}

fn is_arrow(shaft: &str, head: &str) -> bool {
    let is_line = |text: &str| !text.is_empty() && text.chars().all(|character| "-=─—".contains(character));
    is_line(shaft) && spelling::ascii(head).strip_suffix('>').is_some_and(is_line)
}

impl Output<'_> {
    /// Prints a judgment's pieces that have no space between them, if they are such an arrow.
    pub(super) fn as_arrow(&mut self, pieces: &[Piece], terms: &[Term]) -> bool {
        let [Piece::Token(shaft), Piece::Operand(_, label), Piece::Token(head)] = pieces else { return false };
        let is_plain = is_arrow(shaft.text, head.text) && shaft.span.formula.is_none() && head.span.formula.is_none();
        if is_plain {
            self.arrow(shaft.text, &terms[*label], head.text);
        }
        is_plain
    }

    pub(super) fn arrow(&mut self, shaft: &str, label: &Term, head: &str) {
        let (is_double, printer) = (shaft.contains('='), self.printer);
        self.push(Span { formula: Some(Formula::ArrowStart { is_double }), ..printer.span(shaft, Style::Symbol) });
        let start = self.events.len();
        self.term(label, Context::FREE);
        // A label stays on one line.
        for event in &mut self.events[start..] {
            if let Event::Break(span, width) = event {
                *event = Event::Span(span.clone(), *width);
            }
        }
        self.push(Span { formula: Some(Formula::ArrowEnd { is_double }), ..printer.span(head, Style::Symbol) });
    }
}
