//! Declaring sorts and their metavariables, and working out which terms each sort holds.

use super::declaration::Declaration;
use super::modules::Modules;
use crate::language::code::Primitive;
use crate::language::grammar::{CollectionSort, Grammar, MetavariableDecl, ModuleId, Sort, SortForm};
use crate::language::sorts::{MOST_SUBSETS, Membership, Shape, SortTests, shape};
use crate::parse::lexer::is_name_character;
use crate::source::{Outcome, Place};
use crate::term::number::Numbers;
use crate::term::shape::OPERATION;
use crate::term::symbol::Namespace;
use crate::term::{Kind, SortId, Term};

const MOST_SORTS: usize = 500;

/// A grammar with every sort, metavariable and function name, and no production yet.
pub fn declare(modules: &Modules) -> Outcome<Grammar> {
    let mut grammar = Grammar {
        sorts: vec![Sort::new("", SortForm::Any), Sort::new("", SortForm::Judgments)],
        functions: Primitive::ALL.iter().map(|primitive| primitive.0.to_string()).collect(),
        ..Grammar::default()
    };
    for (module, entry) in &modules.entries {
        match &entry.declaration {
            Declaration::Primitive { keyword, names, description, kind, initials } => {
                let form = primitive_form(keyword, &names[0])?;
                if kind.as_ref().is_some_and(|kind| form == SortForm::Strings && kind.text() == "escaped") {
                    grammar.lexis.escapes_tabs = true;
                } else if let Some(kind) = kind {
                    grammar.numbers = numbers(kind, form)?;
                }
                let sort = add(&mut grammar, *module, names, form, description)?;
                if let Some(initials) = initials {
                    grammar.sorts[usize::from(sort.0)].initials = super::names::initials(initials, form)?;
                }
            }
            Declaration::Syntax { names, description, has_unknowns, collection, .. } => {
                let is_new = find(&grammar, &names[0]).is_none();
                let sort = add(&mut grammar, *module, names, SortForm::Syntax, description)?;
                grammar.sorts[usize::from(sort.0)].has_unknowns |= has_unknowns;
                if let (Some(text), true) = (collection, is_new) {
                    let (entries, is_distinct) = (SortId(grammar.sorts.len() as u16), text.is_distinct);
                    let description = Some(format!("an entry of {}", names[0].text()));
                    grammar.sorts.push(Sort { description, ..Sort::new("entry", SortForm::Syntax) });
                    grammar.sorts[usize::from(sort.0)].collection = Some(CollectionSort { entries, is_distinct });
                } else if collection.is_some() != grammar.sort(sort).collection.is_some() {
                    let problem = names[0].problem(format!("`{}` is already a sort of another kind", names[0].text()));
                    return Err(problem.hint("add to a sort with the keyword that declared it"));
                }
            }
            Declaration::Subset { names, parent, description, is_context, .. } => {
                let form = match parent {
                    Some(parent) => SortForm::Subset(named(&grammar, parent)?),
                    None => match named(&grammar, &names[0]).map(|sort| grammar.form(sort)) {
                        Ok(form @ SortForm::Subset(_)) => form,
                        _ => {
                            return Err(names[0]
                                .problem("a new subset needs its sort")
                                .hint("as in `subset v of e = ...`"));
                        }
                    },
                };
                let sort = add(&mut grammar, *module, names, form, description)?;
                grammar.sorts[usize::from(sort.0)].is_context |= is_context;
            }
            Declaration::Equation { keyword, body } if keyword.text() == "define" => {
                add_function(&mut grammar, body.text().split('(').next().unwrap_or_default().trim());
            }
            Declaration::Given(name, _) if find(&grammar, name).is_none() => {
                add(&mut grammar, *module, std::slice::from_ref(name), SortForm::Syntax, &None)?;
            }
            Declaration::Function { name, .. } => add_function(&mut grammar, name.text()),
            _ => {}
        }
    }
    Ok(grammar)
}

/// An equation in a function's own notation does not start with a name.
fn add_function(grammar: &mut Grammar, name: &str) {
    if name.chars().all(is_name_character) {
        grammar.functions.insert(name.into());
    }
}

fn primitive_form(keyword: &Place, name: &Place) -> Outcome<SortForm> {
    Ok(match keyword.text() {
        "names" => SortForm::Names,
        "numbers" => SortForm::Numbers,
        "strings" => SortForm::Strings,
        "environments" => SortForm::Environments,
        "stores" => SortForm::Stores,
        _ => match name.text().chars().collect::<Vec<_>>()[..] {
            [letter] => SortForm::Locations(letter),
            _ => {
                return Err(name.problem("a location's metavariable is one letter, which its addresses are shown with"));
            }
        },
    })
}

fn numbers(kind: &Place, form: SortForm) -> Outcome<Numbers> {
    match kind.text() {
        _ if form != SortForm::Numbers => {
            Err(kind.problem("only `numbers` has kinds, and `strings` the kind `escaped`"))
        }
        "integer" => Ok(Numbers::Integer),
        "natural" => Ok(Numbers::Natural),
        "rational" => Ok(Numbers::Rational),
        "double" => Ok(Numbers::Double),
        other => Err(kind
            .problem(format!("`{other}` is not a kind of number"))
            .hint("the kinds are: integer, natural, rational, double")),
    }
}

/// Declares a sort, or adds to the one that the first name already has.
fn add(
    grammar: &mut Grammar,
    module: ModuleId,
    names: &[Place],
    form: SortForm,
    description: &Option<Place>,
) -> Outcome<SortId> {
    let sort = find(grammar, &names[0]).unwrap_or(SortId(grammar.sorts.len() as u16));
    if usize::from(sort.0) == grammar.sorts.len() {
        let subsets = grammar.sorts.iter().filter(|sort| matches!(sort.form, SortForm::Subset(_))).count();
        if grammar.sorts.len() > MOST_SORTS || (subsets == MOST_SUBSETS && matches!(form, SortForm::Subset(_))) {
            return Err(
                names[0].problem(format!("a language has at most {MOST_SORTS} sorts, {MOST_SUBSETS} of them subsets"))
            );
        }
        grammar.sorts.push(Sort::new(names[0].text(), form));
    }
    for name in names {
        if grammar.form(sort) != form || find(grammar, name).is_some_and(|other| other != sort) {
            let problem = name.problem(format!("`{}` is already a metavariable of another sort", name.text()));
            return Err(problem.hint("choose another letter"));
        }
        if !name.text().chars().all(char::is_alphabetic) || name.text().contains('λ') {
            return Err(name
                .problem("a metavariable's name is letters only")
                .hint("digits and primes are added in rules"));
        }
        grammar.metavariables.push(MetavariableDecl { name: name.text().into(), sort, module });
    }
    if let Some(description) = description {
        grammar.sorts[usize::from(sort.0)].description = Some(description.text().into());
    }
    Ok(sort)
}

pub fn find(grammar: &Grammar, name: &Place) -> Option<SortId> {
    grammar.metavariables.iter().find(|known| known.name == name.text()).map(|known| known.sort)
}

pub fn named(grammar: &Grammar, name: &Place) -> Outcome<SortId> {
    find(grammar, name).ok_or_else(|| {
        let problem = name.problem(format!("no sort `{}` is declared", name.text()));
        problem.suggest(name.text(), grammar.metavariables.iter().map(|known| known.name.as_str()))
    })
}

/// The membership tables, given each subset's alternatives.
pub fn tests(grammar: &Grammar, subsets: &[(SortId, Vec<Term>)]) -> SortTests {
    let mut tables = vec![vec![Membership::Never; grammar.kinds()]; grammar.sorts.len()];
    let mut builder = Tables { grammar, subsets, open: Vec::new() };
    let mut bit = 0;
    for sort in grammar.sort_ids() {
        let table = &mut tables[usize::from(sort.0)];
        builder.open.clear();
        for (kind, shape) in builder.members(sort) {
            match (&mut table[kind.index()], shape) {
                (row, Shape::Any) => *row = Membership::Always,
                (Membership::Always, _) => {}
                (Membership::When { shapes, .. }, shape) => shapes.push(shape),
                (row, shape) => *row = Membership::When { shapes: vec![shape], bit },
            }
        }
        bit += u32::from(matches!(grammar.form(sort), SortForm::Subset(_)));
    }
    SortTests::new(tables)
}

struct Tables<'a> {
    grammar: &'a Grammar,
    subsets: &'a [(SortId, Vec<Term>)],
    /// The sorts already counted.
    open: Vec<SortId>,
}

impl Tables<'_> {
    fn members(&mut self, sort: SortId) -> Vec<(Kind, Shape)> {
        if self.open.contains(&sort) {
            return Vec::new();
        }
        self.open.push(sort);
        let grammar = self.grammar;
        let all = |kind: Kind| vec![(kind, Shape::Any)];
        match grammar.form(sort) {
            SortForm::Any => (0..grammar.kinds() as u16).map(|kind| (Kind(kind), Shape::Any)).collect(),
            SortForm::Names if grammar.sort(sort).namespace == Namespace::default() => all(Kind::NAME),
            SortForm::Names => vec![(Kind::NAME, Shape::Name(grammar.sort(sort).namespace))],
            SortForm::Numbers => all(Kind::NUMBER),
            SortForm::Strings => all(Kind::TEXT),
            SortForm::Environments => all(Kind::ENVIRONMENT),
            SortForm::Stores => all(Kind::STORE),
            SortForm::Locations(letter) => vec![(Kind::LOCATION, Shape::Location(letter))],
            SortForm::Syntax | SortForm::Judgments => {
                let own = grammar.constructors.iter().filter(|known| known.sort == sort);
                let mut members: Vec<(Kind, Shape)> = own.map(|known| (known.con.kind, Shape::Any)).collect();
                members.extend(grammar.sort(sort).has_unknowns.then_some((Kind::UNKNOWN, Shape::Any)));
                for (_, inner) in grammar.injections.iter().filter(|pair| pair.0 == sort) {
                    members.extend(self.members(grammar.base(*inner)));
                }
                members
            }
            SortForm::Subset(_) => {
                let alternatives = self.subsets.iter().filter(|subset| subset.0 == sort).flat_map(|subset| &subset.1);
                let members = |alternative: &Term| match (alternative.as_meta(), shape(grammar, alternative, None)) {
                    (Some(meta), _) => self.members(meta.sort),
                    _ if alternative.is(OPERATION) => {
                        let mut members = self.members(grammar.base(sort));
                        members.retain(|member| ![alternative.args()[2].kind(), Kind::UNKNOWN].contains(&member.0));
                        members
                    }
                    (_, Shape::Node(con, args)) if args.iter().all(|arg| matches!(arg, Shape::Any)) => all(con.kind),
                    (_, shape) => vec![(alternative.kind(), shape)],
                };
                alternatives.flat_map(members).collect()
            }
        }
    }
}
