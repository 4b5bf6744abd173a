//! The dive for blocks with sums: the words that the linear relaxation uses most each get a row.

use crate::base::{Result, Worker};
use crate::model::Word;
use crate::solve::priced::decomposition::{Decomposition, Roster};
use crate::solve::priced::master::{FirstOrder, Master};
use crate::solve::priced::pricing::{DualBound, Pricer};
use crate::solve::priced::tuning::dive::{SMALL, STAGES};
use crate::solve::priced::tuning::rounding::{
    DESCENT_ROUNDS, FEW, FREE_RISE, LARGEST_SHARE, NEARLY_WHOLE, NOISE, SHARE_GROWTH,
};

pub(super) struct Rounding<'a> {
    /// For the first decomposition's linking constraints.
    pub prices: &'a mut [f64],
    /// By row. It fills in those that it fixes.
    pub words: &'a mut Vec<Word>,
    pub cutoff: i64,
    pub worker: &'a Worker<'a>,
}

impl Rounding<'_> {
    /// Returns what is left once it is small, or `None` once its relaxation is above the cutoff.
    pub fn run(self, mut left: Decomposition) -> Result<Option<Decomposition>> {
        let mut seeds: Vec<(usize, Word)> = self.words.iter().cloned().enumerate().collect();
        let mut last_value = None::<f64>;
        let mut share = 0.0;
        while left.linkings.len() > SMALL && left.rows() > FEW && !left.is_infeasible {
            let (mut master, known) = self.master(&left, &seeds, last_value)?;
            let solved = master.solve(known, || self.cutoff, |_| Ok(true), self.worker)?;
            let value = master.value();
            let was_free = last_value
                .replace(value)
                .is_some_and(|last| value < last + FREE_RISE * left.units.granularity);
            share = if was_free { LARGEST_SHARE.min(SHARE_GROWTH * share) } else { 1.0 / STAGES as f64 };
            let chosen = self.most_used(&master, (left.rows() as f64 * share).ceil() as usize);
            if solved.bound > self.cutoff || value > self.cutoff as f64 + 0.5 || chosen.is_empty() {
                return Ok(None);
            }
            seeds = left.by_row(master.solution().map(|(column, _)| column));
            left.lift_prices(&solved.prices, self.prices);
            left.place(&chosen, self.words);
            left = left.without(&chosen, self.worker)?;
        }
        Ok(Some(left))
    }

    /// A master with the seeds in it, and what is known of its value.
    fn master<'d>(
        &self,
        left: &'d Decomposition,
        seeds: &[(usize, Word)],
        last_value: Option<f64>,
    ) -> Result<(Master<'d>, DualBound)> {
        let mut columns =
            Pricer::new(left).parse_rows(seeds.iter().map(|(row, word)| (*row, word)), self.worker)?;
        let mut known = DualBound::unknown(left.projected_prices(self.prices));
        match last_value {
            // Fixing rows cannot lower the value, so there is no use in looking below it.
            Some(value) => known.estimate = value,
            None => {
                let mut first_order = FirstOrder::new(left, known.prices, self.worker)?;
                (0..DESCENT_ROUNDS)
                    .try_for_each(|_| first_order.descend(left.linkings.len(), self.worker).map(drop))?;
                columns.extend(first_order.recent);
                known = first_order.best;
            }
        }
        let mut master = Master::new(left, columns, &known.prices, self.worker)?;
        master.wide_beam = None;
        Ok((master, known))
    }

    /// The nearly whole words, and then others up to `count`. At least two rows stay free.
    fn most_used(&self, master: &Master, count: usize) -> Roster {
        let left = master.decomposition;
        let mut random = self.worker.random();
        let of_rows = master.solution().filter(|(column, _)| !left.blocks[column.block].is_auxiliary());
        let mut used: Vec<_> =
            of_rows.map(|(column, amount)| (amount + NOISE * random.f64(), column)).collect();
        used.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut chosen = vec![];
        let mut rows = vec![0; left.blocks.len()];
        for (amount, column) in used {
            let has_room = rows[column.block] < left.count(column.block) && chosen.len() + 2 < left.rows();
            if has_room && (amount > NEARLY_WHOLE || chosen.len() < count) {
                rows[column.block] += 1;
                chosen.push(column.clone());
            }
        }
        chosen
    }
}
