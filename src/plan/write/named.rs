//! The rules of a person's row as automata, where each position is a day with a named shift.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::Writer;
use super::day_rules::{Counter, DayRule, State, cost_of, first_open_state};
use crate::automata::Moves;
use crate::base::{Limit, Result, grouped};
use crate::instance::{Constraint, Statement};
use crate::model::Automaton;
use crate::model::clock::{Minute, WEEK};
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
            let fits = |at: usize, shift: usize| {
                (shape.shortest..=shape.longest)
                    .contains(&plan.shifts[shift].minutes_on(&plan.calendar, at as i64))
            };
            writer.domains(person, |at, meaning| {
                meaning.job().and_then(|job| job.shift).is_none_or(|shift| fits(at, shift))
            })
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
            at < plan.first_open_day() || plan.shifts[shift].may_start(&plan.calendar, at as i64)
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

    /// Its states have the days that are still to be passed over, the day, and the machine's state. Days that the machine
    /// cannot tell apart are one.
    fn automaton_of(
        &self,
        title: &str,
        machine: &dyn DayRule,
        start: State,
        weight: Option<i64>,
    ) -> Result<Constraint> {
        let first = self.plan.first_open_day();
        let regular = self.plan.last_irregular_day().filter(|_| machine.is_timed()).map_or(0, |day| day + 1);
        let cycle = if machine.is_weekly() { WEEK } else { 1 };
        let in_cycle = |day: usize| if day < regular { day } else { regular + (day - regular) % cycle };
        let step = |(kept, day, state): &(usize, usize, State), meaning| match meaning {
            Meaning::Tally(..) => Some(((*kept, *day, state.clone()), 0)),
            _ if *kept > 0 => Some(((kept - 1, *day, state.clone()), 0)),
            _ => {
                let (next, breaches) = machine.step(state, *day, &work_of(meaning));
                Some(((0, in_cycle(day + 1), next), cost_of(breaches, weight)?))
            }
        };
        self.automaton(title, (first, in_cycle(first), start), 1 + regular / cycle, |_| true, step)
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
        self.automaton("the tally", start, 1, |state| *state == (None, vec![0]), step)
    }

    /// The automaton of the states that `step` reaches. Its `copies` for different dates count as one toward the limit.
    fn automaton<S: Clone + Eq + Hash>(
        &self,
        title: &str,
        start: S,
        copies: usize,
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
            self.limits.check(Limit::States, STATE_WEIGHT * states / copies, &what)
        })?;
        Ok(Statement::Automaton(self.symbols.language(automaton)).alone())
    }
}

/// The state is how long after its midnight the day's shift may start at the earliest, or 0 if any may.
struct Rest<'a> {
    plan: &'a Plan,
    rest: Minute,
}

impl Rest<'_> {
    /// For a day on which no shift may start before a moment.
    fn state(&self, day: usize, earliest: Minute) -> State {
        let plan = self.plan;
        let binds = plan.shifts.iter().any(|shift| shift.on(&plan.calendar, day as i64).start < earliest);
        vec![if binds { earliest - plan.midnight(day) } else { 0 }]
    }

    fn can_bind(&self, person: usize) -> bool {
        let plan = self.plan;
        let binds_after = |day: usize| {
            let rested = |shift: usize| plan.shift_on(shift, day as i64).end + self.rest;
            (0..plan.shifts.len()).any(|shift| self.state(day + 1, rested(shift))[0] > 0)
        };
        self.start(&plan.staff[person].history)[0] > 0 || (0..plan.days()).any(binds_after)
    }
}

impl DayRule for Rest<'_> {
    fn start(&self, history: &History) -> State {
        self.state(0, history.last_end.map_or(0, |end| end + self.rest))
    }

    fn step(&self, state: &State, day: usize, work: &[Work]) -> (State, usize) {
        let earliest = self.plan.midnight(day) + state[0];
        let Some(today) = self.plan.shift_in(work).map(|shift| self.plan.shift_on(shift, day as i64)) else {
            return (self.state(day + 1, earliest), 0);
        };
        (self.state(day + 1, earliest.max(today.end + self.rest)), (today.start < earliest).into())
    }

    fn is_timed(&self) -> bool {
        true
    }
}
