//! A member of staff: their contract, the shape of their shifts, their absences and their history.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};

use super::{Plan, Work};
use crate::base::grouped;
use crate::model::clock::{Minute, WEEK};
use crate::plan::money::Money;

/// So many days of leave count in a week, and each is that part of it.
const WORKING_DAYS: Minute = 5;

#[derive(Clone, Debug, Default)]
pub(crate) struct Person {
    pub name: String,
    pub terms: Terms,
    /// What `even` rules add to their count, by what the rule counts, in plain form. Hours are in minutes.
    pub so_far: BTreeMap<String, i64>,
    /// The days of leave, which may lie after the plan.
    pub leave: BTreeSet<i64>,
    /// `None` for somebody who is always available.
    pub availability: Option<Availability>,
    pub history: History,
}

/// All that makes two people alike, but for the rules that may have a weight.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Terms {
    /// By activity.
    pub skills: Vec<bool>,
    /// Paid time in a week.
    pub least: Option<Minute>,
    pub most: Option<Minute>,
    /// The weeks that those are averaged over.
    pub weeks: usize,
    /// For an hour.
    pub wage: Money,
    /// What an hour above `most` costs on top of the wage, if it is allowed.
    pub overtime: Option<Money>,
    /// In ten thousandths, where the staff have one.
    pub fte: Option<i64>,
    /// What a day of leave takes off both limits.
    pub leave_minutes: Option<Minute>,
    pub rest_before_leave: Option<Minute>,
    pub has_paid_breaks: bool,
    pub shape: ShiftShape,
}

/// The lengths that a person's shifts keep to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ShiftShape {
    pub shortest: Minute,
    pub longest: Minute,
    pub task: Minute,
    pub pause: Option<Pause>,
    pub rest: Minute,
    /// A chosen shift starts at a multiple of this.
    pub start_step: Option<Minute>,
    pub split: Option<Split>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pause {
    pub after: Minute,
    pub second_after: Option<Minute>,
    pub length: Minute,
    /// The least work on either side.
    pub stretch: Minute,
}

/// Leave to work a chosen shift in two parts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Split {
    pub gaps: RangeInclusive<Minute>,
    pub weight: Money,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Availability {
    /// Those on which any shift may start.
    pub days: BTreeSet<i64>,
    /// Any other shift lies within one of these. None touch.
    pub spans: Vec<Range<Minute>>,
}

/// What a person did before the first day.
#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    /// If there are any, the earlier days that are not here were off.
    pub days: BTreeMap<i64, Vec<Work>>,
    /// When the last shift ended, if that is known.
    pub last_end: Option<Minute>,
}

/// Limits on the paid time in some weeks.
pub(crate) struct Contract {
    pub days: Range<usize>,
    pub least: Option<Minute>,
    pub most: Option<Minute>,
}

impl History {
    pub fn is_known(&self) -> bool {
        !self.days.is_empty()
    }

    pub fn on(&self, day: i64) -> &[Work] {
        self.days.get(&day).map_or(&[], Vec::as_slice)
    }

    /// The first day that is listed, or 0.
    pub fn first_day(&self) -> i64 {
        self.days.keys().next().copied().unwrap_or(0)
    }

    pub fn add(&mut self, day: i64, work: impl IntoIterator<Item = Work>, end: Option<Minute>) {
        self.days.entry(day).or_default().extend(work);
        self.last_end = self.last_end.max(end);
    }
}

impl Person {
    /// One for each block of weeks that their hours are averaged over.
    pub fn contracts(&self, plan: &Plan) -> Vec<Contract> {
        let contract = |weeks: &[Range<usize>]| {
            let fifths: Minute = weeks.iter().map(|week| self.least_in_fifths(week)).sum();
            let most = |most: Minute| weeks.iter().map(|week| (most - self.time_on_leave(week)).max(0)).sum();
            Contract {
                days: weeks[0].start..weeks[weeks.len() - 1].end,
                least: Some((fifths + WORKING_DAYS - 1) / WORKING_DAYS).filter(|&least| least > 0),
                most: self.terms.most.map(most),
            }
        };
        plan.weeks().chunks(self.terms.weeks.max(1)).map(contract).collect()
    }

    fn days_of_leave(&self, week: &Range<usize>) -> Minute {
        WORKING_DAYS.min(self.leave.range(week.start as i64..week.end as i64).count() as Minute)
    }

    fn time_on_leave(&self, week: &Range<usize>) -> Minute {
        self.terms.leave_minutes.unwrap_or(0) * self.days_of_leave(week)
    }

    /// In fifths of a minute. A short week has no least.
    fn least_in_fifths(&self, week: &Range<usize>) -> Minute {
        match (self.terms.least.filter(|_| week.len() == WEEK), self.terms.leave_minutes) {
            (None, _) => 0,
            (Some(least), None) => least * (WORKING_DAYS - self.days_of_leave(week)),
            (Some(least), Some(_)) => (least - self.time_on_leave(week)).max(0) * WORKING_DAYS,
        }
    }
}

impl Plan {
    /// The groups of two or more who have the same terms and rules, and as much leave.
    pub fn alike(&self) -> Vec<Vec<usize>> {
        let keyed = self.staff.iter().enumerate().map(|(index, person)| {
            let rules: Vec<bool> = self.policies.iter().map(|policy| policy.who.contains(&index)).collect();
            ((&person.terms, rules, person.leave.range(0..self.days() as i64).count()), index)
        });
        grouped(keyed).into_iter().filter(|people| people.len() > 1).collect()
    }
}
