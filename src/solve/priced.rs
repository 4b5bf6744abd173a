//! Bounds, pruning and improvement for rows that are tied by demand.

mod beam;
mod branch;
mod dive;
mod handover;
mod improver;
mod inverse;
mod market;
mod master;
mod mixture;
mod negotiate;
mod oracle;
mod part;
mod pattern;
mod prover;
mod scout;
mod simplex;
#[cfg(test)]
mod tests;
mod tree;
mod worker;

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use self::improver::Improver;
use self::market::Market;
use self::pattern::Pattern;
use self::prover::{Impasse, Prover};
use self::worker::Worker;
use super::board::{Board, Goal, lock};
use crate::base::{Error, Guard, Result};
use crate::lower::RowModel;

/// Beam widths: for a good word quickly, and for a proof that there is no better one.
const NARROW: usize = 16;
const WIDE: usize = 400;

/// What the prover and the improvers share.
struct Context<'a> {
    model: &'a RowModel,
    market: &'a Market,
    board: &'a Board<'a>,
    /// The best prices on the needs so far.
    prices: Mutex<Vec<f64>>,
    /// Once the linear relaxation is solved: the patterns that it uses, and the work that it took.
    relaxed: OnceLock<(Vec<Arc<Pattern>>, u64)>,
}

impl Context<'_> {
    fn prices(&self) -> Vec<f64> {
        lock(&self.prices).clone()
    }

    fn relaxed_patterns(&self) -> &[Arc<Pattern>] {
        self.relaxed.get().map_or(&[], |(patterns, _)| patterns)
    }

    /// Offers a solution of a market that has all the rows.
    fn offer(&self, market: &Market, patterns: &[Arc<Pattern>], guard: &Guard) -> Result<()> {
        // Like rows go in the order of their words, which shows a day's shifts by their start.
        let (mut patterns, mut rows) = (patterns.to_vec(), vec![]);
        patterns.sort_by(|a, b| a.word.cmp(&b.word));
        market.place(&patterns, &mut rows);
        if self.model.is_exact() {
            self.board.offer(&rows, guard)
        } else {
            self.board.try_offer(&rows, guard).map(drop)
        }
    }
}

/// Searches until the board is proved or stopped. Returns false if prices cannot settle this model.
pub(super) fn search(model: &RowModel, board: &Board, guard: &Guard) -> Result<bool> {
    let head_count = (board.goal == Goal::Rows).then(|| board.cutoff().max(0) as usize);
    let Some(market) = Market::new(model, head_count, guard)? else { return Ok(false) };
    if market.is_void {
        board.raise_bound(i64::MAX);
        return Ok(true);
    }
    let context = Context {
        model,
        market: &market,
        board,
        prices: Mutex::new(market.neutral_prices()),
        relaxed: OnceLock::new(),
    };
    let (options, needs_sat) = (board.search.options, AtomicBool::new(false));
    let result = guard.in_parallel(options.threads, |index, guard| {
        let seed = options.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(2 * index as u64);
        let (worker, helper) = (Worker::new(guard, seed), Worker::new(guard, seed.wrapping_add(1)));
        let improver = RefCell::new(Improver::new(&context, &helper));
        // The first thread proves. Alone, or once a proof is slow to come, it gives half its time to improving.
        let head_start = if options.threads > 1 { prover::FIRST_EFFORT } else { 0 };
        let share_time = &|| {
            while helper.work() + head_start < worker.work() {
                improver.borrow_mut().episode()?;
            }
            Ok(())
        };
        if index == 0
            && (Prover { context: &context, share_time, worker: &worker }).prove()? == Impasse::NeedsSat
        {
            needs_sat.store(true, Ordering::Relaxed);
            return Err(Error::Stopped);
        }
        loop {
            guard.poll()?;
            improver.borrow_mut().episode()?;
        }
    });
    if needs_sat.into_inner() { Ok(false) } else { result.map(|()| true) }
}
