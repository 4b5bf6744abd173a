//! Judges a person's paid time against their contract.

use std::ops::Range;

use super::{Audit, Cause, Finding, Findings};
use crate::model::clock::{Minute, duration};
use crate::plan::terms::{Contract, for_minutes};

impl<'a> Audit<'a> {
    fn paid_at(&self, person: usize, positions: Range<usize>) -> Minute {
        positions.map(|at| self.plan.paid(at, self.schedules[person].cells[at])).sum()
    }

    /// A person's paid time on some days.
    pub fn paid(&self, person: usize, days: &Range<usize>) -> Minute {
        self.paid_at(person, self.plan.positions(days))
    }

    /// The part of that which is in shifts that stay as they are.
    pub fn paid_in_past(&self, person: usize, days: &Range<usize>) -> Minute {
        let positions = self.plan.positions(days);
        self.paid_at(person, positions.start..positions.end.min(self.plan.kept_cells(person).len()))
    }

    pub(super) fn judge_hours(&self, person: usize, found: &mut Findings<'a>) {
        let plan = self.plan;
        let terms = &plan.staff[person].terms;
        for Contract { days, least, most, target } in plan.staff[person].contracts(plan) {
            let paid = self.paid(person, &days);
            let when = plan.midnight(days.start);
            let worked = |side: &str, limit: Minute| {
                format!(
                    "works {} from {}, and the {side} is {}",
                    duration(paid),
                    plan.calendar.days_name(&days),
                    duration(limit)
                )
            };
            found.add(Cause::Wages, person, when, String::new(), Some(for_minutes(terms.wage, paid)));
            if let Some(least) = least.filter(|&least| paid < least && days.end > plan.first_open_day()) {
                found.all.push(Finding {
                    cause: Cause::Owed,
                    person: Some(person),
                    when: Some(when),
                    text: format!("{}, so {} owed", worked("least", least), duration(least - paid)),
                    cost: Some(0),
                    rank: for_minutes(plan.prices.owed, (target - paid).max(0)),
                });
            }
            let Some(most) = most.filter(|&most| paid > most) else { continue };
            match terms.overtime {
                Some(rate) => found.add(
                    Cause::Overtime,
                    person,
                    when,
                    worked("most", most),
                    Some(for_minutes(rate, paid - most)),
                ),
                None if paid > self.paid_in_past(person, &days) => {
                    found.forbid("max hours", person, when, worked("most", most))
                }
                None => {}
            }
        }
    }
}
