//! Looks for a good solution of a decomposition, with no claim to find the best.
//!
//! While the decomposition is large, the likeliest words of the smoothing each get a row. Branch and price finishes it.

mod rounding;

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use crate::base::{Result, Worker};
use crate::model::Word;
use crate::solve::priced::decomposition::{Column, Decomposition};
use crate::solve::priced::master::{FirstOrder, Master, Smoothing};
use crate::solve::priced::pricing::Pricer;
use crate::solve::priced::tree::{Client, Ending, Pseudocosts, Tree};
use crate::solve::priced::tuning::dive::{
    COLD, EFFORT, HOT, OPTIONS, SMALL, STAGES, STEPS_PER_STAGE, TOLERATED_LOSS,
};

/// A balanced smoothing, and where the dive might go from it.
struct Stage {
    prices: Vec<f64>,
    energy: f64,
    /// Words to fix, with the rise in energy that they bring if the prices can stay as they are.
    options: Vec<(Vec<Arc<Column>>, f64)>,
}

impl Stage {
    fn of(smoothing: &Smoothing, decomposition: &Decomposition, worker: &Worker) -> Result<Self> {
        let batch = decomposition.rows().div_ceil(STAGES);
        let options = (0..OPTIONS).map(|_| smoothing.likeliest(batch, worker)).collect::<Result<Vec<_>>>()?;
        Ok(Stage {
            prices: smoothing.prices.clone(),
            energy: smoothing.energy,
            options: options.into_iter().filter(|option| !option.0.is_empty()).collect(),
        })
    }
}

pub(in crate::solve::priced) struct Dive<'a> {
    worker: &'a Worker<'a>,
    /// For the first decomposition's needs.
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
    /// `relaxed` has the columns of the decomposition's linear relaxation, if that is solved.
    pub fn run(
        mut self,
        mut decomposition: Decomposition,
        relaxed: &[Arc<Column>],
    ) -> Result<(Option<Vec<Word>>, bool)> {
        let worker = self.worker;
        let temperature = COLD * decomposition.granularity * 2f64.powf(2.0 * worker.random().f64() - 1.0);
        let is_large = |decomposition: &Decomposition| {
            decomposition.needs.len() > SMALL
                && decomposition.rows() > 2
                && !decomposition.has_sums()
                && !decomposition.is_infeasible
        };
        if is_large(&decomposition) {
            let mut smoothing = Smoothing::new(&decomposition, &decomposition.projected_prices(&self.prices));
            smoothing.cool_to(decomposition.price_unit() * HOT, temperature, worker, |_| Ok(()))?;
            let mut stage = Stage::of(&smoothing, &decomposition, worker)?;
            while is_large(&decomposition) {
                decomposition.lift_prices(&stage.prices, &mut self.prices);
                if Pricer::new(&decomposition).judge(stage.prices, worker)?.bound > self.cutoff() {
                    return Ok((None, true));
                }
                let mut best: Option<(Vec<Arc<Column>>, Decomposition, Stage)> = None;
                for (chosen, foreseen) in stage.options {
                    let rest = decomposition.without(&chosen, worker)?;
                    let mut smoothing = Smoothing::new(&rest, &rest.projected_prices(&self.prices));
                    smoothing.balance(temperature, STEPS_PER_STAGE, worker)?;
                    let next = Stage::of(&smoothing, &rest, worker)?;
                    let is_as_foreseen = next.energy - stage.energy - foreseen
                        < TOLERATED_LOSS * decomposition.granularity * chosen.len() as f64;
                    if best.as_ref().is_none_or(|best| next.energy < best.2.energy) {
                        best = Some((chosen, rest, next));
                    }
                    if is_as_foreseen {
                        break;
                    }
                }
                let Some((chosen, rest, next)) = best else { return Ok((None, true)) };
                decomposition.place(&chosen, self.words.get_mut());
                (decomposition, stage) = (rest, next);
            }
        }
        if decomposition.has_sums() && decomposition.fits_simplex() {
            let Some(rest) = self.round(decomposition, relaxed)? else { return Ok((None, true)) };
            decomposition = rest;
        }
        let is_complete = decomposition.is_infeasible || self.finish(&decomposition)?;
        Ok((self.is_found.get().then(|| self.words.into_inner()), is_complete))
    }

    fn finish(&self, decomposition: &Decomposition) -> Result<bool> {
        let worker = self.worker;
        if !decomposition.fits_simplex() {
            return Ok(false);
        }
        self.until.set(worker.work() + EFFORT);
        let mut first_order =
            FirstOrder::new(decomposition, decomposition.projected_prices(&self.prices), worker)?;
        if !decomposition.has_sums() {
            first_order.anneal(worker)?;
        }
        if first_order.best.bound > self.cutoff() {
            return Ok(true);
        }
        let (mut pricer, mut seeds) = (Pricer::new(decomposition), Vec::from(first_order.recent));
        for (index, block) in decomposition.blocks.iter().enumerate() {
            for word in block.rows.iter().filter_map(|&row| self.words.borrow().get(row).cloned()) {
                seeds.extend(pricer.parse(index, &word, worker)?);
            }
        }
        let mut master = Master::new(decomposition, seeds, &first_order.best.prices, worker)?;
        let mut tree = Tree { master: &mut master, pseudocosts: &mut Pseudocosts::default(), probes: 0 };
        Ok(matches!(tree.search(first_order.best, self, worker)?, Ending::Complete))
    }
}

impl Client for Dive<'_> {
    fn cutoff(&self) -> i64 {
        self.cutoff.get()
    }

    fn accept(&self, decomposition: &Decomposition, columns: &[Arc<Column>], value: i64) -> Result<()> {
        if value <= self.cutoff() {
            self.cutoff.set(value - 1);
            self.is_found.set(true);
            decomposition.place(columns, &mut self.words.borrow_mut());
        }
        Ok(())
    }

    fn proceed(&self) -> Result<bool> {
        Ok(self.worker.work() < self.until.get())
    }
}
