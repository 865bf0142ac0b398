//! Building the grammar from `syntax`, `notation` and the declarations around them.

mod special;

use std::cell::RefCell;
use std::rc::Rc;

use super::declaration::{Attribute, Declaration, Meaning, ProductionText};
use super::mappings;
use super::modules::Modules;
use super::template::{self, Shape};
use crate::language::grammar::{
    ANY, Constructor, Field, Fixity, Grammar, Item, JUDGMENTS, ModuleId, Production, Purpose, Recursive, SortForm,
    TIGHTEST, Template, fields_in,
};
use crate::parse::lexer::is_name_character;
use crate::source::{Outcome, Place, Problem, spelling};
use crate::term::shape::{CALL, SEQUENCE};
use crate::term::symbol::Word;
use crate::term::{Con, Kind, Role, SortId};

pub fn grammar(modules: &Modules) -> Outcome<Grammar> {
    let mut grammar = super::sorts::declare(modules)?;
    for (module, entry) in &modules.entries {
        let mut builder = Builder { grammar: &mut grammar, modules, module: *module };
        match &entry.declaration {
            Declaration::Subset { names, alternatives: Some(alternatives), .. } => {
                builder.hole(&names[0], alternatives)?
            }
            Declaration::Syntax { names, productions, collection, .. } => {
                let sort = super::sorts::named(builder.grammar, &names[0])?;
                let sort = collection.as_ref().map_or(Ok(sort), |text| builder.collection(sort, &names[0], text))?;
                productions.iter().try_for_each(|text| builder.production(Some(sort), text))?;
            }
            Declaration::Notation(productions) => {
                productions.iter().try_for_each(|text| builder.production(None, text))?
            }
            Declaration::Judgment { name, template, attributes, .. } => {
                builder.constructor(JUDGMENTS, name, template, attributes)?;
            }
            Declaration::Function { name, template, attributes } => builder.function(name, template, attributes)?,
            Declaration::Substitution(form) => {
                grammar.mappings.push((*module, mappings::substitution(&grammar, form)?))
            }
            Declaration::Maps(forms) => grammar.mappings.push((*module, mappings::maps(&grammar, forms)?)),
            Declaration::Family { name, members } => builder.family(name, members)?,
            Declaration::Drop(names) => names.iter().for_each(|name| builder.drop(name.text())),
            other => builder.lexis(other)?,
        }
    }
    for (_, entry) in &modules.entries {
        if let Declaration::Unsolved(name) = &entry.declaration {
            grammar.leftover = Some(super::unsolved::declare(&grammar, name)?);
        }
    }
    Ok(grammar)
}

pub fn constructor_named<'g>(grammar: &'g Grammar, name: &Place) -> Outcome<&'g Constructor> {
    grammar.constructors.iter().find(|known| known.con.name == name.text()).ok_or_else(|| {
        let problem = name.problem(format!("no constructor `{}` is declared", name.text()));
        problem.suggest(name.text(), grammar.constructors.iter().map(|known| known.con.name))
    })
}

struct Builder<'a> {
    grammar: &'a mut Grammar,
    modules: &'a Modules,
    module: ModuleId,
}

impl Builder<'_> {
    fn production(&mut self, sort: Option<SortId>, text: &ProductionText) -> Outcome<()> {
        match (text, sort) {
            (ProductionText::Constructor { name, template, attributes }, Some(sort)) => {
                self.constructor(sort, name, template, attributes)
            }
            (ProductionText::Constructor { name, template, attributes }, None) => {
                let known = constructor_named(self.grammar, name)?;
                let (con, sort) = (known.con, known.sort);
                self.retire(|builds| builds.con() == Some(con));
                self.spellings(con, sort, (template, self.shape(template, attributes, sort)?), attributes)
            }
            (ProductionText::Sugar { template, meaning, attributes }, _) => {
                self.sugar(sort, template, meaning, attributes)
            }
            (ProductionText::Injection(name), Some(sort)) => self.injection(sort, name),
            (ProductionText::Injection(name), None) => {
                Err(name.problem("expected `Constructor = \"notation\"`").hint("`notation` respells constructors"))
            }
        }
    }

    fn injection(&mut self, sort: SortId, name: &Place) -> Outcome<()> {
        let inner = super::sorts::named(self.grammar, name)
            .map_err(|problem| problem.hint("a production is a sort's name alone, or `Constructor = \"notation\"`"))?;
        if self.grammar.includes(self.grammar.base(inner), sort) {
            let outer = &self.grammar.sort(sort).name;
            let message = format!(
                "the grammar goes from `{outer}` through `{}` back to `{outer}` and consumes nothing",
                name.text()
            );
            return Err(name.problem(message).hint("remove this production, or give it a token"));
        }
        if self.grammar.injections.contains(&(sort, inner)) && self.sees_injection(sort, inner) {
            return Ok(());
        }
        self.grammar.injections.push((sort, inner));
        let shape = self.shape(name, &[], sort)?;
        self.add(sort, shape, Template::Field(0), Purpose::Sugar, &[], name)
    }

    fn sees_injection(&self, sort: SortId, inner: SortId) -> bool {
        let is_it =
            |known: &Rc<Production>| known.is_injection() && (known.sort, known.fields[0].sort) == (sort, inner);
        self.grammar.productions.iter().any(|known| is_it(known) && self.sees(known.module))
    }

    fn constructor(&mut self, sort: SortId, name: &Place, template: &Place, attributes: &[Attribute]) -> Outcome<()> {
        if let Some(earlier) = self.grammar.constructors.iter().find(|known| known.con.name == name.text()) {
            return Err(Problem::new(format!("`{}` is defined twice", name.text()))
                .at(name.clone(), "here")
                .at(earlier.place.clone(), "and first here")
                .hint("choose another name; to respell a constructor, list it under `notation`"));
        }
        let shape = self.shape(template, attributes, sort)?;
        let fields = shape.fields.clone();
        let kind = u16::try_from(self.grammar.kinds()).map_err(|_| name.problem("there are too many constructors"))?;
        let is_closed = attributes.iter().any(|attribute| matches!(attribute, Attribute::Closed));
        let con = Con::new(Kind(kind), name.text(), self.roles(&fields, attributes, sort, is_closed)?, is_closed);
        let place = name.clone();
        self.grammar.constructors.push(Constructor { con, sort, fields, members: Vec::new(), dropped: false, place });
        self.spellings(con, sort, (template, shape), attributes)
    }

    fn roles(&self, fields: &[Field], attributes: &[Attribute], sort: SortId, is_closed: bool) -> Outcome<Vec<Role>> {
        let is_inert = |field: &Field| {
            sort != JUDGMENTS && (is_closed || self.grammar.form(self.grammar.base(field.sort)) == SortForm::Names)
        };
        let role = |field: &Field| if is_inert(field) { Role::Inert } else { Role::Operand { binders: 0 } };
        let mut roles: Vec<Role> = fields.iter().map(role).collect();
        for attribute in attributes {
            let Attribute::Binds { binder, scope } = attribute else { continue };
            let binder = field_named(fields, binder)?;
            roles[binder] = Role::Binder;
            for name in scope {
                let Role::Operand { binders } = &mut roles[field_named(fields, name)?] else {
                    let problem = name.problem("nothing can be bound in this field, as it holds no subterm");
                    return Err(problem.hint("for a second name, say it again: `binds x in e1  binds y in e2`"));
                };
                *binders |= 1 << binder;
            }
        }
        Ok(roles)
    }

    /// A constructor's notation, and those after `also`.
    fn spellings(
        &mut self,
        con: Con,
        sort: SortId,
        (template, shape): (&Place, Shape),
        attributes: &[Attribute],
    ) -> Outcome<()> {
        let is_hidden = attributes.iter().any(|attribute| matches!(attribute, Attribute::Hidden));
        let (own, mut known) = ((template, if is_hidden { Purpose::Hidden } else { Purpose::Notation }), Some(shape));
        for (template, purpose) in [own].into_iter().chain(alternatives(attributes)) {
            let mut shape = known.take().map_or_else(|| self.shape(template, attributes, sort), Ok)?;
            let wanted = self.grammar.constructor(con).map_or(&[][..], |known| &known.fields);
            let is_wanted = |field: &Field| wanted.iter().any(|known| known.name == field.name);
            // One notation can then serve a judgment with and without its environment.
            let is_unused = |item: &Item, fields: &[Field]| matches!(item, Item::Optional(inside) if !fields_in(inside).iter().any(|&at| is_wanted(&fields[at])));
            shape.items.retain(|item| !is_unused(item, &shape.fields));
            let position = |known: &Field| {
                let same = |field: &Field| field.name == known.name && field.repeated == known.repeated;
                shape.fields.iter().position(same).map(Template::Field)
            };
            let args: Option<Vec<Template>> = wanted.iter().map(position).collect();
            let Some(args) = args.filter(|args| args.len() == fields_in(&shape.items).len() && !shape.items.is_empty())
            else {
                let names: Vec<&str> = wanted.iter().map(|field| field.name.as_str()).collect();
                let problem = template.problem(format!("this notation does not have the fields of {}", con.name));
                return Err(problem.hint(format!("it needs each of these once, and no other: {}", names.join(" "))));
            };
            self.add(sort, shape, Template::Build(con, args), purpose, attributes, template)?;
        }
        Ok(())
    }

    /// A function's notation, whose fields are its arguments.
    fn function(&mut self, name: &Place, template: &Place, attributes: &[Attribute]) -> Outcome<()> {
        let wanted = self.shape(template, attributes, ANY)?.fields;
        if wanted.is_empty() || !name.text().chars().all(is_name_character) {
            let problem = name.problem("a function has a name of letters and digits, and a notation with a field");
            return Err(problem.hint("as in `function value = \"𝒜⟦a⟧s\"`, where `a` and `s` are metavariables"));
        }
        for (template, purpose) in [(template, Purpose::Hidden)].into_iter().chain(alternatives(attributes)) {
            let mut shape = self.shape(template, attributes, ANY)?;
            let position = |known: &Field| shape.fields.iter().position(|field| field.name == known.name);
            let args: Option<Vec<usize>> = wanted.iter().map(position).collect();
            let Some(args) = args.filter(|args| args.len() == shape.fields.len() && shape.items.len() > 1) else {
                return Err(template.problem("a function's notation needs a token, and each of its fields once"));
            };
            for field in shape.fields.iter_mut().filter(|field| field.is_first || field.is_last) {
                field.level.get_or_insert(TIGHTEST);
            }
            let function = Template::Function(Word::new(name.text()));
            let builds =
                Template::Build(CALL, [function].into_iter().chain(args.into_iter().map(Template::Field)).collect());
            self.add(ANY, shape, builds, purpose, attributes, template)?;
        }
        Ok(())
    }

    fn sugar(
        &mut self,
        sort: Option<SortId>,
        template: &Place,
        meaning: &Meaning,
        attributes: &[Attribute],
    ) -> Outcome<()> {
        let is_printed = attributes.iter().any(|attribute| matches!(attribute, Attribute::Printed));
        let is_hidden = attributes.iter().any(|attribute| matches!(attribute, Attribute::Hidden));
        let printed = if is_hidden { Purpose::HiddenSugar } else { Purpose::PrintedSugar };
        let own = (template, if is_printed || is_hidden { printed } else { Purpose::Sugar });
        for (template, purpose) in [own].into_iter().chain(alternatives(attributes)) {
            let shape = self.shape(template, attributes, ANY)?;
            let builds = self.meaning(meaning, &shape.fields)?;
            let built_sort = match &builds {
                Template::Field(index) => Some(shape.fields[*index].sort),
                other => other.con().and_then(|con| self.grammar.constructor(con)).map(|known| known.sort),
            };
            let Some(sort) = sort.or(built_sort) else { continue };
            if matches!(shape.items[..], [Item::Field(_)]) && shape.fields[0].sort == sort {
                return Err(template.problem("this production consumes nothing").hint("give it a token"));
            }
            self.add(sort, shape, builds, purpose, attributes, template)?;
        }
        Ok(())
    }

    fn meaning(&self, meaning: &Meaning, fields: &[Field]) -> Outcome<Template> {
        if let Some(index) = find_field(fields, &meaning.name).filter(|_| meaning.args.is_empty()) {
            return Ok(Template::Field(index));
        }
        if meaning.name.text().contains('+') && meaning.args.is_empty() {
            let parts = meaning.name.text().split('+').map(|part| field_named(fields, &meaning.name.of(part)));
            return Ok(Template::Build(SEQUENCE, parts.map(|part| part.map(Template::Field)).collect::<Outcome<_>>()?));
        }
        let known = constructor_named(self.grammar, &meaning.name)?;
        let mut args: Vec<Template> =
            meaning.args.iter().map(|arg| self.meaning(arg, fields)).collect::<Outcome<_>>()?;
        let hole = meaning.args.iter().position(|arg| arg.is_nested);
        let is_repeated = |arg: &Template| match arg {
            Template::Field(index) => fields[*index].repeated,
            other => other.con() == Some(SEQUENCE),
        };
        let fits = |(arg, field): (&Template, &Field)| field.repeated || hole.is_some() || !is_repeated(arg);
        if args.len() != known.fields.len() || !args.iter().zip(&known.fields).all(fits) {
            let names: Vec<&str> = known.fields.iter().map(|field| field.name.as_str()).collect();
            let problem = meaning.name.problem(format!("these are not the arguments of {}", known.con.name));
            return Err(problem.hint(format!("it takes ({}); `...` before an argument nests it", names.join(", "))));
        }
        for (arg, field) in args.iter_mut().zip(&known.fields) {
            if field.repeated && !is_repeated(arg) {
                *arg = Template::Build(SEQUENCE, vec![arg.clone()]);
            }
        }
        Ok(match hole {
            Some(hole) => Template::Nest { con: known.con, args, hole },
            None => Template::Build(known.con, args),
        })
    }

    fn shape(&self, template: &Place, attributes: &[Attribute], sort: SortId) -> Outcome<Shape> {
        let declared = self.grammar.metavariables_of(|module| self.sees(module));
        let at_least =
            |attribute: &Attribute| if let Attribute::AtLeast(count) = attribute { Some(*count) } else { None };
        let is_map = |sort: SortId| self.grammar.form(sort).is_map();
        let at_least = attributes.iter().find_map(at_least).unwrap_or(0);
        template::read(template, &declared, at_least, (sort == JUDGMENTS).then_some(&is_map))
    }

    fn add(
        &mut self,
        sort: SortId,
        Shape { items, fields }: Shape,
        builds: Template,
        purpose: Purpose,
        attributes: &[Attribute],
        place: &Place,
    ) -> Outcome<()> {
        let (mut fixity, mut latex, mut restriction) = (Fixity::Free, Vec::new(), None);
        for attribute in attributes {
            match attribute {
                Attribute::Fixity(declared) => fixity = *declared,
                Attribute::Recursive(name) => {
                    let known = name.as_ref().map(|name| constructor_named(self.grammar, name)).transpose()?;
                    restriction = Some(Recursive { definition: known.map(|known| known.con) });
                }
                Attribute::Latex(token, form) => latex.push((token.text().to_string(), form.text().to_string())),
                _ => {}
            }
        }
        let (module, retired_by, place) = (self.module, RefCell::default(), place.clone());
        let production =
            Production { sort, items, fields, builds, fixity, purpose, restriction, module, retired_by, latex, place };
        check_fixity(&production)?;
        check_cycle(self.grammar, &production)?;
        self.grammar.productions.push(Rc::new(production));
        Ok(())
    }

    fn family(&mut self, name: &Place, members: &[Place]) -> Outcome<()> {
        let family = constructor_named(self.grammar, name)?;
        let repeats = |known: &Constructor| known.fields.iter().map(|field| field.repeated).collect::<Vec<_>>();
        let mut cons = Vec::new();
        for member in members {
            let known = constructor_named(self.grammar, member)?;
            if repeats(known) != repeats(family) || !known.members.is_empty() || known.con == family.con {
                return Err(member.problem(format!("{} does not have the fields of {}", member.text(), name.text())));
            }
            cons.push(known.con);
        }
        let index = family.con.kind.index() - Kind::FIRST_DECLARED.index();
        self.grammar.constructors[index].members.extend(cons);
        Ok(())
    }

    fn drop(&mut self, name: &str) {
        let Some(known) = self.grammar.constructors.iter_mut().find(|known| known.con.name == name) else { return };
        known.dropped = true;
        let con = known.con;
        self.retire(|builds| builds.mentions(con));
    }

    /// Hides the productions that this module has from others.
    fn retire(&self, is_retired: impl Fn(&Template) -> bool) {
        let is_inherited = |module| module != self.module && !self.modules.extras.contains(&module);
        let inherited = self.grammar.productions.iter().filter(|known| is_inherited(known.module));
        inherited
            .filter(|known| is_retired(&known.builds))
            .for_each(|known| known.retired_by.borrow_mut().push(self.module));
    }

    fn lexis(&mut self, declaration: &Declaration) -> Outcome<()> {
        let text = |place: &Place| match spelling::normalised(place.text()) {
            text if text.trim().is_empty() => Err(place.problem("this text is empty")),
            text => Ok(text),
        };
        let lexis = &mut self.grammar.lexis;
        match declaration {
            Declaration::Brackets(None) => self.grammar.brackets.push((self.module, None)),
            Declaration::Brackets(Some((open, close))) => {
                self.grammar.brackets.push((self.module, Some((text(open)?, text(close)?))));
            }
            Declaration::Comments(comments, nest) => {
                lexis.comments_nest = *nest;
                let comment =
                    |(open, close): &(Place, Option<Place>)| Ok((text(open)?, close.as_ref().map(text).transpose()?));
                lexis.comments = comments.iter().map(comment).collect::<Outcome<_>>()?;
            }
            Declaration::Unreserved { words, if_bound } => {
                let list = if *if_bound { &mut lexis.shadowable } else { &mut lexis.unreserved };
                list.extend(words.iter().map(|word| word.text().into()));
            }
            Declaration::Identifiers { are_letters, start, rest } => {
                lexis.names_are_letters = *are_letters;
                lexis.name_start = start.as_ref().map(text).transpose()?.unwrap_or_default();
                lexis.name_rest = rest.as_ref().map(text).transpose()?.unwrap_or_default() + &lexis.name_start;
            }
            _ => {}
        }
        Ok(())
    }

    fn sees(&self, module: ModuleId) -> bool {
        self.modules.sees[self.module.0].contains(&module)
    }
}

fn alternatives(attributes: &[Attribute]) -> impl Iterator<Item = (&Place, Purpose)> {
    attributes.iter().filter_map(|attribute| match attribute {
        Attribute::Also(template) => Some((template, Purpose::Sugar)),
        _ => None,
    })
}

fn find_field(fields: &[Field], name: &Place) -> Option<usize> {
    fields.iter().position(|field| field.name == name.text()).or_else(|| {
        let wanted = spelling::ascii(&spelling::normalised(name.text()));
        fields.iter().position(|field| spelling::ascii(&field.name) == wanted)
    })
}

pub fn field_named(fields: &[Field], name: &Place) -> Outcome<usize> {
    find_field(fields, name).ok_or_else(|| {
        let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
        let problem = name.problem(format!("the notation has no field `{}`", name.text()));
        problem.hint(format!(
            "its fields are: {}; a word is a field only if it is a declared metavariable",
            names.join(" ")
        ))
    })
}

/// Productions that are one field and no token must not lead back to their own sort.
fn check_cycle(grammar: &Grammar, production: &Production) -> Outcome<()> {
    let only_field =
        |known: &Production| matches!(known.items[..], [Item::Field(_)]).then(|| grammar.base(known.fields[0].sort));
    let (mut reached, mut next) = (Vec::from_iter(only_field(production)), 0);
    while let Some(&sort) = reached.get(next) {
        if sort == production.sort {
            let message =
                format!("the grammar goes from `{0}` back to `{0}` and consumes nothing", grammar.sort(sort).name);
            return Err(production.place.problem(message).hint("remove this production, or give it a token"));
        }
        for inner in grammar.productions.iter().filter(|known| known.sort == sort).filter_map(|known| only_field(known))
        {
            reached.extend((!reached.contains(&inner)).then_some(inner));
        }
        next += 1;
    }
    Ok(())
}

fn check_fixity(production: &Production) -> Outcome<()> {
    if !production.is_infix() {
        return Ok(());
    }
    let place = &production.place;
    let Some(operator) = production.operator() else {
        return Err(place
            .problem("this production consumes nothing, so the grammar has a cycle")
            .hint("give it a token"));
    };
    if production.fixity != Fixity::Free {
        return Ok(());
    }
    let between = if let Item::Token { text, .. } = operator { format!(" {text} ") } else { " ".into() };
    let problem = if production.fields.last().is_some_and(|field| field.is_last) {
        let readings = format!("`(a{between}b){between}c` or `a{between}(b{between}c)`");
        place.problem(format!("this operator has no associativity: `a{between}b{between}c` could be {readings}"))
    } else {
        place.problem("this form starts with an operand, so it needs a precedence")
    };
    Err(problem.hint("add `left N`, `right N` or `nonassoc N`; a higher N binds tighter"))
}
