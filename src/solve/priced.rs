//! Bounds, pruning and improvement for rows that are tied by demand.

mod beam;
mod branch;
mod dive;
mod improver;
mod inverse;
mod market;
mod master;
mod mixture;
mod negotiate;
mod oracle;
mod part;
mod prover;
mod scout;
mod simplex;
mod tree;

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex};

use self::improver::Improver;
use self::market::{Market, Pattern};
use super::board::{Board, Goal, lock};
use crate::base::{Error, Guard, Result};
use crate::lower::RowModel;
use crate::model::Word;

/// Beam widths: for a good word quickly, and for a proof that there is no better one.
const NARROW: usize = 16;
const WIDE: usize = 400;

pub(crate) fn knob(name: &'static str, default: f64) -> f64 {
    thread_local!(static KNOBS: RefCell<rustc_hash::FxHashMap<&'static str, Option<f64>>> = RefCell::default());
    KNOBS.with(|k| {
        k.borrow_mut()
            .entry(name)
            .or_insert_with(|| std::env::var(name).ok().map(|v| v.parse().unwrap()))
            .unwrap_or(default)
    })
}

pub(crate) static PIVOTS: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(0);
pub(crate) static NODES: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(0);
pub(crate) fn trace_count() {
    PIVOTS.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
}
pub(crate) fn trace(text: std::fmt::Arguments) {
    static START: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);
    if knob("TRACE", 0.0) > 0.0 {
        eprintln!(
            "   [{:.2},{}n,{}k] {text}",
            START.elapsed().as_secs_f64(),
            NODES.load(std::sync::atomic::Ordering::Relaxed),
            PIVOTS.load(std::sync::atomic::Ordering::Relaxed) / 1000
        );
    }
}

/// One thread's guard, its random numbers, and a count of its work that is the same on every run.
struct Worker<'a> {
    guard: &'a Guard,
    random: RefCell<fastrand::Rng>,
    /// In units of about one gate of a sweep.
    work: Cell<u64>,
}

impl<'a> Worker<'a> {
    fn new(guard: &'a Guard, seed: u64) -> Self {
        Worker { guard, random: RefCell::new(fastrand::Rng::with_seed(seed)), work: Cell::new(0) }
    }

    fn spend(&self, work: usize) -> Result<()> {
        let before = self.work.replace(self.work.get() + work as u64);
        if before >> 18 == self.work.get() >> 18 { Ok(()) } else { self.guard.poll() }
    }

    fn work(&self) -> u64 {
        self.work.get()
    }

    fn random(&self) -> fastrand::Rng {
        self.random.borrow_mut().fork()
    }
}

/// What the prover has learned that helps to find solutions.
#[derive(Clone, Default)]
struct Advice {
    /// The best prices on the needs.
    prices: Vec<f64>,
    /// The relaxation's solution, once it is solved.
    fractional: Vec<(Arc<Pattern>, f64)>,
}

struct Context<'a> {
    model: &'a RowModel,
    market: &'a Market,
    board: &'a Board<'a>,
    advice: Mutex<Arc<Advice>>,
}

impl Context<'_> {
    fn advice(&self) -> Arc<Advice> {
        lock(&self.advice).clone()
    }

    /// Offers a solution of `market`, which is the whole one, or a part with the other rows given.
    fn offer(
        &self,
        market: &Market,
        patterns: &[Arc<Pattern>],
        mut rows: Vec<Word>,
        guard: &Guard,
    ) -> Result<()> {
        market.place(patterns, &mut rows);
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
    trace(format_args!(
        "market: {} needs, {} groups, {} gates, sums {}",
        market.needs.len(),
        market.groups.len(),
        market.size(),
        market.groups.iter().map(|g| g.sums.len()).sum::<usize>()
    ));
    let advice = Mutex::new(Arc::new(Advice { prices: market.neutral_prices(), ..Advice::default() }));
    let context = Context { model, market: &market, board, advice };
    let options = board.search.options;
    let is_stuck = Mutex::new(false);
    let result = board.in_parallel(options.threads, guard, |index, guard| {
        let seed = options.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(2 * index as u64);
        let (worker, helper) = (Worker::new(guard, seed), Worker::new(guard, seed.wrapping_add(1)));
        let improver = RefCell::new(Improver::new(&context, &helper));
        if index == 0 {
            // Alone, the prover lets the improver keep pace with it.
            let head_start = if options.threads > 1 { knob("HEAD", 6e9) as u64 } else { 0 };
            let share_time = || {
                while knob("NOIMP", 0.0) == 0.0 && helper.work() + head_start < worker.work() {
                    improver.borrow_mut().episode()?;
                }
                Ok(())
            };
            prover::prove(&context, &share_time, &worker)?;
            if head_count.is_some() && context.board.best().is_none() {
                *lock(&is_stuck) = true;
                return Err(Error::Stopped);
            }
        }
        loop {
            guard.poll()?;
            improver.borrow_mut().episode()?;
        }
    });
    if *lock(&is_stuck) && !guard.stop.is_due() { Ok(false) } else { result.map(|()| true) }
}
