//! Merges rows into the copies that have all their cells, once pruning has made their product small.
//!
//! A copy agrees with its rows only on average. Merged, they mix only words that they can have together, which is
//! a stronger relaxation, and the linking constraints between them go, which made the simplex stall.

use std::sync::Arc;

use super::Decomposition;
use super::block::{Block, Nonzero, Nonzeros};
use super::role::Role;
use crate::base::{Result, Worker};
use crate::circuit::Circuit;
use crate::solve::priced::tuning::build::MERGE_BUDGET;

impl Decomposition {
    /// The same solutions at the same values. A merged row has no block: its word is in the copy's.
    pub fn with_rows_merged(mut self, worker: &Worker) -> Result<Decomposition> {
        let mut is_merged = vec![false; self.blocks.len()];
        for copy in self.block_ids() {
            let Role::Copy(cells) = self.blocks[copy].role.clone() else { continue };
            for row in self.block_ids() {
                let Some(places) = self.blocks[row].places_in(&cells).filter(|_| !is_merged[row]) else {
                    continue;
                };
                if let Some(merged) = self.blocks[copy].merged(&self.blocks[row], &places, worker)? {
                    self.blocks[copy] = merged;
                    is_merged[row] = true;
                }
            }
        }
        if !is_merged.contains(&true) {
            return Ok(self);
        }
        let mut is_merged = is_merged.into_iter();
        self.blocks.retain(|_| is_merged.next() == Some(false));
        self.presolved(worker.guard)
    }
}

impl Block {
    /// For a block of one row that can be merged: where its cells are among these, if all are there in order.
    fn places_in(&self, cells: &[usize]) -> Option<Vec<usize>> {
        let (&[row], Role::Rows, None) = (&self.rows[..], &self.role, &self.sums) else { return None };
        let places: Vec<usize> = (0..cells.len()).filter(|&at| cells[at] / self.length() == row).collect();
        let is_whole = places.iter().map(|&at| cells[at] % self.length()).eq(0..self.length());
        (is_whole && self.symbols() == self.plain_symbols && self.circuit.is_linear()).then_some(places)
    }

    /// This copy with the row's words, costs and nonzeros. The nonzeros by which they were linked cancel.
    fn merged(&self, row: &Block, places: &[usize], worker: &Worker) -> Result<Option<Block>> {
        let product =
            worker.guard.within(MERGE_BUDGET, |guard| self.circuit.intersect(&row.circuit, places, guard))?;
        worker.spend(100 * product.as_ref().map_or(MERGE_BUDGET, Circuit::size))?;
        let Some(circuit) = product else { return Ok(None) };
        let mut costs = self.costs.to_vec();
        let mut nonzeros = self.nonzeros.all().to_vec();
        let mut domains = (*self.domains).clone();
        for (at, &place) in places.iter().enumerate() {
            for symbol in 0..row.symbols() {
                let of_row = row.slot(at, symbol);
                let slot = self.slot(place, symbol);
                costs[slot] += row.costs[of_row];
                nonzeros.extend(row.nonzeros.of(of_row).iter().map(|nonzero| Nonzero { slot, ..*nonzero }));
                domains.set(place, symbol, domains.allows(place, symbol) && row.domains.allows(at, symbol));
            }
        }
        Ok(Some(Block {
            circuit: Arc::new(circuit),
            nonzeros: Arc::new(Nonzeros::new(nonzeros, costs.len())),
            costs: costs.into(),
            domains: Arc::new(domains),
            ..self.clone()
        }))
    }
}
