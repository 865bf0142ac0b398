//! What a rule file says about a program's text: `warn` for one that may not mean what its writer thinks, and `advise`
//! for one that has failed. Loading only notes where these declarations are; each is read when it is needed.

mod declaration;
mod names;
mod scopes;

use std::cell::OnceCell;
use std::rc::Rc;

use crate::engine::Derivation;
use crate::language::{JudgmentId, Language};
use crate::load::bundled;
use crate::parse::search::{Found, Search};
use crate::parse::{Mode, Reader};
use crate::source::{Outcome, Place, Problem, Source, clipped, spelling};
use declaration::{Advice, Occasion};
use names::Known;
use scopes::Scopes;

/// A pattern is tried at every token, so a longer text, which nobody has typed, is left alone.
const LONGEST: usize = 50_000;

/// One for each `warn` that fits the program, at the first place where it does.
pub fn warnings(language: &Language, judgment: JudgmentId, source: &Rc<Source>) -> Vec<Problem> {
    let mut problems = Vec::new();
    Text::each(language, judgment, source, "warn", None, |advice, text| {
        let Some(found) = text.find(advice, |_| true).filter(|_| text.scopes().is_program) else { return };
        let problem = found.place.problem(text.fill(&advice.says, &found));
        problems.push(advice.hint.iter().fold(problem, |problem, hint| problem.hint(text.fill(hint, &found))));
    });
    problems.sort_by_key(|problem| problem.places[0].0.range.start);
    problems
}

/// Adds the first advice that fits a syntax error.
pub fn on_syntax(language: &Language, judgment: JudgmentId, source: &Rc<Source>, problem: Problem) -> Problem {
    // A second place is an unclosed bracket, which is the whole story.
    let [(place, _)] = &problem.places[..] else { return problem };
    let at = place.range.start;
    let is_it = |occasion: &Occasion, text: &Text<'_>| match occasion {
        Occasion::Syntax => true,
        Occasion::Missing(token) => text.search().is_missing(token.text(), at),
        _ => false,
    };
    let hints =
        hints(language, judgment, source, None, is_it, |found| (found.place.range.start..=found.next).contains(&at));
    hints.into_iter().fold(problem, Problem::hint)
}

/// The first advice that fits a goal for which no rule, or only one that raises an error, has applied.
pub fn on_failure(language: &Language, judgment: JudgmentId, source: &Rc<Source>, failed: &Derivation) -> Vec<String> {
    let rules = || failed.attempts.iter().map(|attempt| attempt.rule).chain(failed.rule());
    let is_it = |occasion: &Occasion, _: &Text<'_>| match occasion {
        Occasion::Failure => true,
        Occasion::Name => failed.goal.subject.as_name().is_some(),
        Occasion::Rule(name) => rules().any(|rule| language.rule(rule).name == name.text()),
        _ => false,
    };
    // A term that a rule has put together again has no place, but its first part may.
    let at = failed.goal.subject.pos().offset().or_else(|| failed.goal.subject.args().first()?.pos().offset());
    let name = failed.goal.subject.as_name().map(|name| name.text());
    hints(language, judgment, source, name, is_it, |found| at.is_some_and(|at| found.place.range.contains(&at)))
}

fn hints(
    language: &Language,
    judgment: JudgmentId,
    source: &Rc<Source>,
    failed: Option<&'static str>,
    is_occasion: impl Fn(&Occasion, &Text<'_>) -> bool,
    is_near: impl Fn(&Found) -> bool,
) -> Vec<String> {
    let mut hints = Vec::new();
    Text::each(language, judgment, source, "advise", failed, |advice, text| {
        if !hints.is_empty() || !advice.occasions.iter().any(|occasion| is_occasion(occasion, text)) {
            return;
        }
        let messages = [&advice.says].into_iter().chain(&advice.hint);
        if advice.patterns.is_empty() {
            hints.extend(messages.map(|message| message.text().to_string()));
        } else if let Some(found) = text.find(advice, |found| advice.is_anywhere || is_near(found)) {
            hints.extend(messages.map(|message| text.fill(message, &found)));
        }
    });
    hints
}

/// Fails on the first faulty declaration in a user's file. `rules` has the names of rules under any options.
pub fn check(language: &Language, rules: &[String]) -> Outcome<()> {
    let mut own = language.advice.iter().filter(|place| !bundled::holds(&place.source));
    own.try_for_each(|place| declaration::read(language, place)?.check(language, rules))
}

/// A program's text, with what has been worked out about it so far.
struct Text<'a> {
    source: &'a Source,
    search: &'a dyn Fn() -> &'a Search<'a>,
    plain: String,
    failed: Option<&'static str>,
    scopes: OnceCell<Scopes>,
}

impl<'a> Text<'a> {
    fn each(
        language: &Language,
        judgment: JudgmentId,
        source: &Rc<Source>,
        keyword: &str,
        failed: Option<&'static str>,
        mut visit: impl FnMut(&Advice, &Text<'_>),
    ) {
        let mut places = language.advice.iter().filter(|place| place.text().starts_with(keyword)).peekable();
        if places.peek().is_none() || source.text.len() > LONGEST {
            return;
        }
        let (whole, reader, search) = (source.whole(), OnceCell::new(), OnceCell::new());
        let search = || {
            let reader = reader.get_or_init(|| Reader::of(language, Mode::Program));
            search.get_or_init(|| Search::new(reader, &whole, language.program_sort(judgment)))
        };
        let text = Text {
            source,
            failed,
            search: &search,
            plain: spelling::normalised(&source.text),
            scopes: OnceCell::new(),
        };
        places.filter_map(|place| declaration::read(language, place).ok()).for_each(|advice| visit(&advice, &text));
    }

    fn search(&self) -> &'a Search<'a> {
        (self.search)()
    }

    fn scopes(&self) -> &Scopes {
        self.scopes.get_or_init(|| Scopes::of(self.search().program()))
    }

    fn find(&self, advice: &Advice, is_near: impl Fn(&Found) -> bool) -> Option<Found> {
        let is_wanted = |found: &Found| {
            is_near(found)
                && advice.conditions.iter().all(|condition| condition.holds(&self.known(found)))
                && (advice.parts.is_empty() || advice.admits(self.scopes().around(found.place.range.start)))
        };
        let possible = advice.patterns.iter().filter(|pattern| pattern.may_be_in(&self.plain));
        let found = possible.filter_map(|pattern| self.search().first(pattern, advice.is_spaced, is_wanted));
        found.min_by_key(|found| found.place.range.start)
    }

    fn known<'k>(&'k self, found: &'k Found) -> Known<'k> {
        Known { found, failed: self.failed, scopes: Box::new(|| self.scopes()) }
    }

    /// A message with the text of each `{field}`, and the items of each `{set of names}`.
    fn fill(&self, message: &Place, found: &Found) -> String {
        let value = |inside: &str| match found.field(inside) {
            Some(field) => {
                let words: Vec<&str> = self.source.text[field.range.clone()].split_whitespace().collect();
                Some(clipped(&words.join(" "), 40))
            }
            None => {
                let names = names::set(&message.of(inside), &|name| found.field(name).is_some()).ok()?;
                Some(clipped(&names.items(&self.known(found)).join(" "), 40))
            }
        };
        let mut parts = message.text().split('{');
        let start = parts.next().unwrap_or_default().to_string();
        parts.fold(start, |text, part| match part.split_once('}').and_then(|(name, rest)| Some((value(name)?, rest))) {
            Some((value, rest)) => text + &value + rest,
            None => text + "{" + part,
        })
    }
}
