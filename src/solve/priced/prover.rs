//! Raises the bound: first by prices, then by ruling out one target after another.

use std::cell::Cell;
use std::sync::Arc;

use super::ascent::Ascent;
use super::market::{Market, Pattern};
use super::master::{Master, Relaxation};
use super::oracle::Oracle;
use super::tree::{Client, Ending, History, Tree};
use super::{Advice, Context, Worker, knob, trace};
use crate::base::Result;
use crate::formula::Formula;
use crate::solve::board::lock;
use crate::solve::plain;

/// The simplex keeps a dense inverse, which is too slow past this many constraints.
pub(super) const LARGEST_MASTER: usize = 1500;

type ShareTime<'a> = &'a dyn Fn() -> Result<()>;

pub(super) fn prove(context: &Context, share_time: ShareTime, worker: &Worker) -> Result<()> {
    let Context { market, board, .. } = *context;
    let publish = |relaxation: &Relaxation, fractional| {
        board.raise_bound(relaxation.bound);
        *lock(&context.advice) =
            Arc::new(Advice { prices: relaxation.prices[..market.needs.len()].to_vec(), fractional });
        worker.guard.poll().and_then(|()| share_time())
    };
    let fits = market.needs.len() + market.groups.len() <= knob("LARGEST", LARGEST_MASTER as f64) as usize;
    let mut ascent = Ascent::new(market);
    for _ in 0..if fits { knob("ASC", 100.0) as usize } else { usize::MAX } {
        ascent.step(board.best().map(|best| best.value), worker)?;
        publish(&ascent.best, vec![])?;
        if ascent.has_settled() {
            break;
        }
    }
    trace(format_args!("ascent {}", ascent.best.estimate));
    if !fits {
        return Ok(());
    }
    let mut master = Master::new(market, ascent.recent.into(), worker)?;
    let root = master.solve(ascent.best, || board.cutoff(), |best| publish(best, vec![]), worker)?;
    let fractional: Vec<_> = master.solution().map(|(pattern, amount)| (pattern.clone(), amount)).collect();
    trace(format_args!("root {} value {} work {}M", root.estimate, master.value(), worker.work() >> 20));
    publish(&root, fractional.clone())?;
    if knob("ROOTONLY", 0.0) > 0.0 {
        std::process::exit(0);
    }

    let (mut stride, mut effort, mut last_cost) = (0i64, knob("EFFORT", 1e9) as u64, 0);
    loop {
        let (bound, cutoff, start) = (board.bound(), board.cutoff(), worker.work());
        let target = if cutoff - bound <= 2 * stride { cutoff } else { bound + stride };
        let pruned = master.oracle.pruned(&root.prices, target, worker)?;
        trace(format_args!("target {target}: {} gates", pruned.size()));
        let ending = match pruned.is_void {
            true => Ending::Complete,
            false if context.model.is_exact() => {
                let attempt = Attempt {
                    context,
                    market: &pruned,
                    target,
                    share_time,
                    worker,
                    until: Cell::new(start + effort),
                };
                attempt.run(&root, &fractional)?
            }
            false => Ending::Stuck,
        };
        match ending {
            Ending::Complete => board.raise_bound(target.min(board.cutoff()) + 1),
            Ending::Interrupted => effort += effort / 2,
            Ending::Stuck if market.head_count.is_some() => return Ok(()),
            Ending::Stuck => {
                settle_by_sat(context, &pruned, target, Some(effort / 20_000), worker)?;
                effort = effort.saturating_add(effort / 2).min(1 << 60);
            }
        }
        worker.guard.poll()?;
        if board.bound() > target {
            // While each target costs little more than the last, take several at once.
            let cost = worker.work() - start;
            stride = if cost < 2 * last_cost || cost < 1 << 24 { 2 * stride + 1 } else { stride };
            last_cost = cost;
        }
    }
}

/// Hands a pruned market to the SAT solver.
pub(super) fn settle_by_sat(
    context: &Context,
    pruned: &Market,
    target: i64,
    conflicts: Option<u64>,
    worker: &Worker,
) -> Result<()> {
    let mut formula =
        Formula::encode(&pruned.to_problem(context.model), plain::encoding(context.board), worker.guard)?;
    formula.offset += pruned.offset;
    worker.spend(30 * formula.mark() + 20_000 * conflicts.unwrap_or(0).min(1 << 30) as usize)?;
    plain::descend(formula, target, conflicts, context.board, worker.guard)
}

/// One search of a pruned market.
struct Attempt<'a> {
    context: &'a Context<'a>,
    market: &'a Market,
    target: i64,
    share_time: ShareTime<'a>,
    worker: &'a Worker<'a>,
    until: Cell<u64>,
}

impl Attempt<'_> {
    fn run(&self, root: &Relaxation, fractional: &[(Arc<Pattern>, f64)]) -> Result<Ending> {
        let (mut oracle, mut patterns) = (Oracle::new(self.market), vec![]);
        for (pattern, _) in fractional {
            patterns.extend(oracle.parse(pattern.group, &pattern.word, self.worker)?);
        }
        let prices = self.market.inherited(&root.prices);
        let mut master = Master::new(self.market, patterns, self.worker)?;
        let mut tree = Tree {
            master: &mut master,
            history: &mut History::default(),
            probes: knob("PROBES", 4.0) as usize,
        };
        tree.search(Relaxation::unknown(prices), self, self.worker)
    }
}

impl Client for Attempt<'_> {
    fn cutoff(&self) -> i64 {
        self.context.board.cutoff().min(self.target)
    }

    fn accept(&self, patterns: &[Arc<Pattern>], _: i64) -> Result<()> {
        self.context.offer(self.market, patterns, vec![], self.worker.guard)
    }

    fn proceed(&self) -> Result<bool> {
        self.worker.guard.poll()?;
        (self.share_time)()?;
        Ok(self.worker.work() < self.until.get())
    }
}
