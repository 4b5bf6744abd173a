//! The dive for blocks with sums, which have no smoothing: the words that the linear relaxation uses most get a row.

use std::sync::Arc;

use super::Dive;
use crate::base::Result;
use crate::model::Word;
use crate::solve::priced::decomposition::{Column, Decomposition};
use crate::solve::priced::master::{FirstOrder, Master};
use crate::solve::priced::pricing::{Pricer, Relaxation};
use crate::solve::priced::tree::Client;
use crate::solve::priced::tuning::dive::{SMALL, STAGES};
use crate::solve::priced::tuning::rounding::{DESCENT_ROUNDS, FEW, LARGEST_SHARE, NEARLY_WHOLE, NOISE};

/// The words, each with a row that stays in its block for as long as the block is left.
fn by_row<'p>(
    decomposition: &Decomposition,
    columns: impl Iterator<Item = &'p Arc<Column>>,
) -> Vec<(usize, Word)> {
    columns.filter_map(|p| Some((*decomposition.blocks[p.block].rows.last()?, p.word.clone()))).collect()
}

impl Dive<'_> {
    /// Returns what is left once the decomposition is small, or `None` once its relaxation is above the cutoff.
    pub(in crate::solve::priced) fn round(
        &mut self,
        mut decomposition: Decomposition,
        relaxed: &[Arc<Column>],
    ) -> Result<Option<Decomposition>> {
        let worker = self.worker;
        let mut seeds: Vec<(usize, Word)> = self.words.get_mut().iter().cloned().enumerate().collect();
        seeds.extend(by_row(&decomposition, relaxed.iter()));
        let (mut last_value, mut share) = (None::<f64>, 0.0);
        while decomposition.needs.len() > SMALL && decomposition.rows() > FEW && !decomposition.is_infeasible
        {
            let (mut pricer, mut columns) = (Pricer::new(&decomposition), vec![]);
            for (row, word) in &seeds {
                if let Some(block) = decomposition.blocks.iter().position(|block| block.rows.contains(row)) {
                    columns.extend(pricer.parse(block, word, worker)?);
                }
            }
            let mut known = Relaxation::unknown(decomposition.projected_prices(&self.prices));
            if let Some(value) = last_value {
                // Fixing rows cannot lower the value, so there is no use in looking below it.
                known.estimate = value;
            } else if relaxed.is_empty() {
                let mut first_order = FirstOrder::new(&decomposition, known.prices, worker)?;
                (0..DESCENT_ROUNDS)
                    .try_for_each(|_| first_order.descend(decomposition.needs.len(), worker).map(drop))?;
                columns.extend(first_order.recent);
                known = first_order.best;
            }
            let mut master = Master::new(&decomposition, columns, &known.prices, worker)?;
            master.is_thorough = false;
            let solved = master.solve(known, || self.cutoff(), |_| Ok(true), worker)?;
            let value = master.value();
            let was_free =
                last_value.replace(value).is_some_and(|last| value < last + 0.1 * decomposition.granularity);
            share = if was_free { LARGEST_SHARE.min(1.5 * share) } else { 1.0 / STAGES as f64 };
            let chosen = self.most_used(&master, (decomposition.rows() as f64 * share).ceil() as usize);
            if solved.bound > self.cutoff() || value > self.cutoff() as f64 + 0.5 || chosen.is_empty() {
                return Ok(None);
            }
            seeds = by_row(&decomposition, master.solution().map(|(column, _)| column));
            decomposition.lift_prices(&solved.prices, &mut self.prices);
            decomposition.place(&chosen, self.words.get_mut());
            decomposition = decomposition.without(&chosen, worker)?;
        }
        Ok(Some(decomposition))
    }

    /// The nearly whole words, and then others up to `count`. At least two rows stay free.
    fn most_used(&self, master: &Master, count: usize) -> Vec<Arc<Column>> {
        let (decomposition, mut random) = (master.decomposition, self.worker.random());
        let mut used: Vec<_> =
            master.solution().map(|(column, amount)| (amount + NOISE * random.f64(), column)).collect();
        used.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut chosen, mut rows) = (vec![], vec![0; decomposition.blocks.len()]);
        for (amount, column) in used {
            let has_room = rows[column.block] < decomposition.count(column.block)
                && chosen.len() + 2 < decomposition.rows();
            if has_room && (amount > NEARLY_WHOLE || chosen.len() < count) {
                rows[column.block] += 1;
                chosen.push(column.clone());
            }
        }
        chosen
    }
}
