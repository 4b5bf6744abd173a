//! An objective of a plan, as money and hours.

use super::money::{self, Money};
use super::terms::{Plan, for_minutes};
use super::write::smallest_shortfall;
use crate::model::Model;
use crate::model::clock::decimal_hours;

/// What an objective of a plan stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bill {
    /// Wages and weights, and missing cover where the rules give it a cost.
    pub money: f64,
    /// The hours of one person that are unfilled, where filling comes before all else.
    pub unfilled_hours: f64,
    /// Likewise those of preferred cover, where that has no cost.
    pub missing_preferred_hours: f64,
}

impl Model {
    /// For a plan: an objective or a bound, without the prices that only put filling first.
    pub fn bill(&self, objective: i64) -> Option<Bill> {
        let plan = Plan::of(self)?;
        let step = smallest_shortfall(plan);
        let mut left = plan.unit * Money::from(objective.max(0));
        // Each rank outweighs all that comes after it, so the objective is a number with them as its places.
        let mut hours_at = |rank: Money| {
            let each = for_minutes(rank, step);
            let steps = left.checked_div(each).unwrap_or(0);
            left -= steps * each;
            decimal_hours(steps as i64 * step)
        };
        let unfilled_hours = hours_at(plan.prices.shortfall.rank);
        let missing_preferred_hours = hours_at(plan.prices.preferred.rank);
        Some(Bill { money: money::to_decimal(left), unfilled_hours, missing_preferred_hours })
    }
}
