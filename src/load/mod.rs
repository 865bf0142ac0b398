//! From rule files to a `Language`. Nothing here touches the disk: a `Library` supplies the files.

pub mod bundled;
mod checked;
mod collections;
mod compile;
mod congruence;
mod contexts;
mod declaration;
mod given;
mod index;
mod indices;
mod judgments;
mod lower;
mod mappings;
mod modules;
mod names;
mod outline;
mod readings;
mod rules;
mod scope;
mod sets;
mod share;
mod sorts;
pub mod syntax;
pub mod template;
mod unsolved;
mod values;

use std::rc::Rc;

use crate::language::{About, Language};
use crate::source::{Outcome, Problem, Source};
use crate::term::Term;

/// Chosen options, as `(name, value)`. A later one wins.
pub type Settings = [(String, String)];

/// Where `use` looks before it looks among the bundled files.
pub trait Library {
    fn beside(&self, file: &Source, name: &str) -> Outcome<Option<Rc<Source>>>;

    /// The bundled file of this name, or what takes its place.
    fn bundled(&self, name: &str) -> Option<Rc<Source>> {
        bundled::find(name)
    }
}

/// The library of a file that stands alone.
pub struct OnlyBundled;

impl Library for OnlyBundled {
    fn beside(&self, _: &Source, _: &str) -> Outcome<Option<Rc<Source>>> {
        Ok(None)
    }
}

pub fn language(root: &Rc<Source>, library: &dyn Library, settings: &Settings) -> Outcome<Language> {
    let modules = modules::gather(root, library, settings)?;
    let mut language = compiled(read(&modules)?, &[])?;
    crate::advice::check(&language, &modules.known_names)?;
    if let Some((id, sort)) = language.small.zip(contexts::of_steps(&language)) {
        let mut refocused = read(&modules)?;
        let whole_term = contexts::as_congruences(&mut refocused, id, sort);
        language.refocused =
            compiled(refocused, &whole_term).ok().filter(|own| !contexts::rewrites_a_value(own, id)).map(Box::new);
    }
    Ok(language)
}

fn read(modules: &modules::Modules) -> Outcome<Language> {
    let mut language = rules::read(modules, syntax::grammar(modules)?)?;
    language.rules.iter_mut().try_for_each(indices::resolve)?;
    values::derive(modules, &mut language)?;
    names::separate(&mut language)?;
    language.spelt_names = names::spelt_out(&language);
    let terms = language.rules.iter().flat_map(|rule| rule.terms());
    let has_schemes = terms.flat_map(Term::subterms).any(|part| sets::lists_variables(&language, part));
    language.grammar.has_schemes = has_schemes;
    language.frames = contexts::frames(modules, &language)?;
    Ok(language)
}

/// The rules at the places `unusable` only say where they might apply.
fn compiled(mut language: Language, unusable: &[usize]) -> Outcome<Language> {
    for id in language.rule_ids() {
        compile::rule(&mut language, id)?;
    }
    unusable.iter().for_each(|at| contexts::give_up(&mut language.rules[*at]));
    congruence::recognise(&mut language);
    share::build_trees(&mut language);
    Ok(language)
}

/// A language's summary, extensions and options.
pub fn about(root: &Rc<Source>, library: &dyn Library) -> Outcome<About> {
    Ok(modules::gather(root, library, &[])?.about)
}

/// The same, and the files that it loads under these settings, the outermost first.
pub fn contents(root: &Rc<Source>, library: &dyn Library, settings: &Settings) -> Outcome<(About, Vec<Rc<Source>>)> {
    modules::gather(root, library, settings).map(|modules| (modules.about, modules.files))
}

pub fn bundled_source(name: &str) -> Outcome<Rc<Source>> {
    bundled::find(name).ok_or_else(|| {
        let known: Vec<&str> = bundled::languages().collect();
        Problem::new(format!("there is no bundled language `{name}`"))
            .suggest(name, bundled::names().filter(|other| other.contains('/') == name.contains('/')))
            .hint(format!("choose one of {}, or give a file whose name ends in .rules", known.join(", ")))
    })
}
