//! Running one rule as it was compiled, from one premise to the next. This is what a rule means; who answers its
//! premises is the caller's business.

use smallvec::SmallVec;

use crate::engine::Goal;
use crate::engine::derivation::{Attempt, Clash};
use crate::engine::machine::{Inputs, Machine, Miss, Tried, Unsolved, check};
use crate::engine::matching::Made;
use crate::engine::state::State;
use crate::engine::waiting::Awaited;
use crate::language::code::{Action, Condition, Expr, Repetition, RuleCode, Slot, Written};
use crate::language::{Language, RuleId};
use crate::term::{Pos, Term};

/// A rule that is part of the way through.
#[derive(Clone)]
pub struct Partial<'l> {
    pub place: Place<'l>,
    pub slots: Vec<Term>,
    pub state: State,
}

#[derive(Clone)]
pub struct Place<'l> {
    pub rule: RuleId,
    code: &'l RuleCode,
    action: usize,
    /// The repeated premises that it is inside, the outermost first.
    each: Vec<Each<'l>>,
    /// Which way its patterns have split their sequences, from 0 for the longest.
    pub split: u32,
}

#[derive(Clone)]
struct Each<'l> {
    repetition: &'l Repetition,
    body: &'l [Action],
    length: usize,
    item: usize,
    action: usize,
    made: Made,
}

/// Why a rule has stopped.
pub enum Pause {
    /// Give it an answer with `Machine::resume`.
    Needs(Goal),
    /// The same, for a part of a written derivation.
    Reads(Written, Term),
    Concludes(Term),
    /// A premise gave this error, which no rule handles.
    Propagates(Term),
    /// A premise would step this error.
    Blocked(Term),
    Fails(Clash),
    Missed(Miss),
}

pub type Paused<'l> = SmallVec<[(Partial<'l>, Pause); 1]>;

/// How a goal's rules are run.
#[derive(Clone, Copy)]
pub struct Setting<'g> {
    pub inputs: Inputs<'g>,
    pub unsolved: Unsolved,
    /// What may be chosen as fresh, besides what the supply gives.
    pub fresh: &'g [Term],
    /// A call that is a side condition waits for the next premise that solves an unknown, and so does not choose for it.
    pub defers_calls: bool,
}

impl<'l> Partial<'l> {
    pub fn attempt(&self, clash: Clash) -> Attempt {
        Attempt { rule: self.place.rule, premise: self.place.premise(), bindings: self.slots[..].into(), clash }
    }

    /// The fresh names and locations that the rule has made for itself.
    pub fn fresh(&self) -> impl Iterator<Item = &Term> {
        fn slots(action: &Action) -> Vec<Slot> {
            match action {
                Action::Bind(pattern, Expr::FreshName(_) | Expr::FreshLocation(_)) => {
                    pattern.slot().into_iter().collect()
                }
                Action::ForEach(repetition, actions) => {
                    let items: Vec<Slot> = actions.iter().flat_map(slots).collect();
                    repetition.writes.iter().filter(|write| items.contains(&write.1)).map(|write| write.0).collect()
                }
                _ => Vec::new(),
            }
        }
        let made = self.place.code.actions.iter().flat_map(|action| slots(&action.0));
        made.flat_map(|slot| self.slots[usize::from(slot.0)].subterms()).filter(|term| term.con().is_none())
    }
}

impl<'l> Place<'l> {
    pub fn premise(&self) -> Option<usize> {
        self.code.actions[self.action].1
    }

    /// `None` at the end of an ellipsis's body.
    fn current(&self) -> Option<&'l Action> {
        self.each.last().map_or(Some(&self.code.actions[self.action].0), |each| each.body.get(each.action))
    }

    fn step(&mut self) {
        *self.each.last_mut().map_or(&mut self.action, |each| &mut each.action) += 1;
    }
}

impl<'l> Machine<'l> {
    /// Runs a rule to its first pause, or to one for each way in which its patterns match.
    pub fn begin(&mut self, (rule, code): (RuleId, usize), state: State, setting: Setting<'_>) -> Paused<'l> {
        let code = &self.language.rule(rule).code[code];
        let place = Place { rule, code, action: 0, each: Vec::new(), split: 0 };
        self.advance(Partial { place, slots: vec![Term::Absent; code.slots], state }, setting)
    }

    /// Goes on with the output of the premise that the rule needed.
    pub fn resume(&mut self, mut partial: Partial<'l>, output: Term, setting: Setting<'_>) -> Paused<'l> {
        let Some(Action::Derive { result, .. } | Action::Read(_, _, result)) = partial.place.current() else {
            return Paused::new();
        };
        partial.slots[usize::from(result.0)] = output.clone();
        let judgment = self.language.judgment(setting.inputs.judgment);
        if judgment.until.is_none()
            && self.is_error(judgment, &output)
            && !partial.place.current().is_some_and(Action::reads)
        {
            let handlers = self.handlers(&partial, setting);
            if !handlers.contains(&partial.place.rule) {
                let pause =
                    if handlers.is_empty() { Pause::Propagates(output) } else { Pause::Fails(Clash::Got(output)) };
                return Paused::from_buf([(partial, pause)]);
            }
        }
        partial.place.step();
        self.advance(partial, setting)
    }

    /// The rules that begin as this one does, and expect the error that it has just been given.
    fn handlers(&mut self, partial: &Partial<'l>, setting: Setting<'_>) -> Vec<RuleId> {
        let (language, Place { code: own, action: at, .. }) = (self.language, partial.place.clone());
        let handles = |&&(rule, code): &&(RuleId, usize)| {
            let code = &language.rule(rule).code[code];
            let Some((next, _)) = code.actions.get(at + 1).filter(|next| next.0.handles_error()) else { return false };
            let mut slots = partial.slots.clone();
            slots.resize(code.slots.max(slots.len()), Term::Absent);
            code.actions.iter().zip(&own.actions).take(at + 1).all(|(theirs, own)| theirs.0 == own.0)
                && self
                    .with_slots(&mut slots, Unsolved::Report, |machine| machine.side_condition(next, setting.inputs))
                    .is_ok()
        };
        rules_for(language, setting.inputs).iter().filter(handles).map(|rule| rule.0).collect()
    }

    fn advance(&mut self, partial: Partial<'l>, setting: Setting<'_>) -> Paused<'l> {
        let (mut paused, mut pending, mut next) = (Paused::new(), Vec::new(), Some(partial));
        while let Some(Partial { mut place, mut slots, mut state }) = next.take().or_else(|| pending.pop()) {
            std::mem::swap(&mut self.state, &mut state);
            let ran = self.with_slots(&mut slots, setting.unsolved, |machine| machine.run_actions(&mut place, setting));
            std::mem::swap(&mut self.state, &mut state);
            let pause = match ran {
                Ok(Ran::Paused(pause)) => pause,
                Ok(Ran::Forked(ways)) => {
                    place.step();
                    let fork = |(split, (slots, state))| Partial {
                        place: Place { split: place.split.max(split as u32), ..place.clone() },
                        slots,
                        state,
                    };
                    pending.extend(ways.into_iter().enumerate().rev().map(fork));
                    continue;
                }
                Err(Miss::Failed) => Pause::Fails(std::mem::take(&mut self.clash)),
                Err(miss) => {
                    self.note_undecided(place.rule);
                    Pause::Missed(miss)
                }
            };
            paused.push((Partial { place, slots, state }, pause));
        }
        paused
    }

    fn run_actions(&mut self, place: &mut Place<'l>, setting: Setting<'_>) -> Tried<Ran> {
        let inputs = setting.inputs;
        loop {
            (self.doing, self.clash) = (Some((place.rule, place.premise())), Clash::None);
            match place.current() {
                Some(Action::Conclude { output, .. }) => {
                    return self.evaluate(output, inputs).map(|output| Ran::Paused(Pause::Concludes(output)));
                }
                Some(Action::Derive { judgment, subject, context, .. }) => {
                    let [subject, context] = self.evaluate_both([subject, context], inputs)?;
                    let premise = self.language.judgment(*judgment);
                    check(!self.is_value(premise, &subject))?;
                    let is_blocked = premise.until.is_some() && self.is_error(premise, &subject);
                    let goal = Goal { judgment: *judgment, subject, context };
                    return Ok(Ran::Paused(if is_blocked { Pause::Blocked(goal.subject) } else { Pause::Needs(goal) }));
                }
                Some(Action::Read(written, given, _)) => {
                    return self.evaluate(given, inputs).map(|given| Ran::Paused(Pause::Reads(*written, given)));
                }
                Some(Action::ForEach(..)) | None => self.next_item(place)?,
                Some(action) => match self.ways(action, setting)? {
                    Some(ways) => return Ok(Ran::Forked(ways)),
                    None => place.step(),
                },
            }
        }
    }

    /// Goes to the first or the next item of premises with an ellipsis, or past them.
    fn next_item(&mut self, place: &mut Place<'l>) -> Tried {
        let each = if let Some(Action::ForEach(repetition, body)) = place.current() {
            let length = self.length(repetition)?;
            Each { repetition, body, length, item: 0, action: 0, made: self.begin_items(repetition, length)? }
        } else {
            let mut each = place.each.pop().ok_or(Miss::Failed)?;
            self.keep_item(each.repetition, &mut each.made);
            Each { item: each.item + 1, action: 0, ..each }
        };
        let (repetition, item) = (each.repetition, each.item);
        if item == each.length {
            self.end_items(repetition, each.made);
            place.step();
            return Ok(());
        }
        place.each.push(each);
        self.read_item(repetition, item)
    }

    /// Runs a side condition. If it can hold in several ways, gives the slots and the state of each.
    fn ways(&mut self, action: &Action, setting: Setting<'_>) -> Tried<Option<Vec<Way>>> {
        let mut ways = Vec::new();
        let mut keep = |machine: &mut Machine<'l>| {
            ways.push((machine.slots[..machine.top].to_vec(), machine.state.clone()));
            Err(Miss::Failed)
        };
        if let Action::Bind(pattern, fresh @ (Expr::FreshName(_) | Expr::FreshLocation(_))) = action {
            let before = self.state.clone();
            for choice in setting.fresh.iter().filter(|choice| before.supply().offers(choice)) {
                let choice = match (choice, fresh) {
                    (Term::Name(name, _), Expr::FreshName(stem)) => {
                        Term::Name(name.within(stem.namespace()), Pos::NONE)
                    }
                    (Term::Loc(letter, _), Expr::FreshLocation(own)) if letter == own => choice.clone(),
                    _ => continue,
                };
                self.state.supply_mut().use_up(&choice);
                self.matches(pattern, &choice, setting.inputs).and_then(|()| keep(self)).ok();
                self.state = before.clone();
            }
        } else if let (Action::Test(call @ Condition::Holds(_)), true) = (action, setting.defers_calls) {
            return self.wait(|_| Awaited::Holds(call.clone()), Default::default(), setting.inputs).map(|()| None);
        } else if !action.splits(&|_| false) {
            return self.side_condition(action, setting.inputs).map(|()| None);
        }
        match self.match_action(action, setting.inputs, &mut keep) {
            Err(miss) if miss != Miss::Failed || ways.is_empty() => Err(miss),
            _ => Ok(Some(ways)),
        }
    }
}

type Way = (Vec<Term>, State);

enum Ran {
    Paused(Pause),
    Forked(Vec<Way>),
}

/// The rules that a goal's subject does not rule out by its kind, each with the index of its code.
pub fn rules_for<'l>(language: &'l Language, inputs: Inputs<'_>) -> &'l [(RuleId, usize)] {
    &language.judgment(inputs.judgment).trees[inputs.subject.kind().index()].rules
}
