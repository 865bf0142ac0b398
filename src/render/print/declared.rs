//! Printing the constructors that a rule file declares, from their productions.

use super::form::Form;
use super::spelling::{Gap, Piece, Spelling};
use super::{Context, Output};
use crate::language::grammar::{Fixity, JUDGMENTS, LOOSEST, TIGHTEST};
use crate::render::marks::{ALIAS, bare};
use crate::render::span::Style;
use crate::render::wrap::Event;
use crate::term::shape::{EMPTY, OPERATION};
use crate::term::{Con, Term};

/// An operand with no more nodes moves to the next line as a whole.
const LARGEST_KEPT_WHOLE: u32 = 9;

/// How a stretch of a form follows the one before.
#[derive(Clone, Copy)]
enum Joint {
    Touches,
    /// On a new line only if its first word does not fit.
    Fills,
    /// On a new line if the whole form does not fit.
    Breaks {
        steps: usize,
    },
    /// On a new line if the stretch does not fit.
    Hangs,
    /// After a space.
    Stays,
}

impl Output<'_> {
    pub(super) fn declared(&mut self, term: &Term, con: Con, context: Context) {
        let mut forms = self.printer.forms_of(con).iter();
        let Some((form, fields)) = forms.find_map(|form| Some((form, form.fields_of(term)?))) else {
            self.token(con.name, Style::Keyword);
            return self.list(["(", ")"], term.args());
        };
        self.bracketed(needs_brackets(form, context), context, |out, context| {
            form.with_spelling(&fields, |spelling, terms| out.spelt(form, context, spelling, terms));
        });
    }

    pub(super) fn inputs(&mut self, instance: &Term) -> Option<()> {
        let language = self.printer.language;
        let count = language.sides(language.judgment_of(instance)?)?.inputs.len();
        let form = self.printer.forms_of(instance.con()?).last()?;
        let (spelling, terms) = form.spell_first(count, &form.fields_of(instance)?);
        self.spelt(form, Context::FREE, &spelling, &terms);
        Some(())
    }

    /// Prints a call in its function's notation, if that has one.
    pub(super) fn call(&mut self, term: &Term, context: Context) -> bool {
        let mut forms = self.printer.functions.get_or_init(|| Form::of_functions(self.printer)).iter();
        let Some((form, fields)) = forms.find_map(|form| Some((form, form.fields_of(term)?))) else { return false };
        form.with_spelling(&fields, |spelling, terms| {
            let is_open = |piece: Option<&Piece>| matches!(piece, Some(Piece::Operand(..)));
            let is_misread = is_open(spelling.pieces.first())
                && (context.level > LOOSEST || context.following.is_some())
                || is_open(spelling.pieces.last()) && context.level >= TIGHTEST;
            self.bracketed(is_misread, context, |out, _| out.spelt(form, Context::FREE, spelling, terms));
        });
        true
    }

    fn spelt(&mut self, form: &Form, context: Context, Spelling { pieces, stretches }: &Spelling, terms: &[Term]) {
        let operand =
            |piece: Option<&Piece>| if let Some(Piece::Operand(_, at)) = piece { Some(&terms[*at]) } else { None };
        let (left, right) = (|| operand(pieces.first()), || operand(pieces.last()).map(bare));
        self.events.push(Event::Open(0));
        for (gap, stretch) in stretches {
            let joint = match *gap {
                Gap::None => Joint::Touches,
                // The binders of `λx. λy. e` stay together.
                Gap::Preferred { is_body: true, .. }
                    if right().is_some_and(|body| body.con() == form.production.builds.con()) =>
                {
                    Joint::Fills
                }
                Gap::Preferred { lines_up, .. } => Joint::Breaks { steps: usize::from(!lines_up) },
                Gap::Operator { is_last } => match (left(), right()) {
                    // Filling the lines keeps `9 * (8 * (7 * ...` from taking one for each operator.
                    (_, Some(right)) if self.is_long_chain(right) => Joint::Fills,
                    // The long operand starts beside the short one, which would otherwise have a line to itself.
                    (Some(left), Some(right))
                        if is_last
                            && (right.size() > LARGEST_KEPT_WHOLE || context.after_operator)
                            && is_word(left) =>
                    {
                        Joint::Fills
                    }
                    (_, Some(right)) if is_last && context.following.is_none() && is_word(right) => Joint::Stays,
                    _ => Joint::Hangs,
                },
                Gap::Plain { follows_context: true, .. }
                    if left().is_some_and(|own| own.is(ALIAS) || own.is(EMPTY)) =>
                {
                    Joint::Stays
                }
                Gap::Plain { hangs: true, .. } => Joint::Hangs,
                Gap::Plain { .. } => Joint::Stays,
            };
            let is_open = self.join(joint);
            self.run(form, context, &pieces[stretch.clone()], terms);
            if is_open {
                self.events.push(Event::Close);
            }
        }
        self.events.push(Event::Close);
    }

    /// Says whether it has left a group open.
    fn join(&mut self, joint: Joint) -> bool {
        match joint {
            Joint::Touches => {}
            Joint::Fills => self.within(Event::Open(1), Self::line_break),
            Joint::Breaks { steps } => {
                self.events.push(Event::Indent(steps));
                self.line_break();
            }
            Joint::Hangs => {
                self.events.push(Event::Open(1));
                self.line_break();
            }
            Joint::Stays => {
                self.space();
                self.events.push(Event::Indent(1));
            }
        }
        !matches!(joint, Joint::Touches | Joint::Fills)
    }

    /// Whether operators nest to the right at the top of a term, several deep.
    fn is_long_chain(&self, term: &Term) -> bool {
        const SHORTEST: usize = 3;
        let is_operator = |term: &Term| {
            let forms = term.con().map(|con| self.printer.forms_of(con)).unwrap_or_default();
            forms.last().is_some_and(|form| !form.is_sugar() && form.production.is_infix())
        };
        let spine = std::iter::successors(Some(term), |term| term.args().last().map(bare));
        spine.clone().nth(SHORTEST).is_some() && spine.take(SHORTEST).all(is_operator)
    }

    fn run(&mut self, form: &Form, context: Context, pieces: &[Piece], terms: &[Term]) {
        let production = &form.production;
        if production.sort == JUDGMENTS && self.as_arrow(pieces, terms) {
            return;
        }
        for piece in pieces {
            match piece {
                Piece::Space { .. } => self.space(),
                Piece::Token(token) => self.push_measured(token.span.clone(), token.width),
                Piece::Operand(index, at) => {
                    let (field, operand, term) = (&production.fields[*index], &form.operands[*index], &terms[*at]);
                    let inherited = context.following.filter(|_| field.is_last && field.sort == production.sort);
                    let inner = Context {
                        level: operand.level,
                        following: operand.following.max(inherited),
                        separator: operand.separator.or(context.separator.filter(|_| field.is_last)),
                        after_operand: operand.is_argument || field.is_first && context.after_operand,
                        after_operator: operand.follows_operator,
                    };
                    let is_exposed = production.sort != JUDGMENTS && (field.is_first || field.is_last);
                    self.bracketed(is_exposed && term.is(OPERATION), inner, |out, inner| out.term(term, inner));
                }
            }
        }
    }
}

/// A name, a number or a short name.
fn is_word(term: &Term) -> bool {
    let term = bare(term);
    term.args().is_empty() || term.is(ALIAS) && term.args().len() == 1
}

/// The one bracket rule.
fn needs_brackets(form: &Form, context: Context) -> bool {
    let fixity = form.production.fixity;
    fixity.level() < context.level
        || context.separator.is_some() && context.separator == form.last_separator
        || form.open_level.is_some_and(|level| context.following.is_some_and(|next| next >= level))
        || context.after_operand && form.starts_like_operator
        || (context.after_operand || context.after_operator) && form.open_level.is_some() && fixity == Fixity::Free
}
