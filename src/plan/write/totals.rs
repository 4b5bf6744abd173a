//! Limits on a weighted count of one person's cells.

use std::ops::Range;

use super::Writer;
use crate::base::gcd;
use crate::instance::{Constraint, Linear, Statement};
use crate::model::clock::Minute;
use crate::plan::forms::Side;
use crate::plan::money::Money;
use crate::plan::terms::{Meaning, Measure};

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
        self.paid_in(1).into_iter().fold(limit, gcd).max(1)
    }

    /// By symbol: its paid time, in grains.
    pub fn paid_in(&self, grain: Minute) -> Vec<i64> {
        (0..self.plan.meanings.len()).map(|symbol| self.plan.paid(symbol) / grain).collect()
    }

    /// By symbol: what it adds to a count.
    pub fn weights_of(&self, measure: &Measure) -> Vec<i64> {
        let plan = self.plan;
        let counts = |meaning: Meaning| match (meaning, measure.work()) {
            (Meaning::Work(job), Some(work)) => measure.is_sum(plan) && work.includes(job),
            (Meaning::Tally(tally, true), _) => plan.tallies[tally] == *measure,
            _ => false,
        };
        plan.meanings.iter().map(|&meaning| counts(meaning).into()).collect()
    }

    /// Limits each person's total on some days. `total` gives their weights and limits, if they have any.
    pub fn limit_total(
        &mut self,
        title: &str,
        people: &[usize],
        days: &Range<usize>,
        total: impl Fn(usize) -> Option<(Vec<i64>, Total)>,
    ) {
        let plan = self.plan;
        let is_whole = *days == (0..plan.days());
        let positions = if is_whole { 0..plan.row_length() } else { plan.positions(days) };
        let title =
            if is_whole { title.to_owned() } else { format!("{title}, {}", plan.calendar.days_name(days)) };
        self.add_for_each(&title, people, &|writer, person| {
            let (weights, total) = total(person)?;
            let kept = plan.kept_cells(person).iter().take(positions.end).skip(positions.start);
            let done: i64 = kept.map(|&symbol| weights[symbol]).sum();
            let min = total.min.filter(|_| days.end > plan.first_open_day());
            let max = total.max.map(|max| if total.is_excess_paid { max } else { max.max(done) });
            min.or(max)?;
            let rule = Constraint {
                under: writer.penalty(min.and(total.under)),
                over: writer.penalty(max.and(total.over)),
                ..Statement::Linear(Linear { weights: writer.symbols.table(&weights), min, max }).alone()
            };
            Some(writer.within(rule, positions.clone()))
        });
    }
}
