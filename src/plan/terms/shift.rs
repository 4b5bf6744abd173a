//! Named shifts, and the kinds of work that rules and requests name.

use std::ops::Range;

use chrono::{NaiveDate, Weekday};

use super::{Job, Plan};
use crate::model::clock::{Calendar, Minute, length, times};

#[derive(Clone, Debug)]
pub(crate) struct NamedShift {
    pub name: String,
    /// Times of the wall clock, in order, after the midnight that begins its day. A split shift has several.
    pub parts: Vec<Range<Minute>>,
    /// The break that counts towards no hours.
    pub unpaid: Minute,
    pub starts: Starts,
    pub tags: Vec<String>,
}

/// The days on which a shift may start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Starts {
    Daily,
    Weekly(Weekday),
    Once(NaiveDate),
}

/// A kind of shift. What is known of a day worked is a list of these, and a day off has none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Work {
    Any,
    /// One of these named shifts, which are in order.
    Shifts(Vec<usize>),
    Activity(usize),
}

impl NamedShift {
    /// From its first start to its last end, by the wall clock.
    pub fn hours(&self) -> Range<Minute> {
        self.parts[0].start..self.parts[self.parts.len() - 1].end
    }

    pub fn on(&self, calendar: &Calendar, day: i64) -> Range<Minute> {
        calendar.span_on(day, &self.hours())
    }

    pub fn parts_on(&self, calendar: &Calendar, day: i64) -> impl Iterator<Item = Range<Minute>> {
        self.parts.iter().map(move |part| calendar.span_on(day, part))
    }

    /// Of all its parts, with its break.
    pub fn minutes_on(&self, calendar: &Calendar, day: i64) -> Minute {
        self.parts_on(calendar, day).map(|part| length(&part)).sum()
    }

    pub fn paid_on(&self, calendar: &Calendar, day: i64) -> Minute {
        (self.minutes_on(calendar, day) - self.unpaid).max(0)
    }

    /// Its length when the clocks do not change.
    pub fn usual_minutes(&self) -> Minute {
        self.parts.iter().map(length).sum()
    }

    pub fn usual_paid(&self) -> Minute {
        self.usual_minutes() - self.unpaid
    }

    pub fn may_start(&self, calendar: &Calendar, day: i64) -> bool {
        match self.starts {
            Starts::Daily => true,
            Starts::Weekly(weekday) => calendar.weekday(day) == Some(weekday),
            Starts::Once(date) => calendar.date(day) == Some(date),
        }
    }

    pub fn why_not_on(&self, calendar: &Calendar, day: i64) -> Option<String> {
        let only = match self.starts {
            Starts::Daily => return None,
            Starts::Weekly(weekday) => weekday.to_string(),
            Starts::Once(date) => date.to_string(),
        };
        let cause = || format!("{} starts only on {only}, and not on {}", self.name, calendar.day_name(day));
        (!self.may_start(calendar, day)).then(cause)
    }

    /// "07:00-11:00 and 17:00-21:00".
    pub fn times(&self) -> String {
        self.parts.iter().map(times).collect::<Vec<_>>().join(" and ")
    }
}

impl Plan {
    /// The named shift that a day has.
    pub fn shift_in(&self, day: &[Work]) -> Option<usize> {
        (0..self.shifts.len()).find(|&shift| Work::Shifts(vec![shift]).is_done_on(day))
    }
}

impl Work {
    fn implies(&self, other: &Work) -> bool {
        match (self, other) {
            (_, Work::Any) => true,
            (Work::Shifts(these), Work::Shifts(those)) => these.iter().all(|shift| those.contains(shift)),
            _ => self == other,
        }
    }

    pub fn is_done_on(&self, day: &[Work]) -> bool {
        day.iter().any(|done| done.implies(self))
    }

    pub fn includes(&self, job: Job) -> bool {
        match self {
            Work::Any => true,
            Work::Shifts(shifts) => job.shift.is_some_and(|shift| shifts.contains(&shift)),
            Work::Activity(activity) => job.activity == *activity,
        }
    }

    /// The activity that it is, if it is one.
    pub fn activity(&self) -> Option<usize> {
        if let Work::Activity(activity) = *self { Some(activity) } else { None }
    }

    /// "work", "Early or Late", or an activity.
    pub fn name(&self, plan: &Plan) -> String {
        match self {
            Work::Any => "work".into(),
            Work::Shifts(shifts) => {
                shifts.iter().map(|&shift| plan.shifts[shift].name.as_str()).collect::<Vec<_>>().join(" or ")
            }
            Work::Activity(activity) => plan.activities[*activity].clone(),
        }
    }

    /// What a day with it is counted as: "day" or "Night shift".
    pub fn noun(&self, plan: &Plan) -> String {
        if *self == Work::Any { "day".into() } else { format!("{} shift", self.name(plan)) }
    }
}
