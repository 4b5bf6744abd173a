//! Raises the bound: first by prices, then by ruling out one target after another.

use std::cell::Cell;
use std::sync::Arc;

use super::market::{Market, Pattern};
use super::master::{Master, Relaxation};
use super::oracle::Oracle;
use super::scout::Scout;
use super::tree::{Client, Ending, History, Tree};
use super::{Advice, Context, Worker, knob, trace};
use crate::base::Result;
use crate::formula::Formula;
use crate::solve::board::lock;
use crate::solve::plain;

/// The simplex keeps a dense inverse, which is too slow past this many constraints.
pub(super) const LARGEST_MASTER: usize = 1500;

/// About how much of a worker's work one conflict of the SAT solver is worth.
const WORK_PER_CONFLICT: u64 = 50_000;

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
    let mut scout = Scout::new(market, market.neutral_prices(), worker)?;
    publish(&scout.best, vec![])?;
    let steps = if fits {
        market.needs.len()
    } else {
        knob("SSWEEPS", 4.0) as usize * market.rows().min(market.groups.len().max(100))
    };
    let mut misses = 0;
    if !market.has_sums() {
        scout.anneal(worker)?;
        publish(&scout.best, vec![])?;
    }
    for _ in 0..if !market.has_sums() {
        0
    } else if fits {
        knob("SEED", 10.0) as usize
    } else {
        usize::MAX
    } {
        misses = if scout.round(steps.max(1), worker)? { 0 } else { misses + 1 };
        publish(&scout.best, vec![])?;
        if misses == 10 {
            break;
        }
    }
    if !fits {
        return Ok(());
    }
    let mut master = Master::new(market, scout.recent.into(), &scout.best.prices, worker)?;
    let root =
        master.solve(scout.best, || board.cutoff(), |best| publish(best, vec![]).map(|()| true), worker)?;
    let fractional: Vec<_> = master.solution().map(|(pattern, amount)| (pattern.clone(), amount)).collect();
    trace(format_args!("root {} value {} work {}M", root.estimate, master.value(), worker.work() >> 20));
    publish(&root, fractional.clone())?;
    for _ in 0..if market.has_sums() { knob("DIVES", 1.0) as usize } else { 0 } {
        dive(context, &mut master, &root, share_time, worker)?;
    }
    if knob("NOTREE", 0.0) > 0.0 {
        return Ok(());
    }
    if knob("ROOTONLY", 0.0) > 0.0 {
        std::process::exit(0);
    }

    let mut history = History::default();
    let (mut stride, mut effort, mut last_cost) = (0i64, knob("EFFORT", 6e9) as u64, 0);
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
                history.keep_cells();
                attempt.run(&root, &fractional, &mut history)?
            }
            false => Ending::Stuck,
        };
        match ending {
            Ending::Complete => board.raise_bound(target.min(board.cutoff()) + 1),
            Ending::Interrupted => effort = effort.saturating_mul(3).min(1 << 60),
            Ending::Stuck if market.head_count.is_some() => return Ok(()),
            Ending::Stuck => {
                settle_by_sat(context, &pruned, target, effort, worker)?;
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

/// Gives rows to the patterns that the relaxation uses most, one after another.
fn dive(
    context: &Context,
    master: &mut Master,
    root: &Relaxation,
    share_time: ShareTime,
    worker: &Worker,
) -> Result<()> {
    let (market, bookmark, mut random) = (master.market, master.bookmark(), worker.random());
    let mut node = root.clone();
    while node.bound <= context.board.cutoff() {
        let used: Vec<_> = master.solution().map(|(pattern, amount)| (pattern.clone(), amount)).collect();
        let whole: Vec<_> = used
            .iter()
            .flat_map(|(pattern, amount)| std::iter::repeat_n(pattern.clone(), (amount + 0.01) as usize))
            .collect();
        let likeliest = used
            .iter()
            .map(|(pattern, amount)| (pattern, amount * (1.0 + 0.3 * random.f64())))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((likeliest, _)) = likeliest else { break };
        let chosen = if whole.is_empty() { vec![likeliest.clone()] } else { whole };
        chosen.into_iter().for_each(|pattern| master.fix(Some(pattern)));
        node = master.solve(
            Relaxation::unknown(node.prices),
            || context.board.cutoff(),
            |_| share_time().map(|()| true),
            worker,
        )?;
        if knob("TRACE", 0.0) > 1.0 {
            trace(format_args!("dive {} {}", master.fixed.len(), master.value()));
        }
    }
    trace(format_args!("dive ended {} {}", master.fixed.len(), master.value()));
    if market.value(&master.fixed).is_some()
        && (market.head_count.is_some() || master.fixed.len() == market.rows())
    {
        context.offer(market, &master.fixed, vec![], worker.guard)?;
    }
    (0..master.fixed.len()).for_each(|_| master.fix(None));
    master.restore(&bookmark, worker)
}

/// Hands a pruned market to the SAT solver.
pub(super) fn settle_by_sat(
    context: &Context,
    pruned: &Market,
    target: i64,
    effort: u64,
    worker: &Worker,
) -> Result<()> {
    let mut formula =
        Formula::encode(&pruned.to_problem(context.model), plain::encoding(context.board), worker.guard)?;
    formula.offset += pruned.offset;
    worker.spend(30 * formula.mark())?;
    plain::descend(formula, target, Some(effort / WORK_PER_CONFLICT), context.board, worker.guard)?;
    let gave_up = context.board.bound() <= target;
    worker.spend(if gave_up { effort as usize } else { 0 })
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
    fn run(
        &self,
        root: &Relaxation,
        fractional: &[(Arc<Pattern>, f64)],
        history: &mut History,
    ) -> Result<Ending> {
        let (mut oracle, mut patterns) = (Oracle::new(self.market), vec![]);
        for (pattern, _) in fractional {
            patterns.extend(oracle.parse(pattern.group, &pattern.word, self.worker)?);
        }
        let prices = self.market.inherited(&root.prices);
        let mut master = Master::new(self.market, patterns, &prices, self.worker)?;
        let mut tree = Tree { master: &mut master, history, probes: knob("PROBES", 4.0) as usize };
        tree.search(Relaxation::unknown(prices), self, self.worker)
    }
}

impl Client for Attempt<'_> {
    fn cutoff(&self) -> i64 {
        self.context.board.cutoff().min(self.target)
    }

    fn accept(&self, market: &Market, patterns: &[Arc<Pattern>], _: i64) -> Result<()> {
        self.context.offer(market, patterns, vec![], self.worker.guard)
    }

    fn proceed(&self) -> Result<bool> {
        self.worker.guard.poll()?;
        (self.share_time)()?;
        Ok(self.worker.work() < self.until.get())
    }
}
