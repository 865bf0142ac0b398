//! Following `use`, settling the options, and keeping the entries that are in force.

use std::rc::Rc;

use super::declaration::{Attribute, Declaration, Guard};
use super::outline::{self, Entry};
use super::{Library, Settings, bundled};
use crate::language::grammar::ModuleId;
use crate::language::{About, LanguageOption};
use crate::source::{Outcome, Place, Problem, Source};

pub struct Modules {
    pub about: About,
    /// Each module's file.
    pub files: Vec<Rc<Source>>,
    /// In force, each module after those that it uses.
    pub entries: Vec<(ModuleId, Entry)>,
    /// For each module, those that it sees: itself and what it uses, directly or not.
    pub sees: Vec<Vec<ModuleId>>,
    /// The rules and constructors under any options, which `drop` and `rename` may name.
    pub known_names: Vec<String>,
    /// Those of `use ... unless extended`. They are part of the outermost file, so it does not respell what they add.
    pub extras: Vec<ModuleId>,
}

const MOST_MODULES: usize = 200;

pub fn gather(root: &Rc<Source>, library: &dyn Library, settings: &Settings) -> Outcome<Modules> {
    let name = root.name.rsplit(['/', '\\']).next().unwrap_or_default().trim_end_matches(".rules").to_string();
    let modules = Modules {
        about: About { name, ..About::default() },
        files: Vec::new(),
        entries: Vec::new(),
        sees: Vec::new(),
        known_names: Vec::new(),
        extras: Vec::new(),
    };
    let mut gatherer = Gatherer { modules, library, settings, open: Vec::new() };
    gatherer.module(root)?;
    let about = &gatherer.modules.about;
    if let Some((unknown, _)) = settings.iter().find(|(name, _)| about.options.iter().all(|known| known.name != *name))
    {
        let known: Vec<&str> = about.options.iter().map(|option| option.name.as_str()).collect();
        let hint =
            if known.is_empty() { "it has none".into() } else { format!("its options are: {}", known.join(", ")) };
        return Err(Problem::new(format!("{} has no option `{unknown}`", about.name)).hint(hint));
    }
    Ok(gatherer.modules)
}

struct Gatherer<'a> {
    modules: Modules,
    library: &'a dyn Library,
    settings: &'a Settings,
    /// The modules being read, each with the `use` that it is following.
    open: Vec<(ModuleId, Place)>,
}

impl Gatherer<'_> {
    fn module(&mut self, source: &Rc<Source>) -> Outcome<ModuleId> {
        let id = ModuleId(self.modules.files.len());
        self.modules.files.push(Rc::clone(source));
        self.modules.sees.push(vec![id]);
        let entries = outline::entries(source)?;
        // A file's options come before those of the files that it uses, so that it can replace them.
        for entry in &entries {
            if let Declaration::Option { name, values } = &entry.declaration {
                self.option(name, values, entry)?;
            }
        }
        let mut kept = Vec::new();
        for entry in entries {
            self.note_names(&entry.declaration);
            if !entry.guards.iter().try_fold(true, |all, guard| Ok(self.holds(guard, id)? && all))? {
                continue;
            }
            let about = &mut self.modules.about;
            match &entry.declaration {
                Declaration::Use { unless_extended: true, .. } if id.0 > 0 => {}
                Declaration::Use { names, unless_extended } => {
                    for name in names {
                        let used = self.follow(id, name, source)?;
                        self.modules.extras.extend(unless_extended.then_some(used));
                    }
                }
                Declaration::Refuse(why) => return Err(Problem::new(why.text())),
                Declaration::About(summary) if id.0 == 0 => about.summary = summary.text().into(),
                Declaration::Extensions(names) if id.0 == 0 => {
                    about.extensions.extend(names.iter().map(|name| name.text().trim_start_matches('.').to_string()));
                }
                _ => kept.push((id, entry)),
            }
        }
        self.modules.entries.extend(kept);
        Ok(id)
    }

    fn follow(&mut self, user: ModuleId, name: &Place, from: &Source) -> Outcome<ModuleId> {
        let beside = if bundled::holds(from) { None } else { self.library.beside(from, name.text())? };
        // A file may extend the bundled language whose name it has.
        let beside = beside.filter(|found| found.name != from.name || bundled::find(name.text()).is_none());
        let Some(source) = beside.or_else(|| self.library.bundled(name.text())) else {
            let problem = name.problem(format!("there is no rule file `{}`", name.text()));
            let problem = problem.suggest(name.text(), bundled::names());
            return Err(problem
                .hint(format!("`use` looks for {}.rules beside this file, then among the bundled ones", name.text())));
        };
        if self.modules.files.len() > MOST_MODULES {
            return Err(name.problem(format!("a language may use at most {MOST_MODULES} files")));
        }
        self.open.push((user, name.clone()));
        let known = self.modules.files.iter().position(|file| file.name == source.name).map(ModuleId);
        if let Some(start) = self.open.iter().position(|(open, _)| Some(*open) == known) {
            let problem = Problem::new("these files use each other in a cycle");
            let problem = self.open[start..].iter().fold(problem, |problem, (_, place)| problem.at(place.clone(), ""));
            return Err(problem.hint("move what both need into a file of its own"));
        }
        let used = known.map_or_else(|| self.module(&source), Ok)?;
        self.open.pop();
        let seen = self.modules.sees[used.0].clone();
        let own = &mut self.modules.sees[user.0];
        own.extend(seen.into_iter().filter(|module| !own.contains(module)).collect::<Vec<_>>());
        Ok(used)
    }

    fn option(&mut self, name: &Place, values: &[Place], entry: &Entry) -> Outcome<()> {
        if !entry.guards.is_empty() {
            return Err(name.problem("an option cannot stand under `when`").hint("declare it at the left margin"));
        }
        let about = &mut self.modules.about;
        if about.options.iter().any(|known| known.name == name.text()) {
            return Ok(());
        }
        let values: Vec<String> = values.iter().map(|value| value.text().to_string()).collect();
        let chosen =
            self.settings.iter().rfind(|setting| setting.0 == name.text()).map_or(&values[0], |setting| &setting.1);
        if !values.contains(chosen) {
            let problem = Problem::new(format!("`{chosen}` is not a {} of {}", name.text(), about.name));
            return Err(problem.hint(format!("choose one of: {}", values.join(", "))));
        }
        about.options.push(LanguageOption { name: name.text().into(), chosen: chosen.clone(), values });
        Ok(())
    }

    fn holds(&self, guard: &Guard, module: ModuleId) -> Outcome<bool> {
        let options = &self.modules.about.options;
        let Some(option) = options.iter().find(|option| option.name == guard.option.text()) else {
            let problem = guard.option.problem(format!("no option `{}` is declared", guard.option.text()));
            let problem = problem.suggest(guard.option.text(), options.iter().map(|option| option.name.as_str()));
            return Err(problem.hint("declare it with `option NAME = FIRST | SECOND`, or `use` the file that does"));
        };
        // A used file may know values that the outermost file has taken away.
        let misspelt = guard.values.iter().find(|value| !option.values.iter().any(|known| known == value.text()));
        if let Some(value) = misspelt.filter(|_| module.0 == 0) {
            let problem = value.problem(format!("`{}` is not a value of the option {}", value.text(), option.name));
            return Err(problem.hint(format!("its values are: {}", option.values.join(", "))));
        }
        Ok(guard.values.iter().any(|value| value.text() == option.chosen))
    }

    fn note_names(&mut self, declaration: &Declaration) {
        use super::declaration::ProductionText::Constructor;
        let names = &mut self.modules.known_names;
        match declaration {
            Declaration::Rule(rule) => names.push(rule.name.name.text().into()),
            Declaration::Judgment { attributes, .. } => names.extend(attributes.iter().filter_map(|attribute| {
                if let Attribute::Errors { rule, .. } = attribute { Some(rule.text().into()) } else { None }
            })),
            Declaration::Split { names: parts, .. } => names.extend(parts.iter().map(|name| name.text().into())),
            Declaration::Rename(pairs) => names.extend(pairs.iter().map(|pair| pair.1.name.text().into())),
            Declaration::Syntax { productions, .. } => names.extend(productions.iter().filter_map(|production| {
                if let Constructor { name, .. } = production { Some(name.text().into()) } else { None }
            })),
            _ => {}
        }
    }
}
