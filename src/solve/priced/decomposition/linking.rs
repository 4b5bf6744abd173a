//! A linear constraint between rows.

use std::sync::Arc;

use super::penalty::Penalty;
use crate::base::index_type;

index_type!(pub(in crate::solve::priced) LinkingId);

/// A weighted count of cells, with a penalty on it. The blocks hold its coefficients.
#[derive(Clone)]
pub(in crate::solve::priced) struct Linking {
    pub penalty: Arc<Penalty>,
    /// What the cells that are already decided add to the count. The rest is its activity.
    pub fixed: i64,
    /// The position and the symbol of its first cell, by which the moves tell what is near what.
    pub position: usize,
    pub symbol: usize,
    /// The rows that count toward it.
    pub rows: usize,
    /// The largest coefficient, and the most positions of one row that count.
    pub weight: i64,
    pub width: usize,
}

impl Linking {
    /// `None` if the activity is forbidden.
    pub fn cost(&self, activity: i64) -> Option<i128> {
        self.penalty.cost(self.fixed + activity)
    }

    /// The least that its scaled cost plus the price of its activity can be. The price must be in range.
    pub fn worth(&self, price: i64, scale: i64) -> i128 {
        self.penalty.least_with(price, scale).1 - i128::from(price) * i128::from(self.fixed)
    }

    /// The activity at its first break: for a demand, what is still needed.
    pub fn wanted(&self) -> i64 {
        self.penalty.breaks()[0] - self.fixed
    }

    /// Whether each row adds 1, 0 or -1 to it, by one cell.
    pub fn is_simple(&self) -> bool {
        self.weight == 1 && self.width == 1
    }
}
