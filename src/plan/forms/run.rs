//! The most or the fewest days in a row: worked, on one kind of shift, or off.

use std::ops::Range;

use super::{Form, Side, person_days};
use crate::base::plural;
use crate::plan::audit::Judge;
use crate::plan::money::Money;
use crate::plan::terms::{History, Plan, Policy, Work};
use crate::plan::write::{DayRule, State};

#[derive(Debug)]
pub(crate) struct Run {
    pub side: Side,
    /// `None` for days off.
    pub work: Option<Work>,
    pub limit: usize,
}

impl Run {
    fn takes_in(&self, day: &[Work]) -> bool {
        self.work.as_ref().map_or(day.is_empty(), |work| work.is_done_on(day))
    }

    /// A person's runs, with those of the history. One that may have begun long before starts far enough back.
    fn runs(&self, judge: &Judge, person: usize) -> Vec<Range<i64>> {
        let history = &judge.plan.staff[person].history;
        let is_exempt_at_start = self.side == Side::Fewest && !history.is_known();
        let first = history.first_day() - self.limit as i64 - 1;
        let is_in_run = |&day: &i64| match day {
            ..0 if !history.is_known() => is_exempt_at_start,
            _ => self.takes_in(judge.audit.work_on(person, day)),
        };
        let days: Vec<i64> = (first..judge.audit.days_judged(person) as i64).filter(is_in_run).collect();
        days.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len() as i64).collect()
    }

    fn in_words(&self, plan: &Plan, run: &Range<i64>) -> String {
        let verb = if self.work.is_some() { "works" } else { "is off for" };
        let only = if self.side == Side::Fewest { " only" } else { "" };
        let noun = self.work.as_ref().map_or("day".into(), |work| work.noun(plan));
        let days = plural((run.end - run.start) as usize, &noun);
        format!("{verb}{only} {days} in a row from {}", plan.calendar.day_name(run.start))
    }
}

impl Form for Run {
    fn on_days<'a>(&'a self, _: &'a Plan) -> Option<Box<dyn DayRule + 'a>> {
        Some(Box::new(Length(self)))
    }

    /// Each day past the most is a breach. Each missing day is one on the day after the run, if the plan has that day.
    fn judge(&self, judge: &mut Judge) {
        let plan = judge.plan;
        let limit = self.limit as i64;
        let now = plan.first_open_day() as i64;
        for person in judge.people() {
            for run in self.runs(judge, person) {
                let (day, breaches) = match self.side {
                    Side::Most => ((run.start + limit).max(now), run.end - (run.start + limit).max(now)),
                    Side::Fewest if run.end < judge.audit.days_judged(person) as i64 => {
                        (run.end, limit - (run.end - run.start))
                    }
                    Side::Fewest => continue,
                };
                judge.breach_on(person, day, breaches.max(0) as usize, || self.in_words(plan, &run));
            }
        }
    }

    fn most_breaches(&self, policy: &Policy, plan: &Plan) -> Money {
        person_days(policy, plan) * if self.side == Side::Fewest { self.limit as Money } else { 1 }
    }

    fn kinds(&self) -> Vec<&Work> {
        self.work.iter().collect()
    }

    fn why_idle(&self, _: &Policy, _: &Plan) -> Option<String> {
        (self.side == Side::Fewest && self.limit <= 1).then(|| "every run has at least one day".into())
    }
}

/// The state is the length of the run so far, up to the limit.
struct Length<'a>(&'a Run);

impl DayRule for Length<'_> {
    fn start(&self, history: &History) -> State {
        let Run { side, limit, .. } = *self.0;
        let length = match side {
            // With no history, the first run may have begun long before.
            Side::Fewest if !history.is_known() => limit,
            _ => (1..=limit as i64).take_while(|ago| self.0.takes_in(history.on(-ago))).count(),
        };
        vec![length as i64]
    }

    fn step(&self, state: &State, _: usize, work: &[Work]) -> (State, usize) {
        let limit = self.0.limit as i64;
        let length = state[0];
        let (next, breaches) = match (self.0.side, self.0.takes_in(work)) {
            (Side::Most, true) => (limit.min(length + 1), (length == limit).into()),
            (Side::Fewest, true) => (limit.min(length + 1), 0),
            (Side::Fewest, false) if length > 0 => (0, limit - length),
            (_, false) => (0, 0),
        };
        (vec![next], breaches as usize)
    }
}
