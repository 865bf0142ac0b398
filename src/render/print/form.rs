//! A production made ready to print: what does not depend on the term is worked out once.

use std::borrow::Cow;
use std::rc::Rc;

use super::Printer;
use super::spelling::{Piece, Pieces, Spelling};
use crate::language::grammar::{ANY, Field, Item, Level, Production, Purpose, TIGHTEST, Template, fields_in};
use crate::language::indices::is_unwritten;
use crate::language::notation::Notation;
use crate::render::span::{Formula, Span, Style};
use crate::term::shape::ELLIPSIS;
use crate::term::symbol::Word;
use crate::term::{Con, Term, collection};

pub struct Form {
    pub production: Rc<Production>,
    /// By field.
    pub operands: Vec<Operand>,
    /// The loosest operator that its end would swallow, unless it is infix.
    pub open_level: Option<Level>,
    pub starts_like_operator: bool,
    pub last_separator: Option<Word>,
    /// Its fields are its constructor's arguments, in order.
    is_direct: bool,
    elements: Vec<Element>,
    ellipsis: Rc<Token>,
    /// Unless it has optional or repeated parts.
    spelling: Option<Spelling>,
}

/// What a field's place in the production says about the brackets of its term.
pub struct Operand {
    pub level: Level,
    pub following: Option<Level>,
    pub separator: Option<Word>,
    pub is_argument: bool,
    pub follows_operator: bool,
    /// If it is a collection, the empty one is written as something.
    spells_empty: bool,
}

pub struct Token {
    /// As the rule file has it.
    pub text: &'static str,
    pub span: Span,
    pub width: usize,
}

/// An `Item`, with its token measured or the fields inside it listed.
enum Element {
    Token(Rc<Token>),
    Field(usize),
    Space { preferred: bool },
    Optional { fields: Vec<usize>, inside: Vec<Element> },
    Repeat { fields: Vec<usize>, element: Vec<Element>, separator: Vec<Element>, at_least: usize },
}

/// A spelling that is being made, with its operands.
#[derive(Default)]
struct Draft {
    pieces: Pieces,
    terms: Vec<Term>,
}

impl Form {
    /// The ways to print a constructor: its sugars, and then its own notation.
    pub fn all_of(printer: &Printer<'_>, con: Con) -> Vec<Form> {
        let (notation, grammar) = (&printer.language.notation, &printer.language.grammar);
        let sugars = notation.all().filter(|known| is_printed_sugar(known) && known.builds.con() == Some(con));
        sugars.chain(notation.of_constructor(grammar, con)).map(|production| Form::new(printer, production)).collect()
    }

    /// The notations of functions.
    pub fn of_functions(printer: &Printer<'_>) -> Vec<Form> {
        let own = printer.language.notation.of_sort(ANY).iter().filter(|known| known.purpose == Purpose::Hidden);
        own.map(|production| Form::new(printer, production)).collect()
    }

    fn new(printer: &Printer<'_>, production: &Rc<Production>) -> Form {
        let notation = &printer.language.notation;
        let is_operator = |word: Word| notation.operator_level(production.sort, Some(word)).is_some();
        let mut form = Form {
            production: Rc::clone(production),
            operands: production.fields.iter().map(|field| Operand::new(notation, production, field)).collect(),
            open_level: notation.open_level(production, production.sort).filter(|_| !production.is_infix()),
            starts_like_operator: matches!(production.items.first(), Some(Item::Token { word, .. }) if is_operator(*word)),
            last_separator: production.last_separator(),
            is_direct: !is_printed_sugar(production) && is_direct(production),
            elements: elements(printer, production, &production.items),
            ellipsis: Token::new(printer, production, "…"),
            spelling: None,
        };
        if !form.elements.iter().any(|element| matches!(element, Element::Optional { .. } | Element::Repeat { .. })) {
            let (mut spelling, _) = form.spell_first(form.elements.len(), &vec![Term::Absent; production.fields.len()]);
            for piece in &mut spelling.pieces {
                if let Piece::Operand(field, place) = piece {
                    *place = *field;
                }
            }
            form.spelling = Some(spelling);
        }
        form
    }

    pub fn is_sugar(&self) -> bool {
        is_printed_sugar(&self.production)
    }

    /// The fields with which the production stands for the term, if it can.
    pub fn fields_of<'t>(&self, term: &'t Term) -> Option<Cow<'t, [Term]>> {
        let production = &*self.production;
        if self.is_direct && term.args().len() == production.fields.len() && term.con() == production.builds.con() {
            return Some(Cow::Borrowed(term.args()));
        }
        let mut values = vec![Term::Absent; production.fields.len()];
        unbuild(&production.builds, production, term, &mut values)?;
        let is_long_enough = |element: &Element| match element {
            Element::Repeat { fields, at_least, .. } => fields.iter().all(|&at| values[at].args().len() >= *at_least),
            _ => true,
        };
        (!self.is_sugar() || self.elements.iter().all(is_long_enough)).then_some(Cow::Owned(values))
    }

    /// Hands over its spelling for these fields, and the terms that go with that.
    pub fn with_spelling(&self, values: &[Term], take: impl FnOnce(&Spelling, &[Term])) {
        if let Some(spelling) = &self.spelling {
            take(spelling, values);
        } else {
            let (spelling, terms) = self.spell_first(self.elements.len(), values);
            take(&spelling, &terms);
        }
    }

    /// So many of the production's items.
    pub fn spell_first(&self, count: usize, values: &[Term]) -> (Spelling, Vec<Term>) {
        let mut draft = Draft::default();
        self.spell(&self.elements[..count], &|index| &values[index], &mut draft);
        if let Some(Piece::Space { .. }) = draft.pieces.last() {
            draft.pieces.pop();
        }
        (Spelling::new(&self.production, draft.pieces), draft.terms)
    }

    fn spell<'a>(&self, elements: &[Element], value: &dyn Fn(usize) -> &'a Term, draft: &mut Draft) {
        for element in elements {
            match element {
                Element::Token(token) => draft.pieces.push(Piece::Token(Rc::clone(token))),
                Element::Field(index) => {
                    draft.pieces.push(Piece::Operand(*index, draft.terms.len()));
                    draft.terms.push(value(*index).clone());
                }
                Element::Space { preferred } => match draft.pieces.last_mut() {
                    None => {}
                    Some(Piece::Space { preferred: kept }) => *kept |= *preferred,
                    Some(_) => draft.pieces.push(Piece::Space { preferred: *preferred }),
                },
                Element::Optional { fields, .. } if fields.iter().all(|&index| self.is_blank(index, value(index))) => {}
                Element::Optional { inside, .. } => self.spell(inside, value, draft),
                Element::Repeat { fields, element, separator, .. } => {
                    self.spell_repeat(fields, [element, separator], value, draft);
                }
            }
        }
    }

    fn is_blank(&self, field: usize, term: &Term) -> bool {
        term.is_absent() || !self.operands[field].spells_empty && collection::entries(term).is_some_and(<[_]>::is_empty)
    }

    fn spell_repeat<'a>(
        &self,
        columns: &[usize],
        [element, separator]: [&[Element]; 2],
        value: &dyn Fn(usize) -> &'a Term,
        draft: &mut Draft,
    ) {
        let count = columns.iter().map(|&index| value(index).args().len()).min().unwrap_or(0);
        let is_only_space = || separator.iter().all(|element| matches!(element, Element::Space { .. }));
        if count == 0 && matches!(draft.pieces.last(), Some(Piece::Space { .. })) && is_only_space() {
            draft.pieces.pop();
        }
        for position in 0..count {
            let is_ellipsis = columns.iter().any(|&index| value(index).args()[position].is(ELLIPSIS));
            for side in 0..=usize::from(is_ellipsis) {
                let end = |index: &usize| value(*index).args()[position].at(&[side]).filter(|_| is_ellipsis);
                let is_written = !columns.iter().filter_map(end).any(is_unwritten);
                if side == 1 {
                    self.spell(separator, value, draft);
                    draft.pieces.push(Piece::Token(Rc::clone(&self.ellipsis)));
                }
                if !is_written {
                    continue;
                } else if position + side > 0 {
                    self.spell(separator, value, draft);
                }
                let item = |index: usize| match columns.contains(&index).then(|| &value(index).args()[position]) {
                    Some(item) if item.is(ELLIPSIS) => &item.args()[side],
                    item => item.unwrap_or_else(|| value(index)),
                };
                self.spell(element, &item, draft);
            }
        }
    }
}

impl Operand {
    fn new(notation: &Notation, production: &Production, field: &Field) -> Operand {
        // A keyword that binds like an application, as `fix` does, has its argument bracketed like one.
        let is_argument = notation.operator_level(field.sort, None).is_some_and(|juxtaposition| {
            field.after_operand
                || field.level == Some(TIGHTEST)
                || production.fixity.level() == juxtaposition && !field.is_first
        });
        // Punctuation such as `;` has no space before it.
        let is_operator = matches!(
            production.items[..],
            [Item::Field(_), Item::Space { .. }, Item::Token { .. }, Item::Space { preferred: false }, Item::Field(_)]
        );
        Operand {
            follows_operator: is_operator
                && field.is_last
                && production.fields.iter().all(|operand| operand.sort == production.sort),
            level: notation.operand_level(production, field),
            following: notation.following_level(field),
            separator: notation.following_separator(field),
            is_argument,
            spells_empty: notation.of_sort(field.sort).iter().any(|known| is_printed_sugar(known)),
        }
    }
}

impl Token {
    fn new(printer: &Printer<'_>, production: &Production, text: &str) -> Rc<Token> {
        let is_word = text.chars().any(|c| c.is_alphabetic() && c != 'λ');
        let formula = production.latex.iter().find(|known| known.0 == text).map(|known| Formula::latex(&known.1));
        let spelt = if printer.ascii { &printer.language.notation.ascii_token(production, text) } else { text };
        let span = Span { formula, ..printer.span(spelt, if is_word { Style::Keyword } else { Style::Symbol }) };
        Rc::new(Token { text: Word::new(text).text(), width: printer.measure.width(&span), span })
    }
}

fn elements(printer: &Printer<'_>, production: &Production, items: &[Item]) -> Vec<Element> {
    let inner = |items: &[Item]| elements(printer, production, items);
    let element = |item: &Item| match item {
        Item::Token { text, .. } => Element::Token(Token::new(printer, production, text)),
        Item::Field(index) => Element::Field(*index),
        Item::Space { preferred } => Element::Space { preferred: *preferred },
        Item::Optional(inside) => Element::Optional { fields: fields_in(inside), inside: inner(inside) },
        Item::Repeat { element, separator, at_least } => Element::Repeat {
            fields: fields_in(element),
            element: inner(element),
            separator: inner(separator),
            at_least: *at_least,
        },
    };
    items.iter().map(element).collect()
}

fn is_printed_sugar(production: &Production) -> bool {
    matches!(production.purpose, Purpose::PrintedSugar | Purpose::HiddenSugar)
}

fn is_direct(production: &Production) -> bool {
    let Template::Build(_, args) = &production.builds else { return false };
    args.len() == production.fields.len()
        && args.iter().enumerate().all(|(index, arg)| matches!(arg, Template::Field(field) if *field == index))
}

fn unbuild(template: &Template, production: &Production, term: &Term, fields: &mut [Term]) -> Option<()> {
    match template {
        Template::Field(index) => fields[*index] = term.clone(),
        Template::Function(name) => (term.as_text() == Some(name.text())).then_some(())?,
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
