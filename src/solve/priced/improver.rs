//! Finds better solutions, in short episodes of several kinds.
//!
//! It keeps a roster of its own, which may break hard needs at a fine.

use std::sync::Arc;

use super::dive::Dive;
use super::market::Market;
use super::negotiate::{Manner, Negotiation};
use super::oracle::Oracle;
use super::pattern::Pattern;
use super::{Context, Worker};
use crate::base::Result;
use crate::model::Word;

/// The first fine as a multiple of the highest price, and the highest fine in the market's units.
const FIRST_FINE: f64 = 3.0;
const MOST_FINE: f64 = 100.0;
/// After so many episodes with no legal roster, the fine doubles or the row count is eased.
const PATIENCE: usize = 12;
/// The most sweeps in a negotiation, and the sweeps at its end that may go on making the roster legal.
const MOST_SWEEPS: f64 = 300.0;
const REPAIR_SWEEPS: usize = 30;
/// About how many needs the first parts have.
const FIRST_PART: f64 = 60.0;
/// About the stiffness at which a negotiation begins and ends, and the rate of its prices.
const LOOSE: f64 = 0.1;
const STIFF: f64 = 2.0;
const RATE: f64 = 0.2;
/// The share of the work that a move gets without any yield, beside 1 more for the best yield.
const LEAST_SHARE: f64 = 0.5;
/// A fresh dive seldom beats a polished roster, but it is what finds the optimum, so its work counts less.
const DIVE_DISCOUNT: f64 = 0.4;
/// With sums, a fresh dive costs about this many linear relaxations, so the other moves get as much work first.
const ROUNDING_DELAY: u64 = 4;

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
    /// The share of the roster that it frees, or for a negotiation its sweeps.
    size: f64,
    /// Its recent gain for each unit of work.
    yield_rate: f64,
    /// The work that it has had, discounted by its yield. The move with the least goes next.
    debt: f64,
}

/// The whole market with a fixed number of rows, and the same with fines.
struct Markets {
    hard: Market,
    soft: Market,
}

pub(super) struct Improver<'a> {
    context: &'a Context<'a>,
    worker: &'a Worker<'a>,
    markets: Option<Arc<Markets>>,
    fine: f64,
    roster: Vec<Arc<Pattern>>,
    /// The roster's, with its fines.
    value: i64,
    /// The episodes since the roster was last legal.
    illegal_for: usize,
    records: Vec<Record>,
    /// The value of the last solution taken from the board.
    seen: Option<i64>,
}

impl<'a> Improver<'a> {
    pub fn new(context: &'a Context<'a>, worker: &'a Worker<'a>) -> Self {
        let share = (FIRST_PART / context.market.needs.len().max(1) as f64).min(0.5);
        let moves = [(Move::Negotiate, 10.0), (Move::Dive, 1.0), (Move::Rows, share), (Move::Window, share)];
        let records = moves.map(|(kind, size)| Record { kind, size, yield_rate: 0.0, debt: 0.0 }).into();
        Improver {
            context,
            worker,
            markets: None,
            fine: 0.0,
            roster: vec![],
            value: i64::MAX,
            illegal_for: 0,
            records,
            seen: None,
        }
    }

    pub fn episode(&mut self) -> Result<()> {
        let markets = &*self.catch_up()?;
        let is_due =
            self.context.relaxed.get().is_some_and(|(_, work)| self.worker.work() > ROUNDING_DELAY * work);
        let is_ready = |kind| kind != Move::Dive || !markets.hard.has_sums() || is_due;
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
            Move::Negotiate => self.negotiate(markets, size as usize).map(|()| 1.5)?,
            Move::Dive => self
                .dive(markets, markets.soft.clone(), vec![], self.context.relaxed_patterns())
                .map(|_| 1.0)?,
            Move::Rows | Move::Window => self.solve_part(markets, kind, size)?,
        };
        self.illegal_for = if markets.hard.value(&self.roster).is_some() { 0 } else { self.illegal_for + 1 };

        let work = (self.worker.work() - start) as f64;
        let gain = if before == i64::MAX { 0.0 } else { (before - self.value) as f64 };
        self.records[index].yield_rate = 0.7 * self.records[index].yield_rate + 0.3 * gain / work;
        let best_rate = self.records.iter().map(|record| record.yield_rate).fold(f64::MIN_POSITIVE, f64::max);
        let record = &mut self.records[index];
        record.debt += work / (LEAST_SHARE + record.yield_rate / best_rate)
            * if kind == Move::Dive { DIVE_DISCOUNT } else { 1.0 };
        let is_counting = self.context.market.head_count.is_some() && self.illegal_for == 0;
        record.size = (size * if is_counting { 1.0 } else { growth })
            .clamp(1e-4, if kind == Move::Negotiate { MOST_SWEEPS } else { 1.0 });
        Ok(())
    }

    /// The number of rows to work with. Where they are counted, it halves the gap while that comes easily.
    fn row_count(&self) -> usize {
        let Context { market, board, .. } = *self.context;
        let (bound, own) = (board.bound().max(1) as usize, self.roster.len());
        match board.best().map(|best| best.rows.len()) {
            _ if market.head_count.is_none() => market.rows(),
            Some(best) if (bound..best).contains(&own) && self.illegal_for < PATIENCE => own,
            Some(best) if (bound..best).contains(&own) => (own + best) / 2,
            Some(best) => (bound + best - 1) / 2,
            None => (2 * bound).max(own + own / 2).min(market.rows().max(1)),
        }
    }

    /// Makes the markets afresh if the row count or the fine must change, and takes over a better solution.
    fn catch_up(&mut self) -> Result<Arc<Markets>> {
        let (Context { market, board, .. }, rows) = (self.context, self.row_count());
        // A fine must be well above every price, or breaking a need would pay.
        let dearest = self.prices().iter().fold(market.unit, |dearest, price| dearest.max(price.abs()));
        let is_tempting = market.has_costs
            && (self.illegal_for >= PATIENCE || (self.illegal_for > 0 && self.value < board.bound()));
        let fine = (FIRST_FINE * dearest)
            .max(if is_tempting { 2.0 * self.fine } else { 0.0 })
            .min(MOST_FINE * market.unit);
        let markets =
            match self.markets.take().filter(|markets| markets.hard.rows() == rows && fine < 1.3 * self.fine)
            {
                Some(markets) => markets,
                None => {
                    let hard =
                        if market.head_count.is_some() { market.with_rows(rows) } else { (*market).clone() };
                    (self.fine, self.seen, self.illegal_for) = (self.fine.max(fine), None, 0);
                    let soft = hard.softened(self.fine.ceil() as i64);
                    if self.roster.len() != rows {
                        self.roster.clear();
                        self.records.iter_mut().for_each(|record| record.debt = 0.0);
                    }
                    self.value =
                        soft.value(&self.roster).filter(|_| !self.roster.is_empty()).unwrap_or(i64::MAX);
                    Arc::new(Markets { hard, soft })
                }
            };
        self.markets = Some(markets.clone());
        if let Some(best) =
            board.best().filter(|best| self.seen != Some(best.value) && best.rows.len() >= rows)
        {
            self.seen = Some(best.value);
            self.consider(&markets, &best.rows)?;
        }
        Ok(markets)
    }

    /// Those that count rows say nothing about a market in which the count is fixed and nothing costs.
    fn prices(&self) -> Vec<f64> {
        let market = self.context.market;
        if market.has_costs { self.context.prices() } else { vec![0.0; market.needs.len()] }
    }

    fn consider(&mut self, markets: &Markets, words: &[Word]) -> Result<()> {
        let (mut oracle, mut patterns) = (Oracle::new(&markets.soft), vec![]);
        for (index, group) in markets.soft.groups.iter().enumerate() {
            for &row in &group.rows {
                match self.roster.iter().find(|pattern| pattern.group == index && pattern.word == words[row])
                {
                    Some(known) => patterns.push(known.clone()),
                    None => patterns.extend(oracle.parse(index, &words[row], self.worker)?),
                }
            }
        }
        if patterns.len() == markets.soft.rows() { self.adopt(markets, patterns) } else { Ok(()) }
    }

    /// Offers a roster that is legal and better, and keeps one that is no worse than its own.
    fn adopt(&mut self, Markets { hard, soft }: &Markets, patterns: Vec<Arc<Pattern>>) -> Result<()> {
        let by_goal = |cost| if hard.has_costs { cost } else { patterns.len() as i64 };
        if hard.value(&patterns).is_some_and(|cost| by_goal(cost) <= self.context.board.cutoff()) {
            self.context.offer(hard, &patterns, self.worker.guard)?;
        }
        let value = soft.value(&patterns).unwrap_or(i64::MAX);
        if value <= self.value {
            (self.roster, self.value) = (patterns, value);
        }
        Ok(())
    }

    /// Negotiates from loose to stiff. While the roster is illegal, it goes on stiffly with fast prices.
    fn negotiate(&mut self, markets: &Markets, sweeps: usize) -> Result<()> {
        let Markets { hard, soft } = markets;
        let mut negotiation = Negotiation::new(hard, self.prices());
        negotiation.start_from(&self.roster);
        let first =
            LOOSE * (hard.unit * hard.grain).sqrt() * 3f64.powf(2.0 * self.worker.random().f64() - 1.0);
        let last = STIFF * hard.unit;
        // The best so far, with fines and without.
        let mut kept = [(soft, i64::MAX, None), (hard, i64::MAX, None)];
        for sweep in 0..sweeps + REPAIR_SWEEPS {
            let stiffness = first * (last / first).powf((sweep as f64 / (sweeps - 1) as f64).min(1.0));
            negotiation.sweep(
                Manner { stiffness, rate: if sweep < sweeps { RATE } else { 0.6 } },
                self.worker,
                |negotiation, _| {
                    for (market, least, patterns) in &mut kept {
                        if let Some(value) = negotiation.value_in(market).filter(|value| value < least) {
                            (*least, *patterns) = (value, negotiation.patterns());
                        }
                    }
                    Ok(())
                },
            )?;
            kept[1].2.take().map_or(Ok(()), |patterns| self.adopt(markets, patterns))?;
            if kept[1].1 < i64::MAX && (sweep + 1 >= sweeps || !hard.has_costs) {
                break;
            }
        }
        kept[0].2.take().map_or(Ok(()), |patterns| self.adopt(markets, patterns))
    }

    /// Returns the words if it found any that are no worse, and whether its search ended by itself.
    fn dive(
        &mut self,
        markets: &Markets,
        part: Market,
        words: Vec<Word>,
        seeds: &[Arc<Pattern>],
    ) -> Result<(Option<Vec<Word>>, bool)> {
        let result =
            Dive::new(self.prices(), words, self.value.min(i64::MAX - 1), self.worker).run(part, seeds)?;
        result.0.iter().try_for_each(|words| self.consider(markets, words))?;
        Ok(result)
    }

    /// Frees a share of the roster and searches it. Returns how to change that share.
    fn solve_part(&mut self, markets: &Markets, kind: Move, share: f64) -> Result<f64> {
        let (soft, mut random) = (&markets.soft, self.worker.random());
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
        Ok(match self.dive(markets, part, words, &[])? {
            (Some(words), true) if free.iter().all(|pattern| words.contains(&pattern.word)) => 1.1,
            (Some(_), true) => 1.05,
            _ => 0.97,
        })
    }

    /// The roster in random order. Half the time, rows that work on the same symbols as the first two come
    /// early, since they have most to trade.
    fn shuffled(&self, market: &Market) -> Vec<Arc<Pattern>> {
        let (mut roster, mut random) = (self.roster.clone(), self.worker.random());
        random.shuffle(&mut roster);
        if random.bool() {
            let symbol = |need: &u32| market.needs[*need as usize].symbol;
            let mut is_shared = vec![false; market.symbols];
            roster
                .iter()
                .take(2)
                .flat_map(|pattern| &pattern.needs)
                .for_each(|need| is_shared[symbol(need)] = true);
            roster.sort_by_cached_key(|pattern| {
                let shared = pattern.needs.iter().filter(|need| is_shared[symbol(need)]).count();
                std::cmp::Reverse(1000 * shared / pattern.needs.len().max(1) + random.usize(..500))
            });
        }
        roster
    }
}
