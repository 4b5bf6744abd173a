//! Raises the bound: first by prices, then by ruling out one target after another on what pruning leaves.

use std::sync::Arc;

use super::market::Market;
use super::master::{Master, Relaxation};
use super::oracle::Oracle;
use super::pattern::Pattern;
use super::scout::Scout;
use super::tree::{Client, Ending, History, Tree};
use super::{Context, Worker};
use crate::base::{Error, Result};
use crate::formula::Formula;
use crate::solve::board::lock;
use crate::solve::plain;

/// The work that the first try at a target may take. A try that runs out is repeated with more.
pub(super) const FIRST_EFFORT: u64 = 6_000_000_000;
/// About how much of a worker's work one conflict of the SAT solver is worth.
const WORK_PER_CONFLICT: u64 = 200_000;
/// The most gates to prune, and the most over all rows to hand to a SAT solver.
const MOST_TO_PRUNE: usize = 20_000_000;
const MOST_FOR_SAT: usize = 4_000_000;
/// Rounds of negotiation before a simplex, and without one, rounds in a row that may bring nothing.
const SCOUTING_ROUNDS: usize = 10;
/// The candidates that a proof tries out at each node.
const PROBES: usize = 4;

pub(super) struct Prover<'a> {
    pub context: &'a Context<'a>,
    /// Lets an improver on the same thread catch up.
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
        let (Context { market, board, .. }, worker) = (self.context, self.worker);
        let prices = self.relax()?;
        if market.size() > MOST_TO_PRUNE {
            return Ok(Impasse::TooLarge);
        }
        let (mut oracle, mut history) = (Oracle::new(market), History::default());
        let (mut stride, mut effort, mut last_cost, mut has_descended) = (0i64, FIRST_EFFORT, 0, false);
        loop {
            worker.guard.poll()?;
            let (bound, cutoff, start) = (board.bound(), board.cutoff(), worker.work());
            let target = if cutoff.saturating_sub(bound) <= 2 * stride { cutoff } else { bound + stride };
            let pruned = oracle.pruned(&prices, target, worker)?;
            let ending = match () {
                () if pruned.is_void => Ending::Complete,
                () if self.context.model.is_exact() && pruned.fits_simplex() => {
                    history.keep_cells();
                    Attempt { prover: self, target, until: start + effort }.run(
                        &pruned,
                        &prices,
                        &mut history,
                    )?
                }
                () if market.head_count.is_some() => return Ok(Impasse::TooLarge),
                () => Ending::Stuck,
            };
            match ending {
                Ending::Complete => board.raise_bound(target.min(board.cutoff()) + 1),
                Ending::Stuck if market.head_count.is_some() => return Ok(Impasse::NeedsSat),
                Ending::Stuck => {
                    // The targets may take long to reach a solution, so SAT also works down from above.
                    if !std::mem::replace(&mut has_descended, true) && target < cutoff {
                        self.try_sat(&oracle.pruned(&prices, cutoff, worker)?, cutoff, effort)?;
                    }
                    if !self.try_sat(&pruned, target, effort)? && self.context.model.is_exact() {
                        return Ok(Impasse::TooLarge);
                    }
                }
                Ending::Interrupted => {}
            }
            let cost = worker.work() - start;
            if board.bound() <= target {
                (effort, has_descended) = (effort.saturating_mul(3).min(1 << 60), false);
            } else if std::mem::replace(&mut last_cost, cost) > cost / 2 || cost < 1 << 24 {
                // While each target costs little more than the last, take several at once.
                stride = (2 * stride + 1).min(1 << 60);
            }
        }
    }

    fn publish(&self, relaxation: &Relaxation) -> Result<bool> {
        self.context.board.raise_bound(relaxation.bound);
        *lock(&self.context.prices) = relaxation.prices[..self.context.market.needs.len()].to_vec();
        self.worker.guard.poll()?;
        (self.share_time)().map(|()| true)
    }

    /// Solves the linear relaxation, or comes as near as it can. Returns the best prices.
    fn relax(&self) -> Result<Vec<f64>> {
        let (Context { market, board, .. }, worker) = (self.context, self.worker);
        let mut scout = Scout::new(market, market.neutral_prices(), worker)?;
        self.publish(&scout.best)?;
        if market.has_sums() {
            let steps = if market.fits_simplex() {
                market.needs.len().max(1)
            } else {
                4 * market.groups.len().max(25)
            };
            let mut rounds_left = SCOUTING_ROUNDS;
            while rounds_left > 0 {
                let goes_on = scout.negotiate(steps, worker)? && !market.fits_simplex();
                rounds_left = if goes_on { SCOUTING_ROUNDS } else { rounds_left - 1 };
                self.publish(&scout.best)?;
            }
        } else {
            scout.anneal(worker)?;
            self.publish(&scout.best)?;
        }
        if !market.fits_simplex() {
            return Ok(scout.best.prices);
        }
        let mut master = Master::new(market, scout.recent.into(), &scout.best.prices, worker)?;
        let best = master.solve(scout.best, || board.cutoff(), |best| self.publish(best), worker)?;
        self.publish(&best)?;
        self.context
            .relaxed
            .get_or_init(|| (master.solution().map(|(pattern, _)| pattern.clone()).collect(), worker.work()));
        Ok(best.prices)
    }

    /// Hands a pruned market to the SAT solver. Returns false if it is too large for that.
    fn try_sat(&self, pruned: &Market, target: i64, effort: u64) -> Result<bool> {
        let (Context { model, board, .. }, worker) = (self.context, self.worker);
        let size: usize = pruned.groups.iter().map(|group| group.circuit.size() * group.rows.len()).sum();
        // Where the rows leave constraints out, nothing but SAT can find a solution, whatever the size.
        if size > MOST_FOR_SAT && model.is_exact() {
            return Ok(false);
        }
        if pruned.is_void {
            board.raise_bound(target + 1);
            return Ok(true);
        }
        let mut formula =
            match Formula::encode(&pruned.to_problem(model), plain::encoding(board), worker.guard) {
                Err(Error::Limit { .. }) if model.is_exact() => return Ok(false),
                formula => formula?,
            };
        formula.offset += pruned.offset;
        worker.spend(30 * formula.mark())?;
        plain::descend(formula, target, Some(effort / WORK_PER_CONFLICT), board, worker.guard)?;
        worker.spend(if board.bound() <= target { effort as usize / 8 } else { 0 })?;
        (self.share_time)().map(|()| true)
    }
}

/// One search of a pruned market.
struct Attempt<'a> {
    prover: &'a Prover<'a>,
    target: i64,
    until: u64,
}

impl Attempt<'_> {
    fn run(&self, market: &Market, prices: &[f64], history: &mut History) -> Result<Ending> {
        let worker = self.prover.worker;
        let (mut oracle, mut patterns) = (Oracle::new(market), vec![]);
        for pattern in self.prover.context.relaxed_patterns() {
            patterns.extend(oracle.parse(pattern.group, &pattern.word, worker)?);
        }
        let prices = market.inherited(prices);
        let mut master = Master::new(market, patterns, &prices, worker)?;
        Tree { master: &mut master, history, probes: PROBES }.search(
            Relaxation::unknown(prices),
            self,
            worker,
        )
    }
}

impl Client for Attempt<'_> {
    fn cutoff(&self) -> i64 {
        self.prover.context.board.cutoff().min(self.target)
    }

    fn accept(&self, market: &Market, patterns: &[Arc<Pattern>], _: i64) -> Result<()> {
        self.prover.context.offer(market, patterns, self.prover.worker.guard)
    }

    fn proceed(&self) -> Result<bool> {
        self.prover.worker.guard.poll()?;
        (self.prover.share_time)().map(|()| self.prover.worker.work() < self.until)
    }
}
