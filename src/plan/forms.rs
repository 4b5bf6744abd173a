//! The forms that a plan's rules take. A rule is one of these with its arguments; see the table in `rules`.
//!
//! Each form says twice what it means: how it is written into the instance, and how the audit judges a rota by it. The
//! two halves share no logic, so a fault in either shows as a disagreement.

mod company;
mod count;
mod hours;
mod on_duty;
mod pattern;
mod rolling_hours;
mod run;
mod same_shift;
mod spread;
mod weekends;
mod weekly_rest;

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

pub(crate) use self::company::{Apart, Beside};
pub(crate) use self::count::Count;
pub(crate) use self::hours::Hours;
pub(crate) use self::on_duty::OnDuty;
pub(crate) use self::pattern::{Pattern, Test};
pub(crate) use self::rolling_hours::RollingHours;
pub(crate) use self::run::Run;
pub(crate) use self::same_shift::SameShift;
pub(crate) use self::spread::Spread;
pub(crate) use self::weekends::{WeekendsInARow, WholeWeekends};
pub(crate) use self::weekly_rest::WeeklyRest;
use super::audit::Judge;
use super::money::Money;
use super::terms::{Measure, Plan, Policy, Work};
use super::write::{DayRule, Writer};
use crate::model::clock::Minute;

pub(crate) trait Form: Debug + Send + Sync + RefUnwindSafe {
    /// For a rule that is written as an automaton, which reads one person's days.
    fn on_days<'a>(&'a self, _: &'a Plan) -> Option<Box<dyn DayRule + 'a>> {
        None
    }

    /// Adds the constraints of any other rule.
    fn write(&self, _: &Policy, _: &mut Writer) {}

    /// Reports the breaches in a rota.
    fn judge(&self, judge: &mut Judge);

    /// No rota has more breaches than this.
    fn most_breaches(&self, policy: &Policy, plan: &Plan) -> Money {
        person_days(policy, plan)
    }

    /// What the rows must keep a tally of.
    fn tally(&self, _: &Plan) -> Option<Measure> {
        None
    }

    /// The kinds of shift that it tells apart from others.
    fn kinds(&self) -> Vec<&Work> {
        vec![]
    }

    /// The times at which it counts the people at work, whichever shifts they are on.
    fn watches(&self, _: &Policy, _: &Plan) -> Vec<std::ops::Range<Minute>> {
        vec![]
    }

    /// The work that it allows none of.
    fn bars(&self) -> Option<&Work> {
        None
    }

    /// Why it can never matter in this plan.
    fn why_idle(&self, _: &Policy, _: &Plan) -> Option<String> {
        None
    }
}

/// Which side a rule limits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Most,
    Fewest,
}

/// What a count is taken over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Window {
    EachWeek,
    WholePlan,
}

impl Window {
    fn days(self, plan: &Plan) -> Vec<std::ops::Range<usize>> {
        match self {
            Window::EachWeek => plan.weeks(),
            Window::WholePlan => std::iter::once(0..plan.days()).collect(),
        }
    }

    /// The days of history that are in the window of these days.
    fn days_before(self, plan: &Plan, days: &std::ops::Range<usize>) -> std::ops::Range<i64> {
        if self == Window::EachWeek { plan.days_before(days) } else { 0..0 }
    }

    /// " from Mon 1 Feb to Sun 7 Feb", or nothing for the whole plan.
    fn in_words(self, plan: &Plan, days: &std::ops::Range<usize>) -> String {
        match self {
            Window::EachWeek => format!(" from {}", plan.calendar.days_name(days)),
            Window::WholePlan => String::new(),
        }
    }
}

/// The days of all the people that a rule is for, with the day after the last.
fn person_days(policy: &Policy, plan: &Plan) -> Money {
    (plan.days() as Money + 1) * policy.who.len() as Money
}

/// More than the hours, and than the stretches between changes of shift.
fn occasions(plan: &Plan) -> Money {
    let parts: usize = plan.shifts.iter().map(|shift| shift.parts.len()).sum();
    plan.hours_bound().max(2 * (plan.days() as Money + 1) * parts as Money)
}
