//! On seeded random rule sets, the engine derives what a naive fixpoint does.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{Derivation, Ending, Goal, Limits, Query};
use crate::language::{JudgmentId, Language};
use crate::load::{self, OnlyBundled};
use crate::parse;
use crate::render::print::Printer;
use crate::source::Source;
use crate::term::{Store, Term};

const RULE_SETS: u64 = 150;
const RELATIONS: usize = 2;
const CONSTANTS: [&str; 3] = ["a", "b", "c"];

#[test]
fn a_relation_has_the_answers_of_the_fixpoint_and_a_smallest_tree_for_each() {
    let (mut several, mut none) = (0, 0);
    for (rules, facts) in rule_sets() {
        let subject = Subject::new(&rules, "relation");
        for question in questions() {
            let (query, wanted) = (subject.query(question), answers(&facts, question));
            let results = super::results(&subject.language, &query, &Limits::default());
            let found: BTreeSet<Value> = results.values.iter().map(|value| subject.value(value)).collect();
            assert!(results.cut.is_none() && found.len() == results.values.len(), "{question:?} in\n{}", subject.text);
            assert_eq!(found, wanted.iter().map(|answer| answer.0).collect(), "{question:?} in\n{}", subject.text);
            (several, none) = (several + usize::from(found.len() > 1), none + usize::from(found.is_empty()));
            for answer in values().flat_map(|value| (0..CONSTANTS.len()).map(move |cell| (value, cell))) {
                let claim =
                    Query { output: subject.term(answer.0), leaves: Some(subject.store(answer.1)), ..query.clone() };
                let run = super::derive(&subject.language, claim, &Limits::default());
                let root = run.derivation.filter(|_| run.refutation.is_none() && run.ending.value().is_some());
                let size = root.as_ref().map(|root| root.nodes().count());
                assert_eq!(
                    size,
                    facts.get(&(question, answer)).copied(),
                    "{question:?} {answer:?} in\n{}",
                    subject.text
                );
                assert!(root.iter().flat_map(|root| root.nodes()).all(|node| facts.contains_key(&subject.fact(node))));
            }
        }
    }
    assert!(several > 300 && none > 300, "{several} goals had several answers, and {none} had none");
}

#[test]
fn the_first_answer_is_the_only_one_where_the_rules_are_deterministic() {
    let mut agreed = 0;
    for (rules, facts) in rule_sets() {
        let [first, every] = ["judgment", "relation"].map(|keyword| Subject::new(&rules, keyword));
        let is_deterministic = questions().all(|question| answers(&facts, question).len() <= 1);
        for question in questions() {
            let only = super::results(&every.language, &every.query(question), &Limits::default()).values;
            for run in [super::evaluate, super::derive] {
                let run = run(&first.language, first.query(question), &Limits::default());
                let found = run.ending.value().map(|value| (first.value(value), first.cell(&run.store)));
                assert!(found.is_none_or(|answer| facts.contains_key(&(question, answer))), "{}", first.text);
                // Rules that are tried in order loop where a relation goes on to the next.
                if is_deterministic && !matches!(run.ending, Ending::Loop(_)) {
                    let only = only.first().map(|value| every.value(value));
                    assert_eq!(found.map(|answer| answer.0), only, "{question:?} in\n{}", first.text);
                    agreed += usize::from(only.is_some());
                }
            }
        }
    }
    assert!(agreed > 300, "only {agreed} results were compared");
}

/// A constant, perhaps inside `f( )`.
type Value = (bool, usize);
/// A relation, its input, and the constant in the store's one cell.
type Question = (usize, Value, usize);
type Fact = (Question, (Value, usize));
/// Each with the nodes of its smallest derivation.
type Facts = BTreeMap<Fact, usize>;

#[derive(Clone, Copy)]
enum Leaf {
    Constant(usize),
    Variable(usize),
}

type Pattern = (bool, Leaf);

enum Premise {
    Derive(usize, Pattern, Pattern),
    Differ(Leaf, Leaf),
    Write(Leaf),
    Read(Leaf),
}

struct Rule {
    relation: usize,
    input: Pattern,
    premises: Vec<Premise>,
    output: Pattern,
}

fn values() -> impl Iterator<Item = Value> {
    [false, true].into_iter().flat_map(|is_wrapped| (0..CONSTANTS.len()).map(move |constant| (is_wrapped, constant)))
}

fn questions() -> impl Iterator<Item = Question> {
    (0..RELATIONS)
        .flat_map(|id| values().flat_map(move |input| (0..CONSTANTS.len()).map(move |cell| (id, input, cell))))
}

fn answers(facts: &Facts, question: Question) -> Vec<(Value, usize)> {
    facts.keys().filter(|fact| fact.0 == question).map(|fact| fact.1).collect()
}

fn rule_sets() -> impl Iterator<Item = (Vec<Rule>, Facts)> {
    (0..RULE_SETS).map(Rng::with_seed).map(|mut rng| {
        let rules: Vec<Rule> = (0..rng.usize(3..12)).map(|_| Rule::random(&mut rng)).collect();
        let facts = fixpoint(&rules);
        (rules, facts)
    })
}

/// Applies every rule to every question until nothing is new or smaller.
fn fixpoint(rules: &[Rule]) -> Facts {
    let mut facts = Facts::new();
    loop {
        let before = facts.clone();
        for (fact, size) in rules.iter().flat_map(|rule| questions().flat_map(|question| rule.apply(question, &before)))
        {
            facts.entry(fact).and_modify(|known| *known = size.min(*known)).or_insert(size);
        }
        if facts == before {
            return facts;
        }
    }
}

impl Rule {
    fn random(rng: &mut Rng) -> Rule {
        let mut bound = 0;
        let mut leaf = |rng: &mut Rng, may_bind: bool| match rng.usize(..4) {
            1.. if may_bind && (bound == 0 || rng.usize(..4) > 0) => Leaf::Variable((bound, bound += 1).0),
            1.. if bound > 0 => Leaf::Variable(rng.usize(..bound)),
            _ => Leaf::Constant(rng.usize(..CONSTANTS.len())),
        };
        let wraps = |rng: &mut Rng| rng.usize(..4) == 0;
        let input = (wraps(rng), leaf(rng, true));
        let (relation, count) = (rng.usize(..RELATIONS), rng.choice([0, 0, 1, 2, 2, 3]).unwrap());
        let premise = |_| match rng.usize(..8) {
            0 => Premise::Differ(leaf(rng, false), leaf(rng, false)),
            1 => Premise::Write(leaf(rng, false)),
            2 => Premise::Read(leaf(rng, true)),
            _ => Premise::Derive(rng.usize(..RELATIONS), (wraps(rng), leaf(rng, false)), (wraps(rng), leaf(rng, true))),
        };
        let premises = (0..count).map(premise).collect();
        Rule { relation, input, premises, output: (wraps(rng), leaf(rng, false)) }
    }

    fn apply(&self, question @ (relation, input, cell): Question, facts: &Facts) -> Vec<(Fact, usize)> {
        let get = |leaf: Leaf, bound: &[usize]| match leaf {
            Leaf::Constant(constant) => Some(constant),
            Leaf::Variable(index) => bound.get(index).copied(),
        };
        let build = |pattern: Pattern, bound: &[usize]| (pattern.0, get(pattern.1, bound).unwrap());
        let bind = |pattern: Pattern, value: Value, bound: &[usize]| match get(pattern.1, bound) {
            Some(known) => ((pattern.0, known) == value).then(|| bound.to_vec()),
            None => (pattern.0 == value.0).then(|| [bound, &[value.1]].concat()),
        };
        let start = bind(self.input, input, &[]).filter(|_| relation == self.relation).map(|bound| (bound, cell, 1));
        let ways = self.premises.iter().fold(Vec::from_iter(start), |ways, premise| {
            let go_on = |(bound, cell, size): (Vec<usize>, usize, usize)| match *premise {
                Premise::Differ(left, right) => {
                    Vec::from_iter((get(left, &bound) != get(right, &bound)).then_some((bound, cell, size)))
                }
                Premise::Write(leaf) => vec![(bound.clone(), get(leaf, &bound).unwrap(), size)],
                Premise::Read(leaf) => {
                    Vec::from_iter(bind((false, leaf), (false, cell), &bound).map(|bound| (bound, cell, size)))
                }
                Premise::Derive(relation, input, output) => (facts.iter())
                    .filter(|(fact, _)| fact.0 == (relation, build(input, &bound), cell))
                    .filter_map(|((_, answer), more)| Some((bind(output, answer.0, &bound)?, answer.1, size + more)))
                    .collect(),
            };
            ways.into_iter().flat_map(go_on).collect()
        });
        ways.into_iter().map(|(bound, cell, size)| ((question, (build(self.output, &bound), cell)), size)).collect()
    }

    fn text(&self, number: usize) -> String {
        let mut store = 0;
        let mut premise = |premise: &Premise| {
            let (before, after) = (store, store + 1);
            store += usize::from(matches!(premise, Premise::Derive(..) | Premise::Write(_)));
            match *premise {
                Premise::Derive(id, input, output) => {
                    format!("{} | σ{before} R{id} {} | σ{after}", spelt(input), spelt(output))
                }
                Premise::Differ(left, right) => format!("{} ≠ {}", spelt((false, left)), spelt((false, right))),
                Premise::Write(leaf) => format!("σ{after} = σ{before}[`cell` ↦ {}]", spelt((false, leaf))),
                Premise::Read(leaf) => format!("{} = σ{before}(`cell`)", spelt((false, leaf))),
            }
        };
        let premises: String = self.premises.iter().map(|own| premise(own) + "\n").collect();
        let (input, output) = (spelt(self.input), spelt(self.output));
        format!("\n{premises}--- Rule{number}\n{input} | σ0 R{} {output} | σ{store}\n", self.relation)
    }
}

fn spelt((is_wrapped, leaf): Pattern) -> String {
    let leaf = match leaf {
        Leaf::Constant(constant) => CONSTANTS[constant].to_string(),
        Leaf::Variable(index) => format!("q{index}"),
    };
    if is_wrapped { format!("f({leaf})") } else { leaf }
}

/// A rule set as the engine has it.
struct Subject {
    text: String,
    language: Language,
}

impl Subject {
    fn new(rules: &[Rule], keyword: &str) -> Subject {
        let head =
            "names x\nstores σ\nsyntax q\n  A = \"a\"\n  B = \"b\"\n  C = \"c\"\nsyntax t\n  q\n  F = \"f(q)\"\n";
        let declared = (0..RELATIONS).map(|id| format!("{keyword} r{id} = \"t | σ `R{id}` t' | σ'\"  output t', σ'\n"));
        let rules = rules.iter().enumerate().map(|(number, rule)| rule.text(number));
        let text: String = [head.to_string()].into_iter().chain(declared).chain(rules).collect();
        let language = load::language(&Source::new("random.rules", &text), &OnlyBundled, &[]);
        Subject { language: language.unwrap_or_else(|problem| panic!("{problem}\n{text}")), text }
    }

    fn judgment(&self, relation: usize) -> JudgmentId {
        self.language.judgment_named(&format!("r{relation}")).unwrap()
    }

    fn term(&self, (is_wrapped, constant): Value) -> Term {
        let source = Source::new("term", &spelt((is_wrapped, Leaf::Constant(constant))));
        parse::program(&self.language, self.judgment(0), &source.whole()).unwrap()
    }

    fn value(&self, term: &Term) -> Value {
        let text = Printer::plain(&self.language).text(term);
        values().find(|value| spelt((value.0, Leaf::Constant(value.1))) == text).unwrap()
    }

    fn store(&self, cell: usize) -> Store {
        Store::default().with(&Term::name("cell"), self.term((false, cell))).unwrap()
    }

    fn cell(&self, store: &Store) -> usize {
        self.value(store.get(&Term::name("cell")).unwrap()).1
    }

    fn query(&self, (relation, input, cell): Question) -> Query {
        Query {
            store: self.store(cell),
            ..(&Goal::bare(&self.language, self.judgment(relation), self.term(input))).into()
        }
    }

    fn fact(&self, node: &Derivation) -> Fact {
        let relation = (0..RELATIONS).find(|relation| self.judgment(*relation) == node.goal.judgment).unwrap();
        let question = (relation, self.value(&node.goal.subject), self.cell(&node.stores[0]));
        (question, (self.value(node.output().unwrap()), self.cell(&node.stores[1])))
    }
}
