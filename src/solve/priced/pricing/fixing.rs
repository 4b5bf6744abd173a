//! Reduced-cost fixing on circuits (Focacci, Lodi and Milano, 1999).
//!
//! The Lagrangian bound is a sum of parts that each fall short of a solution's own. So in a solution within
//! the target, no one word or linking constraint exceeds its part by more than the gap between the bound and
//! the target.

use std::sync::Arc;

use super::Pricer;
use super::request::Request;
use crate::base::{Result, Worker};
use crate::solve::priced::decomposition::{Block, BlockId, Decomposition};
use crate::solve::priced::tuning::{beam::WIDE, proof::TRIMMING_REACH};

impl Pricer<'_> {
    /// The decomposition without the derivations and the activities that no solution of at most `target` has.
    pub fn pruned(&mut self, prices: &[f64], target: i64, worker: &Worker) -> Result<Decomposition> {
        let mut pruned = self.decomposition.clone();
        if let Some(most) = &mut pruned.head_count {
            *most = (*most).min(usize::try_from(target - pruned.offset).unwrap_or(0));
        }
        let prices = pruned.scaled_prices(prices);
        let scale = pruned.units.scale;
        let cheapest = self.bounds_of_blocks(&prices, WIDE, worker)?;
        let gap = (i128::from(target) * i128::from(scale))
            .saturating_sub(pruned.lagrangian(pruned.worth(&prices), &cheapest));
        if gap < 0 {
            pruned.is_infeasible = true;
            return Ok(pruned);
        }
        for block in pruned.block_ids() {
            let counted = if pruned.head_count.is_some() { cheapest[block].min(0) } else { cheapest[block] };
            self.set_prices(block, &prices);
            pruned.blocks[block] = self.words_up_to(block, gap + i128::from(counted), worker)?;
        }
        for (linking, &price) in pruned.linkings.iter_mut().zip(&prices) {
            linking.penalty = linking
                .penalty
                .trimmed(price, scale, gap, TRIMMING_REACH)
                .map_or(linking.penalty.clone(), Arc::new);
        }
        pruned.presolved(worker.guard)
    }

    /// The block without the gates that only words above this price use.
    fn words_up_to(&mut self, id: BlockId, highest: i128, worker: &Worker) -> Result<Block> {
        let block = &self.decomposition.blocks[id];
        let mut room = highest;
        if block.sums.is_some() {
            let (leaves, allowance) =
                self.sums.relaxed_prices(&Request::new(self.decomposition, id, &self.sweep, None));
            self.sweep.values[1..=leaves.len()].copy_from_slice(&leaves);
            room -= i128::from(allowance);
        }
        room -= i128::from(self.sweep(id, worker)?);
        let detours = self.sweep.detours(&block.circuit);
        let keeps = |gate: usize| i128::from(detours[gate]) <= room;
        if (0..detours.len()).all(keeps) {
            return Ok(block.clone());
        }
        worker.spend(20 * detours.len())?;
        block.restricted((*block.domains).clone(), keeps, worker.guard)
    }
}
