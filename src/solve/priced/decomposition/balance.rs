//! A `balance` as linking constraints between its sequences and a few numbers.

use super::linking_list::{LinkingList, Unary, is_light};
use super::role::Number;
use crate::base::{Guard, MAX_TOTAL, Result};
use crate::lower::{Level, Staircase};
use crate::model::{Balance, Band, Weighing};
use crate::solve::priced::tuning::build::{HEAVIEST, MOST_STEPS};

impl LinkingList<'_> {
    /// Returns whether linking constraints can say it.
    pub(super) fn balance(
        &mut self,
        balance: &Balance,
        sequences: &[&[usize]],
        guard: &Guard,
    ) -> Result<bool> {
        match balance.has_shares_or_offsets() {
            true => self.around_level(balance, sequences, guard),
            false => self.between_extremes(balance, sequences, guard),
        }
    }

    /// Every total lies from its share of a level to that plus the spread.
    fn around_level(&mut self, balance: &Balance, sequences: &[&[usize]], guard: &Guard) -> Result<bool> {
        let reduced = balance.weights.reduced();
        let (weights, unit) =
            if balance.has_costs() { (&balance.weights, 1) } else { (&reduced, balance.weights.unit()) };
        if !sequences.iter().all(|cells| is_light(weights, cells)) {
            return Ok(false);
        }
        let range = |cells: &&[usize]| {
            let (least, most) = self.range(&balance.weights, cells);
            (least.into(), most.into())
        };
        let ranges: Vec<_> = sequences.iter().map(range).collect();
        let widest = balance.spread(&ranges).min(balance.widest().into()).min(MAX_TOTAL.into()) as i64;
        let Some(levels) = balance.levels(&ranges, MOST_STEPS) else { return Ok(false) };
        // A spread that costs nothing may as well be the widest.
        let free_spread = if balance.has_costs() { 0 } else { widest };
        let limits = |index| {
            [balance.least_units(index, &levels), balance.most_units(index, &levels, free_spread, unit)]
        };
        let limits: Vec<[Staircase; 2]> = (0..sequences.len()).map(limits).collect();
        let is_steep = |stairs: &Staircase| {
            stairs.first.abs() > MAX_TOTAL || stairs.rises.iter().any(|&(_, rise)| rise > HEAVIEST)
        };
        if limits.iter().flatten().any(is_steep) {
            return Ok(false);
        }
        let Some(spread) = self.spread(balance, sequences, widest, guard)? else { return Ok(false) };
        let level = self.level(balance, sequences, levels, guard)?;
        let lowered =
            |stairs: &Staircase| level.by_step(stairs.rises.iter().map(|&(step, rise)| (step, -rise as i32)));
        for (cells, [least, most]) in sequences.iter().zip(&limits) {
            let above = self.terms(cells, &reduced, [lowered(least)]);
            self.require(above, Some(least.first), None);
            let digits = spread.iter().map(|&(digit, worth)| digit.times(-worth));
            let below = self.terms(cells, weights, digits.chain([lowered(most)]));
            self.require(below, None, Some(most.first));
        }
        Ok(true)
    }

    fn level(
        &mut self,
        balance: &Balance,
        sequences: &[&[usize]],
        levels: Vec<Level>,
        guard: &Guard,
    ) -> Result<Unary> {
        let costs = vec![0; (levels.len() - 1).max(1)];
        let measured = balance.clone();
        let steps = move |totals: &[i64]| {
            let level = measured.level(totals.iter().map(|&total| total.into()));
            levels.partition_point(|&lower| lower < level) as i64
        };
        let number = Number { has_even_steps: false, ..Number::new(sequences, &balance.weights, steps) };
        self.number(number, &costs, guard)
    }

    /// The spread, if it has a cost, as digits with their worths: the weights' units, and the rest. `None` if
    /// it has too many.
    fn spread(
        &mut self,
        balance: &Balance,
        sequences: &[&[usize]],
        widest: i64,
        guard: &Guard,
    ) -> Result<Option<Vec<(Unary, i32)>>> {
        if !balance.has_costs() {
            return Ok(Some(vec![]));
        }
        let unit = balance.weights.unit();
        let digits = [(unit, widest / unit), (1, (unit - 1).min(widest))];
        let reach = digits.iter().map(|&(worth, steps)| worth * steps).sum::<i64>();
        let is_dear =
            i128::from(reach) * i128::from(balance.weight.max(balance.over.unwrap_or(0))) > MAX_TOTAL.into();
        if is_dear || digits.iter().any(|&(_, steps)| steps > MOST_STEPS as i64) {
            return Ok(None);
        }
        let mut spread = vec![];
        for (worth, steps) in digits.into_iter().filter(|&(_, steps)| steps > 0) {
            let measured = balance.clone();
            let digit = move |totals: &[i64]| {
                let totals: Vec<_> = totals.iter().map(|&total| (total.into(), total.into())).collect();
                let spread = measured.spread(&totals).min(reach.into()) as i64;
                if worth == unit { spread / unit } else { spread % unit }
            };
            let costs = vec![balance.weight * worth; steps as usize];
            spread.push((
                self.number(Number::new(sequences, &balance.weights, digit), &costs, guard)?,
                worth as i32,
            ));
        }
        if balance.max.is_some_and(|max| max < reach) {
            let terms = spread.iter().map(|&(digit, worth)| digit.times(worth)).collect();
            self.charge(terms, balance.band(), 1, (0, reach));
        }
        Ok(Some(spread))
    }

    /// Every total lies between a floor and a ceiling.
    fn between_extremes(&mut self, balance: &Balance, sequences: &[&[usize]], guard: &Guard) -> Result<bool> {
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
        let lowest_floor = leasts[0];
        let lowest_ceiling = leasts[last];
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
