//! Skills, and hours a week.

use std::collections::BTreeSet;

use super::{Amount, Total, Writer};
use crate::instance::{Among, Constraint, Statement};
use crate::plan::terms::{Contract, Job, for_minutes};

impl Writer<'_> {
    pub(super) fn skills(&mut self) {
        self.add_for_each("skills", &self.plan.everyone(), &|writer, person| {
            writer.none_of(person, |job| !writer.plan.staff[person].terms.skills[job.activity])
        });
    }

    /// A rule against some jobs, if there are any such.
    pub(super) fn none_of(&self, person: usize, is_barred: impl Fn(Job) -> bool) -> Option<Constraint> {
        let barred = Some(self.symbols.jobs(is_barred)).filter(|barred| !barred.is_empty())?;
        let open = self.plan.kept_cells(person).len()..self.plan.row_length();
        Some(self.within(Statement::Among(Among { symbols: barred, min: None, max: Some(0) }).alone(), open))
    }

    pub(super) fn hours(&mut self) {
        let plan = self.plan;
        let contracts: Vec<Vec<Contract>> = plan.staff.iter().map(|person| person.contracts(plan)).collect();
        let blocks: BTreeSet<_> =
            contracts.iter().flatten().map(|Contract { days, .. }| (days.start, days.end)).collect();
        for (first, end) in blocks {
            let total = |person: usize| {
                let contract = contracts[person].iter().find(|contract| contract.days == (first..end))?;
                Some(self.total_of(person, contract))
            };
            let totals: Vec<_> = plan.everyone().into_iter().map(total).collect();
            self.limit_total("hours a week", &plan.everyone(), &(first..end), |person| totals[person]);
        }
    }

    fn total_of(&self, person: usize, &Contract { target, most, .. }: &Contract) -> (Amount<'static>, Total) {
        let overtime = most.and(self.plan.staff[person].terms.overtime);
        let grain = most.filter(|_| overtime.is_some()).map_or(self.plan.grain, |most| self.grain(most));
        let total = Total {
            min: (target > 0).then_some(target / grain),
            max: most.map(|most| most / grain),
            under: Some(for_minutes(self.plan.prices.owed, grain)),
            over: overtime.map(|rate| for_minutes(rate, grain)),
            is_excess_paid: overtime.is_some(),
        };
        (Amount::Paid { grain }, total)
    }
}
