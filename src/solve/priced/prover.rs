//! Raises the bound: first by prices, then by ruling out one target after another on what pruning leaves.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use super::context::Context;
use super::decomposition::{Column, Decomposition, Roster};
use super::master::{Cooling, FirstOrder, Master};
use super::pricing::{DualBound, Pricer};
use super::tree::{Client, Ending, Pseudocosts, Tree};
use super::tuning::proof::{
    CHEAP_TARGET, DESCENT_ROUNDS, DESCENT_STEPS_PER_BLOCK, EFFORT_GROWTH, FAILED_SAT_SURCHARGE, FIRST_EFFORT,
    IDLE_SURCHARGE, LEAST_DESCENT_STEPS, MOST_FOR_SAT, MOST_TO_PRUNE, PROBES, WORK_PER_CONFLICT,
    WORK_PER_LITERAL,
};
use crate::base::{Error, Guard, Result, Worker};
use crate::circuit::Domains;
use crate::formula::Formula;
use crate::lower::{Logic, Posting, Problem};
use crate::solve::Technique;
use crate::solve::bounds::lock;
use crate::solve::tightening::{self, Tightening};

pub(super) struct Prover<'a> {
    context: &'a Context<'a>,
    /// Lets the heuristics on the same thread catch up.
    share_time: &'a dyn Fn(Turn) -> Result<()>,
    worker: &'a Worker<'a>,
    /// The estimate and the work at the last report on the relaxation.
    last_report: Cell<(f64, u64)>,
}

/// How the prover's last work counts, where its thread also runs heuristics.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Turn {
    /// They get as much.
    Shared,
    /// It brought better prices, which they need too. They get nothing for it if they have another thread.
    Urgent,
}

/// Why the prover ended without a proof.
#[derive(PartialEq)]
pub(super) enum Impasse {
    /// The model is too large for its methods, but better solutions may still close the gap.
    TooLarge,
    /// Only a SAT solver could go on, and the row count must be fixed for that.
    NeedsSat,
}

const NO_OVERFLOW: u64 = 1 << 60;

/// How far above the bound the next target lies, and how much work it may take.
struct Pace {
    stride: i64,
    effort: u64,
    last_work: u64,
}

impl Pace {
    const FIRST: Pace = Pace { stride: 0, effort: FIRST_EFFORT, last_work: 0 };

    fn target(&self, bound: i64, cutoff: i64) -> i64 {
        if cutoff.saturating_sub(bound) <= 2 * self.stride { cutoff } else { bound + self.stride }
    }

    fn adapt(&mut self, was_settled: bool, work: u64) {
        if !was_settled {
            self.effort = self.effort.saturating_mul(EFFORT_GROWTH).min(NO_OVERFLOW);
            return;
        }
        let last_work = std::mem::replace(&mut self.last_work, work);
        // While each target costs little more than the last, take several at once.
        if last_work > work / 2 || work < CHEAP_TARGET {
            self.stride = (2 * self.stride + 1).min(NO_OVERFLOW as i64);
        }
    }
}

impl<'a> Prover<'a> {
    pub fn new(
        context: &'a Context<'a>,
        share_time: &'a dyn Fn(Turn) -> Result<()>,
        worker: &'a Worker<'a>,
    ) -> Self {
        Prover { context, share_time, worker, last_report: Cell::new((f64::NEG_INFINITY, 0)) }
    }

    /// Solves the relaxation, and then rules out ever higher targets for the cost, until the bound meets the
    /// incumbent.
    ///
    /// A low target lets reduced-cost fixing remove most of each circuit, so its tree is small (Baldacci and
    /// others, 2008).
    pub fn prove(&self) -> Result<Impasse> {
        let Context { decomposition, bounds, is_exact, .. } = self.context;
        let prices = self.relax()?;
        if decomposition.size() > MOST_TO_PRUNE && *is_exact {
            return Ok(Impasse::TooLarge);
        }
        let impasse = bounds.search.options.run(Technique::Tree, || self.rule_out_targets(&prices))?;
        Ok(impasse.unwrap_or(Impasse::TooLarge))
    }

    fn rule_out_targets(&self, prices: &[f64]) -> Result<Impasse> {
        let Context { decomposition, bounds, .. } = self.context;
        let worker = self.worker;
        let mut pricer = Pricer::new(decomposition);
        let mut pseudocosts = Pseudocosts::default();
        let mut pace = Pace::FIRST;
        loop {
            worker.guard.poll()?;
            let target = pace.target(bounds.bound(), bounds.cutoff());
            let start = worker.work();
            let pruned = pricer.pruned(prices, target, worker)?;
            let attempt = Attempt { prover: self, target, work: start..start + pace.effort };
            if let Some(impasse) = attempt.rule_out(&pruned, prices, &mut pseudocosts)? {
                return Ok(impasse);
            }
            pace.adapt(bounds.bound() > target, worker.work() - start);
        }
    }

    /// Reports a step of the relaxation. Work that raised no bound is charged extra.
    fn publish(&self, best: &DualBound) -> Result<()> {
        let (before, since) = self.last_report.get();
        let is_idle = best.estimate <= before;
        if is_idle && self.worker.work() > FIRST_EFFORT {
            self.worker.spend((IDLE_SURCHARGE * (self.worker.work() - since)) as usize)?;
        }
        self.announce(best, if is_idle { Turn::Shared } else { Turn::Urgent })
    }

    fn announce(&self, best: &DualBound, turn: Turn) -> Result<()> {
        self.last_report.set((best.estimate, self.worker.work()));
        self.context.bounds.raise_bound(best.bound);
        *lock(&self.context.prices) = best.prices[..self.context.decomposition.linkings.len()].to_vec();
        self.worker.guard.poll()?;
        (self.share_time)(turn)
    }

    /// Solves the linear relaxation, or comes as near as it can. Returns the best prices.
    pub fn relax(&self) -> Result<Vec<f64>> {
        let Context { decomposition, bounds, .. } = self.context;
        let FirstOrder { best, recent, .. } = self.first_prices()?;
        let first = best.prices.clone();
        if !decomposition.fits_simplex() {
            return Ok(first);
        }
        let exact =
            bounds.search.options.run(Technique::Columns, || self.generate_columns(best, recent.into()))?;
        Ok(exact.unwrap_or(first))
    }

    fn generate_columns(&self, best: DualBound, columns: Roster) -> Result<Vec<f64>> {
        let Context { decomposition, bounds, relaxed, .. } = self.context;
        let worker = self.worker;
        let mut master = Master::new(decomposition, columns, &best.prices, worker)?;
        // These prices prune every target, so they are worth finding exactly.
        master.patience = usize::MAX;
        let best =
            master.solve(best, || bounds.cutoff(), |best| self.publish(best).map(|()| true), worker)?;
        self.publish(&best)?;
        relaxed.get_or_init(|| master.solution().map(|(column, _)| column.clone()).collect());
        Ok(best.prices)
    }

    fn first_prices(&self) -> Result<FirstOrder<'_>> {
        let decomposition = self.context.decomposition;
        let worker = self.worker;
        let options = self.context.bounds.search.options;
        let mut first_order = FirstOrder::new(decomposition, self.context.prices(), worker)?;
        self.publish(&first_order.best)?;
        if decomposition.has_sums() {
            options.run(Technique::Hours, || {
                first_order.count_hours(worker).and_then(|()| self.publish(&first_order.best))
            })?;
        }
        if decomposition.suits_smoothing() {
            let report = |smoothed: &FirstOrder, cooling: &Cooling| {
                self.context.offer_core(cooling);
                lock(&self.context.sum_prices).clone_from(&smoothed.sum_prices);
                self.announce(&smoothed.best, Turn::Urgent)
            };
            options.run(Technique::Smoothing, || {
                first_order.smooth(report, &|| (self.share_time)(Turn::Urgent), worker)
            })?;
        }
        if decomposition.has_sums() {
            options.run(Technique::Multipliers, || self.descend(&mut first_order))?;
        }
        Ok(first_order)
    }

    /// Before a simplex, the descent's job is to find columns. Without one it goes on while it finds prices.
    fn descend(&self, first_order: &mut FirstOrder) -> Result<()> {
        let decomposition = self.context.decomposition;
        let steps = if decomposition.fits_simplex() {
            decomposition.linkings.len().max(1)
        } else {
            LEAST_DESCENT_STEPS.max(DESCENT_STEPS_PER_BLOCK * decomposition.blocks.len())
        };
        let mut rounds_left = DESCENT_ROUNDS;
        while rounds_left > 0 {
            let goes_on = first_order.descend(steps, self.worker)? && !decomposition.fits_simplex();
            rounds_left = if goes_on { DESCENT_ROUNDS } else { rounds_left - 1 };
            self.publish(&first_order.best)?;
        }
        Ok(())
    }
}

/// One try at a target.
struct Attempt<'a> {
    prover: &'a Prover<'a>,
    target: i64,
    /// From the count of work at which it began, to that at which it gives up.
    work: Range<u64>,
}

impl Attempt<'_> {
    /// Searches what pruning has left, by the tree where that can, and otherwise by SAT.
    fn rule_out(
        &self,
        pruned: &Decomposition,
        prices: &[f64],
        pseudocosts: &mut Pseudocosts,
    ) -> Result<Option<Impasse>> {
        let Context { decomposition, bounds, is_exact, .. } = self.prover.context;
        let effort = self.work.end.saturating_sub(self.prover.worker.work());
        let is_counting = decomposition.head_count.is_some();
        let ending = if pruned.is_infeasible {
            Ending::Complete
        } else if *is_exact && pruned.fits_simplex() {
            self.branch(&pruned.clone().with_rows_merged(self.prover.worker)?, prices, pseudocosts)?
        } else if is_counting {
            return Ok(Some(Impasse::TooLarge));
        } else {
            Ending::Stuck
        };
        match ending {
            Ending::Complete => bounds.raise_bound(self.cutoff() + 1),
            Ending::Stuck if is_counting => return Ok(Some(Impasse::NeedsSat)),
            Ending::Stuck if !self.try_sat(pruned, effort)? => return Ok(Some(Impasse::TooLarge)),
            Ending::Stuck | Ending::Interrupted => {}
        }
        Ok(None)
    }

    fn branch(
        &self,
        pruned: &Decomposition,
        prices: &[f64],
        pseudocosts: &mut Pseudocosts,
    ) -> Result<Ending> {
        let context = self.prover.context;
        let worker = self.prover.worker;
        if pruned.is_infeasible {
            return Ok(Ending::Complete);
        }
        let relaxed = context.decomposition.by_row(context.relaxed_columns().iter());
        let mut columns =
            Pricer::new(pruned).parse_rows(relaxed.iter().map(|(row, word)| (*row, word)), worker)?;
        let mut first_order = FirstOrder::new(pruned, pruned.projected_prices(prices), worker)?;
        // Merged with their rows, copies no longer have the relaxation that was solved.
        if pruned.has_copies() && !pruned.has_sums() {
            first_order.smooth(|_, _| Ok(()), &|| Ok(()), worker)?;
            columns.extend(first_order.recent);
        }
        let mut master = Master::new(pruned, columns, &first_order.best.prices, worker)?;
        pseudocosts.keep_cells();
        Tree { master: &mut master, pseudocosts, probes: PROBES }.search(first_order.best, self, worker)
    }

    /// Hands the problem to the SAT solver, within what pruning has left. Returns false if it is too large for that.
    fn try_sat(&self, pruned: &Decomposition, effort: u64) -> Result<bool> {
        let Context { problem, bounds, is_exact, .. } = self.prover.context;
        let worker = self.prover.worker;
        // Where the decomposition leaves constraints out, nothing but SAT can find a solution, whatever the size.
        if problem.size() > MOST_FOR_SAT && *is_exact {
            return Ok(false);
        }
        // The targets may take long to reach a solution, so with none yet the search starts from above.
        let from_above = bounds.best().is_none().then(|| ((*problem).clone(), i64::MAX - 1));
        let within_target = (narrowed(problem, pruned, worker.guard)?, self.target);
        for (problem, highest) in from_above.into_iter().chain([within_target]) {
            let formula = match Formula::encode(&problem, tightening::encoding(bounds), worker.guard) {
                Err(Error::Limit { .. }) if *is_exact => return Ok(false),
                formula => formula?,
            };
            worker.spend(WORK_PER_LITERAL * formula.mark())?;
            let search = Tightening { highest, conflicts: Some(effort / WORK_PER_CONFLICT), is_whole: true };
            search.run(formula, bounds, worker.guard)?;
        }
        if bounds.bound() <= self.target {
            worker.spend(effort as usize / FAILED_SAT_SURCHARGE)?;
        }
        (self.prover.share_time)(Turn::Shared)?;
        Ok(true)
    }
}

/// The problem with only the cells and the words that the rows' blocks have left.
fn narrowed(problem: &Problem, pruned: &Decomposition, guard: &Guard) -> Result<Problem> {
    let mut narrowed = problem.clone();
    for block in pruned.blocks.iter().filter(|block| !block.is_auxiliary()) {
        let domains =
            Domains::of_test(block.length(), block.plain_symbols, |at, symbol| block.allows(at, symbol));
        // A circuit with twins of the symbols means nothing outside its block. The row's own rules still charge its costs.
        let has_twins = block.circuit.symbols != block.plain_symbols;
        let free = (!has_twins).then(|| block.circuit.scaled(0, guard)).transpose()?;
        let logic = free.map(|circuit| Arc::new(Logic::Circuit(circuit)));
        for cells in block.rows.iter().map(|&row| problem.row_cells(row)) {
            narrowed.domains.narrow(&cells, &domains);
            let posting = |logic| Posting { constraint: 0, sequence: 0, cells: cells.into(), logic };
            narrowed.postings.extend(logic.clone().map(posting));
        }
    }
    Ok(narrowed)
}

impl Client for Attempt<'_> {
    fn cutoff(&self) -> i64 {
        self.prover.context.bounds.cutoff().min(self.target)
    }

    fn accept(&self, decomposition: &Decomposition, roster: &[Arc<Column>], _: i64) -> Result<()> {
        self.prover.context.offer(decomposition, roster, self.prover.worker.guard)
    }

    fn proceed(&self) -> Result<bool> {
        self.prover.worker.guard.poll()?;
        (self.prover.share_time)(Turn::Shared).map(|()| self.prover.worker.work() < self.work.end)
    }
}
