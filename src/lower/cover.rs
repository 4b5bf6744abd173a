//! One number of a demand, and the arithmetic of bands.

use std::sync::Arc;

use super::{Logic, Posting};
use crate::model::{Band, Need, Sum, Weights};

/// A cost this large is past every limit. Larger ones are cut to it, so that they can be added up.
const ASTRONOMICAL: i128 = 1 << 80;

/// A need, with the cells that can meet it.
#[derive(Clone)]
pub(crate) struct Cover {
    pub constraint: usize,
    pub cells: Arc<[usize]>,
    pub need: Need,
}

impl Cover {
    /// What it forbids, without what it charges. `None` if it forbids nothing.
    pub fn hard_part(&self) -> Option<Posting> {
        let everything = (0, self.cells.len() as i64);
        let band = self.need.band;
        (band.allowed(everything) != everything).then(|| self.as_sum(band.hard_part()))
    }

    /// The count of its cells, with this band.
    pub fn as_sum(&self, band: Band) -> Posting {
        let Need { key, position, .. } = &self.need;
        let logic = Arc::new(Logic::Sum(Sum { weights: Weights::counting(&key.symbols), band }));
        Posting { constraint: self.constraint, sequence: *position, cells: self.cells.clone(), logic }
    }
}

impl Band {
    /// What a miss of so many units costs, at `each` for one.
    pub fn cost_of_miss(&self, miss: i128, each: i64) -> i128 {
        let units = if self.is_squared { miss.saturating_mul(miss) } else { miss };
        units.saturating_mul(each.into()).clamp(-ASTRONOMICAL, ASTRONOMICAL)
    }

    /// What a total costs, or `None` if it is forbidden.
    pub fn cost(&self, total: i128) -> Option<i128> {
        let side = |miss: i128, each: Option<i64>| {
            if miss > 0 { Some(self.cost_of_miss(miss, each?)) } else { Some(0) }
        };
        Some(side(i128::from(self.min) - total, self.under)? + side(total - i128::from(self.max), self.over)?)
    }

    /// The part of a range of totals that is not forbidden. Its least may be above its most.
    pub fn allowed(&self, (least, most): (i64, i64)) -> (i64, i64) {
        let (min, max) = self.limits();
        (least.max(min), most.min(max))
    }

    /// Bounds on what a total in this range costs. They include zero.
    pub fn cost_range(&self, (least, most): (i128, i128)) -> (i128, i128) {
        let worst = |miss: i128, each: Option<i64>| self.cost_of_miss(miss.max(0), each.unwrap_or(0));
        let (under, over) =
            (worst(i128::from(self.min) - least, self.under), worst(most - i128::from(self.max), self.over));
        match (under.signum() * over.signum(), self.min <= self.max) {
            // No total is on both sides at once.
            (1, true) => (under.min(over).min(0), under.max(over).max(0)),
            _ => (under.min(0) + over.min(0), under.max(0) + over.max(0)),
        }
    }
}
