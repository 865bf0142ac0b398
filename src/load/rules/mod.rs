//! Reading rules, equations and subsets, each in the notation of the file that it stands in.

mod beside;
mod changes;
mod quantifiers;
mod subsets;

use std::cell::LazyCell;
use std::ops::Deref;

pub use changes::set_terms;

use super::declaration::Declaration;
use super::modules::Modules;
use super::outline::{self, PremiseText, RuleText};
use super::{given, judgments, readings, sorts, syntax};
use crate::language::code::Primitive;
use crate::language::given::Given;
use crate::language::grammar::{ANY, Grammar, JUDGMENTS, ModuleId};
use crate::language::notation::Notation;
use crate::language::{Display, Judgment, JudgmentId, Language, Origin, Position, Premise, Rule, call_of};
use crate::parse::{Mode, Reader, lexer};
use crate::source::{Outcome, Place, Problem, listed};
use crate::term::env::EMPTY_ENV;
use crate::term::shape::{CALL, ELLIPSIS, NOT, OPERATION, READINGS};
use crate::term::{Blob, Con, SortId, Term, deep};

/// The language with its rules read but not compiled.
pub fn read(modules: &Modules, grammar: Grammar) -> Outcome<Language> {
    let notation_of = |module: ModuleId| {
        Notation::new(
            &grammar,
            (0..modules.sees.len()).map(|other| modules.sees[module.0].contains(&ModuleId(other))).collect(),
        )
    };
    let mut parts = Parts::default();
    for (_, entry) in &modules.entries {
        if let Declaration::Judgment { is_relation, name, description, attributes, .. } = &entry.declaration {
            let judgment =
                judgments::declare(&grammar, JudgmentId(parts.judgments.len()), name, attributes, &mut parts.rules)?;
            let description = description.as_ref().map(|text| text.text().into());
            let is_relation = *is_relation || judgment.is_checked || judgment.assumed.is_some();
            parts.judgments.push(Judgment { is_relation, description, ..judgment });
        }
    }
    for (_, entry) in &modules.entries {
        if let Declaration::Stuck { judgment, rule } = &entry.declaration {
            let id = judgments::named(&parts.judgments, judgment)?;
            judgments::catch_stuck(&mut parts.judgments[id.0], id, rule, &mut parts.rules)?;
        }
    }
    for entries in modules.entries.chunk_by(|a, b| a.0 == b.0) {
        // A reader is slow to make, and some files have no terms.
        let notation = LazyCell::new(|| notation_of(entries[0].0));
        let reader = LazyCell::new(|| Reader::new(&grammar, &notation, Mode::Rule));
        let mut module = Module { grammar: &grammar, reader: &reader, modules, parts: &mut parts };
        entries.iter().try_for_each(|(_, entry)| module.declaration(&entry.declaration, &entry.place))?;
    }
    let Parts { judgments, rules, subsets, display, small, big, remarks, advice, truth, given } = parts;
    let (sorts, notation) = (sorts::tests(&grammar, &subsets), notation_of(ModuleId(0)));
    let about = modules.about.clone();
    let mut language = Language {
        about,
        grammar,
        notation,
        sorts,
        subsets,
        judgments,
        rules,
        display,
        small,
        big,
        remarks,
        advice,
        truth,
        given,
        spelt_names: None,
        frames: crate::language::contexts::Frames(Vec::new()),
        refocused: None,
    };
    let chosen = readings::choose(&mut language)?;
    for index in chosen.into_iter().rev() {
        if language.rules[index].terms().any(|term| mentions_dropped(&language.grammar, term)) {
            language.rules.remove(index);
        }
    }
    changes::name_sole_members(&language.grammar, &mut language.rules);
    hide_display_helpers(&mut language.rules);
    Ok(language)
}

/// A function that only serves `show`, `result` and the like is no part of the language's definition.
fn hide_display_helpers(rules: &mut [Rule]) {
    let called_by = |rule: &Rule| -> Vec<String> {
        let calls = rule.terms().flat_map(Term::subterms).filter(|part| part.is(CALL));
        calls.filter_map(|call| call.args()[0].as_text()).filter(|name| *name != rule.name).map(String::from).collect()
    };
    let is_display = |rule: &&Rule| rule.origin == Origin::Display && rule.name != "start";
    let mut helpers: Vec<String> = rules.iter().filter(is_display).flat_map(called_by).collect();
    if !helpers.is_empty() {
        let needed: Vec<String> = rules.iter().filter(|rule| !is_display(rule)).flat_map(called_by).collect();
        helpers.retain(|name| !needed.contains(name));
    }
    for rule in rules.iter_mut().filter(|rule| rule.origin == Origin::Equation && helpers.contains(&rule.name)) {
        rule.origin = Origin::Display;
    }
}

#[derive(Default)]
struct Parts {
    judgments: Vec<Judgment>,
    /// Those for conventions come first, so that dropping a rule leaves their numbers alone.
    rules: Vec<Rule>,
    subsets: Vec<(SortId, Vec<Term>)>,
    display: Display,
    small: Option<JudgmentId>,
    big: Option<JudgmentId>,
    remarks: Vec<JudgmentId>,
    advice: Vec<Place>,
    truth: Option<[Con; 2]>,
    given: Option<Given>,
}

struct Module<'a> {
    grammar: &'a Grammar,
    reader: &'a dyn Deref<Target = Reader<'a>>,
    modules: &'a Modules,
    parts: &'a mut Parts,
}

impl Module<'_> {
    fn declaration(&mut self, declaration: &Declaration, place: &Place) -> Outcome<()> {
        match declaration {
            Declaration::Rule(text) => self.rule(text)?,
            Declaration::Subset { names, alternatives: Some(alternatives), .. } => {
                self.subset(&names[0], alternatives)?
            }
            Declaration::Equation { keyword, body } => drop(self.equation(keyword, body)?),
            Declaration::Start { judgment, body } => {
                let (id, function) = (self.judgment(judgment)?, self.equation(&place.part(0.."start".len()), body)?);
                self.parts.judgments[id.0].start = Some(function);
            }
            Declaration::Amend { rules, premises } => rules.iter().try_for_each(|name| self.amend(name, premises))?,
            Declaration::Drop(names) | Declaration::DropRules(names) => {
                names.iter().try_for_each(|name| self.drop(name))?
            }
            Declaration::Bookkeeping(names) => names.iter().try_for_each(|name| self.call_bookkeeping(name))?,
            Declaration::Split { rule, names } => self.split(rule, names)?,
            Declaration::Rename(pairs) => pairs.iter().try_for_each(|(old, new)| self.rename(old, new))?,
            Declaration::Trace(name) => {
                let id = self.judgment(name)?;
                judgments::take_steps(self.grammar, &mut self.parts.judgments[id.0], name)?;
                self.parts.small = Some(id);
            }
            Declaration::Tree(name) => self.parts.big = Some(self.judgment(name)?),
            Declaration::Remark(name) => self.parts.remarks.push(self.judgment(name)?),
            Declaration::Prints(name) => self.parts.display.output = Some(Term::name(name.text().trim_matches('`'))),
            Declaration::Advice => self.parts.advice.push(place.clone()),
            Declaration::Given(name, program) => self.parts.given = Some(given::declare(self.grammar, name, program)?),
            Declaration::Truth(yes, no) => {
                let constant = |name: &Place| match syntax::constructor_named(self.grammar, name)? {
                    known if known.fields.is_empty() => Ok(known.con),
                    _ => Err(name.problem("a truth value has no fields")),
                };
                self.parts.truth = Some([constant(yes)?, constant(no)?]);
            }
            _ => {}
        }
        Ok(())
    }

    fn rule(&mut self, text: &RuleText) -> Outcome<()> {
        let (name, spelt) = (&text.name.name, text.name.name.text());
        let is_namesake = |rule: &&Rule| rule.name == spelt && rule.origin == Origin::Inference;
        if let Some(earlier) = self.parts.rules.iter().find(is_namesake) {
            return Err(Problem::new(format!("the rule {} is defined twice", name.text()))
                .at(name.clone(), "here")
                .at(earlier.place.clone(), "and first here")
                .hint(format!("choose another name, or replace the first by writing `drop {}` above", name.text())));
        }
        if self.grammar.constructors.iter().all(|known| known.sort != JUDGMENTS) {
            return Err(name
                .problem("a rule needs a judgment")
                .hint("declare one, as in `judgment eval = \"e ==> v\" output v`"));
        }
        let (conclusion, conditions) = self.conclusion(text)?;
        let conclusion = self.with_contexts(&conclusion, None);
        let Some(judgment) = self.judgment_of(&conclusion) else {
            return Err(text.conclusion.problem("a conclusion must be a judgment"));
        };
        let mut rule = judgments::rule(name, judgment, conclusion);
        rule.latex =
            text.name.latex.as_ref().map(|latex| latex.text().into()).or_else(|| beside::latex_of_name(name.text()));
        rule.says = text.name.says.as_ref().map(|says| says.text().into());
        self.add(rule, &text.premises, conditions)
    }

    fn add(&mut self, mut rule: Rule, premises: &[PremiseText], conditions: Option<Place>) -> Outcome<()> {
        rule.premises = self.premises(premises, &rule)?;
        conditions.iter().try_for_each(|conditions| self.add_conditions(&mut rule, conditions))?;
        if !rule.terms().any(|term| mentions_dropped(self.grammar, term)) {
            self.parts.rules.push(rule);
        }
        Ok(())
    }

    fn premise(&self, text: &PremiseText, rule: &Rule) -> Outcome<Premise> {
        let formula = self.reader.premise(&text.formula).map_err(|problem| self.with_forms(problem))?;
        Ok(Premise {
            term: self.with_contexts(&formula, Some(&rule.conclusion)),
            otherwise: text.otherwise.as_ref().map(|message| message.text().into()),
            means_loop: text.means_loop,
            is_beside: false,
            place: text.formula.clone(),
        })
    }

    /// With no better hint, a judgment that does not parse may be misspelt.
    fn with_forms(&self, problem: Problem) -> Problem {
        let judgments = self.reader.notation().of_sort(JUDGMENTS).iter();
        let forms: Vec<String> = judgments.map(|known| format!("`{}`", known.place.text())).collect();
        if problem.notes.is_empty() && !forms.is_empty() {
            return problem.hint(format!("the judgments are written {}", listed(&forms, "and")));
        }
        problem
    }

    /// Puts in the environments that a judgment leaves out: a premise has its conclusion's.
    fn with_contexts(&self, term: &Term, conclusion: Option<&Term>) -> Term {
        if term.is(ELLIPSIS) || term.is(NOT) {
            return term.map_args(|side| self.with_contexts(side, conclusion));
        }
        let fields_of = |term: &Term| Some(&self.grammar.constructor(term.con()?)?.fields);
        let (Some(id), Some(fields)) = (self.judgment_of(term), fields_of(term)) else { return term.clone() };
        let mut filled = term.clone();
        for (index, field) in fields.iter().enumerate() {
            if self.parts.judgments[id.0].positions[index] != Position::Context || !term.args()[index].is_absent() {
                continue;
            }
            let context = match conclusion {
                None => lexer::metavariable(&field.name, &self.grammar.metavariables.iter().collect::<Vec<_>>(), false)
                    .map(|meta| Term::blob(Blob::Meta(meta))),
                Some(conclusion) => fields_of(conclusion)
                    .and_then(|outer| outer.iter().position(|outer| outer.sort == field.sort))
                    .map(|at| conclusion.args()[at].clone()),
            };
            filled.set_arg(index, context.or_else(|| self.grammar.empty(field.sort)).unwrap_or(EMPTY_ENV));
        }
        filled
    }

    /// `define f(e) = ...`, or `show`, `fold`, `label` and `start`, which are `PATTERN as TERM`.
    fn equation(&mut self, keyword: &Place, body: &Place) -> Outcome<JudgmentId> {
        let split = body.range.start + find_word(body.text(), "where").next().unwrap_or(body.range.len());
        let head = body.source.place(body.range.start..split).trim();
        let conditions = body.source.place((split + "where".len()).min(body.range.end)..body.range.end);
        let (name, conclusion) =
            if keyword.text() == "define" { self.definition(&head)? } else { self.rewrite(keyword, &head)? };
        let (parts, function) =
            (&mut *self.parts, call_of(&conclusion).args()[0].as_text().unwrap_or_default().to_string());
        let is_same = |known: &Judgment| known.con.is_none() && known.name == function && keyword.text() != "start";
        let id = JudgmentId(parts.judgments.iter().position(is_same).unwrap_or(parts.judgments.len()));
        if id.0 == parts.judgments.len() {
            parts.judgments.push(Judgment { name: function.clone(), ..judgments::function(&name) });
        }
        match keyword.text() {
            "show" => parts.display.show = Some(id),
            "result" => parts.display.result = Some(id),
            "fold" => parts.display.fold = Some(id),
            "label" => parts.display.label = Some(id),
            _ => {}
        }
        let origin = if keyword.text() == "define" { Origin::Equation } else { Origin::Display };
        self.add(
            Rule { origin, name: function, ..judgments::rule(&name, id, conclusion) },
            &outline::premises(&conditions)?,
            None,
        )?;
        Ok(id)
    }

    fn definition(&self, head: &Place) -> Outcome<(Place, Term)> {
        let name = head.of(head.text().split('(').next().unwrap_or(head.text()).trim());
        let has_notation = || {
            self.reader
                .notation()
                .of_sort(ANY)
                .iter()
                .any(|known| known.tokens().iter().any(|token| token.0 == name.text()))
        };
        let is_taken =
            Primitive::ALL.iter().any(|primitive| primitive.0 == name.text() && primitive.1 != Primitive::Variables)
                || ["show", "result", "fold", "label", "start"].contains(&name.text())
                || self.reader.is_keyword(name.text()) && !has_notation();
        if is_taken {
            return Err(name.problem("this name is a keyword or a built-in function").hint("choose another"));
        }
        let term = self.reader.premise(head)?;
        let call = if term.is(OPERATION) && term.args()[0].as_text() == Some("=") { &term.args()[1] } else { &term };
        if !call.is(CALL) || call.args().len() < 2 {
            return Err(head.problem("expected an equation").hint("as in `define double(n) = 2 * n`"));
        }
        Ok((name, term))
    }

    fn rewrite(&self, keyword: &Place, head: &Place) -> Outcome<(Place, Term)> {
        let text = head.text();
        let Some(at) = find_word(text, "as").last() else {
            return Err(head.problem("expected `PATTERN as TERM`"));
        };
        let (pattern, result) = (head.part(0..at).trim(), head.part(at + 2..text.len()).trim());
        let result =
            if keyword.text() == "label" { Term::name(result.text()) } else { self.reader.term(ANY, &result)? };
        let call = Term::of(CALL, [Term::text(keyword.text()), self.reader.term(ANY, &pattern)?]);
        Ok((keyword.clone(), Term::of(OPERATION, [Term::text("="), call, result])))
    }

    fn judgment_of(&self, term: &Term) -> Option<JudgmentId> {
        let con = term.con()?;
        self.parts.judgments.iter().position(|known| known.con == Some(con)).map(JudgmentId)
    }

    fn judgment(&self, name: &Place) -> Outcome<JudgmentId> {
        judgments::named(&self.parts.judgments, name)
    }
}

/// However it is read.
fn mentions_dropped(grammar: &Grammar, term: &Term) -> bool {
    let mentions = |part: &Term| deep(|| mentions_dropped(grammar, part));
    match term.con() {
        Some(con) if con == READINGS => term.args()[1..].iter().all(mentions),
        Some(con) => grammar.constructor(con).is_some_and(|known| known.dropped) || term.args().iter().any(mentions),
        None => false,
    }
}

/// Where a word stands between blanks.
fn find_word<'a>(text: &'a str, word: &'a str) -> impl Iterator<Item = usize> + 'a {
    let stands_alone = |at: &usize| {
        text[..*at].ends_with(char::is_whitespace) && text[at + word.len()..].starts_with(char::is_whitespace)
    };
    text.match_indices(word).map(|found| found.0).filter(stands_alone)
}
