//! A loaded language: plain data that the parser, the engine and the renderers read.

mod binders;
pub mod code;
pub mod contexts;
pub mod given;
pub mod grammar;
pub mod indices;
pub mod mappings;
mod names;
pub mod notation;
pub mod overlap;
pub mod sides;
pub mod sorts;
mod suppose;
pub mod written;

use code::{Hole, Resume, RuleCode, RuleTree, Slot};
use grammar::Grammar;
use notation::Notation;
use sorts::SortTests;

use crate::source::{Outcome, Place, Problem};
use crate::term::{Con, SortId, Symbol, Term};

/// A rule file and all that it uses, under one choice of options.
pub struct Language {
    pub about: About,
    pub grammar: Grammar,
    pub notation: Notation,
    pub sorts: SortTests,
    /// Each subset's alternatives as written; `not Con` is the operation `e ≠ Con(...)`.
    pub subsets: Vec<(SortId, Vec<Term>)>,
    pub frames: contexts::Frames,
    /// The same language with congruence rules for its evaluation contexts, in which a run can stay near its redex.
    pub refocused: Option<Box<Language>>,
    /// Judgments, helper functions, and the tables behind `show`, `fold` and the like.
    pub judgments: Vec<Judgment>,
    pub rules: Vec<Rule>,
    pub display: Display,
    /// The judgment whose steps `trace` shows.
    pub small: Option<JudgmentId>,
    /// The judgment that `tree` and `eval` derive.
    pub big: Option<JudgmentId>,
    /// Judgments on a program and its result, whose rules say something about the result.
    pub remarks: Vec<JudgmentId>,
    /// The text of each `warn` and `advise`.
    pub advice: Vec<Place>,
    /// The terms that a comparison gives when it holds and when it does not.
    pub truth: Option<[Con; 2]>,
    pub given: Option<given::Given>,
    /// Set if a rule makes a fresh name: the names that the rules spell out, which are never fresh.
    pub spelt_names: Option<Vec<Symbol>>,
}

/// What can be told of a language without loading its rules.
#[derive(Clone, Debug, Default)]
pub struct About {
    pub name: String,
    pub summary: String,
    pub extensions: Vec<String>,
    pub options: Vec<LanguageOption>,
}

#[derive(Clone, Debug)]
pub struct LanguageOption {
    pub name: String,
    /// The first is the default.
    pub values: Vec<String>,
    pub chosen: String,
}

/// Declarations that change how terms are shown, never how they run.
#[derive(Default)]
pub struct Display {
    /// `show`: rewrites a final result.
    pub show: Option<JudgmentId>,
    /// `result`: rewrites the whole of it once more.
    pub result: Option<JudgmentId>,
    /// `fold`: from a term to the name that it is shown under.
    pub fold: Option<JudgmentId>,
    /// `label`: from a term to the letter of its numbered short name.
    pub label: Option<JudgmentId>,
    /// `prints to`: the store's key for the text that a program has printed.
    pub output: Option<Term>,
    /// `(declared, shown)` spellings of metavariables.
    pub metavariables: Vec<(String, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct JudgmentId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RuleId(pub usize);

pub struct Judgment {
    pub name: String,
    pub description: Option<String>,
    /// The constructor of its instances. A function has none.
    pub con: Option<Con>,
    /// Whatever has a derivation holds. Otherwise the rules are tried in order, and the first answer is the only one.
    pub is_relation: bool,
    /// Its rules may take metavariables from a written derivation.
    pub is_checked: bool,
    /// If a written derivation may take it on trust, the convention that says so.
    pub assumed: Option<RuleId>,
    pub positions: Vec<Position>,
    /// For a small-step judgment, the sort of the terms that are finished.
    pub until: Option<SortId>,
    /// An `until` has made a subset of its rules, which runs test in their place.
    pub tells_values: bool,
    /// For a small-step judgment with two outputs, which of them labels the step. The other is the next term.
    pub label: Option<usize>,
    pub errors: Option<Errors>,
    /// The function from a program to the subject that a run starts with.
    pub start: Option<JudgmentId>,
    /// By the subject's kind.
    pub trees: Vec<RuleTree>,
    pub place: Place,
}

/// A sort that no term of a run belongs to.
pub const NO_VALUES: SortId = grammar::JUDGMENTS;

/// What a field of a judgment is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// The first input that is not a map. Rules are indexed by it.
    Subject,
    /// Any other input. The engine packs them into one term.
    Context,
    Output,
    StoreIn,
    StoreOut,
}

impl Position {
    pub const INPUTS: [Position; 3] = [Position::Subject, Position::Context, Position::StoreIn];
}

/// The convention that an error in a premise becomes the conclusion's.
#[derive(Clone, Copy)]
pub struct Errors {
    pub sort: SortId,
    /// The rule that passes an error outward.
    pub propagate: RuleId,
    /// The rule that turns a stuck term into an error, where the language has one.
    pub stuck: Option<RuleId>,
}

pub struct Rule {
    pub name: String,
    pub latex: Option<String>,
    pub judgment: JudgmentId,
    /// As written, with the environments that the rule leaves out put in.
    pub premises: Vec<Premise>,
    pub conclusion: Term,
    /// What to tell the user when it fires, with `{metavariables}` to fill in.
    pub says: Option<String>,
    /// Its steps only rearrange the term or the store, and are not counted as reductions.
    pub is_bookkeeping: bool,
    pub origin: Origin,
    pub variables: Vec<(String, Slot)>,
    /// Set for a congruence rule.
    pub hole: Option<Hole>,
    pub resume: Resume,
    /// Its code before sharing: one list for each member of the family that it mentions.
    pub code: Vec<RuleCode>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Inference,
    /// An equation of a helper function.
    Equation,
    /// Stands for a convention on errors or assumptions, and has no code.
    Convention,
    Display,
}

#[derive(Clone)]
pub struct Premise {
    /// A judgment or a side condition, or an `ELLIPSIS` of them.
    pub term: Term,
    /// What to tell the user when it fails.
    pub otherwise: Option<String>,
    /// Its failure shows that the program does not end.
    pub means_loop: bool,
    /// It is written beside the bar.
    pub is_beside: bool,
    pub place: Place,
}

impl Rule {
    /// In any case and spelling, and with or without the brackets of a name such as `(op +)`.
    pub fn is_called(&self, name: &str) -> bool {
        let bare = |name: &str| crate::source::spelling::ascii(name.trim_matches(['(', ')', '[', ']']));
        !bare(name).is_empty() && bare(&self.name).eq_ignore_ascii_case(&bare(name))
            || !name.is_empty() && self.name == name
    }

    /// The conclusion, then the premises.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        [&self.conclusion].into_iter().chain(self.premises.iter().map(|premise| &premise.term))
    }

    /// The same as one sequence.
    pub fn written(&self) -> Term {
        Term::sequence(self.terms().cloned())
    }

    /// The premise that an action belongs to, unless it is the conclusion's.
    pub fn premise(&self, index: Option<usize>) -> Option<&Premise> {
        self.premises.get(index?)
    }

    pub fn slot_of(&self, metavariable: &str) -> Option<Slot> {
        self.variables.iter().find(|known| known.0 == metavariable).map(|known| known.1)
    }

    /// It reads a written derivation, and so cannot be run.
    pub fn is_only_checked(&self) -> bool {
        self.code.iter().flat_map(|code| &code.actions).any(|action| action.0.reads())
    }

    /// An equation's left side.
    pub fn call(&self) -> &Term {
        call_of(&self.conclusion)
    }
}

/// The left side of `f(e) = ...`. A predicate's equation is its call alone.
pub fn call_of(equation: &Term) -> &Term {
    if equation.is(crate::term::shape::OPERATION) { &equation.args()[1] } else { equation }
}

/// Whether this part of a rule is worked out, and may have no value.
pub fn is_partial(part: &Term) -> bool {
    use crate::term::shape::{CALL, LOOKUP, OPERATION};
    [CALL, LOOKUP, OPERATION].into_iter().any(|con| part.is(con))
}

impl Premise {
    pub fn is_judgment(&self) -> bool {
        has_judgment(&self.term)
    }
}

/// Whether a premise is a judgment, or repeats or quantifies one.
pub fn has_judgment(premise: &Term) -> bool {
    use crate::term::shape::{ELLIPSIS, QUANTIFIER};
    if premise.is(ELLIPSIS) || premise.is(QUANTIFIER) {
        premise.args().iter().any(has_judgment)
    } else {
        premise.con().is_some_and(Con::is_declared)
    }
}

impl Language {
    #[inline]
    pub fn judgment(&self, id: JudgmentId) -> &Judgment {
        &self.judgments[id.0]
    }

    #[inline]
    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.0]
    }

    pub fn rule_ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.rules.len()).map(RuleId)
    }

    /// The judgments proper, without functions.
    pub fn judgment_ids(&self) -> impl Iterator<Item = JudgmentId> {
        (0..self.judgments.len()).map(JudgmentId).filter(|id| self.judgment(*id).con.is_some())
    }

    pub fn judgment_of(&self, instance: &Term) -> Option<JudgmentId> {
        self.judgment_ids().find(|id| self.judgment(*id).con == instance.con())
    }

    pub fn judgment_named(&self, name: &str) -> Outcome<JudgmentId> {
        self.judgment_ids().find(|id| self.judgment(*id).name == name).ok_or_else(|| {
            let known: Vec<&str> = self.judgment_ids().map(|id| self.judgment(id).name.as_str()).collect();
            Problem::new(format!("{} has no judgment `{name}`", self.about.name))
                .hint(format!("its judgments are: {}", known.join(", ")))
        })
    }

    pub fn small_steps(&self) -> Outcome<JudgmentId> {
        self.small.ok_or_else(|| {
            Problem::new(format!("{} has no small-step rules under these options", self.about.name))
                .hint("`steptree tree` shows big steps; a rule file names its small steps with `trace with JUDGMENT`")
        })
    }

    pub fn big_steps(&self) -> Outcome<JudgmentId> {
        self.big.ok_or_else(|| {
            Problem::new(format!("{} has no big-step rules under these options", self.about.name))
                .hint("`steptree trace` shows small steps; a rule file names its big steps with `tree with JUDGMENT`")
        })
    }

    /// The sorts of a judgment's fields that have the given purpose.
    pub fn sorts_at(&self, id: JudgmentId, position: Position) -> Vec<SortId> {
        let judgment = self.judgment(id);
        let fields = judgment.con.and_then(|con| self.grammar.constructor(con)).map_or(&[][..], |known| &known.fields);
        fields.iter().zip(&judgment.positions).filter(|pair| *pair.1 == position).map(|pair| pair.0.sort).collect()
    }

    /// Whether a program is all that the judgment needs, as its other inputs start empty.
    pub fn takes_a_program(&self, id: JudgmentId) -> bool {
        let is_one_side = |sort: &SortId| self.grammar.sort(*sort).collection.is_some();
        let others = self.sorts_at(id, Position::Context);
        others.iter().all(|sort| self.grammar.empty(*sort).is_some())
            && !(self.sorts_at(id, Position::Subject).iter().any(is_one_side) && others.iter().any(is_one_side))
    }

    /// The sort of the programs that a judgment runs.
    pub fn program_sort(&self, id: JudgmentId) -> SortId {
        let sort = self.main_sort(id);
        self.given.as_ref().filter(|given| self.grammar.includes(sort, given.main)).map_or(sort, |given| given.sort)
    }

    /// The same, without any table that the program starts with.
    pub fn main_sort(&self, id: JudgmentId) -> SortId {
        let start = self.judgment(id).start.and_then(|start| self.rules.iter().find(|rule| rule.judgment == start));
        let declared = start.and_then(|rule| Some(rule.conclusion.at(&[1, 1])?.as_meta()?.sort));
        self.grammar.base(declared.unwrap_or_else(|| self.sorts_at(id, Position::Subject)[0]))
    }

    /// A subset's first member that has no fields.
    pub fn plain_member(&self, sort: SortId) -> Option<Term> {
        let mut alternatives = self.subsets.iter().filter(|subset| subset.0 == sort).flat_map(|subset| &subset.1);
        alternatives.find(|term| matches!(term, Term::Atom(_))).cloned()
    }

    pub fn option(&self, name: &str) -> Option<&LanguageOption> {
        self.about.options.iter().find(|option| option.name == name)
    }
}

/// Several inputs or outputs as the one term that the engine passes.
pub fn pack(mut terms: Vec<Term>) -> Term {
    if terms.len() > 1 { Term::sequence(terms) } else { terms.pop().unwrap_or_default() }
}

impl Judgment {
    /// The packed fields of an instance that have the given purpose.
    pub fn part(&self, instance: &Term, position: Position) -> Term {
        let fields = instance.args().iter().zip(&self.positions);
        let mut own = fields.filter(|pair| *pair.1 == position).map(|pair| pair.0.clone());
        match (own.next(), own.next()) {
            (Some(first), Some(second)) => Term::sequence([first, second].into_iter().chain(own)),
            (only, _) => only.unwrap_or_default(),
        }
    }

    /// The instance whose packed fields `part` gives.
    pub fn instance(&self, part: impl Fn(Position) -> Term) -> Term {
        let count = |positions: &[Position], wanted: Position| positions.iter().filter(|at| **at == wanted).count();
        let field = |(index, &position): (usize, &Position)| match part(position) {
            packed if count(&self.positions, position) > 1 && packed.is(crate::term::shape::SEQUENCE) => {
                packed.args()[count(&self.positions[..index], position)].clone()
            }
            single => single,
        };
        self.con.map_or(Term::Absent, |con| Term::of(con, self.positions.iter().enumerate().map(field)))
    }

    /// No term is a value, and a run that has no step has ended.
    pub fn has_no_values(&self) -> bool {
        self.until == Some(NO_VALUES)
    }

    /// A small step's output as the next term and the label, which is absent if the judgment has none.
    pub fn next_and_label(&self, output: Term) -> (Term, Term) {
        match (self.label, output.args()) {
            (Some(label), both @ [_, _]) => (both[1 - label].clone(), both[label].clone()),
            _ => (output, Term::Absent),
        }
    }

    /// It has no outputs, so it just holds or does not.
    pub fn is_predicate(&self) -> bool {
        !self.has_position(Position::Output) && !self.has_position(Position::StoreOut)
    }

    pub fn has_position(&self, position: Position) -> bool {
        self.positions.contains(&position)
    }
}
