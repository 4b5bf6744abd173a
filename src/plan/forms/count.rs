//! The most or the fewest days, shifts or weekends, in each week or in the whole plan.

use std::ops::Range;

use super::{Form, Side, Window, person_days};
use crate::plan::audit::Judge;
use crate::plan::money::Money;
use crate::plan::terms::{History, Measure, Plan, Policy, Work};
use crate::plan::write::{Amount, Counter, DayRule, State, Total, Writer};

#[derive(Debug)]
pub(crate) struct Count {
    pub side: Side,
    pub measure: Measure,
    pub window: Window,
    pub limit: usize,
}

impl Count {
    /// What a history has used of the limit on some days.
    fn used(&self, plan: &Plan, history: &History, days: &Range<usize>) -> usize {
        let counts = |day: &i64| self.measure.work().is_some_and(|work| work.is_done_on(history.on(*day)));
        self.window.days_before(plan, days).filter(counts).count().min(self.limit)
    }
}

impl Form for Count {
    fn on_days<'a>(&'a self, plan: &'a Plan) -> Option<Box<dyn DayRule + 'a>> {
        let is_needed = self.side == Side::Most && !self.measure.is_sum(plan);
        is_needed
            .then(|| Box::new(Capped { rule: self, counter: Counter { plan, measure: &self.measure } }) as _)
    }

    fn tally(&self, plan: &Plan) -> Option<Measure> {
        (self.side == Side::Fewest && !self.measure.is_sum(plan)).then(|| self.measure.clone())
    }

    fn write(&self, policy: &Policy, writer: &mut Writer) {
        let plan = writer.plan;
        for days in self.window.days(plan) {
            writer.limit_total(&policy.title, &policy.who, &days, |person| {
                let left = self.limit - self.used(plan, &plan.staff[person].history, &days);
                Some((
                    Amount::Count(&self.measure),
                    Total::of_one_side(self.side, left as i64, policy.weight),
                ))
            });
        }
    }

    fn judge(&self, judge: &mut Judge) {
        let plan = judge.plan;
        for person in judge.people() {
            for days in self.window.days(plan) {
                let within = days.start..days.end + usize::from(days.end == plan.days());
                let used = self.used(plan, &plan.staff[person].history, &days);
                let count_until = |end: usize| {
                    used + self.measure.count(
                        plan,
                        judge.audit.days(person),
                        &(within.start..end.clamp(within.start, within.end)),
                    )
                };
                let count = count_until(within.end);
                let breaches = match self.side {
                    Side::Most => count.saturating_sub(self.limit.max(count_until(plan.first_open_day()))),
                    Side::Fewest => self.limit.saturating_sub(count),
                };
                let text = || {
                    format!(
                        "works {}{}",
                        self.measure.in_words(plan, count),
                        self.window.in_words(plan, &days)
                    )
                };
                judge.breach_within(person, &days, breaches, text);
            }
        }
    }

    fn most_breaches(&self, policy: &Policy, plan: &Plan) -> Money {
        match self.side {
            Side::Most => person_days(policy, plan),
            Side::Fewest => (self.limit * policy.who.len()) as Money,
        }
    }

    fn kinds(&self) -> Vec<&Work> {
        self.measure.work().into_iter().collect()
    }

    fn bars(&self) -> Option<&Work> {
        self.measure.work().filter(|_| self.side == Side::Most && self.limit == 0)
    }

    fn why_idle(&self, _: &Policy, plan: &Plan) -> Option<String> {
        match self.side {
            Side::Fewest if self.limit == 0 => Some("nobody can work fewer than 0".into()),
            Side::Most if self.window == Window::EachWeek && self.limit > 7 => {
                Some("a week has 7 days".into())
            }
            _ => (self.measure.most(plan) == 0).then(|| "the plan has no weekend".into()),
        }
    }
}

/// Counts up to the limit, after which each one more is a breach.
struct Capped<'a> {
    rule: &'a Count,
    counter: Counter<'a>,
}

impl DayRule for Capped<'_> {
    fn start(&self, history: &History) -> State {
        let mut state = self.counter.start(history);
        state[Counter::COUNT] = self.rule.used(self.counter.plan, history, &(0..0)) as i64;
        state
    }

    fn step(&self, state: &State, day: usize, work: &[Work]) -> (State, usize) {
        let mut state = state.clone();
        if self.rule.window == Window::EachWeek && self.counter.plan.starts_week(day) {
            state[Counter::COUNT] = 0;
        }
        let (mut next, _) = self.counter.step(&state, day, work);
        let excess = (next[Counter::COUNT] - self.rule.limit as i64).max(0);
        next[Counter::COUNT] -= excess;
        (next, excess as usize)
    }

    fn is_weekly(&self) -> bool {
        true
    }
}
