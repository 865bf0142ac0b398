//! What each property says of one program.

use std::cell::OnceCell;

use super::agreement::{Likeness, likeness, styles_agree};
use super::checks::{Evidence, Fault, Property, Style};
use super::soundness;
use super::variant::{Variant, Walk};
use crate::conventions::SEMANTICS;
use crate::engine::{Ending, Step};
use crate::language::Position;
use crate::language::grammar::Purpose;
use crate::render::print::Printer;
use crate::render::span::Columns;
use crate::term::{Kind, Term, deep};

/// `None` if the property says nothing of this program.
pub fn judge(property: Property, trials: &[Trial<'_>]) -> Option<Option<Fault>> {
    let judged = trials.iter().filter_map(|trial| {
        let small = vec![(trial.index, Style::Small)];
        let (evidence, runs) = match property {
            Property::Printing => (trial.printing(), Vec::new()),
            Property::Determinism => (trial.determinism(trial.begun()?), Vec::new()),
            Property::Styles => (trial.styles()?, vec![small[0], (trial.index, Style::Big)]),
            Property::Semantics => (trials[0].semantics(trial)?, vec![(0, Style::Small), small[0]]),
            Property::Progress => (soundness::progress(trial.variant, trial.type_of()?, trial.begun()?), small),
            Property::Preservation => {
                let typing = soundness::typing(trial.variant.language)?;
                (soundness::preservation(trial.variant, typing, trial.type_of()?, trial.begun()?), Vec::new())
            }
        };
        let is_under_other_options = trial.index > 0 && property != Property::Semantics;
        let options = is_under_other_options.then(|| ("with".to_string(), trial.label()));
        Some(evidence.map(|evidence| Fault {
            program: trial.variant.text(&trial.program),
            evidence: options.into_iter().chain(evidence).collect(),
            runs,
        }))
    });
    judged.reduce(Option::or)
}

fn is_known(ending: &Ending) -> bool {
    !matches!(ending, Ending::Limit(_))
}

const POINTS_CHECKED: usize = 25;

/// One program in one variant, with its runs made when they are first needed.
pub struct Trial<'a> {
    variant: &'a Variant<'a>,
    index: usize,
    program: Term,
    walk: OnceCell<Option<Walk>>,
    big: OnceCell<Option<Ending>>,
    type_of: OnceCell<Option<Term>>,
}

pub fn trials<'a>(variants: &'a [Variant<'a>], program: &Term) -> Vec<Trial<'a>> {
    let trial = |(index, variant): (usize, &'a Variant<'a>)| {
        let (walk, big, type_of) = Default::default();
        Some(Trial { variant, index, program: variant.adopt(&variants[0], program)?, walk, big, type_of })
    };
    variants.iter().enumerate().filter_map(trial).collect()
}

impl Trial<'_> {
    fn walk(&self) -> Option<&Walk> {
        let has_steps = self.variant.language.small == Some(self.variant.judgment);
        self.walk.get_or_init(|| has_steps.then(|| self.variant.walk(&self.program))).as_ref()
    }

    /// Unless a limit came before its first step.
    fn begun(&self) -> Option<&Walk> {
        let is_stopped = || self.variant.limits.watch.reached().is_some();
        self.walk().filter(|walk| !walk.steps.is_empty() || is_known(&walk.ending) && !is_stopped())
    }

    fn big(&self) -> Option<&Ending> {
        let language = self.variant.language;
        let big = language.big.filter(|id| language.judgment(*id).until.is_none());
        let big = big.filter(|id| self.variant.runs(*id, &self.program));
        self.big.get_or_init(|| Some(self.variant.derive(big?, &self.program).ending)).as_ref()
    }

    fn type_of(&self) -> Option<&Term> {
        let typing = soundness::typing(self.variant.language).filter(|id| self.variant.runs(*id, &self.program));
        self.type_of.get_or_init(|| self.variant.derive(typing?, &self.program).ending.value().cloned()).as_ref()
    }

    /// Runs every judgment that takes the program, to see its rules fire.
    pub fn exercise(&self) {
        let language = self.variant.language;
        let _ = (self.walk(), self.big(), self.type_of());
        for point in self.walk().filter(|_| self.variant.has_relations()).into_iter().flat_map(Walk::points).take(2) {
            point.steps(language, &self.variant.limits).found.iter().for_each(|step| self.variant.note(step));
        }
        let usual = [language.small, language.big, soundness::typing(language)];
        for id in language.judgment_ids().filter(|id| !usual.contains(&Some(*id))) {
            if self.variant.runs(id, &self.program) {
                self.variant.derive(id, &self.program);
            }
        }
    }

    /// Printing is slow, and a step is much like its neighbours.
    fn some_steps(&self) -> impl Iterator<Item = &Step> {
        [0, 1, 3, 6, 12].into_iter().filter_map(|index| self.walk()?.steps.get(index))
    }

    fn printing(&self) -> Option<Evidence> {
        let Variant { language, forms, judgment, .. } = self.variant;
        let is_hidden = |term: &Term| {
            let production = term.con().and_then(|con| language.notation.of_constructor(&language.grammar, con));
            production.is_some_and(|production| production.purpose == Purpose::Hidden)
        };
        let states = language.grammar.base(language.sorts_at(*judgment, Position::Subject)[0]);
        let shown = self.some_steps().filter_map(|step| step.output()).filter(|term| !term.subterms().any(is_hidden));
        let program = [(&self.program, forms.root, false), (&self.program, forms.root, true)];
        program.into_iter().chain(shown.map(|term| (term, states, false))).find_map(|(term, sort, ascii)| {
            let text = Printer::new(language, &Columns, ascii).text(term);
            // An environment is printed without the bindings that it shadows, and a run can leave a plain definition
            // that mentions its own name, which `if recursive` reads as the other form.
            let loses_detail = |part: &Term| part.kind() == Kind::ENVIRONMENT || !forms.is_read_as_itself(part);
            let is_lossy = || term.subterms().any(loses_detail);
            let read = match self.variant.read(sort, &text) {
                Ok(read) if read == *term || (is_lossy() && self.variant.text(&read) == text) => return None,
                Ok(read) => self.structure(&read),
                Err(problem) => format!("nothing: {}", problem.message),
            };
            Some(vec![("term".into(), self.structure(term)), ("printed as".into(), text), ("read as".into(), read)])
        })
    }

    /// With the names of its constructors, as its notation is what is in doubt.
    fn structure(&self, term: &Term) -> String {
        let args = || term.args().iter().map(|arg| deep(|| self.structure(arg))).collect::<Vec<_>>().join(", ");
        match term.con().filter(|con| con.kind != Kind::ENVIRONMENT) {
            Some(con) if !con.is_declared() => format!("[{}]", args()),
            Some(con) if term.args().is_empty() => con.name.into(),
            Some(con) => format!("{}({})", con.name, args()),
            None => self.variant.text(term),
        }
    }

    /// At each point of the run, its last included, as the first answers may miss a step.
    fn determinism(&self, walk: &Walk) -> Option<Evidence> {
        let Variant { language, limits, .. } = self.variant;
        walk.points().take(POINTS_CHECKED).find_map(|point| {
            let steps = point.steps(language, limits).found;
            steps.iter().for_each(|step| self.variant.note(step));
            let first = steps.first()?;
            let other =
                steps.iter().find(|other| other.output() != first.output() || other.stores[1] != first.stores[1])?;
            let way = |step: &Step| {
                let store =
                    (step.stores[1] != point.store).then(|| self.variant.text(&step.stores[1].clone().into_term()));
                let output = step.output().map(|term| self.variant.text(term)).into_iter().chain(store);
                (format!("by {}", self.variant.rule_of(step)), output.collect::<Vec<_>>().join(" with "))
            };
            Some(vec![("term".into(), self.variant.text(point.term())), way(first), way(other)])
        })
    }

    fn styles(&self) -> Option<Option<Evidence>> {
        let (walk, big) = (self.walk().filter(|walk| is_known(&walk.ending))?, self.big().filter(|big| is_known(big))?);
        let side = |label: &str, ending| (label.to_string(), self.variant.describe(ending));
        // Each side may have made another choice among the same results.
        let have_the_same_results = || {
            let all = [self.variant.language.small, self.variant.language.big]
                .map(|id| self.variant.results(id?, &self.program));
            let [Some(small), Some(big)] = all else { return true };
            !small.is_empty() && small.len() == big.len() && small.iter().all(|value| big.contains(value))
        };
        let agree =
            styles_agree(self.variant.language, walk, big) || self.variant.has_relations() && have_the_same_results();
        Some((!agree).then(|| vec![side("small steps", &walk.ending), side("big steps", big)]))
    }

    fn semantics(&self, other: &Trial<'_>) -> Option<Option<Evidence>> {
        if other.index == self.index || !self.variant.forms.is_closed(&self.program) {
            return None;
        }
        let agree = likeness([self.variant, other.variant], [self.ending()?, other.ending()?]) == Likeness::Same;
        let side = |trial: &Trial<'_>| Some((trial.label(), trial.variant.describe(trial.ending()?)));
        Some((!agree).then(|| side(self).into_iter().chain(side(other)).collect()))
    }

    fn ending(&self) -> Option<&Ending> {
        self.walk().map(|walk| &walk.ending).or_else(|| self.big()).filter(|ending| is_known(ending))
    }

    fn label(&self) -> String {
        let option = self.variant.language.option(SEMANTICS);
        option.map(|option| format!("{} = {}", option.name, option.chosen)).unwrap_or_default()
    }
}
