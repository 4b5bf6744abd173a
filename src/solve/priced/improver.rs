//! Finds better solutions, in short episodes.

use super::negotiate::Negotiation;
use super::{Context, Worker, knob, trace};
use crate::base::Result;

pub(super) struct Improver<'a> {
    context: &'a Context<'a>,
    worker: &'a Worker<'a>,
}

impl<'a> Improver<'a> {
    pub fn new(context: &'a Context<'a>, worker: &'a Worker<'a>) -> Self {
        Improver { context, worker }
    }

    pub fn episode(&mut self) -> Result<()> {
        let (context, worker) = (self.context, self.worker);
        let (board, advice) = (context.board, context.advice());
        let is_rows = context.market.head_count.is_some();
        let target = if is_rows {
            (board.bound() + if board.best().is_some() { 0 } else { board.bound() / 2 + 2 })
                .min(board.cutoff())
        } else {
            board.cutoff().min(board.bound() + knob("OVER", 1e9) as i64)
        };
        let market = &super::oracle::Oracle::new(context.market).pruned(&advice.prices, target, worker)?;
        if market.is_void {
            board.raise_bound(target + 1);
            return Ok(());
        }
        let anchor = market.inherited(&advice.prices);
        let unit = if is_rows { anchor.iter().sum::<f64>() / anchor.len() as f64 } else { market.unit };
        let mut talk = Negotiation::new(market, anchor.clone());
        let mut random = worker.random();
        let mut order: Vec<usize> = (0..talk.rows.len()).collect();
        let sweeps = knob("SWEEPS", 300.0) as usize;
        let (mut least, mut best) = (usize::MAX, i64::MAX);
        for sweep in 0..sweeps {
            let t = sweep as f64 / sweeps as f64;
            let stiffness = unit * knob("RHO0", 1.0) * (knob("RHO1", 1.0) / knob("RHO0", 1.0)).powf(t);
            random.shuffle(&mut order);
            for &row in &order {
                talk.respond(row, stiffness, stiffness * knob("NOISE", 0.1), worker)?;
                talk.adjust_prices(
                    stiffness * knob("RATE", 0.3) / order.len() as f64,
                    knob("DECAY", 0.0) / order.len() as f64,
                    &anchor,
                );
                least = least.min(talk.broken());
                if let Some((value, patterns)) = talk.solution() {
                    best = best.min(value);
                    if value <= board.cutoff() {
                        context.offer(market, &patterns, vec![], worker.guard)?;
                        if is_rows {
                            return Ok(());
                        }
                    }
                }
            }
        }
        trace(format_args!(
            "negotiation target {target} gates {} least broken {least} best {best}",
            market.size()
        ));
        Ok(())
    }
}
