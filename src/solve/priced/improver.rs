//! Finds better solutions, in short episodes of negotiation and of solving a part with the rest fixed.
//!
//! It keeps a roster of its own, which may break hard needs at a fine.

use std::sync::Arc;

use super::dive::Dive;
use super::market::{Market, Pattern};
use super::negotiate::{Manner, Negotiation};
use super::oracle::Oracle;

use super::{Context, Worker, knob, trace};
use crate::base::Result;
use crate::model::Word;

/// The highest fine, in the market's units. The scale of prices leaves room for it.
const MOST_FINE: f64 = 100.0;

/// A way to look for a better roster.
#[derive(Clone, Copy, PartialEq, Debug)]
enum Move {
    Negotiate,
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
    /// The work that it has had, less credit for its gains. The move with the least goes next.
    debt: f64,
    /// The share of the roster that it frees, or for a negotiation its length.
    size: f64,
}

pub(super) struct Improver<'a> {
    context: &'a Context<'a>,
    worker: &'a Worker<'a>,
    /// The whole market with a fixed number of rows, and the same with fines.
    markets: Option<Arc<(Market, Market)>>,
    roster: Vec<Arc<Pattern>>,
    value: i64,
    fine: f64,
    records: [Record; 4],
    /// The value of the last solution taken from the board, or given to it.
    seen: Option<i64>,
}

impl<'a> Improver<'a> {
    pub fn new(context: &'a Context<'a>, worker: &'a Worker<'a>) -> Self {
        let record = |kind, size| Record { kind, debt: 0.0, size };
        let needs = context.market.needs.len().max(1) as f64;
        let records = [
            record(Move::Negotiate, 10.0),
            record(Move::Rows, (60.0 / needs).min(0.5)),
            record(Move::Window, (60.0 / needs).min(0.5)),
            record(Move::Dive, 1.0),
        ];
        Improver {
            context,
            worker,
            markets: None,
            roster: vec![],
            value: i64::MAX,
            fine: 0.0,
            records,
            seen: None,
        }
    }

    pub fn episode(&mut self) -> Result<()> {
        let markets = self.catch_up()?;
        let (hard, soft) = (&markets.0, &markets.1);
        let start = self.worker.work();
        let only = knob("ONLY", 15.0) as usize & if soft.has_sums() { 7 } else { 15 };
        let usable = (0..self.records.len())
            .filter(|&index| if self.roster.is_empty() { index == 0 } else { only >> index & 1 == 1 });
        let index =
            usable.min_by(|&a, &b| self.records[a].debt.total_cmp(&self.records[b].debt)).unwrap_or(0);
        let (before, Record { kind, size, .. }) = (self.value, self.records[index]);
        let growth = match kind {
            Move::Negotiate => self.negotiate(hard, soft, size)?,
            Move::Dive => {
                let (found, _) = Dive::new(
                    self.prices(),
                    vec![],
                    self.value.saturating_add(knob("DWORSE", 0.0) as i64).min(i64::MAX - 1),
                    self.worker,
                )
                .run(soft.clone())?;
                found.map_or(Ok(()), |words| self.consider(hard, soft, &words))?;
                1.0
            }
            _ => self.solve_part(hard, soft, kind, size)?,
        };
        let record = &mut self.records[index];
        record.size = (record.size * growth)
            .clamp(1e-4, if kind == Move::Negotiate { knob("SWEEPS", 300.0) } else { 1.0 });
        let work = (self.worker.work() - start) as f64;
        record.debt += work * if self.value < before { 0.2 } else { 1.0 };
        if self.value < before || knob("TRACE", 0.0) > 1.0 {
            trace(format_args!(
                "{kind:?} size {size:.3} growth {growth} value {} work {:.0}M",
                self.value,
                work / 1e6
            ));
        }
        self.worker.spend(100_000)
    }

    /// Takes over a better solution from the board, and when rows are counted, aims at one row fewer.
    fn catch_up(&mut self) -> Result<Arc<(Market, Market)>> {
        let Context { market, board, .. } = *self.context;
        let best = board.best();
        let rows = match &best {
            _ if market.head_count.is_none() => market.rows(),
            Some(best) => best.rows.len().saturating_sub(1).max(1),
            None => (2 * board.bound() as usize)
                .max(self.roster.len() + self.roster.len() / 2)
                .clamp(1, market.rows().max(1)),
        };
        // A fine must be well above every price, or breaking a need would pay.
        let dearest = self.prices().iter().fold(market.unit, |dearest, price| dearest.max(price.abs()));
        let is_tempting = self.markets.as_ref().is_some_and(|markets| {
            self.value < board.bound()
                && market.head_count.is_none()
                && markets.0.value(&self.roster).is_none()
        });
        let wanted = (knob("LFINE", 3.0) * dearest)
            .max(if is_tempting { 2.0 * self.fine } else { 0.0 })
            .min(MOST_FINE * market.unit);
        let is_too_low = wanted > 1.3 * self.fine
            && market.needs.iter().any(|need| need.under.is_none() || need.over.is_none());
        let markets = match self.markets.take().filter(|markets| markets.0.rows() == rows && !is_too_low) {
            Some(markets) => markets,
            None => {
                (self.roster, self.value, self.seen) = (vec![], i64::MAX, None);
                let hard = if market.head_count.is_some() { market.with_rows(rows) } else { market.clone() };
                self.fine = self.fine.max(wanted);
                let soft = hard.softened(self.fine.ceil() as i64);
                Arc::new((hard, soft))
            }
        };
        self.markets = Some(markets.clone());
        if let Some(best) = best.filter(|best| self.seen != Some(best.value)) {
            self.seen = Some(best.value);
            self.consider(&markets.0, &markets.1, &best.rows)?;
        }
        Ok(markets)
    }

    /// Takes a roster that is no worse.
    fn consider(&mut self, hard: &Market, soft: &Market, words: &[Word]) -> Result<()> {
        let (mut oracle, mut patterns) = (Oracle::new(soft), vec![]);
        for (index, group) in soft.groups.iter().enumerate() {
            let is_known =
                |pattern: &&Arc<Pattern>, row: usize| pattern.group == index && pattern.word == words[row];
            for &row in &group.rows {
                match self.roster.iter().find(|pattern| is_known(pattern, row)) {
                    Some(known) => patterns.push(known.clone()),
                    None => patterns.extend(oracle.parse(index, &words[row], self.worker)?),
                }
            }
        }
        if patterns.len() == soft.rows() { self.adopt(hard, soft, patterns) } else { Ok(()) }
    }

    fn adopt(&mut self, hard: &Market, soft: &Market, patterns: Vec<Arc<Pattern>>) -> Result<()> {
        let value = soft.value(&patterns).unwrap_or(i64::MAX);
        if hard.value(&patterns).is_some_and(|value| self.is_wanted(value, patterns.len())) {
            self.context.offer(hard, &patterns, vec![], self.worker.guard)?;
        }
        if value <= self.value {
            (self.roster, self.value) = (patterns, value);
        }
        Ok(())
    }

    fn is_wanted(&self, value: i64, rows: usize) -> bool {
        (if self.context.market.head_count.is_some() { rows as i64 } else { value })
            <= self.context.board.cutoff()
    }

    /// Negotiates from loose to stiff, over about so many sweeps. Returns how to change that number.
    fn negotiate(&mut self, hard: &Market, soft: &Market, sweeps: f64) -> Result<f64> {
        let (whole, mut random) = (self.context.market, self.worker.random());
        let unit = hard.price_unit();
        let mut negotiation = Negotiation::new(hard, self.prices());
        negotiation.start_from(&self.roster);
        let first = unit * knob("RHO0", 0.1) * 3f64.powf(2.0 * random.f64() - 1.0);
        let (last, sweeps) = (unit * knob("RHO1", 2.0), sweeps as usize);
        let (mut least, mut kept) = (i64::MAX, None);
        let (mut least_legal, mut kept_legal) = (i64::MAX, None);
        for sweep in 0..sweeps {
            let stiffness = first * (last / first).powf(sweep as f64 / (sweeps - 1) as f64);
            negotiation.sweep(
                Manner { stiffness, rate: knob("RATE", 0.2) },
                self.worker,
                |negotiation, _| {
                    if let Some(value) = negotiation.value_in(soft).filter(|&value| value <= least) {
                        (least, kept) = (value, negotiation.patterns());
                    }
                    if let Some(value) = negotiation.value_in(hard).filter(|&value| value < least_legal) {
                        (least_legal, kept_legal) = (value, negotiation.patterns());
                    }
                    Ok(())
                },
            )?;
            kept_legal.take().map_or(Ok(()), |patterns| self.adopt(hard, soft, patterns))?;
            if whole.head_count.is_some() && least_legal < i64::MAX {
                return Ok(1.0);
            }
        }
        kept.map_or(Ok(()), |patterns| self.adopt(hard, soft, patterns))?;
        Ok(1.5)
    }

    /// Frees a share of the roster and searches it. Returns how to change that share.
    fn solve_part(&mut self, hard: &Market, soft: &Market, kind: Move, share: f64) -> Result<f64> {
        let (worker, mut random) = (self.worker, self.worker.random());
        let mut roster = self.roster.clone();
        random.shuffle(&mut roster);
        let row_share = if kind == Move::Rows { share } else { share.powf(random.f64() * knob("MIX", 0.6)) };
        let count = ((row_share * roster.len() as f64 + random.f64()) as usize)
            .clamp(roster.len().min(2), roster.len());
        self.put_related_first(soft, &mut roster, count);
        let (free, fixed) = roster.split_at(count);
        let part = if kind == Move::Rows {
            soft.without(fixed, worker)?
        } else {
            let positions = || soft.needs.iter().map(|need| need.position);
            let (first, last) = (positions().min().unwrap_or(0), positions().max().unwrap_or(0));
            let width = ((share / row_share * (last + 1 - first) as f64).ceil() as usize).max(2);
            let end = random.usize(first + width / 2..=last + width.div_ceil(2) + 1);
            soft.within(fixed, free, end.saturating_sub(width)..end, worker)?
        };
        let mut words = vec![];
        soft.place(&[fixed, free].concat(), &mut words);
        let (found, is_complete) =
            Dive::new(self.prices(), words, self.value + knob("WORSE", 0.0) as i64, worker).run(part)?;
        let was_same =
            found.as_ref().is_some_and(|words| free.iter().all(|pattern| words.contains(&pattern.word)));
        let is_found = found.is_some();
        found.map_or(Ok(()), |words| self.consider(hard, soft, &words))?;
        Ok(if is_complete && was_same {
            1.1
        } else if is_complete && is_found {
            knob("GFOUND", 1.05)
        } else {
            knob("SHRINK", 0.97)
        })
    }

    fn prices(&self) -> Vec<f64> {
        let prices = self.context.advice().prices.clone();
        if self.context.market.head_count.is_some() { vec![0.0; prices.len()] } else { prices }
    }

    /// Rows that work on the same symbols at the same time have most to trade.
    fn put_related_first(&self, market: &Market, roster: &mut [Arc<Pattern>], _count: usize) {
        let mut random = self.worker.random();
        let mut marks = vec![0.0; market.symbols];
        if random.f64() < knob("REL", 0.5) {
            let seeds = &roster[..2.min(roster.len())];
            seeds
                .iter()
                .flat_map(|p| &p.needs)
                .for_each(|&need| marks[market.needs[need as usize].symbol] = 1.0);
        }
        let mut score = |pattern: &Arc<Pattern>| {
            let shared: f64 =
                pattern.needs.iter().map(|&need| marks[market.needs[need as usize].symbol]).sum();
            -(1e6 * (shared / pattern.needs.len().max(1) as f64 + 0.5 * random.f64())) as i64
        };
        roster.sort_by_cached_key(|pattern| score(pattern));
    }
}
