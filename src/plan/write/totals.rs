//! Limits on a weighted count of one person's cells.

use std::ops::Range;

use super::Writer;
use crate::base::gcd;
use crate::instance::{Constraint, Linear, Named, PerPosition, Statement};
use crate::model::clock::Minute;
use crate::plan::forms::Side;
use crate::plan::money::Money;
use crate::plan::terms::{Meaning, Measure};

/// What a total adds up.
#[derive(Clone, Copy)]
pub(crate) enum Amount<'a> {
    /// Paid time, in steps of so many minutes.
    Paid {
        grain: Minute,
    },
    Count(&'a Measure),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Total {
    pub min: Option<i64>,
    pub max: Option<i64>,
    /// The cost of each unit that is missing, and of each that is too many. `None` forbids it.
    pub under: Option<Money>,
    pub over: Option<Money>,
    /// Whether an excess is work that is paid for, even in the past, and no breach.
    pub is_excess_paid: bool,
}

impl Total {
    pub fn of_one_side(side: Side, limit: i64, weight: Option<Money>) -> Self {
        match side {
            Side::Most => Total { max: Some(limit), over: weight, ..Total::default() },
            Side::Fewest => Total { min: Some(limit), under: weight, ..Total::default() },
        }
    }
}

impl Writer<'_> {
    /// The most minutes that divide a limit and all paid time.
    pub fn grain(&self, limit: Minute) -> Minute {
        gcd(self.plan.grain, limit)
    }

    /// What a cell adds to a total.
    pub fn weight(&self, amount: Amount, at: usize, symbol: usize) -> i64 {
        let plan = self.plan;
        match (amount, plan.meanings[symbol]) {
            (Amount::Paid { grain }, _) => plan.paid(at, symbol) / grain,
            (Amount::Count(measure), Meaning::Work(job)) => {
                (measure.is_sum(plan) && measure.work().is_some_and(|work| work.includes(job))).into()
            }
            (Amount::Count(measure), Meaning::Tally(tally, true)) => (plan.tallies[tally] == *measure).into(),
            (Amount::Count(_), _) => 0,
        }
    }

    /// The weights of an amount on whole rows.
    pub fn weights(&self, amount: Amount) -> Named<PerPosition<i64>> {
        self.symbols.table(0..self.plan.row_length(), |at, symbol| self.weight(amount, at, symbol))
    }

    /// Limits each person's total on some days. `total` gives what is added up and its limits, if they have any.
    pub fn limit_total<'m>(
        &mut self,
        title: &str,
        people: &[usize],
        days: &Range<usize>,
        total: impl Fn(usize) -> Option<(Amount<'m>, Total)>,
    ) {
        let plan = self.plan;
        let is_whole = *days == (0..plan.days());
        let positions = if is_whole { 0..plan.row_length() } else { plan.positions(days) };
        let title =
            if is_whole { title.to_owned() } else { format!("{title}, {}", plan.calendar.days_name(days)) };
        self.add_for_each(&title, people, &|writer, person| {
            let (amount, total) = total(person)?;
            let weight = |at, symbol| writer.weight(amount, at, symbol);
            let kept = plan.kept_cells(person).iter().enumerate().take(positions.end).skip(positions.start);
            let done: i64 = kept.map(|(at, &symbol)| weight(at, symbol)).sum();
            let min = total.min.filter(|_| days.end > plan.first_open_day());
            let max = total.max.map(|max| if total.is_excess_paid { max } else { max.max(done) });
            min.or(max)?;
            let rule = Constraint {
                under: writer.penalty(min.and(total.under)),
                over: writer.penalty(max.and(total.over)),
                ..Statement::Linear(Linear {
                    weights: writer.symbols.table(positions.clone(), weight),
                    min,
                    max,
                })
                .alone()
            };
            Some(writer.within(rule, positions.clone()))
        });
    }
}
