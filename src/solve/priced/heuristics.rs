//! Finds better solutions, in short episodes of several kinds.
//!
//! It keeps a roster of its own, which may break hard needs at a fine.

mod dive;

use self::dive::Dive;

use std::sync::Arc;

use super::context::Context;
use super::decomposition::{Column, Decomposition};
use super::master::{Descent, Manner};
use super::pricing::Pricer;
use super::tuning::scheduler::{
    DIVE_DISCOUNT, FIRST_FINE, FIRST_PART, LEAST_SHARE, LOOSE, MOST_FINE, MOST_SWEEPS, PATIENCE, RATE,
    REPAIR_SWEEPS, ROUNDING_DELAY, STIFF,
};
use crate::base::{Result, Worker};
use crate::model::Word;

/// A way to look for a better roster.
#[derive(Clone, Copy, PartialEq, Debug)]
enum Move {
    Descend,
    /// Solve for a few rows.
    Rows,
    /// Solve for a few positions of many rows.
    Window,
    /// Start afresh.
    Dive,
}

/// How a move has fared.
#[derive(Clone, Copy)]
struct Record {
    kind: Move,
    /// The share of the roster that it frees, or for a descent its sweeps.
    size: f64,
    /// Its recent gain for each unit of work.
    yield_rate: f64,
    /// The work that it has had, discounted by its yield. The move with the least goes next.
    debt: f64,
}

/// The whole decomposition with a fixed number of rows, and the same with fines.
struct Decompositions {
    hard: Decomposition,
    soft: Decomposition,
}

pub(super) struct Scheduler<'a> {
    context: &'a Context<'a>,
    worker: &'a Worker<'a>,
    decompositions: Option<Arc<Decompositions>>,
    fine: f64,
    roster: Vec<Arc<Column>>,
    /// The roster's, with its fines.
    value: i64,
    /// The episodes since the roster was last legal.
    illegal_for: usize,
    records: Vec<Record>,
    /// The value of the last solution taken from the bounds.
    seen: Option<i64>,
}

impl<'a> Scheduler<'a> {
    pub fn new(context: &'a Context<'a>, worker: &'a Worker<'a>) -> Self {
        let share = (FIRST_PART / context.decomposition.needs.len().max(1) as f64).min(0.5);
        let moves = [(Move::Descend, 10.0), (Move::Dive, 1.0), (Move::Rows, share), (Move::Window, share)];
        let records = moves.map(|(kind, size)| Record { kind, size, yield_rate: 0.0, debt: 0.0 }).into();
        Scheduler {
            context,
            worker,
            decompositions: None,
            fine: 0.0,
            roster: vec![],
            value: i64::MAX,
            illegal_for: 0,
            records,
            seen: None,
        }
    }

    pub fn episode(&mut self) -> Result<()> {
        let decompositions = &*self.catch_up()?;
        let is_due =
            self.context.relaxed.get().is_some_and(|(_, work)| self.worker.work() > ROUNDING_DELAY * work);
        let is_ready = |kind| kind != Move::Dive || !decompositions.hard.has_sums() || is_due;
        let candidates = (0..if self.roster.is_empty() { 1 } else { self.records.len() })
            .filter(|&index| is_ready(self.records[index].kind));
        let index =
            candidates.min_by(|&a, &b| self.records[a].debt.total_cmp(&self.records[b].debt)).unwrap_or(0);
        // A move that has had to wait is owed nothing for that time.
        let least_debt = self.records[index].debt;
        self.records.iter_mut().for_each(|record| record.debt = record.debt.max(least_debt));
        let (start, before, Record { kind, size, .. }) =
            (self.worker.work(), self.value, self.records[index]);
        self.worker.spend(100_000)?;
        let growth = match kind {
            Move::Descend => self.descend(decompositions, size as usize).map(|()| 1.5)?,
            Move::Dive => self
                .dive(decompositions, decompositions.soft.clone(), vec![], self.context.relaxed_columns())
                .map(|_| 1.0)?,
            Move::Rows | Move::Window => self.solve_part(decompositions, kind, size)?,
        };
        self.illegal_for =
            if decompositions.hard.value(&self.roster).is_some() { 0 } else { self.illegal_for + 1 };

        let work = (self.worker.work() - start) as f64;
        let gain = if before == i64::MAX { 0.0 } else { (before - self.value) as f64 };
        self.records[index].yield_rate = 0.7 * self.records[index].yield_rate + 0.3 * gain / work;
        let best_rate = self.records.iter().map(|record| record.yield_rate).fold(f64::MIN_POSITIVE, f64::max);
        let record = &mut self.records[index];
        record.debt += work / (LEAST_SHARE + record.yield_rate / best_rate)
            * if kind == Move::Dive { DIVE_DISCOUNT } else { 1.0 };
        let is_counting = self.context.decomposition.head_count.is_some() && self.illegal_for == 0;
        record.size = (size * if is_counting { 1.0 } else { growth })
            .clamp(1e-4, if kind == Move::Descend { MOST_SWEEPS } else { 1.0 });
        Ok(())
    }

    /// The number of rows to work with. Where they are counted, it halves the gap while that comes easily.
    fn row_count(&self) -> usize {
        let Context { decomposition, bounds, .. } = *self.context;
        let (bound, own) = (bounds.bound().max(1) as usize, self.roster.len());
        match bounds.best().map(|best| best.rows.len()) {
            _ if decomposition.head_count.is_none() => decomposition.rows(),
            Some(best) if (bound..best).contains(&own) && self.illegal_for < PATIENCE => own,
            Some(best) if (bound..best).contains(&own) => (own + best) / 2,
            Some(best) => (bound + best - 1) / 2,
            None => (2 * bound).max(own + own / 2).min(decomposition.rows().max(1)),
        }
    }

    /// Makes the decompositions afresh if the row count or the fine must change, and takes over a better solution.
    fn catch_up(&mut self) -> Result<Arc<Decompositions>> {
        let (Context { decomposition, bounds, .. }, rows) = (self.context, self.row_count());
        // A fine must be well above every price, or breaking a need would pay.
        let dearest =
            self.prices().iter().fold(decomposition.unit, |dearest, price| dearest.max(price.abs()));
        let is_tempting = decomposition.has_costs
            && (self.illegal_for >= PATIENCE || (self.illegal_for > 0 && self.value < bounds.bound()));
        let fine = (FIRST_FINE * dearest)
            .max(if is_tempting { 2.0 * self.fine } else { 0.0 })
            .min(MOST_FINE * decomposition.unit);
        let decompositions = match self
            .decompositions
            .take()
            .filter(|decompositions| decompositions.hard.rows() == rows && fine < 1.3 * self.fine)
        {
            Some(decompositions) => decompositions,
            None => {
                let hard = if decomposition.head_count.is_some() {
                    decomposition.with_rows(rows)
                } else {
                    (*decomposition).clone()
                };
                (self.fine, self.seen, self.illegal_for) = (self.fine.max(fine), None, 0);
                let soft = hard.softened(self.fine.ceil() as i64);
                if self.roster.len() != rows {
                    self.roster.clear();
                    self.records.iter_mut().for_each(|record| record.debt = 0.0);
                }
                self.value = soft.value(&self.roster).filter(|_| !self.roster.is_empty()).unwrap_or(i64::MAX);
                Arc::new(Decompositions { hard, soft })
            }
        };
        self.decompositions = Some(decompositions.clone());
        if let Some(best) =
            bounds.best().filter(|best| self.seen != Some(best.value) && best.rows.len() >= rows)
        {
            self.seen = Some(best.value);
            self.consider(&decompositions, &best.rows)?;
        }
        Ok(decompositions)
    }

    /// Those that count rows say nothing about a decomposition in which the count is fixed and nothing costs.
    fn prices(&self) -> Vec<f64> {
        let decomposition = self.context.decomposition;
        if decomposition.has_costs { self.context.prices() } else { vec![0.0; decomposition.needs.len()] }
    }

    fn consider(&mut self, decompositions: &Decompositions, words: &[Word]) -> Result<()> {
        let (mut pricer, mut columns) = (Pricer::new(&decompositions.soft), vec![]);
        for (index, block) in decompositions.soft.blocks.iter().enumerate() {
            for &row in &block.rows {
                match self.roster.iter().find(|column| column.block == index && column.word == words[row]) {
                    Some(known) => columns.push(known.clone()),
                    None => columns.extend(pricer.parse(index, &words[row], self.worker)?),
                }
            }
        }
        if columns.len() == decompositions.soft.rows() { self.adopt(decompositions, columns) } else { Ok(()) }
    }

    /// Offers a roster that is legal and better, and keeps one that is no worse than its own.
    fn adopt(
        &mut self,
        Decompositions { hard, soft }: &Decompositions,
        columns: Vec<Arc<Column>>,
    ) -> Result<()> {
        let by_goal = |cost| if hard.has_costs { cost } else { columns.len() as i64 };
        if hard.value(&columns).is_some_and(|cost| by_goal(cost) <= self.context.bounds.cutoff()) {
            self.context.offer(hard, &columns, self.worker.guard)?;
        }
        let value = soft.value(&columns).unwrap_or(i64::MAX);
        if value <= self.value {
            (self.roster, self.value) = (columns, value);
        }
        Ok(())
    }

    /// Descends from loose to stiff. While the roster is illegal, it goes on stiffly with fast prices.
    fn descend(&mut self, decompositions: &Decompositions, sweeps: usize) -> Result<()> {
        let Decompositions { hard, soft } = decompositions;
        let mut descent = Descent::new(hard, self.prices());
        descent.start_from(&self.roster);
        let first =
            LOOSE * (hard.unit * hard.granularity).sqrt() * 3f64.powf(2.0 * self.worker.random().f64() - 1.0);
        let last = STIFF * hard.unit;
        // The best so far, with fines and without.
        let mut kept = [(soft, i64::MAX, None), (hard, i64::MAX, None)];
        for sweep in 0..sweeps + REPAIR_SWEEPS {
            let stiffness = first * (last / first).powf((sweep as f64 / (sweeps - 1) as f64).min(1.0));
            descent.sweep(
                Manner { stiffness, rate: if sweep < sweeps { RATE } else { 0.6 } },
                self.worker,
                |descent, _| {
                    for (decomposition, least, columns) in &mut kept {
                        if let Some(value) = descent.value_in(decomposition).filter(|value| value < least) {
                            (*least, *columns) = (value, descent.columns());
                        }
                    }
                    Ok(())
                },
            )?;
            kept[1].2.take().map_or(Ok(()), |columns| self.adopt(decompositions, columns))?;
            if kept[1].1 < i64::MAX && (sweep + 1 >= sweeps || !hard.has_costs) {
                break;
            }
        }
        kept[0].2.take().map_or(Ok(()), |columns| self.adopt(decompositions, columns))
    }

    /// Returns the words if it found any that are no worse, and whether its search ended by itself.
    fn dive(
        &mut self,
        decompositions: &Decompositions,
        part: Decomposition,
        words: Vec<Word>,
        seeds: &[Arc<Column>],
    ) -> Result<(Option<Vec<Word>>, bool)> {
        let result =
            Dive::new(self.prices(), words, self.value.min(i64::MAX - 1), self.worker).run(part, seeds)?;
        result.0.iter().try_for_each(|words| self.consider(decompositions, words))?;
        Ok(result)
    }

    /// Frees a share of the roster and searches it. Returns how to change that share.
    fn solve_part(&mut self, decompositions: &Decompositions, kind: Move, share: f64) -> Result<f64> {
        let (soft, mut random) = (&decompositions.soft, self.worker.random());
        let roster = self.shuffled(soft);
        let row_share = if kind == Move::Rows { share } else { share.powf(0.6 * random.f64()) };
        let count = ((row_share * roster.len() as f64 + random.f64()) as usize)
            .clamp(roster.len().min(2), roster.len());
        let (free, fixed) = roster.split_at(count);
        let part = if kind == Move::Rows {
            soft.without(fixed, self.worker)?
        } else {
            let positions = || soft.needs.iter().map(|need| need.position);
            let (first, last) = (positions().min().unwrap_or(0), positions().max().unwrap_or(0));
            let width = ((share / row_share * (last + 1 - first) as f64).ceil() as usize).max(2);
            let end = random.usize(first + width / 2..=last + width.div_ceil(2) + 1);
            soft.within(fixed, free, end.saturating_sub(width)..end, self.worker)?
        };
        let mut words = vec![];
        soft.place(&[fixed, free].concat(), &mut words);
        Ok(match self.dive(decompositions, part, words, &[])? {
            (Some(words), true) if free.iter().all(|column| words.contains(&column.word)) => 1.1,
            (Some(_), true) => 1.05,
            _ => 0.97,
        })
    }

    /// The roster in random order. Half the time, rows that work on the same symbols as the first two come
    /// early, since they have most to trade.
    fn shuffled(&self, decomposition: &Decomposition) -> Vec<Arc<Column>> {
        let (mut roster, mut random) = (self.roster.clone(), self.worker.random());
        random.shuffle(&mut roster);
        if random.bool() {
            let symbol = |need: &u32| decomposition.needs[*need as usize].symbol;
            let mut is_shared = vec![false; decomposition.symbols];
            roster
                .iter()
                .take(2)
                .flat_map(|column| &column.needs)
                .for_each(|need| is_shared[symbol(need)] = true);
            roster.sort_by_cached_key(|column| {
                let shared = column.needs.iter().filter(|need| is_shared[symbol(need)]).count();
                std::cmp::Reverse(1000 * shared / column.needs.len().max(1) + random.usize(..500))
            });
        }
        roster
    }
}
