//! The part of a grammar that programs are written in, and the places in a program where a term can go.

use crate::language::grammar::{
    Fixity, Item, JUDGMENTS, Production, Purpose, Recursive, SortForm, Template, fields_in,
};
use crate::language::sorts::Membership;
use crate::language::{Language, Origin};
use crate::term::shape::SEQUENCE;
use crate::term::subst::{bound_in, free_names};
use crate::term::{Con, Kind, Pos, Role, SortId, Symbol, Term};

pub struct Forms<'l> {
    pub language: &'l Language,
    /// The sort of whole programs.
    pub root: SortId,
    pub all: Vec<Form>,
    has_states: bool,
}

/// A constructor that a program may contain.
pub struct Form {
    pub con: Con,
    pub fields: Vec<SortId>,
    pub repeats: Vec<Repeat>,
    /// Of its smallest instance.
    pub height: usize,
    is_top: bool,
    last_field: Option<usize>,
    /// The form that this one's notation is read as under a restriction, which may be itself.
    restricted: Option<(Con, Recursive)>,
}

/// Fields that are sequences of one length.
pub struct Repeat {
    pub fields: Vec<usize>,
    pub at_least: usize,
}

/// A subterm's place in a program.
#[derive(Clone)]
pub struct Site {
    pub path: Vec<usize>,
    pub sort: SortId,
    pub scope: Vec<Symbol>,
    pub role: Role,
    allows_top: bool,
}

impl Site {
    /// A name here refers to something, and does not introduce it.
    pub fn is_operand(&self) -> bool {
        matches!(self.role, Role::Operand { .. })
    }

    pub fn term<'t>(&self, program: &'t Term) -> &'t Term {
        program.at(&self.path).unwrap_or(program)
    }

    pub fn filled(&self, program: &Term, term: Term) -> Term {
        program.replace_at(&self.path, |_| term)
    }
}

const LEAVES: [Kind; 3] = [Kind::NUMBER, Kind::NAME, Kind::TEXT];

impl<'l> Forms<'l> {
    pub fn new(language: &'l Language, root: SortId) -> Self {
        let written = language.notation.all().filter(|known| known.purpose == Purpose::Notation);
        let mut waiting: Vec<Form> = written.filter_map(|production| form(language, production)).collect();
        let mut forms = Forms { language, root, all: Vec::new(), has_states: false };
        forms.add(&mut waiting);
        // An environment is written only where no program can do without one, as in a pair of a command and its state.
        forms.has_states = forms.of_sort(root).next().is_none() && LEAVES.iter().all(|kind| !forms.admits(root, *kind));
        forms.add(&mut waiting);
        forms
    }

    /// What is left over needs a location or an environment, and so only arises in a run.
    fn add(&mut self, waiting: &mut Vec<Form>) {
        let lowest = self.all.iter().map(|form| form.height).max().unwrap_or(0);
        for height in lowest..=lowest + waiting.len() {
            let is_inhabited = |sort: &SortId| {
                self.is_state(*sort)
                    || LEAVES.iter().any(|kind| self.admits(*sort, *kind))
                    || self.of_sort(*sort).next().is_some()
            };
            let ready: Vec<Form> = waiting.extract_if(.., |form| form.fields.iter().all(is_inhabited)).collect();
            let height = |form: &Form| if form.fields.is_empty() { 0 } else { height + 1 };
            self.all.extend(ready.into_iter().map(|form| Form { height: height(&form), ..form }));
        }
    }

    /// Whether a program starts with an empty environment in a place of this sort.
    pub fn is_state(&self, sort: SortId) -> bool {
        self.has_states && self.admits(sort, Kind::ENVIRONMENT)
    }

    pub fn admits(&self, sort: SortId, kind: Kind) -> bool {
        !matches!(self.language.sorts.membership(sort, kind), Membership::Never)
    }

    pub fn of_sort(&self, sort: SortId) -> impl Iterator<Item = (usize, &Form)> {
        self.all.iter().enumerate().filter(move |(_, form)| self.admits(sort, form.con.kind))
    }

    pub fn of_term(&self, term: &Term) -> Option<&Form> {
        self.all.iter().find(|form| term.is(form.con))
    }

    /// Parents first.
    pub fn sites(&self, program: &Term) -> Vec<Site> {
        self.sites_from(program, self.root)
    }

    pub fn sites_from(&self, program: &Term, sort: SortId) -> Vec<Site> {
        let role = Role::Operand { binders: 0 };
        let mut sites = vec![Site { path: Vec::new(), sort, scope: Vec::new(), role, allows_top: true }];
        let mut next = 0;
        while let Some(parent) = sites.get(next).cloned() {
            next += 1;
            let term = parent.term(program);
            let Some(form) = self.of_term(term) else { continue };
            for (index, (arg, &sort)) in term.args().iter().zip(&form.fields).enumerate() {
                let role = if parent.role == Role::Binder { Role::Binder } else { form.con.role(index) };
                let allows_top = form.is_top && form.last_field == Some(index);
                let mut site = Site { sort, role, allows_top, ..parent.clone() };
                site.path.push(index);
                if let Role::Operand { binders } = role {
                    site.scope.extend(bound_in(form.con, term.args(), binders));
                }
                if arg.is(SEQUENCE) {
                    let item = |item| Site { path: [&site.path[..], &[item]].concat(), ..site.clone() };
                    sites.extend((0..arg.args().len()).map(item));
                } else {
                    sites.push(site);
                }
            }
        }
        sites
    }

    /// With each name starting as its place wants it to.
    pub fn respelt(&self, program: Term) -> Term {
        let grammar = &self.language.grammar;
        if grammar.sorts.iter().all(|sort| sort.initials.is_empty()) {
            return program;
        }
        self.sites(&program).iter().fold(program, |program, site| {
            let misfit = site.term(&program).as_name().filter(|name| !grammar.admits_name(site.sort, *name));
            match misfit.zip(grammar.names_in(site.sort).first()) {
                Some((name, names)) => {
                    site.filled(&program, Term::Name(grammar.name_like(*names, name.text()), Pos::NONE))
                }
                None => program,
            }
        })
    }

    /// Whether a user could have written it.
    pub fn is_program(&self, program: &Term) -> bool {
        self.sites(program).iter().all(|site| {
            let term = site.term(program);
            let is_long_enough =
                |repeat: &Repeat| repeat.fields.iter().all(|&at| term.args()[at].args().len() >= repeat.at_least);
            self.language.sorts.contains(site.sort, term)
                && self.of_term(term).map_or(LEAVES.contains(&term.kind()) || self.is_state(site.sort), |form| {
                    (site.allows_top || !form.is_top)
                        && self.is_read_as_itself(term)
                        && form.repeats.iter().all(is_long_enough)
                })
        })
    }

    /// Whether its own constructor is chosen, where two have the same spelling.
    pub fn is_read_as_itself(&self, term: &Term) -> bool {
        let restricted = self.of_term(term).and_then(|form| form.restricted);
        restricted
            .is_none_or(|(con, restriction)| restriction.admits(&Term::of(con, term.args().to_vec())) == term.is(con))
    }

    pub fn is_closed(&self, program: &Term) -> bool {
        let free = free_names(program);
        free.is_empty() || {
            let globals = globals(program);
            free.iter().filter_map(Term::as_name).all(|name| globals.contains(&name))
        }
    }
}

/// The names that a program introduces without a binder, as an assignment or a global definition does.
pub fn globals(program: &Term) -> Vec<Symbol> {
    let mut names = Vec::new();
    for (term, con) in program.subterms().filter_map(|term| Some((term, term.con()?))) {
        let inert = term.args().iter().enumerate().filter(|(index, _)| con.role(*index) == Role::Inert);
        names.extend(inert.flat_map(|(_, arg)| arg.subterms()).filter_map(Term::as_name));
    }
    names
}

fn form(language: &Language, production: &Production) -> Option<Form> {
    let Template::Build(con, args) = &production.builds else { return None };
    let declared = language.grammar.constructor(*con)?;
    if production.sort == JUDGMENTS
        || declared.dropped
        || !declared.members.is_empty()
        || is_wrapper(language, *con)
        || language.grammar.holes.contains(con)
    {
        return None;
    }
    let field = |arg: &Template| if let Template::Field(index) = arg { production.fields.get(*index) } else { None };
    let fields: Vec<_> = args.iter().map(field).collect::<Option<_>>()?;
    let is_name = |sort| language.grammar.form(language.grammar.base(sort)) == SortForm::Names;
    if fields.iter().enumerate().any(|(index, field)| con.role(index) == Role::Inert && !is_name(field.sort)) {
        return None;
    }
    let repeat = |item: &Item| {
        let Item::Repeat { element, at_least, .. } = item else { return None };
        let position = |index| args.iter().position(|arg| *arg == Template::Field(index));
        Some(Repeat { fields: fields_in(element).into_iter().filter_map(position).collect(), at_least: *at_least })
    };
    Some(Form {
        con: *con,
        fields: fields.iter().map(|field| field.sort).collect(),
        repeats: production.items.iter().filter_map(repeat).collect(),
        height: 0,
        restricted: restricted(language, production),
        is_top: production.fixity == Fixity::Top,
        last_field: fields.iter().position(|field| field.is_last),
    })
}

fn restricted(language: &Language, production: &Production) -> Option<(Con, Recursive)> {
    let mut twins = language.notation.of_sort(production.sort).iter().filter(|other| {
        other.purpose == Purpose::Notation
            && other.fields.len() == production.fields.len()
            && other.tokens() == production.tokens()
    });
    twins.find_map(|twin| twin.builds.con().zip(twin.restriction))
}

/// A constructor that is always shown as one of its fields is the bookkeeping of a run.
fn is_wrapper(language: &Language, con: Con) -> bool {
    let displays = [language.display.show, language.display.fold];
    language.rules.iter().filter(|rule| rule.origin == Origin::Display && displays.contains(&Some(rule.judgment))).any(
        |rule| {
            let (pattern, shown) = (&rule.call().args()[1], &rule.conclusion.args()[2]);
            pattern.is(con)
                && pattern.args().iter().all(|arg| arg.as_meta().is_some())
                && pattern.args().contains(shown)
        },
    )
}
