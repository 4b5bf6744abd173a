//! Bounds, pruning and improvement for rows that are tied by demand.

mod context;
mod decomposition;
mod heuristics;
mod master;
mod pricing;
mod prover;
mod tree;
mod tuning;

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};

use self::context::Context;
use self::decomposition::Decomposition;
use self::heuristics::Scheduler;
use self::prover::{Impasse, Prover};
use super::bounds::{Bounds, Goal};
use crate::base::{Error, Guard, Result, Worker};
use crate::lower::RowModel;

/// Searches until the bounds is proved or stopped. Returns false if prices cannot settle this model.
pub(super) fn search(model: &RowModel, bounds: &Bounds, guard: &Guard) -> Result<bool> {
    let head_count = (bounds.goal == Goal::Rows).then(|| bounds.cutoff().max(0) as usize);
    let Some(decomposition) = Decomposition::new(model, head_count, guard)? else { return Ok(false) };
    if decomposition.is_infeasible {
        bounds.raise_bound(i64::MAX);
        return Ok(true);
    }
    let context = Context {
        model,
        decomposition: &decomposition,
        bounds,
        prices: Mutex::new(decomposition.neutral_prices()),
        relaxed: OnceLock::new(),
    };
    let (options, needs_sat) = (bounds.search.options, AtomicBool::new(false));
    let result = guard.in_parallel(options.threads, |index, guard| {
        let seed = options.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(2 * index as u64);
        let (worker, helper) = (Worker::new(guard, seed), Worker::new(guard, seed.wrapping_add(1)));
        let scheduler = RefCell::new(Scheduler::new(&context, &helper));
        // The first thread proves. Alone, or once a proof is slow to come, it gives half its time to improving.
        let head_start = if options.threads > 1 { tuning::proof::FIRST_EFFORT } else { 0 };
        let share_time = &|| {
            while helper.work() + head_start < worker.work() {
                scheduler.borrow_mut().episode()?;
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
            scheduler.borrow_mut().episode()?;
        }
    });
    if needs_sat.into_inner() { Ok(false) } else { result.map(|()| true) }
}
