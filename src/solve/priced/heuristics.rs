//! Finds better solutions, in short episodes of several moves. The move that has lately gained most for its work
//! gets most of it, as in adaptive large neighbourhood search (Ropke and Pisinger, 2006).

mod afresh;
mod anneal;
mod dive;
mod neighbourhood;
mod reinforcement;
mod rounding;
mod working;

use self::afresh::Afresh;
use self::working::Working;
use super::context::Context;
use super::tuning::scheduler::{
    ANNEAL_GROWTH, DIVE_DISCOUNT, EPISODE_OVERHEAD, FEWEST_SWEEPS, FIRST_PART, FIRST_SWEEPS, LATEST_YIELD,
    LEAST_SHARE, MOST_FOR_A_PART, MOST_SWEEPS, OVERRUN, PAST_YIELD, SLOW_SWEEP, SMALLEST_PART,
};
use crate::base::{Result, Worker};
use crate::solve::Technique;

/// A way to look for a better roster.
#[derive(Clone, Copy, PartialEq, Debug)]
enum Move {
    /// The method of multipliers, with a rising penalty weight.
    Anneal,
    /// Start afresh from the relaxation.
    Afresh(Afresh),
    /// Branch and price on a few rows.
    Rows,
    /// Branch and price on a few positions of many rows.
    Window,
}

impl Move {
    fn technique(self) -> Technique {
        match self {
            Move::Anneal => Technique::Anneal,
            Move::Afresh(Afresh::Reinforcement) => Technique::Reinforcement,
            Move::Afresh(Afresh::Dive) => Technique::Dive,
            Move::Rows => Technique::Rows,
            Move::Window => Technique::Window,
        }
    }
}

/// How a move has fared.
#[derive(Clone, Copy)]
struct Record {
    kind: Move,
    /// The share of the roster that it frees, or for annealing its sweeps.
    size: f64,
    /// Its recent gain for each unit of work.
    yield_rate: f64,
    /// The work that it has had, discounted by its yield. The move with the least goes next.
    debt: f64,
    /// How many times its work counts. It doubles each time in a row that the move overruns.
    surcharge: f64,
}

pub(super) struct Scheduler<'a> {
    working: Working<'a>,
    records: Vec<Record>,
    /// The row count of the last episode.
    rows: usize,
    /// Whether its thread also solves the relaxation, while others do not. A long move would hold that up.
    defers_to_prover: bool,
}

impl<'a> Scheduler<'a> {
    pub fn new(context: &'a Context<'a>, worker: &'a Worker<'a>, defers_to_prover: bool) -> Self {
        let share = (FIRST_PART / context.decomposition.linkings.len().max(1) as f64).min(0.5);
        let sweeps = if context.decomposition.size() > SLOW_SWEEP { FEWEST_SWEEPS } else { FIRST_SWEEPS };
        let afresh = Move::Afresh(Afresh::suited_to(context.decomposition));
        let moves = [(Move::Anneal, sweeps), (afresh, 1.0), (Move::Rows, share), (Move::Window, share)];
        let records = moves
            .into_iter()
            .map(|(kind, size)| Record { kind, size, yield_rate: 0.0, debt: 0.0, surcharge: 1.0 })
            .collect();
        Scheduler { working: Working::new(context, worker), records, rows: 0, defers_to_prover }
    }

    pub fn episode(&mut self) -> Result<()> {
        self.working.catch_up()?;
        let index = self.next_move();
        let worker = self.working.worker;
        let start = worker.work();
        let before = self.working.value;
        let Record { kind, size, .. } = self.records[index];
        worker.spend(EPISODE_OVERHEAD)?;
        let working = &mut self.working;
        let options = working.context.bounds.search.options;
        let growth = options
            .run(kind.technique(), || {
                Ok(match kind {
                    Move::Anneal => anneal::run(working, size as usize).map(|()| Some(ANNEAL_GROWTH))?,
                    Move::Afresh(afresh) => afresh.run(working).map(|()| Some(1.0))?,
                    Move::Rows => worker.within(MOST_FOR_A_PART, || neighbourhood::rows(working, size))?,
                    Move::Window => {
                        worker.within(MOST_FOR_A_PART, || neighbourhood::window(working, size))?
                    }
                })
            })?
            .flatten();
        working.end_episode();
        let gain = if before == i64::MAX { 0.0 } else { (before - working.value) as f64 };
        self.record(index, gain, (worker.work() - start) as f64, growth);
        Ok(())
    }

    fn is_ready(&self, kind: Move) -> bool {
        let context = self.working.context;
        match kind {
            _ if !context.bounds.search.options.uses(kind.technique()) => false,
            Move::Anneal => true,
            _ if self.working.roster.is_empty() => false,
            Move::Afresh(_) if self.defers_to_prover => context.relaxed.get().is_some(),
            Move::Afresh(afresh) => afresh.is_ready(context),
            _ => true,
        }
    }

    fn next_move(&mut self) -> usize {
        // A new row count starts afresh, with annealing, which meets an easy one at once.
        let rows = self.working.views().hard.rows();
        if std::mem::replace(&mut self.rows, rows) != rows
            || (self.working.roster.is_empty() && !self.working.is_starved())
        {
            for record in &mut self.records {
                record.debt = 0.0;
            }
        }
        let ready = (0..self.records.len()).filter(|&index| self.is_ready(self.records[index].kind));
        let index = ready.min_by(|&a, &b| self.records[a].debt.total_cmp(&self.records[b].debt)).unwrap_or(0);
        // A move that has had to wait is owed nothing for that time.
        let least = self.records[index].debt;
        for record in &mut self.records {
            record.debt = record.debt.max(least);
        }
        index
    }

    /// `growth` is the factor for the move's size, or `None` if it overran.
    fn record(&mut self, index: usize, gain: f64, work: f64, growth: Option<f64>) {
        self.records[index].yield_rate =
            PAST_YIELD * self.records[index].yield_rate + LATEST_YIELD * gain / work;
        let best_rate = self.records.iter().map(|record| record.yield_rate).fold(f64::MIN_POSITIVE, f64::max);
        let record = &mut self.records[index];
        let discount = if matches!(record.kind, Move::Afresh(_)) { DIVE_DISCOUNT } else { 1.0 };
        record.surcharge = if growth.is_none() { 2.0 * record.surcharge } else { 1.0 };
        record.debt += discount * record.surcharge * work / (LEAST_SHARE + record.yield_rate / best_rate);
        // While a row count is met at once, the next one is the harder task, and not a larger part.
        if self.working.context.decomposition.head_count.is_none() || !self.working.is_legal() {
            record.size = (record.size * growth.unwrap_or(OVERRUN))
                .clamp(SMALLEST_PART, if record.kind == Move::Anneal { MOST_SWEEPS } else { 1.0 });
        }
    }
}
