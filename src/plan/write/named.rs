//! The rules of a person's row as automata, where each position is a day with a named shift.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::Writer;
use super::day_rules::{Counter, DayRule, State, cost_of, first_open_state};
use crate::automata::Moves;
use crate::base::{Limit, Result, grouped};
use crate::instance::{Constraint, Statement};
use crate::model::Automaton;
use crate::model::clock::{DAY, Minute, WEEK};
use crate::plan::money::Money;
use crate::plan::terms::{History, Meaning, Plan, Policy, Work};

/// A rule's automaton is multiplied with the others, so each state counts so many times toward the limit.
const STATE_WEIGHT: usize = 100;

fn work_of(meaning: Meaning) -> Vec<Work> {
    meaning.job().map_or(vec![], |job| job.work().collect())
}

impl Writer<'_> {
    pub(super) fn named_shifts(&mut self) -> Result<()> {
        let plan = self.plan;
        let rests = plan.staff.iter().enumerate().map(|(index, person)| (person.terms.shape.rest, index));
        for people in grouped(rests) {
            let machine = Rest { plan, rest: plan.staff[people[0]].terms.shape.rest };
            let people: Vec<usize> = people.into_iter().filter(|&person| machine.can_bind(person)).collect();
            self.add_machine("rest between shifts", &people, &machine, None)?;
        }
        self.add_for_each("shortest and longest shift", &plan.everyone(), &|writer, person| {
            let shape = &plan.staff[person].terms.shape;
            let is_misfit =
                |shift: usize| !(shape.shortest..=shape.longest).contains(&plan.shifts[shift].minutes());
            writer.none_of(person, |job| job.shift.is_some_and(is_misfit))
        });
        self.symbols_of_each_day();
        for tally in 0..plan.tallies.len() {
            self.add("the tally of weekends", self.tally(tally)?);
        }
        Ok(())
    }

    fn symbols_of_each_day(&mut self) {
        let plan = self.plan;
        let may_start = |at: usize, shift: usize| {
            at < plan.first_open_day() || plan.shifts[shift].may_start(plan.calendar, at as i64)
        };
        let fits = |at: usize, meaning| match meaning {
            Meaning::Tally(..) => at >= plan.length,
            _ if at >= plan.length => false,
            Meaning::Work(job) => {
                at % plan.cycle == job.phase && job.shift.is_some_and(|shift| may_start(at, shift))
            }
            Meaning::Off | Meaning::Break { .. } => true,
        };
        let lists: Vec<_> =
            (0..plan.row_length()).map(|at| self.symbols.such(|meaning| fits(at, meaning))).collect();
        if lists.iter().any(|list| list.len() < plan.meanings.len()) {
            self.add(
                "the days on which each shift starts",
                Statement::Domains(lists.into_iter().map(Some).collect()).alone(),
            );
        }
    }

    pub(super) fn day_rule(&mut self, policy: &Policy, machine: &dyn DayRule) -> Result<()> {
        self.add_machine(&policy.title, &policy.who, machine, policy.weight)
    }

    fn add_machine(
        &mut self,
        title: &str,
        people: &[usize],
        machine: &dyn DayRule,
        weight: Option<Money>,
    ) -> Result<()> {
        let weight = weight.map(|weight| self.cost(weight));
        let plan = self.plan;
        let mut by_start = FxHashMap::default();
        for &person in people {
            let start = first_open_state(machine, plan, person);
            if !by_start.contains_key(&start) {
                by_start.insert(start.clone(), self.automaton_of(title, machine, start, weight)?);
            }
        }
        self.add_for_each(title, people, &|_, person| {
            by_start.get(&first_open_state(machine, plan, person)).cloned()
        });
        Ok(())
    }

    /// Its states have the days that are still to be passed over, the day of the week, and the machine's state.
    fn automaton_of(
        &self,
        title: &str,
        machine: &dyn DayRule,
        start: State,
        weight: Option<i64>,
    ) -> Result<Constraint> {
        let first = self.plan.first_open_day();
        let in_cycle = |day: usize| if machine.is_weekly() { day % WEEK } else { 0 };
        let step = |(kept, day, state): &(usize, usize, State), meaning| match meaning {
            Meaning::Tally(..) => Some(((*kept, *day, state.clone()), 0)),
            _ if *kept > 0 => Some(((kept - 1, *day, state.clone()), 0)),
            _ => {
                let (next, breaches) = machine.step(state, *day, &work_of(meaning));
                Some(((0, in_cycle(day + 1), next), cost_of(breaches, weight)?))
            }
        };
        self.automaton(title, (first, in_cycle(first), start), |_| true, step)
    }

    /// Counts over the days, and then counts that down over the tally.
    fn tally(&self, tally: usize) -> Result<Constraint> {
        let plan = self.plan;
        let counter = Counter { plan, measure: &plan.tallies[tally] };
        let most = counter.measure.most(plan) as i64;
        let step = |(day, state): &(Option<usize>, State), meaning| {
            let count = state[Counter::COUNT];
            let next = match meaning {
                Meaning::Tally(_, true) if count > 0 => (None, vec![count - 1]),
                Meaning::Tally(_, false) if count == 0 => (None, vec![0]),
                Meaning::Tally(..) => return None,
                _ => (Some(((*day)? + 1) % WEEK), counter.step(state, (*day)?, &work_of(meaning)).0),
            };
            (next.1[Counter::COUNT] <= most).then_some((next, 0))
        };
        let start = (Some(0), counter.start(&History::default()));
        self.automaton("the tally", start, |state| *state == (None, vec![0]), step)
    }

    /// The automaton of the states that `step` reaches.
    fn automaton<S: Clone + Eq + Hash>(
        &self,
        title: &str,
        start: S,
        accepts: impl Fn(&S) -> bool,
        step: impl Fn(&S, Meaning) -> Option<(S, i64)>,
    ) -> Result<Constraint> {
        let from = |state: &S| {
            let steps = self.plan.meanings.iter().map(|&meaning| step(state, meaning)).enumerate();
            steps.filter_map(|(symbol, step)| step.map(|(next, cost)| (symbol, next, cost))).collect()
        };
        let machine =
            Moves { starts: vec![start], from: &from, ending: &|state| accepts(state).then_some(0) };
        let what = format!("at {STATE_WEIGHT} for each state, the automaton of `{title}`");
        let automaton = Automaton::of(&machine, |states, _| {
            self.limits.check(Limit::States, STATE_WEIGHT * states, &what)
        })?;
        Ok(Statement::Automaton(self.symbols.language(automaton)).alone())
    }
}

/// The state is the earliest time at which the day's shift may start, or 0 if any may.
struct Rest<'a> {
    plan: &'a Plan,
    rest: Minute,
}

impl Rest<'_> {
    fn state(&self, time: Minute) -> State {
        let binds = self.plan.shifts.iter().any(|shift| shift.on(0).start < time);
        vec![if binds { time } else { 0 }]
    }

    fn can_bind(&self, person: usize) -> bool {
        let after_shifts = self.plan.shifts.iter().map(|shift| self.state(shift.on(-1).end + self.rest));
        after_shifts.chain([self.start(&self.plan.staff[person].history)]).any(|state| state[0] > 0)
    }
}

impl DayRule for Rest<'_> {
    fn start(&self, history: &History) -> State {
        self.state(history.last_end.map_or(0, |end| end + self.rest))
    }

    fn step(&self, state: &State, _: usize, work: &[Work]) -> (State, usize) {
        let Some(today) = self.plan.shift_in(work).map(|shift| self.plan.shifts[shift].on(0)) else {
            return (self.state(state[0] - DAY), 0);
        };
        (self.state(state[0].max(today.end + self.rest) - DAY), (today.start < state[0]).into())
    }
}
