//! An objective of a plan, as money and hours.

use super::money::{self, Money};
use super::terms::{Plan, for_minutes};
use super::write::smallest_shortfall;
use crate::model::Model;
use crate::model::clock::{HOUR, Minute, decimal_hours};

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
    /// The hours that more shifts could still give to those who have less than their Min hours.
    pub owed_hours: f64,
}

/// The parts of an objective. Each rank outweighs all that comes after it, so they are like the places of a number.
pub(super) struct Places {
    unfilled: Money,
    preferred: Money,
    pub owed: Money,
    money: Money,
}

pub(super) fn places(plan: &Plan, objective: i64) -> Places {
    let mut left = plan.unit * Money::from(objective.max(0));
    let mut take = |rank: Money, step: Minute| {
        let each = for_minutes(rank, step);
        let place = left.checked_div(each).unwrap_or(0) * each;
        left -= place;
        place
    };
    let step = smallest_shortfall(plan);
    let unfilled = take(plan.prices.shortfall.rank, step);
    let preferred = take(plan.prices.preferred.rank, step);
    let owed = take(plan.prices.owed, plan.grain);
    Places { unfilled, preferred, owed, money: left }
}

impl Model {
    /// For a plan: an objective or a bound, without the prices that only put filling and contracts first.
    pub fn bill(&self, objective: i64) -> Option<Bill> {
        let plan = Plan::of(self)?;
        let places = places(plan, objective);
        let hours = |place: Money, rank: Money| {
            decimal_hours((place * Money::from(HOUR)).checked_div(rank).unwrap_or(0) as Minute)
        };
        Some(Bill {
            money: money::to_decimal(places.money),
            unfilled_hours: hours(places.unfilled, plan.prices.shortfall.rank),
            missing_preferred_hours: hours(places.preferred, plan.prices.preferred.rank),
            owed_hours: hours(places.owed, plan.prices.owed),
        })
    }
}
