//! Good prices without a simplex, and the columns that go with them.
//!
//! A simplex that starts from those needs a small part of the pivots. Past its reach, they give the bound.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use super::cooling::Cooling;
use super::descent::{Descent, Step};
use super::lbfgs::add;
use crate::base::{Result, Worker};
use crate::solve::priced::decomposition::{Column, Decomposition, Linking};
use crate::solve::priced::pricing::{DualBound, Pricer};
use crate::solve::priced::tuning::first_order::{
    COLD, DECAY_ON_PROGRESS, DECAY_ON_STALL, FEWEST_TO_SMOOTH, FIRST_PENALTY_WEIGHT, HOT, MOST_TO_SMOOTH,
    RATE,
};

pub(in crate::solve::priced) struct FirstOrder<'a> {
    decomposition: &'a Decomposition,
    pricer: Pricer<'a>,
    descent: Option<Descent<'a>>,
    penalty_weight: f64,
    pub best: DualBound,
    /// For the blocks' sums, where smoothing has found some.
    pub sum_prices: Vec<f64>,
    /// The latest columns.
    pub recent: VecDeque<Arc<Column>>,
}

impl<'a> FirstOrder<'a> {
    pub fn new(decomposition: &'a Decomposition, prices: Vec<f64>, worker: &Worker) -> Result<Self> {
        let mut pricer = Pricer::new(decomposition);
        let best = pricer.judge(prices, worker)?;
        let penalty_weight = FIRST_PENALTY_WEIGHT * decomposition.price_unit();
        Ok(FirstOrder {
            decomposition,
            pricer,
            descent: None,
            penalty_weight,
            best,
            sum_prices: vec![],
            recent: VecDeque::new(),
        })
    }

    /// Returns the estimate that these prices give.
    fn judge(&mut self, prices: Vec<f64>, worker: &Worker) -> Result<f64> {
        let judged = self.pricer.judge(prices, worker)?;
        let estimate = judged.estimate;
        self.best.raise(judged);
        Ok(estimate)
    }

    /// How many columns a simplex should start from.
    fn wanted(&self) -> usize {
        let Decomposition { linkings, blocks, .. } = self.decomposition;
        if self.decomposition.fits_simplex() { 3 * linkings.len() + 2 * blocks.len() } else { 0 }
    }

    /// Tries one price for all demand, which is to count the hours that are needed against those that the
    /// rows have. That bound bends only where the price equals a cost.
    pub fn count_hours(&mut self, worker: &Worker) -> Result<()> {
        let Decomposition { linkings, blocks, .. } = self.decomposition;
        let penalties =
            linkings.iter().flat_map(|linking| linking.penalty.finite_slopes().take(4).map(|slope| -slope));
        let cells = blocks
            .iter()
            .flat_map(|block| block.nonzeros.all().iter().map(|nonzero| block.costs[nonzero.slot]));
        let costs: Vec<i64> = penalties.chain(cells).collect::<BTreeSet<_>>().into_iter().collect();
        let is_first = self.decomposition.first_on_their_slots();
        let mut estimate = |price: i64| {
            let each = linkings
                .iter()
                .zip(&is_first)
                .map(|(linking, &is_first)| if is_first { within_range(linking, price as f64) } else { 0.0 });
            self.judge(each.collect(), worker)
        };
        let (mut low, mut high) = (0, costs.len().saturating_sub(1));
        while low < high {
            let middle = (low + high) / 2;
            (low, high) = if estimate(costs[middle])? < estimate(costs[middle + 1])? {
                (middle + 1, high)
            } else {
                (low, middle)
            };
        }
        costs.get(low).map_or(Ok(()), |&price| estimate(price).map(drop))
    }

    /// Cools the smoothed dual. `report` hears of each temperature, and `pause` of each step.
    pub fn smooth(
        &mut self,
        mut report: impl FnMut(&Self, &Cooling) -> Result<()>,
        pause: &dyn Fn() -> Result<()>,
        worker: &Worker,
    ) -> Result<()> {
        let decomposition = self.decomposition;
        let cold = COLD * decomposition.units.granularity.min(decomposition.price_unit());
        let mut cooling =
            Cooling::new(decomposition, self.best.prices.clone(), (HOT * decomposition.price_unit(), cold));
        // Samples must be derivations in the whole circuits. With sums there are none, since they might break one.
        cooling.prunes = decomposition.has_sums();
        while cooling.is_above(cold) {
            cooling.halve(pause, worker)?;
            if let Some(prices) = cooling.limit() {
                self.judge_with_sums(prices, worker)?;
            }
            report(self, &cooling)?;
        }
        if !cooling.prunes {
            self.recent.extend(cooling.mixture(worker)?.samples(self.wanted(), worker)?);
        }
        Ok(())
    }

    /// The prices of the blocks' sums come after those of the linking constraints.
    fn judge_with_sums(&mut self, mut prices: Vec<f64>, worker: &Worker) -> Result<()> {
        let of_sums = prices.split_off(self.decomposition.linkings.len());
        self.pricer.set_sum_prices(&of_sums);
        if self.judge(prices, worker)? >= self.best.estimate {
            self.sum_prices = of_sums;
        }
        Ok(())
    }

    /// Lets the rows choose so many times in all, and judges the average prices. Returns whether they are the best.
    pub fn descend(&mut self, steps: usize, worker: &Worker) -> Result<bool> {
        let decomposition = self.decomposition;
        let wanted = self.wanted();
        let before = self.best.estimate;
        let descent = self
            .descent
            .get_or_insert_with(|| Descent::new(decomposition, self.best.prices.clone(), &self.sum_prices));
        if let Some(most) = decomposition.head_count {
            descent.resize(((before - decomposition.offset as f64).ceil() as usize).clamp(1, most.max(1)));
        }
        let sweeps = steps.div_ceil(descent.rows().max(1));
        let mut average = vec![0.0; decomposition.linkings.len()];
        for _ in 0..sweeps {
            descent.sweep(
                Step { penalty_weight: self.penalty_weight, rate: RATE },
                worker,
                |descent, row| {
                    self.recent.extend(descent.column(row).cloned());
                    Ok(())
                },
            )?;
            self.recent.drain(..self.recent.len().saturating_sub(wanted));
            add(&mut average, 1.0 / sweeps as f64, &descent.prices);
        }
        let is_best = self.judge(average, worker)? > before;
        self.penalty_weight *= if is_best { DECAY_ON_PROGRESS } else { DECAY_ON_STALL };
        Ok(is_best)
    }
}

fn within_range(linking: &Linking, price: f64) -> f64 {
    let (lowest, highest) = linking.penalty.price_range();
    price.clamp(lowest, highest)
}

impl Decomposition {
    /// Whether [`FirstOrder::smooth`] is worth its sweeps.
    pub fn suits_smoothing(&self) -> bool {
        let is_of_a_size = self.linkings.len() >= FEWEST_TO_SMOOTH && self.size() <= MOST_TO_SMOOTH;
        !self.has_sums() || (is_of_a_size && self.head_count.is_none())
    }

    /// By linking constraint: whether it is a demand whose cells no earlier one has. One price on each cell
    /// is then enough.
    fn first_on_their_slots(&self) -> Vec<bool> {
        let is_demand = |linking: &Linking| linking.is_simple() && linking.wanted() > 0;
        let mut is_first: Vec<bool> = self.linkings.iter().map(is_demand).collect();
        for nonzeros in
            self.blocks.iter().flat_map(|block| block.nonzeros.all().chunk_by(|a, b| a.slot == b.slot))
        {
            let first =
                nonzeros.iter().position(|nonzero| is_first[nonzero.linking]).unwrap_or(nonzeros.len());
            for nonzero in nonzeros.iter().skip(first + 1) {
                is_first[nonzero.linking] = false;
            }
        }
        is_first
    }

    /// Prices at which meeting a demand just pays for the cheapest cell that can.
    pub fn neutral_prices(&self) -> Vec<f64> {
        let mut cheapest = vec![i64::MAX; self.linkings.len()];
        for block in &self.blocks {
            for nonzero in block.nonzeros.all() {
                cheapest[nonzero.linking] = cheapest[nonzero.linking].min(block.costs[nonzero.slot]);
            }
        }
        let for_the_row = if self.head_count.is_some() { self.price_unit() } else { 0.0 };
        let each = self.linkings.iter().zip(cheapest).zip(self.first_on_their_slots());
        each.map(|((linking, cost), is_first)| {
            within_range(linking, if is_first && cost < i64::MAX { cost as f64 + for_the_row } else { 0.0 })
        })
        .collect()
    }
}
