//! The search for every answer of a goal.
//!
//! Each distinct goal gets a table of its answers, and a rule that needs the goal waits there for them. So a goal is
//! solved once, and one that needs itself just waits. Work is done in order of the size of the derivation that it
//! belongs to, which is fair, and finds each answer first by a smallest derivation.

mod exchange;
mod failure;
pub mod rules;
mod solved;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

pub use exchange::{Answer, Use};
use exchange::{Premises, Proof, Question};
use failure::Failures;
use rules::{Partial, Pause, Paused, Setting, rules_for};
pub use solved::Solved;

use super::derivation::Clash;
use super::machine::{Inputs, Machine, Miss, Tried, Unsolved};
use super::recording::Recording;
use super::state::State;
use super::{Ending, Goal, Limit, Repeat};
use crate::language::{JudgmentId, Language, RuleId};
use crate::term::Term;
use crate::term::hash::{Index, mix};
use crate::term::symbol::Word;

/// The judgments whose every answer counts, besides the relations. The others give their first.
#[derive(Clone, Copy)]
pub enum Breadth<'a> {
    Declared,
    /// Those that take small steps, where two derivations of one result may be two steps.
    Steps,
    /// The same, and a relation's answer counts again if it is by a rule that its other derivations lack.
    Rules,
    Also(&'a [JudgmentId]),
}

impl Breadth<'_> {
    pub fn covers(self, language: &Language, id: JudgmentId) -> bool {
        language.judgment(id).is_relation
            || match self {
                Breadth::Declared => false,
                Breadth::Steps | Breadth::Rules => language.judgment(id).until.is_some(),
                Breadth::Also(others) => others.contains(&id),
            }
    }
}

/// The goals that searches are waiting on the first answer of, with their hashes.
pub type Open = Vec<(u32, Rc<Question>)>;

pub struct Search<'l, 'b> {
    breadth: Breadth<'b>,
    /// The first is the goal's own.
    tables: Vec<Table<'l>>,
    questions: Index,
    answers: Index,
    /// What earlier searches have found.
    solved: Option<&'b Solved>,
    /// By the size of the whole derivation so far, and then by age.
    agenda: BinaryHeap<Reverse<(u64, u64, Task)>>,
    tasks: u64,
    /// The caller's state, and its terms for the goal's unknowns.
    start: State,
    asked: Box<[Term]>,
    /// How many answers the caller has had.
    given: usize,
    /// For a goal that gives only its first answer: the rules that have not been tried.
    untried: Option<&'l [(RuleId, usize)]>,
    /// The worst thing that has stopped a branch, short of failure.
    cut: Option<Cut>,
}

struct Table<'l> {
    question: Rc<Question>,
    /// The size of the derivation around it when it was first needed, and its depth there.
    around: u64,
    depth: usize,
    answers: Vec<Rc<Answer>>,
    waiters: Vec<Waiter<'l>>,
    failures: Failures<'l>,
    is_inherited: bool,
    /// For a goal that gives its first answer: how many goals the next try at that may take.
    share: u64,
}

const FIRST_SHARE: u64 = 500;

/// An inference that is being made for a table.
#[derive(Clone)]
struct Inference<'l> {
    table: usize,
    partial: Partial<'l>,
    premises: Premises,
    size: u64,
}

struct Waiter<'l> {
    inference: Inference<'l>,
    asked: Box<[Term]>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    Start(u32),
    Resume { table: u32, waiter: u32, answer: u32 },
}

#[derive(Clone)]
enum Cut {
    Undecided(Option<RuleId>),
    Ended(Ending),
}

impl<'l> Machine<'l> {
    /// The first answer of a goal whose rules need the search for every answer.
    #[inline(never)]
    pub fn search(&mut self, inputs: Inputs<'_>) -> Tried<Term> {
        let (mut search, goals) = (Search::new(self, inputs, Breadth::Declared), self.goals);
        match search.next(self) {
            Ok((output, used)) => {
                self.goals = goals;
                self.record(&used).map(|()| output)
            }
            Err(miss) => {
                search.record_failure(self, miss);
                Err(miss)
            }
        }
    }

    /// Counts an answer's inferences as made, and keeps as much of them as the run does.
    pub fn record(&mut self, used: &Use) -> Tried {
        if self.language.judgment(used.answer.question.goal.judgment).errors.is_some() {
            self.cause = self.cause_of(&used.answer).or(self.cause.take());
        }
        if self.counts_goals {
            self.goals = self.goals.saturating_add(used.answer.size - 1);
        }
        if self.recording == Recording::Tree {
            if self.counts_goals && self.goals > self.limits.steps {
                return self.halt(Ending::Limit(Limit::Steps));
            }
            let node = self.derivation(used);
            self.nodes.push(node);
        }
        Ok(())
    }
}

impl<'l, 'b> Search<'l, 'b> {
    pub fn new(machine: &Machine<'l>, inputs: Inputs<'_>, breadth: Breadth<'b>) -> Self {
        let (question, asked) = Question::new(inputs.to_goal(), &machine.state);
        let (tables, questions, answers, agenda) = Default::default();
        let (start, untried) = (machine.state.clone(), None);
        let mut search = Search {
            breadth,
            tables,
            questions,
            answers,
            solved: None,
            agenda,
            tasks: 0,
            start,
            asked,
            given: 0,
            untried,
            cut: None,
        };
        if breadth.covers(machine.language, inputs.judgment) {
            search.table_for(question, 0, 0);
        } else {
            search.untried = Some(rules_for(machine.language, question.goal.inputs()));
            search.tables.push(Table::new(question.into(), 0, 0));
        }
        search
    }

    /// The next answer's output, with the machine in the state that it leaves. It fails when there are no more.
    pub fn next(&mut self, machine: &mut Machine<'l>) -> Tried<(Term, Use)> {
        loop {
            let answer = self.find(machine);
            machine.state = self.start.clone();
            match machine.take_answer(&answer?, &self.asked) {
                Err(Miss::Failed) => {}
                Err(miss) => self.absorb(machine, miss)?,
                taken => return taken,
            }
        }
    }

    fn find(&mut self, machine: &mut Machine<'l>) -> Tried<Rc<Answer>> {
        loop {
            if self.untried.is_some() && self.given > 0 {
                return Err(Miss::Failed);
            } else if let Some(answer) = self.tables[0].answers.get(self.given) {
                self.given += 1;
                return Ok(Rc::clone(answer));
            } else if let Some(Reverse((_, _, task))) = self.agenda.pop() {
                self.spend(machine)?;
                self.perform(machine, task)?;
            } else if let Some(cut) = self.cut.clone().filter(|cut| self.given == 0 || !cut.is_loop()) {
                return Err(cut.into_miss(machine));
            } else if self.cut.is_some() {
                return Err(Miss::Failed);
            } else if self.apply_a_convention(machine) {
            } else if let Some([rule, later @ ..]) = self.untried {
                self.untried = Some(later);
                self.begin(machine, 0, *rule)?;
            } else {
                return Err(Miss::Failed);
            }
        }
    }

    fn spend(&self, machine: &mut Machine<'l>) -> Tried {
        if machine.counts_goals {
            machine.limits.watch.report(self.tasks);
        }
        match (machine.limits.watch.stopped(), machine.tries.checked_sub(1)) {
            (None, Some(left)) => machine.tries = left,
            (limit, _) => return machine.halt(Ending::Limit(limit.unwrap_or(Limit::Steps))),
        }
        Ok(())
    }

    fn perform(&mut self, machine: &mut Machine<'l>, task: Task) -> Tried {
        let (table, waiter, answer) = match task {
            Task::Resume { table, waiter, answer } => (&self.tables[table as usize], waiter as usize, answer as usize),
            Task::Start(table) => return self.start(machine, table as usize),
        };
        let (Waiter { inference, asked }, answer) = (&table.waiters[waiter], &table.answers[answer]);
        let Inference { table, mut partial, mut premises, size } = inference.clone();
        let size = size.saturating_add(answer.size);
        std::mem::swap(&mut machine.state, &mut partial.state);
        let taken = machine.take_answer(answer, asked);
        std::mem::swap(&mut machine.state, &mut partial.state);
        let paused = match taken {
            Ok((output, used)) => {
                premises.push(used);
                let question = &self.tables[table].question;
                machine.resume(partial, output, self.setting(machine, table, question))
            }
            Err(Miss::Failed) => Paused::from_buf([(partial, Pause::Fails(std::mem::take(&mut machine.clash)))]),
            Err(miss) => Paused::from_buf([(partial, Pause::Missed(miss))]),
        };
        self.go_on(machine, table, paused, premises, size)
    }

    fn start(&mut self, machine: &mut Machine<'l>, table: usize) -> Tried {
        let question = Rc::clone(&self.tables[table].question);
        let judgment = machine.language.judgment(question.goal.judgment);
        if judgment.assumed.is_some() {
            self.cut = Some(Cut::Ended(Ending::Limit(Limit::Assumed(Word::new(&judgment.name)))));
        }
        if self.tables[table].depth > machine.limits.depth {
            self.cut = Some(Cut::Ended(Ending::Limit(Limit::Depth)));
            Ok(())
        } else if self.breadth.covers(machine.language, question.goal.judgment) {
            rules_for(machine.language, question.goal.inputs())
                .iter()
                .try_for_each(|rule| self.begin(machine, table, *rule))
        } else {
            self.first_answer(machine, table, question)
        }
    }

    fn begin(&mut self, machine: &mut Machine<'l>, table: usize, rule: (RuleId, usize)) -> Tried {
        let question = &self.tables[table].question;
        let paused = machine.begin(rule, question.state.clone(), self.setting(machine, table, question));
        self.go_on(machine, table, paused, Premises::new(), 1)
    }

    fn setting<'q>(&self, machine: &Machine<'l>, table: usize, question: &'q Question) -> Setting<'q> {
        let is_ordered = table == 0 && self.untried.is_some();
        let unsolved =
            if is_ordered || machine.unsolved == Unsolved::Report { machine.unsolved } else { Unsolved::Narrow };
        Setting { inputs: question.goal.inputs(), unsolved, fresh: &[], defers_calls: false }
    }

    /// Hands a goal to the tuned search. If that comes back to the same goal by way of a relation, the branch fails.
    fn first_answer(&mut self, machine: &mut Machine<'l>, table: usize, question: Rc<Question>) -> Tried {
        let hash = question.hash();
        if machine.open.iter().rev().any(|open| open.0 == hash && open.1.is_like(&question)) {
            return Ok(());
        }
        machine.open.push((hash, Rc::clone(&question)));
        let (nodes, goals, earlier_cause) = (machine.nodes.len(), machine.goals, machine.cause.take());
        machine.state = question.state.clone();
        machine.take_care();
        // It may never end, so while there is other work it gets a share of the time, which then grows.
        let share = if self.agenda.is_empty() { u64::MAX } else { self.tables[table].share };
        let output = match share {
            u64::MAX => Some(machine.solve(question.goal.inputs())),
            _ => machine.solve_within(question.goal.inputs(), share),
        };
        machine.open.pop();
        let (node, state) = (machine.nodes.drain(nodes..).next_back(), machine.state.clone());
        let cause = std::mem::replace(&mut machine.cause, earlier_cause);
        let Some(output) = output else {
            self.tables[table].share = share.saturating_mul(8);
            self.plan(self.tables[table].around.saturating_add(share), Task::Start(table as u32));
            return Ok(());
        };
        match output {
            Ok(output) => {
                let size = machine.goals.saturating_sub(goals).max(1);
                self.add(
                    machine.language,
                    table,
                    Answer::new(&question, output, state, size, Proof::Derived { node, cause }),
                );
            }
            Err(Miss::Failed) => self.tables[table].failures.derived = node.map(|node| (node, state)),
            Err(miss) => self.absorb(machine, miss)?,
        }
        Ok(())
    }

    /// Deals with where an inference has got to.
    fn go_on(
        &mut self,
        machine: &mut Machine<'l>,
        table: usize,
        mut paused: Paused<'l>,
        mut premises: Premises,
        size: u64,
    ) -> Tried {
        let (language, mut left) = (machine.language, paused.len());
        for (partial, pause) in paused.drain(..) {
            left -= 1;
            let premises = if left == 0 { std::mem::take(&mut premises) } else { premises.clone() };
            let (rule, inference) = (partial.place.rule, Inference { table, partial, premises, size });
            let errors = language.judgment(self.tables[table].question.goal.judgment).errors;
            match pause {
                Pause::Needs(goal) => self.ask(inference, goal),
                Pause::Reads(..) => {
                    self.cut = Some(Cut::Ended(Ending::Limit(Limit::Unrunnable(Word::new(&language.rule(rule).name)))))
                }
                Pause::Concludes(output) => self.conclude(language, inference, rule, output),
                Pause::Propagates(error) => {
                    self.conclude(language, inference, errors.map_or(rule, |errors| errors.propagate), error)
                }
                Pause::Missed(miss) => self.absorb(machine, miss)?,
                Pause::Blocked(error) => {
                    self.tables[table].failures.blocked_by = Some(error);
                    self.fail(machine, inference, Clash::None);
                }
                Pause::Fails(clash) => self.fail(machine, inference, clash),
            }
        }
        Ok(())
    }

    fn ask(&mut self, inference: Inference<'l>, goal: Goal) {
        let (question, asked) = Question::new(goal, &inference.partial.state);
        let asker = &self.tables[inference.table];
        let around = asker.around.saturating_add(inference.size);
        let table = self.table_for(question, around, asker.depth + 1);
        let waiter = self.tables[table].waiters.len();
        self.tables[table].waiters.push(Waiter { inference, asked });
        (0..self.tables[table].answers.len()).for_each(|answer| self.deliver(table, waiter, answer));
    }

    fn table_for(&mut self, question: Question, around: u64, depth: usize) -> usize {
        let hash = question.hash();
        let known = self.questions.alike(hash).find(|table| self.tables[*table].question.is_like(&question));
        known.unwrap_or_else(|| {
            let table = self.tables.len();
            self.questions.add(hash, table);
            if let Some((question, answers)) = self.solved.and_then(|solved| solved.get(hash, &question)).cloned() {
                self.tables.push(Table { answers, is_inherited: true, ..Table::new(question, around, depth) });
            } else {
                self.tables.push(Table::new(question.into(), around, depth));
                self.plan(around.saturating_add(1), Task::Start(table as u32));
            }
            table
        })
    }

    fn conclude(&mut self, language: &Language, inference: Inference<'l>, rule: RuleId, output: Term) {
        let Inference { table, partial: Partial { place, slots, state }, premises, size } = inference;
        let proof = Proof::Inferred { rule, split: place.split, output: output.clone(), slots, premises };
        self.add(language, table, Answer::new(&self.tables[table].question, output, state, size, proof));
    }

    fn add(&mut self, language: &Language, table: usize, answer: Answer) {
        let (hash, known) = (mix(table as u32, answer.hash()), &self.tables[table].answers);
        let alike =
            || self.answers.alike(hash).filter_map(|index| known.get(index)).filter(|other| other.is_like(&answer));
        if alike().next().is_some() && !self.is_another_step(language, &answer, alike()) {
            return;
        }
        let index = known.len();
        self.answers.add(hash, index);
        self.tables[table].answers.push(Rc::new(answer));
        (0..self.tables[table].waiters.len()).for_each(|waiter| self.deliver(table, waiter, index));
    }

    /// Two redexes are two steps even if they give one term. A cycle of rules gives endless derivations of one step, so
    /// another counts only if its inner steps are on smaller terms, or it has a rule that the others lack.
    fn is_another_step<'a>(
        &self,
        language: &Language,
        answer: &Answer,
        alike: impl Iterator<Item = &'a Rc<Answer>>,
    ) -> bool {
        let goal = &answer.question.goal;
        if matches!(self.breadth, Breadth::Rules) {
            let known: Vec<RuleId> = alike.flat_map(|other| other.rules()).collect();
            return answer.rules().iter().any(|rule| !known.contains(rule));
        }
        matches!(self.breadth, Breadth::Steps)
            && language.judgment(goal.judgment).until.is_some()
            && (answer.inner_steps(language).all(|inner| inner.question.goal.subject.size() < goal.subject.size()) || {
                let known: Vec<RuleId> = alike.flat_map(|other| other.stepping_rules(language)).collect();
                answer.stepping_rules(language).iter().any(|rule| !known.contains(rule))
            })
    }

    fn deliver(&mut self, table: usize, waiter: usize, answer: usize) {
        let Table { waiters, answers, .. } = &self.tables[table];
        let inference = &waiters[waiter].inference;
        let size =
            self.tables[inference.table].around.saturating_add(inference.size).saturating_add(answers[answer].size);
        self.plan(size, Task::Resume { table: table as u32, waiter: waiter as u32, answer: answer as u32 });
    }

    fn plan(&mut self, size: u64, task: Task) {
        self.tasks += 1;
        self.agenda.push(Reverse((size, self.tasks, task)));
    }

    fn fail(&mut self, machine: &Machine<'l>, inference: Inference<'l>, clash: Clash) {
        let (language, place) = (machine.language, &inference.partial.place);
        if language.rule(place.rule).premise(place.premise()).is_some_and(|premise| premise.means_loop) {
            self.cut.get_or_insert(Cut::Ended(Ending::Loop(Repeat::Declared(inference.partial.attempt(clash)))));
        } else if machine.recording != Recording::Nothing
            || language.judgment(language.rule(place.rule).judgment).errors.is_some()
        {
            self.tables[inference.table].failures.note(inference, clash);
        }
    }

    /// A limit on one term or one path stops only its branch, and so does a loop.
    pub fn absorb(&mut self, machine: &mut Machine<'l>, miss: Miss) -> Tried {
        let rule = machine.undecided;
        let cut = match machine.ending_of(miss) {
            _ if miss == Miss::Undecided => Cut::Undecided(rule),
            Some(Ending::Limit(limit)) if limit.ends_all_paths() => return machine.halt(Ending::Limit(limit)),
            Some(ending) => Cut::Ended(ending),
            None => return Ok(()),
        };
        if self.cut.as_ref().is_none_or(Cut::is_loop) {
            self.cut = Some(cut);
        }
        Ok(())
    }
}

impl Table<'_> {
    fn new(question: Rc<Question>, around: u64, depth: usize) -> Self {
        let (answers, waiters, failures) = Default::default();
        Table { question, around, depth, answers, waiters, failures, is_inherited: false, share: FIRST_SHARE }
    }
}

impl Cut {
    /// What loops has no derivation, so no answer has been lost.
    fn is_loop(&self) -> bool {
        matches!(self, Cut::Ended(Ending::Loop(_)))
    }

    fn into_miss(self, machine: &mut Machine<'_>) -> Miss {
        match self {
            Cut::Ended(ending) => machine.halt::<()>(ending).err().unwrap_or(Miss::Halted),
            Cut::Undecided(rule) => {
                machine.undecided = rule;
                Miss::Undecided
            }
        }
    }
}
