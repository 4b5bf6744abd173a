//! Lagrange multipliers on the sums of one block that its table does not keep.
//!
//! A multiplier is paid for each unit of a total, and the allowance gives back the most that this can exceed the
//! total's penalty by. So no word's price rises, and the cheapest is a bound.

use super::request::Request;
use crate::model::Weighing;
use crate::solve::priced::decomposition::{BlockId, Decomposition, RowSum, Units};
use crate::solve::priced::tuning::beam::{FREE, LEAST_PRESSURE};

#[derive(Clone)]
pub(super) struct Multipliers {
    /// By sum, in fixed point.
    pub values: Vec<i64>,
    /// By sum: whether some cheapest word has broken it, or paid for it. The others are not looked at.
    is_watched: Vec<bool>,
    /// How heavily the beam counts a sum that is about to go wrong. It rises while searches find no word.
    pub pressure: f64,
    /// Whether they have had a good start.
    pub is_warm: bool,
}

impl Multipliers {
    pub fn new(request: &Request) -> Self {
        let sums = &request.sums.all;
        Multipliers {
            values: sums
                .iter()
                .map(|sum| sum.penalty.clamp_price(0, request.scale))
                .map(|price| -price)
                .collect(),
            is_watched: sums.iter().map(|sum| sum.penalty.has_costs()).collect(),
            pressure: LEAST_PRESSURE,
            is_warm: false,
        }
    }

    /// From the prices that the block's sums have as linking constraints. One that is all but free is left
    /// unwatched.
    pub fn from_prices(decomposition: &Decomposition, block: BlockId, prices: &[f64]) -> Self {
        let units = decomposition.units;
        let sums = decomposition.blocks[block].row_sums();
        let value = |(sum, &price): (&RowSum, &f64)| {
            let is_free = price.abs() * (sum.weights.heaviest() as f64) < FREE * units.granularity;
            -sum.penalty.clamp_price(
                if is_free {
                    0
                } else {
                    units.scaled(price).clamp(-room(sum, sums, units), room(sum, sums, units))
                },
                units.scale,
            )
        };
        let values: Vec<i64> = sums.iter().zip(prices).map(value).collect();
        let is_watched =
            sums.iter().zip(&values).map(|(sum, &value)| value != 0 || sum.penalty.has_costs()).collect();
        Multipliers { values, is_watched, pressure: LEAST_PRESSURE, is_warm: true }
    }

    /// The watched sums that the table does not keep.
    pub fn loose(&self, request: &Request, has_totals: bool) -> Vec<usize> {
        let is_kept = |sum: usize| has_totals && request.sums.of_period.contains(&Some(sum));
        (0..self.values.len()).filter(|&sum| self.is_watched[sum] && !is_kept(sum)).collect()
    }

    /// Watches the sums that these totals break. Returns whether any is new.
    pub fn watch(&mut self, request: &Request, totals: &[i64]) -> bool {
        let is_new = |sum: &usize| {
            !self.is_watched[*sum] && request.sums.all[*sum].penalty.cost(totals[*sum]).is_none()
        };
        let new: Vec<usize> = (0..totals.len()).filter(is_new).collect();
        for &sum in &new {
            self.is_watched[sum] = true;
        }
        !new.is_empty()
    }

    /// What to add to the price of a word with the multipliers on it.
    pub fn allowance(&self, request: &Request, loose: &[usize]) -> f64 {
        let least =
            |&sum: &usize| request.sums.all[sum].penalty.least_with(-self.values[sum], request.scale).1;
        loose.iter().map(least).sum::<i128>() as f64
    }

    /// Calls `add(symbol, positions, amount)` for all that the multipliers add to the prices of slots.
    pub fn spread(&self, request: &Request, loose: &[usize], mut add: impl FnMut(usize, &[usize], i64)) {
        for &index in loose.iter().filter(|&&sum| self.values[sum] != 0) {
            let sum = &request.sums.all[index];
            for positions in sum.runs() {
                for (symbol, weight) in sum.weights.at(positions[0]).terms() {
                    add(symbol, positions, weight * self.values[index]);
                }
            }
        }
    }

    /// A subgradient step of Polyak's length, toward a bound that is `gap` higher.
    pub fn step(&mut self, request: &Request, loose: &[usize], totals: &[i64], gap: f64) {
        let sums = &request.sums.all;
        let scale = request.scale;
        let slope = |sum: usize| {
            let [low, high] =
                [1, -1].map(|nudge| sums[sum].penalty.cheapest_total(-self.values[sum] + nudge, scale));
            (totals[sum] - totals[sum].clamp(low, high)) as f64 / sums[sum].weights.heaviest() as f64
        };
        let slopes: Vec<f64> = loose.iter().map(|&sum| slope(sum)).collect();
        let norm = slopes.iter().map(|slope| slope * slope).sum::<f64>().max(1.0);
        for (&index, slope) in loose.iter().zip(slopes) {
            let sum = &sums[index];
            let old = self.values[index];
            let heaviest = sum.weights.heaviest() as f64;
            let room = room(sum, sums, request.decomposition.units) as f64;
            let moved = (old as f64 + gap * slope / norm / heaviest).clamp(-room, room) as i64;
            // Crossing zero changes which end it pushes against, so it stops there first.
            self.values[index] =
                -sum.penalty.clamp_price(if moved.signum() * old.signum() < 0 { 0 } else { -moved }, scale);
        }
    }
}

/// The largest multiplier with which a word's price still fits in the room of the units.
fn room(sum: &RowSum, all: &[RowSum], units: Units) -> i64 {
    units.room / (2 * sum.weights.heaviest() * (all.len() * sum.positions.len()) as i64)
}
