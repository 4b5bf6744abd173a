//! The Lagrangian bound (Geoffrion, 1974), in exact arithmetic.
//!
//! A solution's cost is its words' costs plus the linking constraints' penalties. Take a price times each
//! linking constraint's activity from the first and add it to the second: the sum is unchanged. No word is
//! cheaper than its block's cheapest, and no linking constraint's part is below its worth, so those together
//! bound every solution, whatever the prices.

use super::{Cheapest, Pricer};
use crate::base::{Result, Worker};
use crate::circuit::DEAD;
use crate::solve::priced::decomposition::Decomposition;
use crate::solve::priced::tuning::beam::NARROW;

/// Larger than every scaled value, and small enough to be added up.
const UNBOUNDED: i128 = 1 << 110;

/// What some prices prove.
#[derive(Clone)]
pub(in crate::solve::priced) struct DualBound {
    /// No solution that obeys the decisions has a lower value. This is exact.
    pub bound: i64,
    /// The same before rounding up.
    pub estimate: f64,
    /// For the linking constraints, and in the master then for the blocks and the decisions.
    pub prices: Vec<f64>,
}

impl DualBound {
    pub fn unknown(prices: Vec<f64>) -> Self {
        DualBound { bound: i64::MIN, estimate: f64::NEG_INFINITY, prices }
    }

    /// Keeps the stronger of the two.
    pub fn raise(&mut self, other: DualBound) {
        let bound = self.bound.max(other.bound);
        if other.estimate > self.estimate {
            *self = other;
        }
        self.bound = bound;
    }
}

impl Decomposition {
    /// The linking constraints' prices in fixed point, and within their penalties' slopes.
    pub fn scaled_prices(&self, prices: &[f64]) -> Vec<i64> {
        let each = self.linkings.iter().zip(prices);
        each.map(|(linking, &price)| linking.penalty.clamp_price(self.units.scaled(price), self.units.scale))
            .collect()
    }

    /// What the linking constraints are worth at these scaled prices, with the offset.
    pub fn worth(&self, prices: &[i64]) -> i128 {
        let each =
            self.linkings.iter().zip(prices).map(|(linking, &price)| linking.worth(price, self.units.scale));
        each.sum::<i128>() + i128::from(self.offset) * i128::from(self.units.scale)
    }

    /// The scaled Lagrangian bound, from the linking constraints' worth and each block's cheapest word.
    pub fn lagrangian(&self, worth: i128, cheapest: &[i64]) -> i128 {
        let each = self.block_ids().map(|block| match self.head_count {
            Some(most) => i128::from(cheapest[block].min(0)) * most as i128,
            None if cheapest[block] >= DEAD => UNBOUNDED,
            None => i128::from(cheapest[block]) * self.count(block) as i128,
        });
        each.fold(worth, i128::saturating_add)
    }

    /// The same as a bound on the value, for the `prices` that gave it.
    pub fn dual_bound(&self, worth: i128, cheapest: &[i64], mut prices: Vec<f64>) -> DualBound {
        let scale = i128::from(self.units.scale);
        let mut above = self.lagrangian(worth, cheapest);
        let mut below = scale;
        if self.head_count.is_some() {
            // Farley (1990): the rows must earn the worth of the linking constraints, and none earns more
            // than the best word.
            let offset = i128::from(self.offset);
            below = (scale - i128::from(cheapest[0])).max(1);
            above = (worth - offset * scale).max(0) + offset * below;
            // The prices that are kept are those at which that word just pays for its row.
            for price in prices.iter_mut().filter(|_| cheapest[0] < self.units.scale) {
                *price *= scale as f64 / below as f64;
            }
        }
        let rounded_up = (-(-above).div_euclid(below)).clamp(i64::MIN.into(), i64::MAX.into());
        DualBound { bound: rounded_up as i64, estimate: above as f64 / below as f64, prices }
    }
}

impl Pricer<'_> {
    /// What these prices prove.
    pub fn judge(&mut self, prices: Vec<f64>, worker: &Worker) -> Result<DualBound> {
        let scaled = self.decomposition.scaled_prices(&prices);
        let cheapest = self.bounds_of_blocks(&scaled, NARROW, worker)?;
        Ok(self.decomposition.dual_bound(self.decomposition.worth(&scaled), &cheapest, prices))
    }

    /// A bound on the price of each block's words. Like blocks share all the work that they can.
    pub(super) fn bounds_of_blocks(
        &mut self,
        prices: &[i64],
        width: usize,
        worker: &Worker,
    ) -> Result<Vec<i64>> {
        let blocks = &self.decomposition.blocks;
        let mut bounds = Vec::<i64>::new();
        let mut first_alike = 0;
        for (id, block) in self.decomposition.block_ids().zip(blocks) {
            if id.index() == 0 || !block.is_priced_like(&blocks[first_alike]) {
                first_alike = id.index();
                self.set_prices(id, prices);
            }
            match (first_alike..id.index()).find(|&other| blocks[other].row_sums() == block.row_sums()) {
                Some(twin) => bounds.push(bounds[twin]),
                None => {
                    bounds.push(self.cheapest(id, None, width, worker).map(|Cheapest { bound, .. }| bound)?)
                }
            }
        }
        Ok(bounds)
    }
}
