//! What a person's weekly hours come to in each part of a plan, after leave, history and dates of employment.

use std::ops::Range;

use super::{Person, Plan};
use crate::model::clock::{Minute, WEEK};

/// So many days of leave count in a week, and each is that part of it.
const WORKING_DAYS: i64 = 5;
/// Sums are kept in so many parts of a minute, in which fifths and sevenths are whole.
const PARTS: i64 = WORKING_DAYS * WEEK as i64;

/// Limits on the paid time in some weeks.
pub(crate) struct Contract {
    pub days: Range<usize>,
    pub least: Option<Minute>,
    pub most: Option<Minute>,
    /// The least, as an amount that shifts could come to. What falls short of it has the price of hours owed.
    pub target: Minute,
}

impl Person {
    /// One for each block of weeks that their hours are averaged over.
    pub fn contracts(&self, plan: &Plan) -> Vec<Contract> {
        plan.weeks().chunks(self.terms.weeks.max(1)).map(|weeks| self.contract(plan, weeks)).collect()
    }

    fn contract(&self, plan: &Plan, weeks: &[Range<usize>]) -> Contract {
        let days = weeks[0].start..weeks[weeks.len() - 1].end;
        let done = self.history.paid(plan, plan.days_before(&days));
        let known: Vec<Range<i64>> = weeks.iter().map(|week| self.known_days(plan, week)).collect();
        let most = self.terms.most.map(|weekly| {
            let parts: i64 = known.iter().map(|week| self.most_in(plan, week, weekly)).sum();
            (parts / PARTS - done).max(0)
        });
        let least = self.terms.least.map(|weekly| {
            let parts: i64 =
                known.iter().map(|week| self.share_of(plan, week, weekly, self.days_employed(week))).sum();
            ((parts + PARTS - 1) / PARTS - done).clamp(0, most.unwrap_or(Minute::MAX))
        });
        let ceiling = most.filter(|_| self.terms.overtime.is_none()).unwrap_or(Minute::MAX);
        let steps = (least.unwrap_or(0) + plan.grain - 1) / plan.grain;
        let target = steps.min(ceiling / plan.grain) * plan.grain;
        Contract { days, least: least.filter(|&least| least > 0), most, target }
    }

    /// The days of a week that are in the plan or in the person's history.
    fn known_days(&self, plan: &Plan, week: &Range<usize>) -> Range<i64> {
        let before = plan.days_before(week);
        let first =
            if self.history.is_known() && !before.is_empty() { before.start } else { week.start as i64 };
        first..week.end as i64
    }

    fn days_employed(&self, week: &Range<i64>) -> i64 {
        week.clone().filter(|&day| self.employment.includes(day)).count() as i64
    }

    /// A week that the plan cuts short may have all its hours, since the rest of it may be off.
    fn most_in(&self, plan: &Plan, week: &Range<i64>, weekly: Minute) -> i64 {
        let employed = self.days_employed(week);
        let sevenths = if employed == week.end - week.start { WEEK as i64 } else { employed };
        self.share_of(plan, week, weekly, sevenths)
    }

    /// So many sevenths of a weekly amount, less the week's leave, in parts of a minute.
    fn share_of(&self, plan: &Plan, week: &Range<i64>, weekly: Minute, sevenths: i64) -> i64 {
        let day_of_leave =
            self.terms.leave_minutes.map_or(weekly * PARTS / WORKING_DAYS, |minutes| minutes * PARTS);
        (weekly * PARTS / WEEK as i64 * sevenths - day_of_leave * self.days_of_leave(plan, week)).max(0)
    }

    /// Nobody would have worked a date with no demand. A date of the history goes by the same weekday in the plan.
    fn days_of_leave(&self, plan: &Plan, week: &Range<i64>) -> i64 {
        let would_work = |&&day: &&i64| {
            let day = if day < 0 { day + WEEK as i64 } else { day };
            day >= plan.days() as i64 || plan.has_demand_on(day)
        };
        WORKING_DAYS.min(self.leave.range(week.clone()).filter(would_work).count() as i64)
    }
}
