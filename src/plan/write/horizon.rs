//! The grammar of a person's row, where the shifts' times are chosen. The rules on days are machines within it.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde_json::json;

use super::Writer;
use super::machines::{Counter, Machine, State, cost_of, first_open_state};
use super::shifts::{Shifts, window_of_starts};
use crate::base::{Error, Result};
use crate::input::days::{Horizon, Pattern, Settled, Start};
use crate::model::clock::{DAY, Minute};
use crate::plan::terms::{Meaning, Policy, Work};

/// The kinds of shift double with each activity that a person's rules on days name.
const MOST_WATCHED: usize = 3;

/// One person's rules on days, side by side.
struct Days<'a> {
    shifts: Shifts<'a>,
    /// Each with the cost of a breach, if one is allowed. The counters of the tallies come last.
    machines: Vec<(Box<dyn Machine + 'a>, Option<i64>)>,
    start: Vec<State>,
    /// The cost of a split, if the grammar has any.
    split: Option<i64>,
}

impl Pattern for Days<'_> {
    type State = Vec<State>;

    fn start(&self) -> Vec<State> {
        self.start.clone()
    }

    fn kinds(&self) -> usize {
        self.shifts.kinds()
    }

    fn step(&self, states: &Vec<State>, day: usize, kind: Option<usize>) -> Option<(Vec<State>, i64)> {
        // The hours after the last midnight are a day only if a shift starts in them.
        if day >= self.shifts.writer.plan.days() && kind.is_none() {
            return Some((states.clone(), 0));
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

    fn shift(&self, start: Start, conditions: &str) -> String {
        let whole = format!("{}[{conditions}]", self.shifts.shift(start.kind, start.is_joined));
        let Some(cost) = self.split else { return whole };
        let anywhere = conditions.trim_end_matches(", in open");
        format!("({whole} | {}[{anywhere}, cost {cost}])", self.shifts.split_name(start))
    }

    fn ending(&self, states: &Vec<State>) -> String {
        let Writer { plan, symbols, .. } = self.shifts.writer;
        let mut runs = vec![];
        for (tally, state) in states[states.len() - plan.tallies.len()..].iter().enumerate() {
            let count = state[Counter::COUNT] as usize;
            for (counts, cells) in [(true, count), (false, plan.tallies[tally].most(plan) - count)] {
                runs.extend(
                    (cells > 0)
                        .then(|| format!("{}{{{cells}}}", symbols.quoted(Meaning::Tally(tally, counts)))),
                );
            }
        }
        runs.join(" ")
    }
}

impl Writer<'_> {
    pub(super) fn chosen_shifts(&mut self) -> Result<()> {
        let plan = self.plan;
        self.windows.insert("open".into(), json!(self.open()));
        for step in plan.staff.iter().filter_map(|person| person.terms.shape.start_step) {
            let starts = (0..plan.length).filter(|&at| plan.clock.minute(at) % DAY % step == 0);
            self.windows.insert(window_of_starts(step), starts.map(|at| json!([at + 1, at + 1])).collect());
        }
        let mut grammars = FxHashMap::default();
        let rules = plan.everyone().into_iter().map(|person| self.rule_of_row(person, &mut grammars));
        let rules = rules.collect::<Result<Vec<_>>>()?;
        for people in crate::base::grouped(rules.iter().zip(0..)) {
            let (title, grammar) = &rules[people[0]];
            self.add(title, json!({"grammar": grammar, "on": self.rows(&people)}));
        }
        self.add_for_each("rest between shifts", &plan.everyone(), Writer::rest_after_last_shift);
        Ok(())
    }

    /// The ranges of the window `open`.
    fn open(&self) -> Vec<(usize, usize)> {
        self.plan.open.iter().map(|span| self.slots(span)).map(|slots| (slots.start + 1, slots.end)).collect()
    }

    /// The rest after a shift of the history, or of the days that stay as they are.
    fn rest_after_last_shift(&self, person: usize) -> Option<serde_json::Value> {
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
    fn rule_of_row(&self, person: usize, known: &mut FxHashMap<String, String>) -> Result<(String, String)> {
        let plan = self.plan;
        let terms = &plan.staff[person].terms;
        let is_for_person = |(_, policy): &(usize, &Policy)| {
            policy.who.contains(&person) && policy.form.machine(plan).is_some()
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
        let mut days = self.days(person, shifts, &policies);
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
            known.insert(key.clone(), self.grammar(&mut days, settled)?);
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
            Some((policy.form.machine(plan)?, policy.weight.map(|weight| self.cost(weight))))
        };
        let counters = plan
            .tallies
            .iter()
            .map(|measure| (Box::new(Counter { plan, measure }) as Box<dyn Machine>, None));
        let machines: Vec<_> = policies.iter().filter_map(of_policy).chain(counters).collect();
        let start = machines.iter().map(|(machine, _)| first_open_state(&**machine, plan, person)).collect();
        Days { shifts, machines, start, split: None }
    }

    fn grammar(&self, days: &mut Days, settled: Settled) -> Result<String> {
        let shifts = &days.shifts;
        let rest: Minute = shifts.shape.rest;
        let horizon = Horizon {
            clock: self.plan.clock,
            length: self.plan.length,
            off: "off",
            shifts: "",
            longest: shifts.longest_day(),
            rest: if rest == 0 { 0 } else { shifts.at_least(rest) },
            open: &self.open(),
            settled,
        };
        let mut splits = vec![];
        for (day, kind) in
            (settled.days..horizon.days()).flat_map(|day| (0..shifts.kinds()).map(move |kind| (day, kind)))
        {
            let starts = [false, true].map(|is_joined| Start { day, kind, is_joined });
            let starts = starts.into_iter().filter(|start| !start.is_joined || rest == 0);
            splits.extend(starts.filter_map(|start| shifts.split_rule(start, horizon.positions(day))));
        }
        let rules = format!("{}\n{}", shifts.rules(), splits.join("\n"));
        days.split =
            shifts.shape.split.as_ref().filter(|_| !splits.is_empty()).map(|split| self.cost(split.weight));
        Horizon { shifts: &rules, ..horizon }.grammar(days, self.limits)
    }
}
