//! The cheapest word of each block under prices, and all that follows exactly from that.
//!
//! Prices are found in floating point, but rounded before they come here. Any prices within the penalties' slopes
//! give a valid bound, so nothing that is proved depends on how they were found.

mod beam;
mod bound;
mod fixing;
mod multipliers;
mod request;
mod sums;
mod table;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(super) use bound::DualBound;

use self::multipliers::Multipliers;
use self::request::Request;
use self::sums::SumPricer;
use super::decomposition::{BlockId, Column, Decomposition, Nonzero, Roster, Slot};
use super::tuning::beam::NARROW;
use crate::base::{Result, Worker};
use crate::circuit::{DEAD, NEVER, Pricing, Toll};
use crate::model::Word;

/// What a block answers to some prices.
#[derive(Clone)]
pub(super) struct Cheapest {
    /// No word of the block is cheaper. [`NEVER`] if it has none.
    pub bound: i64,
    /// The cheapest word found.
    pub column: Option<Arc<Column>>,
}

pub(super) struct Pricer<'a> {
    pub decomposition: &'a Decomposition,
    /// The prices on the leaves of one block's circuit, and what a sweep makes of them.
    pub sweep: Pricing,
    sums: SumPricer,
}

impl<'a> Pricer<'a> {
    pub fn new(decomposition: &'a Decomposition) -> Self {
        let scale = if decomposition.has_costs { decomposition.units.scale } else { 0 };
        Pricer {
            decomposition,
            sweep: Pricing { scale, ..Pricing::default() },
            sums: SumPricer::new(decomposition),
        }
    }

    /// Starts the multipliers of the blocks' sums from the prices that those have as linking constraints, if
    /// there are any.
    pub fn set_sum_prices(&mut self, mut prices: &[f64]) {
        for block in
            self.decomposition.block_ids().filter(|&block| self.decomposition.blocks[block].sums.is_some())
        {
            let Some(of_block) = prices.split_off(..self.decomposition.blocks[block].row_sums().len()) else {
                return;
            };
            self.sums.set_multipliers(block, Multipliers::from_prices(self.decomposition, block, of_block));
        }
    }

    /// Gives each slot of the block its cost, less what it earns from the linking constraints at these scaled
    /// prices.
    pub fn set_prices(&mut self, block: BlockId, prices: &[i64]) {
        self.set_costs(block);
        for Nonzero { slot, linking, coefficient } in self.decomposition.blocks[block].nonzeros.all() {
            self.add_price(*slot, -prices[*linking] * i64::from(*coefficient));
        }
    }

    /// Gives each slot of the block its cost alone, and clears the tolls.
    pub fn set_costs(&mut self, block: BlockId) {
        let block = &self.decomposition.blocks[block];
        let scale = self.sweep.scale;
        self.sweep.values.resize(self.sweep.values.len().max(1 + block.costs.len()), 0);
        let slots = block.costs.iter().zip(block.domains.flags());
        for (value, (cost, &is_allowed)) in self.sweep.values[1..].iter_mut().zip(slots) {
            *value = if is_allowed { cost * scale } else { NEVER };
        }
        self.sweep.tolls.clear();
        self.sums.forget_prices();
    }

    #[inline]
    pub fn add_price(&mut self, slot: Slot, amount: i64) {
        self.sweep.values[1 + slot.index()] += amount;
    }

    pub fn add_toll(&mut self, toll: Toll) {
        self.sweep.tolls.insert(self.sweep.tolls.partition_point(|other| other.node < toll.node), toll);
    }

    /// The scaled cost of using a row at all.
    fn row_price(&self) -> i64 {
        if self.decomposition.head_count.is_some() { self.decomposition.units.scale } else { 0 }
    }

    /// The price of the cheapest word of the block's circuit, whatever its sums.
    pub fn sweep(&mut self, block: BlockId, worker: &Worker) -> Result<i64> {
        let circuit = &self.decomposition.blocks[block].circuit;
        worker.spend(circuit.size() + 2 * circuit.nodes())?;
        let price = self.sweep.sweep(circuit);
        Ok(if price >= DEAD { NEVER } else { price + self.row_price() })
    }

    /// The cheapest word under the prices that were last set. `known` is a word to beat, and `width` says how
    /// hard to search in a block with sums.
    pub fn cheapest(
        &mut self,
        block: BlockId,
        known: Option<&Arc<Column>>,
        width: usize,
        worker: &Worker,
    ) -> Result<Cheapest> {
        if self.decomposition.blocks[block].sums.is_none() {
            let bound = self.sweep(block, worker)?;
            return Ok(Cheapest { bound, column: (bound < DEAD).then(|| self.sample(block, 0, worker)) });
        }
        let request = Request::new(self.decomposition, block, &self.sweep, known);
        let Cheapest { bound, column } = self.sums.cheapest(&request, width, worker)?;
        Ok(Cheapest { bound: if bound >= DEAD { NEVER } else { bound + self.row_price() }, column })
    }

    /// After a sweep of a block without sums: a random word that costs at most `slack` more than the cheapest.
    pub fn sample(&self, block: BlockId, mut slack: i64, worker: &Worker) -> Arc<Column> {
        let circuit = &*self.decomposition.blocks[block].circuit;
        let mut random = worker.random();
        self.decomposition.derived(block, |node| {
            let best = self.sweep.values[node as usize];
            let mut picked = (0, 0);
            let mut seen = 0;
            for (gate, value) in
                self.sweep.gate_values(circuit, node).filter(|&(_, value)| value <= best + slack)
            {
                seen += 1;
                if seen == 1 || random.u32(..seen) == 0 {
                    picked = (gate, value);
                }
            }
            slack -= picked.1 - best;
            picked.0
        })
    }

    /// The columns of these words, each of which comes with a row. Those that no block has are left out.
    pub fn parse_rows<'w>(
        &mut self,
        words: impl Iterator<Item = (usize, &'w Word)>,
        worker: &Worker,
    ) -> Result<Roster> {
        let decomposition = self.decomposition;
        let mut columns = vec![];
        for (row, word) in words {
            if let Some(block) =
                decomposition.block_ids().find(|&block| decomposition.blocks[block].rows.contains(&row))
            {
                columns.extend(self.parse(block, word, worker)?);
            }
        }
        Ok(columns)
    }

    /// The column of a word in the model's symbols, if the block has it.
    pub fn parse(&mut self, id: BlockId, word: &[usize], worker: &Worker) -> Result<Option<Arc<Column>>> {
        let block = &self.decomposition.blocks[id];
        let is_allowed = |(at, &symbol): (usize, &usize)| block.allows(at, symbol);
        if word.len() != block.length() || !word.iter().enumerate().all(is_allowed) {
            return Ok(None);
        }
        self.set_costs(id);
        for (prices, &taken) in self.sweep.values[1..]
            .chunks_mut(block.plain_symbols)
            .zip(word.iter().flat_map(|symbol| block.twins(*symbol).map(move |_| symbol)))
        {
            let of_taken = prices[taken];
            prices.fill(NEVER);
            prices[taken] = of_taken;
        }
        match block.sums {
            Some(_) => self.sums.only_word(&Request::new(self.decomposition, id, &self.sweep, None), worker),
            None => Ok(self.cheapest(id, None, NARROW, worker)?.column),
        }
    }
}
