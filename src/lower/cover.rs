//! One number of a demand: what it forbids, and what it charges.

use std::sync::Arc;

use super::{Logic, Posting};
use crate::model::{Need, Sum};

/// A need, with the cells that can meet it.
#[derive(Clone)]
pub(crate) struct Cover {
    pub constraint: usize,
    pub cells: Arc<[usize]>,
    pub need: Need,
}

impl Cover {
    /// What it forbids, without what it charges.
    pub fn hard_part(&self) -> Posting {
        let (min, max) = self.need.range(self.cells.len());
        let logic = Arc::new(Logic::Sum(Sum::count(self.need.symbol, min as i64, max as i64)));
        Posting {
            constraint: self.constraint,
            sequence: self.need.position,
            cells: self.cells.clone(),
            logic,
        }
    }
}

impl Need {
    /// What it costs when so many cells take the symbol, or `None` if that is forbidden.
    pub fn penalty(&self, taken: usize) -> Option<i128> {
        let each = if taken < self.count {
            self.under?
        } else if taken > self.count {
            self.over?
        } else {
            0
        };
        Some(i128::from(each) * taken.abs_diff(self.count) as i128)
    }

    /// Whether being both short and over at once could never pay.
    pub fn is_convex(&self) -> bool {
        self.under.zip(self.over).is_none_or(|(under, over)| under + over >= 0)
    }

    /// The least and the most that may take the symbol, of so many cells. The least may be the greater.
    pub fn range(&self, cells: usize) -> (usize, usize) {
        (
            if self.under.is_some() { 0 } else { self.count },
            if self.over.is_some() { cells } else { self.count.min(cells) },
        )
    }
}
