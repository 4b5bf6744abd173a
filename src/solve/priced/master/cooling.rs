//! Balances the smoothed dual at temperatures that halve, each from the prices of the last.

use super::lbfgs::add;
use super::smoothing::Smoothing;
use crate::base::{Result, Worker};
use crate::solve::priced::decomposition::Decomposition;
use crate::solve::priced::tuning::smoothing::MOST_STEPS;

#[derive(Clone)]
pub(in crate::solve::priced) struct Cooling {
    /// What is balanced. It has no sums.
    pub decomposition: Decomposition,
    pub prices: Vec<f64>,
    /// That of the last balance, or twice that of the first.
    pub temperature: f64,
    /// How the prices moved in the last halving. `None` before the first balance, and empty after it.
    trend: Option<Vec<f64>>,
    /// Whether to drop the gates that become unlikely. What is left is a core: a small part of the circuits, with
    /// most good rosters in it.
    pub prunes: bool,
    /// Of L-BFGS, at each temperature.
    pub most_steps: usize,
}

impl Cooling {
    /// It starts near `hot`, so as to pass through `cold`. Prices that are missing, as those of sums may be, are 0.
    pub fn new(whole: &Decomposition, prices: Vec<f64>, (hot, cold): (f64, f64)) -> Self {
        let halvings = (hot / cold).log2().round().max(0.0) as i32;
        Cooling {
            decomposition: whole.with_sums_as_linkings(),
            prices,
            temperature: cold * 2f64.powi(halvings + 1),
            trend: None,
            prunes: false,
            most_steps: MOST_STEPS,
        }
    }

    /// Whether another halving comes nearer to this temperature.
    pub fn is_above(&self, temperature: f64) -> bool {
        self.temperature > std::f64::consts::SQRT_2 * temperature
    }

    /// `pause` is called at each step, to let other work have a turn.
    pub fn halve(&mut self, pause: &dyn Fn() -> Result<()>, worker: &Worker) -> Result<()> {
        self.temperature /= 2.0;
        let mut smoothing = Smoothing::new(&self.decomposition, &self.prices);
        smoothing.pause = pause;
        add(&mut smoothing.prices, 0.5, self.trend.as_deref().unwrap_or_default());
        smoothing.balance(self.temperature, self.most_steps, worker)?;
        let core = self.prunes.then(|| smoothing.likely_part(worker)).transpose()?;
        let changes = smoothing.prices.iter().zip(&self.prices).map(|(price, before)| price - before);
        self.trend = Some(if self.trend.is_some() { changes.collect() } else { vec![] });
        self.prices = smoothing.prices;
        if let Some(core) = core {
            self.decomposition = core;
        }
        Ok(())
    }

    pub fn cool_to(&mut self, cold: f64, worker: &Worker) -> Result<()> {
        while self.is_above(cold) {
            self.halve(&|| Ok(()), worker)?;
        }
        Ok(())
    }

    /// The prices that the last two balances point to at a temperature of zero.
    pub fn limit(&self) -> Option<Vec<f64>> {
        let trend = self.trend.as_ref().filter(|trend| trend.len() == self.prices.len())?;
        Some(self.prices.iter().zip(trend).map(|(price, change)| price + change).collect())
    }

    /// The mixture as it stands.
    pub fn mixture(&self, worker: &Worker) -> Result<Smoothing<'_>> {
        let mut smoothing = Smoothing::new(&self.decomposition, &self.prices);
        smoothing.balance(self.temperature, 0, worker)?;
        Ok(smoothing)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::base::Guard;
    use crate::solve::priced::tests::decomposed;

    /// The row has 10⁴⁰⁰ words, and at this temperature all are about as likely.
    #[test]
    fn a_mixture_may_have_more_words_than_a_float_can_count() {
        let alphabet: Vec<String> = ('a'..='j').map(String::from).collect();
        let demand = json!({"demand": {"a": 1}, "under": 1000, "over": 1000});
        let instance = json!({"alphabet": alphabet, "length": 400, "rows": 4, "constraints": [demand]});
        let model = crate::input::of_formula(&instance.to_string(), &Default::default()).unwrap();
        let run = |guard: &Guard| {
            let whole = decomposed(&model, 4, guard)?.1;
            let worker = &Worker::new(guard, 0);
            let mut cooling = Cooling::new(&whole, vec![], (100.0, 100.0));
            cooling.prunes = true;
            cooling.halve(&|| Ok(()), worker)?;
            assert_eq!(cooling.decomposition.size(), whole.size());
            let block = whole.block_ids().next().unwrap();
            let mut mixture = cooling.mixture(worker)?;
            let shares = mixture.shares_of(block);
            let nonzeros = whole.blocks[block].nonzeros.all();
            Ok(nonzeros.iter().map(|nonzero| shares[nonzero.slot.index()]).collect::<Vec<_>>())
        };
        let shares = Guard::run(&model.limits, &Default::default(), run).unwrap();
        assert_eq!(shares.len(), 400);
        assert!(shares.iter().all(|share| (share - 0.25).abs() < 0.01), "one row in four meets the demand");
    }
}
