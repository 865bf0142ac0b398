//! Printing the constructors that a rule file declares, from their productions.

use super::{Context, Output};
use crate::language::grammar::{Fixity, Item, JUDGMENTS, Production, Purpose, TIGHTEST, Template, fields_in};
use crate::render::span::{Span, Style};
use crate::render::wrap::Event;
use crate::term::shape::{ALIAS, ELLIPSIS, EMPTY, PRODUCED, REDEX};
use crate::term::{Con, Term};

/// A production with its fields filled.
struct Form<'a> {
    production: &'a Production,
    context: Context,
}

/// An item, after optional and repeated parts have been spelt out.
enum Piece<'a> {
    Token(&'a str),
    Operand(usize, Term),
    Space { preferred: bool },
}

impl Output<'_> {
    pub(super) fn declared(&mut self, term: &Term, con: Con, context: Context) {
        let language = self.printer.language;
        let sugars = language.notation.all().filter(|known| is_printed_sugar(known));
        let sugars = sugars.filter(|known| known.builds.con() == Some(con));
        let mut candidates = sugars.chain(language.notation.of_constructor(&language.grammar, con));
        let Some((production, fields)) = candidates.find_map(|known| Some((known, fields_of(known, term)?))) else {
            self.token(con.name, Style::Keyword);
            return self.list(["(", ")"], term.args());
        };
        self.bracketed(self.needs_brackets(production, context), context, |out, context| {
            let mut pieces = Vec::new();
            spell_out(&production.items, &fields, &mut pieces);
            out.within(Event::Open(0), |out| out.pieces(&Form { production, context }, &tidied(pieces)));
        });
    }

    /// The one bracket rule.
    fn needs_brackets(&self, production: &Production, context: Context) -> bool {
        let notation = &self.printer.language.notation;
        let may_swallow = !production.is_infix() && (context.following.is_some() || context.after_operand);
        let open_level = may_swallow.then(|| notation.open_level(production, production.sort)).flatten();
        let starts_like_operator = matches!(production.items[0], Item::Token { word, .. } if notation.operator_level(production.sort, Some(word)).is_some());
        production.fixity.level() < context.level
            || context.separator.is_some() && context.separator == production.last_separator()
            || open_level.is_some_and(|level| context.following.is_some_and(|next| next >= level))
            || context.after_operand
                && (starts_like_operator || open_level.is_some() && production.fixity == Fixity::Free)
    }

    fn pieces(&mut self, form: &Form<'_>, pieces: &[Piece<'_>]) {
        let has_preference = pieces.iter().any(|piece| matches!(piece, Piece::Space { preferred: true }));
        let mut at = 0;
        while at < pieces.len() {
            let next_space = (at + 1..pieces.len()).find(|&at| matches!(pieces[at], Piece::Space { .. }));
            let mut end = next_space.unwrap_or(pieces.len());
            let Piece::Space { preferred } = pieces[at] else {
                self.run(form, &pieces[at..end]);
                at = end;
                continue;
            };
            let after = if let Piece::Token(token) = pieces[at - 1] { Some(token) } else { None };
            let before = if let Piece::Token(token) = pieces[at + 1] { Some(token) } else { None };
            let is_operator = at == 1 && form.production.is_infix() && !has_preference;
            if is_operator && before.is_some() {
                end = pieces.len();
            }
            let run = |out: &mut Self| out.run(form, &pieces[at + 1..end]);
            let is_keyword = |token: &str| token.ends_with(char::is_alphabetic);
            let follows_short_context = at == 3
                && form.production.sort == JUDGMENTS
                && matches!(&pieces[0], Piece::Operand(_, first) if first.is(ALIAS) || first.is(EMPTY));
            if preferred {
                // What follows `in` or `;` lines up with the start, like a closing bracket. The rest is indented.
                let lines_up = before.map_or(
                    form.production.fixity == Fixity::Top && at + 2 == pieces.len()
                        || after.is_some_and(|token| is_keyword(token) || token == ";"),
                    |token| [")", "}", "]"].contains(&token),
                );
                self.within(Event::Indent(usize::from(!lines_up)), |out| {
                    out.line_break();
                    run(out);
                });
            } else if is_operator
                && matches!(pieces.last(), Some(Piece::Operand(_, right)) if self.is_long_chain(right))
            {
                // Filling the lines keeps `9 * (8 * (7 * ...` from taking one for each operator.
                self.within(Event::Open(1), Self::line_break);
                run(self);
            } else if follows_short_context {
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
        let language = self.printer.language;
        let is_operator = |term: &&Term| {
            term.con()
                .and_then(|con| language.notation.of_constructor(&language.grammar, con))
                .is_some_and(|known| known.is_infix())
        };
        let spine = std::iter::successors(Some(term), |term| term.args().last());
        spine.filter(|term| !term.is(REDEX) && !term.is(PRODUCED)).take(SHORTEST).filter(is_operator).count()
            == SHORTEST
    }

    fn run(&mut self, form: &Form<'_>, pieces: &[Piece<'_>]) {
        let (production, notation) = (form.production, &self.printer.language.notation);
        for piece in pieces {
            match piece {
                Piece::Space { .. } => self.space(),
                Piece::Token(text) => {
                    let is_word = text.chars().any(|c| c.is_alphabetic() && c != 'λ');
                    let latex = production.latex.iter().find(|known| known.0 == *text).map(|known| known.1.clone());
                    let style = if is_word { Style::Keyword } else { Style::Symbol };
                    self.push(Span { latex, ..Span::new(self.printer.spelt(text), style) });
                }
                Piece::Operand(index, term) => {
                    let field = &production.fields[*index];
                    let is_own_sort = field.sort == production.sort;
                    let inherited = form.context.following.filter(|_| field.is_last && is_own_sort);
                    let juxtaposition = notation.operator_level(field.sort, None);
                    // A keyword that binds like an application, as `fix` does, has its argument bracketed like one.
                    let is_argument = juxtaposition.is_some_and(|level| {
                        field.after_operand
                            || field.level == Some(TIGHTEST)
                            || production.fixity.level() == level && !field.is_first
                    });
                    let context = Context {
                        level: notation.operand_level(production, field),
                        following: notation.following_level(field).max(inherited),
                        separator: notation
                            .following_separator(field)
                            .or(form.context.separator.filter(|_| field.is_last)),
                        after_operand: is_argument || field.is_first && form.context.after_operand,
                    };
                    self.term(term, context);
                }
            }
        }
    }
}

fn is_printed_sugar(production: &Production) -> bool {
    matches!(production.purpose, Purpose::PrintedSugar | Purpose::HiddenSugar)
}

fn spell_out<'a>(items: &'a [Item], fields: &[Term], pieces: &mut Vec<Piece<'a>>) {
    for item in items {
        match item {
            Item::Token { text, .. } => pieces.push(Piece::Token(text)),
            Item::Field(index) => pieces.push(Piece::Operand(*index, fields[*index].clone())),
            Item::Space { preferred } => pieces.push(Piece::Space { preferred: *preferred }),
            Item::Optional(inside) if fields_in(inside).iter().all(|&index| fields[index].is_absent()) => {}
            Item::Optional(inside) => spell_out(inside, fields, pieces),
            Item::Repeat { element, separator, .. } => spell_out_repeat(element, separator, fields, pieces),
        }
    }
}

fn spell_out_repeat<'a>(element: &'a [Item], separator: &'a [Item], fields: &[Term], pieces: &mut Vec<Piece<'a>>) {
    let columns = fields_in(element);
    let count = columns.iter().map(|&index| fields[index].args().len()).min().unwrap_or(0);
    if count == 0 {
        pieces.pop_if(|last| {
            matches!(last, Piece::Space { .. }) && separator.iter().all(|item| matches!(item, Item::Space { .. }))
        });
    }
    let mut row = fields.to_vec();
    for position in 0..count {
        let is_ellipsis = columns.iter().any(|&index| fields[index].args()[position].is(ELLIPSIS));
        for side in 0..=usize::from(is_ellipsis) {
            if position + side > 0 {
                spell_out(separator, &row, pieces);
            }
            if side == 1 {
                pieces.push(Piece::Token("…"));
                spell_out(separator, &row, pieces);
            }
            for &index in &columns {
                let item = &fields[index].args()[position];
                row[index] = if item.is(ELLIPSIS) { &item.args()[side] } else { item }.clone();
            }
            spell_out(element, &row, pieces);
        }
    }
}

/// No space at either end, and none beside another.
fn tidied(pieces: Vec<Piece<'_>>) -> Vec<Piece<'_>> {
    let mut tidy: Vec<Piece<'_>> = Vec::with_capacity(pieces.len());
    for piece in pieces {
        match (tidy.last_mut(), piece) {
            (None, Piece::Space { .. }) => {}
            (Some(Piece::Space { preferred }), Piece::Space { preferred: also }) => *preferred |= also,
            (_, piece) => tidy.push(piece),
        }
    }
    tidy.pop_if(|last| matches!(last, Piece::Space { .. }));
    tidy
}

/// The fields with which the production stands for the term, if it can.
fn fields_of(production: &Production, term: &Term) -> Option<Vec<Term>> {
    let mut fields = vec![Term::Absent; production.fields.len()];
    unbuild(&production.builds, production, term, &mut fields)?;
    let is_long_enough = |item: &Item| match item {
        Item::Repeat { element, at_least, .. } if is_printed_sugar(production) => {
            fields_in(element).iter().all(|&index| fields[index].args().len() >= *at_least)
        }
        _ => true,
    };
    production.items.iter().all(is_long_enough).then_some(fields)
}

fn unbuild(template: &Template, production: &Production, term: &Term, fields: &mut [Term]) -> Option<()> {
    match template {
        Template::Field(index) => fields[*index] = term.clone(),
        Template::Build(con, args) => {
            (term.is(*con) && term.args().len() == args.len()).then_some(())?;
            args.iter().zip(term.args()).try_for_each(|(template, arg)| unbuild(template, production, arg, fields))?;
        }
        Template::Nest { con, args, hole } => {
            let layers: Vec<&Term> =
                std::iter::successors(Some(term), |layer| layer.is(*con).then(|| &layer.args()[*hole])).collect();
            let (base, layers) = layers.split_last()?;
            unbuild(&args[*hole], production, base, fields)?;
            let mut columns = vec![Vec::new(); fields.len()];
            for layer in layers {
                let mut others = args.iter().zip(layer.args()).enumerate().filter(|(index, _)| index != hole);
                others.try_for_each(|(_, (template, arg))| unbuild(template, production, arg, fields))?;
                columns.iter_mut().zip(&*fields).for_each(|(column, item)| column.push(item.clone()));
            }
            for (index, mut column) in
                columns.into_iter().enumerate().filter(|(index, _)| production.fields[*index].repeated)
            {
                if *hole == 0 {
                    column.reverse();
                }
                fields[index] = Term::sequence(column);
            }
        }
    }
    Some(())
}
