//! Branch and price, with heuristics beside it. Each module uses only those listed before it.

mod tuning;

mod decomposition;

mod pricing;

mod master;

mod tree;

mod context;

mod heuristics;

mod prover;

mod proof;

#[cfg(test)]
mod tests;

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering};

use self::context::Context;
use self::decomposition::{Build, Decomposition, Relaxed};
use self::heuristics::Scheduler;
pub(super) use self::proof::Flows;
use self::prover::{Impasse, Prover, Turn};
use super::Technique;
use super::bounds::{Bounds, Goal};
use crate::base::{Error, Guard, Result, Worker};
use crate::lower::Problem;

/// Searches until the bounds meet or it is stopped. Returns false if prices cannot settle this problem.
pub(super) fn search(problem: &Problem, bounds: &Bounds, guard: &Guard) -> Result<bool> {
    let decomposed = bounds.search.options.run(Technique::Prices, || decompose(problem, bounds, guard))?;
    let Some((decomposition, is_exact)) = decomposed.flatten() else { return Ok(false) };
    search_decomposition(problem, &decomposition, is_exact, bounds, guard)
}

fn search_decomposition(
    problem: &Problem,
    decomposition: &Decomposition,
    is_exact: bool,
    bounds: &Bounds,
    guard: &Guard,
) -> Result<bool> {
    if decomposition.is_infeasible {
        bounds.raise_bound(i64::MAX);
        return Ok(true);
    }
    let context = Context::new(problem, decomposition, is_exact, bounds);
    let needs_sat = AtomicBool::new(false);
    let result = guard.in_parallel(bounds.search.options.threads, |thread, guard| {
        bounds.search.options.run(Technique::Prices, || run_thread(&context, thread, guard))?;
        needs_sat.store(true, Ordering::Relaxed);
        Err(Error::Stopped)
    });
    if needs_sat.into_inner() { Ok(false) } else { result.map(|()| true) }
}

/// The presolved decomposition, and whether it leaves nothing out. What it does leave out is noted.
fn decompose(problem: &Problem, bounds: &Bounds, guard: &Guard) -> Result<Option<(Decomposition, bool)>> {
    let model = bounds.search.model;
    let threads = bounds.search.options.threads;
    let head_count = (bounds.goal == Goal::Rows).then(|| bounds.cutoff().clamp(0, 1 << 32) as usize);
    let Relaxed { decomposition, left_out } =
        Build { model, problem, head_count, folding: tuning::build::FOLDING, threads }.run(guard)?;
    let effect = if decomposition.is_some() {
        "the priced search has it roughly, or not at all"
    } else {
        "the search is by SAT alone"
    };
    for &constraint in &left_out {
        bounds.note(format!("{} is too large to price, so {effect}", model.constraints[constraint].title));
    }
    if decomposition.is_none() && left_out.is_empty() && head_count.is_none() {
        bounds.note(format!("the costs are too large to price, so {effect}"));
    }
    decomposition.map(|whole| Ok((whole.presolved_root(guard)?, left_out.is_empty()))).transpose()
}

/// The first thread proves, and the others improve. Alone, or once a proof is slow to come, the first gives
/// half its time to improving too. It returns only if the search should go on by SAT alone.
fn run_thread(context: &Context, thread: usize, guard: &Guard) -> Result<()> {
    let options = context.bounds.search.options;
    let seed = options.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(2 * thread as u64);
    let worker = Worker::new(guard, seed);
    let helper = Worker::new(guard, seed.wrapping_add(1));
    let scheduler = RefCell::new(Scheduler::new(context, &helper, thread == 0 && options.threads > 1));
    let head_start = Cell::new(if options.threads > 1 { tuning::proof::FIRST_EFFORT } else { 0 });
    let share_time = &|turn| {
        if turn == Turn::Urgent && options.threads > 1 {
            head_start.set(head_start.get().max(worker.work().saturating_sub(helper.work())));
        }
        while helper.work() + head_start.get() < worker.work() {
            scheduler.borrow_mut().episode()?;
        }
        Ok(())
    };
    if thread == 0 && Prover::new(context, share_time, &worker).prove()? == Impasse::NeedsSat {
        return Ok(());
    }
    loop {
        guard.poll()?;
        scheduler.borrow_mut().episode()?;
    }
}
