//! A member of staff: their contract, the shape of their shifts, their absences and their history.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};

use super::{History, Plan, Request, Wish};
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
    pub employment: Employment,
}

/// The first and the last day on which a person is employed, where the Staff sheet gives them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Employment {
    pub first: Option<i64>,
    pub last: Option<i64>,
}

impl Employment {
    pub fn includes(self, day: usize) -> bool {
        (self.first.unwrap_or(i64::MIN)..=self.last.unwrap_or(i64::MAX)).contains(&(day as i64))
    }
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

/// Limits on the paid time in some weeks.
pub(crate) struct Contract {
    pub days: Range<usize>,
    pub least: Option<Minute>,
    pub most: Option<Minute>,
}

impl Person {
    /// One for each block of weeks that their hours are averaged over.
    pub fn contracts(&self, plan: &Plan) -> Vec<Contract> {
        let contract = |weeks: &[Range<usize>]| {
            let days = weeks[0].start..weeks[weeks.len() - 1].end;
            let fifths: Minute =
                weeks.iter().map(|week| self.while_employed(week, self.least_in_fifths(plan, week))).sum();
            let most = |most: Minute| {
                let of_week =
                    |week| (self.while_employed(week, most) - self.time_on_leave(plan, week)).max(0);
                (weeks.iter().map(of_week).sum::<Minute>() - self.history.paid(plan, plan.days_before(&days)))
                    .max(0)
            };
            Contract {
                days: days.clone(),
                least: Some((fifths + WORKING_DAYS - 1) / WORKING_DAYS).filter(|&least| least > 0),
                most: self.terms.most.map(most),
            }
        };
        plan.weeks().chunks(self.terms.weeks.max(1)).map(contract).collect()
    }

    /// The part of a week's amount that is for the days of employment.
    fn while_employed(&self, week: &Range<usize>, amount: Minute) -> Minute {
        match week.clone().filter(|&day| self.employment.includes(day)).count() {
            days if days == week.len() => amount,
            days => amount * days as Minute / WEEK as Minute,
        }
    }

    /// Nobody would have worked a date with no demand.
    fn days_of_leave(&self, plan: &Plan, week: &Range<usize>) -> Minute {
        let days = self.leave.range(week.start as i64..week.end as i64);
        WORKING_DAYS.min(days.filter(|&&day| plan.has_demand_on(day)).count() as Minute)
    }

    fn time_on_leave(&self, plan: &Plan, week: &Range<usize>) -> Minute {
        self.terms.leave_minutes.unwrap_or(0) * self.days_of_leave(plan, week)
    }

    /// In fifths of a minute. A short week has no least.
    fn least_in_fifths(&self, plan: &Plan, week: &Range<usize>) -> Minute {
        match (self.terms.least.filter(|_| week.len() == WEEK), self.terms.leave_minutes) {
            (None, _) => 0,
            (Some(least), None) => least * (WORKING_DAYS - self.days_of_leave(plan, week)),
            (Some(least), Some(_)) => (least - self.time_on_leave(plan, week)).max(0) * WORKING_DAYS,
        }
    }
}

impl Plan {
    /// Makes each day outside a person's employment a day off.
    pub fn keep_to_employment(&mut self) {
        for (person, Person { employment, .. }) in self.staff.iter().enumerate() {
            let outside = (0..self.calendar.days).filter(|&day| !employment.includes(day));
            let off =
                |day: usize| Request { person, day: day as i64, wish: Wish::off(), span: None, weight: None };
            self.requests.extend(outside.map(off));
        }
    }

    /// The groups of two or more who have the same terms and rules, and as much leave.
    pub fn alike(&self) -> Vec<Vec<usize>> {
        let keyed = self.staff.iter().enumerate().map(|(index, person)| {
            let rules: Vec<bool> = self.policies.iter().map(|policy| policy.who.contains(&index)).collect();
            ((&person.terms, rules, person.leave.range(0..self.days() as i64).count()), index)
        });
        grouped(keyed).into_iter().filter(|people| people.len() > 1).collect()
    }
}
