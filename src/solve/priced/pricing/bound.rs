//! The Lagrangian bound (Geoffrion, 1974), in exact arithmetic.

use crate::circuit::DEAD;
use crate::solve::priced::decomposition::{Decomposition, PRICE_ROOM};

/// What one round of column generation proved.
#[derive(Clone)]
pub(in crate::solve::priced) struct Relaxation {
    /// No solution that obeys the decisions has a lower value. This is exact.
    pub bound: i64,
    /// The same before rounding up.
    pub estimate: f64,
    /// The prices that give it: for the needs, then the blocks, then the decisions.
    pub prices: Vec<f64>,
}

impl Relaxation {
    pub fn unknown(prices: Vec<f64>) -> Self {
        Relaxation { bound: i64::MIN, estimate: f64::NEG_INFINITY, prices }
    }
}

impl Decomposition {
    /// Rounds the price of a need, or of a branching decision, to one that gives a valid bound.
    pub fn rounded(&self, price: f64, under: Option<i64>, over: Option<i64>) -> i64 {
        let room = PRICE_ROOM >> (1 + (self.needs.len() + 4096).ilog2());
        let price = ((price * self.scale as f64 + 0.5f64.copysign(price)) as i64).clamp(-room, room);
        price
            .min(under.map_or(i64::MAX, |cost| cost * self.scale))
            .max(over.map_or(i64::MIN, |cost| -cost * self.scale))
    }

    pub fn rounded_all(&self, prices: &[f64]) -> Vec<i64> {
        self.needs
            .iter()
            .zip(prices)
            .map(|(need, &price)| self.rounded(price, need.under, need.over))
            .collect()
    }

    /// What the needs are worth at these prices, with the offset.
    pub fn worth(&self, prices: &[i64]) -> i128 {
        let each = self.needs.iter().zip(prices).map(|(need, &price)| i128::from(price) * need.count as i128);
        each.sum::<i128>() + i128::from(self.offset) * i128::from(self.scale)
    }

    /// The scaled Lagrangian bound, from the worth of what is needed and each block's cheapest word.
    pub fn lagrangian(&self, worth: i128, cheapest: &[i64]) -> i128 {
        let each = cheapest.iter().enumerate().map(|(block, &price)| match self.head_count {
            Some(most) => i128::from(price.min(0)) * most as i128,
            None if price >= DEAD => 1 << 110,
            None => i128::from(price) * self.count(block) as i128,
        });
        each.fold(worth, i128::saturating_add)
    }

    /// Where rows are counted, scales prices so that the best word just pays for its row.
    pub fn normalise(&self, prices: &mut [f64], cheapest: &[i64]) {
        if self.head_count.is_some() && cheapest[0] < self.scale {
            prices
                .iter_mut()
                .for_each(|price| *price *= self.scale as f64 / (self.scale - cheapest[0]) as f64);
        }
    }

    /// A bound on the value of a solution, unscaled but not yet rounded up, and the same rounded up exactly.
    pub fn bound(&self, worth: i128, cheapest: &[i64]) -> (f64, i64) {
        let scale = i128::from(self.scale);
        let (mut above, mut below) = (self.lagrangian(worth, cheapest), scale);
        if self.head_count.is_some() {
            // Farley's bound: the rows must earn the worth of the needs, and none earns more than the best word.
            let offset = i128::from(self.offset);
            below = (scale - i128::from(cheapest[0])).max(1);
            above = (worth - offset * scale).max(0) + offset * below;
        }
        let rounded_up = -(-above).div_euclid(below);
        (above as f64 / below as f64, rounded_up.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
    }
}
