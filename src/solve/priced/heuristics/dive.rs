//! Looks for a good solution of a decomposition, with no claim to find the best (Sadykov and others, 2019).
//!
//! While it is large, the likeliest words of the smoothed dual each get a row. Branch and price finishes it.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use super::rounding::Rounding;
use crate::base::{Result, Worker};
use crate::model::Word;
use crate::solve::priced::decomposition::{Column, Decomposition, Roster};
use crate::solve::priced::master::{Cooling, FirstOrder, Master, Smoothing};
use crate::solve::priced::pricing::Pricer;
use crate::solve::priced::tree::{Client, Ending, Pseudocosts, Tree};
use crate::solve::priced::tuning::dive::{
    COLD, HOT, OPTIONS, SMALL, STAGES, STEPS_PER_STAGE, TOLERATED_LOSS,
};

/// A balanced mixture, and where the dive might go from it.
struct Stage {
    prices: Vec<f64>,
    energy: f64,
    /// Words to fix, with the rise in energy that they bring if the prices can stay as they are.
    options: Vec<(Roster, f64)>,
}

impl Stage {
    fn of(smoothing: &Smoothing, decomposition: &Decomposition, worker: &Worker) -> Result<Self> {
        let batch = decomposition.rows().div_ceil(STAGES);
        let mut options =
            (0..OPTIONS).map(|_| smoothing.likeliest(batch, worker)).collect::<Result<Vec<_>>>()?;
        options.retain(|(columns, _)| !columns.is_empty());
        Ok(Stage { prices: smoothing.prices.clone(), energy: smoothing.energy, options })
    }
}

pub(super) struct Dived {
    /// A word for each row, if they are a solution within the cutoff.
    pub words: Option<Vec<Word>>,
    /// Whether the search ended by itself.
    pub is_complete: bool,
}

pub(super) struct Dive<'a> {
    worker: &'a Worker<'a>,
    /// For the first decomposition's linking constraints.
    prices: Vec<f64>,
    /// A word for each row: the ones to start from, and in the end the solution.
    words: RefCell<Vec<Word>>,
    cutoff: Cell<i64>,
    is_found: Cell<bool>,
    /// The work at which the tree gives up.
    until: u64,
}

impl Decomposition {
    /// Whether it is too much for branch and price alone.
    pub(super) fn is_large(&self) -> bool {
        self.linkings.len() > SMALL && self.rows() > 2 && !self.is_infeasible
    }
}

impl<'a> Dive<'a> {
    pub fn new(prices: Vec<f64>, words: Vec<Word>, cutoff: i64, worker: &'a Worker<'a>) -> Self {
        Dive {
            worker,
            prices,
            words: RefCell::new(words),
            cutoff: Cell::new(cutoff),
            is_found: Cell::new(false),
            until: 0,
        }
    }

    /// Branch and price gets `effort` for the last rows.
    pub fn run(mut self, whole: Decomposition, effort: u64) -> Result<Dived> {
        let rest = match (whole.has_sums(), whole.fits_simplex()) {
            (false, _) => self.fix_likeliest(whole)?,
            (true, true) => {
                let rounding = Rounding {
                    prices: &mut self.prices,
                    words: self.words.get_mut(),
                    cutoff: self.cutoff.get(),
                    worker: self.worker,
                };
                rounding.run(whole)?
            }
            (true, false) => Some(whole),
        };
        let is_complete = match rest.filter(|rest| !rest.is_infeasible) {
            Some(rest) => rest.fits_simplex() && self.finish(&rest, effort)?,
            None => true,
        };
        Ok(Dived { words: self.is_found.get().then(|| self.words.into_inner()), is_complete })
    }

    /// Returns what is left once it is small, or `None` once its bound is above the cutoff.
    fn fix_likeliest(&mut self, mut left: Decomposition) -> Result<Option<Decomposition>> {
        if !left.is_large() {
            return Ok(Some(left));
        }
        let temperature = COLD * left.units.granularity * 2f64.powf(2.0 * self.worker.random().f64() - 1.0);
        let mut cooling =
            Cooling::new(&left, left.projected_prices(&self.prices), (HOT * left.price_unit(), temperature));
        cooling.cool_to(temperature, self.worker)?;
        let mut stage = Stage::of(&cooling.mixture(self.worker)?, &left, self.worker)?;
        while left.is_large() {
            left.lift_prices(&stage.prices, &mut self.prices);
            if Pricer::new(&left).judge(stage.prices.clone(), self.worker)?.bound > self.cutoff() {
                return Ok(None);
            }
            let Some((chosen, rest, next)) = self.best_option(&left, stage, temperature)? else {
                return Ok(None);
            };
            left.place(&chosen, self.words.get_mut());
            left = rest;
            stage = next;
        }
        Ok(Some(left))
    }

    /// Tries the stage's options until one loses no more than was foreseen.
    fn best_option(
        &self,
        left: &Decomposition,
        stage: Stage,
        temperature: f64,
    ) -> Result<Option<(Roster, Decomposition, Stage)>> {
        let mut best: Option<(Roster, Decomposition, Stage)> = None;
        for (chosen, foreseen) in stage.options {
            let rest = left.without(&chosen, self.worker)?;
            let mut smoothing = Smoothing::new(&rest, &rest.projected_prices(&self.prices));
            smoothing.balance(temperature, STEPS_PER_STAGE, self.worker)?;
            let next = Stage::of(&smoothing, &rest, self.worker)?;
            let is_as_foreseen = next.energy - stage.energy - foreseen
                < TOLERATED_LOSS * left.units.granularity * chosen.len() as f64;
            if best.as_ref().is_none_or(|best| next.energy < best.2.energy) {
                best = Some((chosen, rest, next));
            }
            if is_as_foreseen {
                break;
            }
        }
        Ok(best)
    }

    /// Returns whether the tree was searched to its end.
    fn finish(&mut self, left: &Decomposition, effort: u64) -> Result<bool> {
        let worker = self.worker;
        self.until = worker.work() + effort;
        let mut first_order = FirstOrder::new(left, left.projected_prices(&self.prices), worker)?;
        if !left.has_sums() {
            first_order.smooth(|_, _| Ok(()), &|| Ok(()), worker)?;
        }
        if first_order.best.bound > self.cutoff() {
            return Ok(true);
        }
        let mut columns = Pricer::new(left).parse_rows(self.words.borrow().iter().enumerate(), worker)?;
        columns.extend(first_order.recent);
        let mut master = Master::new(left, columns, &first_order.best.prices, worker)?;
        let mut tree = Tree { master: &mut master, pseudocosts: &mut Pseudocosts::default(), probes: 0 };
        Ok(matches!(tree.search(first_order.best, self, worker)?, Ending::Complete))
    }
}

impl Client for Dive<'_> {
    fn cutoff(&self) -> i64 {
        self.cutoff.get()
    }

    fn accept(&self, decomposition: &Decomposition, roster: &[Arc<Column>], value: i64) -> Result<()> {
        if value <= self.cutoff() {
            self.cutoff.set(value - 1);
            self.is_found.set(true);
            decomposition.place(roster, &mut self.words.borrow_mut());
        }
        Ok(())
    }

    fn proceed(&self) -> Result<bool> {
        Ok(self.worker.work() < self.until)
    }
}
