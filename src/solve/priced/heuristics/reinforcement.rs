//! Turns the smoothed dual's mixture into a roster by reinforcement (Braunstein and Zecchina, 2006).
//!
//! Each cell gets a discount on each symbol, in proportion to the share that it gives that symbol already. The
//! prices are balanced again, and so on, until every cell has all but settled on one symbol. Nothing is ever fixed,
//! so a settled cell can still give way to one that is in doubt.

use crate::base::{Result, Worker};
use crate::model::Word;
use crate::solve::priced::decomposition::{BlockId, Decomposition};
use crate::solve::priced::master::{Cooling, Smoothing};
use crate::solve::priced::tuning::reinforcement::{
    COLD, CORE_STEPS, FIRST_STRENGTH, GROWTH, IN_DOUBT, LEAST_STRENGTH, MOST_STRENGTH, NOISE, OPEN,
    ROUNDS_PER_PART, STEPS, WARM,
};

/// Each call gives another roster. Breaking a constraint costs so much, which keeps the prices finite.
pub(super) fn settle(mut core: Cooling, violation_cost: i64, worker: &Worker) -> Result<Settled> {
    let units = core.decomposition.units;
    // Costs far below the others matter in one problem, and are only noise in the next.
    let scale = units.finest * (units.granularity / units.finest).powf(worker.random().f64());
    core.decomposition = core.decomposition.softened(violation_cost);
    core.most_steps = CORE_STEPS;
    core.cool_to(WARM * scale, worker)?;
    let rows = core.decomposition.with_rows_apart();
    let mut reinforcement = Reinforcement::new(&rows, core.prices, COLD * scale, worker);
    reinforcement.run(&rows)?;
    reinforcement.outcome(&rows)
}

/// What reinforcement ends with.
pub(super) struct Settled {
    /// By row, auxiliary ones too. A word may break a sum of its row, or be empty for want of any.
    pub words: Vec<Word>,
    /// The rows that have no cell left open.
    pub closed: Vec<usize>,
}

struct Reinforcement<'a> {
    prices: Vec<f64>,
    temperature: f64,
    /// By block and position: the discount on a symbol that the cell is sure of, in temperatures.
    strengths: Vec<Vec<f64>>,
    /// By block and slot.
    discounts: Vec<Vec<f64>>,
    /// By block: whether some cell is open.
    is_open: Vec<bool>,
    worker: &'a Worker<'a>,
}

impl<'a> Reinforcement<'a> {
    fn new(rows: &Decomposition, prices: Vec<f64>, temperature: f64, worker: &'a Worker<'a>) -> Self {
        Reinforcement {
            prices,
            temperature,
            strengths: rows.blocks.iter().map(|block| vec![FIRST_STRENGTH; block.length()]).collect(),
            discounts: rows.blocks.iter().map(|block| vec![0.0; block.costs.len()]).collect(),
            is_open: vec![true; rows.blocks.len()],
            worker,
        }
    }

    /// Most rounds sweep only the gates that are likely now. Those are chosen afresh from all, so that a word can
    /// come back.
    fn run(&mut self, rows: &Decomposition) -> Result<()> {
        while !self.is_over() {
            let mut smoothing = self.balanced(rows, CORE_STEPS)?;
            let part = smoothing.likely_part(self.worker)?;
            self.prices = smoothing.prices;
            (0..ROUNDS_PER_PART).try_for_each(|_| self.round(&part))?;
        }
        Ok(())
    }

    fn is_over(&self) -> bool {
        let is_stuck = self.strengths.iter().flatten().any(|&strength| strength > MOST_STRENGTH);
        is_stuck || !self.is_open.contains(&true)
    }

    fn balanced<'d>(&'d self, part: &'d Decomposition, steps: usize) -> Result<Smoothing<'d>> {
        let mut smoothing = Smoothing::new(part, &self.prices);
        smoothing.discounts = &self.discounts;
        smoothing.balance(self.temperature, steps, self.worker)?;
        Ok(smoothing)
    }

    fn round(&mut self, part: &Decomposition) -> Result<()> {
        let mut smoothing = self.balanced(part, STEPS)?;
        let shares: Vec<Vec<f64>> =
            part.block_ids().map(|block| smoothing.shares_of(block).to_vec()).collect();
        self.prices = smoothing.prices;
        for block in part.block_ids() {
            self.worker.spend(3 * part.blocks[block].circuit.size() + 10 * shares[block].len())?;
            self.reinforce(block, shares[block].chunks(part.blocks[block].symbols()));
        }
        Ok(())
    }

    /// Only cells in doubt grow stronger, so the settled ones stay cheap to change.
    fn reinforce<'s>(&mut self, block: BlockId, cells: impl Iterator<Item = &'s [f64]>) {
        let mut random = self.worker.random();
        let mut discounts = self.discounts[block].iter_mut();
        self.is_open[block] = false;
        for (shares, strength) in cells.zip(&mut self.strengths[block]) {
            let largest = shares.iter().copied().fold(0.0, f64::max);
            self.is_open[block] |= largest < OPEN;
            if largest < IN_DOUBT || *strength < LEAST_STRENGTH {
                *strength *= 1.0 + GROWTH * random.f64();
            }
            for (share, discount) in shares.iter().zip(&mut discounts) {
                *discount = self.temperature * *strength * share * (1.0 + NOISE * random.f64());
            }
        }
    }

    fn outcome(&self, rows: &Decomposition) -> Result<Settled> {
        let smoothing = self.balanced(rows, CORE_STEPS)?;
        let mut settled = Settled { words: vec![], closed: vec![] };
        for block in rows.block_ids() {
            let row = rows.blocks[block].rows[0];
            settled.words.resize(settled.words.len().max(row + 1), vec![]);
            settled.words[row] = smoothing.favourite(block).unwrap_or_default();
            if !self.is_open[block] && !rows.blocks[block].is_auxiliary() {
                settled.closed.push(row);
            }
        }
        Ok(settled)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use serde_json::json;

    use super::*;
    use crate::base::Guard;
    use crate::model::Model;
    use crate::solve::priced::pricing::Pricer;
    use crate::solve::priced::tests::decomposed;

    const ROWS: usize = 12;
    const DAYS: usize = 28;
    const SHIFTS: [&str; 3] = ["E", "L", "N"];

    /// Runs of two to four like shifts, with two or three days off after each.
    fn random_row(rng: &mut Rng) -> Vec<&'static str> {
        let mut row = vec![];
        loop {
            let (shift, working, off) = (SHIFTS[rng.usize(..3)], rng.usize(2..=4), rng.usize(2..=3));
            if row.len() + working + off > DAYS {
                row.resize(DAYS, "o");
                return row;
            }
            row.extend([[shift].repeat(working), ["o"].repeat(off)].concat());
        }
    }

    /// A ward that asks for just the cover and the days off of some legal roster, so its optimum is 0.
    fn planted_ward(rng: &mut Rng) -> Model {
        let rows: Vec<_> = (0..ROWS).map(|_| random_row(rng)).collect();
        let cover =
            |shift| (0..DAYS).map(|day| rows.iter().filter(|row| row[day] == shift).count()).collect();
        let [early, late, night]: [Vec<usize>; 3] = SHIFTS.map(cover);
        let mut constraints = vec![
            json!({"regex": "o* ((E{2,4} | L{2,4} | N{2,4}) o{2,})*"}),
            json!({"demand": {"E": early, "L": late, "N": night}, "under": 10, "over": 10}),
        ];
        for (row, number) in rows.iter().zip(1..) {
            let off = row.iter().filter(|&&symbol| symbol == "o").count();
            let total = json!({"symbols": ["o"], "min": off, "max": off});
            constraints.push(json!({"among": total, "under": 5, "over": 5, "on": {"rows": [number]}}));
        }
        let instance = json!({"alphabet": ["E", "L", "N", "o"], "length": DAYS, "rows": ROWS, "constraints": constraints});
        crate::input::of_formula(&instance.to_string(), &Default::default()).unwrap()
    }

    fn settled_value(model: &Model, seed: u64, guard: &Guard) -> Result<Option<i64>> {
        let worker = &Worker::new(guard, seed);
        let whole = decomposed(model, ROWS, guard)?.1.presolved_root(guard)?;
        let mut core = Cooling::new(&whole, vec![], (whole.price_unit(), whole.price_unit()));
        core.prunes = true;
        let Settled { words, .. } = settle(core, 100, worker)?;
        let roster = Pricer::new(&whole).parse_rows(words.iter().enumerate(), worker)?;
        assert_eq!(roster.len(), ROWS);
        Ok(whole.value(&roster))
    }

    #[test]
    fn most_runs_find_a_planted_roster() {
        let value = |seed| {
            let model = planted_ward(&mut Rng::with_seed(seed));
            Guard::run(&model.limits, &Default::default(), |guard| settled_value(&model, seed, guard))
                .unwrap()
        };
        let values: Vec<_> = (0..10).map(value).collect();
        assert!(values.iter().filter(|&&value| value == Some(0)).count() > 5, "{values:?}");
    }
}
