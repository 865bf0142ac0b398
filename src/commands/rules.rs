//! The rule files of a request, and the options chosen for them.

use std::cell::RefCell;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use super::message::Error;
use crate::conventions::{DYNAMIC, ENVIRONMENTS, SCOPE, SEMANTICS, STRATEGY, USUAL_STRATEGIES};
use crate::language::{About, Language};
use crate::load::{self, Library, OnlyBundled, Settings, bundled};
use crate::source::{Outcome, Problem, Source};
use crate::term::symbol::Interned;

/// A language's rule files, and a choice of its options. The default is the bundled language that the input's
/// extension names, or else `fun`.
#[derive(Clone)]
pub struct Rules {
    /// `None` leaves it to the input.
    pub(crate) root: Option<Rc<Source>>,
    pub(crate) library: Rc<dyn Library>,
    given: Vec<Choice>,
    /// Only where the files cannot change. Clones share it.
    loaded: Option<Rc<RefCell<Vec<Loaded>>>>,
}

struct Loaded {
    file: String,
    settings: Vec<(String, String)>,
    language: Rc<Language>,
    /// Before and after loading. The language serves only a request that has met the same names by then.
    interned: [Interned; 2],
}

/// What an editor needs to know of a language.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contents {
    /// Each option with its values, the default first.
    pub options: Vec<(String, Vec<String>)>,
    /// The value in force for each of those, in the last run if there are several.
    pub chosen: Vec<String>,
    /// The files that the chosen options load, the outermost first: each one's name without `.rules`, and its text.
    pub files: Vec<(String, String)>,
}

/// An option, and the values given for it.
pub type Choice = (String, Vec<String>);

pub const MOST_RUNS: usize = 24;

impl Default for Rules {
    fn default() -> Rules {
        Rules::new(None, Rc::new(OnlyBundled))
    }
}

impl Rules {
    /// A bundled language, such as `lambda`.
    pub fn bundled(name: &str) -> Result<Rules, Error> {
        Ok(Rules::new(Some(load::bundled_source(name)?), Rc::new(OnlyBundled)))
    }

    /// The language in the file `root` of a set of files, each a path and a text. `use` looks in the set as it would
    /// on a disk, and then among the bundled files.
    pub fn from_files<'a>(root: &str, files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Rules, Error> {
        let files = Files(files.into_iter().map(|(name, text)| Source::new(name, text)).collect());
        let missing = || {
            Problem::new(format!("there is no file `{root}` among those supplied"))
                .suggest(root, files.0.iter().map(|file| file.name.as_str()))
        };
        Ok(Rules::new(Some(files.find(Path::new(root)).ok_or_else(missing)?), Rc::new(files)))
    }

    /// The language `name`, where each text takes the place of the bundled file of its name, such as `shared/numbers`,
    /// whichever file uses that. A name that is not bundled adds a file.
    ///
    /// It is meant for an editor, so it and its clones remember what they have loaded for the next request.
    pub fn edited<'a>(name: &str, texts: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Rules, Error> {
        let edits = Edits(texts.into_iter().map(|(name, text)| Source::new(format!("{name}.rules"), text)).collect());
        let root = edits.bundled(name).map_or_else(|| load::bundled_source(name), Ok)?;
        Ok(Rules { loaded: Some(Rc::default()), ..Rules::new(Some(root), Rc::new(edits)) })
    }

    /// The options and the files. It only follows `use`, so it can succeed where a rule is faulty.
    pub fn contents(&self) -> Result<Contents, Error> {
        let root = self.file_for("")?;
        let mut contents = Contents { options: Vec::new(), chosen: Vec::new(), files: Vec::new() };
        for settings in combinations(&self.choices())? {
            let (about, files) = load::contents(&root, &*self.library, &settings)?;
            contents.chosen = about.options.iter().map(|option| option.chosen.clone()).collect();
            contents.options = about.options.into_iter().map(|option| (option.name, option.values)).collect();
            for file in files {
                let file = (bundled::name_of(&file).to_string(), file.text.clone());
                if !contents.files.contains(&file) {
                    contents.files.push(file);
                }
            }
        }
        Ok(contents)
    }

    /// Chooses an option, as `--set` does. Several values, with commas between them, are for a comparison or a test.
    #[must_use]
    pub fn set(mut self, option: &str, values: &str) -> Rules {
        let spelt_out = |value: &str| {
            let usual = USUAL_STRATEGIES.iter().find(|(_, short)| option == STRATEGY && *short == value.trim());
            usual.map_or(value.trim(), |(long, _)| long).to_string()
        };
        self.given.retain(|choice| choice.0 != option.trim());
        self.given.push((option.trim().into(), values.split(',').map(spelt_out).collect()));
        self
    }

    pub(crate) fn new(root: Option<Rc<Source>>, library: Rc<dyn Library>) -> Rules {
        Rules { root, library, given: Vec::new(), loaded: None }
    }

    /// The chosen rule file, or else the bundled one for the extension of an input's name.
    pub(crate) fn file_for(&self, input: &str) -> Outcome<Rc<Source>> {
        let by_extension = || bundled::for_extension(Path::new(input).extension()?.to_str()?);
        self.root.clone().map_or_else(|| load::bundled_source(by_extension().unwrap_or(bundled::DEFAULT)), Ok)
    }

    pub(crate) fn about(&self, file: &Rc<Source>) -> Outcome<About> {
        Ok(load::contents(file, &*self.library, &self.settings()?)?.0)
    }

    /// Where the files cannot change, an earlier load may do.
    pub(crate) fn load(&self, file: &Rc<Source>, settings: &Settings) -> Outcome<Rc<Language>> {
        let afresh = || load::language(file, &*self.library, settings).map(Rc::new);
        let Some(loaded) = &self.loaded else { return afresh() };
        let (mut loaded, before) = (loaded.borrow_mut(), Interned::current());
        let is_it = |known: &&Loaded| known.file == file.name && known.settings == settings;
        if let Some(known) = loaded.iter().filter(is_it).find(|known| known.interned[0] == before) {
            known.interned[1].resume();
            return Ok(Rc::clone(&known.language));
        }
        let language = afresh()?;
        if loaded.len() == MOST_RUNS {
            loaded.remove(0);
        }
        let (file, interned) = (file.name.clone(), [before, Interned::current()]);
        loaded.push(Loaded { file, settings: settings.to_vec(), language: Rc::clone(&language), interned });
        Ok(language)
    }

    /// The language of an input, for a command that makes one run.
    pub(crate) fn language(&self, input: &str) -> Outcome<Rc<Language>> {
        self.load(&self.file_for(input)?, &self.settings()?)
    }

    /// Every option that is set, each with its list of values.
    pub(crate) fn choices(&self) -> Vec<Choice> {
        let mut choices = self.given.clone();
        let is_dynamic =
            choices.iter().any(|(name, values)| name == SCOPE && values.iter().any(|value| value == DYNAMIC));
        if is_dynamic && choices.iter().all(|choice| choice.0 != SEMANTICS) {
            choices.push((SEMANTICS.into(), vec![ENVIRONMENTS.into()]));
        }
        choices
    }

    pub(crate) fn has_list(&self) -> bool {
        self.given.iter().any(|choice| choice.1.len() > 1)
    }

    /// The settings of a command that makes one run.
    pub(crate) fn settings(&self) -> Outcome<Vec<(String, String)>> {
        let single =
            |(name, mut values): Choice| match values.pop() {
                Some(value) if values.is_empty() => Ok((name, value)),
                _ => Err(Problem::new(format!("{name} has several values"))
                    .hint("`steptree compare` runs them side by side")),
            };
        self.choices().into_iter().map(single).collect()
    }
}

/// Every combination of the choices, the last one varying fastest.
pub fn combinations(choices: &[Choice]) -> Outcome<Vec<Vec<(String, String)>>> {
    if choices.iter().fold(1, |runs: usize, choice| runs.saturating_mul(choice.1.len())) > MOST_RUNS {
        return Err(Problem::new(format!("a comparison has at most {MOST_RUNS} runs")).hint("give fewer values"));
    }
    Ok(choices.iter().fold(vec![Vec::new()], |so_far, (name, values)| {
        let extended = |earlier: Vec<(String, String)>| {
            values.iter().map(move |value| [earlier.clone(), vec![(name.clone(), value.clone())]].concat())
        };
        so_far.into_iter().flat_map(extended).collect()
    }))
}

/// Where a `use` looks: beside its file. The parts of a language name each other from its own folder, so a name with
/// a `/` is also looked for up to two folders above.
pub fn places_beside(user: &Source, name: &str) -> impl Iterator<Item = PathBuf> {
    let folders = Path::new(&user.name).ancestors().skip(1).take(if name.contains('/') { 3 } else { 1 });
    let file_name = format!("{}.rules", name.trim_end_matches(".rules"));
    folders.map(move |folder| folder.join(&file_name))
}

struct Files(Vec<Rc<Source>>);

impl Files {
    fn find(&self, path: &Path) -> Option<Rc<Source>> {
        let wanted = without_dots(path);
        self.0.iter().rfind(|file| without_dots(Path::new(&file.name)) == wanted).cloned()
    }
}

impl Library for Files {
    fn beside(&self, user: &Source, name: &str) -> Outcome<Option<Rc<Source>>> {
        Ok(places_beside(user, name).find_map(|path| self.find(&path)))
    }
}

struct Edits(Vec<Rc<Source>>);

impl Library for Edits {
    fn beside(&self, _: &Source, _: &str) -> Outcome<Option<Rc<Source>>> {
        Ok(None)
    }

    fn bundled(&self, name: &str) -> Option<Rc<Source>> {
        self.0.iter().rfind(|file| bundled::name_of(file) == name).cloned().or_else(|| bundled::find(name))
    }
}

fn without_dots(path: &Path) -> Vec<Component<'_>> {
    let mut parts = Vec::new();
    for part in path.components() {
        match (part, parts.last()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts
}
