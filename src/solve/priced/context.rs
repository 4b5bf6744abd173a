//! What the threads of one priced search share.

use std::sync::{Arc, Mutex, OnceLock};

use super::decomposition::{Column, Decomposition, Role, Roster};
use super::master::Cooling;
use super::tuning::reinforcement::WARM;
use crate::base::{Guard, Result};
use crate::lower::Problem;
use crate::model::Word;
use crate::solve::bounds::{Bounds, lock};

pub(super) struct Context<'a> {
    pub problem: &'a Problem,
    pub decomposition: &'a Decomposition,
    /// Whether every solution of the decomposition is one of the problem.
    pub is_exact: bool,
    pub bounds: &'a Bounds<'a>,
    /// The best prices on the linking constraints so far.
    pub prices: Mutex<Vec<f64>>,
    /// Those that go with them for the blocks' sums, if any.
    pub sum_prices: Mutex<Vec<f64>>,
    /// Where reinforcement starts from.
    pub core: OnceLock<Cooling>,
    /// Once the linear relaxation is solved: the columns that it uses.
    pub relaxed: OnceLock<Roster>,
}

impl<'a> Context<'a> {
    pub fn new(
        problem: &'a Problem,
        decomposition: &'a Decomposition,
        is_exact: bool,
        bounds: &'a Bounds<'a>,
    ) -> Self {
        let prices = Mutex::new(decomposition.neutral_prices());
        Context {
            problem,
            decomposition,
            is_exact,
            bounds,
            prices,
            sum_prices: Mutex::default(),
            core: OnceLock::new(),
            relaxed: OnceLock::new(),
        }
    }

    pub fn prices(&self) -> Vec<f64> {
        lock(&self.prices).clone()
    }

    pub fn relaxed_columns(&self) -> &[Arc<Column>] {
        self.relaxed.get().map_or(&[], |columns| columns)
    }

    /// The temperature of the core.
    pub fn warm(&self) -> f64 {
        WARM * self.decomposition.units.granularity
    }

    /// Keeps the first that is cool enough.
    pub fn offer_core(&self, cooling: &Cooling) {
        if cooling.prunes && !cooling.is_above(self.warm()) {
            self.core.get_or_init(|| cooling.clone());
        }
    }

    /// Writes the copies' words into their cells, since a row that was merged into one has no column of its own.
    fn add_merged_rows(&self, decomposition: &Decomposition, roster: &[Arc<Column>], rows: &mut Vec<Word>) {
        let length = self.problem.length;
        for column in roster {
            let Role::Copy(cells) = &decomposition.blocks[column.block].role else { continue };
            for (&cell, &symbol) in cells.iter().zip(&column.word) {
                rows.resize(rows.len().max(cell / length + 1), vec![]);
                rows[cell / length].resize(length, 0);
                rows[cell / length][cell % length] = symbol;
            }
        }
    }

    /// Offers a solution of a decomposition that has all the rows.
    pub fn offer(&self, decomposition: &Decomposition, roster: &[Arc<Column>], guard: &Guard) -> Result<()> {
        // Like rows go in the order of their words, which shows a day's shifts by their start.
        let mut of_rows: Roster = roster
            .iter()
            .filter(|column| !decomposition.blocks[column.block].is_auxiliary())
            .cloned()
            .collect();
        of_rows.sort_by(|a, b| a.word.cmp(&b.word));
        let mut rows = vec![];
        decomposition.place(&of_rows, &mut rows);
        self.add_merged_rows(decomposition, roster, &mut rows);
        if self.is_exact {
            self.bounds.offer(&rows, guard)
        } else {
            self.bounds.try_offer(&rows, guard).map(drop)
        }
    }
}
