//! The grammar of a person's row, where the shifts' times are chosen. The rules on days are machines within it.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Writer;
use super::day_rules::{Counter, DayRule, State, cost_of, first_open_state};
use super::shifts::{Shifts, window_of_starts};
use crate::automata::Machine;
use crate::base::{Error, Result};
use crate::input::days::{DAY_OFF, Filling, Horizon, Settled, Start};
use crate::instance::{Constraint, Source, Statement};
use crate::language::build::Rules;
use crate::model::clock::Minute;
use crate::model::{Condition, Expr, Grammar};
use crate::plan::terms::{Meaning, Policy, Work};

/// The kinds of shift double with each activity that a person's rules on days name.
const MOST_WATCHED: usize = 3;

/// One person's rules on days, side by side.
struct Days<'a> {
    shifts: Shifts<'a>,
    /// Each with the cost of a breach, if one is allowed. The counters of the tallies come last.
    machines: Vec<(Box<dyn DayRule + 'a>, Option<i64>)>,
    start: Vec<State>,
}

impl Days<'_> {
    /// The next state and the cost, unless the rules forbid it. `kind` is `None` for a day off.
    fn after(&self, states: &[State], day: usize, kind: Option<usize>) -> Option<(Vec<State>, i64)> {
        // The hours after the last midnight are a day only if a shift starts in them.
        if day >= self.shifts.writer.plan.days() && kind.is_none() {
            return Some((states.to_vec(), 0));
        }
        let work = kind.map_or(vec![], |kind| self.shifts.work(kind));
        let mut next = vec![];
        let mut cost = 0i64;
        for ((machine, weight), state) in self.machines.iter().zip(states) {
            let (state, breaches) = machine.step(state, day, &work);
            next.push(state);
            cost = cost.saturating_add(cost_of(breaches, *weight)?);
        }
        Some((next, cost.min(1 << 54)))
    }

    /// The cells of the tallies, for the number that [`Machine::final_cost`] makes of their counts.
    fn tallies(&self, mut counts: usize) -> Expr {
        let Writer { plan, symbols, .. } = self.shifts.writer;
        let mut runs = vec![];
        for (tally, measure) in plan.tallies.iter().enumerate() {
            let most = measure.most(plan);
            let count = counts % (most + 1);
            counts /= most + 1;
            for (is_counted, cells) in [(true, count), (false, most - count)] {
                runs.extend(
                    (cells > 0).then(|| symbols.cell(Meaning::Tally(tally, is_counted)).exactly(cells)),
                );
            }
        }
        Expr::sequence(runs)
    }
}

impl Machine for Days<'_> {
    type State = Vec<State>;

    fn starts(&self) -> Vec<Vec<State>> {
        vec![self.start.clone()]
    }

    fn step(&self, day: usize, states: &Vec<State>, mut go: impl FnMut(usize, Vec<State>, i64)) {
        let kinds = [None].into_iter().chain((0..self.shifts.kinds()).map(Some));
        for (symbol, kind) in (DAY_OFF..).zip(kinds) {
            if let Some((next, cost)) = self.after(states, day, kind) {
                go(symbol, next, cost);
            }
        }
    }

    fn accepts(&self, _: &Vec<State>) -> bool {
        true
    }

    /// No cost, but the counts of the tallies as the digits of one number, the first lowest.
    fn final_cost(&self, states: &Vec<State>) -> i64 {
        let plan = self.shifts.writer.plan;
        let tallies = plan.tallies.iter().rev().zip(states.iter().rev());
        tallies.fold(0, |number, (measure, state)| {
            number * (measure.most(plan) as i64 + 1) + state[Counter::COUNT]
        })
    }
}

impl Writer<'_> {
    pub(super) fn chosen_shifts(&mut self) -> Result<()> {
        let plan = self.plan;
        let open = self.open();
        self.windows.insert("open".into(), open);
        for step in plan.staff.iter().filter_map(|person| person.terms.shape.start_step) {
            let starts = self.starts(step);
            self.windows.insert(window_of_starts(step), starts);
        }
        let mut grammars = FxHashMap::default();
        let rules = plan.everyone().into_iter().map(|person| self.rule_of_row(person, &mut grammars));
        let rules = rules.collect::<Result<Vec<_>>>()?;
        for people in crate::base::grouped(rules.iter().zip(0..)) {
            let (title, grammar) = &rules[people[0]];
            self.add(
                title,
                Constraint { on: self.rows(&people), ..Statement::Grammar(grammar.clone()).alone() },
            );
        }
        self.add_for_each("rest between shifts", &plan.everyone(), &Writer::rest_after_last_shift);
        Ok(())
    }

    /// The ranges of the window in which a shift may start, at a multiple of so many minutes.
    pub(super) fn starts(&self, step: Minute) -> Vec<(usize, usize)> {
        let plan = self.plan;
        (0..plan.length)
            .filter(|&at| plan.clock.time_of_day(at) % step == 0)
            .map(|at| (at + 1, at + 1))
            .collect()
    }

    /// The ranges of the window `open`.
    fn open(&self) -> Vec<(usize, usize)> {
        self.plan.open.iter().map(|span| self.slots(span)).map(|slots| (slots.start + 1, slots.end)).collect()
    }

    /// The rest after a shift of the history, or of the days that stay as they are.
    fn rest_after_last_shift(&self, person: usize) -> Option<Constraint> {
        let plan = self.plan;
        let kept_end = plan.past.as_ref().and_then(|past| past.ends[person]);
        let last_end = kept_end.max(plan.staff[person].history.last_end)?;
        let rested = self.slots(&(0..last_end + plan.staff[person].terms.shape.rest)).end;
        // Only an opener tells a new shift from the one that it joins.
        let needs_opener = |at: usize| kept_end == Some(plan.clock.minute(at));
        self.domains(person, |at, meaning| match meaning {
            Meaning::Off => true,
            Meaning::Work(job) if job.is_opener => at >= rested,
            _ => at >= rested && !needs_opener(at),
        })
    }

    /// A title that names the rules which must hold, and the grammar. `known` has the grammars so far.
    fn rule_of_row(
        &self,
        person: usize,
        known: &mut FxHashMap<String, Source<Grammar>>,
    ) -> Result<(String, Source<Grammar>)> {
        let plan = self.plan;
        let terms = &plan.staff[person].terms;
        let is_for_person = |(_, policy): &(usize, &Policy)| {
            policy.who.contains(&person) && policy.form.on_days(plan).is_some()
        };
        let (numbers, policies): (Vec<usize>, Vec<&Policy>) =
            plan.policies.iter().enumerate().filter(is_for_person).unzip();
        let watched = self.watched_activities(person, &policies)?;
        let shifts = Shifts {
            writer: self,
            shape: &terms.shape,
            has_paid_breaks: terms.has_paid_breaks,
            watched: &watched,
        };
        let days = self.days(person, shifts, &policies);
        let settled = Settled {
            days: plan.first_open_day(),
            positions: plan.kept_cells(person).len(),
            ends_with_work: plan
                .kept_cells(person)
                .last()
                .is_some_and(|&symbol| plan.meanings[symbol] != Meaning::Off),
        };
        let key = format!("{:?}", (&terms.shape, terms.has_paid_breaks, numbers, &days.start, settled));
        if !known.contains_key(&key) {
            known.insert(key.clone(), self.symbols.language(self.grammar(&days, settled)?));
        }
        let musts: Vec<&str> = policies
            .iter()
            .filter(|policy| policy.weight.is_none())
            .map(|policy| policy.title.as_str())
            .collect();
        let listed = if musts.is_empty() { String::new() } else { format!(" ({})", musts.join("; ")) };
        Ok((format!("the rules of shifts and days{listed}"), known[&key].clone()))
    }

    fn watched_activities(&self, person: usize, policies: &[&Policy]) -> Result<Vec<usize>> {
        let of_tallies = self.plan.tallies.iter().filter_map(|measure| measure.work());
        let kinds = policies.iter().flat_map(|policy| policy.form.kinds()).chain(of_tallies);
        let watched: BTreeSet<usize> = kinds.filter_map(Work::activity).collect();
        if watched.len() > MOST_WATCHED {
            return Err(Error::Unsupported(format!(
                "the rules on the days of {} name {} activities; where times are chosen they may name {MOST_WATCHED}",
                self.plan.staff[person].name,
                watched.len()
            )));
        }
        Ok(watched.into_iter().collect())
    }

    fn days<'s>(&'s self, person: usize, shifts: Shifts<'s>, policies: &[&'s Policy]) -> Days<'s> {
        let plan = self.plan;
        let of_policy = |policy: &&'s Policy| {
            Some((policy.form.on_days(plan)?, policy.weight.map(|weight| self.cost(weight))))
        };
        let counters = plan
            .tallies
            .iter()
            .map(|measure| (Box::new(Counter { plan, measure }) as Box<dyn DayRule>, None));
        let machines: Vec<_> = policies.iter().filter_map(of_policy).chain(counters).collect();
        let start = machines.iter().map(|(machine, _)| first_open_state(&**machine, plan, person)).collect();
        Days { shifts, machines, start }
    }

    fn grammar(&self, days: &Days, settled: Settled) -> Result<Grammar> {
        let shifts = &days.shifts;
        let rest: Minute = shifts.shape.rest;
        let horizon = Horizon {
            clock: &self.plan.clock,
            length: self.plan.length,
            off: self.plan.symbol(Meaning::Off).unwrap_or(0),
            longest: shifts.longest_day(),
            rest: if rest == 0 { 0 } else { shifts.at_least(rest) },
            open: &self.open(),
            settled,
        };
        let rules = Rules::default();
        shifts.define(&rules);
        let split_cost = shifts.define_splits(&rules, &horizon).map(|weight| self.cost(weight));
        let shift = |rules: &Rules, start: Start, on_day: Condition| {
            let whole = rules
                .name(&shifts.shift(start.kind, start.is_joined))
                .such_that(horizon.when_open(on_day.clone()));
            let split =
                split_cost.map(|cost| rules.name(&shifts.split_name(start)).such_that(on_day).costing(cost));
            Expr::choice([whole].into_iter().chain(split))
        };
        let filling = Filling { rules, shift: &shift, ending: &|counts| days.tallies(counts) };
        Ok(horizon.grammar(&horizon.automaton(days, self.limits)?, filling))
    }
}
