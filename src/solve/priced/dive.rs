//! Looks for a good solution of a market, with no claim to find the best.
//!
//! While the market is large, the likeliest words of the mixture each get a row. Branch and price finishes it.

mod rounding;

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use super::Worker;
use super::market::Market;
use super::master::Master;
use super::mixture::Mixture;
use super::oracle::Oracle;
use super::pattern::Pattern;
use super::scout::Scout;
use super::tree::{Client, Ending, History, Tree};
use crate::base::Result;
use crate::model::Word;

/// The temperature at the start, in price units, and about that of each step, in grains.
const HOT: f64 = 0.1;
const COLD: f64 = 0.04;
/// Steps of the quasi-Newton method after each choice.
const STEPS_PER_STAGE: usize = 60;
/// With this few needs left, branch and price takes over, for this much work.
const SMALL: usize = 70;
const EFFORT: u64 = 30_000_000;
/// Each stage fixes one row in this many.
const STAGES: usize = 20;
/// A choice that loses more than this many grains for each row makes the dive try another, up to so many.
const OPTIONS: usize = 3;
const TOLERATED_LOSS: f64 = 0.2;

/// A balanced mixture, and where the dive might go from it.
struct Stage {
    prices: Vec<f64>,
    energy: f64,
    /// Words to fix, with the rise in energy that they bring if the prices can stay as they are.
    options: Vec<(Vec<Arc<Pattern>>, f64)>,
}

impl Stage {
    fn of(mixture: &Mixture, market: &Market, worker: &Worker) -> Result<Self> {
        let batch = market.rows().div_ceil(STAGES);
        let options = (0..OPTIONS).map(|_| mixture.likeliest(batch, worker)).collect::<Result<Vec<_>>>()?;
        Ok(Stage {
            prices: mixture.prices.clone(),
            energy: mixture.energy,
            options: options.into_iter().filter(|option| !option.0.is_empty()).collect(),
        })
    }
}

pub(super) struct Dive<'a> {
    worker: &'a Worker<'a>,
    /// For the first market's needs.
    prices: Vec<f64>,
    /// A word for each row: the ones to start from, and in the end the solution.
    words: RefCell<Vec<Word>>,
    cutoff: Cell<i64>,
    is_found: Cell<bool>,
    until: Cell<u64>,
}

impl<'a> Dive<'a> {
    pub fn new(prices: Vec<f64>, words: Vec<Word>, cutoff: i64, worker: &'a Worker<'a>) -> Self {
        Dive {
            worker,
            prices,
            words: RefCell::new(words),
            cutoff: Cell::new(cutoff),
            is_found: Cell::new(false),
            until: Cell::new(0),
        }
    }

    /// The words, if they are a solution within the cutoff, and whether the search ended by itself.
    /// `relaxed` has the patterns of the market's linear relaxation, if that is solved.
    pub fn run(mut self, mut market: Market, relaxed: &[Arc<Pattern>]) -> Result<(Option<Vec<Word>>, bool)> {
        let worker = self.worker;
        let temperature = COLD * market.grain * 2f64.powf(2.0 * worker.random().f64() - 1.0);
        let is_large = |market: &Market| {
            market.needs.len() > SMALL && market.rows() > 2 && !market.has_sums() && !market.is_void
        };
        if is_large(&market) {
            let mut mixture = Mixture::new(&market, &market.inherited(&self.prices));
            mixture.cool_to(market.price_unit() * HOT, temperature, worker, |_| Ok(()))?;
            let mut stage = Stage::of(&mixture, &market, worker)?;
            while is_large(&market) {
                market.bequeath(&stage.prices, &mut self.prices);
                if Oracle::new(&market).judge(stage.prices, worker)?.bound > self.cutoff() {
                    return Ok((None, true));
                }
                let mut best: Option<(Vec<Arc<Pattern>>, Market, Stage)> = None;
                for (chosen, foreseen) in stage.options {
                    let rest = market.without(&chosen, worker)?;
                    let mut mixture = Mixture::new(&rest, &rest.inherited(&self.prices));
                    mixture.balance(temperature, STEPS_PER_STAGE, worker)?;
                    let next = Stage::of(&mixture, &rest, worker)?;
                    let is_as_foreseen = next.energy - stage.energy - foreseen
                        < TOLERATED_LOSS * market.grain * chosen.len() as f64;
                    if best.as_ref().is_none_or(|best| next.energy < best.2.energy) {
                        best = Some((chosen, rest, next));
                    }
                    if is_as_foreseen {
                        break;
                    }
                }
                let Some((chosen, rest, next)) = best else { return Ok((None, true)) };
                market.place(&chosen, self.words.get_mut());
                (market, stage) = (rest, next);
            }
        }
        if market.has_sums() && market.fits_simplex() {
            let Some(rest) = self.round(market, relaxed)? else { return Ok((None, true)) };
            market = rest;
        }
        let is_complete = market.is_void || self.finish(&market)?;
        Ok((self.is_found.get().then(|| self.words.into_inner()), is_complete))
    }

    fn finish(&self, market: &Market) -> Result<bool> {
        let worker = self.worker;
        if !market.fits_simplex() {
            return Ok(false);
        }
        self.until.set(worker.work() + EFFORT);
        let mut scout = Scout::new(market, market.inherited(&self.prices), worker)?;
        if !market.has_sums() {
            scout.anneal(worker)?;
        }
        if scout.best.bound > self.cutoff() {
            return Ok(true);
        }
        let (mut oracle, mut seeds) = (Oracle::new(market), Vec::from(scout.recent));
        for (index, group) in market.groups.iter().enumerate() {
            for word in group.rows.iter().filter_map(|&row| self.words.borrow().get(row).cloned()) {
                seeds.extend(oracle.parse(index, &word, worker)?);
            }
        }
        let mut master = Master::new(market, seeds, &scout.best.prices, worker)?;
        let mut tree = Tree { master: &mut master, history: &mut History::default(), probes: 0 };
        Ok(matches!(tree.search(scout.best, self, worker)?, Ending::Complete))
    }
}

impl Client for Dive<'_> {
    fn cutoff(&self) -> i64 {
        self.cutoff.get()
    }

    fn accept(&self, market: &Market, patterns: &[Arc<Pattern>], value: i64) -> Result<()> {
        if value <= self.cutoff() {
            self.cutoff.set(value - 1);
            self.is_found.set(true);
            market.place(patterns, &mut self.words.borrow_mut());
        }
        Ok(())
    }

    fn proceed(&self) -> Result<bool> {
        Ok(self.worker.work() < self.until.get())
    }
}
