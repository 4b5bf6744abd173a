//! What the threads of one priced search share.

use std::sync::{Arc, Mutex, OnceLock};

use super::decomposition::{Column, Decomposition};
use crate::base::{Guard, Result};
use crate::lower::RowModel;
use crate::solve::bounds::{Bounds, lock};

/// What the prover and the schedulers share.
pub(super) struct Context<'a> {
    pub model: &'a RowModel,
    pub decomposition: &'a Decomposition,
    pub bounds: &'a Bounds<'a>,
    /// The best prices on the needs so far.
    pub prices: Mutex<Vec<f64>>,
    /// Once the linear relaxation is solved: the columns that it uses, and the work that it took.
    pub relaxed: OnceLock<(Vec<Arc<Column>>, u64)>,
}

impl Context<'_> {
    pub fn prices(&self) -> Vec<f64> {
        lock(&self.prices).clone()
    }

    pub fn relaxed_columns(&self) -> &[Arc<Column>] {
        self.relaxed.get().map_or(&[], |(columns, _)| columns)
    }

    /// Offers a solution of a decomposition that has all the rows.
    pub fn offer(&self, decomposition: &Decomposition, columns: &[Arc<Column>], guard: &Guard) -> Result<()> {
        // Like rows go in the order of their words, which shows a day's shifts by their start.
        let (mut columns, mut rows) = (columns.to_vec(), vec![]);
        columns.sort_by(|a, b| a.word.cmp(&b.word));
        decomposition.place(&columns, &mut rows);
        if self.model.is_exact() {
            self.bounds.offer(&rows, guard)
        } else {
            self.bounds.try_offer(&rows, guard).map(drop)
        }
    }
}
