//! A member of staff: their contract, the shape of their shifts, their absences and their history.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};

use super::{History, Plan, Request, Wish};
use crate::base::grouped;
use crate::model::clock::Minute;
use crate::plan::money::Money;

#[derive(Clone, Debug, Default)]
pub(crate) struct Person {
    pub name: String,
    pub terms: Terms,
    /// What `even` rules add to their count, by what the rule counts, in plain form. Hours are in minutes.
    pub so_far: BTreeMap<String, i64>,
    /// The days of leave, which may lie before the plan or after it.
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
    pub fn includes(self, day: i64) -> bool {
        (self.first.unwrap_or(i64::MIN)..=self.last.unwrap_or(i64::MAX)).contains(&day)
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
    /// What a day of leave takes off both limits, if that is not a fifth of each.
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

impl Plan {
    /// Makes each day outside a person's employment a day off.
    pub fn keep_to_employment(&mut self) {
        for (person, Person { employment, .. }) in self.staff.iter().enumerate() {
            let outside = (0..self.calendar.days).filter(|&day| !employment.includes(day as i64));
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
