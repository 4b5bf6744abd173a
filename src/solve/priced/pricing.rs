//! The cheapest word of each block under prices, and the exact bounds that follow.
//!
//! Prices are found in floating point, but rounded before they come here. Any prices within the penalties
//! give a valid bound, so nothing that is proved depends on how they were found.

mod beam;
mod bound;
#[cfg(test)]
mod tests;

pub(super) use bound::Relaxation;

use std::sync::Arc;

use self::beam::Beam;
use super::decomposition::{Column, Decomposition};
use super::tuning::beam::{NARROW, WIDE};
use crate::base::{Result, Worker};
use crate::circuit::{DEAD, NEVER, Pricing};
use crate::lower::SimpleNeed as Need;

/// What a block answers to some prices.
pub(super) struct Cheapest {
    /// No word of the block is cheaper. [`NEVER`] if it has none.
    pub bound: i64,
    /// The cheapest word found.
    pub column: Option<Arc<Column>>,
}

pub(super) struct Pricer<'a> {
    pub decomposition: &'a Decomposition,
    pub pricing: Pricing,
    /// By block, for those with sums.
    beams: Vec<Option<Beam>>,
}

impl<'a> Pricer<'a> {
    pub fn new(decomposition: &'a Decomposition) -> Self {
        let scale = if decomposition.has_costs { decomposition.scale } else { 0 };
        let beams = decomposition
            .blocks
            .iter()
            .map(|block| (!block.sums.is_empty()).then(|| Beam::new(block)))
            .collect();
        Pricer { decomposition, pricing: Pricing { scale, ..Pricing::default() }, beams }
    }

    /// Gives each of the block's leaves its cost less the prices of its needs, and clears the tolls.
    pub fn set_prices(&mut self, block: usize, prices: &[i64]) {
        let (block, values) = (&self.decomposition.blocks[block], &mut self.pricing.values);
        values.resize(values.len().max(block.circuit.nodes()), 0);
        values[1..]
            .iter_mut()
            .zip(&block.costs)
            .for_each(|(value, cost)| *value = cost * self.decomposition.scale);
        block.links.iter().for_each(|&(slot, need)| values[1 + slot as usize] -= prices[need as usize]);
        self.pricing.tolls.clear();
    }

    /// The scaled cost of using a row at all.
    fn row_price(&self) -> i64 {
        if self.decomposition.head_count.is_some() { self.decomposition.scale } else { 0 }
    }

    fn sweep(&mut self, block: usize, worker: &Worker) -> Result<i64> {
        let circuit = &self.decomposition.blocks[block].circuit;
        worker.spend(circuit.size() + 2 * circuit.nodes())?;
        let price = self.pricing.sweep(circuit);
        Ok(if price >= DEAD { NEVER } else { price + self.row_price() })
    }

    /// The cheapest word under the prices that were last set. `known` is a word to beat, and `width` says
    /// how hard to search in a block with sums.
    pub fn cheapest_word(
        &mut self,
        block: usize,
        known: Option<&Arc<Column>>,
        width: usize,
        worker: &Worker,
    ) -> Result<Cheapest> {
        let (decomposition, row_price) = (self.decomposition, self.row_price());
        if let Some(beam) = &mut self.beams[block] {
            let own_cost = |column: &Column| decomposition.own_cost(column);
            let to_beat = known.map(|column| (column.word.as_slice(), own_cost(column)));
            let (bound, found) =
                beam.search(&decomposition.blocks[block], &mut self.pricing, to_beat, width, worker)?;
            let column = found.map(|(word, cost)| Arc::new(decomposition.column(block, word, vec![], cost)));
            return Ok(Cheapest {
                bound: if bound >= DEAD { NEVER } else { bound + row_price },
                column: column.or(known.cloned()),
            });
        }
        let bound = self.sweep(block, worker)?;
        Ok(Cheapest { bound, column: (bound < DEAD).then(|| self.sample(block, 0, worker)) })
    }

    /// After a cheapest_word for a block without sums: a random word that costs at most `slack` more than the cheapest.
    pub fn sample(&self, block: usize, mut slack: i64, worker: &Worker) -> Arc<Column> {
        let (circuit, mut random) = (&*self.decomposition.blocks[block].circuit, worker.random());
        self.decomposition.derived(block, |node| {
            let (best, mut picked, mut seen) = (self.pricing.values[node as usize], (0, 0), 0);
            for (gate, value) in
                self.pricing.gate_values(circuit, node).filter(|&(_, value)| value <= best + slack)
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

    /// What these prices prove.
    pub fn judge(&mut self, mut prices: Vec<f64>, worker: &Worker) -> Result<Relaxation> {
        let decomposition = self.decomposition;
        let (rounded, mut cheapest) = (decomposition.rounded_all(&prices), vec![]);
        for block in 0..decomposition.blocks.len() {
            self.set_prices(block, &rounded);
            cheapest.push(self.cheapest_word(block, None, NARROW, worker)?.bound);
        }
        let (estimate, bound) = decomposition.bound(decomposition.worth(&rounded), &cheapest);
        decomposition.normalise(&mut prices, &cheapest);
        Ok(Relaxation { bound, estimate, prices })
    }

    /// The column of a word, if the block's circuit has it. Sums are not checked.
    pub fn parse(&mut self, block: usize, word: &[usize], worker: &Worker) -> Result<Option<Arc<Column>>> {
        let (decomposition, own) = (self.decomposition, &self.decomposition.blocks[block]);
        if word.len() != decomposition.length
            || !word.iter().enumerate().all(|(at, &symbol)| own.domains.allows(at, symbol))
        {
            return Ok(None);
        }
        self.set_prices(block, &vec![0; decomposition.needs.len()]);
        self.pricing.values[1..=own.costs.len()].fill(NEVER);
        word.iter()
            .enumerate()
            .for_each(|(at, &symbol)| self.pricing.values[own.circuit.leaf(at, symbol) as usize] = 0);
        Ok((self.sweep(block, worker)? < DEAD).then(|| self.sample(block, 0, worker)))
    }

    /// The decomposition without the derivations, the shortfalls and the excesses that no solution of at most
    /// `target` can have, given what the prices prove.
    pub fn pruned(&mut self, prices: &[f64], target: i64, worker: &Worker) -> Result<Decomposition> {
        let mut decomposition = self.decomposition.clone();
        if let Some(most) = &mut decomposition.head_count {
            *most = (*most).min(usize::try_from(target - decomposition.offset).unwrap_or(0));
        }
        let (prices, mut cheapest) = (decomposition.rounded_all(prices), vec![]);
        for block in 0..decomposition.blocks.len() {
            self.set_prices(block, &prices);
            cheapest.push(self.cheapest_word(block, None, WIDE, worker)?.bound);
        }
        let gap = (i128::from(target) * i128::from(decomposition.scale))
            .saturating_sub(decomposition.lagrangian(decomposition.worth(&prices), &cheapest));
        decomposition.is_infeasible |= gap < 0;
        for (index, block) in decomposition.blocks.iter_mut().enumerate() {
            self.set_prices(index, &prices);
            let counted =
                if decomposition.head_count.is_some() { cheapest[index].min(0) } else { cheapest[index] };
            let room = gap + i128::from(counted) - i128::from(self.sweep(index, worker)?);
            let detours = self.pricing.detours(&block.circuit);
            let keeps = |gate: usize| i128::from(detours[gate]) <= room;
            if !(0..detours.len()).all(keeps) {
                worker.spend(20 * detours.len())?;
                *block = block.restricted(&block.domains, keeps, worker.guard)?;
            }
        }
        for (Need { under, over, .. }, &price) in decomposition.needs.iter_mut().zip(&prices) {
            *under = under.filter(|cost| i128::from(cost * decomposition.scale - price) <= gap);
            *over = over.filter(|cost| i128::from(cost * decomposition.scale + price) <= gap);
        }
        decomposition.simplified(&[], worker.guard)
    }
}
