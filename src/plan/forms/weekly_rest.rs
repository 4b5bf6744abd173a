//! Each week of seven days has so long without a shift, unbroken.

use std::ops::Range;

use super::Form;
use crate::model::Expr;
use crate::model::clock::{Minute, WEEK, duration};
use crate::plan::audit::Judge;
use crate::plan::terms::{History, Meaning, Plan, Policy, Work};
use crate::plan::write::{DayRule, State, Writer};

#[derive(Debug)]
pub(crate) struct WeeklyRest(pub Minute);

fn whole_weeks(plan: &Plan) -> impl Iterator<Item = Range<usize>> {
    plan.weeks().into_iter().filter(|week| week.len() == WEEK)
}

impl WeeklyRest {
    /// An expression for the slots of some free time that have such a rest. The first and the last may lie partly outside.
    fn expression(&self, writer: &Writer, free: &Range<Minute>, slots: &Range<usize>) -> Expr {
        let clock = &writer.plan.clock;
        let slots_for = |minutes: Minute| ((minutes.max(0) + clock.minutes - 1) / clock.minutes) as usize;
        let inside = slots_for(self.0);
        let at_start = slots_for(self.0 + free.start - clock.minute(slots.start));
        let at_end = slots_for(self.0 + clock.minute(slots.end) - free.end);
        let off = || writer.symbols.cell(Meaning::Off);
        let any = |least: usize| Expr::AnySymbol.times(least..);
        match free.end - free.start {
            length if length < self.0 => Expr::nothing(),
            _ if at_start == inside && at_end == inside => {
                Expr::sequence([any(0), off().exactly(inside), any(0)])
            }
            _ => Expr::choice([
                off().exactly(at_start).then(any(0)),
                Expr::sequence([any(1), off().exactly(inside), any(1)]),
                any(0).then(off().exactly(at_end)),
                off().times(..),
            ]),
        }
    }
}

impl Form for WeeklyRest {
    fn on_days<'a>(&'a self, plan: &'a Plan) -> Option<Box<dyn DayRule + 'a>> {
        plan.has_named_shifts().then(|| Box::new(Rested { plan, rest: self.0 }) as _)
    }

    fn write(&self, policy: &Policy, writer: &mut Writer) {
        let plan = writer.plan;
        for week in whole_weeks(plan).filter(|week| week.end > plan.first_open_day()) {
            let title = format!("{}, {}", policy.title, plan.calendar.days_name(&week));
            for &person in &policy.who {
                let busy_until = plan.staff[person].history.last_end.unwrap_or(0);
                let free = busy_until.max(plan.midnight(week.start))..plan.midnight(week.end);
                let slots = writer.slots(&(free.start.min(free.end - 1)..free.end));
                writer.require_match(
                    &title,
                    person,
                    slots.clone(),
                    self.expression(writer, &free, &slots),
                    policy.weight,
                );
            }
        }
    }

    fn judge(&self, judge: &mut Judge) {
        let plan = judge.plan;
        for person in judge.people() {
            for week in whole_weeks(plan) {
                let end = plan.midnight(week.end);
                let mut free_from =
                    plan.midnight(week.start).max(plan.staff[person].history.last_end.unwrap_or(0));
                let mut longest = 0;
                for shift in judge.audit.shifts(person) {
                    longest = longest.max(shift.span.start.min(end) - free_from);
                    free_from = free_from.max(shift.span.end);
                }
                longest = longest.max(end - free_from);
                let text = || {
                    format!("rests for at most {} from {}", duration(longest), plan.calendar.days_name(&week))
                };
                judge.breach_within(person, &week, (longest < self.0).into(), text);
            }
        }
    }

    fn why_idle(&self, _: &Policy, plan: &Plan) -> Option<String> {
        whole_weeks(plan).next().is_none().then(|| "the plan has no week of seven days".into())
    }
}

/// The state is whether this week has had its rest, and since when the person is free, from today's midnight.
struct Rested<'a> {
    plan: &'a Plan,
    rest: Minute,
}

impl DayRule for Rested<'_> {
    /// A short first week needs no rest.
    fn start(&self, history: &History) -> State {
        vec![(self.plan.leading_days > 0).into(), history.last_end.unwrap_or(0).max(0)]
    }

    fn step(&self, state: &State, day: usize, work: &[Work]) -> (State, usize) {
        let free_since = self.plan.midnight(day) + state[1];
        let today = self.plan.shift_in(work).map(|shift| self.plan.shift_on(shift, day as i64));
        let rests_before = today.as_ref().is_some_and(|span| span.start - free_since >= self.rest);
        let free_from =
            today.map_or(free_since, |span| span.end.max(free_since)) - self.plan.midnight(day + 1);
        let has_rested = state[0] == 1 || rests_before || -free_from >= self.rest;
        match self.plan.day_of_week(day) + 1 {
            WEEK => (vec![0, free_from.max(0)], (!has_rested).into()),
            _ if has_rested => (vec![1, free_from.max(0)], 0),
            _ => (vec![0, free_from], 0),
        }
    }

    fn is_weekly(&self) -> bool {
        true
    }

    fn is_timed(&self) -> bool {
        true
    }
}
