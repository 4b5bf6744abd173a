//! A `balance` as ties between its sequences and a few numbers.

use super::auxiliary::Number;
use super::tie_list::{TieList, is_light};
use crate::base::{Guard, MAX_TOTAL, Result};
use crate::model::{Balance, Band, Weighing};
use crate::solve::priced::tuning::build::MOST_STEPS;

impl TieList<'_> {
    /// Every total lies between a floor and a ceiling. Returns whether ties can say that.
    pub(super) fn balance(
        &mut self,
        balance: &Balance,
        sequences: &[&[usize]],
        guard: &Guard,
    ) -> Result<bool> {
        let unit = balance.weights.unit();
        let weights = balance.weights.reduced();
        if !sequences.iter().all(|cells| is_light(&weights, cells)) {
            return Ok(false);
        }
        let (mut leasts, mut mosts): (Vec<i64>, Vec<i64>) =
            sequences.iter().map(|cells| self.range(&weights, cells)).unzip();
        leasts.sort_unstable();
        mosts.sort_unstable();
        let last = sequences.len() - 1;
        let (lowest_floor, lowest_ceiling) = (leasts[0], leasts[last]);
        let floor_steps = (mosts[0] - lowest_floor).max(1);
        let ceiling_steps = (mosts[last] - lowest_ceiling).max(1);
        let least_spread = lowest_ceiling - lowest_floor;

        // The model's costs allow for the widest spread only, and these numbers each take their whole range.
        let step_cost = i128::from(balance.weight) * i128::from(unit);
        let reach = i128::from(floor_steps + ceiling_steps + least_spread);
        if floor_steps.max(ceiling_steps) > MOST_STEPS as i64 || step_cost * reach > MAX_TOTAL.into() {
            return Ok(false);
        }
        let step_cost = step_cost as i64;
        let floor = Number::extreme(sequences, &weights, i64::min, lowest_floor);
        let floor = self.number(floor, &vec![-step_cost; floor_steps as usize], guard)?;
        let ceiling = Number::extreme(sequences, &weights, i64::max, lowest_ceiling);
        let ceiling = self.number(ceiling, &vec![step_cost; ceiling_steps as usize], guard)?;
        self.offset += step_cost * least_spread;

        for cells in sequences {
            let above = self.terms(cells, &weights, [floor.times(-1)]);
            self.require(above, Some(lowest_floor), None);
            let below = self.terms(cells, &weights, [ceiling.times(-1)]);
            self.require(below, None, Some(lowest_ceiling));
        }
        let spread = vec![ceiling.times(1), floor.times(-1)];
        match (balance.max, balance.over) {
            (None, _) => {}
            (Some(max), None) => self.require(spread, None, Some(max / unit - least_spread)),
            (Some(max), Some(_)) => {
                let band = Band { max: max - unit * least_spread, ..balance.band() };
                self.charge(spread, band, unit, (-floor_steps, ceiling_steps));
            }
        }
        Ok(true)
    }
}
