//! Raises the bound: first by prices, then by ruling out one target after another on what pruning leaves.

use std::sync::Arc;

use super::context::Context;
use super::decomposition::{Column, Decomposition};
use super::master::{FirstOrder, Master};
use super::pricing::{Pricer, Relaxation};
use super::tree::{Client, Ending, Pseudocosts, Tree};
use super::tuning::proof::{
    DESCENT_ROUNDS, FIRST_EFFORT, MOST_FOR_SAT, MOST_TO_PRUNE, PROBES, WORK_PER_CONFLICT,
};
use crate::base::{Error, Result, Worker};
use crate::formula::Formula;
use crate::solve::bounds::lock;
use crate::solve::plain;

pub(super) struct Prover<'a> {
    pub context: &'a Context<'a>,
    /// Lets an scheduler on the same thread catch up.
    pub share_time: &'a dyn Fn() -> Result<()>,
    pub worker: &'a Worker<'a>,
}

/// Why the prover ended without a proof.
#[derive(PartialEq)]
pub(super) enum Impasse {
    /// The model is too large for its methods, but better solutions may still close the gap.
    TooLarge,
    /// Only a SAT solver could go on, and the row count must be fixed for that.
    NeedsSat,
}

impl Prover<'_> {
    pub fn prove(&self) -> Result<Impasse> {
        let (Context { decomposition, bounds, .. }, worker) = (self.context, self.worker);
        let prices = self.relax()?;
        if decomposition.size() > MOST_TO_PRUNE {
            return Ok(Impasse::TooLarge);
        }
        let (mut pricer, mut pseudocosts) = (Pricer::new(decomposition), Pseudocosts::default());
        let (mut stride, mut effort, mut last_cost, mut has_descended) = (0i64, FIRST_EFFORT, 0, false);
        loop {
            worker.guard.poll()?;
            let (bound, cutoff, start) = (bounds.bound(), bounds.cutoff(), worker.work());
            let target = if cutoff.saturating_sub(bound) <= 2 * stride { cutoff } else { bound + stride };
            let pruned = pricer.pruned(&prices, target, worker)?;
            let ending = match () {
                () if pruned.is_infeasible => Ending::Complete,
                () if self.context.model.is_exact() && pruned.fits_simplex() => {
                    pseudocosts.keep_cells();
                    Attempt { prover: self, target, until: start + effort }.run(
                        &pruned,
                        &prices,
                        &mut pseudocosts,
                    )?
                }
                () if decomposition.head_count.is_some() => return Ok(Impasse::TooLarge),
                () => Ending::Stuck,
            };
            match ending {
                Ending::Complete => bounds.raise_bound(target.min(bounds.cutoff()) + 1),
                Ending::Stuck if decomposition.head_count.is_some() => return Ok(Impasse::NeedsSat),
                Ending::Stuck => {
                    // The targets may take long to reach a solution, so SAT also works down from above.
                    if !std::mem::replace(&mut has_descended, true) && target < cutoff {
                        self.try_sat(&pricer.pruned(&prices, cutoff, worker)?, cutoff, effort)?;
                    }
                    if !self.try_sat(&pruned, target, effort)? && self.context.model.is_exact() {
                        return Ok(Impasse::TooLarge);
                    }
                }
                Ending::Interrupted => {}
            }
            let cost = worker.work() - start;
            if bounds.bound() <= target {
                (effort, has_descended) = (effort.saturating_mul(3).min(1 << 60), false);
            } else if std::mem::replace(&mut last_cost, cost) > cost / 2 || cost < 1 << 24 {
                // While each target costs little more than the last, take several at once.
                stride = (2 * stride + 1).min(1 << 60);
            }
        }
    }

    fn publish(&self, relaxation: &Relaxation) -> Result<bool> {
        self.context.bounds.raise_bound(relaxation.bound);
        *lock(&self.context.prices) = relaxation.prices[..self.context.decomposition.needs.len()].to_vec();
        self.worker.guard.poll()?;
        (self.share_time)().map(|()| true)
    }

    /// Solves the linear relaxation, or comes as near as it can. Returns the best prices.
    fn relax(&self) -> Result<Vec<f64>> {
        let (Context { decomposition, bounds, .. }, worker) = (self.context, self.worker);
        let mut first_order = FirstOrder::new(decomposition, decomposition.neutral_prices(), worker)?;
        self.publish(&first_order.best)?;
        if decomposition.has_sums() {
            let steps = if decomposition.fits_simplex() {
                decomposition.needs.len().max(1)
            } else {
                4 * decomposition.blocks.len().max(25)
            };
            let mut rounds_left = DESCENT_ROUNDS;
            while rounds_left > 0 {
                let goes_on = first_order.descend(steps, worker)? && !decomposition.fits_simplex();
                rounds_left = if goes_on { DESCENT_ROUNDS } else { rounds_left - 1 };
                self.publish(&first_order.best)?;
            }
        } else {
            first_order.anneal(worker)?;
            self.publish(&first_order.best)?;
        }
        if !decomposition.fits_simplex() {
            return Ok(first_order.best.prices);
        }
        let mut master =
            Master::new(decomposition, first_order.recent.into(), &first_order.best.prices, worker)?;
        let best = master.solve(first_order.best, || bounds.cutoff(), |best| self.publish(best), worker)?;
        self.publish(&best)?;
        self.context
            .relaxed
            .get_or_init(|| (master.solution().map(|(column, _)| column.clone()).collect(), worker.work()));
        Ok(best.prices)
    }

    /// Hands a pruned decomposition to the SAT solver. Returns false if it is too large for that.
    fn try_sat(&self, pruned: &Decomposition, target: i64, effort: u64) -> Result<bool> {
        let (Context { model, bounds, .. }, worker) = (self.context, self.worker);
        let size: usize = pruned.blocks.iter().map(|block| block.circuit.size() * block.rows.len()).sum();
        // Where the rows leave constraints out, nothing but SAT can find a solution, whatever the size.
        if size > MOST_FOR_SAT && model.is_exact() {
            return Ok(false);
        }
        if pruned.is_infeasible {
            bounds.raise_bound(target + 1);
            return Ok(true);
        }
        let mut formula =
            match Formula::encode(&pruned.to_problem(model), plain::encoding(bounds), worker.guard) {
                Err(Error::Limit { .. }) if model.is_exact() => return Ok(false),
                formula => formula?,
            };
        formula.offset += pruned.offset;
        worker.spend(30 * formula.mark())?;
        plain::descend(formula, target, Some(effort / WORK_PER_CONFLICT), bounds, worker.guard)?;
        worker.spend(if bounds.bound() <= target { effort as usize / 8 } else { 0 })?;
        (self.share_time)().map(|()| true)
    }
}

/// One search of a pruned decomposition.
struct Attempt<'a> {
    prover: &'a Prover<'a>,
    target: i64,
    until: u64,
}

impl Attempt<'_> {
    fn run(
        &self,
        decomposition: &Decomposition,
        prices: &[f64],
        pseudocosts: &mut Pseudocosts,
    ) -> Result<Ending> {
        let worker = self.prover.worker;
        let (mut pricer, mut columns) = (Pricer::new(decomposition), vec![]);
        for column in self.prover.context.relaxed_columns() {
            columns.extend(pricer.parse(column.block, &column.word, worker)?);
        }
        let prices = decomposition.projected_prices(prices);
        let mut master = Master::new(decomposition, columns, &prices, worker)?;
        Tree { master: &mut master, pseudocosts, probes: PROBES }.search(
            Relaxation::unknown(prices),
            self,
            worker,
        )
    }
}

impl Client for Attempt<'_> {
    fn cutoff(&self) -> i64 {
        self.prover.context.bounds.cutoff().min(self.target)
    }

    fn accept(&self, decomposition: &Decomposition, columns: &[Arc<Column>], _: i64) -> Result<()> {
        self.prover.context.offer(decomposition, columns, self.prover.worker.guard)
    }

    fn proceed(&self) -> Result<bool> {
        self.prover.worker.guard.poll()?;
        (self.prover.share_time)().map(|()| self.prover.worker.work() < self.until)
    }
}
