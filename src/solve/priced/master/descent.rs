//! Local search by descent: each row in turn takes its best word, given the others and the prices,
//! and the price of a need rises while it is short and falls while it is overfilled.
//!
//! This is the method of multipliers, one row at a time.

use std::sync::Arc;

use crate::base::{Result, Worker};
use crate::solve::priced::decomposition::{Column, Decomposition};
use crate::solve::priced::pricing::Pricer;
use crate::solve::priced::tuning::beam::NARROW;
use crate::solve::priced::tuning::descent::NOISE;

#[derive(Clone, Copy)]
pub(in crate::solve::priced) struct Manner {
    /// How much more a need offers for each row that it lacks. Raised far enough, it leaves plain descent
    /// on the true cost.
    pub stiffness: f64,
    /// How far a price moves in one sweep for each row that its need lacks, as a share of the stiffness.
    pub rate: f64,
}

pub(in crate::solve::priced) struct Descent<'a> {
    decomposition: &'a Decomposition,
    pricer: Pricer<'a>,
    /// For each row: its block, and its word once it has one.
    rows: Vec<(usize, Option<Arc<Column>>)>,
    taken: Vec<usize>,
    pub prices: Vec<f64>,
}

impl<'a> Descent<'a> {
    /// Where rows are being counted it has none, until it is resized.
    pub fn new(decomposition: &'a Decomposition, prices: Vec<f64>) -> Self {
        let blocks = (0..decomposition.blocks.len()).filter(|_| decomposition.head_count.is_none());
        let rows =
            blocks.flat_map(|block| std::iter::repeat_n((block, None), decomposition.count(block))).collect();
        Descent {
            decomposition,
            pricer: Pricer::new(decomposition),
            rows,
            taken: vec![0; decomposition.needs.len()],
            prices,
        }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn resize(&mut self, rows: usize) {
        (rows..self.rows.len()).for_each(|row| _ = self.assign(row, None));
        self.rows.resize(rows, (0, None));
    }

    pub fn column(&self, row: usize) -> Option<&Arc<Column>> {
        self.rows[row].1.as_ref()
    }

    /// Gives each column to a row of its block.
    pub fn start_from(&mut self, columns: &[Arc<Column>]) {
        let mut sorted = columns.to_vec();
        sorted.sort_by_key(|column| column.block);
        sorted.into_iter().enumerate().for_each(|(row, column)| _ = self.assign(row, Some(column)));
    }

    fn assign(&mut self, row: usize, column: Option<Arc<Column>>) -> Option<Arc<Column>> {
        column.iter().flat_map(|new| &new.needs).for_each(|&need| self.taken[need as usize] += 1);
        let old = std::mem::replace(&mut self.rows[row].1, column);
        old.iter().flat_map(|old| &old.needs).for_each(|&need| self.taken[need as usize] -= 1);
        old
    }

    pub fn columns(&self) -> Option<Vec<Arc<Column>>> {
        self.rows.iter().map(|(_, column)| column.clone()).collect()
    }

    /// How the words stand in `decomposition`, which may differ from this one in its penalties.
    pub fn value_in(&self, decomposition: &Decomposition) -> Option<i64> {
        let costs = self.rows.iter().map(|(_, column)| column.as_ref().map(|column| column.cost));
        Some(decomposition.penalty(&self.taken)? + costs.sum::<Option<i64>>()?)
    }

    /// Lets each row choose once, in random order, and calls `after` each time.
    pub fn sweep(
        &mut self,
        manner: Manner,
        worker: &Worker,
        mut after: impl FnMut(&Self, usize) -> Result<()>,
    ) -> Result<()> {
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        worker.random().shuffle(&mut order);
        let step = manner.stiffness * manner.rate / order.len() as f64;
        for row in order {
            self.respond(row, manner.stiffness, worker)?;
            // Until every row has a word, all needs look short.
            if self.rows.iter().all(|(_, column)| column.is_some()) {
                self.move_prices(step);
            }
            after(self, row)?;
        }
        Ok(())
    }

    fn respond(&mut self, row: usize, stiffness: f64, worker: &Worker) -> Result<()> {
        let (decomposition, block, mut random) = (self.decomposition, self.rows[row].0, worker.random());
        let old = self.assign(row, None);
        let noise =
            (NOISE * stiffness).min(3.0 * NOISE * decomposition.granularity) * decomposition.scale as f64;
        let offers =
            decomposition.needs.iter().zip(&self.taken).zip(&self.prices).map(|((need, &taken), price)| {
                let offer = price + stiffness * (need.count as f64 - taken as f64 - 0.5);
                decomposition.rounded(offer, need.under, need.over) + (noise * (random.f64() - 0.5)) as i64
            });
        self.pricer.set_prices(block, &offers.collect::<Vec<_>>());
        worker.spend(10 * decomposition.needs.len() + 40 * decomposition.length)?;
        let cheapest_word = self.pricer.cheapest_word(block, old.as_ref(), NARROW, worker)?;
        self.assign(row, cheapest_word.column);
        Ok(())
    }

    fn move_prices(&mut self, step: f64) {
        for ((need, price), &taken) in self.decomposition.needs.iter().zip(&mut self.prices).zip(&self.taken)
        {
            let (lowest, highest) = (
                need.over.map_or(f64::MIN, |cost| -cost as f64),
                need.under.map_or(f64::MAX, |cost| cost as f64),
            );
            *price = (*price + step * (need.count as f64 - taken as f64)).min(highest).max(lowest);
        }
    }
}
