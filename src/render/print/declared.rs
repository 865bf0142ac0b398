//! Printing the constructors that a rule file declares, from their productions.

use super::form::{Form, Piece, Pieces};
use super::{Context, Output};
use crate::language::grammar::{Fixity, JUDGMENTS, LOOSEST, TIGHTEST};
use crate::render::marks::{ALIAS, bare};
use crate::render::span::Style;
use crate::render::wrap::Event;
use crate::term::shape::{EMPTY, OPERATION};
use crate::term::{Con, Term};

/// An operand with no more nodes moves to the next line as a whole.
const LARGEST_KEPT_WHOLE: u32 = 9;

impl Output<'_> {
    pub(super) fn declared(&mut self, term: &Term, con: Con, context: Context) {
        let mut forms = self.printer.forms_of(con).iter();
        let Some((form, fields)) = forms.find_map(|form| Some((form, form.fields_of(term)?))) else {
            self.token(con.name, Style::Keyword);
            return self.list(["(", ")"], term.args());
        };
        let mut pieces = Pieces::new();
        form.spell_out(&fields, &mut pieces);
        self.bracketed(needs_brackets(form, context), context, |out, context| {
            out.within(Event::Open(0), |out| out.pieces(form, context, &pieces));
        });
    }

    pub(super) fn inputs(&mut self, instance: &Term) -> Option<()> {
        let language = self.printer.language;
        let count = language.sides(language.judgment_of(instance)?)?.inputs.len();
        let form = self.printer.forms_of(instance.con()?).last()?;
        let (fields, mut pieces) = (form.fields_of(instance)?, Pieces::new());
        form.spell_first(count, &fields, &mut pieces);
        self.within(Event::Open(0), |out| out.pieces(form, Context::FREE, &pieces));
        Some(())
    }

    /// Prints a call in its function's notation, if that has one.
    pub(super) fn call(&mut self, term: &Term, context: Context) -> bool {
        let mut forms = self.printer.functions.get_or_init(|| Form::of_functions(self.printer)).iter();
        let Some((form, fields)) = forms.find_map(|form| Some((form, form.fields_of(term)?))) else { return false };
        let mut pieces = Pieces::new();
        form.spell_out(&fields, &mut pieces);
        let is_open = |piece: Option<&Piece<'_>>| matches!(piece, Some(Piece::Operand(..)));
        let is_misread = is_open(pieces.first()) && (context.level > LOOSEST || context.following.is_some())
            || is_open(pieces.last()) && context.level >= TIGHTEST;
        self.bracketed(is_misread, context, |out, _| {
            out.within(Event::Open(0), |out| out.pieces(form, Context::FREE, &pieces));
        });
        true
    }

    fn pieces(&mut self, form: &Form, context: Context, pieces: &[Piece<'_>]) {
        let has_preference = pieces.iter().any(|piece| matches!(piece, Piece::Space { preferred: true }));
        let mut at = 0;
        while at < pieces.len() {
            let next_space = (at + 1..pieces.len()).find(|&at| matches!(pieces[at], Piece::Space { .. }));
            let mut end = next_space.unwrap_or(pieces.len());
            let Piece::Space { preferred } = pieces[at] else {
                self.run(form, context, &pieces[at..end]);
                at = end;
                continue;
            };
            let after = if let Piece::Token(token) = pieces[at - 1] { Some(token.text) } else { None };
            let before = if let Piece::Token(token) = pieces[at + 1] { Some(token.text) } else { None };
            let is_operator = at == 1 && form.production.is_infix() && !has_preference;
            if is_operator && before.is_some() {
                end = pieces.len();
            }
            let run = |out: &mut Self| out.run(form, context, &pieces[at + 1..end]);
            let is_keyword = |token: &str| token.ends_with(char::is_alphabetic);
            let follows_short_context = at == 3
                && form.production.sort == JUDGMENTS
                && matches!(&pieces[0], Piece::Operand(_, first) if first.is(ALIAS) || first.is(EMPTY));
            let right = if let Some(Piece::Operand(_, right)) = pieces.last() { Some(bare(right)) } else { None };
            let is_last = end == pieces.len();
            if preferred {
                // What follows `in` or `;` lines up with the start, like a closing bracket. The rest is indented.
                let lines_up = before.map_or(
                    form.production.fixity == Fixity::Top && at + 2 == pieces.len()
                        || after.is_some_and(|token| is_keyword(token) || token == ";"),
                    |token| [")", "}", "]"].contains(&token),
                );
                let continues = |body: &Term| body.con() == form.production.builds.con();
                if !lines_up && at + 2 == pieces.len() && at <= 3 && right.is_some_and(continues) {
                    // The binders of `λx. λy. e` stay together.
                    self.within(Event::Open(1), Self::line_break);
                    run(self);
                } else {
                    self.within(Event::Indent(usize::from(!lines_up)), |out| {
                        out.line_break();
                        run(out);
                    });
                }
            } else if is_operator && right.is_some_and(|right| self.is_long_chain(right)) {
                // Filling the lines keeps `9 * (8 * (7 * ...` from taking one for each operator.
                self.within(Event::Open(1), Self::line_break);
                run(self);
            } else if let (true, Piece::Operand(_, left), Some(right)) = (is_operator && is_last, pieces[0], right)
                && is_word(left)
                && (right.size() > LARGEST_KEPT_WHOLE || context.after_operator)
            {
                // The long operand starts beside the short one, which would otherwise have a line to itself.
                self.within(Event::Open(1), Self::line_break);
                run(self);
            } else if follows_short_context
                || is_operator && is_last && right.is_some_and(is_word) && context.following.is_none()
            {
                self.space();
                self.within(Event::Indent(1), run);
            } else if is_operator
                || after.is_none() && before.is_none()
                || after.is_some_and(|token| at > 2 && !is_keyword(token)) && before.is_none()
            {
                self.hanging(run);
            } else {
                self.space();
                self.within(Event::Indent(1), run);
            }
            at = end;
        }
    }

    /// Whether operators nest to the right at the top of a term, several deep.
    fn is_long_chain(&self, term: &Term) -> bool {
        const SHORTEST: usize = 3;
        let is_operator = |term: &&Term| {
            let forms = term.con().map(|con| self.printer.forms_of(con)).unwrap_or_default();
            forms.last().is_some_and(|form| !form.is_sugar() && form.production.is_infix())
        };
        let spine = std::iter::successors(Some(term), |term| term.args().last().map(bare));
        spine.take(SHORTEST).filter(is_operator).count() == SHORTEST
    }

    fn run(&mut self, form: &Form, context: Context, pieces: &[Piece<'_>]) {
        let production = &form.production;
        if production.sort == JUDGMENTS && self.as_arrow(pieces) {
            return;
        }
        for piece in pieces {
            match *piece {
                Piece::Space { .. } => self.space(),
                Piece::Token(token) => self.push_measured(token.span.clone(), token.width),
                Piece::Operand(index, term) => {
                    let (field, operand) = (&production.fields[index], &form.operands[index]);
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
