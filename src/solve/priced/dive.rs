//! Looks for a good solution of a market, with no claim to find the best.
//!
//! While the market is large, the likeliest words of the mixture each get a row. Branch and price finishes it.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use super::market::{Market, Pattern};
use super::master::Master;
use super::mixture::Mixture;
use super::oracle::Oracle;
use super::scout::Scout;
use super::tree::{Client, Ending, History, Tree};
use super::{Worker, knob};
use crate::base::Result;
use crate::model::Word;

/// A balanced mixture, and where the dive might go from it.
struct Stage {
    prices: Vec<f64>,
    energy: f64,
    /// Words to fix, with the rise in energy that they bring if the prices can stay as they are.
    options: Vec<(Vec<Arc<Pattern>>, f64)>,
}

impl Stage {
    fn of(mixture: &Mixture, market: &Market, worker: &Worker) -> Result<Self> {
        let batch = market.rows().div_ceil(knob("BATCH", 20.0) as usize);
        let options = (0..knob("TRY", 3.0) as usize)
            .map(|_| mixture.likeliest(batch, worker))
            .collect::<Result<Vec<_>>>()?;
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
    pub fn run(mut self, mut market: Market) -> Result<(Option<Vec<Word>>, bool)> {
        let worker = self.worker;
        let temperature = knob("DT", 0.04)
            * market.grain
            * 2f64.powf(knob("DSPREAD", 1.0) * (2.0 * worker.random().f64() - 1.0));
        let is_large = |market: &Market| {
            market.needs.len() > knob("FINISH", 70.0) as usize
                && market.rows() > 2
                && !market.has_sums()
                && !market.is_void
        };
        if is_large(&market) {
            let mut mixture = Mixture::new(&market, &market.inherited(&self.prices));
            mixture.cool_to(market.price_unit() * knob("DT0", 0.1), temperature, worker, |_| Ok(()))?;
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
                    mixture.balance(temperature, knob("DSTEPS", 60.0) as usize, worker)?;
                    let next = Stage::of(&mixture, &rest, worker)?;
                    let is_as_foreseen = next.energy - stage.energy - foreseen
                        < knob("LOSS", 0.2) * market.grain * chosen.len() as f64;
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
        let is_complete = market.is_void || self.finish(&market)?;
        Ok((self.is_found.get().then(|| self.words.into_inner()), is_complete))
    }

    fn finish(&self, market: &Market) -> Result<bool> {
        let worker = self.worker;
        if market.needs.len() + market.groups.len() > super::prover::LARGEST_MASTER {
            return Ok(false);
        }
        self.until.set(worker.work() + knob("PART", 3e7) as u64);
        let mut scout = Scout::new(market, market.inherited(&self.prices), worker)?;
        if knob("PSCOUT", 1.0) > 0.0 && !market.has_sums() {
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
        let mut tree = Tree {
            master: &mut master,
            history: &mut History::default(),
            probes: knob("LPROBES", 0.0) as usize,
        };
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
