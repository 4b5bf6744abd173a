//! What rules count of a person's days.

use std::ops::Range;

use super::{Plan, Work};
use crate::base::plural;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Measure {
    /// The days on which such a shift starts.
    Days(Work),
    /// The weekends with a day worked.
    Weekends,
}

impl Measure {
    /// The most that it comes to in a plan.
    pub fn most(&self, plan: &Plan) -> usize {
        match self {
            Measure::Days(_) => plan.days_with_tail(),
            Measure::Weekends => plan.weekends().len(),
        }
    }

    /// Within some of a person's days.
    pub fn count(&self, plan: &Plan, days: &[Vec<Work>], within: &Range<usize>) -> usize {
        match self {
            Measure::Days(work) => days[within.clone()].iter().filter(|day| work.is_done_on(day)).count(),
            Measure::Weekends => {
                let work_on = |day: i64| usize::try_from(day).map_or(&[][..], |day| &days[day]);
                let is_worked = |day: usize| within.contains(&day) && plan.is_worked(day as i64, work_on);
                plan.weekends().into_iter().filter(|weekend| weekend.clone().any(is_worked)).count()
            }
        }
    }

    /// Whether it is a sum of a row's cells. Otherwise it takes a machine to count it.
    pub fn is_sum(&self, plan: &Plan) -> bool {
        plan.has_named_shifts() && *self != Measure::Weekends
    }

    /// "3 weekends".
    pub fn in_words(&self, plan: &Plan, count: usize) -> String {
        match self {
            Measure::Days(work) => plural(count, &work.noun(plan)),
            Measure::Weekends => plural(count, "weekend"),
        }
    }

    pub fn work(&self) -> Option<&Work> {
        if let Measure::Days(work) = self { Some(work) } else { None }
    }
}
